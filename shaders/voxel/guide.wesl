// What a voxel scene shows the denoiser and the picker.

import package::kernels::features::{Guide, Sighting};
import package::math::{NONE, finite_or_black, unit};
import package::table::{Words, word_at};
import package::voxel::grid::strike_normal;
import package::voxel::path::{path_start, path_step};
import package::voxel::program::outcome_of;
import package::voxel::view::view;

// How many mirrors a guide looks through, and one.
const GUIDE_HITS = 3u;

// For each material's number, its index among the preview's materials.
@group(0) @binding(7) var material_ids: Words;

// Describes the first surface that does not send the ray on as a mirror would. Its albedo is what
// the shaders have made of white light by then.
fn guide_at(film: vec2f) -> Guide {
    var path = path_start(film);
    var guide: Guide;
    var last = view.eye;
    loop {
        let incoming = unit(path.ray.direction);
        path_step(&path);
        let normal = strike_normal(path.strike);
        let outcome = outcome_of(path.variables);
        let reflected = select(vec3f(0.0), outcome.throughput, path.alive);
        guide.albedo = min(finite_or_black(reflected), vec3f(1.0)) + finite_or_black(path.radiance);
        if path.strike.material != 0u {
            guide.coverage = 1.0;
            guide.normal = normal;
            guide.depth += distance(last, path.strike.point);
        }
        last = path.strike.point;
        var mirrored = dot(unit(path.ray.direction), reflect(incoming, normal)) > 0.9999;
        continuing {
            break if !path.alive || !mirrored || path.hits >= GUIDE_HITS;
        }
    }
    return guide;
}

fn sighting_at(film: vec2f) -> Sighting {
    var path = path_start(film);
    path_step(&path);
    let strike = path.strike;
    let material = word_at(material_ids, strike.material);
    var seen: Sighting;
    seen.point = strike.point;
    seen.material = select(NONE, material, strike.material != 0u);
    seen.normal = strike_normal(strike);
    return seen;
}
