//! Draws meshes for one frame at a time, with no need to keep track of entities.

use super::garage::{CustomModel, CustomPart};
use super::materials::{Kind, Materials, SurfaceMaterial};
use super::shapes::{Piece, shape};
use super::stage::layer;
use bevy::ecs::system::SystemParam;
use bevy::light::NotShadowCaster;
use bevy::platform::collections::HashMap;
use bevy::prelude::*;
use headway_scene::preset::Preset;
use std::any::TypeId;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};

/// A model that has not been drawn for this many frames is forgotten.
const PATIENCE: u32 = 1800;

pub fn plugin(app: &mut App) {
    app.init_resource::<Store>()
        .add_systems(PostUpdate, put_away.before(TransformSystems::Propagate));
}

/// A mesh by what it is. Equal values of one type share it.
pub trait Model: Copy + Hash + 'static {
    fn mesh(self) -> Mesh;

    fn kind(self) -> Kind {
        Kind::Film
    }

    fn casts_shadow(self) -> bool {
        matches!(self.kind(), Kind::Gloss | Kind::Matt)
    }
}

impl Model for (Preset, Piece) {
    fn mesh(self) -> Mesh {
        shape(self.0).mesh(self.1)
    }

    fn kind(self) -> Kind {
        match self.1 {
            Piece::Body(_) | Piece::Trailer(_) | Piece::Axle | Piece::Limb(_) => Kind::Gloss,
            Piece::Interior(_) => Kind::Matt,
            Piece::BrakeLights | Piece::Indicator(..) => Kind::Lamp,
            Piece::Ghost(_) | Piece::Cage | Piece::Shadow => Kind::Film,
        }
    }

    fn casts_shadow(self) -> bool {
        self.kind() == Kind::Gloss
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Key {
    /// The type of a [`Model`], and the hash of its value.
    Ours(TypeId, u64),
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
    pub fn draw<M: Model>(&mut self, pane: usize, model: M, at: Transform) {
        let key = Key::Ours(
            TypeId::of::<M>(),
            BuildHasherDefault::<DefaultHasher>::new().hash_one(model),
        );
        let new = || {
            Pool::new(
                self.meshes.add(model.mesh()),
                self.materials.of(model.kind()),
                model.casts_shadow(),
            )
        };
        let pool = self.store.0.entry((pane, key)).or_insert_with(new);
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
