//! The report: one page that needs no other file. It is made to be passed on, so it names no folder
//! but those that tell its cases apart.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use image::buffer::ConvertBuffer;
use image::codecs::png::PngEncoder;
use image::{RgbImage, RgbaImage};

use super::case::{Case, Verdict};
use crate::diagnosis::NO_HINT;
use crate::render::{Picture, job};
use crate::scene::bare_name;
use crate::source::printable;

/// What the difference is multiplied by, so that small errors show.
const GAIN: f32 = 4.0;

/// What the report shows of a pair of pictures.
pub struct Evidence {
    size: [u32; 2],
    /// Theirs, the right one and the difference, as `data:` addresses.
    pictures: [String; 3],
    worst: [u32; 2],
    /// That pixel in theirs and in the right one.
    bytes: [[u8; 3]; 2],
    explanation: String,
}

impl Evidence {
    pub fn new(theirs: &Picture, right: &Picture, worst: [u32; 2], explanation: String) -> Self {
        let [own, other] = [theirs, right].map(|picture| {
            let bytes = picture.pixels.as_flattened().iter().map(|v| (255.0 * v).round() as u8);
            RgbaImage::from_raw(picture.size[0], picture.size[1], bytes.collect())
                .unwrap_or_default()
        });
        let images: [RgbImage; 3] =
            [own, other, job::difference(theirs, right, GAIN)].map(|image| image.convert());
        Self {
            size: theirs.size,
            bytes: [0, 1].map(|which| images[which][worst.into()].0),
            pictures: images.map(|image| address(&image)),
            worst,
            explanation,
        }
    }
}

fn address(image: &RgbImage) -> String {
    let mut png = Vec::new();
    image.write_with_encoder(PngEncoder::new(&mut png)).expect("memory takes any picture");
    format!("data:image/png;base64,{}", STANDARD.encode(png))
}

/// Text from a file, which must stay text on the page.
fn text(raw: &str) -> String {
    let lines: Vec<_> = raw.lines().map(printable).collect();
    quick_xml::escape::escape(lines.join("\n")).into_owned()
}

/// The same for text about a case, with each path cut down to its file's name.
fn without_folders(raw: &str, case: &Case) -> String {
    let mut paths = Vec::from_iter(case.mentions.iter().map(|path| path.to_string_lossy()));
    paths.sort_by_key(|path| std::cmp::Reverse(path.len()));
    text(&paths.iter().fold(raw.to_owned(), |raw, path| raw.replace(&**path, bare_name(path))))
}

/// The end of a case's path, from the last folder in which it differs from a case of the same name.
fn short_path(case: &Case, cases: &[Case]) -> PathBuf {
    let parts = Vec::from_iter(case.file.iter());
    let shared = |other: &Case| {
        parts.iter().rev().zip(other.file.iter().rev()).take_while(|(a, b)| *a == b).count()
    };
    let most = cases.iter().filter(|other| other.file != case.file).map(shared).max().unwrap_or(0);
    parts[parts.len().saturating_sub(most + 1)..].iter().collect()
}

/// The cases come worst first: those with no score, then by their scores.
pub fn page(cases: &[Case]) -> String {
    let mut order: Vec<_> = cases.iter().collect();
    order.sort_by(|a, b| {
        let passes = |case: &Case| case.verdict == Verdict::Pass;
        let score = |case: &Case| case.psnr.unwrap_or(f64::NEG_INFINITY);
        passes(a).cmp(&passes(b)).then(score(a).total_cmp(&score(b)))
    });
    let rows: String = order.iter().enumerate().map(|(id, case)| row(id, case)).collect();
    let sections: String =
        order.iter().enumerate().map(|(id, case)| section(id, case, cases)).collect();
    format!(
        include_str!("report.html"),
        style = include_str!("report.css"),
        tally = super::tally(cases),
        rows = rows,
        sections = sections,
    )
}

fn badge(case: &Case) -> String {
    format!(r#"<span class="verdict {0}">{0}</span>"#, case.verdict.name())
}

fn row(id: usize, case: &Case) -> String {
    let psnr = case.psnr.map(|psnr| format!("{psnr:.1} dB")).unwrap_or_default();
    let name = text(&printable(&case.name));
    let hint = without_folders(case.hint.as_deref().unwrap_or_default(), case);
    format!(
        "<tr><td>{}<td><a href=\"#case-{id}\">{name}</a><td class=\"number\">{psnr}<td>{hint}\n",
        badge(case)
    )
}

fn section(id: usize, case: &Case, cases: &[Case]) -> String {
    let code = |name: &str| format!("<code>{}</code>", text(name));
    let path = |path: &Path| code(bare_name(&path.to_string_lossy()));
    let mut facts = code(&short_path(case, cases).to_string_lossy());
    if let (Some(psnr), Some(threshold), Some(picture)) = (case.psnr, case.threshold, &case.picture)
    {
        let reference =
            case.reference.as_deref().map_or("scenelens's own picture".into(), |file| {
                format!("the reference {}", path(file))
            });
        let _ = write!(
            facts,
            "<br>{} scores {psnr:.1} dB against {reference}. A pass needs {threshold:.1}.",
            path(picture)
        );
    }
    let hint = match (&case.hint, case.verdict) {
        (Some(hint), _) => format!(r#"<p class="hint">{}</p>"#, without_folders(hint, case)),
        (None, Verdict::Fail) => format!("<p>{NO_HINT}</p>"),
        (None, _) => String::new(),
    };
    let evidence = case.evidence.as_ref().map(|evidence| figures(evidence, case));
    format!(
        "<section id=\"case-{id}\"><h2>{} {}</h2><p class=\"facts\">{facts}</p>{hint}{}</section>\n",
        badge(case),
        text(&case.name),
        evidence.unwrap_or_default(),
    )
}

fn figures(evidence: &Evidence, case: &Case) -> String {
    let Evidence {
        size: [width, height],
        pictures: [theirs, right, difference],
        worst: [x, y],
        ..
    } = evidence;
    let [left, top] = [(x, width), (y, height)]
        .map(|(at, side)| 100.0 * (f64::from(*at) + 0.5) / f64::from(*side));
    let [yours, wanted] = evidence.bytes.map(|[r, g, b]| {
        format!(
            r#"<span class="swatch" style="background: rgb({r} {g} {b})"></span> {r}, {g}, {b}"#
        )
    });
    let open = if case.verdict == Verdict::Pass { "" } else { " open" };
    let (size, explanation) = (
        format!(r#"width="{width}" height="{height}""#),
        without_folders(&evidence.explanation, case),
    );
    format!(
        r#"<div class="pair">
<figure><div class="frame wipe"><img alt="The reference" {size} src="{right}">
<img class="yours" alt="Your picture" {size} src="{theirs}">
<input type="range" aria-label="How much of your picture shows" step="any" value="50"></div>
<figcaption>Yours on the left, the reference on the right. Drag to wipe.</figcaption></figure>
<figure><div class="frame"><img alt="The difference" {size} src="{difference}">
<span class="ring" style="left: {left:.2}%; top: {top:.2}%"></span></div>
<figcaption>The difference times {GAIN}. The ring marks the worst pixel.</figcaption></figure>
</div>
<details{open}><summary>The worst pixel, {x},{y}, is {yours} and should be {wanted}</summary>
<pre>{explanation}</pre></details>"#
    )
}
