//! What can go wrong on the way to a device and back.

use thiserror::Error;

use crate::limits::Exceeded;

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Clone, Debug, Error)]
pub enum Error {
    #[error(
        "no graphics adapter was found (Vulkan, Metal and Direct3D 12 were tried). Install your \
         GPU's driver, or Mesa's software one: `apt install libvulkan1 mesa-vulkan-drivers` on \
         Debian and Ubuntu, `dnf install vulkan-loader mesa-vulkan-drivers` on Fedora, `pacman -S \
         vulkan-swrast` on Arch"
    )]
    NoAdapter,
    #[error("no adapter has `{0}` in its name; there is {1}")]
    NoSuchAdapter(String, String),
    #[error("SCENELENS_CAPABILITIES names `{0}`, which is not one of {1}")]
    Capability(String, String),
    #[error("the graphics device was lost: {0}")]
    Lost(String),
    #[error("the graphics device takes work and does not run it")]
    Dropped,
    #[error(
        "the graphics device failed: {0}; `scenelens doctor` tests each adapter, and --adapter chooses one"
    )]
    Device(String),
    #[error("a shader did not compile: {0}")]
    Shader(String),
    #[error(
        "one sample takes more steps than this driver allows a shader (65,535 on lavapipe 22); \
         use a lower --max-depth, or another driver"
    )]
    LoopsCut,
    /// What the caller gave is at fault, and the message says how.
    #[error("{0}")]
    Unfit(String),
    #[error("the scene is {0}")]
    Limit(#[from] Exceeded),
}

impl Error {
    /// Whether the same work may well succeed on a device that is opened anew.
    pub fn needs_new_device(&self) -> bool {
        matches!(self, Self::Lost(_) | Self::Dropped)
    }
}
