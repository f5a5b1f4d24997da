//! The edits that concern one material, light or object each, and follow it when the file changes.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::changes::{Changes, Editable};
use super::identity::{Identity, ItemIndex};
use crate::viewer::document::Document;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ItemEdits {
    pub materials: Vec<(Identity, Changes)>,
    pub lights: Vec<(Identity, Changes)>,
    /// Instances, each as the nodes from below the root down to it.
    pub hidden: Vec<Vec<Identity>>,
    pub isolated: Option<Vec<Identity>>,
}

impl ItemEdits {
    pub fn of(document: &Document) -> Self {
        let Document { scene, settings, indices, .. } = document;
        let (file, edited, visibility) = (&scene.look, &settings.look, document.visibility());
        let mut hidden = Vec::from_iter(visibility.hidden().map(|p| indices.identify_instance(p)));
        hidden.sort();
        Self {
            materials: changed(&file.materials, &edited.materials, || indices.materials()),
            lights: changed(&file.lights, &edited.lights, || indices.lights()),
            hidden,
            isolated: visibility.isolated().map(|path| indices.identify_instance(path)),
        }
    }

    pub fn count(&self) -> usize {
        self.materials.len() + self.lights.len() + self.hidden.len() + self.isolated.iter().len()
    }

    /// Makes the edits in `document`, and returns those whose items it does not have.
    pub fn apply(self, document: &mut Document) -> Self {
        let Document { scene, settings, indices, .. } = document;
        let (file, own) = (&scene.look, &mut settings.look);
        let mut unmatched = Self {
            materials: apply(self.materials, &file.materials, &mut own.materials, || {
                indices.materials()
            }),
            lights: apply(self.lights, &file.lights, &mut own.lights, || indices.lights()),
            ..Self::default()
        };
        // The groups above a missing object are usually still there, and may yet change.
        let gone = |mut steps: Vec<Identity>| {
            let last = steps.pop().map(Identity::strict);
            Vec::from_iter(steps.into_iter().chain(last))
        };
        let mut visibility = document.visibility().clone();
        if let Some(steps) = self.isolated {
            match document.indices.find_instance(&steps) {
                Some(path) => visibility.isolate(&path),
                None => unmatched.isolated = Some(gone(steps)),
            }
        }
        for steps in self.hidden {
            match document.indices.find_instance(&steps) {
                Some(path) => visibility.hide(&path),
                None => unmatched.hidden.push(gone(steps)),
            }
        }
        document.change_visibility(|own| *own = visibility);
        unmatched
    }

    /// These edits, and after them `later` ones, which win.
    pub fn then(mut self, later: Self) -> Self {
        self.hidden.extend(later.hidden);
        self.hidden.sort();
        self.hidden.dedup();
        Self {
            materials: joined(self.materials, later.materials),
            lights: joined(self.lights, later.lights),
            hidden: self.hidden,
            isolated: later.isolated.or(self.isolated),
        }
    }
}

fn changed<'a, T: Editable + PartialEq>(
    file: &Arc<Vec<T>>,
    edited: &Arc<Vec<T>>,
    item_index: impl Fn() -> &'a ItemIndex,
) -> Vec<(Identity, Changes)> {
    if Arc::ptr_eq(file, edited) {
        return Vec::new();
    }
    let pairs = file.iter().zip(edited.iter()).enumerate().filter(|(_, (file, own))| file != own);
    pairs.map(|(i, (file, own))| (item_index().identify(i), Changes::between(file, own))).collect()
}

fn apply<'a, T: Editable>(
    edits: Vec<(Identity, Changes)>,
    file: &[T],
    edited: &mut Arc<Vec<T>>,
    item_index: impl Fn() -> &'a ItemIndex,
) -> Vec<(Identity, Changes)> {
    let mut unmatched = Vec::new();
    for (identity, changes) in edits {
        match item_index().find(&identity) {
            Some(index) => changes.apply(&file[index], &mut Arc::make_mut(edited)[index]),
            None => unmatched.push((identity.strict(), changes)),
        }
    }
    unmatched
}

/// Both lists in order, with the changes to one item gathered at its last mention.
fn joined(
    earlier: Vec<(Identity, Changes)>,
    later: Vec<(Identity, Changes)>,
) -> Vec<(Identity, Changes)> {
    let mut items = BTreeMap::<_, (usize, Changes)>::new();
    for (order, (identity, changes)) in earlier.into_iter().chain(later).enumerate() {
        let item = items.entry(identity).or_default();
        item.0 = order;
        item.1.extend(changes);
    }
    let mut items = Vec::from_iter(items);
    items.sort_by_key(|(_, (order, _))| *order);
    items.into_iter().map(|(identity, (_, changes))| (identity, changes)).collect()
}
