//! Light sources, and what follows from them: the ambient value, the exposure and a view.
//!
//! Path mode needs only the glowing surfaces and the sky. The preview and ray mode show direct
//! light and an ambient value, as `rpict -ab 0` does, so each lamp also gets a stand-in light.

use std::f64::consts::{PI, TAU};

use glam::{DVec3, Vec3};

use super::geometry::Surface;
use super::materials::{Paint, Role};
use super::patterns::{Tint, directions};
use super::reader::{Place, Reader};
use super::sky::EFFICACY;
use super::view::{Options, View};
use crate::formats::extent;
use crate::limits::{self, Limit};
use crate::scene::{
    Bounds, Builder, Cone, ConeEdge, Content, DisplayCurve, EnvironmentMap, Light, LightShape,
    Location, Material, Shape,
};
use crate::source::{Result, Source};

/// A source that is fewer degrees across is a directional light, and not a part of the sky.
const NARROW: f64 = 6.0;
/// The preview and ray mode get by with the brightest lamps.
const MOST_STAND_INS: usize = 64;
const WIDE_SOURCES: Limit = Limit::new(256, "wide sources");

/// A source that is a part of the sky.
struct Disc {
    direction: DVec3,
    /// Of its angular radius.
    cosine: f64,
    radiance: Vec3,
    tint: Tint,
}

/// What is learnt about the light while the surfaces are read.
#[derive(Default)]
pub struct Survey {
    discs: Vec<Disc>,
    stand_ins: Vec<Light>,
    /// Of all lamps, over π.
    flux: DVec3,
    /// The lamps' normals, weighted by their flux.
    shining: DVec3,
    /// Of all surfaces; the same weighted by reflectance; and by transmittance.
    area: f64,
    reflecting: f64,
    glazing: f64,
    /// Where the first `mirror` is defined.
    pub mirror: Option<Location>,
}

fn mean(color: Vec3) -> f64 {
    f64::from(color.element_sum()) / 3.0
}

/// A light that is as bright from afar as the surface would be with a radiance of 1.
fn likeness(surface: &Surface) -> Light {
    let area = surface.area();
    let size = (area / PI).sqrt();
    // It stands just off a flat surface, so that the surface does not shadow it.
    let lift = surface.normal().unwrap_or_default() * size * 1e-2;
    let around = |points: &[DVec3]| Bounds::of(points.iter().copied());
    let (shape, bulb) = match *surface {
        Surface::Polygon(ref corners) => match corners[..] {
            [a, b, c, d] if (a + c).distance(b + d) < 1e-3 * size => {
                let center = a.midpoint(c) + lift;
                (LightShape::Rectangle { center, edges: [b - a, d - a] }, size * 1e-2)
            }
            _ => {
                let middle = corners.iter().sum::<DVec3>() / corners.len() as f64;
                (LightShape::Point(middle + lift), size / 2.0)
            }
        },
        Surface::Ring { center, .. } => (LightShape::Point(center + lift), size / 2.0),
        Surface::Sphere { center, radius, .. } => (LightShape::Point(center), 1.001 * radius),
        Surface::Cone { ends: [a, b], .. } => {
            (LightShape::Point(a.0.midpoint(b.0)), (a.0.distance(b.0) / 2.0).hypot(a.1.max(b.1)))
        }
        Surface::Mesh(ref mesh) => {
            let bounds = around(&mesh.positions);
            (LightShape::Point(bounds.center()), bounds.diagonal() / 2.0)
        }
        Surface::Source { direction, .. } => (LightShape::Directional(-direction), 0.0),
    };
    // A flat surface shines by the cosine. A convex one shows a quarter of its area on average.
    let angle = std::f32::consts::FRAC_PI_2;
    let cone = surface.normal().map(|axis| Cone { axis, angle, edge: ConeEdge::Power(1.0) });
    let shown = if cone.is_some() { area } else { area / 4.0 };
    let color = Vec3::splat((shown / PI) as f32);
    Light { cone, bulb, falloff: Vec3::Z, samples: 4, ..Light::new(shape, color, None) }
}

impl Reader<'_> {
    pub fn source(
        &mut self,
        paint: &Paint,
        disc: (DVec3, f64),
        name: &str,
        at: Place,
    ) -> Result<()> {
        let (direction, angle) = disc;
        let radiance = paint.material.radiance();
        if paint.role == Role::Plain || !(angle > 0.0 && direction.is_normalized()) {
            self.warn(at, "a source with no light, size or direction is left out");
            return Ok(());
        }
        let cosine = (angle.min(360.0).to_radians() / 2.0).cos();
        if angle >= NARROW {
            WIDE_SOURCES.check(self.survey.discs.len() + 1).map_err(|limit| at.error(limit))?;
            self.survey.discs.push(Disc { direction, cosine, radiance, tint: paint.tint.clone() });
            return Ok(());
        }
        let tint = paint.tint.toward(direction, &mut self.formula_steps);
        let color = radiance * tint * (TAU * (1.0 - cosine) / PI) as f32;
        let light = Light::new(LightShape::Directional(-direction), color, Some(at.location()));
        self.builder.lights.push(Light { name: name.to_owned(), ..light });
        limits::LIGHTS.check(self.builder.lights.len()).map_err(|limit| at.error(limit))
    }

    /// Counts a surface, and makes its light if it has one. Returns whether it is to be drawn.
    pub fn note_light(
        &mut self,
        surface: &Surface,
        role: &Role,
        material: &Material,
        name: &str,
        at: Place,
    ) -> Result<bool> {
        let (survey, area, radiance) = (&mut self.survey, surface.area(), material.radiance());
        let mirror = material.mirror * material.specular_tint();
        survey.area += area;
        survey.reflecting += area * mean(material.color * material.diffuse + mirror);
        survey.glazing += area * mean(material.color * material.transmission);
        if !material.emits() {
            return Ok(true);
        }
        let mut light = likeness(surface);
        (light.name, light.location) = (name.to_owned(), Some(at.location()));
        light.color *= radiance;
        let mut flux = area * radiance.as_dvec3();
        let mut drawn = true;
        match *role {
            Role::Spot { angle, aim } => {
                let (axis, focus) = aim.normalize_and_length();
                let half = (angle.clamp(0.0, 360.0).to_radians() / 2.0) as f32;
                // A flat lamp's cosine is taken as its mean over the cone.
                let slant =
                    |normal: DVec3| normal.dot(axis).max(0.0) as f32 * half.cos().midpoint(1.0);
                light.color *= surface.normal().map_or(1.0, slant);
                light.cone = Some(Cone { axis, angle: half, edge: ConeEdge::Penumbra(0.0) });
                light.falloff = DVec3::new(focus * focus, 2.0 * focus, 1.0).as_vec3();
                flux = light.color.as_dvec3() * TAU * f64::from(1.0 - half.cos());
                self.builder.lights.push(light);
            }
            // From outside, a sphere lights a surface exactly as a point does.
            Role::Illum { nothing: true } if matches!(surface, Surface::Sphere { .. }) => {
                self.builder.lights.push(light);
                drawn = false;
            }
            _ if *role == Role::Glow || surface.faces_inward() => {}
            _ => {
                survey.stand_ins.push(Light { stands_in: true, ..light });
                if survey.stand_ins.len() >= 16 * MOST_STAND_INS {
                    Light::keep_brightest(&mut survey.stand_ins, 8 * MOST_STAND_INS);
                }
            }
        }
        survey.flux += flux;
        survey.shining += surface.normal().unwrap_or_default() * flux.element_sum();
        limits::LIGHTS.check(self.builder.lights.len()).map_err(|limit| at.error(limit))?;
        Ok(drawn)
    }
}

/// Whether polygons lie in nearly every direction from a point.
fn is_enclosed(builder: &Builder, point: DVec3) -> bool {
    const RAYS: u32 = 20;
    let meshes = builder.nodes.iter().filter_map(|node| match &node.content {
        Content::Shape(Shape::Mesh(mesh), _) => Some(mesh),
        _ => None,
    });
    let mut open: Vec<DVec3> = directions(RAYS).collect();
    for mesh in meshes {
        for &face in &mesh.triangles {
            let [a, b, c] = mesh.corners(face).map(|corner| corner - point);
            let (sides, volume) = ([a.cross(b), b.cross(c), c.cross(a)], a.cross(b).dot(c));
            open.retain(|way| !sides.iter().all(|side| side.dot(*way) * volume > 0.0));
        }
    }
    open.len() <= RAYS as usize / 5
}

/// Whether a directional light lies in the picture.
fn faces(view: &View, light: &Light) -> bool {
    let ((camera, aspect), LightShape::Directional(way)) = (view.camera(), light.shape) else {
        return false;
    };
    let local = camera.axes().transpose() * -way;
    let place = camera.view_plane(aspect).inverse().transform_point2(local.truncate() / local.z);
    view.kind != 'l' && local.z > 0.0 && place.abs().max_element() < 1.0
}

/// Across a room, from near a corner.
fn indoor_view(bounds: Bounds, up: DVec3) -> View {
    let offset = (bounds.max - bounds.min) * (0.42 * (1.0 - up) + 0.1 * up);
    let (eye, size) = (bounds.center() + offset, glam::DVec2::new(75.0, 60.0));
    View { eye, direction: -offset, size, ..View::new(up) }
}

pub fn finish(reader: Reader, source: &Source, options: &Options) -> Builder {
    let Reader { mut builder, mut survey, mut formula_steps, loader, .. } = reader;
    let bounds = extent::of_scene(&builder);
    // With nothing else to go by, lamps shine downward.
    let up = options.up.or(options.view.map(|view| view.up)).unwrap_or(-survey.shining);
    let up = if up.y > 2.0 * up.z.abs().max(up.x.abs()) { DVec3::Y } else { DVec3::Z };
    builder.conventions.up = up;

    let eye = options.view.map_or(bounds.center(), |view| view.eye);
    let indoors = options.indoors.unwrap_or_else(|| is_enclosed(&builder, eye));
    let has_lamps = survey.flux != DVec3::ZERO;
    let view = options.view.or((indoors && has_lamps).then(|| indoor_view(bounds, up)));
    let indoors = indoors && view.is_some();
    if let Some((camera, aspect)) = view.as_ref().map(View::camera) {
        (builder.camera, builder.aspect) = (Some(camera), Some(aspect));
        extent::aim_at_contents(&mut builder);
        builder.conventions.clips_rays = true;
    }
    builder.size = options.resolution.map(|most| {
        let aspect = builder.aspect.unwrap_or(most.x / most.y);
        let height = most.y.min(most.x / aspect);
        [height * aspect, height].map(|side| side.round() as u32)
    });

    // Where sources overlap, the smallest is seen.
    survey.discs.sort_by(|a, b| b.cosine.total_cmp(&a.cosine));
    let mut sky = |way: DVec3| {
        let disc = survey.discs.iter().find(|disc| disc.direction.dot(way) >= disc.cosine - 1e-9);
        disc.map_or(Vec3::ZERO, |disc| disc.radiance * disc.tint.toward(way, &mut formula_steps))
    };
    let skylight = directions(256).map(&mut sky).sum::<Vec3>().as_dvec3() / 256.0;
    if !survey.discs.is_empty() {
        builder.environment = Some(EnvironmentMap::new(512, up, true, sky));
    }
    if let Err(limit) = limits::FORMULA_STEPS.check(formula_steps) {
        loader.warn(source, 0, format!("some patterns are left out: {limit}"));
    }

    if let Some(mirror) = survey.mirror.filter(|_| !builder.lights.is_empty()) {
        loader.warn_on_line(source, mirror, "a `mirror` does not pass on a sun or a spotlight");
    }
    let suns = builder.lights.iter().filter(|light| light.position().is_none());
    for sun in suns.clone().filter(|sun| view.is_some_and(|view| faces(&view, sun))) {
        let message = "this source is in view, but so narrow a one is not drawn";
        loader.warn_on_line(source, sun.location.unwrap_or_default(), message);
    }
    let sunlight = suns.map(|sun| sun.color.as_dvec3()).sum::<DVec3>();
    let (ambient, typical) = survey.estimate(indoors, skylight, sunlight);
    let is_lit = typical > 0.0 || options.ambient.is_some_and(|ambient| ambient != Vec3::ZERO);
    Light::keep_brightest(&mut survey.stand_ins, MOST_STAND_INS);
    builder.lights.append(&mut survey.stand_ins);
    builder.ambient = options.ambient.unwrap_or(ambient.as_vec3());
    builder.sets_ambient = is_lit;
    builder.photometric = is_lit && !options.exported;
    builder.background = is_lit.then_some(Vec3::ZERO);
    let conventions = &mut builder.conventions;
    conventions.luminance = is_lit.then_some(EFFICACY as f32 * super::calc::LUMINANCE.as_vec3());
    if !options.exported {
        conventions.curve = DisplayCurve::Gamma(100);
        // In half stops, so that a small edit does not change it.
        let fitted = (2.0 * (0.25 / typical).log2()).round() as f32 / 2.0;
        let fitted = if fitted.is_finite() { fitted.clamp(-60.0, 60.0) } else { 0.0 };
        conventions.exposure = options.exposure.filter(|_| is_lit).unwrap_or(fitted);
    }
    builder
}

impl Survey {
    /// The ambient value, and the radiance of a typical surface. A room is taken for an
    /// integrating sphere. `sky` is a mean radiance, and `sun` an irradiance over π.
    fn estimate(&self, indoors: bool, sky: DVec3, sun: DVec3) -> (DVec3, f64) {
        let area = self.area.max(f64::MIN_POSITIVE);
        let reflectance = (self.reflecting / area).clamp(0.1, 0.8);
        let daylight = sky + sun / 4.0;
        if indoors {
            // A room with no glass is taken to have an opening of a fiftieth of its surface.
            let direct = (self.flux + daylight * self.glazing.max(area / 50.0)) / area;
            let radiance = direct * reflectance / (1.0 - reflectance);
            return (radiance, radiance.element_sum() / 3.0);
        }
        // About half of a lamp's light falls on the scene.
        let direct = self.flux / (2.0 * area);
        let ambient = sky + 0.2 * reflectance * (direct + sun);
        (ambient, 0.4 * (direct + sky + 0.6 * sun).element_sum() / 3.0)
    }
}
