//! A copy of a simulation that runs ahead of the picture and fills the logbook.

use super::logbook::Logbook;
use headway_scene::Scene;
use headway_simulation::{Simulation, Snapshot};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::Duration;
use web_time::Instant;

/// A turn lasts a quarter of the time since the last one, within these.
const TURN: [Duration; 2] = [Duration::from_millis(5), Duration::from_millis(60)];

/// How a run comes to know its future.
#[derive(Clone, Copy, PartialEq)]
pub enum Foresight {
    OnAThread,
    /// A little after each frame, where there are no threads.
    InTurns,
    /// Not at all, since a driver's inputs are still to come. It notes only what has been shown.
    Blind,
}

impl Foresight {
    /// The best that this machine has.
    pub const USUAL: Self =
        if headway_files::threads::ARE_POSSIBLE { Self::OnAThread } else { Self::InTurns };
}

#[derive(Default)]
struct Flags {
    stop: AtomicBool,
    /// Set while a reader waits, so that the other thread lets go of the logbook.
    wanted: AtomicBool,
}

enum Worker {
    Thread(JoinHandle<()>),
    /// With the end of its last turn.
    Turns(Box<Simulation>, Instant),
    Done,
}

pub struct LookAhead {
    logbook: Arc<Mutex<Logbook>>,
    flags: Arc<Flags>,
    worker: Worker,
    foresight: Foresight,
}

/// Simulates a tick and notes it. False if the run has ended, failed or been told to stop.
fn note_tick(simulation: &mut Simulation, logbook: &Mutex<Logbook>, flags: &Flags) -> bool {
    if flags.stop.load(Ordering::Relaxed) || simulation.is_finished() || simulation.tick().is_err()
    {
        return false;
    }
    let cars = simulation.vehicles();
    while flags.wanted.load(Ordering::Relaxed) {
        std::thread::yield_now();
    }
    logbook.lock().unwrap_or_else(PoisonError::into_inner).note(simulation, &cars);
    true
}

impl LookAhead {
    /// Of a `simulation` that is at its start.
    pub fn new(simulation: &mut Simulation, foresight: Foresight) -> Self {
        let logbook = Logbook::new(simulation);
        let start = logbook.keyframe(0);
        let logbook = Arc::new(Mutex::new(logbook));
        let mut ahead = Self { logbook, flags: Arc::default(), worker: Worker::Done, foresight };
        ahead.start(simulation.scene(), start);
        ahead
    }

    fn start(&mut self, scene: &Scene, from: Arc<Snapshot>) {
        let (scene, logbook, flags) = (scene.clone(), self.logbook.clone(), self.flags.clone());
        let copy = move || {
            let mut simulation = Simulation::new(&scene);
            simulation.restore(&from);
            simulation
        };
        self.worker = match self.foresight {
            Foresight::OnAThread => Worker::Thread(std::thread::spawn(move || {
                let mut simulation = copy();
                while note_tick(&mut simulation, &logbook, &flags) {}
            })),
            _ => Worker::Turns(Box::new(copy()), Instant::now()),
        };
    }

    fn stop(&mut self) {
        if let Worker::Thread(thread) = std::mem::replace(&mut self.worker, Worker::Done) {
            self.flags.stop.store(true, Ordering::Relaxed);
            let _ = thread.join();
            self.flags.stop.store(false, Ordering::Relaxed);
        }
    }

    /// Goes back to `tick` or a little before, and on under `scene`. Returns where it went back to.
    pub fn start_again(&mut self, scene: &Scene, tick: u64) -> Arc<Snapshot> {
        self.stop();
        let from = self.logbook().rewind(scene, tick);
        self.start(scene, from.clone());
        from
    }

    /// Does its share of a frame that shows the tick `shown`, unless it has a thread.
    pub fn take_turn(&mut self, shown: u64) {
        let Worker::Turns(simulation, last) = &mut self.worker else { return };
        let (started, length) = (Instant::now(), (last.elapsed() / 4).clamp(TURN[0], TURN[1]));
        let goes_on = |simulation: &Simulation| match self.foresight {
            Foresight::Blind => simulation.ticks_done() < shown,
            _ => started.elapsed() < length,
        };
        while goes_on(simulation) {
            if !note_tick(simulation, &self.logbook, &self.flags) {
                self.worker = Worker::Done;
                return;
            }
        }
        *last = Instant::now();
    }

    pub fn has_thread(&self) -> bool {
        self.foresight == Foresight::OnAThread
    }

    /// Whether the logbook is still to grow by itself.
    pub fn is_busy(&self) -> bool {
        match &self.worker {
            Worker::Thread(thread) => !thread.is_finished(),
            Worker::Turns(..) => self.foresight != Foresight::Blind,
            Worker::Done => false,
        }
    }

    pub fn logbook(&self) -> MutexGuard<'_, Logbook> {
        self.flags.wanted.store(true, Ordering::Relaxed);
        let logbook = self.logbook.lock().unwrap_or_else(PoisonError::into_inner);
        self.flags.wanted.store(false, Ordering::Relaxed);
        logbook
    }
}

impl Drop for LookAhead {
    fn drop(&mut self) {
        self.stop();
    }
}
