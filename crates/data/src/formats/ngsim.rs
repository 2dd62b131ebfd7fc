//! Recognises NGSIM's raw trajectories, which are in feet and milliseconds.

use crate::columns::Columns;
use crate::layout::{Layout, Member};
use crate::units::FOOT;
use headway_base::error::Result;

/// NGSIM's original files have no headings: the places of time, name, frames, position, length,
/// speed, lane, vehicle ahead and spacing, among the 18 columns of a freeway's file and the 24 of a
/// street's.
const PLACES: [(usize, [usize; 9]); 2] =
    [(18, [3, 0, 2, 5, 8, 11, 13, 14, 16]), (24, [3, 0, 2, 5, 8, 11, 13, 20, 22])];
/// The same by their headings, as the data set's several releases spell them.
const HEADINGS: [&[&str]; 9] = [
    &["Global_Time"],
    &["Vehicle_ID", "Veh_ID"],
    &["Total_Frames", "Tot_Frames"],
    &["Local_Y"],
    &["v_length", "Vehicle_Length", "Veh_Len"],
    &["v_Vel", "Vehicle_Velocity", "Veh_Vel"],
    &["Lane_ID", "Lane_Identification"],
    &["Preceding", "Preceeding", "Preceding_Vehicle"],
    &["Space_Headway", "Space_Hdwy", "Spacing"],
];

pub fn layout(columns: &Columns) -> Option<Result<Layout>> {
    let table = columns.table;
    let heeded = |column: usize| (!columns.named.ignored.contains(&column)).then_some(column);
    let unnamed = table.headings.iter().all(String::is_empty)
        && table.cell(0, 3).parse::<f64>().is_ok_and(|stamp| stamp > 1e9);
    let by_place = PLACES
        .iter()
        .find(|places| unnamed && places.0 == table.headings.len())
        .map(|places| places.1.map(heeded));
    let [stamp, name, frames, position, length, speed, lane, ahead, spacing] = by_place.unwrap_or(
        HEADINGS.map(|spellings| spellings.iter().find_map(|heading| columns.find(heading))),
    );
    let (frame, feet) =
        (by_place.map(|_| 1).or(table.find("Frame_ID"))?, |column: Option<usize>| {
            column.map(|column| (column, FOOT))
        });
    let member = Member {
        speed: Some(feet(speed)?),
        gap: feet(spacing),
        position: feet(position),
        length: feet(length),
        ..Member::default()
    };
    let keys = [Some(name?), frames, columns.find("Location")].into_iter().flatten().collect();
    let read = || {
        // A spreadsheet rounds the millisecond stamps to six digits; the frames, at ten a second,
        // survive.
        let whole = stamp.filter(|stamp| !table.cell(0, *stamp).contains(['e', 'E']));
        let (column, unit) = whole.map_or((frame, 0.1), |stamp| (stamp, 0.001));
        let times = table.numbers(column)?.into_iter().map(|time| time * unit).collect();
        Ok(Layout {
            format: "NGSIM",
            times,
            time: Some(column),
            members: vec![member],
            recording: columns.find("Location"),
            keys,
            lane,
            ahead,
            front_to_front: true,
            ..Layout::default()
        })
    };
    Some(read())
}
