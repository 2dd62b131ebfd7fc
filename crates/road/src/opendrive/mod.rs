//! Reads an ASAM OpenDRIVE file into a [`Network`]. `docs/networks.md` lists what is read, and the
//! limits.

mod element;
mod geometry;
mod lanes;
mod links;
mod signs;

use super::network::{Network, RoadInfo};
use super::paving::Paving;
use element::Element;
use headway_base::error::Result;
use lanes::MOST_LANE_LENGTH;
use std::collections::HashSet;
use std::path::Path;

pub const MAX_MEGABYTES: u64 = 64;

pub fn is_road_file(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("xodr"))
}

fn describe(road: Element) -> Result<RoadInfo> {
    let signals = road.children("signals").flat_map(|signals| signals.all_children());
    let controls = |signal: &Element| {
        signal.optional("dynamic") == Some("yes") || signal.name() == "signalReference"
    };
    Ok(RoadInfo {
        id: road.text("id")?.into(),
        length: road.within("length", 0.0, MOST_LANE_LENGTH)?,
        junction: road.optional("junction").filter(|id| !["-1", ""].contains(id)).map(String::from),
        left_hand: match road.optional("rule").map(str::to_ascii_uppercase).as_deref() {
            None | Some("RHT") => false,
            Some("LHT") => true,
            Some(_) => return Err(road.error("`rule` must be RHT or LHT")),
        },
        has_signals: signals.into_iter().any(|signal| controls(&signal)),
    })
}

pub fn parse(text: String) -> Result<Network> {
    let document = crate::xml::parse(&text)?;
    let root = Element(document.root_element());
    if root.name() != "OpenDRIVE" {
        return Err(root.error("an OpenDRIVE file starts with <OpenDRIVE>"));
    }
    if let Some(include) =
        root.0.descendants().map(Element).find(|element| element.name() == "include")
    {
        return Err(include.error("other files cannot be included; join them into one"));
    }
    let mut network = Network {
        text: String::new(),
        roads: Vec::new(),
        carriageways: Vec::new(),
        pieces: Vec::new(),
        ribbons: Vec::new(),
        index: Default::default(),
        paving: Paving::default(),
        remarks: Vec::new(),
    };
    let mut sections = Vec::new();
    let mut ids = HashSet::new();
    let mut unheeded = signs::Unheeded::default();
    let mut budget = MOST_LANE_LENGTH;
    for road in root.children("road") {
        let info = describe(road)?;
        if !ids.insert(info.id.clone()) {
            return Err(road.error("an earlier road has the same id"));
        }
        network.roads.push(info);
        network.ribbons.push(Vec::new());
        let first_piece = network.pieces.len();
        sections.push(lanes::survey(road, &mut network, &mut budget, &mut unheeded)?);
        unheeded.of_objects(road, &network, first_piece);
    }
    if network.pieces.is_empty() {
        return Err(root.error("there is no <road> with a driving lane"));
    }
    links::join(root, &sections, &mut network)?;
    signs::carry_on(&mut network);
    network.remarks.extend(unheeded.remarks());
    Ok(Network { text: text.clone(), ..network })
}
