//! The glowing primitives, and a tree that picks among them. Twin: `trace/emitters.wesl`.
//!
//! An emitter that is left out here, such as a face of a CSG solid or one with a pattern, still
//! shines: paths find it by bouncing, with more noise.

use std::f64::consts::PI;

use glam::{DAffine3, DVec3, Vec3};

use crate::accel::{Aabb, Accel, Child, Kind, NONE, Record, WideTree};
use crate::render::shading::texel;
use crate::scene::{Bounds, Material, Texture};

/// Instances that would take the list past this are left out.
const MOST_EMITTERS: usize = 1 << 20;
/// Twins: `BALL`, `PANEL`, `EMITTER_TEXELS` and `LEAF`.
const BALL: u32 = 9;
const PANEL: u32 = 10;
const EMITTER_TEXELS: usize = 6;
const LEAF: u32 = 1 << 31;

#[derive(Default)]
pub struct EmitterTables {
    /// The root's address; the emitters; the nodes. A node has a row each for its children's x,
    /// y, z, radius, power and address. The last texel of both is the link to the parent: its
    /// address times 4, plus the slot.
    pub texels: Vec<[u32; 4]>,
    /// For an instance's record, its first emitter. For a primitive's, twice its first emitter
    /// within its tree, plus 1 if it has two. Else [`NONE`].
    pub index: Vec<u32>,
    pub features: Vec<&'static str>,
}

#[derive(Clone, Copy)]
struct Emitter {
    /// [`Kind::Quad`] stands for the triangle with corners at 0, x and y.
    kind: Kind,
    /// A quad's is 1 if it is the whole unit square instead.
    parameter: f64,
    place: DAffine3,
    radiance: Vec3,
}

impl EmitterTables {
    pub fn new(accel: &Accel, materials: &[Material]) -> Self {
        let radiance = |material: u32| {
            let plain =
                |m: &&Material| !m.textures.iter().any(|t| matches!(t, Texture::Solid { .. }));
            materials
                .get(material as usize)
                .filter(|m| m.emits())
                .filter(plain)
                .map(Material::radiance)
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
            let tree = accel.sources[at].index as usize;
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

    /// The rows of the first emitter.
    pub fn first(&self) -> [[u32; 4]; EMITTER_TEXELS] {
        std::array::from_fn(|row| self.texels.get(1 + row).copied().unwrap_or_default())
    }

    fn pack(all: &[Emitter], index: Vec<u32>) -> Self {
        let mut features: Vec<_> = all.iter().map(Emitter::feature).collect();
        features.push("emitters");
        features.extend((all.len() > 1).then_some("emitter_tree"));
        features.sort_unstable();
        features.dedup();
        let texels = std::iter::once([0; 4]).chain(all.iter().flat_map(Emitter::texels)).collect();
        let mut tables = Self { texels, index, features };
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
            let at = child.item.map_or(self.texels.len(), |item| 1 + EMITTER_TEXELS * item);
            if child.item.is_some() {
                self.texels[at + 5][0] = link;
            } else {
                self.texels.extend([
                    [0; 4],
                    [0; 4],
                    [0; 4],
                    [0; 4],
                    [0; 4],
                    [LEAF | 1; 4],
                    [link; 4],
                ]);
                let links = (at as u32 * 4..).zip(tree.children(child));
                waiting.extend(links.map(|(link, child)| (child, link)));
            }
            let address = at as u32 | child.item.map_or(0, |_| LEAF);
            if link == NONE {
                self.texels[0][0] = address;
                continue;
            }
            let (parent, slot) = (link as usize / 4, link as usize % 4);
            let sphere = child.bounds.center().extend(child.bounds.diagonal().length() / 2.0);
            for (row, value) in sphere.to_array().into_iter().enumerate() {
                self.texels[parent + row][slot] = value.to_bits();
            }
            self.texels[parent + 5][slot] = address;
            placed.push((link, child.item.map(|item| powers[item]), at));
        }
        for (link, own, at) in placed.into_iter().rev() {
            let power = own.unwrap_or_else(|| self.texels[at + 4].map(f32::from_bits).iter().sum());
            self.texels[link as usize / 4 + 4][link as usize % 4] = power.to_bits();
        }
    }
}

/// Appends a record's emitters, and returns its entry in the index.
fn list(record: &Record, radiance: Option<Vec3>, all: &mut Vec<Emitter>) -> u32 {
    let varies = record.tag & (Record::COLORED | Record::BLENDED) != 0;
    let Some(radiance) = radiance.filter(|_| !varies) else { return NONE };
    let (kind, entry) = (record.kind(), 2 * all.len() as u32);
    match kind {
        Kind::Node | Kind::Instance | Kind::Solid => NONE,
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
    fn triangle([a, b, c]: [DVec3; 3], radiance: Vec3) -> Self {
        let normal = (b - a).cross(c - a).normalize_or(DVec3::Z);
        let place = DAffine3::from_cols(b - a, c - a, normal, a);
        Self { kind: Kind::Quad, parameter: 0.0, place, radiance }
    }

    fn corners(&self) -> [DVec3; 3] {
        [DVec3::ZERO, DVec3::X, DVec3::Y].map(|corner| self.place.transform_point3(corner))
    }

    fn instanced(&self, place: &DAffine3, radiance: Option<Vec3>) -> Self {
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

    fn feature(&self) -> &'static str {
        match self.kind {
            Kind::Quad => "flat_emitters",
            _ if self.is_ball() => "ball_emitters",
            _ => "curved_emitters",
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
            Kind::Quad => z * (1.0 + top) * DVec3::X,
            _ => 4.0 * PI * (x + y + z) / 3.0 * DVec3::X,
        }
    }

    fn power(&self) -> f64 {
        self.areas().element_sum() * f64::from(self.radiance.max_element())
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
            _ => Bounds::around(DVec3::ZERO, DVec3::ONE).transformed(&self.place),
        };
        bounds.into()
    }

    fn texels(&self) -> [[u32; 4]; EMITTER_TEXELS] {
        let bits = |x: f64| (x as f32).to_bits();
        let [x, y, z] = [0, 1, 2]
            .map(|i| texel(self.place.matrix3.col(i).as_vec3(), bits(self.place.translation[i])));
        let kind = match self.kind {
            Kind::Quad if self.parameter == 1.0 => PANEL,
            _ if self.is_ball() => BALL,
            kind => kind as u32,
        };
        let areas = self.areas();
        let chances = (areas / areas.element_sum().max(f64::MIN_POSITIVE)).as_vec3();
        [x, y, z, texel(self.radiance, kind), texel(chances, bits(self.parameter)), [NONE; 4]]
    }
}
