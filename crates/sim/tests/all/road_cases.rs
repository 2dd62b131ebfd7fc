//! Road files that say something about how to drive, and whether that is obeyed.

use headway_road::Route;
use headway_road::opendrive::parse;
use headway_scene::Scene;
use headway_testkit::{Record, RoadFiles, assert_near, data, finish, largest};
use std::sync::Arc;

fn read(name: &str) -> String {
    std::fs::read_to_string(data("cases/roads").join(name)).unwrap()
}

fn scene(text: &str) -> Scene {
    Scene::parse_in(text, &data("cases/roads"), &RoadFiles).unwrap()
}

fn case(name: &str) -> Record {
    Record::of(&scene(&read(&format!("{name}.ron"))))
}

fn route_in(text: &str) -> Arc<Route> {
    Route::through(&Arc::new(parse(text.into()).unwrap()), &[]).unwrap()
}

fn route(name: &str) -> Arc<Route> {
    route_in(&read(&format!("{name}.xodr")))
}

#[test]
fn no_one_crosses_a_solid_line() {
    let record = case("solid");
    assert!(record.summary.flows.unwrap().left_at_end > 50);
    assert!(record.ticks.iter().flat_map(|tick| &tick.1).all(|car| car.heading == 0.0));
}

#[test]
fn a_line_can_allow_changes_one_way() {
    // Lane −1 is the inner one, so ids increase towards the overtaking side.
    for (rule, [outwards, inwards]) in [("increase", [false, true]), ("decrease", [true, false])] {
        let route = route_in(&read("solid.xodr").replacen(
            "\"none\"/></lane>",
            &format!("\"{rule}\"/></lane>"),
            1,
        ));
        assert_eq!(route.run_at(1, 9.0).unwrap().may_leave(-1, 9.0), outwards);
        assert_eq!(route.run_at(0, 9.0).unwrap().may_leave(1, 9.0), inwards);
    }
}

#[test]
fn each_lane_has_its_own_limit() {
    let record = case("lane_limits");
    let fastest = |lateral: f64| {
        let cars = record.ticks.iter().flat_map(|tick| &tick.1);
        largest(
            cars.filter(|car| car.lateral == lateral && car.heading == 0.0).map(|car| car.speed),
        )
    };
    assert!((16.0..17.5).contains(&fastest(0.0)), "{}", fastest(0.0));
    assert!((31.0..33.4).contains(&fastest(3.6)), "{}", fastest(3.6));
}

#[test]
fn a_loop_is_driven_round() {
    let record = case("loop");
    assert_near(record.last()[0].position - record.at(0.0)[0].position, 4000.0, 1.0);
    let gaps = record.ticks.iter().flat_map(|tick| &tick.1[1..]).map(|car| car.gap.unwrap());
    assert!(largest(gaps.map(|gap| gap - 16.0)) < 0.01);
    assert!(record.logged("new_predecessor").is_empty());
}

#[test]
fn a_sign_comes_before_the_roads_limit() {
    let record = case("sign_limit");
    assert_near(record.at(2.0)[0].speed, 30.0, 0.01);
    assert!(
        record.car(0, 0.0, 80.0).all(|car| car.position < 500.0 || car.speed < 60.0 / 3.6 + 0.5)
    );
    assert_near(record.at(25.0)[0].speed, 60.0 / 3.6, 0.01);
    let facing_away =
        route_in(&read("sign_limit.xodr").replace("orientation=\"+\"", "orientation=\"-\""));
    assert_near(facing_away.allowed_speed(400.0, 1.0), 130.0 / 3.6, 1e-9);
}

#[test]
fn a_lane_goes_on_when_another_opens_beside_it() {
    let record = case("lane_opens_between");
    assert!(
        record
            .ticks
            .iter()
            .flat_map(|tick| &tick.1)
            .all(|car| car.heading == 0.0 && car.speed > 29.8)
    );
    assert!(record.logged("new_predecessor").is_empty());
    assert!(record.last()[0].position > 2400.0);
}

#[test]
fn a_step_in_width_is_no_curve() {
    assert!(case("width_step").car(0, 0.0, 80.0).all(|car| car.speed > 29.9));
    assert!(route("width_step").limits.is_empty());
}

#[test]
fn a_reversed_lane_goes_the_other_way() {
    assert_eq!(route("reversed_lane").lane_bounds(), [0, 0]);
    let both = scene(
        "(physics: Road, dt: 0.1, duration: 200, road: (file: \"reversed_lane.xodr\"), \
         flows: [(rate: 400), (rate: 400, opposite: true)])",
    );
    let record = Record::of(&both);
    for way in [0, 1] {
        let settled =
            record.last().iter().filter(|car| car.carriageway == way && car.lateral == 0.0);
        let places: Vec<[f64; 2]> =
            settled.map(|car| [car.on_map[1], car.on_map[2].cos()]).collect();
        let is_right = |[y, cos]: &[f64; 2]| (y + 3.5 + 1.75 * cos).abs() < 1e-6;
        assert!(places.len() > 3 && places.iter().all(is_right), "{places:?}");
    }
    assert_eq!(record.summary.impact_speed, None);
}

#[test]
fn a_lane_for_both_directions_can_be_driven() {
    let scene = scene("(physics: Road, road: (file: \"both_lane.xodr\"), vehicles: [()])");
    assert_near(finish(&scene).vehicles()[0].position, 1210.0, 0.1);
    assert!(scene.road.remarks[0].contains("driven in one only"));
}

#[test]
fn a_route_goes_on_until_its_lane_is_too_narrow() {
    assert_near(route("taper").end(), 3170.0, 5.0);
}

#[test]
fn a_map_that_is_cut_out_of_a_larger_one_opens_with_a_warning() {
    let route = route("cut_map");
    assert_near(route.end(), 1000.0, 1e-3);
    assert!(route.remarks[0].contains("road 2, which is not in the file"));
}

#[test]
fn a_gained_lane_is_no_ramp() {
    let route = route("lane_gain_netconvert");
    assert!(route.on_ramps().is_empty() && route.exits().is_empty());
    assert_eq!([1500.0, 2500.0].map(|position| route.lanes_at(position).count()), [2, 3]);
}

#[test]
fn a_connection_needs_no_contact_point() {
    let text = read("lane_gain_netconvert.xodr");
    let (roads, junctions) = text.split_at(text.find("<junction ").unwrap());
    let bare = junctions.replace(" contactPoint=\"start\"", "");
    assert_ne!(bare, junctions);
    assert_eq!(route_in(&format!("{roads}{bare}")).roads, route_in(&text).roads);
}

#[test]
fn what_is_not_obeyed_is_warned_of() {
    let lane = "<lane id=\"-1\" type=\"driving\">";
    for (old, new, word) in [
        (
            lane,
            format!("{lane}<access sOffset=\"0\" rule=\"allow\" restriction=\"bus\"/>"),
            "<access>",
        ),
        (lane, "<lane id=\"-1\" type=\"restricted\">".into(), "`restricted`"),
        (lane, format!("{lane}<rule sOffset=\"0\" value=\"no stopping\"/>"), "<rule>"),
        (lane, format!("{lane}<material sOffset=\"0\" friction=\"0.2\"/>"), "friction"),
        ("type=\"274\"", "type=\"206\"".into(), "signs other than"),
        (
            "<signals>",
            "<objects><object s=\"9\" t=\"-2\" type=\"barrier\"/></objects><signals>".into(),
            "<object>",
        ),
    ] {
        let remarks = route_in(&read("sign_limit.xodr").replace(old, &new)).remarks.clone();
        assert!(remarks.len() == 1 && remarks[0].contains(word), "{new}: {remarks:?}");
    }
    assert!(route("sign_limit").remarks.is_empty());
}

#[test]
fn a_junction_from_openstreetmap_carries_traffic() {
    let text = "(physics: Road, dt: 0.1, duration: 330, road: (file: \"junction.xodr\", route: [\"100\", \"101\", \"102\", \"104\", \"103\"]), flows: [\
        (rate: 1500, until: 200), (rate: 500, until: 200, exit: 0), (rate: 500, until: 200, on_ramp: 0), \
        (rate: 1500, until: 200, opposite: true)])";
    let scene = Scene::parse_in(text, &data("netconvert"), &RoadFiles).unwrap();
    assert_eq!([scene.road.on_ramps().len(), scene.road.exits().len()], [1, 1]);
    assert!(scene.road.remarks.is_empty(), "{:?}", scene.road.remarks);
    assert_near(scene.road.allowed_speed(100.0, 1.0), 120.0 / 3.6, 0.01);
    let summary = finish(&scene).summary();
    let flows = summary.flows.unwrap();
    assert!(
        flows.entered > 180 && flows.left_at_end + flows.left_by_exit == flows.entered,
        "{flows:?}"
    );
    assert_eq!((flows.missed_route, summary.stuck, summary.impact_speed), (0, 0, None));
}

#[test]
fn trucks_keep_clear_and_are_counted_where_a_sumo_motorway_widens_and_forks() {
    let text = "(physics: Road, dt: 0.1, duration: 330, road: (file: \"fork.xodr\"), detectors: (roads: [\"52\", \"53\"]), flows: [\
        (origin: \"50\", destination: \"52\", rate: 600, regular: true, until: 180, preset: Truck), \
        (origin: \"50\", destination: \"53\", rate: 1200, regular: true, until: 180, preset: Truck)])";
    let scene = Scene::parse_in(text, &data("netconvert"), &RoadFiles).unwrap();
    // The lanes step sideways at 800 m, which is no curve.
    assert!(scene.road.allowed_speed(790.0, 1.0) > 20.0);
    let summary = finish(&scene).summary();
    assert_eq!(
        (summary.flows.unwrap().missed_route, summary.stuck, summary.impact_speed),
        (0, 0, None)
    );
    // The route's own car passes the second too.
    assert_eq!([0, 1].map(|index| summary.detectors[index].overall.count), [30, 61]);
}
