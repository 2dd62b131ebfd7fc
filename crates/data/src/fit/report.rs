//! A fit in words: its table, and what a user must know before trusting it.

use super::{Fit, Follower};
use headway_base::words::rounded;
use std::fmt::{self, Display, Formatter};

/// "0.0–9.5 s, 40.0–42.0 s", cut short if there are many.
fn name_spans(spans: &[[f64; 2]]) -> String {
    let named: Vec<String> =
        spans.iter().take(4).map(|[from, until]| format!("{from:.1}–{until:.1} s")).collect();
    named.join(", ")
        + &if spans.len() > 4 { format!(" and {} more", spans.len() - 4) } else { String::new() }
}

impl Follower {
    /// Which of its values are not measurements.
    pub fn caveats(&self) -> Vec<String> {
        let loose = self
            .unfixed
            .iter()
            .copied()
            .filter(|name| !self.held.contains(name) && !self.at_bound.contains(name));
        let kinds = [
            ("at a bound, and so not measured", self.at_bound.clone()),
            ("only loosely fixed by the data", loose.collect()),
            ("not fixed by the data, and held at usual values", self.held.clone()),
        ];
        let said = kinds.into_iter().filter(|kind| !kind.1.is_empty());
        said.map(|(why, names)| format!("vehicle {}: {why}: {}", self.name, names.join(", ")))
            .collect()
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
            warnings.push(format!(
                "vehicle {name}: do not trust this fit, which includes data that fails the checks \
                 ({spans}); --checked leaves that out"
            ));
        }
        warnings.extend(self.caveats());
        warnings
    }
}

impl Fit {
    /// A table with a row for each follower.
    fn table(
        &self,
        f: &mut Formatter<'_>,
        titles: &[&str],
        cells: impl Fn(&Follower) -> Vec<String>,
    ) -> fmt::Result {
        writeln!(
            f,
            "{:>8}{}",
            "vehicle",
            titles.iter().map(|title| format!("{title:>15}")).collect::<String>()
        )?;
        self.followers.iter().try_for_each(|own| {
            writeln!(
                f,
                "{:>8}{}",
                own.name,
                cells(own).iter().map(|cell| format!("{cell:>15}")).collect::<String>()
            )
        })
    }
}

impl Display for Fit {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let names: Vec<&str> = self.model.parameters().iter().map(|about| about.name).collect();
        let figure =
            |figure: Option<f64>| figure.map_or("-".into(), |figure| format!("{figure:.3}"));
        let count = if self.followers.iter().any(|follower| follower.holdout_gap_rmse.is_some()) {
            4
        } else {
            2
        };
        let errors = ["gap RMSE m", "speed RMSE m/s", "held-out gap", "held-out speed"];
        self.table(f, &[&names, &errors[..count]].concat(), |own| {
            let value = |(name, value): (&&str, &f64)| {
                format!("{}{value:.3}", if own.unfixed.contains(name) { "*" } else { "" })
            };
            let errors = [
                Some(own.gap_rmse),
                Some(own.speed_rmse),
                own.holdout_gap_rmse,
                own.holdout_speed_rmse,
            ];
            names
                .iter()
                .zip(&own.estimate.values)
                .map(value)
                .chain(errors.into_iter().take(count).map(figure))
                .collect()
        })?;
        if self.followers.iter().any(|follower| !follower.unfixed.is_empty()) {
            let advice =
                if self.checked { "" } else { " --checked holds such values at usual ones." };
            writeln!(f, "* The data does not fix this value.{advice}")?;
        }
        writeln!(f, "\nThe range in which the error is within 10 % of the least:")?;
        self.table(f, &names, |own| {
            let range = |((low, high), held): (&(f64, f64), &bool)| {
                if *held {
                    "held".into()
                } else {
                    format!("{}–{}", rounded(*low), rounded(*high))
                }
            };
            own.estimate.ranges.iter().zip(&own.estimate.held).map(range).collect()
        })?;
        writeln!(f, "\nAmplification of the speed ahead:")?;
        self.table(f, &["recorded", "fitted", "over s"], |own| {
            [own.recorded_amplification, own.fitted_amplification, Some(own.duration)]
                .map(figure)
                .into()
        })
    }
}
