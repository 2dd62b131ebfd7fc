//! What a radar's column needs: its "no target" values cleared, and a leader where only the
//! follower was logged.

use super::logged::{Logged, NONE, quantile, rates};
use super::recording::Remarks;
use std::collections::BTreeMap;

/// No two vehicles part or close faster than this, m/s.
const FASTEST: f64 = 30.0;
/// No wrong length makes a gap more negative than this, m.
const LONGEST_VEHICLE: f64 = 30.0;
/// The shortest stretch behind one target that makes a leader, the longest hole within one, and the
/// time over which the gap's rate is taken, s.
const SHORTEST: f64 = 3.0;
const LONGEST_HOLE: f64 = 3.0;
const RATE_SPAN: f64 = 1.0;

/// The largest value, if it stands for "no target": a gap leaps to and from it, or is never
/// anything else.
fn high_mark(vehicle: &Logged) -> Option<f64> {
    let (gaps, times) = (&vehicle.gaps, &vehicle.times);
    let top = gaps.iter().copied().filter(|gap| *gap > 0.0).reduce(f64::max)?;
    let keeps_leader = |at: usize| {
        vehicle.aheads.get(at) == vehicle.aheads.get(at - 1)
            || vehicle.aheads[at].min(vehicle.aheads[at - 1]) == NONE
    };
    let edges = || {
        (1..gaps.len()).filter(|at| {
            (gaps[*at] == top) != (gaps[at - 1] == top)
                && gaps[*at].min(gaps[at - 1]) > 0.0
                && keeps_leader(*at)
        })
    };
    let leaps = edges()
        .filter(|at| {
            (gaps[*at] - gaps[at - 1]).abs() > 5.0 + FASTEST * (times[*at] - times[at - 1])
        })
        .count();
    let (count, edges) = (gaps.iter().filter(|gap| **gap == top).count(), edges().count());
    let is_mark = match (top, edges) {
        (999.0.., _) => count > 1 || leaps > 0,
        (150.0.., 0) => {
            gaps.iter().all(|gap| *gap == top || gap.is_nan() || *gap <= 0.0) && top >= 200.0
        }
        (100.0.., _) => leaps > 0 && 2 * leaps >= edges && (count > 1 || edges == 2),
        (60.0.., _) => leaps >= 2 && 2 * leaps >= edges,
        _ => false,
    };
    is_mark.then_some(top)
}

/// Blanks the values that mean "no target": 0, a negative number that is always the same, or one
/// far number.
pub fn clear_no_target(vehicles: &mut [Logged], remarks: &mut Remarks) {
    let mut cleared: BTreeMap<u64, (usize, usize)> = BTreeMap::new();
    for vehicle in vehicles.iter_mut().filter(|vehicle| !vehicle.gaps.is_empty()) {
        let mut negatives = vehicle.gaps.iter().copied().filter(|gap| *gap < 0.0);
        let is_mark = |value: f64| {
            value == -1.0
                || value < -LONGEST_VEHICLE
                || (value.fract() == 0.0 && vehicle.gaps.iter().any(|gap| *gap > 0.0))
        };
        let negative = negatives
            .next()
            .filter(|first| is_mark(*first) && negatives.all(|other| other == *first));
        let (mut found, mut marks) = (Vec::new(), [0.0].into_iter().chain(negative));
        for _ in 0..5 {
            let Some(mark) = marks.next().or_else(|| high_mark(vehicle)) else { break };
            for (at, gap) in vehicle.gaps.iter_mut().enumerate().filter(|(_, gap)| **gap == mark) {
                found.push((at, mark));
                *gap = f64::NAN;
            }
        }
        // A vehicle that leads throughout, or whose file says when it leads, needs no warning.
        if vehicle.aheads.is_empty() && vehicle.gaps.iter().any(|gap| gap.is_finite()) {
            found.iter().for_each(|(at, mark)| {
                cleared.entry(mark.to_bits()).or_insert((0, vehicle.lines[*at])).0 += 1
            });
        }
    }
    remarks.warnings.extend(cleared.into_iter().map(|(mark, (count, line))| {
        let mark = (100.0 * f64::from_bits(mark)).round() / 100.0;
        format!(
            "a gap of {mark} m is taken for \"no target\" and left out: {count} in all, from line \
             {line}"
        )
    }));
}

/// The vehicles that a lone follower's radar saw, one for each stretch behind one target. Each
/// drives at the follower's speed plus the gap's rate. The follower is told whom it follows, by the
/// labels that `label` gives.
pub fn targets(follower: &mut Logged, mut label: impl FnMut(&str) -> u32) -> Vec<Logged> {
    let (times, gaps) = (&follower.times, &follower.gaps);
    let seen: Vec<usize> = (0..gaps.len()).filter(|at| gaps[*at] > 0.0).collect();
    let bends = gaps.windows(3).map(|three| (three[0] - 2.0 * three[1] + three[2]).abs());
    let noise = quantile(bends.filter(|bend| bend.is_finite()).collect(), 0.5).unwrap_or(0.0);
    let is_same = |a: &usize, b: &usize| {
        let span = times[*b] - times[*a];
        (span <= LONGEST_HOLE || a + 1 == *b)
            && (gaps[*b] - gaps[*a]).abs()
                < 1.0 + 4.0 * noise + (4.0 * span).max(10.0 * span.min(1.0))
    };
    let stretches: Vec<&[usize]> = seen
        .chunk_by(is_same)
        .filter(|rows| {
            rows.len() > 1
                && (rows.len() == seen.len()
                    || times[rows[rows.len() - 1]] - times[rows[0]] >= SHORTEST)
        })
        .collect();
    let (mut aheads, mut targets) = (vec![NONE; times.len()], Vec::new());
    for (number, rows) in (1..).zip(&stretches) {
        let name = if stretches.len() == 1 {
            format!("ahead of {}", follower.name)
        } else {
            format!("ahead {number} of {}", follower.name)
        };
        let (label, own_times): (_, Vec<f64>) =
            (label(&name), rows.iter().map(|at| times[*at]).collect());
        let parting = rates(&own_times, RATE_SPAN, |from, to| gaps[rows[to]] - gaps[rows[from]]);
        aheads[rows[0]..=rows[rows.len() - 1]].fill(label);
        targets.push(Logged {
            name,
            label,
            recording: follower.recording,
            lines: rows.iter().map(|at| follower.lines[*at]).collect(),
            speeds: rows
                .iter()
                .zip(parting)
                .map(|(at, rate)| (follower.speeds[*at] + rate).max(0.0))
                .collect(),
            times: own_times,
            ..Logged::default()
        });
    }
    follower.aheads = aheads;
    targets
}
