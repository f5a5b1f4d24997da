// Splits a path's light in two: an easy part, which `kernels/accumulate.wesl` samples pixel by pixel,
// and a hard part, which the chains carry. The two add up to the whole, whatever the threshold is.
//
// This is multiple importance sampling between plain samples and Markov chains (Kelemen et al. 2002),
// but the chains follow only the share that the weights give them (as in Bitterli and Jarosz 2019).

import package::host::Census;
import package::math::largest;

@group(0) @binding(25) var<storage, read> census: Census;

// `direct` is what the camera's own ray met. Any sample of the pixel finds that, however bright.
fn hard_part(light: vec3f, direct: vec3f) -> vec3f {
    @if(quotas) {
        return light;
    }
    @else {
        let indirect = max(light - direct, vec3f(0.0));
        let brightness = largest(indirect);
        return indirect * (brightness / max(brightness + census.threshold, 1e-30));
    }
}
