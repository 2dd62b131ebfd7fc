//! The overlays that face the viewer: labels, radio links, collision marks, the strip map and the
//! barrier's dial.

use super::labels::Labels;
use super::placement::{Space, spaces};
use super::theme::{self, DANGER, SMOKE};
use super::{barrier, strip_map};
use crate::stage::Pane;
use crate::{Stage, markers};
use bevy_egui::egui::{Color32, Mesh, Painter, Pos2, Rect, Shape, Stroke, Vec2, vec2};
use headway_output::palette;
use headway_scene::actor::Who;
use headway_scene::presentation::Overlay;
use headway_simulation::{LinkState, Role, VehicleState};

const MOST_LABELS: usize = 14;
/// Two vehicles that have collided are still together within this gap, m.
const TOUCHING: f64 = 0.5;

/// The vehicle under the pointer, on the road or on the strip map.
pub fn pick(stage: &Stage, pointer: Pos2, pixels_per_point: f32) -> Option<Who> {
    let space = spaces(stage, pixels_per_point).find(|space| space.rect.contains(pointer))?;

    let miss = |car: &VehicleState| {
        let pieces =
            space.outline(car).into_iter().filter(|piece| piece.expand(10.0).contains(pointer));
        pieces.map(|piece| (car.number, piece.center().distance(pointer))).collect::<Vec<_>>()
    };
    let number = if stage.shows(Overlay::StripMap) && strip_map::place(space.rect).contains(pointer)
    {
        strip_map::pick(&space, pointer)
    } else {
        space.near().flat_map(miss).min_by(|a, b| a.1.total_cmp(&b.1)).map(|miss| miss.0)
    };
    space.pane.car(number?).map(VehicleState::who)
}

/// Whether a vehicle carries the mark of a collision. Of two that met, the one behind does.
fn is_marked(pane: &Pane, car: &VehicleState) -> bool {
    let was_hit_from_behind =
        || pane.cars.iter().any(|other| other.collided && other.ahead == Some(car.number));
    car.collided && (car.gap.is_some_and(|gap| gap < TOUCHING) || !was_hit_from_behind())
}

/// Draws every pane's overlays, keeping clear of `taken`. Returns the places of the labels.
pub fn draw(painter: &Painter, stage: &Stage, taken: &[Rect]) -> Vec<Rect> {
    let mut placed = Vec::new();
    for mut space in
        spaces(stage, painter.pixels_per_point()).filter(|_| !stage.overlays.is_empty())
    {
        let (painter, pane) = (painter.with_clip_rect(space.rect), space.pane);
        let followed = pane.subject(stage.aim().follow);
        let mut cars: Vec<&VehicleState> = space
            .near()
            .filter(|car| {
                let stands_out =
                    car.role != Role::Traffic && (car.look.is_vehicle() || car.name().is_some());
                (stands_out || car.number == followed.number) && pane.may_see(car)
            })
            .collect();
        let remoteness = |car: &VehicleState| {
            pane.distance_to(car) + if car.number == followed.number { -1e9 } else { 0.0 }
        };
        cars.sort_by(|a, b| remoteness(a).total_cmp(&remoteness(b)));
        let crashed: Vec<&VehicleState> = cars
            .iter()
            .copied()
            .filter(|car| stage.shows(Overlay::Collisions) && is_marked(pane, car))
            .take(6)
            .collect();
        cars.truncate(MOST_LABELS);
        cars.iter()
            .filter(|_| stage.shows(Overlay::Radio))
            .for_each(|car| _ = link(&painter, &space, car, stage.time));
        let bursts: Vec<Option<Pos2>> =
            crashed.iter().map(|car| burst(&painter, &space, car)).collect();
        let beneath = painter.add(Shape::Noop);
        // No label goes above a caption, since its line would cross that.
        let (middle, rect) = (space.rect.center().y, space.rect);
        let headings =
            taken.iter().filter(|place| place.bottom() < middle && place.intersects(rect));
        let head = headings.clone().map(Rect::bottom).fold(rect.top(), f32::max);
        space.taken.extend(
            taken.iter().copied().chain(headings.map(|place| place.with_min_y(rect.top()))),
        );
        if stage.shows(Overlay::StripMap) {
            space.taken.push(strip_map::draw(&painter, stage, &space));
        }
        space.reserve_vehicles();
        if stage.shows(Overlay::Barrier) {
            barrier::draw(&painter, stage, &mut space, head);
        }
        let (named, before) = (stage.shows(Overlay::Labels), space.taken.len());
        let gauged = stage.shows(Overlay::Gauges);
        let mut labels = Labels {
            painter: &painter,
            space: &mut space,
            stems: Vec::new(),
            named,
            gauged,
            follow: followed.number,
            cards: 0,
        };
        bursts
            .into_iter()
            .flatten()
            .for_each(|at| _ = labels.tag(at, "Collision", DANGER, 13.0, &[1.0, -1.0]));
        cars.iter().for_each(|car| _ = labels.vehicle(car, stage.paint(car)));
        for ghost in markers::ghosts(stage, pane)
            .iter()
            .filter(|ghost| named && ghost.car.number == followed.number)
        {
            let height = f64::from(pane.size_of(followed).y);
            let (along, up, side) =
                if ghost.is_virtual { (0.9, height, -1.0) } else { (0.02, 0.1, 1.0) };
            let lateral = ghost.lateral - if ghost.is_virtual { 0.0 } else { 1.0 };
            if let Some((at, _)) = labels.space.project(
                followed,
                ghost.position + along * followed.length,
                lateral,
                up,
            ) {
                labels.tag(
                    at,
                    if ghost.is_virtual { "virtual car" } else { "reference car" },
                    SMOKE,
                    11.0,
                    &[side, -side],
                );
            }
        }
        cars.iter()
            .filter(|_| named && stage.shows(Overlay::Ribbons))
            .for_each(|car| _ = labels.gap(car));
        painter.set(beneath, labels.stems);
        placed.extend(&space.taken[before..]);
    }
    placed
}

fn link(painter: &Painter, space: &Space, car: &VehicleState, time: f64) -> Option<()> {
    let roof = |car: &VehicleState| {
        let height = f64::from(space.pane.size_of(car).y) + 0.15;
        space.project(car, car.position + 0.55 * car.length, car.lateral, height).map(|seen| seen.0)
    };
    let (state, to, from) = (car.link?, roof(car)?, roof(space.pane.car(car.ahead?)?)?);
    let lift = (0.22 * from.distance(to)).min(46.0);
    let along = |t: f32| from.lerp(to, t) - vec2(0.0, lift * 4.0 * t * (1.0 - t));
    let arc: Vec<Pos2> = (0..=16).map(|i| along(i as f32 / 16.0)).collect();
    if !space.rect.expand(2000.0).contains_rect(Rect::from_two_pos(from, to)) {
        return None;
    }
    if state == LinkState::RadarOnly {
        painter.extend(Shape::dashed_line(
            &arc,
            Stroke::new(1.5, theme::veil(Color32::WHITE, 0.67)),
            3.0,
            6.0,
        ));
    } else {
        painter.line(arc, Stroke::new(1.8, Color32::WHITE));
    }
    if state == LinkState::Good {
        painter.circle(
            along((time * 1.4).fract() as f32),
            3.5,
            theme::ACCENT,
            Stroke::new(1.2, Color32::WHITE),
        );
    } else {
        painter.circle_filled(along(0.5), 7.5, DANGER);
        for arm in [vec2(3.2, 3.2), vec2(3.2, -3.2)] {
            painter.line_segment(
                [along(0.5) - arm, along(0.5) + arm],
                Stroke::new(1.8, Color32::WHITE),
            );
        }
    }
    Some(())
}

/// Draws a burst at a vehicle's nose for as long as it touches the one ahead, and returns that
/// place.
fn burst(painter: &Painter, space: &Space, car: &VehicleState) -> Option<Pos2> {
    let (at, scale) = space.project(car, car.position + car.length, car.lateral - 0.6, 0.6)?;
    let size = (0.8 * scale).clamp(9.0, 24.0);
    let stars = [(size, DANGER), (0.6 * size, theme::colour(palette::margin(0.5)))];
    for (radius, fill) in stars.into_iter().filter(|_| car.gap.is_some_and(|gap| gap < TOUCHING)) {
        let mut star = Mesh::default();
        star.colored_vertex(at, fill);
        for i in 0..20 {
            let way = Vec2::angled(std::f32::consts::TAU * i as f32 / 20.0);
            star.colored_vertex(at + way * radius * [1.0, 0.55][i as usize % 2], fill);
            star.add_triangle(0, 1 + i, 1 + (i + 1) % 20);
        }
        painter.add(star);
    }
    Some(at)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::framing::tests::drawn_stage;
    use crate::meshing::scatter;
    use bevy_egui::egui::{Context, RawInput};

    #[test]
    fn labels_cover_no_vehicle_and_no_other_label() {
        let (context, mut labelled) = (Context::default(), 0);
        let _ = context.run_ui(RawInput::default(), |ui| _ = theme::ready(ui.ctx()));
        for seed in 0..200 {
            let (stage, mut labels) = (drawn_stage(seed), Vec::new());
            let _ =
                context.run_ui(RawInput::default(), |ui| labels = draw(ui.painter(), &stage, &[]));
            labelled += labels.len();
            let (pane, middle) = (&stage.panes[0], stage.area.center().as_vec2());
            for car in pane.cars.iter().filter(|car| pane.distance_to(car) < 300.0) {
                for [x, y, z] in (0..40).map(|point| [0, 1, 2].map(|axis| scatter(point, axis))) {
                    let inside = pane.size_of(car) * bevy::math::Vec3::new(x, y, z - 0.5);
                    let Some((seen, _)) = pane.lens.project(
                        pane.under(car).stance(car.position, car.lateral, car.length, 0.0) * inside,
                    ) else {
                        continue;
                    };
                    let pixel = Pos2::from((middle + seen * middle.y).to_array());
                    assert!(
                        !labels.iter().any(|label| label.contains(pixel)),
                        "seed {seed}, vehicle {}",
                        car.number
                    );
                }
            }
            assert!(
                (0..labels.len()).all(|a| (0..a).all(|b| !labels[a].intersects(labels[b]))),
                "seed {seed}"
            );
        }
        assert!(labelled > 500, "{labelled}");
    }
}
