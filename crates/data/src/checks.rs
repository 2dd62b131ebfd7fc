//! Checks a recording against physics, and says where and by how much it disagrees with itself.

use super::link::Following;
use super::logged::{Logged, size, travel};
use super::recording::{Span, sample};
use super::table::extremes;
use headway_base::words::rounded;
use std::ops::RangeInclusive;

/// No road vehicle's speed changes faster than this, m/s². It is taken over the time below, in
/// seconds.
const MOST_ACCEL: f64 = 15.0;
const ACCEL_SPAN: f64 = 0.3;
/// Over this many seconds, a gap or a position may be out by so many metres.
const SPAN: f64 = 2.0;
const GAP_ERROR: f64 = 2.5;
const PLACE_ERROR: f64 = 4.0;
/// Over a whole drive, a gap may drift by this many metres and this share of the distance, which
/// speedometers are out by.
const DRIFT: (f64, f64) = (5.0, 0.02);

#[derive(Default)]
pub struct Findings {
    pub warnings: Vec<String>,
    /// When its speeds cannot be right, and when its gaps disagree with the speeds or are not
    /// positive.
    pub wrong_speeds: Vec<Span>,
    pub wrong_gaps: Vec<Span>,
    /// Whether the motion is that of a wrong time base.
    pub doubts_time: bool,
}

/// The runs of samples in which a stretch of `span` seconds fails. `fails` is also given the
/// stretch's longest step.
fn failing(
    times: &[f64],
    span: f64,
    fails: impl Fn(usize, usize, f64) -> bool,
) -> Vec<RangeInclusive<usize>> {
    let (mut runs, mut to) = (Vec::<RangeInclusive<usize>>::new(), 0);
    for from in 0..times.len() - 1 {
        while to + 1 < times.len() && (to <= from || times[to] < times[from] + span - 1e-9) {
            to += 1;
        }
        if from > 0 && times[to] < times[from] + span - 1e-9 {
            break;
        }
        // A stretch ends with the first sample past its time, so only its last step can be longer
        // than that.
        if fails(from, to, times[to] - times[to - 1]) {
            let start = runs.pop_if(|last| from <= *last.end()).map_or(from, |last| *last.start());
            runs.push(start..=to);
        }
    }
    runs
}

/// What the trapezoid rule can be out by over one long step, m.
fn coarseness(step: f64) -> f64 {
    0.5 * step * step
}

struct Check<'a> {
    vehicle: &'a Logged,
    findings: Findings,
}

impl Check<'_> {
    /// Warns of the worst of some runs, by their `size`, and returns them all as times.
    fn report(
        &mut self,
        runs: &[RangeInclusive<usize>],
        size: impl Fn(RangeInclusive<usize>) -> f64,
        what: impl Fn(String) -> String,
    ) -> Vec<Span> {
        let Logged { name, times, lines, .. } = self.vehicle;
        if let Some((size, run)) =
            runs.iter().map(|run| (size(run.clone()), run)).max_by(|a, b| a.0.total_cmp(&b.0))
        {
            let more = match runs.len() - 1 {
                0 => String::new(),
                1 => ", and less so once more".into(),
                more => format!(", and less so {more} times more"),
            };
            let (from, until, line) = (times[*run.start()], times[*run.end()], lines[*run.start()]);
            self.findings.warnings.push(format!(
                "vehicle {name}: {} from {from:.1} to {until:.1} s (line {line}){more}",
                what(rounded(size))
            ));
        }
        runs.iter().map(|run| times[*run.start()]..=times[*run.end()]).collect()
    }

    fn accelerations(&mut self) {
        let Logged { times, speeds, .. } = self.vehicle;
        let runs = failing(times, ACCEL_SPAN, |from, to, _| {
            (speeds[to] - speeds[from]).abs()
                > MOST_ACCEL * (times[to] - times[from]).max(ACCEL_SPAN)
        });
        let peak = |run: RangeInclusive<usize>| {
            run.skip(1)
                .map(|at| ((speeds[at] - speeds[at - 1]) / (times[at] - times[at - 1])).abs())
                .fold(0.0, f64::max)
        };
        self.findings.wrong_speeds = self.report(&runs, peak, |size| {
            format!("its speed changes at up to {size} m/s², which no vehicle can,")
        });
        let covered: usize = runs.iter().map(|run| run.end() - run.start()).sum();
        self.findings.doubts_time |= times.len() >= 10 && 2 * covered > times.len();
        let runs = failing(times, 0.0, |from, to, _| speeds[from].min(speeds[to]) < -0.9);
        let backwards = self.report(
            &runs,
            |run| -extremes(&speeds[run]).0,
            |size| format!("it drives backwards, at up to {size} m/s,"),
        );
        self.findings.wrong_speeds.extend(backwards);
    }

    fn places(&mut self) {
        let Logged { times, speeds, places, lanes, .. } = self.vehicle;
        let driven = travel(times, speeds);
        let error = |from: usize, to: usize| {
            size(places[to] - places[from]) - (driven[to] - driven[from]).abs()
        };
        let runs = failing(times, SPAN, |from, to, step| {
            let is_one_road =
                lanes.get(from).map(|lane| lane.edge) == lanes.get(to).map(|lane| lane.edge);
            is_one_road
                && error(from, to).abs()
                    > PLACE_ERROR + 0.15 * (driven[to] - driven[from]).abs() + coarseness(step)
        });
        let most = |run: RangeInclusive<usize>| {
            let steps: Vec<f64> =
                run.skip(1).map(|at| error(at - 1, at)).filter(|error| error.is_finite()).collect();
            steps.iter().fold(steps.iter().sum::<f64>().abs(), |most, step| most.max(step.abs()))
        };
        self.report(&runs, most, |size| {
            format!("its positions and its speeds disagree by {size} m")
        });
    }

    fn gaps(&mut self, vehicles: &[Logged], following: &Following) {
        let (Logged { times, speeds, .. }, Following { leaders, gaps }) = (self.vehicle, following);
        let parting = |at: usize| {
            let ahead = &vehicles[leaders[at]? as usize];
            Some(sample(&ahead.times, &ahead.speeds, times[at])? - speeds[at])
        };
        let parted = travel(
            times,
            &(0..times.len()).map(|at| parting(at).unwrap_or(0.0)).collect::<Vec<f64>>(),
        );
        // How much longer the speeds would make the gap than it is, but for a constant within each
        // spell behind one leader.
        let excess: Vec<f64> = parted.iter().zip(gaps).map(|(parted, gap)| parted - gap).collect();
        let mut spells = vec![0; times.len()];
        (1..times.len()).for_each(|at| {
            spells[at] = spells[at - 1] + usize::from(leaders[at] != leaders[at - 1])
        });
        let mut runs = failing(times, SPAN, |from, to, step| {
            spells[from] == spells[to]
                && (excess[to] - excess[from]).abs() > GAP_ERROR + coarseness(step)
        });
        let spread = |run: RangeInclusive<usize>| {
            let (low, high) = extremes(&excess[run]);
            (high - low).max(0.0)
        };
        let disagree = |size: String| format!("its gap and the speeds disagree by {size} m");
        self.findings.wrong_gaps = self.report(&runs, spread, disagree);
        let (lowest, highest) = extremes(gaps);
        let mut plateaus = failing(times, 0.0, |from, to, _| {
            gaps[from] == highest && gaps[to] == highest && spells[from] == spells[to]
        });
        plateaus.retain(|run| {
            runs.is_empty() && highest - lowest > GAP_ERROR && spread(run.clone()) > GAP_ERROR
        });
        let cut_off = self.report(&plateaus, spread, |size| {
            format!(
                "its gap stands at its largest, as at a radar's limit, while the speeds change it \
                 by {size} m"
            )
        });
        self.findings.wrong_gaps.extend(cut_off);
        if runs.is_empty() {
            let (driven, mut start, mut swings) = (travel(times, speeds), 0, Vec::new());
            // The same spread with what a speedometer's steady error explains taken out.
            let swing = |run: RangeInclusive<usize>| {
                let known: Vec<usize> = run.filter(|at| excess[*at].is_finite()).collect();
                let [first, .., last] = known[..] else { return 0.0 };
                let slope =
                    (excess[last] - excess[first]) / (driven[last] - driven[first]).max(1.0);
                let (low, high) = extremes(
                    &known.iter().map(|at| excess[*at] - slope * driven[*at]).collect::<Vec<f64>>(),
                );
                high - low
            };
            for spell in spells.chunk_by(|a, b| a == b) {
                let (from, to) = (start, start + spell.len() - 1);
                runs.extend(
                    (spread(from..=to) > DRIFT.0 + DRIFT.1 * (driven[to] - driven[from]).abs())
                        .then_some(from..=to),
                );
                let (low, high) = extremes(&gaps[from..=to]);
                swings.extend(
                    (swing(from..=to) > DRIFT.0 + 2.0 * (high - low).max(0.0)).then_some(from..=to),
                );
                start = to + 1;
            }
            self.report(&runs, spread, |size| {
                format!("its gap drifts {size} m from what the speeds make it")
            });
            let flat = self.report(&swings, swing, |size| {
                format!(
                    "its gap lacks swings of {size} m that the speeds imply, as if it or the time \
                     had another unit,"
                )
            });
            self.findings.wrong_gaps.extend(flat);
            runs.extend(swings);
        }

        // With frames taken for seconds, the gap follows the speeds closely, but by only a part of
        // what they imply.
        let steps = (1..times.len())
            .filter(|at| spells[*at] == spells[at - 1])
            .map(|at| (parted[at] - parted[at - 1], gaps[at] - gaps[at - 1]));
        let [count, implied, both, changed] =
            steps.filter(|step| step.1.is_finite()).fold([0.0; 4], |sums, (x, y)| {
                [sums[0] + 1.0, sums[1] + x * x, sums[2] + x * y, sums[3] + y * y]
            });
        self.findings.doubts_time |= count >= 10.0
            && !runs.is_empty()
            && both > 0.0
            && both < 0.55 * implied
            && both * both > 0.5 * implied * changed;

        let runs = failing(times, 0.0, |from, to, _| gaps[from] <= 0.0 || gaps[to] <= 0.0);
        let overlaps = self.report(
            &runs,
            |run| -extremes(&gaps[run]).0,
            |size| format!("it is up to {size} m inside the vehicle ahead"),
        );
        self.findings.wrong_gaps.extend(overlaps);
    }
}

/// `checks_places` is false where the places are known to disagree throughout, which has been said
/// once already.
pub fn check(
    vehicle: &Logged,
    vehicles: &[Logged],
    following: &Following,
    checks_places: bool,
) -> Findings {
    let mut check = Check { vehicle, findings: Findings::default() };
    check.accelerations();
    if checks_places && !vehicle.places.is_empty() {
        check.places();
    }
    if following.gaps.iter().any(|gap| gap.is_finite()) {
        check.gaps(vehicles, following);
    }
    check.findings
}
