// The solids that a ray is in. They decide the medium that it crosses, and the index of refraction
// outside the next surface, so glass can lie in water.

import package::bsdf::closure::is_used;
import package::bsdf::list::closure_index;
import package::frame::shading;
import package::host::{NESTS, NONE, read_interior_row};

// Where the `InteriorRow`s are of the last four solids that the ray has entered and not left. The
// innermost is first, and 0 stands for none.
alias Solids = vec4u;

fn solids_at_camera() -> Solids {
    @if(closures || nested_media) {
        // The atmosphere's index comes just before the first material's.
        return Solids(closure_index(NONE).interior, 0u, 0u, 0u);
    }
    @else {
        return Solids();
    }
}

// The solids that a ray is in when it has crossed a surface, from its front or from its back.
fn solids_beyond(solids: Solids, material: u32, front: bool) -> Solids {
    @if(closures || nested_media) {
        let own = closure_index(material).interior;
        // Solids may overlap, so the one that is left need not be the innermost.
        let is_own = solids == Solids(own);
        let moves_up = vec4<bool>(is_own.x, any(is_own.xy), any(is_own.xyz), any(is_own));
        let left = select(solids, Solids(solids.yzw, 0u), moves_up);
        return select(select(left, Solids(own, solids.xyz), front), solids, own == 0u);
    }
    @else {
        return solids;
    }
}

// The index of refraction of what a surface lies in, for a ray that meets it from within `solids`.
fn index_outside(solids: Solids, material: u32, front: bool) -> f32 {
    @if(nested_media) let nests = true;
    @if(!nested_media) let nests = is_used(NESTS);
    var index = 0.0;
    if nests {
        let around = select(solids_beyond(solids, material, front), solids, front);
        // A medium with no surface has no index of its own.
        for (var left = around; left.x != 0u && index == 0.0; left = Solids(left.yzw, 0u)) {
            index = read_interior_row(shading, left.x).ior;
        }
    }
    return select(index, 1.0, index <= 0.0);
}
