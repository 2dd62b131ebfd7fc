//! A field of a scene that a visitor can change.

use headway_base::error::Result;
use headway_scene::edit;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Slider {
    /// As a sweep names a field.
    pub path: String,
    pub label: String,
    pub range: (f64, f64),
    /// The scene's own value, unless it has none or several.
    pub start: Option<f64>,
    pub is_whole: bool,
}

impl Slider {
    /// How many decimals give it at least a hundred steps.
    pub fn decimals(&self) -> usize {
        let needed = (100.0 / (self.range.1 - self.range.0)).log10() - 1e-9;
        if self.is_whole { 0 } else { needed.ceil().clamp(0.0, 12.0) as usize }
    }

    /// The nearest value that it can be set to.
    pub fn nearest(&self, value: f64) -> f64 {
        let grain = 10_f64.powi(self.decimals() as i32);
        ((value * grain).round() / grain + 0.0).clamp(self.range.0, self.range.1)
    }

    /// A scene's `text` with the field at `value`.
    pub fn set(&self, text: &str, value: f64) -> Result<String> {
        let written = if self.is_whole { format!("{value:.0}") } else { format!("{value:?}") };
        edit::set(text, &self.path, &mut || written.clone())
    }
}
