//! The whole interface without a window. The view is small, so its pictures are quick.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use egui::accesskit::Role;
use egui::{Event, Key, Modifiers, PointerButton, Pos2, vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use glam::{DVec3, Vec3};

use super::{Interface, install_theme};
use crate::gpu::Gpu;
use crate::render::{Mode, Renderer, Settings};
use crate::viewer::Launch;
use crate::viewer::app::{App, Command, Modal};
use crate::viewer::document::Document;
use crate::viewer::tasks::{self, Inbox};

const BALLS: &str = include_str!("../../../tests/suite/window/balls.scene");

struct Session {
    harness: Harness<'static, (Interface, App)>,
    inbox: Inbox,
    folder: tempfile::TempDir,
}

impl Session {
    /// Writes `files` to a new folder and starts on the first; with none, in the gallery.
    fn start(files: &[(&str, &str)]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        for (name, text) in files {
            fs::create_dir_all(folder.path().join(name).parent().unwrap()).unwrap();
            fs::write(folder.path().join(name), text).unwrap();
        }
        Self::start_in(folder, files.first().map(|file| file.0))
    }

    /// Quits, and starts again on this file with the same store.
    fn restart(mut self, file: &str) -> Self {
        self.harness.state_mut().1.run(Command::Quit);
        let mut session = Self::start_in(self.folder, Some(file));
        session.wait_until(|app| app.document().is_some());
        session
    }

    fn start_in(folder: tempfile::TempDir, file: Option<&str>) -> Self {
        let launch = Launch {
            path: file.map(|name| folder.path().join(name)),
            load: Default::default(),
            adapter: None,
            screenshot_dir: Some(folder.path().to_owned()),
            spp: Some(1),
            adjust: Box::new(|settings| settings.sampling.count = Some(1)),
            render_command: |_, _, settings, _| format!("render {}", settings.mode.name()),
            view_flags: |_, _, settings| format!("--mode {}", settings.mode.name()),
            store: crate::platform::Store::at(folder.path().join(".unsaved")),
            linked: Default::default(),
        };
        let (tasks, inbox) = tasks::channel(|| {});
        let builder = Harness::builder()
            .with_size([720.0, 640.0])
            .with_step_dt(0.5)
            .with_context_setup(install_theme);
        let state = (Interface::default(), App::new(launch, tasks));
        let harness = builder.build_ui_state(|ui, (interface, app)| interface.show(ui, app), state);
        Self { harness, inbox, folder }
    }

    fn with_balls() -> Self {
        let mut session = Self::start(&[("balls.scene", BALLS)]);
        session.wait_until(|app| app.document().is_some());
        session
    }

    fn app(&self) -> &App {
        &self.harness.state().1
    }

    fn document(&self) -> &Document {
        self.app().document().unwrap()
    }

    fn file(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn wait_until(&mut self, done: impl Fn(&App) -> bool) {
        let deadline = Instant::now() + Duration::from_secs(120);
        while !done(self.app()) {
            assert!(Instant::now() < deadline, "waited in vain");
            std::thread::sleep(Duration::from_millis(10));
            while let Some(event) = self.inbox.next() {
                self.harness.state_mut().1.receive(event);
            }
            self.harness.step();
            self.harness.state_mut().1.advance(Gpu::shared()).unwrap();
        }
        self.harness.run_steps(2);
    }

    fn click(&mut self, label: &str) {
        self.harness.get_by_role_and_label(Role::Button, label).click();
        self.harness.run_steps(3);
    }

    fn press(&mut self, key: Key) {
        self.harness.key_press(key);
        self.harness.run_steps(2);
    }

    /// Types into the first number of the row with this label, and stays in the field.
    fn type_in(&mut self, label: &str, text: &str) {
        let numbers = egui_kittest::kittest::by().role(Role::SpinButton).label(label);
        self.harness.get_all(numbers).next().unwrap().click();
        self.harness.run_steps(2);
        self.harness.key_press_modifiers(Modifiers::COMMAND, Key::A);
        self.harness.event(Event::Text(text.to_owned()));
        self.harness.run_steps(2);
    }

    fn click_at(&mut self, pos: Pos2, times: usize) {
        let button = |pressed| Event::PointerButton {
            pos,
            button: PointerButton::Primary,
            pressed,
            modifiers: Modifiers::NONE,
        };
        self.harness.input_mut().events.extend([true, false].repeat(times).into_iter().map(button));
        self.harness.step();
    }

    fn shows(&self, text: &str) -> bool {
        self.harness.query_all_by_label_contains(text).next().is_some()
    }

    fn drop_file(&mut self, path: &Path) {
        self.harness.state_mut().1.run(Command::Drop(path.to_owned()));
    }
}

#[test]
fn every_tab_and_the_help_have_their_glyphs_and_name_their_inputs() {
    let mut session = Session::with_balls();
    for tab in ["Camera", "Objects", "Materials", "Lights", "Source", "Render", "Help"] {
        session.click(tab);
        session.harness.check_accessibility();
    }
    assert!(session.shows("Ctrl+Q"));
}

#[test]
fn a_long_name_in_a_list_stays_within_the_window() {
    let name = "long_".repeat(20);
    let model =
        format!("mtllib a.mtl\no {name}\nusemtl {name}\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3");
    let mut session = Session::start(&[("a.obj", &model), ("a.mtl", &format!("newmtl {name}"))]);
    session.wait_until(|app| app.document().is_some());
    for tab in ["Objects", "Materials"] {
        session.click(tab);
        let rows = session.harness.get_all_by_label_contains(&name[..20]);
        let right = rows.map(|row| row.rect().right()).fold(0.0, f32::max);
        assert!((600.0..=720.0).contains(&right), "{tab}: {right}");
    }
}

#[test]
fn a_material_is_edited_in_place_and_reset() {
    let mut session = Session::with_balls();
    let (scene, id) = (session.document().shown().clone(), session.document().material);
    session.click("Materials");
    session.type_in("Mirror", "0.25");
    session.press(Key::Enter);
    assert_eq!(session.document().settings.look.materials[id].mirror, Vec3::new(0.25, 0.0, 0.0));
    assert!(std::sync::Arc::ptr_eq(session.document().shown(), &scene), "the geometry is kept");
    session.click("Reset Mirror");
    assert_eq!(session.document().settings.look, scene.look);
}

#[test]
fn edits_are_offered_back_after_another_scene_and_after_quitting() {
    let mut session = Session::start(&[("a.scene", BALLS), ("b.scene", BALLS)]);
    session.wait_until(|app| app.document().is_some());
    assert!(!session.shows("Edited"));
    session.click("Materials");
    session.type_in("Mirror", "0.25");
    session.press(Key::Enter);
    session.press(Key::Num7);
    assert!(session.shows("Edited: the camera, 1 material"));
    let Settings { camera, look, .. } = session.document().settings.clone();

    for (step, name) in [("Next scene", "b.scene"), ("Previous scene", "a.scene")] {
        session.click(step);
        session.wait_until(|app| app.title().starts_with(name));
        assert!(!session.shows("Edited"));
        assert_eq!(session.shows("Your earlier edits: the camera, 1 material"), name == "a.scene");
    }
    // An offer that is ignored stays, beneath what is edited next.
    session.click("Render");
    session.type_in("Seed", "7");
    session.press(Key::Enter);
    let mut session = session.restart("a.scene");
    for _ in 0..2 {
        assert_eq!(session.document().settings.look, session.document().scene.look);
        session.click("Restore");
        let settings = &session.document().settings;
        assert_eq!((settings.camera, &settings.look, settings.seed), (camera, &look, 7));
        session.click("Revert");
    }
    session.click("Forget");
    assert!(!session.restart("a.scene").shows("Your earlier edits"));
}

#[test]
fn typing_a_number_is_no_shortcut_but_a_letter_still_is() {
    let mut session = Session::with_balls();
    session.click("Camera");
    session.type_in("Eye", "2");
    session.press(Key::Num7);
    session.press(Key::Enter);
    assert!(session.document().settings.camera.eye.abs_diff_eq(DVec3::new(2.0, 0.0, 6.0), 1e-9));
    session.type_in("Eye", "3");
    session.press(Key::M);
    assert_eq!(session.app().title(), "balls.scene - wireframe - scenelens");
}

#[test]
fn a_click_tells_the_object_its_line_and_its_colour_and_a_double_click_sets_the_pivot() {
    let mut session = Session::with_balls();
    let middle = session.harness.state().0.places.picture.center();
    session.click_at(middle, 1);
    session.wait_until(|app| {
        app.document().unwrap().selection.as_ref().is_some_and(|s| s.color.is_some())
    });
    assert!(session.shows("balls.scene:10"));
    let selection = session.document().selection.as_ref().unwrap();
    assert!(selection.hit.as_ref().unwrap().point.abs_diff_eq(DVec3::Z, 0.02));
    // Ambient 0.2 and a light of 0.8, head on.
    assert!(selection.color.unwrap().abs_diff_eq(Vec3::X, 0.02), "{:?}", selection.color);

    let before = session.document().settings.camera.target;
    session.click_at(middle + vec2(30.0, 0.0), 2);
    session.wait_until(|app| app.document().unwrap().settings.camera.target != before);
    assert!((session.document().settings.camera.target.length() - 1.0).abs() < 1e-3);
}

#[test]
fn typed_text_moves_the_picture_and_reaches_the_file_only_when_it_is_saved() {
    let mut session = Session::with_balls();
    session.click("Source");
    session.harness.get_by_label("Scene text").click();
    session.harness.run_steps(2);
    session.harness.key_press_modifiers(Modifiers::COMMAND, Key::End);
    session.press(Key::R);
    session.harness.event(Event::Text("sphere 0 2 0".to_owned()));
    session.wait_until(|app| app.content.error().is_some_and(|error| error.line == 13));
    session.harness.event(Event::Text(" 1".to_owned()));
    session.wait_until(|app| app.document().unwrap().shape_count == 3);
    assert_eq!(session.app().mode(), Mode::Preview, "a typed letter is no shortcut");
    assert_eq!(fs::read_to_string(session.file("balls.scene")).unwrap(), BALLS);

    // A slow frame gets the last letters and the shortcut together.
    let (key, modifiers) = (Key::S, Modifiers::COMMAND);
    let save = Event::Key { key, physical_key: None, pressed: true, repeat: false, modifiers };
    session.harness.input_mut().events.extend([Event::Text(".5".to_owned()), save]);
    session.harness.run_steps(2);
    let saved = fs::read_to_string(session.file("balls.scene")).unwrap();
    assert_eq!(saved, format!("{BALLS}sphere 0 2 0 1.5"));
}

#[test]
fn a_letter_is_saved_in_the_files_encoding_and_one_that_it_lacks_is_a_question() {
    let text = format!("{BALLS}# Сцена: красный шар").replace('\n', "\r\n");
    let bytes = encoding_rs::WINDOWS_1251.encode(&text).0;
    let session = Session::with_balls();
    fs::write(session.file("old.scene"), &bytes).unwrap();
    let mut session = session.restart("old.scene");
    session.click("Source");
    let mut type_and_save = |letter: &str| {
        session.harness.get_by_label("Scene text").click();
        session.harness.run_steps(2);
        session.harness.key_press_modifiers(Modifiers::COMMAND, Key::End);
        session.harness.event(Event::Text(letter.to_owned()));
        session.harness.run_steps(2);
        session.click("Save");
        fs::read(session.file("old.scene")).unwrap()
    };
    let saved = [&bytes[..], b"\xfb"].concat();
    assert_eq!([type_and_save("ы"), type_and_save("π")], [saved.clone(), saved]);
    assert!(session.shows("windows-1251 has no `π` (U+03C0), which is on line 13"));
    session.click("Convert and save");
    assert_eq!(fs::read_to_string(session.file("old.scene")).unwrap(), format!("{text}ыπ"));
}

#[test]
fn the_outliner_hides_an_object() {
    let mut session = Session::with_balls();
    session.click("Objects");
    session.harness.get_by_label("Show red sphere").click();
    session.harness.run_steps(2);
    assert_eq!(session.document().shown().shape_count(), 1);
    session.click("Show all");
    assert_eq!(session.document().shown().shape_count(), 2);
}

#[test]
fn a_broken_save_shows_its_line_until_it_is_mended() {
    let mut session = Session::with_balls();
    fs::write(session.file("balls.scene"), BALLS.replace("0 0 0.5", "0 0 half")).unwrap();
    session.wait_until(|app| app.content.error().is_some_and(|error| error.line == 12));
    assert!(session.shows("sphere 2 0 0 half") && session.shows("last good picture"));
    assert_eq!(session.document().shape_count, 2);
    fs::write(session.file("balls.scene"), format!("{BALLS}sphere 0 2 0 1\n")).unwrap();
    session.wait_until(|app| app.content.error().is_none());
    assert_eq!(session.document().shape_count, 3);
}

#[test]
fn a_missing_file_is_listed_and_read_as_soon_as_it_is_made() {
    let mut session = Session::start(&[(
        "a.obj",
        "mtllib a.mtl\nusemtl m\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n",
    )]);
    session.wait_until(|app| app.document().is_some());
    session.harness.get_by_label_contains(" warning").click();
    session.harness.run_steps(3);
    assert!(session.shows("mtllib a.mtl"));
    fs::write(session.file("a.mtl"), "newmtl m\nKd 0 1 0\n").unwrap();
    session.wait_until(|app| app.document().unwrap().warnings.is_empty());
}

#[test]
fn keys_pressed_while_the_next_file_loads_apply_to_it() {
    let mut session = Session::start(&[("a.scene", BALLS), ("b.scene", BALLS)]);
    session.wait_until(|app| app.document().is_some());
    session.click("Next scene");
    session.press(Key::M);
    session.wait_until(|app| app.title() == "b.scene - wireframe - scenelens");
}

#[test]
fn a_saved_render_compares_as_identical() {
    let mut session = Session::with_balls();
    session.click("Ray");
    session.harness.key_press_modifiers(Modifiers::COMMAND, Key::S);
    session.harness.run_steps(3);
    session.press(Key::Enter);
    assert!(session.app().saving.is_some());
    session.wait_until(|app| app.saving.is_none());
    let saved = session.file("balls.png");
    assert_eq!(image::image_dimensions(&saved).unwrap(), (160, 120));

    session.press(Key::Num7);
    session.drop_file(&saved);
    session.wait_until(|app| app.comparison().is_some_and(|c| c.verdict.is_some()));
    assert!(session.shows("Identical"));
    assert_eq!(session.app().mode(), Mode::Ray);
}

#[test]
fn a_cancelled_render_writes_nothing() {
    let mut session = Session::with_balls();
    session.click("Path");
    session.harness.key_press_modifiers(Modifiers::COMMAND, Key::S);
    session.harness.run_steps(3);
    session.harness.state_mut().1.form_mut().unwrap().spp = 999_999;
    session.press(Key::Enter);
    session.click("Cancel");
    session.wait_until(|app| app.saving.is_none());
    assert!(!session.file("balls.png").exists());
}

#[test]
fn an_export_leaves_out_what_is_hidden_and_spares_the_scenes_own_file() {
    let mut session = Session::with_balls();
    let app = &mut session.harness.state_mut().1;
    let document = app.content.document_mut().unwrap();
    document.select(document.outline.path(&document.scene, 0));
    app.run(Command::Hide);
    for name in ["balls.scene", "out.scene"] {
        let (path, app) = (session.file(name), &mut session.harness.state_mut().1);
        app.run(Command::AskExport);
        app.form_mut().unwrap().path = path.display().to_string();
        session.harness.run_steps(3);
        session.press(Key::Enter);
    }
    session
        .wait_until(|app| app.toasts.shown().iter().any(|toast| toast.text.ends_with("out.scene")));
    assert_eq!(
        crate::formats::load(&session.file("out.scene"), &Default::default())
            .unwrap()
            .scene
            .shape_count(),
        1
    );
    assert_eq!(fs::read_to_string(session.file("balls.scene")).unwrap(), BALLS);
}

const TRIANGLE: &str = "usemtl m\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n";

#[test]
fn a_link_or_an_export_lists_its_files_and_asks_before_one_from_outside() {
    let [near, far] = ["near.mtl", "../far.mtl"].map(|name| format!("mtllib {name}\n{TRIANGLE}"));
    let files = [
        ("in/a.obj", &*near),
        ("in/b.obj", &far),
        ("in/near.mtl", "newmtl m"),
        ("far.mtl", "newmtl m"),
    ];
    let mut session = Session::start(&files);
    let says = |app: &App, words| app.toasts.shown().iter().any(|toast| toast.text.contains(words));
    session.harness.state_mut().1.run(Command::CopyLink);
    session.wait_until(|app| says(app, "It holds a.obj, near.mtl."));

    session.click("Next scene");
    session.wait_until(|app| app.title().starts_with("b.obj"));
    let export = session.file("b.glb");
    for (command, verb) in
        [(Command::CopyLink, "Include and copy"), (Command::AskExport, "Include and export")]
    {
        for answer in ["Cancel", verb] {
            session.harness.state_mut().1.run(command.clone());
            session.harness.run_steps(3);
            // Enter confirms the export's form, but never the question.
            session.press(Key::Enter);
            session.wait_until(|app| matches!(app.modal, Some(Modal::Question(_))));
            session.press(Key::Enter);
            assert!(session.shows("Include 1 file from outside") && session.shows("far.mtl"));
            assert!(
                !export.exists()
                    && (command == Command::AskExport || !says(session.app(), "far.mtl"))
            );
            session.click(answer);
        }
        session.wait_until(|app| {
            says(app, "far.mtl")
                && says(app, if verb.ends_with("copy") { "Copied" } else { "Saved" })
        });
    }
    assert!(export.exists());
}

#[test]
fn no_verdict_is_given_while_our_picture_lacks_a_file() {
    let mut session = Session::start(&[("a.obj", &format!("mtllib a.mtl\n{TRIANGLE}"))]);
    session.wait_until(|app| app.document().is_some());
    let theirs = session.file("theirs.png");
    image::RgbImage::new(32, 24).save(&theirs).unwrap();
    session.drop_file(&theirs);
    session.wait_until(|app| {
        app.comparison().is_some()
            && app.pictures.settled().is_some_and(|ours| ours.pixels.is_some())
    });
    assert!(session.shows("Our picture lacks a.mtl") && !session.shows(" dB"));
    assert!(session.app().content.comparing().unwrap().search.is_none());
    fs::write(session.file("a.mtl"), "newmtl m\nKd 0 1 0\n").unwrap();
    session.wait_until(|app| {
        app.comparison().unwrap().verdict.as_ref().is_some_and(|v| v.psnr.is_some())
    });
    assert!(session.shows(" dB") && !session.shows("Our picture lacks"));
}

#[test]
fn a_copied_camera_is_in_the_files_own_syntax() {
    let mut session = Session::with_balls();
    let app = &mut session.harness.state_mut().1;
    app.run(Command::CopyCamera);
    assert!(app.copied.as_ref().unwrap().contains("lookat"));
}

#[test]
fn the_gallery_opens_a_bundled_scene() {
    let mut session = Session::start(&[]);
    let name = crate::viewer::folder::name(&session.app().gallery.examples[0].path);
    session.click(&name);
    session.wait_until(|app| app.document().is_some());
    assert_eq!(session.app().title(), format!("{name} - preview - scenelens"));
}

/// The tutorial's scene as a small job, whose output is `mine.png`.
fn with_job() -> Session {
    let scene = include_str!("../../../assets/tutorial/balls.json").replace("texture", "unused");
    let job = "[IO]\nscene = a.json\noutput = mine.png\n[Canvas]\nwidth = 64\nheight = 48\n\
               [Feature]\nshadows = true\n";
    let mut session = Session::start(&[("a.ini", job), ("a.json", &scene)]);
    session.wait_until(|app| app.document().is_some());
    session
}

#[test]
fn a_job_and_its_scene_are_both_watched() {
    let mut session = with_job();
    let edit = |session: &Session, name, from, to| {
        let text = fs::read_to_string(session.file(name)).unwrap();
        fs::write(session.file(name), text.replace(from, to)).unwrap();
    };
    edit(&session, "a.ini", "shadows = true", "shadows = false");
    session.wait_until(|app| !app.document().unwrap().settings.terms.shadows);
    edit(&session, "a.json", "[0, 2.2, 6]", "[0, 2.2, 9]");
    session.wait_until(|app| app.document().unwrap().scene.camera.eye.z == 9.0);
}

#[test]
fn a_clicked_pixels_rays_stay_in_the_scene_while_the_view_goes_round_them() {
    let rays = |app: &App| Some(app.content.clicked()?.explanation()?.rays.clone());
    let mut session = Session::with_balls();
    session.click("Ray");
    let middle = session.harness.state().0.places.picture.center();
    session.click_at(middle, 1);
    session.wait_until(|app| rays(app).is_some());
    assert!(session.shows("Ray 0: from the eye"));

    let eye = session.document().settings.camera.eye;
    session.press(Key::Num7);
    // The same ray is traced again under another light.
    let document = session.harness.state_mut().1.content.document_mut().unwrap();
    std::sync::Arc::make_mut(&mut document.settings.look.lights)[0].enabled = false;
    session.wait_until(|app| rays(app).is_some_and(|rays| rays[0].own_color().x < 0.3));
    let ray = rays(session.app()).unwrap().remove(0);
    assert!(ray.origin == eye && ray.hit.unwrap().point.abs_diff_eq(DVec3::Z, 0.02));

    session.press(Key::Escape);
    assert!(session.app().content.clicked().is_none());
}

#[test]
fn comparing_with_a_jobs_output_names_the_mistake_until_it_is_mended() {
    let mut session = with_job();
    let (scene, output) = (session.document().scene.clone(), session.file("mine.png"));
    let hand_in = |shadows| {
        let mut settings = Settings::for_scene(&scene);
        settings.terms.shadows = shadows;
        let mut renderer = Renderer::new(Gpu::shared(), scene.clone(), settings);
        renderer.step(Duration::MAX, 1).unwrap();
        renderer.fetch(Renderer::display).unwrap().save(&output).unwrap();
    };
    hand_in(false);
    session.press(Key::C);
    session.wait_until(|app| {
        app.content
            .comparing()
            .is_some_and(|c| c.search.as_ref().is_some_and(|search| search.has_found()))
    });
    assert!(session.shows("Shadows are missing"));

    session.click("Explain the worst pixel");
    session.wait_until(|app| app.content.clicked().is_some_and(|pixel| pixel.answer.is_some()));
    let explained = session.app().content.clicked().unwrap().answer.as_ref().unwrap();
    assert!(explained.as_ref().unwrap().text.contains("blocked by"));

    hand_in(true);
    session.wait_until(|app| {
        let verdict = app.comparison().unwrap().verdict.as_ref();
        verdict.is_some_and(|verdict| verdict.psnr == Some(f64::INFINITY))
    });
    assert!(session.app().content.comparing().unwrap().search.is_none());
}

#[test]
fn the_panel_switches_the_dialect_of_a_scene_that_has_a_disputed_point() {
    assert!(!Session::with_balls().shows("Follow the"));
    let mut session = Session::start(&[("ring.scn", "surface matte red\ntorus 3 1")]);
    let height = |app: &App| app.document().map(|d| d.scene.bounds.max.y);
    session.wait_until(|app| height(app) == Some(4.0));
    session.click("Program");
    session.wait_until(|app| height(app) == Some(1.0));
}
