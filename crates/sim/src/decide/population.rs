//! Draws the vehicles and the drivers that traffic is made of.

use headway_model::control::Idm;
use headway_model::random::{Stream, uniform};
use headway_scene::file::Traffic;
use headway_scene::preset::Preset;

const HEAVY_SPEEDS: (f64, f64) = (22.0, 25.0);

pub fn is_heavy(look: Preset) -> bool {
    matches!(look, Preset::Bus | Preset::Truck)
}

/// Heavy vehicles keep to the two outer lanes.
pub fn may_use(look: Preset, lane: i32) -> bool {
    !is_heavy(look) || lane < 2
}

pub fn draw_look(stream: &mut Stream, heavy_share: f64) -> Preset {
    let [heavy, kind] = [(); 2].map(|()| uniform(stream, (0.0, 1.0)));
    match (heavy < heavy_share, kind) {
        (true, ..0.8) => Preset::Truck,
        (true, _) => Preset::Bus,
        (false, ..0.45) => Preset::Car,
        (false, ..0.85) => Preset::Hatchback,
        (false, _) => Preset::Van,
    }
}

pub fn draw_driver(stream: &mut Stream, spec: &Traffic, look: Preset) -> Idm {
    let wanted = uniform(stream, spec.speed);
    Idm {
        desired_speed: if is_heavy(look) {
            wanted.min(uniform(stream, HEAVY_SPEEDS))
        } else {
            wanted
        },
        time_gap: uniform(stream, (1.1, 1.7)),
        accel: if is_heavy(look) { 0.8 } else { 1.4 },
        ..Idm::default()
    }
}
