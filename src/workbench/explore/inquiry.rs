//! A question that takes many runs to answer, and the work on it.

use bevy::platform::cell::SyncCell;
use headway_base::error::{Error, Result};
use headway_output::sweep::crew::Crew;
use headway_scene::Scene;
use std::ffi::OsString;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, channel};

/// What one run gives one line of the chart.
pub struct Dot {
    pub run: usize,
    pub series: usize,
    pub x: f64,
    /// In each of the chart's views that it is in.
    pub ys: Vec<(usize, f64)>,
    pub has_crashed: bool,
}

#[derive(Default)]
pub struct Axes {
    pub x_label: String,
    pub is_log: bool,
    /// What 0, 1, 2, … stand for, if x is no number.
    pub names: Vec<String>,
    /// What there is to choose from: each view's name, and its y.
    pub views: Vec<(String, String)>,
    pub series: Vec<String>,
    /// Theirs, if not the usual ones.
    pub colours: Vec<headway_output::palette::Rgb>,
    /// Whether a line goes through each series.
    pub is_joined: bool,
    /// The y at which a rule is drawn.
    pub level: Option<f64>,
}

/// Is told of so many more runs, with their dots, or else why they failed.
pub type Report<'a> = &'a (dyn Fn(usize, Result<Vec<Dot>>) + Sync);

pub trait Inquiry: Send + Sync {
    fn axes(&self) -> Axes;

    /// How many runs it takes.
    fn size(&self) -> usize;

    /// Returns what has been found, in words.
    fn run(&self, crew: Crew, report: Report) -> Result<String>;

    /// What a run is called.
    fn name(&self, run: usize) -> String;

    fn scene(&self, run: usize) -> Result<Scene>;

    /// The scene that it is about, if the same can be done by a command.
    fn subject(&self) -> Option<&Scene>;

    /// Those commands. They find that scene in `scratch`, and write to `out`.
    fn commands(&self, scratch: &Path, out: &Path) -> Result<Vec<Vec<OsString>>>;
}

enum News {
    Runs(usize, Result<Vec<Dot>>),
    End(Result<String>),
}

/// An inquiry that is under way on other threads, or has been.
pub struct Work {
    pub inquiry: Arc<dyn Inquiry>,
    pub axes: Axes,
    pub dots: Vec<Dot>,
    pub done: usize,
    /// How many runs have failed, and why the first did.
    pub failed: Option<(usize, Error)>,
    pub outcome: Option<Result<String>>,
    news: SyncCell<Receiver<News>>,
    stop: Arc<AtomicBool>,
}

impl Work {
    pub fn start(inquiry: Arc<dyn Inquiry>) -> Self {
        let ((sender, news), stop) = (channel(), Arc::new(AtomicBool::new(false)));
        let (own, stops) = (inquiry.clone(), stop.clone());
        std::thread::spawn(move || {
            // One core is left for the window.
            let crew = Crew { jobs: (Crew::of(None).jobs - 1).max(1), stop: &stops, runner: None };
            let outcome = own.run(crew, &|count, dots| _ = sender.send(News::Runs(count, dots)));
            let _ = sender.send(News::End(outcome));
        });
        let (axes, news) = (inquiry.axes(), SyncCell::new(news));
        Self { inquiry, axes, dots: Vec::new(), done: 0, failed: None, outcome: None, news, stop }
    }

    pub fn listen(&mut self) {
        while let Some(news) =
            self.outcome.is_none().then(|| self.news.get().try_recv().ok()).flatten()
        {
            match news {
                News::Runs(count, dots) => {
                    self.done += count;
                    match dots {
                        Ok(dots) => self.dots.extend(dots),
                        Err(error) => self.failed.get_or_insert((0, error)).0 += count,
                    }
                }
                News::End(outcome) => self.outcome = Some(outcome),
            }
        }
    }

    /// What it has found stays.
    pub fn cancel(&mut self) {
        self.stop.store(true, Ordering::Relaxed);
        self.outcome.get_or_insert(Ok(format!(
            "Cancelled after {} of {} runs.",
            self.done,
            self.inquiry.size()
        )));
    }
}

impl Drop for Work {
    fn drop(&mut self) {
        self.cancel();
    }
}

/// Has the crew's threads do `work` for each of so many runs, the first ones first.
pub fn share_out(crew: Crew, count: usize, work: impl Fn(usize) + Sync) -> Result<()> {
    let next = std::sync::atomic::AtomicUsize::new(0);
    let take =
        || Some(next.fetch_add(1, Ordering::Relaxed)).filter(|run| *run < count && !crew.stops());
    std::thread::scope(|scope| {
        for _ in 0..crew.jobs {
            scope.spawn(|| std::iter::from_fn(take).for_each(&work));
        }
    });
    crew.go_on()
}
