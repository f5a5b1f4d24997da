//! The open scene, with all that the user has done to it.

pub mod navigate;
pub mod outline;
#[cfg(test)]
mod tests;
mod visibility;

use std::sync::Arc;

use glam::{DAffine3, Vec3};

use self::outline::Outline;
use self::visibility::Shown;
pub use self::visibility::Visibility;
use super::edits::{ItemEdits, ItemIndices};
use crate::formats::{Format, Loaded};
use crate::render::{Mode, Probe, Settings};
use crate::scene::voxels::Cell;
use crate::scene::{
    Bounds, Content, Location, MaterialId, Names, NodeId, Projection, SamplePattern, Scene, Shape,
    Voxels,
};
use crate::source::{Diagnostic, Disagreement};

pub struct Document {
    /// The scene as the file has it, with no edits.
    pub scene: Arc<Scene>,
    /// The bounds by which views are framed and drags are scaled: see [`Scene::subject`].
    pub subject: Bounds,
    pub format: &'static Format,
    pub warnings: Vec<Diagnostic>,
    /// The points that this scene uses on which a format's manual and its program differ.
    pub disagreements: Vec<Disagreement<String>>,
    /// The view, with the user's edits. Its size is the one for saved renders;
    /// [`Document::view`] puts the window's in its place.
    pub settings: Settings,
    pub selection: Option<Selection>,
    /// The material and the light that the panel shows.
    pub material: MaterialId,
    pub light: usize,
    pub outline: Outline,
    pub names: Names,
    pub shape_count: u64,
    /// The number of filled cells in each volume of a voxel scene.
    pub filled_cells: Vec<usize>,
    /// Recognises the scene's materials, lights and objects, so that edits can follow them.
    pub indices: ItemIndices,
    /// The edits whose materials, lights or objects the file no longer has.
    pub unmatched: ItemEdits,
    visibility: Visibility,
    shown: Shown,
    /// The field of view to which an orthographic camera returns.
    fov: f64,
}

pub struct Selection {
    /// The nodes from the root down to the instance.
    pub path: Vec<NodeId>,
    /// Where the instance was clicked; `None` if it was chosen in the outliner.
    pub hit: Option<Probe>,
    /// The linear colour of the clicked pixel.
    pub color: Option<Vec3>,
}

impl Document {
    pub fn new(loaded: Loaded, settings: Settings) -> Self {
        let Loaded { scene, format, warnings, disagreements } = loaded;
        let (scene, visibility) = (Arc::new(scene), Visibility::default());
        Self {
            subject: scene.subject(),
            format,
            warnings,
            disagreements: disagreements.into_iter().map(|(point, _)| point).collect(),
            settings: Settings { mode: settings.mode.on(&scene), ..settings },
            selection: None,
            material: 0,
            light: 0,
            outline: Outline::new(&scene),
            names: Names::new(&scene),
            shape_count: scene.shape_count(),
            filled_cells: scene.voxels.as_deref().map(filled_cells).unwrap_or_default(),
            indices: ItemIndices::new(&scene),
            unmatched: ItemEdits::default(),
            shown: visibility.apply(&scene),
            visibility,
            fov: 40.0,
            scene,
        }
    }

    /// Takes a new version of the file. What the user has changed stays, unless the file has
    /// changed the same value; a camera that the user has moved always stays.
    pub fn reload(&mut self, loaded: Loaded) {
        let (old, new) = (&*self.scene, &loaded.scene);
        let mut settings = self.settings.clone();
        // An unmoved camera follows the file's, unless that is fitted and would jump with every edit.
        if settings.camera == old.camera && !new.frames_itself() {
            settings.camera = new.camera;
        }
        settings.look = new.look.clone();
        let edited = &self.settings.look;
        settings.look.ambient = merge(&old.look.ambient, &edited.ambient, &new.look.ambient);
        settings.look.background =
            merge(&old.look.background, &edited.background, &new.look.background);
        settings.size = merge(&old.size, &settings.size, &new.size);
        let [before, after] = [old, new].map(Settings::for_scene);
        settings.metropolis = merge(&before.metropolis, &settings.metropolis, &after.metropolis);
        settings.terms = merge(&before.terms, &settings.terms, &after.terms);
        settings.filtering = merge(&before.filtering, &settings.filtering, &after.filtering);
        settings.channel = merge(&before.channel, &settings.channel, &after.channel);
        settings.depth_of_field =
            merge(&before.depth_of_field, &settings.depth_of_field, &after.depth_of_field);
        if (old.recipe.pattern, old.recipe.samples) != (new.recipe.pattern, new.recipe.samples) {
            settings.sampling = after.sampling;
        }

        let same_graph =
            old.nodes.iter().map(|n| n.children()).eq(new.nodes.iter().map(|n| n.children()));
        let previous = std::mem::replace(self, Self::new(loaded, settings));
        self.fov = previous.fov;
        let edits = ItemEdits::of(&previous);
        self.unmatched = previous.unmatched.then(edits).apply(self);

        // The panel stays on the same items. The first of a list needs no search.
        let (old, new) = (&previous.indices, &self.indices);
        if previous.material > 0 {
            let identity = old.materials().identify(previous.material);
            self.material = new.materials().find(&identity).unwrap_or(0);
        }
        if previous.light > 0 {
            self.light = new.lights().find(&old.lights().identify(previous.light)).unwrap_or(0);
        }
        let selected = previous.selection.map(|selection| old.identify_instance(&selection.path));
        self.selection = selected.and_then(|steps| new.find_instance(&steps)).map(Selection::of);
        if same_graph {
            self.outline = previous.outline;
        }
    }

    /// The names of the missing or broken files that the picture needs.
    pub fn lacking(&self) -> Vec<&str> {
        self.scene.inputs.lacking(self.settings.terms.textures)
    }

    /// The scene without what is hidden.
    pub fn shown(&self) -> &Arc<Scene> {
        &self.shown.scene
    }

    /// The settings of a picture of this view, with nothing outlined.
    pub fn view(&self, size: [u32; 2]) -> Settings {
        let mut settings = Settings { size, ..self.settings.clone() };
        settings.finish.denoise &= matches!(settings.mode, Mode::Path | Mode::Mlt);
        settings
    }

    /// The selection's path in the shown scene; empty if there is none to outline.
    pub fn outlined(&self) -> Vec<NodeId> {
        let selection = self.selection.as_ref().filter(|selection| !selection.is_cell());
        selection.and_then(|selection| self.shown.find(&selection.path)).unwrap_or_default()
    }

    pub fn visibility(&self) -> &Visibility {
        &self.visibility
    }

    /// Whether objects can be hidden. A voxel scene is traced from its volumes, not from the graph.
    pub fn can_hide(&self) -> bool {
        self.scene.voxels.is_none()
    }

    pub fn change_visibility(&mut self, change: impl FnOnce(&mut Visibility)) {
        let before = self.visibility.clone();
        if self.can_hide() {
            change(&mut self.visibility);
        }
        if self.visibility != before {
            self.shown = self.visibility.apply(&self.scene);
        }
    }

    pub fn select(&mut self, path: Vec<NodeId>) {
        if let Some(Content::Shape(_, material)) =
            path.last().map(|&n| &self.scene.nodes[n].content)
        {
            self.material = *material;
        }
        self.selection = Some(Selection::of(path));
    }

    /// Selects what a click met in the shown scene.
    pub fn select_hit(&mut self, hit: Probe) {
        let path: Vec<_> = hit.path.iter().map(|&node| self.shown.original(node)).collect();
        self.outline.reveal(&self.scene, &path);
        self.material = hit.material;
        self.selection = Some(Selection { hit: Some(hit), ..Selection::of(path) });
    }

    /// Fills the view with the selection, or with all that is shown.
    pub fn frame(&mut self, aspect: f64) {
        let bounds = match self.selection.as_ref().and_then(|s| s.path.split_last()) {
            Some((&node, above)) => {
                let parent: DAffine3 =
                    above.iter().map(|&n| &self.scene.nodes[n].transform).product();
                self.scene.bounds_of(node, &parent)
            }
            None => self.shown().bounds_of(self.shown().root, &DAffine3::IDENTITY),
        };
        self.settings.camera.frame(bounds, aspect);
    }

    pub fn toggle_projection(&mut self) {
        if let Projection::Perspective { fov } = self.settings.camera.projection {
            self.fov = fov;
        }
        navigate::toggle_projection(&mut self.settings.camera, self.fov);
    }

    /// Whether the sample pattern is laid out for one number of samples, at which tracing rests.
    pub fn has_fixed_samples(&self) -> bool {
        self.settings.mode == Mode::Ray && self.settings.pattern() != SamplePattern::Sobol
    }

    /// The modes that this scene offers. A voxel scene has no ray mode.
    pub fn modes(&self) -> impl Iterator<Item = Mode> + Clone {
        Mode::ALL.into_iter().filter(|&mode| mode.on(&self.scene) == mode)
    }

    /// A length that is typical of the scene; never 0.
    pub fn scale(&self) -> f64 {
        Some(self.subject.diagonal()).filter(|&diagonal| diagonal > 0.0).unwrap_or(1.0)
    }

    /// A location as the user is shown it, such as `chess.xml:31`.
    pub fn place(&self, location: Location) -> String {
        let file = self.scene.files.get(location.file as usize);
        let name = file.map(|file| super::folder::name(file)).unwrap_or_default();
        if location.line == 0 { name } else { format!("{name}:{}", location.line) }
    }
}

impl Selection {
    /// Whether this is a cell of a voxel scene, which has no node of its own.
    pub fn is_cell(&self) -> bool {
        self.path.len() == 1
    }

    /// The line that defines the selection. For a cell that is its material's line, and in a mesh
    /// of many polygons it is the clicked polygon's.
    pub fn location(&self, scene: &Scene) -> Location {
        let node = &scene.nodes[self.path.last().copied().unwrap_or(scene.root)];
        let line = self.hit.as_ref().and_then(|hit| match (&scene.voxels, &node.content) {
            (Some(voxels), _) => Some(voxels.materials.get(hit.material)?.line),
            (None, Content::Shape(Shape::Mesh(mesh), _)) => mesh.line_of(hit.triangle?),
            (None, _) => None,
        });
        Location { line: line.unwrap_or(node.location.line), ..node.location }
    }

    fn of(path: Vec<NodeId>) -> Self {
        Self { path, hit: None, color: None }
    }
}

fn filled_cells(voxels: &Voxels) -> Vec<usize> {
    let count = |(volume, cells): (usize, &Vec<u8>)| {
        let legend = voxels.legend(volume);
        cells.iter().filter(|&&value| legend[usize::from(value)] != Cell::Empty).count()
    };
    voxels.volumes.iter().enumerate().map(count).collect()
}

/// The user's value while the file's stays as it was, and the file's once that changes.
fn merge<T: Clone + PartialEq>(old: &T, edited: &T, new: &T) -> T {
    if old == new { edited } else { new }.clone()
}
