#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    scenelens::fuzzing::exercise(Some("mitsuba"), bytes);
});
