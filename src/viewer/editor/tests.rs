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
        let mut editor = Editor::new(Store::at(self.folder.path().join("store")), Held::default());
        editor.follow(vec![self.file.clone()]);
        editor
    }
}

fn text(editor: &mut Editor) -> &str {
    match &editor.buffer().unwrap().content {
        Content::Editable(text) => text.as_str(),
        _ => panic!("the file cannot be edited"),
    }
}

fn replace(editor: &mut Editor, old: &str, new: &str) {
    let edited = text(editor).replace(old, new);
    editor.edit(|text| text.set(edited)).unwrap();
}

/// `// Сцена: красный шар` in Windows-1251.
const RUSSIAN: &[u8] = b"// \xd1\xf6\xe5\xed\xe0: \xea\xf0\xe0\xf1\xed\xfb\xe9 \xf8\xe0\xf0\r\n";

#[test]
fn saving_changes_only_what_was_edited() {
    const SHIFT_JIS: &[u8] = b"<?xml encoding='Shift_JIS'?>";
    /// The bytes before and after a `1`, the text that replaces the `1`, and that text's bytes.
    type Case<'a> = (&'a [u8], &'a [u8], &'a str, &'a [u8]);
    let files: [Case; 11] = [
        (b"a\r\n", b"\r\n", "2\n3", b"2\r\n3"),
        (b"a\r", b"\r", "2\n3", b"2\r3"),
        (b"a\r\n", b"\nb\rc\r\n", "2\n3", b"2\r\n3"),
        (b"\xef\xbb\xbf\xc3\xa9 ", b"", "я", b"\xd1\x8f"),
        (b"\xef\xbb\xbf\xff\xc3 ", b"\xf4\x8f\xbc\x80\xe2\x82", "я", b"\xd1\x8f"),
        (b"\xe9\x81\xc3\xa9 ", b"\n\x1a", "2", b"2"),
        (b"\xff\xfe", b"\0\r\0\n\0", "я2", b"\x4f\x042"),
        (b"\xfe\xff\0", b"\0\n", "2я", b"2\x04\x4f"),
        (RUSSIAN, b"\r\n", "я", b"\xff"),
        // A letter that ends in a backslash, a sign that has another code too, and half a letter.
        (&[SHIFT_JIS, b"\x95\x5c\x87\x90"].concat(), b"\x81", "木", b"\x96\xd8"),
        (b"plain ", b"", "я", b"\xd1\x8f"),
    ];
    for (head, tail, typed, bytes) in files {
        let (before, after) = ([head, b"1", tail].concat(), [head, bytes, tail].concat());
        let desk = Desk::with(&before);
        replace(&mut desk.open(), "1", typed);
        assert_eq!(fs::read(&desk.file).unwrap(), before, "only a save writes");
        let mut editor = desk.open();
        assert!(text(&mut editor).contains(typed));
        editor.save().unwrap();
        assert_eq!(fs::read(&desk.file).unwrap(), after);
        assert!(!desk.open().has_unsaved());
    }
}

/// The starts of files, which leave the encoding to be found or name one.
const STARTS: [&str; 5] = [
    "",
    "\u{feff}",
    "<?xml encoding='gbk'?>",
    "<?xml encoding='big5'?>",
    "<?xml encoding='euc-jp'?>",
];

proptest::proptest! {
    #[test]
    fn any_bytes_come_back_from_their_text(
        start in proptest::sample::select(&STARTS[..]),
        rest in proptest::collection::vec(1u8..=253, 0..60),
    ) {
        let bytes = [start.as_bytes(), &rest].concat();
        assert_eq!(Text::decode(&bytes).unwrap().encode(), Ok(bytes));
    }
}

#[test]
fn a_removed_line_takes_only_its_own_end() {
    let desk = Desk::with(b"a\r\nb\nc\rd\n");
    let mut editor = desk.open();
    replace(&mut editor, "b\n", "");
    editor.save().unwrap();
    assert_eq!(fs::read(&desk.file).unwrap(), b"a\r\nc\rd\n");
}

#[test]
fn a_letter_that_the_encoding_lacks_is_saved_only_by_converting() {
    let bytes = [b"<?xml version='1.0' encoding='windows-1251'?>\r\n", RUSSIAN].concat();
    let desk = Desk::with(&bytes);
    let mut editor = desk.open();
    replace(&mut editor, "шар", "шар π");
    let lack = Unencodable { character: 'π', line: 2, encoding: "windows-1251" };
    assert_eq!(editor.unencodable(), Some(lack));
    assert!(editor.save().is_err() && editor.save_copy(Path::new("unused")).is_err());
    assert_eq!(fs::read(&desk.file).unwrap(), bytes);
    editor.edit(Text::convert_to_utf8).unwrap();
    editor.save().unwrap();
    let converted = "<?xml version='1.0' encoding='UTF-8'?>\r\n// Сцена: красный шар π\r\n";
    assert_eq!(fs::read_to_string(&desk.file).unwrap(), converted);
}

#[test]
fn unsaved_text_outlives_the_window_until_it_is_undone() {
    let desk = Desk::with(b"one");
    replace(&mut desk.open(), "one", "two");
    let mut editor = desk.open();
    assert_eq!(editor.held().over(Files::default()).read_whole(&desk.file).unwrap(), b"two");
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
    assert!(editor.buffer().unwrap().outdated && editor.save().is_err());
    let copy = editor.save_copy(Path::new("unused")).unwrap();
    assert_eq!(copy, desk.folder.path().join("a-2.scene"));
    assert_eq!(
        [copy, desk.file].map(|file| fs::read_to_string(file).unwrap()),
        ["still mine", "new"]
    );
}

#[test]
fn drafts_of_every_version_are_still_read() {
    let first = |encoding, text| {
        format!(
            r#""version":1,"form":{{"encoding":"{encoding}","line_end":"CrLf"}},"text":"{text}""#
        )
    };
    let second = r#""version":2,"text":"я\nb\n","encoding":"KOI8-R","byte_order_mark":false,
        "line_ends":"wn","usual_end":"n""#;
    let drafts: [(String, &[u8]); 4] = [
        (first("Utf8", r"a\nb"), b"a\r\nb"),
        (first("Utf16Le", "a"), b"\xff\xfea\0"),
        // Version 1 showed Windows-1251 as Windows-1252, and took a Russian letter after it.
        (first("Bytes", r"// Ñöåíà: êðàñíûé øàð\nя"), &[RUSSIAN, b"\xff"].concat()),
        (second.to_owned(), b"\xd1\r\nb\n"),
    ];
    for (fields, bytes) in drafts {
        // The folder and the extension are those of the first release.
        let desk = Desk::with(b"one");
        let folder = desk.folder.path().join("store/unsaved");
        let json = format!(
            r#"{{"file":"bundled:csg.scn","scene":"bundled:csg.scn","base":[3,7],{fields}}}"#
        );
        fs::create_dir_all(&folder).unwrap();
        fs::write(folder.join("any.json"), json).unwrap();
        let held = desk.open().held().over(Files::default());
        assert_eq!(held.read_whole("bundled:csg.scn".as_ref()).unwrap(), bytes, "{fields}");
    }
}
