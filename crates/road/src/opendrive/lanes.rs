//! Surveys one road's lanes: their middles, widths, limits, surfaces and markings.

use super::element::{Cubics, Element, Stepwise};
use super::geometry::ReferenceLine;
use crate::Point;
use crate::network::{Carriageway, Network, Piece, Sample};
use crate::paving::{Marking, Strip, Surface};
use headway_base::error::Result;

/// The longest step between samples, m, and how many of them make a step of what is drawn.
const STEP: f64 = 0.5;
const DRAWN_EVERY: usize = 4;
/// No lane is wider than this, and no road higher or deeper, m.
const WIDEST: f64 = 500.0;
const HIGHEST: f64 = 2e4;

const DRIVEN: [&str; 8] =
    ["driving", "entry", "exit", "onRamp", "offRamp", "connectingRamp", "mwyEntry", "mwyExit"];

/// The lanes of one lane section, each with its number and, if it is driven on, its piece.
pub type Section<'a> = Vec<(i32, Element<'a>, Option<usize>)>;

fn surface(kind: &str) -> Option<Surface> {
    match kind {
        "bidirectional" | "slipLane" => Some(Surface::Lane),
        "shoulder" | "stop" | "border" | "parking" | "restricted" | "biking" | "bus" | "taxi"
        | "HOV" => Some(Surface::Shoulder),
        "sidewalk" | "walking" | "curb" => Some(Surface::Footway),
        _ => DRIVEN.contains(&kind).then_some(Surface::Lane),
    }
}

/// m/s; infinite for no limit.
fn speed_limit(speed: Element) -> Result<f64> {
    if ["no limit", "undefined"].contains(&speed.text("max")?) {
        return Ok(f64::INFINITY);
    }
    let unit = match speed.optional("unit") {
        None | Some("m/s") => 1.0,
        Some("km/h") => 1.0 / 3.6,
        Some("mph") => 0.44704,
        Some(_) => return Err(speed.error("`unit` must be m/s, km/h or mph")),
    };
    // Some writers put 0 for a limit that they do not know.
    Ok(Some(speed.within("max", 0.0, 1e4)? * unit)
        .filter(|limit| *limit > 0.0)
        .unwrap_or(f64::INFINITY))
}

/// One lane section, sampled.
struct Survey<'a> {
    start: f64,
    /// Each sample's `s`, with the reference line's frame there.
    frames: Vec<(f64, [Point; 2])>,
    road_limits: &'a Stepwise<f64>,
}

impl Survey<'_> {
    fn point(&self, index: usize, left: f64) -> Point {
        let [point, across] = self.frames[index].1;
        point + across * left
    }

    fn drawn(&self) -> impl Iterator<Item = usize> + use<> {
        let last = self.frames.len() - 1;
        (0..last).step_by(DRAWN_EVERY).chain([last])
    }

    /// How far left of the reference line the outer edge of `lane` is, given the same of its inner
    /// edge.
    fn outer_edge(&self, lane: Element, sign: f64, inner: &[f64]) -> Result<Vec<f64>> {
        let widths = Cubics::of(lane.children("width"), "sOffset")?;
        let borders = Cubics::of(lane.children("border"), "sOffset")?;
        if widths.steps().is_empty() && borders.steps().is_empty() {
            return Err(lane.error("it has no <width> or <border>"));
        }
        let edge = |((s, _), inner): (&(f64, [Point; 2]), &f64)| {
            let along = s - self.start;
            let width = if widths.steps().is_empty() {
                sign * (borders.value(along) - inner)
            } else {
                widths.value(along)
            };
            if (-0.5..=WIDEST).contains(&width) {
                Ok(inner + sign * width.max(0.0))
            } else {
                Err(lane.error(format!("its width comes to {width:.1} m at s = {s:.1}")))
            }
        };
        self.frames.iter().zip(inner).map(edge).collect()
    }

    fn mark(&self, lane: Element, edge: &[f64], network: &mut Network) -> Result<()> {
        let marks = Stepwise::read(lane.children("roadMark"), "sOffset", Ok)?;
        for (index, (from, mark)) in marks.steps().iter().enumerate() {
            let until = marks.steps().get(index + 1).map_or(f64::INFINITY, |next| next.0);
            let kinds = mark
                .optional("type")
                .unwrap_or("none")
                .split(' ')
                .filter(|kind| ["solid", "broken"].contains(kind));
            let kinds: Vec<&str> = kinds.take(2).collect();
            let width = mark.within("width", 0.05, 1.0).unwrap_or(0.15);
            let [first, end] = [from - STEP, until + STEP]
                .map(|along| self.frames.partition_point(|frame| frame.0 < self.start + along));
            for (place, kind) in kinds.iter().enumerate().filter(|_| end > first + 1) {
                let shift = (2.0 * place as f64 + 1.0 - kinds.len() as f64) * width;
                let samples = (first..end - 1).step_by(DRAWN_EVERY).chain([end - 1]);
                let line =
                    samples.map(|i| (self.frames[i].0, self.point(i, edge[i] + shift))).collect();
                let yellow = mark.optional("color") == Some("yellow");
                network.paving.markings.push(Marking {
                    broken: *kind == "broken",
                    yellow,
                    width,
                    line,
                });
            }
        }
        Ok(())
    }

    fn samples(&self, lane: Element, [inner, outer]: [&[f64]; 2]) -> Result<Vec<Sample>> {
        let limits = Stepwise::read(lane.children("speed"), "sOffset", speed_limit)?;
        let sample = |(index, (s, _)): (usize, &(f64, [Point; 2]))| Sample {
            s: *s,
            middle: self.point(index, 0.5 * (inner[index] + outer[index])),
            width: (outer[index] - inner[index]).abs(),
            limit: limits
                .at(s - self.start)
                .or(self.road_limits.at(*s))
                .map_or(f64::INFINITY, |limit| *limit.0),
        };
        Ok(self.frames.iter().enumerate().map(sample).collect())
    }

    /// The lanes on the left, if `sign` is 1, or on the right, if it is −1.
    fn side<'a>(
        &self,
        lanes: Vec<Element<'a>>,
        sign: i32,
        centre: &[f64],
        network: &mut Network,
    ) -> Result<Section<'a>> {
        let mut lanes = lanes
            .into_iter()
            .map(|lane| Ok((lane.whole("id")?, lane, None)))
            .collect::<Result<Section>>()?;
        lanes.sort_by_key(|lane| lane.0.abs());
        let road = network.roads.len() - 1;
        let forwards = (sign < 0) != network.roads[road].left_hand;
        let length = self.frames[self.frames.len() - 1].0 - self.start;
        let mut inner = centre.to_vec();
        let mut separated = true;
        for (expected, (id, lane, piece)) in (1..).zip(&mut lanes) {
            if *id != sign * expected {
                return Err(
                    lane.error(format!("its id is {id}, where {} was due", sign * expected))
                );
            }
            let kind = lane.text("type")?;
            let outer = self.outer_edge(*lane, f64::from(sign), &inner)?;
            self.mark(*lane, &outer, network)?;
            if let Some(surface) = surface(kind) {
                let edges = self
                    .drawn()
                    .map(|i| [self.point(i, inner[i]), self.point(i, outer[i])])
                    .collect();
                network.paving.strips.push(Strip { surface, edges });
            }
            if DRIVEN.contains(&kind) {
                if std::mem::take(&mut separated) {
                    network.carriageways.push(Carriageway { road, pieces: Vec::new(), length });
                }
                let mut samples = self.samples(*lane, [&inner, &outer])?;
                if !forwards {
                    samples.reverse();
                }
                let carriageway = network.carriageways.len() - 1;
                *piece = Some(network.pieces.len());
                network.carriageways[carriageway].pieces.insert(0, network.pieces.len());
                network.pieces.push(Piece {
                    id: *id,
                    carriageway,
                    samples,
                    next: Vec::new(),
                    previous: Vec::new(),
                });
            } else {
                // No one changes lane across a verge or a median.
                separated |=
                    inner.iter().zip(&outer).all(|(inner, outer)| (inner - outer).abs() > 1.0);
            }
            inner = outer;
        }
        Ok(lanes)
    }
}

/// Adds the lanes of the network's last road, and takes their length from `budget`.
pub fn survey<'a>(
    road: Element<'a>,
    network: &mut Network,
    budget: &mut f64,
) -> Result<Vec<Section<'a>>> {
    let length = network.roads[network.roads.len() - 1].length;
    let lanes = road.child("lanes")?;
    lanes.child("laneSection")?;
    let sections = Stepwise::read(lanes.children("laneSection"), "s", |section| {
        section.within("s", -1e-3, length + 1.0).map(|_| section)
    })?;
    let spans = sections.steps().iter().enumerate().map(|(index, (start, section))| {
        (
            *start,
            sections.steps().get(index + 1).map_or(length, |next| next.0).max(start + 1e-6),
            *section,
        )
    });
    for (start, end, section) in spans.clone() {
        *budget -= (end - start + 1.0)
            * (1 + section.under("left", "lane").chain(section.under("right", "lane")).count())
                as f64;
    }
    if *budget < 0.0 {
        return Err(road.error(format!(
            "with it the file's lanes come to over {} km, which is the limit",
            MOST_LANE_LENGTH / 1e3
        )));
    }
    let line = ReferenceLine::read(road, length)?;
    let offsets = Cubics::of(lanes.children("laneOffset"), "s")?;
    let road_limits = Stepwise::read(road.children("type"), "s", |kind| {
        kind.children("speed").next().map_or(Ok(f64::INFINITY), speed_limit)
    })?;
    let section = |(start, end, section): (f64, f64, Element<'a>)| {
        if section.optional("singleSide") == Some("true") {
            return Err(
                section.error("a section for one side only is not supported; write both sides")
            );
        }
        let count = ((end - start) / STEP).ceil();
        let places = (0..=count as usize).map(|index| start + (end - start) * index as f64 / count);
        // What starts where the section ends is the next section's.
        let inside = |s: f64| s.min(end - 1e-7).max(start);
        let frames: Vec<(f64, [Point; 2])> =
            places.map(|s| (inside(s), line.frame(inside(s)))).collect();
        let centre: Vec<f64> = frames.iter().map(|frame| offsets.value(frame.0)).collect();
        let sound = |((_, [point, _]), offset): (&(f64, [Point; 2]), &f64)| {
            point.xy().norm() < 1e10 && point.z.abs() < HIGHEST && offset.abs() < WIDEST
        };
        let leaps = |pair: &[(f64, [Point; 2])]| (pair[1].1[0] - pair[0].1[0]).norm() > 20.0;
        if !frames.iter().zip(&centre).all(sound) || frames.windows(2).any(leaps) {
            return Err(section
                .error("its <geometry>, <elevation> or <laneOffset> leaps, or runs off the map"));
        }
        let survey = Survey { start, frames, road_limits: &road_limits };
        section.under("center", "lane").try_for_each(|lane| survey.mark(lane, &centre, network))?;
        let mut lanes =
            survey.side(section.under("right", "lane").collect(), -1, &centre, network)?;
        lanes.extend(survey.side(section.under("left", "lane").collect(), 1, &centre, network)?);
        Ok(lanes)
    };
    spans.map(section).collect()
}

/// The most that the lengths of all lanes, of any type, may add up to, m.
pub const MOST_LANE_LENGTH: f64 = 3e6;
