//! Tasks that any recipe can use.

use crate::decide::marshal::Marshal;
use crate::script::act::{Cue, Phase, Progress, Task};
use headway_model::time::INSTANT;

#[derive(Clone)]
struct AtOnce<F>(F);

/// A task that needs one turn, and takes no control.
pub fn at_once<F>(run: F) -> impl Task + Clone
where
    F: Fn(&mut Cue, &mut Marshal) -> Progress + Clone + Send + Sync + 'static,
{
    AtOnce(run)
}

impl<F> Task for AtOnce<F>
where
    F: Fn(&mut Cue, &mut Marshal) -> Progress + Clone + Send + Sync + 'static,
{
    fn run(&mut self, cue: &mut Cue, marshal: &mut Marshal) -> Progress {
        self.0(cue, marshal)
    }
}

/// Lasts until so many seconds after the action was logged.
#[derive(Clone)]
pub struct Wait(pub f64, pub Phase);

impl Task for Wait {
    fn run(&mut self, cue: &mut Cue, marshal: &mut Marshal) -> Progress {
        let until = cue.logged.unwrap_or(cue.since) + self.0;
        if marshal.road.clock.time + INSTANT >= until { Progress::Done } else { Progress::Lasts }
    }

    fn phase(&self) -> Phase {
        self.1
    }
}

/// The action has finished. The tasks that follow are logged under this name, as the actor's own.
#[derive(Clone)]
pub struct Aftermath(pub &'static str);

impl Task for Aftermath {
    fn run(&mut self, cue: &mut Cue, _: &mut Marshal) -> Progress {
        cue.is_finished = true;
        cue.what = self.0;
        cue.subject = cue.actor;
        Progress::Done
    }

    fn phase(&self) -> Phase {
        Phase::Any
    }
}
