//! Functions as instructions over registers, for the machine that runs them on the CPU.

use std::collections::BTreeSet;

use crate::scene::voxels::{CONDITION, Function, Operator, Program, Statement, Term};

/// The first registers are the variables; the rest hold parts of expressions.
pub const VARIABLES: usize = 256;

pub struct Code<'a> {
    pub program: &'a Program,
    /// By name.
    pub routines: Vec<Option<Routine>>,
    pub registers: usize,
}

#[derive(Default)]
pub struct Routine {
    pub instructions: Vec<Instruction>,
    /// The variables that it reads before it has assigned them, indexed ones apart.
    pub inputs: BTreeSet<usize>,
    /// The variables that it assigns, indexed ones apart.
    pub outputs: BTreeSet<usize>,
}

#[derive(Clone, Copy)]
pub struct Instruction {
    /// `None` copies `left`.
    pub operator: Option<Operator>,
    pub target: usize,
    pub left: usize,
    pub right: usize,
    /// Where its statement is in the file.
    pub offset: usize,
}

impl<'a> Code<'a> {
    pub fn new(program: &'a Program) -> Self {
        let routines: Vec<_> =
            program.functions.iter().map(|f| f.as_ref().map(Routine::new)).collect();
        let targets = routines.iter().flatten().flat_map(|r| &r.instructions).map(|i| i.target + 1);
        Self { program, registers: targets.fold(VARIABLES, usize::max), routines }
    }
}

impl Routine {
    fn new(function: &Function) -> Self {
        let mut routine = Self::default();
        for statement in &function.statements {
            routine.statement(statement);
        }
        routine
    }

    fn statement(&mut self, Statement { offset, target, expression }: &Statement) {
        // A call can change a variable that is waiting to be an outer call's id.
        let calls = expression.iter().filter(|&&term| term == Term::Operator(Operator::Call));
        let copy_variables = calls.count() > 1 || expression.len() == 1;
        let mut stack = Vec::new();
        for (at, &term) in expression.iter().enumerate() {
            let (operator, left, right) = match term {
                Term::Variable(name) if copy_variables => (None, name.into(), name.into()),
                Term::Variable(name) => {
                    stack.push(name.into());
                    continue;
                }
                Term::Operator(operator) => {
                    let right = stack.pop().expect("postfix");
                    (Some(operator), stack.pop().expect("postfix"), right)
                }
            };
            let last = at + 1 == expression.len();
            let target = if last { usize::from(*target) } else { VARIABLES + stack.len() };
            stack.push(target);
            self.push(Instruction { operator, target, left, right, offset: *offset });
        }
    }

    fn push(&mut self, instruction: Instruction) {
        let Instruction { operator, target, left, right, .. } = instruction;
        let condition = (operator == Some(Operator::Choose)).then_some(CONDITION.into());
        let read = [left, right].into_iter().chain(condition);
        self.inputs.extend(read.filter(|r| *r < VARIABLES && !self.outputs.contains(r)));
        self.outputs.extend((target < VARIABLES).then_some(target));
        self.instructions.push(instruction);
    }
}
