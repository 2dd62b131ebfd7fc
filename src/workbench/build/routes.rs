//! Draws the route of a flow, or the scene's own.

use super::ground;
use bevy_egui::egui::{Align2, Painter, Pos2, vec2};
use headway_road::network::Network;
use headway_road::{LANE_WIDTH, Point};
use headway_scene::Scene;
use headway_scene::flows::Flow;
use headway_view::hud::placement::Space;
use headway_view::hud::theme::{self, ACCENT, GOOD};

/// The shortest way through the roads that it names.
fn way_of(network: &Network, flow: &Flow) -> Vec<usize> {
    let mut way: Vec<usize> = Vec::new();
    for road in
        flow.origin.iter().chain(&flow.via).chain(&flow.destination).map(|name| network.named(name))
    {
        let leg =
            way.last().zip(road.first()).and_then(|(from, to)| network.shortest_way(*from, *to));
        way.extend(leg.into_iter().flatten().chain(road));
        way.dedup();
    }
    way
}

fn points(scene: &Scene, flow: Option<&Flow>) -> Vec<Point> {
    let road = &scene.road;
    if let Some(network) = &road.network {
        let own = flow.filter(|flow| flow.origin.is_some());
        let way =
            own.map_or_else(|| network.along(&scene.file.road.route), |flow| way_of(network, flow));
        let pieces =
            way.into_iter().map(|part| &network.pieces[network.carriageways[part].pieces[0]]);
        return pieces
            .flat_map(|piece| piece.samples.iter().step_by(4))
            .map(|sample| sample.middle)
            .collect();
    }
    let Some(flow) = flow.filter(|_| road.is_finite()) else { return Vec::new() };
    let (ramp, exit) = (
        flow.on_ramp.map(|index| road.on_ramps()[index]),
        flow.exit.map(|index| road.exits()[index]),
    );
    let (from, to) =
        (ramp.map_or(0.0, |run| run.span.start), exit.map_or(road.sink(), |run| run.span.end));
    let through =
        if flow.opposite { road.lane_bounds()[1] + 1 } else { flow.lane.unwrap_or(0).max(0) };
    let point = |step: u16| {
        let position =
            from + (to - from) * f64::from(if flow.opposite { 400 - step } else { step }) / 400.0;
        let is_aside = ramp.is_some_and(|run| position < run.alongside.start + 80.0)
            || exit.is_some_and(|run| position > run.alongside.end - 80.0);
        road.point(position, f64::from(if is_aside { -1 } else { through }) * LANE_WIDTH)
    };
    (0..=400).map(point).collect()
}

pub fn draw(painter: &Painter, space: &Space, scene: &Scene, flow: Option<usize>) {
    let points = points(scene, flow.and_then(|index| scene.file.flows.get(index)));
    let seen: Vec<Option<Pos2>> =
        points.iter().map(|point| Some(space.on_screen(space.pane.at_map(*point))?.0)).collect();
    for stretch in seen.split(Option::is_none).filter(|stretch| stretch.len() > 1) {
        ground::line(painter, stretch.iter().flatten().copied().collect(), ACCENT);
    }
    for (end, word, colour) in [(seen.first(), "from", GOOD), (seen.last(), "to", ACCENT)] {
        if let Some(at) = end.copied().flatten() {
            painter.circle(at, 5.0, colour, (1.5, theme::PAPER));
            theme::badge(
                painter,
                (Align2::CENTER_BOTTOM, at - vec2(0.0, 8.0)),
                word,
                theme::bold(11.0),
                colour,
                99.0,
            );
        }
    }
}
