//! An object as a value of the language, and how far it reaches.

use std::rc::Rc;

use glam::{DAffine3, DVec3, DVec4};

use super::facets::Facets;
use super::implicit::Implicit;
use crate::formats::pov::language::Place;
use crate::formats::pov::lights::Lamp;
use crate::formats::pov::looks::{Draft, MaterialDraft};
use crate::limits::{self, Exceeded};
use crate::scene::{Bounds, Quadric, Shape};

/// What stands for no end, in `min_extent` too.
const ENDLESS: f64 = 2e10;
/// What reaches the walls of this box has no end.
const EVERYWHERE: Bounds = Bounds { min: DVec3::splat(-1e7), max: DVec3::splat(1e7) };

/// Copies of it share their body.
#[derive(Clone)]
pub struct Object {
    pub body: Rc<Body>,
    /// From the body's space to the parent's.
    pub transform: DAffine3,
    /// Placed in the parent's space.
    pub dress: MaterialDraft,
    pub inverse: bool,
    /// For a `light_group`: the scene's lights shine on it too.
    pub global_lights: bool,
    pub at: Place,
    /// The identifier that it is a copy of.
    pub name: Option<Rc<str>>,
}

pub enum Form {
    /// One of the scene's shapes, and its place.
    Exact(Shape, DAffine3),
    /// The points p with `plane · (p, 1) <= 0`. The normal is a unit vector.
    HalfSpace(DVec4),
    /// An endless cylinder of radius 1 round y, or a double cone of slope 1, and its place.
    Tube {
        is_cone: bool,
        place: DAffine3,
    },
    /// Any other surface of the second degree.
    Quadric(Quadric),
    Facets(Rc<Facets>),
    Implicit(Implicit),
    Union(Vec<Object>),
    /// A union with no surfaces inside.
    Merge(Vec<Object>),
    Intersection(Vec<Object>),
    /// Its lights shine only on its members.
    LightGroup(Vec<Object>),
    /// The part of the first one's surface that lies within the second.
    Clipped(Box<[Object; 2]>),
    Lamp(Box<Lamp>),
}

pub struct Body {
    pub form: Form,
    /// `None` if it may have no end.
    pub bounds: Option<Bounds>,
    /// Half-spaces that hold an endless body.
    walls: Vec<DVec4>,
    depth: u32,
    /// The objects in it, itself included.
    pub size: u64,
    /// The lights among them.
    pub lights: u64,
    /// It holds a light or a density, which lie in the world, and so cannot be instanced.
    pub is_rooted: bool,
    pub is_patterned: bool,
    /// Something in it is transparent.
    pub is_clear: bool,
}

/// The objects of a scene or a group, which meet the limits as they are gathered.
#[derive(Default)]
pub struct Members {
    pub all: Vec<Object>,
    lights: u64,
    size: u64,
}

impl Members {
    pub fn push(&mut self, object: Object) -> Result<(), Exceeded> {
        self.lights = self.lights.saturating_add(object.body.lights);
        self.size = self.size.saturating_add(object.body.size);
        self.all.push(object);
        limits::NODES.check(self.all.len())?;
        limits::LIGHTS.check(self.lights)?;
        // Up to half of the objects may be the groups that hold the others.
        limits::SHAPES.check(self.size / 2)
    }
}

impl Form {
    pub fn members(&self) -> &[Object] {
        match self {
            Self::Union(all)
            | Self::Merge(all)
            | Self::Intersection(all)
            | Self::LightGroup(all) => all,
            Self::Clipped(pair) => &pair[..],
            Self::Lamp(lamp) => lamp.looks_like.as_slice(),
            _ => &[],
        }
    }

    /// If it is an endless quadric: that, and its place.
    pub fn quadric(&self) -> Option<(Quadric, DAffine3)> {
        match *self {
            Self::Quadric(quadric) => Some((quadric, DAffine3::IDENTITY)),
            Self::Tube { is_cone, place } => {
                let (height, constant) = if is_cone { (-1.0, 0.0) } else { (0.0, -1.0) };
                let squares = DVec3::new(1.0, height, 1.0);
                Some((Quadric::new(squares, DVec3::ZERO, DVec3::ZERO, constant), place))
            }
            _ => None,
        }
    }

    fn reach(&self) -> (Option<Bounds>, Vec<DVec4>) {
        let members = self.members();
        let bounds = match self {
            Self::Exact(shape, place) => Some(shape.bounds(place)),
            Self::HalfSpace(plane) => return (None, vec![*plane]),
            Self::Tube { is_cone: true, .. } => None,
            Self::Tube { place, .. } => {
                let sides = [DVec3::X, DVec3::NEG_X, DVec3::Z, DVec3::NEG_Z];
                return (None, sides.map(|side| moved(side.extend(-1.0), place)).into());
            }
            Self::Quadric(quadric) => {
                Some(quadric.bounds_within(EVERYWHERE, true)).filter(has_ends)
            }
            Self::Facets(facets) => Some(facets.bounds),
            Self::Implicit(implicit) => implicit.container,
            Self::Intersection(_) | Self::Clipped(_) => {
                let boxes = members.iter().filter_map(Object::bounds);
                let walls: Vec<DVec4> = members.iter().flat_map(Object::walls).take(256).collect();
                let start = boxes.reduce(Bounds::intersection).or_else(|| {
                    let quadrics = members.iter().filter(|own| own.body.form.quadric().is_some());
                    let each = quadrics.take(4).filter_map(|own| own.bounds_between(&walls));
                    each.reduce(Bounds::intersection)
                });
                let cut = polytope_bounds(start.unwrap_or(EVERYWHERE), &walls);
                let is_finite = start.is_some() || has_ends(&cut);
                return if is_finite { (Some(cut), Vec::new()) } else { (None, walls) };
            }
            _ => members
                .iter()
                .try_fold(Bounds::EMPTY, |all, member| Some(all.union(member.bounds()?))),
        };
        (bounds, Vec::new())
    }
}

fn has_ends(bounds: &Bounds) -> bool {
    bounds.is_empty()
        || bounds.min.abs().max(bounds.max.abs()).max_element() < 0.9 * EVERYWHERE.max.x
}

fn moved(plane: DVec4, change: &DAffine3) -> DVec4 {
    let normal = change.matrix3.inverse().transpose() * plane.truncate();
    normal.extend(plane.w - normal.dot(change.translation)) / normal.length()
}

/// The box round what the walls leave of `bounds`. Each face of that polytope is a large square
/// cut down by all the other walls (Sutherland and Hodgman).
fn polytope_bounds(bounds: Bounds, walls: &[DVec4]) -> Bounds {
    if walls.is_empty() || bounds.is_empty() {
        return bounds;
    }
    let sides = DVec3::AXES.into_iter().flat_map(|axis| {
        [axis.extend(-bounds.max.dot(axis)), (-axis).extend(bounds.min.dot(axis))]
    });
    let all: Vec<DVec4> =
        sides.chain(walls.iter().copied()).filter(|wall| wall.is_finite()).collect();
    let slack = 1e-12 * bounds.diagonal();
    let face = |wall: &DVec4| {
        let (normal, middle) = (wall.truncate(), bounds.center());
        let center = middle - normal * wall.dot(middle.extend(1.0));
        let (u, v) = normal.normalize_or(DVec3::Y).any_orthonormal_pair();
        let square = [u + v, u - v, -u - v, v - u].map(|way| center + way * bounds.diagonal());
        all.iter().fold(square.to_vec(), |corners, other| {
            let height = |p: DVec3| other.dot(p.extend(1.0)) - slack;
            let mut kept = Vec::new();
            for (&a, &b) in corners.iter().zip(corners.iter().cycle().skip(1)) {
                let (from, to) = (height(a), height(b));
                kept.extend((from <= 0.0).then_some(a));
                kept.extend(((from <= 0.0) != (to <= 0.0)).then(|| a.lerp(b, from / (from - to))));
            }
            kept
        })
    };
    Bounds::of(all.iter().flat_map(face))
}

impl Object {
    /// What one takes that is no copy.
    pub const BYTES: usize = size_of::<Self>() + size_of::<Body>();

    pub fn new(form: Form, at: Place) -> Self {
        let (bounds, walls) = form.reach();
        Self::bounded(form, bounds, walls, at)
    }

    pub fn bounded(form: Form, bounds: Option<Bounds>, walls: Vec<DVec4>, at: Place) -> Self {
        let own: &[Rc<Draft>] = match &form {
            Form::Facets(facets) => &facets.textures,
            Form::Implicit(implicit) => &implicit.textures,
            _ => &[],
        };
        let members = form.members();
        let textures =
            || members.iter().flat_map(|m| m.dress.textures()).chain(own.iter().map(|t| &**t));
        let deepest = match &form {
            Form::Implicit(implicit) => implicit.depth,
            _ => members.iter().map(Self::depth).max().unwrap_or(0),
        };
        let body = Body {
            bounds,
            walls,
            depth: 1 + own.iter().map(|texture| texture.depth).fold(deepest, u32::max),
            is_rooted: matches!(form, Form::Lamp(_) | Form::LightGroup(_))
                || members
                    .iter()
                    .any(|member| member.body.is_rooted || member.dress.has_uneven_media()),
            is_patterned: members.iter().any(|member| member.body.is_patterned)
                || textures().any(|texture| !texture.is_uniform()),
            size: members.iter().map(|member| member.body.size).fold(1, u64::saturating_add),
            lights: members
                .iter()
                .map(|member| member.body.lights)
                .fold(matches!(form, Form::Lamp(_)).into(), u64::saturating_add),
            is_clear: members.iter().any(|member| member.body.is_clear)
                || textures().any(Draft::is_clear),
            form,
        };
        let (transform, dress) = (DAffine3::IDENTITY, MaterialDraft::default());
        Self {
            body: Rc::new(body),
            transform,
            dress,
            inverse: false,
            global_lights: false,
            at,
            name: None,
        }
    }

    pub fn depth(&self) -> u32 {
        self.dress.textures().map(|texture| texture.depth).fold(self.body.depth, u32::max)
    }

    pub fn transform(&mut self, change: &DAffine3) {
        self.transform = *change * self.transform;
        self.dress.transform(change);
    }

    /// Round its volume, in the parent's space. `None` if that may have no end.
    pub fn bounds(&self) -> Option<Bounds> {
        self.surface_bounds().filter(|_| !self.inverse)
    }

    pub fn surface_bounds(&self) -> Option<Bounds> {
        match &self.body.form {
            Form::Exact(shape, place) => Some(shape.bounds(&(self.transform * *place))),
            _ => self.body.bounds.map(|bounds| bounds.transformed(&self.transform)),
        }
    }

    pub fn extent(&self) -> Bounds {
        let bounds = self
            .surface_bounds()
            .unwrap_or(Bounds::around(DVec3::ZERO, DVec3::splat(ENDLESS / 2.0)));
        if bounds.is_empty() { Bounds::around(DVec3::ZERO, DVec3::ZERO) } else { bounds }
    }

    fn walls(&self) -> Vec<DVec4> {
        match (&self.body.form, self.inverse) {
            (Form::HalfSpace(plane), true) => vec![moved(-*plane, &self.transform)],
            (_, true) => Vec::new(),
            _ => self.body.walls.iter().map(|&wall| moved(wall, &self.transform)).collect(),
        }
    }

    /// If it is a quadric, the box round its part within `walls`, if that has ends.
    fn bounds_between(&self, walls: &[DVec4]) -> Option<Bounds> {
        let (quadric, own) = self.body.form.quadric().filter(|_| !self.inverse)?;
        let place = self.transform * own;
        let back = place.inverse();
        let walls = Vec::from_iter(walls.iter().map(|&wall| moved(wall, &back)));
        let bounds = quadric.bounds_within(polytope_bounds(EVERYWHERE, &walls), true);
        Some(bounds).filter(has_ends).map(|bounds| bounds.transformed(&place))
    }

    /// The work of bounding an intersection of these.
    pub fn bounding_cost(members: &[Self]) -> u64 {
        members.iter().map(|member| member.body.walls.len() as u64).sum::<u64>().min(256).pow(2)
    }
}
