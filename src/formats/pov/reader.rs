//! The state of one reading, and the statements of a scene.

use std::rc::Rc;

use super::language::{Machine, Seen, Value};
use super::looks::Role;
use super::settings::Settings;
use super::shapes::{Members, Stock};
use crate::limits::Work;
use crate::scene::Builder;
use crate::source::{Loader, Result, Source};

/// Each module adds the methods that read its own statements.
pub struct Reader<'a> {
    pub loader: &'a mut Loader,
    pub machine: Machine,
    pub settings: Settings,
    pub shapes: Stock,
    pub scene: Builder,
}

pub fn read(loader: &mut Loader, source: &Source) -> Result<Builder> {
    let (machine, settings, shapes, scene) = Default::default();
    let mut reader = Reader { loader, machine, settings, shapes, scene };
    let is_tested = cfg!(any(test, fuzzing));
    reader.machine.work = if is_tested { Work::impatient() } else { reader.loader.work.clone() };
    reader.read_options(source.text());
    reader.begin(source)?;
    let mut objects = Members::default();
    loop {
        if let Some(object) = reader.object()? {
            reader.within(objects.push(object))?;
            continue;
        }
        let token = reader.take()?;
        match &token.seen {
            Seen::End => break,
            Seen::Mark(b';') => {}
            Seen::Word(word) if reader.setting(word)? => {}
            _ => return Err(reader.unexpected(&token, "an object, a camera or a setting")),
        }
    }
    reader.apply_settings();
    reader.aim_camera(&objects.all);
    reader.machine.work.release_surplus();
    reader.assemble(&mut objects.all)?;
    // A file with no camera and no light is most likely a model, and is framed like one.
    reader.scene.frame_bounds = reader.settings.camera.is_none() && reader.scene.lights.is_empty();
    Ok(reader.scene)
}

impl Reader<'_> {
    /// What follows `word`, if that starts a thing that can be declared.
    pub fn declarable(&mut self, word: &str) -> Result<Option<Value>> {
        let roles = [Role::Pigment, Role::Normal, Role::Texture];
        if let Some(role) = roles.into_iter().find(|role| role.keyword() == word) {
            let draft = self.pattern(role, None)?;
            return self.further_layers(role, draft).map(Some);
        }
        Ok(Some(match word {
            "finish" => Value::Finish(self.finish(&self.settings.default.finish.clone())?),
            "interior" => Value::Interior(self.interior(None)?),
            "material" => Value::Material(Rc::new(self.material()?)),
            "color_map" | "colour_map" | "pigment_map" | "density_map" => {
                Value::Map(self.map(Role::Pigment)?)
            }
            "normal_map" => Value::Map(self.map(Role::Normal)?),
            "texture_map" => Value::Map(self.map(Role::Texture)?),
            "slope_map" => Value::Slopes(self.slope_map()?),
            "camera" => Value::Camera(Rc::new(self.camera()?)),
            "fog" => Value::Fog(Rc::new(self.fog()?)),
            "sky_sphere" => Value::Sky(Rc::new(self.sky_sphere()?)),
            "media" => Value::Media(Rc::new(self.media()?)),
            "density" => Value::Pattern(Role::Pigment, self.density()?),
            "rainbow" => self.skip_block().map(|()| Value::Unused)?,
            _ => return Ok(self.object_after(word)?.map(|object| Value::Object(Rc::new(object)))),
        }))
    }
}
