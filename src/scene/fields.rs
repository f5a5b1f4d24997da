//! The values of a material or a light that a user can change, by their names in `--material` and
//! `--light`. The window keeps its edits under the same names, so a name never changes.

use glam::Vec3;

use super::{Light, Material};

pub enum Field<'a> {
    Color(&'a mut Vec3),
    Number(&'a mut f32, Domain),
    Switch(&'a mut bool),
}

/// The values that a number may take.
#[derive(Clone, Copy)]
pub enum Domain {
    NotNegative,
    Positive,
    /// From 0 to 1.
    Fraction,
}

pub trait HasFields: Clone {
    fn fields(&mut self) -> Vec<(&'static str, Field<'_>)>;
}

impl HasFields for Material {
    fn fields(&mut self) -> Vec<(&'static str, Field<'_>)> {
        vec![
            ("color", Field::Color(&mut self.color)),
            ("ambient", Field::Color(&mut self.ambient)),
            ("diffuse", Field::Color(&mut self.diffuse)),
            ("highlight", Field::Color(&mut self.highlight)),
            ("shininess", Field::Number(&mut self.shininess, Domain::NotNegative)),
            ("mirror", Field::Color(&mut self.mirror)),
            ("metalness", Field::Number(&mut self.metalness, Domain::Fraction)),
            ("transmission", Field::Color(&mut self.transmission)),
            ("ior", Field::Number(&mut self.ior, Domain::Positive)),
            ("roughness", Field::Number(&mut self.roughness, Domain::Fraction)),
            ("emission", Field::Color(&mut self.emission)),
            ("limb-darkening", Field::Switch(&mut self.classic.limb_darkening)),
            ("receives-shadows", Field::Switch(&mut self.classic.receives_shadows)),
        ]
    }
}

impl HasFields for Light {
    fn fields(&mut self) -> Vec<(&'static str, Field<'_>)> {
        vec![
            ("color", Field::Color(&mut self.color)),
            ("strength", Field::Number(&mut self.strength, Domain::NotNegative)),
            ("enabled", Field::Switch(&mut self.enabled)),
        ]
    }
}
