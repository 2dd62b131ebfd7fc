//! Makes the sensors of a vehicle with a fault misread, and keeps the past that faults repeat.

use crate::plugin::Builder;
use crate::schedule::{Step, due};
use crate::world::Setup;
use crate::world::airwaves::Airwaves;
use crate::world::clock::Clock;
use crate::world::faults::{Ailments, Faults, Quantity, Sound};
use crate::world::looks::Cast;
use crate::world::roster::Roster;
use crate::world::sensors::{SensorFaults, Sensors};
use crate::world::tracks::Tracks;
use crate::world::vehicle::{Body, Following};
use bevy_ecs::prelude::*;
use headway_model::plant::Misreading;

pub fn plugin(app: &mut Builder) {
    app.keep(|_| Faults::default());
    if app.plan.faults().next().is_some() {
        app.add(Step::Falsify, due::always, falsify);
        app.add(Step::NoteSent, due::always, note_what_was_sent);
    }
}

fn errors(ailments: &Ailments, sound: &Sound) -> SensorFaults {
    let error = |quantity: Quantity, value: f64| {
        ailments.skew(quantity, sound.time).map(|skew| skew.of(value) - value)
    };
    let own = Misreading {
        speed: error(Quantity::Speed, sound.speed).unwrap_or(0.0),
        accel: error(Quantity::Accel, sound.accelerometer).unwrap_or(0.0),
    };
    let [gap, rate] = sound.radar.unwrap_or_default();
    let radar = error(Quantity::Gap, gap).zip(error(Quantity::RangeRate, rate));
    let (gap, rate) = radar.unwrap_or_default();
    // The speed ahead is its own plus the range rate.
    SensorFaults { own, radar: [gap, rate + own.speed], is_blind: radar.is_none() }
}

fn falsify(
    plan: Res<Setup>,
    clock: Res<Clock>,
    (roster, cast): (Res<Roster>, Res<Cast>),
    tracks: Res<Tracks>,
    mut faults: ResMut<Faults>,
    mut vehicles: Query<(&Body, &mut Following, Option<&mut Sensors>)>,
) {
    let mut memory = 0.0;
    for (who, _, kind) in plan.faults() {
        memory = kind.memory().max(memory);
        if let Some(id) = cast.id_of(who) {
            faults.entry(id);
        }
    }
    faults.retain(|id, ailments| {
        let found = roster.0.get(id.number()).and_then(|entity| vehicles.get_mut(*entity).ok());
        let Some((body, mut following, mut sensors)) = found.filter(|car| car.0.is(id)) else {
            return false;
        };
        let own = tracks.0[body.number].start;
        let mut sound = Sound {
            time: clock.time,
            position: own.position,
            speed: own.speed,
            accel: own.accel,
            input: tracks.0[body.number].input.at(0.0),
            payload: ailments.latest().map(|last| last.payload.clone()).unwrap_or_default(),
            ..Sound::default()
        };
        if let Some(sensors) = &mut sensors {
            let [gap_error, speed_error] = sensors.sound_radar_errors();
            sound.accelerometer = own.accel + sensors.accel_error;
            sound.radar = following.ahead.filter(|_| !sensors.out_of_range).map(|number| {
                let ahead = tracks.0[number].start;
                let gap = ahead.position + following.offset - own.position - body.length;
                [gap + gap_error, ahead.speed + speed_error - own.speed]
            });
        }
        ailments.record(sound.clone(), memory);
        if let Some(sensors) = &mut sensors {
            let errors = errors(ailments, &sound);
            following.restart |= errors.is_blind != sensors.faults.is_blind;
            sensors.faults = errors;
        }
        true
    });
}

/// A vehicle's input and packet are decided after the start of the slice.
fn note_what_was_sent(tracks: Res<Tracks>, airwaves: Res<Airwaves>, mut faults: ResMut<Faults>) {
    faults.retain(|id, ailments| {
        if let Some(sound) = ailments.latest() {
            sound.input = tracks.0[id.number()].input.at(0.0);
            sound.payload = airwaves.last_meant(id.number());
        }
        true
    });
}
