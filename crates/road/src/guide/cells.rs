//! Cuts each way into sections in which nothing changes. A cell is one lane of one section.

use super::{CHANGE, CROSSING_LINE, Errand, FAR, Goal, Guides};
use crate::graph::Graph;
use crate::place::Spot;
use crate::route::{Run, meets};
use std::ops::Range;

pub(super) struct Cell {
    pub way: usize,
    pub lane: i32,
    pub span: Range<f64>,
    pub reserved: bool,
    /// Whether it is beside the way's other lanes, and not of a ramp that comes to them or has left.
    pub is_alongside: bool,
    /// The cells that it leads into, each with the link that does so.
    pub onwards: Vec<(usize, Option<usize>)>,
    /// The cells beside it, each with what the change costs.
    pub beside: [Option<(usize, f64)>; 2],
    /// Whether its lane narrows away after it, and whether the roads end there.
    pub tapers: bool,
    pub is_way_off: bool,
}

/// The cells of one way: where each section starts, and its first cell.
pub(super) struct Sections {
    pub starts: Vec<f64>,
    pub first_cells: Vec<usize>,
}

fn cuts(graph: &Graph, way: usize, errands: &[Errand]) -> Vec<f64> {
    let own = &graph.ways[way];
    let mut cuts = vec![own.route.sink()];
    for run in &own.route.runs {
        let rules = [&run.closed, &run.reserved, &run.lined[0], &run.lined[1]];
        for span in [&run.span, &run.alongside].into_iter().chain(rules.into_iter().flatten()) {
            cuts.extend([span.start, span.end]);
        }
    }
    cuts.extend(own.leaving.iter().map(|link| graph.links[*link].from.position));
    cuts.extend(own.joining.iter().map(|link| graph.links[*link].to.position));
    for errand in errands {
        if let Goal::Places(spots, _) = &errand.goal {
            cuts.extend(spots.iter().filter(|spot| spot.way == way).map(|spot| spot.position));
        }
    }
    let [low, high] = own.route.ring().map_or([-FAR, FAR], |length| [0.0, length]);
    let mut cuts: Vec<f64> = cuts.into_iter().map(|cut| cut.clamp(low, high)).collect();
    cuts.sort_by(f64::total_cmp);
    cuts.dedup_by(|a, b| *a - *b < 1e-4);
    cuts
}

impl Guides {
    pub(super) fn cut(&mut self, way: usize) {
        let starts = cuts(&self.graph, way, &self.errands);
        let route = self.graph.route(way);
        let mut first_cells = Vec::new();
        for pair in starts.windows(2) {
            let first = self.cells.len();
            first_cells.push(first);
            let middle = 0.5 * (pair[0] + pair[1]);
            let is_there =
                |run: &&Run| run.span.contains(&middle) && !meets(&run.closed, middle, middle);
            let mut runs: Vec<&Run> = route.runs.iter().filter(is_there).collect();
            runs.sort_by_key(|run| run.lane);
            for (place, run) in runs.iter().enumerate() {
                let beside = [-1, 1].map(|step: i32| {
                    let index = place.checked_add_signed(step as isize)?;
                    let other = runs.get(index).filter(|other| other.lane == run.lane + step)?;
                    let cost = if run.may_leave(step, middle) { CHANGE } else { CROSSING_LINE };
                    (run.alongside.contains(&middle) && other.alongside.contains(&middle))
                        .then_some((first + index, cost))
                });
                let is_last = run.span.end < pair[1] + 1e-3;
                let stops = is_last && self.graph.link_at_end(way, run).is_none();
                self.cells.push(Cell {
                    way,
                    lane: run.lane,
                    span: pair[0]..pair[1],
                    reserved: meets(&run.reserved, middle, middle),
                    is_alongside: run.alongside.contains(&middle),
                    onwards: Vec::new(),
                    beside,
                    tapers: stops && !run.exits,
                    is_way_off: stops && (run.exits || pair[1] > route.length() - 1e-3),
                });
            }
        }
        first_cells.extend([self.cells.len(); 2]);
        self.sections.push(Sections { starts, first_cells });
    }

    pub(super) fn cell_at(&self, spot: Spot) -> Option<usize> {
        let Sections { starts, first_cells } = &self.sections[spot.way];
        let section = starts.partition_point(|start| *start <= spot.position).checked_sub(1)?;
        (first_cells[section]..first_cells[section + 1])
            .find(|cell| self.cells[*cell].lane == spot.lane)
    }

    /// The cells that end at `spot` and that start there.
    pub(super) fn cells_around(&self, spot: Spot) -> [Option<usize>; 2] {
        [-2e-4, 2e-4].map(|off| self.cell_at(Spot { position: spot.position + off, ..spot }))
    }

    pub(super) fn connect(&mut self) {
        for index in 0..self.cells.len() {
            let Cell { way, lane, ref span, .. } = self.cells[index];
            let run = self.graph.route(way).run_at(lane, 0.5 * (span.start + span.end));
            let goes_on = run.is_some_and(|run| run.span.end > span.end + 1e-3);
            let [_, next] = self.cells_around(Spot { way, lane, position: span.end });
            self.cells[index].onwards.extend(next.filter(|_| goes_on).map(|next| (next, None)));
        }
        for (index, link) in self.graph.clone().links.iter().enumerate() {
            // A link within a piece leads to a place just before its lane starts.
            let further = Spot { position: link.to.position + 3.0, ..link.to };
            let to = self.cells_around(link.to)[1].or(self.cell_at(further));
            if let (Some(from), Some(to)) = (self.cells_around(link.from)[0], to) {
                self.cells[from].onwards.push((to, Some(index)));
            }
        }
    }
}
