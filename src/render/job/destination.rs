//! An EXR that is to be written: by one render at a time, and never at the cost of a longer one.

use std::path::{Path, PathBuf};
use std::{fmt, fs, io};

use super::resume::Manifest;
use crate::output::{self, Lock};
use crate::render::Progress;

pub struct Destination {
    path: PathBuf,
    _lock: Option<Lock>,
    /// How far the render that is there had come, until it is first written over.
    earlier: Option<Progress>,
    pub kept: Option<Kept>,
}

/// A longer render, which has been moved out of the way.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Kept {
    pub path: PathBuf,
    progress: Progress,
}

impl fmt::Display for Kept {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let (spp, path) = (self.progress.spp, self.path.display());
        write!(out, "a longer render was there, of {spp} samples a pixel; it is kept as {path}")
    }
}

fn is_longer(a: Progress, b: Progress) -> bool {
    a.spp > b.spp || a.samples > b.samples
}

impl Destination {
    /// Fails if another render is writing to `path`. One that `resumes` holds the old samples.
    pub fn claim(path: &Path, resumes: bool) -> io::Result<Self> {
        let _lock = Lock::take(path)?;
        let earlier = if resumes { None } else { Manifest::progress_of(path) };
        Ok(Self { path: path.to_owned(), _lock, earlier, kept: None })
    }

    /// Has `write` save a render that has come as far as `progress`. A longer one is kept beside
    /// it, until this one has as many samples.
    pub fn save(
        &mut self,
        progress: Progress,
        write: impl FnOnce() -> io::Result<()>,
    ) -> io::Result<()> {
        if let Some(earlier) = self.earlier.filter(|&earlier| is_longer(earlier, progress)) {
            let wanted = output::with_suffix(&self.path, &format!("-{}spp", earlier.spp));
            let path = output::duplicate(&self.path, &wanted)?;
            self.kept = path.map(|path| Kept { path, progress: earlier });
        }
        self.earlier = None;
        write()?;
        // The user may have resumed the kept render meanwhile, or put another in its place.
        let is_overtaken = |kept: &mut Kept| {
            !is_longer(kept.progress, progress)
                && Manifest::progress_of(&kept.path) == Some(kept.progress)
        };
        if let Some(Kept { path, .. }) = self.kept.take_if(is_overtaken) {
            let _ = Lock::take(&path).and_then(|_held| fs::remove_file(&path));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::render::Picture;
    use crate::render::job::{Identity, files};

    fn save(destination: &mut Destination, spp: u32) {
        let (path, progress) = (destination.path.clone(), Progress { spp, samples: spp.into() });
        let record = Manifest::new(&Identity::default(), spp, progress, &[]).attributes(&[]);
        let picture = Picture { size: [1, 1], pixels: vec![[0.0; 4]] };
        destination.save(progress, || files::write_linear(&path, &picture, record)).unwrap();
    }

    #[test]
    fn a_longer_render_is_kept_until_the_new_one_has_as_many_samples() {
        let folder = tempfile::tempdir().unwrap();
        let [path, kept] = ["a.exr", "a-8spp.exr"].map(|name| folder.path().join(name));
        let spp = |path| Manifest::progress_of(path).map(|progress| progress.spp);
        save(&mut Destination::claim(&path, false).unwrap(), 8);
        let mut again = Destination::claim(&path, false).unwrap();
        for (reached, beside) in [(1, Some(8)), (7, Some(8)), (8, None)] {
            save(&mut again, reached);
            assert_eq!([spp(&path), spp(&kept)], [Some(reached), beside]);
        }
    }
}
