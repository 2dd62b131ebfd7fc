//! OpenDocument workbooks. They write a run of like rows or cells once, with a count, and an empty
//! run is never spelled out here, as calamine would.

use super::gather::{Archive, Gatherer, MOST_COLUMNS, text_of, unreadable};
use crate::formats::xml::{self, Step};
use crate::table::rows::clipped;
use calamine::Data;
use headway_base::error::Result;
use quick_xml::events::BytesStart;
use std::io::Read;

pub const CONTENT: &str = "content.xml";

/// The cell that is being read.
#[derive(Default)]
struct OpenCell {
    repeats: usize,
    text: String,
    /// Whether its value is the text inside it, and not an attribute.
    takes_text: bool,
}

struct Walker<'a> {
    gatherer: &'a mut Gatherer,
    sheet: String,
    /// Of the cell that is being read, counted from 0.
    row: usize,
    column: usize,
    row_repeats: usize,
    /// The row's filled cells, with their columns.
    filled: Vec<(usize, String)>,
    cell: OpenCell,
    in_comment: bool,
}

fn attributes<const N: usize>(element: &BytesStart, names: [&str; N]) -> Result<[String; N]> {
    let mut values = [const { String::new() }; N];
    xml::attributes(element, &names, &mut values)?;
    Ok(values)
}

fn count(attribute: &str) -> usize {
    attribute.parse::<u32>().unwrap_or(1) as usize
}

impl OpenCell {
    fn of(element: &BytesStart) -> Result<Self> {
        let names = [
            "table:number-columns-repeated",
            "calcext:value-type",
            "office:time-value",
            "office:value",
            "office:date-value",
            "office:boolean-value",
            "office:string-value",
        ];
        let [repeats, kind, duration, values @ ..] = attributes(element, names)?;
        let is_error = kind == "error";
        let text = match values.into_iter().find(|value| !value.is_empty()) {
            _ if is_error => String::new(),
            Some(value) => value,
            None => text_of(&Data::DurationIso(duration)),
        };
        Ok(Self { repeats: count(&repeats), takes_text: text.is_empty() && !is_error, text })
    }
}

impl Walker<'_> {
    fn add_text(&mut self, text: &str) {
        if self.cell.takes_text && !self.in_comment {
            self.cell.text.push_str(text);
        }
    }

    fn open(&mut self, element: &BytesStart) -> Result<()> {
        match element.local_name().into_inner() {
            "table" => {
                [self.sheet] = attributes(element, ["table:name"])?;
                self.row = 0;
            }
            "table-row" => {
                self.row_repeats = count(&attributes(element, ["table:number-rows-repeated"])?[0]);
                self.column = 0;
                self.filled.clear();
            }
            "table-cell" | "covered-table-cell" => self.cell = OpenCell::of(element)?,
            "annotation" => self.in_comment = true,
            "p" | "s" | "tab" | "line-break" => self.add_text(" "),
            _ => {}
        }
        Ok(())
    }

    fn close(&mut self, name: &str) -> Result<()> {
        match name {
            "table" => self.gatherer.end_sheet(std::mem::take(&mut self.sheet))?,
            "table-row" => {
                let filled = std::mem::take(&mut self.filled);
                for row in
                    (self.row..self.row + self.row_repeats).take_while(|_| !filled.is_empty())
                {
                    for (column, text) in &filled {
                        self.gatherer.put(row, *column, text.clone())?;
                    }
                }
                self.row += self.row_repeats;
            }
            "table-cell" | "covered-table-cell" => {
                let OpenCell { repeats, text, .. } = std::mem::take(&mut self.cell);
                let text = clipped(text.trim_start());
                if !text.is_empty() {
                    let columns = self.column..MOST_COLUMNS.min(self.column + repeats);
                    self.filled.extend(columns.map(|column| (column, text.into())));
                }
                self.column += repeats;
            }
            "annotation" => self.in_comment = false,
            _ => {}
        }
        Ok(())
    }
}

pub(super) fn gather(archive: &mut Archive, gatherer: &mut Gatherer) -> Result<()> {
    let mut content = String::new();
    archive
        .by_name(CONTENT)
        .map_err(unreadable)?
        .read_to_string(&mut content)
        .map_err(unreadable)?;
    let mut walker = Walker {
        gatherer,
        sheet: String::new(),
        row: 0,
        column: 0,
        row_repeats: 1,
        filled: Vec::new(),
        cell: OpenCell::default(),
        in_comment: false,
    };
    xml::walk(&content, |step, _| match step {
        Step::Open(element) => walker.open(element),
        Step::Text(text) => {
            walker.add_text(text);
            Ok(())
        }
        Step::Close(name) => walker.close(name),
    })
}
