//! Runs the volume shaders.
//!
//! Variables carry over from each cell to the next, but few shaders let that matter. So the cells
//! of a row run side by side on a guess at what each inherits, and the guess is checked afterwards.
//! A row that keeps failing the check runs cell by cell. The result is exact either way.

use super::code::{Code, VARIABLES};
use super::machine::{Fault, Machine, WIDE, each};
use crate::limits;
use crate::scene::voxels::{CELLS, MOST_VOLUMES, cell_position, to_byte};

/// Guesses at a row, each from the outcome of the one before.
const GUESSES: usize = 2;
/// The fewest cells from which the work for a whole volume is estimated.
const SAMPLE: u64 = 4096;

pub struct Filler<'a> {
    code: &'a Code<'a>,
    /// As the last cell left them.
    pub variables: [f64; VARIABLES],
    row: Machine<'a, WIDE>,
    cell: Machine<'a, 1>,
}

impl<'a> Filler<'a> {
    pub fn new(code: &'a Code<'a>) -> Self {
        let (row, cell) = (Machine::new(code, usize::MAX), Machine::new(code, usize::MAX));
        Self { code, variables: code.program.variables, row, cell }
    }

    /// Every volume, up to the first whose shader is missing.
    pub fn fill_all(&mut self) -> Result<Vec<Vec<u8>>, Fault> {
        let code = self.code;
        let defined = |name| code.program.function(name).is_some();
        let mut volumes = Vec::new();
        for shader in (b'A'..).take(MOST_VOLUMES) {
            volumes.push(match shader {
                _ if defined(shader) => self.fill(shader)?,
                b']' if defined(b'^') => vec![0; CELLS],
                _ => break,
            });
        }
        Ok(volumes)
    }

    pub fn has_called(&self, name: u8) -> bool {
        self.row.last_called[usize::from(name)] + self.cell.last_called[usize::from(name)] > 0
    }

    fn work(&self) -> u64 {
        self.cell.work() + self.row.work()
    }

    fn fill(&mut self, shader: u8) -> Result<Vec<u8>, Fault> {
        let mut cells = Vec::with_capacity(CELLS);
        let (mut guessing, before) = (true, self.work());
        self.row.load(&self.variables);
        for first in (0..CELLS).step_by(WIDE) {
            let at = cell_position(first).as_dvec3();
            // A fault may come from a wrong guess, and only going cell by cell can tell.
            let guessed = guessing.then(|| self.side_by_side(shader, at.x, at.y).ok()).flatten();
            guessing = guessed.is_some();
            cells.extend(match guessed.flatten() {
                Some(row) => row,
                None => self.one_by_one(shader, at.x, at.y)?,
            });
            // Judging by the rows so far spares the user the wait for a certain refusal.
            let (spent, done) = (self.work() - before, cells.len() as u64);
            let expected = spent * CELLS as u64 / done.max(SAMPLE);
            limits::VOXEL_WORK.check(before + expected).map_err(Fault::Limit)?;
        }
        Ok(cells)
    }

    /// A row of cells, if one of the guesses holds.
    fn side_by_side(&mut self, shader: u8, x: f64, y: f64) -> Result<Option<[u8; WIDE]>, Fault> {
        let mut guess: Vec<(u8, [f64; WIDE])> = Vec::new();
        for _ in 0..GUESSES {
            self.row.reset(&self.variables);
            guess.iter().for_each(|&(name, values)| self.row.preset(name, values));
            self.row.set(b'X', [x; WIDE]);
            self.row.set(b'Y', [y; WIDE]);
            self.row.set(b'Z', std::array::from_fn(|z| z as f64));
            self.row.run(shader, None)?;
            let cells = self.row.read(b'C').map(to_byte);

            let changed = (0..=u8::MAX).filter(|&name| self.row.written[usize::from(name)] != 0);
            let carried = changed.clone().filter(|&n| self.row.inherited[usize::from(n)] != 0);
            let outcome: Vec<_> = carried.map(|name| (name, self.handed_on(name))).collect();
            let holds = outcome.iter().all(|(name, actual)| {
                let guessed = guess.iter().find(|(guessed, _)| guessed == name);
                each(self.row.inherited[usize::from(*name)]).all(|lane| {
                    let used = guessed.map_or(self.variables[usize::from(*name)], |g| g.1[lane]);
                    used.to_bits() == actual[lane].to_bits()
                })
            });
            if holds && guess.iter().all(|(name, _)| outcome.iter().any(|(n, _)| n == name)) {
                for name in changed {
                    let last = self.row.written[usize::from(name)].ilog2() as usize;
                    self.variables[usize::from(name)] = self.row.get(name)[last];
                }
                return Ok(Some(cells));
            }
            guess = outcome;
        }
        Ok(None)
    }

    /// For each cell of the row that has just run, what the cells before it left in a variable.
    fn handed_on(&self, name: u8) -> [f64; WIDE] {
        let mut value = self.variables[usize::from(name)];
        std::array::from_fn(|lane| {
            let written = self.row.written[usize::from(name)] >> lane & 1 == 1;
            let next = if written { self.row.get(name)[lane] } else { value };
            std::mem::replace(&mut value, next)
        })
    }

    fn one_by_one(&mut self, shader: u8, x: f64, y: f64) -> Result<[u8; WIDE], Fault> {
        let mut cells = [0; WIDE];
        self.cell.load(&self.variables);
        for (z, cell) in cells.iter_mut().enumerate() {
            for (name, value) in [(b'X', x), (b'Y', y), (b'Z', z as f64)] {
                self.cell.set(name, [value]);
            }
            self.cell.run(shader, None)?;
            *cell = to_byte(self.cell.get(b'C')[0]);
        }
        self.variables = std::array::from_fn(|name| self.cell.get(name as u8)[0]);
        self.row.load(&self.variables);
        Ok(cells)
    }
}
