//! The measured gains as JSON, as a table and as a figure.

use super::swing::{Swing, Swings};
use crate::figures::lines::{Line, Lines, Panel, Point, Scale};
use crate::figures::{Page, printable};
use headway_base::error::{Error, Result};
use headway_base::words::name_vehicles;
use serde::Serialize;
use std::fmt::{self, Display, Formatter};
use std::path::Path;

/// The table and the figure show a spread of so many followers.
const MOST_SHOWN: usize = 8;
/// A gain whose standard error is over this share of it is marked, and over the second it is too
/// unsure to be drawn or to count as the peak.
const UNSURE: (f64, f64) = (0.01, 0.15);

#[derive(Clone, Copy, Serialize)]
pub struct Peak {
    pub gain: f64,
    pub error: f64,
    pub frequency: f64,
    pub vehicle: usize,
}

/// As JSON it is `response --json`.
#[derive(Serialize)]
pub struct Response {
    pub subject: String,
    pub speed: f64,
    pub amplitude: f64,
    pub frequencies: Vec<f64>,
    /// For each follower, at each frequency.
    pub gains: Vec<Vec<Option<f64>>>,
    pub errors: Vec<Vec<Option<f64>>>,
    /// For each vehicle, the leader too, m/s.
    pub swings: Vec<Vec<Option<f64>>>,
    pub peak: Option<Peak>,
    pub notes: Vec<String>,
}

impl Swing {
    /// Its gain and the error of that, if it is sure enough to be drawn.
    pub fn sure_gain(&self) -> Option<(f64, f64)> {
        self.gain.filter(|(gain, error)| *error <= UNSURE.1 * gain)
    }
}

/// A note on the vehicles and frequencies at which `holds`.
fn remark(
    runs: &[(f64, &Swings)],
    what: &str,
    holds: impl Fn(&Swing, &Swings) -> bool,
) -> Option<String> {
    let (mut who, mut when) = (std::collections::BTreeSet::new(), Vec::new());
    for (frequency, run) in runs {
        let those =
            Vec::from_iter((0..run.vehicles.len()).filter(|own| holds(&run.vehicles[*own], run)));
        when.extend((!those.is_empty()).then_some(*frequency));
        who.extend(those);
    }
    let (low, high) = headway_data::table::extremes(&when);
    let when = if low == high {
        format!("{low} Hz")
    } else {
        format!("{} frequencies from {low} to {high} Hz", when.len())
    };
    Some(format!("At {when}, {}.", what.replace("{}", &name_vehicles(who)?)))
}

impl Response {
    pub(super) fn new(
        subject: String,
        (speed, amplitude): (f64, f64),
        frequencies: &[f64],
        swings: &[Swings],
        mut notes: Vec<String>,
    ) -> Self {
        let table = |first: usize, value: fn(&Swing) -> Option<f64>| {
            let row = |vehicle: usize| {
                let of =
                    |run: &Swings| value(&run.vehicles[vehicle]).filter(|_| run.mishap.is_none());
                swings.iter().map(of).collect()
            };
            (first..swings[0].vehicles.len()).map(row).collect()
        };
        let runs = Vec::from_iter(frequencies.iter().copied().zip(swings));
        let mishap = |(frequency, run): &(f64, &Swings)| {
            Some(format!("At {frequency} Hz there is no gain: {}.", run.mishap.as_ref()?))
        };
        notes.extend(runs.iter().filter_map(mishap));
        notes.extend(remark(&runs, "{} met an actuator's limit", |own, _| own.met_limit));
        notes.extend(remark(&runs, "the guard held {} back", |own, _| own.was_guarded));
        notes.extend(remark(
            &runs,
            "the speed of {} moved more at other frequencies than the leader was asked to swing, which no gain shows: look for noise, drift or an unstable loop",
            |own, _| own.rest > amplitude.max(own.size),
        ));
        let mut response = Self {
            subject,
            speed,
            amplitude,
            frequencies: frequencies.into(),
            gains: table(1, |own| Some(own.gain?.0)),
            errors: table(1, |own| Some(own.gain?.1)),
            swings: table(0, |own| Some(own.size)),
            peak: None,
            notes,
        };
        // Of many noisy gains the largest is a fluke, so each counts for what it is at the least.
        let all = (0..response.gains.len()).flat_map(|follower| response.sure(follower));
        response.peak =
            all.max_by(|a, b| (a.gain - 3.0 * a.error).total_cmp(&(b.gain - 3.0 * b.error)));
        response
    }

    /// A follower's gains that are sure enough to use, in order of frequency.
    fn sure(&self, follower: usize) -> Vec<Peak> {
        let at = |(index, frequency): (usize, &f64)| {
            let (gain, error) = self.gains[follower][index].zip(self.errors[follower][index])?;
            (error <= UNSURE.1 * gain).then_some(Peak {
                gain,
                error,
                frequency: *frequency,
                vehicle: follower + 1,
            })
        };
        let mut gains = Vec::from_iter(self.frequencies.iter().enumerate().filter_map(at));
        gains.sort_by(|a, b| a.frequency.total_cmp(&b.frequency));
        gains
    }

    fn shown(&self) -> Vec<usize> {
        let (all, count) = (self.gains.len(), self.gains.len().min(MOST_SHOWN));
        (0..count).map(|place| place * (all - 1) / (count - 1).max(1)).collect()
    }

    fn title(&self) -> String {
        format!(
            "{}: a swing of {} m/s about {} m/s",
            self.subject,
            self.amplitude,
            headway_base::words::rounded(self.speed)
        )
    }

    /// What its peak says, if it has one.
    pub fn verdict(&self) -> Option<String> {
        let Peak { gain, error, frequency, vehicle } = self.peak?;
        let verdict = if gain - 3.0 * error > 1.001 {
            "It amplifies that swing."
        } else {
            "No follower clearly amplifies at these frequencies."
        };
        Some(format!(
            "The peak is {gain:.4} ± {error:.4}, of vehicle {vehicle} at {frequency} Hz. {verdict}"
        ))
    }

    pub fn draw(&self, out: &Path, page: Page) -> Result<()> {
        let point = |Peak { gain, error, frequency, .. }| Point {
            x: frequency,
            y: gain,
            band: [gain - 2.0 * error, gain + 2.0 * error],
        };
        let line = |(key, follower)| Line {
            key,
            points: self.sure(follower).into_iter().map(point).collect(),
        };
        let lines =
            self.shown().into_iter().enumerate().map(line).filter(|line| !line.points.is_empty());
        let lines = Vec::from_iter(lines);
        if lines.is_empty() {
            return Err(Error::input("no gain is sure enough to draw").in_file(out));
        }
        let figure = Lines {
            note: format!("{}. Bands: two standard errors.", printable(&self.title(), 90)),
            key: self.shown().iter().map(|follower| format!("vehicle {}", follower + 1)).collect(),
            x_label: "frequency (Hz)".into(),
            scale: Scale::Log,
            origin: None,
            panels: vec![Panel {
                label: "swing over that of the vehicle ahead".into(),
                lines,
                level: Some(1.0),
            }],
            panel_mm: 85.0,
        };
        figure.write(out, page)
    }
}

impl Display for Response {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "{}\nEach follower's swing of speed over that of the vehicle ahead:\n",
            self.title()
        )?;
        let heads: String = self
            .shown()
            .iter()
            .map(|own| format!("{:>11} ", format!("vehicle {}", own + 1)))
            .collect();
        writeln!(f, "{:>9}{:>12}{}", "Hz", "leader m/s", heads.trim_end())?;
        let mut has_unsure = false;
        for (index, frequency) in self.frequencies.iter().enumerate() {
            let mut cell = |own: usize| match self.gains[own][index].zip(self.errors[own][index]) {
                Some((gain, error)) if error > UNSURE.0 * gain => {
                    has_unsure = true;
                    format!("{gain:>11.2}?")
                }
                Some((gain, _)) => format!("{gain:>11.4} "),
                None => format!("{:>11} ", "-"),
            };
            let cells: String = self.shown().into_iter().map(&mut cell).collect();
            let leader = self.swings[0][index].map_or("-".into(), |swing| format!("{swing:.4}"));
            writeln!(f, "{frequency:>9}{leader:>12}{}", cells.trim_end())?;
        }
        writeln!(f)?;
        if has_unsure {
            writeln!(
                f,
                "?: unsure by over 1 %, from noise or from not having settled. A larger --amplitude may help."
            )?;
        }
        self.verdict().iter().chain(&self.notes).try_for_each(|note| writeln!(f, "{note}"))
    }
}
