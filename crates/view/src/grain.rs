//! The ground's texture: noise that repeats, with asphalt in its red channel and grass in its
//! green. A half is no change.

use super::graphics::Quality;
use super::textures;
use bevy::image::{ImageAddressMode, ImageFilterMode, ImageSamplerDescriptor};
use bevy::prelude::*;
use bevy::render::render_resource::TextureFormat;
use std::sync::LazyLock;

/// It repeats after this many metres, and this many texels.
pub const PERIOD: f32 = 32.0;
const SIDE: u32 = 1024;

/// From −1 to 1, for one corner of a lattice.
fn corner(x: u32, y: u32, salt: u32) -> f32 {
    let mut bits =
        x.wrapping_mul(0x9e37_79b1) ^ y.wrapping_mul(0x85eb_ca77) ^ salt.wrapping_mul(0xc2b2_ae3d);
    for shift in [15, 13] {
        bits = (bits ^ (bits >> shift)).wrapping_mul(0x2c1b_3c6d);
    }
    (bits >> 16) as f32 / 32768.0 - 1.0
}

/// Smooth noise with features `size` texels across.
fn noise(texel: UVec2, size: u32, salt: u32) -> f32 {
    let (cell, cells) = (texel / size, SIDE / size);
    let within = (texel % size).as_vec2() / size as f32;
    let eased = within * within * (3.0 - 2.0 * within);
    let at = |right: u32, down: u32| {
        corner((cell.x + right) % cells, (cell.y + down) % cells, salt + size)
    };
    at(0, 0).lerp(at(1, 0), eased.x).lerp(at(0, 1).lerp(at(1, 1), eased.x), eased.y)
}

fn texel(at: UVec2) -> [u8; 4] {
    let sum = |salt: u32, octaves: &[(u32, f32)]| -> f32 {
        octaves.iter().map(|(size, strength)| strength * noise(at, *size, salt)).sum()
    };
    // Cracks run along a contour of a further noise, here and there.
    let contour = sum(3, &[(128, 1.0), (32, 0.22), (8, 0.05)]).abs();
    let crack = (1.0 - contour / 0.014).max(0.0) * (4.0 * noise(at, 256, 4) - 0.8).clamp(0.0, 1.0);
    let asphalt = sum(1, &[(128, 0.07), (32, 0.06), (8, 0.06), (2, 0.1), (1, 0.13)]) - 0.5 * crack;
    let grass = sum(2, &[(256, 0.08), (64, 0.11), (16, 0.12), (4, 0.17), (2, 0.14)]);
    let byte = |change: f32| (127.5 * (1.0 + change)) as u8;
    [byte(asphalt), byte(grass), 0, 255]
}

pub fn image(quality: Quality) -> Image {
    static TEXELS: LazyLock<Vec<[u8; 4]>> = LazyLock::new(|| {
        (0..SIDE * SIDE).map(|index| texel(UVec2::new(index % SIDE, index / SIDE))).collect()
    });
    let mut sampler = ImageSamplerDescriptor::linear();
    sampler.set_address_mode(ImageAddressMode::Repeat);
    if quality == Quality::Light {
        sampler.mipmap_filter = ImageFilterMode::Nearest;
    } else {
        sampler.anisotropy_clamp = 8;
    }
    textures::with_mipmaps(UVec2::splat(SIDE), &TEXELS, TextureFormat::Rgba8Unorm, sampler)
}
