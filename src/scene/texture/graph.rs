//! A texture graph: nodes in the order in which they are computed, and the terms that they give.

use std::collections::{BTreeMap, HashMap};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;

use glam::DVec3;
use serde::{Deserialize, Serialize};

use super::{Input, Op, Term, Type, Value};

/// An index into [`Graph::nodes`].
pub type NodeIndex = u32;

/// Skipping nodes that cost less than this together saves nothing.
const WORTH_SKIPPING: u32 = 8;
/// Shading languages limit how deeply blocks nest.
const MOST_GUARDS: usize = 16;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Node {
    pub op: Op,
    pub result: Type,
    operands: [NodeIndex; 3],
    /// Its part of [`Graph::numbers`].
    numbers: Range<u32>,
}

impl Node {
    /// They all come before it.
    pub fn operands(&self) -> &[NodeIndex] {
        &self.operands[..self.op.signature().0.len()]
    }
}

/// Says that some nodes serve only one side of a mix, and are not needed where its share is `value`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Guard {
    pub share: NodeIndex,
    /// 0 or 1.
    pub value: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Step {
    Compute(NodeIndex),
    /// Where the guard holds, the evaluation goes on at the step `end`. Such stretches nest.
    Skip {
        guard: Guard,
        end: u32,
    },
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Graph {
    pub nodes: Vec<Node>,
    numbers: Vec<f64>,
    pub outputs: Vec<(Term, NodeIndex)>,
    /// One for each node that is not a constant, and those that skip them.
    pub steps: Vec<Step>,
    /// A hash of all but the numbers. Graphs that have the same can share their shader code.
    pub structure: u64,
    /// A hash of everything.
    pub fingerprint: u64,
}

impl PartialEq for Graph {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
            || self.fingerprint == other.fingerprint
                && (&self.nodes, &self.numbers, &self.outputs)
                    == (&other.nodes, &other.numbers, &other.outputs)
    }
}

/// An operand, as far as it tells two nodes apart.
#[derive(PartialEq, Eq, Hash)]
enum Operand {
    Constant([u64; 3]),
    Node(NodeIndex),
}

impl Graph {
    /// The graph that gives these terms their values. What is written twice is computed once.
    pub fn new(outputs: impl IntoIterator<Item = (Term, Value)>) -> Self {
        let is_unchanged =
            |(term, value): &(Term, Value)| value.0.op == Op::Input(Input::Own(*term));
        let outputs = Vec::from_iter(outputs.into_iter().filter(|output| !is_unchanged(output)));
        let (mut needed, mut pending) =
            (BTreeMap::new(), Vec::from_iter(outputs.iter().map(|o| &o.1)));
        while let Some(value) = pending.pop() {
            if value.0.op != Op::Constant && needed.insert(value.id(), value).is_none() {
                pending.extend(&value.0.operands);
            }
        }
        let (mut graph, mut placed, mut known) = (Self::default(), BTreeMap::new(), HashMap::new());
        for (id, value) in needed {
            let operand = |own: &Value| match placed.get(&own.id()) {
                Some(&index) => Operand::Node(index),
                None => Operand::Constant([0, 1, 2].map(|i| own.0.numbers[i].to_bits())),
            };
            let operands = [0, 1, 2].map(|i| value.0.operands.get(i).map(operand));
            let numbers = Vec::from_iter(value.0.numbers.iter().map(|number| number.to_bits()));
            let key = (value.0.op, value.0.result, operands, numbers);
            let index = *known.entry(key).or_insert_with(|| graph.place(value, &placed));
            placed.insert(id, index);
        }
        for (term, value) in &outputs {
            assert!(value.0.result <= term.result(), "{term:?} is a scalar");
            let index = graph.place(value, &placed);
            graph.outputs.push((*term, index));
        }
        graph.schedule();
        let mut hasher = DefaultHasher::new();
        graph.nodes.iter().for_each(|node| (node.op, node.result, node.operands).hash(&mut hasher));
        graph.outputs.hash(&mut hasher);
        graph.structure = hasher.finish();
        hasher.write(bytemuck::cast_slice(&graph.numbers));
        graph.nodes.shrink_to_fit();
        Self { fingerprint: hasher.finish(), ..graph }
    }

    /// The node for a value. Each use of a constant gets a node of its own, so that the structure does
    /// not depend on which numbers happen to be equal.
    fn place(&mut self, value: &Value, placed: &BTreeMap<u64, NodeIndex>) -> NodeIndex {
        if let Some(&index) = placed.get(&value.id()) {
            return index;
        }
        let own = &value.0;
        let operands = [0, 1, 2].map(|i| own.operands.get(i).map_or(0, |o| self.place(o, placed)));
        let start = self.numbers.len() as u32;
        self.numbers.extend(&own.numbers);
        let numbers = start..self.numbers.len() as u32;
        self.nodes.push(Node { op: own.op, result: own.result, operands, numbers });
        self.nodes.len() as NodeIndex - 1
    }

    /// Works out the steps. A node's guards are those that all of its uses have in common.
    fn schedule(&mut self) {
        let mut guards: Vec<Option<Vec<Guard>>> = vec![None; self.nodes.len()];
        self.outputs.iter().for_each(|&(_, index)| guards[index as usize] = Some(Vec::new()));
        let mut order = Vec::new();
        for (index, node) in self.nodes.iter().enumerate().rev() {
            let mut own = guards[index].take().unwrap_or_default();
            // A share that is computed later cannot skip this node, nor any of its operands.
            own.retain(|guard| (guard.share as usize) < index);
            let share = node.operands[2];
            let is_choice = node.op == Op::Mix && self.node(share).result == Type::Scalar;
            for (side, &operand) in node.operands().iter().enumerate() {
                let guard = Guard { share, value: u8::from(side == 0) };
                let applies = is_choice && side < 2 && own.len() < MOST_GUARDS;
                let guard = (applies && !own.contains(&guard)).then_some(guard);
                let of_use = own.iter().copied().chain(guard);
                match &mut guards[operand as usize] {
                    Some(common) => common.retain(|guard| of_use.clone().any(|own| own == *guard)),
                    unset => *unset = Some(of_use.collect()),
                }
            }
            order.extend((node.op != Op::Constant).then_some((index as NodeIndex, own)));
        }
        order.reverse();
        self.add_steps(&order, 0);
    }

    /// Adds the steps for nodes whose first `depth` guards have been dealt with.
    fn add_steps(&mut self, order: &[(NodeIndex, Vec<Guard>)], depth: usize) {
        for run in order.chunk_by(|a, b| a.1.get(depth) == b.1.get(depth)) {
            let cost: u32 = run.iter().map(|own| self.node(own.0).op.cost()).sum();
            match run[0].1.get(depth).filter(|_| cost >= WORTH_SKIPPING) {
                Some(&guard) => {
                    let at = self.steps.len();
                    self.steps.push(Step::Skip { guard, end: 0 });
                    self.add_steps(run, depth + 1);
                    self.steps[at] = Step::Skip { guard, end: self.steps.len() as u32 };
                }
                None => self.steps.extend(run.iter().map(|own| Step::Compute(own.0))),
            }
        }
    }

    pub fn node(&self, index: NodeIndex) -> &Node {
        &self.nodes[index as usize]
    }

    pub fn numbers(&self, node: &Node) -> &[f64] {
        &self.numbers[node.numbers.start as usize..node.numbers.end as usize]
    }

    /// The value of a node, if it is a constant.
    pub fn constant(&self, index: NodeIndex) -> Option<DVec3> {
        let node = self.node(index);
        (node.op == Op::Constant).then(|| DVec3::from_slice(self.numbers(node)))
    }

    /// For each node, the last step that reads it. An output's is one past the last step.
    pub fn last_uses(&self) -> Vec<usize> {
        let mut last = vec![0; self.nodes.len()];
        for (at, step) in self.steps.iter().enumerate() {
            let read = match step {
                Step::Compute(index) => self.node(*index).operands(),
                Step::Skip { guard, .. } => std::slice::from_ref(&guard.share),
            };
            read.iter().for_each(|&index| last[index as usize] = at);
        }
        self.outputs.iter().for_each(|&(_, index)| last[index as usize] = self.steps.len());
        last
    }

    /// Roughly how much code it is: see [`Op::cost`].
    pub fn cost(&self) -> u32 {
        self.nodes.iter().map(|node| node.op.cost()).sum()
    }

    pub fn sets(&self, term: Term) -> bool {
        self.outputs.iter().any(|output| output.0 == term)
    }

    /// Whether it can make a term differ from 0 where no material has that term.
    pub fn creates(&self, term: Term) -> bool {
        let Some(&(_, output)) = self.outputs.iter().find(|output| output.0 == term) else {
            return false;
        };
        let mut is_zero = Vec::with_capacity(output as usize + 1);
        for node in &self.nodes[..=output as usize] {
            let zero = |operand: usize| is_zero[node.operands[operand] as usize];
            is_zero.push(match node.op {
                Op::Constant => self.numbers(node) == [0.0; 3],
                Op::Input(Input::Own(read) | Input::Other(read)) => read == term,
                Op::Multiply => zero(0) || zero(1),
                Op::Add | Op::Subtract | Op::Mix => zero(0) && zero(1),
                Op::Divide => zero(0),
                _ => false,
            });
        }
        !is_zero[output as usize]
    }

    /// The images that it reads, each with whether it decodes them from sRGB.
    pub fn images(&self) -> impl Iterator<Item = (super::ImageId, bool)> {
        self.nodes.iter().filter_map(|node| match node.op {
            Op::Image { sampler, .. } => Some((self.numbers(node)[0] as usize, sampler.srgb)),
            _ => None,
        })
    }
}
