//! Recognising a material, a light or an object in a later version of its file.
//!
//! Its index is no help, since adding one item moves all that follow. So an item is remembered by
//! several traits, and is found again by the most telling one that the file has left unchanged.

use std::cell::{OnceCell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use glam::DAffine3;
use serde::{Deserialize, Serialize};

use crate::scene::fields::{Field, HasFields};
use crate::scene::{Content, Light, LightShape, Node, NodeId, Scene, Shape};

/// The traits, the most telling first: everything at once; the name; the values; the place; and
/// the kind, which counts only for the sole item of its kind.
const TRAITS: usize = 5;
const EVERYTHING: usize = 0;
const NAME: usize = 1;
const KIND: usize = 4;

/// What is remembered of an item. It is stored, so the traits and their checksums must not change.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Identity([Option<Trait>; TRAITS]);

/// A trait's CRC-32, the item's rank among those that share the trait, and how many do.
type Trait = (u32, usize, usize);

struct Description<'a> {
    /// Empty if the item has none.
    name: &'a str,
    kind: &'a str,
    values: Vec<f64>,
    place: Vec<f64>,
}

/// The items of one list, indexed by their traits.
pub struct ItemIndex {
    checksums: Vec<[Option<u32>; TRAITS]>,
    /// For each trait, the items that have it, sorted by its checksum and then by their order.
    sorted: [Vec<(u32, u32)>; TRAITS],
}

/// The lists of one scene. Each is indexed when an edit first concerns it.
pub struct ItemIndices {
    scene: Arc<Scene>,
    materials: OnceCell<ItemIndex>,
    lights: OnceCell<ItemIndex>,
    children: RefCell<HashMap<NodeId, Rc<ItemIndex>>>,
}

impl Identity {
    /// The identity of an item that has gone. Its weaker traits might later fit a stranger.
    pub fn strict(mut self) -> Self {
        self.0[NAME + 1..].fill(None);
        self
    }
}

impl Description<'_> {
    fn checksums(&self) -> [Option<u32>; TRAITS] {
        // Single precision forgives the last digits, which depend on the order of the arithmetic.
        let [values, place] = [&self.values, &self.place].map(|numbers| {
            Vec::from_iter(numbers.iter().flat_map(|&v| (v as f32 + 0.0).to_le_bytes()))
        });
        let (name, kind) = (self.name.as_bytes(), self.kind.as_bytes());
        let sum = |parts: &[&[u8]]| Some(crc32fast::hash(&parts.concat()));
        [
            sum(&[name, kind, &values, &place]),
            sum(&[name]).filter(|_| !name.is_empty()),
            sum(&[&values]),
            sum(&[kind, &place]),
            sum(&[kind]),
        ]
    }
}

impl ItemIndex {
    fn of<'a>(items: impl Iterator<Item = Description<'a>>) -> Self {
        let checksums: Vec<_> = items.map(|item| item.checksums()).collect();
        let sorted = std::array::from_fn(|which| {
            let having = checksums.iter().zip(0..).filter_map(|(sums, i)| Some((sums[which]?, i)));
            let mut sorted: Vec<_> = having.collect();
            sorted.sort_unstable();
            sorted
        });
        Self { checksums, sorted }
    }

    fn sharing(&self, which: usize, checksum: u32) -> &[(u32, u32)] {
        let sorted = &self.sorted[which];
        let from = &sorted[sorted.partition_point(|entry| entry.0 < checksum)..];
        &from[..from.partition_point(|entry| entry.0 == checksum)]
    }

    pub fn identify(&self, index: usize) -> Identity {
        Identity(std::array::from_fn(|which| {
            let checksum = self.checksums[index][which]?;
            let sharing = self.sharing(which, checksum);
            let rank = sharing.partition_point(|entry| (entry.1 as usize) < index);
            (which != KIND || sharing.len() == 1).then_some((checksum, rank, sharing.len()))
        }))
    }

    pub fn find(&self, identity: &Identity) -> Option<usize> {
        identity.0.iter().enumerate().find_map(|(which, known)| {
            let (checksum, rank, count) = (*known)?;
            let sharing = self.sharing(which, checksum);
            // A rank means nothing once a look-alike has come or gone, unless all are the same.
            let entry = sharing.get(rank).filter(|_| which == EVERYTHING || sharing.len() == count);
            entry.map(|entry| entry.1 as usize)
        })
    }
}

impl ItemIndices {
    pub fn new(scene: &Arc<Scene>) -> Self {
        let (materials, lights, children) = Default::default();
        Self { scene: Arc::clone(scene), materials, lights, children }
    }

    /// A material's kind and place are those of the first shape that has it.
    pub fn materials(&self) -> &ItemIndex {
        self.materials.get_or_init(|| {
            let materials = self.scene.look.materials.iter().zip(first_users(&self.scene));
            ItemIndex::of(materials.map(|(material, user)| Description {
                name: &material.name,
                kind: user.map_or("unused", |(node, _)| kind_of(node)),
                values: values_of(material),
                place: user.map_or(Vec::new(), |(node, world)| {
                    [&world.to_cols_array()[..], &[size_of(node)]].concat()
                }),
            }))
        })
    }

    pub fn lights(&self) -> &ItemIndex {
        let place = |light: &Light| match light.shape {
            LightShape::Directional(direction) => direction,
            _ => light.position().unwrap_or_default(),
        };
        self.lights.get_or_init(|| {
            ItemIndex::of(self.scene.look.lights.iter().map(|light| Description {
                name: &light.name,
                kind: light.kind(),
                values: values_of(light),
                place: place(light).to_array().into(),
            }))
        })
    }

    fn children(&self, group: NodeId) -> Rc<ItemIndex> {
        let describe = |&child: &NodeId| {
            let node = &self.scene.nodes[child];
            let (name, kind) = (&node.name, kind_of(node));
            // Shapes of two kinds are never the same object, however alike their values are.
            let values = kind.bytes().map(f64::from).chain([size_of(node)]).collect();
            Description { name, kind, values, place: node.transform.to_cols_array().into() }
        };
        let index =
            || ItemIndex::of(self.scene.nodes[group].children().iter().map(describe)).into();
        Rc::clone(self.children.borrow_mut().entry(group).or_insert_with(index))
    }

    /// An instance is known by each node of its `path` from the root, among that node's siblings.
    pub fn identify_instance(&self, path: &[NodeId]) -> Vec<Identity> {
        let step = |pair: &[NodeId]| {
            let place = self.scene.nodes[pair[0]].children().iter().position(|&c| c == pair[1]);
            Some(self.children(pair[0]).identify(place?))
        };
        path.windows(2).map_while(step).collect()
    }

    pub fn find_instance(&self, steps: &[Identity]) -> Option<Vec<NodeId>> {
        let mut path = vec![self.scene.root];
        for step in steps {
            let group = path[path.len() - 1];
            path.push(self.scene.nodes[group].children()[self.children(group).find(step)?]);
        }
        Some(path)
    }
}

fn kind_of(node: &Node) -> &'static str {
    match &node.content {
        Content::Shape(shape, _) => shape.noun(),
        Content::Group(_) => "group",
        Content::Csg(..) => "solid",
    }
}

/// A count that tells meshes and groups apart where their transforms are all the identity.
fn size_of(node: &Node) -> f64 {
    match &node.content {
        Content::Shape(Shape::Mesh(mesh), _) => mesh.triangles.len() as f64,
        _ => node.children().len() as f64,
    }
}

fn values_of(item: &impl HasFields) -> Vec<f64> {
    let mut values = Vec::new();
    for (_, field) in item.clone().fields() {
        match field {
            Field::Color(color) => values.extend(color.as_dvec3().to_array()),
            Field::Number(number, _) => values.push(f64::from(*number)),
            Field::Switch(on) => values.push(u8::from(*on).into()),
        }
    }
    values
}

/// For each material, the first shape that has it, and where that shape's first instance is.
fn first_users(scene: &Scene) -> Vec<Option<(&Node, DAffine3)>> {
    let mut users = vec![None; scene.look.materials.len()];
    let mut seen = vec![false; scene.nodes.len()];
    scene.walk(scene.root, &DAffine3::IDENTITY, &mut |id, node, world| {
        if let Content::Shape(_, material) = node.content
            && let Some(user) = users.get_mut(material)
        {
            user.get_or_insert((&scene.nodes[id], *world));
        }
        !std::mem::replace(&mut seen[id], true)
    });
    users
}
