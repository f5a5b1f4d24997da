use serde_json::json;

use super::tracer::Mistake;
use super::{Project, column, pair};
use crate::common::stderr;

const SIZE: [u32; 2] = [96, 72];

#[test]
fn every_case_gets_a_verdict_in_the_order_given() {
    let (project, world) = (Project::new(), pair(SIZE));
    for name in ["right", "small", "broken"] {
        project.hand_in(name, &world, Mistake::None);
    }
    pair([8, 6]).render(Mistake::None).save(project.path(&Project::output("small"))).unwrap();
    project.put(&Project::output("broken"), "no picture");
    project.job("absent", &world, "");
    project.put("inis/bad.ini", "[IO]\nscene = nowhere.json");

    let line = "check inis/small.ini inis/right.ini inis/bad.ini inis/absent.ini inis/broken.ini";
    let report = project.json(line, 1);
    assert_eq!(column(&report, "name"), json!(["small", "right", "bad", "absent", "broken"]));
    assert_eq!(column(&report, "verdict"), json!(["fail", "pass", "fail", "missing", "fail"]));
    let hints = column(&report, "hint");
    for (case, words) in [(0, "8x6"), (2, "nowhere.json"), (3, "absent.png"), (4, "cannot be read")]
    {
        assert!(hints[case].as_str().unwrap().contains(words), "{hints}");
    }
    assert!(hints[1].is_null());
    project.run("check inis/right.ini", 0);
    project.run("check inis/right.ini inis/absent.ini", 1);
}

#[test]
fn the_grader_sets_the_threshold_and_the_folder_of_pictures() {
    let (project, world) = (Project::new(), pair(SIZE));
    project.job("a", &world, "");
    world.render(Mistake::Bgr).save(project.path("handed/in/a.png")).unwrap();
    project.run("check inis --pictures handed", 1);
    project.run("check inis --pictures handed --min-psnr 5", 0);
    assert!(stderr(&project.run("check inis --pictures nowhere", 1)).contains("nowhere"));
    project.run("check inis -o handed/in/a.png", 2);
}

#[test]
fn the_staffs_picture_comes_before_ours_and_what_it_leaves_out_is_no_mistake() {
    let (project, world) = (Project::new(), pair(SIZE));
    let staffs = "scenefiles/part/optional_outputs/deeper/a.png";
    world.render(Mistake::NoPointLights).save(project.path(staffs)).unwrap();
    project.hand_in("a", &world, Mistake::NoPointLights);
    let case = &project.json("check inis", 0)["cases"][0];
    assert!(case["reference"].as_str().unwrap().ends_with("a.png") && case["psnr"] == 100.0);

    project.run("render inis/a.ini -o b.png --light point.enabled=off --no-reflections", 0);
    std::fs::rename(project.path("b.png"), project.path(&Project::output("a"))).unwrap();
    assert_eq!(column(&project.json("check inis", 1), "mistake"), json!(["mirrors"]));
}

#[test]
fn a_bare_scene_is_marked_at_its_pictures_size_with_one_sample_or_several() {
    let (project, world) = (Project::new(), pair(SIZE));
    project.job("a", &world, "");
    world.render(Mistake::NearestTexel).save(project.path("one/a.png")).unwrap();
    project.path("several/a.png");
    project.run("render scenefiles/part/a.json --size 96x72 -o several/a.png", 0);
    project.run("check scenefiles --pictures one", 0);
    project.run("check scenefiles --pictures several", 0);
    project.run("check scenefiles --pictures one --size 64x48", 1);
}

#[test]
fn other_random_samples_than_ours_are_no_mistake() {
    let project = Project::new();
    let more =
        "super-sample = true\n[Settings]\nsuper-sampler-pattern = random\nsamples-per-pixel = 2";
    project.job("a", &pair(SIZE), more);
    project.path("theirs/a.png");
    project.run("render inis/a.ini --seed 77 -o theirs/a.png", 0);
    let case = &project.json("check inis --pictures theirs", 0)["cases"][0];
    assert!(case["psnr"].as_f64().unwrap() < 40.0, "{case}");
}

#[test]
fn the_staffs_picture_is_never_taken_for_the_students() {
    let (project, world) = (Project::new(), pair(SIZE));
    project.job("a", &world, "");
    let right = world.render(Mistake::None);
    for folder in [
        "scenefiles/part/required_outputs",
        "handed/scenefiles/part/required_outputs",
        "handed/Optional Outputs copy/deeper",
        "other/answers",
    ] {
        right.save(project.path(&format!("{folder}/a.png"))).unwrap();
    }
    let verdict = |flags: &str| {
        column(&project.json(&format!("check inis {flags}"), 1), "verdict")[0].clone()
    };
    assert_eq!(verdict("--pictures handed"), "missing");
    assert_eq!(verdict("--pictures other --references other/answers"), "missing");
    project.run("check inis --pictures other --references ./other", 2);
    #[cfg(unix)]
    {
        let staffs = project.path("scenefiles/part/required_outputs/a.png");
        for link in [&Project::output("a"), "linked/a.png"] {
            std::os::unix::fs::symlink(&staffs, project.path(link)).unwrap();
        }
        assert_eq!([verdict(""), verdict("--pictures linked")], ["missing", "missing"]);
    }
    world.render(Mistake::Bgr).save(project.path("handed/a/b/c/d/e/a.png")).unwrap();
    assert_eq!(verdict("--pictures handed"), "fail");
    // The student's picture is not taken for the staff's either.
    assert_eq!(verdict("--pictures handed/a --references handed"), "fail");
}

#[test]
fn our_picture_gives_no_verdict_while_it_lacks_a_file() {
    let project = Project::new();
    let texture = "P3 1 1 255 200 20 20\n";
    project
        .put("a.obj", "mtllib a.mtl\nusemtl m\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nf 1/1 2/1 3/1");
    project.put("a.mtl", "newmtl m\nmap_Kd wood.ppm");
    project.put("wood.ppm", texture);
    project.run("render a.obj --size 16x12 -o a.png", 0);
    std::fs::copy(project.path("a.png"), project.path("right/a.png")).unwrap();
    project.run("check a.obj", 0);

    project.put("wood.ppm", "broken");
    assert_eq!(column(&project.json("check a.obj", 1), "verdict"), json!(["unmarked"]));
    std::fs::remove_file(project.path("wood.ppm")).unwrap();
    let case = &project.json("check a.obj --min-psnr 0", 1)["cases"][0];
    assert_eq!(
        json!([case["verdict"], case["psnr"], case["lacking"]]),
        json!(["unmarked", null, ["wood.ppm"]])
    );
    assert!(case["hint"].as_str().unwrap().starts_with("The scene lacks wood.ppm"));
    assert_eq!(project.json("check a.obj --references right", 0)["cases"][0]["psnr"], 100.0);
    assert_eq!(column(&project.json("check a.obj --no-textures", 1), "verdict"), json!(["fail"]));

    project.run("render a.obj --size 16x12 -o ours.exr", 0);
    assert!(stderr(&project.run("compare a.png ours.exr", 0)).contains("without wood.ppm"));
    assert!(project.run("compare a.png ours.exr --min-psnr 1", 1).stdout.is_empty());
}
