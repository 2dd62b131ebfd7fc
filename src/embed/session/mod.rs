//! A run that its owner steps, reads and commands.

mod agents;
mod commands;
mod copies;

use super::tables::{self, Column, States, Table};
use super::{Watch, interrupted};
pub use agents::{Commanded, READINGS, Readings, require_commands};
pub use copies::Saved;
use copies::Step;
use headway_base::error::{Error, Result};
use headway_model::time::rounded_time;
use headway_output::folder::{self, RunFolder};
use headway_output::rows::{TRAFFIC, TRAJECTORY};
use headway_output::summary::Report;
use headway_scene::Scene;
use headway_scene::actor::{MAX_NUMBERS, Who};
use headway_scene::check::Fields;
use headway_simulation::event::Entry;
use headway_simulation::{Reading, Role, Simulation, Trip, VehicleState};
use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

/// The seconds between a folder's rows, unless they are given.
const USUAL_SAMPLE: f64 = 0.1;

pub struct Logging {
    /// The seconds between the rows that are kept in memory; `None` for no rows.
    pub sample: Option<f64>,
    pub folder: Option<PathBuf>,
    pub force: bool,
}

pub struct Session {
    simulation: Simulation,
    /// The scene as it was given.
    first: Scene,
    folder: Option<RunFolder>,
    commanded: BTreeMap<usize, Commanded>,
    so_far: SoFar,
}

/// What a session has gathered and been told, which a copy takes over as it is.
#[derive(Clone, Default)]
struct SoFar {
    sample: Option<f64>,
    /// The vehicles that [`Session::drive`] commands.
    agents: Vec<usize>,
    steps: Vec<Step>,
    ticks_per_sample: u64,
    /// Those of the trajectory and of the traffic.
    states: Option<[States; 2]>,
    events: Vec<Entry>,
    readings: Vec<Reading>,
    /// Those that have ended.
    trips: Vec<Trip>,
    /// The ids of the unlisted vehicles that are under `set_accel`.
    pressed: BTreeSet<u64>,
    ever_commanded: BTreeSet<usize>,
    /// Whether a tick has failed, part of the way through.
    broken: bool,
    closed: bool,
}

impl Session {
    /// The vehicles in `agents` are commanded from the start, and listen to the radio.
    pub fn new(
        scene: &Scene,
        Logging { sample, folder, force }: Logging,
        agents: &[usize],
    ) -> Result<Self> {
        let commanded =
            BTreeMap::from_iter(agents.iter().map(|number| (*number, Commanded::agent())));
        let scene = &if agents.is_empty() {
            scene.clone()
        } else {
            scene.with_own(agents::entries(&commanded))?
        };
        scene.require_controllers()?;
        Fields::top().within("sample", sample, 1e-6, 1e9)?;
        let period = sample.unwrap_or(USUAL_SAMPLE);
        let create = |path: PathBuf| RunFolder::create(&path, scene, period, force);
        let mut session = Self {
            simulation: Simulation::new(scene),
            first: scene.clone(),
            folder: folder.map(create).transpose()?,
            commanded,
            so_far: SoFar {
                sample,
                agents: agents.into(),
                ticks_per_sample: folder::ticks_per_sample(scene, period),
                states: sample.map(|_| [States::new(&TRAJECTORY), States::new(&TRAFFIC)]),
                ..SoFar::default()
            },
        };
        if !agents.is_empty() && !session.keeps_rows() {
            session.simulation.remove_virtual_platoon();
        }
        session.log().map(|()| session)
    }

    fn keeps_rows(&self) -> bool {
        self.folder.is_some() || self.so_far.states.is_some()
    }

    fn is_sampled(&self) -> bool {
        self.simulation.ticks_done().is_multiple_of(self.so_far.ticks_per_sample)
            || self.simulation.is_finished()
    }

    fn keep_states(&mut self) {
        let Some(states) = &mut self.so_far.states else { return };
        let time = rounded_time(self.simulation.time());
        self.simulation
            .vehicles()
            .iter()
            .for_each(|car| states[usize::from(car.role == Role::Traffic)].add(time, car));
    }

    fn log(&mut self) -> Result<()> {
        let events = self.simulation.take_events();
        if let Some(folder) = &mut self.folder {
            folder.record(&self.simulation, &events)?;
        }
        self.so_far.events.extend(events);
        self.so_far.trips.extend_from_slice(self.simulation.ended_trips());
        self.so_far.readings.extend_from_slice(self.simulation.readings());
        if self.is_sampled() {
            self.keep_states();
        }
        Ok(())
    }

    fn require_open(&self) -> Result<()> {
        if self.so_far.closed {
            Err(Error::input("this simulation has been closed"))
        } else {
            Ok(())
        }
    }

    /// Advances by `ticks`, or to the end. `wants_stop` is asked several times a second.
    pub fn advance(&mut self, ticks: u64, wants_stop: &mut dyn FnMut() -> bool) -> Result<()> {
        self.require_open()?;
        if self.so_far.broken {
            return Err(Error::input(format!(
                "this run broke off at {} s, and cannot go on",
                self.time()
            )));
        }
        let mut watch = Watch::new(wants_stop);
        let last = self.simulation.ticks_done().saturating_add(ticks);
        while self.simulation.ticks_done() < last && !self.is_finished() {
            let before = self.simulation.ticks_done();
            let mut stride = self.simulation.stride().min(last - before);
            if self.keeps_rows() {
                stride = stride
                    .min(folder::ticks_to_sample(&self.simulation, self.so_far.ticks_per_sample));
            }
            let outcome = self.simulation.advance(stride);
            let begun = self.simulation.ticks_done() - before + u64::from(outcome.is_err());
            match self.so_far.steps.last_mut() {
                Some(Step::Advance(ticks)) => *ticks += begun,
                _ => self.so_far.steps.push(Step::Advance(begun)),
            }
            if let Err(error) = outcome {
                self.so_far.broken = true;
                self.abandon();
                return Err(error);
            }
            self.log()?;
            if watch.stops() {
                return Err(interrupted());
            }
        }
        Ok(())
    }

    /// The ticks from now to the first at or after `time`, or to the end.
    pub fn ticks_until(&self, time: f64) -> u64 {
        let scene = self.simulation.scene();
        scene.tick_at(time).min(scene.ticks()).saturating_sub(self.simulation.ticks_done())
    }

    pub fn time(&self) -> f64 {
        rounded_time(self.simulation.time())
    }

    pub fn first_scene(&self) -> &Scene {
        &self.first
    }

    pub fn dt(&self) -> f64 {
        self.first.file.dt
    }

    pub fn is_finished(&self) -> bool {
        self.simulation.is_finished()
    }

    /// Every vehicle now, under the columns of `trajectory.csv`.
    pub fn vehicles(&self) -> Table {
        let mut states = States::new(&TRAJECTORY);
        let cars = self.simulation.vehicles();
        cars.iter().for_each(|car| states.add(self.time(), car));
        let mut table = states.into_table();
        if !self.simulation.scene().names.is_empty() {
            let names = cars.iter().map(|car| car.name().unwrap_or_default().into());
            table.push(("name".into(), Column::Texts(names.collect())));
        }
        table
    }

    /// A number stands for whichever actor has it now.
    fn present(&self, who: Who) -> Option<VehicleState> {
        match who.among(MAX_NUMBERS) {
            Some(number) => self.simulation.vehicle(number),
            None => self.simulation.find(who),
        }
    }

    /// `who` is a number, an id or a name.
    fn find(&self, who: &str) -> Result<VehicleState> {
        let absent = || {
            Error::input(format!(
                "there is no vehicle {who}: it has left, or is not on the road yet"
            ))
        };
        self.present(who.parse().map_err(Error::input)?).ok_or_else(absent)
    }

    /// The rows of `trips.csv`, so far.
    pub fn trips(&self) -> Table {
        tables::of_trips(&[&self.so_far.trips[..], &self.simulation.open_trips()].concat())
    }

    /// One actor's row of the trajectory.
    pub fn vehicle(&self, who: &str) -> Result<Vec<(&'static str, Option<f64>)>> {
        let car = self.find(who)?;
        Ok(TRAJECTORY.iter().map(|column| (column.name, (column.value)(&car))).collect())
    }

    pub fn events(&self) -> Table {
        tables::of_events(&self.so_far.events)
    }

    /// `summary.json`, so far.
    pub fn summary(&self) -> Result<String> {
        headway_output::json(&self.report())
    }

    /// No certificate covers a run in which a vehicle has been commanded, even once it is released.
    fn report(&self) -> Report {
        let report = Report::of(&self.simulation);
        Report { certified: report.certified && self.so_far.ever_commanded.is_empty(), ..report }
    }

    /// Brings the folder's scene up to date with the commands, and with the time at which the run
    /// was `cut_short`.
    fn store_scene(&self, cut_short: Option<f64>) -> Result<()> {
        let Some(folder) = &self.folder else { return Ok(()) };
        let mark = |number: &usize| Commanded::default().entry(*number);
        let scene = self
            .simulation
            .scene()
            .with_own(self.so_far.ever_commanded.iter().map(mark))?
            .changed(|file| {
                if let Some(time) = cut_short {
                    file.duration = Some(time.max(0.001));
                    file.storyboard.clear();
                }
            })?;
        folder.amend_scene(&scene)
    }

    /// Lets go of the folder, for another run to use. With no summary, it is known to have broken
    /// off.
    pub fn abandon(&mut self) {
        self.folder = None;
    }

    /// Ends the run where it is, completes its folder, and hands over the trajectory, the traffic
    /// and the detectors' readings, over all lanes and lane by lane.
    pub fn close(&mut self) -> Result<[Table; 4]> {
        self.require_open()?;
        self.so_far.closed = true;
        self.so_far.steps.push(Step::Close);
        if !self.is_sampled() {
            self.keep_states();
            let (time, cars) = (self.simulation.time(), self.simulation.vehicles());
            self.folder.iter_mut().try_for_each(|folder| folder.log_states(time, &cars))?;
        }
        let cut_short = (!self.is_finished()).then(|| self.time());
        if cut_short.is_some() || self.simulation.scene().file != self.first.file {
            self.store_scene(cut_short)?;
        }
        if let Some(folder) = self.folder.take() {
            folder.finish(&self.simulation, &self.report())?;
        }
        let states =
            self.so_far.states.take().unwrap_or([States::new(&TRAJECTORY), States::new(&TRAFFIC)]);
        let [trajectory, traffic] = states.map(States::into_table);
        Ok([
            trajectory,
            traffic,
            tables::of_readings(&self.so_far.readings),
            tables::of_lanes(&self.so_far.readings),
        ])
    }
}
