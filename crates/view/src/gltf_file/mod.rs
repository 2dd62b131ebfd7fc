//! Reads a user's glTF file as a vehicle of unit length: x forward from its rear, y up from the
//! road, z to its right.
//!
//! Bevy's own loader reads no specular-glossiness material, and works only inside a running app,
//! while `record` checks a model before it starts one.

mod paint;
mod posture;

use base64::prelude::{BASE64_STANDARD, Engine};
use bevy::asset::RenderAssetUsages;
use bevy::mesh::PrimitiveTopology;
use bevy::prelude::*;
use gltf::accessor::{DataType, Dimensions};
use gltf::mesh::{Mode, Semantic};
use headway_base::error::{Error, Result, without_panic};
use headway_files::{store, text};
use paint::{Coat, Paint, Palette};
use posture::Posture;
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::f32::consts::FRAC_PI_2;
use std::path::Path;

const MAX_MEGABYTES: u64 = 256;
const MOST_CORNERS: usize = 6_000_000;
const MOST_NODES: usize = 20_000;

/// Triangles of one texture that move together.
#[derive(Default)]
pub struct Part {
    positions: Vec<Vec3>,
    normals: Vec<Vec3>,
    places: Vec<Vec2>,
    colours: Vec<[f32; 4]>,
    pub coat: Coat,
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

/// A file that the model names, as a `data:` address, so that the `gltf` crate needs no disk.
fn inlined<'a>(uri: &'a str, folder: &Path) -> Result<Cow<'a, str>, String> {
    if uri.starts_with("data:") {
        return Ok(uri.into());
    }
    let name = percent_encoding::percent_decode_str(uri).decode_utf8_lossy();
    let path = folder.join(&*name);
    let bytes = text::read_bytes(&path, MAX_MEGABYTES).map_err(|_| match store::length(&path) {
        Ok(_) => format!("it needs `{name}`, which is not a file of at most {MAX_MEGABYTES} MB"),
        Err(_) => format!("it needs `{name}`, which is not beside it"),
    })?;
    let kind = if bytes.starts_with(b"\x89PNG") { "png" } else { "jpeg" };
    Ok(format!("data:image/{kind};base64,{}", BASE64_STANDARD.encode(bytes)).into())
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
    for uri in json.buffers.iter_mut().filter_map(|buffer| buffer.uri.as_mut()) {
        *uri = inlined(uri, folder)?.into_owned();
    }
    let document = gltf::Document::from_json(json)
        .map_err(|cause| format!("this is not valid glTF ({cause})"))?;
    let buffers = gltf::import_buffers(&document, Some(folder), blob)
        .map_err(|cause| format!("cannot read its data ({cause})"))?;
    let mut palette = Palette { folder, buffers: &buffers, pictures: BTreeMap::new() };
    let mut parts = gather(&document, &mut palette)?;
    let proportions = normalise(&mut parts)?;
    let images = palette.pictures.into_iter().map(|(index, picture)| (index, picture.0)).collect();
    Ok(Vehicle { parts: parts.into_values().collect(), images, proportions })
}

/// By the node that is their wheel, and by their coat.
type Parts = BTreeMap<(Option<usize>, Coat), Part>;

fn gather(document: &gltf::Document, palette: &mut Palette) -> Result<Parts, String> {
    let scene = document.default_scene().or(document.scenes().next()).ok_or("it has no scene")?;
    let mut waiting: Vec<_> = scene.nodes().map(|node| (node, Mat4::IDENTITY, None)).collect();
    let (mut nodes, mut placed) = (Vec::new(), BTreeMap::new());
    while let Some((node, parent, wheel)) = waiting.pop() {
        if nodes.len() + waiting.len() >= MOST_NODES {
            return Err(format!("it has over {MOST_NODES} nodes, or a node that holds itself"));
        }
        let own = parent * Mat4::from_cols_array_2d(&node.transform().matrix());
        let name = node.name().unwrap_or_default().to_lowercase();
        let is_wheel = name.contains("wheel")
            && !["wheels", "steer", "spare"].iter().any(|word| name.contains(word));
        let wheel = wheel.or(is_wheel.then_some(node.index()));
        waiting.extend(node.children().map(|child| (child, own, wheel)));
        placed.insert(node.index(), own);
        nodes.push((node, wheel));
    }
    let (mut parts, mut room) = (Parts::new(), MOST_CORNERS);
    for (node, wheel) in nodes {
        let posture = Posture::of(&node, &placed, palette.buffers);
        let Some(mesh) = node.mesh().filter(|_| !posture.is_hidden()) else { continue };
        for primitive in mesh.primitives() {
            let paint = palette.paint(&primitive.material())?;
            let part = parts
                .entry((wheel, paint.coat))
                .or_insert_with(|| Part { coat: paint.coat, ..default() });
            if paint.opacity > 0.0 {
                add(part, &primitive, (&posture, &paint), palette.buffers, &mut room)?;
            }
        }
    }
    drop_painted_shadows(&mut parts);
    parts.retain(|_, part| !part.positions.is_empty());
    Ok(parts)
}

/// Leaves out what is translucent and lies on the ground. A vehicle is given its own shadow.
fn drop_painted_shadows(parts: &mut Parts) {
    let solid = bounds(parts.values().filter(|part| !part.coat.is_translucent));
    let (low, high) = if solid.0.y < solid.1.y { solid } else { bounds(parts.values()) };
    let ground = low.y + 0.04 * (high.y - low.y);
    for part in parts.values_mut().filter(|part| part.coat.is_translucent) {
        let stands = |corners: &[Vec3]| [corners.iter().any(|corner| corner.y > ground); 3];
        let kept: Vec<bool> = part.positions.chunks(3).flat_map(stands).collect();
        keep(&mut part.positions, &kept);
        keep(&mut part.normals, &kept);
        keep(&mut part.places, &kept);
        keep(&mut part.colours, &kept);
    }
}

fn keep<T>(values: &mut Vec<T>, kept: &[bool]) {
    let mut kept = kept.iter();
    values.retain(|_| kept.next() == Some(&true));
}

/// Adds a primitive's triangles, taking their corners from `room`.
fn add(
    part: &mut Part,
    primitive: &gltf::Primitive,
    (posture, paint): (&Posture, &Paint),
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
    let mut positions: Vec<Vec3> =
        reader.read_positions().ok_or(unreadable)?.map(Vec3::from).collect();
    let placed = posture.place(primitive, buffers, &mut positions);
    let turned = |(normal, placed): ([f32; 3], &Mat4)| {
        let turn = Mat3::from_mat4(*placed);
        if turn.determinant() == 0.0 {
            Vec3::ZERO
        } else {
            turn.inverse().transpose() * Vec3::from(normal)
        }
    };
    let normals: Vec<Vec3> =
        reader.read_normals().into_iter().flatten().zip(&placed).map(turned).collect();
    let tints: Vec<Vec3> = reader
        .read_colors(0)
        .into_iter()
        .flat_map(|all| all.into_rgb_f32())
        .map(Vec3::from)
        .collect();
    let places = reader.read_tex_coords(paint.set).into_iter().flat_map(|all| all.into_f32());
    let places: Vec<Vec2> =
        places.map(|place| paint.shift.transform_point2(place.into())).collect();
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
    let fourth = if paint.coat.is_translucent { paint.opacity } else { paint.roughness };
    for [a, b, c] in triangles {
        let [a, b, c] = if placed[a].determinant() < 0.0 { [a, c, b] } else { [a, b, c] };
        let flat =
            (positions[b] - positions[a]).cross(positions[c] - positions[a]).normalize_or(Vec3::Y);
        for index in [a, b, c] {
            let colour = paint.colour * tints.get(index).copied().unwrap_or(Vec3::ONE);
            part.positions.push(positions[index]);
            part.normals.push(normals.get(index).map_or(flat, |normal| normal.normalize_or(flat)));
            part.places.push(places.get(index).copied().unwrap_or_default());
            part.colours.push(colour.extend(fourth).into());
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
    fn one_car_is_the_same_however_its_file_says_it() {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/data/cases/models");
        let [plain, others @ ..] = ["plain", "alpha_blend", "spec_gloss", "skinned"]
            .map(|name| read(&folder.join(format!("{name}.gltf"))).unwrap());
        for other in others {
            let ([own], [wanted]) = (&other.parts[..], &plain.parts[..]) else { panic!("parts") };
            assert_eq!(own.positions.len(), wanted.positions.len());
            assert!(
                own.positions.iter().zip(&wanted.positions).all(|(a, b)| a.distance(*b) < 1e-5)
            );
            assert!(own.colours.iter().all(|colour| colour[..3] == [0.8, 0.02, 0.02]));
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
