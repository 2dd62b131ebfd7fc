//! What a road's signs and other records say of how to drive on it. Speed limits are obeyed, and
//! the rest is remarked on.

use super::element::Element;
use crate::network::Network;
use headway_base::error::Result;
use std::collections::BTreeMap;

/// The catalogue numbers of a speed limit and of its end: German, which the standard uses, and
/// American.
const LIMITS: [&str; 4] = ["274", "274.1", "R2-1", "R2_1"];
const LIMIT_ENDS: [&str; 3] = ["278", "274.2", "282"];
/// The kinds of object that are only painted on the road, or that cover it without being in the way.
const FLAT: [&str; 6] = ["roadMark", "patch", "crosswalk", "parkingSpace", "gantry", "roadSurface"];

/// A sign that sets a speed limit, or lifts one.
pub struct Sign {
    pub s: f64,
    /// Whether it faces those who drive the way that `s` grows, and those who drive against it.
    faces: [bool; 2],
    /// The ids of the lanes that it is for. With none it is for all.
    lanes: Vec<[i32; 2]>,
    /// `None` lifts the limit of an earlier sign.
    pub limit: Option<f64>,
}

impl Sign {
    pub fn is_for(&self, lane: i32, forwards: bool) -> bool {
        let among = |ids: &[i32; 2]| (ids[0].min(ids[1])..=ids[0].max(ids[1])).contains(&lane);
        self.faces[usize::from(!forwards)]
            && (self.lanes.is_empty() || self.lanes.iter().any(among))
    }
}

/// One of `unit`, in m/s.
pub fn speed_unit(element: Element, unit: &str) -> Result<f64> {
    match unit {
        "m/s" => Ok(1.0),
        "km/h" => Ok(1.0 / 3.6),
        "mph" => Ok(0.44704),
        _ => Err(element.error("`unit` must be m/s, km/h or mph")),
    }
}

/// The limit that a sign shows, if that can be told.
fn shown_limit(signal: Element, kind: &str) -> Result<Option<f64>> {
    let Some(value) = signal.maybe("value").filter(|value| (1.0..=1e3).contains(value)) else {
        return Ok(None);
    };
    let usual = if kind.starts_with('R') { "mph" } else { "km/h" };
    let unit = signal.optional("unit").filter(|unit| !unit.is_empty()).unwrap_or(usual);
    Ok(Some(value * speed_unit(signal, unit)?))
}

/// The kinds of record that are not obeyed, each with the ids of the roads that have one.
#[derive(Default)]
pub struct Unheeded(BTreeMap<String, Vec<String>>);

impl Unheeded {
    pub fn note(&mut self, what: impl Into<String>, road: &str) {
        let roads = self.0.entry(what.into()).or_default();
        if roads.last().is_none_or(|last| last != road) {
            roads.push(road.into());
        }
    }

    pub fn remarks(self) -> impl Iterator<Item = String> {
        self.0.into_iter().map(|(what, roads)| {
            let ids = crate::remarks::listed(roads.iter().map(String::as_str));
            format!("road {ids}: {what}")
        })
    }

    /// Notes what the records of one lane that is driven on say, and no one heeds.
    pub fn of_lane(&mut self, lane: Element, road: &str) {
        if lane.children("access").next().is_some() {
            self.note("a lane's <access> is not obeyed, so every vehicle may use it", road);
        }
        if lane.children("rule").next().is_some() {
            self.note("a lane's <rule> is not obeyed", road);
        }
        let is_slippery =
            |material: Element| material.maybe("friction").is_some_and(|friction| friction <= 0.6);
        if lane.children("material").any(is_slippery) {
            self.note("a lane's low friction is not simulated", road);
        }
        if lane.optional("roadWorks") == Some("true") {
            self.note("a lane with `roadWorks` is driven as any other", road);
        }
        if [Some("true")].contains(&lane.optional("dynamicLaneDirection"))
            || [Some("true")].contains(&lane.optional("dynamicLaneType"))
        {
            self.note("a lane's direction and type stay as they are at the start", road);
        }
    }

    /// Notes the objects that stand in a lane of the road that has just been surveyed.
    pub fn of_objects(&mut self, road: Element, network: &Network, first_piece: usize) {
        let id = &network.roads[network.roads.len() - 1].id;
        for object in road.under("objects", "object") {
            let is_flat = object.optional("type").is_some_and(|kind| FLAT.contains(&kind));
            let is_overhead = object.maybe("zOffset").is_some_and(|height| height > 4.0);
            let (Some(s), Some(t)) = (object.maybe("s"), object.maybe("t")) else { continue };
            let in_lane = network.pieces[first_piece..].iter().any(|piece| piece.covers(s, t));
            if in_lane && !is_flat && !is_overhead {
                self.note("an <object> stands in a lane, and vehicles pass through it", id);
            }
        }
    }
}

/// A road's signs of speed limits, in the order of `s`.
pub fn read(road: Element, id: &str, unheeded: &mut Unheeded) -> Result<Vec<Sign>> {
    let mut signs = Vec::new();
    for signal in road.under("signals", "signal") {
        // A signal that changes is remarked on by the routes that pass it.
        if signal.optional("dynamic") == Some("yes") {
            continue;
        }
        let kind = signal.optional("type").unwrap_or("-1");
        let limit = if LIMITS.contains(&kind) { shown_limit(signal, kind)? } else { None };
        if limit.is_none() && !LIMIT_ENDS.contains(&kind) {
            unheeded.note("signs other than speed limits with a `value` are not obeyed", id);
            continue;
        }
        let lanes = signal
            .children("validity")
            .map(|validity| Ok([validity.whole("fromLane")?, validity.whole("toLane")?]))
            .collect::<Result<Vec<_>>>()?;
        let orientation = signal.optional("orientation");
        signs.push(Sign {
            s: signal.number("s")?,
            faces: [orientation != Some("-"), orientation != Some("+")],
            // Some writers put the centre line for every lane.
            lanes: if lanes == [[0, 0]] { Vec::new() } else { lanes },
            limit,
        });
    }
    signs.sort_by(|a, b| a.s.total_cmp(&b.s));
    Ok(signs)
}

/// Carries each sign's limit on along its lane, past the end of its road. It ends at the next sign,
/// where lanes join, and where the file states another limit.
pub fn carry_on(network: &mut Network) {
    let mut pending: Vec<usize> = (0..network.pieces.len()).collect();
    while let Some(index) = pending.pop() {
        let last = *network.pieces[index].last();
        let Some(Some(limit)) = last.signed else { continue };
        for next in network.pieces[index].next.clone() {
            let piece = &mut network.pieces[next];
            if piece.previous.len() > 1 || piece.samples[0].signed.is_some() {
                continue;
            }
            for sample in &mut piece.samples {
                if sample.signed.is_some() || sample.stated != last.stated {
                    break;
                }
                sample.signed = Some(Some(limit));
            }
            if piece.samples[0].signed.is_some() {
                pending.push(next);
            }
        }
    }
}
