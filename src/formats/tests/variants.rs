//! The same scene, as different editors and systems save it.

use super::{assert_says, attempt, detected, sample};
use crate::formats::{FORMATS, load_bytes};
use crate::source::{LoadOptions, bundled};

/// The format, and all that makes the picture or leads back to a line. Names may differ in case.
fn essence(bytes: &[u8]) -> String {
    let loaded = detected(bytes).unwrap();
    let scene = &loaded.scene;
    let all = (loaded.format.name, &scene.nodes, &scene.look, scene.camera, scene.size);
    format!("{all:?}").to_lowercase()
}

fn text_formats() -> impl Iterator<Item = &'static str> {
    FORMATS.iter().map(|format| format.name).filter(|&name| name != "voxel")
}

/// Opening and closing quotes in turn.
fn curly(text: &str) -> String {
    let mut quotes = ['“', '”'].into_iter().cycle();
    text.chars().map(|c| if c == '"' { quotes.next().unwrap() } else { c }).collect()
}

#[test]
fn content_alone_names_each_format() {
    for format in FORMATS {
        assert_eq!(detected(sample(format.name)).unwrap().format.name, format.name);
    }
}

#[test]
fn every_bundled_scene_loads_without_a_warning() {
    for path in bundled::scenes() {
        let loaded = crate::formats::load(&path, &Default::default()).unwrap();
        assert_eq!(loaded.warnings, []);
        assert!(crate::formats::is_scene(&Default::default(), &path), "{path:?}");
    }
}

#[test]
fn encodings_do_not_change_a_scene() {
    for format in text_formats() {
        let text = sample(format);
        let marked = format!("\u{feff}{text}");
        let variants: [Vec<u8>; 4] = [
            marked.clone().into(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.chars().map(|c| u8::try_from(c).unwrap()).collect(),
        ];
        for (index, variant) in variants.iter().enumerate() {
            assert_eq!(essence(variant), essence(text.as_bytes()), "{format}, variant {index}");
        }
    }
}

#[test]
fn an_encoding_that_is_not_read_is_named() {
    for format in text_formats() {
        let text = sample(format);
        let utf32 = || "\u{feff}".chars().chain(text.chars()).map(u32::from);
        let variants: [Vec<u8>; 4] = [
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            utf32().flat_map(u32::to_le_bytes).collect(),
            utf32().flat_map(u32::to_be_bytes).collect(),
        ];
        let options = LoadOptions { format: Some(format.to_owned()), ..LoadOptions::default() };
        for bytes in variants {
            for outcome in [detected(&bytes), load_bytes("a".as_ref(), &bytes, &options)] {
                let error = outcome.err().expect(format);
                assert!(error.message.contains("save it as UTF-8"), "{format}: {error}");
            }
        }
    }
}

#[test]
fn line_ends_and_typography_do_not_change_a_scene() {
    for format in text_formats() {
        let text = sample(format);
        let dashes =
            |dash| text.replace(" -", &format!(" {dash}")).replace("\"-", &format!("\"{dash}"));
        let variants = [
            text.replace('\n', "\r\n"),
            text.replace('\n', "\r"),
            text.replace('\n', "\r\r\n"),
            text.replace('\n', " \t\n"),
            text.trim_end().to_owned(),
            format!("{text}\x1a"),
            format!("{text}\x1aleft on the disk\0\0"),
            text.replace(' ', "\u{a0}"),
            dashes('−'),
            dashes('–'),
            curly(&text),
        ];
        for variant in variants {
            assert_eq!(essence(variant.as_bytes()), essence(text.as_bytes()), "{variant:?}");
        }
    }
}

#[test]
fn letter_case_does_not_change_a_scene() {
    // In these it does.
    for format in text_formats().filter(|name| !["pov", "radiance", "gltf"].contains(name)) {
        let text = sample(format);
        // SCN's directives are the C preprocessor's, which knows only lower case.
        // A bundled file has only its own name.
        let upper = text.to_uppercase().replace("TUTORIAL/BALLS.JSON", "tutorial/balls.json");
        for variant in [upper.replace("#DEFINE", "#define"), text.to_lowercase()] {
            assert_eq!(essence(variant.as_bytes()), essence(text.as_bytes()), "{variant}");
        }
    }
}

#[test]
fn a_decimal_comma_is_named_and_never_misread() {
    for format in ["heckbert", "cs123", "cs1230-json", "bourke"] {
        let text = sample(format);
        for (at, _) in text.match_indices("0.") {
            let variant = format!("{}0,{}", &text[..at], &text[at + 2..]);
            let message = detected(&variant).map_or_else(|error| error, |l| l.warnings[0].clone());
            assert_says(&message, text[..at].lines().count() as u32, "decimal comma");
        }
    }
}

#[test]
fn an_unknown_file_lists_the_formats_and_the_override() {
    let prose = "Line up the chairs.\nPoint them at the stage, and push the sphere aside.\n";
    for bytes in
        [prose.as_bytes(), b"<html></html>", b"{\"a\": 1}", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"]
    {
        let message = detected(bytes).err().unwrap().message;
        assert!(FORMATS.iter().all(|format| message.contains(format.name)), "{message}");
        assert!(message.contains("--format"));
    }
}

#[test]
fn a_file_with_no_command_is_refused_in_every_format() {
    for format in FORMATS {
        for text in ["", " \n", "\u{feff}", "# only a remark\n"] {
            assert!(attempt(format.name, text).is_err(), "{}: {text:?}", format.name);
        }
    }
}
