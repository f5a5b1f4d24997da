//! Marking one picture: against what, by how much it is off, and why.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Check;
use super::case::{Case, Verdict};
use super::report::Evidence;
use super::search::Album;
use crate::cli::{self, Failure, Result};
use crate::diagnosis::{self, Diagnosis, Hint, USUAL_THRESHOLD};
use crate::gpu::{self, Gpu};
use crate::output;
use crate::render::{Environment, Picture, Renderer, Sampling, Settings, job};
use crate::scene::{Names, Scene};
use crate::source::LoadOptions;

/// What equal pictures score, in dB, so that every score is a number.
const PERFECT: f64 = 100.0;
/// How far, in dB, a right picture of random samples may fall below two of our own.
const CHANCE_MARGIN: f64 = 2.0;

/// Why a case got no mark.
enum Trouble {
    /// It fails, and the others go on.
    Case(String),
    /// No case can be marked.
    Run(Failure),
}

impl From<gpu::Error> for Trouble {
    fn from(cause: gpu::Error) -> Self {
        Self::Case(format!("It cannot be rendered: {cause}."))
    }
}

type Marked<T> = std::result::Result<T, Trouble>;

pub struct Marker<'a> {
    arguments: &'a Check,
    options: &'a LoadOptions,
    environment: Option<Environment>,
    pictures: Option<Album>,
    references: Option<Album>,
    /// Opened when it is first needed: a pass against a stored picture needs none.
    gpu: Option<Gpu>,
}

/// A scene, and the settings of its right picture.
struct Subject {
    scene: Arc<Scene>,
    settings: Settings,
    renderer: Option<Renderer>,
}

impl<'a> Marker<'a> {
    pub fn new(arguments: &'a Check, options: &'a LoadOptions) -> Result<Self> {
        let album = |folder: &Option<PathBuf>| folder.as_deref().map(Album::open).transpose();
        let (mut pictures, mut references) =
            (album(&arguments.pictures)?, album(&arguments.references)?);
        if let (Some(pictures), Some(references)) = (&mut pictures, &mut references) {
            Album::separate(pictures, references)?;
        }
        pictures.iter_mut().for_each(Album::leave_out_staffs);
        Ok(Self {
            arguments,
            options,
            environment: arguments.flags.environment()?,
            pictures,
            references,
            gpu: None,
        })
    }

    pub fn mark(&mut self, file: &Path) -> Result<Case> {
        let mut case = Case::new(file);
        match self.try_to_mark(&mut case) {
            Ok(()) => {}
            Err(Trouble::Case(hint)) => case.because(Verdict::Fail, hint),
            Err(Trouble::Run(failure)) => return Err(failure),
        }
        if !case.lacking.is_empty() {
            let names = case.lacking.join(", ");
            let lack =
                format!("The scene lacks {names} here, so scenelens cannot draw it rightly.");
            case.hint = Some(case.hint.map_or(lack.clone(), |hint| format!("{lack} {hint}")));
        }
        Ok(case)
    }

    fn try_to_mark(&mut self, case: &mut Case) -> Marked<()> {
        let mut subject = self.load(case)?;
        let scene = Arc::clone(&subject.scene);
        let lacking = scene.inputs.lacking(subject.settings.terms.textures);
        case.lacking = lacking.into_iter().map(str::to_owned).collect();
        let wanted = scene.recipe.their_picture.clone().unwrap_or(case.file.with_extension("png"));
        case.reference = self.reference(&wanted, &subject);
        case.picture = self.their_picture(&wanted, &scene, case.reference.as_deref());
        let Some(path) = &case.picture else {
            let name = Path::new(wanted.file_name().unwrap_or_default());
            let place = self.arguments.pictures.as_ref().map_or(wanted.clone(), |f| f.join(name));
            let hint = match place.exists() {
                true => format!("{} is the course's own picture.", place.display()),
                false => format!("There is no {}.", place.display()),
            };
            case.because(Verdict::Missing, hint);
            (case.mentions, case.reference) = (vec![place], None);
            return Ok(());
        };
        case.mentions.extend([path].into_iter().chain(&case.reference).cloned());
        let theirs = read(path)?;
        let mut stored = case.reference.as_deref().map(read).transpose()?;
        if !scene.recipe.sets_size && !self.arguments.flags.sets_size() {
            subject.settings.size = theirs.size;
        }
        if stored.as_ref().is_some_and(|stored| stored.size != subject.settings.size) {
            (stored, case.reference) = (None, None);
        }
        if theirs.size != subject.settings.size {
            let [has, needs] =
                [theirs.size, subject.settings.size].map(|[w, h]| format!("{w}x{h}"));
            let hint = format!("The picture's size is {has}, and should be {needs}.");
            case.because(Verdict::Fail, hint);
            case.mistake = Some("size");
            return Ok(());
        }
        let is_whole = case.lacking.is_empty();
        if !is_whole && stored.is_none() {
            case.because(Verdict::Unmarked, "There is no other picture to mark against.".into());
            return Ok(());
        }

        let right = match stored {
            Some(stored) => stored,
            None => self.own_picture(&mut subject, &theirs)?,
        };
        let (psnr, threshold) = (score(&theirs, &right), self.threshold(&mut subject, is_whole)?);
        (case.psnr, case.threshold) = (Some(psnr), Some(threshold));
        if psnr >= threshold {
            case.verdict = Verdict::Pass;
        } else if is_whole {
            self.find_cause(case, &mut subject, &theirs, &right)?;
        } else if self.allows_for_chance(&subject.settings) {
            case.because(Verdict::Unmarked, "Give the pass mark with --min-psnr.".into());
        }
        if self.arguments.output.is_some() {
            let pixel = diagnosis::worst_pixel(&theirs, &right);
            let text = match is_whole {
                true => self.explanation(&mut subject, pixel)?,
                false => "It cannot be explained, since the scene lacks a file.".to_owned(),
            };
            // The explanation names each image as the scene does, perhaps with its folders.
            case.mentions.extend(scene.images.iter().map(|image| PathBuf::from(&image.name)));
            case.evidence = Some(Evidence::new(&theirs, &right, pixel, text));
        }
        Ok(())
    }

    fn explanation(&mut self, subject: &mut Subject, pixel: [u32; 2]) -> Marked<String> {
        let (scene, settings) = (Arc::clone(&subject.scene), subject.settings.clone());
        let explained = self.renderer(subject, settings)?.fetch(|r| r.explain(pixel)).flatten();
        Ok(explained.map_or_else(
            |e| format!("It cannot be explained: {e}."),
            |e| e.text(&scene, &Names::new(&scene)),
        ))
    }

    fn load(&self, case: &mut Case) -> Marked<Subject> {
        let file = &case.file;
        let scene = match cli::load(file, self.options) {
            Ok(loaded) => Arc::new(loaded.scene),
            Err(Failure::Scene(fault)) => {
                // A message puts the names of files between backticks.
                let quoted = fault.message.split('`').skip(1).step_by(2).map(PathBuf::from);
                case.mentions = quoted.chain([fault.file.clone()]).collect();
                return Err(Trouble::Case(fault.to_string()));
            }
            Err(failure) => return Err(Trouble::Run(failure)),
        };
        let mut settings = Settings::at_size(&scene, self.arguments.flags.size);
        let fitted = self.arguments.flags.apply(self.environment.as_ref(), &mut settings);
        if let Err(misfit) = fitted {
            // The other cases are other scenes, which a flag need not fit.
            cli::terminal::warn(format_args!("{}: {misfit}", file.display()));
        }
        settings.mode = settings.mode.on(&scene);
        Ok(Subject { scene, settings, renderer: None })
    }

    /// It is never the `reference` or the staff's picture under another name.
    fn their_picture(
        &self,
        wanted: &Path,
        scene: &Scene,
        reference: Option<&Path>,
    ) -> Option<PathBuf> {
        let found = match (&self.pictures, &scene.recipe.their_picture) {
            (Some(album), _) => return album.find(wanted, scene),
            (None, Some(own)) => own.exists().then(|| own.clone()),
            (None, None) => Album::beside(wanted).find(wanted, scene),
        };
        let staffs = Album::staffs(scene).find(wanted, scene);
        let mut right = [reference, staffs.as_deref()].into_iter().flatten();
        found.filter(|path| !right.any(|right| output::same_file(path, right)))
    }

    /// The staff's pictures show the file as it is, so flags that change it rule them out.
    fn reference(
        &self,
        wanted: &Path,
        Subject { scene, settings, .. }: &Subject,
    ) -> Option<PathBuf> {
        match &self.references {
            Some(album) => album.find(wanted, scene),
            None if *settings == Settings::for_scene(scene) => {
                Album::staffs(scene).find(wanted, scene)
            }
            None => None,
        }
    }

    /// Where nothing says how many samples to take, one at each pixel's centre is right too.
    fn own_picture(&mut self, subject: &mut Subject, theirs: &Picture) -> Marked<Arc<Picture>> {
        let usual = self.render(subject, subject.settings.clone(), false)?;
        if subject.settings.sampling != Sampling::default() || score(theirs, &usual) == PERFECT {
            return Ok(usual);
        }
        let single = Settings { sampling: Sampling::CENTRE, ..subject.settings.clone() };
        let aliased = self.render(subject, single.clone(), false)?;
        if !diagnosis::is_aliased(theirs, &usual, &aliased) {
            return Ok(usual);
        }
        subject.settings = single;
        Ok(aliased)
    }

    /// Two right pictures of random samples differ, and no picture can be held to more.
    fn allows_for_chance(&self, settings: &Settings) -> bool {
        self.arguments.min_psnr.is_none() && settings.pattern().is_random()
    }

    /// Only a scene that `is_whole` can show how much is chance.
    fn threshold(&mut self, subject: &mut Subject, is_whole: bool) -> Marked<f64> {
        if !is_whole || !self.allows_for_chance(&subject.settings) {
            return Ok(self.arguments.min_psnr.unwrap_or(USUAL_THRESHOLD));
        }
        let [a, b] = [1, 2].map(|seed| Settings { seed, ..subject.settings.clone() });
        let (a, b) = (self.render(subject, a, false)?, self.render(subject, b, false)?);
        Ok(USUAL_THRESHOLD.min(score(&a, &b) - CHANCE_MARGIN))
    }

    fn find_cause(
        &mut self,
        case: &mut Case,
        subject: &mut Subject,
        theirs: &Arc<Picture>,
        right: &Arc<Picture>,
    ) -> Marked<()> {
        let passes = |a, b| case.threshold.is_some_and(|least| score(a, b) >= least);
        let mut agrees_with_ours = false;
        if case.reference.is_some() {
            let ours = self.render(subject, subject.settings.clone(), false)?;
            agrees_with_ours = passes(theirs, &ours);
            // A first assignment's pictures leave out what it has not yet taught.
            if !passes(right, &ours)
                && let Some(Hint { settings: Some(staffs), .. }) =
                    self.diagnose(subject, right, &ours)?
            {
                subject.settings = staffs;
            }
        }
        if agrees_with_ours {
            case.hint =
                Some("It matches scenelens's picture. The reference differs from both.".into());
        } else if let Some(Hint { mistake, text, .. }) = self.diagnose(subject, theirs, right)? {
            (case.mistake, case.hint) = (Some(mistake), Some(text));
        }
        Ok(())
    }

    fn diagnose(
        &mut self,
        subject: &mut Subject,
        theirs: &Arc<Picture>,
        right: &Arc<Picture>,
    ) -> Marked<Option<Hint>> {
        let mut diagnosis = Diagnosis::new(
            &subject.scene,
            &subject.settings,
            Arc::clone(theirs),
            Arc::clone(right),
        );
        while let Some(request) = diagnosis.request() {
            diagnosis.answer(&*self.render(subject, request.settings, request.linear)?);
        }
        Ok(diagnosis.conclude())
    }

    fn renderer<'s>(
        &mut self,
        subject: &'s mut Subject,
        settings: Settings,
    ) -> Marked<&'s mut Renderer> {
        let gpu = match &self.gpu {
            Some(gpu) => gpu,
            None => self.gpu.insert(
                Gpu::new(self.arguments.flags.adapter.as_deref())
                    .map_err(|e| Trouble::Run(Failure::other(e)))?,
            ),
        };
        let new = || Renderer::new(gpu, Arc::clone(&subject.scene), settings.clone());
        let renderer = subject.renderer.get_or_insert_with(new);
        renderer.configure(settings);
        Ok(renderer)
    }

    fn render(
        &mut self,
        subject: &mut Subject,
        settings: Settings,
        linear: bool,
    ) -> Marked<Arc<Picture>> {
        let spp = settings.samples(&subject.scene);
        let renderer = self.renderer(subject, settings)?;
        renderer.step(std::time::Duration::MAX, spp)?;
        Ok(Arc::new(if linear {
            renderer.fetch(Renderer::picture)?
        } else {
            Picture::from(&renderer.fetch(Renderer::display)?)
        }))
    }
}

/// A picture as a screen shows it.
fn read(path: &Path) -> Marked<Arc<Picture>> {
    let unreadable = |cause| Trouble::Case(format!("{} cannot be read: {cause}.", path.display()));
    let mut picture = job::read_picture(path).map_err(unreadable)?;
    for value in picture.pixels.as_flattened_mut() {
        *value = if value.is_nan() { 0.0 } else { value.clamp(0.0, 1.0) };
    }
    Ok(Arc::new(picture))
}

fn score(a: &Picture, b: &Picture) -> f64 {
    job::psnr(a, b).min(PERFECT)
}
