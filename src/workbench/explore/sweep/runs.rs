//! A sweep whose runs are made in the window.

use super::words_for;
use crate::workbench::explore::inquiry::{Axes, Dot, Inquiry, Report, share_out};
use crate::workbench::processes::flag;
use headway_base::error::{Error, Result};
use headway_files::text;
use headway_output::sweep::crew::Crew;
use headway_output::sweep::curves;
use headway_output::sweep::outcome::{Outcome, measures};
use headway_output::sweep::spec::{Sweep, places};
use headway_scene::Scene;
use std::ffi::OsString;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

const MOST_RUNS: u64 = 50_000;

/// Sweeps that differ only in their scenes' controllers.
pub struct Runs {
    sweeps: Vec<Sweep>,
    /// That of each, if it was made here.
    text: Option<String>,
    /// The variation that is drawn along the chart.
    along: usize,
}

/// The measures that a chart can show, the most usual first.
fn views() -> Vec<&'static str> {
    std::iter::once("min_gap").chain(measures().filter(|name| *name != "min_gap")).collect()
}

impl Runs {
    pub fn of(sweeps: Vec<Sweep>, text: Option<String>) -> Result<Self> {
        let first = &sweeps[0];
        if first.runs * sweeps.len() as u64 > MOST_RUNS {
            return Err(Error::input(format!(
                "the window makes at most {MOST_RUNS} runs; use `headway sweep` for these"
            )));
        }
        let merit = |index: &usize| {
            let axis = &first.varied[*index].axis;
            (axis.len() > 1, axis.iter().all(|value| value.parse::<f64>().is_ok()), axis.len())
        };
        let along = (0..first.varied.len()).rev().max_by_key(merit).unwrap_or(0);
        Ok(Self { sweeps, text, along })
    }

    /// The sweep of a run, and its number there. The sweeps take turns.
    fn find(&self, run: usize) -> (usize, u64) {
        (run % self.sweeps.len(), (run / self.sweeps.len()) as u64)
    }

    /// The lengths of the other axes.
    fn others(&self) -> impl DoubleEndedIterator<Item = usize> {
        let varied = self.sweeps[0].varied.iter().enumerate();
        varied.map(|(index, own)| if index == self.along { 1 } else { own.axis.len().max(1) })
    }

    /// With `values` for the variations, and the names of x if that is no number.
    fn dot(&self, run: usize, values: &[String], outcome: &Outcome, names: &[String]) -> Dot {
        let (own, number) = self.find(run);
        let sweep = &self.sweeps[own];
        let places =
            places(number / sweep.draws, sweep.varied.iter().map(|varied| varied.axis.len()));
        let series = places
            .iter()
            .zip(self.others())
            .fold(own, |series, (place, length)| series * length + place % length);
        let value = values.get(self.along).and_then(|value| value.split(' ').next()?.parse().ok());
        let x = if names.is_empty() {
            value.unwrap_or(number as f64)
        } else {
            places[self.along] as f64
        };
        let ys = views()
            .into_iter()
            .enumerate()
            .filter_map(|(view, name)| Some((view, outcome.measure(name)?)));
        Dot { run, series, x, ys: ys.collect(), has_crashed: outcome.has_collided() }
    }
}

impl Inquiry for Runs {
    fn axes(&self) -> Axes {
        let varied = &self.sweeps[0].varied;
        let axis = varied.get(self.along).map_or(&[][..], |own| &own.axis);
        let combinations = self.others().product::<usize>() as u64;
        let series = |sweep: &Sweep, combination: u64| {
            let others = varied.iter().zip(self.others()).zip(places(combination, self.others()));
            let parts = others
                .filter(|((_, length), _)| *length > 1)
                .map(|((own, _), place)| format!("{} = {}", words_for(&own.path), own.axis[place]));
            let parts: Vec<String> = parts.collect();
            if parts.is_empty() { sweep.base().controller_title() } else { parts.join(", ") }
        };
        Axes {
            x_label: varied.get(self.along).map_or("run".into(), |own| words_for(&own.path)),
            names: if axis.iter().all(|value| value.parse::<f64>().is_ok()) {
                Vec::new()
            } else {
                axis.into()
            },
            views: views()
                .into_iter()
                .map(|name| (curves::label(name).into(), String::new()))
                .collect(),
            series: self
                .sweeps
                .iter()
                .flat_map(|sweep| (0..combinations).map(|own| series(sweep, own)))
                .collect(),
            is_joined: !axis.is_empty(),
            ..Axes::default()
        }
    }

    fn size(&self) -> usize {
        self.sweeps[0].runs as usize * self.sweeps.len()
    }

    fn run(&self, crew: Crew, report: Report) -> Result<String> {
        let (names, crashes, made) = (self.axes().names, AtomicUsize::new(0), AtomicUsize::new(0));
        share_out(crew, self.size(), |run| {
            let (own, number) = self.find(run);
            let (scene, values) = self.sweeps[own].scene(number);
            let outcome = scene.and_then(|scene| Outcome::until(&scene, || crew.stops()));
            made.fetch_add(usize::from(outcome.is_ok()), Ordering::Relaxed);
            crashes.fetch_add(
                usize::from(outcome.as_ref().is_ok_and(Outcome::has_collided)),
                Ordering::Relaxed,
            );
            report(1, outcome.map(|outcome| vec![self.dot(run, &values, &outcome, &names)]));
        })?;
        Ok(format!("{} of {} runs have a collision.", crashes.into_inner(), made.into_inner()))
    }

    fn name(&self, run: usize) -> String {
        let (own, number) = self.find(run);
        let sweep = &self.sweeps[own];
        let part = |(varied, value): (&headway_output::sweep::varied::Varied, String)| {
            format!(
                "{} = {}",
                words_for(&varied.path),
                headway_output::figures::printable(&value, 12)
            )
        };
        let mut parts: Vec<String> =
            sweep.varied.iter().zip(sweep.scene(number).1).map(part).take(3).collect();
        parts.extend((self.sweeps.len() > 1).then(|| sweep.base().controller_title()));
        parts.extend((sweep.draws > 1).then(|| format!("run {number}")));
        parts.join(", ")
    }

    fn scene(&self, run: usize) -> Result<Scene> {
        let (own, number) = self.find(run);
        self.sweeps[own].scene(number).0
    }

    fn subject(&self) -> Option<&Scene> {
        self.text.as_ref().map(|_| self.sweeps[0].base())
    }

    /// With several controllers, each has a folder within `out`.
    fn commands(&self, scratch: &Path, out: &Path) -> Result<Vec<Vec<OsString>>> {
        use headway_base::choice::Choice;
        let command = |sweep: &Sweep| {
            let name = sweep.base().file.controller.name();
            let (own, out) = (
                scratch.join(name),
                if self.sweeps.len() > 1 { out.join(name) } else { out.into() },
            );
            std::fs::create_dir_all(&own).map_err(Error::failure)?;
            headway_output::folder::write_scene(&own, sweep.base())?;
            text::write(&own.join("sweep.ron"), self.text.as_deref().unwrap_or_default())?;
            Ok(vec!["sweep".into(), own.join("sweep.ron").into(), flag("out", out)])
        };
        self.sweeps.iter().map(command).collect()
    }
}
