//! The four grids of cases, and what the other vehicles do in each.

use headway_model::plant::GRAVITY;
use headway_model::state::Motion;
use serde::Serialize;

/// The other vehicles' size, m.
pub const LENGTH: f64 = 4.3;
pub const WIDTH: f64 = 1.9;
/// The reference drivers decide at this interval, and a case lasts this long, s.
pub const STEP: f64 = 0.1;
const DURATION: f64 = 35.0;
/// A cut-in's gap is measured at this side gap, m, after a run-up at this, m/s².
const SIDE_GAP: f64 = 1.6;
const RUN_UP: f64 = 1.5;
/// A leader that cuts out moves across by this much, m.
const WAY_OUT: f64 = 4.0;
/// In the study the obstacle's rear is nearer by this than its nominal gap, m.
const NEARER: f64 = 0.35;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, strum::EnumIter, strum::EnumMessage)]
#[strum(serialize_all = "kebab-case")]
#[serde(rename_all = "kebab-case")]
pub enum Suite {
    CutInLow,
    CutInHigh,
    CutOut,
    Braking,
}

/// Speeds along the road are in km/h, as the regulation has them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Case {
    CutIn {
        speed: f64,
        other: f64,
        gap: f64,
        side_speed: f64,
    },
    CutOut {
        speed: f64,
        obstacle_gap: f64,
        side_speed: f64,
    },
    /// The deceleration is in g.
    Braking {
        speed: f64,
        decel: f64,
    },
}

/// Another vehicle at one moment. Its position is its rear bumper's, from where the subject's front
/// one starts, and its lateral place is its middle's, from the subject's.
#[derive(Clone, Copy, Debug)]
pub struct Other {
    pub motion: Motion,
    pub lateral: f64,
    pub drift: f64,
}

/// `count` values from `first`, `step` apart, over `scale`.
fn values(first: u32, step: u32, count: u32, scale: f64) -> impl Iterator<Item = f64> + Clone {
    (0..count).map(move |index| f64::from(first + index * step) / scale)
}

fn cut_ins(
    speeds: impl Iterator<Item = f64>,
    step: u32,
    gaps: impl Iterator<Item = f64> + Clone,
) -> Vec<Case> {
    let mut cases = Vec::new();
    for speed in speeds {
        for other in values(10, step, 20, 1.0).take_while(|other| *other < speed) {
            for gap in gaps.clone() {
                cases.extend(values(0, 1, 18, 10.0).map(|side_speed| Case::CutIn {
                    speed,
                    other,
                    gap,
                    side_speed,
                }));
            }
        }
    }
    cases
}

impl Suite {
    pub const ALL: [Self; 4] = [Self::CutInLow, Self::CutInHigh, Self::CutOut, Self::Braking];

    pub fn name(self) -> &'static str {
        ["cut-in-low", "cut-in-high", "cut-out", "braking"][self as usize]
    }

    pub fn cases(self) -> Vec<Case> {
        let mut cases = Vec::new();
        match self {
            Self::CutInLow => return cut_ins(values(20, 10, 5, 1.0), 10, values(1, 1, 59, 1.0)),
            Self::CutInHigh => return cut_ins(values(70, 20, 4, 1.0), 30, values(1, 2, 60, 1.0)),
            Self::CutOut => {
                for speed in values(10, 10, 13, 1.0) {
                    for obstacle_gap in values(2, 5, 30, 1.0) {
                        cases.extend(values(1, 2, 15, 10.0).map(|side_speed| Case::CutOut {
                            speed,
                            obstacle_gap,
                            side_speed,
                        }));
                    }
                }
            }
            Self::Braking => {
                for decel in values(5, 5, 19, 100.0) {
                    cases
                        .extend(values(12, 2, 59, 1.0).map(|speed| Case::Braking { speed, decel }));
                }
            }
        }
        cases
    }
}

/// The time at which a cut-in's gap is measured. It falls on a step.
fn run_up_time(side_speed: f64) -> f64 {
    (side_speed / RUN_UP / STEP - 1e-9).ceil() * STEP
}

impl Case {
    pub const COLUMNS: [&str; 5] = ["speed_kmh", "other_kmh", "gap", "side_speed", "decel_g"];

    /// Its place across and up a map, with the axes' names.
    pub fn place(self) -> [(f64, &'static str); 2] {
        match self {
            Self::CutIn { gap, side_speed, .. } => {
                [(gap, "gap (m)"), (side_speed, "side speed (m/s)")]
            }
            Self::CutOut { obstacle_gap, side_speed, .. } => {
                [(obstacle_gap, "obstacle gap (m)"), (side_speed, "side speed (m/s)")]
            }
            Self::Braking { speed, decel } => {
                [(speed, "speed (km/h)"), (decel, "deceleration (g)")]
            }
        }
    }

    /// Under [`Self::COLUMNS`].
    pub fn values(self) -> [Option<f64>; 5] {
        match self {
            Self::CutIn { speed, other, gap, side_speed } => {
                [Some(speed), Some(other), Some(gap), Some(side_speed), None]
            }
            Self::CutOut { speed, obstacle_gap, side_speed } => {
                [Some(speed), None, Some(obstacle_gap), Some(side_speed), None]
            }
            Self::Braking { speed, decel } => [Some(speed), None, None, None, Some(decel)],
        }
    }

    pub fn describe(self) -> String {
        match self {
            Self::CutIn { speed, other, gap, side_speed } => {
                format!(
                    "at {speed} km/h, a car at {other} km/h moves in at {side_speed} m/s from {gap} m ahead"
                )
            }
            Self::CutOut { speed, obstacle_gap, side_speed } => {
                format!(
                    "at {speed} km/h, the car ahead moves out at {side_speed} m/s, {obstacle_gap} m before one that stands"
                )
            }
            Self::Braking { speed, decel } => {
                format!("at {speed} km/h, the car ahead brakes at {decel} g")
            }
        }
    }

    /// The subject's, m/s.
    pub fn speed(self) -> f64 {
        let (Self::CutIn { speed, .. } | Self::CutOut { speed, .. } | Self::Braking { speed, .. }) =
            self;
        speed / 3.6
    }

    pub fn duration(self) -> f64 {
        DURATION
            + if let Self::CutIn { side_speed, .. } = self { run_up_time(side_speed) } else { 0.0 }
    }

    /// The times between which the first other's speeds along and across the road do not jump.
    pub fn turns(self, width: f64) -> Vec<f64> {
        match self {
            Self::CutIn { side_speed: 0.0, .. } => Vec::new(),
            Self::CutIn { side_speed, .. } => {
                let (start, way) = (run_up_time(side_speed), SIDE_GAP + 0.5 * (width + WIDTH));
                let run_up = (1..=(start / STEP).round() as u32).map(|step| f64::from(step) * STEP);
                run_up.chain([start + way / side_speed]).collect()
            }
            Self::CutOut { side_speed, .. } => {
                vec![self.leaders_crash().unwrap_or(WAY_OUT / side_speed)]
            }
            Self::Braking { decel, .. } => vec![self.speed() / (decel * GRAVITY)],
        }
    }

    /// When a leader that cuts out runs into the obstacle, where it stops dead.
    fn leaders_crash(self) -> Option<f64> {
        let Self::CutOut { obstacle_gap, side_speed, .. } = self else { return None };
        Some((obstacle_gap - NEARER) / self.speed()).filter(|time| side_speed * time < WIDTH)
    }

    /// At `time`, around a subject of this `width` that follows at `first_gap`.
    pub fn others(self, time: f64, first_gap: f64, width: f64) -> [Option<Other>; 2] {
        let speed = self.speed();
        let in_lane = |motion: Motion| Other { motion, lateral: 0.0, drift: 0.0 };
        match self {
            Self::CutIn { other, gap, side_speed, .. } => {
                let (other, start) = (other / 3.6, run_up_time(side_speed));
                let position = gap + speed * start + other * (time - start);
                let drift = (side_speed - RUN_UP * (start - time)).clamp(0.0, side_speed);
                let to_come = 0.5 * (side_speed * side_speed - drift * drift) / RUN_UP
                    - side_speed * (time - start).max(0.0);
                let lateral = (SIDE_GAP + 0.5 * (width + WIDTH) + to_come).max(0.0);
                let drift = if lateral > 0.0 { -drift } else { 0.0 };
                [Some(Other { motion: Motion::steady(position, other), lateral, drift }), None]
            }
            Self::CutOut { obstacle_gap, side_speed, .. } => {
                let crash = self.leaders_crash().unwrap_or(f64::INFINITY);
                let lateral = (side_speed * time.min(crash)).min(WAY_OUT);
                let mut motion = Motion::steady(first_gap + speed * time.min(crash), speed);
                if time >= crash {
                    motion.speed = 0.0;
                    motion.accel = if time < crash + STEP { -speed / STEP } else { 0.0 };
                }
                let drift = if time < crash && lateral < WAY_OUT { side_speed } else { 0.0 };
                let obstacle = Motion::steady(first_gap + LENGTH + obstacle_gap - NEARER, 0.0);
                [Some(Other { motion, lateral, drift }), Some(in_lane(obstacle))]
            }
            Self::Braking { decel, .. } => {
                let (decel, stop) = (decel * GRAVITY, speed / (decel * GRAVITY));
                let left = (speed - decel * time).max(0.0);
                let position = first_gap + 0.5 * (speed + left) * time.min(stop);
                [
                    Some(in_lane(Motion {
                        position,
                        speed: left,
                        accel: if time < stop { -decel } else { 0.0 },
                    })),
                    None,
                ]
            }
        }
    }
}
