//! Follows each lane of a way through a network, sample by sample, with the ramps that lead into it
//! and out of it. No sample belongs to more than one lane of one way.

use super::network::{Network, Piece, Sample};
use super::numbering::Stretch;
use super::place::Spot;
use std::collections::BTreeMap;
use std::ops::Range;

/// A ramp is followed this far from the road, m.
const RAMP_REACH: f64 = 200.0;

/// One sample of one piece.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Peg {
    pub piece: usize,
    pub index: usize,
}

impl Peg {
    pub fn sample(self, network: &Network) -> &Sample {
        &network.pieces[self.piece].samples[self.index]
    }

    /// The samples that follow it in its lane, or that come before it.
    pub fn steps(self, network: &Network, onwards: bool) -> Vec<Self> {
        let piece = &network.pieces[self.piece];
        if onwards && self.index + 1 < piece.samples.len() {
            return vec![Self { index: self.index + 1, ..self }];
        } else if !onwards && self.index > 0 {
            return vec![Self { index: self.index - 1, ..self }];
        }
        let end = |piece: &usize| Self {
            piece: *piece,
            index: if onwards { 0 } else { network.pieces[*piece].samples.len() - 1 },
        };
        if onwards { &piece.next } else { &piece.previous }.iter().map(end).collect()
    }
}

/// The place that each sample has been given so far.
pub(super) struct Owners(Vec<Vec<Option<Spot>>>);

impl Owners {
    pub fn new(network: &Network) -> Self {
        Self(network.pieces.iter().map(|piece| vec![None; piece.samples.len()]).collect())
    }

    pub fn of(&self, point: Peg) -> Option<Spot> {
        self.0[point.piece][point.index]
    }

    fn give(&mut self, way: usize, lane: i32, points: &[(f64, Peg)]) {
        for (position, point) in points {
            // A route that is named may pass a place twice, and the first time counts.
            self.0[point.piece][point.index].get_or_insert(Spot { way, lane, position: *position });
        }
    }
}

/// One unbroken stretch of one lane.
pub(super) struct Trace {
    pub lane: i32,
    /// Each with its position. Where two pieces meet, two have the same.
    pub points: Vec<(f64, Peg)>,
    pub alongside: Range<f64>,
}

impl Trace {
    fn end(&self, onwards: bool) -> (f64, Peg) {
        self.points[if onwards { self.points.len() - 1 } else { 0 }]
    }
}

fn unbroken_lanes(network: &Network, stretches: &[Stretch], owners: &Owners) -> Vec<Trace> {
    let mut traces = Vec::<Trace>::new();
    let mut open = BTreeMap::<i32, (usize, usize)>::new();
    for stretch in stretches {
        let before = std::mem::take(&mut open);
        for (&lane, &piece) in &stretch.lanes {
            let linked =
                before.get(&lane).filter(|(_, last)| network.pieces[*last].next.contains(&piece));
            let mut current = linked.map(|(index, _)| *index);
            for (index, &position) in stretch.positions.iter().enumerate() {
                let point = Peg { piece, index };
                if !point.sample(network).is_usable() || owners.of(point).is_some() {
                    current = None;
                    continue;
                }
                let own = *current.get_or_insert_with(|| {
                    traces.push(Trace { lane, points: Vec::new(), alongside: position..position });
                    traces.len() - 1
                });
                traces[own].points.push((position, point));
                traces[own].alongside.end = position;
            }
            open.extend(current.map(|index| (lane, (index, piece))));
        }
    }
    traces.retain(|trace| trace.alongside.end > trace.alongside.start + 1e-6);
    traces
}

/// The lanes that lead on from an end of a trace, or up to it, off the way.
struct Branch {
    /// Each with its distance from that end.
    points: Vec<(f64, Peg)>,
    /// The place at which it comes back to the way, if it does.
    returns: Option<Peg>,
}

struct Tracer<'a> {
    network: &'a Network,
    owners: &'a mut Owners,
    number: usize,
    /// Whether each carriageway is of the way.
    on_way: Vec<bool>,
}

impl Tracer<'_> {
    fn is_on_way(&self, point: Peg) -> bool {
        self.on_way[self.network.pieces[point.piece].carriageway]
    }

    /// One for each lane that is linked to `from`.
    fn branches(&self, from: Peg, onwards: bool) -> Vec<Branch> {
        let starts = from.steps(self.network, onwards).into_iter();
        let starts = starts.filter(|start| !self.is_on_way(*start));
        starts.map(|start| self.branch(start, onwards)).collect()
    }

    fn branch(&self, start: Peg, onwards: bool) -> Branch {
        let mut branch = Branch { points: Vec::new(), returns: None };
        let (mut point, mut distance) = (start, 0.0);
        // A branch may be a small loop of its own.
        while distance < RAMP_REACH
            && branch.points.len() < 2000
            && point.sample(self.network).is_usable()
            && self.owners.of(point).is_none()
        {
            branch.points.push((distance, point));
            let steps = point.steps(self.network, onwards);
            let Some(&next) = steps.iter().find(|next| !self.is_on_way(**next)) else {
                branch.returns = steps.first().copied();
                break;
            };
            if next.piece == point.piece {
                distance +=
                    (next.sample(self.network).middle - point.sample(self.network).middle).norm();
            }
            point = next;
        }
        branch
    }

    /// Some files give each lane a road of its own through a junction, and a way takes only one of
    /// those. This carries the trace at `index` on through its own, and says whether it could.
    fn bridge(&mut self, traces: &mut Vec<Trace>, index: usize) -> bool {
        let (lane, (last, end)) = (traces[index].lane, traces[index].end(true));
        for branch in self.branches(end, true) {
            let resumes =
                |other: &Trace| other.lane == lane && Some(other.end(false).1) == branch.returns;
            let (Some(next), Some(&(length, _))) =
                (traces.iter().position(resumes), branch.points.last())
            else {
                continue;
            };
            let gap = traces[next].alongside.start - last;
            if gap <= 0.0 || length <= 0.0 || (gap - length).abs() > 5.0 + 0.3 * gap {
                continue;
            }
            let points: Vec<(f64, Peg)> = branch
                .points
                .iter()
                .map(|(distance, point)| (last + gap * distance / length, *point))
                .collect();
            self.owners.give(self.number, lane, &points);
            let rest = traces.remove(next);
            traces[index].points.extend(points.into_iter().chain(rest.points));
            traces[index].alongside.end = rest.alongside.end;
            return true;
        }
        false
    }

    /// The ramp at one end of `trace`, of which `room` metres can be used. A lane that only comes
    /// from the way itself is none, and nor are the lanes of a wider road that the way joins.
    fn ramp(
        &self,
        trace: &Trace,
        onwards: bool,
        room: f64,
        stretches: &[Stretch],
    ) -> Vec<(f64, Peg)> {
        let (position, end) = trace.end(onwards);
        if end.steps(self.network, onwards).iter().any(|step| self.is_on_way(*step)) {
            return Vec::new();
        }
        let sign = if onwards { 1.0 } else { -1.0 };
        let beyond = stretches.iter().find(|stretch| {
            let last = stretch.positions[stretch.positions.len() - 1];
            (stretch.positions[0]..=last).contains(&(position + sign * 1e-3))
        });
        let lanes_of = |piece: &Piece| self.network.carriageways[piece.carriageway].pieces.len();
        let is_ramp = |branch: &Branch| {
            let first = branch.points.first().map(|first| &self.network.pieces[first.1.piece]);
            let is_narrow = first
                .zip(beyond)
                .is_some_and(|(first, beyond)| lanes_of(first) <= beyond.lanes.len().max(2));
            is_narrow && branch.returns.is_none()
        };
        let Some(branch) = self.branches(end, onwards).into_iter().find(is_ramp) else {
            return Vec::new();
        };
        let within = branch.points.into_iter().take_while(|point| point.0 < room);
        within.map(|(distance, point)| (position + sign * distance, point)).collect()
    }

    fn add_ramps(&mut self, traces: &mut [Trace], stretches: &[Stretch]) {
        for index in 0..traces.len() {
            let (lane, own) = (traces[index].lane, traces[index].alongside.clone());
            // A ramp may use half of the room up to the next trace of its lane.
            let mut room = [f64::INFINITY; 2];
            for other in traces.iter().filter(|other| other.lane == lane) {
                let gaps = [own.start - other.alongside.end, other.alongside.start - own.end];
                for (room, gap) in room.iter_mut().zip(gaps).filter(|(_, gap)| *gap >= 0.0) {
                    *room = room.min(0.5 * gap);
                }
            }
            let lead_in = self.ramp(&traces[index], false, room[0], stretches);
            self.owners.give(self.number, lane, &lead_in);
            let lead_out = self.ramp(&traces[index], true, room[1], stretches);
            self.owners.give(self.number, lane, &lead_out);
            traces[index].points.splice(..0, lead_in.into_iter().rev());
            traces[index].points.extend(lead_out);
        }
    }
}

/// The lanes of `way`, which has this `number`.
pub(super) fn trace(
    network: &Network,
    (number, way): (usize, &[usize]),
    stretches: &[Stretch],
    owners: &mut Owners,
) -> Vec<Trace> {
    let mut traces = unbroken_lanes(network, stretches, owners);
    for trace in &traces {
        owners.give(number, trace.lane, &trace.points);
    }
    let mut on_way = vec![false; network.carriageways.len()];
    for carriageway in way {
        on_way[*carriageway] = true;
    }
    let mut tracer = Tracer { network, owners, number, on_way };
    let mut index = 0;
    while index < traces.len() {
        if !tracer.bridge(&mut traces, index) {
            index += 1;
        }
    }
    tracer.add_ramps(&mut traces, stretches);
    traces
}
