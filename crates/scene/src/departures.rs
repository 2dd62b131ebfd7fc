//! The ways in which a scene departs from the paper's own case: one string of its controllers on
//! the ideal plant, with a perfect radio and exact sensors.
//!
//! They decide both which assumptions of the certificate fail and whether a fast path can run the
//! scene. Every struct is taken apart here without `..`, so a new field does not compile until
//! someone has thought about both.

use super::action::Action;
use super::checked::Scene;
use super::controller::ControllerKind;
use super::equipment::{NoiseLevels, Radio};
use super::events::Event;
use super::file::{DriveSpec, Physics, SceneFile, Traffic};
use super::plan::StepPath;
use super::vehicle_setup::VehicleSetup;
use headway_model::design::Design;

/// The longest string that gets a matrix for each car, each of which takes about 20 µs to work out.
const MOST_MATRICES: usize = 20_000;

#[derive(Clone, Debug, PartialEq)]
pub enum Departure {
    /// Γ has no rate on a or on u.
    FrozenGains,
    /// Actuator limits, and no reversing.
    Limits(Physics),
    ImperfectRadio,
    /// These vehicles have a follower, and do not broadcast.
    Silent(Vec<usize>),
    Noise,
    /// The radar has a range or a latency.
    ImperfectRadar,
    /// These vehicles act late.
    DeadTime(Vec<usize>),
    /// `Robust` is told of a dead time, so its damper is capped.
    NominalDeadTime,
    /// Controllers run at this rate, Hz.
    Sampling(f64),
    EngineChange,
    /// An event makes a sensor or a message go wrong.
    Faults,
    /// Traffic, a driver or an event can give a car a new predecessor.
    Reordering,
    /// Some vehicle is under neither one of the paper's three controllers nor `Prescribed`.
    OtherLaws,
    /// Some vehicle has a mass, so its energy is counted.
    Mass,
    /// The leader is steered by its own speed: onto a trace, or back from a `Brake`.
    SteeredLeader,
}

impl Departure {
    /// The fastest path that can take it.
    fn fastest_path(&self) -> StepPath {
        match self {
            Self::FrozenGains | Self::SteeredLeader => StepPath::Linear,
            Self::EngineChange => StepPath::Direct,
            Self::Limits(_)
            | Self::ImperfectRadio
            | Self::Silent(_)
            | Self::Faults
            | Self::Noise
            | Self::ImperfectRadar
            | Self::DeadTime(_)
            | Self::NominalDeadTime
            | Self::Sampling(_)
            | Self::Reordering
            | Self::OtherLaws
            | Self::Mass => StepPath::General,
        }
    }
}

fn of_event(event: &Event) -> Option<Departure> {
    let Event {
        name: _,
        within: _,
        time: _,
        position: _,
        when: _,
        times: _,
        every: _,
        until: _,
        priority: _,
        action,
    } = event;
    Some(match action {
        Action::End
        | Action::Lights { .. }
        | Action::Mark { .. }
        | Action::Set { .. }
        | Action::Show { .. }
        | Action::Hide { .. }
        | Action::Group => return None,
        Action::Brake { .. } => Departure::SteeredLeader,
        Action::RadioOutage { .. } => Departure::ImperfectRadio,
        Action::Fault { .. } => Departure::Faults,
        Action::Engine { .. } => Departure::EngineChange,
        Action::Obstacle { .. }
        | Action::CutIn { .. }
        | Action::CutOut { .. }
        | Action::Leave { .. }
        | Action::Join { .. }
        | Action::ChangeLane { .. }
        | Action::Split { .. }
        | Action::Cruise { .. }
        | Action::TakeOver { .. }
        | Action::Fail { .. }
        | Action::HandBack { .. }
        | Action::Accelerate { .. }
        | Action::Spawn { .. }
        | Action::Remove { .. }
        | Action::ReachSpeed { .. }
        | Action::ReachLane { .. }
        | Action::HoldOffset { .. }
        | Action::HoldDistance { .. }
        | Action::FollowPath { .. }
        | Action::FollowSpeeds { .. }
        | Action::MoveTo { .. }
        | Action::MoveAcross { .. }
        | Action::FollowLine { .. }
        | Action::TakeRoute { .. }
        | Action::KeepDistance { .. }
        | Action::Meet { .. }
        | Action::Engage { .. }
        | Action::Reveal { .. }
        | Action::SetAutomation { .. }
        | Action::Release { .. } => Departure::Reordering,
    })
}

fn of_settings(scene: &Scene) -> Vec<Option<Departure>> {
    let SceneFile {
        physics,
        radio,
        radar,
        traffic,
        flows,
        drive,
        platoons,
        events,
        follows,
        stimuli,
        // This has been turned into the road and the events.
        scenario: _,
        // These are read with what the physics supplies, or through the vehicles that they make.
        design: _,
        noise: _,
        control_rate: _,
        vehicles: _,
        controller: _,
        robust: _,
        observer: _,
        start: _,
        acc: _,
        path: _,
        consensus: _,
        flatbed: _,
        own_controllers: _,
        idm: _,
        seat: _,
        slipstream: _,
        supply: _,
        // These act only on the road, or only with a driver.
        guard: _,
        promises: _,
        overtake: _,
        platoon_limits: _,
        catching_up: _,
        foresight: _,
        road: _,
        position: _,
        detectors: _,
        takeover: _,
        automation: _,
        heed_indicators: _,
        wet: _,
        inputs: _,
        // These leave the paper's case as it is.
        version: _,
        name: _,
        caption: _,
        caption_for: _,
        storyboard_for: _,
        duration: _,
        dt: _,
        speed: _,
        seed: _,
        lane: _,
        compare: _,
        weather: _,
        scenery: _,
        opening: _,
        style: _,
        logo: _,
        storyboard: _,
    } = &*scene.file;
    let Design {
        leader_feedback: _,
        fallback_extra: _,
        gain_limit: _,
        h: _,
        kp: _,
        kd: _,
        tau: _,
        c: _,
        q: _,
        gamma,
        dead_time,
    } = scene.design;
    let Radio { delay, rate, loss, burst, range, outages, timeout: _ } = radio;
    let NoiseLevels { gap, speed, accel } = scene.noise;
    let Traffic { density, speed: _, heavy: _, range: _, politeness: _ } = traffic;
    let perfect_radio = *delay == 0.0
        && rate.is_none()
        && *loss == 0.0
        && burst.is_none()
        && range.is_none()
        && outages.is_empty();
    let steered = match drive {
        DriveSpec::Trace(_) => true,
        DriveSpec::Steps(_) | DriveSpec::Sine { .. } => false,
    };
    let any = |holds: fn(&VehicleSetup) -> bool| scene.vehicles.iter().any(holds);
    let mut found = vec![
        (gamma[2..].contains(&0.0) && any(VehicleSetup::adapts)).then_some(Departure::FrozenGains),
        (dead_time > Some(0.0) && any(|setup| setup.has_barrier() && !setup.adapts()))
            .then_some(Departure::NominalDeadTime),
        (*physics != Physics::Ideal).then_some(Departure::Limits(*physics)),
        (!perfect_radio).then_some(Departure::ImperfectRadio),
        ([gap, speed, accel] != [0.0; 3]).then_some(Departure::Noise),
        (!radar.is_perfect()).then_some(Departure::ImperfectRadar),
        scene.control_rate.map(Departure::Sampling),
        (!platoons.is_empty() || *density > 0.0 || scene.seat.is_some() || *follows)
            .then_some(Departure::Reordering),
        (!flows.is_empty() || scene.road.lane_bounds()[0] < 0 || scene.guides.has_needs)
            .then_some(Departure::Reordering),
        steered.then_some(Departure::SteeredLeader),
        stimuli
            .iter()
            .any(|stimulus| stimulus.on.stands_on_road())
            .then_some(Departure::Reordering),
    ];
    found.extend(events.iter().map(of_event));
    found
}

fn of_vehicles(scene: &Scene) -> [Option<Departure>; 4] {
    let mut silent = Vec::new();
    let mut late = Vec::new();
    let mut other_laws = false;
    let mut has_mass = false;
    for (number, setup) in scene.vehicles.iter().enumerate() {
        let VehicleSetup {
            law,
            broadcasts,
            dead_time,
            road_load,
            // The certificate weighs these car by car, and every path takes any of them.
            controller: _,
            acc: _,
            own: _,
            engine: _,
            length: _,
            width: _,
            centre: _,
            standstill: _,
            gap_error: _,
            speed: _,
            position: _,
            look: _,
            tag: _,
            store: _,
            model: _,
            // These act only on the road.
            top_speed: _,
            chassis: _,
            told: _,
            takes_guard: _,
            takes_promises: _,
            promise: _,
        } = setup;
        let is_last = || scene.platoons.iter().any(|platoon| platoon.members.end == number + 1);
        silent.extend((!broadcasts && !is_last()).then_some(number));
        late.extend((*dead_time > 0.0).then_some(number));
        other_laws |= law.is_some() || setup.has_inner_loop();
        has_mass |= road_load.is_some();
    }
    [
        (!silent.is_empty()).then_some(Departure::Silent(silent)),
        (!late.is_empty()).then_some(Departure::DeadTime(late)),
        other_laws.then_some(Departure::OtherLaws),
        has_mass.then_some(Departure::Mass),
    ]
}

impl Scene {
    /// Each departure once.
    pub fn departures(&self) -> Vec<Departure> {
        let mut departures = Vec::new();
        for departure in of_settings(self).into_iter().chain(of_vehicles(self)).flatten() {
            if !departures.contains(&departure) {
                departures.push(departure);
            }
        }
        departures
    }

    pub(crate) fn fastest_path(&self) -> StepPath {
        let fixed =
            self.vehicles[1..].iter().all(|vehicle| vehicle.controller == ControllerKind::Ploeg);
        let best = if fixed && self.vehicles.len() <= MOST_MATRICES {
            StepPath::Linear
        } else {
            StepPath::Direct
        };
        self.departures().iter().map(Departure::fastest_path).fold(best, StepPath::min)
    }

    /// Whether a sweep can run it in one lane of a vector. That takes a drive that is known ahead,
    /// and no event.
    pub fn can_be_batched(&self) -> bool {
        self.path == StepPath::Direct
            && self.events.is_empty()
            && self.departures().iter().all(|found| *found == Departure::FrozenGains)
    }
}
