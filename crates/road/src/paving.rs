//! What there is to draw of a road that has ends, or is a ring: its surfaces and its markings.

use super::Point;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Surface {
    Lane,
    /// Asphalt that is not for driving on.
    Shoulder,
    /// A pavement or a kerb.
    Footway,
}

/// A band between two edges.
#[derive(Clone, Debug)]
pub struct Strip {
    pub surface: Surface,
    pub edges: Vec<[Point; 2]>,
}

#[derive(Clone, Debug)]
pub struct Marking {
    pub broken: bool,
    pub yellow: bool,
    pub width: f64,
    /// Each point with its distance along the road, by which the dashes are laid.
    pub line: Vec<(f64, Point)>,
}

#[derive(Clone, Debug, Default)]
pub struct Paving {
    pub strips: Vec<Strip>,
    pub markings: Vec<Marking>,
}
