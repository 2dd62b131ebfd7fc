//! Textures that do not shimmer in the distance.

use bevy::asset::RenderAssetUsages;
use bevy::image::{ImageSampler, ImageSamplerDescriptor};
use bevy::prelude::*;
use bevy::render::render_resource::{Extent3d, TextureDimension, TextureFormat};

/// A texture with its chain of ever smaller copies.
pub fn with_mipmaps(
    size: UVec2,
    texels: &[[u8; 4]],
    format: TextureFormat,
    sampler: ImageSamplerDescriptor,
) -> Image {
    let extent = Extent3d { width: size.x, height: size.y, depth_or_array_layers: 1 };
    let mut image =
        Image::new_uninit(extent, TextureDimension::D2, format, RenderAssetUsages::default());
    let (mut all, mut size, mut start) = (texels.to_vec(), size, 0);
    while size.max_element() > 1 {
        let (half, end) = ((size / 2).max(UVec2::ONE), all.len());
        for index in 0..half.x * half.y {
            let first = 2 * UVec2::new(index % half.x, index / half.x);
            let four = [UVec2::ZERO, UVec2::X, UVec2::Y, UVec2::ONE]
                .map(|step| (first + step).min(size - 1))
                .map(|at| all[start + (at.y * size.x + at.x) as usize]);
            all.push([0, 1, 2, 3].map(|channel| {
                ((four.iter().map(|texel| u32::from(texel[channel])).sum::<u32>() + 2) / 4) as u8
            }));
        }
        (size, start) = (half, end);
        image.texture_descriptor.mip_level_count += 1;
    }
    image.data = Some(all.into_flattened());
    image.sampler = ImageSampler::Descriptor(sampler);
    image
}
