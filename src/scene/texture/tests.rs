//! What a graph makes of a formula. `render::textures` tests each kind of node.

use std::cell::Cell;

use glam::DVec3;

use super::*;

/// A point, and a count of the callbacks that have been made there.
struct Counting(DVec3, Cell<u32>);

impl Context for Counting {
    fn input(&self, _: Input) -> DVec3 {
        self.0
    }

    fn image(&self, _: ImageId) -> &Image {
        unreachable!()
    }

    fn callback(&self, number: usize, _: DVec3) -> f64 {
        self.1.set(self.1.get() + 1);
        number as f64
    }
}

fn point() -> Value {
    Input::Point(0).into()
}

fn callback(number: f64) -> Value {
    Value::node(Op::Callback, [point()], vec![number])
}

#[test]
fn a_mix_computes_only_the_sides_that_show_and_a_shared_node_once() {
    let share = point().x();
    let (left, right) = (callback(10.0) + callback(1.0), callback(20.0) + callback(1.0));
    let graph = Graph::new([(Term::Ior, left.mix(right, share))]);
    for (x, expected, calls) in [(0.0, 11.0, 2), (0.5, 16.0, 3), (1.0, 21.0, 2)] {
        let context = Counting(DVec3::splat(x), Cell::new(0));
        assert_eq!((graph.evaluate(&context)[0].x, context.1.get()), (expected, calls));
    }
}

#[test]
fn a_share_that_is_made_after_its_sides_still_gives_the_right_value() {
    let graph = Graph::new([(Term::Ior, callback(10.0).mix(callback(20.0), point().x() * 2.0))]);
    assert_eq!(graph.evaluate(&Counting(DVec3::splat(0.5), Cell::new(0)))[0].x, 20.0);
}

#[test]
fn graphs_that_differ_only_in_their_parameters_have_one_structure() {
    let [plain, edited] = [1.0, 0.0].map(|blend| {
        let map = ImageMap::new(0, Vec2::splat(blend));
        Texture::Decal { map, blend }.lowered(&[], true).pattern.graph.clone()
    });
    assert!(plain.structure == edited.structure && plain != edited);
}

#[test]
fn a_very_long_formula_overflows_no_stack() {
    let sum = (0..200_000).fold(point().x(), |sum, _| sum + 1.0);
    let graph = Graph::new([(Term::Ior, sum)]);
    assert_eq!(graph.evaluate(&Counting(DVec3::ONE, Cell::new(0)))[0].x, 200_001.0);
}
