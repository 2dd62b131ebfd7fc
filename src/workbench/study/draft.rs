//! The protocol being worked on: its text, the history of that, and its file.

use super::shapes::Pool;
use super::tree::Pools;
use crate::workbench::history::History;
use headway_base::error::{Error, Result};
use headway_files::text;
use headway_scene::splice::{Splice, Value};
use headway_scene::syntax;
use headway_study::analysis::measures;
use headway_study::cabin::words::Words;
use headway_study::protocol::Protocol;
use std::path::{Path, PathBuf};

const NEW: &str = r#"(
    name: "my_study",
    seed: 1,
    instructions: ["Your car drives itself. Take over when it asks you to."],
    scene: "takeover",
    conditions: [(name: "usual")],
)
"#;

pub struct Draft {
    /// As edited, valid or not.
    pub text: String,
    /// The latest valid state of it, and what can be picked by that.
    pub protocol: Protocol,
    pub pools: Pools,
    pub error: Option<Error>,
    /// Where Save writes. A new or a built-in protocol has no such place.
    pub path: Option<PathBuf>,
    /// The text last read or written.
    saved: String,
    history: History<String>,
}

/// Each dotted path to a plain value within `value`, with that.
fn leaves(value: &Value, prefix: &str, found: &mut Vec<(String, String)>) {
    for (index, entry) in value.entries.iter().enumerate().take(200) {
        let path = format!("{prefix}{}", entry.key.map_or(index.to_string(), String::from));
        let inner = value.entry(index);
        match inner.entries.is_empty() {
            true => found.push((path, headway_output::figures::printable(inner.written(), 20))),
            false => leaves(&inner, &format!("{path}."), found),
        }
    }
}

fn pools(protocol: &Protocol) -> Pools {
    let beside = |endings: &[&str]| {
        let entries =
            std::fs::read_dir(&protocol.folder).into_iter().flatten().flatten().take(2000);
        let names = entries.filter_map(|entry| entry.file_name().into_string().ok());
        let mut names: Vec<String> = names
            .filter(|name| endings.iter().any(|ending| name.to_lowercase().ends_with(ending)))
            .collect();
        names.sort();
        names
    };
    let plain = |names: Vec<String>| names.into_iter().map(|name| (name, String::new())).collect();
    let mut paths = Vec::new();
    if let Some(cell) = protocol.cells().next() {
        leaves(&Value::at(&cell.plan.scene, 0), "", &mut paths);
        let filled = cell.scene(&cell.usual()).and_then(|scene| syntax::to_text(&scene.filled()));
        let mut others = Vec::new();
        leaves(&Value::at(&filled.unwrap_or_default(), 0), "", &mut others);
        // What is not written yet can be added, except within a list.
        others.retain(|other| {
            !other.0.contains(|letter: char| letter.is_ascii_digit())
                && paths.iter().all(|own| own.0 != other.0)
        });
        paths.extend(others);
    }
    let own = protocol.file.questionnaires.iter().map(|own| own.name.clone());
    let questionnaires =
        own.chain(["nasa_tlx", "comfort"].map(String::from)).chain(beside(&[".ron"]));
    let scenes =
        ["takeover", "following", "gap_comfort", "ramp_merge", "assisted"].map(String::from);
    Pools::from([
        (Pool::Paths, paths),
        (Pool::Columns, plain(protocol.columns.clone())),
        (Pool::Measures, measures::terms().map(|term| (term.0.into(), term.1.into())).collect()),
        (Pool::Scenes, plain([scenes.into(), beside(&[".ron", ".xosc"])].concat())),
        (Pool::Questionnaires, plain(questionnaires.collect())),
        (Pool::Images, plain(beside(&[".png", ".jpg", ".jpeg"]))),
        (Pool::Words, plain(Words::keys().map(String::from).collect())),
    ])
}

impl Draft {
    pub fn open(source: &Path) -> Result<Self> {
        let protocol = Protocol::load(source)?;
        protocol.fonts()?;
        Ok(Self { path: source.is_file().then(|| source.into()), ..Self::of(protocol) })
    }

    pub fn blank() -> Result<Self> {
        Protocol::parse(NEW, "new protocol".as_ref(), Default::default()).map(Self::of)
    }

    fn of(protocol: Protocol) -> Self {
        let text = protocol.text.trim_start_matches('\u{feff}').to_string();
        let (saved, history) = (text.clone(), History::new(&text));
        Self { pools: pools(&protocol), protocol, error: None, path: None, text, saved, history }
    }

    pub fn is_unsaved(&self) -> bool {
        self.text != self.saved
    }

    /// Goes back to what was last read or written.
    pub fn discard(&mut self) {
        self.text.clone_from(&self.saved);
        self.settle();
    }

    pub fn change(&mut self, (span, written): Splice) {
        self.text.replace_range(span, &written);
    }

    fn check(&mut self) {
        let source = self.path.as_ref().unwrap_or(&self.protocol.source);
        match Protocol::parse(&self.text, source, Default::default()) {
            Ok(protocol) => {
                self.pools = pools(&protocol);
                self.protocol = protocol;
                self.error = None;
            }
            Err(error) => self.error = Some(error),
        }
    }

    /// Ends a gesture, so that one undo takes all of it back, and checks what has come of it.
    pub fn settle(&mut self) {
        if self.history.settle(&self.text) {
            self.check();
        }
    }

    pub fn can_undo(&self, forwards: bool) -> bool {
        self.history.can_undo(forwards)
    }

    pub fn undo(&mut self, forwards: bool) {
        self.history.undo(&mut self.text, forwards);
        self.check();
    }

    fn on_disk(path: &Path) -> Result<String> {
        Ok(text::read(path, syntax::MAX_MEGABYTES)?.trim_start_matches('\u{feff}').into())
    }

    /// Takes up the file again, if something else has changed it and nothing here would be lost.
    pub fn reload(&mut self) -> Result<()> {
        if let Some(path) = self.path.as_deref().filter(|_| !self.is_unsaved()) {
            self.saved = Self::on_disk(path)?;
            self.text.clone_from(&self.saved);
            self.settle();
            self.check();
        }
        self.error.clone().map_or(Ok(()), Err)
    }

    /// Writes it, even if it is not sound yet. The paths in it start from its folder.
    pub fn save(&mut self, path: &Path) -> Result<()> {
        if path.exists() && self.path.as_deref() == Some(path) && Self::on_disk(path)? != self.saved
        {
            let advice =
                "this has changed on disk since it was read; use Save as, with another name";
            return Err(Error::input(advice).in_file(path));
        }
        if path.exists()
            && self.path.as_deref() != Some(path)
            && !headway_study::protocol::is_protocol(path)
        {
            return Err(Error::input("this is not a protocol; choose another name").in_file(path));
        }
        text::write(path, &self.text)?;
        self.saved.clone_from(&self.text);
        self.path = Some(path.into());
        self.settle();
        self.check();
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_edit_is_checked_undone_and_saved_over_nothing_that_it_has_not_read() {
        let (folder, mut draft) = (tempfile::tempdir().unwrap(), Draft::blank().unwrap());
        let path = folder.path().join("p.ron");
        for field in
            [r#"factors: [(name: "gap", sets: ["design.h"], values: [0.6, 1.2])]"#, "repeats: 0"]
        {
            draft.change(Value::at(&draft.text, 0).push(field));
            draft.settle();
        }
        assert_eq!(draft.error.as_ref().unwrap().field.as_deref(), Some("repeats"));
        draft.undo(false);
        draft.save(&path).unwrap();
        assert_eq!(Protocol::load(&path).unwrap().cells().count(), 2);
        assert!(draft.pools[&Pool::Paths].iter().any(|path| path.0 == "events.0.action.budget"));

        std::fs::write(&path, NEW).unwrap();
        assert!(draft.save(&path).is_err());
        draft.reload().unwrap();
        assert_eq!((draft.protocol.cells().count(), draft.is_unsaved()), (1, false));
    }
}
