//! Where each position and each action takes an entity.

use super::*;

/// The road's point at `s` and `t`, and its direction there.
fn on_road(s: f64, t: f64) -> [f64; 3] {
    let turn = (s - 1000.0).max(0.0) / 500.0;
    [s.min(1000.0) + (500.0 - t) * turn.sin(), 500.0 - (500.0 - t) * turn.cos(), turn]
}

#[track_caller]
fn assert_at(own: &Whereabouts, [x, y, heading]: [f64; 3], tolerance: f64) {
    assert_near(own.x, x, tolerance);
    assert_near(own.y, y, tolerance);
    assert_near(
        (own.heading - heading).sin().abs() + (1.0 - (own.heading - heading).cos()),
        0.0,
        0.1 * tolerance,
    );
}

#[test]
fn an_entity_anywhere_on_the_road_or_beside_it_goes_its_own_way_at_its_own_speed() {
    for seed in seeds(0..24) {
        let mut dice = Dice::new(seed);
        let (s, t, pace) =
            (dice.between(1150.0, 1350.0), dice.between(-14.0, 14.0), dice.between(0.0, 40.0));
        let (way, turn) = dice.pick(&[(1.0, 0.0), (-1.0, PI)]);
        let [x, y, heading] = on_road(s, t);
        let position = match seed % 2 {
            0 => format!(
                "<RoadPosition roadId='1' s='{s}' t='{t}'><Orientation h='{turn}'/></RoadPosition>"
            ),
            _ => format!("<WorldPosition x='{x}' y='{y}' h='{}'/>", heading + turn),
        };
        let played = with_ego(3.0).car("A", &position, pace).scripted();
        let [x, y, heading] = on_road(s + way * 3.0 * pace * 500.0 / (500.0 - t), t);
        assert_at(played.at("A", 3.0), [x, y, heading + turn], 2e-3);
        assert_near(played.at("A", 3.0).speed, pace, 1e-9);
    }
}

#[test]
fn each_kind_of_position_is_where_the_standard_puts_it() {
    let route = format!(
        "<RouteRef><Route name='r' closed='false'><Waypoint routeStrategy='shortest'><Position>{}</Position></Waypoint>\
         <Waypoint routeStrategy='shortest'><Position>{}</Position></Waypoint></Route></RouteRef>",
        lane(2, 400.0),
        lane(2, 100.0)
    );
    let line = "<TrajectoryRef><Trajectory name='t' closed='false'><Shape><Polyline><Vertex><Position><WorldPosition x='0' y='0'/>\
        </Position></Vertex><Vertex><Position><WorldPosition x='30' y='40'/></Position></Vertex></Polyline></Shape></Trajectory></TrajectoryRef>";
    let base = on_road(1200.0, -6.75);
    let (sin, cos) = base[2].sin_cos();
    let cases = [
        (lane(-4, 50.0), [50.0, -9.75, 0.0]),
        (lane(3, 50.0), [50.0, 6.75, PI]),
        (
            "<RelativeLanePosition entityRef='B' dLane='1' ds='30' offset='0.5'/>".into(),
            on_road(1230.0, -2.75),
        ),
        (
            "<RelativeLanePosition entityRef='B' dLane='0' dsLane='50.675'/>".into(),
            on_road(1250.0, -6.75),
        ),
        ("<RelativeRoadPosition entityRef='B' ds='-300' dt='2'/>".into(), [900.0, -4.75, 0.0]),
        (
            "<RelativeWorldPosition entityRef='B' dx='3' dy='4'/>".into(),
            [base[0] + 3.0, base[1] + 4.0, base[2]],
        ),
        (
            "<RelativeObjectPosition entityRef='B' dx='10' dy='1'/>".into(),
            [base[0] + 10.0 * cos - sin, base[1] + 10.0 * sin + cos, base[2]],
        ),
        (
            format!(
                "<RoutePosition>{route}<InRoutePosition><FromLaneCoordinates pathS='120' laneId='3'/></InRoutePosition></RoutePosition>"
            ),
            [280.0, 6.75, PI],
        ),
        (
            format!("<TrajectoryPosition s='10' t='5'>{line}</TrajectoryPosition>"),
            [2.0, 11.0, 4.0_f64.atan2(3.0)],
        ),
    ];
    for (position, expected) in cases {
        // B comes later in the file than what is relative to it.
        let played =
            with_ego(0.1).car("A", &position, 0.0).car("B", &lane(-3, 1200.0), 0.0).scripted();
        assert_at(played.at("A", 0.0), expected, 2e-3);
    }
}

#[test]
fn a_change_of_speed_takes_the_time_and_the_way_that_its_dynamics_give() {
    for (shape, peak) in [("linear", 1.0), ("cubic", 1.5), ("sinusoidal", 0.5 * PI)] {
        for dynamics in
            [(shape, "time", 4.0), (shape, "distance", 60.0), (shape, "rate", 2.5 * peak)]
        {
            let played = with_ego(7.0)
                .car("A", &lane(-2, 100.0), 20.0)
                .does("A", &speed(10, dynamics), 1.0)
                .scripted();
            assert_near(played.at("A", 3.0).speed, 15.0, 1e-6);
            assert_near(played.at("A", 7.0).x, 100.0 + 20.0 + 60.0 + 20.0, 1e-6);
            assert_eq!(played.times(EventKind::Finish, "event"), [5.0]);
        }
    }
}

#[test]
fn performance_stretches_a_change_and_a_rate_of_nothing_holds_the_speed() {
    let mut scenario =
        with_ego(9.0).car("A", &lane(-2, 100.0), 20.0).car("B", &lane(-3, 100.0), 20.0);
    let limited =
        "</BoundingBox><Performance maxSpeed='28' maxAcceleration='2' maxDeceleration='9'/>";
    scenario.entities = scenario.entities.replace("</BoundingBox>", limited);
    let played = scenario
        .does("A", &speed(40, ("linear", "time", 1.0)), 1.0)
        .does("B", &speed(0, ("linear", "rate", 0.0)), 1.0)
        .scripted();
    assert_near(played.at("A", 3.0).speed, 24.0, 1e-6);
    assert_near(played.at("A", 9.0).speed, 28.0, 1e-6);
    assert_near(played.at("B", 9.0).x, 280.0, 1e-6);
}

#[test]
fn a_lane_change_ends_in_its_lane_and_costs_way_along_the_road() {
    for dynamics in [("linear", "time", 2.0), ("linear", "distance", 20.0), ("linear", "rate", 5.0)]
    {
        let played = with_ego(4.0)
            .car("A", &lane(-3, 100.0), 10.0)
            .does("A", &lane_change(2, dynamics), 1.0)
            .scripted();
        assert_at(played.at("A", 2.0), [110.0 + 75.0_f64.sqrt(), -1.75, PI / 6.0], 1e-4);
        assert_at(played.at("A", 4.0), [120.0 + 2.0 * 75.0_f64.sqrt(), 3.25, 0.0], 1e-4);
    }
}

#[test]
fn an_offset_keeps_within_its_acceleration() {
    let offset = "<LateralAction><LaneOffsetAction continuous='false'><LaneOffsetActionDynamics dynamicsShape='cubic' \
        maxLateralAcc='1.5'/><LaneOffsetTarget><AbsoluteTargetLaneOffset value='1'/></LaneOffsetTarget></LaneOffsetAction></LateralAction>";
    let played = with_ego(4.0).car("A", &lane(2, 500.0), 10.0).does("A", offset, 1.0).scripted();
    assert_eq!(played.times(EventKind::Finish, "event"), [3.0]);
    assert_near(played.at("A", 2.0).y, 3.75, 1e-6);
    assert_near(played.at("A", 4.0).y, 4.25, 1e-6);
}

#[test]
fn continuous_actions_keep_up_with_another_entity() {
    let keeps = |limits: &str| {
        format!(
            "<LongitudinalAction><LongitudinalDistanceAction entityRef='B' timeGap='1.5' freespace='true' \
             continuous='true' coordinateSystem='road'>{limits}</LongitudinalDistanceAction></LongitudinalAction>"
        )
    };
    let factor = "<RelativeTargetSpeed entityRef='B' value='1.5' speedTargetValueType='factor' continuous='true'/>";
    let level = "<LateralAction><LateralDistanceAction entityRef='B' distance='1' freespace='true' continuous='true'/></LateralAction>";
    let played = with_ego(25.0)
        .car("B", &lane(-2, 200.0), 20.0)
        .car("Rigid", &lane(-2, 50.0), 0.0)
        .car("Sprung", &lane(-2, 120.0), 20.0)
        .car("Faster", &lane(-3, 100.0), 0.0)
        .starts("Rigid", &keeps(""))
        .starts(
            "Sprung",
            &keeps("<DynamicConstraints maxAcceleration='2' maxDeceleration='5' maxSpeed='24'/>"),
        )
        .starts("Faster", &speed_to(factor, STEP))
        .starts("Faster", level)
        .does("B", &speed(10, ("linear", "time", 2.0)), 1.0)
        .does("B", &lane_change(2, ("cubic", "time", 2.0)), 4.0)
        .scripted();
    assert_near(played.at("Rigid", 0.0).x, 200.0 - 4.0 - 30.0, 1e-3);
    assert_near(played.at("Faster", 2.0).speed, 22.5, 0.1);
    assert_near(played.at("Faster", 25.0).y, 3.25 - 3.0, 1e-6);
    assert!((0..2500).all(|tick| played.at("Sprung", 0.01 * f64::from(tick)).speed <= 24.0));
    for name in ["Rigid", "Sprung"] {
        assert_near(played.at("B", 25.0).x - played.at(name, 25.0).x, 4.0 + 15.0, 0.01);
    }
}

#[test]
fn a_speed_profile_passes_its_points_or_keeps_within_its_jerk() {
    let profile = |mode: &str| {
        format!(
            "<LongitudinalAction><SpeedProfileAction followingMode='{mode}'><DynamicConstraints maxAcceleration='3' maxDeceleration='6' \
             maxAccelerationRate='2' maxDecelerationRate='4'/><SpeedProfileEntry time='4' speed='18'/><SpeedProfileEntry time='4' speed='6'/>\
             </SpeedProfileAction></LongitudinalAction>"
        )
    };
    let scenario = with_ego(11.0).car("A", &lane(-2, 100.0), 10.0).car("B", &lane(-3, 100.0), 10.0);
    let played =
        scenario.does("A", &profile("position"), 1.0).does("B", &profile("follow"), 1.0).scripted();
    assert_near(played.at("A", 5.0).speed, 18.0, 1e-6);
    assert_near(played.at("A", 11.0).x, 100.0 + 10.0 + 56.0 + 48.0 + 12.0, 1e-5);
    assert_near(played.at("B", 11.0).speed, 6.0, 1e-6);
    for tick in 10..1090 {
        let [before, now, after] =
            [-10, 0, 10].map(|off| played.at("B", 0.01 * f64::from(tick + off)).speed);
        assert!((-4.001..=2.001).contains(&((before - 2.0 * now + after) / 0.01)), "{tick}");
    }
}

#[test]
fn a_trajectory_is_followed_by_its_times_or_at_the_entitys_speed() {
    let follow = |shape: &str, timing: &str| {
        format!(
            "<RoutingAction><FollowTrajectoryAction><TrajectoryRef><Trajectory name='t' closed='false'><Shape>{shape}</Shape></Trajectory>\
             </TrajectoryRef><TimeReference>{timing}</TimeReference><TrajectoryFollowingMode followingMode='position'/></FollowTrajectoryAction></RoutingAction>"
        )
    };
    let vertex = |time: f64, x: f64, y: f64| {
        format!(
            "<Vertex time='{time}'><Position><WorldPosition x='{x}' y='{y}'/></Position></Vertex>"
        )
    };
    let corner = format!(
        "<Polyline>{}{}{}</Polyline>",
        vertex(0.0, 300.0, -20.0),
        vertex(1.0, 300.0, 0.0),
        vertex(3.0, 290.0, 0.0)
    );
    let circle = "<ClothoidSpline><ClothoidSplineSegment curvatureStart='0.02' curvatureEnd='0.02' length='100'/></ClothoidSpline>";
    let played = with_ego(8.0)
        .car("Timed", &lane(-2, 100.0), 10.0)
        .car("Late", &lane(-2, 100.0), 10.0)
        .car("Free", &lane(-2, 100.0), 10.0)
        .car("Round", &lane(-2, 100.0), 10.0)
        .does(
            "Timed",
            &follow(&corner, "<Timing domainAbsoluteRelative='relative' scale='2' offset='1'/>"),
            1.0,
        )
        .does(
            "Late",
            &follow(&corner, "<Timing domainAbsoluteRelative='absolute' scale='2' offset='0'/>"),
            1.0,
        )
        .does("Free", &follow(&corner, "<None/>"), 1.0)
        .does("Round", &follow(circle, "<None/>"), 1.0)
        .scripted();
    assert_at(played.at("Timed", 3.0), [300.0, -10.0, 0.5 * PI], 1e-6);
    assert_at(played.at("Timed", 6.0), [295.0, 0.0, PI], 1e-6);
    assert_at(played.at("Late", 4.0), [295.0, 0.0, PI], 1e-6);
    assert_at(played.at("Free", 3.5), [295.0, 0.0, PI], 1e-6);
    assert_at(played.at("Free", 8.0), [250.0, 0.0, PI], 1e-3);
    assert_at(
        played.at("Round", 6.0),
        [110.0 + 50.0 * 1.0_f64.sin(), -3.25 + 50.0 * (1.0 - 1.0_f64.cos()), 1.0],
        2e-3,
    );
}

#[test]
fn a_synchronised_entity_arrives_with_the_master_at_its_final_speed() {
    for seed in seeds(0..10) {
        let mut dice = Dice::new(seed);
        let (first, last, start) =
            (dice.pick(&[0.0, 12.0, 25.0]), dice.between(8.0, 25.0), dice.between(250.0, 330.0));
        let action = format!(
            "<SynchronizeAction masterEntityRef='Ego'><TargetPositionMaster>{}</TargetPositionMaster><TargetPosition>{}</TargetPosition>\
             <FinalSpeed><AbsoluteSpeed value='{last}'><TargetTimeSteadyState time='1'/></AbsoluteSpeed></FinalSpeed></SynchronizeAction>",
            lane(-3, 300.0),
            lane(-2, 470.0)
        );
        let scenario = Scenario::until(10.0).car("Ego", &lane(-3, 100.0), 20.0).car(
            "A",
            &lane(-2, start),
            first,
        );
        let played = scenario.does("A", &action, 0.5).scripted();
        assert_near(played.at("A", 10.0).x, 470.0, 0.05);
        assert_near(played.at("A", 9.1).speed, last, 1e-6);
    }
}

#[test]
fn a_route_is_followed_through_forks_and_the_roads_end_stops_an_entity() {
    let ended = condition("rising", 0.0, &of("A", "<EndOfRoadCondition duration='1'/>"));
    let back = event("name='back'", &teleport(&lane(-2, 20.0)), &ended);
    let played = with_ego(6.0).car("A", &lane(3, 40.1), 20.0).act("A", 1, &back, "").scripted();
    assert_at(played.at("A", 2.5), [0.0, 6.75, PI], 1e-6);
    assert_eq!(played.times(EventKind::Start, "back"), [3.01]);
    assert_at(played.at("A", 6.0), [20.0, -3.25, 0.0], 1e-6);

    let text = std::fs::read_to_string(data("netconvert/fork.xodr")).unwrap();
    let network = headway_road::opendrive::parse(text.clone()).unwrap();
    let (start, ends) = (network.open_ends(false).remove(0), network.open_ends(true));
    assert!(ends.len() > 1);
    for end in ends {
        let goal = format!("<LanePosition roadId='{end}' laneId='-1' s='20'/>");
        let lanes =
            network.pieces.iter().filter(|piece| network.road_of(piece.carriageway).id == start);
        let arrives = lanes.into_iter().any(|piece| {
            let mut scenario = Scenario::until(120.0).car("Ego", &format!("<LanePosition roadId='{start}' laneId='{}' s='10'/>", piece.id), 30.0);
            scenario.stop += &condition("none", 0.0, &of("Ego", &format!("<ReachPositionCondition tolerance='4'><Position>{goal}</Position></ReachPositionCondition>")));
            scenario.files.push(("road.xodr", text.clone()));
            let acquire = format!("<RoutingAction><AcquirePositionAction><Position>{goal}</Position></AcquirePositionAction></RoutingAction>");
            scenario.starts("Ego", &acquire).scripted().summary.duration < 100.0
        });
        assert!(arrives, "{end}");
    }
}
