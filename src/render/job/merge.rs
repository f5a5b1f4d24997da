//! Joins renders of one picture that differ only in their seeds or their regions.

use std::path::Path;

use image::RgbaImage;
use serde::{Deserialize, Serialize};

use super::destination::Destination;
use super::resume::{Manifest, damaged};
use super::{FileKind, Identity, Kept, RELEASE, files, tiles};
use crate::limits;
use crate::render::{Picture, Progress, Tile, ToneMap, film};
use crate::scene::DisplayCurve;

/// The samples of one seed in one rectangle of the whole picture.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Share {
    pub seed: u64,
    pub tile: Tile,
    /// The samples that every pixel has, and their mean number.
    pub spp: u32,
    pub weight: f64,
}

/// The header of one EXR.
pub struct Part {
    /// Without the seed and the region.
    pub identity: Identity,
    /// The picture that it is a region of.
    pub whole: Tile,
    region: Tile,
    shares: Vec<Share>,
    curve: Option<DisplayCurve>,
    exposure: Option<f32>,
}

impl Part {
    pub fn read(path: &Path) -> Result<Self, String> {
        let manifest = Manifest::read(path)?.0;
        let (reached, mut identity) = (manifest.reached(), manifest.identity);
        let settings = &mut identity.settings;
        let whole = Tile { origin: [0, 0], size: settings.get("size").ok_or_else(damaged)? };
        let region =
            settings.get("region").map_or(whole, |[left, top, width, height]: [u32; 4]| Tile {
                origin: [left, top],
                size: [width, height],
            });
        let fits = limits::IMAGE_SIDE.check(whole.size[0].max(whole.size[1])).is_ok()
            && limits::IMAGE_PIXELS.check(whole.pixels()).is_ok();
        if !fits || region.pixels() == 0 || !whole.holds(region) {
            return Err(damaged());
        }
        let (seed, denoised) = (settings.get("seed").unwrap_or(0), settings.has("denoise"));
        ["seed", "region", "spp"].into_iter().for_each(|own| settings.remove(own));
        let mut shares = manifest.shares;
        if shares.is_empty() {
            let pieces = tiles::split(region, denoised, None);
            if pieces.len() != reached.len() {
                return Err("it was rendered in other tiles".into());
            }
            shares.extend(pieces.iter().zip(reached).map(|(piece, Progress { spp, samples })| {
                let weight = samples as f64 / piece.rendered.pixels() as f64;
                Share { seed, tile: piece.kept, spp, weight }
            }));
        }
        // Some pixels of a tile that has not had its first pass are still black.
        shares.retain(|share| share.spp > 0);
        if !shares.iter().all(|share| region.holds(share.tile) && share.weight >= 1.0) {
            return Err(damaged());
        }
        Ok(Self {
            identity,
            whole,
            region,
            shares,
            curve: manifest.curve,
            exposure: manifest.exposure,
        })
    }

    /// A seed that both have used for the same pixels.
    pub fn common_seed(&self, other: &Self) -> Option<u64> {
        let repeats =
            |a: &&Share| other.shares.iter().any(|b| a.seed == b.seed && a.tile.meets(b.tile));
        self.shares.iter().find(repeats).map(|share| share.seed)
    }
}

/// The weighted means of the parts' pixels.
pub struct Merger {
    pub region: Tile,
    means: Vec<[f32; 4]>,
    /// For each pixel, its weight and the samples that it is sure to have.
    tallies: Vec<(f64, u32)>,
    shares: Vec<Share>,
}

impl Merger {
    /// Over the least rectangle that holds the parts, of which there is at least one.
    pub fn new(parts: &[Part]) -> Self {
        let region = parts.iter().map(|part| part.region).reduce(Tile::union).expect("a part");
        let pixels = region.pixels() as usize;
        let (means, tallies) = (vec![[0.0; 4]; pixels], vec![(0.0, 0); pixels]);
        Self { region, means, tallies, shares: Vec::new() }
    }

    pub fn add(&mut self, path: &Path, part: &Part) -> Result<(), String> {
        let picture = files::read_picture(path).map_err(|cause| cause.to_string())?;
        if picture.size != part.region.size {
            return Err("its size is not the one in its record".into());
        }
        for share in &part.shares {
            for place in share.tile.places() {
                let at = self.region.index_of(place);
                let (weight, spp) = &mut self.tallies[at];
                (*weight, *spp) = (*weight + share.weight, spp.saturating_add(share.spp));
                // A running mean, so that a pixel which only one part has is copied exactly.
                let step = (share.weight / *weight) as f32;
                let pixel = picture.pixels[part.region.index_of(place)];
                for (mean, value) in self.means[at].iter_mut().zip(pixel) {
                    *mean += step * (value - *mean);
                }
            }
        }
        self.shares.extend(&part.shares);
        Ok(())
    }

    /// The first pixel that no part has samples of.
    pub fn gap(&self) -> Option<[u32; 2]> {
        self.region.places().zip(&self.tallies).find(|(_, tally)| tally.1 == 0).map(|(at, _)| at)
    }

    pub fn progress(&self) -> Progress {
        let samples = self.tallies.iter().map(|tally| tally.0).sum::<f64>().round() as u64;
        Progress { spp: self.tallies.iter().map(|tally| tally.1).min().unwrap_or(0), samples }
    }

    /// An EXR gets a record of its own, so that it can be merged in its turn.
    pub fn write(
        self,
        path: &Path,
        parts: &[Part],
        (exposure, tone_map): (f32, ToneMap),
    ) -> std::io::Result<Option<Kept>> {
        let (progress, curve) = (self.progress(), parts.iter().find_map(|part| part.curve));
        let picture = Picture { size: self.region.size, pixels: self.means };
        let own = parts.iter().find_map(|part| part.exposure);
        if !FileKind::of(path)?.is_linear() {
            if tone_map == ToneMap::FalseColor {
                return Err(std::io::Error::other(
                    "false colour is made by `render`, not by `merge`",
                ));
            }
            let exposure = exposure + own.unwrap_or(0.0);
            let curve = film::Curve::of(tone_map, curve.unwrap_or(DisplayCurve::Linear));
            let shown: RgbaImage = film::develop_on_host(&picture, (exposure.exp2(), curve));
            return files::write_display(path, &shown).map(|()| None);
        }
        let oldest = parts.iter().find(|part| part.identity.release != RELEASE);
        let mut identity = oldest.unwrap_or(&parts[0]).identity.clone();
        if self.region != parts[0].whole {
            identity.settings.set("region", [self.region.origin, self.region.size].concat());
        }
        let mut manifest = Manifest::new(&identity, progress.spp, progress, &[]);
        (manifest.shares, manifest.curve, manifest.exposure) = (self.shares, curve, own);
        let mut destination = Destination::claim(path, false)?;
        destination
            .save(progress, || files::write_linear(path, &picture, manifest.attributes(&[])))?;
        Ok(destination.kept)
    }
}
