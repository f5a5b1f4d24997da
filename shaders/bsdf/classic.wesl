// The closures that a material's classic terms become: a Lambert lobe, a mirror and glass.

import package::bsdf::closure::Closure;
import package::bsdf::microfacet::is_smooth;
import package::bsdf::specular::compensation;
import package::host::{COMPENSATED, CONDUCTOR, DIELECTRIC, LAMBERT, METALLIC_ROUGHNESS, SCHLICK, SCHLICK_FRESNEL};
import package::math::largest;
import package::scattering::{grazing_loss, grazing_reflectance};
import package::trace::interaction::SurfaceInteraction;

struct ClassicClosures {
    diffuse: Closure,
    mirror: Closure,
    glass: Closure,
    // The chance that a sample takes each of the three.
    pmf: vec3f,
}

// `cosine` is the viewer's, and `outside` is the index of refraction of what the surface lies in.
fn classic_closures(interaction: SurfaceInteraction, cosine: f32, outside: f32) -> ClassicClosures {
    let s = interaction.surface;
    var diffuse = max(s.diffuse, vec3f(0.0));
    var mirror = max(s.mirror, vec3f(0.0));
    var glass = max(s.transmission, vec3f(0.0));
    var c: ClassicClosures;
    c.diffuse.traits = LAMBERT;
    c.diffuse.parameter = s.translucency;
    // The traits are constants, so each lobe is compiled with its own code alone.
    @if(schlick) const FRESNEL = SCHLICK_FRESNEL;
    @if(!schlick) const FRESNEL = 0u;
    c.mirror.traits = CONDUCTOR | COMPENSATED | FRESNEL;
    c.mirror.reflectance = vec3f(1.0);
    c.mirror.body = vec3f(1.0);
    c.glass.traits = DIELECTRIC | COMPENSATED;
    c.glass.eta = select(outside / s.ior, s.ior / outside, interaction.front);
    c.glass.reflectance = vec3f(1.0);
    c.glass.body = vec3f(1.0);
    @if(roughness) {
        c.mirror.alpha = vec2f(s.roughness * s.roughness);
        c.glass.alpha = select(c.mirror.alpha, vec2f(0.0), abs(c.glass.eta - 1.0) < 1e-3);
    }
    // The glass lobe of a solid reflects by itself, so it takes over its part of the mirror.
    @if(metallic_roughness && transmission)
    if (s.flags & METALLIC_ROUGHNESS) != 0u && s.ior != 1.0 {
        let part = (1.0 - s.metalness) * largest(glass) / max(largest(glass) + largest(diffuse), 1e-20);
        glass /= max(1.0 - part * largest(mirror), 1e-3);
        mirror *= 1.0 - part;
    }
    @if(glossy_highlights)
    if largest(mirror) <= 0.0 {
        mirror = max(s.highlight, vec3f(0.0)) * 2.0 / (s.shininess + 2.0);
        // The width of Phong's lobe, which is Blinn's with four times the exponent.
        c.mirror.alpha = vec2f(inverseSqrt(2.0 * s.shininess + 1.0));
    }
    // The ambient term is found by Lambert's lobe, so that needs samples even if it is black.
    var ambient = 0.0;
    @if(ambient && !environment) {
        ambient = min(largest(s.ambient), 1.0);
    }
    @if(transmission && !shade_exits)
    if !interaction.front && largest(glass) > 0.0 {
        diffuse = vec3f(0.0);
        mirror = vec3f(0.0);
        glass = vec3f(1.0);
        ambient = 0.0;
    }
    let scale = 1.0 / max(largest(diffuse + mirror + glass), 1.0);
    c.diffuse.weight = diffuse * scale;
    c.mirror.weight = mirror * scale;
    c.glass.weight = glass * scale;
    let strengths = vec3f(max(largest(c.diffuse.weight), ambient), largest(c.mirror.weight), largest(c.glass.weight));
    c.pmf = strengths / max(strengths.x + strengths.y + strengths.z, 1e-20);
    // The terms hold Schlick's approximation at the viewer's angle. To be reciprocal, Lambert's lobe
    // needs it at the light's angle too, and a rough mirror needs it at the facet's instead.
    @if(schlick && mirrors)
    if (s.flags & SCHLICK) != 0u && largest(s.mirror) > 0.0 {
        c.diffuse.grazing_loss = grazing_loss(interaction.head_on.mirror, s.roughness);
        if !is_smooth(c.mirror) {
            c.mirror.reflectance = interaction.head_on.mirror;
            c.mirror.body = grazing_reflectance(interaction.head_on.mirror, 0.0);
            c.mirror.weight = vec3f(interaction.opacity * largest(c.mirror.weight) / largest(s.mirror));
        }
    }
    if !is_smooth(c.mirror) {
        c.mirror.weight *= compensation(c.mirror, cosine);
    }
    return c;
}
