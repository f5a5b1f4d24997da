//! From a file's bytes to its functions. Any bytes parse: prose defines functions by accident.

use crate::limits;
use crate::scene::voxels::{Function, NAME_BASE, Operator, Program, Statement, Term};
use crate::source::{Result, Source};

/// No more of a file than this is read.
pub const MOST_BYTES: usize = 256 << 10;

/// The part of a file that is the scene.
pub fn scene_bytes(file: &[u8]) -> &[u8] {
    let start = &file[..file.len().min(MOST_BYTES)];
    start.split(|&byte| byte == 0).next().unwrap_or_default()
}

pub fn program(source: &Source) -> Result<Program> {
    let bytes = scene_bytes(&source.bytes);
    let name_marker = name_marker(bytes);
    let mut definitions = [None; 256];
    let mut variables = [0.0; 256];
    for (offset, &byte) in bytes.iter().enumerate() {
        variables[usize::from(byte)] = f64::from(byte) - f64::from(NAME_BASE);
        if bytes.get(offset + 1) == Some(&b']') && Some(offset) != name_marker {
            definitions[usize::from(byte)] = Some(offset);
        }
    }
    let mut terms = 0;
    let mut define = |offset| {
        let function = function(bytes, offset);
        terms += function.statements.iter().map(|s| s.expression.len()).sum::<usize>();
        limits::VOXEL_TERMS.check(terms).map_err(|limit| source.at_byte(offset, limit))?;
        Ok(function)
    };
    let functions = definitions.iter().map(|at| at.map(&mut define).transpose());
    Ok(Program { functions: functions.collect::<Result<_>>()?, bytes: bytes.to_vec(), variables })
}

/// The rest of the line after the last `]]`.
pub fn output_name(bytes: &[u8]) -> Option<String> {
    let rest = String::from_utf8_lossy(&bytes[name_marker(bytes)? + 2..]);
    rest.lines().next().map(str::trim).filter(|name| !name.is_empty()).map(str::to_owned)
}

fn name_marker(bytes: &[u8]) -> Option<usize> {
    bytes.windows(2).rposition(|pair| pair == b"]]")
}

/// Whether `text` begins as a statement does.
pub fn is_statement(text: &[u8]) -> bool {
    text.get(1) == Some(&b'=')
}

/// The function whose name is at `offset`.
fn function(bytes: &[u8], offset: usize) -> Function {
    let mut function = Function { offset, end: offset + 1, statements: Vec::new() };
    while bytes.get(function.end + 1..).is_some_and(is_statement) {
        let offset = function.end + 1;
        let expression = expression(&bytes[offset + 2..]);
        function.end = offset + 2 + expression.len();
        function.statements.push(Statement { offset, target: bytes[offset], expression });
    }
    function
}

/// The expression at the start of `text`, a term for each byte. Every other byte is a variable,
/// whatever it looks like.
fn expression(text: &[u8]) -> Vec<Term> {
    let (mut terms, mut waiting) = (Vec::new(), Vec::new());
    for at in (0..).step_by(2) {
        terms.push(Term::Variable(text.get(at).copied().unwrap_or(0)));
        let Some(next) = text.get(at + 1).and_then(|&byte| operator(byte)) else { break };
        // An equal operator stays waiting, which groups it to the right.
        while let Some(tighter) = waiting.pop_if(|last| *last > next) {
            terms.push(Term::Operator(tighter));
        }
        waiting.push(next);
    }
    terms.extend(waiting.into_iter().rev().map(Term::Operator));
    terms
}

fn operator(byte: u8) -> Option<Operator> {
    Some(match byte {
        b':' => Operator::Call,
        b'#' => Operator::Choose,
        b'<' => Operator::Less,
        b'-' => Operator::Subtract,
        b'+' => Operator::Add,
        b'/' => Operator::Divide,
        b'*' => Operator::Multiply,
        _ => return None,
    })
}
