//! Gives the lanes of one way through a network their numbers, and its places their positions.

use super::network::{Network, Sample};
use std::collections::BTreeMap;

/// One carriageway of the way.
pub(super) struct Stretch {
    /// Its pieces, by their lanes' numbers.
    pub lanes: BTreeMap<i32, usize>,
    /// The position of each of their samples.
    pub positions: Vec<f64>,
}

/// Numbers the lanes so that linked ones keep their number.
pub(super) fn numbered(network: &Network, way: &[usize]) -> Vec<Stretch> {
    let mut stretches = Vec::<Stretch>::new();
    for carriageway in way {
        let pieces = &network.carriageways[*carriageway].pieces;
        // Each link from a lane that is still a whole one votes for the number of the outermost.
        let mut votes = BTreeMap::<i32, f64>::new();
        for (lane, before) in stretches.last().into_iter().flat_map(|last| &last.lanes) {
            let before = &network.pieces[*before];
            let width = before.samples[before.samples.len() - 1].width;
            for (place, piece) in
                pieces.iter().enumerate().filter(|(_, piece)| before.next.contains(piece))
            {
                *votes.entry(lane - place as i32).or_default() +=
                    width.min(network.pieces[*piece].samples[0].width);
            }
        }
        let first = votes.into_iter().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |vote| vote.0);
        stretches.push(Stretch {
            lanes: (first..).zip(pieces.iter().copied()).collect(),
            positions: Vec::new(),
        });
    }
    // Lane 0 is the outermost of those that go furthest.
    let mut coverage = BTreeMap::<i32, f64>::new();
    for (stretch, carriageway) in stretches.iter().zip(way) {
        for (lane, _) in
            stretch.lanes.iter().filter(|(_, piece)| network.pieces[**piece].is_usable())
        {
            *coverage.entry(*lane).or_default() += network.carriageways[*carriageway].length;
        }
    }
    let most = coverage.values().copied().fold(0.0, f64::max);
    let zero =
        coverage.iter().find(|(_, length)| **length > most - 1e-6).map_or(0, |(lane, _)| *lane);
    for stretch in &mut stretches {
        stretch.lanes = stretch.lanes.iter().map(|(lane, piece)| (lane - zero, *piece)).collect();
    }
    stretches
}

/// Measures positions along lane 0, or the nearest to it, and returns that lane's samples.
pub(super) fn measure(network: &Network, stretches: &mut [Stretch]) -> Vec<(f64, Sample)> {
    let mut line = Vec::<(f64, Sample)>::new();
    for stretch in stretches {
        let Some((_, piece)) = stretch.lanes.iter().min_by_key(|(lane, _)| lane.abs()) else {
            continue;
        };
        let samples = &network.pieces[*piece].samples;
        let mut position = line.last().map_or(0.0, |last| last.0);
        for (index, sample) in samples.iter().enumerate() {
            position += (sample.middle - samples[index.saturating_sub(1)].middle).norm();
            stretch.positions.push(position);
            if line.last().is_none_or(|last| position > last.0 + 1e-6) {
                line.push((position, *sample));
            }
        }
    }
    line
}
