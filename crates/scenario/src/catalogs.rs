//! Catalogs: folders of files with entries that a scenario refers to by name.

use crate::element::Element;
use crate::tree::Node;
use crate::{is_scenario_file, parameters, shelf};
use headway_base::error::{Error, Result, suggest};
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

const MOST_FILES: usize = 1000;
/// The most references that one entry can be reached through.
const DEEPEST: usize = 16;
pub const REFERENCE: &str = "CatalogReference";

#[derive(Default)]
pub struct Catalogs {
    found: Vec<Arc<Node>>,
    /// Why a folder or a file could not be read. That matters only if an entry is missing.
    trouble: Option<Error>,
}

impl Catalogs {
    pub fn of(root: &Element) -> Result<Self> {
        let (mut catalogs, mut paths) = (Self::default(), Vec::<PathBuf>::new());
        for locations in root.children("CatalogLocations")? {
            for kind in locations.all_children()? {
                for directory in kind.children("Directory")? {
                    let folder = root.reading().folder().join(directory.path("path")?);
                    match headway_files::store::names_in(&folder) {
                        Ok(names) => paths.extend(names.into_iter().map(|name| folder.join(name))),
                        Err(cause) => {
                            let cause = format!("cannot read {}: {cause}", folder.display());
                            catalogs.trouble.get_or_insert(directory.error(cause));
                        }
                    }
                    paths.retain(|path| is_scenario_file(path));
                    if paths.len() > MOST_FILES {
                        return Err(
                            directory.error(format!("catalogs are in at most {MOST_FILES} files"))
                        );
                    }
                }
            }
        }
        paths.sort();
        paths.dedup();
        for path in paths {
            match shelf::document(&path) {
                Ok(file) => catalogs.found.extend(
                    file.children.iter().filter(|child| &*child.name == "Catalog").cloned(),
                ),
                Err(error) => catalogs.trouble = Some(error),
            }
        }
        Ok(catalogs)
    }

    fn entry(&self, reference: &Element) -> Result<Arc<Node>> {
        let [catalog, entry] = [reference.text("catalogName")?, reference.text("entryName")?];
        let named = || self.found.iter().filter(|found| found.raw("name") == Some(&catalog));
        let entries = || named().flat_map(|found| &found.children);
        if let Some(found) = entries().find(|found| found.raw("name") == Some(&entry)) {
            return Ok(found.clone());
        }
        let cause = if named().next().is_some() {
            let hint = suggest(&entry, entries().filter_map(|found| found.raw("name")).take(100));
            format!("the catalog `{catalog}` has no entry `{entry}`; {hint}")
        } else if let Some(trouble) = &self.trouble {
            format!("there is no catalog `{catalog}`, perhaps because of {trouble}")
        } else {
            let hint = suggest(&catalog, self.found.iter().filter_map(|found| found.raw("name")));
            format!("there is no catalog `{catalog}`; {hint}")
        };
        Err(reference.error(cause))
    }
}

/// The entry that `element` refers to, or itself if it is no reference, under its own parameters.
pub fn resolve(element: Element) -> Result<Element> {
    if element.name() != REFERENCE {
        return parameters::enter(element);
    }
    let reading = element.reading();
    let entry = reading.catalogs.get_or_init(Catalogs::default).entry(&element)?;
    let trail = &element.scope.trail;
    if let Some(first) = trail.iter().position(|earlier| Arc::ptr_eq(earlier, &entry)) {
        let names =
            trail[first..].iter().chain([&entry]).map(|node| node.raw("name").unwrap_or_default());
        let circle = names.collect::<Vec<&str>>().join(" → ");
        return Err(element.error(format!("catalogs refer in a circle: {circle}")));
    } else if trail.len() >= DEEPEST {
        return Err(element.error(format!("catalogs refer to each other more than {DEEPEST} deep")));
    }
    let mut given = BTreeMap::new();
    for assignment in element.under("ParameterAssignments", "ParameterAssignment")? {
        given.insert(parameters::referred_to(&assignment)?, assignment.text("value")?);
    }
    let mut entries = reading.entries.borrow_mut();
    if !entries.iter().any(|known| Arc::ptr_eq(known, &entry)) {
        entries.push(entry.clone());
    }
    drop(entries);
    let mut found = element.visit(&entry)?;
    found.scope = Rc::new(element.scope.for_entry(&entry));
    let found = parameters::declare_own(found, given, |cause| element.error(cause))?;
    if found.name() == REFERENCE { resolve(found) } else { Ok(found) }
}

/// The child of `owner` with this `name`, or the entry of that kind which it refers to instead.
pub fn own_or_entry<'a>(owner: &Element<'a>, name: &str) -> Result<Element<'a>> {
    let found = resolve(owner.optional(REFERENCE)?.map_or_else(|| owner.child(name), Ok)?)?;
    expect(owner, found, name)
}

pub fn expect<'a>(referrer: &Element, found: Element<'a>, name: &str) -> Result<Element<'a>> {
    match found.name() {
        kind if kind == name => Ok(found),
        kind => Err(referrer.error(format!("it needs a <{name}>, and refers to a <{kind}>"))),
    }
}
