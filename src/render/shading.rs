//! Materials and lights as the table that `material.wesl` and `lights.wesl` read.

use std::collections::BTreeSet;

use glam::{DAffine3, DVec3, Vec3};

use super::{Terms, ggx, patterns};
use crate::scene::{ConeEdge, ImageId, Light, LightShape, Look, Material, Texture};

/// The most points of an extended light that ray mode takes in one sample.
const LIGHT_SAMPLES: u32 = 16;
const HEADLIGHT: Vec3 = Vec3::splat(0.8);

/// All that the table depends on, besides the scene.
#[derive(Clone, PartialEq)]
pub struct Inputs {
    pub look: Look,
    pub terms: Terms,
    pub headlight: bool,
}

#[derive(Default)]
pub struct Shading {
    pub texels: Vec<[u32; 4]>,
    /// The `@if` flags for the terms that occur.
    pub features: BTreeSet<&'static str>,
    pub albedos_at: u32,
    pub lights_at: u32,
    /// Each of the table's lights as an index into [`Look::lights`]; `None` for the headlight.
    /// Lights that are dark are left out.
    pub lights: Vec<Option<usize>>,
    /// Shadow rays for one point in ray mode.
    pub light_samples: u32,
}

/// A texel of three floats and one more word.
pub fn texel(v: Vec3, last: u32) -> [u32; 4] {
    [v.x.to_bits(), v.y.to_bits(), v.z.to_bits(), last]
}

impl Shading {
    const MATERIAL_TEXELS: usize = 7;

    /// `images` holds each image's first texel, width and height.
    pub fn new(inputs: &Inputs, origin: DVec3, images: &[[u32; 3]]) -> Self {
        let Inputs { look, terms, headlight } = inputs;
        let mut table = Self::default();
        for material in look.materials.iter() {
            table.add_material(material, *terms);
        }
        for (index, material) in look.materials.iter().enumerate().filter(|_| terms.textures) {
            let mut link = (index * Self::MATERIAL_TEXELS + 2, 3);
            for texture in &material.textures {
                let step = table.texels.len();
                table.texels[link.0][link.1] = step as u32;
                table.add_texture(texture, origin, &|image| images[image]);
                link = (step, 1);
            }
        }
        if !terms.reflections {
            // The gloss texture asks for it.
            table.features.remove("mirrors");
        }
        table.lights_at = table.texels.len() as u32;
        for (index, light) in look.lights.iter().enumerate() {
            if light.intensity() != Vec3::ZERO {
                table.add_light(light, origin);
                table.lights.push(Some(index));
            }
        }
        if *headlight {
            table.add_light(&Light::new(LightShape::Point(origin), HEADLIGHT, None), origin);
            let head = table.texels.len() - 7;
            table.texels[head][3] = 4;
            table.lights.push(None);
            table.flag("headlight", true);
        }
        table.albedos_at = table.texels.len() as u32;
        if table.features.contains("gloss") {
            table.texels.extend(ggx::albedo_table());
        }
        table
    }

    fn flag(&mut self, feature: &'static str, on: bool) {
        if on {
            self.features.insert(feature);
        }
    }

    fn add_material(&mut self, m: &Material, terms: Terms) {
        let mirror = if terms.reflections { m.mirror } else { Vec3::ZERO };
        let transmission = if terms.refractions { m.transmission } else { Vec3::ZERO };
        let rough = m.roughness > 0.0 && (mirror != Vec3::ZERO || transmission != Vec3::ZERO);
        let glossy = terms.reflections && m.highlight != Vec3::ZERO && mirror == Vec3::ZERO;
        self.flag("ambient", m.ambient != Vec3::ZERO);
        self.flag("highlights", m.highlight != Vec3::ZERO);
        self.flag("mirrors", mirror != Vec3::ZERO);
        self.flag("transmission", transmission != Vec3::ZERO);
        self.flag("emission", m.emission != Vec3::ZERO);
        self.flag("roughness", rough);
        self.flag("glossy_highlights", glossy);
        self.flag("gloss", rough || glossy);
        let flags = u32::from(m.limb_darkening) | u32::from(!m.receives_shadows) << 1;
        self.texels.extend([
            texel(m.color, m.metalness.to_bits()),
            texel(m.diffuse, flags),
            texel(m.ambient, 0),
            texel(m.highlight, m.shininess.max(0.0).to_bits()),
            texel(mirror, m.roughness.clamp(0.0, 1.0).to_bits()),
            texel(transmission, if m.ior > 0.0 { m.ior } else { 1.0 }.to_bits()),
            texel(m.emission, 0),
        ]);
    }

    fn add_texture(
        &mut self,
        texture: &Texture,
        origin: DVec3,
        find: &dyn Fn(ImageId) -> [u32; 3],
    ) {
        let (feature, kind, image, how) = match texture {
            Texture::Decal { image, repeat, blend } => ("decals", 0, image, repeat.extend(*blend)),
            Texture::Relief { image, repeat } => ("reliefs", 1, image, repeat.extend(0.0)),
            Texture::Solid { pattern, space } => {
                let space = *space * DAffine3::from_translation(origin);
                self.texels.extend(patterns::pack(pattern, &space, find, &mut self.features));
                self.flag("solids", true);
                return;
            }
        };
        let [first, width, height] = find(*image);
        self.texels.extend([[kind, 0, 0, 0], [first, width, height, 0], texel(how, 0)]);
        self.flag(feature, true);
    }

    fn add_light(&mut self, light: &Light, origin: DVec3) {
        let no_edges = [DVec3::ZERO; 2];
        let (kind, position, edges) = match light.shape {
            LightShape::Point(at) => (0, at - origin, no_edges),
            LightShape::Directional(travel) => (1, -travel.normalize_or_zero(), no_edges),
            LightShape::Sphere { center, radius } => {
                (2, center - origin, [DVec3::splat(radius); 2])
            }
            LightShape::Rectangle { center, edges } => (3, center - origin, edges),
        };
        let extended = edges != no_edges;
        let samples = if extended { light.samples.clamp(1, LIGHT_SAMPLES) } else { 1 };
        let falloff = if light.position().is_some() { light.falloff } else { Vec3::X };
        let (axis, angle, edge) = match light.cone {
            None => (DVec3::ZERO, 0.0, [0.0, -1.0]),
            Some(cone) => (
                cone.axis.normalize_or_zero(),
                cone.angle.max(1e-9),
                match cone.edge {
                    ConeEdge::Penumbra(width) => [width, -1.0],
                    ConeEdge::Power(exponent) => [-1.0, exponent.max(0.0)],
                },
            ),
        };
        let [first, end] = [light.scope.start, light.scope.end].map(|n| n.min(u32::MAX as usize));
        self.flag("lights", true);
        self.flag("area_lights", extended);
        self.flag("falloff", falloff != Vec3::X);
        self.flag("spots", light.cone.is_some());
        self.flag("scopes", light.scope != Light::EVERYWHERE);
        self.light_samples += samples;
        self.texels.extend([
            texel(position.as_vec3(), kind),
            texel(light.intensity(), samples),
            texel(falloff, 0),
            texel(axis.as_vec3(), angle.to_bits()),
            texel(edges[0].as_vec3(), 0),
            texel(edges[1].as_vec3(), 0),
            [first as u32, end as u32, edge[0].to_bits(), edge[1].to_bits()],
        ]);
    }
}
