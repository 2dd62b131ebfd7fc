//! Writes an edited value back into the user's own text, whose layout and comments stay.

use super::outline::{Node, comments};
use super::splice::{Splice, Value};
use super::syntax;
use headway_base::error::Result;
use serde::Serialize;
use serde::de::DeserializeOwned;

/// Two lists are matched entry by entry only if the product of their lengths is under this.
const MOST_PAIRS: usize = 1_000_000;

/// A text that says `new`, made from `written`, which says `old`. Should its wording not take the
/// change, its comments go to the top of a fresh one.
pub fn rewrite<T>(written: &str, old: &T, new: &T) -> Result<String>
where
    T: Serialize + DeserializeOwned + PartialEq,
{
    let (before, after) = (syntax::to_text(old)?, syntax::to_text(new)?);
    let mut text = written.to_string();
    let mark = written.len() - written.trim_start_matches('\u{feff}').len();
    let start = mark + Node::of(&written[mark..]).span.start;
    carry(&mut text, start, Part(&before, &Node::of(&before)), Part(&after, &Node::of(&after)));
    if syntax::parse::<T>(&text).is_ok_and(|read| read == *new) {
        return Ok(text);
    }
    Ok(comments(written).iter().flat_map(|comment| [comment, "\n"]).collect::<String>() + &after)
}

/// A value within a text that Headway has written.
#[derive(Clone, Copy)]
struct Part<'a>(&'a str, &'a Node<'a>);

impl<'a> Part<'a> {
    fn text(self) -> &'a str {
        &self.0[self.1.span.clone()]
    }

    /// Up to and with its bracket.
    fn opening(self) -> Option<&'a str> {
        Some(&self.0[self.1.span.start..self.1.inside?])
    }

    fn parts(self) -> Vec<Self> {
        self.1.children.iter().map(|child| Self(self.0, child)).collect()
    }

    fn field(self, key: &str) -> Option<Self> {
        self.1.child(key).map(|child| Self(self.0, child))
    }
}

fn are_records(old: Part, new: Part) -> bool {
    let keys = || old.1.children.iter().chain(&new.1.children).map(|child| child.key);
    let is_round = new.opening().is_some_and(|opening| opening.ends_with('('));
    is_round && keys().next().is_some() && keys().all(|key| key.is_some())
}

fn change(text: &mut String, at: usize, splice: impl FnOnce(&Value) -> Splice) {
    let (span, new) = splice(&Value::at(text, at));
    text.replace_range(span, &new);
}

/// Makes the value that starts `at` in `text` say `new` in place of `old`.
fn carry(text: &mut String, at: usize, old: Part, new: Part) {
    if old.text() == new.text() {
        return;
    }
    let written = Value::at(text, at);
    let keyed = written.entries.iter().filter(|entry| entry.key.is_some()).count();
    let is_alike = written.inside.is_some() && old.opening() == new.opening();
    let is_list = keyed == 0
        && !written.entries.is_empty()
        && written.entries.len() == old.1.children.len()
        && old.opening().is_some_and(|opening| opening[..opening.len() - 1] == *written.name());
    if is_alike && are_records(old, new) && keyed == written.entries.len() {
        carry_fields(text, at, old, new);
    } else if is_alike && is_list && new.1.children.iter().all(|child| child.key.is_none()) {
        carry_entries(text, at, &old.parts(), &new.parts());
    } else {
        change(text, at, |written| (written.span.clone(), new.text().into()));
    }
}

fn carry_fields(text: &mut String, at: usize, old: Part, new: Part) {
    let find = |text: &str, key: &str| {
        let entries = Value::at(text, at).entries;
        let index = entries.iter().position(|entry| entry.key == Some(key))?;
        Some((index, entries[index].value.clone()))
    };
    for field in new.parts() {
        let key = field.1.key.unwrap_or_default();
        let was = old.field(key);
        if was.is_some_and(|was| was.text() == field.text()) {
            continue;
        }
        if find(text, key).is_none() {
            // Of a record that was left to its defaults, only what differs is written.
            let is_bare = field.opening() == Some("(");
            let in_part = is_bare && was.is_some_and(|was| are_records(was, field));
            let first = if in_part { "()" } else { field.text() };
            change(text, at, |record| record.push(&format!("{key}: {first}")));
            if !in_part {
                continue;
            }
        }
        match (find(text, key), was) {
            (Some((_, span)), Some(was)) => carry(text, span.start, was, field),
            (Some((_, span)), None) => text.replace_range(span, field.text()),
            (None, _) => {}
        }
    }
    for key in old.1.children.iter().filter_map(|child| child.key) {
        if let Some((index, _)) = find(text, key).filter(|_| new.field(key).is_none()) {
            change(text, at, |record| record.remove(index));
        }
    }
}

/// The places of the most entries that two lists have in common, in order.
fn common(old: &[Part], new: &[Part]) -> Vec<(usize, usize)> {
    if old.len() * new.len() > MOST_PAIRS {
        return Vec::new();
    }
    let mut longest = vec![vec![0_u32; new.len() + 1]; old.len() + 1];
    for (a, b) in (0..old.len()).rev().flat_map(|a| (0..new.len()).rev().map(move |b| (a, b))) {
        longest[a][b] = match old[a].text() == new[b].text() {
            true => longest[a + 1][b + 1] + 1,
            false => longest[a + 1][b].max(longest[a][b + 1]),
        };
    }
    let (mut a, mut b, mut pairs) = (0, 0, Vec::new());
    while a < old.len() && b < new.len() {
        if old[a].text() == new[b].text() {
            pairs.push((a, b));
            a += 1;
            b += 1;
        } else if longest[a + 1][b] >= longest[a][b + 1] {
            a += 1;
        } else {
            b += 1;
        }
    }
    pairs
}

/// Works from the end, so that the earlier entries keep their places.
fn carry_entries(text: &mut String, at: usize, old: &[Part], new: &[Part]) {
    let starts = common(old, new).into_iter().map(|(a, b)| (a + 1, b + 1));
    let (mut old_end, mut new_end) = (old.len(), new.len());
    for (from, to) in starts.rev().chain([(0, 0)]) {
        let paired = (old_end - from).min(new_end - to);
        for index in (from + paired..old_end).rev() {
            change(text, at, |list| list.remove(index));
        }
        for entry in new[to + paired..new_end].iter().rev() {
            change(text, at, |list| list.insert(from + paired, entry.text()));
        }
        let entries = Value::at(text, at).entries;
        let places: Vec<usize> = entries.iter().map(|entry| entry.value.start).collect();
        for offset in (0..paired).rev() {
            carry(text, places[from + offset], old[from + offset], new[to + offset]);
        }
        old_end = from.saturating_sub(1);
        new_end = to.saturating_sub(1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::BUILT_IN;
    use crate::file::SceneFile;
    use headway_model::random::{Purpose, stream, uniform};

    #[test]
    fn any_edits_of_any_scene_are_saved_with_every_comment_where_it_was() {
        let files: Vec<SceneFile> =
            BUILT_IN.iter().map(|scene| syntax::parse(scene.1).unwrap()).collect();
        for seed in 0..400 {
            let mut draws = stream(seed, Purpose::Task, 0);
            let mut pick = |count: usize| uniform(&mut draws, (0.0, count as f64 - 1e-9)) as usize;
            let own = seed as usize % files.len();
            let written = BUILT_IN[own].1.replace("\n    vehicles:", "\n    // who\n    vehicles:");
            let mut new = files[own].clone();
            for _ in 0..4 {
                let (other, place) = (files[pick(files.len())].clone(), pick(new.vehicles.len()));
                match pick(9) {
                    0 => new.vehicles.insert(place, other.vehicles[0].clone()),
                    1 if new.vehicles.len() > 1 => _ = new.vehicles.remove(place),
                    2 => new.vehicles[place].tau = other.vehicles[0].tau,
                    3 => new.road = other.road,
                    4 => new.events.extend(other.events),
                    5 => (new.flows, new.stimuli) = (other.flows, other.stimuli),
                    6 => (new.drive, new.radio) = (other.drive, other.radio),
                    7 => (new.storyboard, new.opening) = (other.storyboard, other.opening),
                    _ => (new.platoons, new.design) = (other.platoons, other.design),
                }
            }
            let saved = rewrite(&written, &files[own], &new).unwrap();
            assert_eq!(syntax::parse::<SceneFile>(&saved).unwrap(), new, "seed {seed}");
            assert!(saved.contains("// who\n    vehicles:"), "seed {seed}: {saved}");
            assert_eq!(saved.matches("//").count(), written.matches("//").count(), "seed {seed}");
        }
    }
}
