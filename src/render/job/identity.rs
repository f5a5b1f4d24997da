//! What a render is of, so that samples of two pictures are never mixed.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::Overrides;
use crate::output;

/// This program's release. Any release may correct some scene's picture.
pub const RELEASE: &str = env!("CARGO_PKG_VERSION");

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Identity {
    /// The release that made the first of the samples.
    pub release: String,
    /// The name and the CRC-32 of each file that was read.
    pub files: Vec<(String, u32)>,
    pub settings: Overrides,
    /// The CRC-32 of each picture that the scene names but does not show.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub unread: Vec<u32>,
    /// The names of the files that the picture needed, and had to do without.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub lacking: Vec<String>,
}

impl Identity {
    /// Why a render of `self` cannot go on from one of `earlier`. Files may have been renamed.
    pub fn conflict(&self, earlier: &Self) -> Option<String> {
        let (now, then) = (&self.settings, &earlier.settings);
        let [was, is] = [then.differing_from(now), now.differing_from(then)]
            .map(|settings| settings.as_flags(|word| word.into()));
        let settings = match (was.is_empty(), is.is_empty()) {
            (true, true) => {
                return Some(format!("the scene has changed: {}", self.change(earlier)?));
            }
            (false, false) => format!("with `{was}`, not `{is}`"),
            (false, true) => format!("with `{was}`"),
            (true, false) => format!("without `{is}`"),
        };
        Some(format!("the settings have changed: it was rendered {settings}"))
    }

    fn change(&self, earlier: &Self) -> Option<String> {
        // One release may read more of the files that a scene names than another does.
        let within = |a: &Self, b: &Self| a.files.iter().all(|file| b.has_checksum(file.1));
        if self.release != earlier.release && (within(self, earlier) || within(earlier, self)) {
            return None;
        }
        match self.files.iter().zip(&earlier.files).find(|(now, then)| now.1 != then.1) {
            Some(((name, _), _)) => Some(format!("{name} is not as it was")),
            None => (self.files.len() != earlier.files.len()).then(|| "it uses other files".into()),
        }
    }

    fn has_checksum(&self, checksum: u32) -> bool {
        self.files.iter().any(|file| file.1 == checksum) || self.unread.contains(&checksum)
    }

    /// Whether `path` holds what one of the scene's files does.
    pub fn has_file(&self, path: &Path) -> bool {
        output::checksum(path).is_some_and(|checksum| self.has_checksum(checksum))
    }
}
