//! Objects that are drawn as triangles, and the clipping of objects.

use std::rc::Rc;
use std::sync::Arc;

use glam::{DAffine3, DVec3};

use super::{Assembler, Context, Part};
use crate::formats::pov::looks::MaterialDraft;
use crate::formats::pov::shapes::facets::{self, Facets, INHERITED};
use crate::formats::pov::shapes::implicit::{Implicit, REACH};
use crate::formats::pov::shapes::object::{Body, Form, Object};
use crate::scene::{Bounds, Mesh, Shape};
use crate::source::Result;
use crate::tessellate;

/// The work of halving a surface's faces until they are fine enough to clip.
const CLIPPING_STEPS: u64 = 16_000;

impl Assembler<'_, '_> {
    pub(super) fn meshed(
        &mut self,
        body: &Rc<Body>,
        implicit: &Implicit,
        context: &Context,
    ) -> Result<Rc<Facets>> {
        let near = Bounds::around(DVec3::ZERO, DVec3::splat(REACH));
        let grown = |b: Bounds| Bounds::around(b.center(), 0.52 * (b.max - b.min));
        if context.region.is_none() {
            self.reader.warn(format!(
                "a polynomial that nothing bounds is drawn within {REACH} units of its origin"
            ));
        }
        let region = context.region.map_or(near, grown);
        let bits = bytemuck::cast([region.min, region.max].map(|end| end.to_array()));
        let signature = implicit.signature.unwrap_or([Rc::as_ptr(body).addr() as u64, 0, 0]);
        let key = (signature, bits, context.solid && implicit.open);
        if let Some(known) = self.meshes.get(&key) {
            return Ok(known.clone());
        }
        // The meshes of a crowded scene get ever coarser.
        let resolution = 110.0 / (1.0 + self.reader.shapes.triangles as f64 / 2e5).sqrt();
        let facets =
            Rc::new(implicit.facets(region, context.solid, resolution, &self.reader.machine.work));
        self.reader.count_triangles(facets.triangles())?;
        self.reader.spend(8 * facets.triangles() as u64)?;
        self.meshes.insert(key, facets.clone());
        Ok(facets)
    }

    pub(super) fn facets(&mut self, facets: &Facets, context: &Context) -> Result<Option<Part>> {
        let base =
            facets.base.iter().filter(|_| context.solid).map(|base| (base.clone(), INHERITED));
        let parts: Vec<_> = facets.parts.iter().cloned().chain(base).collect();
        self.meshes(parts, facets, context)
    }

    fn meshes(
        &mut self,
        parts: Vec<(Arc<Mesh>, usize)>,
        of: &Facets,
        context: &Context,
    ) -> Result<Option<Part>> {
        let dressed = |texture: usize| {
            let own = of.textures.get(texture).map(|own| (own.clone(), context.world));
            Context {
                dress: MaterialDraft {
                    texture: own,
                    anchored: context.anchored,
                    ..MaterialDraft::default()
                }
                .within(&context.dress),
                ..context.clone()
            }
        };
        let mut nodes = Vec::new();
        for (mut mesh, texture) in parts.into_iter().filter(|part| !part.0.triangles.is_empty()) {
            if !mesh.materials.is_empty() {
                self.reader.count_triangles(mesh.triangles.len())?;
                for material in &mut Arc::make_mut(&mut mesh).materials {
                    *material = self.material(&dressed(*material), DAffine3::IDENTITY)?;
                }
            }
            nodes.push(self.shape(Shape::Mesh(mesh), DAffine3::IDENTITY, &dressed(texture))?.node);
        }
        self.joined(None, nodes, context)
    }

    /// Triangles and open shapes are cut here. A solid is intersected with a clear copy of the clip.
    pub(super) fn clipped(
        &mut self,
        [object, clip]: &[Object; 2],
        context: &Context,
    ) -> Result<Option<Part>> {
        let back = object.transform.inverse();
        let mut dress = MaterialDraft { anchored: context.anchored, ..object.dress.clone() };
        dress.transform(&context.world);
        let region = context.region.map(|region| region.transformed(&back));
        let (world, dress) = (context.world * object.transform, dress.within(&context.dress));
        let inner = Context { world, dress, region, ..*context };
        let surface = match &object.body.form {
            _ if context.solid => None,
            Form::Facets(facets) => Some(facets.clone()),
            Form::Implicit(implicit) => Some(self.meshed(&object.body, implicit, &inner)?),
            Form::Exact(
                shape @ (Shape::Ring { .. } | Shape::Cone { capped: false, .. }),
                place,
            ) => {
                let mut mesh = Mesh::clone(&tessellate::shape(shape, 64));
                let turn = place.matrix3.inverse().transpose().as_mat3();
                mesh.positions.iter_mut().for_each(|p| *p = place.transform_point3(*p));
                mesh.normals.iter_mut().for_each(|n| *n = (turn * *n).normalize_or_zero());
                Some(Rc::new(Facets::new(mesh, Vec::new(), &[])))
            }
            _ => None,
        };
        let Some(surface) = surface else {
            let solid = Context { solid: true, ..context.clone() };
            let Some(shown) = self.object(object, &solid)? else { return Ok(None) };
            let Some(ghost) = self.object(clip, &Context { ghost: true, ..solid })? else {
                return Ok(None);
            };
            return self.combined(&[shown, ghost], true, context);
        };
        // Cutting takes longer than testing the points, and may leave no triangle to count.
        self.reader.spend(CLIPPING_STEPS + 8 * surface.triangles() as u64)?;
        let work = self.reader.machine.work.clone();
        let keep = |p| clip.contains(object.transform.transform_point3(p), &work);
        let finest = surface.bounds.diagonal() / 24.0;
        let cut = |(mesh, texture): &(Arc<Mesh>, usize)| {
            (Arc::new(facets::clipped(mesh, finest, 4000, keep)), *texture)
        };
        let parts: Vec<_> = surface.parts.iter().map(cut).collect();
        self.reader.count_triangles(parts.iter().map(|part| part.0.triangles.len()).sum())?;
        let part = self.meshes(parts, &surface, &inner)?;
        part.inspect(|part| self.reader.scene.nodes[part.node].transform = object.transform);
        Ok(part)
    }
}
