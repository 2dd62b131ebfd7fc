//! One recorded vehicle, in SI units.

use std::ops::RangeInclusive;

/// A follower joins a platoon's replay only if the whole can still last this long, s.
pub const SHORTEST_REPLAY: f64 = 5.0;

/// From one time to another, s.
pub type Span = RangeInclusive<f64>;

/// An unbroken time behind one vehicle.
#[derive(Clone, Debug, PartialEq)]
pub struct Spell {
    /// The index of that vehicle's track.
    pub ahead: usize,
    pub from: f64,
    pub until: f64,
    /// How many of its gaps are known, and their sum.
    pub samples: usize,
    pub total: f64,
    pub min_gap: Option<f64>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Track {
    pub name: String,
    /// At least two, rising.
    pub times: Vec<f64>,
    pub speeds: Vec<f64>,
    /// To the vehicle ahead, at each time; NaN where it is not known, and empty if it never is.
    pub gaps: Vec<f64>,
    pub length: Option<f64>,
    /// The index of the track that it follows for longest, which its gaps are to.
    pub ahead: Option<usize>,
    /// Whom it follows when. A part of a track has none.
    pub spells: Vec<Spell>,
    /// When its motion behind `ahead` fails the checks against physics, in order of their starts. A
    /// part of a track has none.
    pub faults: Vec<Span>,
}

/// The seconds from `origin` to `time`, rounded to the microsecond, which clears the noise of
/// subtracting large times.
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

    /// How much more its speed varies than that of `ahead`, over the time that they share.
    pub fn amplification(&self, ahead: &Self) -> Option<f64> {
        let (own, theirs) = (self.cropped(&ahead.span())?, ahead.cropped(&self.span())?);
        Some(theirs.speed_deviation())
            .filter(|deviation| *deviation > 1e-6)
            .map(|deviation| own.speed_deviation() / deviation)
    }

    /// The part within `span`, with time counted from the span's start. `None` if that is under two
    /// samples.
    pub fn cropped(&self, span: &RangeInclusive<f64>) -> Option<Self> {
        let kept = self.times.partition_point(|time| time < span.start())
            ..self.times.partition_point(|time| time <= span.end());
        (kept.len() >= 2).then(|| Self {
            name: self.name.clone(),
            times: self.times[kept.clone()]
                .iter()
                .map(|time| since(*span.start(), *time))
                .collect(),
            speeds: self.speeds[kept.clone()].into(),
            gaps: self.gaps.get(kept).unwrap_or_default().into(),
            length: self.length,
            ahead: self.ahead,
            ..Self::default()
        })
    }

    /// Behind any leader.
    pub fn mean_gap(&self) -> Option<f64> {
        let samples: usize = self.spells.iter().map(|spell| spell.samples).sum();
        (samples > 0)
            .then(|| self.spells.iter().map(|spell| spell.total).sum::<f64>() / samples as f64)
    }

    /// Behind any leader.
    pub fn min_gap(&self) -> Option<f64> {
        self.spells.iter().filter_map(|spell| spell.min_gap).reduce(f64::min)
    }

    /// The longest time in which it follows `ahead`, with no other leader between and no long
    /// pause.
    pub fn behind_its_leader(&self) -> Span {
        let runs =
            self.spells.chunk_by(|a, b| a.ahead == b.ahead && b.from - a.until < SHORTEST_REPLAY);
        let spans = runs
            .filter(|run| Some(run[0].ahead) == self.ahead)
            .map(|run| run[0].from..=run[run.len() - 1].until);
        spans
            .max_by(|a, b| (a.end() - a.start()).total_cmp(&(b.end() - b.start())))
            .unwrap_or(self.span())
    }
}
