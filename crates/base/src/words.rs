//! Small things that messages are made of.

/// The line, counted from 1, that holds byte `offset`.
pub fn line_at(text: &str, offset: usize) -> usize {
    1 + text.as_bytes()[..offset.min(text.len())].iter().filter(|byte| **byte == b'\n').count()
}

/// "Time to collision" for `TimeToCollision` or `time_to_collision`.
pub fn spaced(name: &str) -> String {
    let mut words = String::new();
    for letter in name.chars() {
        match letter {
            _ if words.is_empty() => words.extend(letter.to_uppercase()),
            '_' => words.push(' '),
            'A'..='Z' => words.extend([' ', letter.to_ascii_lowercase()]),
            _ => words.push(letter),
        }
    }
    words
}

/// "vehicle 3", or "vehicles 1–4, 7", cut short if there are many.
pub fn name_vehicles(numbers: impl IntoIterator<Item = usize>) -> Option<String> {
    let numbers: Vec<usize> = numbers.into_iter().collect();
    let name = |run: &[usize]| match run {
        [first, .., last] => format!("{first}–{last}"),
        _ => run[0].to_string(),
    };
    let runs: Vec<String> = numbers.chunk_by(|a, b| a + 1 == *b).map(name).collect();
    match (numbers.len(), runs.len()) {
        (0, _) => None,
        (1, _) => Some(format!("vehicle {}", runs[0])),
        (_, ..=8) => Some(format!("vehicles {}", runs.join(", "))),
        (count, _) => Some(format!("vehicles {} and more ({count} in all)", runs[..8].join(", "))),
    }
}

/// A number to three digits, for a message.
pub fn rounded(value: f64) -> String {
    let short = format!("{value:.2e}").parse::<f64>().unwrap_or(value);
    if short == 0.0 || (1e-6..1e9).contains(&short.abs()) {
        short.to_string()
    } else {
        format!("{short:e}")
    }
}
