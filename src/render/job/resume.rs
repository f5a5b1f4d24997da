//! What an EXR's header holds so that its render can go on.
//!
//! The attribute `scenelens` is a [`Manifest`] as JSON. `scenelensState0` and so on are the tiles'
//! checkpoints. Those have the type `preview`, a run of four-byte pixels, because every EXR
//! library knows it and none prints it, and the picture keeps its four ordinary channels.

use std::collections::HashMap;
use std::path::Path;

use exr::meta::MetaData;
use exr::meta::attribute::{AttributeValue, Preview, Text};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::merge::Share;
use super::{Identity, Overrides};
use crate::render::{Checkpoint, Progress};
use crate::scene::DisplayCurve;

pub type Attributes = HashMap<Text, AttributeValue>;

const RECORD: &str = "scenelens";
/// Version 1 lacks `curve` and `shares`. Versions 1 and 2 name no release, and their settings are
/// a list of flags.
const VERSION: u32 = 3;

#[derive(Debug, Serialize, Deserialize)]
pub struct Manifest {
    version: u32,
    spp: u32,
    samples: u64,
    /// The samples a pixel that were asked for.
    pub goal: u32,
    #[serde(flatten)]
    pub identity: Identity,
    /// `spp` and `samples` of each tile.
    tiles: Vec<(u32, u64)>,
    /// Of each tile's checkpoint, if it has one.
    checksums: Vec<Option<u32>>,
    /// How the scene's format shows a picture.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub curve: Option<DisplayCurve>,
    /// The scene's own, in stops.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub exposure: Option<f32>,
    /// What a merged picture was made of. It has no tiles.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub shares: Vec<Share>,
}

impl Manifest {
    pub fn new(identity: &Identity, goal: u32, total: Progress, tiles: &[Progress]) -> Self {
        Self {
            version: VERSION,
            spp: total.spp,
            samples: total.samples,
            goal,
            identity: identity.clone(),
            tiles: tiles.iter().map(|tile| (tile.spp, tile.samples)).collect(),
            checksums: Vec::new(),
            curve: None,
            exposure: None,
            shares: Vec::new(),
        }
    }

    /// With the header's other attributes, or the reason why the file has none.
    pub fn read(path: &Path) -> Result<(Self, Attributes), String> {
        let (mut json, attributes) = read_record(path)?;
        match json["version"].as_u64() {
            Some(1 | 2) => upgrade(&mut json).ok_or_else(damaged)?,
            Some(version) if version == u64::from(VERSION) => {}
            _ => {
                let version = &json["version"];
                return Err(format!("its record has version {version}, and this is {VERSION}"));
            }
        }
        Ok((serde_json::from_value(json).map_err(|_| damaged())?, attributes))
    }

    /// How far the render in a file has come, whatever the version of its record.
    pub fn progress_of(path: &Path) -> Option<Progress> {
        let json = read_record(path).ok()?.0;
        let spp = json["spp"].as_u64()?.try_into().ok()?;
        Some(Progress { spp, samples: json["samples"].as_u64()? })
    }

    pub fn reached(&self) -> Vec<Progress> {
        self.tiles.iter().map(|&(spp, samples)| Progress { spp, samples }).collect()
    }

    pub fn attributes(mut self, states: &[Option<Checkpoint>]) -> Attributes {
        let mut attributes = Attributes::new();
        for (index, state) in states.iter().cloned().enumerate() {
            self.checksums.push(state.map(|Checkpoint { mut words }| {
                words.iter_mut().for_each(|word| *word = word.to_le());
                let pixel_data = bytemuck::cast_slice(&words).to_vec();
                let preview = Preview { size: (words.len(), 1).into(), pixel_data };
                attributes.insert(state_name(index), AttributeValue::Preview(preview));
                crc32fast::hash(bytemuck::cast_slice(&words))
            }));
        }
        let json = serde_json::to_vec(&self).expect("a record is plain data");
        attributes.insert(RECORD.into(), AttributeValue::Text(Text::from_slice_unchecked(&json)));
        attributes
    }
}

/// The record as it is stored, and the header's other attributes.
fn read_record(path: &Path) -> Result<(Value, Attributes), String> {
    let file = super::files::open(path).map_err(|cause| cause.to_string())?;
    let meta = MetaData::read_from_buffered(file, false)
        .map_err(|cause| format!("it is not a whole EXR file ({cause})"))?;
    let header = meta.headers.into_iter().next();
    let mut attributes = header.map(|header| header.own_attributes.other).unwrap_or_default();
    let Some(AttributeValue::Text(json)) = attributes.remove(&Text::from(RECORD)) else {
        return Err("it holds no record of a `scenelens render`".into());
    };
    Ok((serde_json::from_slice(json.as_slice()).map_err(|_| damaged())?, attributes))
}

/// Gives a record of version 1 or 2 the fields of today's.
fn upgrade(record: &mut Value) -> Option<()> {
    let flags = Vec::<String>::deserialize(&record["settings"]).ok()?;
    record["settings"] = serde_json::json!(Overrides::from_flags(&flags)?.without_paths());
    record["release"] = "0.1.0".into();
    Some(())
}

/// The files that the render at `path` lacked, if it is an EXR of ours.
pub fn lacking_in(path: &Path) -> Vec<String> {
    Manifest::read(path).map(|(record, _)| record.identity.lacking).unwrap_or_default()
}

pub fn damaged() -> String {
    "its record is damaged".to_owned()
}

fn state_name(index: usize) -> Text {
    format!("{RECORD}State{index}").as_str().into()
}

/// The record and the checkpoints of a render of `identity` in `tiles` tiles, or the reason why
/// the file holds none.
pub fn read(
    path: &Path,
    identity: Option<&Identity>,
    tiles: usize,
) -> Result<(Manifest, Vec<Option<Checkpoint>>), String> {
    let (record, mut attributes) = Manifest::read(path)?;
    if !record.shares.is_empty() {
        return Err("it was merged from parts; resume those, or merge it with a new one".into());
    }
    if let Some(conflict) = identity.and_then(|identity| identity.conflict(&record.identity)) {
        return Err(conflict);
    }
    if record.tiles.len() != tiles || record.checksums.len() != tiles {
        return Err("it was rendered in other tiles".into());
    }
    let states = record.checksums.iter().enumerate().map(|(index, checksum)| {
        let state = attributes.remove(&state_name(index));
        checksum.map(|checksum| checkpoint(state, checksum).ok_or_else(damaged)).transpose()
    });
    let states = states.collect::<Result<_, _>>()?;
    Ok((record, states))
}

fn checkpoint(attribute: Option<AttributeValue>, checksum: u32) -> Option<Checkpoint> {
    let AttributeValue::Preview(preview) = attribute? else { return None };
    let bytes: &[u8] = bytemuck::cast_slice(&preview.pixel_data);
    let words = bytes.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word));
    (crc32fast::hash(bytes) == checksum).then(|| Checkpoint { words: words.collect() })
}
