//! The editor's page for platoons and their vehicles.

use super::form::{Field, Form, Wish};
use crate::workbench::requests::Purpose;
use crate::workbench::things::Thing;
use headway_scene::controller::ControllerKind;
use headway_scene::file::{DEFAULT_SPEED, Physics, PlatoonSpec, SceneFile};
use headway_scene::fleet::{DRAWS, VehicleSpec};
use headway_scene::handling::Handling;
use headway_scene::preset::Preset;

/// In the order of [`VehicleSpec::drawable`].
pub const FIGURES: [Field; DRAWS] = [
    ["tau", "Engine lag τ", "s", "How slowly the engine answers; no controller is told"],
    [
        "efficiency",
        "Efficiency Λ",
        "",
        "The share of a command that the engine delivers; no controller is told",
    ],
    ["length", "Length", "m", "Bumper to bumper"],
    ["max_accel", "Most acceleration", "m/s²", "The limit on the road"],
    ["max_brake", "Most braking", "m/s²", "The limit on the road"],
    [
        "dead_time",
        "Dead time",
        "s",
        "How late the engine starts to act on a command; no controller is told",
    ],
    ["top_speed", "Top speed", "m/s", "On the road it never goes faster"],
    [
        "mass",
        "Mass",
        "kg",
        "With a mass it meets drag and rolling resistance, and its energy is counted",
    ],
    ["drag_area", "Drag area", "m²", "The drag coefficient times the frontal area"],
    ["rolling_resistance", "Rolling resistance", "", "As a share of the weight"],
    ["power", "Power", "W", "The most that reaches the wheels, on the road"],
];

pub fn preset(form: &mut Form, value: &mut Option<Preset>, options: &[Preset]) {
    form.variant(
        ["preset", "Preset", "", "Gives the look and every default"],
        value,
        options,
        "None",
    );
}

/// What the scene says of all its vehicles.
#[derive(Clone, Copy)]
pub struct Usual {
    speed: f64,
    realistic: bool,
    guarded: bool,
    promises: bool,
}

impl Usual {
    pub fn of(file: &SceneFile) -> Self {
        Self {
            speed: file.speed.unwrap_or(DEFAULT_SPEED),
            realistic: file.physics == Physics::Realistic,
            guarded: file.guard,
            promises: file.promises.is_some(),
        }
    }
}

fn new_car() -> VehicleSpec {
    VehicleSpec { preset: Some(Preset::Car), ..VehicleSpec::default() }
}

fn count(entries: &[VehicleSpec]) -> usize {
    entries.iter().fold(0, |sum: usize, spec| sum.saturating_add(spec.count.unwrap_or(1)))
}

/// The number of each platoon's leader.
fn leaders(file: &SceneFile) -> Vec<usize> {
    let mut leaders = vec![0, count(&file.vehicles).max(1)];
    for platoon in &file.platoons {
        leaders.push(leaders[leaders.len() - 1].saturating_add(count(&platoon.vehicles)));
    }
    leaders
}

pub fn page(form: &mut Form, file: &mut SceneFile) {
    platoon(form, file, 0);
    form.ui.separator();
    form.ui.weak("Further platoons");
    let (usual, leaders) = (Usual::of(file), leaders(file));
    let position = file.position.unwrap_or(0.0);
    let new = |others: &[PlatoonSpec]| PlatoonSpec {
        lane: 1,
        position: others.last().map_or(position, |last| last.position + 200.0),
        vehicles: vec![new_car()],
        ..PlatoonSpec::default()
    };
    let fill = |form: &mut Form, index: usize, own: &mut PlatoonSpec| {
        further(form, own, (index + 1, leaders[index + 1]), usual)
    };
    let title = |index: usize, _: &PlatoonSpec| format!("Platoon {}", index + 1);
    form.things(
        ("platoons", |index| Thing::Platoon(index + 1)),
        &mut file.platoons,
        title,
        new,
        fill,
    );
}

const LANE: Field = ["lane", "Lane", "", "0 is the outermost through lane"];
const POSITION: Field = ["position", "Position", "m", "Where its leader's rear bumper starts"];

pub fn platoon(form: &mut Form, file: &mut SceneFile, index: usize) {
    let (usual, leader) = (Usual::of(file), leaders(file)[index]);
    if index > 0 {
        let own = &mut file.platoons[index - 1];
        return form.within(&format!("platoons.{}", index - 1), |form| {
            further(form, own, (index, leader), usual)
        });
    }
    form.number(LANE, &mut file.lane);
    form.optional(POSITION, &mut file.position, 200.0, "at the start");
    list(form, &mut file.vehicles, (0, 0), usual);
}

fn further(form: &mut Form, platoon: &mut PlatoonSpec, place: (usize, usize), usual: Usual) {
    form.number(LANE, &mut platoon.lane);
    form.number(POSITION, &mut platoon.position);
    form.defaulted(
        ["speed", "Starting speed", "m/s", "Its speed at time 0"],
        &mut platoon.speed,
        usual.speed,
    );
    list(
        form,
        &mut platoon.vehicles,
        place,
        Usual { speed: platoon.speed.unwrap_or(usual.speed), ..usual },
    );
    form.more(platoon);
}

/// The vehicles of this platoon, whose leader has this number.
fn list(
    form: &mut Form,
    entries: &mut Vec<VehicleSpec>,
    (platoon, leader): (usize, usize),
    usual: Usual,
) {
    let next = |next: &mut usize, spec: &VehicleSpec| {
        Some(std::mem::replace(next, next.saturating_add(spec.count.unwrap_or(1))))
    };
    let firsts: Vec<usize> = entries.iter().scan(leader, next).collect();
    let title = |index: usize, spec: &VehicleSpec| {
        let numbers = match (firsts[index], spec.count.unwrap_or(1)) {
            (first, count @ 2..) => format!("{first}–{}", first.saturating_add(count - 1)),
            (first, _) => first.to_string(),
        };
        let kind = spec
            .preset
            .map_or(format!("{} m", spec.length.unwrap_or(4.5)), |preset| format!("{preset:?}"));
        let kind = if spec.random.is_some() { "random".into() } else { kind };
        let kind = spec.name.map_or(kind, |name| name.to_string());
        format!("{numbers}: {kind}{}", if index == 0 { " (leader)" } else { "" })
    };
    let fill = |form: &mut Form, entry: usize, spec: &mut VehicleSpec| {
        fields(form, spec, (platoon, entry), usual)
    };
    form.things(
        ("vehicles", |entry| Thing::Entry(platoon, entry)),
        entries,
        title,
        |_| new_car(),
        fill,
    );
}

fn model(form: &mut Form, model: &mut Option<String>, (platoon, entry): (usize, usize)) {
    let mut is_wanted = false;
    form.row(
        ["model", "Model", "", "A glTF file of your own, drawn in place of the preset's shape"],
        |ui| {
            let name = model.as_ref().and_then(|name| std::path::Path::new(name).file_name());
            is_wanted =
                ui.button(name.map_or("Choose…".into(), |name| name.to_string_lossy())).clicked();
            model.take_if(|_| {
                ui.small_button("×").on_hover_text("Use the preset's shape").clicked()
            });
        },
    );
    if is_wanted {
        form.notes.wish = Some(Wish::Browse(Purpose::Model(platoon, entry)));
    }
}

pub fn fields(form: &mut Form, spec: &mut VehicleSpec, place: (usize, usize), usual: Usual) {
    let Usual { speed, realistic, .. } = usual;
    preset(form, &mut spec.preset, &Preset::VEHICLES);
    form.tag(&mut spec.name, &mut spec.colour);
    model(form, &mut spec.model, place);
    let options = [None].into_iter().chain(ControllerKind::ALL.map(Some));
    let controller =
        ["controller", "Controller", "", "This vehicle's own, in place of the scene's"];
    form.choice(controller, &mut spec.controller, options, |kind| {
        kind.map_or("As the scene", ControllerKind::title).into()
    });
    let handling = ["handling", "Handling", "", "How it answers a person who drives it"];
    form.variant(handling, &mut spec.handling, &[Handling::Simple, Handling::Tyres], "The usual");
    spec.chassis.take_if(|_| spec.handling != Some(Handling::Tyres));
    form.defaulted(
        ["count", "Count", "", "How many such vehicles follow each other"],
        &mut spec.count,
        1,
    );
    let supplied = spec.preset_values(realistic);
    let typical = spec.preset_values(true).map(Option::unwrap_or_default);
    let mut ranges = spec.random.as_deref().cloned().unwrap_or_default();
    for (index, (value, range)) in spec.drawable().into_iter().zip(ranges.each()).enumerate() {
        match (range, supplied[index]) {
            (Some(range), _) => form.range(FIGURES[index], range),
            (None, Some(usual)) => form.defaulted(FIGURES[index], value, usual),
            (None, None) => form.optional(FIGURES[index], value, typical[index], "none"),
        }
    }
    spec.random = spec.random.is_some().then(|| Box::new(ranges));
    form.defaulted(
        ["standstill", "Standstill gap r", "m", "The wanted gap at rest"],
        &mut spec.standstill,
        2.0,
    );
    form.defaulted(
        ["gap_error", "Starting error", "m", "How much longer than wanted the gap is at time 0"],
        &mut spec.gap_error,
        0.0,
    );
    form.defaulted(
        ["speed", "Starting speed", "m/s", "Its speed at time 0"],
        &mut spec.speed,
        speed,
    );
    guard(form, spec, usual, typical);
    form.more(spec);
}

fn guard(form: &mut Form, spec: &mut VehicleSpec, usual: Usual, typical: [f64; DRAWS]) {
    let Usual { guarded, promises, .. } = usual;
    for (is_offered, field, value) in [
        (guarded, ["guard", "Guard", "", "Whether it has the scene's guard"], &mut spec.guard),
        (
            guarded && promises,
            ["promises", "Promises", "", "Whether it makes and hears promises"],
            &mut spec.promises,
        ),
    ] {
        if is_offered {
            let mut is_on = value.unwrap_or(true);
            form.tick(field, &mut is_on);
            *value = if is_on { value.filter(|is_on| *is_on) } else { Some(false) };
        }
    }
    if guarded {
        let [tau, _, _, _, brake, late, ..] = typical;
        let told = "What its guard is told; otherwise the true value at the start";
        form.optional(["lag_bound", "Guard: lag", "s", told], &mut spec.lag_bound, tau, "true");
        form.optional(
            ["dead_time_bound", "Guard: dead time", "s", told],
            &mut spec.dead_time_bound,
            late,
            "true",
        );
        form.optional(
            ["brake_bound", "Guard: brakes", "m/s²", told],
            &mut spec.brake_bound,
            brake,
            "true",
        );
    }
}
