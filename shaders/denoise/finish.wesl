@group(0) @binding(1) var colors: texture_2d<f32>;
@group(0) @binding(2) var variances: texture_2d<f32>;
@group(0) @binding(3) var albedos: texture_2d<f32>;
@group(0) @binding(4) var geometries: texture_2d<f32>;
@group(0) @binding(7) var clean_out: texture_storage_2d<rgba32float, write>;
@compute @workgroup_size(8,8) fn main(@builtin(global_invocation_id) id: vec3u){ textureStore(clean_out, id.xy, textureLoad(colors, id.xy, 0)); }
