//! Keeps vehicles out of each other, from behind and from the side.
//!
//! Each is a box along the road. Each survey finds the pairs that are near enough to touch before
//! the next, and each slice looks at those alone. The one that runs into the other is held against
//! it, and no momentum passes on. A pedestrian or an object holds up no vehicle, and is knocked
//! away.

use crate::observe::exposure::STILL;
use crate::plugin::Builder;
use crate::schedule::Step;
use crate::world::Setup;
use crate::world::clock::Clock;
use crate::world::contacts::{APART, Contacts, Impact, Pair};
use crate::world::driver::Driver;
use crate::world::lane::Lane;
use crate::world::occupancy::{Footprint, Occupancy};
use crate::world::owners::{Across, Along, Owners};
use crate::world::roster::{Order, Roster};
use crate::world::tracks::Tracks;
use crate::world::vehicle::{Actuator, Body, Plant};
use bevy_ecs::prelude::*;
use bevy_ecs::query::QueryData;
use headway_model::limit_report::LimitReport;
use headway_model::time::GLANCE;
use headway_scene::check::MAX_SPEED;

/// No vehicle moves across the road by more than this share of the way that it goes along it.
const MOST_SLOPE: f64 = 0.5;

pub fn plugin(app: &mut Builder) {
    app.keep(|_| Contacts::default());
    if app.plan.on_road() {
        app.add(Step::FindContacts, find_pairs);
        app.add(Step::ResolveContacts, resolve);
    }
}

/// How far two vehicles overlap, along the road and across it.
fn depth(front: &Footprint, back: &Footprint) -> [f64; 2] {
    let along = (back.front - front.rear).min(front.front - back.rear);
    [along, 0.5 * (front.width + back.width) - (front.lateral - back.lateral).abs()]
}

/// How far a vehicle can get before the next survey, with something to spare.
fn reach(own: &Footprint) -> f64 {
    let speed = if own.exact { MAX_SPEED } else { own.speed + own.accel.max(0.0) };
    2.0 * APART + GLANCE * (speed + 3.0)
}

pub fn find_pairs(
    plan: Res<Setup>,
    occupancy: Res<Occupancy>,
    mut order: ResMut<Order>,
    mut contacts: ResMut<Contacts>,
) {
    let Contacts { near, touching, .. } = &mut *contacts;
    near.clear();
    let numbers = occupancy.order();
    let longest = occupancy.all().map(Footprint::length).fold(0.0, f64::max);
    let ring = plan.road.ring();
    for (place, back) in numbers.iter().map(|number| occupancy.get(*number)).enumerate() {
        let ahead = numbers[..place].iter().rev().map(|number| (number, 0.0));
        let round = ring
            .into_iter()
            .flat_map(|lap| numbers[place + 1..].iter().rev().map(move |number| (number, lap)));
        for (number, lap) in ahead.chain(round) {
            let front = occupancy.get(*number);
            if front.middle() + lap - 0.5 * longest > back.front + reach(back) {
                break;
            }
            let front = &front.lapped(lap);
            let swerve = |own: &Footprint| if own.settled { 0.0 } else { MOST_SLOPE * reach(own) };
            let depth = depth(front, back);
            let within_reach =
                depth[0] > -reach(back) && depth[1] > -APART - swerve(front) - swerve(back);
            if within_reach && front.present && back.present {
                let laps = ring
                    .map_or(0.0, |length| ((front.shift - back.shift) / length).round() * length);
                near.push(Pair { front: front.number, back: back.number, laps, depth });
                order.attended.extend(
                    [front, back]
                        .into_iter()
                        .filter(|own| own.is_background())
                        .map(|own| own.number),
                );
            }
        }
    }
    touching.retain(|numbers| near.iter().any(|pair| pair.numbers() == *numbers));
    order.attended.sort_unstable();
    order.attended.dedup();
}

#[derive(QueryData)]
#[query_data(mutable)]
pub struct Car {
    body: &'static Body,
    owners: &'static mut Owners,
    plant: &'static mut Plant,
    lane: &'static mut Lane,
    actuator: Option<&'static mut Actuator>,
    driver: Option<&'static mut Driver>,
}

impl CarItem<'_, '_> {
    fn footprint(&self) -> Footprint {
        Footprint::of(self.body, self.plant.motion, &self.lane)
    }

    fn is_steered(&self) -> bool {
        self.owners.across == Across::Person
            || (self.owners.across == Across::Exact && self.lane.heading != 0.0)
    }

    /// Whether it is a moving vehicle, and `other` a pedestrian or an object.
    fn runs_down(&self, other: &Self) -> bool {
        self.body.look.is_vehicle()
            && !other.body.look.is_vehicle()
            && self.plant.motion.speed > STILL
    }

    /// Holds it at `lateral`, against something beside it. That ends an exact course.
    fn deflect(&mut self, lateral: f64) {
        self.lane.deflect(lateral);
        if self.owners.across == Across::Exact {
            self.owners.across = Across::Own;
        }
    }

    /// How fast it moves across the road towards `other`.
    fn speed_towards(&self, other: &Self) -> f64 {
        self.plant.motion.speed
            * libm::tan(self.lane.heading)
            * (other.lane.lateral - self.lane.lateral).signum()
    }

    /// Holds it against `ahead`, into which it has gone by `depth`, and returns the speed at which
    /// it hit.
    fn stop_against(
        &mut self,
        ahead: &Self,
        depth: f64,
        clock: &Clock,
        tracks: &mut Tracks,
    ) -> f64 {
        let (motion, theirs) = (&mut self.plant.motion, ahead.plant.motion);
        let closing = (motion.speed - theirs.speed).max(0.0);
        // A recording is played as it is.
        if matches!(self.owners.along, Along::Recording(_)) {
            return closing;
        }
        // A crash ends an exact course.
        if self.owners.is_placed() {
            self.owners.along =
                Along::Pedal { accel: -self.body.hardest_brake, until: f64::INFINITY };
        }
        let moved = &mut tracks.0[self.body.number];
        motion.position = (motion.position - depth).max(moved.start.position);
        if closing > 0.0 {
            motion.speed = theirs.speed;
            motion.accel = if theirs.speed > 0.0 { motion.accel.min(theirs.accel) } else { 0.0 };
        }
        moved.end = *motion;
        if let Some(actuator) = &mut self.actuator {
            // A crash tells a controller nothing of its engine.
            actuator.report = LimitReport { lower: 1.0, upper: 1.0 };
        }
        self.driver.iter_mut().for_each(|driver| driver.go_on_from(*motion, clock.end()));
        closing
    }
}

pub fn resolve(
    clock: Res<Clock>,
    roster: Res<Roster>,
    mut tracks: ResMut<Tracks>,
    mut contacts: ResMut<Contacts>,
    mut vehicles: Query<Car>,
) {
    let Contacts { near, touching, impacts, knocked_away, .. } = &mut *contacts;
    for pair in near {
        let Ok([mut front, mut back]) =
            vehicles.get_many_mut([roster.0[pair.front], roster.0[pair.back]])
        else {
            continue;
        };
        let measure = |front: &CarItem, back: &CarItem| {
            depth(&front.footprint().moved(pair.laps), &back.footprint())
        };
        let ([along, across], before) = (measure(&front, &back), pair.depth);
        if along < -APART || across < -APART {
            touching.retain(|numbers| *numbers != pair.numbers());
        } else if along > 0.0 && across > 0.0 {
            // They met in the direction in which they were last apart.
            let from_the_side = if before[0].max(before[1]) <= 0.0 {
                across < along
            } else {
                before[1] < before[0]
            };
            let towards = [front.speed_towards(&back), back.speed_towards(&front)];
            let front_strikes = match from_the_side {
                true if front.runs_down(&back) => true,
                true if back.runs_down(&front) => false,
                true => towards[0] > towards[1] || (towards[0] == towards[1] && front.is_steered()),
                false => front.footprint().middle() + pair.laps < back.footprint().middle(),
            };
            let (striker, struck) =
                if front_strikes { (&mut front, &mut back) } else { (&mut back, &mut front) };
            let speed = if striker.body.look.is_vehicle() && !struck.body.look.is_vehicle() {
                knocked_away.push(struck.body.number);
                (striker.plant.motion.speed - struck.plant.motion.speed).abs()
            } else if from_the_side {
                let lateral = striker.lane.lateral;
                striker.deflect(lateral + across.copysign(lateral - struck.lane.lateral));
                (towards[0] + towards[1]).max(0.0)
            } else {
                striker.stop_against(struck, along, &clock, &mut tracks)
            };
            if !touching.contains(&pair.numbers()) {
                touching.push(pair.numbers());
                impacts.push(Impact {
                    striker: striker.body.number,
                    struck: struck.body.number,
                    speed,
                    from_the_side,
                });
            }
        }
        pair.depth = measure(&front, &back);
    }
}
