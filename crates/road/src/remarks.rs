//! What a way through a network meets that is not simulated.

use super::network::{Network, Piece};

/// A remark names no more roads or junctions than this.
const MOST_NAMED: usize = 12;

/// Each of `ids` once.
pub(crate) fn listed<'a>(ids: impl Iterator<Item = &'a str>) -> String {
    let mut named = Vec::<&str>::new();
    for id in ids {
        if named.contains(&id) {
            continue;
        }
        if named.len() == MOST_NAMED {
            return format!("{} and others", named.join(", "));
        }
        named.push(id);
    }
    named.join(", ")
}

impl Network {
    /// Whether a lane of the same junction crosses this carriageway on the level.
    fn is_crossed(&self, carriageway: usize) -> bool {
        let Some(junction) = &self.road_of(carriageway).junction else { return false };
        let of_junction =
            |piece: &&Piece| self.road_of(piece.carriageway).junction.as_ref() == Some(junction);
        let crosses = |own: &Piece, other: &Piece| {
            let every = |piece: &Piece| (0..piece.samples.len().min(2000)).step_by(4);
            every(own).any(|i| {
                every(other).any(|j| {
                    (own.samples[i].middle - other.samples[j].middle).norm_squared() < 4.0
                        && own.direction(i).dot(&other.direction(j)).abs() < 0.7
                })
            })
        };
        let mut own =
            self.carriageways[carriageway].pieces.iter().map(|piece| &self.pieces[*piece]);
        own.any(|own| self.pieces.iter().filter(of_junction).any(|other| crosses(own, other)))
    }

    /// For one who drives along these carriageways, which `subject` names.
    pub fn remarks_along(&self, carriageways: &[usize], subject: &str) -> Vec<String> {
        let mut remarks = Vec::new();
        let crossed = carriageways.iter().filter(|carriageway| self.is_crossed(**carriageway));
        let crossed = listed(
            crossed.filter_map(|carriageway| self.road_of(*carriageway).junction.as_deref()),
        );
        if !crossed.is_empty() {
            remarks.push(format!(
                "other lanes cross {subject} in junction {crossed}; crossing traffic is not \
                 simulated"
            ));
        }
        let roads = carriageways.iter().map(|carriageway| self.road_of(*carriageway));
        let signalled = listed(roads.filter(|road| road.has_signals).map(|road| road.id.as_str()));
        if !signalled.is_empty() {
            remarks.push(format!(
                "{subject} passes signals on road {signalled}; signals are not simulated"
            ));
        }
        remarks
    }
}
