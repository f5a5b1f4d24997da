//! The file's items.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use glam::Vec3;

use super::input::{self, AGGREGATES, DEFINITIONS, Input, OPTIONS, PRIMITIVES, VIEWING};
use super::objects::{Members, Object};
use super::surfaces::{Surface, SurfaceId};
use super::view::View;
use super::{atmosphere, instances, lights};
use crate::formats::cpp::files::Spot;
use crate::formats::cpp::lexer::Kind;
use crate::formats::polygons::Polygons;
use crate::scene::{Builder, Conventions, FogProfile};
use crate::source::{Loader, Result, Source};

/// Ray mode follows no more mirror and refracted rays than these.
const DEEPEST: u32 = 32;

pub struct Reader<'a> {
    pub input: Input<'a>,
    pub builder: Builder,
    pub surfaces: Vec<Surface>,
    pub surface_names: HashMap<Rc<str>, SurfaceId>,
    /// What `applysurf` has set in the aggregate that is being read.
    pub current_surface: Option<SurfaceId>,
    pub objects: HashMap<Rc<str>, Rc<Object>>,
    /// The surfaces that textures name. They become the scene's first materials.
    pub texture_materials: Vec<SurfaceId>,
    /// It only counts the triangles.
    pub polygons: Polygons,
    /// Where the blobs so far were written.
    pub blobs: HashSet<Spot>,
    /// The atmosphere's index of refraction.
    pub air: f32,
    view: View,
    start_time: f64,
    /// How long the shutter is open, and where that is said.
    shutter: Option<(f64, Spot)>,
}

pub fn read(loader: &mut Loader, source: &Source) -> Result<Builder> {
    // A file may say when its animation starts after the expressions that depend on it.
    let mut reader = Reader::new(loader, source, 0.0)?;
    let mut world = reader.items()?;
    let time = reader.start_time + reader.shutter.map_or(0.0, |(open, _)| open / 2.0);
    if reader.input.uses_time && time != 0.0 {
        drop(reader);
        reader = Reader::new(loader, source, time)?;
        world = reader.items()?;
    }
    if let Some((_, spot)) = reader.shutter.filter(|_| reader.input.uses_time) {
        let message = "motion blur is left out: things are where they are halfway through it";
        reader.input.files().warn(spot, message);
    }
    reader.view.finish(&mut reader.builder, &reader.input)?;
    // An even fog hides the background altogether.
    if let Some(fog) = reader.builder.fogs.iter().find(|fog| fog.profile == FogProfile::Even) {
        reader.builder.background = Some(fog.color);
    }
    if reader.builder.lights.is_empty() {
        reader.builder.lights.push(lights::default_light());
    }
    reader.input.files().loader.work.release_surplus();
    instances::unfold(&mut reader, &world)?;
    Ok(reader.builder)
}

impl<'a> Reader<'a> {
    fn new(loader: &'a mut Loader, source: &'a Source, time: f64) -> Result<Self> {
        let conventions = Conventions {
            keeps_averted_normals: true,
            mirror_depth: 5,
            centred_on_corners: true,
            nests_media: true,
            ..Conventions::default()
        };
        let (ambient, background) = (Vec3::ONE, Some(Vec3::ZERO));
        Ok(Self {
            input: Input::new(loader, source, time)?,
            builder: Builder { ambient, background, conventions, ..Builder::default() },
            surfaces: vec![Surface::default_grey()],
            surface_names: HashMap::new(),
            current_surface: None,
            objects: HashMap::new(),
            texture_materials: Vec::new(),
            polygons: Polygons::default(),
            blobs: HashSet::new(),
            air: 1.0,
            view: View::default(),
            start_time: 0.0,
            shutter: None,
        })
    }

    /// Reads the whole file, and returns the objects that it shows.
    fn items(&mut self) -> Result<Vec<Object>> {
        if self.input.token.kind == Kind::End {
            return Err(self.input.error(Spot::default(), "the file has no command"));
        }
        let mut world = Members::packing(true);
        while self.input.token.kind != Kind::End {
            let spot = self.input.spot();
            if let Some(command) = self.input.eat_any(VIEWING)? {
                self.view.read(command, spot, &mut self.input)?;
            } else if let Some(command) = self.input.eat_any(OPTIONS)? {
                self.option(command, spot)?;
            } else if !self.member(&mut world, 0)? {
                return Err(self.input.expected_among("a command", input::commands()));
            }
        }
        Ok(world.all)
    }

    /// Reads an item that may stand in an aggregate `depth` deep, if one is next.
    pub(super) fn member(&mut self, members: &mut Members, depth: usize) -> Result<bool> {
        match self.input.eat_any(DEFINITIONS)? {
            Some("surface") => self.define_surface()?,
            Some("applysurf") => self.current_surface = Some(self.surface()?),
            Some("name") => {
                let name = self.input.name("an object's name")?.text;
                let object = Object { name: name.clone(), ..self.object(depth)? };
                self.objects.insert(name, Rc::new(object));
            }
            Some(_) => {
                let name = self.input.name("a variable's name")?.text;
                let value = self.input.number()?;
                self.input.variables.insert(name, value);
            }
            None if self.input.sees(PRIMITIVES).or(self.input.sees(AGGREGATES)).is_some() => {
                let object = self.object(depth)?;
                members.add(object, self.input.files());
            }
            None => return Ok(false),
        }
        Ok(true)
    }

    fn option(&mut self, command: &str, spot: Spot) -> Result<()> {
        let (input, builder) = (&mut self.input, &mut self.builder);
        match command {
            "light" => lights::read(input, builder, spot)?,
            "atmosphere" => (self.air, builder.fogs) = atmosphere::read(input)?,
            "background" => builder.background = Some(input.color()?),
            "maxdepth" => {
                let depth = input.number()? as u32;
                builder.conventions.mirror_depth = depth.min(DEEPEST);
                if depth > DEEPEST {
                    input.files().warn(spot, format!("rays go only {DEEPEST} deep"));
                }
            }
            "shadowtransp" => builder.conventions.opaque_shadows ^= true,
            "starttime" => self.start_time = input.number()?,
            "shutter" => self.shutter = Some((input.number()?, spot)).filter(|open| open.0 > 0.0),
            // The rest tell Rayshade how to do its work, and not what to show.
            "sample" | "samples" => _ = (input.number()?, input.eat_any(&["jitter", "nojitter"])?),
            "contrast" | "cutoff" => _ = input.intensity()?,
            "outfile" => _ = input.name("a file name")?,
            "filter" => {
                let kind = input.choose(&["box", "gauss"])?;
                let width = input.sees_number().then(|| input.number()).transpose()?;
                if kind == "gauss" || width.is_some_and(|width| width != 1.0) {
                    input.files().warn(spot, "the filter is left out: a pixel is its own mean");
                }
            }
            "report" => {
                while input.eat_any(&["verbose", "quiet"])?.is_some() {}
                input.sees_number().then(|| input.number()).transpose()?;
                input.sees_name().then(|| input.name("a file name")).transpose()?;
            }
            _ => _ = input.number()?,
        }
        Ok(())
    }
}
