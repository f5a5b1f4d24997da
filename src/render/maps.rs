//! [`Texture::Map`](crate::scene::Texture::Map) as the row that `textures/map.wesl` reads.

use glam::{Affine2, Vec2};

use crate::layout::{shared_enum, shared_struct};
use crate::scene::MapRole;

shared_enum! {
    #[allow(clippy::enum_variant_names, reason = "the shaders' constants share one scope")]
    pub enum RoleKind {
        ColorMap,
        MetallicRoughnessMap,
        NormalMap,
        OcclusionMap,
        EmissionMap,
        SpecularMap,
        TransmissionMap,
    }
}

shared_struct! {
    pub struct MapRow {
        /// Its first texel, its width and its height.
        image: [u32; 3],
        role: u32,
        /// The transform from the shape's u and v to the image's.
        x_axis: Vec2,
        y_axis: Vec2,
        offset: Vec2,
        how: u32,
        amount: f32,
        second_chart: u32,
        padding: [u32; 3],
    }
}

pub fn row(
    image: [u32; 3],
    role: MapRole,
    (second_chart, place): (bool, Affine2),
    how: u32,
    amount: f32,
) -> MapRow {
    let role = match role {
        MapRole::Color => RoleKind::ColorMap,
        MapRole::MetallicRoughness => RoleKind::MetallicRoughnessMap,
        MapRole::Normal => RoleKind::NormalMap,
        MapRole::Occlusion => RoleKind::OcclusionMap,
        MapRole::Emission => RoleKind::EmissionMap,
        MapRole::Specular => RoleKind::SpecularMap,
        MapRole::Transmission => RoleKind::TransmissionMap,
    } as u32;
    let [x_axis, y_axis, offset] = place.to_cols_array_2d().map(Vec2::from);
    let second_chart = second_chart.into();
    MapRow { image, role, x_axis, y_axis, offset, how, amount, second_chart, ..MapRow::default() }
}
