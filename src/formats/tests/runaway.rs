//! What never ends, or multiplies itself, is refused at the line where it runs. These tests have a
//! fiftieth of the limits on work.

use std::path::Path;

use super::{Folder, assert_says, attempt, clean, refused};
use crate::formats::{Loaded, read};
use crate::limits::Work;
use crate::source::{LoadOptions, Loader, Result};

const STEPS: &str = "steps of work";
const MEMORY: &str = "bytes made by";

/// The POV-Ray reader is impatient in every test, and the others only here.
fn impatiently(format: &str, path: &Path, text: &str) -> Result<Loaded> {
    let mut loader = Loader::new(LoadOptions { format: Some(format.into()), ..Default::default() });
    loader.work = Work::impatient();
    let source = loader.adopt(path, text.into());
    read(&mut loader, &source)
}

#[track_caller]
fn runs_away(format: &str, text: &str, line: u32, words: &str) {
    assert_says(&impatiently(format, Path::new("a"), text).err().expect(text), line, words);
}

/// A POV-Ray scene whose `body`, on line 2, is repeated for ever within `before` and `after`.
fn endless(before: &str, body: &str, after: &str) -> String {
    format!("#declare I = 1; {before}\n#while (I > 0) #declare I = I + 1; {body} #end\n{after}")
}

#[test]
fn a_loop_that_makes_things_meets_the_limit_on_memory_and_is_named() {
    let face = "triangle { x * I, y * I, z }";
    for (before, body, after) in [
        ("", "sphere { 0, 1 texture { pigment { checker rgb 1 rgb 0 } normal { bumps .2 } } }", ""),
        ("#declare S = box { 0, 1 }", "S S S", ""),
        ("difference {", "sphere { I, 1 }", "}"),
        ("", face, ""),
        ("", "superellipsoid { <.3, .3> }", ""),
        ("", "blob { sphere { 0, 1, 2 } }", ""),
        ("", "sphere_sweep { cubic_spline 4, 0, 1, x, 1, y, 1, z, 1 }", ""),
        ("", "#declare A = array[I * 100];", ""),
        ("#declare A = array[9999]; #declare B = A;", "#declare B[I] = A; #declare A[0] = I;", ""),
    ] {
        let error =
            refused("pov", &endless(before, &format!("{body} ").repeat(8), after), 2, MEMORY);
        assert!(error.message.ends_with("`#while` at bundled:sample:2 may never end"), "{error}");
    }
}

#[test]
fn a_loop_inside_a_shape_or_over_text_meets_a_limit_before_the_shape_ends() {
    for (before, body, after) in [
        ("mesh {", "triangle { x * I, y * I, z }", "}"),
        ("mesh2 { vertex_vectors { 3e7,", "0 0 0 0 0 0", "} }"),
        ("blob {", "sphere { I, 1, 2 }", "}"),
        ("#declare S = spline {", "I, 0", "}"),
        ("#macro M(A) #end M(", "1, 1, 1,", ")"),
        ("", "light_source { 0, 1 }", ""),
        ("", "text { ttf \"none\" \"Hello\" 1, 0 }", ""),
        ("", "#warning str(I, 0, 0)", ""),
        ("", "#include \"colors.inc\"", ""),
        ("", "#fopen F \"a\" write #write (F, \"#declare A = 1;\") #fclose F #include \"a\"", ""),
    ] {
        let error = attempt("pov", &endless(before, body, after)).err().expect(body);
        assert!(error.message.contains("`#while` at bundled:sample:2 may never end"), "{error}");
    }
}

#[test]
fn doubling_an_object_is_refused_where_it_doubles() {
    for (object, words) in
        [("sphere { 0, 1 }", "shapes after"), ("light_source { 0, 1 }", "lights")]
    {
        let text =
            format!("#declare A = {object}\n#for (I, 1, 60) #declare A = union {{ A A }} #end\nA");
        refused("pov", &text, 2, words);
    }
}

#[test]
fn too_many_instances_are_refused_where_they_are_placed() {
    let level = |i| format!("name a{} list {} end ", i + 1, format!("object a{i} ").repeat(4));
    let levels = String::from_iter((0..24).map(level));
    runs_away(
        "rayshade",
        &format!("name a0 sphere 1 0 0 0 {levels}\nobject a24"),
        2,
        "shapes after",
    );
}

#[test]
fn what_a_file_spells_out_loads_but_gives_a_loop_after_it_no_more_room() {
    const COUNT: usize = 30_000;
    let ball = "sphere { 0, 1 pigment { rgb 1 } finish { phong 1 } }";
    assert_eq!(clean("pov", &ball.repeat(COUNT)).shape_count(), COUNT as u64);
    let looped = format!("{}\n#for (I, 1, {COUNT}) {ball} #end", ball.repeat(COUNT));
    refused("pov", &looped, 2, MEMORY);

    let (paint, ball) = ("void plastic m 0 0 5 1 1 1 0 0\n", "m sphere s 0 0 4 0 0 0 1\n");
    let spelt = paint.to_owned() + &ball.repeat(5 * COUNT);
    assert_eq!(
        impatiently("radiance", Path::new("a"), &spelt).unwrap().scene.shape_count(),
        5 * COUNT as u64
    );
    assert_eq!(
        impatiently("rayshade", Path::new("a"), &"sphere 1 0 0 0\n".repeat(3 * COUNT))
            .unwrap()
            .scene
            .shape_count(),
        3 * COUNT as u64
    );
}

#[test]
fn radiances_commands_are_counted_even_if_they_make_nothing() {
    for command in [
        "!genbox m b 1 1 1",
        "!gensurf m g 0 0 0 99 99",
        "!genblinds m b 0 0 0 1000 30",
        "!gensky 6 21 12 | xform -a 0",
        "!genbox m b 1 1 1 | xform -i 900000 -t 0 0 0",
    ] {
        let text =
            format!("void plastic m 0 0 5 1 1 1 0 0\n{command} | xform -a 999 | xform -a 999");
        runs_away("radiance", &text, 2, "loops, macros and commands");
    }
}

#[test]
fn rayshades_macros_are_counted_by_what_they_make() {
    let doubling: String = (0..40).map(|i| format!("#define M{} M{i} M{i}\n", i + 1)).collect();
    let textured = format!("sphere 1 0 0 0{}", " texture wood".repeat(30));
    for object in ["blob .5 1 1 0 0 0", &textured] {
        runs_away("rayshade", &format!("#define M0 {object}\n{doubling}M40"), 42, "loops, macros");
    }
}

#[test]
fn a_file_that_is_instanced_in_ever_new_ways_is_counted() {
    let part = format!("Sphere s m NONE 999 {}", "0 0 0 1 ".repeat(999));
    let uses = (0..999).map(|i| format!("Material m plastic 0.{i} 1 1 0 0\nInstance part NONE\n"));
    let folder = Folder::with(&[("part", &part)]);
    let error =
        impatiently("bourke", &folder.0.path().join("a"), &String::from_iter(uses)).err().unwrap();
    assert!(error.line > 100 && error.message.contains(MEMORY), "{error}");
}

#[test]
fn mitsubas_includes_are_counted_when_they_repeat() {
    let twice = |level: u32| {
        let include = format!("<include filename='{}'/>", level + 1);
        format!("<scene version='3.0.0'>\n{include}{include}</scene>")
    };
    let folder = Folder::with(&[("30", "<scene version='3.0.0'><shape type='cube'/></scene>")]);
    (1..30).for_each(|level| folder.write(&level.to_string(), twice(level)));
    let error = impatiently("mitsuba", &folder.0.path().join("a"), &twice(0)).err().unwrap();
    assert_says(&error, 2, MEMORY);
}

#[test]
fn vertices_that_a_gltf_file_only_claims_take_no_memory() {
    let text = r#"{"asset": {"version": "2.0"}, "scenes": [{"nodes": [0]}], "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
        "accessors": [{"componentType": 5126, "count": 30000000, "type": "VEC3"}]}"#;
    runs_away("gltf", text, 2, MEMORY);
}

#[test]
fn a_loop_that_makes_nothing_meets_the_limit_on_steps() {
    refused("pov", &endless("", "#debug str(I, 0, 9)", ""), 2, STEPS);
}
