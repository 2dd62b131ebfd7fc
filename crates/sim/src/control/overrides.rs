//! What the guard, an event or a person leaves of each actuator's travel.

use super::brake_hold::HOLDING_BRAKE;
use crate::world::Setup;
use crate::world::clock::Clock;
use crate::world::journey::RoadAhead;
use crate::world::lane::Lane;
use crate::world::platoons::Platoons;
use crate::world::vehicle::{
    Actuator, Body, BrakeHold, Following, Guard, Mass, Override, Plant, Prescribed,
};
use bevy_ecs::prelude::*;
use headway_model::plant::{GRAVITY, Travel};

type Ceilings<'a> = (&'a Lane, Option<&'a Guard>, Option<&'a BrakeHold>, Option<&'a RoadAhead>);
type Overridden<'a> = (
    &'a Body,
    &'a Plant,
    &'a Following,
    &'a Override,
    Ceilings<'a>,
    Option<&'a Mass>,
    &'a mut Actuator,
);

pub fn narrow_travel(
    plan: Res<Setup>,
    clock: Res<Clock>,
    platoons: Res<Platoons>,
    mut vehicles: Query<Overridden, Without<Prescribed>>,
) {
    if !plan.on_road() {
        return;
    }
    for (body, plant, following, taken, (lane, guard, hold, road), mass, mut actuator) in
        &mut vehicles
    {
        let ceiling = guard.map_or(f64::INFINITY, |guard| guard.ceiling);
        let stands =
            following.leads && platoons.of(body.number).is_some_and(|platoon| platoon.stands);
        let for_the_road =
            road.map_or(f64::INFINITY, |road| road.ceiling + actuator.powertrain.load);
        let least = ceiling.min(for_the_road).min(lane.ceiling + actuator.powertrain.load);
        let below = |most: f64| Travel { lowest: f64::NEG_INFINITY, highest: most.min(least) };
        actuator.travel = match *taken {
            // The pedals' own coasting stands for drag and rolling, which must not count twice.
            Override::Manual(demand) => {
                Travel::held_at(for_the_road.min(demand + mass.map_or(0.0, |mass| mass.resistance)))
            }
            Override::Braking { decel, until } if clock.time < until => {
                Travel::held_at(ceiling.min(for_the_road).min(-decel))
            }
            Override::Failed => Travel::held_at(for_the_road.min(actuator.powertrain.load)),
            Override::Stopping(decel) => below(-decel),
            _ if stands => below(
                -HOLDING_BRAKE + GRAVITY * plan.road.grade.slope(plant.motion.position).min(0.0),
            ),
            _ => below(hold.map_or(f64::INFINITY, |hold| hold.ceiling)),
        };
        actuator.guarded = actuator.travel.highest == ceiling && actuator.travel.lowest < ceiling;
    }
}
