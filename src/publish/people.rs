//! Keeps a study's participants out of what is published.

use headway_base::error::{Error, Result};
use headway_data::disk_files::Disk;
use headway_files::claim::forms::TRIAL_FILE;
use headway_files::disk;
use headway_scene::files::Files;
use headway_scene::inputs::COLUMNS;
use headway_study::trial::TrialRecord;
use headway_study::visit::VISIT_FILE;
use std::path::Path;

/// Whether a file or a folder lies in a visit, or in a trial that has been copied out of one.
pub fn is_a_participants(path: &Path) -> bool {
    let whole = disk::whole(path).unwrap_or_else(|_| path.into());
    // Only a protocol gives a trial a room.
    let is_planned = |folder: &Path| {
        folder.join(TRIAL_FILE).exists()
            && TrialRecord::read(folder).ok().is_none_or(|record| record.room.is_some())
    };
    whole.ancestors().any(|folder| folder.join(VISIT_FILE).exists() || is_planned(folder))
}

/// A page's folder is put on a host whole, so it must not be one with people's data.
pub fn refuse_as_a_host(folder: &Path) -> Result<()> {
    let mut inside = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let holds =
        |folder: &Path| [VISIT_FILE, TRIAL_FILE].iter().any(|own| folder.join(own).exists());
    if holds(folder) || inside.any(|entry| entry.path().join(VISIT_FILE).exists()) {
        let why = "this holds people's data, which would be published with the page; choose another folder";
        return Err(Error::input(why).in_file(folder));
    }
    Ok(())
}

/// A file of inputs with nothing but each change of the controls.
pub fn controls_alone(path: &Path) -> Result<Vec<u8>> {
    let mut rows = Disk.inputs(path)?;
    rows.dedup_by_key(|row| row.1);
    let mut text = COLUMNS.map(|column| column.0).join(",") + "\n";
    for (time, controls) in rows {
        let cells = headway_scene::inputs::as_row(time, controls);
        text += &(cells.map(|cell| cell.to_string()).join(",") + "\n");
    }
    Ok(text.into_bytes())
}
