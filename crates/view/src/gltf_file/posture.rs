//! Where the points of a glTF mesh are, under its node or its skin.

use bevy::prelude::*;
use std::collections::BTreeMap;

/// How a node holds its mesh.
pub struct Posture {
    own: Mat4,
    /// Of each joint of its skin, which takes the place of its own.
    joints: Vec<Mat4>,
    /// Of each of its mesh's other shapes.
    morphs: Vec<f32>,
}

impl Posture {
    /// `placed` has where each node of the scene is.
    pub fn of(
        node: &gltf::Node,
        placed: &BTreeMap<usize, Mat4>,
        buffers: &[gltf::buffer::Data],
    ) -> Self {
        let mut joints = Vec::new();
        if let Some(skin) = node.skin() {
            let reader = skin.reader(|buffer| buffers.get(buffer.index()).map(|data| &data[..]));
            let mut binds = reader.read_inverse_bind_matrices().into_iter().flatten();
            for joint in skin.joints() {
                let alone = Mat4::from_cols_array_2d(&joint.transform().matrix());
                let bind =
                    binds.next().map_or(Mat4::IDENTITY, |bind| Mat4::from_cols_array_2d(&bind));
                joints.push(*placed.get(&joint.index()).unwrap_or(&alone) * bind);
            }
        }
        let morphs = node.weights().or(node.mesh().and_then(|mesh| mesh.weights()));
        Self { own: placed[&node.index()], joints, morphs: morphs.unwrap_or_default().into() }
    }

    /// A scale of 0 is how a part is hidden.
    pub fn is_hidden(&self) -> bool {
        self.joints.is_empty() && self.own.determinant() == 0.0
    }

    /// Moves a primitive's `points` into place, and returns what has moved each.
    pub fn place(
        &self,
        primitive: &gltf::Primitive,
        buffers: &[gltf::buffer::Data],
        points: &mut [Vec3],
    ) -> Vec<Mat4> {
        let reader = primitive.reader(|buffer| buffers.get(buffer.index()).map(|data| &data[..]));
        for ((shifts, ..), weight) in reader.read_morph_targets().zip(&self.morphs) {
            for (point, shift) in points.iter_mut().zip(shifts.into_iter().flatten()) {
                *point += Vec3::from(shift) * *weight;
            }
        }
        let joints = reader.read_joints(0).into_iter().flat_map(|all| all.into_u16());
        let weights = reader.read_weights(0).into_iter().flat_map(|all| all.into_f32());
        let mut holds = joints.zip(weights).filter(|_| !self.joints.is_empty());
        let skinned = |(joints, weights): ([u16; 4], [f32; 4])| {
            let parts = joints.into_iter().zip(weights);
            parts
                .filter_map(|(joint, weight)| Some(*self.joints.get(usize::from(joint))? * weight))
                .sum()
        };
        let place = |point: &mut Vec3| {
            let placed: Mat4 = holds.next().map_or(self.own, skinned);
            *point = (placed * point.extend(1.0)).xyz();
            placed
        };
        points.iter_mut().map(place).collect()
    }
}
