// Looks along one ray, for picking.

import package::host::Pick;
import package::receipt::sign_receipt;
@if(voxels) import package::voxel::aov::pick_at;
@if(!voxels) import package::trace::aov::pick_at;

@group(0) @binding(18) var<uniform> film: vec4f;
@group(0) @binding(19) var<storage, read_write> pick: Pick;

@compute @workgroup_size(1)
fn main() {
    sign_receipt(0u);
    pick = pick_at(film.xy);
}
