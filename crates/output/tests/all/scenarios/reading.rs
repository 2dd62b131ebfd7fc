//! Parameters, catalogs and variations, and files that go wrong.

use super::*;
use headway_scenario::Variations;

fn declared(declarations: &[(&str, &str, &str)]) -> String {
    let each = declarations.iter().map(|(name, kind, value)| {
        format!("\n<ParameterDeclaration name='{name}' parameterType='{kind}' value='{value}'/>")
    });
    format!("<ParameterDeclarations>{}</ParameterDeclarations>", each.collect::<String>())
}

fn at_speed(value: &str) -> Scenario {
    let head = declared(&[
        ("a", "double", "3"),
        ("b", "int", "${$a + 1}"),
        ("on", "boolean", "${not false and (true or false)}"),
    ]);
    Scenario { head, ..with_ego(0.05).starts("Ego", &speed(value, STEP)) }
}

#[test]
fn expressions_follow_the_standards_precedence() {
    let cases = [
        ("$b", 4.0),
        ("${2 + 3 * 4 - 6 / 2 / 3}", 13.0),
        ("${-$a * -(1 - 3) + 10}", 4.0),
        ("${10 - 2 - 3 + 7 % 4}", 8.0),
        ("${sqrt(pow($a, 2) + $b*$b)}", 5.0),
        ("${round(2.5) + floor(1.9) + ceil(0.1) + abs(-2) * sign(-3)}", 3.0),
        ("${max(1, min(20, 1.5e+1)) + cos(pi) + 25E-1}", 16.5),
    ];
    for (text, expected) in cases {
        assert_near(at_speed(text).scripted().at("Ego", 0.0).speed, expected, 1e-12);
    }
    let scene = at_speed("$b").scene("", "scripted: true, set: {\"a\": 9}").unwrap();
    assert_eq!(Played::of(&scene).at("Ego", 0.0).speed, 10.0);
    let deep = format!("${{{}1{}}}", "(".repeat(5000), ")".repeat(5000));
    let faults = [
        ("${1 / 0}", "no finite value"),
        ("$c", "no parameter `c`"),
        ("${2 +}", "missing"),
        ("${(2}", "not closed"),
        ("${$on + 1}", "as a number"),
        ("${a}", "`$a`"),
        ("fast", "a number"),
        (&deep, "64 deep"),
    ];
    for (text, words) in faults {
        at_speed(text).is_refused(&format!("value='{text}'"), words);
    }
    for (set, words) in [("\"A\": 1", "did you mean `a`"), ("\"a\": 0.5", "not of the type int")] {
        assert!(
            at_speed("1")
                .scene("", &format!("set: {{{set}}}"))
                .err()
                .unwrap()
                .message
                .contains(words)
        );
    }
}

#[test]
fn what_is_not_supported_is_refused_on_its_line_and_looks_only_warn() {
    let does = |action: &str| with_ego(1.0).car("A", &lane(-2, 50.0), 5.0).does("A", action, 0.5);
    does("<GlobalAction><TrafficAction/></GlobalAction>")
        .is_refused("TrafficAction", "<TrafficAction>");
    does(&teleport("<GeoPosition latitude='1' longitude='1'/>"))
        .is_refused("GeoP", "<GeoPosition>");
    does(&teleport(&lane(-9, 5.0))).is_refused("'-9'", "no lane -9");
    does(&teleport(&lane(-2, 1600.0))).is_refused("1600", "off road 1");
    does(&speed(-1, STEP)).is_refused("'-1'", "backwards");
    does(&speed(900, STEP)).is_refused("900", "out of range");
    does(&speed(9, ("wavy", "time", 1.0))).is_refused("wavy", "dynamicsShape");
    does(&speed(9, STEP).replace("</SpeedAction>", "\n<Extra/></SpeedAction>"))
        .is_refused("Extra", "<Extra>");
    with_ego(1.0).does("Nobody", &speed(1, STEP), 0.0).is_refused("Nobody", "no entity `Nobody`");
    let waits = event(
        "name='e'",
        &speed(1, STEP),
        &condition("none", 0.0, &state("event", "f", "endTransition")),
    );
    with_ego(1.0).act("Ego", 1, &waits, "").is_refused("ElementRef", "no <Event> `f`");
    let beside = |other: &str| format!("<RelativeRoadPosition entityRef='{other}' ds='1' dt='0'/>");
    with_ego(1.0)
        .car("A", &beside("B"), 0.0)
        .car("B", &beside("A"), 0.0)
        .is_refused("entityRef='B' ds", "relative to this one");
    Scenario::until(1.0).car("Ego", &lane(-4, 50.0), 5.0).is_refused("name='Ego'", "driving lane");

    let lit = does("<AppearanceAction><LightStateAction/></AppearanceAction>")
        .starts("A", &teleport("<LanePosition roadId='1' laneId='-2' s='9' ofset='1'/>"));
    let remarks = lit.scene("", "").unwrap().origin.unwrap().remarks.join("\n");
    assert!(
        remarks.contains("<AppearanceAction>: this changes only the looks")
            && remarks.contains("`ofset` has no effect"),
        "{remarks}"
    );
}

#[test]
fn what_comes_to_nothing_says_so() {
    let two = || with_ego(2.0).car("A", &lane(-2, 50.0), 10.0);
    let summary = two().does("A", &lane_change(-7, STEP), 1.0).scripted().summary;
    assert!(summary.skipped[0].detail.contains("no lane -7"), "{:?}", summary.skipped);

    let mut absent = two();
    absent.entities += &format!("\n<ScenarioObject name='B'>{CAR}</ScenarioObject>");
    absent.does("B", &speed(5, STEP), 1.0).is_refused("name='B'", "no <TeleportAction>");

    let mut judged = two();
    let criterion = by_value("<ParameterCondition parameterRef='' value='' rule='lessThan'/>");
    judged.stop += &condition("rising", 0.0, &criterion).replace("'c'", "'criteria_CollisionTest'");
    assert!(judged.scene("", "").unwrap().origin.unwrap().remarks[0].contains("criteria"));
    assert_near(judged.scripted().summary.duration, 2.0, 0.011);
}

fn with_catalog(mut scenario: Scenario, entries: &str) -> Scenario {
    scenario.head += "<CatalogLocations><VehicleCatalog><Directory path='parts'/></VehicleCatalog></CatalogLocations>";
    scenario
        .files
        .push(("parts/all.xosc", document(&format!("<Catalog name='parts'>{entries}</Catalog>"))));
    scenario
}

#[test]
fn a_catalogs_entry_takes_its_parameters_and_a_circle_is_refused() {
    let entry = format!(
        "<Maneuver name='go'>{}{}</Maneuver>",
        declared(&[("to", "double", "1"), ("when", "double", "0.5")]),
        event("name='e'", &speed("${2 * $to}", STEP), &at(0.5))
    );
    let mut scenario = with_catalog(with_ego(1.0).act("Ego", 1, "", ""), &entry);
    scenario.head += &declared(&[("to", "double", "6")]);
    let reference = "<CatalogReference catalogName='parts' entryName='go'><ParameterAssignments><ParameterAssignment parameterRef='to' value='${$to + 1}'/></ParameterAssignments></CatalogReference>";
    scenario.acts = scenario.acts.replace("<Maneuver name='maneuver'></Maneuver>", reference);
    assert_eq!(scenario.scripted().at("Ego", 1.0).speed, 14.0);
    scenario.acts = scenario.acts.replace("'go'", "'goes'");
    scenario.is_refused("goes", "did you mean `go`");

    let on = |name: &str| {
        format!(
            "<TrajectoryPosition s='0'><TrajectoryRef><CatalogReference catalogName='parts' entryName='{name}'/></TrajectoryRef></TrajectoryPosition>"
        )
    };
    let line = |name: &str, other: &str| {
        format!(
            "<Trajectory name='{name}' closed='false'><Shape><Polyline><Vertex><Position>{}</Position></Vertex></Polyline></Shape></Trajectory>",
            on(other)
        )
    };
    let circle = with_catalog(
        with_ego(1.0).car("A", &on("one"), 0.0),
        &(line("one", "two") + &line("two", "one")),
    );
    let error = circle.scene("", "").err().unwrap().to_string();
    assert!(
        error.contains("all.xosc:3") && error.contains("in a circle: one → two → one"),
        "{error}"
    );
}

#[test]
fn a_scenario_that_is_damaged_anywhere_is_refused_or_runs_and_never_panics() {
    let text = std::fs::read_to_string(examples().join("cut_in.xosc")).unwrap();
    let folder = tempfile::tempdir().unwrap();
    std::fs::copy(examples().join("motorway.xodr"), folder.path().join("motorway.xodr")).unwrap();
    let values: Vec<usize> = text.match_indices("=\"").map(|found| found.0 + 2).collect();
    let mut ran = 0;
    for seed in seeds(0..300) {
        let mut dice = Dice::new(seed);
        let mut lines: Vec<&str> = text.lines().collect();
        let damaged = if seed % 4 == 0 {
            lines.remove(dice.between(0.0, lines.len() as f64) as usize);
            lines.join("\n")
        } else {
            let from = dice.pick(&values);
            let value = dice.pick(&[
                "",
                "0",
                "-1",
                "1e-9",
                "1e9",
                "-1e300",
                "NaN",
                "inf",
                "2147483648",
                "${",
                "$",
                "Ego",
                "Van",
                "é",
            ]);
            format!("{}{value}{}", &text[..from], &text[from + text[from..].find('"').unwrap()..])
        };
        std::fs::write(folder.path().join(format!("{seed}.xosc")), &damaged).unwrap();
        let scene =
            format!("(physics: Road, duration: 5, dt: 0.02, scenario: (file: \"{seed}.xosc\"))");
        match Scene::from_text(&scene, folder.path()) {
            Ok(scene) => {
                ran += 1;
                assert!(
                    finish(&scene)
                        .whereabouts()
                        .iter()
                        .all(|own| (own.x + own.y + own.speed).is_finite()),
                    "{seed}"
                );
            }
            Err(error) => assert!(error.is_bad_input() && error.line.is_some(), "{seed}: {error}"),
        }
    }
    assert!(ran > 0);
}

#[test]
fn variations_keep_the_cases_that_meet_the_constraints_and_draw_as_they_say() {
    let grid = Variations::read(&examples().join("cut_in_variations.xosc")).unwrap();
    // At 15 m/s only the first of the three differences is under the speed less 5.
    assert_eq!((grid.raw, grid.count()), (18, 3 + 9));
    let values = |variations: &Variations, case: u64| -> Vec<f64> {
        variations.spec(case).set.values().map(|value| value.to_string().parse().unwrap()).collect()
    };
    assert_eq!(values(&grid, 4), [30.0, 5.0, 30.0]);

    let folder = tempfile::tempdir().unwrap();
    let drawn = format!(
        "<ParameterValueDistribution><ScenarioFile filepath='{}'/><Stochastic numberOfTestRuns='4000' randomSeed='3'>\
         <StochasticDistribution parameterName='Gap'><NormalDistribution expectedValue='30' variance='16'/></StochasticDistribution>\
         <StochasticDistribution parameterName='Slower'><ProbabilityDistributionSet><Element value='2' weight='3'/><Element value='6' weight='1'/></ProbabilityDistributionSet></StochasticDistribution>\
         <StochasticDistribution parameterName='Speed'><UniformDistribution><Range lowerLimit='20' upperLimit='32'/></UniformDistribution></StochasticDistribution>\
         </Stochastic></ParameterValueDistribution>",
        examples().join("cut_in.xosc").display()
    );
    std::fs::write(folder.path().join("drawn.xosc"), document(&drawn)).unwrap();
    let drawn = Variations::read(&folder.path().join("drawn.xosc")).unwrap();
    for (column, (mean, variance)) in
        [(30.0, 16.0), (3.0, 3.0), (26.0, 12.0)].into_iter().enumerate()
    {
        let moment = |power: i32| {
            (0..4000).map(|case| (values(&drawn, case)[column] - mean).powi(power)).sum::<f64>()
                / 4000.0
        };
        assert_near(moment(1), 0.0, 0.2);
        assert_near(moment(2) / variance, 1.0, 0.08);
    }
}
