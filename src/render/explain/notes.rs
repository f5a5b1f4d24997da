//! Runs `kernels/explain.wesl`, and reads the notes that it leaves.

use glam::{DVec3, Vec2, Vec3, Vec4};

use super::{
    Explanation, Hit, LightSample, Object, Ray, RayKind, ShadowRay, Term, TermKind, Texel,
};
use crate::accel::NONE;
use crate::gpu::{Binding, Error, Pending, Result, WorkQueue};
use crate::layout::shared_struct;
use crate::render::gpu_scene::GpuScene;
use crate::render::shaders::Flag;
use crate::render::trace::{Context, Dispatch, Locator, Pick};
use crate::render::{Channel, Mode, Sampling, Settings, Tile};

const MOST_RAYS: usize = 4096;
const MOST_LIGHT_SAMPLES: usize = 16_384;
/// The shaders' distance to a directional light is at least this.
const ENDLESS: f32 = 1e20;

shared_struct! {
    pub struct PixelNote {
        color: Vec3,
        finished: u32,
        /// How many notes there are of each kind, with those that did not fit.
        rays: u32,
        lights: u32,
        padding: [u32; 2],
    }
}

shared_struct! {
    /// [`Ray`], [`Hit`] and [`Texel`] describe most of the fields.
    pub struct RayNote {
        origin: Vec3,
        /// 1 for the eye's ray.
        depth: u32,
        direction: Vec3,
        t: f32,
        weight: Vec3,
        /// [`NONE`] for a miss.
        record: u32,
        point: Vec3,
        instance: u32,
        normal: Vec3,
        part: u32,
        diffuse: Vec3,
        material: u32,
        specular: Vec3,
        shininess: f32,
        /// The direction of its mirror ray, which tells that from its refracted one.
        mirrored: Vec3,
        total_reflection: u32,
        texel: Vec3,
        mip_level: f32,
        background: Vec3,
        front: u32,
        ambient: Vec3,
        /// Where the image starts in its table; [`NONE`] if there is none.
        image: u32,
        emission: Vec3,
        padding: u32,
        uv: Vec2,
        texel_place: Vec2,
        /// The share that the medium lets through, and the light that it adds.
        transmittance: Vec4,
        fog: Vec4,
    }
}

shared_struct! {
    /// [`LightSample`] and [`ShadowRay`] describe most of the fields.
    pub struct LightNote {
        direction: Vec3,
        distance: f32,
        arriving: Vec3,
        /// The index of the ray's note.
        ray: u32,
        /// The shares of `arriving` that go to the viewer.
        diffuse: Vec3,
        n_dot_l: f32,
        specular: Vec3,
        r_dot_v: f32,
        shadow_origin: Vec3,
        shadowed: u32,
        passes: Vec3,
        /// The row of the light, and how many of its points are taken.
        light: u32,
        blocked_at: Vec3,
        points: u32,
        falloff: f32,
        spot: f32,
        /// The blocker's; [`NONE`] if there is none.
        record: u32,
        instance: u32,
        part: u32,
        padding: u32,
        padding_1: [u32; 2],
    }
}

/// The settings under which `pixel` alone is traced, with ray mode's first sample.
fn settings_for(view: &Settings, pixel: [u32; 2]) -> Settings {
    Settings {
        mode: Mode::Ray,
        channel: Channel::Shaded,
        tile: Some(Tile { origin: pixel, size: [1, 1] }),
        sampling: Sampling { count: Some(1), ..view.sampling },
        ..view.clone()
    }
}

pub fn explain(
    view: &Context,
    work_queue: &mut WorkQueue,
    pixel: [u32; 2],
) -> Result<Pending<Result<Explanation>>> {
    let (gpu, settings) = (view.gpu, settings_for(view.settings, pixel));
    let gpu_scene = view.gpu_scene.fork(gpu, &settings)?;
    let context = Context { gpu_scene: &gpu_scene, settings: &settings, ..*view };
    if gpu_scene.scene.voxels.is_some() {
        return Err(Error::Unfit("a voxel scene has no ray mode to explain".into()));
    }
    let variant = context.variant("kernels/explain").with(Flag::Whitted, true);
    let variant = variant.with(Flag::GlassPassesLight, !gpu_scene.scene.conventions.opaque_shadows);
    let kernel = gpu.kernel(&variant.with(Flag::Explain, true))?;
    let dispatch = gpu.uniform("dispatch", &Dispatch::single());
    let pixel = gpu.storage("pixel note", size_of::<PixelNote>() as u64);
    let rays = gpu.storage("ray notes", (MOST_RAYS * size_of::<RayNote>()) as u64);
    let lights = gpu.storage("light notes", (MOST_LIGHT_SAMPLES * size_of::<LightNote>()) as u64);
    let bindings = [
        ("dispatch", Binding::Buffer(&dispatch)),
        ("pixel_note", Binding::Buffer(&pixel)),
        ("ray_notes", Binding::Buffer(&rays)),
        ("light_notes", Binding::Buffer(&lights)),
    ];
    work_queue.add(vec![context.bind(&kernel, &bindings, [1, 1]).into()]);
    let reader = Reader { locate: view.aggregate.locator(&gpu_scene), gpu_scene, settings };
    Ok(work_queue.read(vec![&pixel, &rays, &lights]).map(move |data| {
        use bytemuck::{pod_collect_to_vec as all, pod_read_unaligned as one};
        reader.explanation(one(&data[0]), &all(&data[1]), &all(&data[2]))
    }))
}

struct Reader {
    gpu_scene: GpuScene,
    settings: Settings,
    locate: Locator,
}

impl Reader {
    fn explanation(
        &self,
        pixel: PixelNote,
        rays: &[RayNote],
        lights: &[LightNote],
    ) -> Result<Explanation> {
        let fitting = rays.get(..pixel.rays as usize).zip(lights.get(..pixel.lights as usize));
        let (notes, mut lights) = fitting.filter(|_| pixel.finished != 0).ok_or_else(|| {
            Error::Unfit(
                "this pixel has too many rays to list; lower the depth, or switch lights off"
                    .into(),
            )
        })?;
        let mut rays = Vec::new();
        for (index, note) in notes.iter().enumerate() {
            let count = lights.partition_point(|light| light.ray as usize == index);
            let own = lights.split_off(..count).unwrap_or_default();
            let parent = notes[..index].iter().rposition(|earlier| earlier.depth < note.depth);
            let kind = match parent {
                None => RayKind::Eye,
                Some(parent) if notes[parent].mirrored == note.direction => RayKind::Mirror,
                Some(_) => RayKind::Refracted,
            };
            rays.push(Ray {
                kind,
                depth: note.depth - 1,
                parent,
                origin: self.in_world(note.origin),
                direction: note.direction,
                weight: note.weight,
                hit: (note.record != NONE).then(|| self.hit(note, own)),
                terms: self.terms(note, own),
            });
        }
        Ok(Explanation { pixel: self.settings.region().origin, color: pixel.color, rays })
    }

    fn in_world(&self, point: Vec3) -> DVec3 {
        self.gpu_scene.origin + point.as_dvec3()
    }

    fn object(&self, record: u32, instance: u32, part: u32) -> Object {
        let pick = Pick { record, instance, part: part & 3, ..Pick::default() };
        let (path, triangle) = (self.locate)(&pick);
        Object { path, triangle }
    }

    fn light(&self, note: &LightNote) -> Option<usize> {
        self.gpu_scene.shading.lights[note.light as usize]
    }

    fn hit(&self, note: &RayNote, lights: &[LightNote]) -> Hit {
        let texel = self.gpu_scene.image_at(note.image).map(|image| Texel {
            image,
            place: note.texel_place,
            mip_level: self.settings.filtering.mipmaps.then_some(note.mip_level),
            color: note.texel,
        });
        Hit {
            object: self.object(note.record, note.instance, note.part),
            material: note.material as usize,
            t: note.t,
            point: self.in_world(note.point),
            normal: note.normal,
            from_outside: note.front != 0,
            uv: note.uv,
            texel,
            diffuse: note.diffuse,
            specular: note.specular,
            shininess: note.shininess,
            total_reflection: note.total_reflection != 0,
            lights: lights.iter().map(|light| self.light_sample(light)).collect(),
        }
    }

    fn light_sample(&self, note: &LightNote) -> LightSample {
        let blocker = (note.record != NONE).then(|| {
            (self.object(note.record, note.instance, note.part), self.in_world(note.blocked_at))
        });
        let origin = self.in_world(note.shadow_origin);
        LightSample {
            light: self.light(note),
            direction: note.direction,
            distance: Some(note.distance).filter(|&distance| distance < ENDLESS),
            falloff: note.falloff,
            spot: note.spot,
            arriving: note.arriving,
            n_dot_l: note.n_dot_l,
            r_dot_v: note.r_dot_v,
            shadow: (note.shadowed != 0).then_some(ShadowRay {
                origin,
                passes: note.passes,
                blocker,
            }),
        }
    }

    /// As they reach the ray's start.
    fn terms(&self, note: &RayNote, lights: &[LightNote]) -> Vec<Term> {
        let mut terms = self.terms_at_end(note, lights);
        terms.iter_mut().for_each(|term| term.value *= note.transmittance.truncate());
        let fog = Term { kind: TermKind::Fog, value: note.fog.truncate() };
        terms.extend((fog.value != Vec3::ZERO).then_some(fog));
        terms
    }

    /// Those that are not black, and the background's even if it is.
    fn terms_at_end(&self, note: &RayNote, lights: &[LightNote]) -> Vec<Term> {
        if note.record == NONE {
            return vec![Term { kind: TermKind::Background, value: note.background }];
        }
        let mut terms =
            vec![(TermKind::Ambient, note.ambient), (TermKind::Emission, note.emission)];
        for points in lights.chunk_by(|a, b| a.light == b.light) {
            let mean = |share: fn(&LightNote) -> Vec3| {
                let facing = points.iter().filter(|point| point.n_dot_l > 0.0);
                facing.map(|p| p.arriving * p.passes * share(p) / p.points as f32).sum()
            };
            let light = self.light(&points[0]);
            terms.push((TermKind::Diffuse(light), mean(|point| point.diffuse)));
            terms.push((TermKind::Specular(light), mean(|point| point.specular)));
        }
        let shining = terms.into_iter().filter(|(_, value)| *value != Vec3::ZERO);
        shining.map(|(kind, value)| Term { kind, value }).collect()
    }
}
