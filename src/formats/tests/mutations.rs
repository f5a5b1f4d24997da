//! Damaged scenes are refused or loaded, and what loads can be drawn.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed, TestRunner};

use super::sample;
use crate::formats::FORMATS;
use crate::fuzzing::exercise;

#[rustfmt::skip]
const AWKWARD: &[&str] = &[
    "0", "-1", "nan", "inf", "-inf", "1e308", "1e-308", "1e14", "1e-14", "4294967296",
    "18446744073709551615", "1,5", "\"", "<", "(", "#", "\0", "\x1b[2J", "é", "\n",
];

#[derive(Clone, Debug)]
enum Damage {
    Byte(u8),
    Cut(usize),
    /// Copies a stretch from elsewhere.
    Splice(Index, usize),
    /// Replaces the next number.
    Number(&'static str),
}

fn damage() -> impl Strategy<Value = Damage> {
    prop_oneof![
        1 => any::<u8>().prop_map(Damage::Byte),
        1 => (1..40_usize).prop_map(Damage::Cut),
        1 => (any::<Index>(), 1..80_usize).prop_map(|(from, length)| Damage::Splice(from, length)),
        4 => select(AWKWARD).prop_map(Damage::Number),
    ]
}

fn apply(bytes: &mut Vec<u8>, at: Index, damage: Damage) {
    let (size, at) = (bytes.len(), at.index(bytes.len() + 1));
    let (range, new) = match damage {
        Damage::Byte(byte) => (at..size.min(at + 1), vec![byte]),
        Damage::Cut(length) => (at..size.min(at + length), vec![]),
        Damage::Splice(from, length) => {
            (at..at, bytes.iter().skip(from.index(size + 1)).take(length).copied().collect())
        }
        Damage::Number(word) => {
            let numeric = |byte: &&u8| byte.is_ascii_digit() || **byte == b'.';
            let start = at + bytes[at..].iter().take_while(|byte| !numeric(byte)).count();
            (start..start + bytes[start..].iter().take_while(numeric).count(), word.into())
        }
    };
    bytes.splice(range, new);
}

/// A voxel scene that loads has a quarter of a million cells to fill, so it gets fewer turns.
fn effort(format: &str) -> usize {
    if format == "voxel" { 1 } else { 20 }
}

#[test]
fn a_scene_may_break_off_anywhere() {
    for format in FORMATS.iter().map(|format| format.name) {
        let text = sample(format);
        for end in (0..text.len()).step_by(20 / effort(format)) {
            exercise(Some(format), &text.as_bytes()[..end]);
            exercise(None, &text.as_bytes()[..end]);
        }
        assert!(exercise(Some(format), text.as_bytes()), "{format}");
    }
}

#[test]
fn a_scene_may_be_damaged_anywhere() {
    for format in FORMATS.iter().map(|format| format.name) {
        let text = sample(format);
        let config = Config {
            cases: 25 * effort(format) as u32,
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..Config::default()
        };
        let harms = prop::collection::vec((any::<Index>(), damage()), 1..4);
        let damaged = harms.prop_map(|harms| {
            let mut bytes = text.clone().into_bytes();
            harms.into_iter().for_each(|(at, damage)| apply(&mut bytes, at, damage));
            bytes
        });
        let outcome = TestRunner::new(config).run(&damaged, |bytes| {
            exercise(Some(format), &bytes);
            Ok(())
        });
        outcome.unwrap_or_else(|failure| panic!("{format}: {failure}"));
    }
}
