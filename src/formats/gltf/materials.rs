//! Metallic-roughness materials, and the extensions to them.

use glam::{Vec3, Vec4};
use gltf_json::Index;
use gltf_json::material::AlphaMode;
use serde_json::Value;

use super::Reader;
use super::document::{Document, Part, legal};
use super::layers::Layers;
use super::maps::{self, BASE_COLOR, Map, Role};
use super::textures::{Chart, number, numbers};
use crate::scene::texture::{Term, UvSet};
use crate::scene::{Material, MaterialId, Procedural, Scattering};
use crate::source::Result;

/// A material, and what it needs of a mesh.
#[derive(Clone)]
pub struct Paint {
    pub material: MaterialId,
    /// A mesh's u and v are those of the material's first texture. Its second are those of the
    /// first texture that reads another set.
    pub chart: Chart,
    pub second_chart: Option<Chart>,
    pub uses_alpha: bool,
    pub uses_tangents: bool,
}

pub fn extension<'a>(material: &'a Value, name: &str) -> &'a Value {
    &material["extensions"][format!("KHR_materials_{name}")]
}

/// Whether more than one of the file's materials has a volume.
pub fn has_several_solids(document: &Document) -> bool {
    let is_solid =
        |&index: &usize| extension(&document.json(("materials", index)), "volume").is_object();
    (0..document.root.materials.len()).filter(is_solid).count() > 1
}

/// The material without its textures, and its alpha.
fn factors(own: &gltf_json::Material, json: &Value) -> (Material, f32) {
    let pbr = &own.pbr_metallic_roughness;
    let (mut base, mut metalness) = (Vec4::from(pbr.base_color_factor.0), pbr.metallic_factor.0);
    let mut roughness = pbr.roughness_factor.0;
    let ior = number(&extension(json, "ior")["ior"], 1.5);
    let specular = extension(json, "specular");
    let tint = Vec3::from(numbers(&specular["specularColorFactor"], 1.0));
    let mut mirror = (((ior - 1.0) / (ior + 1.0)).powi(2) * tint).min(Vec3::ONE)
        * number(&specular["specularFactor"], 1.0);
    if let old @ Value::Object(_) = extension(json, "pbrSpecularGlossiness") {
        (base, metalness) = (numbers(&old["diffuseFactor"], 1.0).into(), 0.0);
        // A map is made to hold the whole roughness.
        let is_mapped = old["specularGlossinessTexture"].is_object();
        roughness = if is_mapped { 1.0 } else { 1.0 - number(&old["glossinessFactor"], 1.0) };
        mirror = numbers(&old["specularFactor"], 1.0).into();
    }
    let clear = number(&extension(json, "transmission")["transmissionFactor"], 0.0).clamp(0.0, 1.0);
    let thickness = number(&extension(json, "volume")["thicknessFactor"], 0.0);
    let glow = number(&extension(json, "emissive_strength")["emissiveStrength"], 1.0);
    let mut material = Material {
        name: own.name.clone().unwrap_or_default(),
        color: base.truncate(),
        ambient: Vec3::splat(1.0 - clear),
        diffuse: Vec3::splat(1.0 - clear),
        transmission: Vec3::splat(clear),
        // A wall with no thickness does not bend what goes through it.
        ior: if thickness > 0.0 { ior } else { 1.0 },
        emission: glow * Vec3::from(own.emissive_factor.0),
        scattering: Scattering::MetallicRoughness,
        mirror,
        metalness: metalness.clamp(0.0, 1.0),
        roughness: roughness.clamp(0.0, 1.0),
        ..Material::default()
    };
    if extension(json, "unlit").is_object() {
        let Material { name, color, .. } = material;
        let (ambient, diffuse, emission) = (Vec3::ZERO, Vec3::ZERO, Vec3::ONE);
        material = Material { name, color, ambient, diffuse, emission, ..Material::default() };
    }
    // A ray has to find its way out of a solid.
    material.classic.hides_back = !own.double_sided && material.ior == 1.0;
    (material, base.w)
}

/// The material's references to textures, the base colour's first.
fn references(json: &Value) -> Vec<(Role, &Value)> {
    let (pbr, old) = (&json["pbrMetallicRoughness"], extension(json, "pbrSpecularGlossiness"));
    let (normal, occlusion) = (&json["normalTexture"], &json["occlusionTexture"]);
    let specular = extension(json, "specular");
    let mut all = if old.is_object() {
        let both = &old["specularGlossinessTexture"];
        vec![
            (BASE_COLOR, &old["diffuseTexture"]),
            (Role::Tint(Term::Mirror), both),
            (Role::Glossiness(number(&old["glossinessFactor"], 1.0)), both),
        ]
    } else {
        vec![
            (BASE_COLOR, &pbr["baseColorTexture"]),
            (Role::MetallicRoughness, &pbr["metallicRoughnessTexture"]),
            (Role::Tint(Term::Mirror), &specular["specularColorTexture"]),
            (Role::SpecularStrength, &specular["specularTexture"]),
        ]
    };
    all.extend([
        (Role::Normal(number(&normal["scale"], 1.0)), normal),
        (Role::Tint(Term::Emission), &json["emissiveTexture"]),
        (Role::Transmission, &extension(json, "transmission")["transmissionTexture"]),
        (Role::Occlusion(number(&occlusion["strength"], 1.0)), occlusion),
    ]);
    let is_lit = !extension(json, "unlit").is_object();
    all.retain(|(role, info)| info.is_object() && (is_lit || *role == BASE_COLOR));
    all
}

impl Reader<'_> {
    /// `fades` says that the mesh's vertex colours have an alpha under 1.
    pub fn paint(
        &mut self,
        index: Option<Index<gltf_json::Material>>,
        fades: bool,
        from: Part,
    ) -> Result<Paint> {
        let (document, number) = (self.document, index.map(|index| index.value()));
        let own =
            index.map(|index| document.item(&document.root.materials, index, from)).transpose()?;
        let mode = own.and_then(|own| legal(own.alpha_mode)).unwrap_or(AlphaMode::Opaque);
        let uses_alpha = fades && mode != AlphaMode::Opaque;
        if let Some(known) = self.materials.get(&(number, uses_alpha)) {
            return Ok(known.clone());
        }
        let (own, part) =
            (own.cloned().unwrap_or_default(), ("materials", number.unwrap_or(usize::MAX)));
        let json = document.json(part);
        let (mut material, alpha) = factors(&own, &json);
        let layers = Layers::add_to(&mut material, &json, self.has_several_solids);
        if layers.is_short {
            self.warn(part, "only four textures of a material's extensions are used");
        }
        for (name, key) in
            [("anisotropy", "anisotropyTexture"), ("clearcoat", "clearcoatNormalTexture")]
        {
            if extension(&json, name)[key].is_object() {
                self.warn(part, format!("its {key} is left out"));
            }
        }

        let references = [references(&json), layers.references].concat();
        let mut charts = references.iter().map(|(_, info)| Chart::of(info).or_untransformed());
        let chart = charts.next().unwrap_or_default();
        let second_chart = charts.find(|other| other.set != chart.set);
        let mut maps = Vec::new();
        for (role, info) in references {
            let Some((image, sampler)) = self.texture(info, part)? else { continue };
            let own = Chart::of(info);
            let Some(nearest) = [chart].into_iter().chain(second_chart).find(|c| c.set == own.set)
            else {
                self.warn(part, "a texture on a third set of texture coordinates is left out");
                continue;
            };
            let set = if own.set == chart.set { UvSet::First } else { UvSet::Second };
            maps.push(Map { role, image, sampler, set, place: own.relative_to(&nearest) });
        }
        material
            .textures
            .extend((!maps.is_empty()).then(|| Procedural::new(maps::pattern(&maps), []).into()));
        let base =
            maps.iter().find(|map| map.role == BASE_COLOR).map(|map| (map.image, map.sampler.wrap));
        let cutoff = own.alpha_cutoff.map_or(0.5, |cutoff| cutoff.0);
        let cutoff = (mode == AlphaMode::Mask).then_some(cutoff);
        material.cutout = match (mode, uses_alpha) {
            (AlphaMode::Opaque, _) => None,
            (_, false) => self.cutout(base, (alpha, cutoff), part)?,
            (_, true) => self.faded_cutout(base, (alpha, cutoff), part)?,
        };
        let uses_tangents =
            json["normalTexture"].is_object() || extension(&json, "anisotropy").is_object();
        let material = self.exported_material(material, &json);
        let material = self.builder.material(material);
        let paint = Paint { material, chart, second_chart, uses_alpha, uses_tangents };
        self.materials.insert((number, uses_alpha), paint.clone());
        Ok(paint)
    }
}
