//! Draws the vehicles near the camera.

use super::Frame;
use super::materials::Materials;
use super::shapes::{Piece, shape};
use super::stage::{Pane, Stage, facing, layer, paint_of};
use crate::scene::preset::Preset;
use crate::sim::VehicleState;
use bevy::ecs::system::SystemParam;
use bevy::light::NotShadowCaster;
use bevy::platform::collections::HashMap;
use bevy::prelude::*;

/// Vehicles are drawn this far from the camera, and their wheels, lamps and shadows this far, m.
pub const SIGHT: f32 = 900.0;
const DETAIL: f32 = 330.0;
/// Radians of pitch for each m/s², for a car.
const PITCH: f32 = 0.004;
/// Brake lights come on at this deceleration, m/s².
const BRAKING: f64 = 0.6;

pub fn plugin(app: &mut App) {
    app.init_resource::<Store>()
        .add_systems(Update, draw.in_set(Frame::Draw))
        .add_systems(PostUpdate, put_away.before(TransformSystems::Propagate));
}

/// A mesh by what it is.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Model {
    Vehicle(Preset, Piece),
    /// A unit square on the road, of this colour.
    Ribbon([u8; 3]),
}

/// The entities that draw one model in one pane, and how many of them this frame has used.
struct Pool {
    mesh: Handle<Mesh>,
    entities: Vec<Entity>,
    used: usize,
}

#[derive(Resource, Default)]
pub struct Store(HashMap<(usize, Model), Pool>);

#[derive(Component)]
pub struct Prop;

/// Draws models for one frame, with no need to keep track of entities.
#[derive(SystemParam)]
pub struct Props<'w, 's> {
    commands: Commands<'w, 's>,
    store: ResMut<'w, Store>,
    meshes: ResMut<'w, Assets<Mesh>>,
    materials: Res<'w, Materials>,
    placed: Query<'w, 's, &'static mut Transform, With<Prop>>,
}

impl Props<'_, '_> {
    pub fn draw(&mut self, pane: usize, model: Model, at: Transform) {
        let pool = self.store.0.entry((pane, model)).or_insert_with(|| {
            let mesh = match model {
                Model::Vehicle(preset, piece) => shape(preset).mesh(piece),
                Model::Ribbon(colour) => super::markers::ribbon(colour),
            };
            Pool { mesh: self.meshes.add(mesh), entities: Vec::new(), used: 0 }
        });
        pool.used += 1;
        if let Some(mut transform) =
            pool.entities.get(pool.used - 1).and_then(|entity| self.placed.get_mut(*entity).ok())
        {
            *transform = at;
            return;
        }
        let material = match model {
            Model::Vehicle(_, Piece::Body(_) | Piece::Trailer(_) | Piece::Axle) => &self.materials.gloss,
            Model::Vehicle(_, Piece::Interior(_)) => &self.materials.matt,
            Model::Vehicle(_, Piece::BrakeLights | Piece::Indicator(..)) => &self.materials.glow,
            Model::Vehicle(_, Piece::Ghost(_) | Piece::Shadow) | Model::Ribbon(_) => &self.materials.film,
        };
        let mut entity =
            self.commands.spawn((Prop, Mesh3d(pool.mesh.clone()), MeshMaterial3d(material.clone()), at, layer(pane)));
        entity.insert_if(NotShadowCaster, || {
            !matches!(model, Model::Vehicle(_, Piece::Body(_) | Piece::Trailer(_) | Piece::Axle))
        });
        pool.entities.push(entity.id());
    }
}

/// Hides what was not drawn this frame.
fn put_away(mut store: ResMut<Store>, mut props: Query<&mut Visibility, With<Prop>>) {
    for pool in store.0.values_mut() {
        for (index, entity) in pool.entities.iter().enumerate() {
            if let Ok(mut visibility) = props.get_mut(*entity) {
                visibility.set_if_neq(if index < pool.used { Visibility::Inherited } else { Visibility::Hidden });
            }
        }
        pool.used = 0;
    }
}

/// The scale that gives a vehicle's shape its true length.
pub fn stretch(car: &VehicleState) -> Vec3 {
    Vec3::new(car.length as f32 / shape(car.look).length, 1.0, 1.0)
}

fn draw(stage: Res<Stage>, mut props: Props) {
    for (index, pane) in stage.panes.iter().enumerate() {
        // A speck of lamp is always in the picture, so its shader is ready when the first brake light comes on.
        let speck = pane.lens.at * Transform::from_xyz(0.0, 0.0, -5.0).with_scale(Vec3::splat(1e-5));
        props.draw(index, Model::Vehicle(Preset::Car, Piece::BrakeLights), speck);
        for car in pane.cars.iter().filter(|car| pane.distance_to(car.position) < f64::from(SIGHT)) {
            draw_vehicle(pane, car, stage.time, &mut |piece, at| {
                props.draw(index, Model::Vehicle(car.look, piece), at)
            });
        }
    }
}

fn draw_vehicle(pane: &Pane, car: &VehicleState, time: f64, draw: &mut dyn FnMut(Piece, Transform)) {
    let (shape, paint, scale) = (shape(car.look), paint_of(car), stretch(car));
    let whole = pane.stance(car.position, car.lateral, car.length, car.heading).with_scale(scale);
    if pane.lens.seated_in == Some(car.number) {
        return draw(Piece::Interior(paint), whole);
    }
    // A tractor follows the lane at its own place, and its trailer cuts across from the hinge to its axles.
    let (front, back) = shape.hinge.as_ref().map_or((whole, whole), |hinge| {
        let point = |x: f32, turn: f64| {
            let along = f64::from(x * scale.x);
            pane.place(
                car.position + along,
                car.lateral + car.heading * turn * (along - f64::from(hinge.at * scale.x)),
                0.0,
            )
        };
        let pivot = point(hinge.at, 1.0);
        let about = |direction: Vec3| {
            Transform { translation: pivot, rotation: facing(direction), scale }
                * Transform::from_xyz(-hinge.at, 0.0, 0.0)
        };
        (about(point(shape.length, 1.0) - pivot), about(pivot - point(hinge.rear_axle, 0.7)))
    });
    let middle = Vec3::new(shape.hinge.as_ref().map_or(0.5 * shape.length, |hinge| hinge.at), shape.wheel.radius, 0.0);
    let pitch = Quat::from_rotation_z(PITCH * (car.accel as f32).clamp(-9.0, 4.0) * 4.5 / shape.length.max(4.5));
    let sprung = front * Transform::from_translation(middle - pitch * middle).with_rotation(pitch);
    let tail = if shape.hinge.is_some() { back } else { sprung };
    draw(Piece::Body(paint), sprung);
    if shape.hinge.is_some() {
        draw(Piece::Trailer(paint), back);
    }
    if whole.translation.distance(pane.lens.at.translation) > DETAIL {
        return;
    }
    draw(Piece::Shadow, back);
    let roll = Quat::from_rotation_z(-(car.position / f64::from(shape.wheel.radius) % std::f64::consts::TAU) as f32);
    for x in &shape.axles {
        let frame = if shape.is_trailed(*x) { back } else { front };
        draw(
            Piece::Axle,
            Transform::from_translation(frame * Vec3::new(*x, shape.wheel.radius, 0.0))
                .with_rotation(frame.rotation * roll),
        );
    }
    if car.accel < -BRAKING || car.speed.abs() < 0.05 {
        draw(Piece::BrakeLights, tail);
    }
    for side in [-1, 1].into_iter().filter(|side| {
        (car.indicator * pane.scene.road.side as i8 == *side || car.collided) && (time * 1.5).fract() < 0.55
    }) {
        draw(Piece::Indicator(side, true), sprung);
        draw(Piece::Indicator(side, false), tail);
    }
}
