use super::Desk;
use crate::common::stderr;

#[test]
fn a_bad_value_is_a_usage_error_that_says_what_is_wrong() {
    let desk = Desk::new();
    for (flags, reason) in [
        ("--size 0x0", "at least one pixel"),
        ("--size 640", "640x480"),
        ("--size 99999x1", "limit"),
        ("--size 30000x30000", "limit"),
        ("--spp 0", "--spp"),
        ("--time -1", "above 0"),
        ("--time inf", "finite"),
        ("--max-depth 0", "--max-depth"),
        ("--eye NaN,0,0", "finite"),
        ("--eye 1,2", "3 numbers"),
        ("--eye 1,1,1 --target 1,1,1", "same point"),
        ("--up 0,0,0", "no direction"),
        ("--fov 180", "between 0 and 180"),
        ("--mode fast", "preview"),
        ("--format povray", "heckbert"),
        ("--region 30,0,3,3", "outside"),
        ("--env-strength 2", "--env"),
        ("--material 0.difuse=1", "did you mean `diffuse`"),
        ("--material 0.roughness=2", "from 0 to 1"),
        ("--light 5.strength=2", "no light `5`"),
        ("--resume", ".exr"),
    ] {
        desk.refuse(&format!("render ball.scene -o a.png {flags}"), 2, reason);
    }
    desk.refuse("render ball.scene -o a.gif", 2, ".png");
    desk.refuse("render ball.scene", 2, "-o");
    desk.refuse("convert ball.scene -o a.blend", 2, ".glb");
    desk.refuse("--mode ray info ball.scene", 2, "after");
    desk.refuse("info", 2, "FILE");
    assert!(!desk.path("a.png").exists());
}

#[test]
fn reading_flags_go_before_or_after_the_command() {
    let desk = Desk::new();
    desk.put("a", "sphere 0 0 0 (R*S)\n");
    let facts = desk.json("--format scn -D R=2 info a -DS=3");
    assert_eq!(facts["bounds"]["max"][0], 6.0);
}

#[test]
fn a_missing_file_is_a_failure_that_names_it() {
    let desk = Desk::new();
    for line in [
        "nothing",
        "info nothing",
        "render nothing -o a.png",
        "convert nothing -o a.obj",
        "compare nothing nothing",
        "render ball.scene -o a.png --env nothing",
    ] {
        desk.refuse(line, 1, "nothing");
    }
}

#[test]
fn no_command_writes_over_its_own_input() {
    let desk = Desk::new();
    desk.put("ball.png", super::BALL);
    desk.refuse("convert ball.scene -o ./ball.scene", 1, "read from it");
    desk.refuse("render ball.png -o ball.png", 1, "read from it");
    assert_eq!([desk.get("ball.scene"), desk.get("ball.png")], [super::BALL.as_bytes(); 2]);
}

#[test]
fn a_closed_pipe_ends_the_output_quietly() {
    let desk = Desk::new();
    for line in ["info ball.scene --json", "completions bash", "--help"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = desk.command(line).stdout(writer).output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{}", stderr(&output));
    }
}

#[test]
fn no_control_code_reaches_the_terminal() {
    let desk = Desk::new();
    desk.put("odd.scene", format!("{}\x1b[2J\u{9b}\x07 1\n", super::BALL));
    for line in ["info odd.scene", "info \x1b[2J", "info a --format \u{9b}", "compare \x07 b"] {
        let message = stderr(&desk.command(line).output().unwrap());
        assert!(message.contains("error"), "{message}");
        assert!(message.chars().all(|c| c == '\n' || !c.is_control()), "{message:?}");
    }
}

#[test]
fn completions_know_the_commands_and_the_flags() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        let script = Desk::new().succeed(&format!("completions {shell}"));
        assert!(script.contains("render") && script.contains("no-shadows"), "{shell}");
    }
}
