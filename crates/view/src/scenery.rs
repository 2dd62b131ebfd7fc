//! Streams the road past the camera, one patch at a time: a stretch of an endless road, or a tile
//! of any other's map.

use super::frame::Frame;
use super::graphics::Quality;
use super::ground_plan::{GroundPlan, Square, TILE, square};
use super::landscape;
use super::materials::{Kind, Materials};
use super::opposite::Opposite;
use super::roadside::{self, STRETCH};
use super::stage::{Stage, in_world, layer, on_map};
use bevy::light::NotShadowCaster;
use bevy::math::DVec3;
use bevy::platform::collections::HashMap;
use bevy::prelude::*;
use headway_road::Route;
use headway_road::route::Extent;
use headway_scene::Scene;
use std::collections::BTreeSet;
use std::sync::Arc;

/// Patches kept on each side of the camera. The haze hides the ends.
const REACH: i64 = 9;

pub fn plugin(app: &mut App) {
    app.add_systems(Update, stream.in_set(Frame::Draw));
}

#[derive(Component)]
struct Patch {
    pane: usize,
    index: Square,
    anchor: DVec3,
}

struct Built {
    scene: Scene,
    quality: Quality,
    /// `None` for an endless road.
    plan: Option<GroundPlan>,
    /// The ground, and what stands on it.
    meshes: HashMap<Square, [Handle<Mesh>; 2]>,
}

impl Built {
    fn new(scene: &Scene, quality: Quality) -> Self {
        let plan = (scene.road.extent != Extent::Endless).then(|| {
            let mut paving = scene.guides.graph.paving();
            if let Some(opposite) = Opposite::of(scene).filter(|opposite| !opposite.is_real) {
                opposite.pave(&scene.road, &mut paving);
            }
            GroundPlan::new(&paving)
        });
        Self { scene: scene.clone(), quality, plan, meshes: HashMap::new() }
    }

    fn suits(&self, scene: &Scene, quality: Quality) -> bool {
        let same = match (&self.scene.road.network, &scene.road.network) {
            (Some(built), Some(shown)) => Arc::ptr_eq(built, shown),
            _ => {
                self.scene.file.road == scene.file.road
                    && self.scene.road.extent == scene.road.extent
                    && self.scene.guides.graph.ways.len() == scene.guides.graph.ways.len()
            }
        };
        same && self.quality == quality && self.scene.scenery() == scene.scenery()
    }

    /// The patches that can be seen from a place on the road.
    fn around(&self, route: &Route, position: f64) -> Vec<Square> {
        if self.plan.is_none() {
            let here = (position / STRETCH).floor() as i64;
            return (here - REACH..=here + REACH).map(|index| (index, 0)).collect();
        }
        let (column, row) = square(route.point(position, 0.0), TILE);
        let steps = (-REACH..=REACH).flat_map(|x| (-REACH..=REACH).map(move |y| (x, y)));
        steps
            .filter(|(x, y)| x * x + y * y < REACH * REACH)
            .map(|(x, y)| (column + x, row + y))
            .collect()
    }

    fn anchor(&self, index: Square) -> DVec3 {
        match self.plan {
            Some(_) => in_world(landscape::corner_of(index)),
            None => on_map(&self.scene.road, index.0 as f64 * STRETCH, 0.0, 0.0),
        }
    }

    fn meshes(&mut self, index: Square, assets: &mut Assets<Mesh>) -> &[Handle<Mesh>; 2] {
        self.meshes.entry(index).or_insert_with(|| {
            let meshes = match &self.plan {
                Some(plan) => landscape::build(plan, index, self.quality),
                None => roadside::build(&self.scene, index.0, self.quality),
            };
            meshes.map(|mesh| {
                if mesh.count_vertices() == 0 { Handle::default() } else { assets.add(mesh) }
            })
        })
    }
}

fn stream(
    mut commands: Commands,
    stage: Res<Stage>,
    materials: Res<Materials>,
    mut assets: ResMut<Assets<Mesh>>,
    mut built: Local<Option<Built>>,
    mut patches: Query<(Entity, &Patch, &mut Transform)>,
) {
    let Some(first) = stage.panes.first() else { return };
    let stale = built.take_if(|built| !built.suits(&first.scene, stage.quality)).is_some();
    let built = built.get_or_insert_with(|| Built::new(&first.scene, stage.quality));
    let panes = stage.panes.iter().enumerate();
    let wanted: BTreeSet<(Square, usize)> = panes
        .flat_map(|(pane, shown)| {
            built
                .around(shown.on(shown.lens.way).route, shown.lens.position)
                .into_iter()
                .map(move |index| (index, pane))
        })
        .collect();
    let mut missing = wanted.clone();
    for (entity, patch, mut transform) in &mut patches {
        if stale || !wanted.contains(&(patch.index, patch.pane)) {
            commands.entity(entity).despawn();
        } else {
            transform.translation = (patch.anchor - stage.panes[patch.pane].origin).as_vec3();
            missing.remove(&(patch.index, patch.pane));
        }
    }
    built
        .meshes
        .retain(|index, _| (0..stage.panes.len()).any(|pane| wanted.contains(&(*index, pane))));
    for (index, pane) in missing {
        let anchor = built.anchor(index);
        let at = Transform::from_translation((anchor - stage.panes[pane].origin).as_vec3());
        let meshes = built.meshes(index, &mut assets).iter().zip([true, false]);
        for (mesh, is_ground) in meshes.filter(|(mesh, _)| **mesh != Handle::default()) {
            let material = materials.of(if is_ground { Kind::Ground } else { Kind::Matt });
            let look = (Mesh3d(mesh.clone()), MeshMaterial3d(material), layer(pane));
            commands
                .spawn((Patch { pane, index, anchor }, at, look))
                .insert_if(NotShadowCaster, || is_ground);
        }
    }
}
