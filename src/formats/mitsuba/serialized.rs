//! Mitsuba's `.serialized` meshes: one zlib stream for each, and a table of their offsets at the end.

use std::io::{self, BufRead, BufReader, Read};

use flate2::bufread::ZlibDecoder;
use glam::{DVec2, DVec3};

use crate::limits;
use crate::scene::Mesh;

const HAS_NORMALS: u32 = 0x1;
const HAS_UVS: u32 = 0x2;
const HAS_COLORS: u32 = 0x8;
const DOUBLE_PRECISION: u32 = 0x2000;
const LONGEST_NAME: u64 = 1 << 16;

/// The mesh with this index, counted from 0.
pub fn mesh(file: &[u8], index: usize) -> io::Result<Mesh> {
    let &[0x1c, 0x04, version @ (3 | 4), 0, ..] = file else {
        return Err(io::Error::other("it is not a serialized mesh of version 3 or 4"));
    };
    let packed = offset(file, version, index)?.checked_add(4).and_then(|start| file.get(start..));
    let packed = packed.ok_or_else(|| io::Error::other("its table of meshes is damaged"))?;
    let mut stream = BufReader::new(ZlibDecoder::new(packed));
    let flags = u32::from_le_bytes(bytes(&mut stream)?);
    if version == 4 {
        stream.by_ref().take(LONGEST_NAME).skip_until(0)?;
    }
    let vertices = u64::from_le_bytes(bytes(&mut stream)?);
    let triangles = u64::from_le_bytes(bytes(&mut stream)?);
    limits::MESH_VERTICES
        .check(vertices)
        .and(limits::TRIANGLES.check(triangles))
        .map_err(io::Error::other)?;

    let count = |flag| if flags & flag == flag { vertices } else { 0 };
    let is_double = flags & DOUBLE_PRECISION != 0;
    let stream = &mut stream;
    let mut mesh = Mesh {
        positions: rows(stream, vertices, is_double, DVec3::from)?,
        normals: rows(stream, count(HAS_NORMALS), is_double, |n| {
            DVec3::from(n).normalize_or_zero().as_vec3()
        })?,
        uvs: rows(stream, count(HAS_UVS), is_double, |uv| DVec2::from(uv).as_vec2())?,
        colors: rows(stream, count(HAS_COLORS), is_double, |color| DVec3::from(color).as_vec3())?,
        ..Mesh::default()
    };
    if !(mesh.positions.iter().all(|point| point.as_vec3().is_finite())
        && mesh.uvs.iter().all(|uv| uv.is_finite()))
    {
        return Err(io::Error::other("a vertex is NaN or infinite"));
    }
    for _ in 0..triangles {
        let corners: [[u8; 4]; 3] = bytemuck::cast(bytes::<12>(stream)?);
        let corners = corners.map(u32::from_le_bytes);
        if corners.iter().any(|&corner| u64::from(corner) >= vertices) {
            return Err(io::Error::other("a triangle names a vertex that is not there"));
        }
        mesh.add_face(&corners);
    }
    Ok(mesh)
}

/// Where a mesh starts. The first needs no table.
fn offset(file: &[u8], version: u8, index: usize) -> io::Result<usize> {
    let (rest, count) = file.split_last_chunk().unwrap_or((&[], &[0; 4]));
    let (count, width) = (u32::from_le_bytes(*count) as usize, if version == 4 { 8 } else { 4 });
    let entry = count
        .checked_sub(index)
        .and_then(|after| rest.rchunks_exact(width).nth(after.checked_sub(1)?));
    match entry {
        _ if index == 0 => Ok(0),
        Some(entry) => Ok(entry
            .iter()
            .rev()
            .fold(0_usize, |all, &byte| all.saturating_mul(256) | usize::from(byte))),
        None => Err(io::Error::other(format!(
            "it has no mesh {index}: there are {count}, counted from 0"
        ))),
    }
}

fn bytes<const N: usize>(stream: &mut impl Read) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    stream.read_exact(&mut bytes).map_err(|_| io::Error::other("it is damaged or cut short"))?;
    Ok(bytes)
}

/// `count` rows of `N` numbers each. Memory is taken only as the numbers arrive.
fn rows<const N: usize, T>(
    stream: &mut impl Read,
    count: u64,
    is_double: bool,
    make: impl Fn([f64; N]) -> T,
) -> io::Result<Vec<T>> {
    let row = |_| {
        let mut row = [0.0; N];
        for value in &mut row {
            *value = if is_double {
                f64::from_le_bytes(bytes(stream)?)
            } else {
                f32::from_le_bytes(bytes(stream)?).into()
            };
        }
        Ok(make(row))
    };
    (0..count).map(row).collect()
}
