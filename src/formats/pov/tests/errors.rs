use crate::formats::tests::{refused, warned};

#[test]
fn an_error_shows_the_macro_calls_that_led_to_it() {
    let text =
        "#declare Radius = 1;\n#macro A() sphere { 0, Raduis } #end\n#macro B()\nA() #end\nB()";
    let error = refused("pov", text, 2, "`Raduis`, which is not declared; did you mean `Radius`?");
    assert!(
        error
            .message
            .ends_with("in `A`, called at bundled:sample:4; in `B`, called at bundled:sample:5"),
        "{error}"
    );
}

#[test]
fn mistakes_are_named_at_their_lines() {
    for (text, words) in [
        ("sphere { 0, 1", "found the end of the file"),
        ("#if (1) sphere { 0, 1 }", "has no `#end`"),
        ("#declear A = 1;", "did you mean `declare`"),
        ("/* /* */", "comment has no"),
        ("#declare A = array[2]; #declare B = A[2];", "outside an array of 2"),
        ("#macro M(A) #end M(1, 2)", "takes 1 values, not 2"),
        ("#error \"no\"", "stops itself: no"),
        ("#include \"woods.inc\"", "comes with POV-Ray"),
        ("mesh2 { vertex_vectors { 1, 0 } face_indices { 1, <0, 1, 2> } }", "out of range"),
    ] {
        refused("pov", &format!("\n{text}"), 2, words);
    }
}

#[test]
fn what_never_ends_meets_a_limit() {
    let deep = |open: &str| format!("#declare A = {}", open.repeat(5000));
    for (text, words) in [
        ("#while (1) #end".to_owned(), "steps"),
        ("#declare F = function(N) { sum(i, 1, N, i) } #declare A = F(1e18);".into(), "steps"),
        ("#macro M() M() #end M()".into(), "macros running"),
        ("#macro M() union { M() } #end M()".into(), "brackets"),
        (
            "#declare S = \"ab\" #while (1) #declare S = concat(S, S) #end".into(),
            "bytes in a string",
        ),
        (
            "#declare A = box { 0, 1 } #while (1) #declare A = union { A } #end".into(),
            "objects within",
        ),
        ("#declare A = 1; #while (1) #declare A = array[1] { A } #end".into(), "nesting"),
        (deep("("), "brackets"),
        (deep("-"), "brackets"),
        (deep("function { 1") + &"+(".repeat(5000), "expected"),
        (deep("pigment { checker "), "brackets"),
    ] {
        // As much stack as a reader has in the program.
        let thread = std::thread::Builder::new().stack_size(8 << 20);
        thread.spawn(move || refused("pov", &text, 1, words)).unwrap().join().unwrap();
    }
}

#[test]
fn an_effect_that_no_object_wears_gets_no_warning() {
    super::scene("#declare Rough = finish { crand 0.1 } sphere { 0, 1 finish { Rough crand 0 } }");
}

#[test]
fn what_is_not_drawn_is_one_warning_and_the_rest_is_shown() {
    let text = "\n#for (I, 1, 3) sphere { I, 1 finish { irid { 0.2 turbulence 0.1 } } } #end";
    assert_eq!(warned("pov", text, 2, "`irid` is not drawn").shape_count(), 3);
}
