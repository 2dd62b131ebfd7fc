//! Reads XML, with errors that have a line.

use headway_base::error::{Error, Result};

const DEEPEST: usize = 64;

/// The parser calls itself for each level, so the depth is checked first by one that does not.
fn refuse_deep_nesting(text: &str) -> Result<()> {
    use quick_xml::events::Event;
    let mut reader = quick_xml::Reader::from_str(text);
    let mut depth = 0_usize;
    loop {
        match reader.read_event() {
            Ok(Event::Start(_)) => depth += 1,
            Ok(Event::End(_)) => depth = depth.saturating_sub(1),
            Ok(Event::Eof) | Err(_) => return Ok(()),
            Ok(_) => {}
        }
        if depth > DEEPEST {
            let line = headway_base::words::line_at(text, reader.buffer_position() as usize);
            return Err(
                Error::input(format!("elements are nested more than {DEEPEST} deep")).on_line(line)
            );
        }
    }
}

pub fn parse(text: &str) -> Result<roxmltree::Document<'_>> {
    refuse_deep_nesting(text)?;
    roxmltree::Document::parse(text.trim_start()).map_err(|cause| {
        let is_cut_short = matches!(
            cause,
            roxmltree::Error::UnexpectedEndOfStream | roxmltree::Error::UnclosedRootNode
        );
        let line = if is_cut_short { text.lines().count() } else { cause.pos().row as usize };
        Error::input(format!("this is not well-formed XML: {cause}")).on_line(line)
    })
}
