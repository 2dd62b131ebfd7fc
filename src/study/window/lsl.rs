//! Lab Streaming Layer outlets, for recording beside EEG or an eye tracker.

use crate::VehicleState;
use crate::error::{Error, Result};
use crate::study::trial::Input;
use bevy::prelude::Resource;
use labstream::{Channel, Format, Outlet, StreamInfo};

const SIGNALS: [(&str, &str); 7] = [
    ("throttle", ""),
    ("brake", ""),
    ("steering", "degrees"),
    ("speed", "m/s"),
    ("accel", "m/s^2"),
    ("lateral", "m"),
    ("gap", "m"),
];

#[derive(Resource)]
pub struct Streams {
    markers: Outlet,
    signals: Outlet,
}

impl Streams {
    pub fn open(study: &str) -> Result<Self> {
        // Samples come in bursts and stop between trials, so each carries its own time.
        let stream = |name: &str, kind: &str, format: Format| {
            StreamInfo::builder(name, kind, format).irregular().source_id(&format!("headway-{study}-{kind}"))
        };
        let markers = stream("HeadwayMarkers", "Markers", Format::String).channel_count(1);
        let signals = stream("HeadwaySignals", "Driving", Format::Float32)
            .channels(SIGNALS.map(|(name, unit)| Channel::new(name).unit(unit)));
        let [markers, signals] = [markers, signals].map(|stream| {
            stream
                .build()
                .and_then(Outlet::new)
                .map_err(|cause| Error::failure(format!("cannot open a Lab Streaming Layer outlet: {cause}")))
        });
        Ok(Self { markers: markers?, signals: signals? })
    }

    /// Marks something that happened `ago` seconds ago. A listener's troubles never stop a trial.
    pub fn mark(&self, text: &str, ago: f64) {
        let _ = self.markers.push_text_at(text, labstream::clock() - ago);
    }

    pub fn sample(&self, input: &Input, own: &VehicleState, ago: f64) {
        let controls = input.controls;
        let values = [
            controls.throttle,
            controls.brake,
            controls.steering,
            own.speed,
            own.accel,
            own.lateral,
            own.gap.unwrap_or(f64::NAN),
        ];
        let _ = self.signals.push_at(&values.map(|value| value as f32), labstream::clock() - ago);
    }
}
