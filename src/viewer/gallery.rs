//! The bundled scenes, and their thumbnails.

use std::path::PathBuf;
use std::sync::Arc;

use egui::ColorImage;

use super::app::Event;
use super::load::{Request, Requester};
use super::pictures::{self, Query};
use super::tasks::Tasks;
use crate::formats::Loaded;
use crate::limits::Cancel;
use crate::render::{Mode, Renderer, Settings};
use crate::source::{LoadOptions, bundled};

const THUMBNAIL_SIZE: [u32; 2] = [400, 300];
const THUMBNAIL_SPP: u32 = 32;

pub struct Gallery {
    pub examples: Vec<Example>,
    /// The example whose thumbnail is being made.
    rendering: Option<usize>,
    /// Whether thumbnails are rasterized, because tracing would take too long on this device.
    pub previews_only: bool,
}

pub struct Example {
    pub path: PathBuf,
    pub thumbnail: Option<Thumbnail>,
}

pub struct Thumbnail {
    pub image: Arc<ColorImage>,
    pub format: &'static str,
}

impl Gallery {
    pub fn new() -> Self {
        let examples = bundled::scenes().map(|path| Example { path, thumbnail: None });
        Self { examples: examples.collect(), rendering: None, previews_only: false }
    }

    /// Makes the missing thumbnails, one after another, from the example `first` on.
    pub fn start(&mut self, first: usize, tasks: &Tasks) {
        self.rendering =
            (first..self.examples.len()).find(|&i| self.examples[i].thumbnail.is_none());
        let Some(index) = self.rendering else { return };
        let path = self.examples[index].path.clone();
        let (tasks, options) = (tasks.clone(), LoadOptions::default());
        let request = Request { path, options, held: Default::default() };
        request.start(Requester::Gallery, Cancel::default(), move |outcome| {
            tasks.send(match outcome {
                Some((Ok(loaded), _)) => Event::Example(index, Box::new(loaded)),
                _ => Event::Thumbnail(index, None),
            });
        });
    }

    /// Stops making thumbnails, so that a scene which the user has opened gets the device.
    pub fn stop(&mut self) {
        self.rendering = None;
    }

    /// The query that renders the thumbnail of a scene that has been read, if it is still wanted.
    pub fn query(&self, index: usize, loaded: Loaded) -> Option<Query> {
        self.rendering.filter(|&wanted| wanted == index)?;
        let mut settings = Settings { size: THUMBNAIL_SIZE, ..Settings::for_scene(&loaded.scene) };
        settings.finish.denoise = matches!(settings.mode, Mode::Path | Mode::Mlt);
        if self.previews_only {
            settings.mode = Mode::Preview;
        }
        let (spp, format) = (settings.mode.default_spp().min(THUMBNAIL_SPP), loaded.format.title);
        let ask = move |renderer: &mut Renderer| {
            Ok(renderer.display()?.map(move |pixels| {
                let image = Arc::new(pictures::for_screen(&pixels));
                Event::Thumbnail(index, Some(Thumbnail { image, format }))
            }))
        };
        let view = (Arc::new(loaded.scene), settings);
        let mut query = Query::new(view, spp, ask, move |_| Event::Thumbnail(index, None));
        query.optional = true;
        Some(query)
    }

    /// Takes a thumbnail, or `None` if it could not be made, and goes on to the next.
    pub fn accept(&mut self, index: usize, thumbnail: Option<Thumbnail>, tasks: &Tasks) {
        self.examples[index].thumbnail = thumbnail;
        if self.rendering == Some(index) {
            self.start(index + 1, tasks);
        }
    }
}
