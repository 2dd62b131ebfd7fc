//! A Python object as a controller.

use crate::convert::raise;
use crate::seen::Seen;
use headway::Controller;
use headway::embed::{self, Scene};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyBool;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// The first exception of a controller or of a signal's handler, until the simulation has unwound.
#[derive(Clone, Default)]
pub struct Failure(Arc<Mutex<Option<PyErr>>>);

impl Failure {
    fn slot(&self) -> MutexGuard<'_, Option<PyErr>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn keep(&self, error: PyErr) {
        self.slot().get_or_insert(error);
    }

    /// Whether something has been raised, Ctrl-C included.
    pub fn wants_stop(&self) -> bool {
        Python::attach(|py| py.check_signals()).unwrap_or_else(|error| self.keep(error));
        self.slot().is_some()
    }

    /// That exception, which is the cause of any error in `outcome`, or else the outcome.
    pub fn or<T>(&self, outcome: Result<T, headway::Error>) -> PyResult<T> {
        let raised = self.slot().take();
        raised.map_or_else(|| outcome.map_err(raise), Err)
    }
}

/// A vehicle's number, with its controller's name, `step`, `hears` and `steady_gap`.
type Described = (usize, String, Py<PyAny>, usize, Option<Py<PyAny>>);

/// Its clones share the one Python object, so that the user can read its state after a run.
#[derive(Clone)]
struct Borrowed {
    name: String,
    step: Arc<Py<PyAny>>,
    hears: usize,
    steady_gap: Option<Arc<Py<PyAny>>>,
    failure: Failure,
}

fn number(value: Bound<'_, PyAny>, whose: impl FnOnce() -> String) -> PyResult<f64> {
    value.extract().ok().filter(|_| !value.is_instance_of::<PyBool>()).ok_or_else(|| {
        let shown =
            value.repr().map_or(String::new(), |text| text.to_string().chars().take(80).collect());
        PyTypeError::new_err(format!("{} returned {shown}, and must return one number", whose()))
    })
}

impl Borrowed {
    /// NaN ends the run, and the exception is then raised in place of the error that follows from
    /// it.
    fn or_nan(&self, outcome: PyResult<f64>) -> f64 {
        outcome.unwrap_or_else(|error| {
            self.failure.keep(error);
            f64::NAN
        })
    }
}

impl Controller for Borrowed {
    fn step(&mut self, seen: &headway::Seen, dt: f64) -> f64 {
        let whose = || format!("the controller of vehicle {} at {} s", seen.vehicle, seen.time);
        self.or_nan(Python::attach(|py| {
            let command =
                self.step.bind(py).call1((Seen::from(seen), dt)).inspect_err(|error| {
                    // Python 3.10 has no notes.
                    let _ = error
                        .value(py)
                        .call_method1("add_note", (format!("Raised in {}.", whose()),));
                })?;
            number(command, whose)
        }))
    }

    fn name(&self) -> String {
        self.name.clone()
    }

    fn hears(&self) -> usize {
        self.hears
    }

    fn steady_gap(&self, speed: f64, standstill: f64, radio: bool) -> Option<f64> {
        let method = self.steady_gap.as_ref()?;
        Some(self.or_nan(Python::attach(|py| {
            number(method.bind(py).call1((speed, standstill, radio))?, || {
                format!("{}.steady_gap", self.name)
            })
        })))
    }
}

/// `scene` with the controllers that `make` describes, given the names of the vehicles and the
/// leaders.
pub fn attach(
    scene: &Scene,
    make: &Bound<'_, PyAny>,
    failure: &Failure,
) -> Result<Scene, headway::Error> {
    let described = make.call1((embed::vehicle_names(scene), embed::leaders(scene)));
    let described: Vec<Described> = described.and_then(|list| list.extract()).map_err(|error| {
        failure.keep(error);
        embed::interrupted()
    })?;
    let borrow = |(vehicle, name, step, hears, steady_gap): Described| {
        (
            vehicle,
            Borrowed {
                name,
                step: step.into(),
                hears,
                steady_gap: steady_gap.map(Arc::new),
                failure: failure.clone(),
            },
        )
    };
    embed::attach(scene, described.into_iter().map(borrow).collect())
}
