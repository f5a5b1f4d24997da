//! Shadow maps for the strongest lights.
//!
//! A light has up to two maps, each a layer of one texture. The fine one is fitted to the scene's
//! subject or to a spot's cone. The wide one covers whatever else the light reaches: if need be,
//! as the six faces of a cube in three columns and two rows.

use bytemuck::Zeroable;
use glam::{DAffine2, DMat3, DVec2, DVec3, Vec3, Vec4};

use super::graph::SCENERY;
use super::list::{Purpose, Request};
use super::painter::{Geometry, Painter};
use super::passes;
use super::pipelines::{DEPTH, Depth, Group, Output, PipelineKey, Resource};
use super::view::View;
use crate::gpu::Result;
use crate::layout::{ShaderType, shared_constants, shared_enum, shared_struct};
use crate::render::Settings;
use crate::render::shaders::Flag;
use crate::scene::{Bounds, Light, LightShape};

shared_constants! {
    SHADOW_CONSTANTS:
    const MOST_CASTERS = 4;
}
const CASTERS: usize = MOST_CASTERS as usize;
/// How far a map reaches past what it must cover, for the filter.
const MARGIN: f64 = 1.04;
/// The tangent of the widest half angle that one perspective map covers.
const WIDEST: f64 = 2.0;
/// A material that lets more than this through casts no shadow.
const CLEAR: f32 = 0.5;

shared_enum! {
    pub enum Maps {
        ParallelMaps,
        PerspectiveMaps,
        /// Perspective ones, with a cube as the wide one.
        CubeMaps,
    }
}

shared_struct! {
    /// A light with shadow maps.
    pub struct Caster {
        /// The light's space: right, up and ahead, about `origin`.
        axes: [Vec4; 3],
        origin: Vec3,
        /// See [`Maps`].
        kind: u32,
        /// The scale and the shift from the view plane to each map's -1..1.
        fine: Vec4,
        wide: Vec4,
        /// Those of the fine and the wide map; -1 for none.
        layers: [i32; 2],
        /// A distance z is stored as `depth_scale / z`, or in a parallel view `1 - depth_scale z`.
        depth_scale: f32,
        /// Of an extended light.
        radius: f32,
    }
}

impl ShaderType for [Caster; 4] {
    const WGSL: &str = "array<Caster, 4>";
}

shared_struct! {
    pub struct Casters {
        each: [Caster; CASTERS],
        /// Their indices among the lights.
        lights: [u32; CASTERS],
        count: u32,
        /// How coarse the camera's facets are, in pixels.
        grain: f32,
        padding: [u32; 2],
    }
}

/// The maps of one light.
#[derive(Clone, PartialEq)]
struct ShadowPlan {
    fine: Option<View>,
    /// None, one, or a cube's six.
    wide: Vec<View>,
    /// What all the views but a cube's share, apart from their windows.
    base: View,
    /// Of an extended light.
    radius: f64,
}

/// Maps that stay good until a light moves or a material turns clear.
pub struct Shadows {
    plans: Vec<ShadowPlan>,
    clear: Vec<bool>,
    /// Holes were cut in them.
    cutouts: bool,
    casters: [Caster; CASTERS],
    maps: wgpu::TextureView,
}

impl Shadows {
    /// Brings the maps in `slot` up to date, and returns their group if any light has one.
    /// `grain` is that of the list that receives the shadows.
    pub fn update(
        slot: &mut Option<Self>,
        painter: &mut Painter,
        geometry: &mut Geometry,
        settings: &Settings,
        grain: f64,
    ) -> Result<Option<Group>> {
        let (gpu, scene, subject) = (painter.gpu, &painter.gpu_scene.scene, geometry.graph.subject);
        let lights = strongest(painter, settings, subject.center());
        if !settings.terms.shadows || lights.is_empty() || scene.bounds.is_empty() {
            return Ok(None);
        }
        let side = if gpu.capabilities.slow_rasterizer { 1536 } else { 2400 };
        let plan =
            |(_, light): &(_, &Light)| ShadowPlan::new(light, subject, painter.bounds(), side);
        let plans: Vec<_> = lights.iter().map(plan).collect();
        let passes = settings.terms.refractions && !scene.conventions.opaque_shadows;
        let through = settings.look.materials.iter().map(|m| match m.seen_by.shadow {
            true => m.transmission * m.color,
            false => Vec3::ONE,
        });
        let clear: Vec<_> = through.map(|share| passes && share.max_element() > CLEAR).collect();
        let cutouts = painter.gpu_scene.shading.flags.has(Flag::Cutouts);
        let good = |old: &Self| (&old.plans, &old.clear, old.cutouts) == (&plans, &clear, cutouts);
        let shadows = match slot.take().filter(good) {
            Some(old) => slot.insert(old),
            None => slot.insert(Self::draw(painter, geometry, plans, clear)?),
        };
        let casters = Casters {
            each: shadows.casters,
            lights: std::array::from_fn(|i| lights.get(i).map_or(u32::MAX, |(index, _)| *index)),
            count: lights.len() as u32,
            grain: grain as f32,
            padding: [0; 2],
        };
        let resources = vec![
            Resource::Uniform(gpu.uniform("casters", &casters)),
            Resource::DepthLayers(shadows.maps.clone()),
            Resource::Comparison,
        ];
        Ok(Some(Group::new(gpu, resources)))
    }

    fn draw(
        painter: &mut Painter,
        geometry: &mut Geometry,
        plans: Vec<ShadowPlan>,
        clear: Vec<bool>,
    ) -> Result<Self> {
        let count =
            plans.iter().flat_map(ShadowPlan::maps).filter(|views| !views.is_empty()).count();
        let usage = wgpu::TextureUsages::TEXTURE_BINDING;
        let maps =
            passes::attachment(painter.gpu, plans[0].base.size, count as u32, DEPTH, 1, usage);
        let (mut casters, mut layer) = ([Caster::zeroed(); CASTERS], 0);
        for (plan, caster) in plans.iter().zip(&mut casters) {
            *caster = plan.caster(painter.gpu_scene.origin);
            for (index, views) in plan.maps().into_iter().enumerate().filter(|m| !m.1.is_empty()) {
                let target = maps.create_view(&wgpu::TextureViewDescriptor {
                    dimension: Some(wgpu::TextureViewDimension::D2),
                    base_array_layer: layer,
                    array_layer_count: Some(1),
                    ..Default::default()
                });
                // Beside a fine map, only scenery can cast a shadow.
                let beside = index > 0 && plan.fine.is_some();
                let smallest =
                    if beside { SCENERY / 2.0 * painter.bounds().diagonal() } else { 0.0 };
                draw_map(painter, geometry, views, Purpose::Shadows { smallest }, &clear, target)?;
                caster.layers[index] = layer as i32;
                layer += 1;
            }
        }
        let dimension = Some(wgpu::TextureViewDimension::D2Array);
        let maps =
            maps.create_view(&wgpu::TextureViewDescriptor { dimension, ..Default::default() });
        let cutouts = painter.gpu_scene.shading.flags.has(Flag::Cutouts);
        Ok(Self { plans, clear, cutouts, casters, maps })
    }
}

/// The lights that are brightest at `point`, each with its place in the GPU scene's table.
fn strongest<'a>(painter: &Painter, settings: &'a Settings, point: DVec3) -> Vec<(u32, &'a Light)> {
    let strength = |light: &Light| {
        let fading = light.position().map_or(1.0, |at| light.fading_at(at.distance(point)));
        light.intensity().abs().element_sum() * fading as f32
    };
    let table = (0..)
        .zip(&painter.gpu_scene.shading.lights)
        .step_by(super::light_stride(painter.gpu_scene));
    let mut lights: Vec<_> = table
        .filter_map(|(index, light)| Some((index, &settings.look.lights[(*light)?])))
        .filter(|(_, light)| light.casts_shadows)
        .collect();
    lights.sort_by(|a, b| strength(b.1).total_cmp(&strength(a.1)));
    lights.truncate(CASTERS);
    lights.sort_by_key(|(index, _)| *index);
    lights
}

fn draw_map(
    painter: &mut Painter,
    geometry: &mut Geometry,
    views: &[View],
    purpose: Purpose,
    clear: &[bool],
    target: wgpu::TextureView,
) -> Result<()> {
    let mut layers = Vec::new();
    for (cell, &view) in (0..).zip(views) {
        let mut request = Request { transparent: clear.into(), ..painter.request(view, purpose) };
        request.budget /= if views.len() == 1 { 2 } else { 4 };
        let (list, groups) = (painter.list(geometry, request), painter.groups_for(&view));
        let mut layer = painter.layer(geometry, &list, groups, |style| PipelineKey {
            variant: style.coverage(),
            input: style.input,
            output: Output::DepthOnly,
            depth: Depth::Write,
            blend: None,
        })?;
        layer.viewport = Some([[cell % 3 * view.size[0], cell / 3 * view.size[1]], view.size]);
        layers.push(layer);
    }
    painter.work_queue.add_lasting(passes::paint_depth(painter.gpu, target, layers));
    Ok(())
}

impl ShadowPlan {
    fn new(light: &Light, subject: Bounds, all: Bounds, side: u32) -> Self {
        let radius = match light.shape {
            LightShape::Sphere { radius, .. } => 0.8 * radius.abs(),
            LightShape::Rectangle { edges: [u, v], .. } => (u + v).length() / 2.5,
            _ => 0.0,
        };
        // Room for thick lines and for penumbras.
        let room = 0.005 * all.diagonal().min(4.0 * subject.diagonal()) + radius;
        let subject = Bounds { min: subject.min - room, max: subject.max + room }.intersection(all);
        let base = base_view(light, subject, all, side);
        let whole = fitted(base, all, 0.0);
        let wide = whole.map_or_else(|| cube(base), |view| vec![view]);
        // What the wide map has of the subject is blurred, and must not show beside the fine one.
        let close = fitted(base, subject, 3.0 / wide[0].pixels());
        let spot = light.cone.filter(|_| base.perspective).and_then(|cone| {
            let reach = f64::from(cone.angle).clamp(1e-3, 1.5).tan();
            let view = View { axes: facing(cone.axis), ..base };
            (reach < WIDEST).then(|| windowed(view, DVec2::splat(-reach), DVec2::splat(reach)))
        });
        let sharpest =
            [whole, spot].into_iter().flatten().max_by(|a, b| a.pixels().total_cmp(&b.pixels()));
        match sharpest {
            Some(only) if close.is_none_or(|close| close.pixels() < 1.5 * only.pixels()) => {
                Self { fine: Some(only), wide: Vec::new(), base: only, radius }
            }
            _ => Self { fine: close, wide, base, radius },
        }
    }

    fn maps(&self) -> [&[View]; 2] {
        [self.fine.as_slice(), &self.wide]
    }

    fn caster(&self, origin: DVec3) -> Caster {
        let View { eye, axes, perspective, range: [near, far], .. } = self.base;
        let [fine, wide] = self.maps().map(|views| {
            let window = views.first().map_or(DAffine2::IDENTITY, |view| view.window);
            let (scale, shift) = (window.matrix2.diagonal(), window.translation);
            scale.extend(shift.x).extend(shift.y).as_vec4()
        });
        Caster {
            axes: [0, 1, 2].map(|i| axes.col(i).as_vec3().extend(0.0)),
            origin: (eye - origin).as_vec3(),
            kind: match (perspective, self.wide.len()) {
                (false, _) => Maps::ParallelMaps,
                (true, ..=1) => Maps::PerspectiveMaps,
                (true, _) => Maps::CubeMaps,
            } as u32,
            fine,
            wide,
            layers: [-1; 2],
            depth_scale: if perspective { near } else { 1.0 / far } as f32,
            radius: self.radius as f32,
        }
    }
}

/// Looks from the light at the subject. A directional light stands just outside the scene.
fn base_view(light: &Light, subject: Bounds, all: Bounds, side: u32) -> View {
    let (eye, ahead, range) = match (light.position(), light.shape) {
        (_, LightShape::Directional(travel)) => {
            let reach = travel.normalize_or(DVec3::Z) * 0.6 * all.diagonal();
            (all.center() - reach, travel, [0.0, 1.2 * all.diagonal()])
        }
        (position, _) => {
            let eye = position.unwrap_or_default();
            let near = 1e-3 * subject.diagonal().max(1e-3 * all.diagonal());
            (eye, subject.center() - eye, [near.max(light.bulb), f64::INFINITY])
        }
    };
    let (window, perspective) = (DAffine2::IDENTITY, light.position().is_some());
    View { eye, axes: facing(ahead), window, perspective, range, size: [side; 2] }
}

fn facing(ahead: DVec3) -> DMat3 {
    let ahead = ahead.normalize_or(DVec3::Z);
    let (up, right) = ahead.any_orthonormal_pair();
    DMat3::from_cols(right, up, ahead)
}

/// The view whose window shows a box and up to `border` more; `None` if that is too wide an angle.
fn fitted(view: View, bounds: Bounds, border: f64) -> Option<View> {
    let (mut min, mut max) = (DVec2::INFINITY, DVec2::NEG_INFINITY);
    for corner in bounds.corners() {
        let seen = view.axes.transpose() * (corner - view.eye);
        if view.perspective && seen.truncate().abs().max_element() >= WIDEST * seen.z {
            return None;
        }
        let on_plane = seen.truncate() / if view.perspective { seen.z } else { 1.0 };
        (min, max) = (min.min(on_plane), max.max(on_plane));
    }
    let border = border.min(min.distance(max));
    Some(windowed(view, min - border, max + border))
}

fn windowed(view: View, min: DVec2, max: DVec2) -> View {
    let scale = DAffine2::from_scale(2.0 / (MARGIN * (max - min)));
    View { window: scale * DAffine2::from_translation(-min.midpoint(max)), ..view }
}

/// The views along +x, +y, +z, -x, -y and -z of `base`.
fn cube(base: View) -> Vec<View> {
    let face = |face: usize| {
        let [right, up, ahead] = [1, 2, 0].map(|turn| base.axes.col((face + turn) % 3));
        let axes = DMat3::from_cols(right, up, if face < 3 { ahead } else { -ahead });
        let size = [base.size[0] / 3, base.size[1] / 2];
        windowed(View { axes, size, ..base }, DVec2::NEG_ONE, DVec2::ONE)
    };
    (0..6).map(face).collect()
}
