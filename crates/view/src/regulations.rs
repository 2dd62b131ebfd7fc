//! The signs of speed limits, exits, closures and reserved lanes, and the cones of roadworks.

use super::frame::Frame;
use super::materials::Kind;
use super::meshing::{Builder, luminous, tint, write_digits};
use super::props::{Model, Props};
use super::roadside::STEEL;
use super::shapes::Piece;
use super::stage::{OnWay, Pane, Stage, facing};
use super::structures::{SOLID, faded};
use bevy::prelude::*;
use headway_output::palette::{self, Rgb};
use headway_road::route::{Run, TAPER};
use headway_road::{LANE_WIDTH, Route};
use headway_scene::preset::Preset;
use std::f32::consts::TAU;
use std::ops::Range;

/// They are drawn this far from the camera, m.
const SIGHT: f32 = 700.0;
/// How far before an exit, and before a closure, their signs stand, m.
const EXIT_NOTICE: [f64; 2] = [300.0, 0.0];
const CLOSURE_NOTICE: [f64; 2] = [400.0, 150.0];
/// The spacing of cones across a lane, and along it, m.
const CONE_SPACING: [f64; 2] = [4.0, 12.0];
const WHITE: Rgb = [250, 250, 250];
const BLACK: Rgb = [24, 24, 26];
const RED: Rgb = [205, 32, 38];
const BLUE: Rgb = [24, 84, 168];
const YELLOW: Rgb = [250, 200, 30];

pub fn plugin(app: &mut App) {
    app.add_systems(Update, draw.in_set(Frame::Draw));
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Face {
    /// In km/h; `None` ends a limit.
    Limit(Option<u16>),
    /// A display, which is dark while no limit holds.
    Display(Option<u16>),
    /// So many metres before it, and whether it leaves to the right.
    Exit(u16, bool),
    /// So many lanes, of which the one at this place from the left is closed or reserved.
    Closure(u8, u8),
    Reserved(u8, u8),
}

/// Its frame has x along the road, and z to the right.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Notice {
    face: Face,
    opacity: u8,
}

/// A flat shape on a sign, `layer` coats of paint out from it. Its corners are (z, y).
fn paint(mesh: &mut Builder, layer: u8, corners: &[(f32, f32)], colour: LinearRgba) {
    let x = -0.02 * f32::from(layer);
    let corners: Vec<Vec3> = corners.iter().map(|(z, y)| Vec3::new(x, *y, *z)).collect();
    mesh.face(&corners, Vec3::NEG_X, colour);
}

fn disc(radius: f32) -> Vec<(f32, f32)> {
    let corner = |step: u8| (f32::from(step) * TAU / 28.0).sin_cos();
    (0..28).map(corner).map(|(z, y)| (radius * z, 3.0 + radius * y)).collect()
}

/// A stroke of this half width.
fn stroke(from: Vec2, to: Vec2, half: f32) -> [(f32, f32); 4] {
    let across = (to - from).normalize().perp() * half;
    [from - across, from + across, to + across, to - across].map(Into::into)
}

fn arrow(mesh: &mut Builder, from: Vec2, to: Vec2, colour: LinearRgba) {
    let along = (to - from).normalize();
    let neck = to - 0.4 * along;
    paint(mesh, 2, &stroke(from, neck, 0.08), colour);
    paint(
        mesh,
        2,
        &[neck - 0.24 * along.perp(), neck + 0.24 * along.perp(), to].map(Into::into),
        colour,
    );
}

/// Centred at the height `y`.
fn figures(mesh: &mut Builder, number: u16, y: f32, colour: LinearRgba) {
    let text = number.to_string();
    let scale = if text.len() > 2 { 0.72 } else { 0.95 };
    let width = scale * (0.54 * text.len() as f32 - 0.16);
    let at =
        Transform::from_xyz(-0.08, y - 0.35 * scale, -0.5 * width).with_scale(Vec3::splat(scale));
    write_digits(mesh, at, &text, colour);
}

fn board(mesh: &mut Builder, half: Vec2, colour: Rgb) {
    let [low, high] =
        [Vec3::new(0.0, 3.0 - half.y, -half.x), Vec3::new(0.06, 3.0 + half.y, half.x)];
    mesh.block(Transform::IDENTITY, low, high, tint(colour));
}

/// An arrow for each lane but the one at `place`, whose middle it returns.
fn lane_board(mesh: &mut Builder, (lanes, place): (u8, u8), ground: Rgb, ink: Rgb) -> f32 {
    let middle = |lane: u8| 0.7 * (f32::from(lane) + 0.5 - 0.5 * f32::from(lanes));
    board(mesh, Vec2::new(0.35 * f32::from(lanes) + 0.2, 1.0), ground);
    for z in (0..lanes).filter(|lane| *lane != place).map(middle) {
        arrow(mesh, Vec2::new(z, 2.25), Vec2::new(z, 3.8), tint(ink));
    }
    middle(place)
}

impl Model for Notice {
    fn mesh(self) -> Mesh {
        let mut builder = Builder::default();
        let mesh = &mut builder;
        mesh.turned(
            Transform::from_xyz(0.13, 0.0, 0.0),
            &[(-0.8, 0.06), (3.4, 0.06)],
            6,
            tint(STEEL),
        );
        match self.face {
            Face::Limit(limit) => {
                let back: Vec<Vec3> =
                    disc(0.9).iter().map(|(z, y)| Vec3::new(0.01, *y, *z)).collect();
                mesh.face(&back, Vec3::X, tint(STEEL));
                paint(mesh, 0, &disc(0.9), tint(if limit.is_some() { RED } else { BLACK }));
                paint(mesh, 1, &disc(if limit.is_some() { 0.7 } else { 0.85 }), tint(WHITE));
                match limit {
                    Some(limit) => figures(mesh, limit, 3.0, tint(BLACK)),
                    None => paint(
                        mesh,
                        2,
                        &stroke(Vec2::new(-0.58, 2.42), Vec2::new(0.58, 3.58), 0.12),
                        tint(BLACK),
                    ),
                }
            }
            Face::Display(limit) => {
                board(mesh, Vec2::ONE, BLACK);
                if let Some(limit) = limit {
                    paint(mesh, 1, &disc(0.9), luminous(RED));
                    paint(mesh, 2, &disc(0.74), tint(BLACK));
                    figures(mesh, limit, 3.0, luminous(WHITE));
                }
            }
            Face::Exit(distance, is_right) => {
                board(mesh, Vec2::ONE, BLUE);
                let (side, foot) =
                    (if is_right { 0.5 } else { -0.5 }, if distance > 0 { 2.9 } else { 2.4 });
                arrow(mesh, Vec2::new(-side, foot), Vec2::new(side, 3.8), tint(WHITE));
                if distance > 0 {
                    figures(mesh, distance, 2.45, tint(WHITE));
                }
            }
            Face::Closure(lanes, place) => {
                let z = lane_board(mesh, (lanes, place), YELLOW, BLACK);
                paint(mesh, 2, &stroke(Vec2::new(z, 2.25), Vec2::new(z, 3.1), 0.08), tint(BLACK));
                paint(mesh, 3, &stroke(Vec2::new(z, 3.1), Vec2::new(z, 3.4), 0.3), tint(RED));
            }
            Face::Reserved(lanes, place) => {
                let z = lane_board(mesh, (lanes, place), BLUE, WHITE);
                paint(
                    mesh,
                    2,
                    &[(z, 2.3), (z + 0.3, 3.0), (z, 3.7), (z - 0.3, 3.0)],
                    tint(palette::AUTOMATED),
                );
            }
        }
        mesh.fade(f32::from(self.opacity) / f32::from(SOLID));
        builder.finish()
    }

    fn kind(self) -> Kind {
        if self.opacity == SOLID { Kind::Matt } else { Kind::Faded }
    }
}

fn in_km_per_hour(limit: f64) -> Option<u16> {
    limit.is_finite().then(|| (3.6 * limit).round() as u16)
}

/// How many lanes there are at `position`, and the place of `lane` among them from the left.
fn among_lanes(route: &Route, lane: i32, position: f64) -> (u8, u8) {
    let lanes = route.runs.iter().filter(|run| run.alongside.contains(&position));
    let to_the_left = lanes.clone().filter(|run| f64::from(run.lane - lane) * route.side > 0.0);
    (lanes.count() as u8, to_the_left.count() as u8)
}

/// The signs of one way at `time`, each with its position.
fn faces(route: &Route, time: f64) -> Vec<(f64, Face)> {
    let first = if route.length().is_finite() { 30.0 } else { f64::MIN };
    let limits =
        route.posted.iter().map(|(at, limit)| (at.max(first), Face::Limit(in_km_per_hour(*limit))));
    let mut faces: Vec<(f64, Face)> = limits.collect();
    for timed in &route.timed_limits {
        let start = timed.span().start.max(first);
        let holding = route
            .timed_limits
            .iter()
            .filter(|other| other.is_on(time) && other.span().contains(&start));
        let lowest = holding.map(|other| other.limit).fold(f64::INFINITY, f64::min);
        if !faces.contains(&(start, Face::Display(in_km_per_hour(lowest)))) {
            faces.push((start, Face::Display(in_km_per_hour(lowest))));
        }
    }
    for exit in route.exits() {
        let start = if exit.enters {
            exit.alongside.end - 50.0
        } else {
            exit.alongside.start.max(exit.alongside.end - 250.0)
        };
        let is_right = (exit.lane <= 0) == (route.side > 0.0);
        faces.extend(
            EXIT_NOTICE.map(|before| (start - before, Face::Exit(before as u16, is_right))),
        );
    }
    for run in &route.runs {
        for start in run.closed.iter().map(|span| span.start) {
            let (lanes, place) = among_lanes(route, run.lane, start);
            faces
                .extend(CLOSURE_NOTICE.map(|before| (start - before, Face::Closure(lanes, place))));
        }
        for start in run.reserved.iter().map(|span| span.start.max(first + 20.0)) {
            let (lanes, place) = among_lanes(route, run.lane, start);
            faces.push((start, Face::Reserved(lanes, place)));
        }
    }
    faces.retain(|(position, _)| {
        (first..route.length()).contains(position) && position.abs() < 1e12
    });
    faces
}

/// Cones across the lane of `run` at the start of `closed`, and along each side that traffic passes:
/// their positions and lateral places.
fn cones(route: &Route, run: &Run, closed: &Range<f64>, within: &Range<f64>) -> Vec<(f64, f64)> {
    let span = closed.start.max(run.alongside.start)..closed.end.min(run.alongside.end);
    let (middle, edge) = (f64::from(run.lane) * LANE_WIDTH, 0.5 * LANE_WIDTH - 0.25);
    let taper = TAPER.min(0.5 * (span.end - span.start));
    let sides: Vec<f64> = [-1, 1]
        .into_iter()
        .filter(|side| route.open_run(run.lane + side, span.start + taper).is_some())
        .map(f64::from)
        .collect();
    let mut cones = Vec::new();
    for side in &sides {
        let tip = if sides.len() == 2 { 0.0 } else { -side * edge };
        for step in 0..(taper / CONE_SPACING[0]) as u32 {
            let along = f64::from(step) * CONE_SPACING[0];
            cones.push((span.start + along, middle + tip + (side * edge - tip) * along / taper));
        }
        let count =
            |position: f64| ((position - span.start - taper) / CONE_SPACING[1]).max(0.0) as u32;
        let steps = count(within.start)..=count(span.end.min(within.end));
        cones.extend(steps.map(|step| {
            (span.start + taper + f64::from(step) * CONE_SPACING[1], middle + side * edge)
        }));
    }
    cones
}

fn level_frame(way: &OnWay, position: f64, lateral: f64) -> Transform {
    let here = way.place(position, lateral, 0.0);
    let onwards = way.place(position + 1.0, lateral, 0.0) - here;
    Transform::from_translation(here).with_rotation(facing(onwards.with_y(0.0)))
}

fn draw_way(pane: &Pane, number: usize, time: f64, (index, props): (usize, &mut Props)) {
    let way = pane.on(number);
    let route = way.route;
    let is_near = |at: &Transform| at.translation.distance(pane.lens.at.translation) < SIGHT;
    for (position, face) in faces(route, time) {
        let outermost = route.lanes_at(position).map(|run| run.lane).min().unwrap_or(0);
        let lateral = f64::from(outermost) * LANE_WIDTH;
        let mut at = level_frame(&way, position, lateral);
        let out = lateral - route.edges(position, lateral)[0] + 2.2;
        at.translation += at.rotation * Vec3::Z * (out * route.side) as f32;
        let eye = at.rotation.inverse() * (pane.lens.at.translation - at.translation);
        let outside = (eye.z * route.side as f32 + 1.4).clamp(0.0, 1.0);
        let opacity =
            if number == pane.lens.way { faded(pane, position, eye.x, outside) } else { SOLID };
        if is_near(&at) && opacity > 0 {
            props.draw(index, Notice { face, opacity }, at);
        }
    }
    let here = route.wrapped(pane.lens.position);
    let within = if number == pane.lens.way {
        here - f64::from(SIGHT)..here + f64::from(SIGHT)
    } else {
        0.0..route.length()
    };
    for run in &route.runs {
        for (position, lateral) in
            run.closed.iter().flat_map(|closed| cones(route, run, closed, &within))
        {
            let at = level_frame(&way, position, lateral);
            if is_near(&at) {
                props.draw(index, (Preset::Cone, Piece::Body(palette::CONE)), at);
            }
        }
    }
}

fn draw(stage: Res<Stage>, mut props: Props) {
    for (index, pane) in stage.panes.iter().enumerate() {
        for number in 0..pane.scene.guides.graph.ways.len() {
            draw_way(pane, number, stage.time, (index, &mut props));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_rule_has_its_sign_and_a_closure_its_cones() {
        let scene = headway_scene::Scene::parse(
            "(physics: Road, vehicles: [()], road: (length: 3000, speed_limits: [(500, 22.22)], \
             exits: [(at: 2000)], closures: [(lane: 2, from: 1000, to: 1200)], \
             timed_limits: [(from: 1500, limit: 16.67, start: 30)]))",
        )
        .unwrap();
        let route = &scene.road;
        let shown = faces(route, 40.0);
        for sign in [
            (500.0, Face::Limit(Some(80))),
            (1500.0, Face::Display(Some(60))),
            (1700.0, Face::Exit(300, true)),
            (850.0, Face::Closure(3, 0)),
        ] {
            assert!(shown.contains(&sign), "{sign:?} in {shown:?}");
        }
        assert!(faces(route, 20.0).contains(&(1500.0, Face::Display(None))));
        let cones = cones(route, &route.runs[2], &route.runs[2].closed[0], &(0.0..3000.0));
        let is_in_closure = |(at, lateral): &(f64, f64)| {
            (1000.0..=1200.0).contains(at) && (5.4..9.0).contains(lateral)
        };
        assert!(cones.len() > 20 && cones.iter().all(is_in_closure), "{cones:?}");
    }
}
