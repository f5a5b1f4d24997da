//! `scenelens doctor`

mod bench;
mod cases;

use std::env::consts::{ARCH, OS};
use std::time::Instant;

use serde::Serialize;
use serde_json::json;

use self::cases::{CASES, Case};
use super::arguments::Doctor;
use super::{Failure, Result, terminal};
use crate::gpu::{self, Gpu};
use crate::render::Mode;

const VERSION: &str = env!("CARGO_PKG_VERSION");

#[derive(Serialize)]
struct AdapterReport {
    name: String,
    backend: String,
    kind: String,
    driver: String,
    max_texture_side: u32,
    max_buffer_bytes: u64,
    capabilities: serde_json::Map<String, serde_json::Value>,
    /// Why they cannot be used.
    ray_query_fault: Option<String>,
    /// Why no device could be opened.
    error: Option<String>,
    tests: Vec<TestReport>,
    passed: bool,
}

#[derive(Serialize)]
struct TestReport {
    name: &'static str,
    mode: &'static str,
    passed: bool,
    expected: [f32; 4],
    found: Option<[f32; 4]>,
    error: Option<String>,
    /// Compiling included.
    seconds: f64,
}

pub fn run(arguments: &Doctor) -> Result {
    if arguments.bench {
        return bench::run(arguments);
    }
    // Each line is printed at once, so that a report which a driver cuts short still says where.
    let print = |line: String| if arguments.json { Ok(()) } else { terminal::answer(line) };
    print(format!("scenelens {VERSION} on {OS} {ARCH}"))?;
    let found = pollster::block_on(gpu::adapters(&gpu::instance(), arguments.adapter.as_deref()));
    let mut reports = Vec::new();
    for adapter in found.clone().unwrap_or_default() {
        reports.push(examine(adapter, &print)?);
    }
    let failed = reports.iter().filter(|report| !report.passed).count();
    if arguments.json {
        let passed = found.is_ok() && failed == 0;
        let all = json!({"version": VERSION, "os": OS, "arch": ARCH, "adapters": reports, "passed": passed});
        terminal::answer(all)?;
    }
    found.map_err(Failure::other)?;
    if failed > 0 {
        let advice = "Please put this whole report into a bug. `--adapter` chooses another";
        return Err(Failure::Other(format!(
            "{failed} of {} adapters failed. {advice}",
            reports.len()
        )));
    }
    print("\nEvery test passed.".into())
}

fn driver(info: &wgpu::AdapterInfo) -> String {
    format!("{} {}", info.driver, info.driver_info).trim().to_owned()
}

fn examine(adapter: wgpu::Adapter, print: &dyn Fn(String) -> Result) -> Result<AdapterReport> {
    let (info, limits) = (adapter.get_info(), adapter.limits());
    let mut report = AdapterReport {
        name: info.name.clone(),
        backend: info.backend.to_string(),
        kind: format!("{:?}", info.device_type),
        driver: driver(&info),
        max_texture_side: limits.max_texture_dimension_2d,
        max_buffer_bytes: limits.max_storage_buffer_binding_size,
        capabilities: Default::default(),
        ray_query_fault: None,
        error: None,
        tests: Vec::new(),
        passed: false,
    };
    print(format!(
        "\n{}\n  kind          {}, vendor {:#06x}, device {:#06x}\n  driver        {}\n  \
         limits        textures of {} a side, buffers of {} MiB",
        gpu::adapter_title(&info),
        report.kind,
        info.vendor,
        info.device,
        report.driver,
        report.max_texture_side,
        report.max_buffer_bytes >> 20,
    ))?;
    let gpu = match pollster::block_on(Gpu::on_adapter(adapter)) {
        Ok(gpu) => gpu,
        Err(cause) => {
            print(format!("  FAILED        {cause}"))?;
            return Ok(AdapterReport { error: Some(cause.to_string()), ..report });
        }
    };
    let (mut capabilities, mut signed) = (gpu.capabilities, Vec::new());
    for (name, &mut has) in capabilities.each() {
        report.capabilities.insert(name.to_owned(), has.into());
        signed.push(format!("{}{name}", if has { '+' } else { '-' }));
    }
    print(format!("  capabilities  {}", signed.join(",")))?;
    report.ray_query_fault = gpu.ray_query_fault().map(str::to_owned);
    print(format!("  ray queries   {}", gpu.ray_query_fault().unwrap_or("they work")))?;
    for (case, &mode) in CASES.iter().flat_map(|case| case.modes.iter().map(move |m| (case, m))) {
        let test = test(&gpu, case, mode);
        print(test.line())?;
        report.tests.push(test);
    }
    report.passed = report.tests.iter().all(|test| test.passed);
    Ok(report)
}

fn test(gpu: &Gpu, case: &Case, mode: Mode) -> TestReport {
    let began = Instant::now();
    let measured = case.measure(gpu, mode);
    let near = |(found, expected): (&f32, f32)| (found - expected).abs() <= Case::TOLERANCE;
    TestReport {
        name: case.name,
        mode: mode.name(),
        passed: measured.as_ref().is_ok_and(|found| found.iter().zip(case.expected).all(near)),
        expected: case.expected,
        error: measured.as_ref().err().map(ToString::to_string),
        found: measured.ok(),
        seconds: began.elapsed().as_secs_f64(),
    }
}

impl TestReport {
    fn line(&self) -> String {
        let Self { name, mode, seconds, expected, .. } = self;
        let (verdict, detail) = match (&self.error, self.found) {
            (Some(cause), _) => ("FAILED", format!(": {cause}")),
            (_, Some(found)) if !self.passed => {
                ("FAILED", format!(": {found:.3?}, not {expected:.3?}"))
            }
            _ => ("ok", String::new()),
        };
        format!("  {verdict:<6} {mode:<9} {seconds:5.1} s  {name}{detail}")
    }
}
