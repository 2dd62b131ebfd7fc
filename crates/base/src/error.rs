//! The one error type, and the exit code that goes with each kind.

use std::fmt::{self, Display};
use std::path::Path;

/// Why something could not be done. Its text is written for the user.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub struct Error {
    #[doc(hidden)]
    pub bad_input: bool,
    #[doc(hidden)]
    pub file: Option<String>,
    #[doc(hidden)]
    pub line: Option<usize>,
    /// A dotted path such as `vehicles.2.tau`.
    #[doc(hidden)]
    pub field: Option<String>,
    #[doc(hidden)]
    pub message: String,
}

pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    /// Whether the user's input is at fault (exit code 2) and not the machine (exit code 1).
    pub fn is_bad_input(&self) -> bool {
        self.bad_input
    }

    #[doc(hidden)]
    pub fn input(message: impl Display) -> Self {
        Self { bad_input: true, file: None, line: None, field: None, message: message.to_string() }
    }

    #[doc(hidden)]
    pub fn failure(message: impl Display) -> Self {
        Self { bad_input: false, ..Self::input(message) }
    }

    #[doc(hidden)]
    pub fn field(field: impl Display, message: impl Display) -> Self {
        Self { field: Some(field.to_string()), ..Self::input(message) }
    }

    /// Names the file, unless one nearer the cause is named already.
    #[doc(hidden)]
    pub fn in_file(mut self, file: impl AsRef<Path>) -> Self {
        self.file.get_or_insert_with(|| file.as_ref().display().to_string());
        self
    }

    #[doc(hidden)]
    pub fn on_line(mut self, line: usize) -> Self {
        self.line = Some(line);
        self
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, self.line) {
            (Some(file), Some(line)) => write!(f, "{file}:{line}: ")?,
            (Some(file), None) => write!(f, "{file}: ")?,
            (None, Some(line)) => write!(f, "line {line}: ")?,
            (None, None) => {}
        }
        if let Some(field) = &self.field {
            write!(f, "{field}: ")?;
        }
        f.write_str(&self.message)
    }
}

impl Error {
    #[doc(hidden)]
    pub fn in_table(cause: csv::Error) -> Self {
        Self { line: cause.position().map(|at| at.line() as usize), ..Self::input(cause) }
    }
}

/// Turns a failed write into an error that names the file.
pub trait Writing<T> {
    fn writing(self, path: &Path) -> Result<T>;
}

impl<T, E: Display> Writing<T> for Result<T, E> {
    fn writing(self, path: &Path) -> Result<T> {
        self.map_err(|cause| Error::failure(format!("cannot write: {cause}")).in_file(path))
    }
}

/// "did you mean …?" for the nearest of `known`, or the whole list when none is near.
pub fn suggest<'a>(found: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.into_iter().collect();
    let likeness = |name: &str| strsim::jaro_winkler(&found.to_lowercase(), &name.to_lowercase());
    match known.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
        Some(name) if likeness(name) > 0.75 => format!("did you mean `{name}`?"),
        Some(name) => format!("the nearest is `{name}`; the choices are {}", known.join(", ")),
        None => "there are none to choose from".into(),
    }
}

/// Runs a library's reader that panics on some damaged files. `None` if it did.
pub fn without_panic<T>(read: impl FnOnce() -> T) -> Option<T> {
    use std::panic;
    // The hook belongs to the whole process, so only one reader at a time may silence it.
    static TURN: std::sync::Mutex<()> = std::sync::Mutex::new(());
    let (_turn, hook) = (TURN.lock(), panic::take_hook());
    panic::set_hook(Box::new(|_| {}));
    let outcome = panic::catch_unwind(panic::AssertUnwindSafe(read));
    panic::set_hook(hook);
    outcome.ok()
}
