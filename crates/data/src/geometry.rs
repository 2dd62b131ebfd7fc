//! Who is ahead of whom, from the vehicles' places: on a line, a ring or a map, at any heading.

use super::logged::{
    Ground, Label, Lane, Logged, NONE, Point, is_known, jitter, quantile, size, travel,
};
use rayon::prelude::*;
use std::collections::HashMap;
use std::f64::consts::TAU;

/// A vehicle further ahead than this is not followed, m.
const REACH: f64 = 500.0;
/// No road holds more within that reach. It keeps the time linear where a file puts every vehicle
/// in one place.
const MOST_NEIGHBOURS: usize = 2000;
/// How far to the side a vehicle in the same lane can be: by the places alone, and where something
/// else says that it is, m.
const HALF_A_LANE: f64 = 1.8;
const WIDE: f64 = 6.0;
/// The leader is looked for this often, and at every sample between two looks that differ, s.
const LOOK: f64 = 0.5;
/// No leader goes and comes back within this time, s.
const MOMENT: f64 = 1.5;
/// Loggers that are started or stopped together can be this far apart, s.
const TOGETHER: f64 = 3.0;

/// Where a vehicle is at some time.
#[derive(Clone, Copy)]
struct Pose {
    place: Point,
    /// Of length 1, or 0 if it never moves.
    heading: Point,
    driven: f64,
    lane: Lane,
    /// Along the road, if the file has that beside a map.
    position: f64,
}

struct Trail<'a> {
    vehicle: &'a Logged,
    /// How far it has come at each sample, by its places.
    driven: Vec<f64>,
    headings: Vec<Point>,
    /// How far its places stray from a smooth line, m.
    noise: f64,
}

fn unit(point: Point) -> Point {
    Some(point / size(point)).filter(|unit| is_known(*unit)).unwrap_or_default()
}

/// The sample at or before `value` among rising `values`, and the share of the way to the next.
fn between(values: &[f64], value: f64) -> Option<(usize, f64)> {
    let at = values.partition_point(|known| *known <= value).checked_sub(1)?;
    if values[at] == value {
        Some((at, 0.0))
    } else {
        Some((at, (value - values[at]) / (values.get(at + 1)? - values[at])))
    }
}

/// The distance along some places, in strides of `stride` metres, so that the noise of a standing
/// vehicle adds nothing.
fn progress(places: &[Point], stride: f64) -> Vec<f64> {
    let (mut foot, mut paced, mut most) = (None::<Point>, 0.0, 0.0_f64);
    let advance = |place: &Point| {
        if is_known(*place) {
            let ahead = size(place - *foot.get_or_insert(*place));
            most = most.max(paced + ahead);
            if ahead > stride {
                (foot, paced) = (Some(*place), paced + ahead);
            }
        }
        most
    };
    places.iter().map(advance).collect()
}

impl<'a> Trail<'a> {
    fn new(vehicle: &'a Logged, ground: Ground) -> Self {
        let speeds: Vec<f64> = vehicle.speeds.iter().map(|speed| speed.abs()).collect();
        let (places, driven) = (&vehicle.places, travel(&vehicle.times, &speeds));
        let strays = (1..places.len().min(2000))
            .map(|at| (size(places[at] - places[at - 1]) - (driven[at] - driven[at - 1])).abs());
        let noise =
            quantile(strays.filter(|stray| stray.is_finite()).collect(), 0.7).unwrap_or(0.0);
        let noise = noise.max(jitter(places)).max(vehicle.scatter).min(3.0);
        let driven = progress(places, (6.0 * noise).max(1.5));
        let known: Vec<usize> = (0..places.len()).filter(|at| is_known(places[*at])).collect();
        let moved = known.last().map_or(Point::default(), |last| places[*last] - places[known[0]]);
        let has_moved = driven.last().is_some_and(|driven| *driven > 0.5 + 5.0 * noise)
            || speeds.iter().all(|speed| *speed > 2.0);
        let headings = match ground {
            _ if !has_moved => vec![Point::default(); places.len()],
            Ground::Map => Self::tangents(
                places,
                &driven,
                &known,
                (25.0 * noise).max(60.0 * vehicle.scatter).clamp(5.0, 40.0),
            ),
            // SUMO counts forwards from the start of each edge.
            _ if vehicle.lanes.first().is_some_and(|lane| lane.edge != NONE) => {
                vec![Point::new(1.0, 0.0); places.len()]
            }
            _ => vec![Point::new(moved.re.signum(), 0.0); places.len()],
        };
        Self { vehicle, driven, headings, noise }
    }

    /// The direction at each place of the circle through it and two others, `base` metres of
    /// driving apart.
    fn tangents(places: &[Point], driven: &[f64], known: &[usize], base: f64) -> Vec<Point> {
        let mut headings = vec![Point::default(); places.len()];
        let marks: Vec<f64> = known.iter().map(|at| driven[*at]).collect();
        let before =
            |from: usize| marks.partition_point(|mark| *mark <= marks[from] - base).checked_sub(1);
        let after = |from: usize| {
            Some(marks.partition_point(|mark| *mark < marks[from] + base))
                .filter(|at| *at < marks.len())
        };
        let way = |from: usize, to: usize| unit(places[known[to]] - places[known[from]]);
        for (own, at) in known.iter().enumerate() {
            headings[*at] =
                match (before(own), after(own)) {
                    (Some(a), Some(c)) => way(a, own) * way(own, c) * way(a, c).conj(),
                    (None, Some(b)) => after(b)
                        .map_or(way(own, b), |c| way(own, b) * way(own, c) * way(b, c).conj()),
                    (Some(b), None) => before(b)
                        .map_or(way(b, own), |a| way(b, own) * way(a, own) * way(a, b).conj()),
                    (None, None) => way(0, known.len() - 1),
                };
        }
        headings
    }

    fn pose(&self, (at, share): (usize, f64)) -> Option<Pose> {
        let (vehicle, next) = (self.vehicle, if share > 0.0 { at + 1 } else { at });
        let mix = |values: &[f64]| {
            values.get(next).map_or(f64::NAN, |end| values[at] + share * (end - values[at]))
        };
        let place = vehicle.places.get(at)? + (vehicle.places[next] - vehicle.places[at]) * share;
        let heading = if share > 0.0 {
            unit(self.headings[at] + (self.headings[next] - self.headings[at]) * share)
        } else {
            self.headings[at]
        };
        let lane = vehicle.lanes.get(at).copied().unwrap_or_default();
        is_known(place).then(|| Pose {
            place,
            heading,
            driven: mix(&self.driven),
            lane,
            position: mix(&vehicle.positions),
        })
    }

    fn at(&self, time: f64) -> Option<Pose> {
        self.pose(between(&self.vehicle.times, time)?)
    }

    /// How far to the side of `place` it passes, having driven about `driven`.
    fn miss(&self, mut driven: f64, place: Point) -> Option<f64> {
        let mut aside = 0.0;
        for _ in 0..2 {
            let pose = self
                .pose(between(&self.driven, driven)?)
                .filter(|pose| size(pose.heading) > 0.0)?;
            let local = (place - pose.place) * pose.heading.conj();
            (driven, aside) = (driven + local.re, local.im.abs());
        }
        Some(aside)
    }
}

/// How one vehicle lies from another.
struct Separation {
    /// Along the road; negative if it is behind.
    distance: f64,
    aside: f64,
    /// The angle between their headings.
    turn: f64,
}

pub struct Geometry<'a> {
    ground: Ground,
    trails: Vec<Trail<'a>>,
    /// Whether the vehicles are known to be one platoon, so that they need not be exactly in line.
    is_platoon: bool,
    /// The way that vehicles which never move are taken to face.
    usual_heading: Point,
    is_tall: bool,
    /// For each recording and every `step` seconds: the vehicles, in order of their key.
    glances: HashMap<(Label, i64), Vec<(f64, u32)>>,
    step: f64,
    /// How far a vehicle can be from where a glance has it.
    slack: f64,
}

impl<'a> Geometry<'a> {
    pub fn new(vehicles: &'a [Logged], ground: Ground, is_platoon: bool) -> Self {
        let trails: Vec<Trail> =
            vehicles.par_iter().map(|vehicle| Trail::new(vehicle, ground)).collect();
        let facing: f64 = trails
            .iter()
            .filter_map(|trail| trail.headings.first())
            .map(|heading| heading.re)
            .sum();
        let usual_heading = Point::new(
            if ground == Ground::Map {
                0.0
            } else if facing < 0.0 {
                -1.0
            } else {
                1.0
            },
            0.0,
        );
        let headings = || trails.iter().flat_map(|trail| &trail.headings);
        let is_tall =
            headings().map(|heading| heading.im.abs() - heading.re.abs()).sum::<f64>() > 0.0;
        let duration: f64 = vehicles
            .iter()
            .map(|vehicle| vehicle.times[vehicle.times.len() - 1] - vehicle.times[0])
            .sum();
        let step = (duration
            / vehicles.iter().map(|vehicle| vehicle.times.len() as f64).sum::<f64>())
        .max(1.0);
        let fastest = vehicles
            .iter()
            .flat_map(|vehicle| &vehicle.speeds)
            .fold(0.0, |most: f64, speed| most.max(speed.abs()));
        Self {
            ground,
            trails,
            is_platoon,
            usual_heading,
            is_tall,
            glances: HashMap::new(),
            step,
            slack: 0.6 * step * fastest + 5.0,
        }
    }

    /// A number that differs between two places by no more than their distance.
    fn key(&self, place: Point) -> f64 {
        match self.ground {
            Ground::Ring(length) => libm::cos(TAU * place.re / length) * length / TAU,
            _ if self.is_tall => place.im,
            _ => place.re,
        }
    }

    fn separation(&self, own: &Pose, other: &Pose) -> Option<Separation> {
        let or = |first: Point, second: Point| {
            [first, second]
                .into_iter()
                .find(|heading| size(*heading) > 0.0)
                .unwrap_or(self.usual_heading)
        };
        let (mean, chord) = (
            0.5 * (or(own.heading, other.heading) + or(other.heading, own.heading)),
            other.place - own.place,
        );
        // On a circle, the chord lies midway between the two headings.
        let (local, cosine) = (chord * unit(mean).conj(), size(mean).min(1.0));
        if cosine < 0.25 {
            return None;
        }
        let (distance, turn) = match self.ground {
            Ground::Line => (local.re, 0.0),
            Ground::Ring(length) => (local.re - length * (local.re / length - 1e-6).round(), 0.0),
            Ground::Map => {
                let half = libm::acos(cosine);
                let arc = size(chord).copysign(local.re)
                    * if half > 1e-4 { half / libm::sin(half) } else { 1.0 };
                // The file's own distance along the road is the finer, where it is the same one.
                let along = (other.position - own.position).abs().copysign(arc);
                (if (along - arc).abs() < 0.5 + 0.02 * arc.abs() { along } else { arc }, 2.0 * half)
            }
        };
        Some(Separation { distance, aside: local.im.abs(), turn })
    }

    /// How far along the road vehicle `ahead` is in front of vehicle `own` at that one's sample
    /// `at`.
    pub fn distance(&self, own: usize, at: usize, ahead: usize) -> Option<f64> {
        let (pose, other) = (
            self.trails[own].pose((at, 0.0))?,
            self.trails[ahead].at(self.trails[own].vehicle.times[at])?,
        );
        let straight = || size(other.place - pose.place);
        Some(self.separation(&pose, &other).map_or_else(straight, |found| found.distance))
    }

    /// How far vehicle `own` usually is to the side of the path of its `leaders`, if that is as far
    /// as another lane.
    pub fn steady_offset(&self, own: usize, leaders: &[Option<u32>]) -> Option<f64> {
        let aside = |at: usize| {
            let (trail, ahead) = (&self.trails[own], &self.trails[leaders[at]? as usize]);
            let (pose, theirs) = (trail.pose((at, 0.0))?, ahead.at(trail.vehicle.times[at])?);
            ahead.miss(theirs.driven - self.separation(&pose, &theirs)?.distance, pose.place)
        };
        let asides =
            (0..leaders.len()).step_by(leaders.len().div_ceil(200)).filter_map(aside).collect();
        quantile(asides, 0.5)
            .filter(|aside| self.ground == Ground::Map && *aside > 1.5 * HALF_A_LANE)
    }

    fn is_in_lane(&self, own: (usize, &Pose), other: (usize, &Pose), found: &Separation) -> bool {
        let (trail, other_trail, lanes) =
            (&self.trails[own.0], &self.trails[other.0], [own.1.lane, other.1.lane]);
        let is_labelled = lanes.iter().all(|lane| lane.name != NONE);
        if is_labelled
            && lanes[0] != lanes[1]
            && (lanes[0].edge == lanes[1].edge || self.ground != Ground::Map)
        {
            return false;
        }
        let is_wide = self.is_platoon || (is_labelled && lanes[0] == lanes[1]);
        let room =
            if is_wide { WIDE } else { HALF_A_LANE } + 2.0 * trail.noise.max(other_trail.noise);
        if self.ground != Ground::Map {
            return found.aside < room;
        }
        // Three witnesses: the arc between the two, where the leader has been, and where the
        // follower will be. A bend misleads the first, and a change of lane one of the others.
        let arc = (found.aside - 0.25 * found.turn * found.distance).max(0.0);
        let past = other_trail.miss(other.1.driven - found.distance, own.1.place);
        match (past, trail.miss(own.1.driven + found.distance, other.1.place)) {
            (Some(past), Some(future)) => {
                [found.aside, past, future].iter().filter(|aside| **aside < room).count() >= 2
            }
            (Some(one), None) | (None, Some(one)) => {
                one < room && arc < room + 0.1 * found.distance * f64::from(u8::from(is_wide))
            }
            (None, None) => arc < room && found.turn < 1.0,
        }
    }

    /// The nearest vehicle ahead in its lane.
    fn leader(&self, own: usize, at: usize) -> Option<u32> {
        let (vehicle, pose) = (self.trails[own].vehicle, self.trails[own].pose((at, 0.0))?);
        let (time, key) = (vehicle.times[at], self.key(pose.place));
        let glance = self.glances.get(&(vehicle.recording, (time / self.step).round() as i64))?;
        let (lower, higher) = glance.split_at(glance.partition_point(|other| other.0 < key));
        let (mut lower, mut higher) = (lower.iter().rev().peekable(), higher.iter().peekable());
        let (mut nearest, mut reach) = (None, REACH);
        for _ in 0..MOST_NEIGHBOURS {
            let is_lower = lower
                .peek()
                .is_some_and(|low| higher.peek().is_none_or(|high| key - low.0 < high.0 - key));
            let next = if is_lower { lower.next() } else { higher.next() };
            let Some(&(_, other)) = next.filter(|next| (next.0 - key).abs() < reach + self.slack)
            else {
                return nearest;
            };
            let Some(theirs) =
                self.trails[other as usize].at(time).filter(|_| other as usize != own)
            else {
                continue;
            };
            if self.ground == Ground::Map && (theirs.place - pose.place).norm_sqr() > reach * reach
            {
                continue;
            }
            let found = self
                .separation(&pose, &theirs)
                .filter(|found| found.distance > 0.0 && found.distance < reach);
            if let Some(found) = found
                .filter(|found| self.is_in_lane((own, &pose), (other as usize, &theirs), found))
            {
                (nearest, reach) = (Some(other), found.distance);
            }
        }
        nearest
    }

    /// For each vehicle and each of its samples: whom it follows.
    pub fn leaders(&mut self) -> Vec<Vec<Option<u32>>> {
        let mut glances: HashMap<(Label, i64), Vec<(f64, u32)>> = HashMap::new();
        for (index, trail) in (0..).zip(&self.trails) {
            let (times, mut key) = (&trail.vehicle.times, None);
            let (first, last) = (times[0], times[times.len() - 1]);
            for glance in (first / self.step).round() as i64..=(last / self.step).round() as i64 {
                let near =
                    |shift: f64| trail.at(((glance as f64 + shift) * self.step).clamp(first, last));
                key =
                    [0.0, 0.5].into_iter().find_map(near).map(|pose| self.key(pose.place)).or(key);
                glances
                    .entry((trail.vehicle.recording, glance))
                    .or_default()
                    .extend(key.map(|key| (key, index)));
            }
        }
        glances.values_mut().for_each(|glance| glance.sort_by(|a, b| a.0.total_cmp(&b.0)));
        self.glances = glances;
        (0..self.trails.len()).into_par_iter().map(|own| self.leaders_of(own)).collect()
    }

    fn leaders_of(&self, own: usize) -> Vec<Option<u32>> {
        let times = &self.trails[own].vehicle.times;
        let mut leaders = vec![self.leader(own, 0)];
        while leaders.len() < times.len() {
            let from = leaders.len() - 1;
            let to = (from + 1..times.len())
                .find(|at| times[*at] >= times[from] + LOOK)
                .unwrap_or(times.len() - 1);
            let (before, after) = (leaders[from], self.leader(own, to));
            leaders.extend(
                (from + 1..to).map(|at| if before == after { after } else { self.leader(own, at) }),
            );
            leaders.push(after);
        }
        if self.trails[own].vehicle.scatter > 0.0 {
            // Smoothing leaves most noise at the two ends of a log.
            let edge =
                times.partition_point(|time| *time < times[0] + LOOK).min((times.len() - 1) / 2);
            let inner = edge..=times.len() - 1 - edge;
            for at in (0..times.len()).filter(|at| !inner.contains(at)) {
                let is_there = |leader: &u32| self.trails[*leader as usize].at(times[at]).is_some();
                leaders[at] = leaders[at.clamp(*inner.start(), *inner.end())].filter(is_there);
            }
        }
        // A leader stays so while either of the two has lost its position, or if it is missed for a
        // moment.
        let is_unplaced = |other: u32, time: f64| {
            let trail = &self.trails[other as usize];
            between(&trail.vehicle.times, time).is_some_and(|at| trail.pose(at).is_none())
        };
        for at in 1..times.len() {
            let Some(before) = leaders[at - 1].filter(|before| leaders[at] != Some(*before)) else {
                continue;
            };
            let mut soon = (at..times.len()).take_while(|later| times[*later] < times[at] + MOMENT);
            let is_lost = is_unplaced(before, times[at])
                || (is_unplaced(own as u32, times[at])
                    && between(&self.trails[before as usize].vehicle.times, times[at]).is_some());
            if is_lost || soon.any(|later| leaders[later] == Some(before)) {
                leaders[at] = Some(before);
            }
        }
        self.drop_stand_ins(times, &mut leaders);
        // One that is seen for a moment on an empty road is noise from the next lane.
        for from in 1..times.len() {
            if leaders[from - 1].is_none() && leaders[from].is_some() {
                let mut soon =
                    (from..times.len()).take_while(|later| times[*later] < times[from] + MOMENT);
                let to = soon.find(|later| leaders[*later].is_none()).unwrap_or(from);
                leaders[from..to].fill(None);
            }
        }
        leaders
    }

    /// A leader whose log starts a little late or ends a little early is there all the same, so the
    /// one beyond it does not lead.
    fn drop_stand_ins(&self, times: &[f64], leaders: &mut [Option<u32>]) {
        let log = |leader: Option<u32>| Some(&self.trails[leader? as usize].vehicle.times);
        for at in 1..times.len() {
            if times[at - 1] - times[0] < TOGETHER
                && log(leaders[at]).is_some_and(|log| log[0] > times[at - 1])
            {
                leaders[..at].fill(None);
            }
            let is_over = |log: &Vec<f64>| log[log.len() - 1] < times[at];
            if times[times.len() - 1] - times[at] < TOGETHER
                && log(leaders[at - 1]).is_some_and(is_over)
            {
                leaders[at..].fill(None);
            }
        }
    }
}
