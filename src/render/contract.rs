//! All that the host shares with the shaders, and the WGSL module `host` that is written from it.
//!
//! To share a struct, declare it with `layout::shared_struct` and list it here. A row of a table,
//! such as `MaterialRow`, also gets `read_material_row(table, at)`, `unpack_material_row(texels…)`
//! and `MATERIAL_ROW_TEXELS`. A shader pays only for the texels whose fields it uses.

use std::fmt::Write;
use std::sync::LazyLock;

use super::{
    closures, denoise, environment, explain, film, fogs, gpu_scene, history, raster, shading,
    textures, trace, voxel,
};
use crate::layout::{Constants, Field, Layout, Shared, Texel, snake_case};
use crate::{accel, gpu};

/// In uniform and storage buffers.
const BUFFERS: &[Layout] = &[
    gpu::Receipt::LAYOUT,
    gpu_scene::Frame::LAYOUT,
    film::Development::LAYOUT,
    super::bands::Band::LAYOUT,
    denoise::DenoisePass::LAYOUT,
    history::HistoryPass::LAYOUT,
    trace::Dispatch::LAYOUT,
    trace::Tally::LAYOUT,
    trace::Aov::LAYOUT,
    trace::Pick::LAYOUT,
    explain::PixelNote::LAYOUT,
    explain::RayNote::LAYOUT,
    explain::LightNote::LAYOUT,
    trace::MltParameters::LAYOUT,
    trace::Chain::LAYOUT,
    trace::Seed::LAYOUT,
    trace::Census::LAYOUT,
    voxel::VoxelView::LAYOUT,
    raster::Pose::LAYOUT,
    raster::Ground::LAYOUT,
    raster::Caster::LAYOUT,
    raster::Casters::LAYOUT,
];

/// In tables.
const ROWS: &[Layout] = &[
    shading::MaterialRow::LAYOUT,
    shading::CutoutRow::LAYOUT,
    textures::TextureRow::LAYOUT,
    textures::NoiseRow::LAYOUT,
    super::images::PageRow::LAYOUT,
    shading::LightRow::LAYOUT,
    fogs::FogRow::LAYOUT,
    closures::ClosureIndex::LAYOUT,
    closures::ClosureRow::LAYOUT,
    closures::InteriorRow::LAYOUT,
    closures::GridRow::LAYOUT,
    environment::EnvironmentHeader::LAYOUT,
    environment::AliasEntry::LAYOUT,
    accel::Record::LAYOUT,
    accel::BvhNode::LAYOUT,
    accel::CornerAttributes::LAYOUT,
    accel::CornerExtras::LAYOUT,
    accel::CsgStep::LAYOUT,
    accel::QuadricRow::LAYOUT,
    trace::EmitterRow::LAYOUT,
    trace::EmitterNode::LAYOUT,
];

const CONSTANTS: &[Constants] = &[
    gpu::TABLE_CONSTANTS,
    gpu_scene::CONSTANTS,
    gpu_scene::FilmKind::CONSTANTS,
    shading::CONSTANTS,
    shading::LightKind::CONSTANTS,
    fogs::FogKind::CONSTANTS,
    super::images::CONSTANTS,
    textures::CONSTANTS,
    environment::CONSTANTS,
    closures::CONSTANTS,
    closures::TABLE_CONSTANTS,
    film::Curve::CONSTANTS,
    accel::Kind::CONSTANTS,
    accel::Part::CONSTANTS,
    accel::RECORD_CONSTANTS,
    accel::CSG_CONSTANTS,
    trace::SCHEDULE_CONSTANTS,
    trace::EMITTER_CONSTANTS,
    trace::MLT_CONSTANTS,
    trace::Phase::CONSTANTS,
    raster::SHADOW_CONSTANTS,
    raster::Maps::CONSTANTS,
];

/// The text of `host`.
pub fn module() -> &'static str {
    static TEXT: LazyLock<String> = LazyLock::new(|| {
        let mut text =
            String::from("import package::table::{TexelTable, table_place, texel_at};\n");
        for (name, value) in CONSTANTS.iter().copied().flatten() {
            let _ = writeln!(text, "const {} = {value}u;", snake_case(name).to_uppercase());
        }
        text.extend(BUFFERS.iter().chain(ROWS).map(|layout| declaration(layout, None)));
        text.extend(raster::VERTICES.iter().map(|(layout, at)| declaration(layout, Some(*at))));
        text.extend(ROWS.iter().map(readers));
        text
    });
    &TEXT
}

/// A vertex's fields have the locations from `first_location` on.
fn declaration(layout: &Layout, first_location: Option<u32>) -> String {
    let member = |(index, field): (u32, &Field)| {
        let location = first_location.map(|first| format!("@location({}) ", first + index));
        format!("{}{}: {}, ", location.unwrap_or_default(), field.name, field.wgsl)
    };
    let members: String = (0..).zip(layout.fields()).map(member).collect();
    format!("struct {} {{ {members}}}\n", layout.name)
}

fn readers(layout: &Layout) -> String {
    let (name, snake) = (layout.name, snake_case(layout.name));
    let count = layout.size / size_of::<Texel>();
    let each = |item: &dyn Fn(usize) -> String| Vec::from_iter((0..count).map(item)).join(", ");
    let texels = each(&|i| format!("t{i}: vec4u"));
    let fetches = each(&|i| format!("texel_at(table, table_place(at + {i}u))"));
    let fields = Vec::from_iter(layout.fields().map(unpacked)).join(", ");
    format!(
        "const {}_TEXELS = {count}u;
        fn unpack_{snake}({texels}) -> {name} {{ return {name}({fields}); }}
        fn read_{snake}(table: TexelTable, at: u32) -> {name} {{ return unpack_{snake}({fetches}); }}\n",
        snake.to_uppercase(),
    )
}

/// A scalar or a vector, as an expression of the texels `t0`, `t1` and so on.
fn unpacked(field: &Field) -> String {
    let (texel, word) = (field.offset / size_of::<Texel>(), field.offset % size_of::<Texel>() / 4);
    let count = field.wgsl.strip_prefix("vec").and_then(|n| n[..1].parse().ok()).unwrap_or(1);
    format!("bitcast<{}>(t{texel}.{})", field.wgsl, &"xyzw"[word..word + count])
}

#[cfg(test)]
mod tests {
    use wgpu::naga;

    use super::*;
    use crate::gpu::{Binding, Gpu, Table};
    use crate::render::shaders::Variant;

    #[test]
    fn every_field_lies_where_naga_puts_it() {
        let all = || BUFFERS.iter().chain(ROWS);
        let text: String = all().map(|layout| declaration(layout, None)).collect();
        let module = naga::front::wgsl::parse_str(&text).unwrap();
        for layout in all() {
            let mut types = module.types.iter().map(|(_, found)| found);
            let found = types.find(|found| found.name.as_deref() == Some(layout.name)).unwrap();
            let naga::TypeInner::Struct { members, span } = &found.inner else { panic!() };
            let theirs = members.iter().map(|m| (m.name.as_deref().unwrap(), m.offset as usize));
            let ours = layout.fields().map(|field| (field.name, field.offset));
            assert_eq!(Vec::from_iter(ours), Vec::from_iter(theirs), "{}", layout.name);
            let is_row = ROWS.iter().any(|row| row.name == layout.name);
            let unit = if is_row { size_of::<Texel>() } else { 1 };
            assert_eq!(layout.size, (*span as usize).next_multiple_of(unit), "{}", layout.name);
        }
    }

    /// The shader copies a row from a table to a buffer, where naga's layout places each field.
    #[test]
    fn every_field_of_a_row_is_read_from_its_own_words() {
        let gpu = Gpu::shared();
        let words = Vec::from_iter((0..256).map(|n| (n as f32 + 1.0).to_bits()));
        let table = Table::texels(gpu, "test", bytemuck::cast_slice(&words)).unwrap();
        for layout in ROWS {
            let (name, snake) = (layout.name, snake_case(layout.name));
            let text = format!(
                "import package::host::{{{name}, read_{snake}}};
                import package::table::TexelTable;
                @group(0) @binding(0) var rows: TexelTable;
                @group(0) @binding(1) var<storage, read_write> row: {name};
                @compute @workgroup_size(1) fn main() {{ row = read_{snake}(rows, 0u); }}"
            );
            let row = gpu.storage("row", layout.size as u64);
            let bindings = [("rows", table.binding()), ("row", Binding::Buffer(&row))];
            let kernel = gpu.kernel(&Variant::new("test").generate("test", text)).unwrap();
            let copied = kernel.bind(gpu, &bindings, [1, 1]).results::<u32>(gpu, &row);
            for (index, field) in layout.all_fields.iter().enumerate() {
                let end = layout.all_fields.get(index + 1).map_or(layout.size, |next| next.offset);
                let span = field.offset / 4..end / 4;
                let same = copied[span.clone()] == words[span];
                assert!(same || field.name.starts_with("padding"), "{name}.{}", field.name);
            }
        }
    }
}
