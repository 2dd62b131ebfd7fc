//! The columns of `trajectory.csv` and `traffic.csv`.

use crate::sim::VehicleState;
use std::fmt::Write;

pub struct Column {
    pub name: &'static str,
    pub unit: &'static str,
    pub meaning: &'static str,
    pub value: fn(&VehicleState) -> Option<f64>,
}

const fn column(
    name: &'static str,
    unit: &'static str,
    meaning: &'static str,
    value: fn(&VehicleState) -> Option<f64>,
) -> Column {
    Column { name, unit, meaning, value }
}

/// The columns after `time`. New ones go at the end.
pub const TRAJECTORY: [Column; 20] = [
    VEHICLE,
    POSITION,
    SPEED,
    ACCEL,
    GAP,
    column("spacing_error", "m", "Gap less the gap that the controller wants", |car| car.spacing_error),
    column("u_baseline", "m/s^2", "Baseline input", |car| Some(car.baseline)),
    column("u_command", "m/s^2", "Command to the engine, after adaptation and the guard", |car| Some(car.command)),
    column("tracking_error", "", "P-norm of the difference from the reference car", |car| car.tracking_error),
    column("reference_speed", "m/s", "Speed of the reference car", |car| {
        car.adaptive.map(|(error, _)| car.speed - error[1])
    }),
    column("virtual_speed", "m/s", "Speed in the virtual platoon", |car| car.virtual_speed),
    column("virtual_gap", "m", "Gap in the virtual platoon", |car| car.virtual_gap),
    column("gain_e", "1/s^2", "Adaptive gain on the spacing error", |car| car.gain(0)),
    column("gain_v", "1/s", "Adaptive gain on the speed", |car| car.gain(1)),
    column("gain_a", "", "Adaptive gain on the acceleration", |car| car.gain(2)),
    column("gain_u", "", "Adaptive gain on the baseline input", |car| car.gain(3)),
    LANE,
    LATERAL,
    AHEAD,
    column("virtual_spacing_error", "m", "Spacing error in the virtual platoon", |car| car.virtual_error),
];

pub const TRAFFIC: [Column; 9] = [
    VEHICLE,
    column("trip", "", "How often the vehicle has come back on the road", |car| Some(f64::from(car.trip))),
    POSITION,
    SPEED,
    ACCEL,
    GAP,
    LANE,
    LATERAL,
    AHEAD,
];

const VEHICLE: Column = column("vehicle", "", "Vehicle number; the first leader is 0", |car| Some(car.number as f64));
const POSITION: Column = column("position", "m", "Rear bumper's distance along the road", |car| Some(car.position));
const SPEED: Column = column("speed", "m/s", "Speed", |car| Some(car.speed));
const ACCEL: Column = column("accel", "m/s^2", "Acceleration", |car| Some(car.accel));
const GAP: Column = column("gap", "m", "Bumper-to-bumper distance to the vehicle ahead", |car| car.gap);
const LANE: Column = column("lane", "", "Nearest lane; 0 is the rightmost", |car| Some(car.lane as f64));
const LATERAL: Column = column("lateral", "m", "Distance left of the middle of lane 0", |car| Some(car.lateral));
const AHEAD: Column = column("ahead", "", "Number of the vehicle ahead", |car| car.ahead.map(|ahead| ahead as f64));

pub fn heading(columns: &[Column]) -> String {
    columns.iter().fold(String::from("time"), |line, column| line + "," + column.name) + "\n"
}

/// Appends the shortest text that reads back as exactly `value`; nothing if there is no value.
pub fn push_number(line: &mut String, value: Option<f64>) {
    let _ = match value.filter(|value| value.is_finite()) {
        Some(value) if value == f64::from(value as i32) => write!(line, "{}", value as i32),
        Some(value) => write!(line, "{value:?}"),
        None => Ok(()),
    };
}

pub fn number(value: impl Into<Option<f64>>) -> String {
    let mut text = String::new();
    push_number(&mut text, value.into());
    text
}

pub fn push_row(line: &mut String, time: f64, columns: &[Column], car: &VehicleState) {
    push_number(line, Some(time));
    for column in columns {
        line.push(',');
        push_number(line, (column.value)(car));
    }
    line.push('\n');
}

/// A user's text as a cell that no spreadsheet takes for a formula.
pub fn inert(text: &str) -> String {
    let risky = text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']);
    if risky { format!("'{text}") } else { text.into() }
}
