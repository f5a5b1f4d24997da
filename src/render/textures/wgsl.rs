//! Each kind of node as an expression in WGSL. `shaders/textures/` has the functions that they call.

use crate::render::images::{WRAP_BITS, sampler_bits};
use crate::scene::Filtering;
use crate::scene::texture::{Input, NoiseBasis, Op, Term, Type, UvSet};

pub const IMPORTS: &str = "import package::frame::{shading, shading_floats, shading_words};
import package::host::read_texture_row;
import package::material::{Surface, load_surface};
import package::math::{largest, turns_to, unit};
import package::surface::ShadingPoint;
import package::textures::chain::{replace_material, texture_space};
import package::textures::nodes::{escape_time, image_node, power, ramp, sine_of_turns, transformed};
import package::textures::noise::{cell_fractions, hashed_octaves, nearest_points, tabled_octaves};
";

/// Those of a function that applies the texture whose row is at `at`.
pub const PARAMETERS: &str = "(s: ptr<function, Surface>, at: u32, site: ShadingPoint)";

pub fn type_name(of: Type) -> &'static str {
    match of {
        Type::Scalar => "f32",
        Type::Vector => "vec3f",
    }
}

/// What a function declares before it computes nodes of these kinds.
pub fn prologue(ops: impl Iterator<Item = Op>) -> String {
    let (mut spaces, mut reads_other) = ([false; 2], false);
    for op in ops {
        match op {
            Op::Input(Input::Point(space) | Input::Row { space, .. }) => {
                spaces[usize::from(space)] = true
            }
            Op::Input(Input::Other(_)) => reads_other = true,
            _ => {}
        }
    }
    let mut text = String::from("let row = read_texture_row(shading, at);\n");
    for space in (0..2).filter(|&space| spaces[space]) {
        text += &format!("let space{space} = texture_space(at, {space}u, site);\n");
    }
    text + if reads_other { "let other = load_surface(row.other, site.normal);\n" } else { "" }
}

/// How many texels of the table a node reads, besides its operands.
pub fn data_texels(op: Op) -> u32 {
    match op {
        Op::Transform => 3,
        Op::Noise { basis: NoiseBasis::Hashed, .. } => 0,
        Op::Ramp | Op::Image { .. } | Op::Noise { .. } => 1,
        _ => 0,
    }
}

/// A node's value. The operands have the types of its signature, and `data` says where its
/// [`data_texels`] are.
pub fn expression(
    op: Op,
    result: Type,
    operands: &[String],
    data: &str,
    filtering: Filtering,
) -> String {
    let [a, b, c] = [0, 1, 2].map(|index| operands.get(index).map_or("", String::as_str));
    let t = type_name(result);
    let narrowed = if result == Type::Scalar { ".x" } else { "" };
    match op {
        Op::Constant | Op::Callback => unreachable!("{op:?} is not computed on the GPU"),
        Op::Input(input) => input_expression(input),
        Op::Add => format!("{a} + {b}"),
        Op::Subtract => format!("{a} - {b}"),
        Op::Multiply => format!("{a} * {b}"),
        Op::Divide => format!("{a} / select({b}, {t}(1e-18), {b} == {t}())"),
        Op::Min => format!("min({a}, {b})"),
        Op::Max => format!("max({a}, {b})"),
        Op::Less => format!("{t}({b} > {a})"),
        Op::Mix => {
            format!("select(select(mix({a}, {b}, {c}), {a}, {c} == {t}()), {b}, {c} == {t}(1))")
        }
        Op::Abs => format!("abs({a})"),
        Op::Floor => format!("floor({a})"),
        Op::Fract => format!("fract({a})"),
        Op::Sqrt => format!("sqrt(max({a}, {t}()))"),
        Op::Power => format!("power(vec3f({a}), vec3f({b})){narrowed}"),
        Op::Log => format!("log(max(abs({a}), {t}(1e-30)))"),
        Op::Sine => format!("sine_of_turns(vec3f({a})){narrowed}"),
        Op::Join => format!("vec3f({a}, {b}, {c})"),
        Op::Part(axis) => format!("{a}.{}", ["x", "y", "z"][usize::from(axis)]),
        Op::Largest => format!("largest({a})"),
        Op::Dot => format!("dot({a}, {b})"),
        Op::Cross => format!("cross({a}, {b})"),
        Op::Unit => format!("unit({a})"),
        Op::Angle => format!("turns_to({a}.xy)"),
        Op::Transform => format!("transformed({data}, {a})"),
        Op::Noise { basis: NoiseBasis::Hashed, absolute, .. } => {
            format!("hashed_octaves({a}, {b}, {absolute}, {c}){narrowed}")
        }
        Op::Noise { absolute, .. } => {
            format!("tabled_octaves(shading_words({data}).xy, {a}, {b}, {absolute}, {c}){narrowed}")
        }
        Op::CellNoise => format!("cell_fractions(floor({a})).w"),
        Op::Distances => format!("nearest_points({a}, {b}).xyz"),
        Op::NearestPoint => format!("nearest_points({a}, {b}).w"),
        Op::EscapeTime => format!("escape_time({a}.xy, {b}.xy, {c})"),
        Op::Ramp => format!("ramp(shading_words({data}).xy, {a})"),
        Op::Image { sampler, alpha } => {
            // The filter is in the code, so that the compiler drops the other filters.
            let filter = sampler_bits(sampler, filtering) & !WRAP_BITS;
            format!(
                "image_node({data}, {filter}u, {a}, {b}, {c}).{}",
                if alpha { "a" } else { "rgb" }
            )
        }
    }
}

/// The same as a vector, of operands that are in the vectors `a`, `b` and `c`.
pub fn expression_of_vectors(op: Op, data: &str, filtering: Filtering) -> String {
    let (types, result) = op.signature();
    let operand = |(name, of): (&str, &Option<Type>)| {
        if *of == Some(Type::Scalar) { format!("{name}.x") } else { name.to_owned() }
    };
    let operands = Vec::from_iter(["a", "b", "c"].into_iter().zip(types).map(operand));
    format!("vec3f({})", expression(op, result.unwrap_or(Type::Vector), &operands, data, filtering))
}

fn input_expression(input: Input) -> String {
    let chart = |set| if set == UvSet::First { "site" } else { "site.second_chart" };
    match input {
        Input::Point(space) => format!("vec4f(site.point, 1.0) * space{space}"),
        Input::Row { space, row } => format!("space{space}[{row}].xyz"),
        Input::Own(term) => format!("(*s).{}", field(term)),
        Input::Other(term) => format!("other.{}", field(term)),
        Input::Uv(set) => format!("vec3f({}.uv, 0.0)", chart(set)),
        Input::UvGradient(set, axis) => {
            format!("{}.{}_gradient", chart(set), ["u", "v"][usize::from(axis)])
        }
        Input::UvStep(UvSet::First, way) => format!("vec3f(site.uv_steps[{way}], 0.0)"),
        Input::UvStep(UvSet::Second, way) => format!("vec3f(site.second_steps[{way}], 0.0)"),
        Input::Tangent(which) => format!("site.tangents[{which}]"),
        Input::ToEye => "site.to_eye".into(),
        Input::LengthInside => "site.length_inside".into(),
        Input::IsShadow => "f32(site.is_shadow)".into(),
    }
}

/// The statement that gives a term its value.
pub fn assignment(term: Term, value: &str) -> String {
    match term {
        Term::Replaced => format!("if {value} > 0.0 {{ replace_material(s, row.other); }}"),
        _ => format!("(*s).{} = {value};", field(term)),
    }
}

/// Where a term is in the shaders' `Surface`.
fn field(term: Term) -> String {
    let name = crate::layout::snake_case(&format!("{term:?}"));
    match term {
        Term::Parameter(index) => format!("parameters[{index}]"),
        Term::Brilliance | Term::Blinn | Term::BlinnExponent => format!("lobes.{name}"),
        _ => name.replace("back_", "back."),
    }
}

/// A graph's outputs that are wanted, in the order in which they are assigned.
pub fn ordered<T: Copy>(outputs: &[(Term, T)], is_wanted: &dyn Fn(Term) -> bool) -> Vec<(Term, T)> {
    let mut kept = Vec::from_iter(outputs.iter().copied().filter(|output| is_wanted(output.0)));
    kept.sort_by_key(|output| output.0 != Term::Replaced);
    kept
}
