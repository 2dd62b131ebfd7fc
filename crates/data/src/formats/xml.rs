//! Walks through an XML text of any size, keeping count of its lines.

use crate::limits;
use headway_base::error::{Error, Result};
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};

const DEEPEST: usize = 1000;

pub enum Step<'a> {
    Open(&'a BytesStart<'a>),
    Text(&'a str),
    /// With the element's name.
    Close(&'a str),
}

fn broken(cause: impl std::fmt::Display) -> Error {
    Error::input(format!("the XML is broken: {cause}"))
}

/// The name of the first element.
pub fn root(text: &str) -> Option<String> {
    let mut reader = quick_xml::Reader::from_str(text);
    loop {
        match reader.read_event().ok()? {
            Event::Start(element) | Event::Empty(element) => {
                return Some(element.local_name().into_inner().into());
            }
            Event::Eof => return None,
            _ => {}
        }
    }
}

/// Shows `visit` each step and its line.
pub fn walk(text: &str, mut visit: impl FnMut(Step, usize) -> Result<()>) -> Result<()> {
    let mut reader = quick_xml::Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    let (mut line, mut counted, mut depth) = (1, 0, 0_i64);
    loop {
        let event = reader.read_event();
        let reached = (reader.buffer_position() as usize).clamp(counted, text.len());
        let passed = &text.as_bytes()[std::mem::replace(&mut counted, reached)..reached];
        line += passed.iter().filter(|byte| **byte == b'\n').count();
        depth += i64::from(matches!(event, Ok(Event::Start(_))))
            - i64::from(matches!(event, Ok(Event::End(_))));
        limits::at_most(depth.max(0) as usize, DEEPEST, "elements inside each other")?;
        match event {
            Ok(Event::Start(element)) => visit(Step::Open(&element), line),
            Ok(Event::End(element)) => visit(Step::Close(element.local_name().into_inner()), line),
            Ok(Event::Text(content)) => visit(Step::Text(&content), line),
            Ok(Event::CData(content)) => visit(Step::Text(&content), line),
            Ok(Event::GeneralRef(name)) => match unescape(&format!("&{};", &*name)) {
                Ok(letter) => visit(Step::Text(&letter), line),
                Err(_) => Ok(()),
            },
            Ok(Event::Eof) if depth > 0 => {
                Err(broken("it ends in the middle; was it still being written?"))
            }
            Ok(Event::Eof) => return Ok(()),
            Ok(_) => Ok(()),
            Err(cause) => Err(broken(cause)),
        }
        .map_err(|error| error.on_line(line))?;
    }
}

/// Puts the values of the attributes `names` into `cells`, which are blank where there is none.
pub fn attributes(element: &BytesStart, names: &[&str], cells: &mut [String]) -> Result<()> {
    cells.iter_mut().for_each(String::clear);
    for attribute in element.attributes().with_checks(false) {
        let attribute = attribute.map_err(broken)?;
        if let Some(place) = names.iter().position(|name| *name == attribute.key.into_inner()) {
            cells[place].clear();
            cells[place]
                .push_str(unescape(&attribute.value).as_deref().unwrap_or(&attribute.value));
        }
    }
    Ok(())
}
