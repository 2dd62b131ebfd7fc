//! Reads a user's glTF file as a vehicle of unit length: x forward from its rear, y up from the
//! road, z to its right.

use super::textures;
use bevy::asset::RenderAssetUsages;
use bevy::image::{ImageAddressMode, ImageSamplerDescriptor};
use bevy::math::Affine2;
use bevy::mesh::PrimitiveTopology;
use bevy::prelude::*;
use bevy::render::render_resource::TextureFormat;
use gltf::accessor::{DataType, Dimensions};
use gltf::mesh::{Mode, Semantic};
use headway_base::error::{Error, Result, without_panic};
use headway_files::text;
use std::collections::BTreeMap;
use std::f32::consts::FRAC_PI_2;
use std::path::Path;

const MAX_MEGABYTES: u64 = 256;
const MOST_CORNERS: usize = 6_000_000;
const MOST_NODES: usize = 20_000;
const LONGEST_SIDE: u32 = 8192;

/// Triangles of one texture that move together.
#[derive(Default)]
pub struct Part {
    positions: Vec<Vec3>,
    normals: Vec<Vec3>,
    places: Vec<Vec2>,
    colours: Vec<[f32; 4]>,
    /// An index into [`Vehicle::images`].
    pub image: Option<usize>,
    /// A wheel's hub and radius. Its triangles are then given from its hub.
    pub wheel: Option<(Vec3, f32)>,
}

pub struct Vehicle {
    pub parts: Vec<Part>,
    pub images: BTreeMap<usize, Image>,
    /// Its length, which is 1, its height and its width.
    pub proportions: Vec3,
}

impl Part {
    pub fn into_mesh(self) -> Mesh {
        Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::default())
            .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, self.positions)
            .with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, self.normals)
            .with_inserted_attribute(Mesh::ATTRIBUTE_UV_0, self.places)
            .with_inserted_attribute(Mesh::ATTRIBUTE_COLOR, self.colours)
    }
}

fn bounds<'a>(parts: impl IntoIterator<Item = &'a Part>) -> (Vec3, Vec3) {
    let points = parts.into_iter().flat_map(|part| &part.positions);
    points.fold((Vec3::MAX, Vec3::MIN), |(low, high), point| (low.min(*point), high.max(*point)))
}

pub fn read(path: &Path) -> Result<Vehicle> {
    let bytes = text::read_bytes(path, MAX_MEGABYTES)?;
    // The `gltf` crate trusts a file's lengths and indices in places, and panics if they are wrong.
    let outcome = without_panic(|| parse(&bytes, headway_files::disk::folder_of(path)));
    let damaged = || {
        Err("this glTF file is damaged: its lengths or indices do not agree with its data".into())
    };
    outcome.unwrap_or_else(damaged).map_err(|cause: String| Error::input(cause).in_file(path))
}

/// The images and buffers that a model names.
pub fn side_files(path: &Path) -> Vec<std::path::PathBuf> {
    let bytes = text::read_bytes(path, MAX_MEGABYTES).unwrap_or_default();
    let Some(Ok(file)) = without_panic(|| gltf::Gltf::from_slice_without_validation(&bytes)) else {
        return Vec::new();
    };
    let json = file.document.into_json();
    let uris = json
        .images
        .into_iter()
        .map(|image| image.uri)
        .chain(json.buffers.into_iter().map(|buffer| buffer.uri));
    let beside = |uri: String| {
        path.with_file_name(&*percent_encoding::percent_decode_str(&uri).decode_utf8_lossy())
    };
    uris.flatten().filter(|uri| !uri.starts_with("data:")).map(beside).collect()
}

/// Makes sure that a file named in the model is an ordinary one, and not too large.
fn check_beside(uri: &str, folder: &Path) -> Result<(), String> {
    if uri.starts_with("data:") {
        return Ok(());
    }
    let name = percent_encoding::percent_decode_str(uri).decode_utf8_lossy();
    match std::fs::metadata(folder.join(&*name)) {
        Ok(about) if about.is_file() && about.len() <= MAX_MEGABYTES << 20 => Ok(()),
        Ok(_) => {
            Err(format!("it needs `{name}`, which is not a file of at most {MAX_MEGABYTES} MB"))
        }
        Err(_) => Err(format!("it needs `{name}`, which is not beside it")),
    }
}

fn parse(bytes: &[u8], folder: &Path) -> Result<Vehicle, String> {
    let file = gltf::Gltf::from_slice_without_validation(bytes)
        .map_err(|cause| format!("this is not a whole glTF 2 file, .glb or .gltf ({cause})"))?;
    let (mut json, blob) = (file.document.into_json(), file.blob);
    // Those that only change how light falls on it can be done without.
    json.extensions_required
        .retain(|name| !name.starts_with("KHR_materials") && !name.starts_with("KHR_lights"));
    if let Some(name) =
        json.extensions_required.iter().find(|name| *name != "KHR_texture_transform")
    {
        return Err(format!("it needs the extension {name}; export it again without compression"));
    }
    json.extensions_required.clear();
    let document = gltf::Document::from_json(json)
        .map_err(|cause| format!("this is not valid glTF ({cause})"))?;
    for buffer in document.buffers() {
        if let gltf::buffer::Source::Uri(uri) = buffer.source() {
            check_beside(uri, folder)?;
        }
    }
    let buffers = gltf::import_buffers(&document, Some(folder), blob)
        .map_err(|cause| format!("cannot read its data ({cause})"))?;
    let mut parts = gather(&document, &buffers)?;
    let proportions = normalise(&mut parts)?;
    let mut images = BTreeMap::new();
    for texture in document
        .textures()
        .filter(|texture| parts.values().any(|part| part.image == Some(texture.index())))
    {
        images.insert(texture.index(), picture(&texture, folder, &buffers)?);
    }
    Ok(Vehicle { parts: parts.into_values().collect(), images, proportions })
}

/// By the node that is their wheel, and by texture.
type Parts = BTreeMap<(Option<usize>, Option<usize>), Part>;

fn gather(document: &gltf::Document, buffers: &[gltf::buffer::Data]) -> Result<Parts, String> {
    let scene = document.default_scene().or(document.scenes().next()).ok_or("it has no scene")?;
    let mut waiting: Vec<_> = scene.nodes().map(|node| (node, Mat4::IDENTITY, None)).collect();
    let (mut parts, mut visited, mut room) = (Parts::new(), 0, MOST_CORNERS);
    while let Some((node, parent, wheel)) = waiting.pop() {
        visited += 1;
        if visited + waiting.len() > MOST_NODES {
            return Err(format!("it has over {MOST_NODES} nodes, or a node that holds itself"));
        }
        let placed = parent * Mat4::from_cols_array_2d(&node.transform().matrix());
        let name = node.name().unwrap_or_default().to_lowercase();
        let is_wheel = name.contains("wheel")
            && !["wheels", "steer", "spare"].iter().any(|word| name.contains(word));
        let wheel = wheel.or(is_wheel.then_some(node.index()));
        waiting.extend(node.children().map(|child| (child, placed, wheel)));
        // A scale of 0 is how a part is hidden.
        for primitive in node
            .mesh()
            .iter()
            .filter(|_| placed.determinant() != 0.0)
            .flat_map(gltf::Mesh::primitives)
        {
            let image = primitive
                .material()
                .pbr_metallic_roughness()
                .base_color_texture()
                .map(|used| used.texture().index());
            add(
                parts.entry((wheel, image)).or_insert_with(|| Part { image, ..default() }),
                &primitive,
                placed,
                buffers,
                &mut room,
            )?;
        }
    }
    parts.retain(|_, part| !part.positions.is_empty());
    Ok(parts)
}

/// Adds a primitive's triangles, taking their corners from `room`.
fn add(
    part: &mut Part,
    primitive: &gltf::Primitive,
    placed: Mat4,
    buffers: &[gltf::buffer::Data],
    room: &mut usize,
) -> Result<(), String> {
    let too_many = || format!("it has over {} triangles; simplify it", MOST_CORNERS / 3);
    let accessors =
        || primitive.attributes().map(|attribute| attribute.1).chain(primitive.indices());
    if accessors().any(|accessor| accessor.count() > *room) {
        return Err(too_many());
    }
    let is_vector = |accessor: gltf::Accessor| {
        (accessor.data_type(), accessor.dimensions()) == (DataType::F32, Dimensions::Vec3)
    };
    let reader = primitive.reader(|buffer| buffers.get(buffer.index()).map(|data| &data[..]));
    let unreadable = "a mesh's points lie outside its data, or are not three numbers each";
    primitive
        .get(&Semantic::Positions)
        .filter(|accessor| is_vector(accessor.clone()))
        .ok_or(unreadable)?;
    let positions: Vec<Vec3> = reader
        .read_positions()
        .ok_or(unreadable)?
        .map(|point| placed.transform_point3(point.into()))
        .collect();
    let turn = Mat3::from_mat4(placed).inverse().transpose();
    let normals: Vec<Vec3> = reader
        .read_normals()
        .into_iter()
        .flatten()
        .map(|normal| turn * Vec3::from(normal))
        .collect();
    let tints: Vec<Vec3> = reader
        .read_colors(0)
        .into_iter()
        .flat_map(|all| all.into_rgb_f32())
        .map(Vec3::from)
        .collect();
    let material = primitive.material().pbr_metallic_roughness();
    let set = material.base_color_texture().map_or(0, |used| used.tex_coord());
    let shift = material.base_color_texture().and_then(|used| used.texture_transform()).map_or(
        Affine2::IDENTITY,
        |by| {
            Affine2::from_scale_angle_translation(
                by.scale().into(),
                -by.rotation(),
                by.offset().into(),
            )
        },
    );
    let places = reader.read_tex_coords(set).into_iter().flat_map(|all| all.into_f32());
    let places: Vec<Vec2> = places.map(|place| shift.transform_point2(place.into())).collect();
    let order: Vec<usize> = match primitive.indices() {
        Some(_) => reader
            .read_indices()
            .ok_or(unreadable)?
            .into_u32()
            .map(|index| index as usize)
            .collect(),
        None => (0..positions.len()).collect(),
    };
    let triangles: Vec<[usize; 3]> = match primitive.mode() {
        Mode::Triangles => order.as_chunks().0.into(),
        Mode::TriangleStrip => order
            .windows(3)
            .enumerate()
            .map(|(i, three)| [three[i % 2], three[1 - i % 2], three[2]])
            .collect(),
        Mode::TriangleFan => {
            order.windows(2).skip(1).map(|two| [order[0], two[0], two[1]]).collect()
        }
        Mode::Points | Mode::Lines | Mode::LineLoop | Mode::LineStrip => Vec::new(),
    };
    *room = room.checked_sub(3 * triangles.len()).ok_or_else(too_many)?;
    if order.iter().any(|index| !positions.get(*index).is_some_and(|point| point.is_finite())) {
        return Err("a triangle has a corner that is missing or is not a number".into());
    }
    let (base, is_mirrored) =
        (Vec4::from(material.base_color_factor()).xyz(), placed.determinant() < 0.0);
    for [a, b, c] in triangles {
        let [a, b, c] = if is_mirrored { [a, c, b] } else { [a, b, c] };
        let flat =
            (positions[b] - positions[a]).cross(positions[c] - positions[a]).normalize_or(Vec3::Y);
        for index in [a, b, c] {
            let colour = base * tints.get(index).copied().unwrap_or(Vec3::ONE);
            part.positions.push(positions[index]);
            part.normals.push(normals.get(index).map_or(flat, |normal| normal.normalize_or(flat)));
            part.places.push(places.get(index).copied().unwrap_or_default());
            part.colours.push(colour.extend(material.roughness_factor().clamp(0.05, 1.0)).into());
        }
    }
    Ok(())
}

/// Turns, moves and scales the parts, and returns the proportions. glTF's front is +z; a model that
/// is longer along x is taken to face +x.
fn normalise(parts: &mut Parts) -> Result<Vec3, String> {
    let (low, high) = bounds(parts.values());
    let turn = if high.x - low.x > high.z - low.z {
        Quat::IDENTITY
    } else {
        Quat::from_rotation_y(FRAC_PI_2)
    };
    let size = (turn * (high - low)).abs();
    if parts.is_empty() || !size.is_finite() || size.min_element() <= 1e-4 * size.max_element() {
        return Err("it has no triangles, or they all lie in one plane".into());
    }
    let foot = (0.5 * (low + high)).with_y(low.y);
    for part in parts.values_mut() {
        part.positions
            .iter_mut()
            .for_each(|point| *point = turn * (*point - foot) / size.x + 0.5 * Vec3::X);
        part.normals.iter_mut().for_each(|normal| *normal = turn * *normal);
    }
    let wheels: Vec<usize> = parts.keys().filter_map(|key| key.0).collect();
    for wheel in wheels {
        let mut own: Vec<&mut Part> = parts
            .iter_mut()
            .filter(|(key, part)| key.0 == Some(wheel) && part.wheel.is_none())
            .map(|entry| entry.1)
            .collect();
        let (low, high) = bounds(own.iter().map(|part| &**part));
        let (hub, across) = (0.5 * (low + high), high - low);
        // What is called a wheel but is not round from the side stays still.
        for part in own.iter_mut().filter(|_| (across.x - across.y).abs() < 0.15 * across.y) {
            part.positions.iter_mut().for_each(|point| *point -= hub);
            part.wheel = Some((hub, 0.5 * across.y));
        }
    }
    Ok(size / size.x)
}

fn picture(
    texture: &gltf::Texture,
    folder: &Path,
    buffers: &[gltf::buffer::Data],
) -> Result<Image, String> {
    use gltf::image::Format;
    let source = texture.source().source();
    let name = if let gltf::image::Source::Uri { uri, .. } = source {
        check_beside(uri, folder)?;
        Some(format!("`{uri}`")).filter(|_| !uri.starts_with("data:"))
    } else {
        None
    };
    let name = name.unwrap_or_else(|| format!("number {}", texture.index()));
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
        [red, green, blue, 255]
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
    Ok(textures::with_mipmaps(size, &texels, TextureFormat::Rgba8UnormSrgb, sampler))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::meshing::scatter;

    /// A wedge 4 long towards +z, 2 wide and 1 high at its rear, with a wheel, as the files of a
    /// model.
    fn write_wedge(folder: &Path, scale: f32) -> (std::path::PathBuf, String) {
        let body = [[-1.0, 0.0, -2.0], [1.0, 1.0, -2.0], [0.0, 0.0, 2.0]];
        let wheel = [[0.0, -0.25, -0.25], [0.1, 0.25, -0.25], [0.0, 0.0, 0.25_f32]];
        let bytes: Vec<u8> = [body, wheel]
            .as_flattened()
            .as_flattened()
            .iter()
            .flat_map(|value| value.to_le_bytes())
            .collect();
        std::fs::write(folder.join("a b.bin"), bytes).unwrap();
        let accessor = |offset: usize| {
            format!(
                r#"{{"bufferView":0,"byteOffset":{offset},"componentType":5126,"count":3,"type":"VEC3","min":[0,0,0],"max":[1,1,1]}}"#
            )
        };
        let text = format!(
            r#"{{"asset":{{"version":"2.0"}},"scenes":[{{"nodes":[0]}}],"buffers":[{{"uri":"a%20b.bin","byteLength":72}}],
            "nodes":[{{"mesh":0,"children":[1],"scale":[{scale},{scale},{scale}],"translation":[7,8,9]}},
                {{"mesh":1,"name":"Wheel_FR","translation":[-0.9,0.25,1]}}],
            "meshes":[{{"primitives":[{{"attributes":{{"POSITION":0}}}}]}},{{"primitives":[{{"attributes":{{"POSITION":1}}}}]}}],
            "bufferViews":[{{"buffer":0,"byteLength":72}}],"accessors":[{},{}]}}"#,
            accessor(0),
            accessor(36)
        );
        std::fs::write(folder.join("wedge.gltf"), &text).unwrap();
        (folder.join("wedge.gltf"), text)
    }

    #[test]
    fn a_model_of_any_size_and_place_stands_on_the_road_facing_forward() {
        let folder = tempfile::tempdir().unwrap();
        for scale in [0.1, 1.0, 100.0] {
            let Vehicle { parts, proportions, .. } =
                read(&write_wedge(folder.path(), scale).0).unwrap();
            assert!(proportions.distance(Vec3::new(1.0, 0.25, 0.5)) < 1e-4, "{proportions}");
            assert!(parts[0].positions[2].distance(Vec3::X) < 1e-4 && parts[0].wheel.is_none());
            let (hub, radius) = parts[1].wheel.unwrap();
            assert!(
                hub.distance(Vec3::new(0.75, 0.0625, 0.2125)) < 1e-4
                    && (radius - 0.0625).abs() < 1e-4,
                "{hub}"
            );
        }
    }

    #[test]
    fn a_damaged_model_is_refused_by_name_or_read_whole() {
        let folder = tempfile::tempdir().unwrap();
        let (path, text) = write_wedge(folder.path(), 1.0);
        let digits: Vec<usize> =
            text.match_indices(char::is_numeric).map(|found| found.0).collect();
        for seed in 0..300 {
            let at = digits[(scatter(seed, 0) * digits.len() as f32) as usize];
            let new =
                ["0", "1", "3", "99999999999", "-1", "1e39", ""][(scatter(seed, 1) * 7.0) as usize];
            std::fs::write(&path, [&text[..at], new, &text[at + 1..]].concat()).unwrap();
            match read(&path) {
                Ok(vehicle) => {
                    assert!(
                        vehicle
                            .parts
                            .iter()
                            .flat_map(|part| &part.positions)
                            .all(|point| point.is_finite())
                    )
                }
                Err(error) => assert!(
                    error.is_bad_input() && error.to_string().contains("wedge.gltf"),
                    "{error}"
                ),
            }
        }
        write_wedge(folder.path(), 1.0);
        std::fs::remove_file(folder.path().join("a b.bin")).unwrap();
        assert!(read(&path).err().unwrap().to_string().contains("needs `a b.bin`"));
    }
}
