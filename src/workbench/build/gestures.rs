//! What the pointer does in the picture: it puts things down, selects them and drags them.

use super::handles::{Footprint, fixtures, footprint};
use super::{Site, Tool, ground, routes};
use crate::workbench::buttons::label;
use crate::workbench::canvas::Canvas;
use crate::workbench::things::{Change, Grip, Part, Spot, Thing};
use bevy::prelude::Res;
use bevy_egui::egui::{
    Align2, CursorIcon, PointerButton, Pos2, Rect, Response, Sense, StrokeKind, Ui, vec2,
};
use headway_simulation::{Role, VehicleState};
use headway_view::Stage;
use headway_view::hud::overlays;
use headway_view::hud::placement::{self, Space};
use headway_view::hud::theme::{self, ACCENT, DANGER, GOOD, SMOKE, WARNING};

/// An event that is added at the very start happens at this share of the run.
const FIRST_EVENT: f64 = 0.25;
/// A click further than this from the road adds nothing, m.
const REACH: f64 = 30.0;
const MOST_HANDLES: usize = 200;

struct Gesture<'a, 'w> {
    ui: &'a Ui,
    space: &'a Space<'a>,
    site: &'a mut Site<'w>,
    /// It is made once the frame's drawing is over.
    decided: Option<Change>,
}

pub fn heed(canvas: Res<Canvas>, stage: Res<Stage>, mut site: Site) {
    let (mut ui, scale) = (canvas.ui("building"), canvas.context.pixels_per_point());
    let (Some(space), Some(picture)) = (placement::spaces(&stage, scale).next(), &canvas.pointer)
    else {
        return;
    };
    // The picture is a frame behind an edit.
    if space.pane.scene.vehicles.len() != site.document.scene.vehicles.len() {
        return;
    }
    ui.set_clip_rect(space.rect.intersect(canvas.picture));
    let tool = site.builder.tool;
    let mut gesture = Gesture { ui: &ui, space: &space, site: &mut site, decided: None };
    gesture.offer_handles(tool == Tool::Select);
    let pointer = picture
        .hover_pos()
        .or(picture.interact_pointer_pos())
        .filter(|at| space.rect.contains(*at) && !picture.dragged());
    match (tool, pointer) {
        (Tool::Select, _) if picture.clicked() => gesture.site.selection.0 = None,
        (Tool::Add(part), Some(pointer)) => gesture.add(part, pointer, picture.clicked()),
        (Tool::Event(kind), Some(pointer)) => {
            gesture.add_event(kind, &stage, pointer, picture.clicked())
        }
        (Tool::Route(flow), Some(pointer)) if picture.clicked() => {
            gesture.add_stop(flow, &stage, pointer)
        }
        _ => {}
    }
    let decided = gesture.decided;
    match (tool, site.selection.0) {
        (Tool::Route(flow), _) => routes::draw(ui.painter(), &space, &site.document.scene, flow),
        (_, Some(Thing::Flow(flow))) => {
            routes::draw(ui.painter(), &space, &site.document.scene, Some(flow))
        }
        _ => {}
    }
    if let Some(change) = decided {
        site.make(change);
        if matches!(tool, Tool::Add(Part::Vehicle(_) | Part::Platoon)) {
            site.keep_in_sight(&space);
        }
        // Vehicles come several at a time, and a route has several stops.
        if !matches!(tool, Tool::Add(Part::Vehicle(_)) | Tool::Route(_)) {
            site.builder.tool = Tool::Select;
        }
    }
}

impl Gesture<'_, '_> {
    /// Shows what `change` would do at `place`, and makes it if it `is_final` and sound.
    fn propose(&mut self, change: Change, place: Option<Footprint>, pointer: Pos2, is_final: bool) {
        // A road file takes too long to lay out anew for each move of the pointer.
        let is_slow =
            change.file.road.file.is_some() && change.file.road != self.site.document.file.road;
        let fault = (is_final || !is_slow).then(|| self.site.fault_of(&change)).flatten();
        if let Some(Footprint { span, lane }) = place {
            let span = span.start..span.end.max(span.start + 2.0);
            ground::outline(
                self.ui.painter(),
                self.space,
                span,
                lane,
                if fault.is_some() { DANGER } else { GOOD },
            );
        }
        match fault.map(|fault| theme::prose(&format!("Not here: {fault}"))) {
            Some(fault) if is_final => self.site.notices.tell(fault),
            Some(fault) => {
                let at =
                    self.space.rect.shrink2(vec2(150.0, 60.0)).clamp(pointer + vec2(0.0, 22.0));
                theme::badge(
                    self.ui.painter(),
                    (Align2::CENTER_TOP, at),
                    &fault,
                    theme::plain(12.0),
                    DANGER,
                    290.0,
                );
            }
            None if is_final => self.decided = Some(change),
            None => {}
        }
    }

    fn add(&mut self, part: Part, pointer: Pos2, is_clicked: bool) {
        self.ui.ctx().set_cursor_icon(CursorIcon::Crosshair);
        let Some(mut spot) = ground::spot_at(self.space, pointer) else { return };
        let place = self.space.pane.scene.road.point(spot.position, 0.0);
        if part != Part::Flow
            && (place - spot.point).xy().norm() > REACH.max(12.0 / f64::from(self.space.scale()))
        {
            return;
        }
        if part != Part::Flow {
            spot = ground::in_lane(self.space, spot);
        }
        let change = Change::add(&self.site.document.scene, part, spot);
        let place = match part {
            Part::Vehicle(preset) => Some(around(spot, preset.size().0)),
            Part::Platoon | Part::Flow => Some(around(spot, 4.5)),
            // A road that gets its ends can move under it.
            _ => change.thing.and_then(|thing| footprint(&change.file, thing)).map(
                |Footprint { span, lane }| Footprint {
                    span: spot.position..spot.position + span.end - span.start,
                    lane,
                },
            ),
        };
        if is_clicked
            && matches!(part, Part::Vehicle(_) | Part::Platoon)
            && self.site.playback.player.time > 0.0
        {
            self.site.playback.rewind();
            return self.site.notices.tell("Vehicles are placed at the start of the run.");
        }
        self.propose(change, place, pointer, is_clicked);
    }

    fn add_event(&mut self, kind: usize, stage: &Stage, pointer: Pos2, is_clicked: bool) {
        let picked = overlays::pick(stage, pointer, self.ui.pixels_per_point());
        let Some(car) = picked.and_then(|who| self.space.pane.actor(who)) else { return };
        let player = &self.site.playback.player;
        let time = if player.time == 0.0 {
            (FIRST_EVENT * player.end()).round()
        } else {
            (player.time * 10.0).round() / 10.0
        };
        let change = Change::add_event(&self.site.document.scene, kind, car.who(), time);
        self.ui.painter().rect_stroke(self.box_of(car), 4.0, (2.0, GOOD), StrokeKind::Outside);
        self.propose(change, None, pointer, is_clicked);
    }

    fn add_stop(&mut self, flow: Option<usize>, stage: &Stage, pointer: Pos2) {
        // The vehicles move with the route, and the map must not go with them.
        if self.site.view.aim.kind.pans() {
            self.site.view.pin(stage);
        }
        let stops = &mut self.site.builder.stops;
        // A road that is written out has one way in and one way out.
        if stops.len() == 2 && self.space.pane.scene.road.network.is_none() {
            stops.clear();
        }
        stops.extend(ground::spot_at(self.space, pointer));
        match Change::route(&self.site.document.scene, flow, stops) {
            Ok(change) => self.propose(change, None, pointer, true),
            Err(fault) => {
                stops.pop();
                self.site.notices.tell(fault);
            }
        }
    }

    fn box_of(&self, car: &VehicleState) -> Rect {
        let whole = self.space.outline(car).into_iter().fold(Rect::NOTHING, Rect::union);
        whole.union(Rect::from_center_size(whole.center(), vec2(14.0, 14.0)))
    }

    fn offer_handles(&mut self, is_active: bool) {
        let (space, file) = (self.space, self.site.document.scene.file.clone());
        let can_move = self.site.playback.player.time == 0.0;
        let mut cars: Vec<&VehicleState> = space
            .near()
            .filter(|car| car.role == Role::Listed && space.pane.may_see(car))
            .take(MOST_HANDLES)
            .collect();
        // The nearest are on top.
        let eye = space.pane.lens.at.translation;
        cars.sort_by_key(|car| -(space.pane.stance_of(car).translation.distance(eye) as i32));
        for car in cars {
            let (thing, rect) = (Thing::Vehicle(car.number), self.box_of(car));
            let place = Footprint {
                span: car.position..car.position + car.length,
                lane: car.lateral / headway_road::LANE_WIDTH,
            };
            if self.site.selection.0 == Some(thing) {
                ground::outline(
                    self.ui.painter(),
                    space,
                    place.span.start - 0.5..place.span.end + 0.5,
                    place.lane,
                    WARNING,
                );
            }
            if !is_active || !rect.is_finite() {
                continue;
            }
            let middle = (car.position + 0.5 * car.length, car.lane);
            if self
                .hold(rect, (thing, Grip::Whole), can_move.then_some(middle), car.length)
                .double_clicked()
            {
                self.site.view.follow(car.who());
            }
            let led = space
                .pane
                .scene
                .platoons
                .iter()
                .position(|own| own.members.start == car.number && own.members.len() > 1);
            if let Some((platoon, at)) =
                led.filter(|_| can_move).zip(ground::seen(space, middle.0, place.lane - 2.5))
            {
                let rect =
                    self.tag(at, Thing::Platoon(platoon), &Thing::Platoon(platoon).title(&file));
                self.hold(rect, (Thing::Platoon(platoon), Grip::Whole), Some(middle), car.length);
            }
        }
        let mut tags: Vec<Rect> = Vec::new();
        for (thing, Footprint { span, lane }) in fixtures(&file) {
            let is_selected = self.site.selection.0 == Some(thing);
            if is_selected && !span.is_empty() {
                ground::outline(self.ui.painter(), space, span.clone(), lane, WARNING);
            }
            let end = (is_selected && !span.is_empty()).then_some((
                Grip::End,
                span.end,
                "its end".into(),
            ));
            for (grip, position, words) in
                [(Grip::Whole, span.start, thing.title(&file))].into_iter().chain(end)
            {
                let Some(mut at) =
                    ground::seen(space, position, lane).filter(|at| space.rect.contains(*at))
                else {
                    continue;
                };
                while tags
                    .iter()
                    .any(|tag| tag.expand2(vec2(30.0, 3.0)).contains(at + vec2(0.0, 12.0)))
                {
                    at.y += 21.0;
                }
                let rect = self.tag(at, thing, &words);
                tags.push(rect);
                if is_active {
                    self.hold(
                        rect,
                        (thing, grip),
                        Some((position, lane.round() as i32))
                            .filter(|_| !matches!(thing, Thing::Flow(_))),
                        0.0,
                    );
                }
            }
        }
    }

    fn tag(&self, at: Pos2, thing: Thing, words: &str) -> Rect {
        let fill = match thing {
            _ if self.site.selection.0 == Some(thing) => WARNING,
            Thing::Platoon(_) => ACCENT,
            _ => SMOKE,
        };
        self.ui.painter().circle(at, 3.0, fill, (1.0, theme::PAPER));
        let at = self.space.rect.shrink2(vec2(44.0, 24.0)).clamp(at + vec2(0.0, 5.0));
        theme::badge(
            self.ui.painter(),
            (Align2::CENTER_TOP, at),
            words,
            theme::plain(11.5),
            fill,
            160.0,
        )
    }

    /// Makes `rect` the handle of a thing of this `length`, which can be dragged if it has a `place`.
    fn hold(
        &mut self,
        rect: Rect,
        (thing, grip): (Thing, Grip),
        place: Option<(f64, i32)>,
        length: f64,
    ) -> Response {
        let sense = if place.is_some() { Sense::CLICK | Sense::DRAG } else { Sense::CLICK };
        let response = self.ui.interact(rect, self.ui.id().with((thing, grip)), sense);
        let title = thing.title(&self.site.document.file);
        label(&response, &if grip == Grip::End { format!("End of {title}") } else { title });
        if response.clicked() || response.drag_started_by(PointerButton::Primary) {
            self.site.selection.0 = Some(thing);
        }
        let Some((position, lane)) = place else { return response };
        let pressed =
            self.ui.input(|input| input.pointer.press_origin()).filter(|_| response.drag_started());
        if let Some(spot) = pressed.and_then(|at| ground::spot_at(self.space, at)) {
            self.site.builder.grab = (spot.position - position, spot.lane - lane);
        }
        let is_dropped = response.drag_stopped_by(PointerButton::Primary);
        let pointer = response
            .interact_pointer_pos()
            .filter(|_| is_dropped || response.dragged_by(PointerButton::Primary));
        if let Some((pointer, spot)) =
            pointer.and_then(|at| Some((at, ground::spot_at(self.space, at)?)))
        {
            let (along, across) = self.site.builder.grab;
            let spot = ground::in_lane(
                self.space,
                Spot { position: spot.position - along, lane: spot.lane - across, ..spot },
            );
            let change = Change::shift(&self.site.document.scene, thing, grip, spot);
            let fixed = change.thing.and_then(|moved| footprint(&change.file, moved));
            self.propose(change, fixed.or(Some(around(spot, length))), pointer, is_dropped);
        }
        response.on_hover_cursor(CursorIcon::Grab)
    }
}

fn around(spot: Spot, length: f64) -> Footprint {
    Footprint {
        span: spot.position - 0.5 * length..spot.position + 0.5 * length,
        lane: spot.lane.into(),
    }
}
