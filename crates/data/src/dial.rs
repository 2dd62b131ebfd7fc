//! Carries times on where their clock starts again: at the hour, at noon, at midnight or at the end
//! of a week.

use super::table::{DAY, extremes};
use std::collections::HashMap;
use std::hash::Hash;

/// After how many seconds a clock starts again, that in words, and whether plain numbers can be of
/// that kind.
const DIALS: [(f64, &str, bool); 4] = [
    (3600.0, "hour", false),
    (DAY / 2.0, "12 hours", false),
    (DAY, "day", true),
    (7.0 * DAY, "week", true),
];
/// The rows of an unbroken log are closer than this, s.
const LONGEST_STEP: f64 = 10.0;
/// A later time than this counts from 1970, s.
const FIRST_DATE: f64 = 1e8;

/// `time`, moved by whole turns of the dial to lie nearest to `other`.
pub fn nearest_to(other: f64, time: f64, period: f64) -> f64 {
    time + period * ((other - time) / period).round()
}

pub struct Dial<'a> {
    pub times: &'a [f64],
    /// Whether they were written as clock times, and not as plain numbers.
    pub is_clock: bool,
}

impl Dial<'_> {
    /// Whether they are times of day in one night, however few and in whatever order.
    fn is_one_night(&self) -> bool {
        let (low, high) = extremes(self.times);
        let is_near_noon = |time: &f64| (0.4 * DAY..0.6 * DAY).contains(time);
        self.is_clock
            && high < DAY
            && high - low > 0.75 * DAY
            && !self.times.iter().any(is_near_noon)
    }

    /// Each time, put nearest to the last of its vehicle; and whether that leaves an unbroken log.
    fn turned<Key: Hash + Eq>(
        &self,
        period: f64,
        vehicle_of: &impl Fn(usize) -> Key,
    ) -> (Vec<f64>, bool) {
        let first = self.times.iter().copied().find(|time| time.is_finite()).unwrap_or(0.0);
        let (mut lasts, mut times) = (HashMap::new(), Vec::new());
        let (mut seams, mut leaps) = (0, 0);
        for (row, written) in self.times.iter().copied().enumerate() {
            let vehicle = vehicle_of(row);
            let last = lasts.get(&vehicle).copied();
            let time = nearest_to(last.unwrap_or(first), written, period);
            times.push(time);
            if !time.is_finite() {
                continue;
            }
            if let Some(last) = last {
                leaps += usize::from(!(1e-9..LONGEST_STEP).contains(&(time - last).abs()));
                seams += usize::from(time != written);
            }
            lasts.insert(vehicle, time);
        }
        (times, seams > 0 && 20 * leaps < self.times.len())
    }

    /// The times carried on, and the dial's name; `None` if the clock does not start again.
    pub fn carried<Key: Hash + Eq>(
        &self,
        vehicle_of: impl Fn(usize) -> Key,
    ) -> Option<(Vec<f64>, &'static str)> {
        let (low, high) = extremes(self.times);
        let mut possible =
            DIALS.into_iter().filter(|dial| (dial.2 || self.is_clock) && high - low < dial.0);
        possible.find_map(|(period, name, _)| {
            let is_seam = |pair: &[f64]| ((pair[1] - pair[0]).abs() - period).abs() < LONGEST_STEP;
            let is_one_night = period == DAY && self.is_one_night();
            if !is_one_night && !self.times.windows(2).any(is_seam) {
                return None;
            }
            let (times, is_unbroken) = self.turned(period, &vehicle_of);
            (is_one_night || is_unbroken).then_some((times, name))
        })
    }
}

/// Puts the tables of one recording on the same day, where some give only the time of day.
#[derive(Clone, Copy, Default)]
pub struct Calendar {
    /// The first table's earliest and latest times, and whether they are clock times.
    first: Option<(f64, f64, bool)>,
    /// What is added to every dated table, if the first has no date.
    to_first_day: Option<f64>,
}

impl Calendar {
    /// The whole days, in seconds, to add to the times of the next table.
    pub fn shift(&mut self, times: &[f64], is_clock: bool) -> f64 {
        let (low, high) = extremes(times);
        let (first_low, first_high, first_is_clock) =
            *self.first.get_or_insert((low, high, is_clock));
        if low <= first_high && first_low <= high {
            return 0.0;
        }
        let (first, own) = (0.5 * (first_low + first_high), 0.5 * (low + high));
        let days = DAY * ((first - own) / DAY).round();
        let is_of_a_day = |time: f64| (-DAY..2.0 * DAY).contains(&time);
        if own > FIRST_DATE && first_is_clock && is_of_a_day(first) {
            return *self.to_first_day.get_or_insert(days);
        }
        let are_clocks = is_clock && (first_is_clock || first > FIRST_DATE);
        let is_one_night = is_of_a_day(first) && (0.75 * DAY..DAY).contains(&(first - own).abs());
        if is_of_a_day(own) && days.is_finite() && (are_clocks || is_one_night) {
            days
        } else {
            0.0
        }
    }
}
