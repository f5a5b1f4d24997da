//! A pigment, a normal or a texture while later statements can still change it.

use std::cell::OnceCell;
use std::rc::Rc;
use std::sync::Arc;

use glam::{DAffine3, DVec3, Vec3};

use super::density_file::DensityFile;
use super::fields::noise_contrast;
use super::finish::FinishDraft;
use super::model::{Basis, Projected, Tint, Turbulence, Warp, Wave};
use crate::scene::texture::Value;
use crate::scene::{Image, Octaves};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Pigment,
    Normal,
    Texture,
}

/// Entries at their places, or with their weights.
pub type Map = Vec<(f64, Rc<Draft>)>;

/// One layer of a texture.
#[derive(Clone)]
pub struct Coat {
    pub pigment: Rc<Draft>,
    pub normal: Option<Rc<Draft>>,
    pub finish: Rc<FinishDraft>,
}

#[derive(Clone)]
pub enum Kind {
    Color(Tint),
    /// With the warp that wraps it round a shape.
    Image(Projected, Arc<Image>, Option<Warp>),
    Basis(Basis),
    /// The brightness of a pigment.
    Pigment(Rc<Draft>),
    Custom(Rc<Custom>),
    Average,
    /// The lowest first.
    Layers(Vec<Coat>),
}

/// Gives the part of a texture graph that has a pattern's value at a point.
pub type Drawn = Box<dyn Fn(&Value) -> Value>;

/// A function, or the inside of an object.
pub struct Custom {
    pub value: Box<dyn Fn(DVec3) -> f64>,
    /// `None` if it cannot be drawn. The mean of the map then stands for it.
    pub drawn: Option<Drawn>,
    pub cost: u64,
    pub depth: u32,
}

#[derive(Clone)]
pub struct Draft {
    pub role: Role,
    pub kind: Kind,
    pub map: Option<Rc<Map>>,
    /// That of its pattern, which a later `interpolate` makes anew.
    pub density_file: Option<Rc<DensityFile>>,
    pub warps: Vec<Warp>,
    /// It comes after all the warps, wherever it was written.
    pub turbulence: Turbulence,
    pub frequency: f32,
    pub phase: f32,
    pub wave: Wave,
    /// It lies over the shape's u and v.
    pub charted: bool,
    pub bump_size: f32,
    pub accuracy: f32,
    /// `bumps` bends a normal by vector noise, and `bozo` by the slope of plain noise.
    pub is_bumps: bool,
    /// The place, height and slope of each entry.
    pub slopes: Option<Rc<Vec<[f64; 3]>>>,
    /// The work of one evaluation, and the levels of the tree.
    pub cost: u64,
    pub depth: u32,
    mean: OnceCell<Tint>,
}

pub const CALM: Turbulence =
    Turbulence { amount: Vec3::ZERO, octaves: Octaves { count: 6, gain: 0.5, lacunarity: 2.0 } };

/// The turbulence of a basis that stirs itself, and not the point.
fn own_turbulence(basis: &mut Basis) -> Option<&mut Turbulence> {
    match basis {
        Basis::Marble(own) | Basis::Wood(own) | Basis::Spiral { turbulence: own, .. } => Some(own),
        _ => None,
    }
}

impl Draft {
    pub fn new(role: Role, kind: Kind) -> Self {
        Self {
            role,
            kind,
            map: None,
            density_file: None,
            warps: Vec::new(),
            turbulence: CALM,
            frequency: 1.0,
            phase: 0.0,
            wave: Wave::Ramp,
            charted: false,
            bump_size: 0.5,
            accuracy: 0.02,
            is_bumps: false,
            slopes: None,
            cost: 1,
            depth: 1,
            mean: OnceCell::new(),
        }
    }

    pub fn plain(tint: Tint) -> Rc<Self> {
        Rc::new(Self::new(Role::Pigment, Kind::Color(tint)))
    }

    pub fn layered(coats: Vec<Coat>) -> Rc<Self> {
        let mut texture = Self::new(Role::Texture, Kind::Layers(coats));
        texture.seal();
        Rc::new(texture)
    }

    /// The draft for changing. It is copied if it is shared.
    pub fn edit(this: &mut Rc<Self>) -> &mut Self {
        let draft = Rc::make_mut(this);
        draft.mean = OnceCell::new();
        draft
    }

    /// Works out what follows from the modifiers, once they have all been read.
    pub fn seal(&mut self) {
        let mut below: Vec<&Draft> = self.entries().iter().map(|entry| &*entry.1).collect();
        let (mut cost, mut depth) = (60 + 300 * self.warps.len() as u64, 0);
        match &self.kind {
            Kind::Pigment(pigment) => below.push(pigment),
            Kind::Custom(own) => (cost, depth) = (cost.saturating_add(own.cost), own.depth),
            Kind::Layers(coats) => {
                below.extend(coats.iter().map(|coat| &*coat.pigment));
                below.extend(coats.iter().filter_map(|coat| coat.normal.as_deref()));
                depth = coats.len() as u32;
            }
            _ => {}
        }
        depth += 1 + below.iter().map(|draft| draft.depth).max().unwrap_or(0);
        cost = below.iter().map(|draft| draft.cost).fold(cost, u64::saturating_add);
        (self.cost, self.depth) = (cost, depth);
        if let Kind::Basis(basis) = &mut self.kind {
            if let Some(own) = own_turbulence(basis) {
                *own = self.turbulence;
            }
            match basis {
                Basis::Agate(own) => own.octaves = self.turbulence.octaves,
                Basis::Ripples(rings) => {
                    (rings.frequency, rings.phase) = (self.frequency, self.phase)
                }
                _ => {}
            }
        }
    }

    pub fn entries(&self) -> &[(f64, Rc<Draft>)] {
        match (&self.kind, &self.map) {
            (Kind::Color(_) | Kind::Image(..) | Kind::Layers(_), _) | (_, None) => &[],
            (_, Some(map)) => map,
        }
    }

    pub fn transform(this: &mut Rc<Self>, change: &DAffine3) {
        if matches!(this.kind, Kind::Color(_)) || *change == DAffine3::IDENTITY {
            return;
        }
        let draft = Self::edit(this);
        match (&mut draft.kind, draft.warps.first_mut()) {
            (Kind::Layers(coats), _) => {
                for coat in coats {
                    Self::transform(&mut coat.pigment, change);
                    coat.normal.iter_mut().for_each(|normal| Self::transform(normal, change));
                }
            }
            (_, Some(Warp::Affine(first))) => *first *= change.inverse(),
            _ => draft.warps.insert(0, Warp::Affine(change.inverse())),
        }
    }

    /// The pattern of `f_noise3d`.
    pub fn noise(generator: f64) -> Self {
        Self::new(Role::Pigment, Kind::Basis(Basis::Noise(noise_contrast(generator))))
    }

    /// A pigment whose filter has become transmit.
    pub fn unfiltered(&self) -> Self {
        let mut copy = Self { mean: OnceCell::new(), ..self.clone() };
        if let Kind::Color(tint) = &mut copy.kind {
            (tint.filter, tint.transmit) = (0.0, tint.transmit + tint.filter);
        }
        let entries = self.entries().iter().map(|(at, own)| (*at, Rc::new(own.unfiltered())));
        copy.map = self.map.as_ref().map(|_| Rc::new(entries.collect()));
        copy
    }

    /// What moves the point after the written warps.
    pub fn last_warps(&self) -> impl Iterator<Item = Warp> {
        let (stirs_itself, wrap) = match &self.kind {
            Kind::Basis(Basis::Marble(_) | Basis::Wood(_) | Basis::Spiral { .. }) => (true, None),
            Kind::Image(.., wrap) => (false, *wrap),
            _ => (false, None),
        };
        let stirs = !stirs_itself && self.turbulence.amount != Vec3::ZERO;
        stirs.then_some(Warp::Turbulence(self.turbulence)).into_iter().chain(wrap)
    }

    pub fn image_size(&self) -> [u32; 2] {
        match &self.kind {
            Kind::Image(_, image, _) => image.size,
            Kind::Pigment(pigment) => pigment.image_size(),
            _ => [0; 2],
        }
    }

    /// Roughly the share of space that each entry takes.
    pub fn shares(&self) -> Vec<f32> {
        let entries = self.entries();
        let place = |i: usize| entries[i].0.clamp(0.0, 1.0);
        let shares = (0..entries.len()).map(|i| match self.kind {
            Kind::Average => entries[i].0,
            _ if self.frequency == 0.0 => 1.0,
            _ => {
                let low = if i == 0 { 0.0 } else { place(i).midpoint(place(i - 1)) };
                let high =
                    if i + 1 == entries.len() { 1.0 } else { place(i).midpoint(place(i + 1)) };
                // No entry has none, so that a mean shows every term that occurs.
                (high - low).max(1e-3)
            }
        });
        let total: f64 = shares.clone().sum();
        shares.map(|share| (share / if total == 0.0 { 1.0 } else { total }) as f32).collect()
    }

    /// A pigment's colour from afar.
    pub fn mean_tint(&self) -> Tint {
        *self.mean.get_or_init(|| match &self.kind {
            Kind::Color(tint) => *tint,
            Kind::Image(projected, image, _) => super::images::mean(projected, image),
            _ => {
                let tints = self.entries().iter().map(|entry| entry.1.mean_tint());
                tints.zip(self.shares()).fold(Tint::default(), |sum, (tint, share)| Tint {
                    color: sum.color + share * tint.color,
                    filter: sum.filter + share * tint.filter,
                    transmit: sum.transmit + share * tint.transmit,
                })
            }
        })
    }

    /// A texture's layers from the top down to the first that is opaque.
    pub fn visible(coats: &[Coat]) -> &[Coat] {
        let opaque = coats.iter().rposition(|coat| coat.pigment.mean_tint().passed() == Vec3::ZERO);
        &coats[opaque.unwrap_or(0)..]
    }

    /// Whether it looks the same wherever it is placed.
    pub fn is_uniform(&self) -> bool {
        match &self.kind {
            Kind::Color(_) => true,
            Kind::Layers(coats) => Self::visible(coats)
                .iter()
                .all(|coat| coat.normal.is_none() && coat.pigment.is_uniform()),
            _ => false,
        }
    }

    /// Whether light passes anywhere through a texture.
    pub fn is_clear(&self) -> bool {
        match &self.kind {
            Kind::Layers(coats) => {
                coats.iter().all(|coat| coat.pigment.mean_tint().passed() != Vec3::ZERO)
            }
            _ => self.entries().iter().any(|entry| entry.1.is_clear()),
        }
    }
}
