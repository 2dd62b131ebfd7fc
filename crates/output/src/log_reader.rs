//! Reads `trajectory.csv` or `traffic.csv` back, a row or a moment at a time, in constant memory.

use super::rows::Column;
use headway_base::error::{Error, Result};
use headway_files::store::{self, Source};
use headway_simulation::VehicleState;
use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

/// The columns without which a vehicle cannot be put on the road.
pub const MOTION: [&str; 2] = ["position", "speed"];

/// Every row of one moment.
#[derive(Clone, Default)]
pub struct Frame {
    pub time: f64,
    pub cars: Vec<VehicleState>,
}

pub struct LogReader {
    path: PathBuf,
    reader: csv::Reader<Box<dyn Source>>,
    record: csv::StringRecord,
    time_cell: usize,
    /// The known columns that the file has, each with its place in a row.
    columns: Vec<(&'static Column, usize)>,
    width: usize,
    duration: f64,
    /// The length of a file whose last line has no end, as when its writer was killed.
    cut_at: Option<u64>,
    /// Whether the run has no summary, or the file's last row has turned out to be partial.
    cut_short: bool,
    /// A row that has been read and not yet handed out, and where it starts.
    waiting: Option<(csv::Position, f64, VehicleState)>,
}

fn unended_length(path: &Path) -> Option<u64> {
    let mut file = store::open(path).ok()?;
    let mut last = [0];
    let length = file.seek(SeekFrom::End(-1)).ok()? + 1;
    file.read_exact(&mut last).ok()?;
    (last != *b"\n").then_some(length)
}

impl LogReader {
    /// `duration` is the scene's, which no row can be after.
    pub fn open(path: &Path, known: &'static [Column], duration: f64) -> Result<Self> {
        let unreadable = |cause: csv::Error| Error::in_table(cause).in_file(path);
        let file = store::open(path).map_err(|cause| unreadable(cause.into()))?;
        let mut reader =
            csv::ReaderBuilder::new().trim(csv::Trim::All).flexible(true).from_reader(file);
        let headings = reader.headers().map_err(unreadable)?.clone();
        let find =
            |name: &str| headings.iter().position(|heading| heading.eq_ignore_ascii_case(name));
        let Some(time_cell) = find("time").filter(|_| find("vehicle").is_some()) else {
            let advice = "expected the comma-separated headings that `headway run` writes";
            return Err(Error::input(advice).on_line(1).in_file(path));
        };
        let unfinished = !store::is_file(&path.with_file_name("summary.json"));
        Ok(Self {
            path: path.into(),
            reader,
            record: csv::StringRecord::new(),
            time_cell,
            columns: known.iter().filter_map(|column| Some((column, find(column.name)?))).collect(),
            width: headings.len(),
            duration,
            cut_at: unended_length(path),
            cut_short: unfinished,
            waiting: None,
        })
    }

    /// The known columns that the file has.
    pub fn columns(&self) -> impl Iterator<Item = &'static Column> {
        self.columns.iter().map(|(column, _)| *column)
    }

    pub fn is_cut_short(&self) -> bool {
        self.cut_short
    }

    /// Refuses a log that lacks one of these columns.
    pub fn requiring(self, names: &[&str]) -> Result<Self> {
        match names.iter().find(|name| self.columns().all(|column| column.name != **name)) {
            Some(name) => {
                Err(Error::field(name, "this column is missing").on_line(1).in_file(&self.path))
            }
            None => Ok(self),
        }
    }

    fn blame(&self, error: Error) -> Error {
        error.on_line(self.record.position().map_or(0, |at| at.line() as usize)).in_file(&self.path)
    }

    /// The cell's number, or `None` if it is empty and may be.
    fn number(&self, name: &str, cell: usize) -> Result<Option<f64>> {
        let text = &self.record[cell];
        if text.is_empty() && !["time", "vehicle"].contains(&name) && !MOTION.contains(&name) {
            return Ok(None);
        }
        let possible = |value: &f64| match name {
            "time" => (0.0..=self.duration + 1e-6).contains(value),
            "lane" => value.fract() == 0.0 && value.abs() < 1e9,
            "vehicle" | "ahead" | "trip" => value.fract() == 0.0 && (0.0..1e9).contains(value),
            "id" => value.fract() == 0.0 && (0.0..1e15).contains(value),
            _ => value.abs() < 1e30,
        };
        let wrong = || {
            self.blame(Error::field(
                name,
                format!("`{text}` is not a value that this run can have"),
            ))
        };
        text.parse().ok().filter(possible).map(Some).ok_or_else(wrong)
    }

    /// The next row and its time, in whatever order the file has them.
    pub fn next_row(&mut self) -> Result<Option<(f64, VehicleState)>> {
        let more = self.reader.read_record(&mut self.record);
        let more = more.map_err(|cause| Error::in_table(cause).in_file(&self.path))?;
        let unended = self.cut_at == Some(self.reader.position().byte());
        self.cut_short |= more && unended && self.record.len() < self.width;
        if !more || (unended && self.cut_short) {
            return Ok(None);
        }
        if self.record.len() != self.width {
            let counts = format!(
                "this row has {} cells, and the headings {}",
                self.record.len(),
                self.width
            );
            return Err(self.blame(Error::input(counts)));
        }
        let time = self.number("time", self.time_cell)?.unwrap_or_default();
        let mut car = VehicleState::blank();
        for (column, cell) in &self.columns {
            if let Some(value) = self.number(column.name, *cell)? {
                (column.restore)(&mut car, value);
            }
        }
        Ok(Some((time, car)))
    }

    /// Where the next moment starts, and its time.
    pub fn peek(&mut self) -> Result<Option<(csv::Position, f64)>> {
        if self.waiting.is_none() {
            let start = self.reader.position().clone();
            self.waiting = self.next_row()?.map(|(time, car)| (start, time, car));
        }
        Ok(self.waiting.as_ref().map(|(start, time, _)| (start.clone(), *time)))
    }

    /// The next moment, with its vehicles in the order of their numbers.
    pub fn next_frame(&mut self) -> Result<Option<Frame>> {
        let Some((_, time)) = self.peek()? else { return Ok(None) };
        let mut cars = Vec::<VehicleState>::new();
        while let Some((_, next)) = self.peek()?.filter(|(_, next)| *next <= time) {
            let Some((_, _, car)) = self.waiting.take() else { break };
            if next < time || cars.last().is_some_and(|last| last.number >= car.number) {
                let advice =
                    "this row is out of order; the rows must be sorted by time and then by vehicle";
                return Err(self.blame(Error::input(advice)));
            }
            cars.push(car);
        }
        Ok(Some(Frame { time, cars }))
    }

    /// The moment that starts at a place which [`Self::peek`] has given.
    pub fn frame_at(&mut self, start: &csv::Position) -> Result<Frame> {
        self.waiting = None;
        self.reader
            .seek(start.clone())
            .map_err(|cause| Error::in_table(cause).in_file(&self.path))?;
        self.next_frame()?
            .ok_or_else(|| Error::input("this has changed since it was opened").in_file(&self.path))
    }
}
