//! `triangle`, `smooth_triangle`, `mesh` and `mesh2`.

use std::collections::HashMap;
use std::rc::Rc;

use glam::{DVec3, Vec2, Vec3};

use super::facets::{Facets, INHERITED, face_outwards};
use super::object::Form;
use crate::formats::pov::language::Value;
use crate::formats::pov::looks::{Draft, Role};
use crate::formats::pov::reader::Reader;
use crate::formats::welder::Welder;
use crate::scene::Mesh;
use crate::source::Result;

type Corner = (DVec3, Vec3, Vec2);

/// A mesh whose corners share a vertex where they agree in everything.
#[derive(Default)]
struct Faces {
    mesh: Mesh,
    /// It knows a corner by the bits of its numbers.
    welder: Welder<([u64; 3], [u32; 5])>,
    textures: Vec<Rc<Draft>>,
    numbers: HashMap<*const Draft, usize>,
    corners: Vec<[usize; 3]>,
}

impl Faces {
    fn add(&mut self, corners: [Corner; 3], textures: [usize; 3]) {
        let [a, b, c] = corners.map(|corner| corner.0);
        if (b - a).cross(c - a) == DVec3::ZERO {
            return;
        }
        let face = corners.map(|(position, n, uv)| {
            let bits = (
                position.to_array().map(f64::to_bits),
                [n.x, n.y, n.z, uv.x, uv.y].map(f32::to_bits),
            );
            let (index, is_new) = self.welder.index(bits, None);
            if is_new {
                self.mesh.positions.push(position);
                self.mesh.normals.push(n.normalize_or_zero());
                self.mesh.uvs.push(uv);
            }
            index
        });
        self.mesh.triangles.push(face);
        self.corners.push(textures);
    }

    fn number(&mut self, texture: Rc<Draft>) -> usize {
        *self.numbers.entry(Rc::as_ptr(&texture)).or_insert_with(|| {
            self.textures.push(texture);
            self.textures.len() - 1
        })
    }
}

impl Reader<'_> {
    fn add_face(
        &mut self,
        made: &mut Faces,
        corners: [Corner; 3],
        textures: [usize; 3],
    ) -> Result<()> {
        /// A vertex, and its entry in a hash table that has just doubled.
        const VERTEX_BYTES: usize = 240;
        let before = made.mesh.positions.len();
        made.add(corners, textures);
        self.allocate((made.mesh.positions.len() - before) * VERTEX_BYTES)?;
        self.spend(20)?;
        self.count_triangles(1)
    }

    fn welded(&mut self, made: Faces) -> Result<Form> {
        let Faces { mut mesh, textures, mut corners, .. } = made;
        self.allocate(Facets::BYTES)?;
        if mesh.normals.iter().all(|normal| *normal == Vec3::ZERO) {
            mesh.normals = Vec::new();
        }
        if mesh.uvs.iter().all(|uv| *uv == Vec2::ZERO) {
            mesh.uvs = Vec::new();
        }
        if face_outwards(&mut mesh) {
            corners.iter_mut().for_each(|own| own.swap(1, 2));
        }
        Ok(Form::Facets(Rc::new(Facets::new(mesh, textures, &corners))))
    }

    fn corners(&mut self, word: &str) -> Result<[Corner; 3]> {
        let mut corners = [Corner::default(); 3];
        for corner in &mut corners {
            corner.0 = self.point()?;
            if word == "smooth_triangle" {
                corner.1 = self.point()?.as_vec3();
            }
        }
        Ok(corners)
    }

    pub(super) fn triangle(&mut self, word: &str) -> Result<Form> {
        let mut made = Faces::default();
        let corners = self.corners(word)?;
        self.add_face(&mut made, corners, [INHERITED; 3])?;
        self.welded(made)
    }

    pub(super) fn mesh(&mut self) -> Result<Form> {
        let mut made = Faces::default();
        while let Some(word) = self.one_of(&["triangle", "smooth_triangle"])? {
            self.expect(b'{')?;
            let (mut corners, mut textures) = (self.corners(word)?, [INHERITED; 3]);
            self.items((word, b'}'), |reader, word| {
                match word {
                    "uv_vectors" => {
                        for corner in &mut corners {
                            corner.2 = reader.point()?.truncate().as_vec2();
                        }
                    }
                    "texture" => textures = [made.number(reader.pattern(Role::Texture, None)?); 3],
                    "texture_list" => {
                        reader.expect(b'{')?;
                        for texture in &mut textures {
                            let Value::Pattern(Role::Texture, own) = reader.value()? else {
                                return Err(reader.error("expected a texture"));
                            };
                            *texture = made.number(own);
                            reader.comma()?;
                        }
                        reader.expect(b'}')?;
                    }
                    _ => return Ok(false),
                }
                Ok(true)
            })?;
            self.add_face(&mut made, corners, textures)?;
        }
        self.welded(made)
    }

    pub(super) fn mesh2(&mut self) -> Result<Form> {
        let mut made = Faces::default();
        let (mut lists, mut textures): ([Vec<DVec3>; 6], Vec<usize>) = Default::default();
        let mut painted: Vec<[f64; 3]> = Vec::new();
        let words = [
            "vertex_vectors",
            "normal_vectors",
            "uv_vectors",
            "face_indices",
            "normal_indices",
            "uv_indices",
            "texture_list",
        ];
        while let Some(word) = self.one_of(&words)? {
            self.expect(b'{')?;
            match words.iter().position(|own| *own == word) {
                Some(3) => {
                    (lists[3], painted) = self.counted(Self::face)?.into_iter().unzip();
                }
                Some(list @ ..6) => lists[list] = self.counted(Self::vector)?,
                _ => {
                    textures = self.counted(|reader| match reader.eat_word("texture")? {
                        true => Ok(made.number(reader.pattern(Role::Texture, None)?)),
                        false => reader.expected("`texture`"),
                    })?;
                }
            }
            self.expect(b'}')?;
        }
        let [positions, normals, uvs, faces, normal_faces, uv_faces] = &lists;
        for (index, (face, paint)) in faces.iter().zip(painted).enumerate() {
            // With no list of its own, an attribute takes the positions' indices.
            let pick = |values: &[DVec3], own: &[DVec3], corner: usize| match own.get(index) {
                _ if values.is_empty() => Some(DVec3::ZERO),
                None if !own.is_empty() => Some(DVec3::ZERO),
                own => {
                    values.get(usize::try_from(own.unwrap_or(face)[corner] as i64).ok()?).copied()
                }
            };
            let corner = |i: usize| {
                let position = pick(positions, faces, i).filter(|_| !positions.is_empty())?;
                Some((
                    position,
                    pick(normals, normal_faces, i)?.as_vec3(),
                    pick(uvs, uv_faces, i)?.truncate().as_vec2(),
                ))
            };
            let texture = |number: f64| {
                if number < 0.0 { Some(INHERITED) } else { textures.get(number as usize).copied() }
            };
            let ([Some(a), Some(b), Some(c)], [Some(p), Some(q), Some(r)]) =
                ([0, 1, 2].map(corner), paint.map(texture))
            else {
                return Err(
                    self.error(format!("face {index} of this mesh has an index out of range"))
                );
            };
            self.add_face(&mut made, [a, b, c], [p, q, r])?;
        }
        self.welded(made)
    }

    /// Three indices of vertices, and then none, one or three of textures.
    fn face(&mut self) -> Result<(DVec3, [f64; 3])> {
        let (face, mut textures) = (self.point()?, [-1.0; 3]);
        for corner in 0..3 {
            if !self.starts_float()? {
                break;
            }
            let [index] = self.floats()?;
            textures[corner..].fill(index);
        }
        Ok((face, textures))
    }
}
