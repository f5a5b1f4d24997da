//! Macros, conditions and included files.

use super::*;

/// The x of each sphere.
fn places(scene: &Scene) -> Vec<f64> {
    leaves(scene).iter().map(|(_, world, _)| world.translation.x).collect()
}

#[test]
fn macros_expand_as_in_c() {
    let text = "#define PI 3 ; nearly
        #define HALF(x) ((x)/2.0)
        #define AT(x) sphere x \\\n 0 0 1
        #define JOIN(a, b) a ## b
        #define sphere sphere
        #define NOTHING()
        AT(PI) AT(HALF(HALF(PI))) AT(max(1, 2)) AT(-PI) AT(JOIN(1, 2)) NOTHING()
        #UNDEF PI
        #DEFINE PI 4
        AT((PI/2.0)) AT(JOIN(P, I))";
    assert_eq!(places(&scene(text)), [3.0, 0.75, 2.0, -3.0, 12.0, 2.0, 4.0]);
}

#[test]
fn conditions_follow_c() {
    #[rustfmt::skip]
    let cases = [
        ("N == 3", true), ("N > 3 || N < 3", false), ("defined N && !defined(M)", true), ("M", false),
        ("7 / 2 == 3", true), ("N % 2", true), ("1 + 2 * 3 == 7", true), ("(1 << 4) >= 17", false),
        ("0 && 1 / 0", false), ("N ? 0 : 1", false), ("-N < 0.5", true),
    ];
    for (condition, holds) in cases {
        let text = format!("#define N 3\n#if {condition}\neye 1 0 0\n#else\neye 2 0 0\n#endif");
        assert_eq!(scene(&text).camera.eye.x == 1.0, holds, "{condition}");
    }
}

#[test]
fn only_the_first_true_branch_is_read() {
    let text = "#ifdef A\n#if 1\nnot read\n#else\nnor this\n#endif\n#error no
        #elif 1\nsphere 1 0 0 1\n#elif 1\nsphere 2 0 0 1\n#else\nsphere 3 0 0 1\n#endif A
        #ifndef A\nsphere 4 0 0 1\n#endif";
    assert_eq!(places(&scene(text)), [1.0, 4.0]);
}

#[test]
fn a_hash_that_starts_no_directive_starts_a_comment() {
    let text = "# include the floor\n# if you like, move it\n# define sphere sizes here
        # else it falls\n#if you dare\n#else we stop\n#If needed\n#####\n#\n# error in the old version /*\nsphere 1 0 0 1 # define X";
    assert_eq!(places(&scene(text)), [1.0]);
}

#[test]
fn the_command_line_defines_macros() {
    let options = LoadOptions { defines: vec!["X=(1 + 2)".into(), "ON".into()], ..options() };
    let text = "#ifndef X\n#define X 9\n#endif\nsphere X 0 0 1 sphere ON 0 0 1";
    assert_eq!(places(&clean(load_with(text, &[], &options))), [3.0, 1.0]);
}

#[test]
fn an_included_file_is_read_each_time() {
    let text = "#define X 1\n#include \"a b.inc\"\n#define X 2\n#include <a b.inc>\n\
        #include \"once.inc\"\n#include \"once.inc\"";
    let files = [("a b.inc", "sphere X 0 0 1"), ("once.inc", "#pragma once\nsphere 7 0 0 1")];
    assert_eq!(places(&scene_with(text, &files)), [1.0, 2.0, 7.0]);
}

#[test]
fn errors_point_at_the_users_own_line() {
    assert_refused(
        "#define BALL(r) \\\n sphere 0 0 0 (1 / r)\nBALL(1)\nBALL(0)",
        4,
        "division by zero",
    );
    assert_refused("#define F(a, b) a\n\nF(1)", 3, "takes 2 arguments, not 1");
    assert_refused("#define F(a) a\nF(1\n\n", 2, "no `)`");
    assert_refused("/* one\ntwo */ eye 1 0 0\n/* three", 3, "no `*/`");
    assert_refused("eye 1 0 0\n#if 1\nsphere 0 0 0 1", 2, "no `#endif`");
    assert_refused("eye 1 0 0\n#endif", 2, "no `#if`");
    assert_refused("#if 1 +\n#endif", 1, "well-formed");
    assert_refused("\n#include \"gone.inc\"", 2, "gone.inc");
    let error =
        load_with("\n#include \"a.inc\"", &[("a.inc", "\n\n\nsphear")], &options()).err().unwrap();
    assert_says(&error, 4, "did you mean `sphere`");
    assert!(error.file.ends_with("a.inc"));
}

#[test]
fn macro_expansion_is_limited() {
    let doubling: String = (0..40).map(|i| format!("#define M{} M{i} M{i}\n", i + 1)).collect();
    assert_refused(&format!("#define M0\n{doubling}M40"), 42, "macros and commands");
    assert_refused(
        &format!("#define F(x) x\n{}1{}", "F(".repeat(300), ")".repeat(300)),
        2,
        "nesting",
    );
}

#[test]
fn including_is_limited() {
    let again = "#include \"a.inc\"\n";
    let error = load_with(again, &[("a.inc", again)], &options()).err().unwrap();
    assert_says(&error, 1, "levels of included files");
    let long = format!("; {}", "x".repeat(100_000));
    let error = load_with(&again.repeat(400), &[("a.inc", &long)], &options()).err().unwrap();
    assert!(error.message.contains("macros and commands"), "{error}");
}

#[cfg(unix)]
#[test]
fn an_external_preprocessor_filters_the_text() {
    let through = |command: &str, text: &str| {
        load_with(text, &[], &LoadOptions { preprocess: Some(command.to_owned()), ..options() })
    };
    assert_eq!(places(&clean(through("sed s/HERE/6/", "sphere HERE 0 0 1"))), [6.0]);
    assert_says(&through("echo broken >&2; false", "eye").err().unwrap(), 0, "failed: broken");
    let marked =
        through("printf '\\n\\n\\n# 1 \"<stdin>\"\\n'; cat", "eye 1 0 0\nsphear").err().unwrap();
    assert_says(&marked, 2, "sphear");
}
