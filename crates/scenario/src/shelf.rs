//! The files that this thread has read last. A sweep has thousands of cases, and a road takes
//! longer to read than a case takes to run.

use crate::tree::{MAX_MEGABYTES, Node};
use headway_base::error::Result;
use headway_files::text;
use headway_road::network::Network;
use headway_road::spec::Road;
use headway_road::{Graph, opendrive};
use headway_scene::file::SceneFile;
use headway_scene::routing;
use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

/// A file as it is now: its path, when it was last changed, and its size.
type Edition = (PathBuf, Option<(SystemTime, u64)>);

struct Shelf<Key, Value> {
    room: usize,
    items: RefCell<Vec<(Key, Arc<Value>)>>,
}

thread_local! {
    static DOCUMENTS: Shelf<Edition, Node> = const { Shelf::new(64) };
    static NETWORKS: Shelf<Edition, Network> = const { Shelf::new(2) };
    static GRAPHS: Shelf<(Edition, Road, f64), Graph> = const { Shelf::new(2) };
}

impl<Key: PartialEq, Value> Shelf<Key, Value> {
    const fn new(room: usize) -> Self {
        Self { room, items: RefCell::new(Vec::new()) }
    }

    fn get(&self, key: Key, make: impl FnOnce() -> Result<Arc<Value>>) -> Result<Arc<Value>> {
        if let Some(known) = self.items.borrow().iter().find(|item| item.0 == key) {
            return Ok(known.1.clone());
        }
        let value = make()?;
        let mut items = self.items.borrow_mut();
        items.insert(0, (key, value.clone()));
        items.truncate(self.room);
        Ok(value)
    }
}

fn edition(path: &Path) -> Edition {
    let about = path.metadata().ok();
    let whole = std::path::absolute(path).unwrap_or_else(|_| path.into());
    (whole, about.and_then(|about| Some((about.modified().ok()?, about.len()))))
}

pub fn document(path: &Path) -> Result<Arc<Node>> {
    let read = || Node::parse(&text::read(path, MAX_MEGABYTES)?, path);
    DOCUMENTS.with(|shelf| shelf.get(edition(path), read))
}

pub fn network(path: &Path) -> Result<Arc<Network>> {
    let read = || {
        let network = opendrive::parse(text::read(path, opendrive::MAX_MEGABYTES)?);
        network.map(Arc::new).map_err(|error| error.in_file(path))
    };
    NETWORKS.with(|shelf| shelf.get(edition(path), read))
}

/// That of `file`, whose road is at `path`.
pub fn graph(path: &Path, file: &SceneFile) -> Result<Arc<Graph>> {
    let run_out = routing::run_out(file);
    let make = || Graph::through(&network(path)?, &file.road, run_out).map(Arc::new);
    GRAPHS.with(|shelf| shelf.get((edition(path), file.road.clone(), run_out), make))
}
