//! Recorded vehicles, in SI units.

use crate::error::{Error, Result};
use std::fmt::Write;
use std::ops::RangeInclusive;

/// A follower joins a platoon's replay only if the whole can still last this long, s.
const SHORTEST_REPLAY: f64 = 5.0;

#[derive(Clone, Debug, PartialEq)]
pub struct Track {
    pub name: String,
    /// At least two, rising.
    pub times: Vec<f64>,
    pub speeds: Vec<f64>,
    /// To the vehicle ahead, at each time; NaN where it is not known, and empty if it never is.
    pub gaps: Vec<f64>,
    pub length: Option<f64>,
    /// The index of the track that it follows.
    pub ahead: Option<usize>,
}

/// The seconds from `origin` to `time`, rounded to the microsecond, which clears the noise of subtracting large times.
pub fn since(origin: f64, time: f64) -> f64 {
    ((time - origin) * 1e6).round() / 1e6
}

/// A signal between its samples; `None` outside them.
pub fn sample(times: &[f64], values: &[f64], time: f64) -> Option<f64> {
    let next = times.partition_point(|known| *known < time);
    if *times.get(next)? == time {
        return values.get(next).copied();
    }
    let (before, after) = (values.get(next.checked_sub(1)?)?, values.get(next)?);
    Some(before + (after - before) * (time - times[next - 1]) / (times[next] - times[next - 1]))
}

impl Track {
    pub fn span(&self) -> RangeInclusive<f64> {
        self.times[0]..=self.times[self.times.len() - 1]
    }

    pub fn duration(&self) -> f64 {
        since(*self.span().start(), *self.span().end())
    }

    pub fn peak_speed(&self) -> f64 {
        self.speeds.iter().copied().fold(f64::MIN, f64::max)
    }

    /// The integral over time of a function of the speed, by the trapezoid rule.
    fn integral(&self, of: impl Fn(f64) -> f64) -> f64 {
        self.times
            .windows(2)
            .zip(self.speeds.windows(2))
            .map(|(times, speeds)| 0.5 * (of(speeds[0]) + of(speeds[1])) * (times[1] - times[0]))
            .sum()
    }

    pub fn distance(&self) -> f64 {
        self.integral(|speed| speed)
    }

    /// The standard deviation of its speed over time.
    pub fn speed_deviation(&self) -> f64 {
        let mean = self.distance() / self.duration();
        (self.integral(|speed| (speed - mean) * (speed - mean)) / self.duration()).sqrt()
    }

    /// How much more its speed varies than that of `ahead`.
    pub fn amplification(&self, ahead: &Self) -> Option<f64> {
        Some(ahead.speed_deviation())
            .filter(|deviation| *deviation > 1e-6)
            .map(|deviation| self.speed_deviation() / deviation)
    }

    /// The part within `span`, with time counted from the span's start. `None` if that is under two samples.
    pub fn cropped(&self, span: &RangeInclusive<f64>) -> Option<Self> {
        let kept = self.times.partition_point(|time| time < span.start())
            ..self.times.partition_point(|time| time <= span.end());
        (kept.len() >= 2).then(|| Self {
            name: self.name.clone(),
            times: self.times[kept.clone()].iter().map(|time| since(*span.start(), *time)).collect(),
            speeds: self.speeds[kept.clone()].into(),
            gaps: self.gaps.get(kept).unwrap_or_default().into(),
            ..*self
        })
    }
}

#[derive(Default)]
pub struct Recording {
    pub format: &'static str,
    pub tracks: Vec<Track>,
    /// Indices of tracks, each from its leader back. There is at least one.
    pub platoons: Vec<Vec<usize>>,
    /// What was assumed.
    pub notes: Vec<String>,
    pub dropped_rows: usize,
    /// Why rows were dropped, with their lines.
    pub dropped: Vec<String>,
    /// Where a track has no samples, and is bridged by a straight line.
    pub holes: Vec<String>,
}

impl Recording {
    /// Platoon `number`, counted from 1, over the time that its vehicles share, which is made to start at 0.
    pub fn platoon(&self, number: usize) -> Result<Vec<Track>> {
        let none = || Error::field("platoon", format!("use a number from 1 to {}", self.platoons.len()));
        let members = number.checked_sub(1).and_then(|index| self.platoons.get(index)).ok_or_else(none)?;
        let leader = &self.tracks[members[0]];
        let ((mut start, mut end), mut count) = (leader.span().into_inner(), 1);
        for follower in members[1..].iter().map(|index| &self.tracks[*index]) {
            let shared = (follower.span().start().max(start), follower.span().end().min(end));
            if shared.1 - shared.0 < 0.9 * (end - start) {
                if shared.1 - shared.0 < SHORTEST_REPLAY.max(0.3 * (end - start)) {
                    break;
                }
                (start, end) = shared;
            }
            count += 1;
        }
        let span = leader.times[leader.times.partition_point(|time| *time < start).min(leader.times.len() - 2)]..=end;
        let span = if leader.cropped(&span).is_some() { span } else { leader.span() };
        let tracks = members[..count].iter().map_while(|index| self.tracks[*index].cropped(&span)).enumerate();
        Ok(tracks
            .map(|(place, track)| Track {
                ahead: place.checked_sub(1),
                gaps: if place == 0 { Vec::new() } else { track.gaps },
                ..track
            })
            .collect())
    }

    /// Every assumption, dropped row and bridged hole, in at most about `most` lines of each kind.
    pub fn remarks(&self, most: usize) -> Vec<String> {
        let shorten = |text: &String| {
            if text.len() > 300 { format!("{}…", &text[..text.floor_char_boundary(300)]) } else { text.clone() }
        };
        let mut remarks = self.notes.clone();
        remarks.extend(self.dropped.iter().map(|why| format!("dropped, {}", shorten(why))));
        remarks.extend(self.holes.iter().take(most).map(|hole| format!("bridged a hole, {hole}")));
        remarks.extend(
            (self.holes.len() > most)
                .then(|| format!("bridged {} more holes; `inspect --json` lists them all", self.holes.len() - most)),
        );
        remarks
    }
}

/// A platoon as a clean table, which reads back exactly.
pub fn to_table(platoon: &[Track]) -> String {
    let mut table = String::from("time (s),vehicle,speed (m/s),gap (m),length (m),ahead\n");
    let cell = |value: Option<f64>| {
        value.filter(|value| value.is_finite()).map(|value| format!("{value:?}")).unwrap_or_default()
    };
    for (number, track) in platoon.iter().enumerate() {
        let (length, ahead) =
            (cell(track.length), number.checked_sub(1).map(|ahead| ahead.to_string()).unwrap_or_default());
        for (at, (time, speed)) in track.times.iter().zip(&track.speeds).enumerate() {
            let _ =
                writeln!(table, "{time:?},{number},{speed:?},{},{length},{ahead}", cell(track.gaps.get(at).copied()));
        }
    }
    table
}
