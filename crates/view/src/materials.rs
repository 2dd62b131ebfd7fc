//! The few materials. All take their colour from the mesh, and share one shader.

use bevy::asset::uuid_handle;
use bevy::mesh::MeshVertexBufferLayoutRef;
use bevy::pbr::{MaterialPipeline, MaterialPipelineKey};
use bevy::prelude::*;
use bevy::render::render_resource::{
    AsBindGroup, RenderPipelineDescriptor, SpecializedMeshPipelineError,
};
use bevy::shader::{Shader, ShaderRef};

const SHADER: Handle<Shader> = uuid_handle!("6f1d3c52-8b0e-4a7d-9c41-2e5a7b90d6f3");

pub fn plugin(app: &mut App) {
    let shader = Shader::from_wgsl(include_str!("../../../assets/material.wgsl"), "material.wgsl");
    // Only a handle with a generation can be refused.
    let _ = app.world_mut().resource_mut::<Assets<Shader>>().insert(&SHADER, shader);
    app.add_plugins(MaterialPlugin::<SurfaceMaterial>::default()).init_resource::<Materials>();
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// Asphalt and grass, with their grain.
    Ground,
    Matt,
    /// Paint and glass.
    Gloss,
    /// The same with a texture, seen from both sides.
    Pictured,
    /// That, and translucent.
    Glazed,
    /// An unlit texture.
    Display,
    Lamp,
    Sky,
    /// Unlit and translucent.
    Film,
    /// Lit and translucent.
    Faded,
}

const KINDS: [Kind; 10] = [
    Kind::Ground,
    Kind::Matt,
    Kind::Gloss,
    Kind::Pictured,
    Kind::Glazed,
    Kind::Display,
    Kind::Lamp,
    Kind::Sky,
    Kind::Film,
    Kind::Faded,
];

/// The parts of the shader that the weather and the quality switch on.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Effects {
    pub shadows: bool,
    pub physical: bool,
    pub headlights: bool,
    pub wet: bool,
}

#[derive(Asset, TypePath, AsBindGroup, Clone)]
#[bind_group_data(Variant)]
pub struct SurfaceMaterial {
    /// The shader's `Air`.
    #[uniform(0)]
    pub air: [Vec4; 6],
    #[texture(1)]
    #[sampler(2)]
    pub picture: Option<Handle<Image>>,
    pub effects: Effects,
    pub kind: Kind,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Variant(Kind, Effects);

impl From<&SurfaceMaterial> for Variant {
    fn from(material: &SurfaceMaterial) -> Self {
        Self(material.kind, material.effects)
    }
}

impl Material for SurfaceMaterial {
    fn fragment_shader() -> ShaderRef {
        SHADER.into()
    }

    fn alpha_mode(&self) -> AlphaMode {
        if matches!(self.kind, Kind::Film | Kind::Faded | Kind::Glazed) {
            AlphaMode::Blend
        } else {
            AlphaMode::Opaque
        }
    }

    fn specialize(
        _: &MaterialPipeline,
        descriptor: &mut RenderPipelineDescriptor,
        _: &MeshVertexBufferLayoutRef,
        key: MaterialPipelineKey<Self>,
    ) -> Result<(), SpecializedMeshPipelineError> {
        let Variant(kind, effects) = key.bind_group_data;
        let lit = !matches!(kind, Kind::Display | Kind::Lamp | Kind::Sky | Kind::Film);
        let switches = [
            ("LIT", lit),
            ("GROUND", kind == Kind::Ground),
            ("GLOSS", matches!(kind, Kind::Gloss | Kind::Pictured | Kind::Glazed)),
            ("PICTURED", matches!(kind, Kind::Pictured | Kind::Glazed | Kind::Display)),
            ("LAMP", kind == Kind::Lamp),
            ("HAZY", kind != Kind::Sky),
            ("TRANSLUCENT", matches!(kind, Kind::Film | Kind::Faded | Kind::Glazed)),
            ("SHADOWS", lit && effects.shadows),
            ("PHYSICAL", lit && effects.physical),
            ("TONE_MAPPED", effects.physical),
            ("HEADLIGHTS", lit && effects.headlights),
            ("WET", kind == Kind::Ground && effects.wet),
        ];
        if let Some(fragment) = &mut descriptor.fragment {
            fragment.shader_defs.extend(
                switches.into_iter().filter(|switch| switch.1).map(|switch| switch.0.into()),
            );
        }
        if matches!(kind, Kind::Sky | Kind::Pictured | Kind::Glazed) {
            descriptor.primitive.cull_mode = None;
        }
        Ok(())
    }
}

#[derive(Resource)]
pub struct Materials([Handle<SurfaceMaterial>; KINDS.len()]);

impl Materials {
    pub fn of(&self, kind: Kind) -> Handle<SurfaceMaterial> {
        self.0[kind as usize].clone()
    }
}

impl FromWorld for Materials {
    fn from_world(world: &mut World) -> Self {
        let mut materials = world.resource_mut::<Assets<SurfaceMaterial>>();
        let blank = |kind: Kind| SurfaceMaterial {
            air: default(),
            picture: None,
            effects: default(),
            kind,
        };
        Self(KINDS.map(|kind| materials.add(blank(kind))))
    }
}
