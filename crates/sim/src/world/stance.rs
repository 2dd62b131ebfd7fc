//! Any actor as a box on the map, with the point by which a scenario knows it.

use super::Setup;
use super::courses::Courses;
use super::lane::Lane;
use super::owners::Owners;
use super::ride::{Ride, middle_of};
use super::vehicle::{Body, Plant};
use bevy_ecs::prelude::*;
use headway_model::state::Motion;
use headway_road::Point;
use headway_road::guide::Guides;
use headway_scene::place::Foothold;

#[derive(Clone, Copy)]
pub struct Stance {
    /// Its reference point.
    pub foot: Foothold,
    pub middle: Point,
    /// Half its length and half its width.
    pub halves: [f64; 2],
    /// Along its own path, and the direction of that.
    pub motion: Motion,
    pub course: f64,
}

impl Stance {
    pub fn of(
        guides: &Guides,
        (body, plant, lane, owners): (&Body, &Plant, &Lane, &Owners),
        ride: Option<&Ride>,
    ) -> Self {
        let halves = [0.5 * body.length, 0.5 * body.width];
        if let Some(ride) = ride.filter(|_| owners.is_placed()) {
            let foot = ride.foothold();
            let middle = middle_of(body, foot.point, foot.heading);
            return Self { foot, middle, halves, motion: ride.motion, course: ride.course() };
        }
        let lane = lane.located(guides, plant.motion.position);
        let pose = lane.site.pose(guides, body.length, lane.lateral, lane.heading);
        let heading = libm::atan2(pose.direction.y, pose.direction.x);
        let point = pose.middle - middle_of(body, Point::zeros(), heading);
        let foot = Foothold { point, heading, perch: None };
        Self { foot, middle: pose.middle, halves, motion: plant.motion, course: heading }
    }

    pub fn in_world(world: &World, actor: EntityRef) -> Self {
        let parts = actor.components::<(&Body, &Plant, &Lane, &Owners)>();
        Self::of(
            &world.resource::<Setup>().guides,
            parts,
            world.resource::<Courses>().rides.get(&parts.0.number),
        )
    }

    /// A place, as something that stands and has no size.
    pub fn at(foot: Foothold) -> Self {
        let motion = Motion::default();
        Self { foot, middle: foot.point, halves: [0.0; 2], motion, course: foot.heading }
    }
}
