//! The time and the memory that a scene's loops, macros and commands may take.
//!
//! Only repetition can run away, so each word that is read for the first time gives some back. A
//! file that spells out a million objects then loads, while an endless loop after them still ends
//! as quickly as it would alone, since the counts never fall below zero.

use std::cell::Cell;
use std::rc::Rc;

use super::{Exceeded, Limit, MEMORY, STEPS};

/// What a new word gives back: enough for a line that calls a macro to make an object.
const STEPS_PER_WORD: u64 = 64;
const BYTES_PER_WORD: u64 = 256;
/// Taking this much memory from the system and freeing it takes about as long as one step.
const BYTES_PER_STEP: u64 = 32;

/// The scene's use of one limit.
#[derive(Debug)]
struct Meter {
    limit: Limit,
    used: Cell<u64>,
    /// What was given back when nothing had been used. See [`Work::release_surplus`].
    surplus: Cell<u64>,
    /// The surplus that has been released.
    credit: Cell<u64>,
}

impl Meter {
    fn new(limit: Limit) -> Self {
        let (used, surplus, credit) = Default::default();
        Self { limit, used, surplus, credit }
    }

    fn charge(&self, amount: u64) -> Result<(), Exceeded> {
        self.used.set(self.used.get().saturating_add(amount));
        self.limit.check(self.used.get().saturating_sub(self.credit.get()))
    }

    fn refund(&self, amount: u64) {
        let used = self.used.get();
        // Work that cannot return an error relies on a passed limit staying passed.
        if used <= self.limit.most {
            self.used.set(used.saturating_sub(amount));
            self.surplus.set(self.surplus.get() + amount.saturating_sub(used));
        }
    }
}

/// Clones share their counts, so that functions which loop by themselves can spend too.
#[derive(Clone, Debug)]
pub struct Work(Rc<Meters>);

#[derive(Debug)]
struct Meters {
    steps: Meter,
    bytes: Meter,
}

impl Default for Work {
    fn default() -> Self {
        let [steps, bytes] = [STEPS, MEMORY].map(Meter::new);
        Self(Rc::new(Meters { steps, bytes }))
    }
}

impl Work {
    /// With a fiftieth of the limits, for tests and fuzzers, which write many endless loops.
    pub fn impatient() -> Self {
        let meter = |limit: Limit| Meter::new(Limit { most: limit.most / 50, ..limit });
        Self(Rc::new(Meters { steps: meter(STEPS), bytes: meter(MEMORY) }))
    }

    /// Counts time. A step is about 30 ns, which is what a word of a POV-Ray scene takes.
    pub fn spend(&self, steps: u64) -> Result<(), Exceeded> {
        self.0.steps.charge(steps)
    }

    /// Counts memory that is about to be taken, and the time that this takes.
    pub fn allocate(&self, bytes: usize) -> Result<(), Exceeded> {
        self.0.bytes.charge(bytes as u64)?;
        self.spend(bytes as u64 / BYTES_PER_STEP)
    }

    /// The steps that may still be spent.
    pub fn left(&self) -> u64 {
        let Meter { limit, used, credit, .. } = &self.0.steps;
        (limit.most + credit.get()).saturating_sub(used.get())
    }

    /// Notes that this many words of a file have been read for the first time.
    pub fn note_new_words(&self, count: usize) {
        self.0.steps.refund(count as u64 * STEPS_PER_WORD);
        self.0.bytes.refund(count as u64 * BYTES_PER_WORD);
    }

    /// Gives back the steps spent since [`Self::left`] was `before`, on a shape that the file spells
    /// out. A file may hold any number of costly shapes, but not repeat them without end.
    pub fn refund_since(&self, before: u64) {
        self.0.steps.refund(before.saturating_sub(self.left()));
    }

    /// Call this when the files have been read to their ends. The work that remains grows with their
    /// size, and with the work that their loops have done.
    pub fn release_surplus(&self) {
        let Meters { steps, bytes } = &*self.0;
        steps.credit.set(steps.surplus.get() + steps.used.get() / 3);
        bytes.credit.set(bytes.surplus.get());
    }
}
