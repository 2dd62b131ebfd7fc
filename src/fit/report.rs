//! A fit in words: its table, and what a user must know before trusting it.

use super::{Fit, Follower};
use crate::text::rounded;
use std::fmt::{self, Display, Formatter};

/// "0.0–9.5 s, 40.0–42.0 s", cut short if there are many.
fn name_spans(spans: &[[f64; 2]]) -> String {
    let named: Vec<String> = spans.iter().take(4).map(|[from, until]| format!("{from:.1}–{until:.1} s")).collect();
    named.join(", ") + &if spans.len() > 4 { format!(" and {} more", spans.len() - 4) } else { String::new() }
}

impl Follower {
    /// Which of its values are not measurements.
    pub fn caveats(&self) -> Vec<String> {
        let loose =
            self.unfixed.iter().copied().filter(|name| !self.held.contains(name) && !self.at_bound.contains(name));
        let kinds = [
            ("at a bound, and so not measured", self.at_bound.clone()),
            ("only loosely fixed by the data", loose.collect()),
            ("not fixed by the data, and held at usual values", self.held.clone()),
        ];
        let said = kinds.into_iter().filter(|kind| !kind.1.is_empty());
        said.map(|(why, names)| format!("vehicle {}: {why}: {}", self.name, names.join(", "))).collect()
    }

    pub fn warnings(&self) -> Vec<String> {
        let (name, mut warnings) = (&self.name, Vec::new());
        if !self.left_out.is_empty() {
            warnings.push(format!(
                "vehicle {name}: left out of the fit, for failing the checks: {}",
                name_spans(&self.left_out)
            ));
        }
        if !self.failing.is_empty() {
            let spans = name_spans(&self.failing);
            warnings.push(format!("vehicle {name}: do not trust this fit, which includes data that fails the checks ({spans}); --checked leaves that out"));
        }
        warnings.extend(self.caveats());
        warnings
    }
}

impl Display for Fit {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (about, cell) = (self.model.parameters(), |text: &str| format!("{text:>15}"));
        writeln!(f, "{:>8}{}", "vehicle", about.iter().map(|about| cell(about.name)).collect::<String>())?;
        for follower in &self.followers {
            let (mut values, mut ranges) = (String::new(), String::new());
            for (own, about) in about.iter().enumerate() {
                let (mark, (low, high)) =
                    (if follower.unfixed.contains(&about.name) { "*" } else { "" }, follower.estimate.ranges[own]);
                values += &cell(&format!("{mark}{:.3}", follower.estimate.values[own]));
                ranges += &cell(&if follower.estimate.held[own] {
                    "held".into()
                } else {
                    format!("{}–{}", rounded(low), rounded(high))
                });
            }
            writeln!(f, "{:>8}{values}\n{:>8}{ranges}", follower.name, "")?;
        }
        writeln!(f, "Under each value is the range in which the error is within 10 % of the least.")?;
        if self.followers.iter().any(|follower| !follower.unfixed.is_empty()) {
            let advice = if self.checked { "" } else { " --checked holds such values at usual ones." };
            writeln!(f, "* The data does not fix this value.{advice}")?;
        }
        let columns = if self.followers.iter().any(|follower| follower.holdout_gap_rmse.is_some()) { 7 } else { 5 };
        for (first, titles) in [
            (
                "\n        ",
                [
                    "fitted",
                    "gap RMSE",
                    "speed RMSE",
                    "amplification",
                    "amplification",
                    "held-out gap",
                    "held-out speed",
                ],
            ),
            (" vehicle", ["s", "m", "m/s", "recorded", "fitted", "m", "m/s"]),
        ] {
            writeln!(f, "{first}{}", titles.map(cell)[..columns].concat())?;
        }
        for own in &self.followers {
            let errors = [own.duration, own.gap_rmse, own.speed_rmse].map(Some);
            let others =
                [own.recorded_amplification, own.fitted_amplification, own.holdout_gap_rmse, own.holdout_speed_rmse];
            let figures = errors
                .iter()
                .chain(&others)
                .take(columns)
                .map(|figure| figure.map_or(cell("-"), |figure| format!("{figure:>15.3}")));
            writeln!(f, "{:>8}{}", own.name, figures.collect::<String>())?;
        }
        Ok(())
    }
}
