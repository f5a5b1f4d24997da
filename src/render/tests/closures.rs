//! The laws of every physical closure: it is reciprocal, it makes no light, and it is sampled by
//! the density that it claims.

use std::f32::consts::TAU;
use std::sync::LazyLock;

use glam::Vec2;

use super::*;
use crate::gpu::Binding;
use crate::scene::closure::{Closure, Distribution, Fresnel, Lobe, Microfacets, ThinFilm};
use crate::scene::{Medium, Phase, Principled, Scattering};

/// Samples for each material and viewer.
const SAMPLES: usize = 1 << 14;
/// Bands of equal area about the normal, and sectors in each.
const BINS: [usize; 2] = [16, 32];
/// The cosines of the viewers. One is behind the surface.
const VIEWERS: [f32; 4] = [0.95, 0.6, 0.2, -0.7];
const LIGHTS: [[f32; 3]; 4] =
    [[-0.64, -0.48, 0.6], [0.0, 0.6, 0.8], [-0.48, -0.36, -0.8], [-0.64, -0.48, -0.6]];

/// Each material is on a square of its own, in the plane z = 0. A view is the direction to the
/// viewer and the square's x, and the lights follow the views. A lane draws one sample, and integrates the density over one strip
/// of a bin. In a medium, the frame's z is the viewer's direction.
const KERNEL: &str = "
import package::bsdf::list::closure_index;
import package::lane::take_slot;
import package::math::{FAR, PI, on_sphere};
import package::sampler::{fractions, hash4};
import package::trace::bsdf::{Bsdf, bsdf_eval, bsdf_pdf, bsdf_sample, make_bsdf};
import package::trace::bvh::intersect;
import package::trace::interaction::surface_interaction;

@group(0) @binding(18) var<storage, read_write> results: array<array<vec4f, 6>>;
@group(0) @binding(19) var<storage, read_write> views: array<vec4f>;

fn bsdf_seen_from(wo: vec3f, x: f32) -> Bsdf {
    let origin = vec3f(x, 0.1, 0.0) + wo;
    var interaction = surface_interaction(origin, -wo, intersect(origin, -wo, FAR, false));
    if closure_index(interaction.material).count == 0u && closure_index(interaction.material).interior != 0u {
        interaction.medium = closure_index(interaction.material).interior;
        interaction.normal = wo;
        interaction.surface.normal = wo;
    }
    interaction.tangent = vec3f(1.0, 0.0, 0.0);
    return make_bsdf(interaction, wo, 1.0);
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
    take_slot(id.x % 64u);
    let view = views[id.y];
    let bsdf = bsdf_seen_from(view.xyz, view.w);
    let drawn = bsdf_sample(bsdf, fractions(hash4(vec4u(id, 1u))).xyz);
    var mass = 0.0;
    for (var i = 0u; i < 16u; i++) {
        let within = (vec2f(f32(id.x % 32u), f32(i)) + 0.5) / vec2f(32.0, 16.0);
        let bin = vec2f(f32(id.x / 1024u), f32(id.x / 32u % 32u));
        mass += bsdf_pdf(bsdf, on_sphere((bin + within) / vec2f(16.0, 32.0))) * 4.0 * PI / (16.0 * 16384.0);
    }
    results[id.y * 16384u + id.x] = array(
        vec4f(drawn.direction, drawn.pdf),
        vec4f(drawn.weight, mass),
        vec4f(bsdf_eval(bsdf, drawn.direction), bsdf_pdf(bsdf, drawn.direction)),
        vec4f(bsdf_eval(bsdf_seen_from(drawn.direction, view.w), view.xyz), drawn.eta),
        vec4f(bsdf.transparency, 0.0),
        vec4f(bsdf_eval(bsdf, views[4u + id.x % 4u].xyz), 0.0),
    );
}";

#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
struct Drawn {
    direction: Vec3,
    pdf: f32,
    weight: Vec3,
    /// The integral of the density over this lane's strip.
    mass: f32,
    value: Vec3,
    claimed_pdf: f32,
    /// With the viewer and the light exchanged.
    reversed: Vec3,
    eta: f32,
    transparency: Vec3,
    padding: f32,
    /// The value for one of [`LIGHTS`], which the lanes take by turns.
    probed: Vec3,
    padding_at_end: f32,
}

struct Subject {
    name: &'static str,
    material: Material,
    /// The least and the most of the light that it may return to a viewer in front of it.
    albedo: [f32; 2],
}

const LOSSLESS: [f32; 2] = [0.98, 1.02];
const LOSSY: [f32; 2] = [0.5, 1.01];

fn subjects() -> Vec<Subject> {
    use Distribution::{Beckmann, Berry, Ggx};
    let round = |kind, alpha| Microfacets::with_alphas(kind, Vec2::splat(alpha));
    let brushed =
        |kind| Microfacets { rotation: 0.5, ..Microfacets::with_alphas(kind, Vec2::new(0.2, 0.5)) };
    let white = || Fresnel::Schlick(1.0.into());
    let gold = Fresnel::Exact {
        eta: Vec3::new(0.14, 0.37, 1.44).into(),
        k: Vec3::new(3.98, 2.39, 1.6).into(),
    };
    let metal = |facets, fresnel| Lobe::Conductor { facets, fresnel, film: None };
    let (reflectance, transmittance) = (|| 1.0.into(), || 1.0.into());
    let glass = |facets| Lobe::Dielectric {
        facets,
        ior: 1.5,
        outside: None,
        reflectance: reflectance(),
        transmittance: transmittance(),
    };
    let sheet = |facets| Lobe::Sheet {
        facets,
        ior: 1.5,
        reflectance: reflectance(),
        transmittance: transmittance(),
    };
    let plastic = |facets| Lobe::Plastic {
        facets,
        ior: 1.5,
        albedo: Vec3::new(1.0, 0.5, 0.1).into(),
        reflectance: reflectance(),
        saturates: true,
    };
    let coat = |facets, film| Lobe::Coat { facets, fresnel: Fresnel::dielectric(1.5), film };
    let film = Some(ThinFilm { thickness: 300.0.into(), ior: 1.8 });
    let compensated = Microfacets { compensated: true, ..round(Ggx, 0.6) };
    let sheen = Lobe::Sheen { roughness: 0.6.into() };
    let lobes = [
        ("diffuse", vec![Lobe::Diffuse], LOSSLESS),
        ("translucent", vec![Lobe::Translucent], LOSSLESS),
        ("Burley", vec![Lobe::Burley { roughness: 0.2.into(), flatness: 0.0 }], LOSSY),
        ("rim", vec![Lobe::Rim], [0.0, 0.2]),
        ("mirror", vec![metal(Microfacets::smooth(), white())], LOSSLESS),
        ("compensated metal", vec![metal(compensated, white())], LOSSLESS),
        ("GGX gold", vec![metal(round(Ggx, 0.3), gold.clone())], LOSSY),
        ("Beckmann gold", vec![metal(round(Beckmann, 0.3), gold)], LOSSY),
        ("brushed GGX", vec![metal(brushed(Ggx), white())], LOSSY),
        ("brushed Beckmann", vec![metal(brushed(Beckmann), white())], LOSSY),
        ("Berry", vec![metal(round(Berry, 0.3), Fresnel::Schlick(0.04.into()))], [0.01, 0.3]),
        ("glass", vec![glass(Microfacets::smooth())], LOSSLESS),
        ("GGX glass", vec![glass(round(Ggx, 0.4))], LOSSY),
        ("brushed Beckmann glass", vec![glass(brushed(Beckmann))], LOSSY),
        ("sheet", vec![sheet(Microfacets::smooth())], LOSSLESS),
        ("frosted sheet", vec![sheet(round(Ggx, 0.3))], LOSSY),
        ("plastic", vec![plastic(Microfacets::smooth())], LOSSLESS),
        ("GGX plastic", vec![plastic(round(Ggx, 0.3))], LOSSY),
        ("Beckmann plastic", vec![plastic(round(Beckmann, 0.3))], LOSSY),
        ("clear coat", vec![coat(Microfacets::smooth(), None), Lobe::Diffuse], [0.9, 1.02]),
        ("rough coat", vec![coat(round(Ggx, 0.25), None), Lobe::Diffuse], [0.85, 1.02]),
        ("iridescence", vec![coat(round(Ggx, 0.25), film), Lobe::Diffuse], [0.75, 1.02]),
        ("sheen", vec![sheen, Lobe::Diffuse], [0.8, 1.02]),
    ];
    let plain = Material::default;
    let listed = |name, closures, albedo| Subject {
        name,
        material: plain().with_closures(closures),
        albedo,
    };
    let whole = |lobes: Vec<Lobe>| Vec::from_iter(lobes.into_iter().map(|l| Closure::new(l, 1.0)));
    let mut all =
        Vec::from_iter(lobes.map(|(name, lobes, albedo)| listed(name, whole(lobes), albedo)));
    let blend = Closure::mix(
        whole(vec![Lobe::Diffuse]),
        whole(vec![metal(Microfacets::smooth(), white())]),
        &0.3.into(),
    );
    all.push(listed(
        "mask",
        Closure::mix(whole(vec![Lobe::Transparent]), blend, &0.6.into()),
        LOSSLESS,
    ));
    let principled = Principled {
        base_color: Vec3::new(0.7, 0.4, 0.1).into(),
        specular_tint: 0.5.into(),
        sheen_tint: 0.5.into(),
        flatness: 0.3,
        roughness: 0.6.into(),
        anisotropic: 0.5,
        metallic: 0.2.into(),
        specular_transmission: 0.4.into(),
        sheen: 0.5.into(),
        clearcoat: 1.0.into(),
        ..Principled::default()
    };
    all.push(listed("principled", principled.closures(), [0.4, 1.0]));

    let mut classic = |name, albedo, material| all.push(Subject { name, material, albedo });
    let (half, roughness) = (Vec3::splat(0.5), 0.65);
    classic("classic", LOSSLESS, Material { diffuse: half, mirror: half, roughness, ..plain() });
    let frosted = Material { diffuse: Vec3::ZERO, transmission: Vec3::ONE, ior: 1.5, ..plain() };
    classic("classic glass", LOSSY, Material { roughness, ..frosted });
    let scattering = Scattering::MetallicRoughness;
    let physical = Material { scattering, mirror: Vec3::splat(0.04), roughness: 0.5, ..plain() };
    classic("metallic-roughness dielectric", [0.95, 1.02], physical.clone());
    classic("metallic-roughness metal", LOSSLESS, Material { metalness: 1.0, ..physical });
    for (name, phase) in [("Rayleigh", Phase::Rayleigh), ("forwards", Phase::HenyeyGreenstein(0.6))]
    {
        let interior = Some(Medium { phase, ..Medium::even(Vec3::ONE, Vec3::ONE) });
        classic(name, LOSSLESS, Material { interior, ..plain() });
    }
    all
}

fn viewer(cosine: f32) -> Vec3 {
    (Vec2::new(0.8, 0.6) * (1.0 - cosine * cosine).sqrt()).extend(cosine)
}

/// Calls `check` with the samples of each subject for each viewer.
fn for_each_view(check: impl Fn(&Subject, Vec3, &[Drawn])) {
    static DRAWN: LazyLock<Vec<Drawn>> = LazyLock::new(|| {
        let subjects = subjects();
        let square = |i: usize| {
            let (left, right) = (10 * i, 10 * i + 2);
            format!("diffuse 1 1 1 {i} poly3 4 {left} -1 0 {right} -1 0 {right} 1 0 {left} 1 0\n")
        };
        let text: String = (0..subjects.len()).map(square).collect();
        let shot = Shot::new(&text, Mode::Path)
            .with_materials(|m| *m = subjects[m.diffuse.x.round() as usize].material.clone());
        let mut renderer = shot.renderer();
        let context = renderer.context().unwrap().0;
        let gpu = context.gpu;
        let kernel = gpu.kernel(&context.variant("test").generate("test", KERNEL.into())).unwrap();
        let results = gpu.storage("results", (size_of::<Drawn>() * SAMPLES * VIEWERS.len()) as u64);
        let views = gpu.storage("views", 8 * size_of::<Vec4>() as u64);
        let bindings = [("results", Binding::Buffer(&results)), ("views", Binding::Buffer(&views))];
        let draw = |i: usize| {
            let directions = [VIEWERS.map(viewer), LIGHTS.map(Vec3::from)].concat();
            let x = 10.0 * i as f32 + 1.0;
            gpu.write(&views, &Vec::from_iter(directions.iter().map(|d| d.extend(x))));
            let groups = [SAMPLES as u32 / 64, VIEWERS.len() as u32];
            context.bind(&kernel, &bindings, groups).results::<Drawn>(gpu, &results)
        };
        (0..subjects.len()).flat_map(draw).collect()
    });
    let mut views = DRAWN.chunks(SAMPLES);
    for subject in subjects() {
        for cosine in VIEWERS {
            check(&subject, viewer(cosine), views.next().unwrap());
        }
    }
}

/// The samples that are neither wasted nor perfectly sharp.
fn spread(drawn: &[Drawn]) -> impl Iterator<Item = &Drawn> {
    drawn.iter().filter(|one| one.pdf > 0.0 && one.weight != Vec3::ZERO)
}

#[test]
fn every_closure_is_reciprocal() {
    for_each_view(|Subject { name, material, .. }, wo, drawn| {
        for one in spread(drawn).filter(|one| one.direction.z.abs() > 0.05).take(500) {
            // A phase function has no cosine. Refraction spreads radiance by the index's square.
            let cosines = if material.interior.is_some() { 1.0 } else { one.direction.z / wo.z };
            let expected = one.reversed * cosines.abs() * one.eta * one.eta;
            let tolerance = 0.01 * expected.max_element() + 1e-4;
            let (found, wi) = (one.value, one.direction);
            assert!(found.abs_diff_eq(expected, tolerance), "{name} {wo} {wi}: {found} {expected}");
        }
    });
}

#[test]
fn no_closure_makes_light_and_the_lossless_ones_keep_it_all() {
    for_each_view(|Subject { name, albedo: [least, most], .. }, wo, drawn| {
        let mean = drawn.iter().map(|one| one.weight.as_dvec3()).sum::<DVec3>() / SAMPLES as f64;
        let albedo = (mean.as_vec3() + drawn[0].transparency).max_element();
        assert!(albedo <= *most && (albedo >= *least || wo.z < 0.0), "{name} {wo}: {albedo}");
    });
}

#[test]
fn a_samples_weight_is_its_value_over_its_density() {
    for_each_view(|Subject { name, .. }, wo, drawn| {
        for one in spread(drawn).take(500) {
            assert!((one.pdf / one.claimed_pdf - 1.0).abs() < 0.01, "{name} {wo}");
            assert!(one.weight.abs_diff_eq(one.value / one.pdf, 0.02), "{name} {wo}");
        }
    });
}

/// Pearson's chi-squared test, with the bins that expect few samples pooled.
#[test]
fn every_closure_is_sampled_by_its_density() {
    for_each_view(|Subject { name, .. }, wo, drawn| {
        let mut counts = [0.0; BINS[0] * BINS[1]];
        for Drawn { direction, .. } in spread(drawn) {
            let turns = direction.y.atan2(direction.x).rem_euclid(TAU) / TAU;
            let [band, sector] = [((1.0 - direction.z) / 2.0, BINS[0]), (turns, BINS[1])]
                .map(|(place, bins)| ((place * bins as f32) as usize).min(bins - 1));
            counts[band * BINS[1] + sector] += 1.0;
        }
        let masses = drawn.chunks(SAMPLES / counts.len());
        let expected =
            masses.map(|bin| bin.iter().map(|one| one.mass).sum::<f32>() * SAMPLES as f32);
        let (mut cells, few): (Vec<_>, Vec<_>) =
            expected.zip(counts).partition(|cell| cell.0 >= 5.0);
        cells.push(few.iter().fold((5.0, 5.0), |sum, cell| (sum.0 + cell.0, sum.1 + cell.1)));
        let statistic: f32 = cells.iter().map(|(due, found)| (found - due).powi(2) / due).sum();
        // Five standard deviations over the mean, which chance alone all but never reaches.
        let freedom = cells.len() as f32;
        let limit = freedom + 5.0 * (2.0 * freedom).sqrt();
        assert!(statistic < limit, "{name} {wo}: {statistic} with {freedom} degrees of freedom");
    });
}

/// The values are those that Mitsuba 3.9 returns, without its factor of 1 / eta² for refraction.
#[test]
fn closures_have_the_values_that_another_renderer_gives_them() {
    let known = [
        ("Beckmann gold", 0.6, 0, [1.422, 1.185, 0.5146]),
        ("brushed GGX", 0.6, 0, [1.277, 1.277, 1.277]),
        ("brushed GGX", 0.2, 1, [0.01626, 0.01626, 0.01626]),
        ("GGX glass", 0.6, 0, [0.04701, 0.04701, 0.04701]),
        ("GGX glass", 0.2, 1, [0.003091, 0.003091, 0.003091]),
        ("GGX glass", 0.6, 2, [8.664, 8.664, 8.664]),
        ("GGX glass", -0.7, 3, [0.6122, 0.6122, 0.6122]),
        ("plastic", 0.6, 0, [0.1842, 0.05294, 0.0079]),
        ("plastic", 0.2, 1, [0.1774, 0.05098, 0.007608]),
        ("GGX plastic", 0.6, 0, [0.2082, 0.1325, 0.09549]),
        ("GGX plastic", 0.2, 1, [0.1422, 0.05387, 0.01071]),
        ("Beckmann plastic", 0.6, 0, [0.2498, 0.1446, 0.1028]),
        ("Beckmann plastic", 0.2, 1, [0.1794, 0.05736, 0.008903]),
        ("principled", 0.6, 0, [0.2903, 0.1993, 0.1084]),
        ("principled", 0.2, 1, [0.1034, 0.05956, 0.01575]),
        ("principled", 0.6, 2, [2.647, 2.001, 1.001]),
        ("principled", -0.7, 3, [0.2365, 0.2365, 0.2365]),
    ];
    for_each_view(|subject, wo, drawn| {
        for (name, cosine, light, value) in known {
            let (found, expected) = (drawn[light].probed, Vec3::from(value));
            let is_near = found.abs_diff_eq(expected, 0.02 * expected.max_element());
            assert!(
                is_near || (name, cosine) != (subject.name, wo.z),
                "{name} {wo} {light}: {found}"
            );
        }
    });
}
