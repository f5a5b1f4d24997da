//! Cuts a filter over a picture into short steps, for a queue that a window must paint through.

use crate::gpu::{Binding, Gpu, Launch};
use crate::layout::shared_struct;

/// The pixels of a band. On two cores the slowest filter takes about 10 ms over them.
const BAND: u32 = 1 << 17;
/// A filter's workgroups are squares of this many pixels a side.
const SIDE: u32 = 8;

shared_struct! {
    pub struct Band {
        first_row: u32,
    }
}

/// The dispatches that cover a picture. `bind` gets the binding for `band.wesl`, and the workgroups.
pub fn in_bands(
    gpu: &Gpu,
    [width, height]: [u32; 2],
    bind: impl Fn((&'static str, Binding), [u32; 2]) -> Launch,
) -> Vec<Launch> {
    let rows = if gpu.is_paced() { (BAND / width).next_multiple_of(SIDE) } else { height };
    let launch = |first_row: u32| {
        let band = gpu.uniform("band", &Band { first_row });
        let groups = [width, rows.min(height - first_row)].map(|side| side.div_ceil(SIDE));
        bind(("band", Binding::Buffer(&band)), groups)
    };
    (0..height).step_by(rows as usize).map(launch).collect()
}
