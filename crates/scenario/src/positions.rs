//! Positions, routes and trajectories, as places.

use crate::catalogs;
use crate::element::Element;
use crate::storyboard::Stage;
use headway_base::error::Result;
use headway_road::atlas::{facing, leftwards};
use headway_road::roaming::Gauge;
use headway_scene::place::{Bend, Foothold, Heading, Place, Vertex};

/// The turn of `<Orientation>`, or of a `<WorldPosition>`.
fn heading_of(position: &Element) -> Result<Heading> {
    let Some(orientation) = position.optional("Orientation")? else {
        return Ok(position.maybe_number("h")?.map_or(Heading::Usual, Heading::OnMap));
    };
    let angle = orientation.number_or_zero("h")?;
    let is_absolute =
        orientation.maybe_one_of("type", &[("absolute", true), ("relative", false)])?;
    Ok(if is_absolute == Some(true) { Heading::OnMap(angle) } else { Heading::Turned(angle) })
}

fn bend_of(curve: &Element, curvature: (f64, f64)) -> Result<Bend> {
    Ok(Bend { length: curve.number("length")?, curvature, turn: curve.number_or_zero("hOffset")? })
}

impl Stage<'_> {
    /// That of the one element in `holder`, such as a `<Position>`.
    pub fn place(&self, holder: &Element) -> Result<Place> {
        let position = &holder.choice()?;
        let heading = heading_of(position)?;
        let (number, of) = (|name: &str| position.number(name), || self.entities.who(position));
        let offset = || position.number_or_zero("offset");
        Ok(match position.name() {
            "WorldPosition" => Place::Map { x: number("x")?, y: number("y")?, heading },
            "RelativeWorldPosition" => {
                Place::MapFrom { of: of()?, x: number("dx")?, y: number("dy")?, heading }
            }
            "RelativeObjectPosition" => {
                Place::Beside { of: of()?, ahead: number("dx")?, left: number("dy")?, heading }
            }
            "RoadPosition" => Place::Road {
                road: position.text("roadId")?,
                s: number("s")?,
                t: number("t")?,
                heading,
            },
            "RelativeRoadPosition" => {
                Place::RoadFrom { of: of()?, s: number("ds")?, t: number("dt")?, heading }
            }
            "LanePosition" => {
                let (road, lane) = (position.text("roadId")?, position.whole("laneId")?);
                Place::Lane { road, lane, s: number("s")?, offset: offset()?, heading }
            }
            "RelativeLanePosition" => {
                let along_lane = position.node.raw("dsLane").is_some();
                let s =
                    if along_lane { number("dsLane")? } else { position.number_or_zero("ds")? };
                Place::LaneFrom {
                    of: of()?,
                    lanes: position.whole("dLane")?,
                    s,
                    along_lane,
                    offset: offset()?,
                    heading,
                }
            }
            "RoutePosition" => self.on_route(position, heading)?,
            "TrajectoryPosition" => self.on_trajectory(position, heading)?,
            _ => return Err(position.unsupported()),
        })
    }

    /// Where a place is that `element` needs before the run.
    fn fixed(&self, element: &Element, place: &Place) -> Result<Foothold> {
        match place.actor() {
            Some(_) => Err(element.error("its places cannot be relative to an entity")),
            None => place.find(&self.network, None).map_err(|cause| element.error(cause)),
        }
    }

    /// The places of the route that is in `holder`, or that it refers to.
    pub fn waypoints(&self, holder: &Element) -> Result<Vec<Place>> {
        let route = catalogs::own_or_entry(holder, "Route")?;
        let waypoints = route.children("Waypoint")?;
        if waypoints.is_empty() {
            return Err(route.error("it has no <Waypoint>"));
        }
        waypoints.iter().map(|waypoint| self.place(&waypoint.child("Position")?)).collect()
    }

    fn on_route(&self, position: &Element, heading: Heading) -> Result<Place> {
        let (network, places) = (&self.network, self.waypoints(&position.child("RouteRef")?)?);
        let stops = places.iter().map(|place| Ok(self.fixed(position, place)?.walker(network)));
        let stops = stops.collect::<Result<Vec<_>>>()?;
        let within = position.child("InRoutePosition")?.choice()?;
        if within.name() == "FromCurrentEntity" {
            return Err(within.unsupported());
        }
        let (mut walker, mut left) = (stops[0], within.number("pathS")?);
        for stop in &stops[1..] {
            let reach = network.reach(walker.perch, stop.perch);
            let reach =
                reach.ok_or_else(|| position.error("no road joins its route's waypoints"))?;
            let step = left.min(reach.distance.abs());
            walker.way = reach.distance.signum();
            network.walk(
                &mut walker,
                step,
                Gauge::ReferenceLine,
                Some(network.road_at(stop.perch.piece)),
            );
            left -= step;
        }
        if left > 0.5 {
            return Err(within.error(format!("`pathS` is {left:.1} m beyond the end of the route")));
        }
        let (ground, s) = (network.ground(walker.perch), walker.perch.s);
        let road = network.roads[ground.road].id.clone();
        let heading = along(facing(ground.bearing) * walker.way, heading);
        Ok(match within.name() {
            "FromRoadCoordinates" => {
                Place::Road { road, s, t: walker.way * within.number("t")?, heading }
            }
            "FromLaneCoordinates" => {
                let (lane, offset) =
                    (within.whole("laneId")?, within.number_or_zero("laneOffset")?);
                Place::Lane { road, lane, s, offset, heading }
            }
            _ => return Err(within.unsupported()),
        })
    }

    fn on_trajectory(&self, position: &Element, heading: Heading) -> Result<Place> {
        let (points, bends) = self.trajectory(&position.child("TrajectoryRef")?)?;
        let points = points.iter().map(|vertex| Ok(self.fixed(position, &vertex.place)?.point));
        let points = points.collect::<Result<Vec<_>>>()?;
        let mut left = position.number("s")?;
        for pair in points.windows(2).filter(|_| bends.is_empty()) {
            let step = pair[1] - pair[0];
            let length = step.xy().norm();
            if length > 0.0 && left <= length + 1e-6 {
                let point = pair[0]
                    + (step * left + leftwards(step) * position.number_or_zero("t")?) / length;
                return Ok(Place::Map { x: point.x, y: point.y, heading: along(step, heading) });
            }
            left -= length;
        }
        Err(position.error("`s` must be within a trajectory that is a <Polyline>"))
    }

    /// The points and the bends of the trajectory that is in `holder`, or that it refers to.
    pub fn trajectory(&self, holder: &Element) -> Result<(Vec<Vertex>, Vec<Bend>)> {
        let trajectory = catalogs::own_or_entry(holder, "Trajectory")?;
        if trajectory.flag("closed")? {
            return Err(trajectory.error("a closed trajectory is not supported"));
        }
        let shape = trajectory.child("Shape")?.choice()?;
        let vertex =
            |holder: &Element, time: Option<f64>| Ok(Vertex { place: self.place(holder)?, time });
        let (mut points, mut bends) = (Vec::new(), Vec::new());
        match shape.name() {
            "Polyline" => {
                for each in shape.children("Vertex")? {
                    points.push(vertex(&each.child("Position")?, each.maybe_number("time")?)?);
                }
            }
            "Clothoid" => {
                let first = shape.number("curvature")?;
                let rate =
                    shape.maybe_number("curvaturePrime")?.or(shape.maybe_number("curvatureDot")?);
                points.push(vertex(&shape.child("Position")?, None)?);
                bends.push(bend_of(
                    &shape,
                    (first, first + rate.unwrap_or(0.0) * shape.number("length")?),
                )?);
            }
            "ClothoidSpline" => {
                for segment in shape.children("ClothoidSplineSegment")? {
                    if bends.is_empty()
                        && let Some(start) = segment.optional("PositionStart")?
                    {
                        points.push(vertex(&start, None)?);
                    }
                    bends.push(bend_of(
                        &segment,
                        (segment.number("curvatureStart")?, segment.number("curvatureEnd")?),
                    )?);
                }
            }
            _ => return Err(shape.unsupported()),
        }
        Ok((points, bends))
    }
}

/// `heading`, with a turn counted from `direction`.
fn along(direction: headway_road::Point, heading: Heading) -> Heading {
    let base = libm::atan2(direction.y, direction.x);
    match heading {
        Heading::Usual => Heading::OnMap(base),
        Heading::Turned(angle) => Heading::OnMap(base + angle),
        Heading::OnMap(_) => heading,
    }
}
