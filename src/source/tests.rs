use super::*;

fn source(bytes: impl Into<Vec<u8>>) -> Source {
    Source::new(0, "a.scene".into(), bytes.into())
}

#[test]
fn numbers_are_read_as_old_programs_write_them() {
    let finite =
        [("1.", 1.0), (".5", 0.5), ("+1", 1.0), ("1E3", 1e3), ("-1D-2", -0.01), ("2.5f", 2.5)];
    for (word, value) in finite.into_iter().chain([("-1.#INF00", f64::NEG_INFINITY)]) {
        assert_eq!(parse_number(word), Ok(value));
    }
    assert!(
        ["NaN", "-nan(ind)", "1.#QNAN"].iter().all(|word| parse_number(word).unwrap().is_nan())
    );
    for word in ["", "-", ".", "1..2", "0x10", "1e", "f", "2d"] {
        assert_eq!(parse_number(word), Err(NotANumber::Other), "{word}");
    }
    for word in ["1,5", "-0,25", "1,", "1,000.5"] {
        assert_eq!(parse_number(word), Err(NotANumber::Comma), "{word}");
    }
}

#[test]
fn the_decoder_tells_the_encoding_and_the_mark_that_it_read() {
    use encoding_rs::*;
    for (encoding, text) in [
        (UTF_8, "// Сцена"),
        (WINDOWS_1251, "// Сцена: красный шар\nimage_map { png \"дерево.png\" }"),
        (WINDOWS_1252, "# Größe der Kugel, café"),
        (SHIFT_JIS, "map_Kd 木の表面.png"),
        (GBK, "mtllib 红色.mtl\nv 0 0 0"),
        (GBK, "# 这是一个红色的球"),
    ] {
        let source = source(encoding.encode(text).0);
        assert_eq!(source.encoding(), TextEncoding { encoding, bom_length: 0 });
        assert_eq!(source.text(), text);
    }
    for (encoding, bytes) in [(UTF_8, &b"\xef\xbb\xbfa"[..]), (UTF_16BE, b"\xfe\xff\0a")] {
        let source = source(bytes);
        assert_eq!((source.encoding().encoding, source.text()), (encoding, "a"));
        assert_eq!(source.encoding().bom_length, Encoding::for_bom(bytes).unwrap().1);
    }
}

#[test]
fn signs_and_spaces_pasted_on_windows_are_plain_ones() {
    assert_eq!(source(*b"sphere \x961\xa02 \x963 1\n").text(), "sphere -1 2 -3 1\n");
}

#[test]
fn a_declared_code_page_is_believed() {
    assert!(source(*b"<?xml encoding='KOI8-R'?>\xc4\xc1").text().ends_with("да"));
}

#[test]
fn typographic_quotes_inside_straight_ones_stay() {
    assert_eq!(source("“a” \"the “b”\" c='d’s'").text(), "\"a\" \"the “b”\" c='d’s'");
}

#[test]
fn an_end_of_file_mark_inside_a_line_ends_nothing() {
    assert_eq!(source("a\x1ab\nc\n\x1ad").text(), "a b\nc\n");
}

#[test]
fn a_message_about_letters_names_the_code_page_that_they_were_read_in() {
    let source = source(encoding_rs::WINDOWS_1251.encode("// красный шар\nball").0);
    assert!(source.at(3, "wrong").message.ends_with("windows-1251, save this file as UTF-8"));
    assert_eq!(source.on_line(2, "wrong").message, "wrong");
}

#[test]
fn the_bytes_stay_as_stored() {
    let source = source(*b"caf\xe9\r\n");
    assert_eq!((source.text(), &source.bytes[..]), ("café\n", &b"caf\xe9\r\n"[..]));
}

#[test]
fn lines_and_offsets_agree_across_a_long_file() {
    let source = source((0..300).map(|n| format!("{}w\n", " ".repeat(n))).collect::<String>());
    for (word, line) in Words::new(&source, Comments::None).zip(1..) {
        assert_eq!((word.line, source.location(word.offset).line), (line, line));
        assert_eq!(source.on_line(line, ""), source.at(word.offset, ""));
    }
}

#[test]
fn a_report_starts_with_its_place_and_marks_the_word() {
    let report = source("one\né two\n").at(7, "wrong").report("error");
    assert_eq!(report, "a.scene:2:3: error: wrong\n  |\n2 | é two\n  |   ^^^");
}

#[test]
fn a_report_is_short_and_free_of_control_codes() {
    let line = "\x1b]0;title\x07\u{9b}\u{202e}x".repeat(100_000);
    let report = source(line.clone()).at(line.len() / 2, format!("found `{line}`")).report("error");
    assert!(report.len() < 1500, "{}", report.len());
    assert!(!report.contains(['\x1b', '\x07', '\u{9b}', '\u{202e}']));
}
