//! Recognises highD's tracks: frames in place of times, and a box by its corner, whose `width` is the vehicle's length.

use crate::data::Hints;
use crate::data::layout::{Anchor, Clock, Layout, Member};
use crate::data::table::Table;
use crate::error::Result;

const RATE: f64 = 25.0;

pub fn layout(table: &Table, hints: &Hints) -> Option<Result<Layout>> {
    let metric = |heading: &str| table.find(heading).map(|column| (column, 1.0));
    let (frame, name, _) = (table.find("frame")?, table.find("id")?, table.find("height")?);
    let member = Member {
        speed: Some(metric("xVelocity")?),
        sideways: table.find("yVelocity"),
        gap: metric("dhw"),
        position: Some(metric("x")?),
        length: Some(metric("width")?),
        ..Member::default()
    };
    let (rate, lane) = (hints.rate.unwrap_or(RATE), table.find("laneId")?);
    Some(table.numbers(frame).map(|frames| Layout {
        format: "highD",
        times: frames.into_iter().map(|frame| frame / rate).collect(),
        time: Some(frame),
        clock: Clock::Known,
        members: vec![member],
        keys: vec![name],
        lane: Some(lane),
        ahead: table.find("precedingId"),
        anchor: Anchor::LowEnd,
        ..Layout::default()
    }))
}
