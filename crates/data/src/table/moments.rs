//! Clock times, timestamps and durations as people write them.

pub const DAY: f64 = 86_400.0;

pub struct Moment {
    /// The date's three numbers in the order written.
    pub date: Option<[u32; 3]>,
    pub seconds: f64,
    /// Whether it has two whole parts, which could be hours and minutes as well as minutes and
    /// seconds.
    pub two_parts: bool,
}

/// A number, or a month's name as its number.
fn date_part(part: &str) -> Option<u32> {
    part.parse()
        .ok()
        .or_else(|| part.parse::<chrono::Month>().ok().map(|month| month.number_from_month()))
}

pub fn moment(cell: &str) -> Option<Moment> {
    let colon = cell.find(':')?;
    // As Java and Unix's `date` write it: Tue Mar 03 10:00:00 GMT+01:00 2020.
    if cell.get(..3).is_some_and(|day| day.parse::<chrono::Weekday>().is_ok()) {
        return match cell.split_whitespace().collect::<Vec<&str>>()[1..] {
            [month, day, clock, .., year]
                if clock.contains(':') && year.len() == 4 && day.len() <= 2 =>
            {
                let zone = cell
                    .split_once("GMT")
                    .and_then(|(_, rest)| rest.split(' ').next())
                    .unwrap_or("");
                plain_moment(&format!("{year} {month} {day} {clock}{zone}"))
            }
            ref rest => plain_moment(&rest.join(" ")),
        };
    }
    // As Python and pandas write a duration: 0 days 00:00:01.5.
    if let Some((days, clock)) = cell.split_once(" day") {
        let clock = plain_moment(clock.trim_start_matches(['s', ',', ' ']))?;
        return Some(Moment {
            seconds: f64::from(days.parse::<u32>().ok()?) * DAY + clock.seconds,
            ..clock
        });
    }
    plain_moment(cell).filter(|_| colon > 0)
}

fn plain_moment(cell: &str) -> Option<Moment> {
    let colon = cell.find(':')?;
    let start = cell[..colon].rfind([' ', 'T', 't', '_']).map_or(0, |space| space + 1);
    let date = match cell[..start].trim_end_matches([' ', 'T', 't', '_', ',']) {
        "" => None,
        packed if packed.len() == 8 && packed.bytes().all(|byte| byte.is_ascii_digit()) => {
            Some([date_part(&packed[..4])?, date_part(&packed[4..6])?, date_part(&packed[6..])?])
        }
        date => Some(
            date.split(['-', '/', '.', ' ', ','])
                .filter(|part| !part.is_empty())
                .map(date_part)
                .collect::<Option<Vec<u32>>>()?
                .try_into()
                .ok()?,
        ),
    };
    let end = cell[start..]
        .find(|letter: char| !letter.is_ascii_digit() && !":.,".contains(letter))
        .map_or(cell.len(), |end| start + end);
    let (clock, suffix) = (&cell[start..end], cell[end..].trim().to_lowercase());
    let parts = clock
        .split(':')
        .map(|part| part.replace(',', ".").parse().ok())
        .collect::<Option<Vec<f64>>>()?;
    let dated = date.is_some() || !suffix.is_empty();
    let mut seconds = match parts[..] {
        [hours, minutes] if dated => 3600.0 * hours + 60.0 * minutes,
        [minutes, seconds] => 60.0 * minutes + seconds,
        [hours, minutes, seconds] => 3600.0 * hours + 60.0 * minutes + seconds,
        [first, second, third, fourth] => {
            let (first_digits, last_digits) =
                (clock.find(':')?, clock.len() - clock.rfind(':')? - 1);
            let is_whole = !clock.contains(['.', ',']);
            if is_whole && last_digits >= 3 {
                // A colon stands for the decimal point.
                3600.0 * first + 60.0 * second + third + fourth / 10_f64.powi(last_digits as i32)
            } else if first_digits == 1 && date.is_none() && second < 24.0 && fourth < 60.0 {
                // As SUMO writes a time after the first day. With two digits first, it could be a
                // count of frames.
                DAY * first + 3600.0 * second + 60.0 * third + fourth
            } else {
                return None;
            }
        }
        _ => return None,
    };
    match suffix.as_str() {
        "" | "z" | "utc" | "gmt" => {}
        "am" | "pm" => {
            seconds = seconds % (DAY / 2.0) + if suffix == "pm" { DAY / 2.0 } else { 0.0 }
        }
        zone => {
            let zone = zone.trim_start_matches("gmt").trim_start_matches("utc");
            let offset: i32 =
                zone.replace(':', "").parse().ok().filter(|_| zone.starts_with(['+', '-']))?;
            seconds -= if zone.len() <= 3 {
                3600.0 * f64::from(offset)
            } else {
                f64::from(offset / 100) * 3600.0 + f64::from(offset % 100) * 60.0
            };
        }
    }
    seconds.is_finite().then(|| Moment {
        date,
        seconds,
        two_parts: parts.len() == 2 && !dated && !clock.contains(['.', ',']),
    })
}
