//! One drive, written to its folder as it goes. The folder is a run's, so it replays and can be
//! filmed.

pub mod asker;
mod console;
pub mod detection;
pub mod hands;
pub mod hazards;
mod record;
pub mod trigger;

pub use record::TrialRecord;

use crate::cabin::OnCrash;
use crate::cabin::cue::Cue;
use crate::cabin::displays::Displays;
use crate::cabin::probe::Meanwhile;
use crate::dictionary::{self, FRAMES, INPUTS};
use asker::{Asker, Asking};
use chrono::{SecondsFormat, Utc};
use console::Console;
use detection::Detection;
use hands::Hands;
use headway_base::error::{Result, Writing};
use headway_data::OnDisk;
use headway_files::claim::forms::TRIAL_FILE;
use headway_files::text;
use headway_model::manual_control::Controls;
use headway_model::time::{INSTANT, rounded_time};
use headway_output::folder::{Log, RunFolder, ticks_per_sample};
use headway_output::rows::number;
use headway_output::summary::Report;
use headway_scene::Scene;
use headway_scene::inputs::{self, Inputs};
use headway_simulation::event::{Entry, EventKind};
use headway_simulation::{Mode, STILL, Seat, Simulation, VehicleState, Watch};
use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use trigger::Trigger;

/// The time between the trajectory's rows, s.
const SAMPLE: f64 = 0.1;
/// A frame longer than this is slow, and timing is poor if more than this share are, or if any time
/// is lost.
pub const SLOW_FRAME: f64 = 0.05;
const MOST_SLOW_FRAMES: f64 = 0.01;
/// A trial that a crash ends goes on for this long, so that the driver sees what happened, s.
const AFTER_CRASH: f64 = 2.0;

/// Everything that a driver does in one tick.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Input {
    pub controls: Controls,
    /// The detection task's button.
    pub respond: bool,
    /// The left and the right button of each: of the console's task, for a look over the shoulder,
    /// and of the indicator.
    pub task: [bool; 2],
    pub look: [bool; 2],
    pub indicate: [bool; 2],
    /// For the rating: 1 or −1 while a key moves it, and the share of a slider's travel.
    pub rate: i8,
    pub slider: Option<f64>,
    /// A key that picks an option of a question over the road.
    pub digit: Option<u8>,
}

pub fn wall_clock() -> String {
    Utc::now().to_rfc3339_opts(SecondsFormat::Millis, true)
}

pub struct Trial {
    pub simulation: Simulation,
    /// The vehicles now, and a tick ago.
    pub cars: Vec<VehicleState>,
    pub cars_before: Vec<VehicleState>,
    pub record: TrialRecord,
    pub displays: Displays,
    detection: Option<Detection>,
    console: Console,
    hands: Hands,
    asker: Asker,
    /// Whether a question had the tasks' buttons in the last tick.
    is_answering: bool,
    /// The questions' events that no trigger has seen yet.
    unwatched: Vec<Entry>,
    /// Those of the record's `watched`.
    watches: Vec<Watch>,
    /// Each with what `ended_by` calls it.
    endings: Vec<(Trigger, String)>,
    /// Those that are still to come.
    brakings: VecDeque<Entry>,
    /// The stage that the request has reached.
    stage: Option<usize>,
    /// The tick at which an ending has it stop.
    ends_at: Option<u64>,
    inputs: Inputs,
    folder: PathBuf,
    run: RunFolder,
    input_log: Log,
    frame_log: Log,
}

impl Trial {
    /// `record` has what is known beforehand.
    pub fn begin(folder: &Path, scene: &Scene, record: TrialRecord) -> Result<Self> {
        let (scene, inputs) = scene.with_live_driver()?;
        let (mut run, simulation) =
            (RunFolder::create(folder, &scene, SAMPLE, false)?, Simulation::new(&scene));
        run.record(&simulation, &[])?;
        let (program, vehicle) = (env!("CARGO_PKG_VERSION").into(), scene.seat.unwrap_or(0));
        let record = TrialRecord { program, vehicle, started: wall_clock(), ..record };
        text::write(&folder.join(TRIAL_FILE), headway_output::json(&record)?)?;
        text::write(
            &folder.join("columns.json"),
            headway_output::json(&dictionary::of_a_trial())?,
        )?;
        let setup = &record.setup;
        let mut endings = Vec::new();
        for (index, end) in setup.ends.iter().enumerate() {
            let name = end.title(index);
            endings.push((Trigger::new(&scene, &end.on, end.delay, Some(1)), name));
        }
        if setup.crash == OnCrash::End {
            endings.push((Trigger::new(&scene, &Cue::Crash, AFTER_CRASH, Some(1)), "crash".into()));
        }
        let mut trial = Self {
            cars: simulation.vehicles(),
            cars_before: simulation.vehicles(),
            simulation,
            displays: record.displays(&scene),
            detection: record.detection_seed.map(|seed| Detection::new(seed, scene.duration)),
            console: Console::new(record.setup.task, record.task_seed),
            hands: Hands::new(setup.rating.as_ref()),
            asker: Asker::new(folder, &scene, &setup.questions)?,
            is_answering: false,
            unwatched: Vec::new(),
            watches: record.watched.iter().map(|own| Watch::new(&scene, &own.condition)).collect(),
            endings,
            brakings: hazards::drive_brakings(&scene).into(),
            stage: None,
            ends_at: None,
            record,
            inputs,
            folder: folder.into(),
            run,
            input_log: Log::create(folder.join(inputs::FILE_NAME), &dictionary::heading(&INPUTS))?,
            frame_log: Log::create(folder.join("frames.csv"), &dictionary::heading(&FRAMES))?,
        };
        trial.displays.note_posture(0.0, trial.hands.posture);
        trial.watch(&[])?;
        trial.flush()?;
        Ok(trial)
    }

    pub fn seat(&self) -> Seat {
        self.simulation.seat().expect("a trial's scene has a driver")
    }

    /// The driver's vehicle.
    pub fn own(&self) -> &VehicleState {
        let own = self.cars.iter().find(|car| car.number == self.record.vehicle);
        own.expect("no event takes a person off the road")
    }

    pub fn ahead_speed(&self) -> Option<f64> {
        self.cars.iter().find(|car| Some(car.number) == self.own().ahead).map(|car| car.speed)
    }

    /// The questionnaire that is being put.
    pub fn asking(&self) -> Option<&Asking> {
        self.asker.asking.as_ref()
    }

    /// Whether the drive stands still for that. It does not tick until [`Self::answer`] has had each
    /// item's answer.
    pub fn is_frozen(&self) -> bool {
        self.asking().is_some_and(|asking| asking.drive != Meanwhile::Running)
    }

    /// `answer` is empty for "no answer", and took so many `seconds`.
    pub fn answer(&mut self, answer: &str, seconds: f64) -> Result<()> {
        let time = rounded_time(self.simulation.time());
        self.asker.close_item(answer, Some(seconds), time, self.has_stopped())?;
        self.log_questions().and_then(|()| self.flush())
    }

    /// Goes back by one item, and returns the answer that it had.
    pub fn take_back(&mut self) -> Result<String> {
        self.asker.take_back()
    }

    pub fn is_over(&self) -> bool {
        self.has_stopped() && self.asking().is_none()
    }

    fn has_stopped(&self) -> bool {
        self.simulation.is_finished()
            || self.ends_at.is_some_and(|tick| self.simulation.ticks_done() >= tick)
    }

    /// Notes something that makes its data doubtful.
    pub fn flag(&mut self, flag: &str) {
        if !self.record.flags.iter().any(|known| known == flag) {
            self.record.flags.push(flag.into());
        }
    }

    /// The driver's distance from the middle of the nearest lane, towards the overtaking side.
    pub fn lane_offset(&self) -> f64 {
        let own = self.own();
        own.lateral
            - f64::from(self.simulation.scene().road.nearest_lane(own.position, own.lateral))
                * headway_road::LANE_WIDTH
    }

    /// The events of the tasks, of the request's stages and of the drives, at the start of a tick.
    fn prompts(&mut self, time: f64, input: &Input) -> Vec<Entry> {
        let now = self.displays.at(time);
        let input = if self.is_answering { &Input::default() } else { input };
        let detection =
            self.detection.as_mut().map(|detection| detection.tick(time, input.respond));
        let mut events: Vec<(EventKind, String)> =
            detection.into_iter().flatten().map(|event| (event, String::new())).collect();
        events.extend(self.console.tick(time, now.task_runs(), input.task));
        let stage = now.alert().filter(|_| !now.is_stopping()).map(|alert| alert.stage);
        if std::mem::replace(&mut self.stage, stage) != stage {
            events.extend(
                stage
                    .filter(|stage| *stage > 0)
                    .map(|stage| (EventKind::RequestStage, format!("stage {stage}"))),
            );
        }
        let mut entries: Vec<Entry> =
            events.into_iter().map(|(event, detail)| self.entry(event, &detail)).collect();
        while let Some(braking) = self.brakings.pop_front_if(|next| next.time <= time + INSTANT) {
            let leader = self.cars.iter().find(|car| car.id() == braking.vehicle as u64);
            entries.extend(
                leader.is_some_and(|car| car.speed > STILL).then_some(Entry { time, ..braking }),
            );
        }
        entries
    }

    /// Logs what has become of the questions.
    fn log_questions(&mut self) -> Result<()> {
        let unlogged = std::mem::take(&mut self.asker.unlogged);
        let entries: Vec<Entry> =
            unlogged.iter().map(|(event, detail)| self.entry(*event, detail)).collect();
        self.run.log_events(&entries)?;
        self.displays.events.extend(entries.iter().cloned());
        self.unwatched.extend(entries);
        Ok(())
    }

    /// Has the windows, the endings and the questions look at the tick that had these `events`.
    fn watch(&mut self, events: &[Entry]) -> Result<()> {
        let simulation = &self.simulation;
        for (watch, watched) in self.watches.iter_mut().zip(&mut self.record.watched) {
            watched.note(rounded_time(simulation.time()), watch.holds(simulation));
        }
        for (trigger, name) in &mut self.endings {
            if trigger.tick(simulation, events).is_some() && self.ends_at.is_none() {
                // It ends on a row of the trajectory.
                let row = ticks_per_sample(simulation.scene(), SAMPLE);
                self.ends_at = Some(simulation.ticks_done().max(1).next_multiple_of(row));
                self.record.ended_by.clone_from(name);
            }
        }
        let has_stopped = self.has_stopped();
        self.asker.watch(simulation, events, has_stopped);
        self.log_questions()
    }

    fn entry(&self, event: EventKind, detail: &str) -> Entry {
        Entry {
            time: rounded_time(self.simulation.time()),
            vehicle: self.record.vehicle,
            event,
            detail: detail.into(),
        }
    }

    /// Of `inputs.csv`, for the tick that has just been simulated, with the motion at its start.
    fn row(&self, time: f64, input: &Input) -> String {
        let posture = self.hands.posture;
        let (own, controls, seat) = (self.own(), input.controls, self.seat());
        let set =
            self.simulation.vehicle(seat.vehicle).and_then(|car| car.seat).unwrap_or_default();
        let rolling = own.rolling();
        let cells: [Option<f64>; INPUTS.len()] = [
            Some(time),
            Some(controls.throttle),
            Some(controls.brake),
            Some(controls.steering),
            Some(controls.engage.into()),
            Some(input.respond.into()),
            Some((seat.mode == Mode::Manual).into()),
            Some(own.speed),
            Some(own.accel),
            Some(self.lane_offset()),
            own.gap,
            self.ahead_speed(),
            Some(posture.head),
            Some(posture.indicator.into()),
            Some(input.task[0].into()),
            Some(input.task[1].into()),
            Some(controls.cancel.into()),
            Some(controls.speed_button.into()),
            Some(controls.gap_button.into()),
            Some((seat.level as u8).into()),
            set.set_speed,
            set.time_gap,
            rolling.map(|rolling| rolling.steering_torque),
            rolling.map(|rolling| rolling.lateral_accel),
            rolling.map(|rolling| rolling.yaw_rate),
            posture.rating,
            posture.choice.map(|choice| choice as f64),
        ];
        cells.map(number).join(",") + "\n"
    }

    /// Advances one tick under `input`, and returns what happened in it.
    pub fn tick(&mut self, input: Input) -> Result<Vec<Entry>> {
        let time = rounded_time(self.simulation.time());
        self.is_answering = self.asker.heed(time, &input, self.is_answering)?;
        self.log_questions()?;
        let mut events = self.prompts(time, &input);
        let (place, dt) = ((self.own().lane, self.lane_offset()), self.simulation.scene().file.dt);
        self.hands.heed(&input, place, self.record.setup.rating.as_ref(), dt);
        self.hands.posture.choice = self.asking().and_then(|asking| asking.choice);
        self.displays.note_posture(time, self.hands.posture);
        let controls = Controls { indicator: self.hands.posture.indicator, ..input.controls };
        self.inputs.push(self.simulation.ticks_done(), controls);
        self.simulation.tick()?;
        self.input_log.write(&self.row(time, &input))?;
        events.extend(self.simulation.take_events());
        self.run.record(&self.simulation, &events)?;
        events.retain(|entry| !entry.is_of_another_driver(self.record.vehicle));
        self.cars_before = std::mem::replace(&mut self.cars, self.simulation.vehicles());
        self.displays.events.extend(events.iter().cloned());
        events.splice(0..0, std::mem::take(&mut self.unwatched));
        self.watch(&events).map(|()| events)
    }

    /// Logs something that happened around the simulation, such as a pause.
    pub fn note(&mut self, event: EventKind, detail: &str) -> Result<Entry> {
        self.record.pauses += u32::from(event == EventKind::Pause);
        let entry = self.entry(event, detail);
        self.run.log_events(std::slice::from_ref(&entry))?;
        self.flush().map(|()| entry)
    }

    /// Logs that the first frame with a `stimulus` went to the screen at `time`.
    pub fn shown(&mut self, stimulus: EventKind, time: f64) -> Result<()> {
        let entry = Entry {
            time: (time * 1e4).round() / 1e4,
            ..self.entry(EventKind::Shown, &stimulus.to_string())
        };
        self.run.log_events(std::slice::from_ref(&entry))?;
        self.displays.events.push(entry);
        Ok(())
    }

    /// Logs a drawn frame that took `length` seconds, of which the simulation did not follow
    /// `lost`.
    pub fn frame(&mut self, length: f64, lost: f64) -> Result<()> {
        let record = &mut self.record;
        (record.frames, record.slow_frames) =
            (record.frames + 1, record.slow_frames + u64::from(length > SLOW_FRAME));
        (record.longest_frame, record.lost_time) =
            (record.longest_frame.max(length), record.lost_time + lost);
        self.frame_log.write(&format!(
            "{},{},{length:.5},{lost:.5}\n",
            number(rounded_time(self.simulation.time())),
            wall_clock()
        ))?;
        self.flush()
    }

    /// Hands everything to the operating system, which keeps it even if this program is killed.
    pub fn flush(&mut self) -> Result<()> {
        self.input_log.flush().and(self.frame_log.flush()).and(self.run.flush())
    }

    /// Notes how it has ended, and what has not come.
    fn conclude(&mut self) {
        let simulation = &self.simulation;
        let record = &mut self.record;
        if record.ended_by.is_empty() {
            let is_whole = simulation.ticks_done() >= simulation.scene().ticks();
            record.ended_by = match simulation.is_finished() {
                true if is_whole => "time",
                true => "scene",
                false => "closed",
            }
            .into();
        }
        record.never_due = hazards::never_due(simulation);
        record.never_asked = self.asker.never_cued().map(String::from).collect();
        let flags = [
            ("ended_by_crash", record.ended_by == "crash"),
            ("event_never_due", !record.never_due.is_empty()),
            ("question_never_due", !record.never_asked.is_empty()),
        ];
        for (flag, _) in flags.into_iter().filter(|flag| flag.1) {
            self.flag(flag);
        }
    }

    /// Closes the trial where it stands, and returns what it has stored of itself.
    pub fn finish(mut self) -> Result<TrialRecord> {
        self.conclude();
        self.asker.sync()?;
        if !self.simulation.is_finished() {
            let (scene, time) =
                (self.simulation.scene(), rounded_time(self.simulation.time()).max(0.001));
            let (mut file, _) = scene.packed()?;
            (file.duration, file.storyboard) = (Some(time), Vec::new());
            text::write(&self.folder.join("scene.ron"), headway_scene::syntax::to_text(&file)?)?;
        }
        self.input_log.sync().and(self.frame_log.sync()).and(self.run.sync())?;
        self.run.finish(&self.simulation, &Report::of(&self.simulation))?;
        // The files that were written whole have not been put on the disk yet, and nor has the
        // folder's own name.
        for name in ["scene.ron", "summary.json", "columns.json"] {
            let path = self.folder.join(name);
            std::fs::OpenOptions::new()
                .write(true)
                .open(&path)
                .and_then(|file| file.sync_all())
                .writing(&path)?;
        }
        text::sync_folder(headway_files::disk::folder_of(&self.folder));
        let mut record = self.record;
        record.logged = record::count_rows(&self.folder).ok();
        let poor = record.lost_time > 0.0
            || record.slow_frames as f64 > MOST_SLOW_FRAMES * record.frames as f64;
        let (slow, frames, lost) = (record.slow_frames, record.frames, record.lost_time);
        record.timing_warning = poor.then(|| {
            format!("{slow} of {frames} frames took over 50 ms, and {lost:.2} s were lost")
        });
        record.finished = Some(wall_clock());
        text::write_durably(&self.folder.join(TRIAL_FILE), headway_output::json(&record)?)?;
        Ok(record)
    }
}
