// Long arrays live in the rows of textures. Twin: `gpu::Table`.

const TABLE_WIDTH = 8192u;

fn table_texel(index: u32) -> vec2u {
    return vec2u(index % TABLE_WIDTH, index / TABLE_WIDTH);
}
