//! Shows each vehicle, as it is at the start of the slice, to those behind it.

use crate::pass::{Car, Shared};
use crate::plugin::Builder;
use crate::schedule::{Step, due};
use crate::world::driver::{Background, Driver};
use crate::world::lane::Lane;
use crate::world::roster::{Order, Roster};
use crate::world::tracks::{Tracks, Visible};
use crate::world::vehicle::{Body, Mass, Plant};
use bevy_ecs::prelude::*;
use headway_model::guard::hardest_braking;
use headway_model::state::Motion;

pub fn plugin(app: &mut Builder) {
    app.scratch(|_| Tracks::default());
    if app.is_general() {
        app.add_in_groups(Step::Show, due::always, show);
    }
    if app.plan.on_road() && app.plan.has_unlisted() {
        app.add(Step::ShowDrivers, due::always, show_drivers);
    }
}

/// All but what it says by radio, and its platoon.
#[inline]
fn visible(body: &Body, motion: Motion, lane: &Lane, mass: Option<&Mass>) -> Visible {
    let load = mass.map(|mass| &mass.load);
    Visible {
        start: motion,
        end: motion,
        earlier: motion,
        way: lane.site.way,
        shift: lane.site.shift,
        lateral: lane.lateral,
        width: body.width + 2.0 * lane.sweep,
        overhang: lane.overhang(body),
        hardest_brake: hardest_braking(body.hardest_brake, load, motion.speed),
        drag_area: load.map_or_else(|| body.look.road_load().drag_area, |load| load.drag_area),
        ..Visible::default()
    }
}

pub fn show(shared: &mut Shared, cars: &mut [Car]) {
    let (time, latency) = (shared.clock.time, shared.plan.radar.latency);
    for car in cars {
        let Some(actuator) = &car.actuator else { continue };
        let (motion, radio) = (car.plant.motion, car.radio.as_deref());
        let trail = car.trail.as_mut().filter(|_| car.body.present);
        let shown = &mut shared.tracks[car.number];
        // Only a system or a lane change alters the rest.
        if shared.slices < 2 || shared.order.mixing {
            *shown = Visible {
                platoon: shared.platoons.index_of(car.number),
                broadcasts: radio.is_some_and(|radio| radio.broadcasts),
                ..visible(car.body, motion, car.lane, car.mass.as_deref())
            };
        }
        let load = car.mass.as_ref().map(|mass| &mass.load);
        shown.start = motion;
        shown.end = motion;
        shown.has_moved = false;
        shown.input = actuator.announced;
        shown.earlier = motion;
        shown.silenced = radio.is_some_and(|radio| time < radio.silent_until);
        shown.hardest_brake = hardest_braking(car.body.hardest_brake, load, motion.speed);
        if let Some(trail) = trail {
            shown.earlier = trail.pass(time, motion, latency);
        }
    }
}

type Shown<'a> = (&'a Body, &'a Plant, &'a Lane, Option<&'a Mass>);

fn show_drivers(
    roster: Res<Roster>,
    order: Res<Order>,
    mut tracks: ResMut<Tracks>,
    scripted: Query<Shown, (With<Driver>, Without<Background>)>,
    background: Query<Shown, With<Background>>,
) {
    let tracks = tracks.of(roster.0.len());
    let attended = background.iter_many(order.attended.iter().map(|number| roster.0[*number]));
    for (body, plant, lane, mass) in scripted.iter().chain(attended) {
        tracks[body.number] = visible(body, plant.motion, lane, mass);
    }
}
