// The tables of the bounding volume hierarchy. Twin: `accel::Record`, which describes the fields.

import package::table::{Quads, quad_at, table_texel};

// The kinds after those in `surface.wesl`.
const QUAD = 5u;
const NODE = 6u;
const INSTANCE = 7u;
const SOLID = 8u;

const COLORED = 0x100u;
const BLENDED = 0x200u;

@group(0) @binding(4) var records: Quads;
@group(0) @binding(5) var details: Quads;

struct Record {
    a: vec4u,
    b: vec4u,
    c: vec4u,
    material: u32,
    parameter: u32,
    node: u32,
    tag: u32,
}

fn load_record(index: u32) -> Record {
    let at = table_texel(4u * index);
    let last = quad_at(records, at + vec2u(3u, 0u));
    return Record(
        quad_at(records, at),
        quad_at(records, at + vec2u(1u, 0u)),
        quad_at(records, at + vec2u(2u, 0u)),
        last.x,
        last.y,
        last.z,
        last.w,
    );
}

fn load_detail(index: u32) -> vec4u {
    return quad_at(details, table_texel(index));
}

fn kind_of(record: Record) -> u32 {
    return record.tag & 0xffu;
}

// A quad's corners a, b and c, or the rows of a transform's linear part.
fn columns_of(record: Record) -> mat3x3f {
    return mat3x3f(bitcast<vec3f>(record.a.xyz), bitcast<vec3f>(record.b.xyz), bitcast<vec3f>(record.c.xyz));
}

// A quad's corner d, or a transform's translation.
fn last_column_of(record: Record) -> vec3f {
    return bitcast<vec3f>(vec3u(record.a.w, record.b.w, record.c.w));
}

fn point_into(record: Record, point: vec3f) -> vec3f {
    return point * columns_of(record) + last_column_of(record);
}

fn vector_into(record: Record, vector: vec3f) -> vec3f {
    return vector * columns_of(record);
}
