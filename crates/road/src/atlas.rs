//! Places in a road file's own terms: a road, a distance `s` along its reference line, and a
//! distance `t` to the left of that. Unlike the lane graph, these reach the verge and the wrong
//! side of the road.

use super::Point;
use super::network::{Network, Piece};
use std::f64::consts::{PI, TAU};

/// The side of a square of the index by which the nearest lane is found, m, and how many samples
/// of a lane make one entry in it.
const SQUARE: f64 = 12.0;
const INDEXED_EVERY: usize = 16;

/// One lane of any type, within one lane section.
#[derive(Clone, Debug)]
pub struct Ribbon {
    pub id: i32,
    pub is_driven: bool,
    pub span: [f64; 2],
    /// The `t` of its two edges, at even steps.
    pub edges: Vec<[f32; 2]>,
}

impl Ribbon {
    fn edges_at(&self, s: f64) -> [f64; 2] {
        let (index, share) = step_at(self.span, self.edges.len(), s);
        let [from, to] = [self.edges[index], self.edges[index + 1]];
        [0, 1].map(|edge| f64::from(from[edge]) + share * f64::from(to[edge] - from[edge]))
    }
}

/// A place that is held by one driving lane: `offset` is its `t` less that of the lane's middle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Perch {
    pub piece: usize,
    pub s: f64,
    pub offset: f64,
}

/// What there is at a [`Perch`].
#[derive(Clone, Copy, Debug)]
pub struct Ground {
    pub point: Point,
    pub road: usize,
    pub t: f64,
    /// The direction in which `s` grows, radians anticlockwise from x.
    pub bearing: f64,
    /// The metres that are driven here for one of `s`.
    pub stretch: f64,
}

/// A square, with a piece and one of its samples.
type Entry = ([i32; 2], u32, u32);

/// Tables that only those who ask for such places need.
pub struct Index {
    squares: Vec<Entry>,
    /// Each road's pieces.
    pieces: Vec<Vec<usize>>,
    /// What each road's start and end are joined to: a road, and which of its ends.
    pub(super) joints: Vec<[Vec<(usize, usize)>; 2]>,
}

/// The same direction, from −π to π.
pub fn wrapped(angle: f64) -> f64 {
    angle - TAU * (angle / TAU).round()
}

pub fn facing(angle: f64) -> Point {
    let (sin, cos) = libm::sincos(angle);
    Point::new(cos, sin, 0.0)
}

/// The level vector that is a quarter turn to the left of `along`.
pub fn leftwards(along: Point) -> Point {
    Point::new(-along.y, along.x, 0.0)
}

/// The lane that is `count` lanes to the left of `id`. The centre line is no lane.
pub fn lane_beside(id: i32, count: i32) -> i32 {
    let place = id - i32::from(id > 0) + count;
    place + i32::from(place >= 0)
}

/// Among `count` even samples over `span`, the one before `s`, and the share of the way to the next.
fn step_at([from, to]: [f64; 2], count: usize, s: f64) -> (usize, f64) {
    let place = if from == to { 0.0 } else { (s - from) / (to - from) * (count - 1) as f64 };
    let index = (place as usize).min(count - 2);
    (index, place - index as f64)
}

fn square_of(point: Point) -> [i32; 2] {
    [point.x, point.y].map(|metres| (metres / SQUARE).floor() as i32)
}

impl Piece {
    /// Its least and its greatest `s`.
    pub fn span(&self) -> [f64; 2] {
        let [first, last] = [self.samples[0].s, self.last().s];
        [first.min(last), first.max(last)]
    }
}

impl Index {
    fn of(network: &Network) -> Self {
        let count = network.roads.len();
        let mut index = Self {
            squares: Vec::new(),
            pieces: vec![Vec::new(); count],
            joints: vec![Default::default(); count],
        };
        for (number, piece) in network.pieces.iter().enumerate() {
            let road = network.road_at(number);
            index.pieces[road].push(number);
            for sample in (0..piece.samples.len()).step_by(INDEXED_EVERY) {
                let square = square_of(piece.samples[sample].middle);
                index.squares.push((square, number as u32, sample as u32));
            }
            for next in piece.next.iter().filter(|next| network.road_at(**next) != road) {
                let from = (road, usize::from(piece.forwards));
                let to = (network.road_at(*next), usize::from(!network.pieces[*next].forwards));
                for [own, other] in [[from, to], [to, from]] {
                    if !index.joints[own.0][own.1].contains(&other) {
                        index.joints[own.0][own.1].push(other);
                    }
                }
            }
        }
        index.squares.sort_unstable();
        index
    }

    /// The entries of the nine squares around `point`.
    fn around(&self, point: Point) -> impl Iterator<Item = &Entry> {
        let [x, y] = square_of(point);
        [-1, 0, 1].into_iter().flat_map(move |step| {
            let [from, to] = [-1, 1].map(|up| [x.saturating_add(step), y.saturating_add(up)]);
            let first = self.squares.partition_point(|entry| entry.0 < from);
            self.squares[first..].iter().take_while(move |entry| entry.0 <= to)
        })
    }
}

impl Network {
    pub(super) fn index(&self) -> &Index {
        self.index.get_or_init(|| Index::of(self))
    }

    /// The number of the road that a piece is of.
    pub fn road_at(&self, piece: usize) -> usize {
        self.carriageways[self.pieces[piece].carriageway].road
    }

    pub fn ground(&self, perch: Perch) -> Ground {
        let piece = &self.pieces[perch.piece];
        let span = [piece.samples[0].s, piece.last().s];
        let (index, share) = step_at(span, piece.samples.len(), perch.s);
        let [from, to] = [&piece.samples[index], &piece.samples[index + 1]];
        let turn = wrapped(to.bearing - from.bearing);
        let bearing = from.bearing + share.clamp(0.0, 1.0) * turn;
        let t = from.left + share * (to.left - from.left) + perch.offset;
        let mut point = from.middle.lerp(&to.middle, share);
        if perch.offset != 0.0 {
            point += leftwards(facing(bearing)) * perch.offset;
        }
        let curvature = if turn == 0.0 { 0.0 } else { turn / (to.s - from.s) };
        let stretch = (1.0 - curvature * t).clamp(0.1, 10.0);
        Ground { point, road: self.road_at(perch.piece), t, bearing, stretch }
    }

    /// The direction in which the lane of `perch` is driven.
    pub fn driving_direction(&self, perch: Perch) -> f64 {
        self.ground(perch).bearing + if self.pieces[perch.piece].forwards { 0.0 } else { PI }
    }

    /// That place, held by the nearest driving lane. `None` if the road has none there.
    pub fn perch(&self, road: usize, s: f64, t: f64) -> Option<Perch> {
        let pieces = self.index().pieces[road].iter().filter(|piece| {
            let [from, to] = self.pieces[**piece].span();
            (from - 1e-6..=to + 1e-6).contains(&s)
        });
        let perches = pieces.map(|&piece| {
            let middle = Perch { piece, s, offset: 0.0 };
            Perch { offset: t - self.ground(middle).t, ..middle }
        });
        perches.min_by(|a, b| a.offset.abs().total_cmp(&b.offset.abs()))
    }

    fn ribbons_at(&self, road: usize, s: f64) -> impl Iterator<Item = &Ribbon> {
        let s = s.clamp(0.0, (self.roads[road].length - 1e-6).max(0.0));
        let ribbons = self.ribbons[road].iter();
        ribbons.filter(move |ribbon| (ribbon.span[0] - 1e-3..ribbon.span[1]).contains(&s))
    }

    /// The `t` of the middle of the lane with this `id`, of whatever type.
    pub fn lane_middle(&self, road: usize, s: f64, id: i32) -> Option<f64> {
        let [inner, outer] = self.ribbons_at(road, s).find(|ribbon| ribbon.id == id)?.edges_at(s);
        Some(0.5 * (inner + outer))
    }

    /// The lane that a place is in or else nearest to, and how far outside it the place is.
    pub fn lane_at(&self, perch: Perch) -> Option<(&Ribbon, f64)> {
        let Ground { road, t, .. } = self.ground(perch);
        let ribbons = self.ribbons_at(road, perch.s).map(|ribbon| {
            let [inner, outer] = ribbon.edges_at(perch.s);
            (ribbon, (t - 0.5 * (inner + outer)).abs() - 0.5 * (outer - inner).abs())
        });
        ribbons.min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// The place at `point` on the map, whose height does not count.
    pub fn perch_at(&self, point: Point) -> Perch {
        let sample = |entry: &Entry| &self.pieces[entry.1 as usize].samples[entry.2 as usize];
        let distance = |entry: &&Entry| (sample(entry).middle - point).xy().norm_squared();
        let index = self.index();
        let mut near: Vec<&Entry> = index.around(point).collect();
        if near.is_empty() {
            near.extend(index.squares.iter().min_by(|a, b| distance(a).total_cmp(&distance(b))));
        }
        near.sort_by(|a, b| a.1.cmp(&b.1).then(distance(a).total_cmp(&distance(b))));
        near.dedup_by_key(|entry| entry.1);
        let perches = near.into_iter().map(|entry| {
            self.abreast(Perch { piece: entry.1 as usize, s: sample(entry).s, offset: 0.0 }, point)
        });
        perches.min_by(|a, b| a.1.total_cmp(&b.1)).expect("a file has a driving lane").0
    }

    /// The place of one piece that is nearest to `point`, found from `guess`, with how badly it fits.
    fn abreast(&self, guess: Perch, point: Point) -> (Perch, f64) {
        let [from, to] = self.pieces[guess.piece].span();
        let (mut perch, mut beyond) = (guess, 0.0);
        for _ in 0..8 {
            let ground = self.ground(perch);
            let (along, off) = (facing(ground.bearing), point - ground.point);
            let s = perch.s + off.dot(&along) / ground.stretch;
            let step = s.clamp(from, to) - perch.s;
            beyond = (s - s.clamp(from, to)).abs();
            perch.s += step;
            perch.offset += off.dot(&leftwards(along));
            if step.abs() < 1e-3 {
                break;
            }
        }
        (perch, perch.offset.abs() + 10.0 * beyond)
    }
}
