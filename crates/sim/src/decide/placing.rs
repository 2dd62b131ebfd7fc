//! The ways in which an action puts an actor somewhere, or gives it a speed, exactly.

use super::marshal::Marshal;
use crate::world::courses::{Course, Lengthways};
use crate::world::owners::{Across, Along};
use crate::world::ride::Ride;
use crate::world::stance::Stance;
use headway_model::state::Motion;
use headway_model::transition::{Shape, Transition};
use headway_road::network::Network;
use headway_scene::check::MAX_SPEED;
use headway_scene::place::{Foothold, Place};
use std::sync::Arc;

/// A change at once of more than this, m or m/s, is one that no guard could have expected.
const LEAP: f64 = 0.2;

impl Marshal<'_, '_> {
    pub fn network(&self) -> Arc<Network> {
        self.road.plan.road.network.clone().expect("a scene with such an action has a road file")
    }

    pub fn stance(&self, number: usize) -> Stance {
        let car = self.road.vehicles.get(number);
        let parts = (car.body, car.plant, car.lane, car.owners);
        Stance::of(&self.road.plan.guides, parts, self.courses.rides.get(&number))
    }

    /// Along its own path, which for one on a ride need not be along the road.
    pub fn own_motion(&self, number: usize) -> Motion {
        let car = self.road.vehicles.get(number);
        self.courses.own_motion(number, car.owners, car.plant)
    }

    pub fn locate(&self, place: &Place) -> Result<Foothold, String> {
        let other = place.actor().and_then(|who| self.find(who));
        place.find(&self.network(), other.map(|other| self.stance(other).foot))
    }

    /// Why an exact action cannot set its speed.
    pub fn keeps_pedals(&self, number: usize) -> Option<&'static str> {
        let is_engaged = self.road.vehicles.get(number).owners.is_engaged;
        self.out_of_reach(number).or(is_engaged.then_some("its controller is engaged"))
    }

    /// Its ride, which starts from where it is if it has none.
    pub fn mount(&mut self, number: usize) -> &mut Ride {
        let (stance, network) = (self.stance(number), self.network());
        self.give_across(number, Across::Exact);
        self.courses.across.remove(&number);
        let fresh = || Ride::new(&network, stance.foot, stance.motion);
        self.courses.rides.entry(number).or_insert_with(fresh)
    }

    /// Brings its place on the lane graph up to date with its ride.
    pub fn reseat(&mut self, number: usize) {
        let Some(ride) = self.courses.rides.get_mut(&number) else { return };
        let mut car = self.road.vehicles.get_mut(number);
        let (odometer, graph) = (car.plant.motion.position, &self.road.plan.guides.graph);
        let motion = ride.put(graph, &car.body, &mut car.lane, |_| odometer);
        if car.owners.is_placed() {
            car.plant.motion = motion;
            car.owners.along = Along::Exact(motion);
        }
    }

    /// Puts it there at once, facing as that says. It keeps its speed and its route.
    pub fn move_to(&mut self, number: usize, to: Foothold) {
        let (network, is_under_way) = (self.network(), self.road.clock.time > 0.0);
        let ride = self.mount(number);
        let goals = std::mem::take(&mut ride.goals);
        *ride = Ride::new(&network, to, ride.motion);
        ride.goals = goals;
        ride.has_leapt = true;
        ride.is_landing = is_under_way;
        self.reseat(number);
    }

    /// Moves it along its lane at once.
    pub fn nudge(&mut self, number: usize, distance: f64) {
        let network = self.network();
        let ride = self.mount(number);
        ride.leave_line(&network);
        network.walk(&mut ride.walker, distance, headway_road::roaming::Gauge::OwnPath, None);
        ride.settle(&network, 0.0);
        ride.has_leapt |= distance.abs() > LEAP;
        self.reseat(number);
    }

    /// Has it go from now on as `way` says.
    pub fn lay_along(&mut self, number: usize, way: Lengthways) {
        let (own, since) = (self.own_motion(number), self.road.clock.time);
        self.courses.along.insert(number, Course { since, from: own.position, way });
        self.courses.rides.entry(number).and_modify(|ride| ride.motion = own);
        let mut car = self.road.vehicles.get_mut(number);
        car.owners.along = Along::Exact(car.plant.motion);
    }

    /// Has its speed go evenly to `speed` within the next tick.
    pub fn ramp(&mut self, number: usize, speed: f64) {
        let (from, to) = (self.own_motion(number).speed, speed.clamp(0.0, MAX_SPEED));
        let way = Transition { from, to, span: self.road.plan.dt + 1e-9, shape: Shape::Linear };
        self.lay_along(number, Lengthways::Speed(way));
    }

    /// Gives it `speed` at once.
    pub fn set_speed(&mut self, number: usize, speed: f64) {
        let speed = speed.clamp(0.0, MAX_SPEED);
        self.lay_along(number, Lengthways::Speed(Transition::constant(speed)));
        if let Some(ride) = self.courses.rides.get_mut(&number) {
            ride.has_leapt |= ride.motion.speed - speed > LEAP;
            ride.motion = Motion::steady(ride.motion.position, speed);
            self.reseat(number);
        }
    }

    /// Has it keep the speed that it has, if a script still decides that.
    pub fn hold_speed(&mut self, number: usize) {
        if matches!(self.road.vehicles.get(number).owners.along, Along::Exact(_)) {
            let speed = Transition::constant(self.own_motion(number).speed);
            self.lay_along(number, Lengthways::Speed(speed));
        }
    }
}
