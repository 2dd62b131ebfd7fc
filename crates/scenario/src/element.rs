//! An element with the parameters that hold at it. Every element that is looked at is noted, so
//! that one which nothing has read is refused and not silently left out.

use crate::catalogs::Catalogs;
use crate::parameters::Scope;
use crate::tree::Node;
use headway_base::error::{Error, Result, suggest};
use std::cell::{Cell, OnceCell, RefCell};
use std::collections::HashSet;
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

/// The most elements that are read, counting those of a catalog each time that they are used.
const MOST_READ: usize = 2_000_000;
const NEWEST_MINOR: f64 = 3.0;
/// Attributes that change nothing in a level world with no picture of its own.
const IDLE: [&str; 23] = [
    "name",
    "model",
    "model3d",
    "mass",
    "role",
    "z",
    "dz",
    "p",
    "r",
    "height",
    "closed",
    "pedestrianCategory",
    "routeStrategy",
    "routingAlgorithm",
    "followingMode",
    "controllerRef",
    "objectControllerRef",
    "lighting",
    "animation",
    "targetTolerance",
    "targetToleranceMaster",
    "maxAccelerationRate",
    "maxDecelerationRate",
];

/// All that belongs to one reading of one scenario.
pub struct Reading {
    pub path: PathBuf,
    pub catalogs: OnceCell<Catalogs>,
    pub road: OnceCell<PathBuf>,
    /// The addresses of the elements and the attributes that have been read, and of the elements
    /// that are passed over whole.
    read: RefCell<HashSet<usize>>,
    passed_over: RefCell<HashSet<usize>>,
    count: Cell<usize>,
    /// The entries of catalogs that have been used.
    pub entries: RefCell<Vec<Arc<Node>>>,
    remarks: RefCell<Vec<(String, String)>>,
}

#[derive(Clone)]
pub struct Element<'a> {
    pub node: Arc<Node>,
    pub scope: Rc<Scope>,
    reading: &'a Reading,
}

fn address<T>(item: &T) -> usize {
    std::ptr::from_ref(item).addr()
}

impl Reading {
    pub fn new(path: &Path) -> Self {
        Self {
            path: path.into(),
            catalogs: OnceCell::new(),
            road: OnceCell::new(),
            read: RefCell::default(),
            passed_over: RefCell::default(),
            count: Cell::new(0),
            entries: RefCell::default(),
            remarks: RefCell::default(),
        }
    }

    pub fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(Path::new(""))
    }

    pub fn road_path(&self) -> PathBuf {
        self.road.get().cloned().unwrap_or_default()
    }

    /// The root of a file, once its version has been checked.
    pub fn root(&self, document: &Arc<Node>) -> Result<Element<'_>> {
        let root = Element { node: document.clone(), scope: Rc::default(), reading: self };
        let header = root.child("FileHeader")?;
        header.pass_over();
        let (major, minor) = (header.number("revMajor")?, header.number("revMinor")?);
        if major != 1.0 {
            return Err(
                header.error(format!("version {major}.{minor} is not supported; 1.0 to 1.3 are"))
            );
        } else if minor > NEWEST_MINOR {
            header.remark(format!("version 1.{minor} is read as 1.{NEWEST_MINOR}"));
        }
        Ok(root)
    }

    pub fn scenario(&self, document: &Arc<Node>) -> Result<Element<'_>> {
        let root = self.root(document)?;
        match root.optional("Catalog")?.or(root.optional(crate::variations::DISTRIBUTION)?) {
            Some(other) => {
                Err(other.error("this file is no scenario; name one with a <Storyboard>"))
            }
            None => Ok(root),
        }
    }

    fn check(&self, node: &Node) -> Result<()> {
        if self.passed_over.borrow().contains(&address(node)) {
            return Ok(());
        }
        for attribute in &node.attributes {
            if !self.read.borrow().contains(&address(&attribute.1))
                && !IDLE.contains(&&*attribute.0)
            {
                self.remark(node, format!("`{}` has no effect", attribute.0));
            }
        }
        node.children.iter().try_for_each(|child| {
            let is_read = self.read.borrow().contains(&address(&child.children));
            if is_read { self.check(child) } else { Err(unsupported(child)) }
        })
    }

    /// Each kind of remark is made once.
    fn remark(&self, node: &Node, text: String) {
        let (mut remarks, kind) = (self.remarks.borrow_mut(), format!("{} {text}", node.name));
        if remarks.len() < 100 && remarks.iter().all(|remark| remark.0 != kind) {
            remarks.push((kind, node.error(text).to_string()));
        }
    }

    /// Fails if an element has not been read. It returns the files that were, and the remarks.
    pub fn finish(&self, document: &Node) -> Result<(Vec<PathBuf>, Vec<String>)> {
        self.check(document)?;
        let mut sources = vec![self.path.clone()];
        for entry in self.entries.borrow().iter() {
            self.check(entry)?;
            if sources.iter().all(|source| **source != *entry.file) {
                sources.push(entry.file.to_path_buf());
            }
        }
        Ok((sources, self.remarks.take().into_iter().map(|remark| remark.1).collect()))
    }
}

fn unsupported(node: &Node) -> Error {
    node.error("this element is not supported, or is out of place")
}

impl<'a> Element<'a> {
    pub fn name(&self) -> &str {
        &self.node.name
    }

    pub fn reading(&self) -> &'a Reading {
        self.reading
    }

    pub fn error(&self, message: impl Display) -> Error {
        self.node.error(message)
    }

    pub fn unsupported(&self) -> Error {
        unsupported(&self.node)
    }

    pub fn remark(&self, text: impl Display) {
        self.reading.remark(&self.node, text.to_string());
    }

    /// Nothing in it matters.
    pub fn pass_over(&self) {
        self.reading.passed_over.borrow_mut().insert(address(&*self.node));
    }

    pub fn pass_over_children(&self, names: &[&str]) -> Result<()> {
        for name in names {
            self.children(name)?.iter().for_each(Self::pass_over);
        }
        Ok(())
    }

    /// Another element, under the same parameters.
    pub fn visit(&self, node: &Arc<Node>) -> Result<Self> {
        let reading = self.reading;
        reading.read.borrow_mut().insert(address(&node.children));
        if reading.count.replace(reading.count.get() + 1) > MOST_READ {
            return Err(node.error(format!(
                "with this, over {MOST_READ} elements are read, which is the limit"
            )));
        }
        Ok(Self { node: node.clone(), ..self.clone() })
    }

    pub fn all_children(&self) -> Result<Vec<Self>> {
        self.node.children.iter().map(|child| self.visit(child)).collect()
    }

    pub fn children(&self, name: &str) -> Result<Vec<Self>> {
        let named = self.node.children.iter().filter(|child| &*child.name == name);
        named.map(|child| self.visit(child)).collect()
    }

    /// The children of this name under each child of that.
    pub fn under(&self, parent: &str, name: &str) -> Result<Vec<Self>> {
        let groups = self.children(parent)?.into_iter().map(|parent| parent.children(name));
        Ok(groups.collect::<Result<Vec<_>>>()?.concat())
    }

    pub fn optional(&self, name: &str) -> Result<Option<Self>> {
        let mut found = self.children(name)?;
        match found.get(1) {
            Some(second) => Err(second.error(format!("<{}> can have only one", self.name()))),
            None => Ok(found.pop()),
        }
    }

    pub fn child(&self, name: &str) -> Result<Self> {
        self.optional(name)?.ok_or_else(|| self.error(format!("it has no <{name}>")))
    }

    /// The one child that says which kind of thing it is.
    pub fn choice(&self) -> Result<Self> {
        match &self.node.children[..] {
            [only] => self.visit(only),
            [] => Err(self.error("it is empty")),
            [_, second, ..] => {
                Err(second.error(format!("<{}> holds only one element", self.name())))
            }
        }
    }

    /// With any parameter or expression worked out.
    pub fn maybe_text(&self, attribute: &str) -> Result<Option<String>> {
        let Some((_, raw)) = self.node.attributes.iter().find(|each| &*each.0 == attribute) else {
            return Ok(None);
        };
        self.reading.read.borrow_mut().insert(address(raw));
        self.scope
            .fill(raw)
            .map(Some)
            .map_err(|cause| self.error(format!("`{attribute}`: {cause}")))
    }

    fn required<T>(&self, attribute: &str, value: Option<T>) -> Result<T> {
        value.ok_or_else(|| self.error(format!("`{attribute}` is missing")))
    }

    pub fn text(&self, attribute: &str) -> Result<String> {
        self.required(attribute, self.maybe_text(attribute)?)
    }

    /// A file's or a folder's name, which may have been written on Windows.
    pub fn path(&self, attribute: &str) -> Result<String> {
        Ok(self.text(attribute)?.replace('\\', "/"))
    }

    /// A name is only shown and referred to, so one that cannot be worked out stays as written.
    pub fn label(&self) -> String {
        self.text("name").unwrap_or_else(|_| self.node.raw("name").unwrap_or_default().into())
    }

    fn parsed<T>(
        &self,
        attribute: &str,
        kind: &str,
        parse: impl Fn(&str) -> Option<T>,
    ) -> Result<Option<T>> {
        let wrong =
            |text: &str| self.error(format!("`{attribute}` is `{text}`; it must be {kind}"));
        self.maybe_text(attribute)?.map(|text| parse(&text).ok_or_else(|| wrong(&text))).transpose()
    }

    pub fn maybe_number(&self, attribute: &str) -> Result<Option<f64>> {
        self.parsed(attribute, "a number", number)
    }

    pub fn number(&self, attribute: &str) -> Result<f64> {
        self.required(attribute, self.maybe_number(attribute)?)
    }

    pub fn number_or_zero(&self, attribute: &str) -> Result<f64> {
        Ok(self.maybe_number(attribute)?.unwrap_or(0.0))
    }

    pub fn maybe_whole(&self, attribute: &str) -> Result<Option<i32>> {
        let whole = |text: &str| {
            number(text).filter(|value| value.fract() == 0.0).map(|value| value as i32)
        };
        self.parsed(attribute, "a whole number", whole)
    }

    pub fn whole(&self, attribute: &str) -> Result<i32> {
        self.required(attribute, self.maybe_whole(attribute)?)
    }

    pub fn maybe_flag(&self, attribute: &str) -> Result<Option<bool>> {
        self.parsed(attribute, "true or false", flag)
    }

    pub fn flag(&self, attribute: &str) -> Result<bool> {
        Ok(self.maybe_flag(attribute)?.unwrap_or(false))
    }

    pub fn maybe_one_of<T: Copy>(
        &self,
        attribute: &str,
        choices: &[(&str, T)],
    ) -> Result<Option<T>> {
        let Some(text) = self.maybe_text(attribute)? else { return Ok(None) };
        let found = choices.iter().find(|choice| choice.0 == text).map(|choice| Some(choice.1));
        found.ok_or_else(|| {
            let hint = suggest(&text, choices.iter().map(|choice| choice.0));
            self.error(format!("`{attribute}` is `{text}`, which is not supported; {hint}"))
        })
    }

    pub fn one_of<T: Copy>(&self, attribute: &str, choices: &[(&str, T)]) -> Result<T> {
        self.required(attribute, self.maybe_one_of(attribute, choices)?)
    }
}

pub fn number(text: &str) -> Option<f64> {
    text.parse().ok().filter(|value: &f64| value.is_finite())
}

pub fn flag(text: &str) -> Option<bool> {
    match text.to_ascii_lowercase().as_str() {
        "true" | "1" => Some(true),
        "false" | "0" => Some(false),
        _ => None,
    }
}
