//! What can be read of a vehicle from outside the simulation.

use super::world::looks::Lights;
use super::world::vehicle::Role;
use headway_model::state::StateVector;
use headway_scene::actor::{Id, Name, Tag, Who};
use headway_scene::automation::Level;
use headway_scene::preset::Preset;
use std::f64::consts::TAU;

/// One vehicle at one tick, in SI units. A value is `None` where it does not apply.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct VehicleState {
    /// Its number; the first leader is 0.
    pub number: usize,
    /// y, the rear bumper's distance along the road.
    pub position: f64,
    /// v.
    pub speed: f64,
    /// a.
    pub accel: f64,
    /// The distance to the vehicle ahead.
    pub gap: Option<f64>,
    /// e, the gap less the wanted gap.
    pub spacing_error: Option<f64>,
    /// The command to the engine, u + u_ad.
    pub command: f64,
    /// n, the P-norm of the difference from the reference car.
    pub tracking_error: Option<f64>,
    /// Whether it keeps a gap to the vehicle ahead, as a leader does not.
    #[doc(hidden)]
    pub follows: bool,
    #[doc(hidden)]
    pub baseline: f64,
    #[doc(hidden)]
    pub reference_speed: Option<f64>,
    /// How far the reference car is ahead of it, m.
    #[doc(hidden)]
    pub reference_lead: Option<f64>,
    /// k̂.
    #[doc(hidden)]
    pub gains: Option<StateVector>,
    /// τ̂ and Λ̂.
    #[doc(hidden)]
    pub tau_estimate: Option<f64>,
    #[doc(hidden)]
    pub efficiency_estimate: Option<f64>,
    /// The power at the wheels, W; negative while braking.
    #[doc(hidden)]
    pub wheel_power: Option<f64>,
    #[doc(hidden)]
    pub virtual_speed: Option<f64>,
    #[doc(hidden)]
    pub virtual_gap: Option<f64>,
    #[doc(hidden)]
    pub virtual_error: Option<f64>,
    #[doc(hidden)]
    pub ahead: Option<usize>,
    #[doc(hidden)]
    pub platoon: Option<usize>,
    #[doc(hidden)]
    pub role: Role,
    #[doc(hidden)]
    pub trip: u32,
    #[doc(hidden)]
    pub look: Preset,
    #[doc(hidden)]
    pub length: f64,
    #[doc(hidden)]
    pub width: f64,
    /// The way of the lane graph that `position`, `lane` and `lateral` are on. The scene's route is 0.
    #[doc(hidden)]
    pub carriageway: usize,
    /// What to add to `heading` for drawing, where its front has already turned off that way.
    #[doc(hidden)]
    pub veer: f64,
    #[doc(hidden)]
    pub lane: i32,
    /// The rear bumper's middle on the map, and the direction that it faces: x, y and radians
    /// anticlockwise from x.
    #[doc(hidden)]
    pub on_map: [f64; 3],
    /// Whether it is a flow's automated vehicle.
    #[doc(hidden)]
    pub automated: bool,
    /// Metres from the middle of lane 0 towards the overtaking side.
    #[doc(hidden)]
    pub lateral: f64,
    /// Radians from the road's direction towards that side.
    #[doc(hidden)]
    pub heading: f64,
    /// 1 towards that side, −1 away from it.
    #[doc(hidden)]
    pub indicator: i8,
    #[doc(hidden)]
    pub link: Option<LinkState>,
    #[doc(hidden)]
    pub guarding: bool,
    /// The hardest that it has promised to brake, m/s².
    #[doc(hidden)]
    pub promise: Option<f64>,
    /// In a scene with promises, how much of its gap its guard needs to stop in.
    #[doc(hidden)]
    pub needed_gap: Option<f64>,
    #[doc(hidden)]
    pub collided: bool,
    #[doc(hidden)]
    pub tag: Tag,
    /// What an event has set its lamps to.
    #[doc(hidden)]
    pub lights: Lights,
    /// If a person sits in it.
    #[doc(hidden)]
    pub seat: Option<Box<SeatState>>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct SeatState {
    pub level: Level,
    /// Of its cruise control, while that is on.
    pub set_speed: Option<f64>,
    pub time_gap: Option<f64>,
    pub is_overridden: bool,
    /// The wheel's angle, whoever turns it, degrees to the left.
    pub steering: f64,
    /// Under `handling: Tyres`.
    pub rolling: Option<RollingState>,
}

/// In the vehicle's own frame, which has y to the left.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct RollingState {
    pub forward_speed: f64,
    pub lateral_accel: f64,
    pub yaw_rate: f64,
    pub steering_torque: f64,
    /// To the right, rad.
    pub roll: f64,
    pub gear: u8,
    /// rev/min.
    pub engine_speed: f64,
    /// The most that an axle is asked for, as a share of its grip.
    pub strain: f64,
}

impl VehicleState {
    /// Its id, which no other actor of the run has. A listed vehicle's is its number.
    pub fn id(&self) -> u64 {
        Id::new(self.number, self.trip).0
    }

    /// Its name, if the scene gives it one.
    pub fn name(&self) -> Option<&str> {
        self.tag.name.as_ref().map(Name::as_str)
    }

    /// How to refer to it. A name outlasts edits that renumber the actors, but a listed vehicle is
    /// always known by its number.
    #[doc(hidden)]
    pub fn who(&self) -> Who {
        let name = self.tag.name.filter(|_| self.role != Role::Listed);
        name.map_or(Who::Id(Id(self.id())), Who::Name)
    }

    #[doc(hidden)]
    pub fn is(&self, who: Who) -> bool {
        match who {
            Who::Id(id) => self.id() == id.0,
            Who::Name(name) => self.tag.name == Some(name),
        }
    }

    #[doc(hidden)]
    pub fn rolling(&self) -> Option<&RollingState> {
        self.seat.as_ref()?.rolling.as_ref()
    }

    /// As its speedometer has it.
    #[doc(hidden)]
    pub fn wheel_speed(&self) -> f64 {
        self.rolling().map_or(self.speed, |rolling| rolling.forward_speed).abs()
    }

    /// A listed car at rest at the origin, with no length and nothing ahead.
    #[doc(hidden)]
    pub fn blank() -> Self {
        Self {
            number: 0,
            position: 0.0,
            speed: 0.0,
            accel: 0.0,
            gap: None,
            spacing_error: None,
            command: 0.0,
            tracking_error: None,
            follows: false,
            baseline: 0.0,
            reference_speed: None,
            reference_lead: None,
            gains: None,
            tau_estimate: None,
            efficiency_estimate: None,
            wheel_power: None,
            virtual_speed: None,
            virtual_gap: None,
            virtual_error: None,
            ahead: None,
            platoon: None,
            role: Role::Listed,
            trip: 0,
            look: Preset::Car,
            length: 0.0,
            width: 0.0,
            carriageway: 0,
            veer: 0.0,
            lane: 0,
            on_map: [0.0; 3],
            automated: false,
            lateral: 0.0,
            heading: 0.0,
            indicator: 0,
            link: None,
            guarding: false,
            promise: None,
            needed_gap: None,
            collided: false,
            tag: Tag::default(),
            lights: Lights::default(),
            seat: None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LinkState {
    Good,
    PacketLost,
    RadarOnly,
}

/// The vehicles `share` of the way from one tick to the next, for drawing.
pub fn blend(before: &[VehicleState], after: &[VehicleState], share: f64) -> Vec<VehicleState> {
    let (mut cars, mut before) = (after.to_vec(), before.iter().peekable());
    for car in cars.iter_mut().filter(|_| share < 1.0) {
        while before.next_if(|earlier| earlier.number < car.number).is_some() {}
        let earlier = before.next_if(|earlier| earlier.number == car.number);
        let Some(earlier) = earlier.filter(|earlier| earlier.trip == car.trip) else { continue };
        if earlier.carriageway != car.carriageway
            || (earlier.lateral - car.lateral).abs() > 0.9 * headway_road::LANE_WIDTH
        {
            // It has taken a link, so it is set back along its new lane by the way that it has gone.
            let gone =
                libm::hypot(car.on_map[0] - earlier.on_map[0], car.on_map[1] - earlier.on_map[1]);
            car.position -= (1.0 - share) * gone;
            continue;
        }
        let mix = |from: f64, to: f64| from + (to - from) * share;
        car.position = mix(earlier.position, car.position);
        car.speed = mix(earlier.speed, car.speed);
        car.accel = mix(earlier.accel, car.accel);
        car.lateral = mix(earlier.lateral, car.lateral);
        let turns = ((earlier.heading - car.heading) / TAU).round();
        car.heading = mix(earlier.heading - TAU * turns, car.heading);
        if let Some((from, to)) =
            earlier.rolling().zip(car.seat.as_mut().and_then(|seat| seat.rolling.as_mut()))
        {
            to.roll = mix(from.roll, to.roll);
        }
        car.veer = mix(earlier.veer, car.veer);
        if earlier.ahead == car.ahead {
            car.gap = earlier.gap.zip(car.gap).map(|(from, to)| mix(from, to));
        }
        car.virtual_gap = car.virtual_gap.map(|to| mix(earlier.virtual_gap.unwrap_or(to), to));
    }
    cars
}
