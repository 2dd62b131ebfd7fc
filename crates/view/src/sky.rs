//! Sky, sun and haze.

use super::frame::Frame;
use super::grain;
use super::graphics::Quality;
use super::materials::{Effects, Kind, Materials, SurfaceMaterial};
use super::meshing::{Builder, scatter, tint};
use super::stage::{Stage, layer};
use bevy::light::{CascadeShadowConfigBuilder, DirectionalLightShadowMap, NotShadowCaster};
use bevy::prelude::*;
use headway_output::palette::Rgb;
use headway_scene::presentation::{MAX_PANES, Weather};
use std::f32::consts::TAU;

pub const RADIUS: f32 = 3000.0;

pub fn plugin(app: &mut App) {
    app.add_systems(Update, (change_weather, follow_cameras).chain().in_set(Frame::Draw));
}

struct Look {
    zenith: Rgb,
    haze: Rgb,
    cloud: Option<Rgb>,
    sun: Rgb,
    /// Towards the sun.
    sun_at: Vec3,
    /// The strength of the sun, and the strength and colour of the light from everywhere.
    light: (f32, f32, Rgb),
    /// Where haze begins and where it hides everything, m.
    sight: (f32, f32),
    /// How brightly lamps shine.
    lamps: f32,
}

fn look(weather: Weather) -> Look {
    match weather {
        Weather::Day => Look {
            zenith: [72, 136, 214],
            haze: [204, 223, 238],
            cloud: Some([250, 252, 255]),
            sun: [255, 247, 230],
            sun_at: Vec3::new(-0.3, 0.78, 0.55),
            light: (0.85, 0.6, [216, 228, 255]),
            sight: (150.0, 940.0),
            lamps: 0.0,
        },
        Weather::Dusk => Look {
            zenith: [48, 62, 122],
            haze: [236, 178, 146],
            cloud: Some([250, 196, 176]),
            sun: [255, 190, 130],
            sun_at: Vec3::new(0.8, 0.26, 0.5),
            light: (1.2, 0.85, [196, 190, 245]),
            sight: (120.0, 940.0),
            lamps: 1.2,
        },
        Weather::Fog => Look {
            zenith: [192, 199, 206],
            haze: [204, 209, 213],
            cloud: None,
            sun: [255, 255, 255],
            sun_at: Vec3::new(-0.2, 0.9, 0.3),
            light: (0.2, 0.85, [240, 244, 250]),
            sight: (0.0, 190.0),
            lamps: 1.2,
        },
        Weather::Night => Look {
            zenith: [6, 10, 28],
            haze: [24, 32, 56],
            cloud: Some([38, 46, 72]),
            sun: [176, 196, 255],
            sun_at: Vec3::new(0.3, 0.5, 0.8),
            light: (0.1, 0.11, [150, 170, 255]),
            sight: (120.0, 940.0),
            lamps: 1.8,
        },
        Weather::Rain => Look {
            zenith: [104, 114, 128],
            haze: [164, 173, 184],
            cloud: Some([132, 141, 154]),
            sun: [255, 255, 255],
            sun_at: Vec3::new(-0.2, 0.9, 0.3),
            light: (0.14, 0.66, [222, 230, 244]),
            sight: (20.0, 560.0),
            lamps: 1.2,
        },
    }
}

fn direction(azimuth: f32, elevation: f32) -> Vec3 {
    Vec3::new(azimuth.cos() * elevation.cos(), elevation.sin(), azimuth.sin() * elevation.cos())
}

fn dome(look: &Look, weather: Weather) -> Mesh {
    let (mut mesh, haze, zenith) = (Builder::default(), tint(look.haze), tint(look.zenith));
    let corner = |turn: f32, elevation: f32| {
        (
            direction(TAU * turn, elevation) * RADIUS,
            haze.mix(&zenith, 1.0 - (-4.5 * (elevation - 0.015).max(0.0)).exp()),
        )
    };
    for band in [-1.57, -0.3, 0.015, 0.06, 0.12, 0.2, 0.32, 0.5, 0.8, 1.57].windows(2) {
        for [from, to] in (0..24).map(|i| [i as f32 / 24.0, (i + 1) as f32 / 24.0]) {
            mesh.graded(
                &[
                    corner(from, band[0]),
                    corner(to, band[0]),
                    corner(to, band[1]),
                    corner(from, band[1]),
                ],
                Vec3::Y,
            );
        }
    }
    let Some(cloud) = look.cloud else { return mesh.finish() };
    let ridge = |i: u8| {
        let azimuth = TAU * f32::from(i) / 120.0;
        let top = 0.05
            + 0.016 * (azimuth * 5.0).sin()
            + 0.01 * (azimuth * 13.0).sin()
            + 0.008 * scatter(i64::from(i % 120), 7);
        [
            (direction(azimuth, 0.012) * 0.8 * RADIUS, haze),
            (
                direction(azimuth, top) * 0.8 * RADIUS,
                haze.mix(&(zenith * 0.7).with_alpha(1.0), 0.42),
            ),
        ]
    };
    (0..120).for_each(|i| {
        mesh.graded(&[ridge(i)[0], ridge(i + 1)[0], ridge(i + 1)[1], ridge(i)[1]], Vec3::Y)
    });
    for (index, puff) in (0..26).flat_map(|index| (0..4).map(move |puff| (index, puff))) {
        let (base, size) =
            (0.085 + 0.26 * scatter(index, 1).powi(2), 0.022 + 0.03 * scatter(index, 2));
        let (azimuth, size) = (
            TAU * (index as f32 + scatter(index, 3)) / 26.0 + puff as f32 * size * 0.9,
            size * (0.6 + 0.6 * scatter(index, 4 + puff)),
        );
        let outline =
            (0..=10).map(|i| Vec2::from_angle(TAU * i as f32 / 20.0) * size).map(|point| {
                let place = direction(azimuth + point.x * 1.3, base + point.y * 0.5)
                    * RADIUS
                    * (0.9 - 0.002 * puff as f32);
                (place, tint(cloud).mix(&corner(0.0, base).1, (0.4 - point.y * 14.0).max(0.0)))
            });
        mesh.graded(&outline.collect::<Vec<_>>(), Vec3::Y);
    }
    for star in (0..500).filter(|_| weather == Weather::Night) {
        let way = direction(TAU * scatter(star, 11), 0.08 + scatter(star, 12).powi(2));
        let at = Transform::from_translation(way * 0.97 * RADIUS)
            .with_rotation(Quat::from_rotation_arc(Vec3::Y, way));
        mesh.turned(
            at,
            &[(0.0, 2.4), (1.0, 2.4)],
            4,
            LinearRgba::gray(0.1 + 0.6 * scatter(star, 13).powi(3)),
        );
    }
    if weather == Weather::Rain {
        return mesh.finish();
    }
    let sun = Transform::from_translation(look.sun_at.normalize() * 0.95 * RADIUS)
        .with_rotation(Quat::from_rotation_arc(Vec3::Y, look.sun_at.normalize()));
    mesh.turned(sun, &[(0.0, 70.0), (1.0, 70.0)], 24, tint([255, 250, 226]));
    mesh.finish()
}

/// Everything that the weather puts in the world. A dome has the number of its pane.
#[derive(Component)]
struct Sky(Option<usize>);

/// How the sun's shadows are shared out among maps, and each map's side.
fn shadow_maps(is_high: bool) -> (CascadeShadowConfigBuilder, usize) {
    let (num_cascades, first_cascade_far_bound, maximum_distance, side) = match is_high {
        // WebGL2 has room for only one.
        _ if cfg!(target_arch = "wasm32") => (1, 90.0, 200.0, 2048),
        true => (3, 40.0, 300.0, 2048),
        false => (2, 90.0, 300.0, 1024),
    };
    let cascades = CascadeShadowConfigBuilder {
        num_cascades,
        first_cascade_far_bound,
        maximum_distance,
        ..default()
    };
    (cascades, side)
}

fn change_weather(
    mut commands: Commands,
    stage: Res<Stage>,
    materials: Res<Materials>,
    (mut meshes, mut assets): (ResMut<Assets<Mesh>>, ResMut<Assets<SurfaceMaterial>>),
    mut shown: Local<Option<(Weather, Quality)>>,
    old: Query<Entity, With<Sky>>,
    mut images: ResMut<Assets<Image>>,
) {
    if shown.replace((stage.weather, stage.quality)) == Some((stage.weather, stage.quality)) {
        return;
    }
    old.iter().for_each(|entity| commands.entity(entity).despawn());
    let (look, high) = (look(stage.weather), stage.quality == Quality::High);
    let mesh = meshes.add(dome(&look, stage.weather));
    let shadows =
        stage.quality != Quality::Light && matches!(stage.weather, Weather::Day | Weather::Dusk);
    let (cascades, size) = shadow_maps(high);
    for pane in 0..MAX_PANES {
        commands.spawn((
            Sky(Some(pane)),
            Mesh3d(mesh.clone()),
            MeshMaterial3d(materials.of(Kind::Sky)),
            layer(pane),
            NotShadowCaster,
        ));
        if shadows {
            let sun = DirectionalLight { shadow_maps_enabled: true, ..default() };
            commands.spawn((
                Sky(None),
                sun,
                Transform::default().looking_to(-look.sun_at, Vec3::Y),
                cascades.build(),
                layer(pane),
            ));
        }
    }
    commands.insert_resource(DirectionalLightShadowMap { size });
    let air = [
        look.sun_at.normalize().extend(0.0),
        tint(look.sun).to_vec4() * look.light.0,
        tint(look.light.2).to_vec4() * look.light.1,
        tint(look.zenith).to_vec4(),
        tint(look.haze).to_vec4(),
        // Only `High` can show a lamp as brighter than white, by the glow around it.
        Vec4::new(
            look.sight.0,
            1.0 / (look.sight.1 - look.sight.0),
            if high { 2.2 * look.lamps.max(0.45) } else { look.lamps },
            0.0,
        ),
    ];
    let (headlights, wet) = (stage.weather == Weather::Night, stage.weather == Weather::Rain);
    let grain = images.add(grain::image(stage.quality));
    for (_, material) in assets.iter_mut() {
        material.air = air;
        material.effects = Effects { shadows, physical: high, headlights, wet };
        if material.kind == Kind::Ground {
            material.picture = Some(grain.clone());
        }
    }
}

fn follow_cameras(stage: Res<Stage>, mut domes: Query<(&Sky, &mut Transform)>) {
    for (sky, mut transform) in &mut domes {
        if let Some(pane) = sky.0.and_then(|pane| stage.panes.get(pane)) {
            transform.translation = pane.lens.at.translation;
        }
    }
}
