//! Participating media, their phase functions, and `.vol` grids.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{DAffine3, DVec3, UVec3, Vec3};

use super::Reader;
use super::document::Plugin;
use super::spectra::Quantity;
use crate::limits;
use crate::scene::{Density, DensityGrid, Medium, Phase};
use crate::source::Result;

/// The grids that have been read, by their files.
pub type GridCache = HashMap<u32, Grid>;

#[derive(Clone)]
pub struct Grid {
    /// The mean of the file's channels.
    densities: Arc<DensityGrid>,
    /// The mean of each channel.
    mean: Vec3,
    /// Takes the unit cube to the box that the file's header gives.
    to_box: DAffine3,
}

impl Reader<'_> {
    pub fn medium(&mut self, medium: Option<Plugin>) -> Result<Option<Medium>> {
        let Some(medium) = medium else { return Ok(None) };
        if let Some(known) = self.media.get(&medium.id) {
            return Ok(known.clone());
        }
        let read = if medium.tag() != "medium"
            || !["homogeneous", "heterogeneous"].contains(&medium.kind())
        {
            self.unsupported(medium, "it is left out");
            None
        } else if self.is_volumetric {
            Some(self.coefficients(medium)?)
        } else {
            self.warn(
                medium.place(),
                "media are left out, as in Mitsuba, unless the integrator is `volpath`",
            );
            None
        };
        Ok(self.media.entry(medium.id).or_insert(read).clone())
    }

    fn coefficients(&mut self, medium: Plugin) -> Result<Medium> {
        medium.ignore("sample_emitters has_spectral_extinction method strategy");
        let (mut extinction, density) =
            self.volume(medium, if medium.has("density") { "density" } else { "sigma_t" }, 1.0)?;
        let (mut albedo, variation) = self.volume(medium, "albedo", 0.75)?;
        if variation != Density::Even {
            self.warn(medium.place(), "`albedo` cannot vary in a medium, so it is its grid's mean");
            albedo = self.grid_of(medium, "albedo")?.map_or(albedo, |grid| grid.mean);
        }
        // Version 0.6 can give the scattering and the absorption apart.
        if medium.has("sigma_s") || medium.has("sigma_a") {
            let scattering = self.volume(medium, "sigma_s", 0.0)?.0;
            extinction = scattering + self.volume(medium, "sigma_a", 0.0)?.0;
            albedo = scattering / extinction.max(Vec3::splat(f32::MIN_POSITIVE));
        }
        let extinction =
            (extinction * medium.float("scale", 1.0)?).clamp(Vec3::ZERO, Vec3::splat(1e12));
        let phase = match medium.child("phase") {
            Some(phase) => self.phase(phase)?,
            None => Phase::HenyeyGreenstein(0.0),
        };
        Ok(Medium {
            phase,
            density,
            ..Medium::even(extinction, albedo.clamp(Vec3::ZERO, Vec3::ONE))
        })
    }

    fn phase(&mut self, phase: Plugin) -> Result<Phase> {
        match phase.kind() {
            "hg" => {
                return Ok(Phase::HenyeyGreenstein(phase.float("g", 0.8)?.clamp(-0.999, 0.999)));
            }
            "rayleigh" => return Ok(Phase::Rayleigh),
            "isotropic" => {}
            _ => self.unsupported(phase, "light scatters evenly"),
        }
        Ok(Phase::HenyeyGreenstein(0.0))
    }

    /// A property of a medium, as a colour times a density.
    fn volume(&mut self, medium: Plugin, name: &str, default: f32) -> Result<(Vec3, Density)> {
        let Some(volume) = medium.plugin(name).filter(|volume| volume.kind() == "gridvolume")
        else {
            return Ok((
                self.constant(medium, name, Vec3::splat(default), Quantity::Coefficient)?,
                Density::Even,
            ));
        };
        volume.ignore("accel raw max_value");
        let mut to_world = volume.transform("to_world")?;
        let uses_box = volume.flag("use_grid_bbox", self.document.is_old)?;
        let Some(grid) = self.grid_of(medium, name)? else {
            return Ok((Vec3::ZERO, Density::Even));
        };
        if uses_box {
            to_world *= grid.to_box;
        }
        if !to_world.inverse().is_finite() {
            return Err(volume.error("this grid is flat, or its transform is not finite"));
        }
        let tint = grid.mean / (grid.mean.element_sum() / 3.0).max(f32::MIN_POSITIVE);
        Ok((tint, Density::Grid { grid: grid.densities, to_world }))
    }

    fn grid_of(&mut self, medium: Plugin, name: &str) -> Result<Option<Grid>> {
        let Some(volume) = medium.plugin(name) else { return Ok(None) };
        let Some(file) = self.file(volume)? else { return Ok(None) };
        if !self.grids.contains_key(&file) {
            let source = self.loader.reopen(file).map_err(|cause| volume.error(cause))?;
            let (name, held) = (
                volume.filename()?,
                self.grids.values().map(|grid| grid.densities.values.len()).sum(),
            );
            let grid = parse_grid(&source.bytes, held)
                .map_err(|cause| volume.error(format!("cannot read `{name}`: {cause}")))?;
            self.grids.insert(file, grid);
        }
        Ok(Some(self.grids[&file].clone()))
    }
}

/// A `.vol` file is `VOL` and its version, the encoding, three sizes, the channels, a box, and the
/// values. The scene holds `held` cells already.
fn parse_grid(file: &[u8], held: usize) -> Result<Grid, String> {
    let Some(([b'V', b'O', b'L', 3, header @ ..], body)) = file.split_first_chunk::<48>() else {
        return Err("it is not a `.vol` grid of version 3".to_owned());
    };
    let word = |index: usize| header.as_chunks::<4>().0[index];
    let [encoding, x, y, z, channels] =
        [0, 1, 2, 3, 4].map(|index| u32::from_le_bytes(word(index)));
    let corner = |first: usize| {
        DVec3::from([0, 1, 2].map(|axis| f32::from_le_bytes(word(first + axis)).into()))
    };
    let width = match encoding {
        1 => 4,
        3 => 1,
        _ => return Err("its values are neither 32-bit floats nor bytes".to_owned()),
    };
    if ![1, 3].contains(&channels) || x.min(y).min(z) == 0 {
        return Err("it must have some cells, of 1 or 3 channels".to_owned());
    }
    let count = u128::from(x) * u128::from(y) * u128::from(z);
    limits::GRID_CELLS.check(count + held as u128).map_err(|limit| limit.to_string())?;
    let cells = body.chunks_exact(width * channels as usize).take(count as usize);
    if cells.len() < count as usize {
        return Err("it ends before its last cell".to_owned());
    }
    let mut sum = DVec3::ZERO;
    let values = cells.map(|cell| {
        let channel = |index: usize| match cell[index % channels as usize * width..][..width] {
            [a, b, c, d] => {
                Some(f32::from_le_bytes([a, b, c, d])).filter(|v| v.is_finite()).unwrap_or(0.0)
            }
            ref byte => f32::from(byte[0]) / 255.0,
        };
        let color = Vec3::from([0, 1, 2].map(channel)).clamp(Vec3::ZERO, Vec3::splat(1e12));
        sum += color.as_dvec3();
        color.element_sum() / 3.0
    });
    let densities = Arc::new(DensityGrid { size: UVec3::new(x, y, z), values: values.collect() });
    let to_box =
        DAffine3::from_translation(corner(5)) * DAffine3::from_scale(corner(8) - corner(5));
    Ok(Grid { densities, mean: (sum / count as f64).as_vec3(), to_box })
}
