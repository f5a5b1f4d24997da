// The leaves of a nested texture: images, and the finishes that turn pigments into terms.

import package::host::{BILINEAR, FinishRow, StepRow};
import package::images::image_lookup;
import package::layered::surface::only_transmission;
import package::math::largest;
import package::strauss::{fresnel_curve, right_angles};

struct Tint {
    color: vec3f,
    // Its filter, and its transmit.
    clear: vec2f,
}

// The terms of all the layers so far.
struct Coats {
    ambient: vec3f,
    emission: vec3f,
    diffuse: vec3f,
    phong: vec3f,
    blinn: vec3f,
    mirror: vec3f,
    transmission: vec3f,
    // The brilliance and the highlights' exponents, each times its term's size, and those sizes.
    exponents: vec3f,
    sizes: vec3f,
    // What is added to the normal.
    tilt: vec3f,
}

fn image_tint(row: StepRow, uv: vec2f) -> Tint {
    let texel = image_lookup(vec3u(row.next, vec2u(row.a.xy)), u32(row.a.w) * BILINEAR, uv, mat2x2f());
    let linear = select(pow((texel.rgb + 0.055) / 1.055, vec3f(2.4)), texel.rgb / 12.92, texel.rgb <= vec3f(0.04045));
    let color = pow(max(mix(texel.rgb, linear, row.b.x), vec3f(1e-20)), vec3f(row.b.y));
    let outside = row.a.z > 0.0 && any(floor(uv) != vec2f(0.0));
    let clear = vec2f(row.b.z * texel.a, 1.0 - texel.a * (1.0 - row.b.w));
    return Tint(select(color, vec3f(1.0), outside), select(clear, vec2f(0.0, 1.0), outside));
}

// Fresnel's equations for unpolarised light. `eta` is the index beyond over the index before.
fn dielectric_reflectance(cosine: f32, eta: f32) -> f32 {
    let g = sqrt(max(eta * eta + cosine * cosine - 1.0, 0.0));
    let across = (g - cosine) / max(g + cosine, 1e-9);
    let along = (cosine * (g + cosine) - 1.0) / max(cosine * (g - cosine) + 1.0, 1e-9);
    return saturate(0.5 * across * across * (1.0 + along * along));
}

// Adds a layer of which `share` shows. Returns the share of what is under it that shows through.
fn add_coat(coats: ptr<function, Coats>, finish: FinishRow, tint: Tint, share: vec3f, cosine: f32, eta: f32) -> vec3f {
    let cover = mix(1.0, largest(tint.color), finish.metallic.z);
    let body = share * tint.color * (1.0 - tint.clear.x * cover - tint.clear.y);
    (*coats).ambient += body * finish.ambient;
    (*coats).emission += body * finish.emission;
    (*coats).diffuse += body * finish.diffuse;
    let metal = finish.metallic.xy * (1.0 - fresnel_curve(right_angles(cosine)));
    let gloss = share * mix(vec3f(1.0), tint.color, metal.x);
    (*coats).phong += gloss * finish.highlights.x;
    (*coats).blinn += gloss * finish.highlights.z;
    let sizes = abs(vec3f(largest(body) * finish.diffuse, largest(gloss) * finish.highlights.xz));
    (*coats).sizes += sizes;
    (*coats).exponents += sizes * vec3f(finish.brilliance, finish.highlights.yw);
    var passed = tint.color * tint.clear.x + tint.clear.y;
    @if(mirrors) {
        let rise = pow(max(1.0 - cosine, 1e-9), abs(finish.falloff));
        let grazing = select(rise, dielectric_reflectance(cosine, eta), finish.falloff < 0.0);
        let mirror = mix(finish.head_on, finish.grazing, grazing) * mix(vec3f(1.0), tint.color, metal.y);
        (*coats).mirror += share * mirror;
        // Shadows do not take part in it.
        passed *= 1.0 - select(finish.conserves_energy, 0.0, only_transmission) * saturate(mirror);
    }
    return passed;
}
