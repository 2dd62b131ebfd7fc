//! Adds, removes and moves the entries of a RON list or record, leaving the rest of the text,
//! comments too, as it is.

use super::outline::Node;
use std::ops::Range;

/// A part of the text, and what takes its place.
pub type Splice = (Range<usize>, String);

/// A value in a text, with the entries between its brackets.
pub struct Value<'a> {
    pub text: &'a str,
    pub span: Range<usize>,
    /// Just inside its opening bracket.
    pub inside: Option<usize>,
    pub entries: Vec<Entry<'a>>,
}

pub struct Entry<'a> {
    pub key: Option<&'a str>,
    /// Where it starts, with its key; and where its value is.
    pub start: usize,
    pub value: Range<usize>,
}

impl<'a> Value<'a> {
    /// The first from `offset` on.
    pub fn at(text: &'a str, offset: usize) -> Self {
        let node = Node::of(&text[offset..]);
        let shifted = |span: &Range<usize>| offset + span.start..offset + span.end;
        let entry = |child: &Node<'a>| {
            let key = child.key.map(|key| key.as_ptr().addr() - text.as_ptr().addr());
            let start = key.map(|start| start - usize::from(text[..start].ends_with('"')));
            Entry {
                key: child.key,
                start: start.unwrap_or(offset + child.span.start),
                value: shifted(&child.span),
            }
        };
        let entries = node.children.iter().map(entry).collect();
        Self {
            text,
            span: shifted(&node.span),
            inside: node.inside.map(|inside| offset + inside),
            entries,
        }
    }

    pub fn written(&self) -> &'a str {
        &self.text[self.span.clone()]
    }

    /// The name before its bracket, if it has one.
    pub fn name(&self) -> &'a str {
        self.text[self.span.start..self.inside.map_or(self.span.end, |inside| inside - 1)].trim()
    }

    pub fn opens_with(&self, bracket: char) -> bool {
        self.inside.is_some_and(|inside| self.text[..inside].ends_with(bracket))
    }

    pub fn entry(&self, index: usize) -> Self {
        Self::at(self.text, self.entries[index].value.start)
    }

    /// Just after an entry's comma, if it has one.
    fn comma_after(&self, end: usize) -> Option<usize> {
        let rest = self.text[end..].trim_start();
        rest.starts_with(',').then(|| self.text.len() - rest.len() + 1)
    }

    /// What is before `place` on its line, and what is after.
    fn line_around(&self, place: usize) -> [&'a str; 2] {
        let (before, after) = self.text.split_at(place);
        [before.rsplit('\n').next(), after.split(['\r', '\n']).next()]
            .map(Option::unwrap_or_default)
    }

    /// Adds a last entry: on a line of its own if the one before has that.
    pub fn push(&self, entry: &str) -> Splice {
        let Some(last) = self.entries.last() else {
            let inside = self.inside.unwrap_or(self.span.end);
            return (inside..inside, entry.into());
        };
        let (end, indent) = (last.value.end, self.line_around(last.start)[0]);
        let Some(comma) = self.comma_after(end).filter(|_| indent.trim().is_empty()) else {
            return (end..end, format!(", {entry}"));
        };
        let rest = self.line_around(comma)[1];
        let place = comma + if rest.trim_start().starts_with("//") { rest.len() } else { 0 };
        (place..place, format!("\n{indent}{entry},"))
    }

    /// Adds an entry before the one with this index, or last.
    pub fn insert(&self, index: usize, entry: &str) -> Splice {
        let Some(next) = self.entries.get(index) else { return self.push(entry) };
        let indent = self.line_around(next.start)[0];
        let space = if indent.trim().is_empty() { format!("\n{indent}") } else { " ".into() };
        (next.start..next.start, format!("{entry},{space}"))
    }

    pub fn remove(&self, index: usize) -> Splice {
        let entry = &self.entries[index];
        let end = self.comma_after(entry.value.end).unwrap_or(entry.value.end);
        let (before, after) = (self.line_around(entry.start)[0], self.line_around(end)[1]);
        let start = entry.start - before.len();
        if before.trim().is_empty() && after.trim().is_empty() && start > 0 {
            let line_break = if self.text[..start].ends_with("\r\n") { 2 } else { 1 };
            return (start - line_break..end + after.len(), String::new());
        }
        (entry.start..end + (after.len() - after.trim_start().len()), String::new())
    }

    /// Has an entry change places with the one before.
    pub fn raise(&self, index: usize) -> Splice {
        let [first, second] = [index - 1, index].map(|index| &self.entries[index]);
        let parts = [
            second.start..second.value.end,
            first.value.end..second.start,
            first.start..first.value.end,
        ];
        (first.start..second.value.end, parts.map(|span| &self.text[span]).concat())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use headway_model::random::{self, Purpose, uniform};

    #[test]
    fn any_edits_of_a_list_give_the_list_that_they_should_and_keep_its_comments() {
        let layouts = [
            "[1, 2, 3]",
            "[\n  1, // one\n  // two\n  2,\n  3,\n]",
            "[1,\r\n 2, /* c */ 3 // three\r\n]",
            "[]",
        ];
        for seed in 0..200 {
            let mut stream = random::stream(seed, Purpose::Task, 0);
            let mut pick = |count: usize| uniform(&mut stream, (0.0, count as f64 - 1e-9)) as usize;
            let mut text = format!("(list: {}, other: 0)", layouts[seed as usize % layouts.len()]);
            let comments = text.matches('/').count();
            let read = |text: &str| {
                let list = Value::at(text, 0).entry(0).written();
                crate::syntax::parse::<Vec<u32>>(list)
                    .unwrap_or_else(|error| panic!("{error}: {text}"))
            };
            let mut expected = read(&text);
            for new in 10..20 {
                let list = Value::at(&text, 0).entry(0);
                let (span, written) = match (pick(3), pick(expected.len().max(1))) {
                    (0, index) if !expected.is_empty() => {
                        expected.remove(index);
                        list.remove(index)
                    }
                    (1, index) if index > 0 => {
                        expected.swap(index - 1, index);
                        list.raise(index)
                    }
                    _ => {
                        expected.push(new);
                        list.push(&new.to_string())
                    }
                };
                text.replace_range(span, &written);
                assert_eq!(
                    (read(&text), text.matches('/').count()),
                    (expected.clone(), comments),
                    "{text}"
                );
            }
        }
    }
}
