// The integrator of a voxel scene: the camera shader, then a material shader at each hit.

import package::camera::Ray;
import package::frame::frame;
import package::voxel::grid::{INSET, intersect_voxels, tamed, voxel_normal};
import package::voxel::language::VoxelHit;
import package::voxel::program::{Variables, aimed, outcome_of, run_camera, run_material};
import package::voxel::view::{is_in_world, moved_ray, view, world_entry};

struct Path {
    radiance: vec3f,
    alpha: f32,
    alive: bool,
    // The next ray to trace.
    ray: Ray,
    // It looks in through the walls that it starts in or behind.
    piercing: bool,
    hits: u32,
    // The last hit.
    hit: VoxelHit,
    variables: Variables,
    // The light that the camera's own ray met.
    @if(metropolis) direct: vec3f,
}

fn path_start(film: vec2f) -> Path {
    var path: Path;
    let variables = run_camera(film);
    let outcome = outcome_of(variables);
    let ray = moved_ray(Ray(outcome.origin, outcome.direction));
    path.variables = aimed(variables, ray.direction);
    path.ray = Ray(world_entry(ray), ray.direction);
    path.piercing = view.displaced != 0u || !is_in_world(ray.origin);
    path.radiance = outcome.radiance;
    path.alpha = 1.0;
    path.alive = outcome.goes_on;
    return path;
}

fn path_step(path: ptr<function, Path>) {
    let direction = tamed((*path).ray.direction);
    let traced = (*path).alive && any(direction != vec3f(0.0));
    let hit = intersect_voxels((*path).ray.origin, direction, (*path).piercing, traced);
    let struck = hit.material != 0u;
    let missed_all = (*path).alive && !struck && (*path).hits == 0u;

    (*path).variables = run_material((*path).variables, hit, (*path).hits);
    let outcome = outcome_of((*path).variables);
    let backdrop = select(vec3f(0.0), frame.background * frame.background_alpha, missed_all);
    (*path).radiance = select((*path).radiance + backdrop, outcome.radiance, struck);
    (*path).alpha = select((*path).alpha, frame.background_alpha, missed_all);
    @if(metropolis) {
        (*path).direct = select((*path).direct, (*path).radiance, (*path).hits == 0u);
    }
    (*path).hits++;
    (*path).alive = struck && outcome.goes_on && (*path).hits < view.most_hits;
    (*path).piercing = false;
    (*path).hit = hit;
    // Unless the shader has moved it, the next ray starts on the face itself. Its direction then
    // decides which of the two cells is the one that it starts in.
    let on_face = hit.point + INSET * voxel_normal(hit);
    (*path).ray = Ray(select(outcome.origin, on_face, outcome.origin == hit.point), outcome.direction);
}
