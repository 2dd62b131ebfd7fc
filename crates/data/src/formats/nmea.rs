//! A satellite receiver's NMEA 0183 log, as a table with a row for each fix. Its columns have the
//! numbers of the fields in the log's GGA sentences or, if it has none, in its RMC or GLL
//! sentences, so that a user can name them by counting.

use crate::limits::{MOST_ROWS, at_most};
use crate::table::{Rows, Table};
use headway_base::error::{Error, Result};

/// How many lines are looked at to know a log.
const SAMPLE: usize = 40;

/// A kind of sentence that gives a fix, with the places of its fields.
struct Kind {
    name: &'static str,
    time: usize,
    /// Its hemisphere, the longitude and that one's hemisphere come next.
    latitude: usize,
    /// The field that says whether there is a fix.
    status: usize,
}

const KINDS: [Kind; 3] = [
    Kind { name: "GGA", time: 1, latitude: 2, status: 6 },
    Kind { name: "RMC", time: 1, latitude: 3, status: 2 },
    Kind { name: "GLL", time: 5, latitude: 1, status: 6 },
];
/// The places of the speed in knots, in RMC and in VTG, and of the date in RMC.
const RMC_SPEED: usize = 7;
const VTG_SPEED: usize = 5;
const RMC_DATE: usize = 9;

/// What the sentences of one instant say.
struct Fix<'a> {
    line: usize,
    /// As written, hhmmss.ss.
    time: &'a str,
    /// Latitude and longitude, in degrees.
    place: [f64; 2],
    knots: &'a str,
    /// As written, ddmmyy.
    date: &'a str,
}

/// A sentence's kind, and all of it after the `$`. A logger may have put something before that.
fn sentence(line: &str) -> Option<(&str, &str)> {
    let (_, body) = line.split_once('$')?;
    let (address, _) = body.split_once(',')?;
    let is_address = address.len() >= 4
        && address.bytes().all(|byte| byte.is_ascii_uppercase() || byte.is_ascii_digit());
    is_address.then(|| (&address[2..], body))
}

/// A sentence's fields; `None` if its checksum is wrong, or lost though the log has them.
fn fields(body: &str, has_checksums: bool) -> Option<Vec<&str>> {
    let Some((content, written)) = body.split_once('*') else {
        return (!has_checksums).then(|| body.trim_end().split(',').collect());
    };
    let sum = content.bytes().fold(0, |sum, byte| sum ^ byte);
    (u8::from_str_radix(written.get(..2)?, 16) == Ok(sum)).then(|| content.split(',').collect())
}

/// From ddmm.mm, and a hemisphere that is one of `sides`, the negative one last.
fn degrees(written: &str, side: &str, sides: [&str; 2]) -> Option<f64> {
    let number = written
        .parse::<f64>()
        .ok()
        .filter(|number| (0.0..=18_000.0).contains(number) && number % 100.0 < 60.0)?;
    let sign = [1.0, -1.0][sides.iter().position(|known| *known == side)?];
    Some(sign * ((number / 100.0).trunc() + number % 100.0 / 60.0))
}

fn pairs_of_digits(text: &str) -> Option<[&str; 3]> {
    let is_digits = text.get(..6)?.bytes().all(|byte| byte.is_ascii_digit());
    is_digits.then(|| [&text[..2], &text[2..4], &text[4..]])
}

impl<'a> Fix<'a> {
    fn of(kind: &Kind, fields: &[&'a str], line: usize) -> Option<Self> {
        let field = |place: usize| fields.get(place).copied().unwrap_or_default();
        let latitude = degrees(field(kind.latitude), field(kind.latitude + 1), ["N", "S"])?;
        let longitude = degrees(field(kind.latitude + 2), field(kind.latitude + 3), ["E", "W"])?;
        let (knots, date) =
            if kind.name == "RMC" { (field(RMC_SPEED), field(RMC_DATE)) } else { ("", "") };
        let fix = Self { line, time: field(kind.time), place: [latitude, longitude], knots, date };
        (!["0", "V"].contains(&field(kind.status))).then_some(fix)
    }

    fn is_at_the_time_of(&self, other: &Self) -> bool {
        self.time.parse::<f64>().is_ok_and(|time| other.time.parse() == Ok(time))
    }

    /// As a table's reader knows it.
    fn moment(&self, date: &str) -> String {
        let clock = pairs_of_digits(self.time).map_or(self.time.into(), |parts| parts.join(":"));
        match pairs_of_digits(date) {
            Some([day, month, year]) => format!("20{year}-{month}-{day} {clock}"),
            None => clock,
        }
    }
}

/// Whether most of its first lines are sentences. A table that has sentences in a column starts
/// with its headings.
pub fn is_one(text: &str) -> bool {
    let lines: Vec<&str> =
        text.lines().map(str::trim).filter(|line| !line.is_empty()).take(SAMPLE).collect();
    let is_most =
        |test: fn(&str) -> bool| 2 * lines.iter().filter(|line| test(line)).count() > lines.len();
    let has_headings = lines.first().is_some_and(|first| !first.contains(['$', '*']));
    is_most(|line| sentence(line).is_some())
        && (!has_headings || is_most(|line| line.starts_with('$')))
}

pub fn read(text: &str) -> Result<Table> {
    let has_checksums =
        text.lines().take(SAMPLE).filter_map(sentence).any(|(_, body)| body.contains('*'));
    let (mut fixes, mut skipped) = (Vec::<Fix>::new(), Vec::new());
    let mut best_kind = KINDS.len();
    // Whether the last sentence with a time gave a fix, to which a speed with no time of its own
    // then belongs.
    let mut is_fixed = false;
    for (line, content) in (1..).zip(text.lines()) {
        let Some((name, body)) = sentence(content) else { continue };
        let kind = KINDS.iter().position(|kind| kind.name == name);
        if kind.is_none() && name != "VTG" {
            continue;
        }
        at_most(fixes.len() + skipped.len(), MOST_ROWS, "rows")?;
        let Some(fields) = fields(body, has_checksums) else {
            skipped.push(("a sentence that fails its checksum", line));
            is_fixed &= kind.is_none();
            continue;
        };
        let Some(kind) = kind else {
            if let Some(last) = fixes.last_mut().filter(|last| is_fixed && last.knots.is_empty()) {
                last.knots = fields
                    .get(VTG_SPEED)
                    .filter(|_| fields.get(VTG_SPEED + 1) == Some(&"N"))
                    .unwrap_or(&"");
            }
            continue;
        };
        let fix = Fix::of(&KINDS[kind], &fields, line);
        is_fixed = fix.is_some();
        let Some(fix) = fix else {
            skipped.push(("a sentence with no fix", line));
            continue;
        };
        best_kind = best_kind.min(kind);
        match fixes.last_mut() {
            Some(last) if last.is_at_the_time_of(&fix) && name == "RMC" => {
                *last = Fix { line: last.line, place: last.place, ..fix }
            }
            Some(last) if last.is_at_the_time_of(&fix) => {}
            _ => fixes.push(fix),
        }
    }
    let Some(kind) = KINDS.get(best_kind) else {
        let (cause, line) = skipped
            .first()
            .map_or((String::new(), 1), |(why, line)| (format!("; this is {why}"), *line));
        return Err(Error::input(format!(
            "this NMEA log has no GGA, RMC or GLL sentence with a fix{cause}"
        ))
        .on_line(line));
    };
    let mut table = table_of(&fixes, kind)?;
    table.skipped = skipped;
    Ok(table)
}

fn table_of(fixes: &[Fix], kind: &Kind) -> Result<Table> {
    fn row<'a>(
        kind: &Kind,
        [time, latitude, longitude, speed]: [&'a str; 4],
    ) -> [&'a str; RMC_SPEED + 1] {
        let mut cells = [""; RMC_SPEED + 1];
        cells[kind.time] = time;
        cells[kind.latitude] = latitude;
        cells[kind.latitude + 2] = longitude;
        cells[RMC_SPEED] = speed;
        cells
    }
    // Where many fixes have no speed, it is taken from the positions.
    let has_speeds =
        10 * fixes.iter().filter(|fix| !fix.knots.is_empty()).count() > 9 * fixes.len();
    let dates = || fixes.iter().map(|fix| fix.date).filter(|date| !date.is_empty());
    let only_date = dates().min().filter(|date| dates().max() == Some(date));
    let has_dates = 10 * dates().count() > 9 * fixes.len();
    let mut rows = Rows::default();
    for fix in fixes {
        let [latitude, longitude] = fix.place.map(|angle| angle.to_string());
        // Among fixes of several days, one with no date has no known time.
        let date = Some(fix.date).filter(|date| !date.is_empty()).or(only_date);
        let moment = if has_dates {
            date.map_or(String::new(), |date| fix.moment(date))
        } else {
            fix.moment("")
        };
        rows.push(
            fix.line,
            row(kind, [&moment, &latitude, &longitude, if has_speeds { fix.knots } else { "" }]),
        )?;
    }
    Ok(Table::new(
        &row(
            kind,
            ["time", "latitude", "longitude", if has_speeds { "speed (knots)" } else { "" }],
        ),
        rows,
    ))
}
