//! A scene of shapes as the tracers see it.

use std::sync::Arc;

use super::emitters::EmitterTables;
use super::{Sighting, World, leaf};
use crate::accel::{self, Accel, Kind, NONE};
use crate::gpu::{Binding, Gpu, Program, Result, Table};
use crate::render::stage::Stage;
use crate::render::{Mode, Settings};
use crate::scene::{Material, NodeId};

/// In records.
const LARGE_TREE: usize = 10_000;

pub struct ClassicWorld {
    accel: Accel,
    /// For a scene of a few primitives, the code that takes the tree's place.
    leaf: Option<String>,
    records: Table,
    details: Table,
    emitters: Option<Emitters>,
}

struct Emitters {
    /// The materials that the tables were made for.
    materials: Arc<Vec<Material>>,
    table: Table,
    index: Table,
    first: wgpu::Buffer,
    features: Vec<&'static str>,
}

impl ClassicWorld {
    pub fn new(gpu: &Gpu, stage: &Stage) -> Result<Self> {
        let mut accel = Accel::build(&stage.scene, stage.origin)?;
        let details = Table::quads(gpu, "vertex attributes", &std::mem::take(&mut accel.details))?;
        let records = Table::quads(gpu, "shapes", bytemuck::cast_slice(&accel.records))?;
        Ok(Self { leaf: leaf::module(&accel), accel, records, details, emitters: None })
    }
}

impl World for ClassicWorld {
    fn update(&mut self, gpu: &Gpu, stage: &Stage, settings: &Settings) -> Result<()> {
        let materials = &settings.look.materials;
        if !matches!(settings.mode, Mode::Path | Mode::Mlt)
            || !stage.shading.features.contains("emission")
        {
            self.emitters = None;
        } else if self.emitters.as_ref().is_none_or(|old| old.materials != *materials) {
            let tables = EmitterTables::new(&self.accel, materials);
            self.emitters = Some(Emitters {
                materials: Arc::clone(materials),
                table: Table::quads(gpu, "emitters", &tables.texels)?,
                index: Table::words(gpu, "emitters", &tables.index)?,
                first: gpu.uniform("emitter", &tables.first()),
                features: tables.features,
            });
        }
        Ok(())
    }

    fn specialise(&self, mut program: Program) -> Program {
        program.features.extend(&self.accel.features);
        program.features.extend(self.emitters.iter().flat_map(|emitters| &emitters.features));
        match &self.leaf {
            Some(leaf) => program.with("one_leaf", true).generate("hierarchy", leaf.clone()),
            None => {
                // Rounded up, so that like scenes share a compiled shader.
                let depth = self.accel.depth.next_multiple_of(16);
                let has = |feature| program.features.contains(feature);
                // The relay has no room for the loops of CSG or of shadows through glass, and
                // Metropolis needs each vertex's light in one step.
                let relay =
                    !(has("csg") || has("transmission") && has("lights") || has("metropolis"));
                // Breaking off pays where walks are long and shading is cheap.
                let turns =
                    if self.accel.records.len() > LARGE_TREE && !has("solids") { 12 } else { 48 };
                let constants =
                    format!("const TREE_DEPTH = {depth}u; const RELAY_TURNS = {turns}u;");
                program.with("relay", relay).generate("hierarchy", constants)
            }
        }
    }

    fn bindings(&self) -> Vec<(&'static str, Binding<'_>)> {
        let mut bindings =
            vec![("records", self.records.binding()), ("details", self.details.binding())];
        if let Some(Emitters { table, index, first, .. }) = &self.emitters {
            bindings.extend([
                ("emitters", table.binding()),
                ("emitter_index", index.binding()),
                ("sole_emitter", Binding::Buffer(first)),
            ]);
        }
        bindings
    }

    fn random_groups(&self, stage: &Stage) -> u32 {
        // One for the camera, one for the lights, and one for each bounce.
        stage.frame.max_depth.clamp(1, 24) + 1
    }

    fn locate(&self, stage: &Stage, sighting: &Sighting) -> (Vec<NodeId>, Option<u32>) {
        let source = |record: u32| self.accel.sources[record as usize];
        let base = if sighting.instance == NONE { 0 } else { source(sighting.instance).ordinal };
        let path = accel::path_to(&stage.scene, base + source(sighting.record).ordinal);
        let is_quad = self.accel.records[sighting.record as usize].kind() == Kind::Quad;
        (path, is_quad.then(|| source(sighting.record).index + sighting.part))
    }
}
