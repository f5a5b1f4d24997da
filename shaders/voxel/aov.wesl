// What a voxel scene shows the denoiser and the picker.

import package::host::{Aov, NONE, Pick};
import package::integrators::voxel::{path_start, path_step};
import package::math::{finite_or_black, unit};
import package::table::{WordTable, word_at};
import package::voxel::grid::voxel_normal;
import package::voxel::program::outcome_of;
import package::voxel::view::view;

// How many mirrors an AOV looks through, and one.
const AOV_HITS = 3u;

// For each material's number, its index among the preview's materials.
@group(0) @binding(7) var material_ids: WordTable;

// Describes the first surface that does not send the ray on as a mirror would. Its albedo is what
// the shaders have made of white light by then.
fn aov_at(film: vec2f) -> Aov {
    var path = path_start(film);
    var aov: Aov;
    var last = view.eye;
    // Bound: AOV_HITS.
    loop {
        let incoming = unit(path.ray.direction);
        path_step(&path);
        let normal = voxel_normal(path.hit);
        let outcome = outcome_of(path.variables);
        let reflected = select(vec3f(0.0), outcome.throughput, path.alive);
        aov.albedo = min(finite_or_black(reflected), vec3f(1.0)) + finite_or_black(path.radiance);
        if path.hit.material != 0u {
            aov.coverage = 1.0;
            aov.normal = normal;
            aov.depth += distance(last, path.hit.point);
        }
        last = path.hit.point;
        var mirrored = dot(unit(path.ray.direction), reflect(incoming, normal)) > 0.9999;
        continuing {
            break if !path.alive || !mirrored || path.hits >= AOV_HITS;
        }
    }
    return aov;
}

fn pick_at(film: vec2f) -> Pick {
    var path = path_start(film);
    path_step(&path);
    let hit = path.hit;
    let material = word_at(material_ids, hit.material);
    var seen: Pick;
    seen.point = hit.point;
    seen.material = select(NONE, material, hit.material != 0u);
    seen.normal = voxel_normal(hit);
    return seen;
}
