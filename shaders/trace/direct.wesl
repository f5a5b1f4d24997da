// Next-event estimation at a path's vertex. The format lights, the emitters and the environment
// each offer samples; one is kept in proportion to its brightness (resampled importance sampling),
// and gets the only shadow ray.

import package::environment::{environment_direction, environment_pdf, environment_radiance, sample_environment};
import package::frame::{frame, shading};
import package::host::{CASTS_FULL_SHADOW, NO_SHADOWS, read_interior_row};
import package::lights::{LightSample, incidence, lights_media, reflected_light};
import package::math::{FAR, PI, largest, unit};
import package::trace::bsdf::{Bsdf, bsdf_eval, bsdf_eval_and_pdf, is_listed};
import package::trace::emitters::{LightSampleContext, sample_emitters};
import package::trace::interaction::{SurfaceInteraction, offset_ray_origin};
import package::trace::shadow::ShadowRay;

// With more format lights than this, an evenly spaced share of them is looked at.
const MOST_CANDIDATES = 32u;

struct LightCandidate {
    direction: vec3f,
    distance: f32,
    // What it adds to the path if nothing is in the way.
    color: vec3f,
    format_light: bool,
}

struct Reservoir {
    kept: LightCandidate,
    total: f32,
    // A uniform number, which each offer uses and leaves uniform.
    u: f32,
}

// Weighted reservoir sampling.
fn consider(reservoir: ptr<function, Reservoir>, offer: LightCandidate) {
    let worth = largest(abs(offer.color));
    if worth > 0.0 {
        (*reservoir).total += worth;
        let chance = worth / (*reservoir).total;
        let u = (*reservoir).u;
        if u < chance {
            (*reservoir).kept = offer;
        }
        (*reservoir).u = min(select((u - chance) / max(1.0 - chance, 1e-9), u / chance, u < chance), 0.9999999);
    }
}

// Multiple importance sampling (MIS) by Veach's power heuristic: the weight of a sample whose pdf
// was `own`.
fn power_heuristic(own: f32, other: f32) -> f32 {
    let ratio = min(other / max(own, 1e-30), 1e18);
    return 1.0 / (1.0 + ratio * ratio);
}

// The MIS weights of light that a bounce found, and of light that was sampled here. A `bsdf_pdf`
// of 0 is a specular bounce's. Without shadows, light is gathered here alone.
fn bounce_mis_weight(bsdf_pdf: f32, light_pdf: f32) -> f32 {
    @if(shadows) let weight = power_heuristic(bsdf_pdf, light_pdf);
    @if(!shadows) let weight = 0.0;
    return select(weight, 1.0, bsdf_pdf == 0.0 || light_pdf == 0.0);
}

fn light_mis_weight(light_pdf: f32, bsdf_pdf: f32) -> f32 {
    @if(shadows) return power_heuristic(light_pdf, bsdf_pdf);
    @if(!shadows) return 1.0;
}

fn light_context(interaction: SurfaceInteraction, bsdf: Bsdf) -> LightSampleContext {
    return LightSampleContext(interaction.point, select(bsdf.axes[2], vec3f(0.0), bsdf.two_sided));
}

// `wo` points to the viewer. `scale` multiplies the radiance of emitters on the viewer's side of
// the surface: see `PathState::radiance_scale`.
fn sample_direct_light(interaction: SurfaceInteraction, bsdf: Bsdf, wo: vec3f, scale: f32, u: vec4f) -> ShadowRay {
    var reservoir: Reservoir;
    reservoir.u = u.w;
    @if(lights) {
        let stride = (frame.light_count + MOST_CANDIDATES - 1u) / MOST_CANDIDATES;
        var light = u32(u.z * f32(stride));
        // Bound: MOST_CANDIDATES.
        loop {
            let arriving = incidence(light, interaction.point, interaction.node, u.xy);
            // A limit on the light that is gathered is none on a format light.
            @if(gathering) let own_scale = 1.0;
            @if(!gathering) let own_scale = scale;
            var color = format_light_share(interaction, bsdf, arriving, wo, own_scale) * f32(stride);
            @if(media)
            if interaction.medium != 0u {
                color *= read_interior_row(shading, interaction.medium).gain * f32(lights_media(light));
            }
            consider(&reservoir, LightCandidate(arriving.shadow_direction, arriving.shadow_distance, color, true));
            light += stride;
            continuing {
                break if light >= frame.light_count;
            }
        }
    }
    @if(emitters) {
        let found = sample_emitters(light_context(interaction, bsdf), u.xyz);
        let offset = found.point - offset_ray_origin(interaction, found.point - interaction.point);
        let direction = unit(offset);
        let color = found.radiance * scale * refraction_scale(bsdf, direction) * light_share(interaction, bsdf, direction, found.pdf);
        let reach = dot(offset, direction) - 2e-6 * largest(abs(found.point));
        consider(&reservoir, LightCandidate(direction, reach, color, false));
    }
    @if(environment) {
        let place = sample_environment(u.xy);
        let direction = environment_direction(place);
        let color = environment_radiance(place) * light_share(interaction, bsdf, direction, environment_pdf(place));
        consider(&reservoir, LightCandidate(direction, FAR, color, false));
    }
    let kept = reservoir.kept;
    var shadow: ShadowRay;
    shadow.light = kept.color * (reservoir.total / max(largest(abs(kept.color)), 1e-30));
    @if(shadows && (lights || emitters || environment)) {
        shadow.wanted = reservoir.total > 0.0 && !(kept.format_light && (interaction.surface.flags & NO_SHADOWS) != 0u);
    }
    shadow.origin = offset_ray_origin(interaction, kept.direction);
    shadow.direction = kept.direction;
    shadow.distance = 0.9999 * kept.distance;
    shadow.through_glass = kept.format_light;
    return shadow;
}

// The factor by which radiance changes if it comes from `direction` through the surface.
fn refraction_scale(bsdf: Bsdf, direction: vec3f) -> f32 {
    return select(1.0, 1.0 / (bsdf.eta * bsdf.eta), dot(direction, bsdf.axes[2]) < 0.0);
}

// A bent normal must not bring light round to the surface's other side.
fn normals_agree(interaction: SurfaceInteraction, bsdf: Bsdf, direction: vec3f) -> bool {
    return dot(direction, interaction.normal) * dot(direction, bsdf.axes[2]) > 0.0;
}

// What multiplies the radiance of a light sample whose density was `pdf`.
fn light_share(interaction: SurfaceInteraction, bsdf: Bsdf, direction: vec3f, pdf: f32) -> vec3f {
    let scattered = bsdf_eval_and_pdf(bsdf, direction);
    let share = scattered.value * (light_mis_weight(pdf, scattered.pdf) / pdf);
    return select(vec3f(0.0), share, normals_agree(interaction, bsdf, direction) && pdf > 0.0);
}

// What a format light adds. Classic terms are lit by ray mode's equation, which keeps its exposure.
fn format_light_share(interaction: SurfaceInteraction, bsdf: Bsdf, arriving: LightSample, wo: vec3f, scale: f32) -> vec3f {
    var s = interaction.surface;
    @if(closures)
    if is_listed(bsdf) {
        // Where shadow rays take the light through glass unbent, it must not be refracted as well.
        let is_beyond = dot(arriving.direction, interaction.normal) < 0.0;
        let is_counted = is_beyond && largest(s.transmission) > 0.0 && (s.flags & CASTS_FULL_SHADOW) == 0u;
        // A format light's colour is its irradiance over π.
        let light = PI * arriving.color * scale * refraction_scale(bsdf, arriving.direction);
        return light * bsdf_eval(bsdf, arriving.direction) * f32(!is_counted && normals_agree(interaction, bsdf, arriving.direction));
    }
    @if(transmission && !shade_exits)
    if !interaction.front && largest(s.transmission) > 0.0 {
        s.diffuse = vec3f(0.0);
        s.highlight = vec3f(0.0);
    }
    return reflected_light(s, arriving, wo);
}
