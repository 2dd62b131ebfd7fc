//! Brings a simulation to the tick that is to be shown, now or on another thread.

use headway_base::error::Error;
use headway_scene::stimulus::Face;
use headway_simulation::{Simulation, VehicleState};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

/// All that is shown of one tick.
#[derive(Default)]
pub struct Shown {
    pub tick: u64,
    pub is_last: bool,
    /// The vehicles at that tick and at the one before, each with its time.
    pub latest: (f64, Vec<VehicleState>),
    pub previous: (f64, Vec<VehicleState>),
    pub faces: Vec<Face>,
    pub fault: Option<Error>,
}

/// Advances to the tick `wanted`, or until it is told that it `must_stop`.
pub fn step(simulation: &mut Simulation, wanted: u64, must_stop: impl Fn() -> bool) -> Shown {
    let read = |simulation: &Simulation| (simulation.time(), simulation.vehicles());
    let mut shown = Shown::default();
    while simulation.ticks_done() < wanted && !simulation.is_finished() && shown.fault.is_none() {
        let before_last = wanted - 1 - simulation.ticks_done();
        if before_last == 0 {
            shown.previous = read(simulation);
        }
        shown.fault = simulation.advance(before_last.clamp(1, simulation.stride())).err();
        simulation.take_events();
        if must_stop() {
            break;
        }
    }
    Shown {
        tick: simulation.ticks_done(),
        is_last: simulation.is_finished(),
        latest: read(simulation),
        faces: simulation.faces().into(),
        ..shown
    }
}

/// The same while a frame is being drawn.
pub struct Errand {
    stop: Arc<AtomicBool>,
    thread: JoinHandle<(Simulation, Shown)>,
}

impl Errand {
    pub fn start(mut simulation: Simulation, wanted: u64) -> Self {
        let stop = Arc::<AtomicBool>::default();
        let flag = stop.clone();
        let thread = std::thread::spawn(move || {
            let shown = step(&mut simulation, wanted, || flag.load(Ordering::Relaxed));
            (simulation, shown)
        });
        Self { stop, thread }
    }

    /// Cuts it short once `patience` has run out.
    pub fn finish(self, patience: Duration) -> (Simulation, Shown) {
        let started = Instant::now();
        while !self.thread.is_finished() && started.elapsed() < patience {
            std::thread::sleep(Duration::from_millis(1));
        }
        self.stop.store(true, Ordering::Relaxed);
        self.thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}
