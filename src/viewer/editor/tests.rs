use std::fs;

use super::*;

struct Desk {
    folder: tempfile::TempDir,
    file: PathBuf,
}

impl Desk {
    fn with(bytes: &[u8]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("a.scene");
        fs::write(&file, bytes).unwrap();
        Self { folder, file }
    }

    fn open(&self) -> Editor {
        let mut editor = Editor::new(Store::at(self.folder.path().join("store")), Vec::new());
        editor.follow(vec![self.file.clone()]);
        editor
    }
}

fn text(editor: &mut Editor) -> &mut String {
    match &mut editor.sheet().unwrap().content {
        Content::Editable(text, _) => text,
        _ => panic!("the file cannot be edited"),
    }
}

fn replace(editor: &mut Editor, old: &str, new: &str) {
    *text(editor) = text(editor).replace(old, new);
    editor.edited().unwrap();
}

#[test]
fn saving_changes_only_what_was_edited() {
    let files: [(&[u8], &[u8]); 6] = [
        (b"a\r\n1\r\n", b"a\r\n2\r\n"),
        (b"a\r1\r", b"a\r2\r"),
        (b"a\r\n1\nb\r", b"a\r\n2\nb\r"),
        (b"\xef\xbb\xbf\xc3\xa9 1", b"\xef\xbb\xbf\xc3\xa9 2"),
        (b"\xe9\x81\xc3\xa9 1\n", b"\xe9\x81\xc3\xa9 2\n"),
        (b"\xff\xfe1\0\r\0\n\0", b"\xff\xfe2\0\r\0\n\0"),
    ];
    for (before, after) in files {
        let desk = Desk::with(before);
        let mut editor = desk.open();
        replace(&mut editor, "1", "2");
        assert_eq!(fs::read(&desk.file).unwrap(), before, "only a save writes");
        editor.save().unwrap();
        assert_eq!(fs::read(&desk.file).unwrap(), after);
        assert!(!desk.open().has_unsaved());
    }
}

#[test]
fn unsaved_text_outlives_the_window_until_it_is_undone() {
    let desk = Desk::with(b"one");
    replace(&mut desk.open(), "one", "two");
    let mut editor = desk.open();
    assert_eq!(files_with(&editor.held()).read_whole(&desk.file).unwrap(), b"two");
    replace(&mut editor, "two", "one");
    assert!(!desk.open().has_unsaved());
}

#[test]
fn a_newer_file_is_never_written_over_and_neither_text_is_lost() {
    let desk = Desk::with(b"one");
    let mut editor = desk.open();
    replace(&mut editor, "one", "mine");
    fs::write(&desk.file, "new").unwrap();
    assert!(editor.save().is_err());

    let mut editor = desk.open();
    replace(&mut editor, "mine", "still mine");
    assert!(editor.sheet().unwrap().outdated && editor.save().is_err());
    let copy = editor.save_copy(Path::new("unused")).unwrap();
    assert_eq!(copy, desk.folder.path().join("a-2.scene"));
    assert_eq!(
        [copy, desk.file].map(|file| fs::read_to_string(file).unwrap()),
        ["still mine", "new"]
    );
}

#[test]
fn a_draft_of_version_1_is_still_read() {
    let desk = Desk::with(b"one");
    let stored = r#"{"version":1,"file":"bundled:csg.scn","scene":"bundled:csg.scn","base":[3,7],
        "form":{"encoding":"Utf8","line_end":"CrLf"},"text":"a\nb"}"#;
    Store::at(desk.folder.path().join("store"))
        .set(Section::UnsavedText, "any", Some(stored))
        .unwrap();
    assert_eq!(desk.open().held(), [("bundled:csg.scn".into(), b"a\r\nb".to_vec())]);
}
