//! Cuts a text into rows and cells, at the separator that suits it best.

use super::Rows;
use super::cells::{is_missing, is_value};
use super::grid::Table;
use super::layout::{SAMPLE, arrange};
use crate::limits::{self, Size};
use headway_base::error::{Error, Result};
use std::io::{Cursor, SeekFrom};

/// In order of preference; a space stands for any run of blanks.
const SEPARATORS: [u8; 6] = [b'\t', b';', b'|', b',', b' ', b'#'];
/// The most lines that a quoted cell can span.
const LONGEST_QUOTE: usize = 200;
/// How much of a line is looked at to choose one.
const SAMPLED_BYTES: usize = 10_000;

/// The text has passed [`limits::check_lines`].
pub fn read(text: &str, given: Option<u8>, limit: Size) -> Result<Table> {
    let separator = given.unwrap_or_else(|| likeliest_separator(text));
    let rows = split(text, separator, limit)?;
    let is_uncut =
        (0..rows.len()).all(|row| rows.cells(row).filter(|cell| is_value(cell)).count() < 2);
    let advise = |error: Error| {
        if !is_uncut {
            return error;
        }
        Error {
            message: format!("{}; if the cells are not told apart, add --separator", error.message),
            ..error
        }
    };
    let mut table = arrange(rows, |line| text.lines().nth(line - 1).filter(|_| separator == b' '))
        .map_err(advise)?;
    table.separator = Some(separator);
    table.decimal_comma = table.decimal_comma.or((separator == b',').then_some(false));
    Ok(table)
}

fn likeliest_separator(text: &str) -> u8 {
    let sample = text
        .lines()
        .filter(|line| line.contains(|letter: char| letter.is_ascii_digit()))
        .take(SAMPLE)
        .map(|line| &line[..line.floor_char_boundary(SAMPLED_BYTES)])
        .collect::<Vec<&str>>()
        .join("\n");
    let merit = |separator: u8| {
        let rows = split(&sample, separator, limits::RECORDING).unwrap_or_default();
        let share = |row: usize| {
            let values = rows.cells(row).filter(|cell| is_value(cell)).count();
            if values < 2 {
                // Enough to find the cell at fault in a table that cannot be read.
                0.001 * values as f64
            } else {
                values as f64 / rows.cells(row).filter(|cell| !is_missing(cell)).count() as f64
            }
        };
        (0..rows.len()).map(share).sum::<f64>()
    };
    // A later separator must be clearly better, since `1,5;2,5` splits into numbers at commas too.
    let best = SEPARATORS
        .into_iter()
        .map(|separator| (separator, merit(separator)))
        .reduce(|best, next| if next.1 > 1.3 * best.1 { next } else { best });
    best.map_or(b',', |best| best.0)
}

/// Whether a line ends inside a quoted cell. `None` if it starts inside one, which it then closes
/// in mid-cell.
fn ends_in_quotes(line: &str, separator: u8, starts_in_quotes: bool) -> Option<bool> {
    let mut bytes = line.bytes().peekable();
    let (mut in_quotes, mut at_cell_start) = (starts_in_quotes, !starts_in_quotes);
    while let Some(byte) = bytes.next() {
        if in_quotes && byte == b'"' && bytes.next_if_eq(&b'"').is_none() {
            in_quotes = false;
            if starts_in_quotes
                && bytes.peek().is_some_and(|next| ![separator, b' '].contains(next))
            {
                return None;
            }
        } else if !in_quotes {
            in_quotes = byte == b'"' && at_cell_start;
            at_cell_start = byte == separator || (at_cell_start && byte == b' ');
        }
    }
    Some(in_quotes)
}

/// The row at the start of `text`: one line, or more if a quoted cell runs on. A stray quotation
/// mark must not swallow rows, so a cell does not run on if it is never closed, or into a line that
/// looks like a row itself.
fn first_row(text: &str, separator: u8) -> &str {
    let mut lines = text.split('\n');
    let first = lines.next().unwrap_or_default();
    if !first.contains('"') || ends_in_quotes(first, separator, false) != Some(true) {
        return first;
    }
    let shape = |line: &str| {
        let cells = || line.split(separator as char);
        (cells().count(), cells().filter(|cell| is_value(cell.trim())).count())
    };
    let (own_shape, mut end) = (shape(first), first.len());
    for line in
        lines.take(LONGEST_QUOTE).take_while(|line| own_shape.1 < 2 || shape(line) != own_shape)
    {
        end += 1 + line.len();
        match ends_in_quotes(line, separator, true) {
            Some(true) => {}
            Some(false) => return &text[..end],
            None => break,
        }
    }
    first
}

/// Each row's text, with the line on which it starts.
fn rows_of(text: &str, separator: u8) -> impl Iterator<Item = (usize, &str)> {
    let (mut start, mut line) = (0, 1);
    std::iter::from_fn(move || {
        let row = (line, first_row(text.get(start..)?, separator));
        start += row.1.len() + 1;
        line += 1 + row.1.bytes().filter(|byte| *byte == b'\n').count();
        Some(row)
    })
}

fn split(text: &str, separator: u8, limit: Size) -> Result<Rows> {
    let (mut rows, mut record) = (Rows::within(limit), csv::StringRecord::new());
    // One reader serves every row with quotes, since it takes far longer to build than to use.
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(separator)
        .from_reader(Cursor::default());
    for (line, content) in rows_of(text, separator) {
        if content.contains('"') {
            let tidy = if separator == b' ' {
                content.trim().replace('\t', " ")
            } else {
                content.replace(
                    &format!("{} \"", separator as char),
                    &format!("{}\"", separator as char),
                )
            };
            *reader.get_mut() = Cursor::new(tidy.into_bytes());
            let rewound = reader.seek_raw(SeekFrom::Start(0), csv::Position::new());
            if !rewound.and_then(|()| reader.read_record(&mut record)).unwrap_or(false) {
                record.clear();
            }
            rows.push(line, record.iter().filter(|cell| separator != b' ' || !cell.is_empty()))?;
        } else if separator == b' ' {
            rows.push(line, words(content))?;
        } else {
            rows.push(line, content.split(separator as char))?;
        }
    }
    Ok(rows)
}

/// The words of a line, with the date, the time and the AM or PM of a timestamp kept as one.
fn words(line: &str) -> Vec<&str> {
    let mut spans: Vec<(usize, usize)> = Vec::new();
    for word in line.split_ascii_whitespace() {
        let start = word.as_ptr() as usize - line.as_ptr() as usize;
        let continues =
            word.contains(':') || ["am", "pm"].iter().any(|half| word.eq_ignore_ascii_case(half));
        match spans.last_mut() {
            Some(last) if continues && is_value(&line[last.0..start + word.len()]) => {
                last.1 = start + word.len()
            }
            _ => spans.push((start, start + word.len())),
        }
    }
    spans.into_iter().map(|(start, end)| &line[start..end]).collect()
}
