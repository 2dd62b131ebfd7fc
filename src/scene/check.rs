//! Range checks that name the field and say how to mend it.

use crate::error::{Error, Result};
use std::fmt::Display;

/// Checks the fields under one dotted prefix, such as `vehicles.3.`.
pub struct Fields(pub String);

impl Fields {
    pub fn under(prefix: impl Display) -> Self {
        Self(format!("{prefix}."))
    }

    pub fn top() -> Self {
        Self(String::new())
    }

    pub fn error(&self, field: impl Display, message: impl Display) -> Error {
        Error::field(format!("{}{field}", self.0), message)
    }

    pub fn require(&self, field: impl Display, holds: bool, message: impl Display) -> Result<()> {
        if holds { Ok(()) } else { Err(self.error(field, message)) }
    }

    /// An absent value passes. NaN never does.
    pub fn within(&self, field: impl Display, value: impl Into<Option<f64>>, low: f64, high: f64) -> Result<()> {
        match value.into() {
            Some(value) if !(low..=high).contains(&value) => {
                let fault = if value.is_finite() { "is out of range" } else { "is not a finite number" };
                Err(self.error(field, format!("{value:?} {fault}; use a value from {low} to {high}")))
            }
            _ => Ok(()),
        }
    }

    /// Both ends of a `(low, high)` pair, and their order.
    pub fn interval(
        &self,
        field: impl Display,
        pair: impl Into<Option<(f64, f64)>>,
        low: f64,
        high: f64,
    ) -> Result<()> {
        let Some((from, to)) = pair.into() else { return Ok(()) };
        self.within(&field, from, low, high)?;
        self.within(&field, to, low, high)?;
        self.require(field, from <= to, "write the smaller value first")
    }
}
