// Looks along one ray, for picking.

import package::kernels::features::Sighting;
@if(voxels) import package::voxel::guide::sighting_at;
@if(!voxels) import package::trace::guide::sighting_at;

@group(0) @binding(18) var<uniform> film: vec4f;
@group(0) @binding(19) var<storage, read_write> sighting: Sighting;

@compute @workgroup_size(1)
fn main() {
    sighting = sighting_at(film.xy);
}
