//! Ways along a file's lanes from one [`Perch`] to another, with the traffic or against it.

use super::atlas::Perch;
use super::network::Network;

/// The longest step over which a curve is taken to be even, m.
const STRIDE: f64 = 2.0;
/// No walk takes more steps, and no search passes more roads.
const MOST_STEPS: usize = 100_000;
const MOST_ROADS: usize = 200;
/// A route starts at least this far before a place, if the roads do, m.
const RUN_UP: f64 = 500.0;

/// Someone on their way along a lane.
#[derive(Clone, Copy, Debug)]
pub struct Walker {
    pub perch: Perch,
    /// 1 if they go the way that `s` grows, and otherwise −1.
    pub way: f64,
}

/// What a distance is measured along.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Gauge {
    ReferenceLine,
    OwnPath,
}

/// The shortest way by road from one place to another.
#[derive(Clone, Copy, Debug)]
pub struct Reach {
    /// Along the reference lines. It is negative if it sets out against the first road's `s`.
    pub distance: f64,
    /// −1 if the last road is drawn in the opposite direction to the first, and otherwise 1.
    pub sense: f64,
}

impl Network {
    pub fn reach(&self, from: Perch, to: Perch) -> Option<Reach> {
        let [start, goal] = [from, to].map(|perch| self.road_at(perch.piece));
        if start == goal {
            return Some(Reach { distance: to.s - from.s, sense: 1.0 });
        }
        let to_end = |road: usize, s: f64, end: usize| [s, self.roads[road].length - s][end];
        let by_end = |end: usize| {
            let (distance, entry) = self.search((start, end), goal)?;
            let sign = [-1.0, 1.0][end];
            let distance = to_end(start, from.s, end) + distance + to_end(goal, to.s, entry);
            Some(Reach { distance: sign * distance, sense: if end == entry { -1.0 } else { 1.0 } })
        };
        let ways = [0, 1].into_iter().filter_map(by_end);
        ways.min_by(|a, b| a.distance.abs().total_cmp(&b.distance.abs()))
    }

    /// From one end of a road, the length of the roads up to `goal`, and the end that is met.
    fn search(&self, exit: (usize, usize), goal: usize) -> Option<(f64, usize)> {
        let joints = &self.index().joints;
        let (mut open, mut left) = (vec![(0.0_f64, exit)], Vec::new());
        while left.len() < MOST_ROADS {
            let nearest = (0..open.len()).min_by(|a, b| open[*a].0.total_cmp(&open[*b].0))?;
            let (distance, exit) = open.swap_remove(nearest);
            if left.contains(&exit) {
                continue;
            }
            left.push(exit);
            for &(road, entry) in &joints[exit.0][exit.1] {
                if road == goal {
                    return Some((distance, entry));
                }
                open.push((distance + self.roads[road].length, (road, 1 - entry)));
            }
        }
        None
    }

    /// Of the pieces that lead on from `piece`, or up to it, the best for getting to the road
    /// `goal`, or else the straightest.
    fn branch(&self, piece: usize, onwards: bool, goal: Option<usize>) -> Option<usize> {
        let own = &self.pieces[piece];
        let far_end = if onwards { usize::MAX } else { 0 };
        let rank = |next: &usize| {
            let (road, other) = (self.road_at(*next), &self.pieces[*next]);
            let exit = (road, usize::from(other.forwards == onwards));
            let to_go = goal.and_then(|goal| match road == goal {
                true => Some(0.0),
                false => self.search(exit, goal).map(|way| way.0 + self.roads[road].length),
            });
            (to_go.unwrap_or(f64::MAX), -own.direction(far_end).dot(&other.direction(far_end)))
        };
        let choices = if onwards { &own.next } else { &own.previous }.iter();
        let ranked = choices.map(|next| (rank(next), *next));
        ranked.min_by(|(a, _), (b, _)| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1))).map(|it| it.1)
    }

    /// From the end of its piece into the next. `None` where the road ends.
    fn cross(&self, walker: Walker, goal: Option<usize>) -> Option<Walker> {
        let Walker { perch, way } = walker;
        let onwards = self.pieces[perch.piece].forwards == (way > 0.0);
        let enter = |from: Perch| {
            let piece = self.branch(from.piece, onwards, goal)?;
            let next = &self.pieces[piece];
            let new_way = if next.forwards == onwards { 1.0 } else { -1.0 };
            let s = next.span()[usize::from(new_way < 0.0)];
            let perch = Perch { piece, s, offset: from.offset * way * new_way };
            Some(Walker { perch, way: new_way })
        };
        // Where only the lane ends, another holds the same place.
        let ground = self.ground(perch);
        let beside = || {
            let lanes = self.carriageways[self.pieces[perch.piece].carriageway].pieces.iter();
            let held = lanes.map(|&piece| {
                let middle = Perch { piece, offset: 0.0, ..perch };
                Perch { offset: ground.t - self.ground(middle).t, ..middle }
            });
            let onward = held.filter_map(enter);
            onward.min_by(|a, b| a.perch.offset.abs().total_cmp(&b.perch.offset.abs()))
        };
        enter(perch).or_else(beside)
    }

    /// Takes `walker` on by `distance`, or back if that is negative, and towards the road `goal`
    /// at forks. It returns how much of the distance the road's end has left over.
    pub fn walk(&self, walker: &mut Walker, distance: f64, by: Gauge, goal: Option<usize>) -> f64 {
        let sign = distance.signum();
        let mut left = distance.abs();
        walker.way *= sign;
        for _ in 0..MOST_STEPS {
            if left <= 1e-12 {
                break;
            }
            let (stretch, stride) = match by {
                Gauge::ReferenceLine => (1.0, left),
                Gauge::OwnPath => (self.ground(walker.perch).stretch, left.min(STRIDE)),
            };
            let end = self.pieces[walker.perch.piece].span()[usize::from(walker.way > 0.0)];
            let room = ((end - walker.perch.s) * walker.way * stretch).max(0.0);
            let step = stride.min(room);
            walker.perch.s += walker.way * step / stretch;
            left -= step;
            if stride > room {
                let Some(next) = self.cross(*walker, goal) else { break };
                *walker = next;
            }
        }
        walker.way *= sign;
        left
    }

    /// The ids of the roads along the lane of `perch`, by way of the roads `goals`, as a scene's
    /// `route` names them.
    pub fn route_through(&self, perch: Perch, goals: &[usize]) -> Vec<String> {
        let mut goals = goals.iter().copied().peekable();
        let mut pieces = vec![perch.piece];
        for onwards in [false, true] {
            let mut length = 0.0;
            while pieces.len() < 5 * MOST_ROADS && (onwards || length < RUN_UP) {
                let last = pieces[pieces.len() - 1];
                while onwards && goals.next_if_eq(&self.road_at(last)).is_some() {}
                let way = if self.pieces[last].forwards == onwards { 1.0 } else { -1.0 };
                let s = self.pieces[last].span()[usize::from(way > 0.0)];
                let at_end = Walker { perch: Perch { piece: last, s, offset: 0.0 }, way };
                let next = self.cross(at_end, goals.peek().copied().filter(|_| onwards));
                let Some(next) = next.map(|next| next.perch.piece) else { break };
                let carriageway = self.pieces[next].carriageway;
                if pieces.iter().any(|piece| self.pieces[*piece].carriageway == carriageway) {
                    break;
                }
                length += self.carriageways[carriageway].length;
                pieces.push(next);
            }
            if !onwards {
                pieces.reverse();
            }
        }
        let mut ids: Vec<String> =
            pieces.iter().map(|piece| self.roads[self.road_at(*piece)].id.clone()).collect();
        ids.dedup();
        if !self.pieces[pieces[0]].forwards {
            ids[0].insert(0, '-');
        }
        ids
    }
}
