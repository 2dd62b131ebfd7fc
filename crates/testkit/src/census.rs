//! Holds a run's ids and trips to what was seen of its actors at each tick.

use crate::rules::{Verdict, require};
use headway_simulation::{Simulation, Trip};
use std::collections::{BTreeMap, BTreeSet};

/// The time and the position at which an actor was first seen, and last.
type Sightings = [(f64, f64); 2];

#[derive(Default)]
pub struct Census {
    on_road: BTreeMap<u64, Sightings>,
    gone: BTreeSet<u64>,
    places: BTreeMap<u64, [f64; 3]>,
    is_straight: bool,
}

impl Census {
    pub fn new(simulation: &Simulation) -> Self {
        let graph = &simulation.scene().guides.graph;
        let is_straight = graph.ways.iter().all(|way| way.route.is_straight());
        let mut census = Self { is_straight, ..Self::default() };
        census.tick(simulation).unwrap();
        census
    }

    fn end(&mut self, trip: &Trip, dt: f64) -> Verdict {
        require(self.gone.insert(trip.id), || format!("actor {} has two trips", trip.id))?;
        // One that comes and goes within a tick is never seen.
        let Some([first, last]) = self.on_road.remove(&trip.id) else { return Ok(()) };
        let is_timed = (-1e-6..dt + 1e-6).contains(&(first.0 - trip.entered))
            && (-1e-6..dt + 1e-6).contains(&(trip.left.unwrap_or(last.0) - last.0));
        let unseen = trip.distance - (last.1 - first.1);
        let is_within = |seconds: f64| (0.0..last.0 - first.0 + 2.1 * dt).contains(&seconds);
        let is_sound = is_within(trip.time_loss) && is_within(trip.longest_stand);
        // On the map a change of lane adds to the way, and so does a slope to the lane.
        let leeway = if self.is_straight { 1e-6 } else { 8.0 + 0.02 * trip.distance };
        require(is_timed && is_sound && (-leeway..200.0 * dt + leeway).contains(&unseen), || {
            format!("{trip:?} was seen from {first:?} to {last:?}")
        })
    }

    pub fn tick(&mut self, simulation: &Simulation) -> Verdict {
        for trip in simulation.ended_trips() {
            self.end(trip, simulation.scene().file.dt)?;
        }
        let cars = simulation.vehicles();
        for car in &cars {
            require(!self.gone.contains(&car.id()), || format!("id {} is back", car.id()))?;
            let seen =
                self.on_road.entry(car.id()).or_insert([(simulation.time(), car.position); 2]);
            // Off a straight road, the distance along its lanes is that on the map.
            let before = self.places.insert(car.id(), car.on_map).unwrap_or(car.on_map);
            let step = (car.on_map[0] - before[0]).hypot(car.on_map[1] - before[1]);
            seen[1] =
                (simulation.time(), if self.is_straight { car.position } else { seen[1].1 + step });
        }
        require(cars.len() == self.on_road.len(), || "an actor has left with no trip".into())
    }

    pub fn close(mut self, simulation: &Simulation) -> Verdict {
        for trip in simulation.open_trips() {
            self.end(&trip, simulation.scene().file.dt)?;
        }
        require(self.on_road.is_empty(), || format!("{:?} have no trip", self.on_road))
    }
}
