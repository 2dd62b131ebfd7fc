//! What commands print.

use headway_base::error::{Error, Result};
use std::io::{ErrorKind, Write};

/// Writes a result to standard output. A reader that has seen enough is no error.
pub fn print(text: impl std::fmt::Display) -> Result<()> {
    match std::io::stdout().write_all(text.to_string().as_bytes()) {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
            Err(Error::failure(format!("cannot print: {cause}")))
        }
        _ => Ok(()),
    }
}

/// Prints a result as JSON or in words.
pub fn report(result: &(impl serde::Serialize + std::fmt::Display), json: bool) -> Result<()> {
    if json { print(headway_output::json(result)?) } else { print(result) }
}

pub fn warn(message: impl std::fmt::Display) {
    let _ = writeln!(std::io::stderr(), "warning: {message}");
}

#[cfg(not(feature = "gui"))]
pub fn needs_gui() -> Error {
    Error::failure(
        "this build has no graphics; use `headway run SCENE`, or build with the default features",
    )
}
