//! What keeps an automated follower from creeping or rolling into the vehicle ahead at walking
//! pace.

use crate::pass::{Car, Shared};
use crate::plugin::Builder;
use crate::schedule::{Step, due};
use headway_model::plant::GRAVITY;

/// How hard a vehicle brakes to stay at rest, m/s².
pub const HOLDING_BRAKE: f64 = 0.5;
/// A follower slower than this, m/s, holds its brakes until its baseline asks for more than this,
/// m/s².
const STILL: f64 = 0.03;
const RELEASE: f64 = 0.05;
/// On a descent: the gains on the gap beyond r and on the difference of speeds, and the allowance
/// for the square of its own speed, which takes the hold out of play above walking pace.
const DESCENT_GAINS: [f64; 3] = [0.4, 1.0, 0.01];
/// It also keeps this time gap, s, up to this speed, m/s.
const DESCENT_GAP: (f64, f64) = (0.6, 5.0);

pub fn plugin(app: &mut Builder) {
    if app.plan.needs_brake_hold() {
        app.add_in_groups(Step::HoldBrakes, due::at_samples, set_ceilings);
    }
}

fn set_ceilings(Shared { plan, tracks, .. }: &mut Shared, cars: &mut [Car]) {
    for Car { body, following, sensors, output, keeper, estimator, brake_hold, .. } in cars {
        let (Some(hold), Some(sensors), Some(keeper)) = (brake_hold, sensors, keeper) else {
            continue;
        };
        let has_baseline = estimator.is_some();
        hold.ceiling = f64::INFINITY;
        let Some(ahead) = following.ahead.filter(|_| !following.leads && sensors.sees()) else {
            continue;
        };
        let [gap_error, speed_error] = sensors.radar_errors();
        let [own, ahead] = [body.number, ahead].map(|number| tracks[number].start);
        let own = sensors.misreading().of(own);
        let shown = &tracks[body.number];
        let descent = GRAVITY * plan.way(shown.way).grade.slope(shown.position()).min(0.0);
        if descent < 0.0 && !keeper.learns_load {
            // A law with no integrator would need a spacing error of several metres to hold against
            // the slope.
            let room = ahead.position + following.offset - own.position - body.length + gap_error
                - following.standstill;
            let [on_room, on_speed, allowance] = DESCENT_GAINS;
            let error = room - DESCENT_GAP.0 * own.speed.min(DESCENT_GAP.1);
            let opening = ahead.speed + speed_error - own.speed;
            let most = on_room * error + on_speed * opening + sensors.ahead_accel.max(0.0);
            let sticks = HOLDING_BRAKE * (1.0 - own.speed / 0.2).max(0.0);
            hold.ceiling = descent + most + allowance * own.speed * own.speed - sticks;
        }
        // Noise would otherwise move it forward a little at a time, since it can never move it
        // back.
        if has_baseline && plan.noise.accel > 0.0 && own.speed < STILL && output.input < RELEASE {
            hold.ceiling = hold.ceiling.min(descent - 0.2 * HOLDING_BRAKE);
        }
    }
}
