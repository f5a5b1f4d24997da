//! Each sampling routine draws directions with the density that it claims.

use super::*;
use crate::gpu::Binding;

const COUNT: usize = 1 << 18;
/// Bands of equal area, and sectors in each.
const BINS: [usize; 2] = [8, 16];

/// Draws a sample, and evaluates the density at a point of a lattice over the sphere.
const KERNEL: &str = "
import package::lane::take_slot;
import package::math::on_sphere;
import package::sampler::{begin_sample, random4};

@group(0) @binding(18) var<storage, read_write> results: array<vec4f>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
    take_slot(id.x);
    begin_sample(7u, id.x);
    results[2u * id.x] = draw(random4(1u));
    let direction = on_sphere(random4(2u).xy);
    results[2u * id.x + 1u] = vec4f(direction, density_of(direction));
}";

/// `routines` defines `draw`, whose w is 0 for a wasted sample, and `density_of`.
fn assert_agreement(shot: &Shot, routines: &str) {
    let mut renderer = shot.renderer();
    let context = renderer.context().unwrap().0;
    let (imports, functions) = routines.split_at(routines.find("fn ").unwrap());
    let variant = context.variant("test").generate("test", format!("{imports}{KERNEL}{functions}"));
    let results = context.gpu.storage("results", 32 * COUNT as u64);
    let kernel = context.gpu.kernel(&variant).unwrap();
    let launch =
        context.bind(&kernel, &[("results", Binding::Buffer(&results))], [COUNT as u32 / 64, 1]);

    let bin = |[x, y, z, _]: [f32; 4]| {
        let place = [(z + 1.0) / 2.0, y.atan2(x) / std::f32::consts::TAU + 0.5];
        let [band, sector] =
            [0, 1].map(|i| ((place[i] * BINS[i] as f32) as usize).min(BINS[i] - 1));
        band * BINS[1] + sector
    };
    let mut shares = [[0.0; 2]; BINS[0] * BINS[1]];
    for [drawn, known] in launch.results::<[[f32; 4]; 2]>(context.gpu, &results) {
        shares[bin(drawn)][0] += f32::from(drawn[3] > 0.0) / COUNT as f32;
        shares[bin(known)][1] += known[3] * 4.0 * std::f32::consts::PI / COUNT as f32;
    }
    assert!(shares.iter().map(|share| share[0]).sum::<f32>() > 0.2, "few samples were of use");
    for (index, [drawn, claimed]) in shares.into_iter().enumerate() {
        assert!(
            (drawn - claimed).abs() < 0.04 * claimed + 4e-4,
            "bin {index}: {drawn} against {claimed}"
        );
    }
}

#[test]
fn the_environment_is_sampled_by_its_density() {
    let shot = Shot::new("ambient 1 1 1 1 sphere 0 0 0 1", Mode::Path)
        .with(|s| s.environment = environment(|x, y| ((x * 7 + y * y) % 5).pow(3) as f32));
    assert_agreement(
        &shot,
        "import package::environment::{environment_pdf, environment_direction, environment_place, sample_environment};
        fn draw(u: vec4f) -> vec4f { return vec4f(environment_direction(sample_environment(u.xy)), 1.0); }
        fn density_of(d: vec3f) -> f32 { return environment_pdf(environment_place(d)); }",
    );
}

/// A sample counts if it is the first thing that is seen, and states the density that a bounce
/// to the same place would be told. Silhouettes are left out: the density has no bound there, so
/// the lattice could not sum it.
const EMITTERS: &str = "
import package::host::NONE;
import package::math::FAR;
import package::trace::bvh::intersect;
import package::trace::interaction::surface_interaction;
import package::trace::emitters::{LightSampleContext, emitter_pdf, sample_emitters};
fn here() -> LightSampleContext { return LightSampleContext(vec3f(0.0), vec3f(0.0)); }
fn look(d: vec3f) -> vec2f {
    let hit = intersect(vec3f(0.0), d, FAR, false);
    if hit.record == NONE { return vec2f(0.0); }
    let interaction = surface_interaction(vec3f(0.0), d, hit);
    let density = emitter_pdf(here(), hit, interaction.point, interaction.normal);
    return vec2f(hit.t, select(0.0, density, density < 3.0));
}
fn draw(u: vec4f) -> vec4f {
    let found = sample_emitters(here(), u.xyz);
    let ratios = look(normalize(found.point)) / vec2f(length(found.point), found.pdf);
    return vec4f(normalize(found.point), f32(all(abs(ratios - 1.0) < vec2f(1e-3, 2e-2))));
}
fn density_of(d: vec3f) -> f32 { return look(d).y; }";

#[test]
fn emitters_of_every_shape_are_sampled_by_their_densities() {
    let shapes = [
        "sphere 3 0 0 1.5",
        "sphere transform scale 1 2 0.5 data -3 0 0 1",
        "box 0 3 0  1 0.3 1.5",
        "cone truncated 0 -2 0 0.5  0.5 -4 0 1.5",
        "cylinder open 2 2 2  3 3 3  0.8",
        "ring 0 0 3  0.3 0 1  1.5 0.7",
        "triangle 2 0 -3  -1 2 -3  -1 -1 -2",
        "quadrangle -2 -2 2  -2 -4 2  -4 -4 3  -4 -2 3",
        "quadrangle 2 -2 2  2 -4 2  5 -4 3  3 -2 3",
    ];
    let text = format!("eye 9 9 9 surface emitter matte white\n{}", shapes.join("\n"));
    assert_agreement(&Shot::new(&text, Mode::Path), EMITTERS);
}

#[test]
fn a_tree_of_unequal_emitters_is_sampled_by_its_density() {
    let ball = |i: u32| {
        let at = DVec3::new(f64::from(i % 5), f64::from(i / 5 % 5), f64::from(i / 25)) * 2.0 - 3.1;
        format!("emissive 1 1 1 {} sphere {} {} {} 0.6\n", 1 + i * i % 17, at.x, at.y, at.z)
    };
    assert_agreement(&Shot::new(&(0..100).map(ball).collect::<String>(), Mode::Path), EMITTERS);
}

/// Owen-scrambled Sobol points are a (0, m, 2)-net: each box of area 1/n holds one of n points.
#[test]
fn each_pair_of_dimensions_is_stratified() {
    let module = "import package::sampler::{begin_sample, random4};
        @group(0) @binding(0) var<storage, read_write> results: array<vec4f>;
        @compute @workgroup_size(64) fn main(@builtin(local_invocation_index) i: u32) {
            begin_sample(5u, i);
            results[i] = random4(3u);
        }";
    let gpu = Gpu::shared();
    let results = gpu.storage("results", 16 * 64);
    let variant = crate::render::shaders::Variant::new("test").generate("test", module.to_owned());
    let kernel = gpu.kernel(&variant).unwrap();
    let launch = kernel.bind(gpu, &[("results", Binding::Buffer(&results))], [1, 1]);
    let points = launch.results::<[[f32; 2]; 2]>(gpu, &results);
    for (pair, bits) in (0..2).flat_map(|pair| (0..=6).map(move |bits| (pair, bits))) {
        let cell =
            |[x, y]: [f32; 2]| ((x * (1 << bits) as f32) as u32, (y * (64 >> bits) as f32) as u32);
        let cells: std::collections::HashSet<_> = points.iter().map(|p| cell(p[pair])).collect();
        assert_eq!(cells.len(), 64);
    }
}
