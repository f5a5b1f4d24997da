//! The words that flags take for the other modules' enums, which know nothing of clap.

use clap::ValueEnum;
use clap::builder::PossibleValue;
use serde::{Serialize, Serializer};

use crate::render::{Channel, Mode, ToneMap};
use crate::scene::{SamplePattern, TextureFilter};
use crate::source::Dialect;

/// Serializes a choice as the word that its flag takes.
pub fn word<S: Serializer>(choice: &Option<impl ValueEnum>, out: S) -> Result<S::Ok, S::Error> {
    let value = choice.as_ref().and_then(ValueEnum::to_possible_value);
    value.as_ref().map(PossibleValue::get_name).serialize(out)
}

macro_rules! choices {
    ($($kind:ty { $($variant:ident => $word:literal $(: $help:literal)?,)* })*) => {$(
        impl ValueEnum for $kind {
            fn value_variants<'a>() -> &'a [Self] {
                &[$(Self::$variant),*]
            }

            fn to_possible_value(&self) -> Option<PossibleValue> {
                Some(match self {
                    $(Self::$variant => PossibleValue::new($word)$(.help($help))?,)*
                })
            }
        }
    )*};
}

choices! {
    Mode {
        Preview => "preview": "Rasterized, with the scene's lights and textures",
        Wireframe => "wireframe": "The preview's edges",
        Ray => "ray": "Whitted ray tracing by the format's own equation",
        Path => "path": "Progressive path tracing",
        Mlt => "mlt": "Metropolis light transport; converges to `path`",
    }
    Channel {
        Shaded => "shaded",
        Normal => "normal",
        Depth => "depth",
        Uv => "uv",
    }
    ToneMap {
        Format => "format": "The format's own display curve",
        Srgb => "srgb",
        Agx => "agx",
        FalseColor => "false-color": "Luminance as colour, with a legend",
    }
    TextureFilter {
        Nearest => "nearest": "The texel that holds the point",
        Bilinear => "bilinear": "A blend of the four texels around it",
        Trilinear => "trilinear": "A blend of two bilinear mip levels",
    }
    SamplePattern {
        Sobol => "sobol": "Evenly spread at any count; ray mode starts at the centre",
        Grid => "grid": "The centres of n by n cells",
        Random => "random": "Anywhere, each on its own",
        Stratified => "stratified": "Anywhere in each of n by n cells",
    }
    Dialect {
        Manual => "manual": "As the format's document says",
        Program => "program": "As the format's own program does",
    }
}
