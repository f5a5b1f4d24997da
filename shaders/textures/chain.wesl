// Runs a material's chain of texture graphs. `render::textures` writes their rows, and the module
// `graphs`, which has their code.

import package::frame::{frame, shading, shading_floats};
import package::graphs::{HAS_CHAINS, apply_graph, apply_graph_in_space};
import package::host::{OWN_FLAGS, TEXTURE_ROW_TEXELS, read_texture_row};
import package::material::{Surface, load_surface};
import package::surface::ShadingPoint;

// `first` is where the chain's first row is; 0 for none.
fn apply_textures(s: ptr<function, Surface>, first: u32, site: ShadingPoint) {
    var at = first;
    if at == 0u {
        return;
    }
    // Bound: each row leads further on in the table.
    loop {
        apply_graph(s, at, site);
        at = read_texture_row(shading, at).next;
        continuing {
            break if !HAS_CHAINS || at == 0u;
        }
    }
}

// The terms of a texture that lies on no surface. `at` is where its row is.
fn texture_in_space(at: u32, point: vec3f) -> Surface {
    var site: ShadingPoint;
    site.point = point;
    site.normal = -point;
    site.to_eye = -point;
    var terms: Surface;
    terms.normal = site.normal;
    apply_graph_in_space(&terms, at, site);
    return terms;
}

// The sky is a texture on the unit sphere of directions. Where it is clear, the background shows.
fn sky_color(direction: vec3f) -> vec3f {
    let sky = texture_in_space(frame.sky_at, direction);
    return max(sky.emission + sky.transmission * frame.background, vec3f(0.0));
}

// The rows of the transform from the GPU scene's space to one of those of the texture whose row is at `at`.
fn texture_space(at: u32, space: u32, site: ShadingPoint) -> mat3x4f {
    var first = at + TEXTURE_ROW_TEXELS + 3u * space;
    @if(shape_spaces) let anchor = read_texture_row(shading, at).anchor;
    // The preview does not know the shape's space.
    @if(shape_spaces) let is_anchored = space == 0u && anchor != 0u && any(site.into_shape[0] != vec4f(0.0));
    @if(shape_spaces) {
        first = select(first, anchor, is_anchored);
    }
    let rows = mat3x4f(shading_floats(first), shading_floats(first + 1u), shading_floats(first + 2u));
    @if(shape_spaces)
    if is_anchored {
        return mat4x4f(site.into_shape[0], site.into_shape[1], site.into_shape[2], vec4f(0.0, 0.0, 0.0, 1.0)) * rows;
    }
    return rows;
}

// Puts another material in the surface's place. What belongs to the object stays: its shape, and its
// index of refraction unless the other has one of its own.
fn replace_material(s: ptr<function, Surface>, material: u32) {
    let own = *s;
    *s = load_surface(material, own.normal);
    @if(!nested_media) {
        (*s).ior = select((*s).ior, own.ior, (*s).ior == 1.0);
    }
    (*s).flags |= own.flags & OWN_FLAGS;
    (*s).stretch = own.stretch;
    (*s).displacement = own.displacement;
    (*s).drift = own.drift;
}
