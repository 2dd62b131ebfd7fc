//! Writes small scenarios on the example's road: lanes −2 and −3 go along x for 1 km, with their
//! middles at y = −3.25 and −6.75, and then turn left with a radius of 500 m.

use super::*;
use headway_base::error::Result;
use std::path::Path;

#[derive(Clone, Default)]
pub struct Scenario {
    pub head: String,
    pub entities: String,
    pub init: String,
    pub acts: String,
    pub stop: String,
    /// Further files, each with its name.
    pub files: Vec<(&'static str, String)>,
}

pub fn examples() -> std::path::PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../examples/scenarios")
}

pub fn document(body: &str) -> String {
    format!("<OpenSCENARIO>\n<FileHeader revMajor='1' revMinor='3'/>\n{body}\n</OpenSCENARIO>")
}

/// It is 4 by 2 m, and its middle is 1 m ahead of its reference point.
pub const CAR: &str = "<Vehicle name='car' vehicleCategory='car'><BoundingBox><Center x='1' y='0' z='1'/>\
    <Dimensions length='4' width='2' height='2'/></BoundingBox></Vehicle>";

pub fn lane(id: i32, s: f64) -> String {
    format!("<LanePosition roadId='1' laneId='{id}' s='{s}'/>")
}

pub fn teleport(position: &str) -> String {
    format!("<TeleportAction><Position>{position}</Position></TeleportAction>")
}

/// `dynamics` is a shape, a dimension and a value.
pub fn speed_to(target: &str, (shape, dimension, value): (&str, &str, f64)) -> String {
    format!(
        "<LongitudinalAction><SpeedAction><SpeedActionDynamics dynamicsShape='{shape}' \
         dynamicsDimension='{dimension}' value='{value}'/><SpeedActionTarget>{target}\
         </SpeedActionTarget></SpeedAction></LongitudinalAction>"
    )
}

pub fn speed(value: impl std::fmt::Display, dynamics: (&str, &str, f64)) -> String {
    speed_to(&format!("<AbsoluteTargetSpeed value='{value}'/>"), dynamics)
}

pub const STEP: (&str, &str, f64) = ("step", "time", 0.0);

pub fn lane_change(to: i32, (shape, dimension, value): (&str, &str, f64)) -> String {
    format!(
        "<LateralAction><LaneChangeAction><LaneChangeActionDynamics dynamicsShape='{shape}' \
         dynamicsDimension='{dimension}' value='{value}'/><LaneChangeTarget><AbsoluteTargetLane \
         value='{to}'/></LaneChangeTarget></LaneChangeAction></LateralAction>"
    )
}

pub fn condition(edge: &str, delay: f64, inner: &str) -> String {
    format!(
        "<ConditionGroup><Condition name='c' conditionEdge='{edge}' delay='{delay}'>{inner}</Condition></ConditionGroup>"
    )
}

pub fn by_value(inner: &str) -> String {
    format!("<ByValueCondition>{inner}</ByValueCondition>")
}

pub fn at(time: f64) -> String {
    condition(
        "none",
        0.0,
        &by_value(&format!("<SimulationTimeCondition rule='greaterOrEqual' value='{time}'/>")),
    )
}

pub fn state(kind: &str, name: &str, state: &str) -> String {
    by_value(&format!(
        "<StoryboardElementStateCondition storyboardElementType='{kind}' storyboardElementRef='{name}' state='{state}'/>"
    ))
}

pub fn of(entity: &str, inner: &str) -> String {
    format!(
        "<ByEntityCondition><TriggeringEntities triggeringEntitiesRule='any'><EntityRef \
         entityRef='{entity}'/></TriggeringEntities><EntityCondition>{inner}</EntityCondition></ByEntityCondition>"
    )
}

/// `attributes` has its name, and more. An `action` that is no `<GlobalAction>` is a private one.
pub fn event(attributes: &str, action: &str, trigger: &str) -> String {
    let action = if action.starts_with("<Global") {
        action.into()
    } else {
        format!("<PrivateAction>{action}</PrivateAction>")
    };
    let priority = if attributes.contains("priority") { "" } else { "priority='parallel'" };
    format!(
        "\n<Event {attributes} {priority}><Action name='action'>{action}</Action><StartTrigger>{trigger}</StartTrigger></Event>"
    )
}

impl Scenario {
    pub fn until(time: f64) -> Self {
        Self { stop: at(time), ..Self::default() }
    }

    pub fn car(mut self, name: &str, position: &str, first_speed: f64) -> Self {
        self.entities += &format!("\n<ScenarioObject name='{name}'>{CAR}</ScenarioObject>");
        self.starts(name, &teleport(position)).starts(name, &speed(first_speed, STEP))
    }

    pub fn starts(mut self, name: &str, action: &str) -> Self {
        self.init += &format!(
            "\n<Private entityRef='{name}'><PrivateAction>{action}</PrivateAction></Private>"
        );
        self
    }

    /// An act with one maneuver, which runs so many `times`.
    pub fn act(mut self, actor: &str, times: u32, events: &str, triggers: &str) -> Self {
        self.acts += &format!(
            "\n<Act name='act'><ManeuverGroup name='group' maximumExecutionCount='{times}'><Actors \
             selectTriggeringEntities='false'><EntityRef entityRef='{actor}'/></Actors><Maneuver \
             name='maneuver'>{events}</Maneuver></ManeuverGroup>{triggers}</Act>"
        );
        self
    }

    pub fn does(self, actor: &str, action: &str, time: f64) -> Self {
        self.act(actor, 1, &event("name='event'", action, &at(time)), "")
    }

    pub fn text(&self) -> String {
        let Self { head, entities, init, acts, stop, .. } = self;
        document(&format!(
            "{head}\n<RoadNetwork><LogicFile filepath='road.xodr'/></RoadNetwork>\n<Entities>{entities}\
             </Entities>\n<Storyboard><Init><Actions>{init}</Actions></Init><Story name='story'>{acts}\
             </Story><StopTrigger>{stop}</StopTrigger></Storyboard>"
        ))
    }

    /// In a scene with these `fields`, and `more` in its `scenario`.
    pub fn scene(&self, fields: &str, more: &str) -> Result<Scene> {
        let folder = tempfile::tempdir().unwrap();
        std::fs::copy(examples().join("motorway.xodr"), folder.path().join("road.xodr")).unwrap();
        for (name, text) in self.files.iter().cloned().chain([("a.xosc", self.text())]) {
            let path = folder.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        Scene::from_text(&format!("({fields} scenario: (file: \"a.xosc\", {more}))"), folder.path())
    }

    pub fn scripted(&self) -> Played {
        Played::of(&self.scene("", "scripted: true").unwrap_or_else(|error| panic!("{error}")))
    }

    pub fn tested(&self, fields: &str) -> Played {
        Played::of(&self.scene(fields, "").unwrap_or_else(|error| panic!("{error}")))
    }

    /// Checks that it is refused with these `words`, on the line that has `culprit`.
    #[track_caller]
    pub fn is_refused(&self, culprit: &str, words: &str) {
        let error = self.scene("", "").err().expect("it was read");
        let line =
            self.text().lines().position(|line| line.contains(culprit)).map(|index| index + 1);
        assert!(error.is_bad_input() && error.message.contains(words), "{error}");
        assert!(
            error.line == line && error.file.as_ref().unwrap().ends_with("a.xosc"),
            "{error}, not {line:?}"
        );
    }
}

pub struct Played {
    ticks: Vec<Vec<Whereabouts>>,
    pub log: Vec<Entry>,
    pub summary: Summary,
}

impl Played {
    pub fn of(scene: &Scene) -> Self {
        let mut simulation = Simulation::new(scene);
        let mut ticks = vec![simulation.whereabouts()];
        while !simulation.is_finished() {
            simulation.tick().unwrap();
            ticks.push(simulation.whereabouts());
        }
        Self { ticks, log: simulation.take_events(), summary: simulation.summary() }
    }

    pub fn find(&self, name: &str, time: f64) -> Option<&Whereabouts> {
        self.ticks[(time * 100.0).round() as usize]
            .iter()
            .find(|own| own.name.is_some_and(|own| own.as_str() == name))
    }

    pub fn at(&self, name: &str, time: f64) -> &Whereabouts {
        self.find(name, time).unwrap()
    }

    /// When the element of that name had this in the log.
    pub fn times(&self, kind: EventKind, name: &str) -> Vec<f64> {
        let own = self.log.iter().filter(|entry| entry.event == kind && entry.detail == name);
        own.map(|entry| (entry.time * 100.0).round() / 100.0).collect()
    }
}
