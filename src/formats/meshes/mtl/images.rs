//! The images that a map's options make out of a file's.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use glam::U8Vec4;

use super::map::{Map, Tone};
use crate::limits::{self, Exceeded};
use crate::scene::{Cutout, Image, ImageId, ImageMap, color};
use crate::source::Loader;

const ALPHA: usize = 3;
const LUMINANCE: usize = 4;

/// Each is made, and searched for holes, once.
#[derive(Default)]
pub struct Images {
    made: HashMap<(ImageId, [u32; 2], Option<usize>), ImageId>,
    cutouts: HashMap<ImageId, Option<Cutout>>,
}

impl Images {
    pub fn color(&mut self, loader: &mut Loader, map: Map) -> Result<ImageMap, Exceeded> {
        self.toned(loader, map.placed, Tone { channel: None, ..map.tone })
    }

    pub fn height(&mut self, loader: &mut Loader, map: Map) -> Result<ImageMap, Exceeded> {
        self.toned(loader, map.placed, map.tone)
    }

    /// `map_d` reads an image's alpha if it has any, and else its luminance.
    pub fn opacity(&mut self, loader: &mut Loader, map: Map) -> Result<Option<Cutout>, Exceeded> {
        let own = self.alpha(loader, map.placed);
        let channel = map.tone.channel.unwrap_or(if own.is_some() { ALPHA } else { LUMINANCE });
        if channel == ALPHA && (Tone { channel: None, ..map.tone }) == Tone::PLAIN {
            return Ok(own);
        }
        let mask = self.toned(loader, map.placed, Tone { channel: Some(channel), ..map.tone })?;
        Ok(self.alpha(loader, mask))
    }

    /// The holes that a map's own alpha cuts.
    pub fn alpha(&mut self, loader: &Loader, map: ImageMap) -> Option<Cutout> {
        let found = self.cutouts.entry(map.image);
        found
            .or_insert_with(|| Cutout::of(map, &loader.images[map.image]))
            .map(|c| Cutout { map, ..c })
    }

    /// With a channel, the result has its value in all four.
    fn toned(
        &mut self,
        loader: &mut Loader,
        map: ImageMap,
        tone: Tone,
    ) -> Result<ImageMap, Exceeded> {
        if tone == Tone::PLAIN {
            return Ok(map);
        }
        let key = (map.image, [tone.base, tone.gain].map(f32::to_bits), tone.channel);
        if let Entry::Vacant(slot) = self.made.entry(key) {
            let Image { name, size, texels } = &*loader.images[map.image];
            let held: usize = loader.images.iter().map(|image| image.texels.len()).sum();
            limits::TEXELS.check(held + texels.len())?;
            let texels = texels.iter().map(|&texel| apply(tone, texel)).collect();
            let image = Image { name: name.clone(), size: *size, texels };
            slot.insert(loader.add_image(image));
        }
        Ok(ImageMap { image: self.made[&key], ..map })
    }
}

fn apply(tone: Tone, texel: [u8; 4]) -> [u8; 4] {
    let values = U8Vec4::from_array(texel).as_vec4();
    let toned = |value: f32| (255.0 * tone.base + tone.gain * value).round() as u8;
    match tone.channel {
        None => [toned(values.x), toned(values.y), toned(values.z), texel[ALPHA]],
        Some(LUMINANCE) => [toned(values.truncate().dot(color::LUMINANCE)); 4],
        Some(channel) => [toned(values[channel]); 4],
    }
}
