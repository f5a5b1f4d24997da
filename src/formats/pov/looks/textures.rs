//! Layers of textures, and what an object wears.

use std::rc::Rc;

use glam::DAffine3;

use super::draft::{Coat, Draft, Kind, Map, Role};
use super::finish::Interior;
use super::media::Particles;
use super::model::Basis;
use crate::formats::pov::language::{Seen, Value};
use crate::formats::pov::reader::Reader;
use crate::source::Result;

/// A texture, and the transform that it has been through with its object.
pub type Placed = (Rc<Draft>, DAffine3);

/// A `material`. An object takes what it lacks from the object round it.
#[derive(Clone, Default)]
pub struct MaterialDraft {
    pub texture: Option<Placed>,
    pub interior_texture: Option<Placed>,
    pub interior: Option<Rc<Interior>>,
    /// The transform that the interior has been through with its object.
    pub interior_place: DAffine3,
    /// Only a hollow object holds media.
    pub hollow: bool,
    /// Its patterns are shared by many copies of an object, and move with each.
    pub anchored: bool,
    pub no_shadow: bool,
    pub no_image: bool,
    pub no_reflection: bool,
    pub double_illuminate: bool,
    pub charted: bool,
}

impl MaterialDraft {
    pub fn transform(&mut self, change: &DAffine3) {
        for (_, place) in self.texture.iter_mut().chain(&mut self.interior_texture) {
            *place = *change * *place;
        }
        self.interior_place = *change * self.interior_place;
    }

    pub fn media(&self) -> &[Particles] {
        self.interior.as_ref().map_or(&[], |interior| &interior.media)
    }

    pub fn has_uneven_media(&self) -> bool {
        !self.media().iter().all(Particles::is_even)
    }

    pub fn textures(&self) -> impl Iterator<Item = &Draft> {
        self.texture.iter().chain(&self.interior_texture).map(|placed| &*placed.0)
    }

    pub fn within(self, outer: &Self) -> Self {
        Self {
            anchored: if self.texture.is_some() { self.anchored } else { outer.anchored },
            no_image: self.no_image || outer.no_image,
            no_reflection: self.no_reflection || outer.no_reflection,
            double_illuminate: self.double_illuminate || outer.double_illuminate,
            interior_texture: self.interior_texture.or_else(|| outer.interior_texture.clone()),
            texture: self.texture.or_else(|| outer.texture.clone()),
            interior_place: if self.interior.is_some() {
                self.interior_place
            } else {
                outer.interior_place
            },
            hollow: self.hollow || outer.hollow,
            interior: self.interior.or_else(|| outer.interior.clone()),
            no_shadow: self.no_shadow || outer.no_shadow,
            charted: self.charted || outer.charted,
        }
    }
}

/// The texture with its transform worked into it.
fn settled((mut texture, place): Placed) -> Rc<Draft> {
    if !texture.charted {
        Draft::transform(&mut texture, &place);
    }
    texture
}

impl Reader<'_> {
    /// `pigment`, `normal` or `finish`, as a change to a layer.
    pub fn coat_item(&mut self, word: &str, coat: &mut Coat) -> Result<bool> {
        match word {
            "pigment" => coat.pigment = self.pattern(Role::Pigment, Some(coat.pigment.clone()))?,
            "normal" => coat.normal = Some(self.pattern(Role::Normal, coat.normal.take())?),
            "finish" => coat.finish = self.finish(&coat.finish)?,
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// The keywords that only a texture has.
    pub(super) fn texture_item(&mut self, word: &str, texture: &mut Rc<Draft>) -> Result<bool> {
        match word {
            "pigment" | "normal" | "finish" => {
                if let Kind::Layers(coats) = &mut Draft::edit(texture).kind
                    && let Some(top) = coats.last_mut()
                {
                    return self.coat_item(word, top);
                }
                self.warn(format!("a {word} cannot change a patterned texture, and is left out"));
                self.skip_block()?;
            }
            "tiles" => {
                let mut entries = Map::new();
                self.braced(|reader| {
                    reader.items(("tiles", b'}'), |reader, word| {
                        if word == "texture" {
                            let tile = reader.pattern(Role::Texture, None)?;
                            // The first is where a checker's second would be.
                            entries.insert(
                                0,
                                (f64::from(entries.is_empty()), reader.stacked(tile, false)?),
                            );
                        }
                        Ok(matches!(word, "texture" | "tile2"))
                    })
                })?;
                let draft = Draft::edit(texture);
                draft.kind = Kind::Basis(Basis::Checker);
                (draft.frequency, draft.map) =
                    (0.0, (!entries.is_empty()).then(|| Rc::new(entries)));
            }
            "material_map" => self.material_map(Draft::edit(texture))?,
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn over(&mut self, below: Rc<Draft>, above: Rc<Draft>) -> Result<Rc<Draft>> {
        let (Kind::Layers(lower), Kind::Layers(upper)) = (&below.kind, &above.kind) else {
            if above.is_clear() {
                self.warn("a patterned texture cannot be layered; the lower texture is left out");
            }
            return Ok(above);
        };
        let mut both = Draft::layered(Draft::visible(&[&lower[..], upper].concat()).to_vec());
        Draft::edit(&mut both).charted = above.charted;
        self.sealed(both)
    }

    /// The texture under any that follow it.
    fn stacked(&mut self, mut texture: Rc<Draft>, is_declared: bool) -> Result<Rc<Draft>> {
        while matches!(self.glance(is_declared)?, Seen::Word(word) if &**word == "texture") {
            self.take()?;
            let above = self.pattern(Role::Texture, None)?;
            texture = self.over(texture, above)?;
        }
        Ok(texture)
    }

    /// A pigment, a normal or a texture as a value.
    pub fn further_layers(&mut self, role: Role, draft: Rc<Draft>) -> Result<Value> {
        Ok(Value::Pattern(
            role,
            if role == Role::Texture { self.stacked(draft, true)? } else { draft },
        ))
    }

    /// The keywords of a `material`, which an object has too.
    pub fn dress_item(&mut self, word: &str, dress: &mut MaterialDraft) -> Result<bool> {
        let slot = match word {
            "interior_texture" => &mut dress.interior_texture,
            _ => &mut dress.texture,
        };
        let texture = match word {
            "texture" | "interior_texture" => {
                let above = self.pattern(Role::Texture, None)?;
                match slot.take() {
                    Some(below) => self.over(settled(below), above)?,
                    None => above,
                }
            }
            "pigment" | "normal" | "finish" => {
                let plain = slot.take().filter(|old| matches!(old.0.kind, Kind::Layers(_)));
                let fresh = || Draft::layered(vec![self.settings.default.clone()]);
                let mut texture = plain.map_or_else(fresh, settled);
                self.texture_item(word, &mut texture)?;
                self.sealed(texture)?
            }
            "interior" => {
                let mut base = dress.interior.as_deref().cloned();
                let place = std::mem::take(&mut dress.interior_place);
                base.iter_mut()
                    .flat_map(|own| &mut own.media)
                    .for_each(|own| own.transform(&place));
                dress.interior = Some(self.interior(base.as_ref())?);
                return Ok(true);
            }
            "material" => {
                *dress = self.material()?.within(dress);
                return Ok(true);
            }
            _ => return Ok(false),
        };
        *slot = Some((texture, DAffine3::IDENTITY));
        Ok(true)
    }

    /// What follows `material`.
    pub fn material(&mut self) -> Result<MaterialDraft> {
        self.braced(|reader| {
            let named = reader.identifier(|value| match value {
                Value::Material(dress) => Some(MaterialDraft::clone(dress)),
                _ => None,
            })?;
            let mut dress = named.unwrap_or_default();
            reader.items(("material", b'}'), |reader, word| {
                match reader.transformation(word)? {
                    Some(change) => {
                        dress.transform(&change);
                        Ok(true)
                    }
                    None => reader.dress_item(word, &mut dress),
                }
            })?;
            Ok(dress)
        })
    }

    /// What follows `#default`.
    pub fn defaults(&mut self) -> Result<()> {
        self.braced(|reader| {
            reader.items(("#default", b'}'), |reader, word| {
                let mut coat = reader.settings.default.clone();
                match word {
                    "texture" => match &reader.pattern(Role::Texture, None)?.kind {
                        Kind::Layers(coats) => coat = coats[coats.len() - 1].clone(),
                        _ => return Err(reader.error("the default texture cannot be patterned")),
                    },
                    "camera" => reader.settings.default_camera = reader.camera()?,
                    "radiosity" => reader.skip_block()?,
                    _ if reader.coat_item(word, &mut coat)? => {}
                    _ => return Ok(false),
                }
                reader.settings.default = coat;
                Ok(true)
            })
        })
    }
}
