//! The material commands, and the ambient light that is in force with them.

use glam::Vec3;

use crate::formats::palette::Palette;
use crate::scene::{Builder, Material, MaterialId};

/// The parameters of the last material command.
#[derive(Clone, Copy, Default)]
pub struct Surface {
    pub color: Vec3,
    pub diffuse: f32,
    pub specular: f32,
    pub transmission: f32,
    pub exponent: f32,
    pub index: f32,
    pub emission: f32,
}

impl Surface {
    /// Neither reflects nor emits.
    pub fn black(color: Vec3) -> Self {
        Self { color, index: 1.0, ..Self::default() }
    }

    fn material(&self) -> Material {
        Material {
            color: self.color,
            ambient: Vec3::splat(self.diffuse),
            diffuse: Vec3::splat(self.diffuse),
            highlight: Vec3::splat(self.specular),
            shininess: self.exponent,
            mirror: Vec3::splat(self.specular),
            transmission: Vec3::splat(self.transmission),
            ior: self.index,
            emission: Vec3::splat(self.emission),
            ..Material::default()
        }
    }
}

#[derive(Default)]
pub struct Surfaces {
    palette: Palette<12>,
    /// For each material, the ambient light on its shapes.
    ambients: Vec<Vec3>,
}

impl Surfaces {
    pub fn material(
        &mut self,
        builder: &mut Builder,
        surface: &Surface,
        ambient: Vec3,
    ) -> MaterialId {
        let Surface { color, diffuse, specular, transmission, exponent, index, emission } =
            *surface;
        let ([r, g, b], [ar, ag, ab]) = (color.to_array(), ambient.to_array());
        let key = [r, g, b, diffuse, specular, transmission, exponent, index, emission, ar, ag, ab];
        self.palette.material(builder, key, || {
            self.ambients.push(ambient);
            surface.material()
        })
    }

    /// A scene has one ambient light, the brightest. Materials under a dimmer one reflect less.
    pub fn settle_ambient(&self, builder: &mut Builder) {
        let brightest = self.ambients.iter().fold(Vec3::ZERO, |most, own| most.max(own.abs()));
        for (material, own) in builder.materials.iter_mut().zip(&self.ambients) {
            material.ambient *=
                Vec3::select(brightest.cmpgt(Vec3::ZERO), own / brightest, Vec3::ONE);
        }
        builder.ambient = brightest;
        // A black ambient light beside emitters leaves them the only light.
        builder.sets_ambient &=
            brightest != Vec3::ZERO || !builder.materials.iter().any(Material::emits);
    }
}
