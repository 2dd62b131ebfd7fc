//! Readers of the values that flags take.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use headway_base::choice::Choice;

/// Takes the name of one of `T`'s values, and lists them in the help with their doc comments.
pub fn choice<T: Choice>() -> impl TypedValueParser<Value = T> {
    let describe = |value: T| {
        let possible = PossibleValue::new(value.name()).aliases(value.other_spellings());
        match value.get_documentation() {
            Some(text) => possible.help(text.trim().trim_end_matches('.').replace('\n', " ")),
            None => possible,
        }
    };
    PossibleValuesParser::new(T::iter().map(describe))
        .try_map(|name| T::named(&name).ok_or("there is no such choice"))
}

pub fn not_negative(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|value: &f64| value.is_finite() && *value >= 0.0)
        .ok_or("use a number from 0 up")
}

pub fn positive(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|value: &f64| value.is_finite() && *value > 0.0)
        .ok_or("use a number above 0")
}
