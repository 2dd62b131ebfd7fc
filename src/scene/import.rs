//! Makes scenes of recordings.

use super::checked::Scene;
use super::controller::ControllerKind;
use super::file::{DriveSpec, SceneFile, TraceSpec};
use super::fleet::VehicleSpec;
use super::preset::Preset;
use super::syntax;
use crate::data::recording::{self, Track};
use crate::error::Result;
use crate::text;
use std::path::Path;

/// Who follows a leader that was recorded alone.
const FOLLOWERS: [Preset; 4] = [Preset::Van, Preset::Hatchback, Preset::Bus, Preset::Car];

/// A recorded platoon beside the paper's controller behind the same leader; or a lone leader with an unlike fleet behind.
pub fn scene_of(platoon: &[Track], data: &Path, trace: TraceSpec) -> SceneFile {
    let name = crate::data::stem(data);
    let mut vehicles: Vec<VehicleSpec> =
        platoon.iter().map(|track| VehicleSpec { length: track.length, ..VehicleSpec::default() }).collect();
    let (caption, compare) = if platoon.len() > 1 {
        (
            "The recorded platoon, and a simulated one behind the same leader.",
            vec![ControllerKind::Recorded, ControllerKind::SetTheoretic],
        )
    } else {
        vehicles.extend(FOLLOWERS.map(|preset| VehicleSpec { preset: Some(preset), ..VehicleSpec::default() }));
        ("A simulated platoon behind a recorded speed.", Vec::new())
    };
    SceneFile {
        name,
        caption: caption.into(),
        drive: DriveSpec::Trace(trace),
        vehicles,
        compare,
        ..SceneFile::default()
    }
}

/// Writes a scene at `out`, and beside it a clean copy of its recording, so that the two can be moved together.
/// The `comments` stand at its top.
pub fn write(mut file: SceneFile, platoon: &[Track], comments: &[String], out: &Path, force: bool) -> Result<()> {
    let table = out.with_extension("trace.csv");
    [out, &table].into_iter().try_for_each(|path| text::refuse_existing(path, force))?;
    file.drive = DriveSpec::Trace(TraceSpec::of(&table.file_name().unwrap_or_default().to_string_lossy()));
    text::write(&table, recording::to_table(platoon))?;
    Scene::from_file(file.clone(), text::folder_of(out))?;
    let comments: String =
        comments.iter().map(|comment| format!("// {}\n", comment.replace(char::is_control, " "))).collect();
    text::write(out, comments + &syntax::to_text(&file)?)
}
