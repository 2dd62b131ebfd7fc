//! A road's slope along its length.

/// `(position, rise over run)`, joined by straight lines and level with the first and last beyond
/// them.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Grade(pub Vec<(f64, f64)>);

impl Grade {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline(always)]
    pub fn slope(&self, position: f64) -> f64 {
        if self.is_empty() { 0.0 } else { interpolate(&self.0, position) }
    }

    /// The least and the greatest slope over a stretch.
    #[inline]
    pub fn slopes(&self, stretch: std::ops::Range<f64>) -> [f64; 2] {
        let [first, last] =
            [stretch.start, stretch.end].map(|end| self.0.partition_point(|point| point.0 < end));
        let within = self.0[first..last.max(first)].iter().map(|point| point.1);
        let start = self.slope(stretch.start);
        within
            .chain([self.slope(stretch.end)])
            .fold([start; 2], |[low, high], slope| [low.min(slope), high.max(slope)])
    }

    /// The steepest descent and the steepest climb, both as positive slopes.
    #[inline]
    pub fn steepest(&self) -> (f64, f64) {
        self.0
            .iter()
            .fold((0.0, 0.0), |(down, up), point| (f64::max(down, -point.1), f64::max(up, point.1)))
    }

    /// Height above the first grade point.
    #[inline]
    pub fn height(&self, position: f64) -> f64 {
        let Some(&first) = self.0.first() else { return 0.0 };
        let (mut height, mut last) = (0.0, first);
        for &point in self.0.iter().take_while(|point| point.0 < position) {
            height += 0.5 * (point.1 + last.1) * (point.0 - last.0);
            last = point;
        }
        height + 0.5 * (self.slope(position) + last.1) * (position - last.0)
    }
}

/// The line through `points` at `x`, constant beyond their ends, and 0 if there are none.
#[inline]
pub fn interpolate(points: &[(f64, f64)], x: f64) -> f64 {
    let next = points.partition_point(|point| point.0 <= x);
    match (next.checked_sub(1).map(|last| points[last]), points.get(next)) {
        (Some(a), Some(b)) => a.1 + (b.1 - a.1) * (x - a.0) / (b.0 - a.0),
        (Some(only), None) | (None, Some(&only)) => only.1,
        (None, None) => 0.0,
    }
}
