//! Graphs as programs for a register machine, which has one copy of each kind of node that they use.
//!
//! An instruction is a texel. Its first word holds its opcode and, from bit 16, the register for its
//! result. The others are its operands: registers or, with [`CONSTANT`], places in the table. The
//! node's data follows it. Every register is a vector.

use std::fmt::Write;

use super::{Table, floats, wgsl};
use crate::layout::Texel;
use crate::scene::Filtering;
use crate::scene::texture::{Graph, NodeIndex, Op, Step, Term, Type};

const CONSTANT: u32 = 1 << 31;
/// The opcode that ends a program. The others are numbered from 1.
const END: u32 = 0;

#[derive(Clone, Copy, PartialEq)]
enum Instruction {
    Compute(Op),
    /// If its first operand equals its second, the program goes on by the count of texels in its third.
    Skip,
    Assign(Term),
}

#[derive(Default)]
pub struct Interpreter {
    instructions: Vec<Instruction>,
    registers: u32,
}

impl Interpreter {
    fn opcode(&mut self, instruction: Instruction) -> u32 {
        let known = self.instructions.iter().position(|own| *own == instruction);
        self.instructions.extend(known.is_none().then_some(instruction));
        known.map_or(self.instructions.len(), |index| index + 1) as u32
    }

    /// Adds a graph's program to the table, and returns where it starts.
    pub fn add_program(
        &mut self,
        graph: &Graph,
        is_wanted: &dyn Fn(Term) -> bool,
        table: &mut Table,
    ) -> u32 {
        let registers = self.allocate(graph);
        let constant = |table: &mut Table, value: glam::DVec3| {
            table.texels.push(floats(value.extend(0.0)));
            CONSTANT | (table.end() - 1)
        };
        let operand = |table: &mut Table, index: NodeIndex| {
            graph.constant(index).map_or(registers[index as usize], |value| constant(table, value))
        };
        // `starts` has each step's place in the program.
        let (mut program, mut starts) = (Vec::<Texel>::new(), Vec::new());
        for &step in &graph.steps {
            starts.push(program.len());
            match step {
                Step::Compute(index) => {
                    let node = graph.node(index);
                    let first = self.opcode(Instruction::Compute(node.op))
                        | registers[index as usize] << 16;
                    let [a, b, c] = [0, 1, 2]
                        .map(|i| node.operands().get(i).map_or(0, |&own| operand(table, own)));
                    program.push([first, a, b, c]);
                    program.extend(table.data_of(graph, node));
                }
                Step::Skip { guard, .. } => {
                    let value = constant(table, glam::DVec3::splat(guard.value.into()));
                    program.push([
                        self.opcode(Instruction::Skip),
                        operand(table, guard.share),
                        value,
                        0,
                    ]);
                }
            }
        }
        starts.push(program.len());
        for (&step, &start) in graph.steps.iter().zip(&starts) {
            if let Step::Skip { end, .. } = step {
                program[start][3] = (starts[end as usize] - start - 1) as u32;
            }
        }
        for (term, index) in wgsl::ordered(&graph.outputs, is_wanted) {
            program.push([self.opcode(Instruction::Assign(term)), operand(table, index), 0, 0]);
        }
        let start = table.end();
        table.texels.extend(program.into_iter().chain([[END; 4]]));
        start
    }

    /// Linear scan allocation: a node's register is free again after its last use.
    fn allocate(&mut self, graph: &Graph) -> Vec<u32> {
        let (last_uses, mut registers) = (graph.last_uses(), vec![0; graph.nodes.len()]);
        let (mut freed_at, mut free, mut count) =
            (vec![Vec::new(); graph.steps.len() + 1], Vec::new(), 0);
        for (at, &step) in graph.steps.iter().enumerate() {
            free.append(&mut freed_at[at]);
            if let Step::Compute(index) = step {
                let register = free.pop().unwrap_or(count);
                count = count.max(register + 1);
                registers[index as usize] = register;
                freed_at[last_uses[index as usize]].push(register);
            }
        }
        self.registers = self.registers.max(count);
        registers
    }

    /// The function `interpret`; nothing if there are no programs.
    ///
    /// An inner loop runs the cheap instructions until it meets a costly one. So the lanes of a wave
    /// reach their noise and their images together, and a driver that runs every branch of a switch
    /// runs those seldom.
    pub fn function(&self, filtering: Filtering) -> String {
        if self.instructions.is_empty() {
            return String::new();
        }
        let (mut cheap, mut costly) = (String::new(), String::new());
        for (opcode, &instruction) in (1..).zip(&self.instructions) {
            let (cases, statement) = match instruction {
                Instruction::Compute(op) => (
                    if op.cost() > 4 { &mut costly } else { &mut cheap },
                    computation(op, filtering),
                ),
                Instruction::Skip => {
                    (&mut cheap, "writes = false; next += select(0u, word.w, a.x == b.x);".into())
                }
                Instruction::Assign(term) => {
                    let value = if term.result() == Type::Scalar { "a.x" } else { "a" };
                    (&mut cheap, format!("writes = false; {}", wgsl::assignment(term, value)))
                }
            };
            let _ = writeln!(cases, "case {opcode}u {{ {statement} }}");
        }
        let ops = self.instructions.iter().filter_map(|own| match own {
            Instruction::Compute(op) => Some(*op),
            _ => None,
        });
        let (prologue, parameters) = (wgsl::prologue(ops), wgsl::PARAMETERS);
        // Rounded up, so that a small edit seldom changes the code.
        let count = self.registers.max(1).next_multiple_of(8);
        format!(
            "fn operand(registers: ptr<function, array<vec3f, {count}>>, word: u32) -> vec3f {{
                if word >= {CONSTANT}u {{ return shading_floats(word - {CONSTANT}u).xyz; }}
                return (*registers)[min(word, {count}u - 1u)];
            }}
            fn interpret{parameters} {{
                {prologue}
                var registers: array<vec3f, {count}>;
                var next = row.data;
                var word: vec4u;
                var a: vec3f; var b: vec3f; var c: vec3f; var value: vec3f;
                // Bound: each instruction leads further on in a program, which has an end.
                loop {{
                    var is_cheap = true;
                    loop {{
                        word = shading_words(next);
                        next++;
                        a = operand(&registers, word.y);
                        b = operand(&registers, word.z);
                        c = operand(&registers, word.w);
                        var writes = true;
                        switch word.x & 0xffffu {{ {cheap} default {{ is_cheap = false; writes = false; }} }}
                        if writes {{ registers[word.x >> 16u] = value; }}
                        continuing {{ break if !is_cheap; }}
                    }}
                    switch word.x & 0xffffu {{ {costly} default {{ }} }}
                    registers[word.x >> 16u] = value;
                    continuing {{ break if word.x == {END}u; }}
                }}
            }}\n"
        )
    }
}

fn computation(op: Op, filtering: Filtering) -> String {
    let value = wgsl::expression_of_vectors(op, "next", filtering);
    match wgsl::data_texels(op) {
        0 => format!("value = {value};"),
        texels => format!("value = {value}; next += {texels}u;"),
    }
}
