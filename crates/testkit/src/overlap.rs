//! How deep two vehicles are in each other, worked out from what a run shows of them.

use headway_scene::Scene;
use headway_simulation::VehicleState;
use nalgebra::{Rotation2, Vector2, Vector3};

pub struct Outline {
    pub middle: Vector3<f64>,
    corners: [Vector2<f64>; 4],
}

impl Outline {
    /// Its axles, 15 % of its length from either end, are over its place in its lane.
    pub fn of(scene: &Scene, car: &VehicleState) -> Self {
        let route = scene.way(car.carriageway);
        let position = route.wrapped(car.position);
        let [back, front] = [0.15, 0.85].map(|share| {
            let distance = position + route.excess(car.lane, position) + share * car.length;
            route.point(route.position_after(car.lane, distance, position), car.lateral)
        });
        let middle = 0.5 * (back + front);
        let along =
            Rotation2::new(route.side * (car.heading + car.veer)) * (front - back).xy().normalize();
        let across = Vector2::new(-along.y, along.x);
        let corners = [(1.0, 1.0), (1.0, -1.0), (-1.0, -1.0), (-1.0, 1.0)].map(|(x, y)| {
            middle.xy() + 0.5 * (x * car.length * along + y * car.look.size().1 * across)
        });
        Self { middle, corners }
    }

    /// The least that one would have to move by to be clear of the other.
    pub fn depth(&self, other: &Self) -> f64 {
        let edges = [self, other]
            .map(|own| [1, 3].map(|next| (own.corners[next] - own.corners[0]).normalize()));
        let overlap = |axis: Vector2<f64>| {
            let [own, theirs] =
                [self, other].map(|outline| outline.corners.map(|corner| corner.dot(&axis)));
            let beyond = |a: [f64; 4], b: [f64; 4]| {
                a.into_iter().fold(f64::MIN, f64::max) - b.into_iter().fold(f64::MAX, f64::min)
            };
            beyond(own, theirs).min(beyond(theirs, own))
        };
        let depth = edges.into_iter().flatten().map(overlap).fold(f64::MAX, f64::min);
        depth.min(3.0 - (self.middle.z - other.middle.z).abs())
    }
}
