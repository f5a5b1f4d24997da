//! Reading a scene away from the window: on a thread, or in a browser's other worker.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::tasks::guarded;
use crate::formats::{self, Loaded};
use crate::limits::Cancel;
use crate::platform;
use crate::scene::wire;
use crate::source::files::Alias;
use crate::source::{Diagnostic, Files, LoadOptions};

#[derive(Serialize, Deserialize)]
pub struct Request {
    pub path: PathBuf,
    pub options: LoadOptions,
    /// Content that takes the place of files.
    pub held: Held,
}

/// Files in memory: unsaved text, and what came in a link.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Held {
    pub files: Vec<(PathBuf, Vec<u8>)>,
    pub aliases: Vec<Alias>,
}

/// The scene, and every file that was read or looked for.
pub type Outcome = (Result<Loaded, Diagnostic>, Vec<PathBuf>);

/// Who wants a load. In a browser each has its own helper, and a request ends that helper's last.
#[derive(Clone, Copy)]
pub enum Requester {
    View,
    Gallery,
}

impl Held {
    /// `files`, with these in the place of any that have the same paths.
    pub fn over(&self, mut files: Files) -> Files {
        self.files.iter().for_each(|(path, bytes)| files.insert(path, &bytes[..]));
        self.aliases.iter().for_each(|alias| files.add_alias(alias.clone()));
        files
    }
}

impl Request {
    /// Calls `done` later, perhaps on another thread, and with `None` if `cancel` stopped the load.
    pub fn start(
        self,
        requester: Requester,
        cancel: Cancel,
        done: impl FnOnce(Option<Outcome>) + Send + 'static,
    ) {
        let path = self.path.clone();
        let finish = move |outcome: Result<Option<Outcome>, String>| {
            let failed = |cause| Some((Err(Diagnostic::about(path, cause)), Vec::new()));
            done(outcome.unwrap_or_else(failed));
        };
        let Some(helper) = platform::HELPER else {
            return platform::spawn(move || finish(guarded(|| cancel.run(|| self.run()))));
        };
        match wire::encode(&self) {
            Ok(request) => {
                let reply = |answer: Result<Vec<u8>, _>| {
                    finish(answer.and_then(|a| wire::decode(&a)).map(Some))
                };
                helper(requester as u32, request, Box::new(reply));
            }
            Err(cause) => finish(Err(cause)),
        }
    }

    fn run(&self) -> Outcome {
        formats::load_from(&self.held.over(Files::default()), &self.path, &self.options)
    }
}

/// Answers a request in a browser's helper.
#[cfg(any(test, target_family = "wasm"))]
pub fn serve(request: &[u8]) -> Result<Vec<u8>, String> {
    wire::encode(&wire::decode::<Request>(request)?.run())
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::scene::Shape;
    use crate::source::bundled;

    fn both_ways(path: PathBuf, held: Held) -> [Outcome; 2] {
        let request = Request { path, options: LoadOptions::default(), held };
        [request.run(), wire::decode(&serve(&wire::encode(&request).unwrap()).unwrap()).unwrap()]
    }

    #[test]
    fn a_helper_hands_over_the_scene_that_it_read() {
        for path in bundled::scenes() {
            let [here, there] = both_ways(path.clone(), Held::default()).map(|way| way.0.unwrap());
            assert_eq!(here.format.name, there.format.name);
            assert!(format!("{:?}", here.scene) == format!("{:?}", there.scene), "{path:?}");
        }
    }

    #[test]
    fn a_mesh_that_was_shared_is_still_shared() {
        let [a, b] = [(); 2].map(|()| Shape::Mesh(Arc::default()));
        let sent: Vec<Shape> = wire::decode(&wire::encode(&vec![&a, &b, &a]).unwrap()).unwrap();
        let [Shape::Mesh(a), Shape::Mesh(b), Shape::Mesh(again)] = &sent[..] else { panic!() };
        assert!(Arc::ptr_eq(a, again) && !Arc::ptr_eq(a, b));
    }

    #[test]
    fn a_helper_reads_held_text_and_hands_over_its_error() {
        let files = vec![("a.obj".into(), b"v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 x\n".to_vec())];
        let held = Held { files, ..Held::default() };
        let [here, there] = both_ways("a.obj".into(), held).map(|way| way.0.err().unwrap());
        assert_eq!((here.line, &here), (4, &there));
    }
}
