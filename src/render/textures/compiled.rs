//! A structure of graph as a function of straight code.

use std::fmt::Write;

use super::{Options, Table, bounded, wgsl};
use crate::scene::texture::{Graph, NodeIndex, Step, Term, Type};

/// The code for all graphs of one structure, and where it expects the numbers of each.
pub struct Function {
    pub body: String,
    /// Nodes, each with the word of a graph's block at which its numbers start.
    slots: Vec<(NodeIndex, usize)>,
    /// The size of a block.
    texels: usize,
}

struct Writer<'a> {
    graphs: &'a [&'a Graph],
    options: Options,
    function: Function,
    /// The words of the block's last texel of constants that are still free.
    free: std::ops::Range<usize>,
    /// The texels of constants that are in scope.
    fetched: Vec<usize>,
}

impl Function {
    pub fn new(graphs: &[&Graph], is_wanted: &dyn Fn(Term) -> bool, options: Options) -> Self {
        let graph = graphs[0];
        let function = Self { body: String::new(), slots: Vec::new(), texels: 0 };
        let mut writer = Writer { graphs, options, function, free: 0..0, fetched: Vec::new() };
        let mut declarations = wgsl::prologue(graph.nodes.iter().map(|node| node.op));
        // For each open block, the step at which it ends and how many texels were fetched before it.
        let (mut blocks, last_uses) = (Vec::<(usize, usize)>::new(), graph.last_uses());
        for (at, &step) in graph.steps.iter().enumerate() {
            match step {
                Step::Skip { guard, end } => {
                    writer.line(format!("if v{} != {}.0 {{", guard.share, guard.value));
                    blocks.push((end as usize, writer.fetched.len()));
                }
                Step::Compute(index) => {
                    let value = writer.expression(index);
                    if blocks.last().is_some_and(|&(end, _)| last_uses[index as usize] >= end) {
                        let name = wgsl::type_name(graph.node(index).result);
                        let _ = writeln!(declarations, "var v{index}: {name};");
                        writer.line(format!("v{index} = {value};"));
                    } else {
                        writer.line(format!("let v{index} = {value};"));
                    }
                }
            }
            while let Some((_, fetched)) = blocks.pop_if(|(end, _)| *end == at + 1) {
                writer.fetched.truncate(fetched);
                writer.line("}".into());
            }
        }
        for (term, index) in wgsl::ordered(&graph.outputs, is_wanted) {
            let value = writer.operand(index, term.result());
            writer.line(wgsl::assignment(term, &value));
        }
        Self { body: declarations + &writer.function.body, ..writer.function }
    }

    /// Adds the block of numbers for one of its graphs, and returns where that starts.
    pub fn add_numbers(&self, graph: &Graph, table: &mut Table) -> u32 {
        let mut block = vec![[0; 4]; self.texels];
        for &(index, word) in &self.slots {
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

impl Writer<'_> {
    fn line(&mut self, line: String) {
        self.function.body.extend([&line, "\n"]);
    }

    fn expression(&mut self, index: NodeIndex) -> String {
        let node = self.graphs[0].node(index);
        let operands = node.operands().iter().zip(node.op.signature().0);
        let operands =
            Vec::from_iter(operands.map(|(&own, t)| self.operand(own, t.unwrap_or(node.result))));
        let (Function { slots, texels, .. }, count) =
            (&mut self.function, wgsl::data_texels(node.op));
        let data = format!("row.data + {texels}u");
        slots.extend((count > 0).then_some((index, 4 * *texels)));
        *texels += count as usize;
        wgsl::expression(node.op, node.result, &operands, &data, self.options.filtering)
    }

    fn operand(&mut self, index: NodeIndex, wanted: Type) -> String {
        let own = self.graphs[0].node(index).result;
        if self.graphs[0].constant(index).is_some() {
            // As a `let`, a literal cannot make a constant expression that overflows.
            let value = self.constant(index, own);
            self.line(format!("let v{index} = {value};"));
        }
        if own == wanted { format!("v{index}") } else { format!("vec3f(v{index})") }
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
            self.free = 4 * self.function.texels..4 * (self.function.texels + 1);
            self.function.texels += 1;
        }
        let (texel, lane) = (self.free.start / 4, self.free.start % 4);
        self.function.slots.push((index, self.free.start));
        self.free.start += width(of);
        if !self.fetched.contains(&texel) {
            self.fetched.push(texel);
            self.line(format!("let numbers{texel} = shading_floats(row.data + {texel}u);"));
        }
        format!("numbers{texel}.{}", &"xyzw"[lane..lane + width(of)])
    }
}
