//! A road's paving, sorted by where it is on the map, so that the land and the barriers can be
//! fitted around it.

use bevy::platform::collections::HashMap;
use headway_road::Point;
use headway_road::paving::{Paving, Surface};

/// The side of a tile, which is drawn as one, and of a cell, in which paving is looked up, m.
pub const TILE: f64 = 128.0;
const CELL: f64 = 16.0;
/// A broken line has this much paint in every so much of its length, m.
const DASH: (f64, f64) = (4.0, 12.0);
/// The land keeps under all paving within this, m. It is the diagonal of the land's mesh.
const CLEARANCE: f64 = 23.0;
/// Paving this far above or below is another road, on a bridge or under one, m.
const HEADROOM: f64 = 2.5;

pub type Square = (i64, i64);

pub fn square(point: Point, side: f64) -> Square {
    ((point.x / side).floor() as i64, (point.y / side).floor() as i64)
}

/// Its corners go along one edge and back along the other.
pub struct Slab {
    pub surface: Surface,
    pub corners: [Point; 4],
}

pub struct Dash {
    pub ends: [Point; 2],
    pub width: f64,
    pub yellow: bool,
}

#[derive(Default)]
pub struct Tile {
    pub slabs: Vec<usize>,
    pub dashes: Vec<Dash>,
}

#[derive(Default)]
pub struct GroundPlan {
    pub slabs: Vec<Slab>,
    pub tiles: HashMap<Square, Tile>,
    cells: HashMap<Square, Vec<usize>>,
    /// One point of the paving in each cell that has any.
    landmarks: Vec<Point>,
}

impl Slab {
    pub fn middle(&self) -> Point {
        self.corners.iter().sum::<Point>() / 4.0
    }

    fn covers(&self, point: Point) -> bool {
        let side = |i: usize| {
            (self.corners[(i + 1) % 4] - self.corners[i]).xy().perp(&(point - self.corners[i]).xy())
        };
        (0..4).all(|i| side(i) >= -1e-3) || (0..4).all(|i| side(i) <= 1e-3)
    }
}

impl GroundPlan {
    pub fn new(paving: &Paving) -> Self {
        let mut plan = Self::default();
        for strip in &paving.strips {
            for pair in strip
                .edges
                .windows(2)
                .filter(|pair| pair.iter().any(|[a, b]| (a - b).norm() > 0.02))
            {
                plan.lay(Slab {
                    surface: strip.surface,
                    corners: [pair[0][0], pair[1][0], pair[1][1], pair[0][1]],
                });
            }
        }
        for marking in &paving.markings {
            for pair in marking.line.windows(2) {
                let [(from, a), (to, b)] = [pair[0], pair[1]];
                let dash = (to / DASH.1).floor() * DASH.1;
                let [start, end] = if marking.broken {
                    [from.max(dash), to.min(dash + DASH.0)]
                } else {
                    [from, to]
                };
                if end > start {
                    let ends = [start, end].map(|s| a.lerp(&b, (s - from) / (to - from)));
                    let dash = Dash { ends, width: marking.width, yellow: marking.yellow };
                    plan.tiles.entry(square(a, TILE)).or_default().dashes.push(dash);
                }
            }
        }
        plan
    }

    fn lay(&mut self, slab: Slab) {
        let index = self.slabs.len();
        let [low, high] = [Point::inf, Point::sup]
            .map(|end| slab.corners.iter().fold(slab.corners[0], |a, b| end(&a, b)));
        let [low, high] = [low, high].map(|corner| square(corner, CELL));
        for cell in (low.0..=high.0).flat_map(|x| (low.1..=high.1).map(move |y| (x, y))) {
            let slabs = self.cells.entry(cell).or_default();
            self.landmarks.extend(slabs.is_empty().then(|| slab.middle()));
            slabs.push(index);
        }
        self.tiles.entry(square(slab.middle(), TILE)).or_default().slabs.push(index);
        self.slabs.push(slab);
    }

    fn over_or_under(&self, point: Point) -> impl Iterator<Item = f64> {
        let slabs = self
            .cells
            .get(&square(point, CELL))
            .into_iter()
            .flatten()
            .map(|index| &self.slabs[*index]);
        slabs.filter(move |slab| slab.covers(point)).map(move |slab| slab.middle().z - point.z)
    }

    pub fn is_paved(&self, point: Point) -> bool {
        self.over_or_under(point).any(|height| height.abs() < HEADROOM)
    }

    pub fn has_road_below(&self, point: Point) -> bool {
        self.over_or_under(point).any(|height| height < -HEADROOM)
    }

    pub fn has_road_above(&self, point: Point) -> bool {
        self.over_or_under(point).any(|height| height > HEADROOM)
    }

    /// How many roads pass beneath it, one over the other.
    pub fn roads_below(&self, point: Point) -> usize {
        let mut depths: Vec<f64> =
            self.over_or_under(point).filter(|height| *height < -HEADROOM).collect();
        depths.sort_by(f64::total_cmp);
        depths.chunk_by(|a, b| b - a < HEADROOM).count()
    }

    /// The landmarks that bear on the land of one tile.
    pub fn landmarks_around(&self, middle: Point) -> Vec<Point> {
        let distance = |landmark: &Point| (landmark - middle).xy().norm();
        let nearest = self.landmarks.iter().map(distance).fold(f64::INFINITY, f64::min);
        self.landmarks
            .iter()
            .copied()
            .filter(|landmark| distance(landmark) < 1.5 * nearest + 3.0 * TILE)
            .collect()
    }

    /// The land's height at a place, and about how far the nearest paving is.
    pub fn land(&self, place: Point, landmarks: &[Point]) -> (f64, f64) {
        let distance = |point: &Point| (point - place).xy().norm();
        let (column, row) = square(place, CELL);
        let cells = (-2..=2).flat_map(|x| (-2..=2).map(move |y| (column + x, row + y)));
        let slabs = cells
            .filter_map(|cell| self.cells.get(&cell))
            .flatten()
            .map(|index| &self.slabs[*index]);
        let near = slabs
            .flat_map(|slab| [slab.corners[0], slab.corners[2]])
            .filter(|corner| distance(corner) < CLEARANCE);
        if let Some((lowest, nearest)) = near
            .map(|corner| (corner.z, distance(&corner)))
            .reduce(|a, b| (a.0.min(b.0), a.1.min(b.1)))
        {
            return (lowest - 0.3, nearest);
        }
        let nearest = landmarks.iter().map(distance).fold(f64::INFINITY, f64::min);
        // Weights fall to nothing well within what `landmarks_around` gives, so neighbouring tiles
        // agree.
        let weight = |landmark: &Point| {
            (1.0 - distance(landmark) / (1.3 * nearest + 100.0)).max(0.0).powi(4)
        };
        let (sum, weights) = landmarks
            .iter()
            .fold((0.0, 1e-12), |(sum, all), one| (sum + weight(one) * one.z, all + weight(one)));
        let roll = 1.0
            + 0.6 * (place.x / 131.0 + 1.7 * (place.y / 97.0).sin()).sin()
            + 0.3 * (place.y / 53.0).sin();
        (
            sum / weights - 0.3 + 0.06 * (nearest - 90.0).clamp(0.0, 330.0) * roll,
            nearest.max(CLEARANCE),
        )
    }
}
