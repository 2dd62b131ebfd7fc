//! The dashboard: the instrument cluster, the wheel, and the console with its task.

use super::theme::{self, ACCENT, DANGER, GOOD};
use bevy_egui::egui::{Align2, Color32, FontId, Painter, Pos2, Rect, Shape, Stroke, Vec2, vec2};
use headway_study::cabin::displays::{Console, Moment, Status};

const DASHBOARD: Color32 = Color32::from_rgb(46, 49, 56);
const DISPLAY: Color32 = Color32::from_rgb(14, 17, 23);
const LEATHER: Color32 = Color32::from_rgb(24, 25, 28);
const NEEDLE: Color32 = Color32::from_rgb(255, 140, 40);
const DIAL: Vec2 = vec2(0.0, -58.0);
const DIAL_RADIUS: f32 = 52.0;
const TOP_SPEED: u8 = 180;
const HUB: Vec2 = vec2(0.0, 134.0);
const RIM_RADIUS: f32 = 268.0;

/// Places are given from the middle of the screen's foot, in units of which the screen is 960 wide.
#[derive(Clone, Copy)]
pub struct Canvas<'a> {
    pub painter: &'a Painter,
    pub origin: Pos2,
    pub unit: f32,
}

impl Canvas<'_> {
    pub fn at(self, place: Vec2) -> Pos2 {
        self.origin + place * self.unit
    }

    pub fn rect(self, middle: Vec2, size: Vec2) -> Rect {
        Rect::from_center_size(self.at(middle), size * self.unit)
    }

    fn line(self, ends: [Vec2; 2], width: f32, colour: Color32) {
        self.painter
            .line_segment(ends.map(|end| self.at(end)), Stroke::new(width * self.unit, colour));
    }

    fn text(self, place: Vec2, text: impl ToString, font: FontId) {
        let font = FontId { size: font.size * self.unit, ..font };
        self.painter.text(self.at(place), Align2::CENTER_CENTER, text, font, Color32::WHITE);
    }

    fn label(self, place: Vec2, text: &str, font: FontId, fill: Color32, width: f32) {
        let font = FontId { size: font.size * self.unit, ..font };
        theme::badge(
            self.painter,
            (Align2::CENTER_CENTER, self.at(place)),
            text,
            font,
            fill,
            width * self.unit,
        );
    }
}

/// `inboard` is 1 if the middle of the car is to the driver's right, and otherwise −1.
pub fn draw(canvas: Canvas, moment: Moment, kilometres_an_hour: f32, inboard: f32) {
    let Canvas { painter, unit, .. } = canvas;
    let (words, posture) = (&moment.displays.room.words, moment.posture());
    painter.add(Shape::ellipse_filled(
        canvas.at(vec2(0.0, 20.0)),
        vec2(250.0, 146.0) * unit,
        DASHBOARD,
    ));
    painter.add(Shape::ellipse_filled(
        canvas.at(vec2(0.0, 16.0)),
        vec2(228.0, 132.0) * unit,
        DISPLAY,
    ));
    speedometer(canvas, kilometres_an_hour, words.get("speed_unit"));
    for side in [-1, 1] {
        let lit = posture.indicator == -side && (moment.time * 1.5).fract() < 0.55;
        let arrow = [(66.0, -9.0), (82.0, 0.0), (66.0, 9.0)]
            .map(|(x, y)| canvas.at(vec2(f32::from(side) * x, y - 78.0)));
        painter.add(Shape::convex_polygon(
            arrow.into(),
            if lit { Color32::GREEN } else { DASHBOARD },
            Stroke::NONE,
        ));
    }
    let (status, fill) = match moment.status() {
        Status::Automated => ("automated", ACCENT),
        Status::Requested => ("requested", DANGER),
        Status::Stopping => ("stopping", DANGER),
        Status::Manual => ("manual", GOOD),
    };
    canvas.label(vec2(122.0, -32.0), words.get(status), theme::bold(12.0), fill, 126.0);
    if moment.status() == Status::Manual && moment.displays.has_automation {
        canvas.label(
            vec2(-122.0, -32.0),
            words.get("hand_back"),
            theme::plain(10.0),
            DISPLAY,
            126.0,
        );
    }
    wheel(canvas, posture.steering as f32);
    console(canvas, moment, vec2(inboard * 362.0, -74.0));
}

fn speedometer(canvas: Canvas, kilometres_an_hour: f32, unit_name: &str) {
    let towards = |speed: f32| {
        Vec2::angled((150.0 + 240.0 * (speed / f32::from(TOP_SPEED)).min(1.0)).to_radians())
    };
    canvas.painter.circle_stroke(
        canvas.at(DIAL),
        DIAL_RADIUS * canvas.unit,
        Stroke::new(2.0 * canvas.unit, theme::FAINT),
    );
    for mark in (0..=TOP_SPEED).step_by(10) {
        let (way, numbered) = (towards(f32::from(mark)), mark % 30 == 0);
        canvas.line(
            [if numbered { 9.0 } else { 6.0 }, 2.0].map(|inset| DIAL + way * (DIAL_RADIUS - inset)),
            1.2,
            Color32::WHITE,
        );
        if numbered {
            canvas.text(DIAL + way * (DIAL_RADIUS - 18.0), mark, theme::plain(8.5));
        }
    }
    canvas.line([DIAL, DIAL + towards(kilometres_an_hour) * (DIAL_RADIUS - 10.0)], 2.2, NEEDLE);
    canvas.painter.circle_filled(canvas.at(DIAL), 4.0 * canvas.unit, Color32::WHITE);
    canvas.text(DIAL + vec2(0.0, 26.0), format!("{kilometres_an_hour:.0}"), theme::bold(16.0));
    canvas.text(DIAL + vec2(0.0, 41.0), unit_name, theme::plain(8.5));
}

/// `turn` is in degrees to the left.
fn wheel(canvas: Canvas, turn: f32) {
    let on_rim = |degrees: f32, out: f32| {
        HUB + Vec2::angled((degrees - 90.0 - turn).to_radians()) * (RIM_RADIUS + out)
    };
    [90.0, 180.0, 270.0]
        .into_iter()
        .for_each(|spoke| canvas.line([HUB, on_rim(spoke, 0.0)], 44.0, LEATHER));
    for (out, width, colour) in [(-11.0, 22.0, LEATHER), (5.0, 2.5, Color32::from_gray(66))] {
        let stroke = Stroke::new(width * canvas.unit, colour);
        canvas.painter.circle_stroke(canvas.at(HUB), (RIM_RADIUS + out) * canvas.unit, stroke);
    }
    for seam in [-60.0, -30.0, 30.0, 60.0] {
        canvas.line([on_rim(seam, -11.0), on_rim(seam, 11.0)], 1.5, Color32::from_gray(80));
    }
    canvas.line([on_rim(0.0, -11.0), on_rim(0.0, 11.0)], 9.0, Color32::from_gray(190));
}

fn console(canvas: Canvas, moment: Moment, middle: Vec2) {
    let (words, field) = (&moment.displays.room.words, vec2(220.0, 110.0));
    let face = |hint: &str| {
        let screen = canvas.rect(middle + vec2(0.0, 8.0), field + vec2(0.0, 16.0));
        canvas.painter.rect_filled(screen.expand(5.0 * canvas.unit), 8.0 * canvas.unit, DASHBOARD);
        canvas.painter.rect_filled(screen, 4.0 * canvas.unit, DISPLAY);
        canvas.text(middle + vec2(0.0, 62.0), hint, theme::plain(10.0));
    };
    match moment.console() {
        Console::Off => {}
        Console::NBack(n, digit) => {
            face(&words.with("n_back", &[("number", &n)]));
            digit.into_iter().for_each(|digit| canvas.text(middle, digit, theme::bold(72.0)));
        }
        Console::Surrogate(board, size) => {
            face(words.get("surrogate"));
            canvas.line([-0.5, 0.5].map(|end| middle + vec2(0.0, end * field.y)), 1.0, DASHBOARD);
            for (index, circle) in board.circles.iter().enumerate() {
                let radius =
                    4.6 * canvas.unit * if index == board.target { size as f32 } else { 1.0 };
                let at = canvas.at(middle - 0.5 * field + Vec2::from(*circle) * field.y);
                canvas.painter.circle_stroke(
                    at,
                    radius,
                    Stroke::new(1.1 * canvas.unit, Color32::WHITE),
                );
            }
        }
    }
}
