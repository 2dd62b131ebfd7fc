//! A run's folder that exists already, and whether simulating its scene again gives what it logged.

use super::log_reader::{Frame, LogReader, MOTION};
use super::rows::{self, TRAFFIC, TRAJECTORY};
use headway_base::error::{Error, Result};
use headway_files::store::is_file;
use headway_scene::Scene;
use headway_simulation::event::{Entry, EventKind};
use headway_simulation::{Role, Simulation, VehicleState};
use std::path::{Path, PathBuf};

/// A logged and a simulated value agree within this, in their SI unit.
const TOLERANCE: f64 = 1e-3;
/// Logged times are rounded, s.
const SAME_TIME: f64 = 1e-6;

/// The run's folder that `source` names, itself or by its `scene.ron`.
pub fn folder_at(source: &Path) -> Option<PathBuf> {
    let named = is_file(source) && source.ends_with("scene.ron");
    let folder = if named { headway_files::disk::folder_of(source) } else { source };
    let has = |name: &str| is_file(&folder.join(name));
    // Naming the scene of a folder that has lost its log asks for that scene, and for nothing
    // stored.
    let was_run = has("trajectory.csv") || (!named && (has("summary.json") || has("events.csv")));
    (has("scene.ron") && was_run).then(|| folder.into())
}

/// The readers of a folder's logs, each with whether it is that of the background traffic.
pub fn logs(folder: &Path, scene: &Scene) -> Result<Vec<(LogReader, bool)>> {
    if !is_file(&folder.join("trajectory.csv")) {
        let advice = "trajectory.csv is missing, so the stored run cannot be shown; open \
                      scene.ron to simulate it afresh";
        return Err(Error::input(advice).in_file(folder));
    }
    let mut logs = vec![(
        LogReader::open(&folder.join("trajectory.csv"), &TRAJECTORY, scene.duration)?
            .requiring(&MOTION)?,
        false,
    )];
    let traffic = folder.join("traffic.csv");
    if scene.file.has_traffic() && is_file(&traffic) {
        logs.push((LogReader::open(&traffic, &TRAFFIC, scene.duration)?.requiring(&MOTION)?, true));
    }
    Ok(logs)
}

/// How long the stored run lasted: as its scene says, unless an event ended it.
pub fn length(folder: &Path, scene: &Scene) -> f64 {
    let read = || headway_files::text::read_rows::<Entry>(&folder.join("events.csv")).ok();
    let entries = scene.may_end_early().then(read).flatten().unwrap_or_default();
    let ending = entries.iter().find(|entry| entry.event == EventKind::End);
    ending.map_or(scene.duration, |entry| entry.time.min(scene.duration))
}

/// What the folder lacks of the run of `scene`, if its trajectory ends at `end`.
pub fn missing_part(folder: &Path, scene: &Scene, end: f64) -> Option<String> {
    let length = length(folder, scene);
    if is_file(&folder.join("summary.json")) && end < length - scene.file.dt - SAME_TIME {
        Some(format!("the log ends at {end} s, and the scene lasts {length} s"))
    } else {
        (scene.file.has_traffic() && !is_file(&folder.join("traffic.csv")))
            .then(|| "traffic.csv is missing".into())
    }
}

/// Follows a simulation through a folder's logs, up to the first thing in which they differ.
pub struct Comparison {
    logs: Vec<(LogReader, bool)>,
    /// The last moment of the trajectory that was found to agree.
    agreed_until: Option<f64>,
    difference: Option<String>,
}

impl Comparison {
    pub fn new(folder: &Path, scene: &Scene) -> Self {
        let (logs, difference) = match logs(folder, scene) {
            Ok(logs) => (logs, None),
            Err(error) => (Vec::new(), Some(error.to_string())),
        };
        Self { logs, agreed_until: None, difference }
    }

    /// Simulates only as far as it must. Returns what [`Self::verdict`] does.
    pub fn of(folder: &Path, scene: &Scene) -> Result<f64, String> {
        let mut comparison = Self::new(folder, scene);
        let mut simulation = Simulation::new(scene);
        comparison.follow(&simulation);
        while comparison.difference.is_none()
            && !simulation.is_finished()
            && simulation.tick().is_ok()
        {
            simulation.take_events();
            comparison.follow(&simulation);
        }
        comparison.verdict()
    }

    /// Compares the present tick, if it was logged.
    pub fn follow(&mut self, simulation: &Simulation) {
        if self.difference.is_none() {
            self.difference =
                self.compare(simulation).unwrap_or_else(|error| Some(error.to_string()));
        }
    }

    fn compare(&mut self, simulation: &Simulation) -> Result<Option<String>> {
        let now = simulation.time();
        for (log, of_traffic) in &mut self.logs {
            if log.peek()?.is_none_or(|(_, next)| next > now + SAME_TIME) {
                continue;
            }
            let Some(frame) = log.next_frame()? else { continue };
            if frame.time < now - SAME_TIME {
                return Ok(Some(format!(
                    "the log has a row at {} s, where the scene has no tick",
                    frame.time
                )));
            }
            let mut cars = simulation.vehicles();
            cars.retain(|car| (car.role == Role::Traffic) == *of_traffic);
            // A run that broke off may have logged only part of its last moment.
            if log.peek()?.is_none() && log.is_cut_short() {
                cars.truncate(frame.cars.len());
            }
            if let Some(difference) = first_difference(log, &frame, &cars) {
                return Ok(Some(difference));
            }
            if !*of_traffic {
                self.agreed_until = Some(frame.time);
            }
        }
        Ok(None)
    }

    /// The time at which the trajectory ends, if they agree that far; or else the first difference,
    /// in words.
    pub fn verdict(mut self) -> Result<f64, String> {
        self.difference.map_or(Ok(()), Err)?;
        for (log, _) in &mut self.logs {
            if let Some((_, time)) = log.peek().map_err(|error| error.to_string())? {
                return Err(format!("the simulation does not get as far as the log's {time} s"));
            }
        }
        self.agreed_until.ok_or("the log has no rows".into())
    }
}

fn first_difference(log: &LogReader, frame: &Frame, cars: &[VehicleState]) -> Option<String> {
    let time = frame.time;
    if !frame.cars.iter().map(|car| car.number).eq(cars.iter().map(|car| car.number)) {
        return Some(format!("at {time} s other vehicles are on the road"));
    }
    let mut cells = frame
        .cars
        .iter()
        .zip(cars)
        .flat_map(|pair| log.columns().map(move |column| (pair, column)));
    cells.find_map(|((logged, simulated), column)| {
        let values = [logged, simulated].map(column.value);
        let agree = match values {
            [Some(was), Some(is)] => (was - is).abs() <= TOLERANCE,
            [was, is] => was == is,
        };
        (!agree).then(|| {
            let [was, is] = values.map(|value| {
                value
                    .map_or("empty".into(), |value| rows::number((value * 1e4).round() / 1e4 + 0.0))
            });
            format!(
                "at {time} s the {} of vehicle {} was {was}, and is now {is}",
                column.name, logged.number
            )
        })
    })
}
