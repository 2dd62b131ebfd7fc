//! Users' own vehicle models, ready to draw.

use super::materials::SurfaceMaterial;
use bevy::prelude::*;
use std::collections::BTreeMap;
use std::sync::Arc;

/// However long a vehicle is, its model is made no higher or wider than a truck, m.
pub const LARGEST_SECTION: Vec2 = Vec2::new(4.0, 2.6);

pub struct CustomPart {
    pub mesh: Handle<Mesh>,
    pub material: Handle<SurfaceMaterial>,
    /// A wheel's hub and radius.
    pub wheel: Option<(Vec3, f32)>,
}

/// A vehicle of unit length.
pub struct CustomModel {
    pub id: u64,
    pub parts: Vec<CustomPart>,
    pub proportions: Vec3,
}

impl CustomModel {
    /// Its length, height and width on a vehicle this long.
    pub fn size(&self, length: f32) -> Vec3 {
        let section = (LARGEST_SECTION / self.proportions.yz()).min_element().min(length);
        (self.proportions * section).with_x(length)
    }
}

/// The models of one scene, by the names that it gives them.
#[derive(Clone, Default)]
pub struct Garage(pub Arc<BTreeMap<Arc<str>, Arc<CustomModel>>>);

impl Garage {
    pub fn get(&self, name: &str) -> Option<&CustomModel> {
        self.0.get(name).map(Arc::as_ref)
    }
}
