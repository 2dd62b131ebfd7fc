//! Joins lanes from one section to the next, from road to road, and through junctions.

use super::element::Element;
use super::lanes::Section;
use crate::network::Network;
use headway_base::error::Result;
use std::collections::HashMap;

/// Linked lanes meet within this, m. One that tapers away meets its neighbour's successor half a
/// lane off.
const LARGEST_BREAK: f64 = 4.5;

struct Joiner<'a, 'b> {
    sections: &'b [Vec<Section<'a>>],
    roads: HashMap<String, usize>,
    network: &'b mut Network,
    broken: usize,
    /// The ids that links name, and no road has.
    missing: Vec<String>,
}

/// One end of a lane section: the section, and whether it is the end at the greater `s`.
type End<'a, 'b> = (&'b Section<'a>, bool);

impl<'a, 'b> Joiner<'a, 'b> {
    fn end_of(&self, road: usize, at_end: bool) -> End<'a, 'b> {
        let sections = &self.sections[road];
        (&sections[if at_end { sections.len() - 1 } else { 0 }], at_end)
    }

    /// `None` if the map was cut out of a larger one, and the road is not in it.
    fn road(&mut self, element: Element, attribute: &str) -> Result<Option<usize>> {
        let id = element.text(attribute)?;
        let road = self.roads.get(id).copied();
        if road.is_none() {
            self.missing.push(id.into());
        }
        Ok(road)
    }

    /// The ends of `road` that a link may mean. Where it names none, the lanes that meet tell.
    fn contacts(&self, element: Element, road: usize) -> Result<Vec<End<'a, 'b>>> {
        let at_ends: &[bool] = match element.optional("contactPoint") {
            Some("start") => &[false],
            Some("end") => &[true],
            None => &[false, true],
            Some(_) => return Err(element.error("`contactPoint` must be start or end")),
        };
        Ok(at_ends.iter().map(|at_end| self.end_of(road, *at_end)).collect())
    }

    /// Of `ends`, the one that lies nearest to `own`.
    fn nearest(&self, own: End, ends: &[End<'a, 'b>]) -> End<'a, 'b> {
        let place = |(section, at_end): End| {
            let piece = &self.network.pieces[section.iter().find_map(|lane| lane.2)?];
            Some(if piece.forwards == at_end { piece.last() } else { &piece.samples[0] }.middle)
        };
        let apart = |end: End| place(own).zip(place(end)).map_or(0.0, |(a, b)| (a - b).norm());
        let (first, last) = (ends[0], ends[ends.len() - 1]);
        if apart(last) < apart(first) { last } else { first }
    }

    /// Links two lanes that meet, if both are driven on and one leads into the other.
    fn link(&mut self, lanes: [(End, i32); 2]) {
        let found = lanes.map(|((section, at_end), id)| {
            let piece = section.iter().find(|lane| lane.0 == id)?.2?;
            Some((piece, self.network.pieces[piece].forwards == at_end))
        });
        let (from, to) = match found {
            [Some((from, true)), Some((to, false))] | [Some((to, false)), Some((from, true))] => {
                (from, to)
            }
            _ => return,
        };
        let pieces = &mut self.network.pieces;
        if (pieces[from].samples[pieces[from].samples.len() - 1].middle
            - pieces[to].samples[0].middle)
            .norm()
            > LARGEST_BREAK
        {
            self.broken += 1;
        } else if !pieces[from].next.contains(&to) {
            pieces[from].next.push(to);
            pieces[to].previous.push(from);
        }
    }

    /// Follows the links that the lanes at the end `own` name into `other`.
    fn follow(&mut self, own: End, other: End) -> Result<()> {
        for (id, lane, _) in own.0 {
            for link in lane.under("link", if own.1 { "successor" } else { "predecessor" }) {
                self.link([(own, *id), (other, link.whole("id")?)]);
            }
        }
        Ok(())
    }

    fn join_road(&mut self, index: usize, road: Element) -> Result<()> {
        for pair in self.sections[index].windows(2) {
            self.follow((&pair[0], true), (&pair[1], false))?;
            self.follow((&pair[1], false), (&pair[0], true))?;
            // Some writers leave out the links between sections whose lanes simply go on.
            let names_any = |section: &Section, name| {
                section.iter().any(|lane| lane.1.under("link", name).next().is_some())
            };
            if !names_any(&pair[0], "successor") && !names_any(&pair[1], "predecessor") {
                pair[0].iter().for_each(|lane| {
                    self.link([((&pair[0], true), lane.0), ((&pair[1], false), lane.0)])
                });
            }
        }
        for (name, at_end) in [("predecessor", false), ("successor", true)] {
            for link in
                road.under("link", name).filter(|link| link.optional("elementType") == Some("road"))
            {
                // A road that joins the side of another has no contact point.
                if link.optional("elementS").is_none()
                    && let Some(other) = self.road(link, "elementId")?
                {
                    let own = self.end_of(index, at_end);
                    self.follow(own, self.nearest(own, &self.contacts(link, other)?))?;
                }
            }
        }
        Ok(())
    }

    fn join_junction(&mut self, junction: Element, roads: &[Element]) -> Result<()> {
        let id = junction.text("id")?;
        for connection in junction
            .children("connection")
            .filter(|connection| connection.optional("type") != Some("virtual"))
        {
            let incoming = self.road(connection, "incomingRoad")?;
            let onwards = if connection.optional("linkedRoad").is_some() {
                "linkedRoad"
            } else {
                "connectingRoad"
            };
            let (Some(incoming), Some(other)) = (incoming, self.road(connection, onwards)?) else {
                continue;
            };
            let ends = self.contacts(connection, other)?;
            let names_it = |link: Element| {
                link.optional("elementType") == Some("junction")
                    && link.optional("elementId") == Some(id)
            };
            for (name, at_end) in [("predecessor", false), ("successor", true)] {
                if !roads[incoming].under("link", name).any(names_it) {
                    continue;
                }
                let own = self.end_of(incoming, at_end);
                let other = self.nearest(own, &ends);
                for lanes in connection.children("laneLink") {
                    self.link([(own, lanes.whole("from")?), (other, lanes.whole("to")?)]);
                }
            }
        }
        Ok(())
    }
}

/// `sections` has the lane sections of each road.
pub fn join<'a>(
    root: Element<'a>,
    sections: &[Vec<Section<'a>>],
    network: &mut Network,
) -> Result<()> {
    let roads =
        network.roads.iter().enumerate().map(|(index, road)| (road.id.clone(), index)).collect();
    let mut joiner = Joiner { sections, roads, network, broken: 0, missing: Vec::new() };
    let roads: Vec<Element> = root.children("road").collect();
    roads.iter().enumerate().try_for_each(|(index, road)| joiner.join_road(index, *road))?;
    root.children("junction").try_for_each(|junction| joiner.join_junction(junction, &roads))?;
    if !joiner.missing.is_empty() {
        let ids = crate::remarks::listed(joiner.missing.iter().map(String::as_str));
        let remark =
            format!("links name road {ids}, which is not in the file; the lanes end there");
        joiner.network.remarks.push(remark);
    }
    if joiner.broken > 0 {
        let remark = format!(
            "{} of the file's links join lanes that do not meet, and are left out",
            joiner.broken
        );
        network.remarks.push(remark);
    }
    Ok(())
}
