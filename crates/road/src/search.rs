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
        let usable: Vec<f64> = self
            .pieces
            .iter()
            .map(|piece| if corners[piece.carriageway] { 0.0 } else { piece.usable_share() })
            .collect();
        // Within a road, a way starts where the road does. In a loop every lane has a predecessor.
        let road = |piece: usize| self.carriageways[self.pieces[piece].carriageway].road;
        let starts_here = |piece: &usize| {
            usable[*piece] > 0.0
                && !self.pieces[*piece].previous.iter().any(|before| {
                    usable[*before] == 1.0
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

    /// Depth first, from one piece. `usable` has the share of each that can be driven, and `best` is
    /// the longest way so far, with its length.
    fn explore(&self, start: usize, usable: &[f64], steps: usize, best: &mut (f64, Vec<usize>)) {
        let carriageway = |piece: usize| self.pieces[piece].carriageway;
        let length_of = |piece: usize| usable[piece] * self.carriageways[carriageway(piece)].length;
        let mut taken = vec![false; self.carriageways.len()];
        taken[carriageway(start)] = true;
        // Each piece of the present way, with how many of its successors have been tried, and the
        // length so far.
        let mut way = vec![(start, 0, length_of(start))];
        for _ in 0..steps {
            let Some((piece, tried, length)) = way.last_mut() else { return };
            let length = *length;
            if let Some(&next) = self.pieces[*piece].next.get(*tried)
                && usable[*piece] == 1.0
            {
                *tried += 1;
                if usable[next] > 0.0 && !std::mem::replace(&mut taken[carriageway(next)], true) {
                    way.push((next, 0, length + length_of(next)));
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
        let mut roads = Vec::new();
        let mut reversed = false;
        for (index, id) in ids.iter().enumerate() {
            let field = format!("road.route.{index}");
            if index == 0 {
                let (road, against) = self.directed(id, &field)?;
                roads.push(road);
                reversed = against;
            } else {
                roads.push(self.road_named(id, &field)?);
            }
        }
        let starts =
            [self.first_of(roads[0], true).filter(|_| !reversed), self.first_of(roads[0], false)];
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

    pub fn road_named(&self, id: &str, field: &str) -> Result<usize> {
        self.roads.iter().position(|road| road.id == id).ok_or_else(|| {
            let hint = suggest(id, self.roads.iter().take(40).map(|road| road.id.as_str()));
            Error::field(field, format!("the file has no road `{id}`; {hint}"))
        })
    }

    /// The road that `id` names, and whether a leading `-` has it driven against its direction.
    fn directed(&self, id: &str, field: &str) -> Result<(usize, bool)> {
        let plain = self.road_named(id, field);
        match id.strip_prefix('-').map(|id| self.road_named(id, field)) {
            Some(Ok(road)) if plain.is_err() => Ok((road, true)),
            _ => Ok((plain?, false)),
        }
    }

    /// The carriageway in which a road starts, for those who drive it `forwards` or against that.
    fn first_of(&self, road: usize, forwards: bool) -> Option<usize> {
        let first = |index: &usize| &self.pieces[self.carriageways[*index].pieces[0]];
        let own = (0..self.carriageways.len()).filter(|index| {
            self.carriageways[*index].road == road && first(index).forwards == forwards
        });
        let sign = if forwards { 1.0 } else { -1.0 };
        // Of two side by side, the one nearer to the reference line.
        let rank =
            |index: &usize| (sign * first(index).samples[0].s, first(index).id.unsigned_abs());
        own.min_by(|a, b| rank(a).0.total_cmp(&rank(b).0).then(rank(a).1.cmp(&rank(b).1)))
    }

    /// The carriageways of the one road that `id` names, in the direction that it names.
    pub(super) fn way_of(&self, id: &str, field: &str) -> Result<Vec<usize>> {
        let (road, against) = self.directed(id, field)?;
        let first = self.first_of(road, true).filter(|_| !against).or(self.first_of(road, false));
        let none =
            || Error::field(field, format!("road `{id}` has no driving lane in that direction"));
        let mut way = vec![first.ok_or_else(none)?];
        self.finish_road(&mut way);
        Ok(way)
    }

    /// The roads from which no lane leads `onwards`, or else into which none leads, each named with
    /// its direction.
    pub fn open_ends(&self, onwards: bool) -> Vec<String> {
        let mut names = Vec::new();
        for carriageway in &self.carriageways {
            let mut pieces = carriageway.pieces.iter().map(|piece| &self.pieces[*piece]);
            let sign = if self.pieces[carriageway.pieces[0]].forwards { "" } else { "-" };
            let name = format!("{sign}{}", self.roads[carriageway.road].id);
            let is_open =
                pieces.all(|piece| if onwards { &piece.next } else { &piece.previous }.is_empty());
            if is_open && names.last() != Some(&name) {
                names.push(name);
            }
        }
        names
    }

    /// How well `to` carries `from` on: by the lanes that link them, and then by how little either
    /// turns.
    fn fit(&self, from: usize, to: usize) -> f64 {
        let [before, after] = [from, to].map(|index| &self.carriageways[index].pieces);
        let is_linked =
            |piece: &&usize| self.pieces[**piece].next.iter().any(|next| after.contains(next));
        let directions = [(before[0], 0), (after[0], usize::MAX)]
            .map(|(piece, sample)| self.pieces[piece].direction(sample));
        before.iter().filter(is_linked).count() as f64 + 0.4 * directions[0].dot(&directions[1])
    }

    /// Ways that take in every carriageway that `first` does not, the widest roads first.
    pub(super) fn other_ways(&self, first: &[usize]) -> Vec<Vec<usize>> {
        let mut taken = vec![false; self.carriageways.len()];
        for carriageway in first {
            taken[*carriageway] = true;
        }
        let size = |index: &usize| {
            let carriageway = &self.carriageways[*index];
            let is_open_road = self.road_of(*index).junction.is_none();
            (is_open_road, carriageway.pieces.len(), carriageway.length as u64)
        };
        let mut seeds: Vec<usize> = (0..taken.len()).collect();
        seeds.sort_by_key(|seed| std::cmp::Reverse(size(seed)));
        let mut ways = Vec::new();
        for seed in seeds {
            if std::mem::replace(&mut taken[seed], true) {
                continue;
            }
            let mut way = vec![seed];
            for onwards in [true, false] {
                while let Some(next) = self.continuation(way[way.len() - 1], onwards, &taken) {
                    taken[next] = true;
                    way.push(next);
                }
                way.reverse();
            }
            ways.push(way);
        }
        ways
    }

    /// The carriageway that best leads on from `last`, or up to it, if it is not yet `taken`.
    fn continuation(&self, last: usize, onwards: bool, taken: &[bool]) -> Option<usize> {
        let pieces = self.carriageways[last].pieces.iter().map(|piece| &self.pieces[*piece]);
        let linked = pieces.flat_map(|piece| if onwards { &piece.next } else { &piece.previous });
        let fit =
            |other: &usize| if onwards { self.fit(last, *other) } else { self.fit(*other, last) };
        let linked = linked.map(|piece| self.pieces[*piece].carriageway);
        linked.max_by(|a, b| fit(a).total_cmp(&fit(b))).filter(|best| !taken[*best])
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
