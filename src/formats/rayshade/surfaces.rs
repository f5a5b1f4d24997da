//! Surfaces, and the materials that they make.

use std::rc::Rc;

use glam::Vec3;

use super::input::{COMPONENTS, Word};
use super::reader::Reader;
use crate::formats::cpp::files::quote;
use crate::limits;
use crate::scene::{Backlight, Classic, Material};
use crate::source::{Diagnostic, Result, suggestion};

/// An index into [`Reader::surfaces`].
pub type SurfaceId = usize;

/// What an object has that is given no surface.
pub const DEFAULT: SurfaceId = 0;

#[derive(Clone, PartialEq)]
pub struct Surface {
    name: Rc<str>,
    ambient: Vec3,
    diffuse: Vec3,
    specular: Vec3,
    exponent: f32,
    pub body: Vec3,
    reflectivity: f32,
    transparency: f32,
    index: f32,
    /// The share of light that is left after one unit inside.
    extinction: f32,
    translucency: f32,
    back_color: Vec3,
    back_exponent: f32,
    shadowed: bool,
}

impl Surface {
    /// What a surface's components start from.
    fn black() -> Self {
        Self {
            name: "".into(),
            ambient: Vec3::ZERO,
            diffuse: Vec3::ZERO,
            specular: Vec3::ZERO,
            exponent: 15.0,
            body: Vec3::ONE,
            reflectivity: 0.0,
            transparency: 0.0,
            index: 1.0,
            extinction: 1.0,
            translucency: 0.0,
            back_color: Vec3::ZERO,
            back_exponent: 15.0,
            shadowed: true,
        }
    }

    pub fn default_grey() -> Self {
        let [ambient, diffuse, specular] = [0.1, 0.6, 0.5].map(Vec3::splat);
        Self { ambient, diffuse, specular, exponent: 12.0, ..Self::black() }
    }

    /// `air` is the atmosphere's index of refraction.
    pub fn material(&self, air: f32) -> Material {
        Material {
            name: self.name.to_string(),
            ambient: self.ambient,
            diffuse: self.diffuse,
            highlight: if self.exponent > 0.0 { self.specular } else { Vec3::ZERO },
            shininess: self.exponent,
            mirror: self.reflectivity * self.specular,
            transmission: self.transparency.max(0.0) * self.body,
            ior: self.index / air,
            extinction: -self.extinction.clamp(1e-30, 1.0).ln(),
            classic: Classic {
                backlight: (self.translucency > 0.0).then_some(Backlight {
                    share: self.translucency,
                    diffuse: self.back_color,
                    highlight: if self.back_exponent > 0.0 { self.body } else { Vec3::ZERO },
                    shininess: self.back_exponent,
                }),
                receives_shadows: self.shadowed,
                ..Classic::default()
            },
            ..Material::default()
        }
    }
}

impl Reader<'_> {
    /// A named surface or the current one, changed by any components; or components alone.
    pub(super) fn optional_surface(&mut self) -> Result<Option<SurfaceId>> {
        let base = if self.input.eat("cursurf")? {
            Some(self.current_surface.unwrap_or(DEFAULT))
        } else if self.input.sees_name() {
            Some(self.named_surface()?)
        } else {
            None
        };
        self.modified(base)
    }

    pub(super) fn surface(&mut self) -> Result<SurfaceId> {
        self.optional_surface()?.ok_or_else(|| self.input.expected("a surface"))
    }

    /// What follows `surface`.
    pub(super) fn define_surface(&mut self) -> Result<()> {
        let name = self.input.name("a surface's name")?.text;
        let given = self.optional_surface()?.map(|id| self.surfaces[id].clone());
        let id =
            self.keep(Surface { name: name.clone(), ..given.unwrap_or_else(Surface::black) })?;
        self.surface_names.insert(name, id);
        Ok(())
    }

    fn named_surface(&mut self) -> Result<SurfaceId> {
        let name = self.input.name("a surface's name")?;
        self.surface_names.get(&name.text).copied().ok_or_else(|| self.unknown_surface(&name))
    }

    pub(super) fn unknown_surface(&self, name: &Word) -> Diagnostic {
        let known = self.surface_names.keys().map(|name| &**name).chain(COMPONENTS.iter().copied());
        let hint = match self.input.variables.contains_key(&name.text) {
            true => "; a variable needs parentheses around it".to_owned(),
            false => suggestion(&name.text, known),
        };
        self.input.error(name.spot, format!("there is no surface {}{hint}", quote(&name.text)))
    }

    /// `base` with the components that follow, if any do.
    pub(super) fn modified(&mut self, base: Option<SurfaceId>) -> Result<Option<SurfaceId>> {
        if self.input.sees(COMPONENTS).is_none() {
            return Ok(base);
        }
        let mut surface = base.map_or_else(Surface::black, |id| self.surfaces[id].clone());
        let input = &mut self.input;
        while let Some(component) = input.eat_any(COMPONENTS)? {
            match component {
                "ambient" => surface.ambient = input.color()?,
                "diffuse" => surface.diffuse = input.color()?,
                "specular" => surface.specular = input.color()?,
                "specpow" => surface.exponent = input.real()?,
                "body" => surface.body = input.color()?,
                "reflect" | "reflective" => surface.reflectivity = input.real()?,
                "transp" | "transparent" => surface.transparency = input.real()?,
                "index" => surface.index = input.real()?,
                "extinct" => surface.extinction = input.real()?,
                "noshadow" => surface.shadowed = false,
                _ => {
                    (surface.translucency, surface.back_color, surface.back_exponent) =
                        (input.real()?, input.color()?, input.real()?);
                }
            }
        }
        self.keep(surface).map(Some)
    }

    /// Programs that write scenes often repeat one surface for each triangle.
    fn keep(&mut self, surface: Surface) -> Result<SurfaceId> {
        if self.surfaces.last() != Some(&surface) {
            self.surfaces.push(surface);
        }
        let spot = self.input.previous;
        self.input.files().check(spot, limits::NODES, self.surfaces.len())?;
        Ok(self.surfaces.len() - 1)
    }
}
