//! What an identifier can stand for.

use std::cell::RefCell;
use std::rc::Rc;

use glam::{DAffine3, DVec2, DVec3, Vec3};

use super::files::DataFile;
use super::function::Function;
use super::lexer::Symbol;
use super::spline::Spline;
use crate::formats::pov::camera::Lens;
use crate::formats::pov::looks::Tint;
use crate::formats::pov::looks::{
    Draft, FinishDraft, Interior, Map, MaterialDraft, Particles, Role,
};
use crate::formats::pov::settings::Mist;
use crate::formats::pov::shapes::Object;

/// A float, a vector or a colour: one to five numbers. Those past `len` are 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Numbers {
    pub parts: [f64; 5],
    pub len: usize,
}

impl Numbers {
    pub fn of(parts: &[f64]) -> Self {
        let mut all = Self { parts: [0.0; 5], len: parts.len() };
        all.parts[..parts.len()].copy_from_slice(parts);
        all
    }

    /// A float fills all the parts, and a shorter vector gains zeros.
    pub fn promoted(mut self, len: usize) -> Self {
        if self.len == 1 {
            let first = self.parts[0];
            self.parts[..len].fill(first);
        }
        Self { len: len.max(self.len), ..self }
    }

    pub fn zip(self, other: Self, operation: impl Fn(f64, f64) -> f64) -> Self {
        let (mut a, b) = (self.promoted(other.len), other.promoted(self.len));
        for i in 0..a.len {
            a.parts[i] = operation(a.parts[i], b.parts[i]);
        }
        a
    }

    pub fn vector(self) -> DVec3 {
        DVec3::from_slice(&self.promoted(3).parts)
    }

    pub fn pair(self) -> DVec2 {
        self.vector().truncate()
    }

    /// Finite, and small enough for products of a few to be so too.
    pub fn tint(self) -> Tint {
        let tame = |part: f64| if part.is_nan() { 0.0 } else { part.clamp(-1e9, 1e9) as f32 };
        let [r, g, b, filter, transmit] = self.promoted(5).parts.map(tame);
        Tint { color: Vec3::new(r, g, b), filter, transmit }
    }
}

impl From<f64> for Numbers {
    fn from(float: f64) -> Self {
        Self { parts: [float, 0.0, 0.0, 0.0, 0.0], len: 1 }
    }
}

impl From<DVec3> for Numbers {
    fn from(vector: DVec3) -> Self {
        Self::of(&vector.to_array())
    }
}

#[derive(Clone)]
pub struct Array {
    pub sizes: Vec<usize>,
    pub items: Vec<Option<Value>>,
    pub depth: u32,
}

pub struct Macro {
    pub name: Symbol,
    pub parameters: Vec<Symbol>,
    pub script: u32,
    /// The first token of its body.
    pub start: u32,
}

#[derive(Clone)]
pub enum Value {
    Numbers(Numbers),
    Text(Rc<str>),
    Array(Rc<Array>),
    Macro(Rc<Macro>),
    Function(Rc<Function>),
    Spline(Rc<Spline>),
    File(Rc<RefCell<DataFile>>),
    Transform(Rc<DAffine3>),
    Object(Rc<Object>),
    /// A pigment, a normal or a texture.
    Pattern(Role, Rc<Draft>),
    Map(Rc<Map>),
    Slopes(Rc<Vec<[f64; 3]>>),
    Finish(Rc<FinishDraft>),
    Interior(Rc<Interior>),
    Material(Rc<MaterialDraft>),
    Camera(Rc<Lens>),
    Fog(Rc<Mist>),
    Media(Rc<Particles>),
    Sky(Rc<Vec<Draft>>),
    /// Something that is never drawn, such as a rainbow.
    Unused,
}

/// A macro's parameter shares the slot of the identifier that was passed.
pub type Slot = Rc<RefCell<Value>>;

impl Value {
    pub fn noun(&self) -> &'static str {
        match self {
            Self::Numbers(Numbers { len: 1, .. }) => "a float",
            Self::Numbers(Numbers { len: 5, .. }) => "a colour",
            Self::Numbers(_) => "a vector",
            Self::Text(_) => "a string",
            Self::Array(_) => "an array",
            Self::Macro(_) => "a macro",
            Self::Function(_) => "a function",
            Self::Spline(_) => "a spline",
            Self::File(_) => "a file",
            Self::Transform(_) => "a transform",
            Self::Object(_) => "an object",
            Self::Pattern(Role::Pigment, _) => "a pigment",
            Self::Pattern(Role::Normal, _) => "a normal",
            Self::Pattern(Role::Texture, _) => "a texture",
            Self::Map(_) | Self::Slopes(_) => "a map",
            Self::Finish(_) => "a finish",
            Self::Interior(_) => "an interior",
            Self::Material(_) => "a material",
            Self::Camera(_) => "a camera",
            Self::Fog(_) => "a fog",
            Self::Media(_) => "a medium",
            Self::Sky(_) => "a sky sphere",
            Self::Unused => "an effect",
        }
    }
}
