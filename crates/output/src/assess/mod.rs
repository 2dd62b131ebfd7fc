//! A controller in the grids of UN Regulation 157, beside the four reference drivers.

pub mod grids;
pub mod reference;
pub mod report;
pub mod staging;

use grids::{Case, Suite};
use headway_base::error::Result;
use headway_files::threads::in_parallel;
use headway_scene::Scene;
use rayon::prelude::*;
use reference::DRIVERS;

/// How many cases are run between two reports of progress.
const BATCH: usize = 256;

/// What came of one case.
pub struct Verdict {
    pub case: Case,
    /// Whether the subject crashed, and then each of the reference drivers. `None` for one that was
    /// not run: a vehicle that cannot go so fast, or a driver with no rule for the case.
    pub crashes: [Option<bool>; 5],
    pub impact_speed: Option<f64>,
}

/// The names for [`Verdict::crashes`].
pub fn drivers() -> [&'static str; 5] {
    std::array::from_fn(|index| index.checked_sub(1).map_or("subject", |driver| DRIVERS[driver].0))
}

impl Verdict {
    /// `subject` is from [`staging::subject_of`].
    pub fn of(subject: &Scene, case: Case) -> Result<Self> {
        let can_run = case.speed() <= subject.vehicles[0].top_speed;
        let impact =
            can_run.then(|| staging::impact(&staging::scene_of(subject, case)?)).transpose()?;
        let of_driver = |index: usize| reference::crashes(DRIVERS[index].1, case);
        let crashes = std::array::from_fn(|index| {
            index.checked_sub(1).map_or(impact.map(|speed| speed.is_some()), of_driver)
        });
        Ok(Self { case, crashes, impact_speed: impact.flatten() })
    }

    /// Whether the careful driver survives it, and the subject does not.
    pub fn is_lost(&self) -> bool {
        self.crashes[..2] == [Some(true), Some(false)]
    }
}

/// Every case of a suite, in its order. `progress` is told how many have been run since it last was.
pub fn run(subject: &Scene, suite: Suite, mut progress: impl FnMut(usize)) -> Result<Vec<Verdict>> {
    let mut verdicts = Vec::new();
    for batch in suite.cases().chunks(BATCH) {
        let judge =
            || batch.par_iter().map(|case| Verdict::of(subject, *case)).collect::<Result<Vec<_>>>();
        verdicts.extend(in_parallel(judge)?);
        progress(batch.len());
    }
    Ok(verdicts)
}
