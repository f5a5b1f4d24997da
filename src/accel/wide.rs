//! A tree with four children to a node, over any boxes.
//!
//! A binary tree is built from the top down. The nodes to leave out of it are then chosen so that
//! those that stay have the least area (Ylitie et al. 2017).
//!
//! Bottom-up builders, such as obvhs's, take quadratic time and make a chain of boxes that coincide
//! or stand in an even row, and scene files are full of both.

use super::Aabb;
use super::split::{Item, split};

/// Below this depth items are simply halved, which bounds the tracer's stack for any scene.
const DEEPEST_CHOICE: u32 = 40;
/// Fewer items are not worth a thread.
const PARALLEL_ITEMS: usize = 2048;

/// The binary tree in pre-order, so a node's first child follows it.
pub struct WideTree(Vec<Node>);

#[derive(Clone, Copy)]
struct Node {
    bounds: Aabb,
    /// How far on its second child is; 0 for a leaf.
    second: u32,
    item: u32,
    /// Given 2, 3 or 4 places among siblings, how many go to its first child; 0 if it stays whole.
    shares: [u8; 3],
}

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
        let mut items: Vec<Item> =
            boxes.iter().zip(0..).map(|(&bounds, index)| Item { bounds, index }).collect();
        let mut nodes = vec![Node::leaf(items[0]); 2 * items.len() - 1];
        build(&mut items, &mut nodes, 0);
        Self(nodes)
    }

    pub fn root(&self) -> Child {
        self.child(0)
    }

    fn child(&self, node: usize) -> Child {
        let Node { bounds, second, item, .. } = self.0[node];
        Child { bounds, item: (second == 0).then_some(item as usize), node }
    }

    /// Two to four children of an inner node.
    pub fn children(&self, parent: Child) -> Vec<Child> {
        let mut children = Vec::with_capacity(4);
        self.spread(parent.node, 4, &mut children);
        children
    }

    fn spread(&self, node: usize, places: usize, out: &mut Vec<Child>) {
        let Node { second, shares, .. } = self.0[node];
        match places.checked_sub(2).map_or(0, |i| usize::from(shares[i])) {
            0 => out.push(self.child(node)),
            first => {
                self.spread(node + 1, first, out);
                self.spread(node + second as usize, places - first, out);
            }
        }
    }
}

impl Node {
    fn leaf(item: Item) -> Self {
        Self { bounds: item.bounds, second: 0, item: item.index, shares: [0; 3] }
    }
}

/// Fills `nodes`, and returns the least area of wide nodes if the tree has 1, 2 or 3 places.
fn build(items: &mut [Item], nodes: &mut [Node], depth: u32) -> [f32; 3] {
    let count = items.len();
    if count == 1 {
        nodes[0] = Node::leaf(items[0]);
        return [0.0; 3];
    }
    let chosen = if count > 2 && depth < DEEPEST_CHOICE { split(items) } else { None };
    let cut = chosen.unwrap_or(count / 2);
    let (first_items, second_items) = items.split_at_mut(cut);
    let (first_nodes, second_nodes) = nodes[1..].split_at_mut(2 * cut - 1);
    let mut first = || build(first_items, first_nodes, depth + 1);
    let mut second = || build(second_items, second_nodes, depth + 1);
    let (first, second) =
        if count < PARALLEL_ITEMS { (first(), second()) } else { rayon::join(first, second) };

    let bounds = nodes[1].bounds.union(nodes[2 * cut].bounds);
    let spread = |places: u8| {
        let cost =
            |share: u8| first[usize::from(share - 1)] + second[usize::from(places - share - 1)];
        (2..places).fold((1, cost(1)), |best, s| if cost(s) < best.1 { (s, cost(s)) } else { best })
    };
    let four = spread(4);
    let whole = bounds.half_area() + four.1;
    let [two, three] =
        [2, 3].map(spread).map(|best| if whole < best.1 { (0, whole) } else { best });
    nodes[0] = Node { bounds, second: 2 * cut as u32, item: 0, shares: [two.0, three.0, four.0] };
    [whole, two.1, three.1]
}
