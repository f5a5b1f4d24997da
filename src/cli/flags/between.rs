//! The flags that turn a scene's own settings into others.

use super::{CameraFlags, DisplayFlags, Flags, JobFlags, LookFlags, SKY};
use crate::cli::{edits, shell};
use crate::render::{Mode, Settings, Tile};
use crate::scene::{Projection, Scene};

fn changed<T: PartialEq>(own: T, wanted: T) -> Option<T> {
    (own != wanted).then_some(wanted)
}

impl Flags {
    /// The flags that give `wanted`, but for the number of samples and the choice of hardware.
    pub fn between(scene: &Scene, wanted: &Settings) -> Self {
        let own = Settings::at_size(scene, Some(wanted.size));
        let (had, has) = (own.terms, wanted.terms);
        let filtering = changed(own.filtering, wanted.filtering);
        let metropolis = if wanted.mode == Mode::Mlt { wanted.metropolis } else { own.metropolis };
        Self {
            mode: Some(wanted.mode.on(scene)),
            adapter: None,
            ray_queries: None,
            size: Some(wanted.size),
            region: wanted.tile.map(|Tile { origin: [x, y], size: [w, h] }| [x, y, w, h]),
            spp: None,
            pattern: changed(own.sampling.pattern, wanted.sampling.pattern),
            texture_filter: filtering.map(|filtering| filtering.filter),
            mipmaps: filtering.is_some_and(|filtering| filtering.mipmaps),
            seed: changed(own.seed, wanted.seed),
            max_depth: wanted.max_depth,
            denoise: wanted.finish.denoise,
            transparent: wanted.transparent,
            no_shadows: had.shadows && !has.shadows,
            no_reflections: had.reflections && !has.reflections,
            no_refractions: had.refractions && !has.refractions,
            no_textures: had.textures && !has.textures,
            perturbation: changed(own.metropolis.perturbation, metropolis.perturbation),
            stratification: changed(own.metropolis.stratification, metropolis.stratification),
            job: JobFlags {
                shadows: !had.shadows && has.shadows,
                reflections: !had.reflections && has.reflections,
                refractions: !had.refractions && has.refractions,
                textures: !had.textures && has.textures,
                no_mipmaps: filtering.is_some_and(|filtering| !filtering.mipmaps),
                no_dof: own.depth_of_field && !wanted.depth_of_field,
            },
            camera: CameraFlags::between(&own, wanted),
            look: LookFlags::between(&own, wanted),
            display: DisplayFlags {
                exposure: changed(own.finish.exposure, wanted.finish.exposure),
                tonemap: changed(own.finish.tone_map, wanted.finish.tone_map),
                channel: changed(own.channel, wanted.channel),
                edges: wanted.finish.edges,
                grid: wanted.finish.grid,
            },
        }
    }
}

impl CameraFlags {
    fn between(own: &Settings, wanted: &Settings) -> Self {
        let (has_lens, own, wanted) = (wanted.depth_of_field, &own.camera, &wanted.camera);
        // Giving the eye also drops the file's clipping planes.
        let moved = (own.eye, own.target, own.clip) != (wanted.eye, wanted.target, wanted.clip);
        let (fov, ortho) = match changed(own.projection, wanted.projection) {
            Some(Projection::Perspective { fov }) => (Some(fov), None),
            Some(Projection::Orthographic { height }) => (None, Some(Some(height))),
            None => (None, None),
        };
        let refocused = has_lens && own.focus != wanted.focus;
        Self {
            eye: moved.then_some(wanted.eye),
            target: moved.then_some(wanted.target),
            up: changed(own.up, wanted.up),
            fov,
            ortho,
            shift: changed(own.window.translation, wanted.window.translation).map(Into::into),
            dof: false,
            aperture: has_lens.then_some(wanted.aperture),
            focus: refocused.then(|| wanted.focus.unwrap_or(wanted.distance())),
        }
    }
}

impl LookFlags {
    fn between(own: &Settings, wanted: &Settings) -> Self {
        let (environment, own, wanted) = (wanted.environment.as_ref(), &own.look, &wanted.look);
        Self {
            background: changed(own.background, wanted.background),
            ambient: changed(own.ambient, wanted.ambient),
            env: environment.map(|map| match map.path.as_deref() {
                Some(path) if path.as_os_str() == SKY => format!("./{SKY}").into(),
                Some(path) => shell::operand(path).into(),
                None => SKY.into(),
            }),
            env_strength: environment.and_then(|map| changed(1.0, map.strength)),
            env_rotation: environment.and_then(|map| changed(0.0, map.rotation)),
            material: edits::between(&own.materials, &wanted.materials),
            light: edits::between(&own.lights, &wanted.lights),
        }
    }
}
