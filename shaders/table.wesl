// Long arrays live in the rows of textures. Twin: `gpu::Table`.

const TABLE_WIDTH = 8192u;

fn table_texel(index: u32) -> vec2u {
    return vec2u(index % TABLE_WIDTH, index / TABLE_WIDTH);
}

// A table of four words an item. lavapipe fetches from a storage texture inline, and from a
// sampled one through a slow call.
@if(software) alias Quads = texture_storage_2d<rgba32uint, read>;
@if(!software) alias Quads = texture_2d<u32>;

fn quad_at(table: Quads, texel: vec2u) -> vec4u {
    @if(software) {
        return textureLoad(table, texel);
    }
    @else {
        return textureLoad(table, texel, 0);
    }
}
