//! The editor's pages for a scene's settings.

use super::form::{Field, Form};
use bevy_egui::egui::TextEdit;
use headway_data::units::SpeedUnit;
use headway_scene::controller::ControllerKind;
use headway_scene::equipment::Burst;
use headway_scene::file::{
    DEFAULT_DURATION, DEFAULT_SPEED, DriveSpec, Physics, REALISTIC_CONTROL_RATE, SceneFile, Start,
    TraceSpec,
};
use headway_scene::promises::PromiseSettings;
use headway_scene::trace::SMOOTHING;

const DELAY: Field = ["delay", "Radio delay", "s", "The time from sending to hearing"];

pub fn scene(form: &mut Form, file: &mut SceneFile) {
    form.row(["name", "Name", "", "The title of the window and of films"], |ui| {
        _ = ui.text_edit_singleline(&mut file.name)
    });
    form.row(["caption", "Caption", "", "One line on what to watch for"], |ui| {
        _ = ui.add(TextEdit::multiline(&mut file.caption).desired_rows(2))
    });
    form.defaulted(
        ["duration", "Duration", "s", "How long the run lasts"],
        &mut file.duration,
        DEFAULT_DURATION,
    );
    form.defaulted(
        ["speed", "Starting speed", "m/s", "Everyone's speed at time 0"],
        &mut file.speed,
        DEFAULT_SPEED,
    );
    form.number(["dt", "Tick", "s", "The fixed time step"], &mut file.dt);
    form.number(["seed", "Seed", "", "Fixes every random draw"], &mut file.seed);
    let physics = [
        "physics",
        "Physics",
        "",
        "Ideal is the paper's model; Road adds limits and contact; Realistic adds dead time, \
         load, sampling and noise",
    ];
    form.choice(
        physics,
        &mut file.physics,
        [Physics::Ideal, Physics::Road, Physics::Realistic],
        |physics| format!("{physics:?}"),
    );
    controller(form, file);
    let rate = [
        "control_rate",
        "Control rate",
        "Hz",
        "How often controllers read their sensors and renew their command",
    ];
    if file.physics == Physics::Realistic {
        form.defaulted(rate, &mut file.control_rate, REALISTIC_CONTROL_RATE);
    } else {
        form.optional(rate, &mut file.control_rate, REALISTIC_CONTROL_RATE, "continuous");
    }
    form.tick(
        ["guard", "Guard", "", "Brakes whenever a worst-case stop would otherwise end in contact"],
        &mut file.guard,
    );
    if file.guard || file.promises.is_some() {
        promises(form, &mut file.promises);
    }
    form.tick(
        ["overtake", "Overtake", "", "A platoon that is held up passes, and moves back in"],
        &mut file.overtake,
    );
    let start = [
        "start",
        "First gaps",
        "",
        "Steady is what the controllers want; Safe is no shorter than a guard would keep",
    ];
    form.choice(start, &mut file.start, [Start::Steady, Start::Safe], |start| format!("{start:?}"));
}

/// Whichever is chosen here is in the picture.
fn controller(form: &mut Form, file: &mut SceneFile) {
    let kinds =
        || ControllerKind::ALL.into_iter().filter(|kind| *kind != ControllerKind::Prescribed);
    let title = |kind: ControllerKind| kind.title().into();
    if let Some(before) = file.sole_controller() {
        let mut kind = before;
        form.choice(
            ["controller", "Controller", "", "For every vehicle that names none"],
            &mut kind,
            kinds(),
            title,
        );
        if kind != before {
            file.controller = kind;
            file.compare = file.compare.iter().map(|_| kind).collect();
        }
        return;
    }
    for (index, kind) in file.compare.iter_mut().enumerate() {
        let (name, label) = (format!("compare.{index}"), format!("Controller {}", index + 1));
        form.choice(
            [&name, &label, "", "That of the followers in this pane"],
            kind,
            kinds(),
            title,
        );
    }
    let leaders = ["controller", "Leader's controller", "", "It is the same in every pane"];
    form.choice(leaders, &mut file.controller, kinds(), title);
}

fn promises(form: &mut Form, settings: &mut Option<PromiseSettings>) {
    let mut is_on = settings.is_some();
    let meaning = "Members promise by radio not to brake hard, so that short gaps are safe";
    form.tick(["promises", "Promises", "", meaning], &mut is_on);
    *settings = is_on.then(|| settings.unwrap_or_default());
    let Some(settings) = settings else { return };
    form.number(
        ["promises.lease", "Lease", "s", "How long each promise lasts"],
        &mut settings.lease,
    );
    let doubt = "The share by which lags and dead times may be longer or shorter than is known";
    form.number(["promises.doubt", "Doubt in lags", "", doubt], &mut settings.doubt);
    let least = "The lowest promise, as a share of the weakest brakes in the platoon";
    form.number(["promises.least_share", "Lowest promise", "", least], &mut settings.least_share);
}

fn main_design(form: &mut Form, file: &mut SceneFile) {
    let dead_time = file.settled_design().dead_time();
    let design = &mut file.design;
    form.number(["h", "Time gap h", "s", "The wanted gap is r + h·v"], &mut design.h);
    form.number(
        ["kp", "Gain kp", "1/s²", "The baseline's gain on the spacing error"],
        &mut design.kp,
    );
    form.number(
        ["kd", "Gain kd", "1/s", "The baseline's gain on that error's rate"],
        &mut design.kd,
    );
    form.number(["c", "Barrier c", "", "The bound on the tracking error's P-norm"], &mut design.c);
    let late = [
        "dead_time",
        "Nominal dead time",
        "s",
        "All that controllers and the string gain are told of dead time",
    ];
    form.defaulted(late, &mut design.dead_time, dead_time);
}

pub fn design_in_brief(form: &mut Form, file: &mut SceneFile) {
    form.within("design", |form| main_design(form, file));
    form.within("radio", |form| form.number(DELAY, &mut file.radio.delay));
}

pub fn design(form: &mut Form, file: &mut SceneFile) {
    form.within("design", |form| {
        main_design(form, file);
        let design = &mut file.design;
        form.number(
            ["tau", "Nominal lag", "s", "The engine lag that the baseline is designed for"],
            &mut design.tau,
        );
        form.numbers(
            ["gamma", "Rates Γ", "", "How fast the gains on e, v, a and u adapt"],
            &mut design.gamma,
        );
        form.numbers(
            ["q", "Weights Q", "", "The Lyapunov equation's weights on e, v, a and u"],
            &mut design.q,
        );
        form.numbers(
            [
                "leader_feedback",
                "Leader feedback",
                "",
                "The leader's wanted error dynamics on v, a and u",
            ],
            &mut design.leader_feedback,
        );
        form.number(
            ["fallback_extra", "Extra gap on radar", "s", "Added to h while the radio is down"],
            &mut design.fallback_extra,
        );
        form.number(
            ["gain_limit", "Gain limit", "", "On the road, no adaptive gain goes beyond this"],
            &mut design.gain_limit,
        );
    });
    form.ui.separator();
    form.number(
        ["robust.damping", "Robust κ", "", "The gain of Robust's damper far from the barrier"],
        &mut file.robust.damping,
    );
    let prompt = file.settled_control_rate().is_none()
        && file.settled_noise().accel == 0.0
        && file.settled_design().dead_time() == 0.0;
    let lag = file.observer.settled_lag(file.settled_design().dead_time(), file.period(), prompt);
    form.defaulted(
        ["observer.lag", "Observer lag", "s", "The lag of the observer's filter"],
        &mut file.observer.lag,
        lag,
    );
    form.number(["acc.h", "ACC time gap", "s", "The time gap of ACC"], &mut file.acc.h);
    form.number(
        ["acc.lambda", "ACC λ", "1/s", "How fast ACC removes a spacing error"],
        &mut file.acc.lambda,
    );
    file.parameters().for_each(|parameter| form.number(parameter.field, parameter.value));
    form.number(
        ["idm.time_gap", "Drivers' time gap", "s", "The time gap that model drivers like"],
        &mut file.idm.time_gap,
    );
    form.number(
        ["idm.desired_speed", "Drivers' speed", "m/s", "Their speed on a free road"],
        &mut file.idm.desired_speed,
    );
    form.number(
        ["idm.reaction_time", "Drivers' reaction", "s", "Their time from seeing to acting"],
        &mut file.idm.reaction_time,
    );
}

pub fn drive(form: &mut Form, file: &mut SceneFile) {
    let kind = |drive: &DriveSpec| match drive {
        DriveSpec::Steps(_) => "Steps",
        DriveSpec::Sine { .. } => "Sine",
        DriveSpec::Trace(_) => "Trace",
    };
    let mut chosen = kind(&file.drive);
    form.choice(
        ["drive.kind", "Kind", "", "How the leader's acceleration is asked for"],
        &mut chosen,
        ["Steps", "Sine", "Trace"],
        String::from,
    );
    if chosen != kind(&file.drive) {
        file.drive = match chosen {
            "Sine" => DriveSpec::Sine { amplitude: 1.0, frequency: 0.1 },
            "Trace" => DriveSpec::Trace(TraceSpec::of("speeds.csv").into()),
            _ => DriveSpec::default(),
        };
    }
    match &mut file.drive {
        DriveSpec::Trace(trace) => {
            form.row(
                ["drive.path", "File", "", "A recorded speed, relative to the scene's file"],
                |ui| _ = ui.text_edit_singleline(&mut trace.path),
            );
            let units = [None].into_iter().chain(SpeedUnit::ALL.map(Some));
            let unit = ["drive.speed_unit", "Speed unit", "", "Needed if the file does not say"];
            form.choice(unit, &mut trace.speed_unit, units, |unit| {
                unit.map_or("As the file says".into(), String::from)
            });
            form.defaulted(
                [
                    "drive.smoothing",
                    "Smoothing",
                    "s",
                    "The window over which the speed is averaged",
                ],
                &mut trace.smoothing,
                SMOOTHING,
            );
            form.defaulted(
                ["drive.platoon", "Platoon", "", "Which of the file's platoons, from 1"],
                &mut trace.platoon,
                1,
            );
        }
        DriveSpec::Steps(steps) => {
            form.pairs(
                "drive",
                steps,
                ["Step", "From this time, ask for this acceleration", "s", "m/s²"],
                |last| (last.0 + 5.0, 0.0),
            );
        }
        DriveSpec::Sine { amplitude, frequency } => {
            form.number(
                ["drive.amplitude", "Amplitude", "m/s²", "The largest acceleration asked for"],
                amplitude,
            );
            form.number(["drive.frequency", "Frequency", "Hz", "Cycles a second"], frequency);
        }
    }
}

pub fn radio(form: &mut Form, file: &mut SceneFile) {
    form.within("radio", |form| {
        let (timeout, radio) = (file.radio.timeout(), &mut file.radio);
        form.number(DELAY, &mut radio.delay);
        form.optional(
            ["rate", "Beacon rate", "Hz", "Messages a second"],
            &mut radio.rate,
            10.0,
            "continuous",
        );
        form.number(
            ["loss", "Loss", "", "The chance that a packet is lost, from 0 to 1"],
            &mut radio.loss,
        );
        form.defaulted(
            ["timeout", "Timeout", "s", "The silence after which a follower falls back to radar"],
            &mut radio.timeout,
            timeout,
        );
        let range = [
            "range",
            "Range",
            "m",
            "The distance at which about 58 % of packets are too weak to be heard",
        ];
        form.optional(range, &mut radio.range, 300.0, "any");
        let mut bursts = radio.burst.is_some();
        form.tick(
            ["bursts", "Bursts", "", "Losses that come in runs (Gilbert–Elliott)"],
            &mut bursts,
        );
        radio.burst = bursts.then(|| radio.burst.unwrap_or_default());
        if let Some(Burst { enter, leave, loss }) = &mut radio.burst {
            form.number(
                [
                    "burst.enter",
                    "Burst starts",
                    "",
                    "The chance for each packet that a burst begins",
                ],
                enter,
            );
            form.number(
                ["burst.leave", "Burst ends", "", "The chance for each packet that a burst ends"],
                leave,
            );
            form.number(
                [
                    "burst.loss",
                    "Loss in a burst",
                    "",
                    "The chance that a packet in a burst is lost",
                ],
                loss,
            );
        }
        form.pairs(
            "outages",
            &mut radio.outages,
            ["Outage", "No packet gets through between these times", "s", "s"],
            |last| (last.1 + 5.0, last.1 + 15.0),
        );
    });
    form.ui.separator();
    let range = ["radar.range", "Radar range", "m", "The longest gap at which it sees a vehicle"];
    form.optional(range, &mut file.radar.range, 150.0, "any");
    form.number(
        ["radar.latency", "Radar latency", "s", "How old its readings are"],
        &mut file.radar.latency,
    );
    let usual = file.settled_noise();
    let gap = ["noise.gap", "Radar noise, gap", "m", "The standard deviation of the measured gap"];
    form.defaulted(gap, &mut file.noise.gap, usual.gap);
    let speed = [
        "noise.speed",
        "Radar noise, speed",
        "m/s",
        "The standard deviation of the measured speed",
    ];
    form.defaulted(speed, &mut file.noise.speed, usual.speed);
    let accel = [
        "noise.accel",
        "Accelerometer noise",
        "m/s²",
        "The standard deviation of the measured acceleration",
    ];
    form.defaulted(accel, &mut file.noise.accel, usual.accel);
}
