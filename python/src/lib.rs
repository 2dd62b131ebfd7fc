//! The native half of the Python module. The package in `source/headway` gives it its manners.

mod controller;
mod convert;
mod seen;
mod session;

use controller::Failure;
use convert::{Origin, raise, table};
use headway::embed::{self, Change, SweepJob, SweepSource};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use std::ffi::OsString;
use std::path::PathBuf;

/// Runs the `headway` command, and returns its exit code.
#[pyfunction]
fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| embed::run_command_line(arguments))
}

#[pyfunction]
fn scenes() -> Vec<&'static str> {
    embed::built_in()
}

#[pyfunction]
fn certify(
    py: Python<'_>,
    origin: Origin,
    changes: Vec<Change>,
    standstill: Option<f64>,
) -> PyResult<String> {
    py.detach(|| embed::certify(&embed::load(&origin.into(), &changes)?, standstill)).map_err(raise)
}

/// `source` is a sweep's file, or with `scene` a sweep's text.
#[pyfunction]
fn sweep(
    py: Python<'_>,
    source: Origin,
    scene: Option<Origin>,
    changes: Vec<Change>,
    controllers: Option<Bound<'_, PyAny>>,
    out: (PathBuf, bool),
    jobs: usize,
) -> PyResult<()> {
    let source = match (source, scene) {
        (Origin::Text(text), Some(scene)) => SweepSource::Text(text, scene.into()),
        (Origin::Text(path), None) => SweepSource::File(path.into()),
        (Origin::Named(path), _) => SweepSource::File(path),
    };
    let (folder, force) = out;
    let job =
        SweepJob::open(&source, &changes, &folder, force, controllers.is_some()).map_err(raise)?;
    let failure = Failure::default();
    let outcome = match controllers {
        None => py.detach(|| job.run(jobs.max(1), &mut || failure.wants_stop())),
        Some(make) => job
            .run_with(&mut |scene| controller::attach(scene, &make, &failure), &mut || {
                failure.wants_stop()
            }),
    };
    failure.or(outcome)
}

#[pyfunction]
fn read_table<'py>(
    py: Python<'py>,
    path: PathBuf,
    texts: Vec<String>,
    guesses: bool,
) -> PyResult<Bound<'py, PyDict>> {
    let texts: Vec<&str> = texts.iter().map(String::as_str).collect();
    table(py, py.detach(|| embed::read_table(&path, &texts, guesses)).map_err(raise)?)
}

/// The format, the remarks, and each track with its columns.
#[pyfunction]
fn read_recording(py: Python<'_>, path: PathBuf, flags: Vec<String>) -> PyResult<Bound<'_, PyAny>> {
    let recording = py.detach(|| embed::read_recording(&path, &flags)).map_err(raise)?;
    let track = |embed::Track { name, platoon, ahead, length, times, speeds, gaps }| {
        let columns = [("time", times), ("speed", speeds), ("gap", gaps)];
        let columns = columns.map(|(name, values)| (name.into(), embed::Column::Numbers(values)));
        Ok((name, platoon, ahead, length, table(py, columns.into())?))
    };
    let tracks = recording.tracks.into_iter().map(track).collect::<PyResult<Vec<_>>>()?;
    Ok((recording.format, recording.remarks, tracks).into_pyobject(py)?.into_any())
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::seen::{Heard, Message, Neighbour, Seen};
    #[pymodule_export]
    use super::session::Session;
    #[pymodule_export]
    use super::{certify, main, read_recording, read_table, scenes, sweep};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
