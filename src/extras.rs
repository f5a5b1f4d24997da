//! The schema of the `extras` in a glTF file that we export: the classic terms that glTF has no
//! place for. `export::gltf` writes them and `formats::gltf` reads them.
//!
//! These types are the stored format, so their names and layout must not change without a new
//! [`VERSION`]. The scene's own types can change freely: only the conversions here follow them.
//!
//! Version 2 is version 1 without the fields that meant nothing in another file: a light's `location`
//! and `scope`, and a material's `textures` and `cutout`, which were always empty. One reader
//! therefore serves both.

use glam::{DVec3, Vec3};
use serde::{Deserialize, Serialize};

use crate::scene;

pub const VERSION: u64 = 2;
pub const OLDEST_VERSION: u64 = 1;

/// Converts between a stored type and the scene's.
trait Convert<To> {
    fn convert(self) -> To;
}

macro_rules! stored_as_they_are {
    ($($type:ty),*) => { $(impl Convert<Self> for $type { fn convert(self) -> Self { self } })* };
}

stored_as_they_are!(bool, u32, f32, f64, String, Vec3, DVec3, glam::BVec3, [u32; 2], [f32; 2]);

impl<A: Convert<B>, B> Convert<Option<B>> for Option<A> {
    fn convert(self) -> Option<B> {
        self.map(A::convert)
    }
}

/// Declares a stored struct whose fields have the names of the scene's. The scene's other fields
/// come from the value after `rest`. Those under `moved` lie in a part of the scene's struct.
macro_rules! stored_struct {
    ($name:ident { $($field:ident: $type:ty,)* }
        $(moved { $($moved:ident: $kind:ty => $part:ident.$place:ident,)* })?
        $(rest $rest:expr)?
    ) => {
        #[derive(Clone, Serialize, Deserialize)]
        pub struct $name { $($field: $type,)* $($($moved: $kind,)*)? }

        impl From<scene::$name> for $name {
            fn from(own: scene::$name) -> Self {
                Self { $($field: own.$field.convert(),)* $($($moved: own.$part.$place.convert(),)*)? }
            }
        }

        impl From<$name> for scene::$name {
            fn from(own: $name) -> Self {
                #[allow(unused_mut)]
                let mut whole = Self { $($field: own.$field.convert(),)* $(..$rest)? };
                $($(whole.$part.$place = own.$moved.convert();)*)?
                whole
            }
        }

        converts_by_from!($name);
    };
}

/// Declares a stored enum whose variants have the names of the scene's.
macro_rules! stored_enum {
    ($name:ident { $($variant:ident $(($value:ident: $type:ty))? $({ $($field:ident: $of:ty),* })?,)* }) => {
        #[derive(Clone, Serialize, Deserialize)]
        pub enum $name { $($variant $(($type))? $({ $($field: $of),* })?,)* }

        stored_enum!(@from scene::$name => $name { $($variant $(($value))? $({ $($field),* })?,)* });
        stored_enum!(@from $name => scene::$name { $($variant $(($value))? $({ $($field),* })?,)* });
        converts_by_from!($name);
    };
    (@from $from:ty => $to:ty { $($variant:ident $(($value:ident))? $({ $($field:ident),* })?,)* }) => {
        impl From<$from> for $to {
            fn from(own: $from) -> Self {
                type Given = $from;
                match own {
                    $(Given::$variant $(($value))? $({ $($field),* })? => Self::$variant $(($value))? $({ $($field),* })?,)*
                }
            }
        }
    };
}

macro_rules! converts_by_from {
    ($name:ident) => {
        impl Convert<$name> for scene::$name {
            fn convert(self) -> $name {
                self.into()
            }
        }

        impl Convert<scene::$name> for $name {
            fn convert(self) -> scene::$name {
                self.into()
            }
        }
    };
}

/// `asset.extras.scenelens`
#[derive(Clone, Serialize, Deserialize)]
pub struct Stage {
    pub version: u64,
    pub lights: Vec<Light>,
    pub ambient: Vec3,
    pub sets_ambient: bool,
    pub photometric: bool,
    pub background: Vec3,
    pub size: [u32; 2],
    pub curve: DisplayCurve,
    pub shading: ShadingModel,
    pub mirror_depth: u8,
    pub opaque_shadows: bool,
    pub shade_exits: bool,
}

/// A material's `extras`.
#[derive(Clone, Serialize, Deserialize)]
pub struct MaterialExtras {
    pub scenelens: Material,
    /// The glTF material's base colour texture takes the place of the diffuse colour.
    pub decal: bool,
}

stored_struct! {
    Material {
        name: String,
        color: Vec3,
        ambient: Vec3,
        diffuse: Vec3,
        translucency: f32,
        scattering: Scattering,
        highlight: Vec3,
        shininess: f32,
        mirror: Vec3,
        metalness: f32,
        transmission: Vec3,
        ior: f32,
        extinction: f32,
        roughness: f32,
        emission: Vec3,
        emitter: EmitterKind,
        ambient_decals: bool,
    }
    moved {
        casts_shadows: bool => seen_by.shadow,
        in_picture: bool => seen_by.camera,
        in_mirrors: bool => seen_by.reflected,
        backlight: Option<Backlight> => classic.backlight,
        limb_darkening: bool => classic.limb_darkening,
        receives_shadows: bool => classic.receives_shadows,
        casts_full_shadows: bool => classic.casts_full_shadows,
        occludes_itself: bool => classic.occludes_itself,
        hides_back: bool => classic.hides_back,
    }
    rest scene::Material::default()
}

stored_struct! {
    Light {
        name: String,
        shape: LightShape,
        color: Vec3,
        strength: f32,
        enabled: bool,
        casts_shadows: bool,
        falloff: Vec3,
        falloff_power: Option<f32>,
        is_fill: bool,
        beam: Option<Beam>,
        fading: glam::BVec3,
        bulb: f64,
        range: f64,
        stands_in: bool,
        cone: Option<Cone>,
        samples: u32,
        shadow_grid: Option<[u32; 2]>,
    }
    rest scene::Light::new(scene::LightShape::Point(DVec3::ZERO), Vec3::ZERO, None)
}

stored_struct! { Backlight { share: f32, diffuse: Vec3, highlight: Vec3, shininess: f32, } }
stored_struct! { Beam { start: DVec3, radii: Option<[f32; 2]>, exponent: f32, } }
stored_struct! { Cone { axis: DVec3, angle: f32, edge: ConeEdge, } }

stored_enum! { Scattering { Classic, Microfacet, Polished, Pane, MetallicRoughness, } }
stored_enum! { EmitterKind { TwoSided, OneSided, Hidden, } }
stored_enum! { ShadingModel { Phong, Strauss, } }
stored_enum! { DisplayCurve { Linear, Rounded, SquareRoot, Gamma(hundredths: u16), Neutral, } }

stored_enum! {
    LightShape {
        Point(position: DVec3),
        Directional(direction: DVec3),
        Sphere { center: DVec3, radius: f64 },
        Rectangle { center: DVec3, edges: [DVec3; 2] },
    }
}

stored_enum! {
    ConeEdge {
        Penumbra(width: f32),
        Linear(width: f32),
        Power(exponent: f32),
        Squared(width: f32),
        Cosine { exponent: f32, penumbra: f32 },
    }
}
