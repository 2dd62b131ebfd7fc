//! Adds, moves and removes what is on and beside the road.

use super::{Change, Grip, Part, Spot};
use crate::workbench::things::Thing;
use headway_road::spec::{Ramp, Reach};
use headway_scene::Scene;
use headway_scene::flows::Flow;
use headway_scene::stimulus::{Mount, Stimulus};

/// m, and m/s.
const NEW_CLOSURE: f64 = 150.0;
const NEW_LIMIT: f64 = 22.22;
/// On a road with ends, the last vehicle starts at least this far along, m.
const BEHIND: f64 = 60.0;

fn rounded(position: f64) -> f64 {
    (position / 5.0).round() * 5.0
}

/// Moves the entry at `index` to its place in a list that is in order of position, and says where.
fn sort_in<T>(list: &mut Vec<T>, index: usize, position: impl Fn(&T) -> f64) -> usize {
    let entry = list.remove(index);
    let place = list.partition_point(|other| position(other) < position(&entry));
    list.insert(place, entry);
    place
}

impl Change {
    /// Gives an endless road its ends, with room for the whole run. Returns how far on everything
    /// has moved for that.
    fn give_ends(&mut self, scene: &Scene, beyond: f64) -> f64 {
        if scene.road.length().is_finite() {
            return 0.0;
        }
        let positions = || scene.vehicles.iter().map(|setup| setup.position);
        let shift = rounded((BEHIND - positions().fold(beyond, f64::min)).max(0.0));
        let reach = positions().fold(0.0, f64::max) + 1.2 * scene.first_speed() * scene.duration;
        let length = ((reach.max(beyond) + shift + 600.0) / 100.0).ceil().min(1000.0) * 100.0;
        self.file.road.length = Some(length);
        self.file.position = Some(scene.platoons[0].position + shift);
        for platoon in &mut self.file.platoons {
            platoon.position += shift;
        }
        for position in self.file.events.iter_mut().filter_map(|event| event.position.as_mut()) {
            *position += shift;
        }
        self.remarks.push(format!("The road now has ends, and is {length} m long."));
        if shift > 0.0 {
            self.remarks.push(format!("The vehicles start {shift} m further along it."));
        }
        shift
    }

    /// Puts a list back in order after its entry has moved. Flows keep their ramps.
    fn sort(&mut self, thing: Thing) {
        let road = &mut self.file.road;
        let (from, to, sorted) = match thing {
            Thing::OnRamp(index) => (
                index,
                sort_in(&mut road.on_ramps, index, |ramp| ramp.at),
                Thing::OnRamp as fn(usize) -> Thing,
            ),
            Thing::Exit(index) => {
                (index, sort_in(&mut road.exits, index, |ramp| ramp.at), Thing::Exit as _)
            }
            Thing::LaneDrop(index) => {
                (index, sort_in(&mut road.lane_drops, index, |at| *at), Thing::LaneDrop as _)
            }
            Thing::Limit(index) => {
                (index, sort_in(&mut road.speed_limits, index, |limit| limit.0), Thing::Limit as _)
            }
            other => return self.thing = Some(other),
        };
        for ramp in self.file.flows.iter_mut().filter_map(|flow| ramp_of(flow, thing)?.as_mut()) {
            let without = *ramp - usize::from(*ramp > from);
            *ramp = if *ramp == from { to } else { without + usize::from(without >= to) };
        }
        self.thing = Some(sorted(to));
    }

    pub(super) fn add_to_road(&mut self, scene: &Scene, part: Part, spot: Spot) {
        self.put_on_road();
        let needs_ends = !matches!(part, Part::Limit | Part::Sign);
        let at = rounded(spot.position)
            + if needs_ends { self.give_ends(scene, spot.position) } else { 0.0 };
        let (file, ramp) = (&mut self.file, Ramp { at, length: Ramp::usual_length() });
        fn push<T>(list: &mut Vec<T>, entry: T) -> usize {
            list.push(entry);
            list.len() - 1
        }
        let thing = match part {
            Part::OnRamp => Thing::OnRamp(push(&mut file.road.on_ramps, ramp)),
            Part::Exit => Thing::Exit(push(&mut file.road.exits, ramp)),
            Part::LaneDrop => Thing::LaneDrop(push(&mut file.road.lane_drops, at)),
            Part::Limit => Thing::Limit(push(&mut file.road.speed_limits, (at, NEW_LIMIT))),
            Part::Closure => {
                let closure = Reach { lane: spot.lane, from: Some(at), to: Some(at + NEW_CLOSURE) };
                Thing::Closure(push(&mut file.road.closures, closure))
            }
            Part::Sign => {
                let sign = Stimulus {
                    on: Mount::Verge { position: at },
                    text: Some("SLOW".into()),
                    ..new_stimulus(&file.stimuli)
                };
                Thing::Stimulus(push(&mut file.stimuli, sign))
            }
            Part::Flow | Part::Vehicle(_) | Part::Platoon => {
                let mut flow = Flow::default();
                enter_at(&mut flow, scene, spot);
                Thing::Flow(push(&mut file.flows, flow))
            }
        };
        self.sort(thing);
    }

    pub(super) fn shift_on_road(&mut self, thing: Thing, grip: Grip, spot: Spot) {
        let (road, at) = (&mut self.file.road, rounded(spot.position));
        let shift = |ramp: &mut Ramp| match grip {
            Grip::Whole => ramp.at = at,
            Grip::End => ramp.length = at - ramp.at,
        };
        match (thing, grip) {
            (Thing::OnRamp(index), _) => shift(&mut road.on_ramps[index]),
            (Thing::Exit(index), _) => shift(&mut road.exits[index]),
            (Thing::LaneDrop(index), _) => road.lane_drops[index] = at,
            (Thing::Limit(index), _) => road.speed_limits[index].0 = at,
            (Thing::Closure(index), Grip::End) => road.closures[index].to = Some(at),
            (Thing::Closure(index), Grip::Whole) => {
                let Reach { from, to, .. } = road.closures[index];
                let to = to.map(|to| to + at - from.unwrap_or(0.0));
                road.closures[index] = Reach { lane: spot.lane, from: Some(at), to };
            }
            (Thing::Stimulus(index), _) => match &mut self.file.stimuli[index].on {
                Mount::Verge { position } | Mount::Gantry { position, .. } => *position = at,
                Mount::Roadworks { to, .. } | Mount::Cones { to: (to, _), .. }
                    if grip == Grip::End =>
                {
                    *to = at
                }
                Mount::Cones { from: (from, _), to: (to, _), .. } => {
                    *to += at - std::mem::replace(from, at)
                }
                Mount::Roadworks { lane, from, to } => {
                    *to += at - std::mem::replace(from, at);
                    *lane = spot.lane;
                }
                _ => {}
            },
            _ => {}
        }
        self.sort(thing);
    }

    pub(super) fn remove_from_road(&mut self, thing: Thing) {
        let file = &mut self.file;
        // Where it ends must not hang on what is taken away.
        if matches!(
            thing,
            Thing::OnRamp(_) | Thing::Exit(_) | Thing::LaneDrop(_) | Thing::Closure(_)
        ) && file.road.file.is_none()
        {
            file.road.length = file.road.settled_length();
        }
        match thing {
            Thing::OnRamp(index) => _ = file.road.on_ramps.remove(index),
            Thing::Exit(index) => _ = file.road.exits.remove(index),
            Thing::LaneDrop(index) => _ = file.road.lane_drops.remove(index),
            Thing::Closure(index) => _ = file.road.closures.remove(index),
            Thing::Limit(index) => _ = file.road.speed_limits.remove(index),
            Thing::Stimulus(index) => _ = file.stimuli.remove(index),
            Thing::Flow(index) => _ = file.flows.remove(index),
            _ => {}
        }
        let (Thing::OnRamp(index) | Thing::Exit(index)) = thing else { return };
        let before = file.flows.len();
        file.flows.retain_mut(|flow| ramp_of(flow, thing).is_none_or(|ramp| *ramp != Some(index)));
        for ramp in file.flows.iter_mut().filter_map(|flow| ramp_of(flow, thing)?.as_mut()) {
            *ramp -= usize::from(*ramp > index);
        }
        if file.flows.len() < before {
            self.remarks.push("The flows that used it have gone too.".into());
        }
    }

    /// Sends a flow through `stops`, from the first to the last. With no `flow` it is the scene's
    /// own route, which only a road file leaves open.
    pub fn route(scene: &Scene, flow: Option<usize>, stops: &[Spot]) -> Result<Self, String> {
        let mut change = Self { thing: flow.map(Thing::Flow), ..Self::of(&scene.file) };
        let (Some(&first), Some(&last)) = (stops.first(), stops.last()) else { return Ok(change) };
        let own = flow.and_then(|index| change.file.flows.get_mut(index));
        let Some(network) = &scene.road.network else {
            if let Some(flow) = own {
                enter_at(flow, scene, first);
                let leaves = |run: &&headway_road::route::Run| {
                    last.lane < 0 && run.span.contains(&last.position)
                };
                flow.exit = scene.road.exits().iter().position(leaves).filter(|_| stops.len() > 1);
            }
            return Ok(change);
        };
        let roads: Vec<usize> =
            stops.iter().filter_map(|stop| Some(network.carriageway_near(stop.point)?.0)).collect();
        let mut way = Vec::from_iter(roads.first().copied());
        for pair in roads.windows(2) {
            let [from, to] = [pair[0], pair[1]].map(|road| network.name_of(road));
            let leg = network
                .shortest_way(pair[0], pair[1])
                .ok_or(format!("No lane leads from road {from} to road {to}."))?;
            way.extend(&leg[1..]);
        }
        if let Some(flow) = own {
            let mut names: Vec<String> = roads.iter().map(|road| network.name_of(*road)).collect();
            names.dedup();
            enter_at(flow, scene, first);
            flow.exit = None;
            flow.destination = names.last().cloned().filter(|_| stops.len() > 1);
            flow.via = names.get(1..names.len().saturating_sub(1)).unwrap_or_default().into();
        } else {
            change.file.road.route = network.route_of(&way);
            change.file.position = None;
            change.file.lane = 0;
        }
        Ok(change)
    }
}

/// The field in which a flow names a ramp of this kind.
fn ramp_of(flow: &mut Flow, kind: Thing) -> Option<&mut Option<usize>> {
    match kind {
        Thing::OnRamp(_) => Some(&mut flow.on_ramp),
        Thing::Exit(_) => Some(&mut flow.exit),
        _ => None,
    }
}

/// By the road of a file or the on-ramp that is at `spot`, or else at the start of its side.
fn enter_at(flow: &mut Flow, scene: &Scene, spot: Spot) {
    let network = scene.road.network.as_ref();
    let enters =
        |run: &&headway_road::route::Run| spot.lane < 0 && run.span.contains(&spot.position);
    flow.origin =
        network.and_then(|network| Some(network.name_of(network.carriageway_near(spot.point)?.0)));
    flow.on_ramp = scene.road.on_ramps().iter().position(enters).filter(|_| network.is_none());
    flow.opposite = network.is_none() && spot.lane > scene.road.lane_bounds()[1];
}

/// A sign with a name that none of `others` has.
pub fn new_stimulus(others: &[Stimulus]) -> Stimulus {
    let names = std::iter::once("sign".into()).chain((2..).map(|count| format!("sign {count}")));
    let mut names = names.filter_map(|name: String| name.parse().ok());
    let name = names
        .find(|name| others.iter().all(|other| other.name != *name))
        .expect("there is no end of names");
    let on = Mount::Verge { position: 300.0 };
    Stimulus {
        name,
        on,
        text: None,
        image: None,
        colour: None,
        ground: None,
        size: None,
        hidden: false,
    }
}
