//! The container, the JSON and the buffers, and where in the file each part is.

use std::borrow::Cow;
use std::collections::HashMap;
use std::fmt::Display;

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;
use gltf_json::validation::Checked;
use gltf_json::{Index, Root};
use serde_json::Value;
use serde_json::value::RawValue;

use crate::limits;
use crate::scene::Location;
use crate::source::{Diagnostic, Loader, Result, Source};

pub const GLB_MAGIC: &[u8] = b"glTF";

/// The extensions that are read, or that do not bear on the picture.
pub fn is_known(extension: &str) -> bool {
    let material = extension.strip_prefix("KHR_materials_").unwrap_or_default();
    matches!(material, "transmission" | "ior" | "specular" | "emissive_strength")
        || matches!(material, "unlit" | "volume" | "pbrSpecularGlossiness" | "variants")
        || matches!(material, "clearcoat" | "sheen" | "anisotropy" | "iridescence")
        || matches!(extension, "KHR_lights_punctual" | "KHR_texture_transform")
        || matches!(extension, "KHR_mesh_quantization" | "EXT_mesh_gpu_instancing")
        || matches!(extension, "KHR_xmp" | "KHR_xmp_json_ld" | "KHR_animation_pointer")
}

/// One item of one of the file's lists, such as `("materials", 3)`.
pub type Part = (&'static str, usize);

pub struct Document<'a> {
    pub source: &'a Source,
    pub root: Root,
    /// The text of each item of each list at the top. `asset` counts as a list of one.
    lists: HashMap<String, Vec<&'a RawValue>>,
    /// The address in memory of each line's end. Empty for a `.glb`, whose lines nobody sees.
    line_ends: Vec<usize>,
    buffers: Vec<Cow<'a, [u8]>>,
}

/// The JSON chunk and the binary one.
fn chunks(bytes: &[u8]) -> Result<(&[u8], &[u8]), String> {
    let word = |at: usize| Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?) as usize);
    let cut = || "the file is cut short".to_owned();
    match word(4).ok_or_else(cut)? {
        2 => {}
        version => return Err(format!("this is glTF {version}, and only 2 is read")),
    }
    let chunk = |at: usize, kind: &[u8]| {
        let body = bytes.get(at + 8..)?.get(..word(at)?)?;
        (&bytes[at + 4..at + 8] == kind).then_some(body)
    };
    let json = chunk(12, b"JSON").ok_or("the JSON chunk is missing or cut short")?;
    let rest = (20 + json.len()).next_multiple_of(4);
    let binary = match bytes.get(rest + 4..rest + 8) {
        Some(b"BIN\0") => chunk(rest, b"BIN\0").ok_or_else(cut)?,
        _ => &[],
    };
    Ok((json, binary))
}

/// What a URI holds or names. Nothing is fetched from a network.
pub enum Resource {
    Data(Vec<u8>),
    File(String),
}

pub fn resource(uri: &str) -> Result<Resource, String> {
    if let Some(data) = uri.strip_prefix("data:") {
        let (_, code) = data.split_once(";base64,").ok_or("its data URI is not in base64")?;
        let bytes = STANDARD_NO_PAD.decode(code.trim_end_matches('='));
        return bytes.map(Resource::Data).map_err(|cause| format!("its base64 is broken: {cause}"));
    }
    let (mut name, mut rest) = (Vec::new(), uri.as_bytes());
    while let Some((&byte, after)) = rest.split_first() {
        let digits = after.get(..2).and_then(|pair| str::from_utf8(pair).ok());
        let escaped = digits.filter(|_| byte == b'%').and_then(|d| u8::from_str_radix(d, 16).ok());
        name.push(escaped.unwrap_or(byte));
        rest = &after[if escaped.is_some() { 2 } else { 0 }..];
    }
    Ok(Resource::File(String::from_utf8_lossy(&name).into_owned()))
}

/// The value of an enumeration, unless the file's is not a legal one.
pub fn legal<T>(checked: Checked<T>) -> Option<T> {
    match checked {
        Checked::Valid(value) => Some(value),
        Checked::Invalid => None,
    }
}

impl<'a> Document<'a> {
    pub fn open(loader: &mut Loader, source: &'a Source) -> Result<Self> {
        let whole = |cause: &dyn Display| Diagnostic::about(&source.path, cause);
        let is_glb = source.bytes.starts_with(GLB_MAGIC);
        let (json, binary) = match is_glb {
            true => chunks(&source.bytes).map_err(|cause| whole(&cause))?,
            false => (&source.bytes[..], &[][..]),
        };
        // Tidying would turn a curly quote in a name into the name's end, so it comes second.
        let exact = str::from_utf8(json).map(|text| text.trim_end_matches('\0'));
        let text = match exact {
            Ok(text) if is_glb => text,
            Err(cause) if is_glb => return Err(whole(&format!("the JSON chunk has {cause}"))),
            Ok(text) if !text.contains('\r') && serde_json::from_str::<&RawValue>(text).is_ok() => {
                text
            }
            _ if serde_json::from_str::<&RawValue>(source.text()).is_ok() => source.text(),
            exact => exact.ok().filter(|text| text.starts_with('{')).unwrap_or(source.text()),
        };
        let values = text.bytes().filter(|byte| matches!(byte, b',' | b'[' | b'{')).count();
        limits::ELEMENTS.check(values).map_err(|limit| whole(&limit))?;
        let misread = |error: serde_json::Error| {
            let message = error.to_string();
            let message = message.split(" at line ").next().unwrap_or_default();
            if is_glb { whole(&message) } else { source.on_line(error.line() as u32, message) }
        };
        let top: HashMap<String, &RawValue> = serde_json::from_str(text).map_err(misread)?;
        let items =
            |all: &'a RawValue| serde_json::from_str(all.get()).unwrap_or_else(|_| vec![all]);
        let lists = top.into_iter().map(|(name, all)| (name, items(all))).collect();
        let ends = text.match_indices('\n').map(|(_, end)| end.as_ptr().addr()).chain([usize::MAX]);
        let line_ends = if is_glb { Vec::new() } else { ends.collect() };
        let mut document =
            Self { source, root: Root::default(), lists, line_ends, buffers: Vec::new() };
        document.check_support()?;
        document.root = serde_json::from_str(text).map_err(misread)?;
        for index in 0..document.root.buffers.len() {
            let bytes = document.buffer(loader, index, binary);
            document
                .buffers
                .push(bytes.map_err(|cause| document.about(("buffers", index), cause))?);
        }
        // Vertices take more room in the scene than in a buffer, but only so much more.
        loader.work.note_new_words(document.buffers.iter().map(|buffer| buffer.len() / 32).sum());
        loader.work.release_surplus();
        Ok(document)
    }

    /// Comes before the typed reading, which another version or an extension can upset.
    fn check_support(&self) -> Result<()> {
        let asset = self.json(("asset", 0));
        if let Some(version) = asset.get("version").map(Value::to_string)
            && !version.trim_matches('"').starts_with('2')
        {
            return Err(self.about(("asset", 0), format!("this is glTF {version}; only 2 is read")));
        }
        let required = (0..).map(|index| (index, self.json(("extensionsRequired", index))));
        let mut names = required.map_while(|(i, name)| Some((i, name.as_str()?.to_owned())));
        names.find(|(_, name)| !is_known(name)).map_or(Ok(()), |(index, name)| {
            let message = format!("the file requires the extension {name}, which is not supported");
            Err(self.about(("extensionsRequired", index), message))
        })
    }

    fn buffer(
        &self,
        loader: &mut Loader,
        index: usize,
        binary: &'a [u8],
    ) -> Result<Cow<'a, [u8]>, String> {
        let Some(uri) = &self.root.buffers[index].uri else { return Ok(Cow::Borrowed(binary)) };
        Ok(Cow::Owned(match resource(uri)? {
            Resource::Data(bytes) => bytes,
            Resource::File(name) => {
                loader.open(&name, self.source, 0).map_err(|e| e.message)?.bytes
            }
        }))
    }

    /// A part as it is written, for what `gltf-json` passes over. `Null` if it is not there.
    pub fn json(&self, (list, index): Part) -> Value {
        let text = self.lists.get(list).and_then(|items| items.get(index));
        text.and_then(|text| serde_json::from_str(text.get()).ok()).unwrap_or_default()
    }

    pub fn location(&self, (list, index): Part) -> Location {
        let text = self.lists.get(list).and_then(|items| items.get(index));
        let text = text.filter(|_| !self.line_ends.is_empty());
        let before = |text: &&RawValue| {
            self.line_ends.partition_point(|&end| end < text.get().as_ptr().addr()) as u32
        };
        Location { file: self.source.file, line: text.map_or(0, |text| before(text) + 1) }
    }

    pub fn about(&self, part: Part, message: impl Display) -> Diagnostic {
        let message = match part {
            _ if message.to_string().starts_with(limits::OVER) => message.to_string(),
            ("asset" | "extensionsRequired" | "extensionsUsed", _) => message.to_string(),
            (list, index) => format!("{list}[{index}]: {message}"),
        };
        match self.location(part).line {
            0 => Diagnostic::about(&self.source.path, message),
            line => self.source.on_line(line, message),
        }
    }

    /// The item of `list` that `from` refers to.
    pub fn item<'b, T>(&self, list: &'b [T], index: Index<T>, from: Part) -> Result<&'b T> {
        list.get(index.value()).ok_or_else(|| {
            let noun = std::any::type_name::<T>().rsplit(':').next().unwrap_or_default();
            let (noun, count) = (noun.to_lowercase(), list.len());
            self.about(from, format!("it refers to {noun} {index}, but there are only {count}"))
        })
    }

    /// A buffer view's bytes, and its stride if it has one.
    pub fn view(
        &self,
        index: Index<gltf_json::buffer::View>,
        from: Part,
    ) -> Result<(&[u8], Option<usize>)> {
        let (view, part) =
            (self.item(&self.root.buffer_views, index, from)?, ("bufferViews", index.value()));
        self.item(&self.root.buffers, view.buffer, part)?;
        let buffer = &self.buffers[view.buffer.value()];
        let [start, length] = [view.byte_offset.unwrap_or_default(), view.byte_length]
            .map(|size| usize::try_from(size.0).unwrap_or(usize::MAX));
        let bytes = buffer.get(start..).and_then(|rest| rest.get(..length)).ok_or_else(|| {
            self.about(part, format!("it ends past the {} bytes of its buffer", buffer.len()))
        })?;
        Ok((bytes, view.byte_stride.map(|stride| stride.0).filter(|&stride| stride > 0)))
    }
}
