//! Fits a car-following model to each recorded follower.

mod episode;
mod estimate;
mod models;
mod report;
mod search;

use crate::recording::{Recording, Span, Track};
use episode::Episode;
use headway_base::error::{Error, Result};
use headway_scene::controller::ControllerKind;
use headway_scene::file::{Physics, SceneFile, TraceSpec};
use headway_scene::fleet::VehicleSpec;
pub use models::Model;
use rayon::prelude::*;
use serde::Serialize;
use serde_json::{Map, Value};
use std::path::Path;

#[derive(Serialize)]
pub struct Follower {
    /// Its place in the recording; a platoon's first follower is 1.
    pub vehicle: usize,
    /// Its name in the file.
    pub name: String,
    /// The seconds that were fitted.
    pub duration: f64,
    pub parameters: Map<String, Value>,
    pub gap_rmse: f64,
    pub speed_rmse: f64,
    pub holdout_gap_rmse: Option<f64>,
    pub holdout_speed_rmse: Option<f64>,
    /// The parameters that ended at a bound, and so are not measured.
    pub at_bound: Vec<&'static str>,
    /// For each parameter that was fitted, the lowest and the highest value that fits about as
    /// well.
    pub ranges: Map<String, Value>,
    /// Those that the data does not fix: at a bound, with a wide range, or held.
    pub unfixed: Vec<&'static str>,
    /// Those that were held at their usual values for that reason.
    pub held: Vec<&'static str>,
    /// How much more its speed varies than that of the vehicle ahead, over the time that was
    /// fitted.
    pub recorded_amplification: Option<f64>,
    pub fitted_amplification: Option<f64>,
    /// The times that fail the checks against physics: those that were left out, and those that
    /// were fitted all the same.
    pub left_out: Vec<[f64; 2]>,
    pub failing: Vec<[f64; 2]>,
    #[serde(skip)]
    estimate: estimate::Estimate,
}

#[derive(Serialize)]
pub struct Fit {
    pub model: Model,
    pub checked: bool,
    pub followers: Vec<Follower>,
    /// Followers with too few gaps to fit.
    pub skipped: usize,
}

/// How to fit.
#[derive(Clone, Copy)]
pub struct Method {
    pub model: Model,
    /// Whether to leave out what fails the checks, fit the speed too, and hold what the data does
    /// not fix.
    pub checked: bool,
    /// The share at the end of each follower's data that is kept back for checking.
    pub holdout: f64,
}

/// Spans in order of their starts, with those that overlap made one.
fn merged<'a>(spans: impl Iterator<Item = &'a Span>) -> Vec<[f64; 2]> {
    let mut merged: Vec<[f64; 2]> = spans.map(|span| [*span.start(), *span.end()]).collect();
    merged.dedup_by(|later, kept| {
        (later[0] <= kept[1]).then(|| kept[1] = kept[1].max(later[1])).is_some()
    });
    merged
}

impl Follower {
    fn of(
        vehicle: usize,
        track: &Track,
        ahead: &Track,
        Method { model, checked, holdout }: Method,
    ) -> Option<Self> {
        let episode =
            if checked { Episode::checked(track, ahead) } else { Episode::longest(track, ahead) };
        let (fitted, kept) = episode.split(holdout)?;
        let estimate = if checked {
            estimate::of_gap_and_speed(model, &fitted)
        } else {
            estimate::of_gap(model, &fitted)
        };
        let (driver, about) = (model.driver(&estimate.values), model.parameters());
        let names = |test: &dyn Fn(usize) -> bool| {
            (0..about.len()).filter(|own| test(*own)).map(|own| about[own].name).collect()
        };
        let (gap_rmse, speed_rmse) = fitted.errors(&driver);
        let (holdout_gap_rmse, holdout_speed_rmse) = kept.map(|kept| kept.errors(&driver)).unzip();
        let (recorded_amplification, fitted_amplification) = fitted.amplifications(&driver).unzip();
        let is_within =
            |fault: &&Span, span: Span| fault.start() < span.end() && span.start() < fault.end();
        let free = (0..about.len()).filter(|own| !estimate.held[*own]);
        Some(Self {
            vehicle,
            name: track.name.clone(),
            duration: fitted.duration(),
            parameters: about
                .iter()
                .zip(&estimate.values)
                .map(|(about, value)| (about.name.into(), (*value).into()))
                .collect(),
            gap_rmse,
            speed_rmse,
            holdout_gap_rmse,
            holdout_speed_rmse,
            at_bound: names(&|own| about[own].is_at_bound(estimate.values[own])),
            ranges: free
                .map(|own| (about[own].name.into(), <[f64; 2]>::from(estimate.ranges[own]).into()))
                .collect(),
            unfixed: names(&|own| {
                estimate.held[own]
                    || about[own].is_loose(estimate.values[own], estimate.ranges[own])
            }),
            held: names(&|own| estimate.held[own]),
            recorded_amplification,
            fitted_amplification,
            left_out: merged(
                track.faults.iter().filter(|fault| checked && is_within(fault, track.span())),
            ),
            failing: merged(
                track
                    .faults
                    .iter()
                    .filter(|fault| !checked && fitted.spans().any(|span| is_within(fault, span))),
            ),
            estimate,
        })
    }
}

impl Fit {
    /// Fits the tracks with these indices.
    pub fn of(
        recording: &Recording,
        chosen: &[usize],
        method: Method,
        one_more: impl Fn() + Sync,
    ) -> Result<Self> {
        let method = Method { checked: method.checked || method.model == Model::AccLag, ..method };
        let with_leader = |index: &usize| {
            let track = &recording.tracks[*index];
            Some((*index, track, &recording.tracks[track.ahead?]))
        };
        let followers: Vec<(usize, &Track, &Track)> =
            chosen.iter().filter_map(with_leader).collect();
        let fit = |&(vehicle, track, ahead): &(usize, &Track, &Track)| {
            Follower::of(vehicle, track, ahead, method)
        };
        let fitted: Vec<Follower> = headway_files::threads::in_parallel(|| {
            Ok(followers.par_iter().map(fit).inspect(|_| one_more()).flatten().collect())
        })?;
        if fitted.is_empty() {
            let cause = if method.checked
                && followers.iter().any(|follower| !follower.1.faults.is_empty())
            {
                "none has 5 s that pass the checks against physics"
            } else {
                "that takes two speeds and the gap or the positions, for 5 s or more; --gap-column \
                 and --position-column name them"
            };
            return Err(Error::input(format!("there is no follower to fit; {cause}")));
        }
        Ok(Self {
            model: method.model,
            checked: method.checked,
            skipped: followers.len() - fitted.len(),
            followers: fitted,
        })
    }

    /// The recorded leader of a platoon, with the fitted drivers behind it as far as they go; and
    /// that part of the recording.
    pub fn scene(
        &self,
        recording: &Recording,
        number: usize,
        data: &Path,
    ) -> Result<(SceneFile, Vec<Track>)> {
        let mut platoon = if self.checked {
            recording.sound_platoon(number)?
        } else {
            recording.platoon(number)?
        };
        let mut file = crate::import::scene_of(&platoon, data, TraceSpec::of(""));
        file.vehicles = vec![VehicleSpec {
            controller: Some(ControllerKind::Recorded),
            length: platoon[0].length,
            ..VehicleSpec::default()
        }];
        for (track, index) in platoon.iter().zip(&recording.platoons[number - 1]).skip(1) {
            let Some(follower) = self.followers.iter().find(|follower| follower.vehicle == *index)
            else {
                break;
            };
            let Some(gap) = track.gaps.iter().copied().find(|gap| gap.is_finite()) else { break };
            file.vehicles.push(VehicleSpec {
                length: track.length,
                ..self
                    .model
                    .driver(&follower.estimate.values)
                    .vehicle(track.speeds[0].max(0.0), gap.max(0.1))
            });
        }
        platoon.truncate(file.vehicles.len());
        if platoon.len() < 2 {
            return Err(Error::field(
                "--platoon",
                "this platoon's first follower could not be fitted; choose another",
            ));
        }
        (file.physics, file.controller) = (Physics::Road, self.model.controller());
        // The model was fitted with nothing to hold it back.
        file.catching_up = false;
        (file.compare, file.caption) = (
            vec![ControllerKind::Recorded, file.controller],
            "The recorded drivers, and the models fitted to them.".into(),
        );
        Ok((file, platoon))
    }
}
