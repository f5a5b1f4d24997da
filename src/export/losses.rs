//! What a scene can have and a format can lack.

use std::collections::BTreeSet;

use glam::Vec3;

use super::geometry::is_regular;
use super::looks::{decal, has_pattern, relief, sketches};
use crate::scene::closure::Lobe;
use crate::scene::texture::Sketch;
use crate::scene::{
    Content, Light, LightShape, Lighting, Material, Node, Projection, Scene, Shape,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Feature {
    VoxelProgram,
    Detail,
    ThinnedClouds,
    Curves,
    Solids,
    OpenSolids,
    Flattened,
    Units,
    Origin,
    Nesting,
    Specks,
    Normals,
    VertexColors,
    VertexOpacities,
    Images,
    Clamps,
    Cutouts,
    ShiftedCutouts,
    Reliefs,
    Maps,
    Patterns,
    OwnPatterns,
    Strauss,
    Wrappings,
    Media,
    Volumes,
    Closures,
    Backlights,
    Shadowless,
    Unshadowing,
    Unseen,
    Beams,
    Panorama,
    Sky,
    Rays,
    Emission,
    Lamps,
    Glows,
    Unshadowed,
    Camera,
    ParallelView,
    ShiftedView,
    ShearedView,
    Lens,
    Lights,
    Falloff,
    AreaLights,
    AreaSpots,
    Scopes,
    OpaqueShadows,
    Ambient,
    Background,
}

impl Feature {
    /// What becomes of it in a format that lacks it.
    pub fn loss(self) -> &'static str {
        match self {
            Self::VoxelProgram => "the voxel program is left out: the cells go out as meshes",
            Self::Detail => "repeated meshes are coarsened; glTF and POV-Ray keep their detail",
            Self::ThinnedClouds => {
                "clouds are thinned to a million points; glTF and OBJ keep them all"
            }
            Self::Curves => "curved shapes that the format lacks are written as triangles",
            Self::Solids => "CSG solids are written as the triangles of their surfaces",
            Self::OpenSolids => "CSG solids with open operands are written as triangles",
            Self::Flattened => "shapes that are scaled to nothing are left out",
            Self::Units => {
                "the scene is enlarged by a power of ten, to clear the renderer's tolerances"
            }
            Self::Origin => "the scene is moved to the origin, where single precision holds it",
            Self::Nesting => "instances nest deeper than Rayshade's 32 levels, and may crash it",
            Self::Specks => "shapes too small for the renderer's tolerances are left out",
            Self::Lamps => "glowing surfaces light nothing, so the scene gets a headlight",
            Self::Glows => "lamps of very many faces become `glow`, which lights only with `-ab`",
            Self::Normals => "vertex normals are left out, so meshes are flat shaded",
            Self::VertexColors => "colours and materials that vary over a face become one for it",
            Self::VertexOpacities => "the opacity of vertices is left out",
            Self::Images => "image textures are left out",
            Self::Clamps => "images that are clamped to their edges will repeat",
            Self::Cutouts => "opacity from images is left out, so its holes are filled",
            Self::ShiftedCutouts => "opacity from an image repeats with the colour's image",
            Self::Reliefs => "bump maps are left out",
            Self::Maps => "of a material's maps, only the base colour's is kept",
            Self::Patterns => "procedural textures are left out",
            Self::OwnPatterns => "procedural textures become the nearest that the format has",
            Self::Strauss => "shading and dimming are fixed as they are head-on at the look point",
            Self::Wrappings => "stripes, and images with a mapping of their own, are left out",
            Self::Closures => "layered and physical materials become their nearest classic terms",
            Self::Volumes => "media that absorb, emit or scatter light are left out",
            Self::Media => "fog, and the dimming inside transparent objects, are left out",
            Self::Backlights => "translucent surfaces do not show the lights behind them",
            Self::Unshadowing => "surfaces that cast no shadows will cast them",
            Self::Unseen => "surfaces that are hidden from the camera or from mirrors will show",
            Self::Beams => "cylindrical beams of light will shine everywhere",
            Self::Panorama => "the panorama becomes a perspective view",
            Self::Sky => "the sky is left out",
            Self::Shadowless => "lights that cast no shadows will cast them",
            Self::Rays => "mirroring and refraction are left out",
            Self::Emission => "glowing surfaces do not glow",
            Self::Unshadowed => "surfaces that receive no shadows will receive them",
            Self::Camera => "the camera is left out",
            Self::ParallelView => "the parallel view becomes a long lens",
            Self::ShiftedView => "the view's shift or mirroring is left out",
            Self::ShearedView => "the view's shear is left out",
            Self::Lens => "depth of field is left out",
            Self::Lights => "the lights are left out",
            Self::Falloff => "lights fade by the format's own law, fitted to the scene",
            Self::AreaLights => "area lights become lights at their centres",
            Self::AreaSpots => "area lights with a cone become spots at their centres",
            Self::Scopes => "lights that shine on some shapes only will shine on all",
            Self::OpaqueShadows => "transparent objects will let light into their shadows",
            Self::Ambient => "the ambient light is left out",
            Self::Background => "the background colour is left out",
        }
    }
}

fn is_clamped(material: &Material) -> bool {
    let textures = [decal(material), relief(material)].into_iter().flatten().map(|(map, _)| map);
    textures.chain(material.cutout.map(|cutout| cutout.map)).any(|map| map.clamp)
}

fn has_opacities(node: &Node) -> bool {
    matches!(&node.content, Content::Shape(Shape::Mesh(mesh), _) if !mesh.opacities.is_empty())
}

/// What `scene` has that is not among `held`. The shapes' losses show only as they are written.
pub fn survey(scene: &Scene, held: &[Feature]) -> BTreeSet<Feature> {
    use Feature::*;
    let material = |test: fn(&Material) -> bool| scene.look.materials.iter().any(test);
    // The default rig is no loss, and a part of something is not listed beside the whole.
    let own = scene.lighting != Lighting::Rig;
    let lit = own && held.contains(&Lights);
    let light = |test: &dyn Fn(&Light) -> bool| lit && scene.look.lights.iter().any(test);
    let area = |l: &Light| !matches!(l.shape, LightShape::Point(_) | LightShape::Directional(_));
    let scoped = |l: &Light| {
        let shapes = || scene.nodes.iter().map(|node| node.children().is_empty());
        let (first, last) = (shapes().position(|s| s), shapes().rposition(|s| s));
        [first, last].into_iter().flatten().any(|id| !l.scope.contains(&id))
    };
    let (viewed, window) = (held.contains(&Camera), scene.camera.window);
    let (across, up) = (window.matrix2.x_axis, window.matrix2.y_axis);
    let clear = material(|m| m.transmission.max_element() > 0.0);
    let has = [
        (VoxelProgram, scene.voxels.is_some()),
        (Flattened, scene.nodes.iter().any(|node| !is_regular(&node.transform))),
        (VertexOpacities, scene.nodes.iter().any(has_opacities)),
        (Backlights, lit && material(|m| m.classic.backlight.is_some())),
        (Images, material(|m| decal(m).is_some())),
        (Clamps, held.contains(&Images) && material(is_clamped)),
        (Cutouts, material(|m| m.cutout.is_some())),
        (Reliefs, material(|m| relief(m).is_some())),
        (Patterns, material(has_pattern)),
        (Wrappings, material(|m| sketches(m).any(|own| *own.0 == Sketch::Wrapped))),
        (Media, !scene.fogs.is_empty() || material(|m| m.extinction > 0.0)),
        (Closures, material(|m| m.closures.iter().any(|c| c.lobe != Lobe::Transparent))),
        (Volumes, scene.atmosphere.is_some() || material(|m| m.interior.is_some())),
        (Unshadowing, lit && material(|m| !m.seen_by.shadow)),
        (Unseen, material(|m| !m.seen_by.camera || !m.seen_by.reflected)),
        (Beams, light(&|l| l.beam.is_some_and(|beam| beam.radii.is_some()))),
        (Panorama, viewed && scene.camera.traced_panorama().is_some()),
        (Sky, scene.conventions.sky.is_some()),
        (Shadowless, light(&|l| !l.casts_shadows)),
        (Emission, material(Material::emits)),
        (Unshadowed, lit && material(|m| !m.classic.receives_shadows)),
        (Camera, true),
        (
            ParallelView,
            viewed && matches!(scene.camera.projection, Projection::Orthographic { .. }),
        ),
        (ShiftedView, viewed && (window.translation.length() > 1e-6 || across.x.min(up.y) < 0.0)),
        (ShearedView, viewed && across.y.abs().max(up.x.abs()) > 1e-6),
        (Lens, viewed && scene.camera.aperture > 0.0),
        (Lights, own && !scene.look.lights.is_empty()),
        (AreaLights, light(&area)),
        (AreaSpots, held.contains(&AreaLights) && light(&|l| area(l) && l.cone.is_some())),
        (Scopes, light(&scoped)),
        (OpaqueShadows, lit && clear && scene.conventions.opaque_shadows),
        (Ambient, own && scene.look.ambient != Vec3::ZERO),
        (Background, viewed && scene.look.background != Vec3::ZERO),
    ];
    let lost = has.into_iter().filter(|(feature, used)| *used && !held.contains(feature));
    lost.map(|(feature, _)| feature).collect()
}
