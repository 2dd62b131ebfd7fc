//! Draws meshes for one frame at a time, with no need to keep track of entities.

use super::custom::{CustomModel, CustomPart};
use super::materials::{Kind, Materials, SurfaceMaterial};
use super::shapes::{Piece, shape};
use super::signs::Sign;
use super::stage::layer;
use super::structures::Structure;
use super::{lamps, markers, rain};
use bevy::ecs::system::SystemParam;
use bevy::light::NotShadowCaster;
use bevy::platform::collections::HashMap;
use bevy::prelude::*;
use headway_output::palette::Rgb;
use headway_scene::preset::Preset;

/// A model that has not been drawn for this many frames is forgotten.
const PATIENCE: u32 = 1800;

pub fn plugin(app: &mut App) {
    app.init_resource::<Store>()
        .add_systems(PostUpdate, put_away.before(TransformSystems::Propagate));
}

/// A mesh by what it is.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Model {
    Vehicle(Preset, Piece),
    /// A unit square on the road, of this colour.
    Ribbon(Rgb),
    Structure(Structure),
    Sign(Sign),
    /// A soft patch of light or of spray on the road, of unit size, with its opacity in hundredths.
    Patch(Rgb, u8),
    Rain,
}

impl Model {
    fn mesh(self) -> Mesh {
        match self {
            Self::Vehicle(preset, piece) => shape(preset).mesh(piece),
            Self::Ribbon(colour) => markers::ribbon(colour),
            Self::Structure(structure) => structure.mesh(),
            Self::Sign(sign) => sign.mesh(),
            Self::Patch(colour, opacity) => lamps::patch(colour, f32::from(opacity) / 100.0),
            Self::Rain => rain::streaks(),
        }
    }

    fn kind(self) -> Kind {
        match self {
            Self::Vehicle(_, Piece::Body(_) | Piece::Trailer(_) | Piece::Axle) => Kind::Gloss,
            Self::Vehicle(_, Piece::Interior(_)) => Kind::Matt,
            Self::Vehicle(_, Piece::BrakeLights | Piece::Indicator(..)) => Kind::Lamp,
            Self::Vehicle(_, Piece::Ghost(_) | Piece::Cage | Piece::Shadow) => Kind::Film,
            Self::Structure(structure) if structure.is_solid() => Kind::Matt,
            Self::Sign(sign) if sign.is_solid() => Kind::Matt,
            Self::Structure(_) | Self::Sign(_) => Kind::Faded,
            Self::Ribbon(_) | Self::Patch(..) | Self::Rain => Kind::Film,
        }
    }

    fn casts_shadow(self) -> bool {
        matches!(self.kind(), Kind::Gloss | Kind::Matt)
            && !matches!(self, Self::Vehicle(_, Piece::Interior(_)))
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Key {
    Ours(Model),
    /// A part of a user's model.
    Custom(u64, usize),
}

/// The entities that draw one model in one pane, and how many of them this frame has used.
struct Pool {
    mesh: Handle<Mesh>,
    material: Handle<SurfaceMaterial>,
    casts_shadow: bool,
    entities: Vec<Entity>,
    used: usize,
    idle_frames: u32,
}

#[derive(Resource, Default)]
pub struct Store(HashMap<(usize, Key), Pool>);

#[derive(Component)]
pub struct Prop;

#[derive(SystemParam)]
pub struct Props<'w, 's> {
    commands: Commands<'w, 's>,
    store: ResMut<'w, Store>,
    meshes: ResMut<'w, Assets<Mesh>>,
    materials: Res<'w, Materials>,
    placed: Query<'w, 's, &'static mut Transform, With<Prop>>,
}

impl Pool {
    fn new(mesh: Handle<Mesh>, material: Handle<SurfaceMaterial>, casts_shadow: bool) -> Self {
        Self { mesh, material, casts_shadow, entities: Vec::new(), used: 0, idle_frames: 0 }
    }

    fn place(
        &mut self,
        pane: usize,
        at: Transform,
        commands: &mut Commands,
        placed: &mut Query<&mut Transform, With<Prop>>,
    ) {
        self.used += 1;
        if let Some(entity) = self.entities.get(self.used - 1) {
            placed.get_mut(*entity).into_iter().for_each(|mut transform| *transform = at);
            return;
        }
        let look = (Mesh3d(self.mesh.clone()), MeshMaterial3d(self.material.clone()));
        let mut entity = commands.spawn((Prop, look, at, layer(pane)));
        self.entities.push(entity.insert_if(NotShadowCaster, || !self.casts_shadow).id());
    }
}

impl Props<'_, '_> {
    pub fn draw(&mut self, pane: usize, model: Model, at: Transform) {
        let new = || {
            Pool::new(
                self.meshes.add(model.mesh()),
                self.materials.of(model.kind()),
                model.casts_shadow(),
            )
        };
        let pool = self.store.0.entry((pane, Key::Ours(model))).or_insert_with(new);
        pool.place(pane, at, &mut self.commands, &mut self.placed);
    }

    /// Draws each part of a user's model where `at` puts it.
    pub fn draw_custom(
        &mut self,
        pane: usize,
        model: &CustomModel,
        at: impl Fn(&CustomPart) -> Transform,
    ) {
        for (index, part) in model.parts.iter().enumerate() {
            let new = || Pool::new(part.mesh.clone(), part.material.clone(), true);
            let pool = self.store.0.entry((pane, Key::Custom(model.id, index))).or_insert_with(new);
            pool.place(pane, at(part), &mut self.commands, &mut self.placed);
        }
    }
}

/// Hides what was not drawn this frame.
fn put_away(
    mut commands: Commands,
    mut store: ResMut<Store>,
    mut props: Query<&mut Visibility, With<Prop>>,
) {
    store.0.retain(|_, pool| {
        pool.idle_frames = if pool.used == 0 { pool.idle_frames + 1 } else { 0 };
        let is_kept = pool.idle_frames < PATIENCE;
        for (index, entity) in pool.entities.iter().enumerate() {
            if !is_kept {
                commands.entity(*entity).despawn();
            } else if let Ok(mut visibility) = props.get_mut(*entity) {
                visibility.set_if_neq(if index < pool.used {
                    Visibility::Inherited
                } else {
                    Visibility::Hidden
                });
            }
        }
        pool.used = 0;
        is_kept
    });
}
