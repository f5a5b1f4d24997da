//! Textures and their mappings.

use std::sync::Arc;

use glam::{Affine2, DAffine3, DVec3, Vec2};

use super::input::Input;
use super::mappings::{Mapping, Picture, TextureSource};
use super::patterns::{MAP_ROWS, Solid};
use super::reader::Reader;
use crate::formats::materials::Interner;
use crate::formats::patterns::Fbm;
use crate::limits;
use crate::scene::texture::Term;
use crate::scene::{Image, ImageId, MaterialId, Octaves, Procedural};
use crate::source::{Result, Source};

const KINDS: &[&str] = &[
    "blotch", "bump", "checker", "cloud", "fbm", "fbmbump", "gloss", "image", "marble", "mount",
    "sky", "stripe", "windy", "wood",
];
/// What an image multiplies if it names no component.
const WHOLE_COLOR: &[Term] = &[Term::Ambient, Term::Diffuse, Term::Highlight, Term::Mirror];
const TERMS: [(&str, &[Term]); 9] = [
    ("ambient", &[Term::Ambient]),
    ("diffuse", &[Term::Diffuse]),
    ("specular", &[Term::Highlight, Term::Mirror]),
    ("body", &[Term::Transmission]),
    ("transp", &[Term::Transmission]),
    ("reflect", &[Term::Mirror]),
    ("specpow", &[Term::Shininess]),
    ("index", &[Term::Ior]),
    ("bump", &[]),
];
/// Finer octaves are lost in a float's rounding.
const MOST_OCTAVES: u32 = 16;
/// `gloss` jitters the normal at random. Noise this fine differs from one sample to the next.
const JITTER_FREQUENCY: f64 = 4099.0;
/// The spread of a uniform number from -1 to 1, over that of vector noise.
const JITTER_STRENGTH: f32 = 2.2;

/// A texture as the file gives it.
#[derive(Clone, Copy)]
pub struct Layer {
    pub paint: Paint,
    /// From the space of its object's parent to its own.
    space: DAffine3,
}

#[derive(Clone, Copy)]
pub enum Paint {
    Solid(Solid),
    /// With a mapping and the frame that places it, unless the primitive's own is meant.
    Wrapped(Option<(Mapping, DAffine3)>, TextureSource),
}

/// Where a texture meets a primitive.
pub struct Site {
    /// To the world, from the space of the textured object's parent and from the primitive's.
    pub parent: DAffine3,
    pub primitive: DAffine3,
    /// The primitive's own mapping, and the frame that places it. `None` gives u = v = 0 all over.
    pub chart: Option<(Mapping, DAffine3)>,
}

impl Layer {
    pub fn texture(
        self,
        site: &Site,
        interner: &mut Interner,
        images: &[Arc<Image>],
    ) -> Procedural {
        let to_parent = site.parent.inverse();
        // Rayshade means to undo the texture's transform and then the object's, and does so in the
        // other order. That shows where both have one.
        let to_primitive = self.space.inverse() * site.primitive.inverse() * site.parent;
        match self.paint {
            Paint::Solid(solid) => {
                let in_object = solid.reads_normal() && site.parent != DAffine3::IDENTITY;
                let second = match solid {
                    Solid::Cloud { .. } => Some(to_primitive * to_parent),
                    _ => in_object.then_some(to_parent),
                };
                let pattern = interner.pattern((solid, in_object), || solid.pattern(in_object));
                let spaces = Vec::from_iter([self.space * to_parent].into_iter().chain(second));
                Procedural { other: solid.other(), ..Procedural::new(pattern, spaces) }
            }
            Paint::Wrapped(given, motif) => {
                let (mapping, space) = match (given, site.chart) {
                    (Some((mapping, frame)), _) => (mapping, frame.inverse() * to_parent),
                    (None, Some((mapping, frame))) => {
                        (mapping, frame.inverse() * to_primitive * self.space * to_parent)
                    }
                    (None, None) => (Mapping::Planar, DAffine3::ZERO),
                };
                let DAffine3 { matrix3: axes, translation } = self.space;
                let [u, v, shift] =
                    [axes.x_axis, axes.y_axis, translation].map(|p| p.truncate().as_vec2());
                let place = Affine2::from_cols(u, v, shift);
                let pattern = interner
                    .pattern((motif, mapping, place), || motif.pattern(mapping, place, images));
                Procedural { other: motif.other(), ..Procedural::new(pattern, [space]) }
            }
        }
    }
}

impl Reader<'_> {
    /// All the textures that follow.
    pub(super) fn textures(&mut self) -> Result<Vec<Layer>> {
        let mut layers = Vec::new();
        while self.input.eat("texture")? {
            let spot = self.input.spot();
            let kind = self.input.choose(KINDS)?;
            let paint = match kind {
                "image" => self.image()?,
                "stripe" => Some(self.stripes()?),
                _ => Some(Paint::Solid(self.pattern(kind)?)),
            };
            let mut space = self.input.transforms()?.inverse();
            if !space.is_finite() {
                return Err(self
                    .input
                    .error(spot, "a texture's transform must have no zero scale"));
            }
            if kind == "gloss" {
                space = DAffine3::from_scale(DVec3::splat(JITTER_FREQUENCY));
            }
            layers.extend(paint.map(|paint| Layer { paint, space }));
            self.input.files().check(spot, limits::TEXTURE_CHAIN, layers.len())?;
        }
        Ok(layers)
    }

    fn pattern(&mut self, kind: &str) -> Result<Solid> {
        let input = &mut self.input;
        Ok(match kind {
            "checker" => Solid::Checker { other: self.other_surface()? },
            "blotch" => Solid::Blotch { threshold: input.real()?, other: self.other_surface()? },
            "bump" => Solid::Bump { strength: input.real()? },
            "gloss" => Solid::Bump { strength: JITTER_STRENGTH * (1.0 - input.real()?) },
            "marble" => Solid::Marble { map: optional_map(input)? },
            "wood" => Solid::Wood,
            "fbm" => {
                let (offset, scale, octaves) = (input.real()?, input.real()?, fractal(input)?);
                let fbm = Fbm { offset, scale, octaves, threshold: input.real()? };
                Solid::Fbm { fbm, map: optional_map(input)? }
            }
            "fbmbump" => {
                let (offset, strength, octaves) = (input.real()?, input.real()?, fractal(input)?);
                Solid::FbmBump { offset, strength, octaves }
            }
            "mount" => Solid::Mount {
                map: color_map(input)?,
                turbulence: input.real()?,
                slope: input.real()?,
            },
            "windy" => {
                let (strength, wind_frequency) = (input.real()?, input.real()?);
                let (gusts, calm, count) = (input.real()?, input.real()?, octave_count(input)?);
                let octaves = Octaves { count, lacunarity: input.real()?, gain: input.real()? };
                Solid::Windy {
                    strength,
                    wind_frequency,
                    gusts,
                    calm,
                    octaves,
                    offset: input.real()?,
                }
            }
            "sky" => sky(input)?,
            _ => cloud(input)?,
        })
    }

    fn other_surface(&mut self) -> Result<MaterialId> {
        let surface = self.surface()?;
        if self.texture_materials.last() != Some(&surface) {
            self.texture_materials.push(surface);
        }
        let spot = self.input.previous;
        self.input.files().check(spot, limits::TEXTURES, self.texture_materials.len())?;
        Ok(self.texture_materials.len() - 1)
    }

    fn stripes(&mut self) -> Result<Paint> {
        let other = self.other_surface()?;
        let motif =
            TextureSource::Stripes { other, width: self.input.real()?, bump: self.input.real()? };
        let mapping = if self.input.eat("map")? { mapping(&mut self.input)? } else { None };
        Ok(Paint::Wrapped(mapping, motif))
    }

    /// `None` for an image that cannot be read.
    fn image(&mut self) -> Result<Option<Paint>> {
        const OPTIONS: &[&str] = &["component", "map", "range", "smooth", "textsurf", "tile"];
        let name = self.input.name("an image's file name")?;
        let image = self.input.files().image(&name.text, name.spot)?;
        let (mut term, mut range, mut tiles) = (WHOLE_COLOR, [0.0, 1.0], Vec2::ZERO);
        let (mut smooth, mut base, mut how) = (false, None, None);
        while let Some(option) = self.input.eat_any(OPTIONS)? {
            let input = &mut self.input;
            match option {
                "component" => {
                    let word = input.choose(&TERMS.map(|known| known.0))?;
                    term = TERMS.iter().find(|known| known.0 == word).map_or(term, |known| known.1);
                }
                "map" => how = mapping(input)?,
                "range" => [range[1], range[0]] = [input.real()?, input.real()?],
                "smooth" => smooth = true,
                "textsurf" => base = Some(self.other_surface()?),
                _ => tiles = Vec2::new(input.real()?, input.real()?),
            }
        }
        // The whole colour takes no range, and the other terms no surface.
        let (range, base) = if term == WHOLE_COLOR { ([0.0, 1.0], base) } else { (range, None) };
        let motif = image.map(|image| {
            TextureSource::Image(Picture { image, terms: term, range, tiles, smooth, base })
        });
        Ok(motif.map(|motif| Paint::Wrapped(how, motif)))
    }
}

/// What follows `map`. `None` stands for the primitive's own.
fn mapping(input: &mut Input) -> Result<Option<(Mapping, DAffine3)>> {
    let kind = match input.choose(&["cylindrical", "planar", "spherical", "uv"])? {
        "cylindrical" => Mapping::Cylindrical,
        "planar" => Mapping::Planar,
        "spherical" => Mapping::Spherical,
        _ => return Ok(None),
    };
    if !input.sees_number() {
        return Ok(Some((kind, DAffine3::IDENTITY)));
    }
    let (spot, origin, up, u) = (input.spot(), input.point()?, input.point()?, input.point()?);
    let Some(side) = up.cross(u).try_normalize() else {
        return Err(input.error(spot, "a mapping's two vectors must not be parallel"));
    };
    Ok(Some(match kind {
        // Rayshade reads a plane's origin, and does nothing with it.
        Mapping::Planar => (kind, DAffine3::from_cols(u, up, -side, DVec3::ZERO)),
        _ => (kind, DAffine3::from_cols(side.cross(up.normalize()), side, up.normalize(), origin)),
    }))
}

/// H, lambda and the number of octaves.
fn fractal(input: &mut Input) -> Result<Octaves> {
    let h = input.real()?;
    spectrum(input, h)
}

/// What follows H.
fn spectrum(input: &mut Input, h: f32) -> Result<Octaves> {
    let lacunarity = input.real()?.clamp(0.01, 100.0);
    Ok(Octaves {
        gain: lacunarity.powf(-0.5 - h).min(10.0),
        lacunarity,
        count: octave_count(input)?,
    })
}

pub fn octave_count(input: &mut Input) -> Result<u32> {
    let (spot, count) = (input.spot(), input.count("the number of octaves", 0)?);
    if count > MOST_OCTAVES {
        input.files().warn_once(spot, format!("only the first {MOST_OCTAVES} octaves are used"));
    }
    Ok(count.min(MOST_OCTAVES))
}

/// Its opacity is a sum of noise, which is first taken to about 0..1.
fn sky(input: &mut Input) -> Result<Solid> {
    let (power, octaves) = (input.real()?, fractal(input)?);
    let (opaque, clear) = (input.real()?, input.real()?);
    let steepness = (opaque - clear).recip().clamp(-1e6, 1e6);
    Ok(Solid::Sky {
        offset: (0.5 - clear) * steepness,
        scale: 0.5 * (1.0 - octaves.gain) * steepness,
        power: if power == 0.0 { 1.0 } else { power },
        octaves,
    })
}

fn cloud(input: &mut Input) -> Result<Solid> {
    let (shading, h) = (input.real()?, input.real()?);
    let (octaves, core, rim) = (spectrum(input, h)?, input.real()?, input.real()?);
    Ok(Solid::Cloud { contrast: -h, core, rim, softness: input.real()?, shading, octaves })
}

fn optional_map(input: &mut Input) -> Result<Option<ImageId>> {
    input.sees_name().then(|| color_map(input)).transpose()
}

fn color_map(input: &mut Input) -> Result<ImageId> {
    let name = input.name("a colour map's file name")?;
    input.files().color_map(&name.text, name.spot, read_color_map)
}

/// Up to 256 lines of three bytes. The rest are black.
fn read_color_map(source: &Source, name: &str) -> Result<Image> {
    let (mut texels, mut offset) = (Vec::new(), 0);
    for line in source.text().trim_end().split_inclusive('\n').take(MAP_ROWS) {
        let bytes = line.split_whitespace().take(3).map_while(|word| word.parse::<u32>().ok());
        let [red, green, blue] = Vec::from_iter(bytes.map(|byte| byte.min(255) as u8))[..] else {
            return Err(
                source.at(offset, "a colour map's line needs three whole numbers, 0 to 255")
            );
        };
        texels.push([red, green, blue, 255]);
        offset += line.len();
    }
    texels.resize(MAP_ROWS, [0, 0, 0, 255]);
    Ok(Image { name: name.to_owned(), size: [MAP_ROWS as u32, 1], texels })
}
