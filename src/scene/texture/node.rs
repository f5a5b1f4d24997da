//! The kinds of node in a texture graph, and the values that a graph reads and returns.

use serde::{Deserialize, Serialize};

use super::{NoiseBasis, Sampler};

/// A scalar can stand wherever a vector is wanted, for the vector that has it in all three parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Type {
    Scalar,
    Vector,
}

/// What a node computes from its operands a, b and c, and from the numbers that it holds.
/// Finite operands of moderate size give a finite result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Op {
    /// Its three numbers.
    Constant,
    Input(Input),

    // These work on each part of a vector separately.
    Add,
    Subtract,
    Multiply,
    /// A divisor of 0 counts as 1e-18.
    Divide,
    Min,
    Max,
    /// 1 if a < b, and else 0.
    Less,
    /// `a + (b - a) c`. It is exactly a where c is 0 and b where c is 1, and the nodes that only the
    /// other operand needs are then skipped.
    Mix,
    Abs,
    Floor,
    /// `a - floor(a)`
    Fract,
    /// 0 for a negative number.
    Sqrt,
    /// `|a|^b`, up to e⁴⁰. It has the sign of a if b is an odd whole number.
    Power,
    /// The natural logarithm of `|a|`.
    Log,
    /// The sine of an angle that is given in turns.
    Sine,

    /// The vector of three scalars.
    Join,
    /// The x, y or z of a vector.
    Part(u8),
    /// The largest of its three parts.
    Largest,
    Dot,
    Cross,
    /// The unit vector along a, or zero.
    Unit,
    /// The angle from the x axis to the x and y of a, in turns from -1/2 to 1/2.
    Angle,
    /// The point a under an affine transform. Its numbers are three rows of four.
    Transform,

    /// A sum of octaves of noise at the point a. The parts of b are their count, their gain and their
    /// lacunarity. Each octave is about -1/2..1/2, is made positive if `absolute`, and is then
    /// clamped to ±c. `Type::Vector` gives three independent channels.
    Noise {
        basis: NoiseBasis,
        channels: Type,
        absolute: bool,
    },
    /// A random number in 0..1 for the unit cube that holds the point a.
    CellNoise,
    /// Worley's noise: the distances in the b-norm from the point a to the three nearest of a set of
    /// random points.
    Distances,
    /// A random number in 0..1 for the nearest of those points.
    NearestPoint,
    /// The share of c iterations of z² + b for which the complex number z, which starts at a, stays
    /// within 2 of the origin.
    EscapeTime,
    /// The colour at a, between stops in rising order. Each has four numbers: a colour and its place.
    Ramp,
    /// The colour, or the alpha, of an image at the x and y of a. Its number is the image's id. b and
    /// c are how far a moves from one sample to the next, across and down, which chooses a mip level.
    Image {
        sampler: Sampler,
        alpha: bool,
    },
    /// A scalar function of the point a that the caller of [`super::Graph::evaluate`] supplies. Its
    /// number says which. A material's graph has no such node, since the GPU cannot call the host.
    Callback,
}

/// The most octaves that a node sums, and the most iterations that it makes.
pub const MOST_OCTAVES: u32 = 32;
pub const MOST_ITERATIONS: u32 = 10_000;

impl Op {
    /// The types of its operands, and of its result. `None` stands for the widest operand's type.
    pub fn signature(self) -> (&'static [Option<Type>], Option<Type>) {
        const SCALAR: Option<Type> = Some(Type::Scalar);
        const VECTOR: Option<Type> = Some(Type::Vector);
        use Op::*;
        match self {
            Constant => (&[], None),
            Input(input) => (&[], Some(input.result())),
            Abs | Floor | Fract | Sqrt | Log | Sine => (&[None], None),
            Add | Subtract | Multiply | Divide | Min | Max | Less | Power => (&[None; 2], None),
            Mix => (&[None; 3], None),
            Join => (&[SCALAR; 3], VECTOR),
            Part(_) | Largest | Angle | CellNoise | Callback => (&[VECTOR], SCALAR),
            Dot => (&[VECTOR; 2], SCALAR),
            Cross => (&[VECTOR; 2], VECTOR),
            Unit | Transform => (&[VECTOR], VECTOR),
            Noise { channels, .. } => (&[VECTOR, VECTOR, SCALAR], Some(channels)),
            Distances => (&[VECTOR, SCALAR], VECTOR),
            NearestPoint => (&[VECTOR, SCALAR], SCALAR),
            EscapeTime => (&[VECTOR, VECTOR, SCALAR], SCALAR),
            Ramp => (&[SCALAR], VECTOR),
            Image { alpha, .. } => (&[VECTOR; 3], if alpha { SCALAR } else { VECTOR }),
        }
    }

    /// Roughly how much code it is, in additions of two vectors.
    pub fn cost(self) -> u32 {
        use Op::*;
        match self {
            Constant | Input(_) | Join | Part(_) => 0,
            Power | Log | Sine | Angle | Transform => 4,
            CellNoise | EscapeTime | Ramp => 8,
            Image { .. } | Distances | NearestPoint | Callback => 25,
            Noise { channels: Type::Scalar, .. } => 50,
            Noise { channels: Type::Vector, .. } => 100,
            _ => 1,
        }
    }
}

/// What a graph can know of the point that is being shaded. Directions are in the world's axes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Input {
    /// The point in one of the [spaces](super::Procedural::spaces) of the texture.
    Point(u8),
    /// A row of the matrix that takes directions from the world to such a space.
    Row { space: u8, row: u8 },
    /// A term of the surface, as the textures before this one have left it.
    Own(Term),
    /// A term of the texture's [other](super::Procedural::other) material.
    Other(Term),
    /// The texture coordinates u and v, as x and y.
    Uv(UvSet),
    /// The direction, of any length, in which u (0) or v (1) grows fastest.
    UvGradient(UvSet, u8),
    /// How u and v change from one sample to the next, across (0) or down (1) the picture.
    UvStep(UvSet, u8),
    /// A mesh's own tangent (0) or bitangent (1), or zero if it has none.
    Tangent(u8),
    /// A unit vector.
    ToEye,
    /// The length of a ray that came from inside the shape, and otherwise 0.
    LengthInside,
    /// 1 for a shadow ray, and otherwise 0.
    IsShadow,
}

/// Only a mesh can have a second set of texture coordinates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum UvSet {
    First,
    Second,
}

impl Input {
    fn result(self) -> Type {
        match self {
            Self::Own(term) | Self::Other(term) => term.result(),
            Self::LengthInside | Self::IsShadow => Type::Scalar,
            _ => Type::Vector,
        }
    }
}

/// A property of a surface that a graph can read or give a value. [`crate::scene::Material`] and
/// [`crate::scene::Backlight`] describe those that have no comment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Term {
    /// Where this is above 0, the texture's other material takes the surface's place before the
    /// graph's other results are applied. It cannot be read.
    Replaced,
    Color,
    Ambient,
    Diffuse,
    Highlight,
    Shininess,
    Mirror,
    Metalness,
    Roughness,
    Transmission,
    Ior,
    Extinction,
    Emission,
    Translucency,
    BackShare,
    BackDiffuse,
    BackHighlight,
    BackShininess,
    /// The share of the light from all round that is lost, in the preview and in ray mode.
    Occlusion,
    /// The diffuse term's cosine is raised to one more than this.
    Brilliance,
    /// The strength and the exponent of Blinn's highlight.
    Blinn,
    BlinnExponent,
    /// The shading normal: a unit vector on the viewer's side.
    Normal,
    /// How much longer than 1 the lighting equation takes the normal to be.
    Stretch,
    /// How far the point has moved for ray mode's later rays.
    Displacement,
    /// A vector that the textures of a chain hand on to one another. Nothing else reads it.
    Drift,
    /// A vector that only closures read. See [`crate::scene::closure::Source::Parameter`].
    Parameter(u8),
}

impl Term {
    /// Those in which two materials can be blended.
    pub const BLENDED: [Self; 16] = {
        use Term::*;
        [
            Color,
            Ambient,
            Diffuse,
            Highlight,
            Shininess,
            Mirror,
            Metalness,
            Roughness,
            Transmission,
            Ior,
            Extinction,
            Emission,
            BackShare,
            BackDiffuse,
            BackHighlight,
            BackShininess,
        ]
    };

    pub fn result(self) -> Type {
        use Term::*;
        match self {
            Color | Ambient | Diffuse | Highlight | Mirror | Transmission | Emission
            | BackDiffuse | BackHighlight | Blinn | Normal | Displacement | Drift
            | Parameter(_) => Type::Vector,
            _ => Type::Scalar,
        }
    }
}
