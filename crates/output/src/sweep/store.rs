//! A sweep's folder. Rows are appended in order of run as they are made, so an interrupted sweep
//! has lost nothing but its last few, and `results.csv` appears only when it is whole.

use super::manifest::{FILES, MANIFEST, Manifest, RESULTS, UNFINISHED};
use super::report::Report;
use headway_base::error::{Result, Writing};
use headway_files::claim::{Permit, ResultFolder};
use headway_files::{disk, text};
use std::fs::File;
use std::io::{BufRead, BufReader, Seek, SeekFrom, Write};
use std::path::Path;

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
