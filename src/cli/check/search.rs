//! Finding the cases, and each one's two pictures.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::path::{self, Path, PathBuf};

use crate::cli::{Failure, Result};
use crate::scene::Scene;
use crate::source::Files;
use crate::{formats, output};

/// How many folders down a search goes.
const DEEPEST: usize = 8;
const PICTURE_KINDS: [&str; 10] =
    ["png", "ppm", "jpg", "jpeg", "bmp", "tga", "tif", "tiff", "exr", "pfm"];
/// Where the course's jobs write, in a folder for each assignment.
const STUDENTS_FOLDER: &str = "student_outputs";
/// Where the course keeps the right pictures, in each assignment's folder.
const STAFFS_FOLDERS: [&str; 3] = ["required_outputs", "optional_outputs", "extra_credit_outputs"];

/// The files in and below a folder, in the order of their names. Hidden ones are left out, and
/// links to folders are not followed.
fn files_below(folder: &Path, depth: usize) -> Vec<PathBuf> {
    let entries = Path::new(".").join(folder).read_dir().into_iter().flatten().flatten();
    let mut entries: Vec<_> =
        entries.filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b".")).collect();
    entries.sort_by_key(|entry| entry.file_name());
    let each = entries.iter().flat_map(|entry| {
        let path = folder.join(entry.file_name());
        match entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            true if depth > 0 => files_below(&path, depth - 1),
            true => Vec::new(),
            false => vec![path],
        }
    });
    each.collect()
}

fn has_extension(path: &Path, kinds: &[&str]) -> bool {
    path.extension().is_some_and(|own| kinds.iter().any(|kind| own.eq_ignore_ascii_case(kind)))
}

/// The arguments, with each folder replaced by its jobs, or by its scenes if it has no job.
pub fn cases(arguments: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut cases = Vec::new();
    for argument in arguments {
        if !argument.is_dir() {
            cases.push(argument.clone());
            continue;
        }
        let mut files = files_below(argument, DEEPEST);
        files.retain(|file| !has_extension(file, &PICTURE_KINDS));
        let (jobs, mut others): (Vec<_>, Vec<_>) =
            files.into_iter().partition(|file| has_extension(file, &["ini"]));
        // Windows keeps a folder's settings under this name.
        let is_job = |file: &PathBuf| !file.ends_with("desktop.ini");
        let mut found: Vec<_> = jobs.into_iter().filter(is_job).collect();
        if found.is_empty() {
            others.retain(|file| formats::is_scene(&Files::default(), file));
            found = others;
        }
        if found.is_empty() {
            return Err(Failure::cannot("check", argument, "it holds no job or scene"));
        }
        cases.append(&mut found);
    }
    Ok(cases)
}

/// The pictures in some folders.
pub struct Album {
    /// The folder that the user named, with its links resolved.
    root: PathBuf,
    pictures: Vec<PathBuf>,
}

/// Where a picture really is.
fn resolved(picture: &Path) -> PathBuf {
    picture.canonicalize().unwrap_or_else(|_| picture.to_owned())
}

impl Album {
    pub fn open(folder: &Path) -> Result<Self> {
        folder.read_dir().map_err(|cause| Failure::cannot("read", folder, cause))?;
        Ok(Self { root: resolved(folder), ..Self::of([folder.to_owned()], DEEPEST) })
    }

    /// Where one album's folder lies in the other's, the inner one's pictures are its alone. A
    /// link to a reference is a reference.
    pub fn separate(pictures: &mut Self, references: &mut Self) -> Result {
        if pictures.root == references.root {
            return Err(Failure::Usage("--pictures and --references name the same folder".into()));
        }
        if pictures.root.starts_with(&references.root) {
            references.pictures.retain(|file| !resolved(file).starts_with(&pictures.root));
        }
        let right: HashSet<_> = references.pictures.iter().map(|file| resolved(file)).collect();
        pictures.pictures.retain(|file| !right.contains(&resolved(file)));
        Ok(())
    }

    /// A hand-in is often a copy of the whole assignment, with the staff's pictures in it. Those
    /// are marked only if the user names their very folder.
    pub fn leave_out_staffs(&mut self) {
        let is_staffs = |folder: &OsStr| {
            let name = folder.to_string_lossy().to_lowercase().replace(['-', ' '], "_");
            STAFFS_FOLDERS.iter().any(|staffs| name.contains(staffs))
        };
        self.pictures.retain(|file| {
            let file = resolved(file);
            !file.strip_prefix(&self.root).unwrap_or(&file).iter().any(is_staffs)
        });
    }

    fn of(folders: impl IntoIterator<Item = PathBuf>, depth: usize) -> Self {
        let files = folders.into_iter().flat_map(|folder| files_below(&folder, depth));
        let pictures = files.filter(|file| has_extension(file, &PICTURE_KINDS)).collect();
        Self { root: PathBuf::new(), pictures }
    }

    pub fn beside(file: &Path) -> Self {
        Self::of(file.parent().map(Path::to_owned), 0)
    }

    /// The staff's pictures for `scene`: those in its assignment's folders named `*_outputs`.
    pub fn staffs(scene: &Scene) -> Self {
        let by_output = scene.recipe.their_picture.as_deref().and_then(|picture| {
            let part = picture.ancestors().find(|up| up.parent().is_some_and(is_students))?;
            Some(part.parent()?.with_file_name("scenefiles").join(part.file_name()?))
        });
        let assignments = match by_output {
            Some(assignment) => vec![assignment],
            None => {
                let file = path::absolute(&scene.files[0]).unwrap_or_default();
                file.ancestors().skip(1).take(3).map(Path::to_owned).collect()
            }
        };
        Self::of(
            assignments.iter().flat_map(|part| STAFFS_FOLDERS.map(|name| part.join(name))),
            DEEPEST,
        )
    }

    /// The picture with the stem of `wanted` whose path ends most like it. The scene's own
    /// textures are passed over.
    pub fn find(&self, wanted: &Path, scene: &Scene) -> Option<PathBuf> {
        let stem = wanted.file_stem()?;
        let named = self.pictures.iter().filter(|file| {
            file.file_stem().is_some_and(|own| own.eq_ignore_ascii_case(stem))
                && !scene.files.iter().any(|source| output::same_file(source, file))
        });
        let rank = |file: &&PathBuf| {
            let alike = file.iter().rev().zip(wanted.iter().rev()).take_while(|(a, b)| a == b);
            (std::cmp::Reverse(alike.count()), file.iter().count())
        };
        named.min_by_key(rank).cloned()
    }
}

fn is_students(folder: &Path) -> bool {
    folder.file_name() == Some(OsStr::new(STUDENTS_FOLDER))
}
