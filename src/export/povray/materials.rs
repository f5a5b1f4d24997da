//! Materials. A POV-Ray texture has one colour for all its terms, so a material whose terms differ
//! in colour is the sum of several textures: their `average`, with each as many times too bright.

use std::collections::HashSet;
use std::io::{self, Write};

use glam::Vec3;

use super::charts::Chart;
use super::patterns;
use crate::export::looks::{Picture, decal, relief, sketches};
use crate::export::plan::Plan;
use crate::export::side_files::SideFiles;
use crate::export::text::{angled, plain};
use crate::scene::texture::Sketch;
use crate::scene::{ImageId, Material};

const DULL: &str = "ambient 0 diffuse 0";

pub struct Painter<'a, 'b> {
    pub plan: &'a Plan<'a>,
    beside: &'a mut SideFiles<'b>,
    images: HashSet<Picture>,
    /// The declarations of images that have yet to be written.
    preamble: String,
}

impl<'a, 'b> Painter<'a, 'b> {
    pub fn new(plan: &'a Plan, beside: &'a mut SideFiles<'b>) -> Self {
        Self { plan, beside, images: HashSet::new(), preamble: String::new() }
    }

    pub fn declare(
        &mut self,
        out: &mut dyn Write,
        name: &str,
        material: &Material,
        chart: Option<Chart>,
    ) -> io::Result<()> {
        let mut texture = self.texture(material, chart)?;
        for (sketch, own) in sketches(material) {
            if let (Sketch::Checkers, Some(other), [space, ..]) =
                (sketch, own.other, &own.spaces[..])
            {
                let odd = self.texture(&self.plan.scene.look.materials[other], chart)?;
                texture = patterns::checkers(self.plan, space, &texture, &odd);
            }
        }
        if let Some((cutout, chart)) = material.cutout.zip(chart) {
            let mask = self.declared(
                format!("mask{}", cutout.map.image + 1),
                Picture::mask(cutout.map.image),
            )?;
            let opacity = chart.pigment(&mask, cutout.map, 1e-5);
            let opacity = opacity.strip_prefix("pigment").unwrap_or(&opacity);
            let hole = format!("pigment {{ rgbt 1 }} finish {{ {DULL} }}");
            texture =
                format!("pigment_pattern{opacity} texture_map {{ [0 {hole}] [1 {texture}] }}");
        }
        let preamble = std::mem::take(&mut self.preamble);
        writeln!(out, "{preamble}#declare {name} = material {{\n  texture {{ {texture} }}")?;
        if material.transmission.max_element() > 0.0 && !self.plan.scene.conventions.shade_exits {
            writeln!(out, "  interior_texture {{ pigment {{ rgbt 1 }} finish {{ {DULL} }} }}")?;
        }
        writeln!(out, "}}")
    }

    /// The identifier of a pigment with this image on the unit square.
    pub fn image(&mut self, image: ImageId) -> io::Result<String> {
        self.declared(format!("image{}", image + 1), Picture::plain(image))
    }

    fn declared(&mut self, name: String, picture: Picture) -> io::Result<String> {
        if self.images.insert(picture) {
            let file = self.beside.picture(picture)?;
            let pigment = format!("pigment {{ image_map {{ png \"{file}\" gamma 1 }} }}");
            self.preamble += &format!("#declare {name} = {pigment}\n");
        }
        Ok(name)
    }

    /// What goes between the braces of a `texture`.
    fn texture(&mut self, m: &Material, chart: Option<Chart>) -> io::Result<String> {
        let decal = decal(m).zip(chart);
        let highlight = m.specular_tint() * m.highlight;
        let passed = m.color * m.transmission;
        let tinted = highlight.max_element() - highlight.min_element() > 1e-3;
        let clear = passed.max_element() > 0.0;
        let count = 1 + u8::from(decal.is_some()) + u8::from(tinted) + u8::from(clear);
        let gain = f32::from(count);
        let phong = |amount: f32| {
            format!("phong {} phong_size {}", plain(gain * amount), plain(m.shininess.max(1e-3)))
        };

        let blend = decal.map_or(0.0, |((_, blend), _)| blend);
        let ambient_blend = if m.ambient_decals { blend } else { 0.0 };
        let undecorated = Material { ambient: (1.0 - ambient_blend) * m.ambient, ..m.clone() };
        let (pigment, mut finish) = self.body(&undecorated, (1.0 - blend) * m.diffuse, gain)?;
        if !tinted && highlight.x > 0.0 {
            finish += &format!(" {}", phong(highlight.x));
        }
        let mut layers = vec![(pigment, finish)];
        if let Some(((map, _), chart)) = decal {
            let [ambient, diffuse] =
                [ambient_blend, blend].map(|share| plain(gain * share * m.color.max_element()));
            let pigment = chart.pigment(&self.image(map.image)?, map, 1e-5);
            layers.push((pigment, format!("ambient {ambient} diffuse {diffuse}")));
        }
        if tinted {
            let strength = highlight.max_element();
            let pigment = format!("pigment {{ rgb {} }}", angled(highlight / strength));
            layers.push((pigment, format!("{DULL} {} metallic", phong(strength))));
        }
        if clear {
            let filter = format!("pigment {{ color rgb {} filter 1 }}", angled(gain * passed));
            layers.push((filter, DULL.to_owned()));
        }

        let normal = self.normal(m, chart)?;
        let mut layers =
            layers.iter().map(|(p, finish)| format!("{p}{normal} finish {{ {finish} }}"));
        if count == 1 {
            return Ok(layers.next().unwrap_or_default());
        }
        let entries: String = layers.map(|layer| format!("\n    [1 {layer}]")).collect();
        Ok(format!("average texture_map {{{entries}\n  }}"))
    }

    /// The pigment and the finish for the diffuse, ambient, glowing and mirror terms.
    fn body(&mut self, m: &Material, diffuse: Vec3, gain: f32) -> io::Result<(String, String)> {
        // The pigment multiplies the ambient term and the emission too, so it is never quite black.
        let diffuse = diffuse.max(Vec3::splat(1e-4));
        let mut finish =
            format!("diffuse {} ambient rgb {}", plain(gain), angled(gain * m.ambient / diffuse));
        if m.emits() {
            finish += &format!(" emission rgb {}", angled(gain * m.emission / diffuse));
        }
        if m.mirror.max_element() > 0.0 {
            let mirror = angled(gain * m.specular_tint() * m.mirror);
            finish += &format!(" reflection {{ rgb {mirror} }}");
        }
        let pigment = patterns::pigment(self, m, diffuse)?;
        let plain = || format!("pigment {{ rgb {} }}", angled(m.color * diffuse));
        Ok((pigment.unwrap_or_else(plain), finish))
    }

    /// A `normal` after a space, or nothing.
    fn normal(&mut self, m: &Material, chart: Option<Chart>) -> io::Result<String> {
        let Some(((map, height), chart)) = relief(m).zip(chart) else {
            return Ok(patterns::normal(self.plan, m));
        };
        // The slope is measured between points that are `accuracy` above and below the surface.
        let heights = chart.pigment(&self.image(map.image)?, map, 0.01);
        let inner = heights.strip_prefix("pigment").unwrap_or(&heights);
        Ok(format!(
            " normal {{ pigment_pattern{inner} bump_size {} accuracy 0.005 }}",
            plain(0.2 * height)
        ))
    }
}
