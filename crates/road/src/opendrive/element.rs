//! An XML element whose faults name it, its road and its line.

use headway_base::error::{Error, Result};
use std::fmt::Display;

/// No length, place or coefficient in a road file is larger than this.
const LARGEST: f64 = 1e9;

#[derive(Clone, Copy)]
pub struct Element<'a>(pub roxmltree::Node<'a, 'a>);

impl<'a> Element<'a> {
    pub fn name(self) -> &'a str {
        self.0.tag_name().name()
    }

    pub fn all_children(self) -> impl Iterator<Item = Element<'a>> {
        self.0.children().filter(roxmltree::Node::is_element).map(Element)
    }

    pub fn children(self, name: &'static str) -> impl Iterator<Item = Element<'a>> {
        self.all_children().filter(move |child| child.name() == name)
    }

    pub fn child(self, name: &'static str) -> Result<Element<'a>> {
        self.children(name).next().ok_or_else(|| self.error(format!("it has no <{name}>")))
    }

    /// The children of this name under each child of that.
    pub fn under(
        self,
        parent: &'static str,
        name: &'static str,
    ) -> impl Iterator<Item = Element<'a>> {
        self.children(parent).flat_map(move |parent| parent.children(name))
    }

    pub fn error(self, message: impl Display) -> Error {
        let owner = self
            .0
            .ancestors()
            .map(Element)
            .find(|owner| ["road", "junction"].contains(&owner.name()));
        let owner =
            owner.and_then(|owner| Some(format!(" of {} {}", owner.name(), owner.optional("id")?)));
        let line = self.0.document().text_pos_at(self.0.range().start).row as usize;
        Error::input(format!("<{}>{}: {message}", self.name(), owner.unwrap_or_default()))
            .on_line(line)
    }

    pub fn optional(self, attribute: &str) -> Option<&'a str> {
        self.0.attribute(attribute).map(str::trim)
    }

    pub fn text(self, attribute: &str) -> Result<&'a str> {
        self.optional(attribute).ok_or_else(|| self.error(format!("`{attribute}` is missing")))
    }

    pub fn within(self, attribute: &str, low: f64, high: f64) -> Result<f64> {
        let text = self.text(attribute)?;
        let value = text.parse().ok().filter(|value| (low..=high).contains(value));
        value.ok_or_else(|| {
            self.error(format!(
                "`{attribute}` is `{text}`; it must be a number from {low} to {high}"
            ))
        })
    }

    pub fn number(self, attribute: &str) -> Result<f64> {
        self.within(attribute, -LARGEST, LARGEST)
    }

    /// A number that may well be missing. An error would cost a search for its line.
    pub fn maybe(self, attribute: &str) -> Option<f64> {
        self.optional(attribute)?.parse().ok().filter(|value: &f64| value.abs() <= LARGEST)
    }

    /// A polynomial's coefficient, which can be huge over a very short stretch.
    pub fn coefficients(self, names: [&str; 4]) -> Result<[f64; 4]> {
        let [a, b, c, d] = names.map(|name| self.within(name, -1e100, 1e100));
        Ok([a?, b?, c?, d?])
    }

    pub fn whole(self, attribute: &str) -> Result<i32> {
        let text = self.text(attribute)?;
        let value = text.parse::<i32>().ok().filter(|value| value.unsigned_abs() <= 1000);
        value.ok_or_else(|| {
            self.error(format!("`{attribute}` is `{text}`; it must be a lane's number"))
        })
    }
}

pub fn cubic([a, b, c, d]: [f64; 4], x: f64) -> f64 {
    a + x * (b + x * (c + x * d))
}

/// Values that each hold from some distance on, until the next.
pub struct Stepwise<T>(Vec<(f64, T)>);

impl<T> Stepwise<T> {
    pub fn read<'a>(
        elements: impl Iterator<Item = Element<'a>>,
        start: &str,
        mut value: impl FnMut(Element<'a>) -> Result<T>,
    ) -> Result<Self> {
        let mut steps = elements
            .map(|element| Ok((element.number(start)?, value(element)?)))
            .collect::<Result<Vec<_>>>()?;
        steps.sort_by(|a, b| a.0.total_cmp(&b.0));
        Ok(Self(steps))
    }

    pub fn steps(&self) -> &[(f64, T)] {
        &self.0
    }

    /// The value in force, and the distance from its start. `None` before the first.
    pub fn at(&self, s: f64) -> Option<(&T, f64)> {
        let (start, value) =
            &self.0[self.0.partition_point(|step| step.0 <= s + 1e-9).checked_sub(1)?];
        Some((value, s - start))
    }
}

pub type Cubics = Stepwise<[f64; 4]>;

impl Cubics {
    pub fn of<'a>(elements: impl Iterator<Item = Element<'a>>, start: &str) -> Result<Self> {
        Self::read(elements, start, |element| element.coefficients(["a", "b", "c", "d"]))
    }

    pub fn value(&self, s: f64) -> f64 {
        self.at(s).map_or(0.0, |(coefficients, x)| cubic(*coefficients, x))
    }
}
