//! What a glTF material looks like, in any of the ways in which a file can say so.

use super::inlined;
use crate::textures;
use bevy::image::{ImageAddressMode, ImageSamplerDescriptor};
use bevy::math::Affine2;
use bevy::prelude::*;
use bevy::render::render_resource::TextureFormat;
use gltf::material::AlphaMode;
use std::collections::BTreeMap;
use std::path::Path;

const LONGEST_SIDE: u32 = 8192;

/// What triangles have to share to be drawn together.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Coat {
    pub texture: Option<usize>,
    pub is_translucent: bool,
}

pub struct Paint {
    pub coat: Coat,
    pub colour: Vec3,
    pub roughness: f32,
    pub opacity: f32,
    /// Which of a mesh's sets of places is the texture's, and how those are moved.
    pub set: u32,
    pub shift: Affine2,
}

/// The textures that have been read.
pub struct Palette<'a> {
    pub folder: &'a Path,
    pub buffers: &'a [gltf::buffer::Data],
    pub pictures: BTreeMap<usize, (Image, bool)>,
}

impl Palette<'_> {
    pub fn paint(&mut self, material: &gltf::Material) -> Result<Paint, String> {
        let usual = material.pbr_metallic_roughness();
        let (colour, used, roughness) = match material.pbr_specular_glossiness() {
            Some(own) => {
                // Usual paint reflects 4 %, and one that reflects nothing is matt.
                let shine = (Vec3::from(own.specular_factor()).max_element() / 0.04).min(1.0);
                (own.diffuse_factor(), own.diffuse_texture(), 1.0 - shine * own.glossiness_factor())
            }
            None => {
                (usual.base_color_factor(), usual.base_color_texture(), usual.roughness_factor())
            }
        };
        let texture = used.as_ref().map(|used| used.texture());
        if let Some(new) = texture.as_ref().filter(|own| !self.pictures.contains_key(&own.index()))
        {
            self.pictures.insert(new.index(), picture(new, self.folder, self.buffers)?);
        }
        let texture = texture.map(|own| own.index());
        let opacity = match material.alpha_mode() {
            AlphaMode::Opaque => 1.0,
            AlphaMode::Mask => f32::from(colour[3] >= material.alpha_cutoff().unwrap_or(0.5)),
            AlphaMode::Blend => colour[3],
        };
        let glassy = material.transmission().map_or(0.0, |own| own.transmission_factor());
        let opacity = (opacity * (1.0 - 0.6 * glassy)).clamp(0.0, 1.0);
        let has_holes = material.alpha_mode() != AlphaMode::Opaque
            && texture.is_some_and(|index| self.pictures[&index].1);
        let shift = used.as_ref().and_then(|used| used.texture_transform()).map(|by| {
            Affine2::from_scale_angle_translation(
                by.scale().into(),
                -by.rotation(),
                by.offset().into(),
            )
        });
        Ok(Paint {
            coat: Coat { texture, is_translucent: has_holes || opacity < 0.99 },
            colour: Vec4::from(colour).xyz(),
            roughness: roughness.clamp(0.05, 1.0),
            opacity,
            set: used.map_or(0, |used| used.tex_coord()),
            shift: shift.unwrap_or(Affine2::IDENTITY),
        })
    }
}

/// With whether any of it is not opaque.
fn picture(
    texture: &gltf::Texture,
    folder: &Path,
    buffers: &[gltf::buffer::Data],
) -> Result<(Image, bool), String> {
    use gltf::image::Format;
    let (mut source, mut name) = (texture.source().source(), format!("number {}", texture.index()));
    let content;
    if let gltf::image::Source::Uri { uri, .. } = &mut source {
        if !uri.starts_with("data:") {
            name = format!("`{uri}`");
        }
        content = inlined(uri, folder)?;
        *uri = &content;
    }
    let data = gltf::image::Data::from_source(source, Some(folder), buffers)
        .map_err(|cause| format!("cannot read its texture {name} as PNG or JPEG ({cause})"))?;
    let size = UVec2::new(data.width, data.height);
    if size.max_element() > LONGEST_SIDE || size.min_element() == 0 {
        return Err(format!(
            "its texture {name} is {}×{}; use 1 to {LONGEST_SIDE} pixels a side",
            size.x, size.y
        ));
    }
    let (channels, bytes) = match data.format {
        Format::R8 => (1, 1),
        Format::R8G8 => (2, 1),
        Format::R8G8B8 => (3, 1),
        Format::R8G8B8A8 => (4, 1),
        Format::R16 => (1, 2),
        Format::R16G16 => (2, 2),
        Format::R16G16B16 => (3, 2),
        Format::R16G16B16A16 => (4, 2),
        _ => return Err(format!("its texture {name} has colours of an unusual kind")),
    };
    let texel = |pixel: &[u8]| {
        let [red, green, blue] = [0, 1, 2]
            .map(|channel| pixel[if channels < 3 { 0 } else { channel * bytes } + bytes - 1]);
        [red, green, blue, if channels % 2 == 0 { pixel[channels * bytes - 1] } else { 255 }]
    };
    let texels: Vec<[u8; 4]> = data.pixels.chunks_exact(channels * bytes).map(texel).collect();
    let mode = |wrap: gltf::texture::WrappingMode| match wrap {
        gltf::texture::WrappingMode::ClampToEdge => ImageAddressMode::ClampToEdge,
        gltf::texture::WrappingMode::MirroredRepeat => ImageAddressMode::MirrorRepeat,
        gltf::texture::WrappingMode::Repeat => ImageAddressMode::Repeat,
    };
    let (address_mode_u, address_mode_v) =
        (mode(texture.sampler().wrap_s()), mode(texture.sampler().wrap_t()));
    let sampler = ImageSamplerDescriptor {
        address_mode_u,
        address_mode_v,
        ..ImageSamplerDescriptor::linear()
    };
    let has_holes = texels.iter().any(|texel| texel[3] < 250);
    Ok((textures::with_mipmaps(size, &texels, TextureFormat::Rgba8UnormSrgb, sampler), has_holes))
}
