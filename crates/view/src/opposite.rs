//! The opposite carriageway. Unless the scene simulates it, its traffic is scenery: a function of the
//! time alone, which no run knows of.

use super::meshing::scatter;
use super::shapes::shape;
use super::stage::{Pane, facing};
use bevy::prelude::*;
use headway_output::palette::{self, Rgb};
use headway_road::opposite::{SHOULDERS, first_line};
use headway_road::paving::{Marking, Paving, Strip, Surface};
use headway_road::{LANE_WIDTH, Route};
use headway_scene::Scene;
use headway_scene::presentation::Scenery;
use headway_scene::preset::Preset;

/// Each lane is cut into slots this long, which move with its traffic and hold at most one vehicle,
/// m.
const SLOT: f64 = 80.0;
const OCCUPIED: f32 = 0.55;
/// Its traffic is drawn this far along the road, m.
const SIGHT: f64 = 800.0;

#[derive(Clone, Copy)]
pub struct Opposite {
    /// The lateral place of the line beside its fastest lane.
    pub first_line: f64,
    pub lanes: usize,
    /// Whether it is a way of the lane graph.
    pub is_real: bool,
}

pub struct Oncoming {
    pub look: Preset,
    pub paint: Rgb,
    /// Its rear bumper.
    pub at: Transform,
    pub travelled: f64,
}

impl Opposite {
    pub fn of(scene: &Scene) -> Option<Self> {
        let is_real = scene.guides.graph.ways.len() > 1;
        let lanes = if is_real { scene.file.road.lanes } else { scene.file.road.lanes.clamp(2, 4) };
        let is_there = scene.scenery() != Scenery::Plain && !scene.file.road.two_way;
        is_there.then_some(Self { first_line: first_line(&scene.road), lanes, is_real })
    }

    fn line(&self, index: usize) -> f64 {
        self.first_line + index as f64 * LANE_WIDTH
    }

    /// The lateral places of its asphalt's near and far edge.
    pub fn edges(&self) -> [f64; 2] {
        [self.first_line - SHOULDERS[0], self.line(self.lanes) + SHOULDERS[1]]
    }

    /// Adds it to the paving of a road that has ends.
    pub fn pave(&self, road: &Route, paving: &mut Paving) {
        let steps = (road.end() / 6.0).ceil();
        let positions = (0..=steps as usize).map(|step| road.end() * step as f64 / steps);
        let mut strip = |surface: Surface, sides: [f64; 2]| {
            let edges = positions
                .clone()
                .map(|position| sides.map(|lateral| road.point(position, lateral)))
                .collect();
            paving.strips.push(Strip { surface, edges });
        };
        strip(Surface::Shoulder, [self.edges()[0], self.first_line]);
        strip(Surface::Shoulder, [self.line(self.lanes), self.edges()[1]]);
        (0..self.lanes)
            .for_each(|lane| strip(Surface::Lane, [self.line(lane), self.line(lane + 1)]));
        for index in 0..=self.lanes {
            let broken = (1..self.lanes).contains(&index);
            let line = positions
                .clone()
                .map(|position| (position, road.point(position, self.line(index))))
                .collect();
            paving.markings.push(Marking {
                broken,
                yellow: false,
                width: if broken { 0.15 } else { 0.25 },
                line,
            });
        }
    }

    /// Its vehicles that the pane's camera may see.
    pub fn traffic(&self, pane: &Pane, time: f64) -> Vec<Oncoming> {
        let (road, mut cars) = (&pane.scene.road, Vec::new());
        for lane in
            (0..self.lanes).filter(|_| pane.scene.scenery() == Scenery::Full && !self.is_real)
        {
            let (from_slowest, lateral) =
                (self.lanes - 1 - lane, self.line(lane) + 0.5 * LANE_WIDTH);
            let travelled = (23.0 + 5.0 * from_slowest as f64) * time;
            let slot_at =
                |offset: f64| ((pane.lens.position + offset + travelled) / SLOT).floor() as i64;
            for slot in slot_at(-SIGHT)..=slot_at(SIGHT) {
                let draw = |purpose: i64| scatter(slot, 9000 + 4 * lane as i64 + purpose);
                let rear = (slot as f64 + 0.5 * f64::from(draw(1))) * SLOT - travelled;
                let is_on_road = !road.is_finite() || (20.0..road.end()).contains(&rear);
                if draw(0) > OCCUPIED
                    || !is_on_road
                    || !pane.may_see_around(pane.place(rear, lateral, 1.0), 30.0)
                {
                    continue;
                }
                let looks =
                    [Preset::Car, Preset::Hatchback, Preset::Car, Preset::Van, Preset::Truck];
                let look = looks[(draw(2) * if from_slowest == 0 { 4.99 } else { 3.3 }) as usize];
                let ends = [rear, rear - f64::from(shape(look).length)]
                    .map(|end| pane.place(end, lateral, 0.0));
                let at =
                    Transform::from_translation(ends[0]).with_rotation(facing(ends[1] - ends[0]));
                cars.push(Oncoming {
                    look,
                    paint: palette::traffic((draw(3) * 50.0) as usize),
                    at,
                    travelled,
                });
            }
        }
        cars
    }
}
