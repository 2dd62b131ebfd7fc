//! Users' own vehicle models, kept ready for as long as a scene on the stage names them.

use super::frame::Frame;
use super::garage::{CustomModel, CustomPart, Garage};
use super::materials::{Kind, Materials, SurfaceMaterial};
use super::{Stage, gltf_file};
use bevy::prelude::*;
use headway_base::error::Result;
use headway_scene::Scene;
use headway_scene::file::SceneFile;
use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::SystemTime;

pub fn plugin(app: &mut App) {
    app.add_systems(Update, supply.after(Frame::Fill).before(Frame::Aim));
}

fn names(scene: &Scene) -> BTreeSet<Arc<str>> {
    scene.vehicles.iter().filter_map(|vehicle| vehicle.model.clone()).collect()
}

/// Fails if one of the scene's models or stimuli cannot be drawn.
pub fn check(scene: &Scene) -> Result<()> {
    headway_study::cabin::placard::check(scene)?;
    names(scene).iter().try_for_each(|name| gltf_file::read(&scene.folder.join(&**name)).map(drop))
}

pub use gltf_file::side_files as named_by;

/// The files that its models name.
pub fn side_files(scene: &Scene) -> Vec<PathBuf> {
    names(scene)
        .iter()
        .flat_map(|name| gltf_file::side_files(&scene.folder.join(&**name)))
        .collect()
}

#[derive(Default)]
pub(crate) struct Shelf {
    /// The scene that `garage` is for.
    file: Option<Arc<SceneFile>>,
    garage: Garage,
    /// By each file, and when it was written.
    models: BTreeMap<(PathBuf, Option<SystemTime>), Arc<CustomModel>>,
    made: u64,
}

pub(crate) fn supply(
    mut stage: ResMut<Stage>,
    materials: Res<Materials>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut images: ResMut<Assets<Image>>,
    mut surfaces: ResMut<Assets<SurfaceMaterial>>,
    mut shelf: Local<Shelf>,
) {
    let Some(scene) = stage.panes.first().map(|pane| pane.scene.clone()) else { return };
    if !shelf.file.as_ref().is_some_and(|file| Arc::ptr_eq(file, &scene.file)) {
        let (mut earlier, mut garage) = (std::mem::take(&mut shelf.models), BTreeMap::new());
        stage.complaints.clear();
        for name in names(&scene) {
            let path = scene.folder.join(&*name);
            let key =
                (path.clone(), std::fs::metadata(&path).and_then(|about| about.modified()).ok());
            shelf.made += 1;
            let id = shelf.made;
            let mut install = |vehicle: gltf_file::Vehicle| {
                let pictures =
                    vehicle.images.into_iter().map(|(index, image)| (index, images.add(image)));
                let pictures: BTreeMap<usize, Handle<Image>> = pictures.collect();
                let part = |part: gltf_file::Part| {
                    let plain = materials.of(if part.coat.is_translucent {
                        Kind::Glazed
                    } else {
                        Kind::Pictured
                    });
                    let picture = part.coat.texture.and_then(|index| pictures.get(&index).cloned());
                    let own = surfaces.get(&plain).filter(|_| picture.is_some()).cloned();
                    CustomPart {
                        material: own
                            .map_or(plain, |own| surfaces.add(SurfaceMaterial { picture, ..own })),
                        wheel: part.wheel,
                        mesh: meshes.add(part.into_mesh()),
                    }
                };
                let parts = vehicle.parts.into_iter().map(part).collect();
                Arc::new(CustomModel { id, parts, proportions: vehicle.proportions })
            };
            match earlier.remove(&key).map_or_else(|| gltf_file::read(&path).map(&mut install), Ok)
            {
                Ok(model) => {
                    garage.insert(name, model.clone());
                    shelf.models.insert(key, model);
                }
                Err(error) => {
                    stage.complaints.push(format!("{error}. The preset's shape stands in for it"))
                }
            }
        }
        shelf.file = Some(scene.file);
        shelf.garage = Garage(Arc::new(garage));
    }
    stage.panes.iter_mut().for_each(|pane| pane.garage = shelf.garage.clone());
}
