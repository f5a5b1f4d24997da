//! The body that pigments, normals and patterned textures share: a pattern, its map and its
//! modifiers.

use std::rc::Rc;

use glam::{Vec2, Vec3};

use super::draft::{CALM, Custom, Draft, Drawn, Kind, Map, Role};
use super::fields::noise_contrast;
use super::model::{Basis, Rings, Turbulence, Wave};
use crate::formats::pov::MIRROR;
use crate::formats::pov::language::{Numbers, Value};
use crate::formats::pov::reader::Reader;
use crate::limits;
use crate::scene::texture::Input;
use crate::source::Result;

impl Role {
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Pigment => "pigment",
            Self::Normal => "normal",
            Self::Texture => "texture",
        }
    }
}

fn colors(stops: &[(f64, [f64; 3])]) -> Rc<Map> {
    Rc::new(stops.iter().map(|(at, rgb)| (*at, Draft::plain(Numbers::of(rgb).tint()))).collect())
}

/// The colours that POV-Ray shows for a pigment with no map.
fn default_map(kind: &Kind, word: &str) -> Rc<Map> {
    let [red, green, blue] = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
    let [cyan, magenta, yellow] = [red, green, blue].map(|rgb| rgb.map(|part| 1.0 - part));
    let (black, white) = ([0.0; 3], [1.0; 3]);
    match (kind, word) {
        (_, "bozo") => colors(&[
            (0.4, white),
            (0.4, green),
            (0.6, green),
            (0.6, blue),
            (0.8, blue),
            (0.8, red),
        ]),
        (Kind::Basis(Basis::Wood(_)), _) => {
            colors(&[(0.6, [0.67, 0.31, 0.2]), (0.6, [0.4, 0.13, 0.07])])
        }
        (Kind::Basis(Basis::Marble(_)), _) => {
            colors(&[(0.0, [0.9, 0.8, 0.8]), (0.9, [0.9, 0.08, 0.08]), (0.9, black)])
        }
        (Kind::Basis(Basis::Agate(_)), _) => colors(&[
            (0.0, white),
            (0.5, [0.95, 0.75, 0.5]),
            (0.7, [0.9, 0.6, 0.3]),
            (1.0, [0.6, 0.3, 0.0]),
        ]),
        (_, "radial") => {
            colors(&[(0.0, cyan), (1.0 / 3.0, yellow), (2.0 / 3.0, magenta), (1.0, cyan)])
        }
        (_, "mandel") => {
            colors(&[(0.0, black), (0.001, cyan), (0.012, yellow), (0.015, magenta), (0.1, cyan)])
        }
        (_, "brick") => colors(&[(0.0, [0.5; 3]), (1.0, [0.6, 0.15, 0.15])]),
        (_, "checker" | "hexagon" | "square" | "triangular" | "cubic") => colors(&[
            (0.0, if word == "cubic" { red } else { blue }),
            (1.0, green),
            (2.0, if word == "cubic" { blue } else { red }),
            (3.0, yellow),
            (4.0, cyan),
            (5.0, magenta),
        ]),
        _ => colors(&[(0.0, black), (1.0, white)]),
    }
}

impl Reader<'_> {
    /// What follows `pigment`, `normal` or `texture`.
    pub fn pattern(&mut self, role: Role, base: Option<Rc<Draft>>) -> Result<Rc<Draft>> {
        self.braced(|reader| reader.pattern_body(role, base, b'}'))
    }

    pub fn pattern_body(
        &mut self,
        role: Role,
        base: Option<Rc<Draft>>,
        close: u8,
    ) -> Result<Rc<Draft>> {
        let charted = self.eat_word("uv_mapping")?;
        let named = self.identifier(|value| match value {
            Value::Pattern(own, draft) if *own == role => Some(draft.clone()),
            _ => None,
        })?;
        let coat = &self.settings.default;
        let mut draft = named.or(base).unwrap_or_else(|| match role {
            Role::Pigment => coat.pigment.clone(),
            Role::Normal => {
                coat.normal.clone().unwrap_or_else(|| Rc::new(Draft::new(role, Kind::Average)))
            }
            Role::Texture => Draft::layered(vec![coat.clone()]),
        });
        // An identifier alone stays shared.
        if !charted && self.eat(close)? {
            return Ok(draft);
        }
        Draft::edit(&mut draft).charted |= charted;
        if role == Role::Pigment && self.starts_color()? {
            Draft::edit(&mut draft).kind = Kind::Color(self.color()?.tint());
        }
        let mut name = String::new();
        self.items((role.keyword(), close), |reader, word| {
            if let Some(change) = reader.transformation(word)? {
                Draft::transform(&mut draft, &change);
                return Ok(true);
            }
            if role == Role::Texture && reader.texture_item(word, &mut draft)? {
                return Ok(true);
            }
            let draft = Draft::edit(&mut draft);
            if reader.modifier(word, draft)? {
                return Ok(true);
            }
            word.clone_into(&mut name);
            reader.pattern_kind(word, draft)
        })?;
        let own = Draft::edit(&mut draft);
        match (&own.kind, role) {
            (Kind::Color(_) | Kind::Image(..) | Kind::Layers(_), _) | (_, Role::Normal) => {}
            _ if own.map.is_some() => {}
            (_, Role::Pigment) => own.map = Some(default_map(&own.kind, &name)),
            (_, Role::Texture) => {
                own.map =
                    Some(Rc::new(vec![(1.0, Draft::layered(vec![self.settings.default.clone()]))]));
            }
        }
        self.sealed(draft)
    }

    pub fn sealed(&mut self, mut draft: Rc<Draft>) -> Result<Rc<Draft>> {
        Draft::edit(&mut draft).seal();
        self.within(limits::POV_PATTERN_DEPTH.check(draft.depth))?;
        self.within(limits::POV_PATTERN_COST.check(draft.cost / 64))?;
        self.spend(draft.cost / 512).map(|()| draft)
    }

    fn modifier(&mut self, word: &str, draft: &mut Draft) -> Result<bool> {
        match word {
            "frequency" => draft.frequency = self.single()?,
            "phase" => draft.phase = self.single()?,
            "ramp_wave" => draft.wave = Wave::Ramp,
            "triangle_wave" => draft.wave = Wave::Triangle,
            "sine_wave" => draft.wave = Wave::Sine,
            "scallop_wave" => draft.wave = Wave::Scallop,
            "cubic_wave" => draft.wave = Wave::Cubic,
            "poly_wave" => draft.wave = Wave::Power(self.float_or(1.0)? as f32),
            "color_map" | "colour_map" | "density_map" => {
                draft.map = Some(self.map(Role::Pigment)?)
            }
            "pigment_map" | "normal_map" | "texture_map"
                if word.starts_with(draft.role.keyword()) =>
            {
                draft.map = Some(self.map(draft.role)?);
            }
            "slope_map" => draft.slopes = Some(self.slope_map()?),
            "warp" => drop(draft.warps.splice(..0, self.warp()?)),
            "uv_mapping" => draft.charted = true,
            "interpolate" => {
                let interpolates = self.float()? >= 1.0;
                if let (Kind::Custom(_), Some(grid)) = (&draft.kind, &draft.density_file) {
                    draft.kind = grid.pattern(interpolates);
                }
            }
            "bump_size" => draft.bump_size = self.single()?,
            "accuracy" => draft.accuracy = self.single()?.max(1e-4),
            "no_bump_scale" => _ = self.switch()?,
            "quick_color" | "quick_colour" => _ = self.color()?,
            _ => {
                return Ok(self.turbulence_item(word, &mut draft.turbulence)?
                    || self.basis_item(word, &mut draft.kind)?);
            }
        }
        if word.starts_with("colo") && draft.role != Role::Pigment {
            return Err(self.error("only a pigment takes a colour map"));
        }
        self.within(limits::TEXTURE_CHAIN.check(draft.warps.len())).map(|()| true)
    }

    /// The modifiers that belong to one pattern.
    fn basis_item(&mut self, word: &str, kind: &mut Kind) -> Result<bool> {
        let mut other = Basis::Checker;
        let basis = if let Kind::Basis(basis) = kind { basis } else { &mut other };
        match (word, basis) {
            ("agate_turb", Basis::Agate(stir)) => stir.amount.x = self.single()?,
            ("brick_size", Basis::Brick { size, .. }) => {
                *size = self.triple()?.max(Vec3::splat(1e-9))
            }
            ("mortar", Basis::Brick { mortar, .. }) => *mortar = self.single()?,
            ("control0", Basis::Quilted(controls)) => controls.x = self.single()?,
            ("control1", Basis::Quilted(controls)) => controls.y = self.single()?,
            ("form", Basis::Crackle { form, .. }) => *form = self.triple()?,
            ("metric", Basis::Crackle { metric, .. }) => {
                *metric = self.triple()?.x.clamp(0.1, 30.0)
            }
            ("offset", Basis::Crackle { offset, .. }) => *offset = self.single()?,
            ("solid", Basis::Crackle { solid, .. }) => *solid = true,
            ("noise_generator", Basis::Noise(contrast) | Basis::Dents(contrast)) => {
                *contrast = noise_contrast(self.float()?);
            }
            ("noise_generator", _) => _ = self.float()?,
            ("exponent" | "exterior" | "interior", Basis::Fractal { .. }) => {
                self.warn("a fractal pattern is drawn by its count of iterations, with exponent 2");
                self.floats::<1>()?;
                self.float_or(0.0)?;
            }
            ("size" | "coords" | "number_of_sides" | "number_of_tiles" | "pattern" | "form", _)
            | ("exterior" | "interior", _) => {
                self.point()?;
                self.float_or(0.0)?;
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn pattern_kind(&mut self, word: &str, draft: &mut Draft) -> Result<bool> {
        let blocks = match word {
            "checker" | "brick" | "object" => 2,
            "hexagon" => 3,
            "square" => 4,
            "triangular" | "cubic" => 6,
            _ => 0,
        };
        let kind = match word {
            "average" => Kind::Average,
            "image_map" if draft.role == Role::Pigment => self.image_map(draft)?,
            "image_pattern" | "bump_map" => self.image_pattern(draft, word == "bump_map")?,
            "pigment_pattern" => Kind::Pigment(self.pattern(Role::Pigment, None)?),
            "function" => {
                let (at, function) = (self.machine.at, self.function()?);
                let is_drawn = function.lowered(&Input::Point(0).into()).is_some();
                if !is_drawn {
                    self.warn_at(at, "this function is too long or too rare a kind for a pattern; the mean of its map is drawn");
                }
                let (cost, depth, own) = (function.cost, function.depth, function.clone());
                let drawn: Drawn = Box::new(move |point| own.lowered(point).unwrap_or(0.5.into()));
                let value = Box::new(move |p| function.at(p));
                Kind::Custom(Rc::new(Custom {
                    value,
                    drawn: is_drawn.then_some(drawn),
                    cost,
                    depth,
                }))
            }
            "object" => {
                self.expect(b'{')?;
                let (object, work) = (self.expect_object()?, self.machine.work.clone());
                let (drawn, depth) = (self.mask(&object)?, object.depth());
                if drawn.is_none() {
                    self.warn(
                        "the pattern of this endless object is drawn as the mean of its entries",
                    );
                }
                let value = Box::new(move |p| object.contains(p, &work).into());
                Kind::Custom(Rc::new(Custom { value, drawn, cost: 50, depth }))
            }
            "density_file" => {
                draft.density_file = self.density_file()?.map(Rc::new);
                let empty = || Kind::Pigment(Draft::plain(Default::default()));
                draft.density_file.as_ref().map_or_else(empty, |grid| grid.pattern(false))
            }
            "facets" | "tiling" | "pavement" | "magnet" => {
                self.warn(format!("the pattern `{word}` is drawn as the mean of its map"));
                while self.starts_number()? || self.one_of(&["mandel", "julia"])?.is_some() {
                    self.point()?;
                }
                let value = Box::new(|_| 0.5);
                Kind::Custom(Rc::new(Custom { value, drawn: None, cost: 1, depth: 0 }))
            }
            _ => match self.basis(word)? {
                Some(basis) => Kind::Basis(basis),
                None => return Ok(false),
            },
        };
        (draft.kind, draft.is_bumps) = (kind, word == "bumps");
        match word {
            "marble" | "wood" | "spiral1" | "spiral2" => draft.wave = Wave::Triangle,
            "bump_map" => draft.frequency = 0.0,
            _ => {}
        }
        if blocks > 0 {
            self.comma()?;
            draft.frequency = 0.0;
            draft.map = self.block_list(draft.role, blocks, default_map(&draft.kind, word))?;
        }
        if word == "object" {
            self.expect(b'}')?;
        }
        if draft.role == Role::Normal {
            self.comma()?;
            draft.bump_size = self.float_or(draft.bump_size.into())?.clamp(-1e9, 1e9) as f32;
        }
        Ok(true)
    }

    fn basis(&mut self, word: &str) -> Result<Option<Basis>> {
        let contrast = noise_contrast(self.noise_generator());
        Ok(Some(match word {
            "checker" => Basis::Checker,
            "brick" => Basis::Brick { size: Vec3::new(8.0, 3.0, 4.5), mortar: 0.5 },
            "hexagon" => Basis::Hexagon,
            "square" => Basis::Square,
            "triangular" => Basis::Triangular,
            "cubic" => Basis::Cubic,
            "gradient" => Basis::Gradient(self.triple()?.normalize_or_zero()),
            "onion" => Basis::Onion,
            "radial" => Basis::Radial,
            "spherical" => Basis::Round(Vec3::ONE),
            "cylindrical" => Basis::Round(Vec3::ONE - Vec3::Y),
            "planar" => Basis::Round(Vec3::Y),
            "boxed" => Basis::Boxed,
            "leopard" => Basis::Leopard,
            "quilted" => Basis::Quilted(Vec2::ONE),
            "spiral1" | "spiral2" => Basis::Spiral {
                arms: self.single()?.trunc(),
                ringed: word == "spiral2",
                turbulence: CALM,
            },
            "mandel" | "julia" => {
                let seed =
                    if word == "julia" { Some(self.point()?.truncate().as_vec2()) } else { None };
                Basis::Fractal { seed, iterations: (self.float()? as u32).clamp(1, 10_000) }
            }
            "bozo" | "spotted" | "bumps" => Basis::Noise(contrast),
            "dents" => Basis::Dents(contrast),
            "granite" => Basis::Granite,
            "wrinkles" => Basis::Wrinkles,
            "marble" => Basis::Marble(CALM),
            "agate" => Basis::Agate(Turbulence { amount: Vec3::ONE, ..CALM }),
            "wood" => Basis::Wood(CALM),
            "ripples" | "waves" => {
                Basis::Ripples(Rings { frequency: 1.0, phase: 0.0, mixed: word == "waves" })
            }
            "cells" => Basis::Cells,
            "crackle" => Basis::Crackle {
                form: Vec3::new(-1.0, 1.0, 0.0),
                metric: 2.0,
                offset: 0.0,
                solid: false,
            },
            "slope" => self.slope()?,
            "aoi" => Basis::Incidence,
            _ => return Ok(None),
        }))
    }

    fn slope(&mut self) -> Result<Basis> {
        let braced = self.eat(b'{')?;
        if self.eat_word("point_at")? {
            self.warn("a slope pattern's `point_at` is read as a direction from the origin");
        }
        let ranged = |reader: &mut Self| -> Result<(Vec3, f32, f32)> {
            let vector = reader.triple()?;
            reader.comma()?;
            let [low, high] =
                if braced && reader.starts_number()? { reader.floats()? } else { [0.0, 1.0] };
            Ok((vector, low as f32, if high == low { 1.0 } else { (high - low) as f32 }))
        };
        let (up, low, range) = ranged(self)?;
        let (along, base, span) =
            if self.eat_word("altitude")? { ranged(self)? } else { (Vec3::ZERO, 0.0, 1.0) };
        if braced {
            self.expect(b'}')?;
        }
        let share = along.length() / (along.length() + up.length()).max(1e-9);
        let (scale, rise) = ((1.0 - share) / range, share / span);
        let altitude = (along.normalize_or_zero() * rise).extend(-base * rise - low * scale).into();
        Ok(Basis::Slope {
            up: (MIRROR.matrix3.as_mat3() * up).normalize_or_zero(),
            scale,
            altitude,
        })
    }

    /// The entries that follow a pattern of blocks. Missing colours come from `defaults`.
    fn block_list(
        &mut self,
        role: Role,
        count: usize,
        defaults: Rc<Map>,
    ) -> Result<Option<Rc<Map>>> {
        let mut entries = Map::new();
        while entries.len() < count {
            let entry = match role {
                _ if self.eat_word(role.keyword())? => self.pattern(role, None)?,
                Role::Pigment if self.eat_word("density")? => self.density()?,
                Role::Pigment if self.starts_color()? => Draft::plain(self.color()?.tint()),
                _ => break,
            };
            entries.push((entries.len() as f64, entry));
            self.comma()?;
        }
        if role == Role::Pigment {
            entries.extend(defaults.iter().take(count).skip(entries.len()).cloned());
        }
        Ok((!entries.is_empty()).then(|| Rc::new(entries)))
    }

    /// What follows `color_map` and its kin.
    pub fn map(&mut self, role: Role) -> Result<Rc<Map>> {
        self.braced(|reader| {
            let named = reader.identifier(|value| match value {
                Value::Map(map) if map[0].1.role == role => Some(map.clone()),
                _ => None,
            })?;
            if let Some(map) = named {
                return reader.expect(b'}').map(|()| map);
            }
            let mut entries = Map::new();
            while entries.is_empty() || !reader.eat(b'}')? {
                reader.expect(b'[')?;
                reader.nested(|reader| reader.map_entry(role, &mut entries))?;
                reader.within(limits::POV_MAP.check(entries.len()))?;
                reader.comma()?;
            }
            Ok(Rc::new(entries))
        })
    }

    fn map_entry(&mut self, role: Role, entries: &mut Map) -> Result<()> {
        // In an average, the weight may be left out.
        let at = self.float_or(1.0)?;
        self.comma()?;
        let mut first = None;
        if role == Role::Pigment && self.starts_number()? {
            first = Some(self.expression()?);
            self.comma()?;
        }
        match first {
            // The old form has the two ends of a stretch, and a colour for each.
            Some(end) if end.len == 1 && self.starts_color()? => {
                for at in [at, end.parts[0]] {
                    entries.push((at, Draft::plain(self.color()?.tint())));
                    self.comma()?;
                }
            }
            Some(color) => {
                entries.push((at, Draft::plain(self.color_components(color.promoted(5))?.tint())));
            }
            None if self.eat_word(role.keyword())? => entries.push((at, self.pattern(role, None)?)),
            None if role == Role::Pigment && self.eat_word("density")? => {
                entries.push((at, self.density()?))
            }
            None => {
                return self.pattern_body(role, None, b']').map(|entry| entries.push((at, entry)));
            }
        }
        self.expect(b']')
    }

    pub fn slope_map(&mut self) -> Result<Rc<Vec<[f64; 3]>>> {
        self.braced(|reader| {
            let named = reader.identifier(|value| match value {
                Value::Slopes(slopes) => Some(slopes.clone()),
                _ => None,
            })?;
            let mut slopes = Vec::new();
            while reader.eat(b'[')? {
                let ([at], point) = (reader.floats()?, reader.vector()?);
                slopes.push([at, point.x, point.y]);
                reader.within(limits::POV_MAP.check(slopes.len()))?;
                reader.expect(b']')?;
            }
            reader.expect(b'}').map(|()| named.unwrap_or_else(|| Rc::new(slopes)))
        })
    }
}
