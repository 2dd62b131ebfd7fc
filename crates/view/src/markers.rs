//! The overlays that lie in the world: ghosts and gap ribbons.

use super::frame::Frame;
use super::meshing::{Builder, tint};
use super::props::{Model, Props};
use super::shapes::{Piece, stretch};
use super::stage::{Pane, Stage, facing};
use bevy::prelude::*;
use headway_output::palette::{self, Rgb};
use headway_road::LANE_WIDTH;
use headway_road::route::Extent;
use headway_scene::presentation::Overlay;
use headway_simulation::{Role, VehicleState};

/// Overlays are drawn this far from the camera, m.
const REACH: f64 = 450.0;
/// A longer gap gets no ribbon, and a ribbon bends with the road this often, m.
const LONGEST_RIBBON: f64 = 120.0;
const RIBBON_PIECE: f64 = 30.0;

pub fn plugin(app: &mut App) {
    app.add_systems(Update, draw.in_set(Frame::Draw));
}

/// A unit square on the road, of this colour.
#[derive(Clone, Copy, Hash)]
struct Ribbon(Rgb);

impl Model for Ribbon {
    fn mesh(self) -> Mesh {
        let Self(colour) = self;
        let mut mesh = Builder::default();
        let corners =
            [(0.0, -0.5), (1.0, -0.5), (1.0, 0.5), (0.0, 0.5)].map(|(x, z)| Vec3::new(x, 0.0, z));
        mesh.face(&corners, Vec3::Y, tint(colour).with_alpha(0.8));
        mesh.finish()
    }
}

/// The length and the colour of the ribbon before a vehicle, if it has one. That is blue where the
/// gap is as wanted, and red where under a third of that is left.
pub fn ribbon(car: &VehicleState) -> Option<(f64, Rgb)> {
    let has_one = car.role == Role::Listed && car.follows;
    let gap = car.gap.filter(|gap| has_one && (0.0..LONGEST_RIBBON).contains(gap))?;
    let wanted = gap - car.spacing_error.unwrap_or(0.0);
    let margin = ((gap / wanted.max(0.1) - 0.33) / 0.6).clamp(0.0, 1.0);
    Some((gap, palette::margin((margin * 12.0).round() / 12.0)))
}

/// A vehicle's virtual car, which is drawn translucent in the next lane, or its reference car,
/// which is an outline.
pub struct Ghost<'a> {
    pub car: &'a VehicleState,
    pub is_virtual: bool,
    pub position: f64,
    pub lateral: f64,
}

/// Those that the overlays ask for.
pub fn ghosts<'a>(stage: &Stage, pane: &'a Pane) -> Vec<Ghost<'a>> {
    let mut ghosts = Vec::new();
    if stage.shows(Overlay::VirtualGhosts) {
        for (car, position) in virtual_positions(pane) {
            let left = pane.scene.road.run_at(car.lane + 1, car.position).is_some();
            let lateral = car.lateral + if left { LANE_WIDTH } else { -LANE_WIDTH };
            ghosts.push(Ghost { car, is_virtual: true, position, lateral });
        }
    }
    if stage.shows(Overlay::ReferenceGhosts) {
        for car in pane
            .cars
            .iter()
            .filter(|car| car.spacing_error.is_some() && pane.lens.seated_in != Some(car.number))
        {
            let place = |lead: f64| Ghost {
                car,
                is_virtual: false,
                position: car.position + lead,
                lateral: car.lateral,
            };
            ghosts.extend(car.reference_lead.map(place));
        }
    }
    ghosts
}

fn draw(stage: Res<Stage>, mut props: Props) {
    for (index, pane) in stage.panes.iter().enumerate() {
        let near = |car: &VehicleState| pane.distance_to(car) < REACH;
        for ghost in ghosts(&stage, pane).into_iter().filter(|ghost| near(ghost.car)) {
            let piece =
                if ghost.is_virtual { Piece::Ghost(stage.paint(ghost.car)) } else { Piece::Cage };
            let at = pane
                .under(ghost.car)
                .stance(ghost.position, ghost.lateral, ghost.car.length, 0.0)
                .with_scale(stretch(ghost.car));
            props.draw(index, (ghost.car.look, piece), at);
        }
        for car in pane.cars.iter().filter(|_| stage.shows(Overlay::Ribbons)) {
            let Some((gap, colour)) = ribbon(car).filter(|_| near(car)) else { continue };
            let is_endless = pane.scene.road.extent == Extent::Endless;
            let pieces = (gap / RIBBON_PIECE * if is_endless { 1.0 } else { 6.0 }).ceil().max(1.0);
            let point = |piece: f64| {
                pane.under(car).place(
                    car.position + car.length + gap * piece / pieces,
                    car.lateral,
                    0.06,
                )
            };
            for piece in 0..pieces as u32 {
                let (from, to) = (point(f64::from(piece)), point(f64::from(piece + 1)));
                let scale = Vec3::new(from.distance(to).max(1e-3), 1.0, 1.3);
                props.draw(
                    index,
                    Ribbon(colour),
                    Transform { translation: from, rotation: facing(to - from), scale },
                );
            }
        }
    }
}

/// The virtual platoon's cars, set out by their gaps from the actual leader back, so that they stay
/// in sight.
pub fn virtual_positions(pane: &Pane) -> Vec<(&VehicleState, f64)> {
    let mut members: Vec<&VehicleState> =
        pane.cars.iter().filter(|car| car.virtual_speed.is_some()).collect();
    if pane.scene.on_road() {
        members.sort_by(|a, b| a.platoon.cmp(&b.platoon).then(b.position.total_cmp(&a.position)));
    }
    let mut rear = 0.0;
    let place = |car: &&VehicleState| {
        rear = car.virtual_gap.map_or(car.position, |gap| rear - gap - car.length);
        rear
    };
    members.iter().copied().zip(members.iter().map(place)).collect()
}
