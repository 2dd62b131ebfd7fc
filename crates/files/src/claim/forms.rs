//! How a file that Headway wrote is known: by its form, so that those of every release are,
//! wherever they were copied.

use crate::store;
use std::io::Read;
use std::path::Path;

/// The file by which a person's drive is known.
pub const TRIAL_FILE: &str = "trial.json";
/// How much of a file's start is looked at.
const START_BYTES: u64 = 1 << 20;

const TRAJECTORY_COLUMNS: &str = "time,vehicle,position,speed,accel,gap,spacing_error,u_baseline,u_command,tracking_error,\
     reference_speed,virtual_speed,virtual_gap,gain_e,gain_v,gain_a,gain_u,lane,lateral,ahead,\
     virtual_spacing_error,length,wheel_power,tau_estimate,efficiency_estimate,x,y,heading,id,\
     carriageway,promise,needed_gap,mode,set_speed,set_time_gap,steering,forward_speed,\
     lateral_accel,yaw_rate,steering_torque,roll,gear,engine_speed";
const TRAFFIC_COLUMNS: &str = "time,vehicle,trip,position,speed,accel,gap,lane,lateral,ahead,length,x,y,heading,automated,id,\
     carriageway";
const TRIP_COLUMNS: &str = "id,name,entered,left,distance,time_loss,longest_stand,lane_changes,\
                            min_ttc,energy,vehicle,role,preset,colour,fuel,battery";
const CASE_COLUMNS: &str = "suite,case,speed_kmh,other_kmh,gap,side_speed,decel_g,subject,careful,\
                            rule,fuzzy,rss,impact_speed";
/// A sweep's tables have these after the varied values.
const ROW_COLUMNS: &str = "collisions,min_gap,max_tracking_error,peak_command,rms_jerk,seed,error,\
                           min_ttc,max_spacing_error,energy,flow,max_flow,traffic_speed,\
                           traffic_collisions,struck,impact_speed,stuck,fuel,battery,\
                           message_rate,channel_busy";
const POINT_COLUMNS: &str = "runs,failed,collided,collision_rate,interval_low,interval_high,\
                             worst_gap,median_peak_command,median_rms_jerk,median_min_ttc,\
                             median_max_spacing_error,median_energy,median_flow,median_max_flow,\
                             median_traffic_speed,median_fuel,median_battery";

pub struct Form {
    /// With its article, for messages.
    pub name: &'static str,
    /// Is given the file's start as text, and its path.
    test: fn(&str, &Path) -> bool,
}

impl Form {
    /// Whether there is a file of this form at `path`. Headway makes no links, so a link never is.
    pub fn fits(&self, path: &Path) -> bool {
        start_of(path).is_some_and(|start| (self.test)(&start, path))
    }
}

fn start_of(path: &Path) -> Option<String> {
    if !store::is_held(path) && !path.symlink_metadata().ok()?.is_file() {
        return None;
    }
    let mut bytes = Vec::new();
    store::open(path).ok()?.take(START_BYTES).read_to_end(&mut bytes).ok()?;
    Some(String::from_utf8_lossy(&bytes).into_owned())
}

fn heading(text: &str) -> &str {
    text.lines().next().unwrap_or_default()
}

/// Whether `columns` are the first `least` or more of `known`. Each release has added its columns
/// at the end, and one that a user has added makes the table theirs.
fn are_first_of(known: &str, least: usize, columns: &str) -> bool {
    let count = columns.split(',').count();
    count >= least && known.split(',').take(count).eq(columns.split(','))
}

/// The same for a heading's columns from the first of `known` on.
fn ends_with_first_of(known: &str, least: usize, heading: &str) -> bool {
    let starts = heading.match_indices(',').map(|(comma, _)| comma + 1).chain([0]);
    starts
        .filter(|start| heading.len() - start <= known.len())
        .any(|start| are_first_of(known, least, &heading[start..]))
}

/// Whether it is a JSON object as Headway lays one out, which begins with these keys.
fn has_first_keys(text: &str, keys: &[&str]) -> bool {
    let found = text.lines().filter_map(|line| line.strip_prefix("  \"")?.split('"').next());
    text.starts_with("{\n") && found.take(keys.len()).eq(keys.iter().copied())
}

fn has_comment(ron: &str) -> bool {
    let mut letters = ron.chars();
    let mut in_string = false;
    while let Some(letter) = letters.next() {
        match letter {
            '\\' => _ = letters.next(),
            '"' => in_string = !in_string,
            '/' if !in_string => return true,
            _ => {}
        }
    }
    false
}

/// Whether it is one of the warnings that `fit` puts at the top of a scene.
fn is_fits_warning(line: &str) -> bool {
    let starts = [
        "at a bound",
        "only loosely fixed",
        "not fixed by the data",
        "left out of the fit",
        "do not trust this",
    ];
    line.starts_with("// vehicle ")
        && starts.iter().any(|start| line.contains(&format!(": {start}")))
}

/// Headway writes out every field, in order.
fn is_scene(text: &str, path: &Path) -> bool {
    let body: Vec<&str> = text.lines().skip_while(|line| is_fits_warning(line)).collect();
    let mut fields = body.iter().filter_map(|line| line.strip_prefix("    ")?.split(':').next());
    let has_every_field = ["version", "name", "caption", "dt", "seed", "physics"]
        .iter()
        .all(|name| fields.any(|field| field == *name));
    let is_of_a_person = path.with_file_name(TRIAL_FILE).exists();
    body.first() == Some(&"(")
        && has_every_field
        && !body.iter().any(|line| has_comment(line))
        && !is_of_a_person
}

/// Whether the scene at `scene` is Headway's, and names the file at `path`, which lies beside it.
fn is_named_by(scene: &Path, path: &Path) -> bool {
    let name = format!("{:?}", path.file_name().unwrap_or_default().to_string_lossy());
    start_of(scene).is_some_and(|text| is_scene(&text, scene) && text.contains(&name))
}

fn is_run_scene(text: &str, path: &Path) -> bool {
    let logs = [("trajectory.csv", TRAJECTORY), ("events.csv", EVENTS), ("summary.json", SUMMARY)];
    is_scene(text, path) && logs.iter().any(|(name, form)| form.fits(&path.with_file_name(name)))
}

/// A copy of a user's file has no form of Headway's, and is known by the run whose scene names it.
fn is_run_copy(_: &str, path: &Path) -> bool {
    let scene = path.with_file_name("scene.ron");
    RUN_SCENE.fits(&scene) && is_named_by(&scene, path)
}

fn is_clean_recording(text: &str) -> bool {
    heading(text) == "time (s),vehicle,speed (m/s),gap (m),length (m),ahead"
}

/// Other programs note themselves, or a resolution, between a PNG's header and its pixels.
fn is_bare_png(text: &str) -> bool {
    let chunks = text.split_once("IHDR").filter(|(before, _)| before.contains("PNG\r\n"));
    chunks.is_some_and(|(_, rest)| rest.chars().take(25).collect::<String>().contains("IDAT"))
}

fn is_figure(text: &str, _: &Path) -> bool {
    let is_svg = ["<svg width=\"180mm\"", "<svg width=\"320mm\" height=\"180mm\""]
        .iter()
        .any(|start| text.starts_with(start))
        && heading(text).contains("stroke-linejoin=\"round\"");
    let is_pdf = text.starts_with("%PDF") && text.contains("/Producer (svg2pdf)");
    is_svg || is_pdf || is_bare_png(text)
}

/// Films are FFmpeg's work, which signs all but a GIF.
fn is_film(text: &str, _: &Path) -> bool {
    text.contains("Lavf") || text.starts_with("GIF89a") || is_bare_png(text)
}

fn is_subtitles(text: &str, _: &Path) -> bool {
    let entries = text.strip_prefix("WEBVTT\n\n").unwrap_or(text);
    entries.split_terminator("\n\n").zip(1..).all(|(entry, number)| {
        entry.starts_with(&format!("{number}\n"))
            && entry.lines().nth(1).is_some_and(|span| span.contains(" --> "))
    })
}

fn is_sweep_rows(text: &str, path: &Path) -> bool {
    // A sweep can be stopped before its heading is written.
    let is_begun = text.is_empty() && path.ends_with("unfinished.csv");
    is_begun || (text.starts_with("run,") && ends_with_first_of(ROW_COLUMNS, 7, heading(text)))
}

/// The columns that a study's dictionary describes.
fn described_columns(dictionary: &str) -> Option<Vec<String>> {
    let terms: serde_json::Map<String, serde_json::Value> =
        serde_json::from_str(dictionary).ok()?;
    terms
        .values()
        .all(|term| term.get("Description").is_some())
        .then(|| terms.keys().cloned().collect())
}

/// It is written again unasked, so a column that the user has added makes it theirs.
fn is_study_table(text: &str, path: &Path) -> bool {
    let described = start_of(&path.with_extension("json"))
        .and_then(|dictionary| described_columns(&dictionary));
    let is_described = |column: &str| {
        described.as_ref().is_none_or(|names| names.iter().any(|name| name == column))
    };
    let mut table = csv::Reader::from_reader(text.as_bytes());
    let is_results = text.starts_with("participant,trial,condition,repeat,protocol,synthetic,");
    (is_results || (described.is_some() && text.starts_with("participant,trial,condition,")))
        && table.headers().is_ok_and(|columns| columns.iter().all(is_described))
}

pub const SCENE: Form = Form { name: "a scene", test: is_scene };
pub const FIGURE: Form = Form { name: "a figure", test: is_figure };
pub const FILM: Form = Form { name: "a film or a still", test: is_film };
pub const SUBTITLES: Form = Form { name: "a subtitle file", test: is_subtitles };
/// Any of the files of a published page, which are known by the page itself.
pub const PAGE: Form = Form {
    name: "a file of a page",
    test: |_, path| {
        let page = start_of(&path.with_file_name("index.html"));
        page.is_some_and(|page| page.contains(r#"<meta name="generator" content="Headway "#))
    },
};
pub const LANES: Form =
    Form { name: "a table of lanes", test: |text, _| heading(text) == "road,lane,s,x,y,z" };
pub const IMPORTED_RECORDING: Form =
    Form { name: "a copy of a recording", test: |text, _| is_clean_recording(text) };
pub const STUDY_TABLE: Form = Form { name: "a study's table", test: is_study_table };
pub const STUDY_DICTIONARY: Form = Form {
    name: "a study's dictionary",
    test: |text, _| {
        has_first_keys(text, &["participant", "trial"]) && described_columns(text).is_some()
    },
};

const RUN_SCENE: Form = Form { name: "a run's scene", test: is_run_scene };
const RUN_COPY: Form = Form { name: "a run's copy", test: is_run_copy };
const RUN_RECORDING: Form = Form {
    name: "a run's recording",
    test: |text, path| is_clean_recording(text) && is_run_copy(text, path),
};
const TRAJECTORY: Form = Form {
    name: "a trajectory",
    test: |text, _| are_first_of(TRAJECTORY_COLUMNS, 21, heading(text)),
};
const TRAFFIC: Form = Form {
    name: "a log of traffic",
    test: |text, _| are_first_of(TRAFFIC_COLUMNS, 10, heading(text)),
};
const EVENTS: Form =
    Form { name: "a log of events", test: |text, _| heading(text) == "time,vehicle,event,detail" };
const TRIPS: Form = Form {
    name: "a table of trips",
    test: |text, _| are_first_of(TRIP_COLUMNS, 14, heading(text)),
};
const DETECTORS: Form = Form {
    name: "a log of detectors",
    test: |text, _| heading(text) == "time,detector,position,lanes,count,flow,density,speed",
};
const DETECTOR_LANES: Form = Form {
    name: "a log of detectors' lanes",
    test: |text, _| heading(text) == "time,detector,position,lane,count,flow,density,speed",
};
const SUMMARY: Form = Form {
    name: "a summary",
    test: |text, _| {
        has_first_keys(text, &["program", "certified"])
            || has_first_keys(text, &["shard", "values"])
            || has_first_keys(text, &["search", "objective", "value"])
            || has_first_keys(text, &["notice", "subject", "cases"])
    },
};
const ACTORS: Form = Form {
    name: "a log of actors",
    test: |text, path| {
        heading(text) == "time,entity,x,y,heading,speed"
            && TRAJECTORY.fits(&path.with_file_name("trajectory.csv"))
    },
};
const CASES: Form =
    Form { name: "an assessment's table", test: |text, _| heading(text) == CASE_COLUMNS };
const CRASH_MAP: Form = Form {
    name: "an assessment's figure",
    test: |text, path| is_figure(text, path) && CASES.fits(&path.with_file_name("cases.csv")),
};
const MANIFEST: Form = Form {
    name: "a sweep's manifest",
    test: |text, _| has_first_keys(text, &["version", "shard", "runs", "draws"]),
};
const SWEEP_ROWS: Form = Form { name: "a sweep's table", test: is_sweep_rows };
const SWEEP_POINTS: Form = Form {
    name: "a sweep's summary",
    test: |text, _| ends_with_first_of(POINT_COLUMNS, 9, heading(text)),
};
const HEAT_MAP: Form = Form {
    name: "a sweep's heat map",
    test: |text, path| is_figure(text, path) && MANIFEST.fits(&path.with_file_name("sweep.json")),
};

const SEARCH_ROWS: Form = Form {
    name: "a search's table",
    test: |text, _| {
        text.starts_with("point,margin,objective,run,")
            && ends_with_first_of(ROW_COLUMNS, 19, heading(text))
    },
};
const FOUND_SCENE: Form = Form {
    name: "a search's scene",
    test: |text, path| is_scene(text, path) && SEARCH_ROWS.fits(&path.with_file_name("search.csv")),
};

/// Every file that a run, a sweep, a search or an assessment can have. `summary.json` marks each as whole, so
/// it is the first to be removed and the last to be put in place.
pub(super) const RESULT_FILES: [(&str, Form); 23] = [
    ("summary.json", SUMMARY),
    ("inputs.csv", RUN_COPY),
    ("road.xodr", RUN_COPY),
    ("trace.csv", RUN_RECORDING),
    ("scene.ron", RUN_SCENE),
    ("traffic.csv", TRAFFIC),
    ("detectors.csv", DETECTORS),
    ("detector_lanes.csv", DETECTOR_LANES),
    ("actors.csv", ACTORS),
    ("trips.csv", TRIPS),
    ("events.csv", EVENTS),
    ("trajectory.csv", TRAJECTORY),
    ("crashes.svg", CRASH_MAP),
    ("lost.csv", CASES),
    ("cases.csv", CASES),
    ("worst.ron", FOUND_SCENE),
    ("best.ron", FOUND_SCENE),
    ("search.csv", SEARCH_ROWS),
    ("heat_map.svg", HEAT_MAP),
    ("summary.csv", SWEEP_POINTS),
    ("results.csv", SWEEP_ROWS),
    ("unfinished.csv", SWEEP_ROWS),
    ("sweep.json", MANIFEST),
];

pub fn is_there(path: &Path) -> bool {
    path.symlink_metadata().is_ok()
}

/// The names of the files of a run or a sweep that Headway wrote in `folder`.
pub(super) fn result_files(folder: &Path) -> Vec<&'static str> {
    RESULT_FILES
        .iter()
        .filter(|(name, form)| form.fits(&folder.join(name)))
        .map(|(name, _)| *name)
        .collect()
}
