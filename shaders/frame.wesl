// What stays the same for a whole picture. Positions are relative to `GpuScene::origin`.
// Bindings 0 to 3, 61 and 62 of group 0 are the GPU scene's, in every shader.

import package::host::Frame;
import package::table::{TexelTable, table_place, texel_at};

@group(0) @binding(0) var<uniform> frame: Frame;
// Materials, then their textures, then lights.
@group(0) @binding(1) var shading: TexelTable;

fn shading_words(index: u32) -> vec4u {
    return texel_at(shading, table_place(index));
}

fn shading_floats(index: u32) -> vec4f {
    return bitcast<vec4f>(shading_words(index));
}
