//! The flags that `@if` can test. A shader that names any other does not compile.

use std::collections::BTreeSet;

macro_rules! flags {
    ($($(#[$meta:meta])* $flag:ident,)*) => {
        /// Shaders know `AreaLights` as `area_lights`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Flag { $($(#[$meta])* $flag,)* }

        impl Flag {
            pub const ALL: &[Self] = &[$(Self::$flag,)*];
        }
    };
}

flags! {
    // The device: see `gpu::Capabilities`.
    InlineStorageFetch,
    CapsLoops,
    SerialStores,
    ScarceRegisters,

    // The integrator.
    Whitted,
    /// It makes notes for `render::explain`.
    Explain,
    Voxels,
    /// The path function is the one that Metropolis samples, pixel by pixel or in chains.
    Metropolis,
    /// Its random numbers are a Markov chain's.
    Chains,
    /// Metropolis rations its proposals among the pixels.
    Quotas,
    /// Paths are traced a step at a time, and a lane whose path ends starts its next.
    Interleaved,
    /// Traversals are broken off every few records, too.
    ResumableTraversal,
    /// The traversal's stack fits in workgroup memory.
    ShallowTree,
    ToneMap,
    FalseColor,
    SrgbTarget,

    // The camera, and the terms that the user keeps.
    Lens,
    Panorama,
    /// Samples lie in a grid of cells, and not in a Sobol sequence.
    PixelCells,
    /// Samples are drawn from a pixel filter that is not the box.
    PixelFilter,
    /// See `scene::Conventions::grid_first`.
    GridFirst,
    Environment,
    /// The environment only lights the scene, and the camera sees the background colour.
    PlainBackdrop,
    /// The background has alpha 0.
    TransparentBackground,
    Shadows,
    /// See `scene::Conventions`.
    ShadeExits,
    GlassPassesLight,
    FreeStraightRays,
    Gathering,
    Strauss,
    DepthFalloff,
    NestedMedia,
    Fog,
    SeveralFogs,
    FogDecks,
    AvertedNormals,

    // Shapes.
    Spheres,
    Cubes,
    Cones,
    Rings,
    Planes,
    Tori,
    GeneralQuadrics,
    Quads,
    Instances,
    Csg,
    /// Several solids hold one mesh, which is stored once.
    SharedOperands,
    /// Some mesh has normals, texture coordinates, colours or materials at its vertices.
    Attributes,
    VertexColors,
    BlendsMaterials,
    /// Some mesh has a second chart, tangents or opacities: see `accel::CornerExtras`.
    CornerExtras,
    /// Some shapes are constants in the shader, and are tested outright.
    LargeShapes,
    /// The others are found by traversing our own tree.
    Tree,
    /// Among the others are quads, and cheap analytic shapes.
    TreeQuads,
    TreeAnalytic,
    /// The hardware finds all the shapes.
    RayQueries,
    /// A voxel scene's first volume holds others.
    Nested,

    // Materials.
    Ambient,
    Highlights,
    Mirrors,
    Transmission,
    Emission,
    Roughness,
    /// Some material casts no shadow.
    Unshadowing,
    /// Some material casts a full shadow, though its textures let the eye through.
    FullShadows,
    /// Some material is not seen by the camera, or not in mirrors.
    Unseen,
    /// Under light transport, a highlight with no mirror becomes a rough one.
    GlossyHighlights,
    /// Some lobe has microfacets.
    Gloss,
    /// See `scene::Scattering`.
    Microfacets,
    Schlick,
    Panes,
    MetallicRoughness,
    Translucency,
    Backlights,
    /// See `scene::EmitterKind`.
    OneSidedEmitters,
    HiddenEmitters,
    /// Some material does not occlude itself.
    SkipsSource,
    HiddenBacks,
    Extinction,
    /// Some material has closures of its own. The module `used_traits` says which kinds.
    Closures,
    /// Between two vertices of a path there can be a medium, or a transparent closure.
    Media,
    /// A medium's density is a texture's.
    DensityPatterns,

    // Textures.
    /// Some material has a texture graph, whose code is in the generated module `graphs`.
    Textures,
    /// One of them reads the point in space.
    SolidTextures,
    /// One of them is the sky.
    Sky,
    Mipmaps,
    /// Some graph reads a mesh's second texture coordinates.
    SecondCharts,
    /// Some texture lies in its shape's own space.
    ShapeSpaces,
    /// An image cuts holes in some material.
    Cutouts,
    /// Such an image also has opacities between 0 and 1.
    SoftCutouts,
    /// Some graph gives these terms, which no material has: see `scene::texture::Term`.
    LongNormals,
    Brilliance,
    BlinnHighlights,

    // Lights.
    Lights,
    AreaLights,
    /// Some light's extent only softens its shadows.
    ShadowGrids,
    Headlight,
    Falloff,
    Bulbs,
    Ranges,
    Spots,
    Shadowless,
    /// Some light makes no highlights.
    FillLights,
    Beams,
    /// Some fall-off ends in another power than the square.
    FalloffPowers,
    /// Some light shines on only a part of the scene.
    Scopes,
    Emitters,
    EmitterTree,
    FlatEmitters,
    BallEmitters,
    CurvedEmitters,

    // The rasterizer.
    Quadric,
    Splats,
    ShadowMaps,
    SeeThrough,
    /// Glass colours what is behind it, by dual-source blending.
    Tints,
    NormalView,
    DepthView,
    UvView,
    Wireframe,
    Surfaces,
    Edges,
    Selection,
}

impl Flag {
    pub fn name(self) -> String {
        crate::layout::snake_case(&format!("{self:?}"))
    }
}

/// The flags that are on.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Flags(BTreeSet<Flag>);

impl Flags {
    pub fn has(&self, flag: Flag) -> bool {
        self.0.contains(&flag)
    }

    /// Turns `flag` on if `wanted`, and otherwise leaves it as it is.
    pub fn add(&mut self, flag: Flag, wanted: bool) {
        self.0.extend(wanted.then_some(flag));
    }

    pub fn add_all(&mut self, other: &Self) {
        self.0.extend(&other.0);
    }

    pub fn remove(&mut self, flag: Flag) {
        self.0.remove(&flag);
    }
}

impl FromIterator<Flag> for Flags {
    fn from_iter<I: IntoIterator<Item = Flag>>(flags: I) -> Self {
        Self(flags.into_iter().collect())
    }
}
