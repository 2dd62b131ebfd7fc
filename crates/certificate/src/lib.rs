//! What a scene guarantees before it runs, and under which conditions.

mod assumptions;
mod car;
mod guard;
mod idle;
mod journeys;
pub mod nearest;
mod premises;
mod report;
mod reversing;
pub mod string;
mod warnings;

pub use car::Car;
pub use guard::GuardReport;
use headway_model::bounds::paper;
use headway_model::bounds::per_car::PerCar;
use headway_model::bounds::string::StringGain;
use headway_model::control::robust::Caps;
use headway_scene::Scene;
use headway_scene::controller::ControllerKind;
pub use reversing::Reversing;
use serde::Serialize;
use string::string_gain;
pub use warnings::warnings;

/// What must stay true during a run for a certificate to hold in it.
pub const CONDITIONS: [&str; 4] = [
    "no car reverses",
    "every engine delivers whatever it is asked for, and does not change",
    "the radio and the sensors are exact",
    "no car gets a new predecessor",
];

/// The verdict on collisions. It takes time linear in the number of cars.
#[derive(Clone, Debug, Serialize)]
pub struct Verdict {
    pub certified: bool,
    pub reasons: Vec<String>,
    pub conditions: [&'static str; 4],
    pub first_follower: Option<f64>,
    pub other_followers: Option<f64>,
    /// `None` where the bounds do not apply.
    pub reversing: Option<Reversing>,
    /// Whether the errors stay within their bounds, be those too wide for the gaps or not.
    #[serde(skip)]
    pub bounds_apply: bool,
    pub cars: Vec<Car>,
}

impl Verdict {
    pub fn of(scene: &Scene) -> Self {
        let (design, mut reasons) = (&scene.design, assumptions::of_the_scene(scene));
        let per_car = PerCar::new(design, &scene.weights);
        if per_car.is_none() {
            reasons.push(
                "the design is too near instability for its bound to be computed; raise kd".into(),
            );
        }
        let bounds = per_car.as_ref().map(|per_car| per_car.per_c.map(|unit| unit * design.c));
        let mut cars = Vec::new();
        for platoon in &scene.platoons {
            for vehicle in platoon.members.clone().skip(1) {
                let (own, ahead) = (&scene.vehicles[vehicle], &scene.vehicles[vehicle - 1]);
                let prescribed = ahead.controller == ControllerKind::Prescribed;
                // A prescribed leader has no error of its own, which leaves the follower's.
                let bound =
                    bounds.map(|[first, other]| match vehicle == platoon.members.start + 1 {
                        true if prescribed => 0.5 * other,
                        true => first,
                        false => other,
                    });
                let allowance = per_car
                    .as_ref()
                    .map(|per_car| per_car.start_allowance(own.gap_error, ahead.speed - own.speed));
                cars.push(Car {
                    vehicle,
                    bound: bound
                        .filter(|_| own.has_barrier() && (ahead.has_barrier() || prescribed)),
                    start_allowance: allowance.unwrap_or(0.0),
                    standstill: own.standstill,
                });
            }
        }
        let bounds_apply = reasons.is_empty();
        reasons.extend(assumptions::of_the_cars(scene, &cars));
        let reversing =
            per_car.filter(|_| bounds_apply && cars.iter().all(|car| car.bound.is_some()));
        let reversing =
            reversing.map(|per_car| Reversing::of(scene, per_car.speed_per_c * design.c));
        reasons.extend(reversing.as_ref().and_then(Reversing::reason));
        Self {
            certified: reasons.is_empty(),
            reasons,
            conditions: CONDITIONS,
            first_follower: cars
                .first()
                .and_then(|car| car.bound)
                .or(bounds.map(|bounds| bounds[0])),
            other_followers: bounds.map(|bounds| bounds[1]),
            reversing,
            bounds_apply,
            cars,
        }
    }

    /// The largest c, to six digits, at which every follower's bound fits in `standstill`, or in
    /// its own gap if none is given. `None` if no c will do.
    pub fn largest_c(&self, c: f64, standstill: Option<f64>) -> Option<f64> {
        let each = self.cars.iter().map(|car| {
            Some(c * (standstill.unwrap_or(car.standstill) - car.start_allowance) / car.bound?)
        });
        each.collect::<Option<Vec<f64>>>()?
            .into_iter()
            .reduce(f64::min)
            .filter(|largest| *largest > 0.0)
            .map(|limit| limit * (1.0 - 1e-6))
    }
}

/// Everything that `certify` reports. As JSON it is `certify --json`.
#[derive(Clone, Debug, Serialize)]
pub struct Certificate {
    pub name: String,
    #[serde(flatten)]
    pub verdict: Verdict,
    pub wanted_standstill: Option<f64>,
    pub largest_c: Option<f64>,
    /// Whether a nominal follower is stable with the design's dead time, and the dead time at which
    /// it stops being so.
    pub stable: bool,
    pub dead_time: f64,
    pub dead_time_margin: f64,
    /// Of the scene's own controllers; `None` if it is not assessed.
    pub string_stable: Option<bool>,
    /// What that verdict takes for granted, or why there is none.
    pub string_assumptions: Vec<String>,
    /// These have no value for an unstable loop, which no time gap mends.
    pub peak_gain: Option<f64>,
    pub min_headway: Option<f64>,
    /// The same with the mean age of a held beacon added to the delay.
    pub min_headway_with_beacons: Option<f64>,
    pub min_headway_without_radio: Option<f64>,
    pub externally_positive: bool,
    pub p: [[f64; 4]; 4],
    pub p_eigenvalues: Vec<f64>,
    pub p_leader: [[f64; 3]; 3],
    pub p_leader_eigenvalues: Vec<f64>,
    pub lambda_min: f64,
    pub omega: Option<f64>,
    pub paper_as_printed: Option<f64>,
    pub paper: Option<f64>,
    /// g_max of `Robust`'s damper, if some vehicle has that controller and the damper is capped.
    pub damper_caps: Option<Caps>,
    pub guard: Option<GuardReport>,
    pub notes: Vec<String>,
}

impl Certificate {
    pub fn of(scene: &Scene, wanted_standstill: Option<f64>) -> Self {
        Self::within(scene, wanted_standstill, paper::MAX_FOLLOWERS)
    }

    /// Leaves the paper's bound out past `most` followers.
    pub fn within(scene: &Scene, wanted_standstill: Option<f64>, most: usize) -> Self {
        let (design, radio, weights) = (&scene.design, &scene.file.radio, &scene.weights);
        let (verdict, string) = (Verdict::of(scene), string_gain(scene));
        let followers = scene.platoons[0].members.len() - 1;
        let (omega, lambda_min) = (
            (followers <= most).then(|| paper::omega(design, followers)).flatten(),
            paper::lambda_min(weights),
        );
        let paper_bound = |z_bar: f64| {
            omega.map(|omega| paper::standstill_bound(design, z_bar, omega, followers))
        };
        let dead_time_margin = design.dead_time_margin();
        let stable = design.is_stable() && design.dead_time() < dead_time_margin;
        let min_headway = stable.then(|| string.min_headway());
        let held = radio
            .rate
            .zip(string.delay)
            .map(|(rate, delay)| StringGain { design, delay: Some(delay + 0.5 / rate) });
        let sorted = |values: &[f64]| {
            let mut values = values.to_vec();
            values.sort_by(f64::total_cmp);
            values
        };
        let mut notes = Vec::new();
        if omega.is_none() && followers > 0 {
            notes.push(format!(
                "The paper's bound is left out past {most} followers, and for very stiff or slow \
                 designs."
            ));
        }
        if let Some(who) = warnings::those(scene, |_, setup| setup.dead_time != design.dead_time())
        {
            notes.push(format!(
                "Stability and the string gain are for design.dead_time, which is {} s. The dead \
                 time of {who} differs.",
                design.dead_time()
            ));
        }
        if scene.control_rate.is_some() {
            notes.push(
                "Stability and the string gain are for a continuous controller. Sampling adds \
                 about half a period to the dead time."
                    .into(),
            );
        }
        if warnings::adapting_late(scene).is_some() {
            notes.push(
                "Stability and the string gain leave out adaptation, which a far shorter dead \
                 time or any sampling can make unstable."
                    .into(),
            );
        }
        if scene.vehicles.iter().skip(1).any(|vehicle| !vehicle.has_barrier()) {
            notes.push(
                "String stability is that of the scene's own controllers. The other figures are \
                 those of nominal cars under the paper's baseline."
                    .into(),
            );
        }
        let nominal =
            (min_headway.is_some_and(|least| design.h >= least), stable.then(|| string.peak()));
        let guard = scene.file.guard.then(|| GuardReport::of(scene));
        let held_by_guard = guard.as_ref().and_then(GuardReport::holding);
        let (string_stable, peak_gain) =
            if held_by_guard.is_some() { (None, None) } else { string::verdict(scene, nominal) };
        let string_assumptions = match held_by_guard {
            Some(who) => vec![format!("the guard, and not the controller, holds the gap of {who}")],
            None if string_stable.is_some() => string::assumptions(scene),
            None => Vec::new(),
        };
        Self {
            name: scene.name().into(),
            wanted_standstill,
            largest_c: verdict.largest_c(design.c, wanted_standstill),
            verdict,
            stable,
            dead_time: design.dead_time(),
            dead_time_margin,
            string_stable,
            string_assumptions,
            peak_gain,
            min_headway,
            min_headway_with_beacons: held.filter(|_| stable).map(|string| string.min_headway()),
            min_headway_without_radio: stable
                .then(|| StringGain { design, delay: None }.min_headway()),
            externally_positive: stable && string.is_externally_positive(),
            p: weights.follower.into(),
            p_eigenvalues: sorted(weights.follower.symmetric_eigenvalues().as_slice()),
            p_leader: weights.leader.into(),
            p_leader_eigenvalues: sorted(weights.leader.symmetric_eigenvalues().as_slice()),
            lambda_min,
            omega,
            paper_as_printed: paper_bound(design.c / lambda_min),
            paper: paper_bound(design.c / lambda_min.sqrt()),
            damper_caps: scene.damper_caps,
            guard,
            notes,
        }
    }
}
