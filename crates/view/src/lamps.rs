//! The light that headlights and street lamps throw at night.

use super::frame::Frame;
use super::graphics::Quality;
use super::meshing::{Builder, tint};
use super::opposite::Opposite;
use super::props::{Model, Props};
use super::roadside::{LAMP_OFFSET, LAMP_SPACING};
use super::stage::{Pane, Stage, layer};
use bevy::prelude::*;
use headway_output::palette::Rgb;
use headway_road::route::Extent;
use headway_scene::presentation::{MAX_PANES, Weather};
use std::f32::consts::TAU;

/// This many of the nearest vehicles light what is ahead of them, fewer in `Light`. The rest have a
/// patch on the road.
const MOST_BEAMS: usize = 10;
const MOST_LIGHT_BEAMS: usize = 4;
/// How far a beam reaches, and how far away a patch is drawn, m.
const THROW: f32 = 70.0;
const SIGHT: f64 = 400.0;

pub fn plugin(app: &mut App) {
    app.add_systems(Startup, spawn).add_systems(Update, shine.in_set(Frame::Draw));
}

/// A pane, and a rank by nearness.
#[derive(Component)]
struct Beam(usize, usize);

/// A soft patch of light or of spray on the road, of unit size, with its opacity in hundredths.
#[derive(Clone, Copy, Hash)]
pub struct Patch(pub Rgb, pub u8);

impl Model for Patch {
    fn mesh(self) -> Mesh {
        let Self(colour, hundredths) = self;
        let opacity = f32::from(hundredths) / 100.0;
        let mut mesh = Builder::default();
        let corner = |step: u8, (radius, share): (f32, f32)| {
            let way = Vec2::from_angle(TAU * f32::from(step) / 16.0) * radius;
            (Vec3::new(way.x, 0.0, way.y), tint(colour).with_alpha(opacity * share))
        };
        for rings in [(0.0, 1.0), (0.3, 0.7), (0.65, 0.15), (1.0, 0.0)].windows(2) {
            for step in 0..16 {
                let corners = [
                    (step, rings[0]),
                    (step, rings[1]),
                    (step + 1, rings[1]),
                    (step + 1, rings[0]),
                ];
                mesh.graded(&corners.map(|(step, ring)| corner(step, ring)), Vec3::Y);
            }
        }
        mesh.finish()
    }
}

fn spawn(mut commands: Commands) {
    for (pane, rank) in
        (0..MAX_PANES).flat_map(|pane| (0..MOST_BEAMS).map(move |rank| (pane, rank)))
    {
        let light = SpotLight { range: THROW, outer_angle: 1.4, inner_angle: 1.0, ..default() };
        commands.spawn((Beam(pane, rank), light, Visibility::Hidden, layer(pane)));
    }
}

/// The front bumper of each vehicle in sight, the nearest to the camera's subject first.
fn fronts(pane: &Pane, time: f64) -> Vec<Transform> {
    let ours =
        pane.cars.iter().filter(|car| car.look.is_vehicle() && pane.distance_to(car) < SIGHT);
    let ours = ours.map(|car| (pane.stance_of(car), car.length as f32));
    let oncoming =
        Opposite::of(&pane.scene).map(|opposite| opposite.traffic(pane, time)).unwrap_or_default();
    let oncoming = oncoming.iter().map(|car| (car.at, super::shapes::shape(car.look).length));
    let mut fronts: Vec<Transform> = ours
        .chain(oncoming)
        .map(|(rear, length)| rear * Transform::from_xyz(length, 0.0, 0.0))
        .collect();
    fronts
        .sort_by(|a, b| a.translation.length_squared().total_cmp(&b.translation.length_squared()));
    fronts
}

fn shine(
    stage: Res<Stage>,
    mut props: Props,
    mut beams: Query<
        (&Beam, &mut SpotLight, &mut Transform, &mut Visibility),
        Without<super::props::Prop>,
    >,
) {
    let lit = stage.panes.iter().filter(|_| stage.weather == Weather::Night);
    let fronts: Vec<Vec<Transform>> = lit.map(|pane| fronts(pane, stage.time)).collect();
    let most = if stage.quality == Quality::Light { MOST_LIGHT_BEAMS } else { MOST_BEAMS };
    // A beam gives way to a patch as its vehicle nears the first that has none.
    let strength = |fronts: &[Transform], rank: usize| {
        let limit = fronts.get(most).map_or(f32::MAX, |first| first.translation.length());
        ((limit - fronts[rank].translation.length()) / 12.0).clamp(0.0, 1.0)
    };
    for (&Beam(pane, rank), mut light, mut transform, mut visibility) in &mut beams {
        let fronts = fronts.get(pane).filter(|fronts| rank < most.min(fronts.len()));
        visibility.set_if_neq(if fronts.is_some() {
            Visibility::Inherited
        } else {
            Visibility::Hidden
        });
        if let Some(fronts) = fronts {
            *transform =
                fronts[rank] * Transform::from_xyz(0.0, 0.7, 0.0).looking_to(Vec3::X, Vec3::Y);
            light.radius = strength(fronts, rank);
        }
    }
    for (index, (pane, fronts)) in stage.panes.iter().zip(&fronts).enumerate() {
        for (rank, front) in fronts.iter().enumerate() {
            let opacity = (4.0 * (1.0 - strength(fronts, rank))).round() as u8 * 3;
            let pool = Transform::from_xyz(11.0, 0.05, 0.0).with_scale(Vec3::new(14.0, 1.0, 3.4));
            if opacity > 0 {
                props.draw(index, Patch([255, 244, 214], opacity), *front * pool);
            }
        }
        let road = &pane.scene.road;
        let nearest = (pane.lens.position / LAMP_SPACING).round();
        for count in (-7..=7).filter(|_| road.extent == Extent::Endless) {
            let position = (nearest + f64::from(count)) * LAMP_SPACING + LAMP_OFFSET;
            let at = pane.on(0).stance(position, road.edges(position, 0.0)[1] - 1.5, 1.0, 0.0);
            let pool = Transform::from_xyz(0.0, 0.04, 0.0).with_scale(Vec3::new(17.0, 1.0, 9.0));
            props.draw(index, Patch([255, 196, 120], 9), at * pool);
        }
    }
}
