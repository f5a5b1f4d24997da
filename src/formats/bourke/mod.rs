use super::{Format, Likeness};
pub const FORMAT: Format = Format {
    name: "bourke",
    title: "bourke",
    extensions: &[],
    recognise: |_| Likeness::None,
    read: |_, s| Err(crate::source::Diagnostic::about(&s.path, "not written yet")),
    write_camera: None,
};
