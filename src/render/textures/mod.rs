//! Texture graphs on the GPU: their rows in the shading table, and the module `graphs` that runs them.
//!
//! Graphs of one structure share their code, which reads their numbers from the table. The time to
//! compile grows with the number of structures. Only the smallest are therefore [`compiled`], up to a
//! budget, and the others are [`interpreted`] by one loop. Both take
//! each node's code from [`wgsl`].

mod compiled;
mod interpreted;
#[cfg(test)]
mod tests;
mod wgsl;

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::fmt::Write;

use glam::{DAffine3, DVec3, DVec4};

use self::interpreted::Interpreter;
use super::Terms;
use super::images::{Directory, sampler_bits};
use super::shaders::{Flag, Flags};
use crate::accel::NONE;
use crate::layout::{Shared, Texel, rows_of, shared_constants, shared_struct};
use crate::scene::texture::{
    self, Graph, Input, Lattice, Node, NoiseBasis, Op, Procedural, Term, UvSet,
};
use crate::scene::{Filtering, Material, MaterialId, Medium, Scene};

/// The most code that is compiled, in the units of [`Op::cost`]: about twenty textures of one layer.
pub const BUDGET: u32 = 2500;

shared_constants! {
    CONSTANTS:
    const NOISE_PERIOD = Lattice::PERIOD as u32;
    const MOST_OCTAVES = texture::MOST_OCTAVES;
    const MOST_ITERATIONS = texture::MOST_ITERATIONS;
}

shared_struct! {
    /// One of a material's chain of textures. Three texels follow it for each of its spaces: the rows
    /// of the transform from the GPU scene's space.
    pub struct TextureRow {
        /// Which of the compiled structures it has, or [`NONE`] for the interpreter.
        function: u32,
        /// Where its numbers are, or the interpreter's program.
        data: u32,
        /// The next in the chain, which is always further on in the table; 0 for none.
        next: u32,
        other: u32,
        /// Where the rows of [`Procedural::anchor`] are; 0 for none.
        anchor: u32,
        padding: [u32; 3],
    }
}

shared_struct! {
    /// One place in a [`Lattice`]'s shuffle. `x`, `y` and `z` are the 16-bit numbers for each channel
    /// of a corner whose hash ends here. Scalar noise needs only the first texel.
    pub struct NoiseRow {
        x: [u32; 2],
        shuffled: u32,
        next_shuffled: u32,
        y: [u32; 2],
        z: [u32; 2],
    }
}

/// How graphs become code.
#[derive(Clone, Copy, PartialEq)]
pub struct Options {
    pub filtering: Filtering,
    /// See [`BUDGET`].
    pub budget: u32,
    /// A number that all graphs of a structure share is written into the code. That is quicker to
    /// run, but an edit of the number would have to be compiled.
    pub bakes_numbers: bool,
}

/// The shading table while textures are added to it.
pub struct Table<'a> {
    pub texels: &'a mut Vec<Texel>,
    images: &'a Directory,
    /// Where the images' pages start.
    pub pages_at: u32,
    options: Options,
    lattices: HashMap<NoiseBasis, u32>,
}

/// What [`Table::add_textures`] has made.
#[derive(Default)]
pub struct Textures {
    /// For each material, where its first [`TextureRow`] is; 0 for none.
    pub firsts: Vec<u32>,
    /// The text of the module `graphs`.
    pub module: String,
}

/// The graphs of one structure, each once.
struct Family<'a> {
    graphs: Vec<&'a Graph>,
    /// They are the sky's or a medium's, and lie on no surface.
    is_in_space: bool,
}

impl<'a> Table<'a> {
    /// Adds the images' pages to `texels`.
    pub fn new(texels: &'a mut Vec<Texel>, images: &'a Directory, options: Options) -> Self {
        let pages_at = texels.len() as u32;
        texels.extend(&images.pages);
        Self { texels, images, pages_at, options, lattices: HashMap::new() }
    }

    /// Adds the materials' textures, and the flags that they need.
    pub fn add_textures(
        &mut self,
        (scene, materials): (&Scene, &[Material]),
        origin: DVec3,
        terms: Terms,
        flags: &mut Flags,
    ) -> Textures {
        let chain = |m| chain_of(scene, m);
        let chains: Vec<Vec<Cow<Procedural>>> = materials.iter().map(chain).collect();
        let media = materials.iter().map(|own| &own.interior).chain([&scene.atmosphere]).flatten();
        let in_space =
            HashSet::<_>::from_iter(media.filter_map(Medium::pattern).chain(scene.conventions.sky));
        let is_in_space = |material: MaterialId| in_space.contains(&material);
        let families = families(&chains, &is_in_space);
        for family in &families {
            family.add_flags(terms, flags);
        }
        flags.add(Flag::ShapeSpaces, chains.iter().flatten().any(|own| own.anchor.is_some()));

        let (mut module, mut interpreter) = (wgsl::IMPORTS.to_owned(), Interpreter::default());
        let mut placed = HashMap::new();
        for (name, is_in_space) in [("apply_graph", false), ("apply_graph_in_space", true)] {
            // A term that the scene lacks, or that the user has switched off, stays a constant 0.
            let is_wanted = |term| is_in_space || is_shaded(term, terms, flags);
            let own = families.iter().filter(|family| family.is_in_space == is_in_space);
            let own = Vec::from_iter(own.map(|family| &family.graphs[..]));
            // Once the interpreter is needed it takes most of the time, and more code buys little.
            let all_fit = count_within(self.options.budget, &own) == own.len();
            let budget = self.options.budget / if all_fit { 1 } else { 4 };
            let (within, beyond) = own.split_at(count_within(budget, &own));
            let otherwise = if beyond.is_empty() { "" } else { "interpret(s, at, site);" };
            let (body, blocks) = compiled::function(within, &is_wanted, self.options, otherwise);
            let _ = writeln!(module, "fn {name}{} {{\n{body}}}", wgsl::PARAMETERS);
            for (number, (graphs, block)) in (0..).zip(within.iter().zip(blocks)) {
                for graph in *graphs {
                    placed
                        .insert((graph.fingerprint, is_in_space), (number, block.add(graph, self)));
                }
            }
            for graph in beyond.concat() {
                let program = interpreter.add_program(graph, &is_wanted, self);
                placed.insert((graph.fingerprint, is_in_space), (NONE, program));
            }
        }
        module += &interpreter.function(self.options.filtering);
        let _ =
            writeln!(module, "const HAS_CHAINS = {};", chains.iter().any(|chain| chain.len() > 1));

        let add_chain = |(id, chain): (MaterialId, &Vec<Cow<Procedural>>)| {
            // The sky's point is a direction, which is the same wherever the GPU scene's origin lies.
            let origin = if scene.conventions.sky == Some(id) { DVec3::ZERO } else { origin };
            self.add_chain(chain, origin, &|graph| placed[&(graph.fingerprint, is_in_space(id))])
        };
        Textures { firsts: chains.iter().enumerate().map(add_chain).collect(), module }
    }

    /// Returns where it starts; 0 if it is empty. `placed` gives a graph's function and its data.
    fn add_chain(
        &mut self,
        chain: &[Cow<Procedural>],
        origin: DVec3,
        placed: &dyn Fn(&Graph) -> (u32, u32),
    ) -> u32 {
        let first = if chain.is_empty() { 0 } else { self.end() };
        for (index, texture) in chain.iter().enumerate() {
            let staged = texture.spaces.iter().map(|&own| own * DAffine3::from_translation(origin));
            let transforms = staged.chain(texture.anchor.as_deref().copied());
            let rows =
                Vec::from_iter(transforms.flat_map(rows_of).map(|row| floats(row.as_dvec4())));
            let end = self.end() + (TextureRow::TEXELS + rows.len()) as u32;
            let (function, data) = placed(&texture.pattern.graph);
            let next = if index + 1 < chain.len() { end } else { 0 };
            let anchor = if texture.anchor.is_some() { end - 3 } else { 0 };
            let other = texture.other.unwrap_or(0) as u32;
            self.texels.extend(
                TextureRow { function, data, next, other, anchor, padding: [0; 3] }.texels(),
            );
            self.texels.extend(rows);
        }
        first
    }

    pub fn end(&self) -> u32 {
        self.texels.len() as u32
    }

    /// An image's first page, its width and its height.
    pub fn image(&self, image: texture::ImageId) -> [u32; 3] {
        self.images.handle(image, self.pages_at)
    }

    /// Where a basis's table starts, and its shift. The table is added when it is first asked for.
    pub fn lattice(&mut self, basis: NoiseBasis) -> [u32; 2] {
        let Some(lattice) = basis.lattice() else { return [0; 2] };
        let end = self.end();
        let at = self.lattices.entry(basis).or_insert_with(|| {
            for index in 0..Lattice::PERIOD {
                let numbers = lattice.numbers(index);
                let pair = |i: usize| u32::from(numbers[i]) | u32::from(numbers[i + 1]) << 16;
                let [x, y, z] = [0, 4, 8].map(|i| [pair(i), pair(i + 2)]);
                let [shuffled, next_shuffled] =
                    [index, index + 1].map(|i| lattice.shuffle[i % Lattice::PERIOD].into());
                self.texels.extend(NoiseRow { x, shuffled, next_shuffled, y, z }.texels());
            }
            end
        });
        [*at, lattice.shift]
    }

    /// The [`wgsl::data_texels`] of a node. What they point to is added to the table.
    fn data_of(&mut self, graph: &Graph, node: &Node) -> Vec<Texel> {
        let numbers = graph.numbers(node);
        let fours = numbers.as_chunks().0.iter().map(|&four| floats(DVec4::from(four)));
        match node.op {
            Op::Transform => fours.collect(),
            Op::Ramp => {
                let header = [self.end(), fours.len() as u32, 0, 0];
                self.texels.extend(fours);
                vec![header]
            }
            Op::Image { sampler, .. } => {
                let [first, width, height] = self.image(numbers[0] as usize);
                vec![[first, width, height, sampler_bits(sampler, self.options.filtering)]]
            }
            Op::Noise { basis, .. } if basis.lattice().is_some() => {
                let [at, shift] = self.lattice(basis);
                vec![[at, shift, 0, 0]]
            }
            _ => Vec::new(),
        }
    }
}

fn chain_of<'a>(scene: &Scene, material: &'a Material) -> Vec<Cow<'a, Procedural>> {
    material
        .textures
        .iter()
        .map(|own| own.lowered(&scene.images, material.ambient_decals))
        .collect()
}

/// From the smallest up, which is the order in which they get a share of the budget.
fn families<'a>(
    chains: &'a [Vec<Cow<Procedural>>],
    is_in_space: &dyn Fn(MaterialId) -> bool,
) -> Vec<Family<'a>> {
    let mut found: HashMap<_, HashMap<_, &Graph>> = HashMap::new();
    for (material, chain) in chains.iter().enumerate() {
        for graph in chain.iter().map(|own| &own.pattern.graph) {
            found
                .entry((graph.structure, is_in_space(material)))
                .or_default()
                .insert(graph.fingerprint, graph);
        }
    }
    let family = |((_, is_in_space), graphs): (_, HashMap<_, _>)| Family {
        graphs: graphs.into_values().collect(),
        is_in_space,
    };
    let mut families: Vec<Family> = found.into_iter().map(family).collect();
    families.sort_by_cached_key(|own| (own.graphs[0].cost(), own.graphs[0].structure));
    families
}

/// How many of these families, from the first on, can be compiled into one function.
fn count_within(budget: u32, families: &[&[&Graph]]) -> usize {
    let (mut all_own, mut most_shared) = (0_u32, 0);
    let fits = |graphs: &&&[&Graph]| {
        let [own, shared] = compiled::costs(graphs[0]);
        (all_own, most_shared) = (all_own.saturating_add(own), most_shared.max(shared));
        all_own.saturating_add(most_shared) <= budget
    };
    families.iter().take_while(fits).count()
}

/// The flags without which the shaders have no code for a term.
const TERM_FLAGS: [(Term, Flag); 13] = [
    (Term::Ambient, Flag::Ambient),
    (Term::Highlight, Flag::Highlights),
    (Term::Blinn, Flag::Highlights),
    (Term::Blinn, Flag::BlinnHighlights),
    (Term::Brilliance, Flag::Brilliance),
    (Term::Mirror, Flag::Mirrors),
    (Term::Transmission, Flag::Transmission),
    (Term::Extinction, Flag::Extinction),
    (Term::Emission, Flag::Emission),
    (Term::Stretch, Flag::LongNormals),
    (Term::BackShare, Flag::Backlights),
    (Term::BackDiffuse, Flag::Backlights),
    (Term::BackHighlight, Flag::Backlights),
];

fn is_switched_on(term: Term, terms: Terms) -> bool {
    (term != Term::Mirror || terms.reflections) && (term != Term::Transmission || terms.refractions)
}

fn is_shaded(term: Term, terms: Terms, flags: &Flags) -> bool {
    is_switched_on(term, terms) && TERM_FLAGS.iter().all(|own| own.0 != term || flags.has(own.1))
}

impl Family<'_> {
    fn add_flags(&self, terms: Terms, flags: &mut Flags) {
        if self.is_in_space {
            return;
        }
        flags.add(Flag::Textures, true);
        for (term, flag) in TERM_FLAGS.into_iter().filter(|own| is_switched_on(own.0, terms)) {
            flags
                .add(flag, !flags.has(flag) && self.graphs.iter().any(|graph| graph.creates(term)));
        }
        let reads = |input| self.graphs[0].nodes.iter().any(|node| node.op == Op::Input(input));
        flags.add(Flag::SolidTextures, reads(Input::Point(0)));
        flags.add(Flag::SecondCharts, reads(Input::Uv(UvSet::Second)));
    }
}

/// Products of two such numbers still fit an `f32`.
fn bounded(number: f64) -> f32 {
    if number.is_nan() { 0.0 } else { number.clamp(-1e18, 1e18) as f32 }
}

fn floats(four: DVec4) -> Texel {
    four.to_array().map(|number| bounded(number).to_bits())
}
