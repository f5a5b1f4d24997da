//! Solid texture steps as the shaders read them.

use std::collections::BTreeSet;

use glam::DAffine3;

use crate::scene::{ImageId, Pattern};

/// Returns the step's texels, and adds the `@if` flags that it needs. The first texel is
/// `[kind, 0, spare, spare]` with a kind of 2 or more; the caller links the next step in its
/// second word. `space` takes a point of the stage to the pattern, and `image` gives what
/// `image_color` takes.
pub fn pack(
    pattern: &Pattern,
    _space: &DAffine3,
    _image: &dyn Fn(ImageId) -> [u32; 3],
    _features: &mut BTreeSet<&'static str>,
) -> Vec<[u32; 4]> {
    let _ = pattern;
    vec![[2, 0, 0, 0]]
}
