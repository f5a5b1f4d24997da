use super::{Format, Likeness};
pub const OBJ: Format = Format {
    name: "obj",
    title: "obj",
    extensions: &[],
    recognise: |_| Likeness::None,
    read: |_, s| Err(crate::source::Diagnostic::about(&s.path, "not written yet")),
    write_camera: None,
};
pub const OFF: Format = Format {
    name: "off",
    title: "off",
    extensions: &[],
    recognise: |_| Likeness::None,
    read: |_, s| Err(crate::source::Diagnostic::about(&s.path, "not written yet")),
    write_camera: None,
};
pub const BYU: Format = Format {
    name: "byu",
    title: "byu",
    extensions: &[],
    recognise: |_| Likeness::None,
    read: |_, s| Err(crate::source::Diagnostic::about(&s.path, "not written yet")),
    write_camera: None,
};
pub const DXF: Format = Format {
    name: "dxf",
    title: "dxf",
    extensions: &[],
    recognise: |_| Likeness::None,
    read: |_, s| Err(crate::source::Diagnostic::about(&s.path, "not written yet")),
    write_camera: None,
};
pub const PLY: Format = Format {
    name: "ply",
    title: "ply",
    extensions: &[],
    recognise: |_| Likeness::None,
    read: |_, s| Err(crate::source::Diagnostic::about(&s.path, "not written yet")),
    write_camera: None,
};
pub const STL: Format = Format {
    name: "stl",
    title: "stl",
    extensions: &[],
    recognise: |_| Likeness::None,
    read: |_, s| Err(crate::source::Diagnostic::about(&s.path, "not written yet")),
    write_camera: None,
};

/// The faces of a file in any mesh format as one mesh, without the file's materials.
pub fn read_mesh(
    _loader: &mut crate::source::Loader,
    source: &crate::source::Source,
) -> crate::source::Result<crate::scene::Mesh> {
    Err(crate::source::Diagnostic::about(&source.path, "not written yet"))
}
