//! The gap that a driver accepts in their first change of lane.

use super::measures::Drive;
use crate::dictionary::Term;
use headway_base::error::Result;
use headway_data::OnDisk;
use headway_output::stored;
use headway_road::LANE_WIDTH;
use headway_scene::Scene;
use headway_simulation::VehicleState;
use std::path::Path;

pub const MEASURES: [Term; 6] = [
    ("merge_time", "s", "When the driver first crossed into another lane"),
    ("merge_position", "m", "Where along the road"),
    ("accepted_gap", "m", "Distance between the vehicles ahead and behind in that lane"),
    ("accepted_time_gap", "s", "That over the speed of the vehicle behind"),
    ("lead_gap", "m", "The driver's gap to the vehicle ahead there"),
    ("lag_gap", "m", "The gap of the vehicle behind to the driver"),
];

/// The vehicles at the first logged moment from `time` on.
fn vehicles_at(folder: &Path, time: f64) -> Result<Vec<VehicleState>> {
    let mut cars = Vec::new();
    for (mut log, _) in stored::logs(folder, &Scene::load(folder)?)? {
        while let Some(frame) = log.next_frame()? {
            if frame.time >= time - 1e-6 {
                cars.extend(frame.cars);
                break;
            }
        }
    }
    Ok(cars)
}

/// In the order of [`MEASURES`].
pub fn measures(drive: &Drive, folder: &Path) -> Result<[Option<f64>; 6]> {
    // The offset from the nearest lane's middle leaps as the line is crossed.
    let crossing = drive.samples.windows(2).find(|pair| {
        pair[1].manual && (pair[1].lane_offset - pair[0].lane_offset).abs() > 0.5 * LANE_WIDTH
    });
    let Some(time) = crossing.map(|pair| pair[1].time) else { return Ok([None; 6]) };
    let cars = vehicles_at(folder, time)?;
    // Logs of the first release have no lengths.
    let Some(own) = cars.iter().find(|car| car.number == drive.vehicle && car.length > 0.0) else {
        return Ok([Some(time), None, None, None, None, None]);
    };
    let in_lane = || cars.iter().filter(|car| car.lane == own.lane && car.number != own.number);
    let along = |a: &&VehicleState, b: &&VehicleState| a.position.total_cmp(&b.position);
    let ahead = in_lane().filter(|car| car.position > own.position).min_by(along);
    let behind = in_lane().filter(|car| car.position <= own.position).max_by(along);
    let gap = |ahead: &VehicleState, behind: &VehicleState| {
        ahead.position - behind.position - behind.length
    };
    let accepted = ahead.zip(behind).map(|(ahead, behind)| gap(ahead, behind));
    let speed = behind.map(|behind| behind.speed).filter(|speed| *speed > 1.0);
    Ok([
        Some(time),
        Some(own.position),
        accepted,
        accepted.zip(speed).map(|(gap, speed)| gap / speed),
        ahead.map(|ahead| gap(ahead, own)),
        behind.map(|behind| gap(own, behind)),
    ])
}
