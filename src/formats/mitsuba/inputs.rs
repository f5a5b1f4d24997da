//! How a material's textures reach its closures, its glow and its normal: as the outputs of one graph.

use glam::{Affine2, DVec3, Vec2, Vec3};

use super::bsdfs::Lowering;
use super::document::{self, Plugin};
use super::spectra::Quantity;
use super::textures::placement;
use crate::formats::patterns::Coordinates;
use crate::scene::closure::{Input, Source};
use crate::scene::texture::{Pattern, Sketch, Term, UvSet, Value};
use crate::scene::{EmitterKind, ImageMap, Material, Procedural};
use crate::source::Result;

const LUMINANCE: DVec3 = DVec3::new(0.212_671, 0.715_160, 0.072_169);

/// The textures of one material.
#[derive(Default)]
pub struct Outputs {
    terms: Vec<(Term, Value)>,
    /// The sources that closures read, each with its texture's plugin and whether it is one number.
    sources: Vec<(Source, (document::PluginId, bool))>,
    /// The image in the material's colour, if that is all that the colour is.
    base_color: Option<ImageMap>,
    pub reads_vertex_colors: bool,
}

impl Outputs {
    pub fn apply_to(self, material: &mut Material) {
        if !self.terms.is_empty() {
            let pattern =
                Pattern::new("", Sketch::Maps { base_color: self.base_color }, self.terms);
            material.textures.push(Procedural::new(pattern, []).into());
        }
    }
}

/// What Mitsuba takes for one number: a bitmap's luminance, and the mean of any other colour.
fn as_number(color: &Value, texture: Option<Plugin>) -> Value {
    let is_bitmap = texture.is_some_and(|texture| texture.kind() == "bitmap");
    color.dot(if is_bitmap { LUMINANCE } else { DVec3::splat(1.0 / 3.0) })
}

impl Lowering<'_, '_> {
    pub fn color(&mut self, owner: Plugin, name: &str, default: f32) -> Result<Input> {
        self.input(owner, name, Vec3::splat(default), Quantity::Reflectance)
    }

    pub fn input(
        &mut self,
        owner: Plugin,
        name: &str,
        default: Vec3,
        quantity: Quantity,
    ) -> Result<Input> {
        let attribute = owner
            .plugin(name)
            .filter(|own| ["mesh_attribute", "vertexcolors"].contains(&own.kind()));
        if let Some(attribute) = attribute
            && attribute.text("name")?.is_none_or(|name| name == "vertex_color")
            && !self.outputs.terms.iter().any(|own| own.0 == Term::Color)
        {
            // A mesh's colours multiply the material's.
            self.outputs.reads_vertex_colors = true;
            return Ok(Input::from(Source::Color) * attribute.float("scale", 1.0)?);
        }
        let value = self.reader.value(owner, name, default, quantity)?;
        // The colour is all that the preview and ray mode know of a texture. It tints any glow too.
        let is_main = ["reflectance", "diffuse_reflectance", "base_color"].contains(&name)
            && self.material.emission == Vec3::ZERO
            && !self.outputs.reads_vertex_colors;
        let input = self.varying(
            owner,
            name,
            (value, false),
            is_main.then_some((Source::Color, Term::Color)),
        );
        if let Some(&(Source::Color, _)) = input.factors.first()
            && let Some(bitmap) = owner.plugin(name).filter(|own| own.kind() == "bitmap")
        {
            let Affine2 { matrix2, translation: offset } = placement(bitmap)?;
            let image = self
                .reader
                .bitmap(bitmap)?
                .filter(|_| (matrix2.x_axis.y, matrix2.y_axis.x) == (0.0, 0.0));
            let repeat = Vec2::new(matrix2.x_axis.x, matrix2.y_axis.y);
            self.outputs.base_color =
                image.map(|own| ImageMap { offset, ..ImageMap::new(own.image, repeat) });
        }
        Ok(input)
    }

    /// An input that is one number at each point.
    pub fn share(&mut self, owner: Plugin, name: &str, default: f32) -> Result<Input> {
        let value = self.reader.value(owner, name, Vec3::splat(default), Quantity::Share)?;
        // These two terms hold the texture's mean too, for where textures are not shown.
        let own = Some(match name {
            "roughness" | "alpha" => (Source::Roughness, Term::Roughness),
            _ => (Source::Metalness, Term::Metalness),
        });
        Ok(self.varying(owner, name, (as_number(&value, owner.plugin(name)), true), own))
    }

    /// One number for the whole surface.
    pub fn uniform(&mut self, owner: Plugin, name: &str, default: f32) -> Result<f32> {
        let value =
            self.reader.constant(owner, name, Vec3::splat(default), Quantity::Coefficient)?;
        Ok(value.element_sum() / 3.0)
    }

    /// Hands a value to closures through the `preferred` term of the surface, or else a parameter.
    fn varying(
        &mut self,
        owner: Plugin,
        name: &str,
        (value, is_number): (Value, bool),
        preferred: Option<(Source, Term)>,
    ) -> Input {
        let Some(texture) = owner.plugin(name).filter(|_| value.known().is_none()) else {
            return self.reader.mean(&value).into();
        };
        let Outputs { terms, sources, .. } = &mut self.outputs;
        if let Some(known) = sources.iter().find(|own| own.1 == (texture.id, is_number)) {
            return known.0.into();
        }
        let parameters =
            (0..Source::PARAMETERS).map(|index| (Source::Parameter(index), Term::Parameter(index)));
        let mut slots = preferred.into_iter().chain(parameters);
        let mean = self.reader.mean(&value);
        let Some((source, term)) = slots.find(|slot| sources.iter().all(|own| own.0 != slot.0))
        else {
            self.reader.warn(
                texture.place(),
                format!("this BSDF has too many textures, so `{name}` is this one's mean"),
            );
            return mean.into();
        };
        sources.push((source, (texture.id, is_number)));
        match source {
            Source::Metalness => self.material.metalness = mean.x,
            Source::Roughness => self.material.roughness = mean.x,
            _ => {}
        }
        // An edit of the material's colour tints the texture.
        terms.push((term, if term == Term::Color { value * term } else { value }));
        source.into()
    }

    /// Makes the material glow as an `area` emitter does.
    pub fn glow(&mut self, area: Plugin) -> Result<()> {
        let radiance = self.reader.value(area, "radiance", Vec3::ONE, Quantity::Radiance)?;
        let mean = self.reader.mean(&radiance);
        area.ignore("sampling_weight");
        (self.material.emission, self.material.emitter) = (mean, EmitterKind::OneSided);
        self.material.seen_by.camera = !self.reader.hides_emitters;
        if radiance.known().is_none() {
            self.material.emission = Vec3::splat(mean.max_element());
            self.outputs
                .terms
                .push((Term::Emission, radiance * Term::Emission / mean.max_element()));
        }
        Ok(())
    }

    /// Reads a `bumpmap` or a `normalmap`. It bends the normal for all of the material's closures.
    pub fn bend_normal(&mut self, bsdf: Plugin) -> Result<()> {
        bsdf.ignore("flip_invalid_normals use_shadowing_function");
        let texture = bsdf.child("texture");
        let texture =
            texture.ok_or_else(|| bsdf.error(format!("`{}` needs a texture", bsdf.kind())))?;
        let (Coordinates { uv, gradients }, scale) =
            (Coordinates::own(UvSet::First), bsdf.number("scale", 1.0)?);
        let terms = &mut self.outputs.terms;
        let earlier =
            terms.iter().position(|own| own.0 == Term::Normal).map(|at| terms.remove(at).1);
        let normal = earlier.unwrap_or(Term::Normal.into());
        let steps = self.reader.half_texel(texture)?;
        let mut at = |uv: &Value| self.reader.texture(texture, uv, Quantity::Coefficient);
        let bent = if bsdf.kind() == "normalmap" {
            // The tangent is the way in which u grows while v stays. Mitsuba crosses the normal with
            // it for the bitangent, whichever way v runs.
            let along = (&gradients[1] / gradients[1].abs().largest()).cross(&normal).unit();
            let tangent = &along * (2.0 * along.dot(&gradients[0]).greater(0.0) - 1.0);
            at(&uv)?.map(|color| {
                let local = 2.0 * color - 1.0;
                (&tangent * local.x()
                    + normal.cross(&tangent) * local.y()
                    + &normal * local.z().max(1e-3))
                .unit()
            })
        } else {
            let mut bent = Some(normal.clone());
            for (axis, gradient) in gradients.iter().enumerate() {
                let step = DVec3::AXES[axis] * steps[axis];
                let rise = at(&(&uv + step))?
                    .zip(at(&(&uv - step))?)
                    .map(|(ahead, behind)| ahead - behind);
                let slope = rise.map(|rise| rise.dot(LUMINANCE) * (scale / (2.0 * steps[axis])));
                bent = bent.zip(slope).map(|(bent, slope)| bent - slope * gradient.across(&normal));
            }
            bent.map(|bent| bent.unit())
        };
        self.outputs.terms.push((Term::Normal, bent.unwrap_or(normal)));
        Ok(())
    }
}
