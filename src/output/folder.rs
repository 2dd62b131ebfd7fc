//! A run's folder, written as the run goes.

use super::rows::{self, Column, TRAFFIC, TRAJECTORY};
use super::summary::Report;
use crate::error::{Error, Result, Writing};
use crate::model::time::rounded_time;
use crate::scene::{Scene, routing, syntax};
use crate::sim::Role;
use crate::sim::event::Entry;
use crate::sim::{Reading, Simulation, VehicleState};
use crate::text;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

/// The files by which an earlier run is known. `summary.json` is written last, and marks a run as whole.
const RUN_FILES: [&str; 8] = [
    "summary.json",
    "scene.ron",
    "trajectory.csv",
    "events.csv",
    "traffic.csv",
    "detectors.csv",
    "inputs.csv",
    "trace.csv",
];
/// The file by which a person's drive is known.
pub const TRIAL_FILE: &str = "trial.json";

/// A file that grows line by line.
pub struct Log {
    path: PathBuf,
    file: BufWriter<File>,
}

impl Log {
    pub fn create(path: PathBuf, heading: &str) -> Result<Self> {
        let mut log = Self { file: BufWriter::new(File::create(&path).writing(&path)?), path };
        log.write(heading)?;
        Ok(log)
    }

    pub fn write(&mut self, text: &str) -> Result<()> {
        self.file.write_all(text.as_bytes()).writing(&self.path)
    }

    /// Writes one row, quoting the cells that need it.
    pub fn write_cells(&mut self, cells: &[String]) -> Result<()> {
        let mut row = csv::Writer::from_writer(Vec::new());
        row.write_record(cells).writing(&self.path)?;
        self.file.write_all(&row.into_inner().writing(&self.path)?).writing(&self.path)
    }

    pub fn flush(&mut self) -> Result<()> {
        self.file.flush().writing(&self.path)
    }

    /// Waits until it is on the disk.
    pub fn sync(&mut self) -> Result<()> {
        self.flush().and_then(|()| self.file.get_ref().sync_all().writing(&self.path))
    }
}

pub struct RunFolder {
    folder: PathBuf,
    ticks_per_sample: u64,
    trajectory: Log,
    traffic: Option<Log>,
    detectors: Option<Log>,
    events: Log,
    line: String,
}

/// The whole number of ticks nearest to `sample` seconds.
pub fn ticks_per_sample(scene: &Scene, sample: f64) -> u64 {
    (sample / scene.file.dt).round().max(1.0) as u64
}

/// Writes `scene.ron` with every default filled in, and beside it the files that it needs.
pub fn write_scene(folder: &Path, scene: &Scene) -> Result<()> {
    text::write(&folder.join("scene.ron"), syntax::to_text(&scene.packed_into(folder)?)?)
}

impl RunFolder {
    pub fn create(folder: &Path, scene: &Scene, sample: f64, force: bool) -> Result<Self> {
        if folder.exists() && !folder.is_dir() {
            return Err(Error::input("this is a file; --out needs a folder").in_file(folder));
        }
        if folder.join(TRIAL_FILE).exists() {
            return Err(Error::input("this holds a person's drive, which is never replaced; choose another folder")
                .in_file(folder));
        }
        for path in RUN_FILES.iter().map(|name| folder.join(name)).filter(|path| path.exists()) {
            text::refuse_existing(&path, force)?;
            // The scene that is being run may need these.
            if !["scene.ron", "inputs.csv", "trace.csv"].iter().any(|name| path.ends_with(name)) {
                std::fs::remove_file(&path).writing(&path)?;
            }
        }
        let road = folder.join(routing::FILE_NAME);
        if scene
            .road
            .network
            .as_ref()
            .is_some_and(|network| text::read(&road, u64::from(u16::MAX)).is_ok_and(|there| there != network.text))
        {
            text::refuse_existing(&road, force)?;
        }
        write_scene(folder, scene)?;
        let table = |name: &str, columns: &[Column]| Log::create(folder.join(name), &rows::heading(columns));
        Ok(Self {
            folder: folder.into(),
            ticks_per_sample: ticks_per_sample(scene, sample),
            trajectory: table("trajectory.csv", &TRAJECTORY)?,
            traffic: scene.file.has_traffic().then(|| table("traffic.csv", &TRAFFIC)).transpose()?,
            detectors: (!scene.file.detectors.at.is_empty())
                .then(|| {
                    Log::create(folder.join("detectors.csv"), "time,detector,position,lanes,count,flow,density,speed\n")
                })
                .transpose()?,
            events: Log::create(folder.join("events.csv"), "time,vehicle,event,detail\n")?,
            line: String::new(),
        })
    }

    /// Logs `events`, and the present tick if it is a sample or the last.
    pub fn record(&mut self, simulation: &Simulation, events: &[Entry]) -> Result<()> {
        self.log_events(events)?;
        if let Some(log) = &mut self.detectors {
            for Reading { time, detector, position, lanes, count, flow, density, speed } in simulation.readings() {
                let cells = [*time, *detector as f64, *position, *lanes as f64, *count as f64, *flow, *density]
                    .map(rows::number);
                log.write(&format!("{},{}\n", cells.join(","), rows::number(*speed)))?;
            }
        }
        if simulation.ticks_done().is_multiple_of(self.ticks_per_sample) || simulation.is_finished() {
            self.log_states(simulation.time(), &simulation.vehicles())?;
        }
        Ok(())
    }

    pub fn log_events(&mut self, events: &[Entry]) -> Result<()> {
        events.iter().try_for_each(|Entry { time, vehicle, event, detail }| {
            self.events.write_cells(&[rows::number(*time), vehicle.to_string(), event.to_string(), rows::inert(detail)])
        })
    }

    pub fn log_states(&mut self, time: f64, cars: &[VehicleState]) -> Result<()> {
        for car in cars {
            let (log, columns) = match &mut self.traffic {
                Some(traffic) if car.role == Role::Traffic => (traffic, &TRAFFIC[..]),
                _ => (&mut self.trajectory, &TRAJECTORY[..]),
            };
            self.line.clear();
            rows::push_row(&mut self.line, rounded_time(time), columns, car);
            log.write(&self.line)?;
        }
        Ok(())
    }

    pub fn flush(&mut self) -> Result<()> {
        [&mut self.trajectory, &mut self.events]
            .into_iter()
            .chain(&mut self.traffic)
            .chain(&mut self.detectors)
            .try_for_each(Log::flush)
    }

    pub fn sync(&mut self) -> Result<()> {
        [&mut self.trajectory, &mut self.events]
            .into_iter()
            .chain(&mut self.traffic)
            .chain(&mut self.detectors)
            .try_for_each(Log::sync)
    }

    pub fn finish(mut self, report: &Report) -> Result<()> {
        self.flush()?;
        text::write(&self.folder.join("summary.json"), super::json(report)?)
    }
}

/// Runs a scene to its end, into `folder` if there is one. `watch` sees the start and each tick.
pub fn run(scene: &Scene, mut folder: Option<RunFolder>, mut watch: impl FnMut(&Simulation)) -> Result<Report> {
    let mut simulation = Simulation::new(scene);
    loop {
        watch(&simulation);
        let events = simulation.take_events();
        if let Some(folder) = &mut folder {
            folder.record(&simulation, &events)?;
        }
        if simulation.is_finished() {
            break;
        }
        simulation.tick()?;
    }
    let report = Report::of(&simulation);
    folder.map_or(Ok(()), |folder| folder.finish(&report))?;
    Ok(report)
}
