//! Structures of graph as straight code, in one function.
//!
//! Noise and images are most of the code, and of the time. So each structure is cut at those nodes,
//! and the structures share one copy of each:
//!
//! ```text
//! switch structure { each computes up to its first noise, and asks for it }
//! noise
//! switch structure { each goes on, and returns its terms }
//! ```
//!
//! Lanes that shade different materials then compute their noise together.

use std::fmt::Write;

use super::{Options, Table, bounded, wgsl};
use crate::scene::texture::{Graph, Guard, NodeIndex, Op, Sampler, Step, Term, Type};

/// Nodes that cost this much are shared.
const WORTH_SHARING: u32 = 25;

/// What a graph adds to a function that has larger ones' shared nodes already, and what those cost.
pub fn costs(graph: &Graph) -> [u32; 2] {
    let shared =
        graph.nodes.iter().map(|node| node.op.cost()).filter(|&cost| cost >= WORTH_SHARING);
    let shared: u32 = shared.sum();
    [graph.cost() - shared + shared / WORTH_SHARING, shared]
}

/// Where a structure's code expects the numbers of each of its graphs.
#[derive(Default)]
pub struct Block {
    /// Nodes, each with the word at which its numbers start.
    places: Vec<(NodeIndex, usize)>,
    texels: usize,
}

impl Block {
    /// Adds a graph's numbers to the table, and returns where they start.
    pub fn add(&self, graph: &Graph, table: &mut Table) -> u32 {
        let mut block = vec![[0; 4]; self.texels];
        for &(index, word) in &self.places {
            let node = graph.node(index);
            let words = match graph.constant(index) {
                Some(value) => {
                    value.to_array().map(|n| bounded(n).to_bits())[..width(node.result)].into()
                }
                None => table.data_of(graph, node).concat(),
            };
            block.as_flattened_mut()[word..word + words.len()].copy_from_slice(&words);
        }
        table.texels.extend(block);
        table.end() - self.texels as u32
    }
}

fn width(of: Type) -> usize {
    if of == Type::Scalar { 1 } else { 3 }
}

/// The costly nodes that a function computes, in their order, and for each structure which of them
/// stands for which of its own nodes.
fn share(structures: &[&Graph]) -> (Vec<Op>, Vec<Vec<(NodeIndex, usize)>>) {
    let (mut stages, mut uses) = (Vec::<(Op, u32)>::new(), vec![Vec::new(); structures.len()]);
    let mut order = Vec::from_iter(0..structures.len());
    order.sort_by_key(|&index| std::cmp::Reverse(costs(structures[index])[1]));
    for index in order {
        let mut next = 0;
        for (at, node) in
            (0..).zip(&structures[index].nodes).filter(|own| own.1.op.cost() >= WORTH_SHARING)
        {
            let op = match node.op {
                // The wrap modes are in the table.
                Op::Image { sampler, alpha } => {
                    Op::Image { sampler: Sampler { wrap: Default::default(), ..sampler }, alpha }
                }
                op => op,
            };
            let gpu_scene = (next..stages.len())
                .find(|&gpu_scene| stages[gpu_scene].0 == op)
                .unwrap_or(stages.len());
            stages.extend((gpu_scene == stages.len()).then_some((op, 0)));
            stages[gpu_scene].1 += 1;
            uses[index].push((at, gpu_scene));
            next = gpu_scene + 1;
        }
    }
    // A node that no other structure shares stays where it is.
    uses.iter_mut().for_each(|own| own.retain(|&(_, gpu_scene)| stages[gpu_scene].1 > 1));
    (stages.into_iter().map(|gpu_scene| gpu_scene.0).collect(), uses)
}

/// The body of a function that runs the family whose index is the row's `function`, or else
/// `otherwise`; and each family's block. A family is some graphs of one structure.
pub fn function(
    families: &[&[&Graph]],
    is_wanted: &dyn Fn(Term) -> bool,
    options: Options,
    otherwise: &str,
) -> (String, Vec<Block>) {
    let structures = Vec::from_iter(families.iter().map(|graphs| graphs[0]));
    let (stages, uses) = share(&structures);
    // The cases of the switch before each stage, and of the last.
    let mut cases = vec![String::new(); stages.len() + 1];
    let (mut blocks, mut variables) = (Vec::new(), [0; 2]);
    for (number, (graphs, uses)) in families.iter().zip(&uses).enumerate() {
        let mut writer = Writer::new(graphs, uses, options);
        for (gpu_scene, code) in writer.pieces(is_wanted) {
            let _ =
                writeln!(cases[gpu_scene.unwrap_or(stages.len())], "case {number}u {{\n{code}}}");
        }
        variables = [0, 1].map(|kind| variables[kind].max(writer.variables[kind]));
        blocks.push(writer.block);
    }
    let mut body =
        wgsl::prologue(structures.iter().flat_map(|graph| &graph.nodes).map(|node| node.op));
    for (of, count) in [Type::Scalar, Type::Vector].into_iter().zip(variables) {
        body.extend(
            (0..count)
                .map(|index| format!("var {}: {};\n", variable(of, index), wgsl::type_name(of))),
        );
    }
    for (gpu_scene, (&op, cases)) in
        stages.iter().zip(&cases).enumerate().filter(|own| !own.1.1.is_empty())
    {
        let value = wgsl::expression_of_vectors(op, "data", options.filtering);
        let _ = writeln!(
            body,
            "var shared{gpu_scene}: vec3f;
            {{
                var is_wanted = false; var data = 0u; var a = vec3f(); var b = vec3f(); var c = vec3f();
                switch row.function {{\n{cases}default {{ }} }}
                if is_wanted {{ shared{gpu_scene} = {value}; }}
            }}"
        );
    }
    let _ = writeln!(
        body,
        "switch row.function {{\n{}default {{ {otherwise} }} }}",
        cases[stages.len()]
    );
    (body, blocks)
}

/// All structures keep the values that outlive a block in the same few variables.
fn variable(of: Type, index: usize) -> String {
    format!("kept_{}_{index}", wgsl::type_name(of))
}

/// Writes the code of one family.
struct Writer<'a> {
    graphs: &'a [&'a Graph],
    /// Its nodes that are shared, each with its stage.
    shared: &'a [(NodeIndex, usize)],
    options: Options,
    code: String,
    /// What the code calls each node.
    names: Vec<String>,
    /// How many [`variable`]s of each type it uses.
    variables: [usize; 2],
    block: Block,
    /// The words of the block's last texel of constants that are still free.
    free: std::ops::Range<usize>,
    /// The texels of constants that are in scope.
    fetched: Vec<usize>,
}

/// An `if` that is open.
struct Open {
    guard: Guard,
    /// The step before which it ends.
    end: usize,
    /// How many texels were in scope before it.
    fetched: usize,
}

impl<'a> Writer<'a> {
    fn new(graphs: &'a [&'a Graph], shared: &'a [(NodeIndex, usize)], options: Options) -> Self {
        let names = (0..graphs[0].nodes.len()).map(|index| format!("v{index}")).collect();
        let (code, variables, block, free, fetched) = Default::default();
        Self { graphs, shared, options, code, names, variables, block, free, fetched }
    }

    fn gpu_scene_of(&self, step: Step) -> Option<usize> {
        self.shared.iter().find(|own| step == Step::Compute(own.0)).map(|own| own.1)
    }

    /// The pieces of code, each with the GPU scene that it leads up to. The last has none.
    fn pieces(&mut self, is_wanted: &dyn Fn(Term) -> bool) -> Vec<(Option<usize>, String)> {
        let graph = self.graphs[0];
        let mut last_uses = graph.last_uses();
        for step in &graph.steps {
            // A guard is tested again after each cut.
            if let &Step::Skip { guard, end } = step {
                let last = &mut last_uses[guard.share as usize];
                *last = (*last).max(end as usize);
            }
        }
        let cuts = Vec::from_iter(
            (0..graph.steps.len()).filter(|&at| self.gpu_scene_of(graph.steps[at]).is_some()),
        );
        let (mut pieces, mut open) = (Vec::new(), Vec::<Open>::new());
        for (at, &step) in graph.steps.iter().enumerate() {
            match (step, self.gpu_scene_of(step)) {
                (Step::Skip { guard, end }, _) => {
                    self.test(guard);
                    open.push(Open { guard, end: end as usize, fetched: self.fetched.len() });
                }
                (Step::Compute(index), Some(gpu_scene)) => {
                    self.ask_for(index, gpu_scene);
                    pieces.push((
                        Some(gpu_scene),
                        std::mem::take(&mut self.code) + &"}\n".repeat(open.len()),
                    ));
                    self.fetched.clear();
                    for own in &mut open {
                        own.fetched = 0;
                        self.test(own.guard);
                    }
                }
                (Step::Compute(index), None) => {
                    let after_cut = cuts.iter().find(|&&cut| cut > at).map(|cut| cut + 1);
                    let scope_end =
                        open.last().map(|own| own.end).into_iter().chain(after_cut).min();
                    self.compute(
                        index,
                        scope_end.is_some_and(|end| last_uses[index as usize] >= end),
                    );
                }
            }
            while let Some(closed) = open.pop_if(|own| own.end == at + 1) {
                self.fetched.truncate(closed.fetched);
                self.line("}".into());
            }
        }
        for (term, index) in wgsl::ordered(&graph.outputs, is_wanted) {
            let value = self.operand(index, term.result());
            self.line(wgsl::assignment(term, &value));
        }
        pieces.push((None, std::mem::take(&mut self.code)));
        pieces
    }

    fn line(&mut self, line: String) {
        self.code.extend([&line, "\n"]);
    }

    fn test(&mut self, guard: Guard) {
        self.line(format!("if {} != {}.0 {{", self.names[guard.share as usize], guard.value));
    }

    /// With `outlives`, the value is needed beyond the block that computes it.
    fn compute(&mut self, index: NodeIndex, outlives: bool) {
        let node = self.graphs[0].node(index);
        let operands = node.operands().iter().zip(node.op.signature().0);
        let operands =
            Vec::from_iter(operands.map(|(&own, t)| self.operand(own, t.unwrap_or(node.result))));
        let value = wgsl::expression(
            node.op,
            node.result,
            &operands,
            &self.data(index),
            self.options.filtering,
        );
        if outlives {
            let count = &mut self.variables[node.result as usize];
            (self.names[index as usize], *count) = (variable(node.result, *count), *count + 1);
        }
        self.line(format!(
            "{}{} = {value};",
            if outlives { "" } else { "let " },
            self.names[index as usize]
        ));
    }

    fn ask_for(&mut self, index: NodeIndex, gpu_scene: usize) {
        let node = self.graphs[0].node(index);
        for (name, &operand) in ["a", "b", "c"].into_iter().zip(node.operands()) {
            let value = self.operand(operand, Type::Vector);
            self.line(format!("{name} = {value};"));
        }
        let data = self.data(index);
        self.line(format!("data = {data}; is_wanted = true;"));
        let part = if node.result == Type::Scalar { ".x" } else { "" };
        self.names[index as usize] = format!("shared{gpu_scene}{part}");
    }

    /// Makes room in the block for a node's data, and says where that is.
    fn data(&mut self, index: NodeIndex) -> String {
        let (Block { places, texels }, count) =
            (&mut self.block, wgsl::data_texels(self.graphs[0].node(index).op));
        places.extend((count > 0).then_some((index, 4 * *texels)));
        *texels += count as usize;
        format!("row.data + {}u", *texels - count as usize)
    }

    fn operand(&mut self, index: NodeIndex, wanted: Type) -> String {
        let own = self.graphs[0].node(index).result;
        if self.graphs[0].constant(index).is_some() {
            // As a `let`, a literal cannot make a constant expression that overflows.
            let value = self.constant(index, own);
            self.line(format!("let v{index} = {value};"));
        }
        let name = &self.names[index as usize];
        if own == wanted { name.clone() } else { format!("vec3f({name})") }
    }

    /// A literal, or some words of the block.
    fn constant(&mut self, index: NodeIndex, of: Type) -> String {
        let shared = self.graphs[0].constant(index).filter(|&value| {
            self.options.bakes_numbers
                && self.graphs.iter().all(|own| own.constant(index) == Some(value))
        });
        if let Some(value) = shared {
            let parts = value.to_array().map(|part| format!("{:e}f", bounded(part)));
            return format!("{}({})", wgsl::type_name(of), parts[..width(of)].join(", "));
        }
        if self.free.len() < width(of) {
            self.free = 4 * self.block.texels..4 * (self.block.texels + 1);
            self.block.texels += 1;
        }
        let (texel, lane) = (self.free.start / 4, self.free.start % 4);
        self.block.places.push((index, self.free.start));
        self.free.start += width(of);
        if !self.fetched.contains(&texel) {
            self.fetched.push(texel);
            self.line(format!("let numbers{texel} = shading_floats(row.data + {texel}u);"));
        }
        format!("numbers{texel}.{}", &"xyzw"[lane..lane + width(of)])
    }
}
