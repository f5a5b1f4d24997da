use std::fs;

use super::*;
use crate::formats;
use crate::scene::Scene;
use crate::source::{Files, LoadOptions};

/// Made with Python's zlib and base64.
const FIRST_VERSION: &str =
    "v1.q1YqTk7NS1WyUkrUg7B0lNJyEtOLgSK6urn5KakKRYmVIMHMnFSgYHQ0QqGhaWxsLVdxQUZqUaqCARgacgEA";
const SECOND_VERSION: &str = "v2.PYtBDoIwEEX3PcVk3FZq0RL0Kk0XFUZtMqENBWNCuLuFGJfv__cWzB0NhDdAX6X4Rgn\
    4YP_M27JDYNrA2r9QGyfBYpynHHo6avWpwtCVQzeuPOg5-PyLThKaa3tp9dmYIji3ikORee4JUMU0qbt\
    n3nuR04tGggVKVMMqvg";

/// A sender's disk. No link may hold the name of any folder that starts with `secret`.
struct Machine(tempfile::TempDir);

impl Machine {
    fn with(files: &[(&str, &str)]) -> Self {
        let machine = Self(tempfile::Builder::new().prefix("secret").tempdir().unwrap());
        for (name, text) in files {
            fs::create_dir_all(machine.path(name).parent().unwrap()).unwrap();
            fs::write(machine.path(name), text).unwrap();
        }
        machine
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// The link's contents, its whole text, and the scene that a receiver reads from it.
    fn send(&self, scene: &str, options: &LoadOptions) -> (Contents, String, Scene) {
        let (files, sent) = (Files::default(), formats::load(&self.path(scene), options).unwrap());
        let portable = portable(&files, &sent.scene, options);
        let contents =
            Contents::gather(&files, &sent.scene, options, format!("{portable:?}")).unwrap();
        let (packed, mut text) =
            (URL_SAFE_NO_PAD.decode(&contents.fragment[3..]).unwrap(), String::new());
        DeflateDecoder::new(&packed[..]).read_to_string(&mut text).unwrap();
        let received = receive(&contents.fragment, portable);
        assert_eq!((received.bounds, received.camera), (sent.scene.bounds, sent.scene.camera));
        assert_eq!(received.look.materials, sent.scene.look.materials);
        (contents, text, received)
    }
}

fn receive(fragment: &str, options: LoadOptions) -> Scene {
    let Link { scene, held, libraries, .. } = unpack(fragment).unwrap();
    let options = LoadOptions { libraries, ..options };
    formats::load_from(&held.over(Files::none()), &scene, &options).0.unwrap().scene
}

fn header(scene: &str, flags: &str, files: &[(&str, &str)]) -> (Header, Vec<u8>) {
    let lengths = files.iter().map(|(name, text)| (name.to_string(), text.len())).collect();
    let header =
        Header { scene: scene.into(), flags: flags.into(), files: lengths, aliases: vec![] };
    (header, files.iter().flat_map(|(_, text)| text.bytes()).collect())
}

#[test]
fn links_of_every_version_still_open() {
    let Link { scene, flags, held, .. } = unpack(FIRST_VERSION).unwrap();
    assert!(scene.ends_with("a.scene"));
    assert_eq!((&*flags, held.files), ("--mode ray", vec![(scene, b"sphere 0 0 0 1\n".to_vec())]));
    // It includes `/opt/ball.inc`, which holds a ball of radius 2.
    let options = LoadOptions { format: Some("pov".into()), ..Default::default() };
    assert_eq!(receive(SECOND_VERSION, options).bounds.max.x, 2.0);
}

#[test]
fn a_released_link_finds_the_library_files_that_it_holds() {
    for (flags, library) in
        [("--library /opt/parts", "opt/parts"), ("", "usr/share/povray/include")]
    {
        let part = format!("{library}/ball.inc");
        let files =
            [("home/ada/a.pov", "camera {} #include \"ball.inc\""), (&part, "sphere { 0, 2 }")];
        let (header, body) = header("home/ada/a.pov", flags, &files);
        assert_eq!(
            receive(&pack(&header, &body).unwrap(), LoadOptions::default()).bounds.max.x,
            2.0
        );
    }
}

#[test]
fn a_file_that_is_only_named_stays_at_home() {
    let machine = Machine::with(&[
        ("secret1/a.pov", "#if (file_exists(\"private/notes.txt\")) #end sphere { 0, 1 }"),
        ("secret1/b.pov", "sphere { 0, 1 + file_exists(\"private/notes.txt\") }"),
        ("secret1/c.obj", "mtllib c.mtl\nusemtl m\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n"),
        ("secret1/c.mtl", "newmtl m\nKd 1 0 0\nnewmtl unused\nmap_Ka ../private/notes.txt\n"),
        ("private/notes.txt", "secret diary"),
    ]);
    for (scene, held, mentioned) in [("a.pov", 1, 0), ("b.pov", 1, 1), ("c.obj", 2, 0)] {
        let (contents, text, _) =
            machine.send(&format!("secret1/{scene}"), &LoadOptions::default());
        assert_eq!((contents.files.len(), contents.mentioned.len()), (held, mentioned), "{scene}");
        assert!(!text.contains("secret"), "{text}");
        assert_eq!(contents.fragment.starts_with("v1."), mentioned == 0);
    }
}

#[test]
fn files_from_anywhere_open_under_names_that_tell_nothing() {
    let ball = |x| format!("sphere {{ <{x}, 0, 0>, 1 }}");
    let main = "camera {} #include \"near/part.inc\" #include \"../part.inc\" #include \"kit/all.inc\" \
                #include \"outside-1/PART.INC\"";
    let machine = Machine::with(&[
        ("secret1/secret2/a.pov", main),
        ("secret1/secret2/near/part.inc", &ball(1)),
        ("secret1/secret2/outside-1/part.inc", &ball(2)),
        ("secret1/part.inc", &ball(3)),
        ("secret3/kit/all.inc", "#include \"part.inc\" #include \"more/part.inc\""),
        ("secret3/kit/part.inc", &ball(4)),
        ("secret3/kit/more/part.inc", &ball(5)),
    ]);
    let options = LoadOptions { libraries: vec![machine.path("secret3")], ..Default::default() };
    let (contents, text, received) = machine.send("secret1/secret2/a.pov", &options);
    assert!(!text.contains("secret") && text.contains(r#"["near/part.inc","#), "{text}");
    assert_eq!(contents.files.len(), 7);
    let balls = received.nodes.iter().filter(|node| node.children().is_empty());
    assert_eq!(
        Vec::from_iter(balls.map(|ball| ball.transform.translation.x)),
        [1.0, 3.0, 4.0, 5.0, 2.0]
    );
}

#[test]
fn a_view_file_and_a_library_of_radiance_travel_without_their_paths() {
    let machine = Machine::with(&[
        ("secret1/a.rad", "void plastic red 0 0 5 1 0 0 0 0\n!xform -t 1 0 0 ball.rad\n"),
        ("secret2/secret3/ball.rad", "red sphere ball 0 0 4 0 0 0 1\n"),
        ("secret4/front.vf", "rvu -vtv -vp 0 -7 0 -vd 0 1 0 -vu 0 0 1\n"),
    ]);
    let options = LoadOptions {
        libraries: vec![machine.path("secret2/secret3")],
        view: Some(machine.path("secret4/front.vf").display().to_string()),
        ..Default::default()
    };
    let (_, text, received) = machine.send("secret1/a.rad", &options);
    assert!(!text.contains("secret"), "{text}");
    assert_eq!((received.camera.eye.y, received.bounds.max.x), (-7.0, 2.0));
}

#[test]
fn a_bundled_scene_travels_by_name() {
    let (path, options) = (Path::new("bundled:still-life.xml"), LoadOptions::default());
    let scene = formats::load(path, &options).unwrap().scene;
    let contents = Contents::gather(&Files::default(), &scene, &options, String::new()).unwrap();
    let link = unpack(&contents.fragment).unwrap();
    assert_eq!((&*link.scene, link.held, contents.files), (path, Held::default(), vec![]));
}

#[test]
fn a_link_that_is_cut_newer_or_too_large_is_refused() {
    for end in 0..FIRST_VERSION.len() - 2 {
        assert!(unpack(&FIRST_VERSION[..end]).is_err(), "cut at {end}");
    }
    assert!(unpack(&FIRST_VERSION.replacen("v1", "v3", 1)).unwrap_err().contains("newer"));
    let (header, body) = header("a", "", &[("a", "")]);
    assert!(
        unpack(&pack(&Header { aliases: vec![(0, 0, 1)], ..header.clone() }, &body).unwrap())
            .is_err()
    );
    let huge = vec![b' '; LINK_BYTES.most as usize + 1];
    let mut packer = DeflateEncoder::new(Vec::new(), Compression::best());
    packer.write_all(&huge).unwrap();
    let bomb = format!("v1.{}", URL_SAFE_NO_PAD.encode(packer.finish().unwrap()));
    for refusal in [unpack(&bomb).err(), pack(&header, &huge).err()] {
        assert!(refusal.unwrap().contains("over the limit"));
    }
}
