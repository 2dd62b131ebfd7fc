//! Paves a written road along its runs. A road from a file brings its own paving.

use super::paving::{Marking, Paving, Strip, Surface};
use super::route::{Extent, Route, Run, Shape, TAPER};
use super::{Graph, LANE_WIDTH};

/// The spacing of its points, m.
const STEP: f64 = 3.0;

fn every_step(from: f64, to: f64) -> impl Iterator<Item = f64> + Clone {
    let count = ((to - from) / STEP).ceil().max(1.0);
    (0..=count as usize).map(move |index| from + (to - from) * index as f64 / count)
}

impl Graph {
    pub fn paving(&self) -> Paving {
        if let Some(network) = &self.route(0).network {
            return network.paving.clone();
        }
        let mut paving = Paving::default();
        for way in &self.ways {
            for run in &way.route.runs {
                way.route.pave(run, &mut paving);
            }
        }
        paving
    }
}

impl Route {
    fn pave(&self, run: &Run, paving: &mut Paving) {
        let (from, to) = match self.extent {
            Extent::Ring(length) => (0.0, length),
            _ => (
                run.span.start - if run.exits && !run.enters { TAPER } else { 0.0 },
                run.span.end + if run.exits { 0.0 } else { TAPER },
            ),
        };
        let positions = every_step(from, to.min(self.end()));
        let middle = f64::from(run.lane) * LANE_WIDTH;
        // A lane opens and closes on the side away from lane 0.
        let away = if run.lane < 0 { -1.0 } else { 1.0 };
        let width = |position: f64| {
            LANE_WIDTH
                * (1.0
                    - ((run.span.start - position).max(position - run.span.end) / TAPER)
                        .clamp(0.0, 1.0))
        };
        let across = |position: f64, out: f64| {
            let sideways = self.point(position, middle + 1.0) - self.point(position, middle);
            self.point(position, middle) + sideways * (away * (out - 0.5 * LANE_WIDTH))
        };
        let mut strip = |surface: Surface, edges: &dyn Fn(f64) -> [f64; 2]| {
            let edges = positions
                .clone()
                .map(|position| edges(position).map(|out| across(position, out)))
                .collect();
            paving.strips.push(Strip { surface, edges });
        };
        let [outer, inner] = if run.lane < 0 { [1.0, self.shoulders[0]] } else { self.shoulders };
        strip(Surface::Lane, &|position| [0.0, width(position)]);
        strip(Surface::Shoulder, &|_| [-outer, 0.0]);
        if self.facing.is_empty() || run.lane < 0 {
            strip(Surface::Shoulder, &|position| [width(position), width(position) + inner]);
        }

        let has = |lane: i32, position: f64| {
            self.run_at(lane, position).is_some_and(|run| run.alongside.contains(&position))
        };
        let tapers = |lane: i32, position: f64| {
            let near = |other: &Run| {
                (!other.enters && other.exits && has(lane, position + TAPER))
                    || (!other.exits && has(lane, position - TAPER))
            };
            self.runs.iter().any(|other| {
                other.lane == lane && near(other) && self.run_at(lane, position).is_none()
            })
        };
        let (further, nearer) = (run.lane + away as i32, run.lane - away as i32);
        // Whether each edge has a line at a position, and whether that is broken. The lane further
        // out draws a shared one.
        let far_line = |position: f64| {
            if self.facing_at(position).is_some_and(|facing| facing.lane == run.lane) {
                // The first way draws the centre line.
                return matches!(self.shape, Shape::Laid(_)).then(|| run.may_leave(1, position));
            }
            (!has(further, position) && !tapers(further, position)).then_some(false)
        };
        let near_line = |position: f64| match run.lane {
            0 => (!has(nearer, position) && !tapers(nearer, position)).then_some(false),
            _ => Some(run.alongside.contains(&position) || !run.span.contains(&position)),
        };
        for share in [1.0, 0.0] {
            let style =
                |position: f64| if share == 1.0 { far_line(position) } else { near_line(position) };
            let points: Vec<f64> = positions.clone().collect();
            for part in points.chunk_by(|a, b| style(*a) == style(*b)) {
                let Some(broken) = style(part[0]) else { continue };
                let ends = part
                    .iter()
                    .copied()
                    .chain(points.iter().copied().find(|next| *next > part[part.len() - 1]));
                let line = ends
                    .map(|position| (position, across(position, share * width(position))))
                    .collect();
                paving.markings.push(Marking {
                    broken,
                    yellow: false,
                    width: if broken { 0.15 } else { 0.25 },
                    line,
                });
            }
        }
    }
}
