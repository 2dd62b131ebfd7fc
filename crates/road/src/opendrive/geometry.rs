//! A road's reference line, from its five kinds of geometry, with its elevation and banking.

use super::element::{Cubics, Element, Stepwise, cubic};
use crate::Point;
use headway_base::error::Result;
use headway_model::grade::interpolate;
use nalgebra::Complex;

/// The step of the tables by which curves are integrated, m.
const TABLE_STEP: f64 = 0.5;
/// Consecutive geometries may miss each other by this much, m.
const LARGEST_BREAK: f64 = 1.0;

type Flat = Complex<f64>;

fn turned(angle: f64) -> Flat {
    let (sin, cos) = libm::sincos(angle);
    Flat::new(cos, sin)
}

enum Curve {
    /// A line, an arc or a spiral: its curvature at the start, the rate of that, and its points at
    /// each step.
    Clothoid { curvature: f64, rate: f64, table: Vec<Flat> },
    /// u(p) and v(p), with p by the distance along the curve.
    Cubic { u: [f64; 4], v: [f64; 4], parameters: Vec<(f64, f64)> },
}

/// Simpson's rule.
fn chord(heading: impl Fn(f64) -> f64, from: f64, to: f64) -> Flat {
    (turned(heading(from)) + turned(heading(0.5 * (from + to))) * 4.0 + turned(heading(to)))
        * ((to - from) / 6.0)
}

impl Curve {
    fn clothoid(curvature: f64, last_curvature: f64, length: f64) -> Self {
        let rate = (last_curvature - curvature) / length.max(1e-9);
        let mut table = vec![Flat::new(0.0, 0.0)];
        for index in 0..(length / TABLE_STEP) as usize {
            let from = index as f64 * TABLE_STEP;
            table.push(
                table[index] + chord(|s| s * (curvature + 0.5 * rate * s), from, from + TABLE_STEP),
            );
        }
        Self::Clothoid { curvature, rate, table }
    }

    /// With p from 0 to `range`. If `fitted`, that whole range is taken to be `length` long.
    fn cubic(u: [f64; 4], v: [f64; 4], range: f64, length: f64, fitted: bool) -> Self {
        let count = (4.0 * length / TABLE_STEP).ceil().max(16.0);
        let point = |p: f64| Flat::new(cubic(u, p), cubic(v, p));
        let mut parameters = vec![(0.0, 0.0)];
        for index in 1..=count as usize {
            let (s, before) = parameters[index - 1];
            let p = range * index as f64 / count;
            parameters.push((s + (point(p) - point(before)).norm_sqr().sqrt(), p));
        }
        let whole = parameters[parameters.len() - 1].0;
        if fitted && whole > 0.0 {
            parameters.iter_mut().for_each(|entry| entry.0 *= length / whole);
        }
        Self::Cubic { u, v, parameters }
    }

    fn read(geometry: Element, length: f64) -> Result<Self> {
        let mut kinds = geometry.all_children().filter(|kind| kind.name() != "userData");
        let kind = kinds.next().ok_or_else(|| {
            geometry.error("it has no <line>, <arc>, <spiral>, <poly3> or <paramPoly3>")
        })?;
        let curvature = |name: &str| kind.within(name, -1000.0, 1000.0);
        Ok(match kind.name() {
            "line" => Self::clothoid(0.0, 0.0, length),
            "arc" => Self::clothoid(curvature("curvature")?, curvature("curvature")?, length),
            "spiral" => Self::clothoid(curvature("curvStart")?, curvature("curvEnd")?, length),
            "poly3" => Self::cubic(
                [0.0, 1.0, 0.0, 0.0],
                kind.coefficients(["a", "b", "c", "d"])?,
                length,
                length,
                false,
            ),
            "paramPoly3" => {
                let range = match kind.optional("pRange") {
                    None | Some("normalized") => 1.0,
                    Some("arcLength") => length,
                    Some(_) => return Err(kind.error("`pRange` must be arcLength or normalized")),
                };
                let [u, v] = [["aU", "bU", "cU", "dU"], ["aV", "bV", "cV", "dV"]]
                    .map(|names| kind.coefficients(names));
                let (u, v) = (u?, v?);
                let chord = libm::hypot(cubic(u, range) - u[0], cubic(v, range) - v[0]);
                let still = [u, v].iter().all(|coefficients| coefficients[1..] == [0.0; 3]);
                if chord > 1.1 * length + LARGEST_BREAK || (still && length > LARGEST_BREAK) {
                    return Err(kind.error(format!(
                        "its ends are {chord:.1} m apart, which cannot be for a length of \
                         {length} m"
                    )));
                }
                Self::cubic(u, v, range, length, true)
            }
            _ => return Err(kind.error("this is not one of OpenDRIVE's five geometries")),
        })
    }

    /// The point and the heading, in the frame of its start.
    fn at(&self, s: f64) -> (Flat, f64) {
        match self {
            Self::Clothoid { curvature, rate, table } => {
                let heading = |s: f64| s * (curvature + 0.5 * rate * s);
                let index = ((s / TABLE_STEP) as usize).min(table.len() - 1);
                (table[index] + chord(heading, index as f64 * TABLE_STEP, s), heading(s))
            }
            Self::Cubic { u, v, parameters } => {
                let p = interpolate(parameters, s);
                let slope = |[_, b, c, d]: [f64; 4]| b + p * (2.0 * c + 3.0 * p * d);
                (Flat::new(cubic(*u, p), cubic(*v, p)), libm::atan2(slope(*v), slope(*u)))
            }
        }
    }
}

struct Geometry {
    start: Flat,
    heading: f64,
    curve: Curve,
}

impl Geometry {
    fn at(&self, s: f64) -> (Flat, f64) {
        let (point, heading) = self.curve.at(s);
        (self.start + turned(self.heading) * point, self.heading + heading)
    }
}

pub struct ReferenceLine {
    geometries: Stepwise<Geometry>,
    elevation: Cubics,
    banking: Cubics,
}

impl ReferenceLine {
    pub fn read(road: Element, length: f64) -> Result<Self> {
        let plan = road.child("planView")?;
        // The place and the distance at which the last geometry ended.
        let mut reached = (None::<Flat>, 0.0);
        let mut covered = 0.0;
        let geometries = Stepwise::read(plan.children("geometry"), "s", |element| {
            let (s, own) =
                (element.number("s")?, element.within("length", 0.0, length + LARGEST_BREAK)?);
            covered += own;
            if (s - reached.1).abs() > LARGEST_BREAK || covered > 1.01 * length + LARGEST_BREAK {
                return Err(element
                    .error(format!("`s` is {s}, but the road so far is {:.3} m long", reached.1)));
            }
            let start = Flat::new(element.number("x")?, element.number("y")?);
            let geometry = Geometry {
                start,
                heading: element.number("hdg")?,
                curve: Curve::read(element, own)?,
            };
            let apart = reached.0.map_or(0.0, |end| (geometry.at(0.0).0 - end).norm_sqr().sqrt());
            if apart > LARGEST_BREAK || apart.is_nan() {
                return Err(
                    element.error(format!("it starts {apart:.1} m from the end of the one before"))
                );
            }
            reached = (Some(geometry.at(own).0), s + own);
            Ok(geometry)
        })?;
        if geometries.steps().is_empty() || reached.1 < length - LARGEST_BREAK {
            return Err(plan.error(format!(
                "its geometries cover {:.3} m of a road that is {length} m long",
                reached.1
            )));
        }
        Ok(Self {
            geometries,
            elevation: Cubics::of(road.under("elevationProfile", "elevation"), "s")?,
            banking: Cubics::of(road.under("lateralProfile", "superelevation"), "s")?,
        })
    }

    /// The line's point at `s`, and the unit vector across the road to its left.
    pub fn frame(&self, s: f64) -> [Point; 2] {
        let (geometry, along) =
            self.geometries.at(s).unwrap_or((&self.geometries.steps()[0].1, 0.0));
        let (point, heading) = geometry.at(along);
        let (left, bank) = (turned(heading) * Flat::i(), turned(self.banking.value(s)));
        [
            Point::new(point.re, point.im, self.elevation.value(s)),
            Point::new(left.re * bank.re, left.im * bank.re, bank.im),
        ]
    }
}
