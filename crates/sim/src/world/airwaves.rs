//! The packets of own controllers that are on their way, and a count of all that is sent.

use bevy_ecs::prelude::*;
use serde::Serialize;
use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

/// A beacon is taken to be this long, and a packet this long plus 8 for each number, in bytes.
const BEACON_BYTES: u64 = 200;
const HEADER_BYTES: u64 = 64;
/// IEEE 802.11p on a 10 MHz channel: the usual rate in bits a second, and the seconds taken by a
/// frame's preamble and signal field.
const BIT_RATE: f64 = 6e6;
const PREAMBLE: f64 = 40e-6;

#[derive(Clone)]
pub struct Posted {
    /// Its place among all that were posted, from 1.
    pub serial: u64,
    pub sent: f64,
    pub arrives: f64,
    pub payload: Arc<[f64]>,
}

#[derive(Clone, Default)]
struct Outbox {
    /// In the order of sending, which is that of arriving.
    posted: VecDeque<Posted>,
    /// The latest payload, before any fault changed it.
    meant: Arc<[f64]>,
}

#[derive(Resource, Clone, Default)]
pub struct Airwaves {
    outboxes: BTreeMap<usize, Outbox>,
    packets: u64,
    beacons: u64,
    bytes: u64,
    /// Whether some guard has a warning to send in this slice.
    pub has_warning: bool,
}

/// What all vehicles together have sent.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ChannelLoad {
    /// Beacons, and guards' warnings. A radio with no `rate` has none.
    pub beacons: u64,
    /// Packets of own controllers.
    pub packets: u64,
    /// Both, each second.
    pub per_second: f64,
    /// The share of the time for which they would fill one IEEE 802.11p channel at 6 Mbit/s.
    pub busy: f64,
}

impl Airwaves {
    pub fn count_beacons(&mut self, count: u64) {
        self.beacons += count;
        self.bytes += count * BEACON_BYTES;
    }

    pub fn mean(&mut self, sender: usize, payload: &[f64]) {
        self.outboxes.entry(sender).or_default().meant = payload.into();
    }

    pub fn last_meant(&self, sender: usize) -> Arc<[f64]> {
        self.outboxes.get(&sender).map(|outbox| outbox.meant.clone()).unwrap_or_default()
    }

    /// No packet overtakes an earlier one.
    pub fn post(&mut self, sender: usize, [sent, arrives]: [f64; 2], payload: Arc<[f64]>) {
        self.packets += 1;
        self.bytes += HEADER_BYTES + 8 * payload.len() as u64;
        let posted = &mut self.outboxes.entry(sender).or_default().posted;
        let arrives = posted.back().map_or(arrives, |last| last.arrives.max(arrives));
        posted.push_back(Posted { serial: self.packets, sent, arrives, payload });
    }

    /// Drops the packets of `sender` that arrived before `time`.
    pub fn forget_until(&mut self, sender: usize, time: f64) {
        if let Some(outbox) = self.outboxes.get_mut(&sender) {
            while outbox.posted.pop_front_if(|first| first.arrives < time).is_some() {}
        }
    }

    /// The packets of `sender` that arrive within `times`.
    pub fn arriving(&self, sender: usize, times: [f64; 2]) -> impl Iterator<Item = &Posted> {
        let posted = self.outboxes.get(&sender).into_iter().flat_map(|outbox| &outbox.posted);
        let recent = posted.skip_while(move |packet| packet.arrives < times[0]);
        recent.take_while(move |packet| packet.arrives <= times[1])
    }

    /// Over the first `duration` seconds. `None` if nothing has been counted.
    pub fn load(&self, duration: f64) -> Option<ChannelLoad> {
        let Self { beacons, packets, bytes, .. } = *self;
        let frames = (beacons + packets) as f64;
        (frames > 0.0 && duration > 0.0).then(|| ChannelLoad {
            beacons,
            packets,
            per_second: frames / duration,
            busy: (frames * PREAMBLE + 8.0 * bytes as f64 / BIT_RATE) / duration,
        })
    }
}
