//! Checks the exact actions that work in a road file's own terms, and their places.

use super::actions::{MAX_OFFSET, MAX_POINTS};
use crate::action::Action;
use crate::check::{Fields, MAX_POSITION, MAX_SPEED, MAX_TIME};
use crate::checked::Scene;
use crate::manoeuvre::{Arrival, Pace, Target};
use crate::place::{Bend, Place, Vertex};
use headway_base::error::Result;
use headway_model::speed_profile::Limits;

pub const NEEDS_FILE: &str = "this needs a road with a `file`";
/// The most that a line's bends may add up to, m.
const LONGEST_BENDS: f64 = 1e5;
const MOST_LANES: f64 = 1000.0;

/// One that is measured from an actor can be found only in a run.
pub fn place(fields: &Fields, field: &str, place: &Place, scene: &Scene) -> Result<()> {
    for number in place.numbers() {
        fields.within(field, number, -MAX_POSITION, MAX_POSITION)?;
    }
    if let Place::LaneFrom { lanes, .. } = *place {
        fields.within(field, f64::from(lanes), -MOST_LANES, MOST_LANES)?;
    }
    let network = scene.road.network.as_ref().filter(|_| place.actor().is_none());
    let found = network.map(|network| place.find(network, None)).transpose();
    found.map(drop).map_err(|cause| fields.error(field, cause))
}

pub fn limits(fields: &Fields, limits: Option<Limits>) -> Result<()> {
    let Limits { speed, accel, brake, rise, fall } = limits.unwrap_or_default();
    fields.within("limits.speed", speed, 0.0, f64::MAX)?;
    for (name, most) in [("accel", accel), ("brake", brake), ("rise", rise), ("fall", fall)] {
        fields.within(format_args!("limits.{name}"), most, 0.001, f64::MAX)?;
    }
    Ok(())
}

fn count(fields: &Fields, field: &str, count: usize) -> Result<()> {
    let advice = format_args!("list from 1 to {MAX_POINTS}");
    fields.require(field, (1..=MAX_POINTS).contains(&count), advice)
}

fn line(fields: &Fields, points: &[Vertex], bends: &[Bend], scene: &Scene) -> Result<()> {
    count(fields, "points", points.len() + bends.len())?;
    let is_timed = points.first().is_some_and(|first| first.time.is_some());
    let mut before = None;
    for (index, point) in points.iter().enumerate() {
        let field = format!("points.{index}");
        place(fields, &field, &point.place, scene)?;
        fields.within(&field, point.time, -MAX_TIME, MAX_TIME)?;
        let is_in_order = point.time.is_some() == is_timed && (!is_timed || point.time > before);
        fields.require(
            &field,
            is_in_order,
            "give every point a later time than the last, or none",
        )?;
        before = point.time;
    }
    fields.require(
        "bends",
        !is_timed || bends.is_empty(),
        "a line with times cannot have these",
    )?;
    for Bend { length, curvature, turn } in bends {
        fields.within("bends.length", *length, 0.0, LONGEST_BENDS)?;
        fields.within("bends.turn", *turn, -100.0, 100.0)?;
        fields.within("bends.curvature", curvature.0, -10.0, 10.0)?;
        fields.within("bends.curvature", curvature.1, -10.0, 10.0)?;
    }
    fields.within("bends", bends.iter().map(|bend| bend.length).sum::<f64>(), 0.0, LONGEST_BENDS)
}

pub fn action(fields: &Fields, action: &Action, scene: &Scene) -> Result<()> {
    match action {
        Action::FollowSpeeds { points, limits: most, .. } => {
            count(fields, "points", points.len())?;
            for (index, (seconds, speed)) in points.iter().enumerate() {
                fields.within(format_args!("points.{index}.0"), *seconds, 0.0, MAX_TIME)?;
                fields.within(format_args!("points.{index}.1"), *speed, -MAX_SPEED, MAX_SPEED)?;
            }
            limits(fields, *most)
        }
        Action::MoveTo { place: to, .. } => place(fields, "place", to, scene),
        Action::MoveAcross { to, offset, pace, .. } => {
            if let Target::LaneFrom(_, lanes) = to {
                fields.within("to", f64::from(*lanes), -MOST_LANES, MOST_LANES)?;
            }
            fields.within("offset", *offset, -MAX_OFFSET, MAX_OFFSET)?;
            match *pace {
                Pace::Seconds(span) | Pace::Metres(span) => {
                    fields.within("pace", span, 0.0, MAX_TIME)
                }
                Pace::Speed(most) | Pace::Accel(most) => fields.within("pace", most, 0.001, 1e9),
            }
        }
        Action::FollowLine { points, bends, from, .. } => {
            fields.within("from", *from, 0.0, MAX_POSITION)?;
            line(fields, points, bends, scene)
        }
        Action::TakeRoute { places, .. } => {
            count(fields, "places", places.len())?;
            places.iter().try_for_each(|each| place(fields, "places", each, scene))
        }
        Action::KeepDistance { metres, seconds, limits: most, .. } => {
            fields.within("metres", *metres, 0.0, 1e5)?;
            fields.within("seconds", *seconds, 0.0, 1000.0)?;
            limits(fields, *most)
        }
        Action::Meet { place: own, at, arrival, .. } => {
            let Arrival { times, plus, seconds, metres } = arrival.unwrap_or_default();
            fields.within("arrival.times", times, 0.0, 100.0)?;
            fields.within("arrival.plus", plus, -MAX_SPEED, MAX_SPEED)?;
            fields.within("arrival.seconds", seconds, 0.0, MAX_TIME)?;
            fields.within("arrival.metres", metres, 0.0, MAX_POSITION)?;
            place(fields, "place", own, scene).and(place(fields, "at", at, scene))
        }
        _ => Ok(()),
    }
}
