//! A run that Python steps.

use crate::controller::{self, Failure};
use crate::convert::{Origin, raise, table};
use headway::embed::{self, Change, Logging};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use std::path::PathBuf;

#[pyclass(module = "headway._native")]
pub struct Session {
    run: embed::Session,
    /// With Python controllers it keeps the interpreter's lock, since taking it back for each
    /// sample can take milliseconds.
    calls_python: bool,
    failure: Failure,
    #[pyo3(get)]
    warnings: Vec<String>,
}

#[pymethods]
impl Session {
    #[new]
    fn new(
        py: Python<'_>,
        origin: Origin,
        changes: Vec<Change>,
        controllers: Option<Bound<'_, PyAny>>,
        logging: (Option<f64>, Option<PathBuf>, bool),
    ) -> PyResult<Self> {
        let failure = Failure::default();
        let mut scene = py.detach(|| embed::load(&origin.into(), &changes)).map_err(raise)?;
        if let Some(make) = &controllers {
            scene = failure.or(controller::attach(&scene, make, &failure))?;
        }
        let (sample, folder, force) = logging;
        let run = py
            .detach(|| embed::Session::new(&scene, Logging { sample, folder, force }))
            .map_err(raise)?;
        Ok(Self {
            run,
            calls_python: controllers.is_some(),
            failure,
            warnings: embed::warnings(&scene),
        })
    }

    #[getter]
    fn time(&self) -> f64 {
        self.run.time()
    }

    #[getter]
    fn dt(&self) -> f64 {
        self.run.dt()
    }

    #[getter]
    fn finished(&self) -> bool {
        self.run.is_finished()
    }

    fn ticks_until(&self, time: f64) -> u64 {
        self.run.ticks_until(time)
    }

    fn advance(&mut self, py: Python<'_>, ticks: u64) -> PyResult<()> {
        let Self { run, calls_python, failure, .. } = self;
        let mut advance = || run.advance(ticks, &mut || failure.wants_stop());
        let outcome = if *calls_python { advance() } else { py.detach(advance) };
        failure.or(outcome)
    }

    fn vehicles<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        table(py, self.run.vehicles())
    }

    fn vehicle<'py>(&self, py: Python<'py>, who: &str) -> PyResult<Bound<'py, PyDict>> {
        let row = PyDict::new(py);
        for (name, value) in self.run.vehicle(who).map_err(raise)? {
            match name {
                "vehicle" | "id" | "lane" | "ahead" => {
                    row.set_item(name, value.map(|whole| whole as i64))?
                }
                _ => row.set_item(name, value)?,
            }
        }
        Ok(row)
    }

    fn events<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        table(py, self.run.events())
    }

    fn trips<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        table(py, self.run.trips())
    }

    fn summary(&self) -> PyResult<String> {
        self.run.summary().map_err(raise)
    }

    fn command(&mut self, spellings: Vec<String>) -> PyResult<()> {
        self.run.command(&spellings).map_err(raise)
    }

    fn set_accel(&mut self, who: &str, accel: f64) -> PyResult<()> {
        self.failure.or(self.run.set_accel(who, accel))
    }

    fn release(&mut self, who: &str) -> PyResult<()> {
        self.failure.or(self.run.release(who))
    }

    fn abandon(&mut self) {
        self.run.abandon();
    }

    fn close<'py>(&mut self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyDict>>> {
        self.failure.or(self.run.close())?.into_iter().map(|columns| table(py, columns)).collect()
    }
}
