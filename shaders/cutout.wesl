// Opacity from an image.

import package::frame::shading;
import package::host::{WRAP_BITS, read_cutout_row};
import package::images::image_lookup;
import package::material::material_row;

// Less opacity than this is a hole. It is above the noise that compression leaves in a mask.
const HOLE = 0.02;

// `transparency` is what a mesh's vertices take away.
fn opacity_at(material: u32, uv: vec2f, transparency: f32) -> f32 {
    let at = material_row(material).cutout;
    if at == 0u {
        return 1.0;
    }
    let map = read_cutout_row(shading, at);
    // Only the wrap modes count: opacity is that of the nearest texel.
    let alpha = image_lookup(map.image, map.how & WRAP_BITS, uv * map.repeat + map.offset, mat2x2f()).a * (1.0 - transparency);
    if map.cutoff > 0.0 {
        return step(map.cutoff, alpha);
    }
    @if(soft_cutouts) {
        return select(alpha, 0.0, alpha < HOLE);
    }
    @else {
        return step(HOLE, alpha);
    }
}
