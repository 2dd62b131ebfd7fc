//! Cuts a heading into words, so that `centimetres` is not taken for a time, and `gpsspeed` is
//! still a speed.

/// Words that people run together. A longer word is cut only if it is made of these alone.
#[rustfmt::skip]
const PARTS: &[&str] = &[
    // What is measured.
    "speed", "velocity", "vel", "spd", "time", "stamp", "date", "clock", "step", "frame", "gap",
    "headway", "pos", "position", "dist", "distance", "acc", "accel", "acceleration", "limit",
    "diff", "travel", "travelled", "traveled",
    // Whose it is.
    "lead", "leader", "leading", "follow", "follower", "following", "preceding", "front", "ego",
    "own", "host", "car", "veh", "vehicle", "truck", "lane", "track", "trajectory", "pair",
    "episode", "id", "num", "no",
    // Of what kind, and by what instrument.
    "x", "y", "z", "gps", "gnss", "obd", "can", "wheel", "ground", "engine", "wind", "rel",
    "relative", "angular", "long", "longitudinal", "target", "current", "actual", "mean", "avg",
    "sim", "simulation", "sys", "system", "utc", "unix", "epoch", "local", "global", "elapsed",
    "run", "log", "test", "cyc", "cycle", "sample", "real", "abs",
    // Units.
    "mps", "kmh", "kph", "mph", "ms", "sec", "secs", "seconds",
    // German, which joins all its nouns.
    "zeit", "geschwindigkeit", "fahrzeug", "fahr", "uhr", "mess", "lauf", "stempel", "ist",
];
const MOST_PARTS: usize = 4;

/// The known parts of which `word` is made, if it is made of no more than `most`.
fn parts_of(word: &str, most: usize) -> Option<Vec<&'static str>> {
    if let Some(whole) = PARTS.iter().find(|part| **part == word) {
        return Some(vec![whole]);
    }
    PARTS.iter().filter(|_| most > 1).find_map(|part| {
        let mut parts = parts_of(word.strip_prefix(part)?, most - 1)?;
        parts.insert(0, part);
        Some(parts)
    })
}

/// The lower-case words of `text`, with a space before and after each.
pub fn spaced(text: &str) -> String {
    let (mut cut, mut last) = (String::new(), ' ');
    for letter in text.chars() {
        let starts_word = (letter.is_uppercase() && last.is_lowercase())
            || letter.is_numeric() != last.is_numeric();
        if starts_word || !letter.is_alphanumeric() {
            cut.push(' ');
        }
        if letter.is_alphanumeric() {
            cut.extend(letter.to_lowercase());
        }
        last = letter;
    }
    let mut words = String::from(" ");
    for word in cut.split_whitespace() {
        // Three letters or fewer are an abbreviation, such as `xyz`.
        let parts = if word.len() > 3 { parts_of(word, MOST_PARTS) } else { None };
        words += parts.map(|parts| parts.join(" ")).as_deref().unwrap_or(word);
        words.push(' ');
    }
    words
}

/// Whether `phrase`, of one word or several, stands whole among some [`spaced`] words.
pub fn has(words: &str, phrase: &str) -> bool {
    let (words, phrase) = (words.as_bytes(), phrase.as_bytes());
    words
        .windows(phrase.len() + 2)
        .any(|span| matches!(span, [b' ', inner @ .., b' '] if inner == phrase))
}
