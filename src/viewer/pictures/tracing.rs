//! The tracer's pictures: one for each view while the camera moves, and then less and less often as
//! they converge.

use web_time::Instant;

use super::frames::Frames;
use super::motion::Motion;
use super::slot::Slot;
use super::{Quality, RenderRequest, Shown, pace};
use crate::gpu::{Gpu, Result};
use crate::render::{Forecast, Pace, Renderer, Settings};
use crate::viewer::tasks::Tasks;

#[derive(Default)]
pub struct Tracing {
    pub slot: Slot,
    state: State,
    frames: Frames,
    /// What the renderer has learnt of this scene's cost in this mode. It stays here while the
    /// renderer is away.
    pub forecast: Option<Forecast>,
    motion: Motion,
    /// Since when the renderer has been away, building its tree and compiling its kernels.
    away: Option<Instant>,
}

#[derive(Default)]
enum State {
    #[default]
    Resting,
    /// It makes one picture of a moving view.
    Following {
        view: Box<MovingView>,
        /// The latest view. A picture that was dropped for each later one would never be finished.
        next: Option<Box<MovingView>>,
    },
    /// From the request's start on, it adds samples to a view that is still.
    Refining {
        request: Box<RenderRequest>,
        /// When the renderer was ready for it, and when its next picture is due.
        times: Option<(Instant, Instant)>,
    },
}

/// A request, and the settings that keep up with it.
type MovingView = (RenderRequest, Settings);

impl State {
    fn refining(request: RenderRequest) -> Self {
        Self::Refining { request: Box::new(request), times: None }
    }
}

impl Tracing {
    /// `None` rests.
    pub fn assign(&mut self, request: Option<RenderRequest>) {
        self.away = self.away.filter(|_| request.is_some());
        (self.state, self.frames) =
            (request.map_or(State::Resting, State::refining), Frames::default());
    }

    /// Takes the request if tracing can keep up with it, and says whether it has.
    pub fn follow(&mut self, request: &RenderRequest) -> bool {
        let is_able = !(request.paused || request.settings.is_raster() || self.is_compiling());
        let Some(forecast) = self.forecast.as_ref().filter(|_| is_able) else { return false };
        let choice =
            self.motion.choose(&request.settings, |own| forecast.first_picture_seconds(own));
        let Some(mut settings) = choice else { return false };
        // With one seed, every frame would add the same noise to the history.
        if settings.has_history() {
            settings.seed = settings.seed.wrapping_add(request.serial);
        }
        let view = Box::new((request.clone(), settings));
        match &mut self.state {
            State::Following { next, .. } => *next = Some(view),
            _ => {
                (self.state, self.frames) =
                    (State::Following { view, next: None }, Frames::default())
            }
        }
        true
    }

    /// Begins its picture again, since the renderer is put to another use or has gone.
    pub fn interrupt(&mut self) {
        let request = match std::mem::take(&mut self.state) {
            State::Resting => None,
            State::Following { view, next } => Some(next.unwrap_or(view).0),
            State::Refining { request, .. } => Some(*request),
        };
        self.assign(request);
    }

    /// Whether the renderer has been away for long enough that the user should hear why.
    pub fn is_compiling(&self) -> bool {
        self.away.is_some_and(|since| since.elapsed() > pace::NOTICED)
    }

    /// When it next has something to do.
    pub fn due(&self) -> Option<Instant> {
        match &self.state {
            State::Resting => None,
            State::Following { view, .. } => Some(view.0.start),
            State::Refining { request, .. } => Some(request.start),
        }
    }

    /// With `yielding`, a view that is still gets no work.
    pub fn advance(&mut self, gpu: &Gpu, tasks: &Tasks, yielding: bool) -> Result<Option<Shown>> {
        let now = Instant::now();
        let (request, settings) = match &self.state {
            State::Following { view, .. } => (&view.0, &view.1),
            State::Refining { request, .. } if request.start <= now => {
                (&**request, &request.settings)
            }
            _ => return Ok(None),
        };
        let Some(renderer) = self.slot.prepared((gpu, tasks), &request.scene, settings)? else {
            self.away.get_or_insert(now);
            return Ok(None);
        };
        (self.away, self.forecast) = (None, Some(renderer.forecast()));
        let (shown, next) = match &mut self.state {
            State::Following { view, next } => follow(renderer, &mut self.frames, view, next)?,
            State::Refining { request, times } => refine(
                renderer,
                &mut self.frames,
                request,
                times.get_or_insert((now, now)),
                yielding,
            )?,
            State::Resting => (None, None),
        };
        if let Some(next) = next {
            (self.state, self.frames) = (next, Frames::default());
        }
        Ok(shown)
    }
}

/// A picture, if there is a new one, and the state to go on to, if this one has ended.
type Turn = Result<(Option<Shown>, Option<State>)>;

fn follow(
    renderer: &mut Renderer,
    frames: &mut Frames,
    (request, settings): &MovingView,
    next: &mut Option<Box<MovingView>>,
) -> Turn {
    let is_paced = renderer.gpu().is_paced();
    let pace = Pace {
        budget: pace::budget(renderer.gpu()),
        patience: 3 * pace::SMOOTH,
        spp: if is_paced { 1 } else { request.limit },
    };
    let quality = if *settings == request.settings { Quality::Traced } else { Quality::Moving };
    let shown = frames.next(renderer, request, quality, pace, true)?;
    let after = shown.as_ref().map(|_| match next.take() {
        Some(view) => State::Following { view, next: None },
        None => {
            let is_quick = settings.size == request.settings.size && !is_paced;
            let start = request.start + if is_quick { pace::PAUSE } else { pace::STILL };
            State::refining(RenderRequest { start, ..request.clone() })
        }
    });
    Ok((shown, after))
}

fn refine(
    renderer: &mut Renderer,
    frames: &mut Frames,
    request: &RenderRequest,
    (begun, due): &mut (Instant, Instant),
    yielding: bool,
) -> Turn {
    let (now, budget) = (Instant::now(), pace::budget(renderer.gpu()));
    let spp = if request.paused || yielding { 0 } else { request.limit };
    let is_done = request.paused || renderer.progress().spp >= request.limit;
    let show = !yielding && (is_done || now >= *due);
    let pace = Pace { budget, patience: budget, spp };
    let shown = frames.next(renderer, request, Quality::Traced, pace, show)?;
    if shown.is_some() {
        let cost = renderer.forecast().filter_seconds(&request.settings).unwrap_or(0.0);
        *due = now + pace::refresh(now - *begun, std::time::Duration::from_secs_f64(cost));
    }
    let has_nothing = renderer.progress().spp == 0 && !renderer.is_busy();
    let ended = is_done && (has_nothing || renderer.is_shown()) && !frames.is_reading();
    Ok((shown, ended.then_some(State::Resting)))
}
