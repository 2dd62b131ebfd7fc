//! A reference driver in one case, as the study that defines them has it: in a car that does at once
//! what it is asked, ten times a second, among boxes that do not turn.

use super::grids::{Case, LENGTH, Other, STEP, WIDTH};
use headway_model::control::own::{Neighbour, Seen};
use headway_model::control::regulation::Careful;
use headway_model::filled;
use headway_model::state::Motion;
use headway_scene::controller::ControllerKind;
use headway_simulation::in_view;

/// Each with its name in tables.
pub const DRIVERS: [(&str, ControllerKind); 4] = [
    ("careful", ControllerKind::Careful),
    ("rule", ControllerKind::Rule),
    ("fuzzy", ControllerKind::Fuzzy),
    ("rss", ControllerKind::Rss),
];

fn neighbour(front: f64, (vehicle, other): (usize, Other)) -> Neighbour {
    filled!(Neighbour {
        vehicle,
        gap: other.motion.position - front,
        side_gap: other.lateral - WIDTH,
        side_speed: 0.0 - other.drift,
        offset: other.lateral,
        speed: other.motion.speed,
        accel: other.motion.accel,
        length: LENGTH,
    })
}

/// `None` where the driver has no rule for such a case.
pub fn crashes(driver: ControllerKind, case: Case) -> Option<bool> {
    let is_cut_in = matches!(case, Case::CutIn { .. });
    let mut controller =
        driver.stepped().filter(|_| is_cut_in || driver != ControllerKind::Rule)?.duplicate();
    let mut own = Motion::steady(0.0, case.speed());
    let first_gap = controller.steady_gap(own.speed, 0.0, false)?;
    let mut seen = Seen::default();
    seen.wanted_speed = own.speed;
    for step in 0..(case.duration() / STEP).round() as u32 {
        let others = case.others(f64::from(step) * STEP, first_gap, WIDTH).into_iter().flatten();
        let mut all: Vec<Neighbour> =
            others.enumerate().map(|other| neighbour(own.position, other)).collect();
        if let Case::Braking { .. } = case {
            // In the study each step is made at the speed that it ends with.
            all[0].gap -= 0.5 * STEP * (case.speed() - all[0].speed);
        }
        if all.iter().any(|other| other.side_gap < 0.0 && (-2.0 * LENGTH..0.0).contains(&other.gap))
        {
            return Some(true);
        }
        all.retain(|other| other.gap >= -LENGTH);
        // The study takes a cut-in that leaves the careful driver time as avoided.
        let leaves_time = |other: &Neighbour| {
            other.side_gap <= 0.0 && other.time_to_collision(own.speed) > Careful::LAST_MOMENT
        };
        if own.speed == 0.0
            || (is_cut_in && driver == ControllerKind::Careful && all.iter().any(leaves_time))
        {
            break;
        }
        seen.speed = own.speed;
        seen.accel = own.accel;
        seen.nearby = in_view(all);
        let speed = (own.speed + STEP * controller.step(&seen, STEP)).max(0.0);
        own = Motion {
            position: own.position + STEP * speed,
            speed,
            accel: (speed - own.speed) / STEP,
        };
    }
    Some(false)
}
