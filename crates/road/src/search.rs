//! Finds a way through a network, as a list of its carriageways.

use super::network::Network;
use headway_base::error::{Error, Result, suggest};

/// The search for the longest way gives up after this many steps, and takes the best so far.
const MOST_STEPS: usize = 3_000_000;
/// A way through a junction that turns by more than the angle with this cosine, over less than this
/// length, m, is a street corner.
const CORNER: (f64, f64) = (0.5, 80.0);

impl Network {
    fn is_corner(&self, carriageway: usize) -> bool {
        let road = self.road_of(carriageway);
        if road.junction.is_none() || road.length > CORNER.1 {
            return false;
        }
        // A road's lane sections are short, so its whole length is taken.
        let same_road =
            |other: &usize| self.carriageways[*other].road == self.carriageways[carriageway].road;
        let onwards =
            std::iter::successors(Some(carriageway), |last| self.after(*last).find(same_road));
        let lane = |carriageway: usize| &self.pieces[self.carriageways[carriageway].pieces[0]];
        let last = lane(onwards.take(1000).last().unwrap_or(carriageway));
        lane(carriageway).direction(0).dot(&last.direction(usize::MAX)) < CORNER.0
    }

    /// The longest way that needs no change of lane and turns no street corner.
    pub(super) fn longest_way(&self) -> Vec<usize> {
        let corners: Vec<bool> =
            (0..self.carriageways.len()).map(|index| self.is_corner(index)).collect();
        let usable: Vec<bool> = self
            .pieces
            .iter()
            .map(|piece| piece.is_usable() && !corners[piece.carriageway])
            .collect();
        // Within a road, a way starts where the road does. In a loop every lane has a predecessor.
        let road = |piece: usize| self.carriageways[self.pieces[piece].carriageway].road;
        let starts_here = |piece: &usize| {
            usable[*piece]
                && !self.pieces[*piece].previous.iter().any(|before| {
                    usable[*before]
                        && road(*before) == road(*piece)
                        && self.leads_on_in_road(*before, *piece)
                })
        };
        let starts: Vec<usize> = (0..self.pieces.len()).filter(starts_here).collect();
        let mut best = (0.0, Vec::new());
        for start in &starts {
            self.explore(
                *start,
                &usable,
                (MOST_STEPS / starts.len()).max(2 * self.carriageways.len()),
                &mut best,
            );
        }
        best.1
    }

    /// Whether the step from one piece to the next of the same road goes on along it, and not round
    /// to its start.
    fn leads_on_in_road(&self, from: usize, to: usize) -> bool {
        let end = self.pieces[from].samples.last().map_or(0.0, |sample| sample.s);
        (end - self.pieces[to].samples[0].s).abs() < 0.5
    }

    /// Depth first, from one piece. `best` is the longest way so far, with its length.
    fn explore(&self, start: usize, usable: &[bool], steps: usize, best: &mut (f64, Vec<usize>)) {
        let carriageway = |piece: usize| self.pieces[piece].carriageway;
        let mut taken = vec![false; self.carriageways.len()];
        taken[carriageway(start)] = true;
        // Each piece of the present way, with how many of its successors have been tried, and the
        // length so far.
        let mut way = vec![(start, 0, self.carriageways[carriageway(start)].length)];
        for _ in 0..steps {
            let Some((piece, tried, length)) = way.last_mut() else { return };
            let length = *length;
            if let Some(&next) = self.pieces[*piece].next.get(*tried) {
                *tried += 1;
                if usable[next] && !std::mem::replace(&mut taken[carriageway(next)], true) {
                    way.push((next, 0, length + self.carriageways[carriageway(next)].length));
                }
                continue;
            }
            taken[carriageway(*piece)] = false;
            if length > best.0 + 1e-6 {
                *best = (length, way.iter().map(|step| carriageway(step.0)).collect());
            }
            way.pop();
        }
    }

    /// The way along the roads with these ids. Those inside a junction may be left out. A leading
    /// `-` on the first takes that road against the direction in which the file draws it.
    pub(super) fn way_along(&self, ids: &[String]) -> Result<Vec<usize>> {
        let find = |id: &str| self.roads.iter().position(|road| road.id == id);
        let reversed = ids[0].strip_prefix('-').filter(|_| find(&ids[0]).is_none());
        let road = |(index, id): (usize, &String)| {
            find(reversed.filter(|_| index == 0).unwrap_or(id)).ok_or_else(|| {
                let hint = suggest(id, self.roads.iter().take(40).map(|road| road.id.as_str()));
                Error::field(
                    format!("road.route.{index}"),
                    format!("the file has no road `{id}`; {hint}"),
                )
            })
        };
        let roads = ids.iter().enumerate().map(road).collect::<Result<Vec<usize>>>()?;
        let forwards = |carriageway: &usize| {
            let samples = &self.pieces[self.carriageways[*carriageway].pieces[0]].samples;
            samples[1].s > samples[0].s
        };
        let own = || {
            (0..self.carriageways.len()).filter(|index| self.carriageways[*index].road == roads[0])
        };
        let starts = [
            own().find(forwards).filter(|_| reversed.is_none()),
            own().rfind(|index| !forwards(index)),
        ];
        let mut furthest = 0;
        for start in starts.into_iter().flatten() {
            let mut way = vec![start];
            self.finish_road(&mut way);
            let reached =
                roads[1..].iter().take_while(|road| self.go_on_to(&mut way, **road)).count() + 1;
            if reached == roads.len() {
                return Ok(way);
            }
            furthest = furthest.max(reached);
        }
        Err(Error::field(
            format!("road.route.{furthest}"),
            match furthest {
                0 => format!("road `{}` has no driving lane in that direction", ids[0]),
                _ => format!(
                    "no driving lane leads from road `{}` to road `{}`",
                    ids[furthest - 1],
                    ids[furthest]
                ),
            },
        ))
    }

    /// Carries `way` on to the end of the road that it is on.
    fn finish_road(&self, way: &mut Vec<usize>) {
        while let Some(&last) = way.last() {
            let same_road =
                |next: &usize| self.carriageways[*next].road == self.carriageways[last].road;
            let Some(next) = self.after(last).filter(same_road).find(|next| !way.contains(next))
            else {
                return;
            };
            way.push(next);
        }
    }

    /// Carries `way` on along `road`, directly or through one road of a junction.
    fn go_on_to(&self, way: &mut Vec<usize>, road: usize) -> bool {
        let is_it = |carriageway: &usize| self.carriageways[*carriageway].road == road;
        let last = way[way.len() - 1];
        let through_junction =
            self.after(last).filter(|next| self.road_of(*next).junction.is_some()).map(|next| {
                let mut passage = vec![next];
                self.finish_road(&mut passage);
                passage
            });
        let found = std::iter::once(Vec::new()).chain(through_junction).find_map(|passage| {
            let next = self.after(passage.last().copied().unwrap_or(last)).find(is_it)?;
            Some((passage, next))
        });
        let Some((passage, next)) = found else { return false };
        way.extend(passage);
        // The road may have been driven already, so it is finished apart from the rest.
        let mut onwards = vec![next];
        self.finish_road(&mut onwards);
        way.extend(onwards);
        true
    }
}
