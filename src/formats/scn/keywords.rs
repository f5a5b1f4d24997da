//! The words of the language. Letter case does not count.

pub const VIEW: &[&str] = &["eye", "look", "up", "fov", "background", "ambient"];
pub const STRUCTURE: &[&str] = &["light", "begin", "end", "csg", "list"];
pub const ATTRIBUTES: &[&str] = &["surface", "refraction", "transform", "texture"];
pub const LIGHTS: &[&str] = &["point", "directional", "spot", "extended", "linear", "planar"];
pub const SURFACES: &[&str] =
    &["emitter", "noshadow", "strauss", "matte", "plastic", "metal", "dielectric", "glass"];
pub const TRANSFORMS: &[&str] = &["scale", "translate", "rotate", "general"];
pub const OPERATIONS: &[&str] = &["union", "intersection", "subtraction", "next", "end"];
#[rustfmt::skip]
pub const OBJECTS: &[&str] = &[
    "sphere", "box", "cube", "cone", "cylinder", "wedge", "tetra", "prism", "pyramid", "torus",
    "text3d", "disc", "ring", "patch", "polygon", "triangle", "quadrangle",
];
#[rustfmt::skip]
pub const PATTERNS: &[&str] = &[
    "checkers", "blotch", "bump", "marble", "fbm", "fbmbump", "wood", "round", "bozo", "ripples",
    "waves", "spotted", "dents", "agate", "wrinkles", "granite", "gradient", "imagemap", "gloss",
    "bump3",
];
#[rustfmt::skip]
pub const FUNCTIONS: &[&str] = &[
    "int", "sin", "cos", "tan", "asin", "acos", "atan", "sqrt", "rtod", "dtor", "exp", "log", "abs",
    "max", "min", "dotvector",
];
pub const VECTOR_FUNCTIONS: &[&str] =
    &["normvector", "addvector", "diffvector", "scalevector", "crossvector"];
const OTHERS: &[&str] =
    &["open", "truncated", "file", "normal", "data", "mono", "none", "local", "x", "y", "z"];

#[rustfmt::skip]
const SYNONYMS: &[(&str, &str)] = &[
    ("from", "eye"), ("at", "look"), ("to", "look"), ("angle", "fov"), ("back", "background"),
    ("ior", "refraction"), ("dir", "directional"), ("ext", "extended"), ("metallic", "metal"),
    ("die", "dielectric"), ("trunc", "truncated"), ("group", "begin"), ("ungroup", "end"),
    ("reset", "none"), ("invariant", "local"), ("checker", "checkers"), ("fbm_bump", "fbmbump"),
    ("image_map", "imagemap"), ("map_image", "imagemap"), ("mapimage", "imagemap"),
    ("bicubic_patch", "patch"), ("bicubicpatch", "patch"), ("difference", "subtraction"),
];

/// The words that can start a command.
pub fn commands() -> impl Iterator<Item = &'static str> {
    [OBJECTS, ATTRIBUTES, STRUCTURE, VIEW, PATTERNS].into_iter().flatten().copied()
}

/// The keyword that `word` is or stands for; empty if there is none.
pub fn keyword(word: &str) -> &'static str {
    let others = [OTHERS, SURFACES, TRANSFORMS, LIGHTS, OPERATIONS, FUNCTIONS, VECTOR_FUNCTIONS];
    let own = commands().chain(others.into_iter().flatten().copied()).map(|name| (name, name));
    let mut all = own.chain(SYNONYMS.iter().copied());
    all.find(|(spelling, _)| spelling.eq_ignore_ascii_case(word)).map_or("", |(_, name)| name)
}
