//! How each kind of camera frames its subject.
//!
//! A view changes no faster than the vehicles move, whatever befalls them. Panes that are compared
//! have one view: each takes in what any of them has to.

mod clearing;
pub mod roving;

use super::aim::Aim;
use super::seat::Seat;
use super::shapes::{shape, stretch};
use super::stage::Pane;
use bevy::prelude::*;
use headway_scene::presentation::Camera as Kind;
use headway_simulation::{Role, VehicleState};
use std::f32::consts::FRAC_PI_2;

/// The longest part of a platoon that is framed at once, m.
const LONGEST_FRAMED: f64 = 170.0;
/// A ring shorter than this is shown whole, m.
const LONGEST_FRAMED_RING: f64 = 600.0;
/// Roadside cameras stand this far apart, m.
const POST_SPACING: f64 = 180.0;
/// The vertical field of view of the overhead camera, rad.
const OVERHEAD_FIELD: f32 = 0.3;
/// The platoon's camera keeps this near the road, which is clear of the trees, m.
const FURTHEST_ASIDE: f32 = 46.0;
/// A vehicle drops out of the frame as the gap before it grows between these, and as it moves aside
/// between these, m.
const PARTING: [f64; 2] = [90.0, 140.0];
const ASIDE: [f64; 2] = [0.3, 3.3];

/// What all the panes' cameras have in common.
pub struct Framer<'a> {
    pub panes: &'a [Pane],
    pub aspect: f32,
    /// The share of the picture's height that is covered at the bottom.
    pub foot: f32,
    pub seat: Option<Seat>,
}

pub struct Sight {
    /// The point that it looks at, and the way back from there to the eye.
    pub target: Vec3,
    pub back: Vec3,
    /// The vertical field of view, rad.
    pub field: f32,
    /// The tail and the head of what it frames.
    pub subject: (f64, f64),
}

/// The way to an eye that is so many radians round from straight behind, and up.
fn towards(frame: Quat, round: f32, up: f32) -> Vec3 {
    frame * Vec3::new(-round.cos() * up.cos(), up.sin(), round.sin() * up.cos())
}

fn centre(pane: &Pane, car: &VehicleState) -> Vec3 {
    pane.under(car).place(
        car.position + 0.5 * car.length,
        car.lateral,
        0.5 * f64::from(pane.size_of(car).y),
    )
}

/// How far the followed car's company reaches behind its rear and ahead of that, and its mean gap.
#[derive(Clone, Copy)]
struct Company {
    behind: f64,
    ahead: f64,
    gap: f64,
}

impl Company {
    /// Of the vehicles that set out with `car`, or have come into line with it. One that comes or
    /// goes counts in part.
    fn of(pane: &Pane, car: &VehicleState, longest: f64) -> Self {
        let fade = |value: f64, [from, to]: [f64; 2]| ((to - value) / (to - from)).clamp(0.0, 1.0);
        let own = pane.scene.platoons.iter().find(|own| own.members.contains(&car.number));
        let mut others: Vec<&VehicleState> = pane.cars.iter().collect();
        others.retain(|other| {
            let is_near = (other.position - car.position).abs() < longest + PARTING[1];
            let is_other = other.number != car.number && other.carriageway == car.carriageway;
            is_near && is_other && other.role == Role::Listed && car.role != Role::Traffic
        });
        let apart = |other: &VehicleState| (other.position - car.position).abs();
        others.sort_by(|a, b| apart(a).total_cmp(&apart(b)));
        let mut company = Self { behind: 0.0, ahead: car.length, gap: 0.0 };
        // A vehicle alone counts as having a gap of 10 m.
        let (mut gaps, mut count) = (1.0, 0.1);
        for other in others {
            let rear = other.position - car.position;
            let (reach, end) = match rear > 0.0 {
                true => (&mut company.ahead, rear + other.length),
                false => (&mut company.behind, -rear),
            };
            let gap = (end - other.length - *reach).max(0.0);
            let in_line = match own.is_some_and(|own| own.members.contains(&other.number)) {
                true => 1.0,
                false => fade((other.lateral - car.lateral).abs(), ASIDE),
            };
            let share =
                in_line * fade(gap, PARTING) * fade(apart(other) - longest, [0.0, PARTING[1]]);
            *reach += share * (end - *reach).max(0.0);
            gaps += share * gap;
            count += share;
        }
        Self { gap: gaps / count, ..company }
    }

    fn with(self, other: Self) -> Self {
        Self {
            behind: self.behind.max(other.behind),
            ahead: self.ahead.max(other.ahead),
            gap: self.gap.min(other.gap),
        }
    }

    /// From the tail to the head of it, or of `longest` around the car.
    fn extent(self, car: &VehicleState, longest: f64) -> (f64, f64) {
        // A long platoon is seen from just ahead of the followed car, which is then the nearest and
        // the largest.
        let ahead = self.ahead.min((car.length + 0.15 * longest).max(longest - self.behind));
        (car.position - self.behind.min(longest - ahead), car.position + ahead)
    }
}

/// The nearest place along `back` from which all of `points` are within these shares of the
/// picture's width and height.
fn fit(points: &[Vec3], back: Vec3, field: f32, aspect: f32, shares: Vec2) -> (Vec3, Vec3) {
    let basis = Transform::default().looking_to(-back, Vec3::Y).rotation;
    let seen: Vec<Vec3> = points.iter().map(|point| basis.inverse() * *point).collect();
    // For each axis of the picture: the eye's place on it, and how far back it must be.
    let solve = |axis: usize, slope: f32| {
        let reach = |sign: f32| {
            seen.iter().map(|point| sign * point[axis] + slope * point.z).fold(f32::MIN, f32::max)
        };
        (0.5 * (reach(1.0) - reach(-1.0)), 0.5 * (reach(1.0) + reach(-1.0)) / slope)
    };
    let slope = (0.5 * field).tan();
    let (across, up) = (solve(0, shares.x * slope * aspect), solve(1, shares.y * slope));
    let depth = seen.iter().map(|point| point.z).sum::<f32>() / seen.len() as f32;
    (basis * Vec3::new(across.0, up.0, depth), back * (across.1.max(up.1) - depth))
}

fn whole_ring(pane: &Pane, length: f64, kind: Kind, aspect: f32) -> Sight {
    let points: Vec<Vec3> =
        (0..24).map(|step| pane.place(length * f64::from(step) / 24.0, -1.5, 0.5)).collect();
    let up = if kind == Kind::Overhead { 1.5 } else { (0.85 / aspect).clamp(0.3, 0.9) };
    let (target, back) =
        fit(&points, towards(Quat::IDENTITY, FRAC_PI_2, up), 0.5, aspect, Vec2::new(0.92, 0.72));
    Sight { target, back, field: 0.5, subject: (0.0, 0.0) }
}

fn whole_platoon(framer: &Framer, pane: &Pane, aim: &Aim) -> Sight {
    let (&Framer { aspect, foot, .. }, car) = (framer, pane.subject(aim.follow));
    let is_overhead = aim.kind == Kind::Overhead;
    let longest =
        LONGEST_FRAMED * f64::from(if is_overhead { 0.3 * aspect.hypot(1.0) } else { 1.0 });
    let longest = longest.max(3.0 * car.length);
    let each = framer.panes.iter().map(|pane| Company::of(pane, pane.subject(aim.follow), longest));
    let company = each.reduce(Company::with).unwrap_or_else(|| Company::of(pane, car, longest));
    let ((tail, head), gap) = (company.extent(car, longest), company.gap);
    let (tail, head) = (tail.min(head - 20.0), head);
    let (frame, length) = (
        pane.under(car).stance(tail, car.lateral, head - tail, 0.0).rotation,
        (head - tail) as f32,
    );
    let tallest = pane
        .scene
        .vehicles
        .iter()
        .take(64)
        .map(|setup| shape(setup.look).height())
        .fold(2.0, f32::max);
    let corners = [tail, 0.5 * (tail + head), head].into_iter().flat_map(|position| {
        [(-1.6, 0.0), (1.6, 0.0), (0.0, f64::from(tallest))]
            .map(|(side, up)| pane.under(car).place(position, car.lateral + side, up))
    });
    let points: Vec<Vec3> = corners.collect();
    let side = pane.scene.road.side as f32;
    if is_overhead {
        // The road lies along the diagonal of a narrow pane.
        let turn = (0.75 / aspect).atan() * (2.2 - aspect).clamp(0.0, 1.0);
        let back = towards(frame, (FRAC_PI_2 - turn) * side, 1.45);
        let (target, back) = fit(&points, back, OVERHEAD_FIELD, aspect, Vec2::new(0.92, 0.7));
        return Sight { target, back, field: OVERHEAD_FIELD, subject: (tail, head) };
    }
    // From ahead and to one side: far enough round to see into the last gap, and higher for a
    // narrower pane.
    let ahead = 0.5 * length + 22.0;
    let aside = ((3.0 / (gap as f32 + 2.0)).clamp(0.2, 0.7) * (ahead + length)).min(FURTHEST_ASIDE);
    let height = aside * (0.62 / aspect).clamp(0.23, 0.75);
    let eye = pane.under(car).place(head, car.lateral, 0.0)
        + frame * Vec3::new(ahead, height, side * aside);
    let (target, field) = zoom_to(&points, eye, aspect, foot);
    Sight { target, back: eye - target, field, subject: (tail, head) }
}

/// The point to look at and the field of view with which `points` fill the picture, but for the
/// room that titles and labels need above them, and the share `foot` of its height below.
fn zoom_to(points: &[Vec3], eye: Vec3, aspect: f32, foot: f32) -> (Vec3, f32) {
    const HEAD: f32 = 0.23;
    let mut target = points.iter().sum::<Vec3>() / points.len() as f32;
    let mut slope = 1.0;
    for _ in 0..3 {
        let (basis, distance) = (
            Transform::from_translation(eye).looking_at(target, Vec3::Y).rotation,
            eye.distance(target),
        );
        let seen = points
            .iter()
            .map(|point| basis.inverse() * (*point - eye))
            .map(|seen| seen.xy() / (-seen.z).max(1.0));
        let (low, high) = seen
            .fold((Vec2::MAX, Vec2::MIN), |(low, high), point| (low.min(point), high.max(point)));
        slope = (0.5 * (high - low) / Vec2::new(0.9 * aspect, 1.0 - HEAD - foot)).max_element();
        let middle = 0.5 * (low + high) + Vec2::Y * (HEAD - foot) * slope;
        target = eye + basis * middle.extend(-1.0).normalize() * distance;
    }
    (target, 2.0 * slope.atan())
}

fn from_the_seat(pane: &Pane, car: &VehicleState, aspect: f32, seat: Option<Seat>) -> Sight {
    let (body, (x, y, left)) = (pane.body_of(car), shape(car.look).eye);
    let Seat { screen, head, .. } = Seat::in_vehicle(seat, car.number);
    let across = screen.field_of_view() as f32;
    let eye = body * (Vec3::new(x, y, -left * pane.scene.road.side as f32) * stretch(car));
    let back = body.rotation * Quat::from_rotation_y(head) * Vec3::NEG_X;
    let field = 2.0 * ((0.5 * across).tan() / aspect).atan();
    Sight { target: eye - back, back, field, subject: (car.position, car.position) }
}

impl Framer<'_> {
    pub fn sight(&self, pane: &Pane, aim: &Aim) -> Sight {
        match aim.kind {
            Kind::Driver => from_the_seat(pane, pane.subject(aim.follow), self.aspect, self.seat),
            Kind::Free => roving::free(pane, aim, self.aspect),
            Kind::Map => roving::map(pane, aim, self.aspect),
            _ => {
                let lift = |pane: &Pane| {
                    let sight = following(self, pane, aim);
                    clearing::lift(
                        pane,
                        pane.subject(aim.follow),
                        &sight,
                        aim.kind == Kind::Roadside,
                    )
                };
                let lift = self.panes.iter().map(lift).fold(0.0, f32::max);
                clearing::raise(
                    following(self, pane, aim),
                    centre(pane, pane.subject(aim.follow)),
                    lift,
                )
            }
        }
    }
}

/// The vertical field of view of the cameras that have a fixed one. A narrow pane keeps its width.
fn usual_field(aspect: f32) -> f32 {
    2.0 * (0.28 * (1.5 / aspect).max(1.0)).atan()
}

/// The view of a camera that follows a vehicle from outside, if nothing is in its way.
fn following(framer: &Framer, pane: &Pane, aim: &Aim) -> Sight {
    let (aspect, car) = (framer.aspect, pane.subject(aim.follow));
    let (size, centre, side) = (pane.size_of(car), centre(pane, car), pane.scene.road.side as f32);
    let stance = pane.under(car).stance(car.position, car.lateral, car.length, 0.0);
    let subject = (car.position, car.position + car.length);
    let (widen, field) = ((1.5 / aspect).max(1.0), usual_field(aspect));
    match aim.kind {
        Kind::Chase => {
            let target = stance * Vec3::new(size.x + 3.0, 0.5 * size.y, 0.0);
            let eye = stance
                * Vec3::new(-6.0 - 2.0 * size.y, 1.5 + 1.15 * size.y, side * (1.9 + 0.9 * size.y));
            Sight { target, back: (eye - target) / aim.zoom, field, subject }
        }
        Kind::Orbit => {
            let back = towards(stance.rotation, aim.orbit.x, aim.orbit.y) * (11.0 + 1.25 * size.x)
                / aim.zoom;
            Sight { target: centre, back, field, subject }
        }
        Kind::Roadside => {
            // It waits at a post while the car passes, then hurries on to the next.
            let place = car.position / POST_SPACING + 0.6;
            let hurry = ((place.rem_euclid(1.0) - 0.85) / 0.15).clamp(0.0, 1.0);
            let post = (place.floor() + hurry * hurry * (3.0 - 2.0 * hurry)) * POST_SPACING;
            let aside =
                pane.under(car).stance(post, 0.0, 1.0, 0.0).rotation * Vec3::Z * (13.0 * side);
            let back = pane.under(car).place(post, 0.0, 4.0) + aside - centre;
            let reach = (3.4 + 0.3 * size.x) * widen / (back.length() * aim.zoom);
            Sight { target: centre, back, field: (2.0 * reach.atan()).min(1.2), subject }
        }
        _ => {
            let whole = match pane.scene.road.ring().filter(|length| *length < LONGEST_FRAMED_RING)
            {
                Some(length) => whole_ring(pane, length, aim.kind, aspect),
                None => whole_platoon(framer, pane, aim),
            };
            // Closing in is by the lens, so that the eye does not pass the followed car. Drawing
            // away is by the eye.
            let target = whole.target.lerp(centre, (1.0 - aim.zoom.powi(-2)).max(0.0));
            let (away, field) = (aim.zoom.min(1.0).sqrt(), (0.5 * whole.field).tan());
            Sight {
                target,
                back: whole.back / away,
                field: 2.0 * (field * away / aim.zoom).atan(),
                ..whole
            }
        }
    }
}

#[cfg(test)]
pub mod tests {
    use super::*;
    use crate::Stage;
    use crate::cameras::focus;
    use crate::graphics::Quality;
    use crate::meshing::scatter;
    use headway_scene::Scene;
    use headway_simulation::Simulation;

    /// A drawn fleet on a drawn road, from nose to tail to far apart, under a drawn camera in a
    /// pane of a drawn shape.
    pub fn drawn_stage(seed: i64) -> Stage {
        let pick = |purpose: i64, count: usize| (scatter(seed, purpose) * count as f32) as usize;
        let count = 2 + pick(0, 7);
        let vehicle = |index: usize| {
            format!(
                "(preset: {})",
                ["Car", "Bus", "Hatchback", "Truck", "Van"][pick(10 + index as i64, 5)]
            )
        };
        let fleet: Vec<String> = (0..count).map(vehicle).collect();
        let layout = [
            "Straight(100.0)",
            "Curve(length: 600.0, radius: 200.0)",
            "Curve(length: 600.0, radius: -300.0)",
        ][pick(1, 3)];
        let text = format!(
            "(physics: Road, speed: {}, position: {}, road: (lanes: 3, layout: [{layout}]), \
             traffic: (density: {}), vehicles: [{}])",
            [0, 3, 12, 30][pick(2, 4)],
            pick(3, 900),
            [0, 25][pick(4, 2)],
            fleet.join(", ")
        );
        let (scene, mut stage) = (Scene::parse(&text).unwrap(), Stage::new(Quality::Light));
        let kind =
            [Kind::Platoon, Kind::Chase, Kind::Orbit, Kind::Overhead, Kind::Roadside][pick(5, 5)];
        let orbit = Vec2::new(6.3 * scatter(seed, 6), 0.05 + 0.4 * scatter(seed, 7));
        stage.aims = vec![(
            Aim {
                kind,
                follow: headway_scene::actor::Who::first(pick(8, count)),
                orbit,
                ..Aim::default()
            },
            1.0,
        )];
        stage.area = URect::new(0, 0, [1280, 640, 426][pick(9, 3)], 490);
        stage.panes.push(Pane::new(&scene, Simulation::new(&scene).vehicles()));
        let aspect = stage.area.width() as f32 / 490.0;
        focus(&mut stage, 0, aspect);
        stage
    }

    #[test]
    fn the_followed_vehicle_is_in_the_picture_at_a_fair_size_with_nothing_before_it() {
        for seed in 0..400 {
            let stage = drawn_stage(seed);
            let (pane, aim) = (&stage.panes[0], stage.aim());
            let (car, eye) = (pane.subject(aim.follow), pane.lens.at.translation);
            let (middle, distance) = pane.lens.project(centre(pane, car)).unwrap();
            assert!(
                middle.x.abs() < pane.lens.aspect && middle.y.abs() < 0.9,
                "seed {seed}: {aim:?} has it at {middle}"
            );
            let pixels_a_metre = 245.0 / (distance * (0.5 * pane.lens.field).tan());
            assert!(pixels_a_metre > 4.5, "seed {seed}: {aim:?} gives {pixels_a_metre}");
            for other in pane.cars.iter().filter(|other| other.number != car.number) {
                let inward = pane
                    .under(other)
                    .stance(other.position, other.lateral, other.length, 0.0)
                    .to_matrix()
                    .inverse();
                let size = pane.size_of(other);
                let hides = (0..=1000)
                    .map(|step| centre(pane, car).lerp(eye, step as f32 / 1000.0))
                    .any(|point| {
                        let inside = inward.transform_point3(point) + Vec3::Z * 0.5 * size.z;
                        inside.cmpgt(Vec3::ZERO).all() && inside.cmplt(size).all()
                    });
                assert!(
                    !hides,
                    "seed {seed}: under {aim:?}, vehicle {} is in the way",
                    other.number
                );
            }
        }
    }

    /// Drawn fleets crash, with and without contact, and lose and gain members.
    #[test]
    fn compared_panes_have_one_view_that_never_jumps() {
        for seed in 0..24 {
            let pick =
                |purpose: i64, count: usize| (scatter(seed, purpose) * count as f32) as usize;
            let fleet = [1, 2, 3].map(|purpose| ["Bus", "Truck", "Van", "Car"][pick(purpose, 4)]);
            let trouble = [
                "drive: Steps([(1, -5), (4.8, 0)])",
                "physics: Road, drive: Steps([(1, -7)])",
                "physics: Road, events: [(time: 1, action: Leave(vehicle: 2)), (time: 2, action: Split(vehicle: 1))]",
            ][seed as usize % 3];
            let text = format!(
                "(duration: 9, dt: 0.02, speed: 20, compare: [Ploeg, SetTheoretic], {trouble}, \
                 vehicles: [(preset: Car), (preset: {}), (preset: {}), (preset: {})])",
                fleet[0], fleet[1], fleet[2]
            );
            let variants = Scene::parse(&text).unwrap().variants().unwrap();
            let mut runs: Vec<Simulation> = variants.iter().map(Simulation::new).collect();
            let kind = [Kind::Platoon, Kind::Chase, Kind::Overhead, Kind::Orbit][seed as usize % 4];
            let follow = headway_scene::actor::Who::first(pick(4, 3));
            let (mut stage, mut last) = (Stage::new(Quality::Light), None::<(Vec3, f32)>);
            stage.aims = vec![(Aim { kind, follow, ..Aim::default() }, 1.0)];
            while !runs[0].is_finished() {
                let pane = |run: &mut Simulation| {
                    run.tick().unwrap();
                    let cars = run.vehicles();
                    Pane::new(run.scene(), cars)
                };
                stage.panes = runs.iter_mut().map(pane).collect();
                // Its direction, and how much it takes in at its target.
                let [left, right] = [0, 1].map(|index| {
                    let lens = focus(&mut stage, index, 1.2);
                    let reach =
                        lens.at.translation.distance(lens.target) * (0.5 * lens.field).tan();
                    (*lens.at.forward(), reach)
                });
                let differ = |a: (Vec3, f32), b: (Vec3, f32)| {
                    (a.0.distance(b.0).to_degrees(), (a.1 / b.1).ln().abs())
                };
                let (at, between) = (runs[0].time(), differ(left, right));
                assert!(between.0 < 0.5 && between.1 < 0.02, "seed {seed} at {at}: {between:?}");
                let step = differ(left, last.replace(left).unwrap_or(left));
                // It turns and zooms only as far as the vehicles have moved among each other, m.
                let spread = |pane: &Pane| {
                    let speeds = || pane.cars.iter().map(|car| car.speed as f32);
                    0.02 * (speeds().fold(f32::MIN, f32::max) - speeds().fold(f32::MAX, f32::min))
                };
                let moved = stage.panes.iter().map(spread).fold(0.0, f32::max);
                let is_smooth = step.0 < 0.5 + 12.0 * moved && step.1 < 0.03;
                assert!(is_smooth, "seed {seed} at {at}: {step:?} for {moved} m");
            }
        }
    }
}
