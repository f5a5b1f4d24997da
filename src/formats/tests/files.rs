//! The files that a scene names.

use std::io::Cursor;

use image::{ImageFormat, RgbImage};

use super::{Folder, assert_says, textured, xml_root};
use crate::formats::{is_scene, load_watched};

fn red_pixel(format: ImageFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    RgbImage::from_pixel(1, 1, [255, 0, 0].into()).write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

#[test]
fn a_name_from_another_machine_finds_its_file() {
    for (reference, stored) in [
        ("red.png", "course/scenes/red.png"),
        ("maps\\red.png", "course/scenes/maps/red.png"),
        ("MAPS/Red.PNG", "course/scenes/maps/red.png"),
        ("../maps/red.png", "course/maps/red.png"),
        ("maps/red.png", "course/maps/red.png"),
        ("red.png", "textures/red.png"),
        ("C:\\Users\\me\\maps\\red.png", "course/scenes/maps/red.png"),
        ("\\\\office\\share\\red.png", "course/scenes/red.png"),
        ("/course/cs123/data/red.png", "course/image/red.png"),
        ("file:src/../../elsewhere/red.png", "course/textures/red.png"),
        ("Zoë’s maps/a – b.png", "course/scenes/zoë’s maps/a – b.png"),
        ("r&amp;d.png", "course/scenes/r&d.png"),
    ] {
        let folder = Folder::with(&[("course/scenes/a b", &textured(reference))]);
        folder.write(stored, red_pixel(ImageFormat::Png));
        let loaded = folder.load("course/scenes/a b").unwrap();
        assert_eq!((loaded.warnings, loaded.scene.images.len()), (vec![], 1), "{reference}");
    }
}

#[test]
fn a_name_in_a_code_page_finds_its_file() {
    for (encoding, name) in [
        (encoding_rs::WINDOWS_1251, "красное дерево.png"),
        (encoding_rs::SHIFT_JIS, "木の表面.png"),
    ] {
        let folder = Folder::with(&[]);
        folder.write("a.xml", encoding.encode(&textured(name)).0);
        folder.write(name, red_pixel(ImageFormat::Png));
        assert_eq!(folder.load("a.xml").unwrap().warnings, []);
        // Only Linux lets an archive leave the name itself in the code page.
        #[cfg(target_os = "linux")]
        {
            use std::os::unix::ffi::OsStrExt;
            let stored =
                folder.0.path().join(std::ffi::OsStr::from_bytes(&encoding.encode(name).0));
            std::fs::rename(folder.0.path().join(name), stored).unwrap();
            assert_eq!(folder.load("a.xml").unwrap().warnings, []);
        }
    }
}

#[test]
fn the_file_beside_the_scene_wins() {
    let folder = Folder::with(&[("in/a.xml", &textured("red.png")), ("red.png", "not this one")]);
    folder.write("in/RED.png", red_pixel(ImageFormat::Png));
    assert_eq!(folder.load("in/a.xml").unwrap().warnings, []);
}

#[test]
fn an_images_extension_may_lie() {
    for format in [ImageFormat::Png, ImageFormat::Bmp, ImageFormat::Tga, ImageFormat::Pnm] {
        let folder = Folder::with(&[("a.xml", &textured("red.jpg"))]);
        folder.write("red.jpg", red_pixel(format));
        assert_eq!(folder.load("a.xml").unwrap().scene.images[0].texels, [[255, 0, 0, 255]]);
    }
}

#[test]
fn an_image_is_decoded_once_under_all_its_names() {
    let cube =
        |file| format!(r#"<object type="primitive" name="cube"><texture file="{file}"/></object>"#);
    let folder =
        Folder::with(&[("a.xml", &xml_root(&["red.png", "./RED.png"].map(cube).concat()))]);
    folder.write("red.png", red_pixel(ImageFormat::Png));
    let scene = folder.load("a.xml").unwrap().scene;
    assert_eq!((scene.images.len(), scene.files.len()), (1, 2));
}

#[test]
fn a_missing_broken_or_irregular_image_is_a_warning() {
    for name in ["absent.png", "broken.png", "folder", "/dev/null"] {
        let files = [("a.xml", &*textured(name)), ("broken.png", "text"), ("folder/file", "")];
        let loaded = Folder::with(&files).load("a.xml").unwrap();
        assert_says(&loaded.warnings[0], 1, name);
        assert_eq!((loaded.scene.shape_count(), loaded.scene.images.len()), (1, 0));
    }
}

#[cfg(unix)]
#[test]
fn a_pipe_is_never_opened() {
    let folder = Folder::with(&[("a.xml", &textured("pipe"))]);
    let made = std::process::Command::new("mkfifo").arg(folder.0.path().join("pipe")).status();
    assert!(made.unwrap().success());
    assert_says(&folder.load("a.xml").unwrap().warnings[0], 1, "regular file");
    assert_says(&folder.load("pipe").err().unwrap(), 0, "not a regular file");
}

#[test]
fn a_failed_load_lists_the_files_that_it_looked_for() {
    let fault = r#"<object type="tree" name="b"><transblock><scale x="?"/></transblock></object>"#;
    let text = textured("absent.png").replace("</scenefile>", &format!("{fault}</scenefile>"));
    let folder = Folder::with(&[("a.xml", &text)]);
    let paths = ["a.xml", "absent.png"].map(|name| folder.0.path().join(name));
    let (loaded, files) = load_watched(&paths[0], &Default::default());
    assert!(loaded.is_err());
    assert_eq!(files, paths);
}

#[test]
fn a_folders_scenes_are_told_from_its_other_files() {
    let folder = Folder::with(&[
        ("a.txt", &xml_root("")),
        ("b.scene", "sphere 0 0 0 1"),
        ("README", "Point your viewer at these files."),
        ("pom.xml", "<project/>"),
        ("b.mtl", "newmtl red\nKd 1 0 0\n"),
    ]);
    folder.write("red.png", red_pixel(ImageFormat::Png));
    let names = ["a.txt", "b.scene", "README", "pom.xml", "b.mtl", "red.png", "absent.xml"];
    let scenes: Vec<_> = names
        .into_iter()
        .filter(|n| is_scene(&Default::default(), &folder.0.path().join(n)))
        .collect();
    assert_eq!(scenes, ["a.txt", "b.scene"]);
}
