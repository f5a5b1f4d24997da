//! Runs shaders on the CPU, exactly and in `f64`, on `N` sets of variables side by side.

use super::code::{Code, Instruction, Routine, VARIABLES};
use crate::limits::{self, Exceeded};
use crate::scene::voxels::{Builtin, CONDITION, INDEX_BASE, NAME_BASE, Operator, to_byte};

/// The lanes of a wide machine: a row of a volume, and the bits of a [`Lanes`].
pub const WIDE: usize = 64;
/// A shader that has run this many instructions is taken never to return.
const MOST_STEPS: usize = 4_000_000;
/// What a call costs beside its instructions, in steps.
const CALL_STEPS: usize = 8;

/// An instruction for a wide machine takes about as long as this many for a single lane.
const WIDE_COST: usize = 12;

/// A built-in function, such as the sine, takes about as long as this many instructions.
const BUILTIN_COST: u64 = 6;

/// A bit for each lane.
pub type Lanes = u64;

/// The random number for a lane, given how many it has drawn in this run.
pub type Numbers<'a> = &'a dyn Fn(usize, u32) -> f64;

#[derive(Debug)]
pub enum Fault {
    /// The functions that keep calling one another, and the shader that began it.
    Endless {
        shader: u8,
        cycle: Vec<u8>,
    },
    /// A volume shader asked for a random number in the statement at this offset.
    Random(usize),
    Limit(Exceeded),
}

pub struct Machine<'a, const N: usize> {
    code: &'a Code<'a>,
    most_calls: usize,
    registers: Vec<Box<[f64; N]>>,
    /// A result is made here and then changes places with its target, so that it is not copied.
    result: Box<[f64; N]>,
    /// What the lanes that sit out a call keep.
    saved: Vec<[f64; N]>,
    drawn: [u32; N],
    /// For each variable, the lanes that have set it since [`Self::reset`].
    pub written: [Lanes; VARIABLES],
    /// For each variable, the lanes that have read the value that it had then.
    pub inherited: [Lanes; VARIABLES],
    /// For each function, `steps` when it was last called; 0 if it never was.
    pub last_called: [usize; 256],
    /// All the instructions so far, each counted once for all its lanes.
    pub steps: usize,
    /// The built-in functions that have been worked out lane by lane.
    builtins: u64,
}

/// The lanes of a set, in order.
pub fn each(mut lanes: Lanes) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (lanes != 0).then_some(lanes.trailing_zeros() as usize);
        lanes &= lanes.wrapping_sub(1);
        lane
    })
}

impl<'a, const N: usize> Machine<'a, N> {
    const ALL: Lanes = Lanes::MAX >> (WIDE - N);

    /// One on which a shader may make `most_calls` calls.
    pub fn new(code: &'a Code<'a>, most_calls: usize) -> Self {
        Self {
            code,
            most_calls,
            registers: vec![Box::new([0.0; N]); code.registers],
            result: Box::new([0.0; N]),
            saved: Vec::new(),
            drawn: [0; N],
            written: [0; VARIABLES],
            inherited: [0; VARIABLES],
            last_called: [0; 256],
            steps: 0,
            builtins: 0,
        }
    }

    /// Gives every lane these variables.
    pub fn load(&mut self, variables: &[f64; VARIABLES]) {
        self.written = [Self::ALL; VARIABLES];
        self.reset(variables);
    }

    /// The same, but quicker, where the variables that no lane has set are right already.
    pub fn reset(&mut self, variables: &[f64; VARIABLES]) {
        for (name, &value) in variables.iter().enumerate() {
            if self.written[name] != 0 {
                self.registers[name].fill(value);
            }
        }
        (self.written, self.inherited) = ([0; VARIABLES], [0; VARIABLES]);
    }

    /// All the instructions so far, as those of a single lane that would take as long.
    pub fn work(&self) -> u64 {
        (self.steps * N.min(WIDE_COST)) as u64 + self.builtins * BUILTIN_COST
    }

    pub fn get(&self, name: u8) -> &[f64; N] {
        &self.registers[usize::from(name)]
    }

    /// Assigns a variable, as a shader would.
    pub fn set(&mut self, name: u8, values: [f64; N]) {
        self.preset(name, values);
        self.written[usize::from(name)] = Self::ALL;
    }

    /// Changes what a variable was at the last reset.
    pub fn preset(&mut self, name: u8, values: [f64; N]) {
        *self.registers[usize::from(name)] = values;
    }

    /// Reads a variable, as a shader would.
    pub fn read(&mut self, name: u8) -> &[f64; N] {
        self.note_read(name.into(), Self::ALL);
        self.get(name)
    }

    /// Calls a shader, and then whatever R names, until every lane has returned.
    pub fn run(&mut self, shader: u8, numbers: Option<Numbers>) -> Result<(), Fault> {
        self.set(b'R', [f64::from(shader) - f64::from(NAME_BASE); N]);
        self.drawn = [0; N];
        let (code, start) = (self.code, self.steps);
        let (mut calls, mut steps) = ([0; N], [0; N]);
        let mut running = Self::ALL;
        while running != 0 {
            let (name, lanes) = self.next_call(running);
            let Some(routine) = &code.routines[usize::from(name)] else {
                running &= !lanes;
                continue;
            };
            let cost = routine.instructions.len() + CALL_STEPS;
            self.steps += cost;
            self.last_called[usize::from(name)] = self.steps;
            for lane in each(lanes) {
                calls[lane] += 1;
                steps[lane] += cost;
                if calls[lane] > self.most_calls || steps[lane] > MOST_STEPS {
                    let lately = start.midpoint(self.steps);
                    let cycle = (0..=255).filter(|&f| self.last_called[usize::from(f)] > lately);
                    return Err(Fault::Endless { shader, cycle: cycle.collect() });
                }
            }
            self.call(routine, lanes, numbers)?;
        }
        limits::VOXEL_WORK.check(self.work()).map_err(Fault::Limit)
    }

    /// The function that the first running lane calls, and the lanes that call it too.
    fn next_call(&self, running: Lanes) -> (u8, Lanes) {
        let values = self.get(b'R');
        let callee = |lane: usize| to_byte(values[lane] + f64::from(NAME_BASE));
        let name = callee(running.trailing_zeros() as usize);
        if is_uniform(values) {
            return (name, running);
        }
        (name, each(running).filter(|&lane| callee(lane) == name).map(|lane| 1 << lane).sum())
    }

    fn call(
        &mut self,
        routine: &Routine,
        lanes: Lanes,
        draw: Option<Numbers>,
    ) -> Result<(), Fault> {
        let idle = Self::ALL & !lanes;
        if idle != 0 {
            self.saved.clear();
            self.saved.extend(routine.outputs.iter().map(|&name| *self.registers[name]));
        }
        // A lone lane has no other to inherit from.
        if N > 1 {
            routine.inputs.iter().for_each(|&name| self.note_read(name, lanes));
        }
        for instruction in &routine.instructions {
            let [left, right] = [instruction.left, instruction.right].map(|r| &*self.registers[r]);
            let out = &mut *self.result;
            match instruction.operator {
                None => *out = *left,
                Some(Operator::Multiply) => zip(out, left, right, |a, b, _| a * b),
                Some(Operator::Divide) => zip(out, left, right, |a, b, _| a / b),
                Some(Operator::Add) => zip(out, left, right, |a, b, _| a + b),
                Some(Operator::Subtract) => zip(out, left, right, |a, b, _| a - b),
                Some(Operator::Less) => zip(out, left, right, |a, b, _| f64::from(a < b)),
                Some(Operator::Choose) => {
                    let condition = &*self.registers[usize::from(CONDITION)];
                    zip(out, left, right, |a, b, lane| if condition[lane] == 0.0 { a } else { b });
                }
                Some(Operator::Call) => *self.result = self.builtin(instruction, lanes, draw)?,
            }
            std::mem::swap(&mut self.result, &mut self.registers[instruction.target]);
            if instruction.target < VARIABLES {
                self.written[instruction.target] |= lanes;
            }
        }
        if idle != 0 {
            for (&name, saved) in routine.outputs.iter().zip(&self.saved) {
                each(idle).for_each(|lane| self.registers[name][lane] = saved[lane]);
            }
        }
        Ok(())
    }

    fn builtin(
        &mut self,
        &Instruction { left, right, offset, .. }: &Instruction,
        lanes: Lanes,
        numbers: Option<Numbers>,
    ) -> Result<[f64; N], Fault> {
        let (program, condition) = (self.code.program, usize::from(CONDITION));
        self.builtins += 1;
        let shared =
            is_uniform(&self.registers[left]).then(|| Builtin::of(self.registers[left][0]));
        if let Some(builtin) = shared
            && builtin != Builtin::Angle
            && is_uniform(&self.registers[right])
            && let Some(value) = program.builtin(builtin, self.registers[right][0], 0.0)
        {
            return Ok([value; N]);
        }
        self.builtins += u64::from(lanes.count_ones());
        let mut values = [0.0; N];
        for lane in each(lanes) {
            let builtin = shared.unwrap_or_else(|| Builtin::of(self.registers[left][lane]));
            let (x, second) = (self.registers[right][lane], self.registers[condition][lane]);
            if matches!(builtin, Builtin::Angle | Builtin::Store) {
                self.note_read(condition, 1 << lane);
            }
            let indexed = || usize::from(to_byte(x + f64::from(INDEX_BASE)));
            values[lane] = match (program.builtin(builtin, x, second), builtin) {
                (Some(value), _) => value,
                (_, Builtin::Load) => {
                    self.note_read(indexed(), 1 << lane);
                    self.registers[indexed()][lane]
                }
                (_, Builtin::Store) => {
                    self.written[indexed()] |= 1 << lane;
                    self.registers[indexed()][lane] = second;
                    second
                }
                _ => {
                    self.drawn[lane] += 1;
                    numbers.ok_or(Fault::Random(offset))?(lane, self.drawn[lane] - 1)
                }
            };
        }
        Ok(values)
    }

    #[inline]
    fn note_read(&mut self, name: usize, lanes: Lanes) {
        self.inherited[name] |= lanes & !self.written[name];
    }
}

#[inline]
fn is_uniform<const N: usize>(values: &[f64; N]) -> bool {
    values.iter().fold(0, |differences, v| differences | (v.to_bits() ^ values[0].to_bits())) == 0
}

#[inline]
fn zip<const N: usize>(
    out: &mut [f64; N],
    a: &[f64; N],
    b: &[f64; N],
    f: impl Fn(f64, f64, usize) -> f64,
) {
    for lane in 0..N {
        out[lane] = f(a[lane], b[lane], lane);
    }
}
