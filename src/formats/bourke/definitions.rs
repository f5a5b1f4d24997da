//! Named materials and transformations, and which files see them.

use std::collections::{BTreeSet, HashMap};

use glam::{DAffine3, Vec3};

use crate::scene::{Builder, Material, MaterialId};
use crate::source::Word;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Table {
    Materials,
    Transformations,
}

/// The names that a file uses without defining them first.
pub type Inherited = [BTreeSet<String>; 2];

/// One open file.
#[derive(Default)]
struct Scope {
    own: [HashMap<String, usize>; 2],
    inherited: Inherited,
}

/// Equal definitions get equal ids, so that repeating one does not make an instance differ.
#[derive(Default)]
pub struct Definitions {
    /// The outermost file first.
    scopes: Vec<Scope>,
    material_ids: HashMap<(String, Finish, [u64; 5]), MaterialId>,
    transformation_ids: HashMap<[u64; 12], usize>,
    pub transformations: Vec<DAffine3>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Finish {
    Plastic,
    Metal,
    Glass,
}

impl Definitions {
    pub fn enter_file(&mut self) {
        self.scopes.push(Scope::default());
    }

    pub fn leave_file(&mut self) -> Inherited {
        self.scopes.pop().unwrap_or_default().inherited
    }

    pub fn add_material(
        &mut self,
        builder: &mut Builder,
        name: &str,
        surface: Word,
        values: [f64; 5],
    ) {
        let finish = match surface {
            _ if surface.is("metal") => Finish::Metal,
            _ if surface.is("glass") => Finish::Glass,
            _ => Finish::Plastic,
        };
        let id = *self
            .material_ids
            .entry((name.to_owned(), finish, values.map(f64::to_bits)))
            .or_insert_with(|| builder.material(material(name, finish, values)));
        self.define(Table::Materials, name, id);
    }

    /// The material of shapes whose own is unknown.
    pub fn grey(&mut self, builder: &mut Builder) -> MaterialId {
        let grey = || builder.material(material("", Finish::Plastic, [0.6, 0.6, 0.6, 0.0, 0.0]));
        *self.material_ids.entry((String::new(), Finish::Plastic, [0; 5])).or_insert_with(grey)
    }

    pub fn add_transformation(&mut self, name: &str, transform: DAffine3) {
        let key = transform.to_cols_array().map(f64::to_bits);
        let id = *self.transformation_ids.entry(key).or_insert_with(|| {
            self.transformations.push(transform);
            self.transformations.len() - 1
        });
        self.define(Table::Transformations, name, id);
    }

    /// The id that `name` has now. Each file that has to ask further out takes note of it.
    pub fn look_up(&mut self, table: Table, name: &str) -> Option<usize> {
        for (depth, scope) in self.scopes.iter_mut().enumerate().rev() {
            if let Some(&id) = scope.own[table as usize].get(name) {
                return Some(id);
            }
            let inherited = &mut scope.inherited[table as usize];
            if depth > 0 && !inherited.contains(name) {
                inherited.insert(name.to_owned());
            }
        }
        None
    }

    /// The ids that these names have now.
    pub fn look_up_all(&mut self, names: &Inherited) -> Vec<Option<usize>> {
        let tables = [Table::Materials, Table::Transformations].into_iter().zip(names);
        let all = tables.flat_map(|(table, names)| names.iter().map(move |name| (table, name)));
        all.map(|(table, name)| self.look_up(table, name)).collect()
    }

    fn define(&mut self, table: Table, name: &str, id: usize) {
        if let Some(scope) = self.scopes.last_mut() {
            scope.own[table as usize].insert(name.to_owned(), id);
        }
    }
}

fn material(name: &str, finish: Finish, values: [f64; 5]) -> Material {
    let [red, green, blue, specularity, transparency] = values.map(|value| value as f32);
    let wrap = |value: f32| if value == 1.0 { value } else { value.rem_euclid(1.0) };
    let (specularity, transparency) = (specularity.clamp(0.0, 1.0), transparency.clamp(0.0, 1.0));
    let metal = finish == Finish::Metal;
    // Only a metal's mirror is coloured, so only it can take much of the surface.
    let mirror = specularity * if metal { 0.6 } else { 0.15 };
    let diffuse = Vec3::splat((1.0 - mirror) * (1.0 - transparency));
    Material {
        name: name.to_owned(),
        color: Vec3::new(red, green, blue).map(wrap),
        ambient: diffuse,
        diffuse,
        highlight: Vec3::splat(specularity * if metal { 0.9 } else { 0.6 }),
        shininess: 20.0 + 60.0 * specularity,
        mirror: Vec3::splat(mirror),
        metalness: f32::from(metal),
        transmission: Vec3::splat((1.0 - mirror) * transparency),
        ior: if finish == Finish::Glass { 1.5 } else { 1.0 },
        ..Material::default()
    }
}
