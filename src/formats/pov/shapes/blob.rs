//! Blobs: sums of soft spheres and cylinders.

use std::rc::Rc;

use glam::DAffine3;

use super::facets::INHERITED;
use super::implicit::Implicit;
use super::object::Form;
use crate::formats::pov::looks::{Draft, MaterialDraft};
use crate::formats::pov::reader::Reader;
use crate::source::Result;
use crate::tessellate::blob::{Blob, Component};

impl Reader<'_> {
    pub(super) fn blob(&mut self) -> Result<Form> {
        let (mut threshold, mut parts, mut textures) = (1.0, Vec::new(), Vec::new());
        while let Some(word) = self.one_of(&["threshold", "sphere", "cylinder", "component"])? {
            match word {
                "threshold" => threshold = self.float()?,
                "component" => {
                    let ([strength, radius], center) = (self.floats()?, self.vector()?);
                    let ball = Component::new([center; 2], radius, strength, &DAffine3::IDENTITY);
                    parts.push((ball, INHERITED));
                }
                _ => parts.push(self.braced(|reader| reader.blob_component(word, &mut textures))?),
            }
            self.spend(40)?;
            self.allocate(2 * size_of::<Component>())?;
        }
        let (components, paints): (_, Vec<usize>) = parts.into_iter().unzip();
        let blob = Rc::new(Blob::new(components, threshold));
        self.allocate(blob.bytes())?;
        let (summed, cost) = (blob.clone(), 4 + 8 * blob.crowding() as u64);
        let mut implicit = Implicit::new(cost, Some(blob.bounds()), move |p| summed.value(p));
        implicit.blob = Some(blob.clone());
        if !textures.is_empty() {
            self.warn("each point of a blob takes the texture of its strongest component alone");
            implicit.textures = textures;
            implicit.paint =
                Some(Box::new(move |p| blob.strongest(p).map_or(INHERITED, |own| paints[own])));
        }
        Ok(Form::Implicit(implicit))
    }

    /// With the index of its texture.
    fn blob_component(
        &mut self,
        word: &str,
        textures: &mut Vec<Rc<Draft>>,
    ) -> Result<(Component, usize)> {
        let start = self.point()?;
        let end = if word == "cylinder" { self.point()? } else { start };
        let [radius] = self.floats()?;
        self.eat_word("strength")?;
        let (strength, mut place, mut dress) =
            (self.float()?, DAffine3::IDENTITY, MaterialDraft::default());
        self.items(("a blob's component", b'}'), |reader, word| {
            let Some(change) = reader.transformation(word)? else {
                return reader.dress_item(word, &mut dress);
            };
            place = change * place;
            dress.transform(&change);
            Ok(true)
        })?;
        let texture = dress.texture.map_or(INHERITED, |(mut texture, place)| {
            Draft::transform(&mut texture, &place);
            textures.push(texture);
            textures.len() - 1
        });
        Ok((Component::new([start, end], radius, strength, &place), texture))
    }
}
