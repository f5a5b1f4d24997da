//! `text`: the outlines of a font's glyphs, extruded.

use std::collections::HashMap;
use std::rc::Rc;

use epaint_default_fonts::UBUNTU_LIGHT;
use glam::{DAffine3, DVec3};
use ttf_parser::{Face, GlyphId};

use super::facets::Facets;
use super::object::{Form, Object};
use crate::formats::outlines::{Fill, Outline};
use crate::formats::pov::reader::Reader;
use crate::source::Result;

/// The straight pieces that stand for one curve of a glyph.
const PIECES: usize = 4;

#[derive(Default)]
pub struct Fonts {
    files: HashMap<Rc<str>, Rc<[u8]>>,
    /// From z = 0 to 1, in ems.
    glyphs: HashMap<(Rc<str>, u16), Rc<Facets>>,
}

fn glyph_of(face: &Face, letter: char) -> GlyphId {
    let mut tables = face.tables().cmap.into_iter().flat_map(|cmap| cmap.subtables);
    let in_any = || {
        tables.find_map(|table| {
            table.glyph_index(letter.into()).or(table.glyph_index(0xf000 + u32::from(letter)))
        })
    };
    face.glyph_index(letter).or_else(in_any).unwrap_or_default()
}

impl Reader<'_> {
    fn font(&mut self, name: &Rc<str>) -> Result<Rc<[u8]>> {
        if let Some(known) = self.shapes.fonts.files.get(name) {
            return Ok(known.clone());
        }
        let file = self.find(name)?.map(|path| self.read_file(&path)).transpose()?;
        let bytes: Rc<[u8]> = match file.filter(|file| Face::parse(&file.bytes, 0).is_ok()) {
            Some(file) => file.bytes.into(),
            None => {
                self.warn(format!(
                    "the font `{name}` is missing or broken; a built-in one is used"
                ));
                self.loader.lack(name);
                UBUNTU_LIGHT.into()
            }
        };
        self.allocate(bytes.len())?;
        self.shapes.fonts.files.insert(name.clone(), bytes.clone());
        Ok(bytes)
    }

    pub(super) fn text(&mut self) -> Result<Form> {
        let name = match self.one_of(&["ttf", "internal"])? {
            Some("internal") => ["timrom.ttf", "timrom.ttf", "cyrvetic.ttf", "crystal.ttf"]
                [(self.float()? as usize).min(3)]
            .into(),
            _ => self.name_with(Some("ttf"))?,
        };
        let bytes = self.font(&name)?;
        self.comma()?;
        let text = self.string()?;
        self.comma()?;
        let ([thickness], offset) = (self.floats()?, self.vector()?);
        let face = Face::parse(&bytes, 0).map_err(|cause| self.error(cause))?;
        let em = f64::from(face.units_per_em());
        let (mut letters, mut pen, mut last) = (Vec::new(), DVec3::ZERO, None);
        for glyph in text.chars().map(|letter| glyph_of(&face, letter)) {
            self.allocate(Object::BYTES * 3 / 2)?;
            self.spend(16)?;
            let tables = face.tables().kern.into_iter().flat_map(|kern| kern.subtables);
            let kerning = tables
                .filter(|table| table.horizontal)
                .find_map(|table| table.glyphs_kerning(last?, glyph));
            // The first glyph starts at the origin, without its bearing.
            let shift = if last.is_none() {
                face.glyph_hor_side_bearing(glyph).map(i16::wrapping_neg)
            } else {
                kerning
            };
            pen.x += f64::from(shift.unwrap_or(0)) / em;
            let key = (name.clone(), glyph.0);
            if !self.shapes.fonts.glyphs.contains_key(&key) {
                let mut outline = Outline::new(em, PIECES);
                face.outline_glyph(glyph, &mut outline);
                let facets = self.facets(outline.extrude(Fill::EvenOdd))?;
                self.spend(20 * facets.triangles() as u64)?;
                self.shapes.fonts.glyphs.insert(key.clone(), facets);
            }
            let mut letter =
                Object::new(Form::Facets(self.shapes.fonts.glyphs[&key].clone()), self.machine.at);
            let depth = DVec3::new(1.0, 1.0, if thickness == 0.0 { 1e-4 } else { thickness });
            letter.transform(&(DAffine3::from_translation(pen) * DAffine3::from_scale(depth)));
            letters.push(letter);
            pen += offset + DVec3::X * f64::from(face.glyph_hor_advance(glyph).unwrap_or(0)) / em;
            last = Some(glyph);
        }
        Ok(Form::Union(letters))
    }
}
