//! The denoiser.
