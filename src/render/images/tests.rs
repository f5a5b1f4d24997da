//! The shader's look-up, against values worked out by hand.

use glam::{Vec2, Vec4};

use super::*;
use crate::gpu::Table;
use crate::render::shaders::{Flag, Variant};

const KERNEL: &str = "
    import package::images::image_lookup;
    struct Query { image: vec3u, how: u32, uv: vec2f, step: vec2f }
    @group(0) @binding(10) var<storage, read> queries: array<Query>;
    @group(0) @binding(11) var<storage, read_write> found: array<vec4f>;
    @compute @workgroup_size(1) fn main(@builtin(workgroup_id) id: vec3u) {
        let q = queries[id.x];
        found[id.x] = image_lookup(q.image, q.how, q.uv, mat2x2f(q.step, vec2f(0.0)));
    }";

/// An image whose red is a function of the column and of the row from the bottom.
fn reds([width, height]: [u32; 2], red: impl Fn(u32, u32) -> u8) -> Arc<Image> {
    let texel = |i: u32| [red(i % width, height - 1 - i / width), 0, 0, 255];
    let texels = (0..width * height).map(texel).collect();
    Arc::new(Image { name: String::new(), size: [width, height], texels })
}

/// Each case is an image, its sampler, a place, the footprint's width in u, and the red byte there.
#[track_caller]
fn assert_reds(images: &[Arc<Image>], cases: &[(ImageId, Sampler, [f32; 2], f32, f32)]) {
    let gpu = Gpu::shared();
    let is_srgb = |image| cases.iter().any(|case| case.0 == image && case.1.srgb);
    let atlas = Atlas::new(gpu, images, true, &is_srgb).unwrap();
    let chosen = Filtering { filter: TextureFilter::Trilinear, mipmaps: true };
    let query = |&(image, sampler, [u, v], step, _): &(_, _, [f32; 2], f32, _)| {
        let [first, width, height] = atlas.directory.handle(image, 0);
        [[first, width, height, sampler_bits(sampler, chosen)], [u, v, step, 0.0].map(f32::to_bits)]
    };
    let queries = Vec::from_iter(cases.iter().map(query));
    let queries = gpu.upload("queries", &queries, wgpu::BufferUsages::STORAGE);
    let found = gpu.storage("found", 16 * cases.len() as u64);
    let pages = Table::texels(gpu, "pages", &atlas.directory.pages).unwrap();
    let mut bindings = Vec::from(atlas.bindings().map(|(_, name, binding)| (name, binding)));
    bindings.push(("shading", pages.binding()));
    bindings.extend([("queries", Binding::Buffer(&queries)), ("found", Binding::Buffer(&found))]);
    let variant = Variant::new("test").generate("test", KERNEL.into()).with(Flag::Mipmaps, true);
    let launch = gpu.kernel(&variant).unwrap().bind(gpu, &bindings, [cases.len() as u32, 1]);
    for (case, color) in cases.iter().zip(launch.results::<[f32; 4]>(gpu, &found)) {
        let red = 255.0 * Vec4::from(color).x;
        assert!((red - case.4).abs() < 1.5, "{case:?}: {red}");
    }
}

fn sampler(wrap: Wrap, filter: TextureFilter) -> Sampler {
    Sampler { wrap: [wrap, Wrap::Repeat], filter: Some(filter), srgb: false }
}

#[test]
fn each_sampler_wraps_and_filters_one_image_in_its_own_way() {
    use {TextureFilter::*, Wrap::*};
    let images = [reds([3, 3], |_, _| 255), reds([2, 2], |x, y| (200 * x + 40 * y) as u8)];
    let case = |wrap, filter, uv, red| (1, sampler(wrap, filter), uv, 0.0, red);
    let cases = [
        case(Repeat, Nearest, [0.49, 0.51], 40.0),
        case(Repeat, Nearest, [1.25, -0.75], 0.0),
        case(Clamp, Nearest, [1.25, 0.25], 200.0),
        case(Mirror, Nearest, [1.75, 0.25], 0.0),
        case(Repeat, Bilinear, [0.5, 0.5], 120.0),
        case(Repeat, Bilinear, [0.125, 0.0], 50.0 + 20.0),
        case(Clamp, Bilinear, [0.125, 0.0], 20.0),
        case(Mirror, Bilinear, [1.375, 0.25], 150.0),
    ];
    assert_reds(&images, &cases);
}

#[test]
fn a_blend_crosses_the_seams_between_pages_and_layers() {
    // Twenty whole pages do not fit in one layer.
    let size = [5 * PAGE_SIDE + 7, 4 * PAGE_SIDE];
    let level = |x: u32, y: u32| (x / PAGE_SIDE * 40 + y / PAGE_SIDE * 10) as u8;
    let at = |x: u32, y: u32| Vec2::new(x as f32, y as f32) / Vec2::from(size.map(|n| n as f32));
    let case = |x, y, red| {
        let uv = at(x * PAGE_SIDE, y * PAGE_SIDE).into();
        (0, sampler(Wrap::Repeat, TextureFilter::Bilinear), uv, 0.0, red)
    };
    let cases = [case(1, 1, 25.0), case(5, 3, 205.0), case(4, 3, 165.0), case(0, 0, 115.0)];
    assert_reds(&[reds(size, level)], &cases);
}

#[test]
fn a_colour_image_is_decoded_before_it_is_filtered() {
    let stripes = || reds([2, 1], |x, _| 255 * x as u8);
    let colors = Sampler { srgb: true, ..Sampler::default() };
    // Black and white make half the light, between two texels and in the coarser level alike.
    let cases = [0.0, 0.75, 1.0].map(|footprint| (0, colors, [0.5, 0.5], footprint, 127.5));
    assert_reds(&[stripes()], &cases);
    // The middle code is 21.6% of white.
    assert_reds(&[reds([1, 1], |_, _| 128)], &[(0, colors, [0.5, 0.5], 0.0, 55.0)]);
}
