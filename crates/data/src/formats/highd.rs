//! Recognises highD's tracks: frames in place of times, and a box by its corner, whose `width` is
//! the vehicle's length.

use crate::Hints;
use crate::columns::Columns;
use crate::layout::{Clock, Layout, Member};
use headway_base::error::Result;
use headway_scene::recording::anchors::Anchor;

const RATE: f64 = 25.0;

pub fn layout(columns: &Columns, hints: &Hints) -> Option<Result<Layout>> {
    let metric = |heading: &str| columns.find(heading).map(|column| (column, 1.0));
    let (frame, name, _) = (columns.find("frame")?, columns.find("id")?, columns.find("height")?);
    let member = Member {
        speed: Some(metric("xVelocity")?),
        sideways: columns.find("yVelocity"),
        gap: metric("dhw"),
        position: Some(metric("x")?),
        length: Some(metric("width")?),
        ..Member::default()
    };
    let (rate, lane) =
        (hints.rate.unwrap_or(RATE), columns.table.find("laneId").map(|_| columns.find("laneId"))?);
    Some(columns.table.numbers(frame).map(|frames| Layout {
        format: "highD",
        times: frames.into_iter().map(|frame| frame / rate).collect(),
        time: Some(frame),
        clock: Clock::Known,
        members: vec![member],
        keys: vec![name],
        lane,
        ahead: columns.find("precedingId"),
        notes: Vec::from_iter(hints.rate.is_none().then(|| {
            format!("highD is taken to have {RATE} frames a second; --rate changes that")
        })),
        anchor: Anchor::LowEnd,
        ..Layout::default()
    }))
}
