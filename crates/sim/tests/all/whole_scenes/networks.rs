//! Draws busy scenes on roads with bottlenecks, oncoming traffic and junctions.

use headway_scene::Scene;
use headway_testkit::{Dice, RoadFiles};

fn number(dice: &mut Dice, low: f64, high: f64) -> f64 {
    dice.between(low, high).round()
}

fn flow(dice: &mut Dice, route: &str, most: f64) -> String {
    let (rate, automated) = (number(dice, 0.3 * most, most), dice.pick(&[0.0, 0.0, 0.0, 0.3, 1.0]));
    format!("({route} rate: {rate}, automated: {automated}),")
}

/// The fields of a scene whose road has one bottleneck at about 700 m.
fn bottleneck(dice: &mut Dice) -> String {
    let (lanes, at) = (dice.pick(&[2, 2, 3]), number(dice, 600.0, 800.0));
    let (length, lane) = (number(dice, 80.0, 300.0), dice.between(0.0, f64::from(lanes)) as i32);
    let mut flows = flow(dice, "", 1700.0 * f64::from(lanes));
    let mut rest = "vehicles: [()], position: 1050,".to_string();
    let road = match dice.pick(&[0, 1, 2, 3, 4, 5]) {
        0 => format!("lane_drops: [{at}]"),
        1 => {
            flows += &flow(dice, "on_ramp: 0,", 1200.0);
            format!("on_ramps: [(at: {at}, length: {length})]")
        }
        2 => {
            flows += &(flow(dice, "on_ramp: 0,", 900.0) + &flow(dice, "exit: 0,", 900.0));
            format!(
                "on_ramps: [(at: {at}, length: 70)], exits: [(at: {}, length: {length})]",
                at + 70.0
            )
        }
        3 => {
            let mut road = format!("closures: [(lane: {lane}, from: {at}, to: {})],", at + length);
            if lane > 0 && dice.pick(&[true, true, false]) {
                flows += &flow(dice, "exit: 0,", 700.0);
                road += &format!("exits: [(at: {}, length: 150)]", at + 200.0);
            }
            road
        }
        4 => format!(
            "automated_lanes: [(lane: {lane}, from: {at})], timed_limits: [(from: 900, limit: 15, start: 0)]"
        ),
        _ => {
            let decel = number(dice, 2.0, 6.0);
            rest = format!(
                "vehicles: [(count: 2)], lane: {lane}, position: 300, events: [(time: 15, action: \
                 Brake(vehicle: 0, decel: {decel}))],"
            );
            String::new()
        }
    };
    let layout = dice.pick(&[
        "",
        "layout: [Curve(length: 500, radius: 400), Curve(length: 400, radius: -600)],",
    ]);
    format!("{rest} road: (lanes: {lanes}, length: 1300, {layout} {road}), flows: [{flows}]")
}

fn two_way(dice: &mut Dice) -> String {
    let (count, speed) = (dice.pick(&[1, 2, 3]), number(dice, 10.0, 20.0));
    let flows = flow(dice, "", 700.0) + &flow(dice, "opposite: true,", 400.0);
    let side = dice.pick(&["", "left_hand: true,", "layout: [Curve(length: 900, radius: 900)],"]);
    format!(
        "vehicles: [(count: {count}, preset: Truck)], speed: {speed}, position: 300, \
         road: (lanes: 1, length: 3500, two_way: true, {side}), flows: [{flows}]"
    )
}

/// Traffic from every entry of the interchange to every exit.
fn interchange(dice: &mut Dice) -> String {
    let mut flows = String::new();
    for (origin, destination) in
        [("west", "east"), ("west", "north"), ("south", "north"), ("south", "east")]
    {
        let most = if origin == "west" && destination == "east" { 2000.0 } else { 700.0 };
        flows +=
            &flow(dice, &format!("origin: \"{origin}\", destination: \"{destination}\","), most);
    }
    let route = dice.pick(&["\"west\", \"middle\", \"east\"", "\"south\", \"bridge\", \"north\""]);
    format!(
        "vehicles: [()], road: (file: \"interchange.xodr\", route: [{route}]), flows: [{flows}]"
    )
}

pub fn scene(seed: u64) -> (Scene, String) {
    let mut dice = Dice::new(seed);
    let fields = match seed % 5 {
        0 => two_way(&mut dice),
        1 => interchange(&mut dice),
        _ => bottleneck(&mut dice),
    };
    let noise = dice.pick(&["", "", "noise: (drivers: (gap: 0.5, speed: 0.3, accel: 0.1)),"]);
    let physics = dice.pick(&["Road", "Road", "Realistic"]);
    let text = format!(
        "(seed: {seed}, duration: 180, dt: 0.1, physics: {physics}, controller: Robust, guard: \
         true, start: Safe, {noise}\n{fields})"
    );
    let scene = Scene::parse_in(&text, &headway_testkit::data(""), &RoadFiles);
    (scene.unwrap_or_else(|error| panic!("{error}\n{text}")), text)
}
