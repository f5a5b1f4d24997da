//! The device, buffers, shader assembly and read-back.

mod device;
mod shader;
mod transfer;

pub use device::{Error, Gpu, Result, instance};
pub use shader::{Binding, Kernel, Program};
pub use transfer::Table;
