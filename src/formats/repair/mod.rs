//! The pass after every reader. What comes out of it is finite, within the limits and safe to
//! show, so that no renderer or exporter has to ask.

mod faults;
mod geometry;
mod look;

pub use faults::Faults;
pub use look::camera;

use super::extent;
use crate::limits::{self, Exceeded};
use crate::scene::{Builder, Content, Location};
use crate::source::{Loader, Result, Source, printable};

/// The farthest that anything may lie from the origin. Squares of it still fit an `f32`.
const FAR: f64 = limits::COORDINATE.most as f64;

/// A limit that was passed, and where.
type Refusal = (Location, Exceeded);

/// Mends or leaves out what cannot be drawn, with a warning, and enforces the limits.
pub fn scene(builder: &mut Builder, loader: &mut Loader, source: &Source) -> Result<()> {
    let texels: usize = loader.images.iter().map(|image| image.texels.len()).sum();
    let mut warn = |location, message: &str| loader.warn_on_line(source, location, message);
    let outcome = check_sizes(builder, texels)
        .map_err(|limit| (Location::default(), limit))
        .and_then(|()| check_nesting(builder))
        .and_then(|()| check_instancing(builder))
        .and_then(|()| geometry::mend(builder, &mut warn))
        .and_then(|()| check_reach(builder));
    if let Err((location, limit)) = outcome {
        return Err(loader.on_line(source, location, limit));
    }
    look::mend(builder, &mut warn);
    tame_names(builder);
    Ok(())
}

/// The limits on a picture's size.
pub fn check_picture([width, height]: [u32; 2]) -> Result<(), Exceeded> {
    limits::IMAGE_SIDE.check(width.max(height))?;
    limits::IMAGE_PIXELS.check(u64::from(width) * u64::from(height))
}

fn check_sizes(builder: &mut Builder, texels: usize) -> Result<(), Exceeded> {
    builder.size = builder.size.map(|size| size.map(|side| side.max(1)));
    builder.aspect = builder.aspect.filter(|aspect| aspect.is_normal() && *aspect > 0.0);
    builder.size.map_or(Ok(()), check_picture)?;
    limits::TEXELS.check(texels)?;
    limits::LIGHTS.check(builder.lights.len())
}

/// Walks over the graph recurse, so its depth must be bounded, through shared nodes too.
fn check_nesting(builder: &Builder) -> Result<(), Refusal> {
    let mut depths: Vec<u32> = Vec::with_capacity(builder.nodes.len());
    for node in &builder.nodes {
        let depth = node.children().iter().map(|&child| depths[child] + 1).max().unwrap_or(0);
        limits::NESTING.check(depth).map_err(|limit| (node.location, limit))?;
        depths.push(depth);
    }
    Ok(())
}

/// Instances take no room until they are drawn, so they are counted only here.
fn check_instancing(builder: &Builder) -> Result<(), Refusal> {
    let mut counts: Vec<u64> = Vec::with_capacity(builder.nodes.len());
    for node in &builder.nodes {
        let own = match &node.content {
            Content::Shape(shape, _) => shape.count(),
            _ => 0,
        };
        counts.push(
            node.children().iter().map(|&child| counts[child]).fold(own, u64::saturating_add),
        );
    }
    builder
        .top
        .iter()
        .try_fold(0_u64, |before, &node| {
            let total = before.saturating_add(counts[node]);
            limits::SHAPES
                .check(total)
                .map(|()| total)
                .map_err(|limit| (builder.nodes[node].location, limit))
        })
        .map(drop)
}

fn check_reach(builder: &Builder) -> Result<(), Refusal> {
    for (node, bounds) in builder.nodes.iter().zip(extent::boxes(&builder.nodes)) {
        let reach = bounds.min.abs().max(bounds.max.abs()).max_element();
        if !bounds.is_empty() && reach > FAR {
            return Err((node.location, Exceeded(limits::COORDINATE)));
        }
    }
    Ok(())
}

/// Names are shown in terminals and panels.
fn tame_names(builder: &mut Builder) {
    const LONGEST: usize = 200;
    let nodes = builder.nodes.iter_mut().map(|node| &mut node.name);
    let materials = builder.materials.iter_mut().map(|material| &mut material.name);
    let lights = builder.lights.iter_mut().map(|light| &mut light.name);
    for name in nodes.chain(materials).chain(lights) {
        if name.len() > LONGEST || !name.bytes().all(|byte| matches!(byte, b' '..=b'~')) {
            *name = printable(&name[..name.floor_char_boundary(LONGEST)]);
        }
    }
}
