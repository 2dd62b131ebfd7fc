//! The labels of vehicles and gaps. They say less, and then nothing, as vehicles grow small or
//! crowded.

use super::placement::Space;
use super::theme::{self, DANGER, INK, SMOKE};
use bevy_egui::egui::{Align2, Color32, Painter, Pos2, Rect, Shape, Stroke, Vec2, vec2};
use headway_output::palette::Rgb;
use headway_simulation::{LinkState, VehicleState};

/// A vehicle gets a whole card where a metre is this many points, and its number alone where it is
/// this many.
const CARD_SCALE: f32 = 8.0;
const NUMBER_SCALE: f32 = 4.0;
/// One whole card to this many square points of the pane.
const AREA_A_CARD: f32 = 42_000.0;
/// A gap is named if it looks this long, in points.
const SHORTEST_GAP: f32 = 34.0;
/// The gauge is full at this many times c.
const GAUGE_RANGE: f32 = 1.25;

const NOTE_HEIGHT: f32 = 13.0;

/// A bar that fills as the tracking error grows to `share` of c, with a tick at c.
pub fn gauge(painter: &Painter, bar: Rect, share: f32) {
    painter.rect_filled(bar, 1.5, Color32::from_rgb(206, 212, 220));
    let filled = bar.with_max_x(bar.left() + bar.width() * (share / GAUGE_RANGE).min(1.0));
    painter.rect_filled(filled, 1.5, if share < 1.0 { theme::ACCENT } else { DANGER });
    painter.vline(
        bar.left() + bar.width() / GAUGE_RANGE,
        bar.y_range().expand(2.0),
        Stroke::new(1.5, INK),
    );
}

pub struct Labels<'a, 'b> {
    pub painter: &'a Painter,
    pub space: &'a mut Space<'b>,
    /// The lines from labels to what they name, which go beneath all labels.
    pub stems: Vec<Shape>,
    pub named: bool,
    pub gauged: bool,
    pub follow: usize,
    /// How many whole cards have been drawn.
    pub cards: usize,
}

/// What a whole card says.
struct Card {
    share: Option<f32>,
    notes: Vec<(String, Color32)>,
    size: Vec2,
}

impl Labels<'_, '_> {
    /// Claims a place near `anchor`, above it (−1) or below (1), or beside it (0), and joins the
    /// two.
    fn pin(&mut self, anchor: Pos2, size: Vec2, side: f32, reach: f32) -> Option<Rect> {
        let place = if side == 0.0 {
            self.space.claim_beside(anchor, size)
        } else {
            self.space.claim_near(anchor, size, side, reach)
        }?;
        self.stems.push(Shape::line_segment(
            [anchor, place.shrink(3.0).clamp(anchor)],
            Stroke::new(1.2, Color32::WHITE),
        ));
        Some(place)
    }

    fn card(&self, car: &VehicleState) -> Option<Card> {
        let share = car
            .tracking_error
            .filter(|_| self.gauged)
            .map(|norm| (norm / self.space.pane.scene.file.design.c) as f32);
        let estimates = car
            .tau_estimate
            .zip(car.efficiency_estimate)
            .filter(|_| self.gauged && car.number == self.follow);
        let notes = [
            car.guarding.then(|| ("guard".into(), DANGER)),
            (car.link == Some(LinkState::RadarOnly)).then(|| ("radar only".into(), DANGER)),
            estimates.map(|(tau, efficiency)| {
                (format!("lag {tau:.2} s, {:.0} %", 100.0 * efficiency), INK)
            }),
        ];
        let promise = car.promise.map(|most| (format!("brakes ≤ {most:.1}"), theme::ACCENT));
        let first = notes.into_iter().flatten().next();
        let notes: Vec<_> = promise.into_iter().chain(first).filter(|_| self.named).collect();
        let width = match (self.named, estimates.is_some() || car.promise.is_some()) {
            (false, _) => 40.0,
            (true, false) => 64.0,
            (true, true) => 96.0,
        };
        let rows = [(self.named, 17.0), (share.is_some(), 11.0)];
        let height = rows.into_iter().filter(|row| row.0).map(|row| row.1).sum::<f32>()
            + NOTE_HEIGHT * notes.len() as f32;
        (height > 0.0).then(|| Card { share, notes, size: vec2(width, height.max(15.0)) })
    }

    pub fn vehicle(&mut self, car: &VehicleState, paint: Rgb) -> Option<()> {
        let height = f64::from(self.space.pane.size_of(car).y);
        let (roof, scale) =
            self.space.project(car, car.position + 0.55 * car.length, car.lateral, height)?;
        let (card, is_followed) = (self.card(car)?, car.number == self.follow);
        if !self.space.rect.contains(roof) || (scale < NUMBER_SCALE && !is_followed) {
            return None;
        }
        let style = self.space.pane.scene.file.style;
        let label = style.label(car.tag.name, car.look, car.number);
        let written = self.painter.layout_no_wrap(label.clone(), theme::bold(11.0), INK);
        let chip = 10.0 + written.size().x;
        let has_room = (self.cards + 1) as f32 * AREA_A_CARD < self.space.rect.area();
        let (sides, reach) =
            if is_followed { (&[-1.0, 0.0][..], 110.0) } else { (&[-1.0][..], 60.0) };
        let is_large = is_followed || (has_room && scale >= CARD_SCALE);
        let whole = (is_large && car.look.is_vehicle()).then(|| {
            sides.iter().find_map(|side| self.pin(roof, card.size + vec2(chip, 0.0), *side, reach))
        });
        let place = match whole.flatten() {
            Some(place) => place,
            None => self.pin(roof, vec2(chip, 16.0), -1.0, 36.0)?,
        };
        let (painter, (left, right)) =
            (self.painter, place.split_left_right_at_x(place.left() + chip));
        painter.rect_filled(place, 4.0, theme::veil(Color32::WHITE, 0.94));
        painter.rect_filled(left, 4.0, theme::colour(paint));
        let ink = if theme::colour(paint).intensity() > 0.7 { INK } else { Color32::WHITE };
        painter.text(left.center(), Align2::CENTER_CENTER, label, theme::bold(11.0), ink);
        whole??;
        self.cards += 1;
        if self.named {
            // Adding zero turns a rounded −0.0 into 0.0.
            let speed = match style.speed(car.speed) {
                speed if style.unit() == "m/s" => {
                    format!("{:.1} m/s", (speed * 10.0).round() / 10.0 + 0.0)
                }
                speed => format!("{} {}", speed.round() + 0.0, style.unit()),
            };
            painter.text(
                right.right_top() + vec2(-5.0, 2.0),
                Align2::RIGHT_TOP,
                speed,
                theme::plain(11.0),
                INK,
            );
        }
        if let Some(share) = card.share {
            let top = right.top() + if self.named { 18.0 } else { 5.0 };
            gauge(
                painter,
                Rect::from_x_y_ranges(right.x_range().shrink(5.0), top..=top + 5.0),
                share,
            );
        }
        for (row, (note, colour)) in card.notes.into_iter().rev().enumerate() {
            let place = right.center_bottom() - vec2(0.0, 2.0 + NOTE_HEIGHT * row as f32);
            painter.text(place, Align2::CENTER_BOTTOM, note, theme::plain(10.0), colour);
        }
        Some(())
    }

    /// A word on a patch, joined to a point on the road.
    pub fn tag(
        &mut self,
        anchor: Pos2,
        text: &str,
        fill: Color32,
        size: f32,
        sides: &[f32],
    ) -> Option<()> {
        let font = if fill == DANGER { theme::bold(size) } else { theme::plain(size) };
        let needed = self.painter.layout_no_wrap(text.into(), font.clone(), fill).size()
            + vec2(1.2, 0.56) * size;
        let reach = if fill == DANGER { 120.0 } else { 54.0 };
        let anchor = Some(anchor).filter(|anchor| self.space.rect.contains(*anchor))?;
        let place = sides.iter().find_map(|side| self.pin(anchor, needed, *side, reach))?;
        theme::badge(
            self.painter,
            (Align2::CENTER_CENTER, place.center()),
            text,
            font,
            fill,
            300.0,
        );
        Some(())
    }

    pub fn gap(&mut self, car: &VehicleState) -> Option<()> {
        // From a seat, any other gap would be taken for the driver's own.
        let is_clear = self.space.pane.lens.seated_in.is_none_or(|seat| seat == car.number);
        let gap =
            car.gap.filter(|gap| is_clear && car.follows && gap.abs() > 0.05 && *gap < 120.0)?;
        let at = |share: f64| {
            self.space.project(
                car,
                car.position + car.length + share * gap.max(0.0),
                car.lateral,
                0.0,
            )
        };
        let (middle, scale) = at(0.5)?;
        let looks = at(0.0)?.0.distance(at(1.0)?.0);
        let is_legible = car.number == self.follow
            || (scale >= CARD_SCALE && (looks >= SHORTEST_GAP || gap < 5.0));
        let (text, fill) = match car.needed_gap {
            Some(needed) if needed > gap => (format!("{gap:.1} m, needs {needed:.0}"), DANGER),
            Some(needed) => (format!("{gap:.1} m, needs {needed:.0}"), SMOKE),
            None => (format!("{gap:.1} m"), SMOKE),
        };
        is_legible.then(|| {
            self.tag(
                middle,
                &text,
                fill,
                11.0,
                if car.number == self.follow { &[1.0, 0.0] } else { &[1.0] },
            )
        })?
    }
}
