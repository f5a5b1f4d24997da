//! A tree with four children to a node, over any boxes.

use std::time::Duration;

use obvhs::BvhBuildParams;
use obvhs::aabb::Aabb;
use obvhs::bvh2::Bvh2;
use obvhs::bvh2::builder::build_bvh2;

/// A binary tree that was optimised for the surface area heuristic, seen four children at a time.
pub struct WideTree(Bvh2);

#[derive(Clone, Copy)]
pub struct Child {
    pub bounds: Aabb,
    /// The index of its box, if it is a leaf.
    pub item: Option<usize>,
    node: usize,
}

impl WideTree {
    /// There must be at least one box.
    pub fn new(boxes: &[Aabb]) -> Self {
        // A large tree is worth less polish than the wait for it.
        let effort = match boxes.len() {
            ..20_000 => BvhBuildParams::medium_build(),
            ..300_000 => BvhBuildParams::fast_build(),
            _ => BvhBuildParams::fastest_build(),
        };
        let parameters = BvhBuildParams { max_prims_per_leaf: 1, ..effort };
        Self(build_bvh2(boxes, parameters, &mut Duration::default()))
    }

    pub fn root(&self) -> Child {
        self.child(0)
    }

    fn child(&self, node: usize) -> Child {
        let found = &self.0.nodes[node];
        let item = || self.0.primitive_indices[found.first_index as usize] as usize;
        Child { bounds: *found.aabb(), item: found.is_leaf().then(item), node }
    }

    /// Two to four children of an inner node: the largest are opened first.
    pub fn children(&self, parent: Child) -> Vec<Child> {
        let mut children = Vec::with_capacity(4);
        children.push(parent);
        while children.len() < 4 {
            let inner = (0..children.len()).filter(|&i| children[i].item.is_none());
            let area = |&i: &usize| children[i].bounds.half_area();
            let Some(largest) = inner.max_by(|a, b| area(a).total_cmp(&area(b))) else { break };
            let first = self.0.nodes[children[largest].node].first_index as usize;
            children[largest] = self.child(first);
            children.push(self.child(first + 1));
        }
        children
    }
}
