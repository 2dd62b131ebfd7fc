//! Makes scenes of recordings.

use crate::OnDisk;
use crate::recording::{self, Track};
use headway_base::error::Result;
use headway_files::claim::{Permit, forms};
use headway_files::{disk, text};
use headway_scene::controller::ControllerKind;
use headway_scene::file::{DriveSpec, SceneFile, TraceSpec};
use headway_scene::fleet::VehicleSpec;
use headway_scene::preset::Preset;
use headway_scene::{Scene, syntax};
use std::path::{Path, PathBuf};

/// Who follows a leader that was recorded alone.
const FOLLOWERS: [Preset; 4] = [Preset::Van, Preset::Hatchback, Preset::Bus, Preset::Car];

/// A recorded platoon beside the paper's controller behind the same leader; or a lone leader with
/// an unlike fleet behind.
pub fn scene_of(platoon: &[Track], data: &Path, trace: TraceSpec) -> SceneFile {
    let name = crate::stem(data);
    let mut vehicles: Vec<VehicleSpec> = platoon
        .iter()
        .map(|track| VehicleSpec { length: track.length, ..VehicleSpec::default() })
        .collect();
    let (caption, compare) = if platoon.len() > 1 {
        (
            "The recorded platoon, and a simulated one behind the same leader.",
            vec![ControllerKind::Recorded, ControllerKind::SetTheoretic],
        )
    } else {
        vehicles.extend(
            FOLLOWERS.map(|preset| VehicleSpec { preset: Some(preset), ..VehicleSpec::default() }),
        );
        ("A simulated platoon behind a recorded speed.", Vec::new())
    };
    SceneFile {
        name,
        caption: caption.into(),
        drive: DriveSpec::Trace(trace.into()),
        vehicles,
        compare,
        ..SceneFile::default()
    }
}

/// Fails unless [`write`] may write at `out`.
pub fn check(out: &Path, permit: &Permit) -> Result<()> {
    let lenient = permit.forced();
    // Advice to force it is of use only if nothing else is in the way.
    for permit in [&lenient, permit] {
        permit.check(out, &forms::SCENE)?;
        permit.check(&table_beside(out), &forms::IMPORTED_RECORDING)?;
    }
    Ok(())
}

fn table_beside(out: &Path) -> PathBuf {
    out.with_extension("trace.csv")
}

/// Writes a scene at `out`, and beside it a clean copy of its recording, so that the two can be
/// moved together. The `comments` stand at its top.
pub fn write(
    mut file: SceneFile,
    platoon: &[Track],
    comments: &[String],
    out: &Path,
    permit: &Permit,
) -> Result<()> {
    check(out, permit)?;
    let table = table_beside(out);
    let named = |path: &Path| {
        DriveSpec::Trace(
            TraceSpec::of(&path.file_name().unwrap_or_default().to_string_lossy()).into(),
        )
    };
    let table_draft = text::draft_of(&table, recording::to_table(platoon))?;
    file.drive = named(&table_draft);
    Scene::from_file(file.clone(), disk::folder_of(out))?;
    file.drive = named(&table);
    let comments: String = comments
        .iter()
        .map(|comment| format!("// {}\n", comment.replace(char::is_control, " ")))
        .collect();
    let scene_draft = text::draft_of(out, comments + &syntax::to_text(&file)?)?;
    disk::publish(table_draft, &table)?;
    disk::publish(scene_draft, out)
}
