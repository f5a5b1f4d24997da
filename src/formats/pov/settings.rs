//! What holds for the whole scene: `global_settings`, the background, the sky and fog.

use std::rc::Rc;

use glam::{DVec3, Vec3};

use super::MIRROR;
use super::camera::Lens;
use super::language::Place;
use super::language::Value;
use super::looks::{self, CALM, Coat, Draft, FinishDraft, Particles, Role};
use super::reader::Reader;
use crate::formats::pov::looks::Tint;
use crate::scene::{DisplayCurve, Fog, FogProfile, Gathering};
use crate::source::Result;

pub struct Settings {
    pub default: Coat,
    pub default_camera: Lens,
    pub camera: Option<Lens>,
    /// The last that the scene's own file states. Include files state others for themselves.
    pub version: f64,
    gamma: Option<f64>,
    /// That of the picture's file; `None` for sRGB.
    file_gamma: Option<f64>,
    noise_generator: Option<f64>,
    ambient: Vec3,
    trace_levels: u32,
    radiosity: Option<Gathering>,
    photons: bool,
    sky: Vec<Draft>,
    fogs: Vec<Mist>,
    pub atmosphere: Vec<Particles>,
    /// Where a light asks for `media_attenuation`, which then holds for all.
    pub attenuated_light: Option<Place>,
    /// The scene has a `media` statement.
    pub has_media: bool,
}

/// A fog as it is written.
#[derive(Clone)]
pub struct Mist {
    tint: Tint,
    distance: f64,
    is_ground: bool,
    offset: f64,
    altitude: f64,
    up: DVec3,
}

impl Default for Settings {
    fn default() -> Self {
        let (pigment, finish) = (Draft::plain(Tint::default()), Rc::new(FinishDraft::default()));
        Self {
            default: Coat { pigment, normal: None, finish },
            default_camera: Lens::default(),
            camera: None,
            version: 3.62,
            gamma: None,
            file_gamma: None,
            noise_generator: None,
            ambient: Vec3::ONE,
            trace_levels: 5,
            radiosity: None,
            photons: false,
            sky: Vec::new(),
            atmosphere: Vec::new(),
            attenuated_light: None,
            has_media: false,
            fogs: Vec::new(),
        }
    }
}

impl Settings {
    /// Before 3.7, `ambient` lights a scene that has radiosity. Since then it is turned off there.
    pub fn adapted(&self, finish: FinishDraft) -> Rc<FinishDraft> {
        Rc::new(finish.in_scene(self.version < 3.7, self.radiosity.is_some()))
    }

    pub fn adapt_default(&mut self) {
        self.default.finish = self.adapted(FinishDraft::clone(&self.default.finish));
    }
}

impl Reader<'_> {
    /// The gamma of the scene's colours; `None` if they go to the picture as they are.
    pub fn gamma(&self) -> Option<f64> {
        self.settings.gamma.or((self.settings.version >= 3.7).then_some(1.0))
    }

    pub fn noise_generator(&self) -> f64 {
        self.settings.noise_generator.unwrap_or(if self.settings.version < 3.5 { 1.0 } else { 2.0 })
    }

    /// Takes POV-Ray's options from a comment on the first line that names `File_Gamma`, as our
    /// exports have.
    pub fn read_options(&mut self, text: &str) {
        let line = text.lines().next().filter(|line| line.starts_with("//")).unwrap_or_default();
        let value = |name: &str| line.split_whitespace().find_map(|word| word.strip_prefix(name));
        let Some(gamma) = value("File_Gamma=") else { return };
        self.settings.file_gamma = gamma.parse().ok().filter(|gamma| (0.1..=10.0).contains(gamma));
        let side = |name| value(name)?.parse().ok().filter(|side| (1..=8192).contains(side));
        self.scene.size = side("+W").zip(side("+H")).map(Into::into);
    }

    /// A statement of the scene that is no object.
    pub fn setting(&mut self, word: &str) -> Result<bool> {
        match word {
            "camera" => self.settings.camera = Some(self.camera()?),
            "global_settings" => self.braced(|reader| reader.items((word, b'}'), Self::global))?,
            "max_trace_level" | "max_intersections" => return self.global(word),
            "default" => self.defaults()?,
            "background" => {
                self.expect(b'{')?;
                self.scene.background = Some(self.rgb()?);
                self.expect(b'}')?;
            }
            "sky_sphere" => {
                self.settings.sky = self.sky_sphere()?;
                // Before 3.7, a sky's filter does not tint the layers under it.
                if self.settings.version < 3.7 {
                    self.settings.sky = self.settings.sky.iter().map(Draft::unfiltered).collect();
                }
            }
            "fog" => {
                let fog = self.fog()?;
                self.settings.fogs.extend(Some(fog).filter(|fog| fog.distance > 0.0));
                if self.settings.fogs.len() > Fog::MOST {
                    self.settings.fogs.pop();
                    self.warn(format!("only the first {} fogs are drawn", Fog::MOST));
                }
            }
            "media" => {
                let mut all = std::mem::take(&mut self.settings.atmosphere);
                self.add_media(&mut all)?;
                self.settings.atmosphere = all;
            }
            "rainbow" => self.leave_out(word)?,
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn global(&mut self, word: &str) -> Result<bool> {
        match word {
            "assumed_gamma" if self.eat_word("srgb")? => self.settings.gamma = Some(2.2),
            "assumed_gamma" => self.settings.gamma = Some(self.single()?.clamp(0.1, 10.0).into()),
            "ambient_light" => self.settings.ambient = self.rgb()?,
            "max_trace_level" => self.settings.trace_levels = (self.float()? as u32).clamp(1, 256),
            "noise_generator" => self.settings.noise_generator = Some(self.float()?),
            "radiosity" => {
                self.settings.radiosity = Some(self.radiosity()?);
                self.settings.adapt_default();
            }
            "photons" => {
                self.warn(
                    "path mode stands in for `photons`, but point lights make no caustics in it",
                );
                self.settings.photons = self.skip_block().map(|()| true)?;
            }
            "subsurface" => self.skip_block()?,
            "irid_wavelength" => _ = self.color()?,
            "charset" => _ = self.one_of(&["ascii", "utf8", "sys"])?,
            "adc_bailout" | "max_intersections" | "number_of_waves" | "hf_gray_16"
            | "mm_per_unit" => _ = self.switch()?,
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Its other settings only steer POV-Ray's sampling.
    fn radiosity(&mut self) -> Result<Gathering> {
        let mut gathering = self.settings.radiosity.unwrap_or(Gathering { bounces: 2, gain: 1.0 });
        self.braced(|reader| {
            reader.items(("radiosity", b'}'), |reader, word| {
                match word {
                    "recursion_limit" => gathering.bounces = (reader.float()? as u32).clamp(1, 20),
                    "brightness" => gathering.gain = reader.single()?.clamp(0.0, 100.0),
                    "gray_threshold" if reader.float()? > 0.0 => {
                        reader.warn("`gray_threshold` is left out")
                    }
                    "load_file" | "save_file" => _ = reader.string()?,
                    _ => {
                        while reader.starts_number()? {
                            reader.floats::<1>()?;
                        }
                    }
                }
                Ok(true)
            })
        })?;
        Ok(gathering)
    }

    pub fn sky_sphere(&mut self) -> Result<Vec<Draft>> {
        self.braced(|reader| {
            let named = reader.identifier(|value| match value {
                Value::Sky(pigments) => Some(pigments.iter().cloned().map(Rc::new).collect()),
                _ => None,
            })?;
            let mut pigments: Vec<Rc<Draft>> = named.unwrap_or_default();
            reader.items(("sky_sphere", b'}'), |reader, word| {
                match (word, reader.transformation(word)?) {
                    (_, Some(change)) => {
                        pigments.iter_mut().for_each(|pigment| Draft::transform(pigment, &change))
                    }
                    ("pigment", _) => pigments.push(reader.pattern(Role::Pigment, None)?),
                    ("emission", _) => {
                        reader.warn("a sky sphere's `emission` is left out");
                        reader.color()?;
                    }
                    _ => return Ok(false),
                }
                reader.within(crate::limits::TEXTURE_CHAIN.check(pigments.len())).map(|()| true)
            })?;
            Ok(pigments.into_iter().map(Rc::unwrap_or_clone).collect())
        })
    }

    pub fn fog(&mut self) -> Result<Mist> {
        self.braced(|reader| {
            let named = reader.identifier(|value| match value {
                Value::Fog(fog) => Some(Mist::clone(fog)),
                _ => None,
            })?;
            let clear = Mist {
                tint: Tint::default(),
                distance: 0.0,
                is_ground: false,
                offset: 0.0,
                altitude: 0.0,
                up: DVec3::Y,
            };
            let (mut fog, mut stir) = (named.unwrap_or(clear), CALM);
            while !reader.eat(b'}')? {
                reader.fog_item(&mut fog, &mut stir)?;
            }
            if stir.amount != Vec3::ZERO {
                reader.warn("a fog's turbulence is left out");
            }
            Ok(fog)
        })
    }

    fn fog_item(
        &mut self,
        fog: &mut Mist,
        stir: &mut crate::formats::pov::looks::Turbulence,
    ) -> Result<()> {
        if self.starts_color()? {
            return self.color().map(|color| fog.tint = color.tint());
        }
        let Some(word) = self.keyword()? else { return self.expected("a keyword of `fog` or `}`") };
        let token = self.take()?;
        match &*word {
            "distance" => fog.distance = self.float()?,
            "fog_type" => fog.is_ground = self.float()? == 2.0,
            "fog_offset" => fog.offset = self.float()?,
            "fog_alt" => fog.altitude = self.float()?,
            "up" => fog.up = self.vector()?,
            "turb_depth" => _ = self.float()?,
            word if self.turbulence_item(word, stir)? => {}
            word => match self.transformation(word)? {
                Some(change) => fog.up = change.transform_vector3(fog.up),
                None => return Err(self.unexpected(&token, "a keyword of `fog` or `}`")),
            },
        }
        self.comma()
    }

    /// Gives the scene all but its objects and lights.
    pub fn apply_settings(&mut self) {
        if let Some(at) = self.settings.attenuated_light.filter(|_| !self.settings.fogs.is_empty())
        {
            self.warn_at(at, "fog does not dim a light");
        }
        let gamma = self.gamma();
        let (settings, scene) = (&self.settings, &mut self.scene);
        let (camera, aspect) =
            settings.camera.as_ref().unwrap_or(&settings.default_camera).camera();
        (scene.camera, scene.aspect) = (Some(camera), Some(aspect));
        (scene.ambient, scene.sets_ambient) = (
            if settings.radiosity.is_some() { Vec3::ZERO } else { settings.ambient },
            settings.camera.is_some(),
        );
        let background = *scene.background.get_or_insert(Vec3::ZERO);
        scene.recipe.depth_of_field = camera.aperture > 0.0;
        scene.recipe.global_illumination = settings.radiosity.is_some() || settings.photons;
        // Only a sky lights path mode, and with radiosity the background must.
        let backdrop = [Draft::clone(&Draft::plain(Tint { color: background, ..Tint::default() }))];
        let is_lit_by_background =
            settings.radiosity.is_some() && settings.sky.is_empty() && background != Vec3::ZERO;
        let sky = looks::sky(if is_lit_by_background { &backdrop } else { &settings.sky[..] });
        let sky = sky.map(|sky| scene.material(sky));
        scene.fogs = settings.fogs.iter().map(Mist::fog).collect();
        let conventions = &mut scene.conventions;
        conventions.sky = sky;
        let only_direct = settings.photons.then_some(Gathering { bounces: 0, gain: 1.0 });
        conventions.gathering = settings.radiosity.or(only_direct);
        conventions.mirror_depth = settings.trace_levels - 1;
        conventions.counts_straight_rays = false;
        conventions.clips_rays = true;
        let power = |gamma: f64| DisplayCurve::Gamma((100.0 * gamma).round() as u16);
        conventions.curve = match (gamma, settings.file_gamma) {
            (None, _) => DisplayCurve::Rounded,
            (Some(gamma), None) => power(gamma),
            (Some(gamma), Some(file)) if file == gamma => DisplayCurve::Linear,
            (Some(gamma), Some(file)) if file == 2.0 * gamma => DisplayCurve::SquareRoot,
            (Some(gamma), Some(file)) => power(2.2 * gamma / file),
        };
    }
}

impl Mist {
    fn fog(&self) -> Fog {
        Fog {
            color: self.tint.color,
            density: Vec3::splat(self.distance.recip().min(1e9) as f32),
            up: (MIRROR.matrix3 * self.up).try_normalize().unwrap_or(DVec3::Y),
            level: if self.offset.is_finite() { self.offset } else { 0.0 },
            profile: match self.is_ground {
                true => FogProfile::Ground { scale: self.altitude.max(1e-6) as f32 },
                false => FogProfile::Even,
            },
            veils_others: false,
            filter: self.tint.filter,
            transmit: self.tint.transmit,
        }
    }
}
