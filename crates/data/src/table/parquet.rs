//! Parquet files, as tables. A row's line is its number plus one, as if the headings stood above.

use super::grid::Table;
use super::rows::{LONGEST_CELL, clipped};
use super::{Rows, arrow_schema};
use crate::limits::{MAX_BYTES, MOST_CELLS, MOST_COLUMNS, MOST_ROWS, at_most, too_large};
use headway_base::error::{Error, Result, without_panic};
use parquet::basic::{ConvertedType, Encoding, LogicalType, TimeUnit};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::{AsBytes, DataType};
use parquet::file::metadata::{ColumnChunkMetaData, RowGroupMetaData};
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::schema::types::ColumnDescriptor;
use rayon::prelude::*;
use std::fmt::{Display, Write};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

const BATCH: usize = 8192;
const BATCH_BYTES: usize = 32 << 20;

/// How much of a column to read, and how much at a time.
struct Ration<'a> {
    rows: usize,
    batch: usize,
    /// Whether a value is stored as a change to the last, so that each can unpack to as much as the
    /// whole column takes.
    swells: bool,
    /// The bytes that the table can still have.
    room: &'a AtomicUsize,
}

impl<'a> Ration<'a> {
    fn of(chunk: &ColumnChunkMetaData, rows: usize, room: &'a AtomicUsize) -> Self {
        let swells = chunk.encodings().any(|encoding| encoding == Encoding::DELTA_BYTE_ARRAY);
        let longest = if swells { chunk.uncompressed_size().max(1) as usize } else { 1 };
        Self { rows, batch: (BATCH_BYTES / longest).clamp(1, BATCH), swells, room }
    }
}

/// One column's cells, in one buffer.
#[derive(Default)]
struct Cells {
    text: String,
    ends: Vec<u32>,
}

impl Cells {
    fn get(&self, row: usize) -> &str {
        let start = row
            .checked_sub(1)
            .and_then(|before| self.ends.get(before))
            .map_or(0, |end| *end as usize);
        self.ends.get(row).map_or("", |end| &self.text[start..*end as usize])
    }
}

fn damaged(cause: impl Display) -> Error {
    Error::input(format!("cannot read this as Parquet: {cause}"))
}

fn cells<T: DataType, Shown: Display>(
    mut reader: ColumnReaderImpl<T>,
    about: &ColumnDescriptor,
    Ration { rows, batch, swells, room }: Ration,
    show: impl Fn(&T::T) -> Shown,
) -> Result<Cells> {
    let mut cells = Cells::default();
    while cells.ends.len() < rows {
        let (mut levels, mut values) = (Vec::new(), Vec::new());
        let (count, ..) =
            reader.read_records(batch, Some(&mut levels), None, &mut values).map_err(damaged)?;
        if count == 0 {
            return Err(damaged(format!("the column `{}` ends early", about.name())));
        }
        let unpacked: usize =
            values.iter().filter(|_| swells).map(|value| value.as_bytes().len()).sum();
        let (mut values, before) = (values.iter(), cells.text.len());
        for row in 0..count {
            let is_there = levels.get(row).is_none_or(|level| *level == about.max_def_level());
            if let Some(value) = is_there.then(|| values.next()).flatten() {
                let _ = write!(cells.text, "{}", show(value));
            }
            cells.ends.push(cells.text.len() as u32);
        }
        room.fetch_update(Relaxed, Relaxed, |room| {
            room.checked_sub(unpacked.max(cells.text.len() - before))
        })
        .map_err(|_| too_large())?;
    }
    Ok(cells)
}

/// The seconds in one count of a column of times.
fn tick(about: &ColumnDescriptor) -> Option<f64> {
    let of = |unit: &TimeUnit| match unit {
        TimeUnit::MILLIS => 1e-3,
        TimeUnit::MICROS => 1e-6,
        TimeUnit::NANOS => 1e-9,
    };
    match (about.logical_type_ref(), about.converted_type()) {
        (Some(LogicalType::Timestamp(stamp)), _) => Some(of(&stamp.unit)),
        (Some(LogicalType::Time(time)), _) => Some(of(&time.unit)),
        (_, ConvertedType::TIMESTAMP_MILLIS | ConvertedType::TIME_MILLIS) => Some(1e-3),
        (_, ConvertedType::TIMESTAMP_MICROS | ConvertedType::TIME_MICROS) => Some(1e-6),
        _ => None,
    }
}

/// A column of times has a `tick`.
fn column(
    reader: ColumnReader,
    about: &ColumnDescriptor,
    tick: Option<f64>,
    size: Ration,
) -> Result<Cells> {
    let decimal = (about.converted_type() == ConvertedType::DECIMAL).then(|| -about.type_scale());
    let is_unsigned =
        matches!(about.converted_type(), ConvertedType::UINT_32 | ConvertedType::UINT_64);
    let short =
        |value: i32| if is_unsigned { i128::from(value.cast_unsigned()) } else { value.into() };
    let long =
        |value: i64| if is_unsigned { i128::from(value.cast_unsigned()) } else { value.into() };
    let clock = |seconds: f64| format!("0:0:{seconds:.6}");
    let whole = |value: i128| match (tick, decimal) {
        (Some(tick), _) => clock(value as f64 * tick),
        (_, Some(power)) => format!("{value}e{power}"),
        _ => value.to_string(),
    };
    let packed = |bytes: &[u8]| match bytes {
        [first, rest @ ..] if decimal.is_some() => whole(
            rest.iter()
                .fold(i128::from(*first as i8), |value, byte| value << 8 | i128::from(*byte)),
        ),
        _ => clipped(&String::from_utf8_lossy(&bytes[..bytes.len().min(LONGEST_CELL)])).into(),
    };
    match reader {
        ColumnReader::BoolColumnReader(reader) => cells(reader, about, size, |value| *value),
        ColumnReader::Int32ColumnReader(reader) => {
            cells(reader, about, size, |value| whole(short(*value)))
        }
        ColumnReader::Int64ColumnReader(reader) => {
            cells(reader, about, size, |value| whole(long(*value)))
        }
        ColumnReader::Int96ColumnReader(reader) => {
            cells(reader, about, size, |value| clock(value.to_micros() as f64 * 1e-6))
        }
        ColumnReader::FloatColumnReader(reader) => cells(reader, about, size, |value| *value),
        ColumnReader::DoubleColumnReader(reader) => cells(reader, about, size, |value| *value),
        ColumnReader::ByteArrayColumnReader(reader) => {
            cells(reader, about, size, |value| packed(value.data()))
        }
        ColumnReader::FixedLenByteArrayColumnReader(reader) => {
            cells(reader, about, size, |value| packed(value.data()))
        }
    }
}

pub fn read(bytes: Vec<u8>) -> Result<Table> {
    without_panic(|| table(bytes))
        .unwrap_or_else(|| Err(damaged("its lengths do not agree with its data")))
}

fn table(bytes: Vec<u8>) -> Result<Table> {
    let file = SerializedFileReader::new(bytes::Bytes::from(bytes)).map_err(damaged)?;
    let columns = file.metadata().file_metadata().schema_descr().columns();
    let total = |size: fn(&RowGroupMetaData) -> i64| {
        file.metadata()
            .row_groups()
            .iter()
            .fold(0_usize, |sum, group| sum.saturating_add(size(group) as usize))
    };
    let count = total(RowGroupMetaData::num_rows);
    at_most(count, MOST_ROWS, "rows")?;
    at_most(columns.len(), MOST_COLUMNS, "columns")?;
    at_most(count * columns.len(), MOST_CELLS, "cells")?;
    if total(RowGroupMetaData::total_byte_size) > MAX_BYTES {
        return Err(too_large());
    }
    let durations = arrow_schema::durations(file.metadata().file_metadata()).unwrap_or_default();
    let tick_of =
        |about: &ColumnDescriptor| tick(about).or(durations.get(&about.path().string()).copied());
    let (mut rows, mut line) = (Rows::default(), 1);
    for index in 0..file.num_row_groups() {
        let group = file.get_row_group(index).map_err(damaged)?;
        let count = group.metadata().num_rows() as usize;
        let room = AtomicUsize::new(rows.room());
        // Lists hold no one value for a row, and stay blank.
        let read = |(place, about): (usize, &std::sync::Arc<ColumnDescriptor>)| match about
            .max_rep_level()
        {
            0 => {
                let ration = Ration::of(group.metadata().column(place), count, &room);
                column(
                    group.get_column_reader(place).map_err(damaged)?,
                    about,
                    tick_of(about),
                    ration,
                )
            }
            _ => Ok(Cells::default()),
        };
        let cells = columns.par_iter().enumerate().map(read).collect::<Result<Vec<Cells>>>()?;
        for row in (0..count).take_while(|_| !cells.is_empty()) {
            line += 1;
            rows.push(line, cells.iter().map(|column| column.get(row)))?;
        }
    }
    if rows.len() == 0 {
        return Err(Error::input("this Parquet file has no rows"));
    }
    let headings: Vec<String> = columns.iter().map(|about| about.path().string()).collect();
    Ok(Table::new(&headings.iter().map(String::as_str).collect::<Vec<&str>>(), rows))
}
