//! An explanation as a worked example, to set beside a debugger.

use std::fmt::Display;

use glam::{DVec3, Vec3};

use super::{Explanation, Hit, LightSample, Object, Ray, RayKind, ShadowRay, TermKind};
use crate::scene::{DisplayCurve, Location, Names, Scene};

/// Where the values start in a line.
const VALUE_COLUMN: usize = 15;

impl Explanation {
    pub fn text(&self, scene: &Scene, names: &Names) -> String {
        let [x, y] = self.pixel;
        let mut page = Page { scene, names, lines: Vec::new() };
        let bytes = triple((255.0 * self.color.clamp(Vec3::ZERO, Vec3::ONE) + 1e-3).floor());
        page.lines.push(format!("Pixel {x},{y} is {}, or {bytes} in bytes.", triple(self.color)));
        for (index, ray) in self.rays.iter().enumerate() {
            page.ray(index, ray);
        }
        page.heading("The pixel is the sum of each ray's weight × own colour");
        for (index, ray) in self.rays.iter().enumerate() {
            let [weight, own, adds] =
                [ray.weight, ray.own_color(), ray.weight * ray.own_color()].map(triple);
            page.row(1, format!("ray {index}"), format!("{weight} × {own} = {adds}"));
        }
        page.row(1, "pixel", triple(self.color));
        if let Some(weights) = scene.conventions.luminance {
            page.row(1, "luminance", format!("{} cd/m²", number(self.color.dot(weights))));
        }
        if matches!(scene.conventions.curve, DisplayCurve::Gamma(_) | DisplayCurve::Neutral) {
            return page.lines.join("\n");
        }
        page.row(1, "in bytes", format!("floor(255 × clamp(pixel)) = {bytes}"));
        page.lines.join("\n")
    }
}

/// Four decimals, or four digits of what is smaller, with no trailing zeros.
fn number(value: impl Into<f64>) -> String {
    let value = value.into();
    if (1e-6..1e-3).contains(&value.abs()) {
        return format!("{value:.2e}");
    }
    let text = format!("{value:.4}");
    match text.trim_end_matches('0').trim_end_matches('.') {
        "-0" => "0".to_owned(),
        short => short.to_owned(),
    }
}

fn triple(values: impl Into<DVec3>) -> String {
    format!("({})", values.into().to_array().map(number).join(", "))
}

struct Page<'a> {
    scene: &'a Scene,
    names: &'a Names,
    lines: Vec<String>,
}

impl Page<'_> {
    fn heading(&mut self, title: impl Display) {
        self.lines.push(format!("\n{title}"));
    }

    fn row(&mut self, level: usize, label: impl Display, value: impl Display) {
        let label = format!("{}{label}", "  ".repeat(level));
        let row = format!("{label:<width$} {value}", width = VALUE_COLUMN - 1);
        // A name from the scene may hold a line break.
        self.lines.push(row.replace(['\n', '\r'], " "));
    }

    /// Such as ` at chess.xml:31`.
    fn place(&self, Location { file, line }: Location) -> String {
        let file = self.scene.files.get(file as usize).and_then(|path| path.file_name());
        let line = if line == 0 { String::new() } else { format!(":{line}") };
        format!(" at {}{line}", file.unwrap_or_default().display())
    }

    fn object(&self, object: &Object) -> String {
        let triangle = object.triangle.map(|n| format!(", triangle {n},")).unwrap_or_default();
        let name = self.names.instance(self.scene, &object.path);
        format!("{name}{triangle}{}", self.place(object.location(self.scene)))
    }

    fn ray(&mut self, index: usize, ray: &Ray) {
        self.heading(match (ray.kind, ray.parent) {
            (RayKind::Eye, _) | (_, None) => format!("Ray {index}: from the eye"),
            (kind, Some(parent)) => {
                format!(
                    "Ray {index}: the {} ray of ray {parent}, at depth {}",
                    kind.name(),
                    ray.depth
                )
            }
        });
        self.row(1, "origin", triple(ray.origin));
        self.row(1, "direction", triple(ray.direction));
        match &ray.hit {
            Some(hit) => self.hit(hit),
            None => self.row(1, "hits", "nothing"),
        }
        for term in &ray.terms {
            if !matches!(term.kind, TermKind::Diffuse(_) | TermKind::Specular(_)) {
                self.row(1, term.kind.name(), triple(term.value));
            }
        }
        if let Some(hit) = &ray.hit {
            for samples in hit.lights.chunk_by(|a, b| a.light == b.light) {
                self.light(ray, hit, samples);
            }
        }
        self.row(1, "own colour", triple(ray.own_color()));
    }

    fn hit(&mut self, hit: &Hit) {
        let side = if hit.from_outside { "" } else { ", from inside or behind" };
        self.row(1, "hits", format!("{}{side}", self.object(&hit.object)));
        self.row(1, "t", number(hit.t));
        self.row(1, "point", triple(hit.point));
        self.row(1, "normal N", triple(hit.normal));
        self.row(1, "uv", format!("({}, {})", number(hit.uv.x), number(hit.uv.y)));
        if let Some(texel) = &hit.texel {
            let (image, [x, y]) =
                (&self.scene.images[texel.image].name, texel.place.to_array().map(number));
            self.row(
                1,
                "texel",
                format!("{} at column {x}, row {y} of {image}", triple(texel.color)),
            );
            if let Some(level) = texel.mip_level {
                let footprint = number(level.exp2());
                let working = match level > 0.0 {
                    true => format!("log2({footprint} texels a sample) = {}", number(level)),
                    false => "0, since a sample covers a texel or less".to_owned(),
                };
                self.row(1, "mip level", working);
            }
        }
        if hit.total_reflection {
            self.row(
                1,
                "refraction",
                "none: total internal reflection sends it along the mirror ray",
            );
        }
    }

    fn light(&mut self, ray: &Ray, hit: &Hit, samples: &[LightSample]) {
        let index = samples[0].light;
        match index.and_then(|index| Some((index, self.scene.look.lights.get(index)?))) {
            Some((index, light)) => {
                let place = light.location.map(|at| self.place(at)).unwrap_or_default();
                self.row(1, format!("light {index}"), format!("{} light{place}", light.kind()));
            }
            None => self.row(1, "headlight", "at the eye, since the scene has no light"),
        }
        let value = |kind| ray.terms.iter().find(|term| term.kind == kind).map(|term| term.value);
        let terms = [TermKind::Diffuse(index), TermKind::Specular(index)];
        let [sample] = samples else {
            self.extended_light(samples);
            for (kind, value) in terms.into_iter().filter_map(|kind| Some((kind, value(kind)?))) {
                self.row(2, kind.name(), format!("the mean over its points = {}", triple(value)));
            }
            return;
        };
        if !self.incidence(sample) {
            return;
        }
        let (n_dot_l, r_dot_v) = (number(sample.n_dot_l), number(sample.r_dot_v.max(0.0)));
        let factors = [
            format!("{} × N·L {n_dot_l}", triple(hit.diffuse)),
            format!("{} × (R·V {r_dot_v})^{}", triple(hit.specular), number(hit.shininess)),
        ];
        for (kind, factors) in terms.into_iter().zip(factors) {
            if let Some(value) = value(kind) {
                self.row(2, kind.name(), format!("I × {factors} = {}", triple(value)));
            }
        }
    }

    /// Says whether any of the light arrives.
    fn incidence(&mut self, sample: &LightSample) -> bool {
        self.row(2, "L", triple(sample.direction));
        if let Some(distance) = sample.distance {
            let (falloff, distance) = (number(sample.falloff), number(distance));
            self.row(2, "fall-off", format!("{falloff} at distance {distance}"));
        }
        if sample.spot != 1.0 {
            self.row(2, "spot cone", number(sample.spot));
        }
        if sample.n_dot_l <= 0.0 {
            self.row(2, "N·L", format!("{}: the surface faces away", number(sample.n_dot_l)));
            return false;
        }
        if let Some(shadow) = &sample.shadow {
            self.row(2, "shadow ray", self.shadow(shadow));
        }
        let arriving = sample.arriving * sample.shadow.as_ref().map_or(Vec3::ONE, |ray| ray.passes);
        if arriving != Vec3::ZERO {
            self.row(2, "I", format!("{} arrives", triple(arriving)));
        }
        arriving != Vec3::ZERO
    }

    fn shadow(&self, ray: &ShadowRay) -> String {
        let Some((object, point)) = &ray.blocker else { return "clear".to_owned() };
        let (object, t) = (self.object(object), number(point.distance(ray.origin)));
        match ray.passes == Vec3::ZERO {
            true => format!("blocked by {object}, t = {t}"),
            false => format!("dimmed to {} by {object}, t = {t}", triple(ray.passes)),
        }
    }

    fn extended_light(&mut self, samples: &[LightSample]) {
        let falloff =
            samples.iter().map(|sample| sample.falloff).sum::<f32>() / samples.len() as f32;
        self.row(
            2,
            "fall-off",
            format!("{} on average over {} points", number(falloff), samples.len()),
        );
        let rays = samples.iter().filter_map(|sample| sample.shadow.as_ref());
        let blocked: Vec<_> = rays.clone().filter(|ray| ray.blocker.is_some()).collect();
        let first = blocked.first().map(|ray| format!("; one is {}", self.shadow(ray)));
        let (all, first) = (rays.count(), first.unwrap_or_default());
        if all > 0 {
            self.row(2, "shadow rays", format!("{} of {all} clear{first}", all - blocked.len()));
        }
    }
}
