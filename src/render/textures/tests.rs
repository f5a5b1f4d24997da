//! Holds the GPU's two ways of running a graph to the host's evaluator, node by node.

use std::collections::HashSet;
use std::mem::discriminant;
use std::sync::Arc;

use glam::{DQuat, Vec3, Vec4};

use super::*;
use crate::formats;
use crate::gpu::{Binding, Gpu};
use crate::render::Settings;
use crate::render::gpu_scene::GpuScene;
use crate::scene::texture::{Axes, Context, Noise, Pattern, Sampler, Sketch, Type, Value};
use crate::scene::{Image, ImageId, ImageMap, Texture, TextureFilter, Wrap};

const POINTS: usize = 16;

/// Gives the diffuse term of each material at each point.
const KERNEL: &str = "
    import package::material::{finish_surface, load_surface};
    import package::surface::ShadingPoint;
    @group(0) @binding(10) var<storage, read> points: array<vec4f>;
    @group(0) @binding(11) var<storage, read_write> found: array<vec4f>;
    @compute @workgroup_size(16) fn main(@builtin(global_invocation_id) id: vec3u) {
        var site: ShadingPoint;
        site.point = points[id.x].xyz;
        let surface = finish_surface(load_surface(id.y, vec3f(0.0, 0.0, 1.0)), id.y, site);
        found[id.y * 16u + id.x] = vec4f(surface.diffuse, 0.0);
    }";

fn space() -> DAffine3 {
    let turn = DQuat::from_rotation_y(0.4);
    DAffine3::from_scale_rotation_translation(DVec3::new(1.5, 0.7, -1.1), turn, DVec3::X)
}

struct At<'a>(DVec3, &'a Image);

impl Context for At<'_> {
    fn input(&self, input: Input) -> DVec3 {
        match input {
            Input::Point(_) => space().transform_point3(self.0),
            Input::Row { row, .. } => space().matrix3.row(row.into()),
            _ => unreachable!(),
        }
    }

    fn image(&self, _: ImageId) -> &Image {
        self.1
    }
}

/// Formulas that between them have every kind of node that the GPU runs.
fn formulas() -> Vec<Value> {
    let p = Value::from(Input::Point(0));
    let q = Value::join(p.z(), p.x() * 0.5, 0.25);
    let sampler =
        |wrap, filter, srgb| Sampler { wrap: [wrap, Wrap::Repeat], filter: Some(filter), srgb };
    let stops =
        [(-1.0, Vec3::X), (0.0, Vec3::Y), (0.0, Vec3::Z), (1.5, Vec3::ONE), (2.0, Vec3::ZERO)];
    let noise = |basis| Noise::new(basis, 3);
    // Each side is costly enough to be skipped, and one holds a choice of its own.
    let [outer, inner] = [p.x().saturate(), p.y().less(0.0)];
    let sides = [p.sin().sin().sin(), inner.select(p.ln().sin() * 2.0, q.exp().sin())];
    vec![
        (&p + &q) * &q - &p / (q.abs() + 1.0),
        p.min(&q) + 2.0 * p.max(&q) + 4.0 * p.less(&q),
        p.mix(&q, p.fract()) + p.floor() + p.sqrt(),
        p.pow(3.0) + p.abs().pow(q.x()) + p.x().ln(),
        p.cross(&q).unit() * p.dot(&q) + p.largest(),
        Value::join(p.angle(), p.y().sin_turns(), p.cell_noise()),
        p.transformed(space()),
        Axes::of(0).normal_in(&q) + Axes::of(0).direction_out(&p),
        sides[0].mix(&sides[1], outer),
        noise(NoiseBasis::Hashed).vector(&p),
        noise(NoiseBasis::Hashed).sum(&p, Type::Scalar, true, 0.2),
        noise(NoiseBasis::ShuffledTable).vector(&p),
        noise(NoiseBasis::Drand48Table).level(&p),
        // These share their noise with others, from within choices and with values that outlive it.
        inner.select(
            noise(NoiseBasis::Hashed).vector(&(&p * 2.0)) * &q,
            noise(NoiseBasis::Hashed).signed(&q),
        ),
        noise(NoiseBasis::Hashed).signed(&(noise(NoiseBasis::Hashed).vector(&q) + &p)) * p.sin(),
        q.image(0, sampler(Wrap::Repeat, TextureFilter::Bilinear, true)),
        p.distances(2.0),
        p.nearest_point(1.5),
        Value::node(Op::EscapeTime, [&p * 0.3, &q * 0.3, 5.0.into()], Vec::new()),
        p.x().ramp(&stops),
        p.image(0, sampler(Wrap::Mirror, TextureFilter::Bilinear, true)),
        p.image_alpha(0, sampler(Wrap::Clamp, TextureFilter::Nearest, false)),
        // The same structure as the first of these, with other numbers.
        p.x().ramp(&stops[1..]),
    ]
}

fn scene_of(materials: Vec<Material>) -> Scene {
    let loaded = formats::load_bytes("a.scene".as_ref(), b"sphere 0 0 0 1", &Default::default());
    let mut scene = loaded.unwrap().scene;
    let texels = (0..6).map(|i| [40 * i, 200 - 30 * i, 90, 50 * i]).collect();
    scene.images = vec![Arc::new(Image { name: String::new(), size: [3, 2], texels })];
    scene.look.materials = Arc::new(materials);
    scene
}

fn assert_agrees_with_the_host(budget: u32, bakes_numbers: bool) {
    let material = |value| {
        let pattern = Pattern::new("", Sketch::Solid, [(Term::Diffuse, value)]);
        Material {
            textures: vec![Procedural::new(pattern, [space()]).into()],
            ..Material::default()
        }
    };
    let (gpu, scene) =
        (Gpu::shared(), Arc::new(scene_of(formulas().into_iter().map(material).collect())));
    let mut gpu_scene = GpuScene::new(gpu, scene.clone()).unwrap();
    (gpu_scene.texturing.budget, gpu_scene.texturing.bakes_numbers) = (budget, bakes_numbers);
    gpu_scene.update(gpu, &Settings::for_scene(&scene)).unwrap();

    let spread =
        |index| (Vec3::new(0.819_172_5, 0.671_043_6, 0.549_700_5) * index as f32 + 0.31).fract();
    let points: [Vec4; POINTS] =
        std::array::from_fn(|index| (4.0 * spread(index) - 2.0).extend(0.0));
    let materials = &scene.look.materials;
    let given = gpu.upload("points", &points, wgpu::BufferUsages::STORAGE);
    let found = gpu.storage("found", (16 * POINTS * materials.len()) as u64);
    let mut bindings = gpu_scene.bindings();
    bindings.extend([("points", Binding::Buffer(&given)), ("found", Binding::Buffer(&found))]);
    let kernel = gpu.kernel(&gpu_scene.variant("test").generate("test", KERNEL.into())).unwrap();
    let found =
        kernel.bind(gpu, &bindings, [1, materials.len() as u32]).results::<[f32; 4]>(gpu, &found);
    for (index, (material, found)) in materials.iter().zip(found.chunks(POINTS)).enumerate() {
        let graph = &material.textures[0].procedural().unwrap().pattern.graph;
        // A hardware sampler has only 8 bits for its weights.
        let tolerance = if graph.images().next().is_some() { 1e-2 } else { 2e-3 };
        for (point, found) in points.iter().zip(found) {
            let expected =
                graph.evaluate(&At(point.truncate().into(), &scene.images[0]))[0].as_vec3();
            let agrees = Vec3::from_slice(found)
                .abs_diff_eq(expected, tolerance * expected.length().max(1.0));
            assert!(agrees, "formula {index} at {point}: {found:?}, and {expected} on the host");
        }
    }
}

#[test]
fn the_formulas_have_every_kind_of_node() {
    let graph = Graph::new(formulas().into_iter().map(|value| (Term::Diffuse, value)));
    let kinds: HashSet<_> = graph.nodes.iter().map(|node| discriminant(&node.op)).collect();
    // serde's refusal of an unknown variant lists the known ones. Only `Callback` is the host's alone.
    let listing = serde_json::from_str::<Op>("\"?\"").unwrap_err().to_string();
    assert_eq!(kinds.len() + 1, listing.matches('`').count() / 2 - 1, "{listing}");
    assert!(graph.steps.iter().any(|step| matches!(step, texture::Step::Skip { .. })));
}

#[test]
fn compiled_graphs_agree_with_the_host() {
    assert_agrees_with_the_host(u32::MAX, true);
}

#[test]
fn interpreted_graphs_agree_with_the_host() {
    assert_agrees_with_the_host(0, true);
}

#[test]
fn a_mixture_of_both_with_no_numbers_in_the_code_agrees_with_the_host() {
    assert_agrees_with_the_host(400, false);
}

#[test]
fn in_the_window_an_edit_of_a_textures_numbers_leaves_the_shader_as_it_is() {
    let mut gpu = Gpu::shared().clone();
    gpu.interactive = true;
    let material = |number: f32| {
        let decal =
            Texture::Decal { map: ImageMap::new(0, glam::Vec2::splat(number)), blend: number };
        let spots = Noise::new(NoiseBasis::Hashed, (5.0 * number) as u32 + 1)
            .level(&Input::Point(0).into());
        let pattern =
            Pattern::new("", Sketch::Solid, [(Term::Color, spots * Value::parameter(number))]);
        Material {
            textures: vec![decal, Procedural::new(pattern, [space()]).into()],
            ..Material::default()
        }
    };
    let scene = Arc::new(scene_of(vec![material(1.0)]));
    let (mut settings, mut gpu_scene) =
        (Settings::for_scene(&scene), GpuScene::new(&gpu, scene).unwrap());
    let variants = [1.0, 0.4, 0.0].map(|number| {
        settings.look.materials = Arc::new(vec![material(number)]);
        gpu_scene.update(&gpu, &settings).unwrap();
        gpu_scene.variant("kernels/accumulate")
    });
    assert!(
        variants[0].flags.has(Flag::Textures) && variants.iter().all(|own| *own == variants[0])
    );
}
