//! Runs, held to references, closed forms and the paper's theorems.

mod actors;
mod catching_up;
mod certificate;
mod conditions;
mod dead_time;
mod determinism;
mod exact;
mod flows;
mod guard;
mod guard_late;
mod lane_changes;
mod manoeuvres;
mod measures;
mod opendrive;
mod radar;
mod radio;
mod radio_laws;
mod ring;
mod road;
mod road_load;
mod robust;
mod routes;
mod scenes;
mod theory;
mod traffic;
mod whole_scenes;

use headway_scene::Scene;
use headway_simulation::event::{Entry, EventKind};
use headway_simulation::{Simulation, Summary, VehicleState};
use headway_testkit::*;
mod networks;
mod road_cases;
mod traffic_cases;
