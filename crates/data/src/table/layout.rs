//! Finds the table among rows of cells: where its data starts, and its headings.

use super::Rows;
use super::cells::{is_missing, is_value, shows_decimal_comma, unit_in};
use super::grid::{Table, quoted};
use crate::headings::{Heading, is_unit};
use crate::limits;
use headway_base::error::{Error, Result};

/// How many lines are looked at to make a choice.
pub const SAMPLE: usize = 300;

/// Tells title rows and headings from data. `spaced_line` gives a line as written, if blanks
/// separate its cells.
pub fn arrange<'a>(rows: Rows, spaced_line: impl Fn(usize) -> Option<&'a str>) -> Result<Table> {
    let sample: Vec<usize> = (0..rows.len())
        .filter(|row| rows.cells(*row).filter(|cell| is_value(cell)).count() >= 2)
        .take(SAMPLE)
        .collect();
    let Some(&typical) = sample.get(sample.len() / 2) else {
        let message = "found no row with two numbers; a table needs a time and a speed on each row";
        let row = rows.len().min(3).saturating_sub(1);
        let unread = (rows.len() > 0)
            .then(|| rows.cells(row).find(|cell| !is_value(cell) && !is_missing(cell)))
            .flatten();
        return Err(match unread {
            Some(cell) => Error::input(format!("{message}, and {} is not one", quoted(cell)))
                .on_line(rows.line(row)),
            None => Error::input(message).on_line(1),
        });
    };
    let numeric: Vec<usize> =
        (0..rows.width(typical)).filter(|column| is_value(rows.cell(typical, *column))).collect();
    let reached =
        |row: usize| &numeric[..numeric.partition_point(|column| *column < rows.width(row))];
    let count = |row: usize, test: fn(&str) -> bool| {
        reached(row).iter().filter(|column| test(rows.cell(row, **column))).count()
    };
    let is_clean = |row: usize| count(row, is_value) + count(row, is_missing) == reached(row).len();
    let mut first = sample
        .iter()
        .copied()
        .find(|row| is_clean(*row) && 2 * count(*row, is_value) > numeric.len())
        .unwrap_or(typical);
    // Damaged or sparse rows just above are data too, and are not to be taken for the headings.
    while first > 0
        && count(first - 1, is_value) > 0
        && (is_clean(first - 1) || 2 * count(first - 1, is_value) >= numeric.len())
    {
        first -= 1;
    }
    let filled = |row: usize| {
        (0..rows.width(row))
            .rfind(|column| !rows.cell(row, *column).is_empty())
            .map_or(0, |last| last + 1)
    };
    let mut widths: Vec<usize> =
        sample.iter().filter(|row| **row >= first).map(|row| filled(*row)).collect();
    widths.sort_unstable();
    let width = widths[widths.len() / 2];

    let worded = |row: &usize| rows.cells(*row).any(|cell| cell.contains(char::is_alphabetic));
    let mut above = (0..first).rev().filter(worded).map(|row| {
        let cells: Vec<String> = rows
            .cells(row)
            .take(filled(row))
            .map(|cell| cell.trim_start_matches(['#', '%']).trim().to_string())
            .collect();
        match spaced_line(rows.line(row)).filter(|line| !line.contains('"')) {
            Some(line) => respread(line.trim_start().trim_start_matches(['#', '%']), width),
            None if cells.len() == 1 && width > 1 => respread(&cells[0], width),
            // The EPA's files have two headings in their first cell, and none in the next.
            None if cells.get(1).is_some_and(String::is_empty)
                && respread(&cells[0], 2).len() == 2 =>
            {
                [&respread(&cells[0], 2), &cells[2..]].concat()
            }
            None => cells,
        }
    });
    let mut headings = above.next().unwrap_or_default();
    if headings.iter().all(|cell| is_missing(cell) || is_unit(cell) || cell.starts_with(['(', '[']))
        && let Some(names) = above.next().filter(|names| names.len() >= headings.len())
    {
        let unit = |column: usize| {
            headings
                .get(column)
                .map(|unit| unit.trim_matches(['(', ')', '[', ']']))
                .filter(|unit| !is_missing(unit))
        };
        headings = names
            .iter()
            .enumerate()
            .map(|(column, name)| {
                unit(column).map_or(name.clone(), |unit| format!("{name} ({unit})"))
            })
            .collect();
    }
    let widest = if headings.len() < width { widths[widths.len() - 1] } else { headings.len() };
    headings.resize(widest, String::new());
    // Short rows take no memory, but each column is read to its end.
    limits::at_most(widest.saturating_mul(rows.len() - first), rows.limit.cells, "cells")?;
    let evidence = || (first..rows.len().min(first + 10 * SAMPLE)).flat_map(|row| rows.cells(row));
    let plain_decimal =
        |cell: &str| (cell.parse::<f64>().is_ok() && cell.contains('.')).then_some(false);
    let decimal_comma =
        evidence().find_map(shows_decimal_comma).or_else(|| evidence().find_map(plain_decimal));
    let units = (0..headings.len())
        .map(|column| adopt_unit(&mut headings[column], unit_in(rows.cell(typical, column))?))
        .collect();
    Ok(Table { headings, separator: None, skipped: Vec::new(), rows, first, decimal_comma, units })
}

/// Gives a heading the unit that its cells carry, unless it names another.
fn adopt_unit(heading: &mut String, unit: &str) -> Option<String> {
    let meaning = |text: &str| {
        let words = Heading::new(text);
        let speed = words.speed_unit().map(|unit| unit.about().1);
        speed.or(words.time_unit().map(|unit| unit.about().1)).or(words.length_unit())
    };
    if meaning(heading).is_none() {
        *heading = format!("{heading} ({unit})").trim_start().into();
    }
    (meaning(heading) == meaning(unit)).then(|| unit.into())
}

/// Cuts headings that run together into `count`, or into none if that cannot be done.
fn respread(line: &str, count: usize) -> Vec<String> {
    let words: Vec<&str> = line.split_whitespace().collect();
    let by_gaps = line
        .replace('\t', "  ")
        .split("  ")
        .map(str::trim)
        .filter(|part| !part.is_empty())
        .map(String::from)
        .collect();
    let after_units = words
        .split_inclusive(|word| is_unit(word) || word.ends_with([')', ']']))
        .map(|words| words.join(" "))
        .collect();
    let with_units = words
        .chunk_by(|_, next| next.starts_with(['(', '[']))
        .map(|words| words.join(" "))
        .collect();
    let ways: [Vec<String>; 3] = [by_gaps, with_units, after_units];
    ways.into_iter().find(|way| way.len() == count).unwrap_or_default()
}
