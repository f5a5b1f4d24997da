// What happens to a path between two vertices: it may scatter in a medium, and it may go straight
// through surfaces, such as a medium's boundary or the holes of a mask. Those are no vertices, so
// they cost no depth, and shadow rays go through them too.

import package::frame::frame;
import package::host::NONE;
import package::integrators::classic::arrive_at_surface;
import package::integrators::state::{PathState, attenuate};
import package::math::{FAR, largest};
import package::trace::bsdf::Bsdf;
import package::trace::bvh::Hit;
import package::trace::interaction::{SurfaceInteraction, offset_ray_origin};
import package::volume::flight::fly;
import package::volume::interior::solids_beyond;

// A path ends when it has gone through this many surfaces.
const MOST_CROSSINGS = 1024u;

struct Vertex {
    // The ray has left the scene, and there is no interaction.
    escapes: bool,
    interaction: SurfaceInteraction,
}

// Follows the path's ray to `hit`, unless it scatters in a medium before that.
fn next_vertex(path: ptr<function, PathState>, hit: Hit) -> Vertex {
    var vertex: Vertex;
    @if(media) {
        let distance = select(hit.t, FAR, hit.record == NONE);
        let may_scatter = (*path).depth < frame.max_depth;
        let flight = fly((*path).solids.x, (*path).origin, (*path).direction, distance, (*path).throughput, may_scatter, (*path).flight);
        (*path).radiance += (*path).throughput * flight.glow * (*path).radiance_scale;
        (*path).flight = flight.u;
        attenuate(path, flight.weight);
        if flight.scatters {
            vertex.interaction.point = (*path).origin + flight.distance * (*path).direction;
            vertex.interaction.normal = -(*path).direction;
            vertex.interaction.material = NONE;
            vertex.interaction.medium = (*path).solids.x;
            vertex.interaction.opacity = 1.0;
            vertex.interaction.surface.ior = 1.0;
            return vertex;
        }
    }
    vertex.escapes = hit.record == NONE;
    if !vertex.escapes {
        vertex.interaction = arrive_at_surface(path, hit);
    }
    return vertex;
}

// Decides whether the ray goes straight through a surface, and if so moves the path beyond it.
fn passes_through(path: ptr<function, PathState>, interaction: SurfaceInteraction, bsdf: Bsdf) -> bool {
    @if(media) {
        let clear = largest(bsdf.transparency);
        if clear > 0.0 {
            let chance = clear / (clear + select(0.0, bsdf.strength, (*path).depth < frame.max_depth));
            let u = (*path).flight;
            if u < chance {
                attenuate(path, bsdf.transparency / chance);
                (*path).flight = min(u / chance, 0.9999999);
                (*path).origin = offset_ray_origin(interaction, (*path).direction);
                (*path).solids = solids_beyond((*path).solids, interaction.material, interaction.front);
                (*path).crossings++;
                (*path).alive = (*path).crossings < MOST_CROSSINGS;
                return true;
            }
            attenuate(path, vec3f(1.0 / (1.0 - chance)));
        }
    }
    return false;
}

// The solids that a ray is in when it leaves a vertex in `direction`.
fn solids_towards(path: PathState, interaction: SurfaceInteraction, direction: vec3f) -> vec4u {
    let crosses = dot(direction, interaction.normal) < 0.0 && interaction.material != NONE;
    return select(path.solids, solids_beyond(path.solids, interaction.material, interaction.front), crosses);
}
