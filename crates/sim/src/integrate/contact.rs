//! Keeps vehicles out of each other, from behind and from the side.
//!
//! Each is a turned box on the map. Each survey finds the pairs that are [`super::near`] enough to
//! touch before the next, and each slice looks at those alone. The one that runs into the other is held against
//! it, and no momentum passes on. A pedestrian or an object holds up no vehicle, and is knocked
//! away. Nothing holds up an actor on a ride, or moves it.

use super::boxes::{Outline, depth};
use crate::observe::exposure::STILL;
use crate::plugin::Builder;
use crate::schedule::Step;
use crate::world::Setup;
use crate::world::clock::Clock;
use crate::world::contacts::{APART, Contacts, Impact};
use crate::world::courses::Courses;
use crate::world::driver::Driver;
use crate::world::lane::Lane;
use crate::world::owners::{Across, Along, Owners};
use crate::world::roster::Roster;
use crate::world::tracks::{Tracks, Visible};
use crate::world::tyres::Tyres;
use crate::world::vehicle::{Actuator, Body, Plant};
use bevy_ecs::prelude::*;
use bevy_ecs::query::QueryData;
use headway_model::limit_report::LimitReport;
use headway_model::state::Motion;
use headway_road::guide::Guides;

/// A contact lasts until the two are this far apart across the road, m. One that touches with a corner
/// and is straightened has not come clear.
const CLEAR_ACROSS: f64 = 0.5;
/// One on tyres that has turned into another is pushed clear no faster than they close and this
/// much besides, m/s.
const SHOVE: f64 = 4.0;

pub fn plugin(app: &mut Builder) {
    app.keep(|_| Contacts::default());
    if app.plan.on_road() {
        app.add(Step::ResolveContacts, |shared| !shared.contacts.near.is_empty(), resolve);
    }
}

#[derive(QueryData)]
#[query_data(mutable)]
pub struct Car {
    pub body: &'static Body,
    pub owners: &'static mut Owners,
    pub plant: &'static mut Plant,
    pub lane: &'static mut Lane,
    pub actuator: Option<&'static mut Actuator>,
    pub driver: Option<&'static mut Driver>,
    pub tyres: Option<&'static mut Tyres>,
}

impl CarItem<'_, '_> {
    fn outline(&self, guides: &Guides) -> Outline {
        Outline::of(guides, self.body, self.plant.motion.position, &self.lane)
    }

    /// How far it overlaps `back`, along and across. `offset` is the pair's.
    fn depth(&self, back: &CarItem, offset: Option<f64>, guides: &Guides) -> [f64; 2] {
        depth(
            guides,
            (self.body, &self.plant, &self.lane),
            (back.body, &back.plant, &back.lane),
            offset,
        )
    }

    fn is_steered(&self) -> bool {
        self.owners.across == Across::Person
            || (self.owners.across == Across::Exact && self.lane.heading != 0.0)
    }

    /// Whether it is a moving vehicle, and `other` a pedestrian or an object.
    fn runs_down(&self, other: &Self) -> bool {
        self.body.look.is_vehicle()
            && !other.body.look.is_vehicle()
            && (self.plant.motion.speed > STILL || self.rolls())
    }

    /// Whether its tyres decide where it goes.
    fn rolls(&self) -> bool {
        self.tyres.as_ref().is_some_and(|tyres| tyres.is_free)
    }

    fn goes_wrong_way(&self) -> bool {
        self.rolls() && self.plant.motion.speed < 0.0
    }

    /// Another vehicle touches it on this `side`, ±1.
    fn brush(&mut self, side: f64) {
        self.tyres.iter_mut().for_each(|tyres| tyres.brushed = Some(side));
    }

    /// Holds it at `lateral`, against something beside it. That ends an exact course.
    fn deflect(&mut self, lateral: f64) {
        if self.rolls() {
            self.lane.lateral = lateral;
            return;
        }
        self.lane.deflect(lateral);
        if self.owners.across == Across::Exact {
            self.owners.across = Across::Own;
        }
    }

    /// How fast it moves across the road towards one that is on this `side` of it, ±1.
    fn speed_towards(&self, side: f64) -> f64 {
        side * if self.rolls() {
            self.lane.drift
        } else {
            self.plant.motion.speed * libm::tan(self.lane.heading)
        }
    }

    /// Stops it against one that has come the other way, for good unless a person drives it.
    fn stop_head_on(&mut self, depth: f64, clock: &Clock, tracks: &mut Tracks) -> f64 {
        let speed = self.stop_against(Motion::default(), depth, clock, tracks);
        if self.owners.along == Along::Own {
            self.owners.along =
                Along::Pedal { accel: -self.body.hardest_brake, until: f64::INFINITY };
        }
        speed
    }

    /// Stops it against one that it has met going the wrong way, and returns the speed that it had.
    fn stop_coming(&mut self, depth: f64, tracks: &mut Tracks) -> f64 {
        let (moved, speed) = (&mut tracks.0[self.body.number], -self.plant.motion.speed);
        self.plant.motion =
            Motion::steady((self.plant.motion.position + depth).min(moved.start.position), 0.0);
        moved.end = self.plant.motion;
        speed
    }

    /// Holds it against one that moves as `theirs`, into which it has gone by `depth`, and returns
    /// the speed at which it hit.
    pub fn stop_against(
        &mut self,
        theirs: Motion,
        depth: f64,
        clock: &Clock,
        tracks: &mut Tracks,
    ) -> f64 {
        let closing = (self.plant.motion.speed - theirs.speed).max(0.0);
        // A recording is played as it is.
        if matches!(self.owners.along, Along::Recording(_)) {
            return closing;
        }
        // A crash ends an exact course, across the road too.
        if self.owners.across == Across::Exact && self.lane.heading != 0.0 {
            self.deflect(self.lane.lateral);
        }
        let motion = &mut self.plant.motion;
        if self.owners.is_placed() {
            self.owners.along =
                Along::Pedal { accel: -self.body.hardest_brake, until: f64::INFINITY };
        }
        let moved = &mut tracks.0[self.body.number];
        hold_back(motion, self.actuator.as_deref_mut(), moved, theirs, depth);
        self.driver.iter_mut().for_each(|driver| driver.go_on_from(*motion, clock.end()));
        closing
    }
}

/// Takes a vehicle back out of one that moves as `theirs`, into which it has gone by `depth`.
pub fn hold_back(
    motion: &mut Motion,
    actuator: Option<&mut Actuator>,
    moved: &mut Visible,
    theirs: Motion,
    depth: f64,
) {
    motion.position = (motion.position - depth).max(moved.start.position);
    if motion.speed > theirs.speed {
        motion.speed = theirs.speed.max(0.0);
        motion.accel = if theirs.speed > 0.0 { motion.accel.min(theirs.accel) } else { 0.0 };
    }
    moved.end = *motion;
    if let Some(actuator) = actuator {
        // A crash tells a controller nothing of its engine.
        actuator.report = LimitReport { lower: 1.0, upper: 1.0 };
    }
}

pub fn resolve(
    plan: Res<Setup>,
    clock: Res<Clock>,
    roster: Res<Roster>,
    courses: Res<Courses>,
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
        let measure =
            |front: &CarItem, back: &CarItem| front.depth(back, pair.offset, &plan.guides);
        let ([along, across], before) = (measure(&front, &back), pair.depth);
        if along < -APART || across < -CLEAR_ACROSS {
            touching.retain(|numbers| *numbers != pair.numbers());
        } else if along > 0.0 && across > 0.0 {
            // They met in the direction in which they were last apart.
            let from_the_side = if before[0].max(before[1]) <= 0.0 {
                across < along
            } else {
                before[1] < before[0]
            };
            let outlines = [front.outline(&plan.guides), back.outline(&plan.guides)];
            let sides = [outlines[0].side_of(&outlines[1]), outlines[1].side_of(&outlines[0])];
            let is_head_on = outlines[0].faces(&outlines[1]);
            let towards = [front.speed_towards(sides[0]), back.speed_towards(sides[1])];
            let front_strikes = match from_the_side {
                true if front.runs_down(&back) => true,
                true if back.runs_down(&front) => false,
                true => towards[0] > towards[1] || (towards[0] == towards[1] && front.is_steered()),
                // The one that is further over the centre line is to blame.
                false if is_head_on => front.lane.lateral > back.lane.lateral,
                false if front.goes_wrong_way() && outlines[1].is_behind(&outlines[0]) => true,
                false => outlines[0].is_behind(&outlines[1]),
            };
            let (striker, struck) =
                if front_strikes { (&mut front, &mut back) } else { (&mut back, &mut front) };
            let [goes_on, stays] =
                [&striker, &struck].map(|car| courses.is_unstoppable(car.body.number, &car.owners));
            let runs_down = striker.body.look.is_vehicle() && !struck.body.look.is_vehicle();
            // Nor is anything pushed out of one that is passing through it.
            let is_inside = stays && before[0].min(before[1]) > APART;
            let speed = if runs_down || goes_on || is_inside {
                knocked_away.extend((runs_down && !stays).then_some(struck.body.number));
                if from_the_side && !runs_down {
                    (towards[0] + towards[1]).max(0.0)
                } else if is_head_on && !runs_down {
                    striker.plant.motion.speed.abs() + struck.plant.motion.speed.abs()
                } else {
                    (striker.plant.motion.speed - struck.plant.motion.speed).abs()
                }
            } else if from_the_side {
                // Straightening swings its tail, so the depth is taken after that.
                let lateral = striker.lane.lateral;
                striker.deflect(lateral);
                let [_, across] =
                    if front_strikes { measure(striker, struck) } else { measure(struck, striker) };
                let shove = ((towards[0] + towards[1]).max(0.0) + SHOVE) * clock.span;
                let push = across.clamp(0.0, if striker.rolls() { shove } else { f64::INFINITY });
                striker.deflect(lateral - push * sides[usize::from(!front_strikes)]);
                striker.brush(sides[usize::from(!front_strikes)]);
                struck.brush(sides[usize::from(front_strikes)]);
                (towards[0] + towards[1]).max(0.0)
            } else if is_head_on {
                let theirs = if stays {
                    struck.plant.motion.speed.abs()
                } else {
                    struck.stop_head_on(0.5 * along, &clock, &mut tracks)
                };
                theirs + striker.stop_head_on(0.5 * along, &clock, &mut tracks)
            } else if striker.goes_wrong_way() {
                striker.stop_coming(0.5 * along, &mut tracks)
                    + struck.stop_against(Motion::default(), 0.5 * along, &clock, &mut tracks)
            } else {
                striker.stop_against(struck.plant.motion, along, &clock, &mut tracks)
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
