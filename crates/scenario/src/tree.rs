//! An XML file as a tree that owns its text, so that a sweep reads it only once.

use headway_base::error::{Error, Result};
use std::fmt::Display;
use std::path::Path;
use std::sync::Arc;

pub const MAX_MEGABYTES: u64 = 16;

pub struct Node {
    pub name: Arc<str>,
    pub attributes: Vec<(Box<str>, Box<str>)>,
    pub children: Vec<Arc<Node>>,
    pub file: Arc<Path>,
    pub line: usize,
}

impl Node {
    pub fn parse(text: &str, path: &Path) -> Result<Arc<Self>> {
        let document = headway_road::xml::parse(text).map_err(|error| error.in_file(path))?;
        let skipped = text.len() - document.input_text().len();
        let breaks: Vec<usize> = text.match_indices('\n').map(|found| found.0).collect();
        let line = |offset: usize| 1 + breaks.partition_point(|end| *end < offset + skipped);
        let root = Self::copy(document.root_element(), &path.into(), &line);
        match &*root.name {
            "OpenSCENARIO" | "OpenScenario" => Ok(root),
            _ => Err(root.error("an OpenSCENARIO file starts with <OpenSCENARIO>")),
        }
    }

    fn copy(node: roxmltree::Node, file: &Arc<Path>, line: &dyn Fn(usize) -> usize) -> Arc<Self> {
        let own = node.attributes().filter(|attribute| attribute.namespace().is_none());
        let children = node.children().filter(roxmltree::Node::is_element);
        Arc::new(Self {
            name: node.tag_name().name().into(),
            attributes: own.map(|each| (each.name().into(), each.value().trim().into())).collect(),
            children: children.map(|child| Self::copy(child, file, line)).collect(),
            file: file.clone(),
            line: line(node.range().start),
        })
    }

    /// As it is written, with no parameter filled in.
    pub fn raw(&self, attribute: &str) -> Option<&str> {
        self.attributes.iter().find(|each| &*each.0 == attribute).map(|each| &*each.1)
    }

    pub fn error(&self, message: impl Display) -> Error {
        Error::input(format!("<{}>: {message}", self.name)).on_line(self.line).in_file(&self.file)
    }
}
