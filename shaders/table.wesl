// Long arrays live in the rows of textures. Twin: `gpu::Table`.

const TABLE_WIDTH = 8192u;

fn table_texel(index: u32) -> vec2u {
    return vec2u(index % TABLE_WIDTH, index / TABLE_WIDTH);
}

// Tables of one word an item, and of four. lavapipe fetches from a storage texture inline, and from
// a sampled one through a slow call.
@if(software) alias Words = texture_storage_2d<r32uint, read>;
@if(software) alias Quads = texture_storage_2d<rgba32uint, read>;
@if(!software) alias Words = texture_2d<u32>;
@if(!software) alias Quads = texture_2d<u32>;

fn word_at(table: Words, index: u32) -> u32 {
    @if(software) {
        return textureLoad(table, table_texel(index)).x;
    }
    @else {
        return textureLoad(table, table_texel(index), 0).x;
    }
}

fn quad_at(table: Quads, texel: vec2u) -> vec4u {
    @if(software) {
        return textureLoad(table, texel);
    }
    @else {
        return textureLoad(table, texel, 0);
    }
}
