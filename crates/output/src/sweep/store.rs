//! A sweep's folder. Rows are appended in order of run as they are made, so an interrupted sweep
//! has lost nothing but its last few, and `results.csv` appears only when it is whole.

use super::outcome::{COLUMNS, FIRST_COLUMNS};
use super::report::Report;
use super::spec::{FORMAT_VERSION, Sweep};
use headway_base::error::{Error, Result, Writing};
use headway_files::claim::{Permit, ResultFolder};
use headway_files::disk;
use headway_files::text;
use serde::{Deserialize, Serialize};
use std::fs::File;
use std::io::{BufRead, BufReader, Seek, SeekFrom, Write};
use std::path::Path;

pub const RESULTS: &str = "results.csv";
const UNFINISHED: &str = "unfinished.csv";
const MANIFEST: &str = "sweep.json";
pub const REPORTS: [&str; 3] = ["summary.json", "summary.csv", "heat_map.svg"];
const FILES: [&str; 6] = [MANIFEST, RESULTS, UNFINISHED, REPORTS[0], REPORTS[1], REPORTS[2]];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    pub index: u64,
    pub count: u64,
}

impl Shard {
    pub const WHOLE: Self = Self { index: 0, count: 1 };

    /// Its runs: every `count`-th, so that each shard has its share of every point of the grid.
    pub fn runs(self, total: u64) -> impl Iterator<Item = u64> + Clone {
        (self.index..total).step_by(self.count as usize)
    }

    pub fn size(self, total: u64) -> u64 {
        total.saturating_sub(self.index).div_ceil(self.count)
    }
}

/// `sweep.json`: which sweep a folder's rows belong to, and enough to report on them.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Manifest {
    pub version: u32,
    pub shard: Shard,
    pub runs: u64,
    /// Runs at each point of the grid.
    pub draws: u64,
    /// Each varied path, with the values along its axis of the grid, or none if it is drawn.
    pub varied: Vec<(String, Vec<String>)>,
    pub identity: String,
    /// How many of the [`COLUMNS`] its rows have.
    #[serde(default = "first_columns")]
    pub columns: usize,
}

fn first_columns() -> usize {
    FIRST_COLUMNS
}

impl Manifest {
    pub fn of(sweep: &Sweep, shard: Shard) -> Self {
        let varied =
            sweep.varied.iter().map(|varied| (varied.path.clone(), varied.axis.clone())).collect();
        Self {
            version: FORMAT_VERSION,
            shard,
            runs: sweep.runs,
            draws: sweep.draws,
            varied,
            identity: sweep.identity.clone(),
            columns: COLUMNS.len(),
        }
    }

    pub fn read(folder: &Path) -> Result<Self> {
        let path = folder.join(MANIFEST);
        let manifest: Self = text::read_json(&path)?;
        let points = manifest
            .varied
            .iter()
            .fold(manifest.draws, |runs, varied| runs.saturating_mul(varied.1.len().max(1) as u64));
        let sound = manifest.version <= FORMAT_VERSION
            && manifest.shard.index < manifest.shard.count
            && points == manifest.runs
            && (FIRST_COLUMNS..=COLUMNS.len()).contains(&manifest.columns)
            && points > 0;
        if sound {
            Ok(manifest)
        } else {
            Err(Error::input("this is damaged, or from a newer Headway").in_file(path))
        }
    }

    fn heading(&self) -> Result<Vec<u8>> {
        // A varied seed has a column already.
        let name = |path: &String| {
            if COLUMNS.contains(&path.as_str()) { format!("varied_{path}") } else { path.clone() }
        };
        let names = ["run".into()]
            .into_iter()
            .chain(self.varied.iter().map(|varied| name(&varied.0)))
            .chain(COLUMNS[..self.columns].iter().map(|name| name.to_string()));
        line(&names.collect::<Vec<String>>())
    }
}

pub fn line(cells: &[String]) -> Result<Vec<u8>> {
    let mut row = csv::Writer::from_writer(Vec::new());
    row.write_record(cells).map_err(Error::failure)?;
    row.into_inner().map_err(Error::failure)
}

/// The whole lines of a results file after its heading, each checked to be the run that is due.
pub struct Rows<I> {
    reader: BufReader<File>,
    due: I,
    /// The bytes read and found good.
    length: u64,
}

impl<I: Iterator<Item = u64>> Iterator for Rows<I> {
    type Item = Vec<u8>;

    fn next(&mut self) -> Option<Vec<u8>> {
        let (mut line, start) = (Vec::new(), format!("{},", self.due.next()?));
        self.reader.read_until(b'\n', &mut line).ok()?;
        (line.ends_with(b"\n") && line.starts_with(start.as_bytes()) && !line.contains(&0)).then(
            || {
                self.length += line.len() as u64;
                line
            },
        )
    }
}

fn rows(file: File, manifest: &Manifest) -> Option<Rows<impl Iterator<Item = u64> + use<>>> {
    let (mut reader, mut heading) = (BufReader::new(file), Vec::new());
    let length = reader.read_until(b'\n', &mut heading).ok()? as u64;
    (heading == manifest.heading().ok()?).then(|| Rows {
        reader,
        due: manifest.shard.runs(manifest.runs),
        length,
    })
}

/// The rows of a finished sweep or shard.
pub fn finished_rows(
    folder: &Path,
    manifest: &Manifest,
) -> Option<impl Iterator<Item = Vec<u8>> + use<>> {
    rows(File::open(folder.join(RESULTS)).ok()?, manifest)
}

pub struct Store {
    /// Open until the sweep is whole.
    file: Option<File>,
    folder: ResultFolder,
    manifest: Manifest,
    /// How many rows it has.
    pub done: u64,
}

impl Store {
    /// Starts a folder or, unless the permit is to replace it, takes up the same sweep where it
    /// stopped.
    pub fn open(path: &Path, manifest: Manifest, permit: Permit) -> Result<Self> {
        let may_resume = !permit.is_forced();
        let mut folder = ResultFolder::lock(path, permit)?;
        folder.keep_unfinished();
        let is_same = |place: &Path| {
            may_resume && Manifest::read(place).is_ok_and(|earlier| earlier == manifest)
        };
        if !folder.resume(&FILES, is_same)? {
            return Self::begin(folder, manifest);
        }
        if folder.draft().join(RESULTS).exists() {
            return Ok(Self {
                file: None,
                folder,
                done: manifest.shard.size(manifest.runs),
                manifest,
            });
        }
        Self::after_whole_rows(folder, manifest)
    }

    /// Starts a folder, for a sweep that is never resumed.
    pub fn afresh(path: &Path, manifest: Manifest, permit: Permit) -> Result<Self> {
        Self::begin(ResultFolder::lock(path, permit)?, manifest)
    }

    fn begin(mut folder: ResultFolder, manifest: Manifest) -> Result<Self> {
        folder.begin(&FILES)?;
        text::write(&folder.draft().join(MANIFEST), crate::json(&manifest)?)?;
        Self::after_whole_rows(folder, manifest)
    }

    /// Opens the unfinished table, and cuts off what follows its last sound row.
    fn after_whole_rows(folder: ResultFolder, manifest: Manifest) -> Result<Self> {
        let path = folder.draft().join(UNFINISHED);
        let mut file = File::options()
            .read(true)
            .write(true)
            .create(true)
            .truncate(false)
            .open(&path)
            .writing(&path)?;
        let (done, length) = rows(file.try_clone().writing(&path)?, &manifest)
            .map_or((0, 0), |mut rows| (rows.by_ref().count() as u64, rows.length));
        file.set_len(length).and_then(|()| file.seek(SeekFrom::Start(length))).writing(&path)?;
        if length == 0 {
            file.write_all(&manifest.heading()?).writing(&path)?;
        }
        Ok(Self { file: Some(file), folder, manifest, done })
    }

    pub fn append(&mut self, line: &[u8]) -> Result<()> {
        self.done += 1;
        self.file.as_mut().map_or(Ok(()), |file| file.write_all(line)).writing(self.folder.path())
    }

    /// Completes the folder, with its summaries.
    pub fn finish(self) -> Result<Report> {
        let draft = self.folder.draft();
        if let Some(file) = self.file {
            file.sync_all().writing(draft)?;
            drop(file);
            disk::rename(&draft.join(UNFINISHED), &draft.join(RESULTS))?;
        }
        let report = Report::write(draft, &self.manifest)?;
        self.folder.commit()?;
        Ok(report)
    }
}
