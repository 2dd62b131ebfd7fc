//! Finds where the lanes of a network's ways lead into each other, share their asphalt, and face
//! each other.

use super::LANE_WIDTH;
use super::graph::{Gate, Link, Shared};
use super::network::Network;
use super::place::Spot;
use super::route::Facing;
use super::tracing::{Owners, Peg};

/// Two lanes whose middles are further apart than this have room for a vehicle each, m.
const APART: f64 = 3.1;
/// Lanes are taken to share no more than this at a fork or a merge, m, and are looked at in steps
/// of this.
const MOST_SHARED: f64 = 120.0;
const STEP: f64 = 1.0;

#[derive(Default)]
pub(super) struct Joints {
    pub links: Vec<Link>,
    pub shared: Vec<Shared>,
}

fn goes_on(from: Spot, to: Spot) -> bool {
    from.way == to.way
        && from.lane == to.lane
        && (-1e-3..10.0).contains(&(to.position - from.position))
}

struct Finder<'a> {
    network: &'a Network,
    owners: &'a Owners,
    joints: Joints,
}

impl Finder<'_> {
    fn apart(&self, pegs: [Peg; 2]) -> f64 {
        (pegs[0].sample(self.network).middle - pegs[1].sample(self.network).middle).norm()
    }

    /// The places along a lane from `peg`, a step apart.
    fn walk(&self, mut peg: Peg, onwards: bool) -> Vec<Peg> {
        let mut pegs = vec![peg];
        let mut distance = 0.0;
        for _ in 0..2000 {
            let steps = peg.steps(self.network, onwards);
            let Some(next) = steps.into_iter().find(|next| self.owners.of(*next).is_some()) else {
                break;
            };
            distance += self.apart([peg, next]);
            peg = next;
            if distance > MOST_SHARED {
                break;
            } else if distance >= STEP * pegs.len() as f64 {
                pegs.push(peg);
            }
        }
        pegs
    }

    /// The pairs of places at which two lanes overlap, from where they meet at `pegs`.
    fn overlap(&self, pegs: [Peg; 2], onwards: bool) -> Vec<[Spot; 2]> {
        let [first, second] = pegs.map(|peg| self.walk(peg, onwards));
        let near = first.into_iter().zip(second).take_while(|(a, b)| self.apart([*a, *b]) < APART);
        near.filter_map(|(a, b)| Some([self.owners.of(a)?, self.owners.of(b)?])).collect()
    }

    fn share(&mut self, pairs: &[[Spot; 2]]) {
        let is_unbroken = |a: &[Spot; 2], b: &[Spot; 2]| goes_on(a[0], b[0]) && goes_on(a[1], b[1]);
        for part in pairs.chunk_by(is_unbroken) {
            for (own, other) in [(0, 1), (1, 0)] {
                let length = part[part.len() - 1][own].position - part[0][own].position + STEP;
                self.joints.shared.push(Shared {
                    from: part[0][own],
                    length,
                    with: part[0][other],
                });
            }
        }
    }

    /// Whether the step between two pegs stays in one lane of one way.
    fn is_plain(&self, from: Peg, to: Peg) -> bool {
        self.owners.of(from).zip(self.owners.of(to)).is_some_and(|(from, to)| goes_on(from, to))
    }

    /// Of the lanes that lead into `to`, those that can be driven. The first has the right of way.
    fn feeders(&self, to: Peg) -> Vec<Peg> {
        let mut feeders = to.steps(self.network, false);
        feeders.retain(|from| self.owners.of(*from).is_some() && self.meet(*from, to));
        feeders.sort_by_key(|from| {
            (!self.is_plain(*from, to), self.owners.of(*from).map(|spot| spot.way))
        });
        feeders
    }

    /// A lane that is linked to its neighbour's successor does not lead there: it ends.
    fn meet(&self, from: Peg, to: Peg) -> bool {
        self.is_plain(from, to) || self.apart([from, to]) < 0.55 * LANE_WIDTH
    }

    fn join(&mut self, to: Peg) {
        let Some(target) = self.owners.of(to) else { return };
        let feeders = self.feeders(to);
        for (rank, &from) in feeders.iter().enumerate() {
            let Some(source) = self.owners.of(from).filter(|_| !self.is_plain(from, to)) else {
                continue;
            };
            let mut target = target;
            // Within a piece the two samples are a step apart, and the lane ends at the first.
            if from.piece == to.piece && from.index < to.index {
                target.position -= self.apart([from, to]);
            }
            let gate = (rank > 0).then(|| {
                let pairs = self.overlap([from, feeders[0]], false);
                Gate { before: STEP * (pairs.len() + 1) as f64 }
            });
            self.joints.links.push(Link { from: source, to: target, gate });
        }
    }

    fn fork(&mut self, from: Peg) {
        let mut branches = from.steps(self.network, true);
        branches.retain(|to| self.owners.of(*to).is_some() && self.meet(from, *to));
        for (index, first) in branches.iter().enumerate() {
            for second in &branches[index + 1..] {
                self.share(&self.overlap([*first, *second], true));
            }
        }
    }
}

pub(super) fn find(network: &Network, owners: &Owners) -> Joints {
    let mut finder = Finder { network, owners, joints: Joints::default() };
    for (number, piece) in network.pieces.iter().enumerate() {
        let peg = |index: usize| Peg { piece: number, index };
        finder.join(peg(0));
        for index in 1..piece.samples.len() {
            if !finder.is_plain(peg(index - 1), peg(index)) {
                finder.join(peg(index));
            }
        }
        finder.fork(peg(piece.samples.len() - 1));
    }
    finder.joints
}

/// Each with the number of the way that it is of.
pub(super) fn facings(network: &Network, owners: &Owners) -> Vec<(usize, Facing)> {
    let mut pairs = Vec::<[Spot; 2]>::new();
    for (number, piece) in network.pieces.iter().enumerate() {
        let Some(other) = piece.faces else { continue };
        let last = piece.samples.len() - 1;
        for index in (0..last).step_by(8).chain([last]) {
            let own = owners.of(Peg { piece: number, index });
            let oncoming = owners.of(Peg { piece: other, index: last - index });
            pairs.extend(own.zip(oncoming).map(|(own, oncoming)| [own, oncoming]));
        }
    }
    pairs.sort_by(|a, b| a[0].way.cmp(&b[0].way).then(a[0].position.total_cmp(&b[0].position)));
    let is_unbroken = |a: &[Spot; 2], b: &[Spot; 2]| goes_on(a[0], b[0]) && goes_on(b[1], a[1]);
    let facing = |part: &[[Spot; 2]]| {
        let mut places: Vec<(f64, f64)> =
            part.iter().map(|[own, other]| (own.position, other.position)).collect();
        places.dedup_by(|a, b| a.0 - b.0 < 1e-6);
        let [own, other] = part[0];
        let span = own.position..places[places.len() - 1].0;
        (
            own.way,
            Facing { lane: own.lane, span, other_way: other.way, other_lane: other.lane, places },
        )
    };
    pairs.chunk_by(is_unbroken).map(facing).collect()
}
