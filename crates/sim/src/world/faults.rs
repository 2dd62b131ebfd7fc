//! The faults that vehicles have at present, and what those make of each signal.

use bevy_ecs::prelude::*;
use headway_model::cubic::Cubic;
use headway_model::time::INSTANT;
use headway_scene::actor::Id;
use headway_scene::fault::{Fault, Signal};
use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

/// One number that a vehicle measures or sends.
#[derive(Clone, Copy)]
pub enum Quantity {
    Gap,
    RangeRate,
    Accel,
    Speed,
    SentPosition,
    SentSpeed,
    SentAccel,
    SentInput,
    Payload(usize),
}

impl Quantity {
    fn signal(self) -> Signal {
        match self {
            Self::Gap => Signal::Gap,
            Self::RangeRate => Signal::RangeRate,
            Self::Accel => Signal::Accelerometer,
            Self::Speed => Signal::Speedometer,
            Self::SentPosition => Signal::SentPosition,
            Self::SentSpeed => Signal::SentSpeed,
            Self::SentAccel | Self::SentInput => Signal::SentAccel,
            Self::Payload(index) => Signal::SentPayload(index),
        }
    }
}

/// A vehicle's signals at one time, as they would be with no fault.
#[derive(Clone, Default)]
pub struct Sound {
    pub time: f64,
    /// The gap and its rate, if the radar sees anything.
    pub radar: Option<[f64; 2]>,
    pub accelerometer: f64,
    pub position: f64,
    pub speed: f64,
    pub accel: f64,
    pub input: f64,
    /// That of its latest packet.
    pub payload: Arc<[f64]>,
}

impl Sound {
    fn get(&self, quantity: Quantity) -> Option<f64> {
        match quantity {
            Quantity::Gap => self.radar.map(|radar| radar[0]),
            Quantity::RangeRate => self.radar.map(|radar| radar[1]),
            Quantity::Accel => Some(self.accelerometer),
            Quantity::Speed | Quantity::SentSpeed => Some(self.speed),
            Quantity::SentPosition => Some(self.position),
            Quantity::SentAccel => Some(self.accel),
            Quantity::SentInput => Some(self.input),
            Quantity::Payload(index) => self.payload.get(index).copied(),
        }
    }
}

/// The oldest first.
#[derive(Clone, Default)]
struct Tape(VecDeque<Sound>);

impl Tape {
    /// Before the tape begins, it is the first value.
    fn at(&self, time: f64, quantity: Quantity) -> Option<f64> {
        let next = self.0.partition_point(|sound| sound.time <= time + INSTANT);
        let early = self.0.get(next.saturating_sub(1))?;
        let value = early.get(quantity)?;
        let is_held = matches!(quantity, Quantity::SentInput | Quantity::Payload(_));
        let late = self.0.get(next).filter(|_| next > 0 && !is_held);
        let slope =
            late.and_then(|late| Some((late.get(quantity)? - value) / (late.time - early.time)));
        Some(value + slope.map_or(0.0, |slope| slope * (time - early.time)))
    }
}

/// What becomes of a value: it is multiplied, and then something is added.
#[derive(Clone, Copy)]
pub struct Skew {
    times: f64,
    plus: f64,
}

impl Skew {
    const NONE: Self = Self { times: 1.0, plus: 0.0 };

    fn fixed(value: f64) -> Self {
        Self { times: 0.0, plus: value }
    }

    pub fn of(self, value: f64) -> f64 {
        self.times * value + self.plus
    }

    pub fn of_cubic(self, signal: Cubic) -> Cubic {
        signal.scaled(self.times).plus([self.plus, 0.0, 0.0])
    }
}

#[derive(Clone)]
struct Active {
    key: u64,
    on: Signal,
    kind: Fault,
    since: f64,
    /// What a freeze or a replay has kept from its start.
    kept: Option<Arc<Tape>>,
}

/// One vehicle's faults, and as much of its past as any can need.
#[derive(Clone, Default)]
pub struct Ailments {
    /// Those that replace a signal by its past come first, and then the others as they began.
    active: Vec<Active>,
    past: Tape,
}

impl Ailments {
    /// Notes the signals at the start of a slice, and forgets those older than `memory`.
    pub fn record(&mut self, sound: Sound, memory: f64) {
        let oldest = sound.time - memory;
        self.past.0.push_back(sound);
        while self.past.0.get(1).is_some_and(|second| second.time <= oldest) {
            self.past.0.pop_front();
        }
        for fault in &mut self.active {
            if matches!(fault.kind, Fault::Freeze | Fault::Replay(_)) {
                fault.kept.get_or_insert_with(|| Arc::new(self.past.clone()));
            }
        }
    }

    /// The signals of the present slice.
    pub fn latest(&mut self) -> Option<&mut Sound> {
        self.past.0.back_mut()
    }

    /// `None` if there is no value: the radar is out, or saw nothing at the time that it repeats.
    pub fn skew(&self, quantity: Quantity, time: f64) -> Option<Skew> {
        self.after(Skew::NONE, quantity, time)
    }

    fn after(&self, first: Skew, quantity: Quantity, time: f64) -> Option<Skew> {
        let signal = quantity.signal();
        let mut faults = self
            .active
            .iter()
            .filter(|fault| fault.on.covers(signal) && !fault.kind.only_withholds(fault.on));
        faults.try_fold(first, |Skew { times, plus }, fault| {
            let elapsed = time - fault.since;
            let kept = |time: f64| fault.kept.as_ref()?.at(time, quantity).map(Skew::fixed);
            match fault.kind {
                Fault::Bias(size) => Some(Skew { times, plus: plus + size }),
                Fault::Drift(rate) => Some(Skew { times, plus: plus + rate * elapsed }),
                Fault::Scale(by) => Some(Skew { times: by * times, plus: by * plus }),
                Fault::Value(value) => Some(Skew::fixed(value)),
                Fault::Dropout => (!Signal::Radar.covers(signal)).then_some(Skew::fixed(0.0)),
                Fault::Delay(late) => self.past.at(time - late, quantity).map(Skew::fixed),
                Fault::Replay(length) if length > 0.0 => {
                    kept(fault.since - length + (elapsed + INSTANT) % length - INSTANT)
                }
                Fault::Freeze | Fault::Replay(_) => kept(fault.since),
            }
        })
    }

    /// The same for a value in a message, which stays where there is nothing to put in its place.
    pub fn of_message(&self, quantity: Quantity, time: f64) -> Skew {
        self.skew(quantity, time).unwrap_or(Skew::NONE)
    }

    /// What a true value becomes through the vehicle's own sensors, and then in its message.
    pub fn sent(&self, quantity: Quantity, time: f64) -> Skew {
        let measured = match quantity {
            Quantity::SentSpeed => self.of_message(Quantity::Speed, time),
            Quantity::SentAccel => self.of_message(Quantity::Accel, time),
            _ => Skew::NONE,
        };
        self.after(measured, quantity, time).unwrap_or(measured)
    }

    fn on_messages(&self) -> impl Iterator<Item = Fault> {
        self.active.iter().filter(|fault| fault.on == Signal::Messages).map(|fault| fault.kind)
    }

    pub fn is_mute(&self) -> bool {
        self.on_messages().any(|kind| kind == Fault::Dropout)
    }

    /// How much later than others its messages arrive.
    pub fn lateness(&self) -> f64 {
        self.on_messages().map(|kind| if let Fault::Delay(late) = kind { late } else { 0.0 }).sum()
    }

    /// One of its sensors that has a fault.
    pub fn bad_sensor(&self) -> Option<Signal> {
        self.active.iter().map(|fault| fault.on).find(|on| !on.is_sent())
    }

    pub fn falsifies_announcements(&self) -> bool {
        self.active.iter().any(|fault| fault.kind.falsifies_announcements(fault.on))
    }
}

/// It has an entry for each vehicle that an event names for a fault.
#[derive(Resource, Clone, Default)]
pub struct Faults {
    by_number: BTreeMap<usize, (Id, Ailments)>,
    begun: u64,
}

impl Faults {
    /// The entry of this actor. It replaces that of one which had its number before.
    pub fn entry(&mut self, id: Id) -> &mut Ailments {
        let entry = self.by_number.entry(id.number()).or_insert_with(|| (id, Ailments::default()));
        if entry.0 != id {
            *entry = (id, Ailments::default());
        }
        &mut entry.1
    }

    /// Keeps only the entries for which `stays` is true.
    pub fn retain(&mut self, mut stays: impl FnMut(Id, &mut Ailments) -> bool) {
        self.by_number.retain(|_, (id, ailments)| stays(*id, ailments));
    }

    /// Whether no vehicle is named for a fault.
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.by_number.is_empty()
    }

    /// `None` while the vehicle with this number has no fault.
    #[inline]
    pub fn of(&self, number: usize) -> Option<&Ailments> {
        self.by_number.get(&number).map(|entry| &entry.1).filter(|own| !own.active.is_empty())
    }

    /// It returns the key with which to end it.
    pub fn begin(&mut self, id: Id, on: Signal, kind: Fault, since: f64) -> u64 {
        self.begun += 1;
        let key = self.begun;
        let active = &mut self.entry(id).active;
        active.push(Active { key, on, kind, since, kept: None });
        active.sort_by_key(|fault| {
            !matches!(fault.kind, Fault::Freeze | Fault::Delay(_) | Fault::Replay(_))
        });
        key
    }

    pub fn end(&mut self, key: u64) {
        for (_, ailments) in self.by_number.values_mut() {
            ailments.active.retain(|fault| fault.key != key);
        }
    }
}
