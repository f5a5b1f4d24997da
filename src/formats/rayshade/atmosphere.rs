//! The atmosphere: its index of refraction, and its fogs.

use std::f32::consts::LN_2;

use glam::{DVec3, Vec3};

use super::input::Input;
use super::textures::octave_count;
use crate::scene::{Fog, FogProfile};
use crate::source::Result;

/// What follows `atmosphere`. Each fog lies over those that come after it.
pub fn read(input: &mut Input) -> Result<(f32, Vec<Fog>)> {
    // Rayshade reads the index as a whole number.
    let (spot, index) = (input.spot(), if input.sees_number() { input.real()? } else { 1.0 });
    if index < 1.0 {
        return Err(input.error(spot, "the atmosphere's index of refraction must be at least 1"));
    }
    if index.fract() != 0.0 {
        let message = format!("the index {index} is read as {}, as Rayshade does", index.trunc());
        input.files().warn(spot, message);
    }
    let mut fogs = Vec::new();
    while let Some(effect) = input.eat_any(&["fog", "fogdeck", "mist"])? {
        let spot = input.previous;
        let fog = match effect {
            "fog" => even(input)?,
            "mist" => mist(input)?,
            _ => deck(input)?,
        };
        if fogs.len() < Fog::MOST {
            fogs.push(fog);
        } else {
            input.files().warn_once(spot, format!("only the first {} fogs are drawn", Fog::MOST));
        }
    }
    Ok((index.trunc(), fogs))
}

/// A colour, and for each channel the distance over which half of the light is lost.
fn even(input: &mut Input) -> Result<Fog> {
    Ok(Fog {
        color: input.color()?,
        density: LN_2 / input.color()?.max(Vec3::splat(1e-9)),
        profile: FogProfile::Even,
        up: DVec3::Z,
        level: 0.0,
        filter: 0.0,
        transmit: 0.0,
        veils_others: true,
    })
}

fn mist(input: &mut Input) -> Result<Fog> {
    let (fog, zero, scale) = (even(input)?, input.number()?, input.number()?);
    if scale.abs() < 1e-9 {
        return Err(input.error(input.previous, "a mist's scale cannot be 0"));
    }
    // Rayshade's zero is in units of the scale.
    Ok(Fog { level: zero * scale, profile: FogProfile::Exponential { scale: scale as f32 }, ..fog })
}

fn deck(input: &mut Input) -> Result<Fog> {
    let (level, offset, frequency) = (input.number()?, input.real()?, input.point()?.as_vec3());
    let (amount, octaves) = (input.real()?, octave_count(input)?);
    Ok(Fog {
        level,
        profile: FogProfile::Deck {
            offset,
            amount,
            frequency,
            octaves,
            basis: super::patterns::BASIS,
        },
        ..even(input)?
    })
}
