//! No one stands for long while there is a way on that others are taking.

use crate::rules::{Verdict, require};
use headway_scene::Scene;
use headway_simulation::VehicleState;
use std::collections::{HashMap, HashSet};

pub const LONGEST_STAND: f64 = 45.0;
/// So many have to pass a vehicle to show that there is a way on.
const PASSERS: usize = 3;

#[derive(Default)]
struct Stand {
    since: f64,
    /// Those that have been behind it, and those of them that have since got well past it.
    behind: HashSet<u64>,
    passed: HashSet<u64>,
}

#[derive(Default)]
pub struct Progress {
    stands: HashMap<u64, Stand>,
    looked_at: f64,
}

impl Progress {
    /// `is_free` tells the vehicles that choose their own lanes and speeds.
    pub fn tick(
        &mut self,
        scene: &Scene,
        time: f64,
        cars: &[VehicleState],
        is_free: impl Fn(&VehicleState) -> bool,
    ) -> Verdict {
        if time < self.looked_at + 0.5 {
            return Ok(());
        }
        self.looked_at = time;
        let mut earlier = std::mem::take(&mut self.stands);
        for car in cars.iter().filter(|car| car.speed < 0.1 && is_free(car)) {
            let mut stand =
                earlier.remove(&car.id()).unwrap_or(Stand { since: time, ..Stand::default() });
            for other in cars.iter().filter(|other| other.carriageway == car.carriageway) {
                let is_beside =
                    scene.way(car.carriageway).open_run(other.lane, car.position).is_some();
                if other.position < car.position && is_beside {
                    stand.behind.insert(other.id());
                } else if other.position > car.position + 30.0
                    && other.speed > 3.0
                    && stand.behind.contains(&other.id())
                {
                    stand.passed.insert(other.id());
                }
            }
            require(time < stand.since + LONGEST_STAND || stand.passed.len() < PASSERS, || {
                format!(
                    "vehicle {} has stood in lane {} at {:.0} m while {} passed it",
                    car.number,
                    car.lane,
                    car.position,
                    stand.passed.len()
                )
            })?;
            self.stands.insert(car.id(), stand);
        }
        Ok(())
    }
}
