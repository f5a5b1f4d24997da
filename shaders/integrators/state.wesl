// What the path integrators carry from one vertex to the next.

import package::camera::{film_exposure, sample_camera};
import package::frame::frame;
import package::sampler::random4;
import package::trace::emitters::LightSampleContext;
import package::volume::interior::{Solids, solids_at_camera};

struct PathState {
    radiance: vec3f,
    alpha: f32,
    alive: bool,
    // The next ray.
    origin: vec3f,
    direction: vec3f,
    // The segments so far, the one about to be traced included.
    depth: u32,
    throughput: vec3f,
    // What the path gains if it escapes: the backdrop, or the last diffuse vertex's ambient term.
    sky: vec3f,
    // Refraction concentrates radiance by the square of the index. This factor undoes that for
    // emitters. It is kept out of `throughput` because the sky is always in air.
    radiance_scale: f32,
    // The last vertex, and the pdf of the direction taken there; 0 after a specular bounce.
    context: LightSampleContext,
    bsdf_pdf: f32,
    solids: Solids,
    // A uniform number that decides where the segment ends: in a medium, or at which of the
    // partly transparent surfaces on its way.
    @if(media) flight: f32,
    // The transparent surfaces that the path has gone straight through.
    @if(media) crossings: u32,
    // The diffuse bounces so far.
    @if(gathering) gathers: u32,
    // It has been reflected, so the background that it finds is light, and not the picture's own.
    @if(transparent_background || unseen) reflected: bool,
}

fn camera_path(film: vec2f) -> PathState {
    let ray = sample_camera(film);
    var path: PathState;
    path.alpha = 1.0;
    path.alive = true;
    path.origin = ray.origin;
    path.direction = ray.direction;
    path.depth = 1u;
    path.throughput = vec3f(film_exposure(film));
    path.sky = frame.background * path.throughput;
    path.radiance_scale = 1.0;
    path.solids = solids_at_camera();
    @if(media) {
        // A lens takes the camera's own numbers. No bounce ever takes the last segment's.
        @if(lens) let group = 2u * frame.max_depth;
        @if(!lens) let group = 0u;
        path.flight = random4(group).z;
    }
    return path;
}

// Multiplies all that the path will still find.
fn attenuate(path: ptr<function, PathState>, share: vec3f) {
    (*path).throughput *= share;
    (*path).sky *= share;
}
