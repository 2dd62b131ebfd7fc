//! What each part of a protocol can hold, from which its editor is made.

use Shape::{
    Bare, Either, Kinds, List, Loose, Map, Number, Paragraph, Picked, Record, Switch, Text, Tuple,
    Whole, Wraps, Written,
};

#[derive(Clone, Copy)]
pub enum Shape {
    Text,
    Paragraph,
    /// A text, for which some are offered.
    Picked(Pool),
    Number,
    Whole,
    Switch,
    /// Any value, as a file has it.
    Written,
    /// The same, but taken apart as far as it is long.
    Loose,
    Record(&'static [&'static [Field]]),
    /// With what a new entry is.
    List(&'static Shape, &'static str),
    Map(Pool, &'static Shape, &'static str),
    Tuple(&'static Shape),
    Kinds(&'static [Kind]),
    /// A kind that has nothing more to it, and one that has a single value.
    Bare,
    Wraps(&'static Shape),
    /// The first if it is written as a text.
    Either(&'static Shape, &'static Shape),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Pool {
    Paths,
    Columns,
    Measures,
    Scenes,
    Questionnaires,
    Images,
    Words,
}

/// Its name, its shape, what it is when it is added, and its meaning.
pub type Field = (&'static str, Shape, &'static str, &'static str);
/// What it is when it is chosen, and its shape.
pub type Kind = (&'static str, Shape);

pub static PROTOCOL: Shape = Record(&[&NAMED, &FLOW, &TREATMENT, &WHOLE]);
static BLOCK: Shape = Record(&[&NAMED, &FLOW, &TREATMENT]);
static CONDITION: Shape = Record(&[&NAMED, &TOLD, &TREATMENT]);
static TEST: Shape = Kinds(&TESTS);
static DURING: Shape = Kinds(&WINDOWS);
static WHEN: Shape = Kinds(&CONDITIONS);
const PATHS: Shape = List(&Picked(Pool::Paths), r#""design.h""#);
const ASKED: Shape = List(&Picked(Pool::Questionnaires), r#""nasa_tlx""#);

static NAMED: [Field; 1] = [("name", Text, r#""new""#, "What the tables call it")];

static TOLD: [Field; 2] = [
    ("instructions", Paragraph, r#""…""#, "Shown before the drive, or for a group once"),
    ("image", Picked(Pool::Images), r#""picture.png""#, "Shown with that"),
];

static PAGE: [Field; 2] = [
    ("text", Paragraph, r#""…""#, "What the page says"),
    ("image", Picked(Pool::Images), r#""picture.png""#, "A PNG or JPEG file"),
];

static FLOW: [Field; 12] = [
    (
        "instructions",
        List(&Either(&Paragraph, &Record(&[&PAGE])), r#"(text: "…")"#),
        r#"[(text: "…")]"#,
        "Pages to read first",
    ),
    (
        "conditions",
        List(&CONDITION, r#"(name: "new")"#),
        r#"[(name: "usual")]"#,
        "A trial for each. With none in the list, there is no drive",
    ),
    (
        "factors",
        List(&Record(&[&NAMED, &FACTOR]), r#"(name: "new", sets: ["speed"], values: [20, 30])"#),
        r#"[(name: "gap", sets: ["design.h"], values: [0.6, 1.2])]"#,
        "Crossed with each other and with the conditions",
    ),
    (
        "blocks",
        List(&BLOCK, r#"(name: "new")"#),
        r#"[(name: "first")]"#,
        "Parts with their own instructions, tasks and questionnaires",
    ),
    (
        "order",
        Kinds(&[("Balanced", Bare), ("Fixed", Bare), ("Random", Bare)]),
        "Fixed",
        "Of its blocks, or else of its conditions",
    ),
    ("repeats", Whole, "2", "How often those are gone through, at the most"),
    ("before", ASKED, r#"["comfort"]"#, "Questionnaires at its start"),
    ("after_trial", ASKED, r#"["comfort"]"#, "Questionnaires after each trial"),
    ("after", ASKED, r#"["comfort"]"#, "Questionnaires at its end"),
    (
        "skip_if",
        Kinds(&TESTS),
        r#"Value(of: "collisions", above: 0)"#,
        "A block is left out if this holds as it comes up",
    ),
    (
        "until",
        Kinds(&TESTS),
        r#"Value(of: "collisions", above: 0)"#,
        "It ends once this holds after a trial or a block",
    ),
    (
        "stop_if",
        Kinds(&TESTS),
        r#"Value(of: "collisions", above: 0)"#,
        "The visit ends once this holds",
    ),
];

static FACTOR: [Field; 4] = [
    ("sets", PATHS, r#"["design.h"]"#, "What it changes in the scene"),
    ("values", List(&Written, "1"), "[1, 2]", "A level for each"),
    (
        "levels",
        List(&CONDITION, r#"(name: "new")"#),
        r#"[(name: "low"), (name: "high")]"#,
        "In place of sets and values",
    ),
    ("between", Switch, "true", "Each participant meets only one level"),
];

static TREATMENT: [Field; 11] = [
    (
        "scene",
        Either(&Picked(Pool::Scenes), &Loose),
        r#""takeover""#,
        "A built-in scene, or a file beside the protocol",
    ),
    (
        "changes",
        Map(Pool::Paths, &Written, r#""speed": 25"#),
        r#"{"duration": 60}"#,
        "New values for fields of the scene",
    ),
    (
        "draws",
        List(
            &Record(&[&NAMED, &SETS, &DRAW]),
            r#"(name: "drawn", sets: ["speed"], from: Uniform(20, 30))"#,
        ),
        r#"[(name: "drawn", sets: ["speed"], from: Uniform(20, 30))]"#,
        "Values that are drawn for each trial",
    ),
    (
        "staircase",
        Record(&[&NAMED, &SETS, &STAIRCASE]),
        r#"(name: "level", sets: ["speed"], start: 25, range: (10, 35), steps: [2], reversals: 4, up_if: Value(of: "collisions", above: 0))"#,
        "A value that closes in on a threshold",
    ),
    ("request", Record(&[&ALERT, &STAGES]), "(modality: Both)", "How a take-over request is given"),
    ("task", Kinds(&TASKS), "Detection", "What is done besides driving"),
    ("crash", Kinds(&[("Continue", Bare), ("End", Bare)]), "End", "Whether a crash ends the trial"),
    (
        "ends",
        List(&Record(&[&CUED, &NAMED]), "(on: Hazard, delay: 10)"),
        "[(on: Hazard, delay: 10)]",
        "The first of these ends the trial",
    ),
    (
        "rating",
        Record(&[&RATING]),
        r#"(text: "How risky is it now?", low: "Not at all", high: "Extremely")"#,
        "Kept up all through the drive",
    ),
    (
        "questions",
        List(
            &Record(&[&CUED, &TIMES, &PROBE]),
            r#"(on: Hazard, delay: 5, ask: "comfort", drive: Frozen)"#,
        ),
        r#"[(on: Hazard, delay: 5, ask: "comfort", drive: Frozen)]"#,
        "Put during the drive",
    ),
    (
        "pilot",
        List(&Record(&[&CUED, &TIMES, &DEED]), "(does: Speed(25))"),
        "[(does: Speed(25))]",
        "What the model driver does",
    ),
];

static WHOLE: [Field; 17] = [
    ("seed", Whole, "1", "Fixes the draws, the random orders and the tasks' stimuli"),
    ("consent", Paragraph, r#""I agree to take part.""#, "A first page to agree to"),
    (
        "practice",
        Record(&[&NAMED, &TOLD, &TREATMENT]),
        r#"(changes: {"duration": 30})"#,
        "A first drive, which has no row",
    ),
    (
        "groups",
        List(&CONDITION, r#"(name: "new")"#),
        r#"[(name: "first"), (name: "second")]"#,
        "Each participant is in one",
    ),
    ("breaks", Record(&[&BREAKS]), "(every: 4, seconds: 30)", "Rests between trials"),
    (
        "questionnaires",
        List(
            &Record(&[&NAMED, &QUESTIONNAIRE]),
            r#"(name: "new", items: [(name: "item", text: "…", answer: Scale(from: 1, to: 7))])"#,
        ),
        r#"[(name: "new", items: [(name: "item", text: "…", answer: Scale(from: 1, to: 7))])]"#,
        "Your own, to ask by name",
    ),
    (
        "windows",
        List(
            &Record(&[&NAMED, &WINDOW]),
            r#"(name: "early", during: Around(on: Hazard, from: 0, to: 5))"#,
        ),
        r#"[(name: "early", during: Around(on: Hazard, from: 0, to: 5))]"#,
        "Parts of a trial in which measures are taken",
    ),
    (
        "pilot_answers",
        List(&Record(&[&HABIT]), r#"(to: "comfort_risk", give: "4")"#),
        r#"[(to: "comfort_risk", give: "4")]"#,
        "What the model driver answers",
    ),
    ("detection", Switch, "true", "The detection task in every trial"),
    ("screen", Record(&[&SCREEN]), "(width: 0.6, distance: 0.6)", "Sets the field of view"),
    (
        "words",
        Map(Pool::Words, &Text, r#""go_on": "Go on""#),
        r#"{"next": "Next"}"#,
        "Replaces Headway's own words",
    ),
    ("font", Text, r#""DejaVu Sans""#, "A family or a file, for other scripts"),
    ("photodiode", Switch, "true", "A patch that flashes with each stimulus"),
    ("thresholds", Record(&[&THRESHOLDS]), "(pedal: 0.1, wheel: 2)", "What counts as a reaction"),
    ("lsl", Switch, "true", "Lab Streaming Layer outlets"),
    ("lsl_one_outlet", Switch, "true", "Markers as a channel of the signals"),
    ("version", Whole, "1", "Of the file's format"),
];

static BREAKS: [Field; 2] =
    [("every", Whole, "4", "After so many trials"), ("seconds", Number, "30", "At least so long")];

static SCREEN: [Field; 3] = [
    ("width", Number, "0.6", "Of the picture, in m"),
    ("distance", Number, "0.6", "From the eyes, in m"),
    ("sides", Number, "45", "The turn of two outer screens, in degrees"),
];

static THRESHOLDS: [Field; 2] =
    [("pedal", Number, "0.1", "A share of its travel"), ("wheel", Number, "2", "In degrees")];

static SETS: [Field; 1] = [("sets", PATHS, r#"["design.h"]"#, "What it changes in the scene")];

static DRAW: [Field; 1] = [("from", Kinds(&CHANCES), "Uniform(0, 1)", "Its distribution")];

static CHANCE: [Field; 2] = [
    ("mean", Number, "1", "For Exponential, that of the wait"),
    ("sd", Number, "1", "The standard deviation"),
];

static WAIT: [Field; 3] = [
    ("least", Number, "0", "The lowest value"),
    ("mean", Number, "1", "Of the wait beyond that"),
    ("most", Number, "10", "The highest value"),
];

static EARLIER: [Field; 6] = [
    ("of", Picked(Pool::Columns), r#""speed_mean""#, "A column of the table"),
    ("block", Text, r#""first""#, "Only that block's trials count"),
    ("times", Number, "1", "It is multiplied by this"),
    ("plus", Number, "0", "And this is added"),
    ("range", Tuple(&Number), "(0, 10)", "It is held to this"),
    ("otherwise", Number, "1", "If there is no such value"),
];

static CHANCES: [Kind; 5] = [
    (r#"Earlier(of: "speed_mean", range: (10, 35), otherwise: 25)"#, Record(&[&EARLIER])),
    ("Uniform(20, 30)", Tuple(&Number)),
    ("Normal(mean: 25, sd: 1)", Record(&[&CHANCE])),
    ("Exponential(least: 20, mean: 4, most: 35)", Record(&[&WAIT])),
    ("OneOf([20, 30])", Wraps(&List(&Number, "25"))),
];

static STAIRCASE: [Field; 9] = [
    ("start", Number, "1", "Its first value"),
    ("range", Tuple(&Number), "(0, 10)", "Its lowest and highest value"),
    ("steps", List(&Number, "0.1"), "[0.1]", "At first, after one reversal, and so on"),
    ("ratio", Switch, "true", "A step multiplies and divides"),
    (
        "up_if",
        Kinds(&TESTS),
        r#"Value(of: "collisions", above: 0)"#,
        "Such a trial speaks for a higher value",
    ),
    ("up_after", Whole, "2", "Trials in a row for a step up"),
    ("down_after", Whole, "2", "Trials in a row for a step down"),
    ("reversals", Whole, "6", "It ends after so many"),
    ("average", Whole, "4", "So many of the last give the threshold"),
];

static ALERT: [Field; 3] = [
    (
        "modality",
        Kinds(&[("Both", Bare), ("Visual", Bare), ("Auditory", Bare), ("Silent", Bare)]),
        "Both",
        "Seen, heard, both or neither",
    ),
    ("text", Text, r#""TAKE OVER   {seconds} s""#, "On its panel"),
    ("sound", Kinds(&SOUNDS), "Tone(pitch: 880, rate: 3)", "What is heard"),
];

static SOUNDS: [Kind; 2] = [
    (
        "Tone(pitch: 880, rate: 3)",
        Record(&[&[("pitch", Number, "880", "In Hz"), ("rate", Number, "3", "Beeps a second")]]),
    ),
    (r#"File("voice.wav")"#, Wraps(&Text)),
];

static STAGES: [Field; 1] = [(
    "stages",
    List(&Record(&[&[("after", Number, "2", "Seconds without a response")], &ALERT]), "(after: 4)"),
    "[(after: 2)]",
    "How it changes while no one responds",
)];

static TASKS: [Kind; 4] = [
    ("Nothing", Bare),
    ("Detection", Bare),
    (
        "NBack(n: 2)",
        Record(&[&[("n", Whole, "2", "So many digits back"), ("interval", Number, "2.5", "In s")]]),
    ),
    ("Surrogate(size: 1.25)", Record(&[&[("size", Number, "1.25", "Of the larger circle")]])),
];

static RATING: [Field; 7] = [
    ("text", Text, r#""…""#, "What is rated"),
    ("low", Text, r#""Low""#, "The word at its low end"),
    ("high", Text, r#""High""#, "The word at its high end"),
    ("from", Number, "0", "Its lowest value"),
    ("to", Number, "10", "Its highest value"),
    ("start", Number, "5", "Where it stands at first"),
    ("sweep", Number, "2.5", "Seconds from end to end, by keys"),
];

static CUED: [Field; 2] = [
    ("on", Kinds(&CUES), "Hazard", "What it waits for"),
    ("delay", Number, "1", "And then so long, in s"),
];

static TIMES: [Field; 1] = [("times", Whole, "1", "For so many of the cues only")];

static CUES: [Kind; 5] = [
    ("Hazard", Bare),
    ("Start", Bare),
    ("Crash", Bare),
    (r#"Event("manual_control")"#, Wraps(&Text)),
    ("When(Time(above: 10))", Wraps(&WHEN)),
];

static PROBE: [Field; 3] = [
    ("ask", Picked(Pool::Questionnaires), r#""comfort""#, "The questionnaire"),
    (
        "drive",
        Kinds(&[("Running", Bare), ("Frozen", Bare), ("Blanked", Bare)]),
        "Frozen",
        "What the drive does meanwhile",
    ),
    ("limit", Number, "15", "Seconds for each item, while it runs"),
];

static DEED: [Field; 1] = [("does", Kinds(&DOINGS), "Exit", "What it does then")];

static MODES: [Kind; 4] = [("Manual", Bare), ("Acc", Bare), ("LaneKeeping", Bare), ("Full", Bare)];

static DOINGS: [Kind; 8] = [
    ("Exit", Bare),
    ("Lane(1)", Wraps(&Whole)),
    ("Offset(0.5)", Wraps(&Number)),
    ("Speed(25)", Wraps(&Number)),
    ("TimeGap(1.5)", Wraps(&Number)),
    ("Mode(Manual)", Wraps(&Kinds(&MODES))),
    (
        "Brake(travel: 0.5, seconds: 2)",
        Record(&[&[
            ("travel", Number, "0.5", "Of the pedal"),
            ("seconds", Number, "2", "For so long"),
        ]]),
    ),
    ("Rate(5)", Wraps(&Number)),
];

static HABIT: [Field; 3] = [
    ("to", Picked(Pool::Columns), r#""comfort_risk""#, "The item's column"),
    ("give", Text, r#""4""#, "The answer"),
    ("when", Kinds(&TESTS), r#"Value(of: "collisions", above: 0)"#, "Only if this holds"),
];

static QUESTIONNAIRE: [Field; 4] = [
    ("title", Text, r#""About this drive""#, "Shown above each item"),
    ("credit", Text, r#""…""#, "For the researcher"),
    ("score", Kinds(&[("Mean", Bare), ("Sum", Bare)]), "Mean", "Of its scales"),
    (
        "items",
        List(
            &Record(&[&NAMED, &ITEM]),
            r#"(name: "item", text: "…", answer: Scale(from: 1, to: 7))"#,
        ),
        r#"[(name: "item", text: "…", answer: Scale(from: 1, to: 7))]"#,
        "Its questions",
    ),
];

static ITEM: [Field; 3] = [
    ("text", Paragraph, r#""…""#, "The question"),
    ("answer", Kinds(&ANSWERS), "Text", "How it is answered"),
    ("optional", Switch, "true", "Whether it offers no answer"),
];

static SCALE: [Field; 6] = [
    ("from", Whole, "1", "Its first point"),
    ("to", Whole, "7", "Its last point"),
    ("step", Whole, "1", "From one to the next"),
    ("low", Text, r#""Low""#, "The word at its low end"),
    ("high", Text, r#""High""#, "The word at its high end"),
    ("reversed", Switch, "true", "It counts the other way round in the score"),
];

static RANGE: [Field; 2] =
    [("from", Number, "0", "Where it starts"), ("to", Number, "10", "Where it ends")];

static ANSWERS: [Kind; 4] = [
    ("Scale(from: 1, to: 7)", Record(&[&SCALE])),
    (r#"Choice(["yes", "no"])"#, Wraps(&List(&Text, r#""…""#))),
    (
        "Number(from: 0, to: 100)",
        Record(&[&RANGE, &[("whole", Switch, "true", "Only whole numbers")]]),
    ),
    ("Text", Bare),
];

static WINDOW: [Field; 3] = [
    ("during", Kinds(&WINDOWS), "Mode(is: Manual)", "When it is open"),
    (
        "measures",
        List(&Picked(Pool::Measures), r#""speed_mean""#),
        r#"["time_gap_mean"]"#,
        "Without any, all",
    ),
    (
        "only",
        List(&Text, r#""name""#),
        r#"["name"]"#,
        "The blocks, conditions, groups or levels that have it",
    ),
];

static IN_MODE: [Field; 1] = [("is", Kinds(&MODES), "Manual", "The mode of automation")];

static WINDOWS: [Kind; 8] = [
    (
        "Around(on: Hazard, from: 0, to: 5)",
        Record(&[&[("on", Kinds(&CUES), "Hazard", "Seconds count from each")], &RANGE]),
    ),
    (
        r#"Between(on: Hazard, until: Event("hand_back"))"#,
        Record(&[&[
            ("on", Kinds(&CUES), "Hazard", "Opens it"),
            ("until", Kinds(&CUES), "Crash", "Closes it"),
        ]]),
    ),
    ("Along(from: 100, to: 500)", Record(&[&RANGE])),
    ("Mode(is: Manual)", Record(&[&IN_MODE])),
    ("While(Time(above: 10))", Wraps(&WHEN)),
    ("All([Mode(is: Manual)])", Wraps(&List(&DURING, "Mode(is: Manual)"))),
    ("Any([Mode(is: Manual)])", Wraps(&List(&DURING, "Mode(is: Manual)"))),
    ("Not(Mode(is: Manual))", Wraps(&DURING)),
];

static BOUNDS: [Field; 2] = [
    ("below", Number, "2", "It must be under this"),
    ("above", Number, "0", "It must be over this"),
];

static COLUMN: [Field; 1] =
    [("of", Picked(Pool::Columns), r#""collisions""#, "A column of the table")];

static TESTS: [Kind; 5] = [
    (
        r#"Value(of: "collisions", above: 0)"#,
        Record(&[&COLUMN, &[("is", Text, r#""yes""#, "It must be just this")], &BOUNDS]),
    ),
    (r#"Empty(of: "takeover_time")"#, Record(&[&COLUMN])),
    (
        r#"All([Value(of: "collisions", above: 0)])"#,
        Wraps(&List(&TEST, r#"Value(of: "collisions", above: 0)"#)),
    ),
    (
        r#"Any([Value(of: "collisions", above: 0)])"#,
        Wraps(&List(&TEST, r#"Value(of: "collisions", above: 0)"#)),
    ),
    (r#"Not(Value(of: "collisions", above: 0))"#, Wraps(&TEST)),
];

static ACTOR: [Field; 1] = [("vehicle", Written, "0", "Its number, or its name in double quotes")];

const APART: Shape =
    Record(&[&ACTOR, &[("to", Written, "1", "Without it, whatever is ahead")], &BOUNDS]);
const RELATIVE: Shape =
    Record(&[&ACTOR, &[("relative_to", Written, "1", "Less that one's")], &BOUNDS]);
const AFTER: Shape =
    Record(&[&[("event", Whole, "0", "Its index in the scene"), ("delay", Number, "1", "In s")]]);
static LASTING: [Field; 2] = [
    ("when", Kinds(&CONDITIONS), "Time(above: 10)", "The condition"),
    ("seconds", Number, "1", "In s"),
];

/// The others, which only a road file has, are typed.
static CONDITIONS: [Kind; 22] = [
    ("Time(above: 10)", Record(&[&BOUNDS])),
    ("Gap(vehicle: 0, below: 2)", APART),
    ("TimeGap(vehicle: 0, below: 2)", APART),
    ("TimeToCollision(vehicle: 0, below: 2)", APART),
    ("Speed(vehicle: 0, above: 10)", RELATIVE),
    ("Position(vehicle: 0, above: 10)", RELATIVE),
    ("Lateral(vehicle: 0, above: 10)", RELATIVE),
    ("Accel(vehicle: 0, above: 1)", Record(&[&ACTOR, &BOUNDS])),
    ("Travelled(vehicle: 0, above: 1)", Record(&[&ACTOR, &BOUNDS])),
    ("Lane(vehicle: 0, is: 1)", Record(&[&ACTOR, &[("is", Whole, "1", "From 0, the slow lane")]])),
    ("Mode(is: Manual)", Record(&[&IN_MODE])),
    ("Present(vehicle: 0)", Record(&[&ACTOR])),
    ("Collision(vehicle: 0)", Record(&[&ACTOR, &[("with", Written, "1", "Without it, anyone")]])),
    ("After(event: 0)", AFTER),
    ("Finished(event: 0)", AFTER),
    ("Lasts(when: Time(above: 10), seconds: 1)", Record(&[&LASTING])),
    ("Delayed(when: Time(above: 10), seconds: 1)", Record(&[&LASTING])),
    ("All([Time(above: 10)])", Wraps(&List(&WHEN, "Time(above: 10)"))),
    ("Any([Time(above: 10)])", Wraps(&List(&WHEN, "Time(above: 10)"))),
    ("Not(Time(above: 10))", Wraps(&WHEN)),
    ("Rises(Time(above: 10))", Wraps(&WHEN)),
    ("Falls(Time(above: 10))", Wraps(&WHEN)),
];

#[cfg(test)]
mod tests {
    use super::*;
    use headway_study::protocol::file::ProtocolFile;
    use std::collections::HashSet;

    /// Calls `check` with each value that the editor can add to `value`, set in place by `around`.
    fn visit(
        shape: Shape,
        value: &str,
        around: &dyn Fn(&str) -> String,
        seen: &mut HashSet<usize>,
    ) {
        let text = around(value);
        assert!(headway_scene::syntax::parse::<ProtocolFile>(&text).is_ok(), "{text}");
        let own = headway_scene::splice::Value::at(value, 0);
        match shape {
            Record(groups) => {
                let new: Vec<_> =
                    groups.iter().filter(|group| seen.insert(group.as_ptr().addr())).collect();
                for (key, shape, sample, _) in new.into_iter().copied().flatten() {
                    let with = |inner: &str| {
                        around(&headway_scene::edit::set(value, key, &mut || inner.into()).unwrap())
                    };
                    visit(*shape, sample, &with, seen);
                }
            }
            List(entry, sample) => {
                visit(*entry, sample, &|inner| around(&format!("[{inner}]")), seen)
            }
            Map(_, _, sample) => visit(Bare, &format!("{{{sample}}}"), around, seen),
            Kinds(kinds) if seen.insert(kinds.as_ptr().addr()) => {
                kinds.iter().for_each(|(sample, shape)| visit(*shape, sample, around, seen));
            }
            Wraps(inner) => {
                let wrapped = &value[own.inside.unwrap()..value.len() - 1];
                visit(*inner, wrapped, &|inner| around(&format!("{}({inner})", own.name())), seen);
            }
            Either(_, other) if !value.starts_with('"') => visit(*other, value, around, seen),
            _ => {}
        }
    }

    #[test]
    fn all_that_it_offers_can_be_read_and_it_offers_every_field() {
        visit(PROTOCOL, "()", &|text| text.into(), &mut HashSet::new());
        let refusal = headway_scene::syntax::parse::<ProtocolFile>("(zzzz: 1)").err().unwrap();
        let known = refusal.message.split("the choices are ").nth(1).unwrap().split(", ");
        let offered = [&NAMED[..], &FLOW, &TREATMENT, &WHOLE].concat();
        assert_eq!(
            HashSet::<&str>::from_iter(known),
            offered.iter().map(|field| field.0).collect()
        );
    }
}
