//! Chooses the tables that make one recording: those of some files, or some of a workbook's sheets.

use super::dial::Calendar;
use super::headings::Heading;
use super::layout::Layout;
use super::limits::{MAX_MEGABYTES, MOST_VEHICLES, at_most};
use super::logged::{Ground, Labels, Logged, Point};
use super::recording::{ColumnUse, Remarks, rank};
use super::source::{self, Sheet};
use super::table::Table;
use super::{Hints, assemble, faults, places, radar, recognise};
use headway_base::error::{Error, Result, suggest};
use headway_files::text;
use std::path::{Path, PathBuf};

/// The endings of the files that are taken from a folder.
const ENDINGS: [&str; 12] =
    ["csv", "tsv", "txt", "dat", "xlsx", "xls", "ods", "gz", "parquet", "gpx", "xml", "nmea"];
const MOST_FILES: usize = 1000;

/// What one table holds.
pub struct Part {
    /// Its sheet's or its file's name.
    pub name: String,
    pub layout: Layout,
    pub vehicles: Vec<Logged>,
    pub ground: Option<Ground>,
    pub remarks: Remarks,
}

#[derive(Default)]
pub struct Parts {
    pub parts: Vec<Part>,
    pub labels: Labels,
    /// The longitude and latitude, in radians, around which the globe is flattened.
    origin: Option<Point>,
    calendar: Calendar,
    /// How many the tables have had so far.
    samples: usize,
    vehicles: usize,
    /// About the sheets and files that were passed over or joined.
    pub remarks: Remarks,
}

/// Whether it holds a file for each vehicle, and is no run's, trial's or study's folder.
pub fn is_folder_of_recordings(path: &Path) -> bool {
    let is_headways =
        |entry: std::fs::DirEntry| entry.path().extension().is_some_and(|ending| ending == "ron");
    let is_plain = std::fs::read_dir(path).is_ok_and(|entries| !entries.flatten().any(is_headways));
    is_plain && !crate::on_disk::is_sweep(path) && files_in(path).is_ok_and(|files| files.len() > 1)
}

fn files_in(folder: &Path) -> Result<Vec<PathBuf>> {
    if folder.join("trajectory.csv").exists() || folder.join("scene.ron").exists() {
        return Ok(vec![folder.join("trajectory.csv")]);
    }
    let entries = std::fs::read_dir(folder)
        .map_err(|cause| Error::input(format!("cannot read: {cause}")).in_file(folder))?;
    let is_data = |path: &PathBuf| {
        let ending = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        ENDINGS.contains(&&*ending)
            && !stem(path).starts_with(['.', '~'])
            && !stem(path).eq_ignore_ascii_case("readme")
    };
    let mut files: Vec<PathBuf> =
        entries.flatten().map(|entry| entry.path()).filter(is_data).collect();
    files.sort_by_cached_key(|path| (rank(&stem(path)), path.clone()));
    if files.is_empty() || files.len() > MOST_FILES {
        let message = format!(
            "a folder must be a run's, with its trajectory.csv, or hold 1 to {MOST_FILES} data \
             files, one for each vehicle, whose names end in .{}; name any others one by one",
            ENDINGS.join(", .")
        );
        return Err(Error::input(message).in_file(folder));
    }
    Ok(files)
}

/// The files that are read for these files and folders.
pub fn files_of(paths: &[PathBuf]) -> Vec<PathBuf> {
    let files = |path: &PathBuf| {
        if path.is_dir() { files_in(path).unwrap_or_default() } else { vec![path.clone()] }
    };
    paths.iter().flat_map(files).collect()
}

/// A file's name without its ending, or its two if it is packed.
pub fn stem(path: &Path) -> String {
    let plain = if path.extension().is_some_and(|ending| ending == "gz") {
        path.with_extension("")
    } else {
        path.into()
    };
    plain.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

pub fn of_files(paths: &[PathBuf], hints: &Hints) -> Result<Parts> {
    let mut parts = Parts::default();
    for path in paths {
        for file in if path.is_dir() { files_in(path)? } else { vec![path.clone()] } {
            if file.ends_with("trajectory.csv")
                && path.is_dir()
                && path.join("traffic.csv").is_file()
            {
                let traffic = path.join("traffic.csv");
                parts.remarks.warnings.push(format!(
                    "the run's background traffic is left out; name {} to read that",
                    traffic.display()
                ));
            }
            let name = stem(if file.ends_with("trajectory.csv") { path } else { &file });
            let earlier = parts.parts.len();
            parts
                .add(text::read_bytes(&file, MAX_MEGABYTES)?, &name, hints)
                .map_err(|error| error.in_file(&file))?;
            for vehicle in parts.parts[earlier..].iter_mut().flat_map(|part| &mut part.vehicles) {
                vehicle.fault = vehicle.fault.take().map(|fault| fault.in_file(&file));
            }
        }
    }
    Ok(parts)
}

pub fn of_table(table: &Table, name: &str, hints: &Hints) -> Result<Parts> {
    let mut parts = Parts::default();
    let part = parts.part(table, None, name, hints)?;
    Ok(Parts { parts: vec![part], ..parts })
}

/// The columns that a question about a file can offer.
pub fn headings_of(path: &Path, hints: &Hints) -> Vec<String> {
    let read = || {
        let sheets =
            source::sheets(text::read_bytes(path, MAX_MEGABYTES).ok()?, hints.separator().ok()?)
                .ok()?;
        let first = hints
            .sheet
            .as_ref()
            .and_then(|names| named(&sheets, names).ok())
            .map_or(0, |named| named[0]);
        let table = sheets.into_iter().skip(first).find_map(|sheet| sheet.table.ok())?;
        Some((0..table.headings.len()).map(|column| table.name(column)).collect())
    };
    headway_files::threads::in_parallel(|| Ok(read())).ok().flatten().unwrap_or_default()
}

/// The sheets that `--sheet` names.
fn named(sheets: &[Sheet], names: &str) -> Result<Vec<usize>> {
    if sheets.iter().all(|sheet| sheet.name.is_empty()) {
        return Err(Error::field("--sheet", "this file is not a workbook, and has no sheets"));
    }
    let find = |name: &str| {
        let by_name = sheets
            .iter()
            .position(|sheet| sheet.name.trim().to_lowercase() == name.trim().to_lowercase());
        let by_number = name.trim().parse::<usize>().ok().and_then(|number| number.checked_sub(1));
        by_name.or(by_number.filter(|place| *place < sheets.len())).ok_or_else(|| {
            let hint = suggest(name, sheets.iter().map(|sheet| &*sheet.name));
            Error::field("--sheet", format!("there is no sheet `{name}`; {hint}"))
        })
    };
    let places = find(names)
        .map(|place| vec![place])
        .or_else(|_| names.split(',').map(find).collect::<Result<Vec<usize>>>())?;
    match (1..places.len()).find(|at| places[..*at].contains(&places[*at])) {
        Some(at) => {
            Err(Error::field("--sheet", format!("`{}` is named twice", sheets[places[at]].name)))
        }
        None => Ok(places),
    }
}

impl Part {
    /// Whether it looks like one vehicle of several.
    fn is_one_of_a_platoon(&self) -> bool {
        let name = Heading::new(&self.name);
        let is_named =
            name.role().is_some() || name.has(&["car", "veh", "vehicle", "truck", "bus", "v"]);
        let has_gaps = self.vehicles[0].gaps.iter().any(|gap| gap.is_finite());
        self.vehicles.len() == 1 && (is_named || has_gaps || self.ground.is_some())
    }

    /// Whether the two are on the road together, and not in one place.
    fn drives_with(&self, other: &Self) -> bool {
        let (own, other) = (&self.vehicles[0], &other.vehicles[0]);
        let meet = own.times[0] < other.times[other.times.len() - 1]
            && other.times[0] < own.times[own.times.len() - 1];
        let is_rerun = own.times[0] == other.times[0]
            && own.places.first().is_some_and(|place| other.places.first() == Some(place));
        meet && !is_rerun
    }
}

impl Parts {
    fn part(
        &mut self,
        table: &Table,
        format: Option<&'static str>,
        name: &str,
        hints: &Hints,
    ) -> Result<Part> {
        let mut calendar = self.calendar;
        let mut layout = recognise::layout(table, hints, &mut calendar)?;
        self.samples += table.len() * layout.members.len();
        at_most(self.samples, table.most_rows(), "samples, each of one vehicle at one time")?;
        layout.format = format.unwrap_or(layout.format);
        let (notes, warnings) =
            (std::mem::take(&mut layout.notes), std::mem::take(&mut layout.warnings));
        let mut remarks = Remarks { notes, warnings, ..Remarks::default() };
        let mut vehicles = assemble::vehicles(table, &layout, &mut self.labels, &mut remarks)?;
        for vehicle in &mut vehicles {
            vehicle.length = hints.length.or(vehicle.length);
        }
        self.vehicles += vehicles.len();
        at_most(self.vehicles, MOST_VEHICLES, "vehicles")?;
        let ground = places::settle(
            table,
            &mut layout,
            &mut vehicles,
            hints,
            &mut self.origin,
            &mut remarks,
        );
        // What most vehicles have wrong is the likelier cause of a failure there.
        let ground = ground.or_else(|error| faults::refuse_if_most(&vehicles).and(Err(error)))?;
        self.calendar = calendar;
        if !layout.is_own {
            radar::clear_no_target(&mut vehicles, &mut remarks);
        }
        let is_own_making =
            format.is_some() || (layout.is_sumo() && table.heading_line() == table.line(0));
        let meaning = |(column, holds)| ColumnUse { column: table.name(column), holds };
        remarks.columns = layout.meanings().into_iter().map(meaning).collect();
        remarks.separator = table.separator.map(char::from);
        let used = layout.used();
        let unused =
            (0..table.headings.len()).filter(|column| !is_own_making && !used.contains(column));
        remarks.unused_columns = unused
            .filter(|column| !table.headings[*column].is_empty() || !table.is_blank(*column))
            .map(|column| table.name(column))
            .collect();
        layout.times = Vec::new();
        Ok(Part { name: name.into(), layout, vehicles, ground, remarks })
    }

    fn of_sheet(&mut self, sheet: &Sheet, name: &str, hints: &Hints) -> Result<Part> {
        let table = sheet.table.as_ref().map_err(Error::clone);
        table.and_then(|table| self.part(table, sheet.format, name, hints)).map_err(|error| {
            match &*sheet.name {
                "" => error,
                name => {
                    Error { message: format!("{} (on the sheet `{name}`)", error.message), ..error }
                }
            }
        })
    }

    /// Adds the tables of a file called `name`.
    pub fn add(&mut self, bytes: Vec<u8>, name: &str, hints: &Hints) -> Result<()> {
        let sheets = source::sheets(bytes, hints.separator()?)?;
        let chosen = match &hints.sheet {
            Some(names) => {
                let places = named(&sheets, names)?;
                let part = |place: &usize| {
                    let name = if places.len() > 1 { &sheets[*place].name } else { name };
                    Ok((*place, self.of_sheet(&sheets[*place], name, hints)?))
                };
                places.iter().map(part).collect::<Result<Vec<(usize, Part)>>>()?
            }
            None => self.choose(&sheets, name, hints)?,
        };
        let unused = sheets
            .iter()
            .enumerate()
            .filter(|(place, _)| chosen.iter().all(|chosen| chosen.0 != *place));
        for (_, sheet) in unused {
            self.remarks.unused_sheets.push(sheet.name.clone());
            if sheet.table.is_ok() && hints.sheet.is_none() {
                let advice = "--sheet reads it, or joins several into one platoon";
                self.remarks.warnings.push(format!(
                    "the sheet `{}` has a table that is not used; {advice}",
                    sheet.name
                ));
            }
        }
        self.parts.extend(chosen.into_iter().map(|chosen| chosen.1));
        Ok(())
    }

    /// The first sheet that can be read, and those like it if there is one for each vehicle.
    fn choose(
        &mut self,
        sheets: &[Sheet],
        file: &str,
        hints: &Hints,
    ) -> Result<Vec<(usize, Part)>> {
        let (mut chosen, mut failure) = (Vec::<(usize, Part)>::new(), None::<Error>);
        for (place, sheet) in sheets.iter().enumerate() {
            if chosen.first().is_some_and(|first| !first.1.is_one_of_a_platoon()) {
                break;
            }
            match self.of_sheet(sheet, &sheet.name, hints) {
                Ok(part) if chosen.is_empty() => chosen.push((place, part)),
                Ok(part) if part.is_one_of_a_platoon() && part.drives_with(&chosen[0].1) => {
                    chosen.push((place, part))
                }
                Ok(_) => {}
                // That sheet is the data, and lacks only a unit.
                Err(error)
                    if chosen.is_empty()
                        && error
                            .field
                            .as_deref()
                            .is_some_and(|flag| flag.ends_with("-unit") || flag == "--rate") =>
                {
                    return Err(error);
                }
                Err(error) => {
                    failure = failure.filter(|earlier| earlier.field.is_some()).or(Some(error))
                }
            }
        }
        match &mut chosen[..] {
            [] => return Err(failure.unwrap_or(Error::input("the workbook has no sheet of cells"))),
            [only] => only.1.name = file.into(),
            many => {
                many.sort_by_cached_key(|chosen| rank(&chosen.1.name));
                self.remarks.notes.push(format!(
                    "{} sheets are joined as one vehicle each; --sheet picks among them",
                    many.len()
                ));
            }
        }
        Ok(chosen)
    }
}
