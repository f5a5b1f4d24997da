//! Hiding and isolating instances, by deriving a scene without them.
//!
//! An instance is named by its path: the nodes from the root down to it. Only the groups along
//! such paths are copied, so other instances stay shared, and shapes keep the ids that the lights'
//! scopes refer to.

use std::collections::HashSet;
use std::sync::Arc;

use crate::scene::{Content, Node, NodeId, Operation, Scene};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Visibility {
    hidden: HashSet<Vec<NodeId>>,
    /// The path of the only instance that shows. It is empty when nothing is isolated.
    isolated: Vec<NodeId>,
}

/// The scene that is rendered.
pub struct Shown {
    pub scene: Arc<Scene>,
    /// The node that each copy was made from. The copies are the scene's last nodes.
    originals: Vec<NodeId>,
}

impl Visibility {
    pub fn hides_anything(&self) -> bool {
        *self != Self::default()
    }

    pub fn hidden(&self) -> impl Iterator<Item = &[NodeId]> {
        self.hidden.iter().map(Vec::as_slice)
    }

    pub fn isolated(&self) -> Option<&[NodeId]> {
        Some(&self.isolated[..]).filter(|path| !path.is_empty())
    }

    pub fn shows(&self, path: &[NodeId]) -> bool {
        let in_line = path.starts_with(&self.isolated) || self.isolated.starts_with(path);
        in_line && !(1..=path.len()).any(|end| self.hidden.contains(&path[..end]))
    }

    pub fn hide(&mut self, path: &[NodeId]) {
        self.hidden.insert(path.to_vec());
    }

    /// Undoes whatever keeps `path` from showing.
    pub fn show(&mut self, path: &[NodeId]) {
        self.hidden.retain(|hidden| !path.starts_with(hidden));
        if !self.shows(path) {
            self.isolated.clear();
        }
    }

    pub fn isolate(&mut self, path: &[NodeId]) {
        self.show(path);
        self.isolated = path.to_vec();
    }

    pub fn apply(&self, scene: &Arc<Scene>) -> Shown {
        if !self.hides_anything() {
            return Shown { scene: Arc::clone(scene), originals: Vec::new() };
        }
        let ends = self.hidden.iter().chain([&self.isolated]);
        let above = ends.flat_map(|path| (1..path.len()).map(|end| &path[..end])).collect();
        let mut pruner = Pruner { visibility: self, scene, above, copies: Vec::new() };
        let root = pruner.prune(&mut vec![scene.root]);
        let root = root.unwrap_or_else(|| pruner.copy(scene.root, Content::Group(Vec::new())));
        let (originals, copies): (_, Vec<_>) = pruner.copies.into_iter().unzip();
        let mut derived = Scene { root, ..Scene::clone(scene) };
        derived.nodes.extend(copies);
        Shown { scene: Arc::new(derived), originals }
    }
}

struct Pruner<'a> {
    visibility: &'a Visibility,
    scene: &'a Scene,
    /// The paths of the groups that have something hidden or isolated below them.
    above: HashSet<&'a [NodeId]>,
    copies: Vec<(NodeId, Node)>,
}

impl Pruner<'_> {
    /// The node that stands for the instance at `path`, if any of it is left.
    fn prune(&mut self, path: &mut Vec<NodeId>) -> Option<NodeId> {
        let id = *path.last()?;
        if !self.visibility.shows(path) {
            return None;
        }
        if !self.above.contains(path.as_slice()) {
            return Some(id);
        }
        let node = &self.scene.nodes[id];
        let mut kept = Vec::new();
        for &child in node.children() {
            path.push(child);
            kept.push(self.prune(path));
            path.pop();
        }
        let children: Vec<_> = kept.iter().flatten().copied().collect();
        let content = match node.content {
            _ if children.is_empty() => return None,
            // An isolated operand of a CSG solid is shown whole, so the solid becomes a group.
            _ if path.len() < self.visibility.isolated.len() => Content::Group(children),
            Content::Csg(Operation::Difference, _) if kept[0].is_none() => return None,
            Content::Csg(operation, _) => Content::Csg(operation, children),
            _ => Content::Group(children),
        };
        Some(self.copy(id, content))
    }

    fn copy(&mut self, id: NodeId, content: Content) -> NodeId {
        let Node { name, location, transform, .. } = &self.scene.nodes[id];
        let node = Node { name: name.clone(), location: *location, transform: *transform, content };
        self.copies.push((id, node));
        self.scene.nodes.len() + self.copies.len() - 1
    }
}

impl Shown {
    /// The file's node that `node` is, or is a copy of.
    pub fn original(&self, node: NodeId) -> NodeId {
        let first_copy = self.scene.nodes.len() - self.originals.len();
        node.checked_sub(first_copy).map_or(node, |copy| self.originals[copy])
    }

    /// The path in this scene of the file's instance `path`, unless that is hidden.
    pub fn find(&self, path: &[NodeId]) -> Option<Vec<NodeId>> {
        if self.originals.is_empty() {
            return Some(path.to_vec());
        }
        let mut choices = std::slice::from_ref(&self.scene.root);
        let step = |&wanted: &NodeId| {
            let found = *choices.iter().find(|&&node| self.original(node) == wanted)?;
            choices = self.scene.nodes[found].children();
            Some(found)
        };
        path.iter().map(step).collect()
    }
}
