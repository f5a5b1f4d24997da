//! A scene and its view, packed into the fragment of an address, which no server is sent.
//!
//! A fragment is its version, a dot, and then base64url, unpadded, of raw DEFLATE of: a line of
//! JSON, which is a [`Header`], and the files' bytes in the header's order. Version 2 adds the
//! header's `aliases`. A link that needs none is written as version 1, which older sites open too.

mod gather;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use flate2::Compression;
use flate2::read::DeflateDecoder;
use flate2::write::DeflateEncoder;
use serde::{Deserialize, Serialize};

pub use self::gather::{Contents, portable};
use super::load::Held;
use crate::limits::{LINK_BYTES, LINK_LENGTH};
use crate::source::bundled;
use crate::source::files::{Alias, normalized};

/// Each missing file is looked for in every library, so a link may not have countless ones.
const MOST_LIBRARIES: usize = 64;

/// An opened link.
#[derive(Debug, PartialEq)]
pub struct Link {
    pub scene: PathBuf,
    pub flags: String,
    pub held: Held,
    /// The folders that take the place of any `--library` in the flags.
    pub libraries: Vec<PathBuf>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
struct Header {
    scene: String,
    /// The command line's flags, quoted as for a POSIX shell.
    flags: String,
    /// Each file's name and its length in bytes.
    files: Vec<(String, usize)>,
    /// For each file that is not where the scene's text says: the index of the file that names it,
    /// the CRC-32 of the name that is used there, and its own index.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    aliases: Vec<(usize, u32, usize)>,
}

/// The fragment, without its `#`.
fn pack(header: &Header, body: &[u8]) -> Result<String, String> {
    let json = serde_json::to_vec(header).map_err(|cause| cause.to_string())?;
    let whole = [&json, &b"\n"[..], body].concat();
    LINK_BYTES.check(whole.len()).map_err(too_large)?;
    let mut packer = DeflateEncoder::new(Vec::new(), Compression::best());
    let packed = packer.write_all(&whole).and_then(|()| packer.finish());
    let text = URL_SAFE_NO_PAD.encode(packed.map_err(|cause| cause.to_string())?);
    LINK_LENGTH.check(text.len()).map_err(too_large)?;
    Ok(format!("v{}.{text}", if header.aliases.is_empty() { 1 } else { 2 }))
}

const DAMAGED: &str = "it is damaged, or was cut short on its way";

#[cfg_attr(not(any(test, target_family = "wasm")), expect(dead_code, reason = "pages open links"))]
pub fn unpack(fragment: &str) -> Result<Link, String> {
    let (version, text) = fragment.split_once('.').ok_or(DAMAGED)?;
    if !["v1", "v2"].contains(&version) {
        return Err("it was made by a newer version of scenelens".to_owned());
    }
    LINK_LENGTH.check(text.len()).map_err(too_large)?;
    let packed = URL_SAFE_NO_PAD.decode(text).map_err(|_| DAMAGED)?;
    let mut whole = Vec::new();
    let mut unpacker = DeflateDecoder::new(&packed[..]).take(LINK_BYTES.most + 1);
    unpacker.read_to_end(&mut whole).map_err(|_| DAMAGED)?;
    LINK_BYTES.check(whole.len()).map_err(too_large)?;

    let end = whole.iter().position(|&byte| byte == b'\n').ok_or(DAMAGED)?;
    let header = serde_json::from_slice(&whole[..end]).map_err(|_| DAMAGED)?;
    Ok(open(header, &whole[end + 1..]).ok_or(DAMAGED)?)
}

/// Gives the files a folder of their own, which is named after their content.
fn open(Header { scene, flags, files, aliases }: Header, mut body: &[u8]) -> Option<Link> {
    let folder = PathBuf::from(format!("/link/{:08x}", crc32fast::hash(body)));
    let place = |name: &str| match Path::new(name) {
        name if bundled::holds(name) => name.to_owned(),
        _ => folder.join(normalized(Path::new(name.trim_start_matches('/')))),
    };
    let file =
        |(name, length): &(String, usize)| Some((place(name), body.split_off(..*length)?.into()));
    let files = files.iter().map(file).collect::<Option<Vec<(PathBuf, _)>>>()?;
    let alias = |&(from, name, to): &(usize, u32, usize)| {
        Some(Alias { from: files.get(from)?.0.clone(), name, to: files.get(to)?.0.clone() })
    };
    let aliases = aliases.iter().map(alias).collect::<Option<_>>()?;

    // Links of release 0.1 hold the files of libraries, but not where the receiver would look for
    // them: `--library` names the sender's folders, and an installed POV-Ray's are not named at all.
    let names_libraries = flags.split(' ').any(|word| word == "--library");
    let is_povrays = |path: &Path| {
        path.ends_with("include") && path.to_string_lossy().to_lowercase().contains("pov")
    };
    let folders = files.iter().flat_map(|(path, _)| path.ancestors().skip(1));
    let folders = folders.filter(|path| path.starts_with(&folder));
    let libraries = BTreeSet::from_iter(folders.filter(|path| names_libraries || is_povrays(path)));
    let libraries = libraries.into_iter().take(MOST_LIBRARIES).map(Path::to_owned).collect();
    Some(Link { scene: place(&scene), flags, held: Held { files, aliases }, libraries })
}

fn too_large(limit: crate::limits::Exceeded) -> String {
    format!("it is {limit}")
}
