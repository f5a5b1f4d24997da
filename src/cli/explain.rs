//! `scenelens explain`

use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;
use glam::Vec3;
use serde_json::{Value, json};

use super::arguments::Input;
use super::flags::Flags;
use super::{Failure, Result, terminal, unused, values};
use crate::gpu::Gpu;
use crate::render::explain::{Explanation, Hit, LightSample, Object, Ray, Term, TermKind};
use crate::render::{Renderer, Settings};
use crate::scene::{Names, Scene};
use crate::source::LoadOptions;

#[derive(Debug, Args)]
pub struct Explain {
    /// The scene, or a job
    file: PathBuf,
    /// The pixel, counted from 0,0 at the top left
    #[arg(long, value_name = "X,Y", value_parser = values::pixel)]
    pixel: [u32; 2],
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    flags: Flags,
    #[command(flatten)]
    pub input: Input,
}

pub fn run(arguments: &Explain, options: &LoadOptions) -> Result {
    unused::in_explain(&arguments.flags.given())?;
    let environment = arguments.flags.environment()?;
    let scene = Arc::new(super::load_only(&arguments.file, options)?.scene);
    let mut settings = Settings::at_size(&scene, arguments.flags.size);
    arguments.flags.apply(environment.as_ref(), &mut settings).map_err(Failure::Usage)?;
    let ([x, y], [width, height]) = (arguments.pixel, settings.size);
    if x >= width || y >= height {
        return Err(Failure::Usage(format!(
            "pixel {x},{y} is outside the {width}x{height} picture"
        )));
    }
    let gpu = Gpu::new(arguments.flags.adapter.as_deref()).map_err(Failure::other)?;
    let mut renderer = Renderer::new(&gpu, Arc::clone(&scene), settings);
    let explanation = renderer.fetch(|r| r.explain([x, y])).flatten().map_err(Failure::other)?;
    let names = Names::new(&scene);
    match arguments.json {
        true => terminal::answer(Writer { scene: &scene, names }.explanation(&explanation)),
        false => terminal::answer(explanation.text(&scene, &names)),
    }
}

struct Writer<'a> {
    scene: &'a Scene,
    names: Names,
}

impl Writer<'_> {
    /// Each ray is followed by its shadow rays.
    fn explanation(&self, explanation: &Explanation) -> Value {
        let (mut rays, mut places) = (Vec::new(), Vec::new());
        for ray in &explanation.rays {
            let place = rays.len();
            places.push(place);
            rays.push(self.ray(ray, ray.parent.map(|parent| places[parent])));
            let samples = ray.hit.iter().flat_map(|hit| &hit.lights);
            rays.extend(samples.filter_map(|sample| self.shadow_ray(sample, ray.depth + 1, place)));
        }
        let mut all = json!({"pixel": explanation.pixel, "color": explanation.color, "rays": rays});
        if let Some(weights) = self.scene.conventions.luminance {
            all["luminance"] = explanation.color.dot(weights).into();
        }
        all
    }

    fn ray(&self, ray: &Ray, parent: Option<usize>) -> Value {
        json!({
            "kind": ray.kind.name(),
            "depth": ray.depth,
            "parent": parent,
            "origin": ray.origin,
            "direction": ray.direction,
            "weight": ray.weight,
            "hit": ray.hit.as_ref().map(|hit| self.hit(hit)),
            "terms": ray.terms.iter().map(|own| term(own, ray.weight)).collect::<Value>(),
        })
    }

    fn shadow_ray(&self, sample: &LightSample, depth: u32, parent: usize) -> Option<Value> {
        let shadow = sample.shadow.as_ref()?;
        let hit = shadow.blocker.as_ref().map(|(object, point)| {
            self.object(object, json!({"t": point.distance(shadow.origin), "point": point}))
        });
        Some(json!({
            "kind": "shadow",
            "depth": depth,
            "parent": parent,
            "light": sample.light,
            "origin": shadow.origin,
            "direction": sample.direction,
            "passes": shadow.passes,
            "hit": hit,
            "terms": [],
        }))
    }

    /// The object's own fields, and then those of `more`.
    fn object(&self, object: &Object, more: Value) -> Value {
        let location = object.location(self.scene);
        let file = self.scene.files.get(location.file as usize);
        let own = [
            ("object", json!(self.names.instance(self.scene, &object.path))),
            ("file", json!(file.map(|file| file.to_string_lossy()))),
            ("line", json!(location.line)),
            ("triangle", json!(object.triangle)),
        ];
        let more = more.as_object().cloned().unwrap_or_default();
        own.into_iter().map(|(key, value)| (key.to_owned(), value)).chain(more).collect()
    }

    fn hit(&self, hit: &Hit) -> Value {
        let texel = hit.texel.map(|texel| {
            let image = &self.scene.images[texel.image].name;
            json!({"image": image, "place": texel.place, "mip_level": texel.mip_level, "color": texel.color})
        });
        let light = |sample: &LightSample| {
            let blocker = sample.shadow.as_ref().and_then(|shadow| shadow.blocker.as_ref());
            json!({
                "light": sample.light,
                "direction": sample.direction,
                "distance": sample.distance,
                "falloff": sample.falloff,
                "spot": sample.spot,
                "n_dot_l": sample.n_dot_l,
                "r_dot_v": sample.r_dot_v,
                "blocker": blocker.map(|(object, _)| self.object(object, Value::Null)),
            })
        };
        let facts = json!({
            "material": hit.material,
            "t": hit.t,
            "point": hit.point,
            "normal": hit.normal,
            "from_outside": hit.from_outside,
            "uv": hit.uv,
            "texel": texel,
            "lights": hit.lights.iter().map(light).collect::<Value>(),
        });
        self.object(&hit.object, facts)
    }
}

fn term(term: &Term, weight: Vec3) -> Value {
    let (name, adds) = (term.kind.name(), weight * term.value);
    match term.kind {
        TermKind::Diffuse(light) | TermKind::Specular(light) => {
            json!({"name": name, "light": light, "adds": adds})
        }
        _ => json!({"name": name, "adds": adds}),
    }
}
