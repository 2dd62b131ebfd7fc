//! The map camera's picture: the roads from above with north up, and every vehicle on them.

use super::map_sheet::{Band, Sheet};
use super::placement::Space;
use super::plots::{add_strip, marks};
use super::theme::{self, DANGER, INK, Tones};
use crate::{Stage, markers};
use bevy::math::{DVec2, Vec3};
use bevy_egui::egui::{Align2, Color32, Id, Mesh, Painter, Pos2, Rect, Shape, Stroke, Vec2, vec2};
use headway_output::palette;
use headway_road::paving::{Marking, Surface};
use headway_road::route::Extent;
use headway_road::{Graph, LANE_WIDTH, Point};
use headway_scene::presentation::Overlay;
use std::sync::Arc;

/// However far out the map is, a vehicle is this long and this wide, in points.
const SMALLEST: Vec2 = vec2(9.0, 5.0);
/// It takes the place of grey paint, which would be lost against the road.
const TRAFFIC: Color32 = Color32::from_rgb(255, 232, 110);
/// Markings are drawn where a metre is this many points.
const MARKED_SCALE: f32 = 1.2;

struct Map<'a> {
    painter: &'a Painter,
    rect: Rect,
    /// The place in the middle of that, and the points to a metre.
    middle: DVec2,
    scale: f32,
    tones: Tones,
}

/// The sheet of a road with ends is kept for as long as the road is.
fn sheet(map: &Map, space: &Space) -> Arc<Sheet> {
    let (scene, id) = (&space.pane.scene, Id::new("map's sheet"));
    if scene.road.extent == Extent::Endless {
        let reach = f64::from(map.rect.size().length() / map.scale);
        let here = space.pane.lens.position;
        return Arc::new(Sheet::of_stretch(&scene.road, here - reach..here + reach));
    }
    let kept = map.painter.ctx().data(|data| data.get_temp::<(Arc<Graph>, Arc<Sheet>)>(id));
    if let Some((_, sheet)) = kept.filter(|kept| Arc::ptr_eq(&kept.0, &scene.guides.graph)) {
        return sheet;
    }
    let sheet = Arc::new(Sheet::of(&scene.guides.graph.paving()));
    map.painter
        .ctx()
        .data_mut(|data| data.insert_temp(id, (scene.guides.graph.clone(), sheet.clone())));
    sheet
}

impl Map<'_> {
    fn at(&self, point: Point) -> Pos2 {
        let off = vec2((point.x - self.middle.x) as f32, (self.middle.y - point.y) as f32);
        self.rect.center() + off * self.scale
    }

    /// The stretches of a line that are in sight, each as the indices of as many of its points as
    /// can be told apart.
    fn in_sight(&self, count: usize, point: impl Fn(usize) -> Point) -> Vec<Vec<usize>> {
        let Some(last) = count.checked_sub(1).filter(|last| *last > 0) else { return Vec::new() };
        let spacing = self.at(point(0)).distance(self.at(point(1))).max(1e-3);
        let step = ((5.0 / spacing) as usize).clamp(1, 32);
        let kept: Vec<usize> = (0..last).step_by(step).chain([last]).collect();
        let room = self.rect.expand(20.0 * self.scale);
        let mut stretches: Vec<Vec<usize>> = Vec::new();
        for pair in kept.windows(2) {
            if !room
                .intersects(Rect::from_two_pos(self.at(point(pair[0])), self.at(point(pair[1]))))
            {
                continue;
            }
            match stretches.last_mut().filter(|stretch| stretch.last() == Some(&pair[0])) {
                Some(stretch) => stretch.push(pair[1]),
                None => stretches.push(pair.to_vec()),
            }
        }
        stretches
    }

    /// Each stretch of a band that is in sight, as its two edges.
    fn edges(&self, band: &Band) -> Vec<[Vec<Pos2>; 2]> {
        let stretches = self.in_sight(band.edges.len(), |index| band.edges[index][0]);
        let edge = |stretch: &[usize], side: usize| {
            stretch.iter().map(|index| self.at(band.edges[*index][side])).collect()
        };
        stretches.iter().map(|stretch| [edge(stretch, 0), edge(stretch, 1)]).collect()
    }

    fn pave(&self, band: &Band) {
        let raised = 22 * band.level.min(3) as u8;
        let [red, green, blue] = match band.surface {
            Surface::Lane => [92, 98, 110],
            Surface::Shoulder => [128, 134, 144],
            Surface::Footway => [172, 176, 182],
        };
        let colour = Color32::from_rgb(red + raised, green + raised, blue + raised);
        for [left, right] in self.edges(band) {
            let mut mesh = Mesh::default();
            add_strip(&mut mesh, left.iter().zip(&right).map(|(a, b)| ([*a, *b], colour)));
            self.painter.add(mesh);
            // A line has smooth edges, which a mesh lacks.
            self.painter.line(left, Stroke::new(1.0, colour));
            self.painter.line(right, Stroke::new(1.0, colour));
        }
    }

    fn parapets(&self, band: &Band, stroke: Stroke) {
        for edges in self.edges(band) {
            for (edge, _) in edges.into_iter().zip(band.parapets).filter(|edge| edge.1) {
                self.painter.line(edge, stroke);
            }
        }
    }

    fn mark(&self, marking: &Marking) {
        let colour =
            if marking.yellow { Color32::from_rgb(240, 200, 60) } else { Color32::from_gray(225) };
        let stroke = Stroke::new((marking.width as f32 * self.scale).max(1.0), colour);
        for stretch in self.in_sight(marking.line.len(), |index| marking.line[index].1) {
            let points: Vec<Pos2> =
                stretch.iter().map(|index| self.at(marking.line[*index].1)).collect();
            if marking.broken {
                let to_next = (-marking.line[stretch[0]].0).rem_euclid(12.0) as f32;
                let [dash, space, first] = [4.0, 8.0, to_next].map(|metres| metres * self.scale);
                self.painter.extend(Shape::dashed_line_with_offset(
                    &points,
                    stroke,
                    &[dash],
                    &[space],
                    first,
                ));
            } else {
                self.painter.line(points, stroke);
            }
        }
    }

    fn roads(&self, sheet: &Sheet) {
        let shadow = Stroke::new((4.0 * self.scale).max(7.0), theme::veil(Color32::BLACK, 0.45));
        for level in 0..=sheet.top_level {
            let bands = || sheet.bands.iter().filter(|band| band.level == level);
            for band in bands().filter(|_| level > 0) {
                self.parapets(band, shadow);
            }
            for is_lane in [false, true] {
                for band in bands().filter(|band| (band.surface == Surface::Lane) == is_lane) {
                    self.pave(band);
                }
            }
            for (_, marking) in sheet.markings.iter().filter(|own| own.0 == level) {
                if self.scale >= MARKED_SCALE {
                    self.mark(marking);
                }
            }
            for band in bands().filter(|_| level > 0) {
                self.parapets(band, Stroke::new((0.9 * self.scale).max(2.0), self.tones.ink));
            }
        }
    }

    fn closures(&self, space: &Space) {
        let (road, here) = (&space.pane.scene.road, space.pane.lens.position);
        let stroke = Stroke::new((2.6 * self.scale).max(2.0), theme::colour(palette::CONE));
        for run in &road.runs {
            for closed in &run.closed {
                let from = closed.start.max(run.span.start).max(here - 1e5);
                let to = closed.end.min(run.span.end).min(here + 1e5);
                let point = |step: u8| {
                    let position = from + (to - from) * f64::from(step) / 100.0;
                    self.at(road.point(position, f64::from(run.lane) * LANE_WIDTH))
                };
                self.painter.line((0..=100).map(point).collect(), stroke);
            }
        }
    }

    fn vehicles(&self, stage: &Stage, space: &Space, sheet: &Sheet) {
        let pane = space.pane;
        for car in pane.cars.iter().filter(|_| stage.shows(Overlay::Ribbons)) {
            let Some((gap, colour)) = markers::ribbon(car) else { continue };
            let point = |share: f64| {
                self.at(pane
                    .under(car)
                    .route
                    .point(car.position + car.length + share * gap, car.lateral))
            };
            let points = [0.0, 0.25, 0.5, 0.75, 1.0].map(point);
            self.painter
                .line(points.into(), Stroke::new(self.scale.max(1.0), theme::colour(colour)));
        }
        // The listed ones come first, and are drawn last.
        for car in pane.cars.iter().rev() {
            let place = pane.under(car).route.point(car.position + 0.5 * car.length, car.lateral);
            let (middle, size) = (self.at(place), pane.size_of(car));
            if !self.rect.expand(size.x * self.scale + 10.0).contains(middle) {
                continue;
            }
            let ahead = pane.stance_of(car).rotation * Vec3::X;
            let along = vec2(ahead.x, ahead.z).normalized();
            let half = 0.5 * (vec2(size.x, size.z) * self.scale).max(SMALLEST);
            let nose = half.x - 0.7 * half.y;
            let outline = [
                (-half.x, -half.y),
                (nose, -half.y),
                (half.x, 0.0),
                (nose, half.y),
                (-half.x, half.y),
            ];
            let corners = outline.map(|(x, y)| middle + along * x - along.rot90() * y).into();
            let own = stage.paint(car);
            let is_grey = own.iter().all(|channel| channel.abs_diff(own[0]) < 45);
            let paint = if is_grey { TRAFFIC } else { theme::colour(own) };
            let (fill, stroke) = match (car.collided, sheet.is_under_bridge(place)) {
                (true, _) => (paint, Stroke::new(2.0, DANGER)),
                (false, true) => (Color32::TRANSPARENT, Stroke::new(1.5, paint)),
                (false, false) => {
                    (paint, Stroke::new(0.8, if is_grey { INK } else { Color32::WHITE }))
                }
            };
            self.painter.add(Shape::convex_polygon(corners, fill, stroke));
        }
    }

    fn scale_bar(&self, is_raised: bool) {
        let Some(metres) =
            marks((0.0, f64::from(280.0 / self.scale)), 5.0).get(1).map(|mark| mark.value)
        else {
            return;
        };
        let right = self.rect.right_bottom() - vec2(14.0, if is_raised { 80.0 } else { 36.0 });
        let left = right - vec2(metres as f32 * self.scale, 0.0);
        let ends = [left - vec2(0.0, 4.0), left, right, right - vec2(0.0, 4.0)];
        self.painter.line(ends.into(), Stroke::new(1.5, self.tones.ink));
        let (at, text) = (left.lerp(right, 0.5) - vec2(0.0, 3.0), format!("{} m", metres as f32));
        self.painter.text(at, Align2::CENTER_BOTTOM, text, theme::plain(11.0), self.tones.ink);
    }
}

pub fn draw(painter: &Painter, stage: &Stage, space: &Space) {
    let (middle, tones) = (space.pane.to_map(space.pane.lens.target), Tones::of(stage.weather));
    let map = Map { painter, rect: space.rect, middle, scale: space.scale(), tones };
    painter.rect_filled(space.rect, 0.0, tones.land);
    let sheet = sheet(&map, space);
    map.roads(&sheet);
    map.closures(space);
    map.vehicles(stage, space, &sheet);
    map.scale_bar(stage.shows(Overlay::StripMap));
}
