//! The search backwards from a goal, which leaves advice in every cell.

use super::cells::Cell;
use super::{Advice, Errand, FAR, GIVING_WAY, Goal, Guides, LOST, Need, SAME, TRESPASS};
use crate::place::Spot;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

impl Guides {
    /// The cells at whose end `errand` is done, each with the advice that holds from there.
    fn goals(&self, errand: &Errand) -> Vec<(usize, Advice)> {
        let done = Advice { cost: 0.0, ..LOST };
        let cells = self.cells.iter().enumerate();
        let reaches = |cell: &Cell, position: f64| (cell.span.end - position.min(FAR)).abs() < 1e-3;
        match &errand.goal {
            Goal::OwnWay => cells
                .filter(|(_, cell)| {
                    cell.is_alongside && reaches(cell, self.graph.route(cell.way).length())
                })
                .map(|(index, _)| (index, done))
                .collect(),
            Goal::WayOff => cells
                .filter(|(_, cell)| {
                    cell.is_way_off || (cell.way == 0 && reaches(cell, self.graph.route(0).sink()))
                })
                .map(|(index, _)| (index, done))
                .collect(),
            Goal::Places(spots, then) => {
                let goal = |spot: &Spot| {
                    let cell = self.cells_around(*spot)[0]?;
                    let Some(then) = then else { return Some((cell, done)) };
                    let mut advice = self.advice[*then][cell];
                    let length = self.cells[cell].span.end - self.cells[cell].span.start;
                    advice.need = advice.need.map(|need| need.from(-length));
                    Some((cell, advice))
                };
                spots.iter().filter_map(goal).collect()
            }
        }
    }

    /// The ways on from `cell` that `errand` may take: each next cell, its link, and the cost of
    /// getting there.
    pub(super) fn ways_on<'a>(
        &'a self,
        errand: &'a Errand,
        cell: &'a Cell,
    ) -> impl Iterator<Item = (usize, Option<usize>, f64)> + 'a {
        cell.onwards.iter().filter_map(move |&(next, link)| {
            if errand.goal == Goal::OwnWay && self.cells[next].way != cell.way {
                return None;
            }
            let gives_way = link.map(|link| self.graph.links[link].gate.is_some());
            let at_link =
                gives_way.map_or(0.0, |gives_way| if gives_way { GIVING_WAY } else { 1.0 });
            Some((next, link, through(errand, cell) + at_link))
        })
    }

    /// The least cost from the start of each cell, and the cells that have one, the cheapest first.
    fn costs(&self, errand: &Errand, goals: &[(usize, Advice)]) -> (Vec<f64>, Vec<usize>) {
        let mut leading_in = vec![Vec::new(); self.cells.len()];
        for (index, cell) in self.cells.iter().enumerate() {
            let onwards = self.ways_on(errand, cell).map(|(next, _, cost)| (next, cost));
            for (next, cost) in onwards.chain(cell.beside.into_iter().flatten()) {
                leading_in[next].push((index, cost));
            }
        }
        // Costs are positive, so their bits are in the same order as they are.
        let mut pending = BinaryHeap::new();
        for (cell, after) in goals.iter().filter(|goal| goal.1.cost.is_finite()) {
            pending.push(Reverse((
                (through(errand, &self.cells[*cell]) + after.cost).to_bits(),
                *cell,
            )));
        }
        let mut costs = vec![f64::INFINITY; self.cells.len()];
        let mut order = Vec::new();
        while let Some(Reverse((bits, cell))) = pending.pop() {
            if costs[cell].is_finite() {
                continue;
            }
            costs[cell] = f64::from_bits(bits);
            order.push(cell);
            for (before, cost) in leading_in[cell].iter().filter(|edge| costs[edge.0].is_infinite())
            {
                pending.push(Reverse(((costs[cell] + cost).to_bits(), *before)));
            }
        }
        (costs, order)
    }

    pub(super) fn search(&self, errand: &Errand) -> Vec<Advice> {
        let goals = self.goals(errand);
        let (costs, order) = self.costs(errand, &goals);
        let mut after_goal = vec![None; self.cells.len()];
        for (cell, after) in goals {
            after_goal[cell] = Some(after);
        }
        let best_way_on = |cell: &Cell| {
            let ways_on = self
                .ways_on(errand, cell)
                .map(|(next, link, cost)| (next, link, cost + costs[next]));
            ways_on.min_by(|a, b| a.2.total_cmp(&b.2))
        };
        let mut all = vec![LOST; self.cells.len()];
        for (index, cell) in self.cells.iter().enumerate().rev() {
            let turn = best_way_on(cell).and_then(|(next, link, _)| link.or(all[next].turn));
            let is_step = |(other, cost): (usize, f64)| {
                costs[index].is_finite() && costs[other] + cost < costs[index] + SAME
            };
            all[index] = Advice {
                cost: costs[index],
                turn: after_goal[index].and_then(|after| after.turn).or(turn),
                need: None,
                steps: cell.beside.map(|beside| beside.is_some_and(is_step)),
                is_barred: is_barred(errand, cell),
            };
        }
        for index in order {
            let cell = &self.cells[index];
            let length = cell.span.end - cell.span.start;
            let way_on = best_way_on(cell);
            let staying = match after_goal[index] {
                Some(after) => Some((through(errand, cell) + after.cost, after.need)),
                None => way_on.map(|(next, _, cost)| (cost, all[next].need)),
            };
            all[index].need = match staying {
                Some((cost, need)) if cost < costs[index] + SAME => {
                    need.map(|need| need.from(length))
                }
                _ => {
                    let ends =
                        errand.goal == Goal::OwnWay || way_on.is_none_or(|on| all[on.0].is_barred);
                    Some(self.last_chance(index, &all, ends && !cell.is_way_off))
                }
            };
        }
        all
    }

    /// The need in a cell that has to be left.
    fn last_chance(&self, index: usize, all: &[Advice], ends: bool) -> Need {
        let cell = &self.cells[index];
        let room = cell.span.end - cell.span.start;
        let ends = ends && !all[index].is_barred;
        let way = if all[index].steps[1] { 1 } else { -1 };
        let own = Need { way, changes: 1, within: room, room, ends, tapers: cell.tapers };
        if all[index].is_barred {
            return Need { within: 0.0, ..own };
        }
        let then = cell.beside[usize::from(way > 0)].and_then(|(other, _)| all[other].need);
        match then.filter(|then| then.within < room * f64::from(then.changes + 1)) {
            Some(then) => Need { changes: then.changes + 1, within: then.within, ..own },
            None => own,
        }
    }
}

fn is_barred(errand: &Errand, cell: &Cell) -> bool {
    cell.reserved && !errand.automated
}

/// The cost of going the whole of a cell.
fn through(errand: &Errand, cell: &Cell) -> f64 {
    cell.span.end - cell.span.start + if is_barred(errand, cell) { TRESPASS } else { 0.0 }
}
