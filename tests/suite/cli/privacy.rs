//! Files that are made to be passed on say what they hold, and nothing of the machine's folders.

use super::Desk;

/// A model in `work`, whose texture lies in `private` and is named by its whole path.
fn desk_with_model() -> Desk {
    let desk = Desk::new();
    let photo = desk.path("private/photo.ppm");
    desk.put("private/photo.ppm", "P3 1 1 255 200 20 20\n");
    desk.put("work/m.mtl", format!("newmtl m\nmap_Kd {}\nmap_Ks unread.ppm", photo.display()));
    desk.put("work/unread.ppm", "P3 1 1 255 0 0 0\n");
    desk.put(
        "work/m.obj",
        "mtllib m.mtl\nusemtl m\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nf 1/1 2/1 3/1",
    );
    desk
}

fn assert_names_no_folder(desk: &Desk, name: &str) {
    let (text, top) = (String::from_utf8_lossy(&desk.get(name)).into_owned(), desk.path(""));
    let top = top.file_name().unwrap().to_str().unwrap().trim_start_matches('.');
    assert!(!text.contains(top) && !text.contains("private"), "{name}: {text}");
}

#[test]
fn an_export_lists_the_files_that_it_holds() {
    let desk = desk_with_model();
    for name in ["a.glb", "a.obj", "a.pov"] {
        let said = desk.messages(&format!("convert work/m.obj -o {name}"));
        assert!(said.contains("holds m.mtl\n"), "{said}");
        assert!(said.contains("photo.ppm, from outside the scene's folder"), "{said}");
        assert!(!said.contains("holds unread"), "{said}");
        assert_names_no_folder(&desk, name);
    }
    assert_names_no_folder(&desk, "a.mtl");
}

#[test]
fn a_part_that_is_named_after_its_file_has_no_folder_in_its_name() {
    let desk = Desk::new();
    desk.put("private/part.rad", "void plastic p 0 0 5 1 1 1 0 0\np sphere s 0 0 4 0 0 0 1\n");
    desk.put("a.rad", format!("!xform -t 1 0 0 {}\n", desk.path("private/part.rad").display()));
    desk.put("a.rif", format!("scene= {}\n", desk.path("private/part.rad").display()));
    for scene in ["a.rad", "a.rif"] {
        desk.succeed(&format!("convert {scene} -o a.glb"));
        assert_names_no_folder(&desk, "a.glb");
    }
}

#[test]
fn a_renders_record_names_no_folder_and_resumes_when_the_files_have_moved() {
    let desk = desk_with_model();
    desk.put("private/notes.txt", "mine");
    desk.put("private/ball.inc", "sphere { 0, 1 }");
    desk.put(
        "a.pov",
        "#version 3.7;\n#if (file_exists(\"private/notes.txt\")) #end\n#include \"ball.inc\"",
    );
    let line = |folder: &str| {
        let folder = desk.path(folder).display().to_string();
        format!("render a.pov --size 4x4 --spp 1 -o a.exr -L {folder} --env {folder}/photo.ppm")
    };
    desk.succeed(&line("private"));
    assert_names_no_folder(&desk, "a.exr");
    assert!(!String::from_utf8_lossy(&desk.get("a.exr")).contains("notes"));
    std::fs::rename(desk.path("private"), desk.path("moved")).unwrap();
    desk.succeed(&format!("{} --resume", line("moved")));
    desk.put("moved/photo.ppm", "P3 1 1 255 1 2 3\n");
    desk.refuse(&format!("{} --resume", line("moved")), 1, "photo.ppm is not as it was");
}

#[test]
fn a_report_names_no_folder() {
    let desk = desk_with_model();
    desk.succeed("render work/m.obj --size 8x8 --spp 1 --fov 5 -o private/m.png");
    desk.put("private/bad.png", "no picture");
    desk.put("work/bad.scene", super::BALL);
    desk.put("work/job.ini", format!("[IO]\nscene = {}", desk.path("private/no.json").display()));
    let mut check = desk.command("check -o report.html --pictures");
    let files = ["private", "work/m.obj", "work/bad.scene", "work/job.ini", "ball.scene"];
    assert_eq!(
        check.args(files.map(|name| desk.path(name))).output().unwrap().status.code(),
        Some(1)
    );
    assert_names_no_folder(&desk, "report.html");
    let page = String::from_utf8(desk.get("report.html")).unwrap();
    for name in ["m.png", "bad.png", "no.json", "ball.png"] {
        assert!(page.contains(name), "{name}");
    }
}
