//! A road file's roads as someone picks them on a map.

use super::Point;
use super::network::Network;

impl Network {
    /// The carriageway outside the junctions that is nearest to `point`, and how far off it is.
    pub fn carriageway_near(&self, point: Point) -> Option<(usize, f64)> {
        let open = |carriageway: usize| self.road_of(carriageway).junction.is_none();
        let pieces = self.pieces.iter().filter(|piece| open(piece.carriageway));
        let distances = pieces.flat_map(|piece| {
            piece
                .samples
                .iter()
                .map(|sample| (piece.carriageway, (sample.middle - point).xy().norm()))
        });
        distances.min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// Its road's id, with a `-` if it goes against the direction in which the file draws that.
    pub fn name_of(&self, carriageway: usize) -> String {
        let is_forwards = self.pieces[self.carriageways[carriageway].pieces[0]].forwards;
        format!("{}{}", if is_forwards { "" } else { "-" }, self.road_of(carriageway).id)
    }

    /// The carriageways of the road with such a name.
    pub fn named(&self, name: &str) -> Vec<usize> {
        self.way_of(name, "").unwrap_or_default()
    }

    /// The carriageways of a scene's `route`.
    pub fn along(&self, route: &[String]) -> Vec<usize> {
        if route.is_empty() {
            self.longest_way()
        } else {
            self.way_along(route).unwrap_or_default()
        }
    }

    /// The shortest way from one carriageway to another, with both.
    pub fn shortest_way(&self, from: usize, to: usize) -> Option<Vec<usize>> {
        let mut reached = vec![(f64::INFINITY, from); self.carriageways.len()];
        reached[from].0 = 0.0;
        let mut waiting = std::collections::VecDeque::from([from]);
        while let Some(last) = waiting.pop_front() {
            let length = reached[last].0 + self.carriageways[last].length;
            for next in self.after(last) {
                if length < reached[next].0 {
                    reached[next] = (length, last);
                    waiting.push_back(next);
                }
            }
        }
        let before = |own: &usize| (*own != from).then(|| reached[*own].1);
        let mut way: Vec<usize> = std::iter::successors(Some(to), before).collect();
        way.reverse();
        reached[to].0.is_finite().then_some(way)
    }

    /// A scene's `route` along these carriageways.
    pub fn route_of(&self, way: &[usize]) -> Vec<String> {
        let mut ids: Vec<String> = way.iter().map(|part| self.road_of(*part).id.clone()).collect();
        ids.dedup();
        if let Some(first) = way.first() {
            ids[0] = self.name_of(*first);
        }
        ids
    }
}
