//! Shapes as a bounding volume hierarchy.

pub struct Accel;

impl Accel {
    pub fn build(_scene: &crate::scene::Scene) -> Result<Self, crate::limits::Exceeded> {
        Ok(Self)
    }
}
