//! What a reader fills in. It keeps the graph sound and supplies what the file leaves out.

use std::path::PathBuf;
use std::sync::Arc;

use glam::{DAffine3, DVec3, Vec3};

use super::{
    Bounds, Camera, Content, Conventions, EnvironmentMap, Fog, Image, Light, LightShape, Lighting,
    Location, Look, Material, MaterialId, Medium, Node, NodeId, RenderOptions, Scene, Shape,
    Voxels,
};
use crate::limits::{self, Exceeded};

#[derive(Debug, Default)]
pub struct Builder {
    pub nodes: Vec<Node>,
    /// The root's children.
    pub top: Vec<NodeId>,
    pub materials: Vec<Material>,
    pub lights: Vec<Light>,
    pub ambient: Vec3,
    /// The file itself asks for ambient light, so it gets no default rig.
    pub sets_ambient: bool,
    /// See [`Lighting::Photometric`].
    pub photometric: bool,
    pub environment: Option<EnvironmentMap>,
    pub fogs: Vec<Fog>,
    pub atmosphere: Option<Medium>,
    /// `None` where the format has none.
    pub background: Option<Vec3>,
    /// `None` frames the bounds from the front right and above.
    pub camera: Option<Camera>,
    /// Keep only the camera's direction and projection, and frame the bounds.
    pub frame_bounds: bool,
    pub size: Option<[u32; 2]>,
    /// Width over height, for a file that gives no size.
    pub aspect: Option<f64>,
    pub conventions: Conventions,
    pub recipe: RenderOptions,
    pub voxels: Option<Voxels>,
}

impl Builder {
    pub fn material(&mut self, material: Material) -> MaterialId {
        self.materials.push(material);
        self.materials.len() - 1
    }

    /// Adds a node whose children are already there. It is not yet anyone's child.
    pub fn node(&mut self, node: Node) -> Result<NodeId, Exceeded> {
        limits::NODES.check(self.nodes.len() + 1)?;
        self.nodes.push(node);
        Ok(self.nodes.len() - 1)
    }

    /// Adds a nameless node for a shape and its transform.
    pub fn shape(
        &mut self,
        (shape, transform): (Shape, DAffine3),
        material: MaterialId,
        location: Location,
    ) -> Result<NodeId, Exceeded> {
        let content = Content::Shape(shape, material);
        self.node(Node { name: String::new(), location, transform, content })
    }

    pub fn finish(
        mut self,
        files: Vec<PathBuf>,
        images: Vec<Arc<Image>>,
    ) -> Result<Scene, Exceeded> {
        let content = Content::Group(std::mem::take(&mut self.top));
        let (name, location) = Default::default();
        let root = self.node(Node { name, location, transform: DAffine3::IDENTITY, content })?;
        let size = self.size.unwrap_or_else(|| {
            let width = 768.0 * self.aspect.unwrap_or(4.0 / 3.0);
            [width.round().clamp(1.0, limits::IMAGE_SIDE.most as f64) as u32, 768]
        });
        let lighting = if self.photometric {
            Lighting::Photometric
        } else if !self.lights.is_empty() || self.sets_ambient {
            Lighting::Own
        } else if self.materials.iter().any(Material::emits) {
            Lighting::Emitters
        } else {
            Lighting::Rig
        };
        let up = self.conventions.up;
        let mut scene = Scene {
            files,
            inputs: Default::default(),
            nodes: self.nodes,
            root,
            bounds: Bounds::EMPTY,
            extent: Bounds::EMPTY,
            look: Look {
                materials: Arc::new(self.materials),
                lights: Arc::new(self.lights),
                ambient: self.ambient,
                background: self.background.unwrap_or(Vec3::splat(0.35)),
            },
            images,
            environment: self.environment.map(Arc::new),
            fogs: self.fogs,
            atmosphere: self.atmosphere,
            lighting,
            camera: self.camera.unwrap_or_else(|| three_quarter_view(up)),
            size,
            conventions: self.conventions,
            recipe: RenderOptions { sets_size: self.size.is_some(), ..self.recipe },
            line_radius: 0.0,
            voxels: self.voxels.map(Arc::new),
        };
        [scene.bounds, scene.extent] = scene.bounds_and_extent(root, &DAffine3::IDENTITY);
        let diagonal = scene.bounds.diagonal();
        scene.line_radius = if diagonal > 0.0 { diagonal / 400.0 } else { 0.05 };
        if self.camera.is_none() || self.frame_bounds {
            scene.camera.frame(scene.bounds, f64::from(size[0]) / f64::from(size[1]));
        }
        if lighting == Lighting::Rig {
            add_rig(&mut scene);
        }
        Ok(scene)
    }
}

/// From the front right and above.
fn three_quarter_view(up: DVec3) -> Camera {
    let front = DVec3::X.cross(up);
    Camera::new(0.55 * DVec3::X + 0.6 * up + front, DVec3::ZERO, up, 35.0)
}

impl Scene {
    /// Adds the default rig, in place of any lights.
    pub fn light_with_rig(&mut self) {
        self.lighting = Lighting::Rig;
        add_rig(self);
    }
}

/// A key light over the camera's left shoulder, a fill from its right, and a soft ambient.
fn add_rig(scene: &mut Scene) {
    let axes = scene.camera.axes();
    let light = |name: &str, direction: DVec3, strength| Light {
        name: name.to_owned(),
        ..Light::new(LightShape::Directional(axes * direction), Vec3::splat(strength), None)
    };
    let look = &mut scene.look;
    look.lights = Arc::new(vec![
        light("key", DVec3::new(0.6, -0.6, 0.7), 0.7),
        light("fill", DVec3::new(-0.7, -0.1, 0.7), 0.25),
    ]);
    look.ambient = Vec3::splat(0.18);
    for material in Arc::make_mut(&mut look.materials) {
        (material.ambient, material.ambient_decals) = (material.diffuse, true);
    }
}
