use super::{Format, Likeness};
pub const FORMAT: Format = Format {
    name: "voxel",
    title: "voxel",
    extensions: &[],
    recognise: |_| Likeness::None,
    read: |_, s| Err(crate::source::Diagnostic::about(&s.path, "not written yet")),
    write_camera: None,
};
