//! A run's folder, written as the run goes.

use super::rows::{self, TRAFFIC, TRAJECTORY};
use super::summary::Report;
use super::trips;
use headway_base::error::{Result, Writing};
use headway_data::OnDisk;
use headway_data::on_disk::PackedFile;
use headway_files::claim::{Permit, ResultFolder};
use headway_files::{claim, disk, text};
use headway_model::time::rounded_time;
use headway_scene::{Scene, routing, syntax};
use headway_simulation::event::Entry;
use headway_simulation::{Reading, Role, Simulation, Trip, VehicleState, Whereabouts};
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

/// A file that grows line by line.
pub struct Log {
    path: PathBuf,
    file: BufWriter<File>,
}

impl Log {
    pub fn create(path: PathBuf, heading: &str) -> Result<Self> {
        let mut log = Self { file: BufWriter::new(File::create_new(&path).writing(&path)?), path };
        // The heading is what shows the file to be Headway's, should the run be killed.
        log.write(heading)?;
        log.flush()?;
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
    ticks_per_sample: u64,
    trajectory: Log,
    traffic: Option<Log>,
    /// Over all lanes, and lane by lane.
    detectors: Option<[Log; 2]>,
    /// Where a scenario has put its actors on the map.
    actors: Option<Log>,
    events: Log,
    trips: Log,
    line: String,
    /// Last, so that the logs are closed before it clears a draft away.
    folder: ResultFolder,
}

/// The whole number of ticks nearest to `sample` seconds.
pub fn ticks_per_sample(scene: &Scene, sample: f64) -> u64 {
    (sample / scene.file.dt).round().max(1.0) as u64
}

/// `scene.ron` with every default filled in, and the files that it needs, for a run in `folder`.
fn scene_files(folder: &Path, scene: &Scene) -> Result<Vec<PackedFile>> {
    let (mut file, mut files) = scene.packed()?;
    let is_users_road = |(name, content): &PackedFile| {
        *name == routing::FILE_NAME
            && disk::has_content(&folder.join(name), content)
            && !claim::holds_result_file(folder, name)
    };
    if let Some(index) = files.iter().position(is_users_road) {
        // The user's own file serves, under a spelling by which it is not taken for the run's copy.
        files.remove(index);
        file.road.file = Some(format!("./{}", routing::FILE_NAME));
    }
    files.push(("scene.ron", syntax::to_text(&file)?.into_bytes()));
    Ok(files)
}

fn write_files(folder: &Path, files: &[PackedFile]) -> Result<()> {
    files.iter().try_for_each(|(name, content)| text::write(&folder.join(name), content))
}

/// Writes a scene, and the files that it needs, into a scratch folder.
pub fn write_scene(scratch: &Path, scene: &Scene) -> Result<()> {
    write_files(scratch, &scene_files(scratch, scene)?)
}

impl RunFolder {
    pub fn create(path: &Path, scene: &Scene, sample: f64, force: bool) -> Result<Self> {
        let mut folder = ResultFolder::lock(path, Permit::new(force, scene.sources()))?;
        let mut files = scene_files(path, scene)?;
        files.retain(|(name, content)| !folder.keep_if_equal(name, content));
        let (has_traffic, has_detectors) =
            (scene.file.has_traffic(), !scene.detector_places.is_empty());
        let mut names: Vec<&str> = files.iter().map(|file| file.0).collect();
        names.extend(["summary.json", "trajectory.csv", "events.csv", trips::FILE_NAME]);
        names.extend(has_traffic.then_some("traffic.csv"));
        names.extend(scene.has_placed_actors().then_some("actors.csv"));
        if has_detectors {
            names.extend(["detectors.csv", "detector_lanes.csv"]);
        }
        folder.begin(&names)?;
        let log = |name: &str, heading: &str| Log::create(folder.draft().join(name), heading);
        let detectors = || -> Result<[Log; 2]> {
            Ok([
                log("detectors.csv", "time,detector,position,lanes,count,flow,density,speed\n")?,
                log(
                    "detector_lanes.csv",
                    "time,detector,position,lane,count,flow,density,speed\n",
                )?,
            ])
        };
        let run = Self {
            ticks_per_sample: ticks_per_sample(scene, sample),
            trajectory: log("trajectory.csv", &rows::heading(&TRAJECTORY))?,
            traffic: has_traffic
                .then(|| log("traffic.csv", &rows::heading(&TRAFFIC)))
                .transpose()?,
            detectors: has_detectors.then(detectors).transpose()?,
            actors: scene
                .has_placed_actors()
                .then(|| log("actors.csv", "time,entity,x,y,heading,speed\n"))
                .transpose()?,
            events: log("events.csv", "time,vehicle,event,detail\n")?,
            trips: log(trips::FILE_NAME, &trips::heading())?,
            line: String::new(),
            folder,
        };
        write_files(run.folder.draft(), &files)?;
        Ok(run)
    }

    /// Stores a scene in the place of the one with which the run began, whose other files it
    /// shares.
    pub fn amend_scene(&self, scene: &Scene) -> Result<()> {
        let mut files = scene_files(self.folder.path(), scene)?;
        files.retain(|file| file.0 == "scene.ron");
        write_files(self.folder.draft(), &files)
    }

    /// Logs `events`, and the present tick if it is a sample or the last.
    pub fn record(&mut self, simulation: &Simulation, events: &[Entry]) -> Result<()> {
        self.log_events(events)?;
        self.log_trips(simulation.ended_trips())?;
        for reading in simulation.readings() {
            self.log_reading(reading)?;
        }
        if simulation.ticks_done().is_multiple_of(self.ticks_per_sample) || simulation.is_finished()
        {
            self.log_states(simulation.time(), &simulation.vehicles())?;
            self.log_actors(simulation)?;
        }
        Ok(())
    }

    fn log_actors(&mut self, simulation: &Simulation) -> Result<()> {
        let Some(log) = &mut self.actors else { return Ok(()) };
        for Whereabouts { id, name, x, y, heading, speed } in simulation.whereabouts() {
            let entity = name.map_or(id.0.to_string(), |name| name.to_string());
            let [time, x, y, heading, speed] =
                [rounded_time(simulation.time()), x, y, heading, speed].map(rows::number);
            log.write_cells(&[time, entity, x, y, heading, speed])?;
        }
        Ok(())
    }

    fn log_reading(&mut self, reading: &Reading) -> Result<()> {
        let Some([all, by_lane]) = &mut self.detectors else { return Ok(()) };
        let row = |lanes: f64, count: u64, [flow, density]: [f64; 2], speed: Option<f64>| {
            let place = [reading.time, reading.detector as f64, reading.position, lanes];
            let cells = place.into_iter().chain([count as f64, flow, density]).map(rows::number);
            cells.chain([rows::number(speed)]).collect::<Vec<String>>().join(",") + "\n"
        };
        all.write(&row(
            reading.lanes as f64,
            reading.count,
            [reading.flow, reading.density],
            reading.speed,
        ))?;
        for own in &reading.by_lane {
            by_lane.write(&row(
                f64::from(own.lane),
                own.count,
                [own.flow, own.density],
                own.speed,
            ))?;
        }
        Ok(())
    }

    pub fn log_events(&mut self, events: &[Entry]) -> Result<()> {
        events.iter().try_for_each(|Entry { time, vehicle, event, detail }| {
            self.events.write_cells(&[
                rows::number(*time),
                vehicle.to_string(),
                event.to_string(),
                rows::inert(detail),
            ])
        })
    }

    fn log_trips(&mut self, trips: &[Trip]) -> Result<()> {
        trips.iter().try_for_each(|trip| self.trips.write_cells(&trips::cells(trip)))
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
        [&mut self.trajectory, &mut self.events, &mut self.trips]
            .into_iter()
            .chain(&mut self.traffic)
            .chain(&mut self.actors)
            .chain(self.detectors.iter_mut().flatten())
            .try_for_each(Log::flush)
    }

    pub fn sync(&mut self) -> Result<()> {
        [&mut self.trajectory, &mut self.events, &mut self.trips]
            .into_iter()
            .chain(&mut self.traffic)
            .chain(&mut self.actors)
            .chain(self.detectors.iter_mut().flatten())
            .try_for_each(Log::sync)
    }

    pub fn finish(mut self, simulation: &Simulation, report: &Report) -> Result<()> {
        self.log_trips(&simulation.open_trips())?;
        self.flush()?;
        text::write(&self.folder.draft().join("summary.json"), super::json(report)?)?;
        drop((self.trajectory, self.traffic, self.detectors, self.actors, self.events, self.trips));
        self.folder.commit()
    }
}

/// What the watcher of a run has to see of it.
#[derive(Clone, Copy, PartialEq)]
pub enum Heed {
    /// How far it has come, now and then.
    Progress,
    EveryTick,
}

/// The ticks from now to the next that is a multiple of `period`.
pub fn ticks_to_sample(simulation: &Simulation, period: u64) -> u64 {
    period - simulation.ticks_done() % period
}

/// Runs a scene to its end, into `folder` if there is one. `watch` sees the start and the end too.
pub fn run(
    scene: &Scene,
    mut folder: Option<RunFolder>,
    heed: Heed,
    mut watch: impl FnMut(&Simulation),
) -> Result<Report> {
    let mut simulation = Simulation::new(scene);
    let period = match &folder {
        _ if heed == Heed::EveryTick => 1,
        Some(folder) => folder.ticks_per_sample,
        None => {
            simulation.remove_virtual_platoon();
            u64::MAX
        }
    };
    loop {
        watch(&simulation);
        let events = simulation.take_events();
        if let Some(folder) = &mut folder {
            folder.record(&simulation, &events)?;
        }
        if simulation.is_finished() {
            break;
        }
        simulation.advance(ticks_to_sample(&simulation, period).min(simulation.stride()))?;
    }
    let report = Report::of(&simulation);
    folder.map_or(Ok(()), |folder| folder.finish(&simulation, &report))?;
    Ok(report)
}

/// The time at which the last of a scene's runs ends. Where an event may end one, it is simulated
/// to find out.
pub fn end_of(scene: &Scene) -> Result<f64> {
    if !scene.may_end_early() || scene.missing.is_some() {
        return Ok(scene.duration);
    }
    let end = |variant: &Scene| {
        run(variant, None, Heed::Progress, |_| ())
            .map_or(scene.duration, |report| report.summary.duration)
    };
    Ok(scene.variants()?.iter().map(end).fold(0.0, f64::max))
}
