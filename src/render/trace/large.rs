//! Shapes that are tested outright, written out as shader code.
//!
//! With their numbers as constants they need no fetches and no stack, and lanes do not diverge.
//! They use the tree's own intersection routines.

use std::collections::BTreeSet;
use std::fmt::Write;

use crate::accel::{Accel, Kind};

const HEAD: &str = "
import package::trace::bvh::{Hit, nearer};
import package::host::Record;
import package::trace::shapes::{PreparedRay, intersect_analytic, intersect_quad};

fn intersect_large(ray: PreparedRay, miss: Hit) -> Hit {
    var hit = miss;
";

/// Up to about 90 primitives, testing all is faster than a tree. Past this many, the gain no longer
/// pays for the compiling, even over the many samples of a path-traced picture.
const MOST_OF_A_WHOLE_SCENE: usize = 64;

pub struct InlinedPrimitives {
    /// The text of the module `large`.
    pub module: String,
    /// The root of the tree that holds the other shapes, and their kinds.
    pub others: Option<usize>,
    pub other_kinds: BTreeSet<Kind>,
}

impl InlinedPrimitives {
    /// The large shapes; with `many_samples`, all of a scene that is small enough. `None` for none.
    pub fn of(accel: &Accel, many_samples: bool) -> Option<Self> {
        let all: Vec<_> =
            accel.leaves(0).map(|(at, _)| at).take(MOST_OF_A_WHOLE_SCENE + 1).collect();
        let plain = accel.kinds.iter().all(|kind| kind.is_cheap());
        let whole = many_samples && plain && all.len() <= MOST_OF_A_WHOLE_SCENE;
        let (mut chosen, others) =
            if whole { (all, None) } else { (accel.large.clone(), accel.others) };
        chosen.sort_unstable();
        let is_other = |kind, at: usize| accel.records[at].kind() == kind && !chosen.contains(&at);
        let mut other_kinds = accel.kinds.clone();
        other_kinds.retain(|&kind| (0..accel.records.len()).any(|at| is_other(kind, at)));
        (!chosen.is_empty()).then(|| Self { module: module(accel, &chosen), others, other_kinds })
    }
}

fn module(accel: &Accel, chosen: &[usize]) -> String {
    let mut module = String::from(HEAD);
    for &index in chosen {
        let record = &accel.records[index];
        let (routine, rest) = match record.kind() {
            Kind::Quad => ("intersect_quad", "ray, false"),
            _ => ("intersect_analytic", "ray"),
        };
        let [a, b, c] = [record.a, record.b, record.c]
            .map(|[x, y, z, w]| format!("vec4u({x}u, {y}u, {z}u, {w}u)"));
        let record =
            format!("Record({a}, {b}, {c}, 0u, {}u, 0u, {}u)", record.parameter, record.tag);
        let _ = writeln!(
            module,
            "hit = nearer(hit, {routine}({record}, {rest}), {index}u, miss.instance);"
        );
    }
    module + "return hit; }"
}
