//! The stretches in which one vehicle follows another, and a model's motion over them.

use super::models::Driver;
use crate::recording::{Span, Track, sample};
use headway_model::time::rounded_time;

/// The shortest stretch that is fitted, the longest hole within one, and the model's longest step,
/// s.
const SHORTEST: f64 = 5.0;
const LONGEST_HOLE: f64 = 3.0;
const LONGEST_STEP: f64 = 0.1;

#[derive(Clone, Copy)]
pub struct Moment {
    time: f64,
    pub gap: f64,
    pub speed: f64,
    ahead_speed: f64,
}

/// The model starts afresh at each stretch.
pub struct Episode(Vec<Vec<Moment>>);

fn duration(stretch: &[Moment]) -> f64 {
    stretch.last().map_or(0.0, |last| last.time - stretch[0].time)
}

/// The standard deviation.
fn deviation(values: &[f64]) -> f64 {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / values.len() as f64).sqrt()
}

/// An engine's lag and dead time.
struct Engine {
    accel: f64,
    /// Each command so far, with its time.
    times: Vec<f64>,
    commands: Vec<f64>,
}

impl Engine {
    /// The mean acceleration over the next `span` seconds.
    fn respond(&mut self, driver: &Driver, time: f64, span: f64, command: f64) -> f64 {
        self.times.push(time);
        self.commands.push(command);
        let (last, heard) = (self.times.len() - 1, time + 0.5 * span - driver.dead_time);
        let recent = last.saturating_sub(2 + (2.0 * driver.dead_time / LONGEST_STEP) as usize);
        let asked = match sample(&self.times[recent..], &self.commands[recent..], heard) {
            Some(asked) => asked,
            None if last > 0 && heard > time => {
                command
                    + (command - self.commands[last - 1]) * (heard - time)
                        / (time - self.times[last - 1])
            }
            None => self.commands[recent],
        };
        let (behind, left) = (self.accel - asked, libm::exp(-span / driver.lag));
        self.accel = asked + behind * left;
        asked + behind * (1.0 - left) * driver.lag / span
    }
}

impl Episode {
    fn moments(track: &Track, ahead: &Track) -> Vec<Moment> {
        let moment = |(at, gap): (usize, &f64)| {
            let (time, speed) = (track.times[at], track.speeds[at]);
            let ahead_speed =
                sample(&ahead.times, &ahead.speeds, time).filter(|_| gap.is_finite())?;
            Some(Moment { time, gap: *gap, speed, ahead_speed })
        };
        let mut moments: Vec<Moment> = track.gaps.iter().enumerate().filter_map(moment).collect();
        // Faster samples than the model's step add time, not knowledge.
        moments.dedup_by(|later, kept| later.time - kept.time < 0.9 * LONGEST_STEP);
        moments
    }

    /// The longest stretch in which the gap and both speeds are known.
    pub fn longest(track: &Track, ahead: &Track) -> Self {
        let moments = Self::moments(track, ahead);
        let stretches = moments.chunk_by(|a, b| b.time - a.time <= LONGEST_HOLE);
        Self(
            stretches
                .max_by_key(|stretch| stretch.len())
                .into_iter()
                .map(<[Moment]>::to_vec)
                .collect(),
        )
    }

    /// Every such stretch that passes the checks against physics and is long enough.
    pub fn checked(track: &Track, ahead: &Track) -> Self {
        let is_sound = |a: f64, b: f64| {
            let begun = &track.faults[..track.faults.partition_point(|fault| *fault.start() < b)];
            b - a <= LONGEST_HOLE && begun.iter().rev().all(|fault| *fault.end() <= a)
        };
        let moments = Self::moments(track, ahead);
        let stretches = moments.chunk_by(|a, b| is_sound(a.time, b.time));
        Self(
            stretches
                .filter(|stretch| duration(stretch) >= SHORTEST)
                .map(<[Moment]>::to_vec)
                .collect(),
        )
    }

    pub fn duration(&self) -> f64 {
        rounded_time(self.0.iter().map(|stretch| duration(stretch)).sum())
    }

    pub fn spans(&self) -> impl Iterator<Item = Span> {
        self.0.iter().map(|stretch| stretch[0].time..=stretch[stretch.len() - 1].time)
    }

    fn len(&self) -> usize {
        self.0.iter().map(Vec::len).sum()
    }

    /// The part to fit, if that is long enough, and the last `share` to check against.
    pub fn split(mut self, share: f64) -> Option<(Self, Option<Self>)> {
        let (mut wanted, mut kept) = ((share * self.len() as f64) as usize, Vec::new());
        while let Some(last) = self.0.last_mut().filter(|_| wanted > 0) {
            let taken = wanted.min(last.len());
            kept.insert(0, last.split_off(last.len() - taken));
            wanted -= taken;
            self.0.retain(|stretch| !stretch.is_empty());
        }
        kept.retain(|stretch| stretch.len() > 1);
        (self.duration() >= SHORTEST).then(|| (self, (!kept.is_empty()).then_some(Self(kept))))
    }

    /// Shows `visit` each recorded moment, with the gap and the speed of a follower that starts as
    /// recorded and then drives by itself. The vehicle ahead drives at its recorded speed.
    pub fn simulate(&self, driver: &Driver, mut visit: impl FnMut(&Moment, f64, f64)) {
        for stretch in &self.0 {
            let (mut gap, mut speed) = (stretch[0].gap, stretch[0].speed.max(0.0));
            let soon = stretch.iter().find(|moment| moment.time >= stretch[0].time + 0.5);
            let accel = soon.map_or(0.0, |soon| {
                (soon.speed - stretch[0].speed) / (soon.time - stretch[0].time)
            });
            let mut engine = (driver.lag > 0.0).then(|| Engine {
                accel,
                times: Vec::new(),
                commands: Vec::new(),
            });
            visit(&stretch[0], stretch[0].gap, stretch[0].speed);
            for pair in stretch.windows(2) {
                let (from, to) = (pair[0], pair[1]);
                let steps = ((to.time - from.time) / LONGEST_STEP - 0.05).ceil().max(1.0);
                let span = (to.time - from.time) / steps;
                for step in (0..steps as u32).map(f64::from) {
                    let ahead_speed = |share: f64| {
                        from.ahead_speed + (to.ahead_speed - from.ahead_speed) * share / steps
                    };
                    let command = driver.command(speed, gap, ahead_speed(step));
                    let accel = engine.as_mut().map_or(command, |engine| {
                        engine.respond(driver, from.time + step * span, span, command)
                    });
                    let next = (speed + span * accel).max(0.0);
                    gap += span * (ahead_speed(step + 0.5) - 0.5 * (speed + next));
                    speed = next;
                }
                visit(&to, gap, speed);
            }
        }
    }

    /// The RMS errors of gap and speed.
    pub fn errors(&self, driver: &Driver) -> (f64, f64) {
        let mut squares = (0.0, 0.0);
        self.simulate(driver, |moment, gap, speed| {
            squares = (
                squares.0 + (gap - moment.gap).powi(2),
                squares.1 + (speed - moment.speed).powi(2),
            );
        });
        ((squares.0 / self.len() as f64).sqrt(), (squares.1 / self.len() as f64).sqrt())
    }

    /// The standard deviations of the recorded gap and speed.
    pub fn spread(&self) -> (f64, f64) {
        let (gaps, speeds): (Vec<f64>, Vec<f64>) =
            self.0.iter().flatten().map(|moment| (moment.gap, moment.speed)).unzip();
        (deviation(&gaps), deviation(&speeds))
    }

    /// How much more the recorded and the simulated speed vary than that of the vehicle ahead.
    pub fn amplifications(&self, driver: &Driver) -> Option<(f64, f64)> {
        let (mut simulated, mut ahead) = (Vec::new(), Vec::new());
        self.simulate(driver, |moment, _, speed| {
            simulated.push(speed);
            ahead.push(moment.ahead_speed);
        });
        Some(deviation(&ahead))
            .filter(|ahead| *ahead > 1e-6)
            .map(|ahead| (self.spread().1 / ahead, deviation(&simulated) / ahead))
    }
}
