//! The glowing primitives, and a tree that picks among them, for `trace/emitters.wesl`.
//!
//! An emitter that is left out here, such as a plane, a face of a CSG solid or one with a pattern,
//! still shines: paths find it by bouncing, with more noise.

use std::f64::consts::PI;

use glam::{DAffine3, DVec3, Vec3, Vec4};

use crate::accel::{Aabb, Accel, BLENDED, COLORED, Child, Kind, NONE, Record, WideTree};
use crate::layout::{InTable, Shared, Texel, shared_constants, shared_struct};
use crate::render::shaders::{Flag, Flags};
use crate::scene::texture::Term;
use crate::scene::{Bounds, EmitterKind, Material, Scattering, Shape, Texture};

/// Instances that would take the list past this are left out.
const MOST_EMITTERS: usize = 1 << 20;

shared_constants! {
    EMITTER_CONSTANTS:
    /// The kinds of emitter beyond [`Kind`]'s. A sphere that is still round, and so can be sampled
    /// by solid angle.
    const BALL = Kind::ALL.len() as u32;
    /// Both triangles of a quad at once: the unit square from 0 to x + y.
    const PANEL = BALL + 1;
    /// Marks the address of an emitter, as against that of a node.
    const LEAF = 1 << 31;
    const FIRST_EMITTER = 1;
}

shared_struct! {
    pub struct EmitterRow {
        /// The transform from the unit shape. The unit triangle has its corners at 0, x and y.
        x: Vec3,
        kind: u32,
        y: Vec3,
        /// A cone's top, a ring's inner radius or a torus's tube.
        parameter: f32,
        z: Vec3,
        /// See [`EmitterNode::parent`].
        parent: u32,
        center: Vec3,
        padding: u32,
        radiance: Vec3,
        one_sided: u32,
        /// The probability of each part: a cube's axes; a cone's side, base and top.
        pmf: Vec3,
        padding_2: u32,
    }
}

shared_struct! {
    /// The bounding spheres, powers and addresses of four children, which come after it.
    pub struct EmitterNode {
        x: Vec4,
        y: Vec4,
        z: Vec4,
        radius: Vec4,
        power: Vec4,
        children: [u32; 4],
        /// The parent's address times 4, plus the slot there; [`NONE`] for the root.
        parent: u32,
        padding: u32,
        padding_1: [u32; 2],
    }
}

#[derive(Default)]
pub struct EmitterTables {
    /// The address of the tree's root, in a texel of its own; the emitters; the nodes.
    pub texels: Vec<Texel>,
    pub first: EmitterRow,
    /// For an instance's record, its first emitter. For a primitive's, twice its first emitter
    /// within its tree, plus 1 if it has two. Else [`NONE`].
    pub index: Vec<u32>,
    pub flags: Flags,
}

#[derive(Clone, Copy)]
struct Emitter {
    /// [`Kind::Quad`] stands for the triangle with corners at 0, x and y.
    kind: Kind,
    /// A quad's is 1 if it is the whole unit square instead.
    parameter: f64,
    place: DAffine3,
    radiance: Glow,
}

#[derive(Clone, Copy)]
struct Glow {
    color: Vec3,
    one_sided: bool,
}

impl EmitterTables {
    pub fn new(accel: &Accel, materials: &[Material]) -> Self {
        let radiance = |material: u32| {
            // A surface whose radiance a texture changes is found only by the rays that hit it.
            let is_even = |m: &&Material| {
                let is_tinted = m.scattering != Scattering::MetallicRoughness;
                let mut graphs =
                    m.textures.iter().filter_map(Texture::procedural).map(|own| &own.pattern.graph);
                !graphs.any(|own| {
                    own.sets(Term::Emission)
                        || own.sets(Term::Replaced)
                        || is_tinted && own.sets(Term::Color)
                })
            };
            materials
                .get(material as usize)
                .filter(|m| m.emits() && m.cutout.is_none())
                .filter(is_even)
                .map(|m| Glow {
                    color: m.radiance(),
                    one_sided: m.emitter != EmitterKind::TwoSided,
                })
        };
        let mut index = vec![NONE; accel.records.len()];
        let mut shared: Vec<Option<Vec<Emitter>>> = vec![None; accel.shared.len()];
        let mut all = Vec::new();
        for at in std::iter::once(0).chain(accel.top.clone()) {
            let record = &accel.records[at];
            if record.kind() != Kind::Instance {
                if all.len() < MOST_EMITTERS {
                    index[at] = list(record, radiance(record.material), &mut all);
                }
                continue;
            }
            let own = radiance(record.material);
            if record.material != NONE && own.is_none() {
                continue;
            }
            let tree = accel.provenance[at].index as usize;
            let inner = shared[tree].get_or_insert_with(|| {
                let mut inner = Vec::new();
                for at in accel.shared[tree].clone() {
                    let record = &accel.records[at];
                    index[at] = list(record, own.or(radiance(record.material)), &mut inner);
                }
                inner
            });
            if all.len() + inner.len() <= MOST_EMITTERS {
                index[at] = all.len() as u32;
                let place = record.transform();
                all.extend(inner.iter().map(|emitter| emitter.instanced(&place, own)));
            }
        }
        if all.is_empty() { Self::default() } else { Self::pack(&all, index) }
    }

    fn pack(all: &[Emitter], index: Vec<u32>) -> Self {
        let mut flags: Flags = all.iter().map(Emitter::flag).chain([Flag::Emitters]).collect();
        flags.add(Flag::EmitterTree, all.len() > 1);
        let rows: Vec<_> = all.iter().map(Emitter::row).collect();
        let texels = [&[Texel::default()], bytemuck::cast_slice(&rows)].concat();
        let mut tables = Self { texels, first: rows[0], index, flags };
        let tree = WideTree::new(&all.iter().map(Emitter::bounds).collect::<Vec<_>>());
        // Powers are relative to the strongest, so that they stay within range at any scale.
        let strongest = all.iter().map(Emitter::power).fold(f64::MIN_POSITIVE, f64::max);
        let powers: Vec<f32> = all.iter().map(|e| (e.power() / strongest) as f32).collect();
        tables.lay_tree(&tree, &powers);
        tables
    }

    fn lay_tree(&mut self, tree: &WideTree, powers: &[f32]) {
        // Parents come before their children in `placed`: each is a link and a power.
        let mut placed: Vec<(u32, Option<f32>, usize)> = Vec::new();
        let mut waiting: Vec<(Child, u32)> = vec![(tree.root(), NONE)];
        while let Some((child, link)) = waiting.pop() {
            let at = child.item.map_or(self.texels.len(), |item| {
                FIRST_EMITTER as usize + EmitterRow::TEXELS * item
            });
            if child.item.is_some() {
                EmitterRow::in_table(&mut self.texels, at).parent = link;
            } else {
                let empty = EmitterNode {
                    children: [LEAF | FIRST_EMITTER; 4],
                    parent: link,
                    ..Default::default()
                };
                self.texels.extend(empty.texels());
                let links = (at as u32 * 4..).zip(tree.children(child));
                waiting.extend(links.map(|(link, child)| (child, link)));
            }
            let address = at as u32 | child.item.map_or(0, |_| LEAF);
            if link == NONE {
                self.texels[0] = [address; 4];
                continue;
            }
            let (mut parent, slot) = self.parent(link);
            [parent.x[slot], parent.y[slot], parent.z[slot]] = child.bounds.center().into();
            parent.radius[slot] = child.bounds.diagonal().length() / 2.0;
            parent.children[slot] = address;
            placed.push((link, child.item.map(|item| powers[item]), at));
        }
        for (link, own, at) in placed.into_iter().rev() {
            let below = || EmitterNode::in_table(&mut self.texels, at).power.element_sum();
            let power = own.unwrap_or_else(below);
            let (mut parent, slot) = self.parent(link);
            parent.power[slot] = power;
        }
    }

    fn parent(&mut self, link: u32) -> (InTable<'_, EmitterNode>, usize) {
        (EmitterNode::in_table(&mut self.texels, link as usize / 4), link as usize % 4)
    }
}

/// Appends a record's emitters, and returns its entry in the index.
fn list(record: &Record, radiance: Option<Glow>, all: &mut Vec<Emitter>) -> u32 {
    let varies = record.tag & (COLORED | BLENDED) != 0;
    let Some(radiance) = radiance.filter(|_| !varies) else { return NONE };
    let (kind, entry) = (record.kind(), 2 * all.len() as u32);
    match kind {
        Kind::Node | Kind::Instance | Kind::Solid | Kind::Plane | Kind::Quadric => NONE,
        Kind::Quad => {
            let [a, b, c, d] = record.corners();
            if (a + c).distance(b + d) < 1e-6 * a.distance(c) {
                all.push(Emitter { parameter: 1.0, ..Emitter::triangle([a, b, d], radiance) });
                return entry;
            }
            all.push(Emitter::triangle([a, b, c], radiance));
            all.extend((c != d).then(|| Emitter::triangle([a, c, d], radiance)));
            entry + u32::from(c != d)
        }
        _ => {
            let parameter = f32::from_bits(record.parameter).into();
            all.push(Emitter { kind, parameter, place: record.transform(), radiance });
            entry
        }
    }
}

impl Emitter {
    fn triangle([a, b, c]: [DVec3; 3], radiance: Glow) -> Self {
        let normal = (b - a).cross(c - a).normalize_or(DVec3::Z);
        let place = DAffine3::from_cols(b - a, c - a, normal, a);
        Self { kind: Kind::Quad, parameter: 0.0, place, radiance }
    }

    fn corners(&self) -> [DVec3; 3] {
        [DVec3::ZERO, DVec3::X, DVec3::Y].map(|corner| self.place.transform_point3(corner))
    }

    fn instanced(&self, place: &DAffine3, radiance: Option<Glow>) -> Self {
        let moved = Self {
            place: *place * self.place,
            radiance: radiance.unwrap_or(self.radiance),
            ..*self
        };
        match self.kind {
            Kind::Quad => {
                Self { place: Self::triangle(moved.corners(), moved.radiance).place, ..moved }
            }
            _ => moved,
        }
    }

    fn is_ball(&self) -> bool {
        let metric = self.place.matrix3.transpose() * self.place.matrix3;
        let round = glam::DMat3::IDENTITY * metric.x_axis.x;
        self.kind == Kind::Sphere && metric.abs_diff_eq(round, 1e-5 * metric.x_axis.x)
    }

    fn flag(&self) -> Flag {
        match self.kind {
            Kind::Quad => Flag::FlatEmitters,
            _ if self.is_ball() => Flag::BallEmitters,
            _ => Flag::CurvedEmitters,
        }
    }

    /// The areas of its parts. They only steer the sampling, so near is good enough.
    fn areas(&self) -> DVec3 {
        let m = self.place.matrix3;
        let across = [m.y_axis.cross(m.z_axis), m.z_axis.cross(m.x_axis), m.x_axis.cross(m.y_axis)];
        let [x, y, z] = across.map(DVec3::length);
        let top = self.parameter;
        let side = PI * (1.0 + top) * (x + z).hypot((1.0 - top) * y);
        match self.kind {
            Kind::Cube => 8.0 * DVec3::new(x, y, z),
            Kind::Cone => DVec3::new(side, PI * y, PI * y * top * top),
            Kind::OpenCone => side * DVec3::X,
            // A flat shape shows each side to half of the world, as a closed one does.
            Kind::Ring => 2.0 * PI * y * (1.0 - top * top) * DVec3::X,
            Kind::Torus => 4.0 * PI * PI * top * (x + y + z) / 3.0 * DVec3::X,
            Kind::Quad => z * (1.0 + top) * DVec3::X,
            _ => 4.0 * PI * (x + y + z) / 3.0 * DVec3::X,
        }
    }

    fn power(&self) -> f64 {
        self.areas().element_sum() * f64::from(self.radiance.color.max_element())
    }

    fn bounds(&self) -> Aabb {
        let bounds = match self.kind {
            Kind::Quad => {
                let [a, b, c] = self.corners();
                Bounds::of([a, b, c, a + (b + c - 2.0 * a) * self.parameter])
            }
            Kind::Ring => {
                Bounds::around(DVec3::ZERO, DVec3::new(1.0, 0.0, 1.0)).transformed(&self.place)
            }
            Kind::Torus => Shape::Torus { tube: self.parameter }.bounds(&self.place),
            _ => Bounds::around(DVec3::ZERO, DVec3::ONE).transformed(&self.place),
        };
        bounds.into()
    }

    fn row(&self) -> EmitterRow {
        let kind = match self.kind {
            Kind::Quad if self.parameter == 1.0 => PANEL,
            _ if self.is_ball() => BALL,
            kind => kind as u32,
        };
        let areas = self.areas();
        let [x, y, z] = [0, 1, 2].map(|i| self.place.matrix3.col(i).as_vec3());
        EmitterRow {
            x,
            y,
            z,
            center: self.place.translation.as_vec3(),
            kind,
            parameter: self.parameter as f32,
            radiance: self.radiance.color,
            one_sided: self.radiance.one_sided.into(),
            pmf: (areas / areas.element_sum().max(f64::MIN_POSITIVE)).as_vec3(),
            ..EmitterRow::default()
        }
    }
}
