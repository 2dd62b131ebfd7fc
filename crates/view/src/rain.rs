//! Falling rain, and the spray behind vehicles. Neither changes their grip.

use super::frame::Frame;
use super::lamps::Patch;
use super::meshing::{Builder, scatter, tint};
use super::props::{Model, Props};
use super::stage::Stage;
use bevy::prelude::*;
use headway_scene::presentation::Weather;
use std::f32::consts::{FRAC_PI_2, TAU};

/// The drops fill a ring around the camera, and repeat after this height, m.
const HEIGHT: f32 = 16.0;
const DROPS: i64 = 2600;
/// m/s.
const FALL: f64 = 11.0;
const SPRAY_SIGHT: f64 = 200.0;

pub fn plugin(app: &mut App) {
    app.add_systems(Update, draw.in_set(Frame::Draw));
}

/// One height of drops, each facing the ring's middle. None is near enough to fall inside a cabin.
#[derive(Clone, Copy, Hash)]
struct Streaks;

impl Model for Streaks {
    fn mesh(self) -> Mesh {
        let mut mesh = Builder::default();
        for drop in 0..DROPS {
            let draw = |purpose: i64| scatter(drop, 700 + purpose);
            let (way, distance) = (Vec2::from_angle(TAU * draw(0)), 5.0 + 22.0 * draw(1));
            let (out, across) =
                (Vec3::new(way.x, 0.0, way.y), Vec3::new(-way.y, 0.0, way.x) * 0.0005 * distance);
            let foot = out * distance + Vec3::Y * HEIGHT * draw(2);
            let top = foot + Vec3::Y * (0.25 + 0.02 * distance);
            let colour = tint([226, 232, 240]);
            let corners = [
                (foot - across, 0.45),
                (foot + across, 0.45),
                (top + across, 0.0),
                (top - across, 0.0),
            ];
            mesh.graded(
                &corners.map(|(corner, opacity)| (corner, colour.with_alpha(opacity))),
                -out,
            );
        }
        mesh.finish()
    }
}

fn draw(stage: Res<Stage>, mut props: Props) {
    for (index, pane) in stage.panes.iter().enumerate().filter(|_| stage.weather == Weather::Rain) {
        // To a camera that keeps up with the vehicles, the rain slants backwards.
        let subject = pane.subject(stage.aim().follow);
        let heading = pane.under(subject).stance(subject.position, 0.0, 1.0, 0.0).rotation;
        let slant =
            heading * Quat::from_rotation_z(-(0.015 * subject.speed as f32).clamp(0.0, 0.45));
        let around = Transform::from_translation(pane.lens.at.translation).with_rotation(slant);
        let fallen = (FALL * stage.time).rem_euclid(f64::from(HEIGHT)) as f32;
        for level in [-1.0, 0.0, 1.0] {
            props.draw(
                index,
                Streaks,
                around * Transform::from_xyz(0.0, level * HEIGHT - fallen, 0.0),
            );
        }
        for car in
            pane.cars.iter().filter(|car| pane.distance_to(car) < SPRAY_SIGHT && car.speed > 3.0)
        {
            let (size, trail) = (pane.size_of(car), (0.2 * car.speed as f32).min(6.0));
            let rear = pane.stance_of(car);
            let plume = Transform::from_xyz(-0.3 * trail, 0.3, 0.0).with_scale(Vec3::new(
                trail,
                1.0,
                0.8 * size.z,
            ));
            let upright = |side: f32| {
                let turned = plume.with_rotation(Quat::from_rotation_x(side * FRAC_PI_2));
                turned.with_scale(Vec3::new(trail, 1.0, 0.5 + 0.3 * size.y))
            };
            for at in [plume, upright(1.0), upright(-1.0)] {
                props.draw(index, Patch([214, 220, 228], 34), rear * at);
            }
        }
    }
}
