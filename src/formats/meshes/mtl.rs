//! The material libraries of an OBJ file.

use std::collections::{HashMap, HashSet};

use glam::{Vec2, Vec3};

use super::fields::{Fields, lower};
use super::model::GREY;
use crate::scene::{Builder, ImageId, Material, MaterialId, Texture};
use crate::source::{Loader, Result, Source, parse_number};

#[derive(Default)]
pub struct Library {
    /// The files that have been read.
    opened: HashSet<u32>,
    /// A library was missing, which explains every unknown material.
    incomplete: bool,
    defined: HashMap<String, Material>,
    used: HashMap<String, Option<MaterialId>>,
}

impl Library {
    /// Reads what follows `mtllib`: several names, or one with spaces in it.
    pub fn open(
        &mut self,
        loader: &mut Loader,
        names: &str,
        from: &Source,
        offset: usize,
    ) -> Result<()> {
        let names = names.split(" #").next().unwrap_or(names).trim_end();
        let several = names.split_whitespace().all(|name| lower(name).ends_with(".mtl"));
        let names = if several { names.split_whitespace().collect() } else { vec![names] };
        for name in names.into_iter().map(|name| name.trim_matches('"')) {
            match loader.find_or_warn(name, from, offset)? {
                Some(file) if self.opened.insert(file) => {
                    let source = loader.reopen(file)?;
                    self.read(loader, &source)?;
                }
                Some(_) => {}
                None => self.incomplete = true,
            }
        }
        Ok(())
    }

    /// Adds a material to the scene at its first use. An unknown one gets a warning.
    pub fn find(
        &mut self,
        name: &str,
        scene: &mut Builder,
        loader: &mut Loader,
        from: &Source,
        offset: usize,
    ) -> Option<MaterialId> {
        *self.used.entry(name.to_owned()).or_insert_with(|| {
            let material = self.defined.remove(name);
            if material.is_none() && !self.incomplete {
                loader.warn(from, offset, format!("no library defines the material `{name}`"));
            }
            material.map(|material| scene.material(material))
        })
    }

    fn read(&mut self, loader: &mut Loader, source: &Source) -> Result<()> {
        let mut fields = Fields::new(source);
        let mut current: Option<Entry> = None;
        while let Some(word) = fields.statement() {
            match (&*lower(word), &mut current) {
                ("newmtl", _) => self.define(current.replace(Entry::new(fields.rest()))),
                (keyword, Some(entry)) => entry.statement(keyword, &mut fields, loader)?,
                (_, None) => {}
            }
        }
        self.define(current);
        Ok(())
    }

    fn define(&mut self, entry: Option<Entry>) {
        self.defined.extend(entry.map(Entry::finish).map(|m| (m.name.clone(), m)));
    }
}

/// A material while it is read.
struct Entry {
    material: Material,
    opacity: f32,
    filter: Option<Vec3>,
    /// The number of the illumination model.
    model: f32,
}

impl Entry {
    fn new(name: &str) -> Self {
        let (name, ambient) = (name.to_owned(), Vec3::splat(0.2));
        let material = Material { name, ambient, diffuse: GREY, ..Material::default() };
        Self { material, opacity: 1.0, filter: None, model: 2.0 }
    }

    /// Libraries are full of their exporters' own statements, which are skipped in silence.
    fn statement(&mut self, keyword: &str, fields: &mut Fields, loader: &mut Loader) -> Result<()> {
        let material = &mut self.material;
        if let Some(form @ ("spectral" | "xyz")) = fields.clone().word_on_line() {
            loader.warn(fields.source, fields.start, format!("skipped a colour given as `{form}`"));
            return Ok(());
        }
        match keyword {
            "ka" => material.ambient = color(fields)?,
            "kd" => material.diffuse = color(fields)?,
            "ks" => material.highlight = color(fields)?,
            "ke" => material.emission = color(fields)?,
            "tf" => self.filter = Some(color(fields)?),
            "ns" => material.shininess = amount(fields)?,
            "ni" => material.ior = amount(fields)?.max(1.0),
            "pr" => material.roughness = amount(fields)?.min(1.0),
            "d" => self.opacity = amount(fields)?.min(1.0),
            "tr" if self.opacity == 1.0 => {
                // Some exporters write the opacity here, and nobody means to hide a whole part.
                self.opacity = Some(1.0 - amount(fields)?).filter(|&d| d > 0.0).unwrap_or(1.0);
            }
            "illum" => self.model = amount(fields)?,
            "map_kd" => material.textures.extend(
                map(fields, loader)?.map(|(image, repeat)| Texture::Decal {
                    image,
                    repeat,
                    blend: 1.0,
                }),
            ),
            "bump" | "map_bump" => material.textures.extend(
                map(fields, loader)?.map(|(image, repeat)| Texture::Relief { image, repeat }),
            ),
            _ => {}
        }
        Ok(())
    }

    fn finish(self) -> Material {
        let mut material = self.material;
        // Model 4 is left out: Maya gives it to every material, opaque or not.
        if matches!(self.model as u32, 3 | 5..=7) {
            material.mirror = material.highlight;
        }
        // An exponent below 1 would whiten the whole surface.
        if self.model < 2.0 || material.shininess < 1.0 {
            material.highlight = Vec3::ZERO;
        }
        material.diffuse *= self.opacity;
        material.transmission = match self.filter {
            Some(filter) if matches!(self.model as u32, 6 | 7) => filter,
            _ => Vec3::splat(1.0 - self.opacity),
        };
        material
    }
}

/// A finite number, no less than 0.
fn amount(fields: &mut Fields) -> Result<f32> {
    if fields.clone().word_on_line() == Some("-halo") {
        fields.word_on_line();
    }
    let number = fields.number()? as f32;
    Ok(if number.is_finite() { number.max(0.0) } else { 0.0 })
}

/// Three numbers, or one for a grey.
fn color(fields: &mut Fields) -> Result<Vec3> {
    let red = amount(fields)?;
    if fields.left_on_line(1) == 0 {
        return Ok(Vec3::splat(red));
    }
    Ok(Vec3::new(red, amount(fields)?, amount(fields)?))
}

/// Options, of which only the scale `-s` is kept, and then a file's name.
fn map(fields: &mut Fields, loader: &mut Loader) -> Result<Option<(ImageId, Vec2)>> {
    let mut repeat = Vec2::ONE;
    loop {
        match fields.word_on_line() {
            None => return Ok(None),
            Some(option @ ("-s" | "-o" | "-t" | "-mm")) => {
                let mut axis = 0;
                while let Some(Ok(value)) = fields.clone().word_on_line().map(parse_number) {
                    fields.word_on_line();
                    if option == "-s" && axis < 2 && (value as f32).is_finite() {
                        repeat[axis] = value as f32;
                    }
                    axis += 1;
                }
            }
            Some(option) if option.starts_with('-') => _ = fields.word_on_line(),
            Some(_) => break,
        }
    }
    fields.unread();
    let image = loader.image(fields.rest().trim_matches('"'), fields.source, fields.start)?;
    Ok(image.map(|image| (image, repeat)))
}
