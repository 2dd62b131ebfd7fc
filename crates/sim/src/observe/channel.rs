//! Counts the beacons that go on the air.

use crate::pass::{Car, Shared};
use crate::plugin::Builder;
use crate::schedule::Step;
use crate::world::airwaves::Airwaves;
use crate::world::faults::Ailments;
use crate::world::radio::Radio;

pub fn plugin(app: &mut Builder) {
    app.keep(|_| Airwaves::default());
    if app.plan.radio.rate.is_some() {
        app.add_in_groups(Step::CountBeacons, |shared| !shared.clock.beacons.is_empty(), count);
    }
}

fn count(Shared { plan, clock, faults, airwaves, .. }: &mut Shared, cars: &mut [Car]) {
    let Some(rate) = plan.radio.rate else { return };
    for _ in clock.beacons.clone().filter(|index| !plan.radio.is_out(*index as f64 / rate)) {
        let senders = cars.iter().filter(|car| {
            let is_on = |radio: &Radio| radio.broadcasts && clock.time >= radio.silent_until;
            let is_mute = faults.of(car.number).is_some_and(Ailments::is_mute);
            car.body.present && car.radio.as_deref().is_some_and(is_on) && !is_mute
        });
        airwaves.count_beacons(senders.count() as u64);
    }
}
