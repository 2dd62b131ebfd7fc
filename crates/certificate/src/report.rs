//! The certificate in plain words.

use super::car::Car;
use super::{Certificate, GuardReport, Reversing};
use std::fmt::{self, Display, Formatter};

/// Tables list at most this many rows; the JSON has them all.
const MAX_ROWS: usize = 30;

fn yes(holds: bool) -> &'static str {
    if holds { "yes" } else { "no" }
}

fn metres(value: Option<f64>) -> String {
    value.map_or("none".into(), |value| format!("{value:.3} m"))
}

fn numbers(values: &[f64]) -> String {
    values.iter().map(|value| format!("{value:>11.5}")).collect()
}

fn list<T: Display>(f: &mut Formatter<'_>, items: &[T]) -> fmt::Result {
    items.iter().try_for_each(|item| writeln!(f, "  - {item}"))
}

impl Certificate {
    fn write_cars(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "\nPer-car bound (Headway's own result)")?;
        writeln!(
            f,
            "  {:<12}{:>12}{:>12}{:>12}{:>12}  enough",
            "vehicle", "error bound", "for start", "needs gap", "has gap"
        )?;
        let alike = |a: &Car, b: &Car| {
            (a.bound, a.start_allowance, a.standstill) == (b.bound, b.start_allowance, b.standstill)
        };
        let rows: Vec<&[Car]> = self
            .verdict
            .cars
            .chunk_by(|a, b| self.verdict.cars.len() > MAX_ROWS && alike(a, b))
            .collect();
        for row in rows.iter().take(MAX_ROWS) {
            let (car, last) = (&row[0], row[row.len() - 1].vehicle);
            let who =
                if row.len() == 1 { last.to_string() } else { format!("{}–{last}", car.vehicle) };
            let [bound, start, needs, has] =
                [car.bound, Some(car.start_allowance), car.required(), Some(car.standstill)]
                    .map(metres);
            let enough = yes(car.required().is_some_and(|required| car.standstill > required));
            writeln!(f, "  {who:<12}{bound:>12}{start:>12}{needs:>12}{has:>12}  {enough}")?;
        }
        if rows.len() > MAX_ROWS {
            writeln!(f, "  … --json lists every vehicle.")?;
        }
        let gaps = self
            .wanted_standstill
            .map_or("these standstill gaps".into(), |gap| format!("a standstill gap of {gap} m"));
        match self.largest_c {
            // Rounded down, so that the figure itself will do.
            Some(c) => {
                let unit = 10_f64.powf(c.log10().floor() - 3.0);
                writeln!(
                    f,
                    "  The largest c whose bounds fit {gaps} is {}.",
                    (((c / unit).ceil() - 1.0) * unit) as f32
                )
            }
            None => writeln!(f, "  No c gives bounds that fit {gaps}."),
        }
    }

    fn write_design(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let peak = self.peak_gain.map_or(String::new(), |gain| format!(" (peak gain {gain:.4})"));
        writeln!(f, "\nThe scene's own controllers")?;
        writeln!(
            f,
            "  String stable              {}{peak}",
            self.string_stable.map_or("not assessed", yes)
        )?;
        if !self.string_assumptions.is_empty() {
            writeln!(
                f,
                "  {}:",
                if self.string_stable.is_some() { "That assumes" } else { "Because" }
            )?;
            list(f, &self.string_assumptions)?;
        }
        writeln!(f, "\nThe nominal platoon")?;
        let margin = format!(
            "at a dead time of {} s; the limit is {:.3} s",
            self.dead_time, self.dead_time_margin
        );
        writeln!(f, "  Stable                     {} ({margin})", yes(self.stable))?;
        let headways = [
            ("Smallest stable time gap", self.min_headway, "at this radio delay"),
            ("", self.min_headway_with_beacons, "counting the wait between beacons"),
            ("", self.min_headway_without_radio, "with no feed-forward at all"),
        ];
        for (title, headway, case) in headways {
            headway.map_or(Ok(()), |headway| writeln!(f, "  {title:<27}{headway:.3} s {case}"))?;
        }
        writeln!(f, "  Externally positive        {}", yes(self.externally_positive))?;
        if let Some(caps) = self.damper_caps {
            writeln!(
                f,
                "  Cap on Robust's damper     {:.3}, and {:.3} for a leader",
                caps.follower, caps.leader
            )?;
        }
        writeln!(f, "\nP, on (e, v, a, u)")?;
        self.p.iter().try_for_each(|row| writeln!(f, "{}", numbers(row)))?;
        writeln!(f, "  eigenvalues of P  {}", numbers(&self.p_eigenvalues))?;
        writeln!(f, "  eigenvalues of P₀ {}", numbers(&self.p_leader_eigenvalues))?;
        if let (Some(omega), Some(printed), Some(corrected)) =
            (self.omega, self.paper_as_printed, self.paper)
        {
            writeln!(
                f,
                "\nThe paper's standstill bound (Ω = {omega:.1}, λ_min = {:.5})",
                self.lambda_min
            )?;
            writeln!(
                f,
                "  As printed   {printed:.1} m\n  Corrected    {corrected:.1} m (Z̄ = c/√λ_min)"
            )?;
        }
        Ok(())
    }
}

impl Display for GuardReport {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.guaranteed {
            writeln!(f, "\nThe guard rules out a collision, on condition that:")?;
            list(f, &self.conditions)?;
        } else {
            writeln!(f, "\nThe guard is on, but its guarantee does not cover the whole run:")?;
            list(f, &self.reasons)?;
        }
        let titles = ["lag bound", "dead time", "brakes", "promise", "needed gap", "first gap"];
        let titles = titles.map(|title| format!("{title:>12}")).concat();
        writeln!(f, "  {:<8}{titles}  safe start", "vehicle")?;
        for car in self.cars.iter().take(MAX_ROWS) {
            let cells = [
                (Some(car.lag_bound), "s"),
                (Some(car.dead_time_bound), "s"),
                (Some(car.brake_bound), "m/s²"),
                (car.promise, "m/s²"),
                (Some(car.needed_gap), "m"),
                (Some(car.first_gap), "m"),
            ];
            let cells = cells.map(|(value, unit)| {
                value.map_or("none".into(), |value| format!("{value:.2} {unit}"))
            });
            let row = cells.map(|cell| format!("{cell:>12}")).concat();
            writeln!(f, "  {:<8}{row}  {}", car.vehicle, yes(car.starts_safe))?;
        }
        if let Some(time_gap) = self.idle_time_gap {
            // Rounded up, so that the figure itself will do.
            let time_gap = (100.0 * time_gap).ceil() / 100.0;
            writeln!(
                f,
                "  In a cruise the guard stays idle at a time gap of {time_gap:.2} s or more."
            )?;
        }
        self.holding().map_or(Ok(()), |who| writeln!(f, "  Here it holds the gap of {who}."))
    }
}

impl Display for Reversing {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "Reversing is {}ruled out: the virtual platoon's least speed is {:.2} m/s, and a car's \
             speed is within {:.2} m/s of its twin's there.",
            if self.ruled_out { "" } else { "not " },
            self.least_virtual_speed,
            self.speed_error_bound
        )
    }
}

impl Display for Certificate {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.verdict.certified {
            writeln!(
                f,
                "{}: certified. No car can hit the one ahead, whatever its engine, on condition \
                 that:",
                self.name
            )?;
            list(f, &self.verdict.conditions)?;
            self.verdict.reversing.iter().try_for_each(|reversing| reversing.fmt(f))?;
        } else {
            writeln!(f, "{}: no certificate, because:", self.name)?;
            list(f, &self.verdict.reasons)?;
        }
        if let Some(guard) = &self.guard {
            guard.fmt(f)?;
        }
        if !self.verdict.cars.is_empty() {
            self.write_cars(f)?;
        }
        self.write_design(f)?;
        self.notes.iter().try_for_each(|note| writeln!(f, "\n{note}"))
    }
}
