//! A material's row, and the flags that it turns on.

use glam::{Vec2, Vec3};

use super::Shading;
use crate::layout::{Shared, shared_constants, shared_struct};
use crate::render::Terms;
use crate::render::images::sampler_bits;
use crate::render::shaders::Flag;
use crate::render::textures::Table;
use crate::scene::texture::Term;
use crate::scene::{Cutout, EmitterKind, ImageMap, Material, Scattering, Texture};

shared_constants! {
    CONSTANTS:
    /// A material's flags.
    const LIMB_DARKENING = 1;
    const NO_SHADOWS = 2;
    const CASTS_NO_SHADOW = 256;
    const CASTS_FULL_SHADOW = 512;
    const HIDES_BACK = 1024;
    const NOT_IN_PICTURE = 1 << 14;
    const NOT_IN_MIRRORS = 1 << 15;
    const MICROFACET = 1 << 16;
    const SCHLICK = 1 << 17;
    const PANE = 1 << 18;
    const METALLIC_ROUGHNESS = 1 << 19;
    const ONE_SIDED = 1 << 20;
    const HIDDEN_EMITTER = 1 << 21;
    const SKIPS_SOURCE = 8;
    /// Not the table's: a shader sets it where it sees a surface from behind.
    const BACK_FACE = 16;
    /// Those that tell of the shape, and so outlast a change of material.
    const OWN_FLAGS = SKIPS_SOURCE | BACK_FACE | CASTS_FULL_SHADOW;
}

shared_struct! {
    /// [`Material`] describes the fields.
    pub struct MaterialRow {
        color: Vec3,
        metalness: f32,
        diffuse: Vec3,
        flags: u32,
        ambient: Vec3,
        /// Where its first `TextureRow` is; 0 for none.
        first_texture: u32,
        highlight: Vec3,
        shininess: f32,
        mirror: Vec3,
        roughness: f32,
        transmission: Vec3,
        ior: f32,
        emission: Vec3,
        /// Where the [`CutoutRow`] of its opacity is; 0 for none.
        pub(super) cutout: u32,
        extinction: f32,
        translucency: f32,
        /// `first_texture` if light can pass anywhere through the material, and else 0.
        shadow_texture: u32,
        padding: u32,
        /// A [`Backlight`](crate::scene::Backlight), whose share is 0 if there is none.
        back_diffuse: Vec3,
        back_share: f32,
        back_highlight: Vec3,
        back_shininess: f32,
    }
}

shared_struct! {
    /// [`Cutout`] and [`ImageMap`] describe the fields.
    pub struct CutoutRow {
        /// Its first page, its width and its height.
        image: [u32; 3],
        cutoff: f32,
        repeat: Vec2,
        offset: Vec2,
        /// The bits of its sampler.
        how: u32,
        padding: [u32; 3],
    }
}

impl MaterialRow {
    /// `first` is where the material's chain of textures starts.
    pub(super) fn set_textures(&mut self, material: &Material, first: u32) {
        let mut graphs = material.textures.iter().filter_map(Texture::procedural);
        let can_be_clear = self.transmission != Vec3::ZERO
            || !material.closures.is_empty()
            || graphs
                .any(|own| own.other.is_some() || own.pattern.graph.creates(Term::Transmission));
        (self.first_texture, self.shadow_texture) = (first, if can_be_clear { first } else { 0 });
    }
}

impl Shading {
    /// Returns where its row starts.
    pub(super) fn add_cutout(&mut self, cutout: Cutout, terms: Terms, table: &mut Table) -> u32 {
        self.flags.add(Flag::Cutouts, true);
        // Light goes through a partly opaque texel as it does through thin glass.
        for flag in [Flag::SoftCutouts, Flag::Transmission] {
            self.flags.add(flag, cutout.soft && terms.refractions);
        }
        let Cutout { map: map @ ImageMap { repeat, offset, .. }, cutoff, .. } = cutout;
        let (image, how) =
            (table.image(map.image), sampler_bits(map.sampler(None), Default::default()));
        table
            .texels
            .extend(CutoutRow { image, cutoff, repeat, offset, how, padding: [0; 3] }.texels());
        table.end() - CutoutRow::TEXELS as u32
    }

    pub(super) fn material_row(&mut self, m: &Material, terms: Terms) -> MaterialRow {
        let mirror = if terms.reflections { m.mirror } else { Vec3::ZERO };
        let transmission = if terms.refractions { m.transmission } else { Vec3::ZERO };
        let rough = m.roughness > 0.0 && (mirror != Vec3::ZERO || transmission != Vec3::ZERO);
        let glossy = terms.reflections && m.highlight != Vec3::ZERO && mirror == Vec3::ZERO;
        self.flags.add(Flag::Ambient, m.ambient != Vec3::ZERO);
        self.flags.add(Flag::Highlights, m.highlight != Vec3::ZERO);
        self.flags.add(Flag::Mirrors, mirror != Vec3::ZERO);
        self.flags.add(Flag::Transmission, transmission != Vec3::ZERO);
        self.flags.add(Flag::Emission, m.emission != Vec3::ZERO);
        self.flags.add(Flag::Unshadowing, !m.seen_by.shadow);
        self.flags.add(Flag::FullShadows, m.classic.casts_full_shadows);
        self.flags.add(Flag::HiddenBacks, m.classic.hides_back);
        self.flags.add(Flag::Backlights, m.classic.backlight.is_some());
        for flag in [Flag::Unseen, Flag::Transmission] {
            self.flags.add(flag, !m.seen_by.camera || !m.seen_by.reflected);
        }
        self.flags.add(Flag::Roughness, rough);
        self.flags.add(Flag::GlossyHighlights, glossy);
        self.flags.add(Flag::Gloss, rough || glossy);
        self.flags.add(Flag::Extinction, m.extinction > 0.0 && transmission != Vec3::ZERO);
        self.flags.add(Flag::SkipsSource, !m.classic.occludes_itself);
        let physical = self.physical_flags(m, terms);
        let flag = |bit, on| if on { bit } else { 0 };
        let back = m.classic.backlight.unwrap_or_default();
        MaterialRow {
            color: m.color,
            metalness: m.metalness,
            diffuse: m.diffuse,
            translucency: m.translucency.clamp(0.0, 1.0),
            flags: physical
                | flag(LIMB_DARKENING, m.classic.limb_darkening)
                | flag(NO_SHADOWS, !m.classic.receives_shadows)
                | flag(CASTS_NO_SHADOW, !m.seen_by.shadow)
                | flag(CASTS_FULL_SHADOW, m.classic.casts_full_shadows)
                | flag(HIDES_BACK, m.classic.hides_back)
                | flag(NOT_IN_PICTURE, !m.seen_by.camera)
                | flag(NOT_IN_MIRRORS, !m.seen_by.reflected)
                | flag(SKIPS_SOURCE, !m.classic.occludes_itself),
            ambient: m.ambient,
            highlight: m.highlight,
            shininess: m.shininess.max(0.0),
            mirror,
            roughness: m.roughness.clamp(0.0, 1.0),
            transmission,
            ior: if m.ior > 0.0 { m.ior } else { 1.0 },
            emission: m.emission,
            extinction: m.extinction.max(0.0),
            back_diffuse: back.diffuse,
            back_share: back.share,
            back_highlight: back.highlight,
            back_shininess: back.shininess.max(0.0),
            ..MaterialRow::default()
        }
    }

    /// The bits of a material's row for its scattering and its kind of emitter.
    fn physical_flags(&mut self, m: &Material, terms: Terms) -> u32 {
        let scattering = match m.scattering {
            Scattering::Classic => 0,
            Scattering::Microfacet if m.roughness > 0.0 => MICROFACET,
            Scattering::Microfacet => 0,
            Scattering::Polished => SCHLICK,
            Scattering::Pane if terms.refractions => PANE,
            Scattering::Pane => 0,
            Scattering::MetallicRoughness => MICROFACET | SCHLICK | METALLIC_ROUGHNESS,
        };
        let bits = scattering
            | match m.emitter {
                EmitterKind::TwoSided => 0,
                EmitterKind::OneSided => ONE_SIDED,
                EmitterKind::Hidden => ONE_SIDED | HIDDEN_EMITTER,
            };
        for (flag, bit) in [
            (Flag::Microfacets, MICROFACET),
            (Flag::Schlick, SCHLICK),
            (Flag::Panes, PANE),
            (Flag::MetallicRoughness, METALLIC_ROUGHNESS),
            (Flag::OneSidedEmitters, ONE_SIDED),
            (Flag::HiddenEmitters, HIDDEN_EMITTER),
        ] {
            self.flags.add(flag, bits & bit != 0);
        }
        // These make their mirror in the shader.
        let mirrors = |kinds: u32| terms.reflections && bits & kinds != 0;
        self.flags.add(Flag::Mirrors, mirrors(PANE | METALLIC_ROUGHNESS));
        self.flags.add(Flag::Roughness, mirrors(METALLIC_ROUGHNESS));
        self.flags.add(Flag::Gloss, mirrors(METALLIC_ROUGHNESS));
        self.flags.add(Flag::Translucency, m.translucency > 0.0);
        bits
    }
}
