//! Finding out why the compared picture differs, one trial picture at a time.

use std::sync::Arc;

use egui::ColorImage;

use super::comparing::Comparing;
use super::{App, OpenScene};
use crate::diagnosis::{self, Diagnosis, Request, USUAL_THRESHOLD};
use crate::render::{Mode, Picture, Renderer, Sampling, Settings, job};
use crate::scene::{SamplePattern, Scene};
use crate::viewer::comparison::as_picture;
use crate::viewer::pictures::{Pictures, Query};
use crate::viewer::tasks::{self, Awaited, Tasks};

/// The search for the cause, for one view and one version of the other renderer's picture.
pub struct CauseSearch {
    /// The view and the other picture, by which a change that ends the search is noticed.
    view: Settings,
    shown: Arc<ColorImage>,
    evidence: Evidence,
    step: Step,
}

#[derive(Clone)]
struct Evidence {
    scene: Arc<Scene>,
    /// The settings of `ours`, which may take fewer samples than the view does.
    settings: Settings,
    theirs: Arc<Picture>,
    ours: Arc<Picture>,
}

enum Step {
    /// Our picture is being made with one sample a pixel, as a student's first tracer takes.
    Aliasing(Awaited<Result<Picture, String>>),
    Beginning(Awaited<Result<Box<Diagnosis>, String>>),
    /// The picture of one of the usual mistakes is being made.
    Trying(Box<Diagnosis>, Awaited<Result<Picture, String>>),
    /// The text names the mistake.
    Found(String),
    /// The text says why no mistake is named.
    Inconclusive(String),
}

impl App {
    /// Starts once ray mode's picture from the file's camera is finished, and falls short.
    pub(super) fn update_search(&mut self) {
        let limit = self.limit();
        let Some(OpenScene { document, comparing: Some(comparing), .. }) = self.content.scene_mut()
        else {
            return;
        };
        let Comparing { comparison, search, .. } = comparing;
        let mut view = document.view(comparison.size());
        view.sampling.count = Some(limit);
        let current = search.take().filter(|old| {
            old.view == view
                && Arc::ptr_eq(&old.evidence.scene, document.shown())
                && Arc::ptr_eq(&old.shown, &comparison.theirs)
        });
        if let Some(mut current) = current {
            let step = current.evidence.after(current.step, &mut self.pictures, &self.tasks);
            let failed =
                |cause| Step::Inconclusive(format!("The cause cannot be looked for: {cause}."));
            return *search = Some(CauseSearch { step: step.unwrap_or_else(failed), ..current });
        }
        let finished = self.pictures.traced().is_some_and(|shown| shown.spp >= limit);
        let is_ray = view.mode == Mode::Ray && !view.is_raster();
        let comparable = finished && is_ray && view.camera == document.scene.camera;
        let verdict = comparison
            .verdict
            .as_ref()
            .filter(|verdict| verdict.psnr.is_some_and(|psnr| psnr < USUAL_THRESHOLD));
        let Some(verdict) = verdict.filter(|_| comparable) else { return };
        let evidence = Evidence {
            scene: Arc::clone(document.shown()),
            settings: view.clone(),
            theirs: Arc::new(as_picture(&comparison.theirs)),
            ours: Arc::new(as_picture(&verdict.ours)),
        };
        // With the default pattern, the file has not said how many samples the other renderer takes.
        let step = if view.pattern() == SamplePattern::Sobol && limit > 1 {
            let settings = Settings { sampling: Sampling::CENTRE, ..view.clone() };
            Step::Aliasing(evidence.render(Request { settings, linear: false }, &mut self.pictures))
        } else {
            evidence.begin(&self.tasks)
        };
        *search = Some(CauseSearch { view, shown: Arc::clone(&comparison.theirs), evidence, step });
    }
}

impl CauseSearch {
    /// What to tell the user.
    pub fn status(&self) -> &str {
        match &self.step {
            Step::Found(text) | Step::Inconclusive(text) => text,
            _ => "Looking for the cause…",
        }
    }

    pub fn has_found(&self) -> bool {
        matches!(self.step, Step::Found(_))
    }

    pub fn worst_pixel(&self) -> [u32; 2] {
        diagnosis::worst_pixel(&self.evidence.theirs, &self.evidence.ours)
    }
}

impl Evidence {
    /// The step that follows `step`, which is `step` itself until its answer has come.
    fn after(
        &mut self,
        step: Step,
        pictures: &mut Pictures,
        tasks: &Tasks,
    ) -> Result<Step, String> {
        Ok(match step {
            Step::Aliasing(awaited) => match awaited.take().transpose()? {
                Some(aliased) => self.weigh_aliasing(aliased, tasks),
                None => Step::Aliasing(awaited),
            },
            Step::Beginning(awaited) => match awaited.take().transpose()? {
                Some(diagnosis) => self.try_next(diagnosis, pictures),
                None => Step::Beginning(awaited),
            },
            Step::Trying(mut diagnosis, awaited) => match awaited.take().transpose()? {
                Some(picture) => {
                    diagnosis.answer(&picture);
                    self.try_next(diagnosis, pictures)
                }
                None => Step::Trying(diagnosis, awaited),
            },
            Step::Found(_) | Step::Inconclusive(_) => step,
        })
    }

    /// Goes on with one sample a pixel if the other picture looks as if it had one.
    fn weigh_aliasing(&mut self, aliased: Picture, tasks: &Tasks) -> Step {
        if job::psnr(&self.theirs, &aliased) >= USUAL_THRESHOLD {
            return Step::Inconclusive("It matches ours at one sample a pixel.".to_owned());
        }
        if diagnosis::is_aliased(&self.theirs, &self.ours, &aliased) {
            (self.settings.sampling, self.ours) = (Sampling::CENTRE, Arc::new(aliased));
        }
        self.begin(tasks)
    }

    fn begin(&self, tasks: &Tasks) -> Step {
        let Self { scene, settings, theirs, ours } = self.clone();
        let begin = move || Ok(Box::new(Diagnosis::new(&scene, &settings, theirs, ours)));
        Step::Beginning(tasks.awaited(begin))
    }

    /// Asks for the next picture that the diagnosis needs, or concludes if it needs no more.
    fn try_next(&self, diagnosis: Box<Diagnosis>, pictures: &mut Pictures) -> Step {
        if let Some(request) = diagnosis.request() {
            return Step::Trying(diagnosis, self.render(request, pictures));
        }
        let otherwise = match self.settings.pattern().is_random() {
            true => "No usual mistake shows. Two right pictures of random samples differ too.",
            false => diagnosis::NO_HINT,
        };
        let hint = diagnosis.conclude();
        hint.map_or(Step::Inconclusive(otherwise.to_owned()), |hint| Step::Found(hint.text))
    }

    fn render(
        &self,
        Request { settings, linear }: Request,
        pictures: &mut Pictures,
    ) -> Awaited<Result<Picture, String>> {
        let (spp, (reply, awaited)) = (settings.samples(&self.scene), tasks::reply());
        let failure = reply.clone();
        let ask = move |renderer: &mut Renderer| {
            let reply = reply.clone();
            Ok(match linear {
                true => renderer.picture()?.map(move |picture| reply.with(Ok(picture))),
                false => {
                    renderer.display()?.map(move |shown| reply.with(Ok(Picture::from(&shown))))
                }
            })
        };
        let failed = move |cause| failure.with(Err(cause));
        pictures.ask(Query::new((Arc::clone(&self.scene), settings), spp, ask, failed));
        awaited
    }
}
