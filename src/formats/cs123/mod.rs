use super::{Format, Likeness};
pub const XML: Format = Format {
    name: "cs123",
    title: "cs123",
    extensions: &[],
    recognise: |_| Likeness::None,
    read: |_, s| Err(crate::source::Diagnostic::about(&s.path, "not written yet")),
    write_camera: None,
};
pub const JSON: Format = Format {
    name: "cs1230-json",
    title: "cs1230-json",
    extensions: &[],
    recognise: |_| Likeness::None,
    read: |_, s| Err(crate::source::Diagnostic::about(&s.path, "not written yet")),
    write_camera: None,
};
