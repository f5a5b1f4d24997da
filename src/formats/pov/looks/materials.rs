//! From what an object wears to one of the scene's materials.

use std::collections::HashMap;
use std::rc::Rc;

use glam::{DAffine3, Vec3};

use super::draft::{Coat, Draft, Kind};
use super::finish::Omission;
use super::layers::{Wearing, sky_pattern};
use super::lower::Lowering;
use super::media::medium;
use super::model::Finish;
use super::textures::MaterialDraft;
use crate::formats::materials::Interner;
use crate::formats::pov::MIRROR;
use crate::limits::Exceeded;
use crate::scene::closure::{Closure, Lobe};
use crate::scene::{Builder, Material, MaterialId, Medium, Procedural, Rays};

pub struct Materials {
    default: Rc<Draft>,
    /// The numbers of the scene's materials, and of the `likenesses`, by all that they depend on.
    known: [HashMap<Vec<u64>, usize>; 2],
    /// Loops often give many objects one look, written out each time.
    interners: [Interner; 2],
    /// The materials of whole groups, which are only told apart.
    likenesses: Vec<Material>,
    /// Textures are known by their addresses, which these keep taken.
    kept: Vec<MaterialDraft>,
    /// Those of the materials so far, each once.
    pub omissions: Vec<Omission>,
    /// Some texture was too large to be drawn whole.
    pub is_cut_short: bool,
    /// The scene may have media, which an object keeps out unless it is hollow.
    has_media: bool,
}

impl Materials {
    pub fn new(default: &Coat, has_media: bool) -> Self {
        let default = Draft::layered(vec![default.clone()]);
        let (known, interners, likenesses, kept, omissions) = Default::default();
        Self {
            default,
            known,
            interners,
            likenesses,
            kept,
            omissions,
            is_cut_short: false,
            has_media,
        }
    }

    /// The textures of `dress` are placed in the scene's world, and `shape` leads there too.
    pub fn id(
        &mut self,
        dress: &MaterialDraft,
        shape: &DAffine3,
        scene: &mut Builder,
    ) -> Result<MaterialId, Exceeded> {
        self.number(dress, shape, Some(&mut scene.materials))
    }

    /// A number that is the same for groups which can share their members' materials.
    pub fn likeness(&mut self, dress: &MaterialDraft, group: &DAffine3) -> Result<usize, Exceeded> {
        self.number(dress, group, None)
    }

    /// The material's place in `all`, or with none among the likenesses.
    fn number(
        &mut self,
        dress: &MaterialDraft,
        shape: &DAffine3,
        all: Option<&mut Vec<Material>>,
    ) -> Result<usize, Exceeded> {
        let placed = (self.default.clone(), MIRROR);
        let (texture, place) = dress.texture.as_ref().unwrap_or(&placed);
        let is_anchored =
            dress.anchored && !dress.charted && !dress.textures().all(Draft::is_uniform);
        let anchor = is_anchored.then(|| rounded(place.inverse() * *shape));
        let MaterialDraft {
            no_shadow, no_image, no_reflection, double_illuminate, charted, ..
        } = *dress;
        let flags = [
            no_shadow,
            no_image,
            no_reflection,
            double_illuminate,
            charted,
            is_anchored,
            dress.hollow,
        ];
        let mut key = Vec::from(flags.map(u64::from));
        key.push(dress.interior.as_ref().map_or(0, |interior| Rc::as_ptr(interior).addr() as u64));
        let inside = dress
            .interior_texture
            .iter()
            .map(|(inside, own)| (inside, rounded(own.inverse() * *place)));
        for (texture, place) in [(texture, anchor.unwrap_or(*place))].into_iter().chain(inside) {
            key.push(Rc::as_ptr(texture).addr() as u64);
            if !dress.textures().all(Draft::is_uniform) || !texture.is_uniform() {
                key.extend(place.to_cols_array().map(f64::to_bits));
            }
        }
        if dress.has_uneven_media() {
            key.extend(dress.interior_place.to_cols_array().map(f64::to_bits));
        }
        let list = usize::from(all.is_none());
        if let Some(&known) = self.known[list].get(&key) {
            return Ok(known);
        }
        self.kept.push(dress.clone());
        let inner = dress.interior.iter().flat_map(|interior| &interior.omissions);
        note(&mut self.omissions, inner);
        note_omissions(texture, &mut self.omissions);
        let mut material = self.material(texture, place, anchor, dress);
        let is_container = material.is_invisible();
        let (interner, all) = (&mut self.interners[list], all.unwrap_or(&mut self.likenesses));
        let media = if dress.hollow { dress.media() } else { &[] };
        material.interior =
            medium(media, &dress.interior_place, !no_shadow, |own| interner.id(all, own))?;
        if self.has_media && !dress.hollow && material.transmission != Vec3::ZERO {
            material.interior = Some(Medium::VACUUM);
        }
        // A mere container is no vertex of a path, so it costs no depth and stops no shadow ray.
        if material.interior.is_some() && is_container {
            material.closures = vec![Closure::new(Lobe::Transparent, 1.0)];
        }
        let number = interner.id(all, material)?;
        Ok(*self.known[list].entry(key).or_insert(number))
    }

    fn material(
        &mut self,
        texture: &Rc<Draft>,
        place: &DAffine3,
        anchor: Option<DAffine3>,
        dress: &MaterialDraft,
    ) -> Material {
        let interior = dress.interior.as_deref();
        let ior =
            interior.and_then(|interior| interior.ior).or_else(|| old_ior(texture)).unwrap_or(1.0);
        let fade = interior.and_then(|interior| interior.fade()).filter(|_| texture.is_clear());
        let mut material = Material {
            ior,
            seen_by: Rays {
                camera: !dress.no_image,
                reflected: !dress.no_reflection,
                shadow: !dress.no_shadow,
            },
            ..mean(texture)
        };
        let behind = if dress.double_illuminate { 1.0 } else { share_behind(texture) };
        material.translucency = behind / (1.0 + behind);
        material.diffuse *= 1.0 + behind;
        if let (Kind::Layers(coats), None, None) = (&texture.kind, fade, &dress.interior_texture)
            && let [coat] = Draft::visible(coats)
            && texture.is_uniform()
            && is_plain(&coat.finish.resolved())
        {
            return material;
        }
        let inside = dress.interior_texture.as_ref().map(|(inside, own)| {
            // The preview sorts by the material's terms, so they must have a trace of the back's.
            let back = mean(inside);
            material.transmission = material.transmission.max(back.transmission * 1e-3);
            material.mirror = material.mirror.max(back.mirror * 1e-3);
            (&**inside, rounded(own.inverse() * *place))
        });
        let is_clear = material.transmission != Vec3::ZERO;
        let wearing = Wearing { outside: texture, inside, charted: dress.charted, fade, is_clear };
        let source = (
            Rc::as_ptr(texture),
            inside.map(|(own, place)| (std::ptr::from_ref(own), place)),
            dress.charted,
            fade,
        );
        let pattern = self.interners[0].pattern(source, || {
            let mut lowering = Lowering::default();
            let pattern = wearing.pattern(&mut lowering);
            self.is_cut_short |= lowering.is_spent();
            pattern
        });
        let space = if dress.textures().all(Draft::is_uniform) {
            DAffine3::IDENTITY
        } else {
            place.inverse()
        };
        let texture =
            Procedural { anchor: anchor.map(Box::new), ..Procedural::new(pattern, [space]) };
        Material { textures: vec![texture.into()], ..material }
    }
}

fn note<'a>(all: &mut Vec<Omission>, more: impl Iterator<Item = &'a Omission>) {
    for omission in more {
        if all.iter().all(|known| known.1 != omission.1) {
            all.push(omission.clone());
        }
    }
}

fn note_omissions(texture: &Draft, all: &mut Vec<Omission>) {
    if let Kind::Layers(coats) = &texture.kind {
        note(all, Draft::visible(coats).iter().flat_map(|coat| &coat.finish.omissions));
    }
    texture.entries().iter().for_each(|entry| note_omissions(&entry.1, all));
}

/// Without the noise that rounding leaves in a transform and its inverse, so that copies agree.
fn rounded(transform: DAffine3) -> DAffine3 {
    let size = transform.matrix3.abs().to_cols_array().into_iter().fold(1e-300, f64::max);
    let step = (size.log2().round() - 26.0).exp2();
    DAffine3::from_cols_array(&transform.to_cols_array().map(|n| (n / step).round() * step + 0.0))
}

/// Whether a material's own terms can say it all.
fn is_plain(finish: &Finish) -> bool {
    finish.brilliance == 1.0
        && finish.blinn.x == 0.0
        && finish.mirror[0] == finish.mirror[1]
        && !finish.conserves_energy
        && (finish.metallic.x * finish.phong.x == 0.0)
        && (finish.metallic.y == 0.0 || finish.mirror[0] == Vec3::ZERO)
}

/// The diffuse term for light from the far side, over that for the near side.
fn share_behind(texture: &Draft) -> f32 {
    let Kind::Layers(coats) = &texture.kind else {
        return texture
            .entries()
            .iter()
            .zip(texture.shares())
            .map(|(entry, share)| share * share_behind(&entry.1))
            .sum();
    };
    let backlit = coats.iter().rfind(|coat| coat.finish.behind > 0.0);
    backlit.map_or(0.0, |coat| coat.finish.behind / coat.finish.resolved().diffuse)
}

fn old_ior(texture: &Draft) -> Option<f32> {
    match &texture.kind {
        Kind::Layers(coats) => coats.iter().find_map(|coat| coat.finish.ior),
        _ => texture.entries().iter().find_map(|entry| old_ior(&entry.1)),
    }
}

/// The terms of a texture from afar. They are exact for one plain layer.
fn mean(texture: &Draft) -> Material {
    let (ambient, diffuse) = (Vec3::ZERO, Vec3::ZERO);
    let mut sum = Material { ambient, diffuse, ..Material::default() };
    add(texture, 1.0, &mut sum);
    sum
}

fn add(texture: &Draft, share: f32, sum: &mut Material) {
    let Kind::Layers(coats) = &texture.kind else {
        let entries = texture.entries().iter().zip(texture.shares());
        return entries.for_each(|(entry, own)| add(&entry.1, share * own, sum));
    };
    let mut through = Vec3::splat(share);
    for coat in coats.iter().rev() {
        let (tint, finish) = (coat.pigment.mean_tint(), coat.finish.resolved());
        let filter =
            tint.filter * if finish.dark_filters_cover { tint.color.max_element() } else { 1.0 };
        let body = through * tint.color * (1.0 - filter - tint.transmit);
        let [highlight, mirror] =
            finish.metallic.to_array().map(|metal| through * Vec3::ONE.lerp(tint.color, metal));
        sum.ambient += body * finish.ambient;
        sum.emission += body * finish.emission;
        sum.diffuse += body * finish.diffuse;
        sum.highlight += highlight * (finish.phong.x + finish.blinn.x);
        // Blinn's half angle makes a highlight as wide as Phong's with a quarter of its exponent.
        match (finish.phong.x, finish.blinn.x) {
            (0.0, 0.0) => {}
            (_, 0.0) => sum.shininess = finish.phong.y,
            _ => sum.shininess = finish.blinn.y / 4.0,
        }
        let [head_on, grazing] = finish.mirror;
        sum.mirror += mirror * (head_on + 0.15 * (grazing - head_on));
        through *= tint.passed();
    }
    sum.transmission += through;
}

/// A material that glows with a sky sphere's pigments, the first of them lowest. Where they are
/// all clear, the background shows.
pub fn sky(pigments: &[Draft]) -> Option<Material> {
    let textures = vec![Procedural::new(sky_pattern(pigments), [MIRROR]).into()];
    (!pigments.is_empty()).then(|| Material {
        name: "sky".to_owned(),
        textures,
        ..Material::default()
    })
}
