//! `headway road`, a run on a road file, and the figure of its traffic.

use crate::*;

/// 600 m of an arc of radius 300 m, with a lane of 4 m on its outside.
const ARC: &str = r#"<OpenDRIVE><road id="=1" length="600"><planView>
<geometry s="0" x="0" y="-300" hdg="0" length="600"><arc curvature="0.00333333333333"/></geometry></planView>
<lanes><laneSection s="0"><right><lane id="-1" type="driving"><width sOffset="0" a="4" b="0" c="0" d="0"/></lane></right>
</laneSection></lanes></road></OpenDRIVE>"#;

#[test]
fn a_road_file_is_described_tabled_mapped_and_driven() {
    let desk = Desk::new();
    desk.write("arc.xodr", ARC);
    assert!((desk.json("road arc.xodr")["length"].as_f64().unwrap() - 604.0).abs() < 1e-3);
    desk.ok("road arc.xodr --out lanes.csv");
    desk.ok("road arc.xodr --out map.svg");
    expect(desk.command("road arc.xodr --out lanes.csv").output().unwrap(), 2);
    let lanes = desk.table("lanes.csv");
    assert!(
        lanes.len() > 604
            && lanes[0]["road"] == "'=1"
            && desk.read("map.svg").contains("<polyline")
    );

    desk.ok("run arc.xodr --out run");
    for row in lanes.iter().chain(&desk.table("run/trajectory.csv")) {
        assert!((number(row, "x").hypot(number(row, "y")) - 302.0).abs() < 1e-3);
    }
    desk.write("arc.xodr", ARC.replace("<arc ", "<loop "));
    assert_eq!(desk.json("run run")["matches_stored"], true);
    let said = String::from_utf8(expect(desk.command("road arc.xodr").output().unwrap(), 2).stderr)
        .unwrap();
    assert!(said.contains("arc.xodr") && said.contains("<loop>"), "{said}");
}

#[test]
fn detectors_are_logged_plotted_and_swept() {
    let desk = Desk::new();
    let flow = "(rate: 720, regular: true, preset: Car, idm: (desired_speed: 25))";
    desk.write(
        "s.ron",
        format!(
            "(duration: 200, dt: 0.1, physics: Road, road: (lanes: 1, length: 500), flows: \
             [{flow}], detectors: (at: [300], period: 100))"
        ),
    );
    desk.ok("run s.ron --out run");
    assert_eq!(desk.table("run/detectors.csv")[1]["count"], "20");
    assert_eq!(desk.json("run run")["matches_stored"], true);
    desk.ok("plot run --traffic --out t.svg");
    assert!(desk.read("t.svg").contains("Density"));
    desk.write("w.ron", r#"(scene: "s.ron", vary: {"flows.0.rate": Values([360, 1080])})"#);
    desk.ok("sweep w.ron --out w");
    for row in desk.table("w/results.csv") {
        assert!((number(&row, "max_flow") / number(&row, "flows.0.rate") - 1.0).abs() < 0.01);
    }
}
