//! Shapes that a function of the point defines: quadrics, polynomials, isosurfaces and fractals.

use std::rc::Rc;

use glam::{DAffine3, DMat3, DQuat, DVec3, DVec4, Vec4Swizzles};

use super::facets::{self, Facets};
use super::object::Form;
use super::probe::Crossing;
use crate::formats::pov::language::Function;
use crate::formats::pov::looks::Draft;
use crate::formats::pov::reader::Reader;
use crate::limits::Work;
use crate::scene::{Bounds, Mesh, Quadric, Shape};
use crate::source::Result;
use crate::tessellate::blob::Blob;
use crate::tessellate::surface_nets::{Field, sharpen};

/// How far from its origin an endless surface is drawn, where nothing else bounds it.
pub const REACH: f64 = 12.0;

pub struct Implicit {
    /// Negative inside.
    pub field: Box<dyn Fn(DVec3) -> f64>,
    /// In the terms of a function.
    pub cost: u64,
    pub depth: u32,
    pub container: Option<Bounds>,
    /// The container's walls do not show.
    pub open: bool,
    /// The container is the ball in the box.
    pub round: bool,
    pub textures: Vec<Rc<Draft>>,
    /// The index of the texture at a point.
    pub paint: Option<Box<dyn Fn(DVec3) -> usize>>,
    /// The field is this one's, which can make a better mesh of itself.
    pub blob: Option<Rc<Blob>>,
    /// Isosurfaces that agree in it and in their boxes share a mesh.
    pub signature: Option<[u64; 3]>,
}

impl Implicit {
    pub fn new(
        cost: u64,
        container: Option<Bounds>,
        field: impl Fn(DVec3) -> f64 + 'static,
    ) -> Self {
        let (field, open) = (Box::new(field), container.is_none());
        let (textures, paint, blob, signature) = Default::default();
        Self {
            field,
            cost,
            depth: 0,
            container,
            open,
            round: false,
            textures,
            paint,
            blob,
            signature,
        }
    }

    fn outside_ball(&self, p: DVec3) -> f64 {
        match self.container.filter(|_| self.round) {
            Some(bounds) => p.distance(bounds.center()) - 0.499 * (bounds.max.x - bounds.min.x),
            None => f64::NEG_INFINITY,
        }
    }

    pub fn value(&self, p: DVec3, work: &Work) -> f64 {
        match work.spend(1 + self.cost / Function::SPEED) {
            Ok(()) => (self.field)(p).max(self.outside_ball(p)),
            Err(_) => 1.0,
        }
    }

    /// The first crossing, by even steps and then bisection.
    pub fn crossings(&self, origin: DVec3, direction: DVec3, work: &Work) -> Vec<Crossing> {
        const STEPS: u32 = 200;
        let bounds = self.container.unwrap_or(Bounds::around(DVec3::ZERO, DVec3::splat(REACH)));
        let Some([near, far]) = facets::span(bounds, origin, direction) else { return Vec::new() };
        let value = |t: f64| self.value(origin + t * direction, work);
        let (starts_inside, step) = (value(near) < 0.0, (far - near) / f64::from(STEPS));
        let differs = |t: f64| (value(t) < 0.0) != starts_inside;
        let beyond = (1..=STEPS).map(|i| near + f64::from(i) * step).find(|&t| differs(t));
        let refine = |t: f64| {
            let back = |t: f64, halvings| {
                Some(t - step * 0.5_f64.powi(halvings)).filter(|&t| differs(t)).unwrap_or(t)
            };
            let t = (1..30).fold(t, back);
            let (p, h) = (origin + t * direction, 1e-5 * bounds.diagonal());
            (t, DVec3::AXES.map(|way| (self.field)(p + h * way) - (self.field)(p - h * way)).into())
        };
        beyond.map(refine).into_iter().collect()
    }

    /// The part of `bounds` that holds the surface, as a coarse grid finds it, and whether the
    /// first corner is inside.
    fn survey(&self, bounds: Bounds, work: &Work) -> (Bounds, bool) {
        const SIDE: i32 = 17;
        let step = (bounds.max - bounds.min) / f64::from(SIDE - 1);
        let points = (0..SIDE.pow(3)).map(|index| {
            bounds.min
                + step * DVec3::from([1, SIDE, SIDE * SIDE].map(|n| f64::from(index / n % SIDE)))
        });
        let outer = self.value(bounds.min, work) < 0.0;
        let other = Bounds::of(points.filter(|&p| (self.value(p, work) < 0.0) != outer));
        let found = Bounds { min: other.min - 1.5 * step, max: other.max + 1.5 * step };
        (found.intersection(bounds), outer)
    }

    /// Where a polynomial's surface lies within `region`.
    fn tightened(&self, region: Bounds, solid: bool, work: &Work) -> Bounds {
        let (mut found, mut window) = (Bounds::EMPTY, region);
        // Ever smaller windows, as the first grid may miss a small or thin surface.
        for _ in 0..4 {
            let (own, is_inverted) = self.survey(window, work);
            if solid && is_inverted {
                return region;
            }
            found = found.union(own);
            let reach = (window.max - window.min) / 6.0;
            window = Bounds::around(
                DVec3::ZERO.clamp(window.min + reach, (window.max - reach).max(window.min + reach)),
                reach,
            );
        }
        if found.is_empty() { region } else { found }
    }

    /// `resolution` counts the cells along the box's longest side.
    fn mesh(&self, bounds: Bounds, resolution: f64, closed: bool, work: &Work) -> Mesh {
        let value = &|p| match work.spend(1 + self.cost / Function::SPEED) {
            Ok(()) if closed => (self.field)(p).max(self.outside_ball(p)),
            Ok(()) => (self.field)(p),
            Err(_) => 1.0,
        };
        let size = bounds.max - bounds.min;
        let cells = (size / size.max_element()).max(DVec3::splat(0.3)) * resolution;
        let mut mesh = Field { value, gradient: None, bounds, cells, closed }.mesh([]);
        sharpen(&mut mesh);
        if self.round && !closed {
            mesh = facets::clipped(&mesh, f64::MAX, 0, |p| self.outside_ball(p) < 0.0);
        }
        mesh
    }

    /// `region` bounds an endless surface. A `solid` is closed where it ends.
    pub fn facets(&self, region: Bounds, solid: bool, resolution: f64, work: &Work) -> Facets {
        let bounds = self.container.unwrap_or_else(|| self.tightened(region, solid, work));
        // About this many values are needed, for each cell of one wall.
        let per_cell = 60 * (1 + self.cost / Function::SPEED);
        let affordable = ((work.left() / 4 / per_cell) as f64).sqrt();
        let resolution = resolution.min(affordable).max(12.0);
        let afford = |terms: usize| work.spend(1 + 8 * terms as u64 / Function::SPEED).is_ok();
        let mesh = match &self.blob {
            Some(blob) => blob.mesh(resolution, afford),
            None => self.mesh(bounds, resolution, solid || !self.open, work),
        };
        // A thin arm that the survey missed shows as a mesh that reaches the wall.
        let (reach, cell) =
            (Bounds::of(mesh.positions.iter().copied()), bounds.diagonal() / resolution);
        let min = DVec3::select((reach.min - 0.2 * cell).cmplt(bounds.min), region.min, bounds.min);
        let max = DVec3::select((reach.max + 0.2 * cell).cmpgt(bounds.max), region.max, bounds.max);
        let is_cut = self.container.is_none() && (min, max) != (bounds.min, bounds.max);
        let mesh =
            if is_cut { self.mesh(Bounds { min, max }, resolution, solid, work) } else { mesh };
        let mut corners = Vec::new();
        if let Some(paint) = self.paint.as_ref().filter(|_| work.left() > 0) {
            let painted: Vec<usize> = mesh.positions.iter().map(|&p| paint(p)).collect();
            corners.extend(mesh.triangles.iter().map(|face| face.map(|i| painted[i as usize])));
        }
        Facets::new(mesh, self.textures.clone(), &corners)
    }
}

/// The simpler form of a quadric whose axes are the coordinates', if it has one.
fn upright_quadric(squares: DVec3, linear: DVec3, constant: f64) -> Option<Form> {
    if squares == DVec3::ZERO {
        return Some(Form::HalfSpace(linear.extend(constant) / linear.length()))
            .filter(|_| linear != DVec3::ZERO);
    }
    if (0..3).any(|i| squares[i] == 0.0 && linear[i] != 0.0) {
        return None;
    }
    let center = DVec3::select(squares.cmpeq(DVec3::ZERO), DVec3::ZERO, -linear / (2.0 * squares));
    let level = (squares * center).dot(center) - constant;
    let axis = squares.min_position();
    let order = [(axis + 2) % 3, axis, (axis + 1) % 3];
    let [a, along, b] = order.map(|i| squares[i]);
    let radii = match (along, level) {
        _ if a <= 0.0 || b <= 0.0 => return None,
        (0.0, _) if level > 0.0 => [level / a, 1.0, level / b],
        (0.0.., _) if level > 0.0 => [level / a, level / along, level / b],
        (..0.0, 0.0) => [1.0 / a, -1.0 / along, 1.0 / b],
        _ => return None,
    };
    let [x, y, z] = [0, 1, 2].map(|i| DVec3::AXES[order[i]] * radii[i].sqrt());
    let place = DAffine3::from_mat3_translation(DMat3::from_cols(x, y, z), center);
    Some(if along > 0.0 {
        Form::Exact(Shape::Sphere, place)
    } else {
        Form::Tube { is_cone: along < 0.0, place }
    })
}

fn quadric(squares: DVec3, mixed: DVec3, linear: DVec3, constant: f64) -> Form {
    let upright = upright_quadric(squares, linear, constant).filter(|_| mixed == DVec3::ZERO);
    upright.unwrap_or_else(|| Form::Quadric(Quadric::new(squares, mixed, linear, constant)))
}

fn polynomial(mut terms: Vec<([i32; 3], f64)>) -> Form {
    terms.retain(|term| term.1 != 0.0);
    if terms.iter().all(|(powers, _)| powers.iter().sum::<i32>() <= 2) {
        let factor = |powers| terms.iter().filter(|term| term.0 == powers).map(|term| term.1).sum();
        let [squares, mixed, linear] = [
            [[2, 0, 0], [0, 2, 0], [0, 0, 2]],
            [[1, 1, 0], [1, 0, 1], [0, 1, 1]],
            [[1, 0, 0], [0, 1, 0], [0, 0, 1]],
        ]
        .map(|three| DVec3::from(three.map(factor)));
        return quadric(squares, mixed, linear, factor([0; 3]));
    }
    let cost = 1 + 2 * terms.len() as u64;
    let term = |p: DVec3, &([i, j, k], factor): &([i32; 3], f64)| {
        factor * p.x.powi(i) * p.y.powi(j) * p.z.powi(k)
    };
    Form::Implicit(Implicit::new(cost, None, move |p| terms.iter().map(|own| term(p, own)).sum()))
}

impl Reader<'_> {
    pub(super) fn quadric(&mut self) -> Result<Form> {
        Ok(quadric(self.point()?, self.point()?, self.point()?, self.float()?))
    }

    /// `poly`, `cubic`, `quartic` or `polynomial`.
    pub(super) fn poly(&mut self, word: &str) -> Result<Form> {
        let order = match word {
            "cubic" => 3,
            "quartic" => 4,
            _ => self.floats::<1>()?[0] as i32,
        };
        if !(2..=35).contains(&order) {
            return Err(self.error("a polynomial's order is from 2 to 35"));
        }
        let mut terms = Vec::new();
        if word == "polynomial" {
            while self.eat_word("xyz")? {
                self.expect(b'(')?;
                let powers = self.floats()?.map(|power: f64| (power as i32).clamp(0, order));
                self.expect(b')')?;
                self.expect(b':')?;
                terms.push((powers, self.floats::<1>()?[0]));
            }
            return Ok(polynomial(terms));
        }
        self.expect(b'<')?;
        for i in (0..=order).rev() {
            for j in (0..=order - i).rev() {
                for k in (0..=order - i - j).rev() {
                    terms.push(([i, j, k], self.floats::<1>()?[0]));
                }
            }
        }
        self.allocate(terms.capacity() * size_of_val(&terms[0]))?;
        self.expect(b'>').map(|()| polynomial(terms))
    }

    /// What follows `contained_by`, and whether it is a sphere.
    pub(super) fn container(&mut self) -> Result<(Bounds, bool)> {
        self.braced(|reader| {
            let object = reader.expect_object()?;
            let round = matches!(object.body.form, Form::Exact(Shape::Sphere, _));
            reader.expect(b'}').map(|()| (object.extent(), round))
        })
    }

    pub(super) fn isosurface(&mut self) -> Result<Form> {
        if !self.eat_word("function")? {
            return self.expected("`function`");
        }
        let function = self.stored_function()?;
        let (mut bounds, mut round) = (Bounds::around(DVec3::ZERO, DVec3::ONE), false);
        let (mut threshold, mut open) = (0.0, false);
        let words = [
            "contained_by",
            "threshold",
            "open",
            "evaluate",
            "accuracy",
            "max_gradient",
            "max_trace",
            "all_intersections",
        ];
        while let Some(word) = self.one_of(&words)? {
            match word {
                "contained_by" => (bounds, round) = self.container()?,
                "threshold" => threshold = self.float()?,
                "open" => open = self.switch()?,
                "evaluate" => _ = self.floats::<3>()?,
                _ => _ = self.float_or(0.0)?,
            }
        }
        let (cost, depth) = (function.cost, function.depth);
        let kind = 1 + u64::from(open) + 2 * u64::from(round);
        let signature = Some([function.signature, f64::to_bits(threshold), kind]);
        let implicit = Implicit::new(cost, Some(bounds), move |p| function.at(p) - threshold);
        Ok(Form::Implicit(Implicit { depth, open, round, signature, ..implicit }))
    }

    pub(super) fn julia_fractal(&mut self) -> Result<Form> {
        let seed = DVec4::from_slice(&self.expression()?.promoted(4).parts);
        let (mut is_quaternion, mut power, mut iterations, mut slice) =
            (true, 2, 20, (DVec4::W, 0.0));
        let own =
            ["quaternion", "hypercomplex", "sqr", "cube", "max_iteration", "precision", "slice"];
        let others = [
            "exp",
            "reciprocal",
            "sin",
            "asin",
            "sinh",
            "asinh",
            "cos",
            "acos",
            "cosh",
            "acosh",
            "tan",
            "atan",
            "tanh",
            "atanh",
            "ln",
            "pwr",
        ];
        while let Some(word) = self.one_of(&[&own[..], &others].concat())? {
            match word {
                "quaternion" | "hypercomplex" => is_quaternion = word == "quaternion",
                "sqr" | "cube" => power = if word == "sqr" { 2 } else { 3 },
                "max_iteration" => iterations = (self.float()? as u64).clamp(1, 50),
                "precision" => _ = self.float()?,
                "slice" => {
                    let normal = DVec4::from_slice(&self.expression()?.promoted(4).parts);
                    self.comma()?;
                    slice = (normal.normalize_or(DVec4::W), self.float()?);
                }
                _ => {
                    self.warn("a `julia_fractal` of any function but `sqr` and `cube` is left out");
                    power = 0;
                    if word == "pwr" {
                        self.expect(b'(')?;
                        self.floats::<2>()?;
                        self.expect(b')')?;
                    }
                }
            }
        }
        if power == 0 {
            return Ok(Form::Union(Vec::new()));
        }
        // The real part comes first.
        let times = move |a: DVec4, b: DVec4| match is_quaternion {
            true => DVec4::from(DQuat::from_vec4(a.yzwx()) * DQuat::from_vec4(b.yzwx())).wxyz(),
            false => DVec4::from((
                a.xy().rotate(b.xy()) - a.zw().rotate(b.zw()),
                a.xy().rotate(b.zw()) + a.zw().rotate(b.xy()),
            )),
        };
        // The fractional count of the iterations that are left when the point escapes.
        let field = move |p: DVec3| {
            let mut z = p.extend((slice.1 - slice.0.xyz().dot(p)) / slice.0.w);
            let mut left = iterations;
            while left > 0 && z.length_squared() < 1e4 {
                (z, left) = ((1..power).fold(z, |product, _| times(product, z)) + seed, left - 1);
            }
            left as f64 + z.length().max(1.01).log2().log(f64::from(power))
        };
        let bounds = Bounds::around(DVec3::ZERO, DVec3::splat(1.7));
        Ok(Form::Implicit(Implicit::new(6 * iterations, Some(bounds), field)))
    }
}
