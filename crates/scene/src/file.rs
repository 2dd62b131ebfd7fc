//! A scene as it is written. `docs/scenes.md` describes every field.

use super::action::Action;
use super::actor::Who;
use super::automation::Automation;
use super::controller::ControllerKind;
use super::equipment::{Noise, NoiseLevels, Radar, Radio};
use super::events::Event;
use super::fleet::VehicleSpec;
use super::flows::{Detectors, Flow};
use super::presentation::{Opening, Scenery, Shot, Style, Weather};
use super::promises::PromiseSettings;
use super::scenario::ScenarioSpec;
use super::stimulus::Stimulus;
use super::syntax::Versioned;
use crate::recording::anchors::{Anchor, GapEnds};
use crate::recording::units::{LengthUnit, SpeedUnit, TimeUnit};
use headway_model::control::observer::Observer;
use headway_model::control::on_radio::{Parameter, RadioLaw};
use headway_model::control::robust::Robust;
use headway_model::control::{Acc, Consensus, Flatbed, Idm, Path};
use headway_model::design::Design;
use headway_model::road_load::Slipstream;
use headway_model::supply::Supply;
use headway_model::time::USUAL_PERIOD;
use headway_road::spec::Road;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The newest scene format that this build reads, and the one it writes.
pub const FORMAT_VERSION: u32 = 1;
pub const DEFAULT_DURATION: f64 = 60.0;
pub const DEFAULT_SPEED: f64 = 20.0;
pub const DEFAULT_FORESIGHT: f64 = 3.0;

/// What `physics: Realistic` supplies where the scene is silent. These are plausible figures, not
/// measurements.
pub const REALISTIC_CONTROL_RATE: f64 = 50.0;
pub const REALISTIC_DEAD_TIME: f64 = 0.2;
pub const REALISTIC_NOISE: NoiseLevels = NoiseLevels { gap: 0.1, speed: 0.05, accel: 0.05 };

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields, rename = "Scene")]
pub struct SceneFile {
    pub version: u32,
    pub name: String,
    /// One line that says what to watch for.
    pub caption: String,
    /// The controllers that the caption is about, once the scene has been given others.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub caption_for: Vec<ControllerKind>,
    /// The same for the storyboard.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub storyboard_for: Vec<ControllerKind>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub duration: Option<f64>,
    pub dt: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub speed: Option<f64>,
    pub seed: u64,
    pub physics: Physics,
    pub controller: ControllerKind,
    /// Samples a second of the automated controllers; without it they are continuous.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub control_rate: Option<f64>,
    pub design: Design,
    pub robust: Robust,
    pub observer: Observer,
    pub acc: Acc,
    pub path: Path,
    pub consensus: Consensus,
    pub flatbed: Flatbed,
    pub idm: Idm,
    pub drive: DriveSpec,
    pub vehicles: Vec<VehicleSpec>,
    pub radio: Radio,
    pub guard: bool,
    /// With the guard, a platoon's members promise and announce how they will brake.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub promises: Option<PromiseSettings>,
    /// Whether platoons pass slower vehicles of their own accord.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub overtake: bool,
    /// Whether a speed limit holds for a platoon until its last member is past, and not only its
    /// leader.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub platoon_limits: bool,
    /// Whether a follower that has fallen behind is kept from racing to catch up.
    #[serde(skip_serializing_if = "is_set")]
    #[schemars(!skip_serializing_if)]
    pub catching_up: bool,
    #[serde(skip_serializing_if = "Slipstream::is_usual")]
    #[schemars(!skip_serializing_if)]
    pub slipstream: Slipstream,
    /// That of every vehicle with a mass which has none of its own.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub supply: Option<Supply>,
    /// Whether the first vehicle follows what is ahead by its own controller, and not as a leader.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub follows: bool,
    /// An actor that a script steers counts as in a lane from this many seconds before it is.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub foresight: Option<f64>,
    pub start: Start,
    pub noise: Noise,
    #[serde(skip_serializing_if = "Radar::is_perfect")]
    pub radar: Radar,
    pub road: Road,
    pub lane: i32,
    /// Where the first leader's rear bumper starts. Without it, at 0, or as near a road's start as
    /// the platoon fits.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub position: Option<f64>,
    pub platoons: Vec<PlatoonSpec>,
    pub traffic: Traffic,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub flows: Vec<Flow>,
    #[serde(skip_serializing_if = "Detectors::are_unused")]
    pub detectors: Detectors,
    pub events: Vec<Event>,
    /// An OpenSCENARIO file, which supplies the road, the other actors and further events.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scenario: Option<ScenarioSpec>,
    /// The vehicle that a person sits in, if it is not the `Human` one or the one asked to take
    /// over.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seat: Option<Who>,
    pub takeover: Thresholds,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub automation: Option<Automation>,
    /// Whether model drivers make room when that person indicates. Without it, they do if the
    /// vehicle has `handling: Tyres`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub heed_indicators: Option<bool>,
    /// Whether tyres have less friction. Without it, they have in rain.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub wet: Option<bool>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub stimuli: Vec<Stimulus>,
    /// The file of a drive to replay.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub inputs: Option<String>,
    /// In a stored run, the vehicles that were driven from outside Headway.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub own_controllers: Vec<OwnController>,
    /// Controllers to show side by side.
    pub compare: Vec<ControllerKind>,
    pub weather: Weather,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scenery: Option<Scenery>,
    #[serde(skip_serializing_if = "Opening::is_usual")]
    pub opening: Opening,
    #[serde(skip_serializing_if = "Style::is_usual")]
    pub style: Style,
    /// A PNG or JPEG file, for a corner of a film and for its title cards.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub logo: Option<String>,
    pub storyboard: Vec<Shot>,
}

fn is_set(value: &bool) -> bool {
    *value
}

impl SceneFile {
    pub fn on_road(&self) -> bool {
        self.physics != Physics::Ideal
    }

    /// Whether there are vehicles that it does not list.
    pub fn has_traffic(&self) -> bool {
        self.traffic.density > 0.0 || !self.flows.is_empty()
    }

    pub fn is_wet(&self) -> bool {
        self.wet.unwrap_or(self.weather == Weather::Rain)
    }

    /// Writes out what the weather does to tyres, so that the weather is only a look from now on.
    pub fn pin_wet(&mut self) {
        if self.vehicle_specs().any(|spec| spec.has_tyres()) {
            self.wet = Some(self.is_wet());
        }
    }

    /// Takes from `other` all that says how a scene is shown, and so changes no run.
    pub fn take_looks(&mut self, other: &Self) {
        self.pin_wet();
        let mut other = other.clone();
        let models: Vec<Option<String>> =
            other.vehicle_specs().map(|spec| spec.model.take()).collect();
        let mut models = models.into_iter();
        self.vehicle_specs().for_each(|spec| spec.model = models.next().flatten());
        let Self {
            name,
            caption,
            caption_for,
            storyboard_for,
            compare,
            weather,
            scenery,
            opening,
            style,
            logo,
            storyboard,
            ..
        } = other;
        *self = Self {
            name,
            caption,
            caption_for,
            storyboard_for,
            compare,
            weather,
            scenery,
            opening,
            style,
            logo,
            storyboard,
            ..std::mem::take(self)
        };
    }

    /// What is left of it without its looks.
    pub fn substance(&self) -> Self {
        let mut file = self.clone();
        file.take_looks(&Self::default());
        file
    }

    /// Its first platoon's vehicles, with their controllers and all that those have, for use on
    /// another road and among other events.
    pub fn equipment(&self) -> Self {
        let mut vehicles = self.vehicles.clone();
        for spec in &mut vehicles {
            spec.model = None;
            spec.speed = None;
        }
        Self {
            physics: if self.on_road() { self.physics } else { Physics::Road },
            vehicles,
            design: self.design.clone(),
            radio: self.radio.clone(),
            dt: self.dt,
            seed: self.seed,
            controller: self.controller,
            control_rate: self.control_rate,
            robust: self.robust,
            observer: self.observer,
            acc: self.acc,
            path: self.path,
            consensus: self.consensus,
            flatbed: self.flatbed,
            idm: self.idm,
            guard: self.guard,
            promises: self.promises,
            catching_up: self.catching_up,
            slipstream: self.slipstream,
            supply: self.supply,
            foresight: self.foresight,
            start: self.start,
            noise: self.noise,
            radar: self.radar,
            ..Self::default()
        }
    }

    /// The entries of every platoon.
    pub fn vehicle_specs(&mut self) -> impl Iterator<Item = &mut VehicleSpec> {
        self.vehicles
            .iter_mut()
            .chain(self.platoons.iter_mut().flat_map(|platoon| &mut platoon.vehicles))
    }

    /// Those of every law that needs the radio.
    pub fn parameters(&mut self) -> impl Iterator<Item = Parameter<'_>> {
        [self.path.parameters(), self.consensus.parameters(), self.flatbed.parameters()]
            .into_iter()
            .flatten()
    }

    /// `value` under `physics: Realistic`.
    fn if_realistic<T>(&self, value: T) -> Option<T> {
        (self.physics == Physics::Realistic).then_some(value)
    }

    pub fn settled_control_rate(&self) -> Option<f64> {
        self.control_rate.or(self.if_realistic(REALISTIC_CONTROL_RATE))
    }

    /// The time from one sample to the next, of whatever works on samples.
    pub fn period(&self) -> f64 {
        self.settled_control_rate().map_or(USUAL_PERIOD, f64::recip)
    }

    pub fn settled_design(&self) -> Design {
        Design {
            dead_time: self.design.dead_time.or(self.if_realistic(REALISTIC_DEAD_TIME)),
            ..self.design.clone()
        }
    }

    pub fn settled_noise(&self) -> NoiseLevels {
        let usual = self.if_realistic(REALISTIC_NOISE).unwrap_or_default();
        let Noise { gap, speed, accel, .. } = self.noise;
        NoiseLevels {
            gap: gap.unwrap_or(usual.gap),
            speed: speed.unwrap_or(usual.speed),
            accel: accel.unwrap_or(usual.accel),
        }
    }

    /// The logo, the vehicles' models and the stimuli's images.
    pub fn pictures_mut(&mut self) -> impl Iterator<Item = &mut String> {
        let specs = self
            .vehicles
            .iter_mut()
            .chain(self.platoons.iter_mut().flat_map(|platoon| &mut platoon.vehicles));
        let own = self.stimuli.iter_mut().filter_map(|stimulus| stimulus.image.as_mut());
        let shown = self.events.iter_mut().filter_map(|event| match &mut event.action {
            Action::Show { image, .. } => image.as_mut(),
            _ => None,
        });
        specs.filter_map(|spec| spec.model.as_mut()).chain(own).chain(shown).chain(&mut self.logo)
    }

    /// Calls `change` on the name of each file that it names.
    pub fn change_paths(&mut self, mut change: impl FnMut(&mut String)) {
        let trace = if let DriveSpec::Trace(trace) = &mut self.drive {
            Some(&mut trace.path)
        } else {
            None
        };
        self.inputs.iter_mut().chain(trace).chain(&mut self.road.file).for_each(&mut change);
        self.scenario.iter_mut().for_each(|scenario| change(&mut scenario.file));
        self.pictures_mut().for_each(change);
    }
}

impl Versioned for SceneFile {
    fn version(&self) -> u32 {
        self.version
    }
}

impl Default for SceneFile {
    fn default() -> Self {
        Self {
            version: FORMAT_VERSION,
            name: String::new(),
            caption: String::new(),
            caption_for: Vec::new(),
            storyboard_for: Vec::new(),
            duration: None,
            dt: 0.01,
            speed: None,
            seed: 0,
            physics: Physics::Ideal,
            controller: ControllerKind::SetTheoretic,
            control_rate: None,
            design: Design::default(),
            robust: Robust::default(),
            observer: Observer::default(),
            acc: Acc::default(),
            path: Path::default(),
            consensus: Consensus::default(),
            flatbed: Flatbed::default(),
            idm: Idm::default(),
            drive: DriveSpec::default(),
            vehicles: Vec::new(),
            radio: Radio::default(),
            guard: false,
            promises: None,
            overtake: false,
            platoon_limits: false,
            catching_up: true,
            slipstream: Slipstream::Ahead,
            supply: None,
            follows: false,
            foresight: None,
            scenario: None,
            start: Start::Steady,
            noise: Noise::default(),
            radar: Radar::default(),
            road: Road::default(),
            lane: 0,
            position: None,
            flows: Vec::new(),
            detectors: Detectors::default(),
            platoons: Vec::new(),
            traffic: Traffic::default(),
            events: Vec::new(),
            seat: None,
            takeover: Thresholds::default(),
            automation: None,
            heed_indicators: None,
            wet: None,
            stimuli: Vec::new(),
            inputs: None,
            own_controllers: Vec::new(),
            compare: Vec::new(),
            weather: Weather::Day,
            scenery: None,
            opening: Opening::default(),
            style: Style::default(),
            logo: None,
            storyboard: Vec::new(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub enum Physics {
    Ideal,
    Road,
    /// `Road`, with every vehicle and sensor given realistic figures unless the scene has its own.
    Realistic,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct OwnController {
    pub name: String,
    pub vehicles: Vec<usize>,
}

/// The gaps at time 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub enum Start {
    /// Those that the controllers want.
    Steady,
    /// The same, but no shorter than a guard would keep.
    Safe,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename = "Drive")]
pub enum DriveSpec {
    Steps(Vec<(f64, f64)>),
    Sine { amplitude: f64, frequency: f64 },
    Trace(Box<TraceSpec>),
}

/// A recorded speed, and what its file cannot say of itself.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename = "Trace")]
pub struct TraceSpec {
    pub path: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub smoothing: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub platoon: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub speed_unit: Option<SpeedUnit>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time_unit: Option<TimeUnit>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time_column: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub speed_column: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub vehicle_column: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gap_column: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub position_column: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rate: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sheet: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub x_column: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub y_column: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub position_unit: Option<LengthUnit>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gap_unit: Option<LengthUnit>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub position_of: Option<Anchor>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gap_between: Option<GapEnds>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub length: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub separator: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub ignore_column: Vec<String>,
}

impl TraceSpec {
    pub fn of(path: &str) -> Self {
        Self { path: path.into(), ..Self::default() }
    }
}

impl Default for DriveSpec {
    fn default() -> Self {
        Self::Steps(Vec::new())
    }
}

/// A further platoon. What it leaves out, but for its drive, is as for the first.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields, rename = "Platoon")]
pub struct PlatoonSpec {
    pub lane: i32,
    pub position: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub speed: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub controller: Option<ControllerKind>,
    pub drive: DriveSpec,
    pub vehicles: Vec<VehicleSpec>,
}

/// The least input that counts as a driver's act.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Thresholds {
    /// A share of the pedal's travel.
    pub pedal: f64,
    /// Degrees.
    pub wheel: f64,
}

impl Default for Thresholds {
    fn default() -> Self {
        Self { pedal: 0.1, wheel: 2.0 }
    }
}

impl Thresholds {
    /// Whether a pedal has passed the threshold since it stood at `before`.
    pub fn pressed(&self, now: f64, before: f64) -> bool {
        now >= self.pedal && before < self.pedal
    }

    pub fn validate(&self, fields: &super::check::Fields) -> headway_base::error::Result<()> {
        fields
            .within("pedal", self.pedal, 0.001, 1.0)
            .and(fields.within("wheel", self.wheel, 0.01, 1800.0))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Traffic {
    /// Vehicles per kilometre and lane.
    pub density: f64,
    /// Cars' desired speeds are drawn between these.
    pub speed: (f64, f64),
    /// The share of trucks and buses.
    pub heavy: f64,
    /// How far traffic reaches ahead of and behind the first platoon, m.
    pub range: f64,
    /// How much another's wish to get into a driver's lane counts as their own to leave it.
    pub politeness: f64,
}

impl Default for Traffic {
    fn default() -> Self {
        Self { density: 0.0, speed: (26.0, 35.0), heavy: 0.12, range: 700.0, politeness: 0.3 }
    }
}
