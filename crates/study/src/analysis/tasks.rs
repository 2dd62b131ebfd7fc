//! The scores of the tasks on the console.

use super::measures::Drive;
use super::signals::mean;
use crate::dictionary::Term;
use headway_model::time::rounded_time;
use headway_simulation::event::EventKind;

pub const MEASURES: [Term; 9] = [
    ("nback_targets", "", "Digits that repeated the one n before"),
    ("nback_hits", "", "Those with a response"),
    ("nback_false_alarms", "", "Other digits with a response"),
    ("nback_accuracy", "", "Share of digits with the right response, or rightly none"),
    ("nback_response_time", "s", "Mean response time of n-back hits"),
    ("surt_boards", "", "Boards of the surrogate task that were answered"),
    ("surt_accuracy", "", "Share of those answered correctly"),
    ("surt_response_time", "s", "Mean time to a correct answer"),
    ("surt_rate", "1/min", "Correct answers a minute spent on those boards"),
];

/// In the order of [`MEASURES`]. `interval` is the time between digits.
pub fn measures(drive: &Drive, interval: f64) -> Vec<Option<f64>> {
    [n_back(drive, interval), surrogate(drive)].concat()
}

fn n_back(drive: &Drive, interval: f64) -> Vec<Option<f64>> {
    let end = drive.samples.last().map_or(0.0, |last| last.time);
    let (mut digits, mut targets, mut false_alarms, mut hits) = (0.0, 0.0, 0.0, Vec::new());
    for (digit, onset) in drive.onsets(&[EventKind::NbackStimulus]) {
        let window = onset..onset + interval;
        // One that a take-over or the trial's end cut short is left out.
        if window.end > end
            || drive.times_of(&[EventKind::ManualControl]).any(|time| window.contains(&time))
        {
            continue;
        }
        let response = drive
            .times_of(&[EventKind::NbackResponse])
            .find(|time| *time > window.start && *time <= window.end);
        digits += 1.0;
        if digit.detail.ends_with("target") {
            targets += 1.0;
            hits.extend(response.map(|time| rounded_time(time - onset)));
        } else {
            false_alarms += f64::from(response.is_some());
        }
    }
    let accuracy = 1.0 - (targets - hits.len() as f64 + false_alarms) / digits;
    let counts = [targets, hits.len() as f64, false_alarms, accuracy]
        .map(|value| (digits > 0.0).then_some(value));
    [&counts[..], &[mean(&hits).map(rounded_time)]].concat()
}

fn surrogate(drive: &Drive) -> Vec<Option<f64>> {
    let (mut onset, mut answers) = (None, Vec::new());
    for (entry, time) in drive.onsets(&[EventKind::SurtBoard, EventKind::SurtResponse]) {
        match entry.event {
            EventKind::SurtBoard => onset = Some(time),
            _ => answers.extend(
                onset.take().map(|onset| (entry.detail == "correct", (time - onset).max(0.0))),
            ),
        }
    }
    let correct: Vec<f64> =
        answers.iter().filter(|answer| answer.0).map(|answer| answer.1).collect();
    let (count, spent) = (answers.len() as f64, answers.iter().map(|answer| answer.1).sum::<f64>());
    vec![
        drive.times_of(&[EventKind::SurtBoard]).next().map(|_| count),
        (count > 0.0).then(|| correct.len() as f64 / count),
        mean(&correct).map(rounded_time),
        (spent > 0.0).then(|| 60.0 * correct.len() as f64 / spent),
    ]
}
