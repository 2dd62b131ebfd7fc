//! Who is in which platoon, and what each leader is asked for.

use bevy_ecs::prelude::*;
use headway_model::cubic::Cubic;
use headway_model::leader_input::Drive;
use headway_model::speed_hold::LoadEstimate;
use headway_scene::plan::Plan;
use headway_scene::vehicle_setup::VehicleSetup;
use std::sync::Arc;

/// What is done to a drive's u_in until the leader next looks.
#[derive(Clone, Copy, Debug, Default)]
pub enum Steering {
    #[default]
    None,
    Add(f64),
    Replace(f64),
}

impl Steering {
    #[inline(always)]
    pub fn applied_to(self, input: Cubic) -> Cubic {
        match self {
            Self::None => input,
            Self::Add(correction) => input.plus([correction, 0.0, 0.0]),
            Self::Replace(asked) => Cubic::constant(asked),
        }
    }
}

#[derive(Clone)]
pub struct Platoon {
    /// From the leader back; empty once it has joined another.
    pub members: Vec<usize>,
    pub drive: Arc<Drive>,
    /// The speed that the drive has asked for so far. Once the leader has its input, that is to the
    /// end of the slice.
    pub wanted_speed: f64,
    /// The same at the start of the slice.
    pub present_speed: f64,
    /// Whether the leader steers towards that speed, and does not just take the drive's u_in.
    pub holds_speed: bool,
    pub load: LoadEstimate,
    pub steering: Steering,
    /// The leader's u_in over the present slice or sample.
    pub input: Cubic,
    /// The same three for the virtual leader, which has no load and no limit to make up for.
    pub virtual_settling_speed: f64,
    pub virtual_steering: Steering,
    pub virtual_input: Cubic,
    /// For a prescribed leader, how much u_in will have changed after the nominal dead time.
    pub coming_change: f64,
    /// Whether the drive has come to a stand, so that the leader holds its brake.
    pub stands: bool,
    /// False where the first member follows: on a ring the last, and otherwise whatever is ahead.
    pub has_leader: bool,
    /// The speed that a manoeuvre needs for now, in place of the drive's.
    pub pace: Option<f64>,
    /// While it overtakes, the lane that it came from.
    pub home_lane: Option<i32>,
    /// Counts changes of membership.
    pub edition: u32,
    /// The least `brake_bound` of its members.
    pub weakest_brake: f64,
}

impl Platoon {
    fn new(drive: Arc<Drive>, speed: f64, holds_speed: bool) -> Self {
        Self {
            members: Vec::new(),
            drive,
            wanted_speed: speed,
            present_speed: speed,
            holds_speed,
            load: LoadEstimate::default(),
            steering: Steering::None,
            input: Cubic::default(),
            virtual_settling_speed: speed,
            virtual_steering: Steering::None,
            virtual_input: Cubic::default(),
            coming_change: 0.0,
            stands: false,
            has_leader: true,
            pace: None,
            home_lane: None,
            edition: 0,
            weakest_brake: f64::INFINITY,
        }
    }
}

#[derive(Resource, Clone)]
pub struct Platoons {
    pub all: Vec<Platoon>,
    /// The platoon of each listed vehicle.
    indices: Vec<usize>,
    /// The place of each in it, and its length.
    places: Vec<(Place, f64)>,
    setups: Arc<Vec<VehicleSetup>>,
}

#[derive(Clone, Copy, Default)]
pub struct Place {
    /// 0 for the first.
    pub index: usize,
    /// The lengths of the members ahead of it, together.
    pub lengths_ahead: f64,
}

impl Platoons {
    pub fn new(plan: &Plan) -> Self {
        let places = plan.vehicles.iter().map(|setup| (Place::default(), setup.length)).collect();
        let mut platoons =
            Self { all: Vec::new(), indices: Vec::new(), places, setups: plan.vehicles.clone() };
        for setup in &plan.platoons {
            // A trace is a speed, so a leader that is not nominal has to be steered onto it.
            let holds_speed = matches!(*setup.drive, Drive::Trace(_));
            let mut platoon = Platoon::new(setup.drive.clone(), setup.speed, holds_speed);
            platoon.has_leader = plan.is_led(platoons.all.len());
            platoon.members = setup.members.clone().collect();
            platoons.indices.resize(setup.members.end, platoons.all.len());
            platoons.note_places(&platoon.members);
            platoon.weakest_brake = platoons.weakest_brake(&platoon.members);
            platoons.all.push(platoon);
        }
        platoons
    }

    fn weakest_brake(&self, members: &[usize]) -> f64 {
        members.iter().map(|member| self.setups[*member].told.brake).fold(f64::INFINITY, f64::min)
    }

    fn note_places(&mut self, members: &[usize]) {
        let mut lengths_ahead = 0.0;
        for (index, number) in members.iter().enumerate() {
            let (place, length) = &mut self.places[*number];
            *place = Place { index, lengths_ahead };
            lengths_ahead += *length;
        }
    }

    /// Of a listed vehicle.
    pub fn place_of(&self, number: usize) -> Place {
        self.places[number].0
    }

    /// How many places `number` is behind `leader`, and the lengths of the members in between.
    pub fn between(&self, leader: usize, number: usize) -> (usize, f64) {
        let [(first, length), (own, _)] = [leader, number].map(|number| self.places[number]);
        (own.index.saturating_sub(first.index), own.lengths_ahead - first.lengths_ahead - length)
    }

    /// `None` for a vehicle that the scene does not list.
    #[inline(always)]
    pub fn index_of(&self, number: usize) -> Option<usize> {
        self.indices.get(number).copied()
    }

    #[inline(always)]
    pub fn of(&self, number: usize) -> Option<&Platoon> {
        self.index_of(number).map(|index| &self.all[index])
    }

    pub fn is_leader(&self, number: usize) -> bool {
        self.of(number)
            .is_some_and(|platoon| platoon.has_leader && platoon.members.first() == Some(&number))
    }

    /// Gives platoon `index` new members.
    pub fn regroup(&mut self, index: usize, members: Vec<usize>) {
        self.note_places(&members);
        self.all[index].weakest_brake = self.weakest_brake(&members);
        let platoon = &mut self.all[index];
        if platoon.members.first() != members.first() {
            platoon.holds_speed = true;
            platoon.load = LoadEstimate::default();
        }
        members.iter().for_each(|number| self.indices[*number] = index);
        platoon.members = members;
        platoon.edition += 1;
    }

    /// Takes a listed vehicle out of its platoon; false for any other.
    pub fn leave(&mut self, number: usize) -> bool {
        let Some(index) = self.index_of(number) else { return false };
        let rest = self.all[index].members.iter().copied().filter(|member| *member != number);
        self.regroup(index, rest.collect());
        true
    }

    /// Starts a platoon that goes on from `speed` as `drive` asks.
    pub fn found(&mut self, members: Vec<usize>, speed: f64, drive: Arc<Drive>) {
        self.all.push(Platoon::new(drive, speed, true));
        self.regroup(self.all.len() - 1, members);
    }

    /// Makes `number` the leader of those behind it, bound for `speed`.
    pub fn cruise(&mut self, number: usize, speed: f64) {
        self.split(number);
        let Some(index) = self.index_of(number) else { return };
        let platoon = &mut self.all[index];
        platoon.drive = Arc::new(Drive::Steps(Vec::new()));
        platoon.wanted_speed = speed;
        platoon.holds_speed = true;
    }

    /// Makes `number` the leader of those behind it; false if it leads already.
    pub fn split(&mut self, number: usize) -> bool {
        let Some(index) = self.index_of(number).filter(|_| !self.is_leader(number)) else {
            return false;
        };
        let Platoon { members: mut front, wanted_speed, drive, .. } = self.all[index].clone();
        let back = front
            .split_off(front.iter().position(|member| *member == number).unwrap_or(front.len()));
        self.regroup(index, front);
        // The new platoon is bound for the same place as the old.
        self.found(back, wanted_speed, drive);
        true
    }
}
