//! A study's protocol, checked whole.
//!
//! Its [`file`] is read into the [`parts`] that each group meets. Each condition there is a stack
//! of [`layers`], which [`resolve`] makes a trial of. A [`sequence`] is one participant's way
//! through them.

mod columns;
pub mod file;
mod layers;
pub mod parts;
pub mod resolve;
pub mod sequence;

use crate::cabin::fonts::{self, Font};
use crate::cabin::request::Sound;
use crate::cabin::words::Words;
use crate::cabin::{Room, media};
use crate::flow::draw::Values;
use crate::flow::step::{Step, TrialPlan};
use crate::questionnaire::check_name;
use file::{FORMAT_VERSION, ProtocolFile};
use headway_base::error::{Error, Result, suggest};
use headway_data::OnDisk;
use headway_files::text;
use headway_model::random::{self, Purpose};
use headway_scene::check::Fields;
use headway_scene::file::DriveSpec;
use headway_scene::outline::Node;
use headway_scene::{Scene, syntax};
use headway_simulation::Simulation;
use parts::Group;
use resolve::{BuiltIn, Cell, Library};
use sequence::Sequence;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

macro_rules! protocols {
    ($($name:literal),*) => {
        [$(($name, include_str!(concat!("../../../../protocols/", $name, ".ron")))),*]
    };
}

pub const BUILT_IN: [(&str, &str); 11] = protocols![
    "takeover",
    "takeover_modality",
    "following",
    "gap_comfort",
    "ramp_merge",
    "beside_platoons",
    "carry_over",
    "exit_signs",
    "five_takeovers",
    "gap_threshold",
    "perceived_risk"
];

pub struct Protocol {
    pub file: ProtocolFile,
    pub text: String,
    /// Where it was read from, and the folder that its paths start from.
    pub source: PathBuf,
    pub folder: PathBuf,
    pub room: Room,
    pub groups: Vec<Group>,
    /// Those that its rules can go by.
    pub columns: Vec<String>,
    /// A checksum of each image, sound, model, road and trace that it names.
    pub files: BTreeMap<String, String>,
    pub built_in: BuiltIn,
}

/// The first sentence of the comment with which a built-in protocol opens.
pub fn summary(text: &str) -> &str {
    let line = text.lines().next().unwrap_or_default().trim_start_matches("// ");
    line.split_inclusive(". ").next().unwrap_or_default().trim_end()
}

/// Whether a file holds a protocol, and not a scene.
pub fn is_protocol(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("ron"))
        && text::read(path, syntax::MAX_MEGABYTES).is_ok_and(|text| {
            let outline = Node::of(&text);
            ["conditions", "factors", "blocks"].iter().any(|field| outline.child(field).is_some())
        })
}

/// FNV-1a. It is stored with each visit, so it must never change.
fn checksum(path: &Path) -> Result<String> {
    let bytes = text::read_bytes(path, headway_data::limits::STORED_MEGABYTES)?;
    let sum = bytes.iter().fold(0xcbf2_9ce4_8422_2325_u64, |sum, byte| {
        (sum ^ u64::from(*byte)).wrapping_mul(0x100_0000_01b3)
    });
    Ok(format!("{sum:016x}"))
}

fn check_settings(file: &ProtocolFile) -> Result<()> {
    let top = Fields::top();
    check_name(&top, &file.name, &[])?;
    top.require(
        "consent",
        file.consent.as_ref().is_none_or(|text| !text.trim().is_empty()),
        "write what is agreed to",
    )?;

    top.within("breaks.every", file.breaks.map(|breaks| breaks.every as f64), 1.0, 1e4)?;
    top.within("breaks.seconds", file.breaks.map(|breaks| breaks.seconds), 0.0, 3600.0)?;
    file.screen.validate(&Fields::under("screen"))?;
    file.thresholds.validate(&Fields::under("thresholds"))?;
    top.require("skip_if", file.skip_if.is_none(), "only a block can be skipped; use `stop_if`")?;
    let mut taken = Vec::new();
    for (index, questionnaire) in file.questionnaires.iter().enumerate() {
        let fields = Fields::under(format!("questionnaires.{index}"));
        check_name(&fields, &questionnaire.name, &taken)?;
        questionnaire.validate(&fields)?;
        taken.push(&questionnaire.name);
    }
    Ok(())
}

impl Protocol {
    /// That of a file, or of a built-in protocol.
    pub fn text_of(source: &Path) -> Result<String> {
        let name = source.to_string_lossy();
        let text = match BUILT_IN.iter().find(|built_in| built_in.0 == name && !source.is_file()) {
            Some((_, text)) => (*text).into(),
            None if !source.exists() && source.extension().is_none() => {
                let hint = suggest(&name, BUILT_IN.iter().map(|built_in| built_in.0));
                return Err(Error::input(format!("no such file or built-in protocol; {hint}"))
                    .in_file(source));
            }
            None => text::read(source, syntax::MAX_MEGABYTES)?,
        };
        Ok(text)
    }

    /// Reads it, and runs each condition once with no driver.
    pub fn load(source: &Path) -> Result<Self> {
        Self::parse(&Self::text_of(source)?, source, BuiltIn::new())?.run_through()
    }

    fn run_through(self) -> Result<Self> {
        let mut seen = BTreeSet::new();
        for cell in self.cells().filter(|cell| seen.insert(&cell.plan.scene)) {
            let run = || {
                let mut simulation = Simulation::new(&cell.scene(&cell.extremes(0))?);
                while !simulation.is_finished() {
                    simulation.tick().map_err(|error| cell.blame(error))?;
                }
                Ok(())
            };
            run().map_err(|error| syntax::locate(error, &self.text).in_file(&self.source))?;
        }
        Ok(self)
    }

    /// Checks all that can be without a run.
    pub fn parse(text: &str, source: &Path, built_in: BuiltIn) -> Result<Self> {
        let read = syntax::parse_versioned(text, FORMAT_VERSION)
            .and_then(|file| Self::check(file, text, source, built_in));
        read.map_err(|error| syntax::locate(error, text).in_file(source))
    }

    /// The same protocol with these in place of the present built-in scenes.
    pub fn with_scenes(self, built_in: BuiltIn) -> Result<Self> {
        let is_same =
            |(name, text): (&String, &String)| built_in.get(name).is_none_or(|other| other == text);
        if self.built_in.iter().all(is_same) {
            Ok(self)
        } else {
            Self::parse(&self.text, &self.source, built_in)?.run_through()
        }
    }

    fn check(file: ProtocolFile, text: &str, source: &Path, built_in: BuiltIn) -> Result<Self> {
        check_settings(&file)?;
        let folder = headway_files::disk::folder_of(source);
        let words = Words::new(&file.words.0, &Fields::under("words"))?;
        let mut library = Library {
            folder,
            built_in,
            questionnaires: &file.questionnaires,
            windows: &file.windows,
            tests: Vec::new(),
            names: Vec::new(),
            sources: Vec::new(),
        };
        let groups = Group::all(&file, &mut library)?;
        let columns = columns::check(&file, &groups, &library)?;
        let mut protocol = Self {
            room: Room {
                screen: file.screen,
                words,
                font: file.font.clone(),
                photodiode: file.photodiode,
            },
            groups,
            columns,
            files: BTreeMap::new(),
            built_in: library.built_in,
            file,
            text: text.into(),
            source: source.into(),
            folder: folder.into(),
        };
        protocol.files = protocol.read_files()?;
        Ok(protocol)
    }

    /// Those of every group.
    pub fn cells(&self) -> impl Iterator<Item = &Cell> {
        self.groups.iter().flat_map(|group| &group.cells)
    }

    fn all_steps(&self) -> Vec<Step> {
        self.groups.iter().flat_map(|group| self.as_written(group).steps).collect()
    }

    fn read_files(&self) -> Result<BTreeMap<String, String>> {
        let mut files = BTreeMap::new();
        let mut note = |name: &str, folder: &Path| {
            checksum(&folder.join(name)).map(|sum| _ = files.insert(name.into(), sum))
        };
        for image in self.all_steps().iter().filter_map(Step::image).collect::<BTreeSet<&str>>() {
            media::picture(&self.folder.join(image)).and_then(|_| note(image, &self.folder))?;
        }
        for Cell { plan: trial, folder, .. } in self.cells() {
            for sound in trial.setup.request.alerts().map(|alert| alert.sound) {
                if let Sound::File(name) = sound {
                    media::clip(sound, &self.folder).and_then(|_| note(name, &self.folder))?;
                }
            }
            let mut scene: headway_scene::file::SceneFile = syntax::parse(&trial.scene)?;
            // No participant sees a logo.
            scene.logo = None;
            scene.pictures_mut().try_for_each(|name| note(name, folder))?;
            let trace =
                if let DriveSpec::Trace(trace) = &scene.drive { Some(&trace.path) } else { None };
            scene.road.file.iter().chain(trace).try_for_each(|name| note(name, folder))?;
        }
        Ok(files)
    }

    /// The fonts that its text needs on this computer, or the first letter that none here can draw.
    pub fn fonts(&self) -> Result<Vec<Font>> {
        let steps = self.all_steps();
        let texts: Vec<&str> =
            steps.iter().flat_map(Step::texts).chain(self.room.words.replaced()).collect();
        fonts::needed_for(&texts, self.room.font.as_deref(), &self.folder).map_err(|error| {
            let letter = error.message.split('`').nth(1).filter(|_| error.field.is_none());
            let line = letter
                .and_then(|letter| self.text.find(letter))
                .map(|offset| headway_base::words::line_at(&self.text, offset));
            syntax::locate(Error { line, ..error }, &self.text).in_file(&self.source)
        })
    }

    /// The scenes of those trials that may name a vehicle's model.
    pub fn scenes_with_models(&self) -> Result<Vec<headway_scene::Scene>> {
        let cells = self.cells().filter(|cell| cell.plan.scene.contains("model"));
        cells.map(|cell| cell.scene(&cell.extremes(0))).collect()
    }

    /// How many participants make a balanced set.
    pub fn set_size(&self) -> usize {
        self.groups.len().saturating_mul(self.groups[0].whole.set_size()).min(usize::MAX >> 24)
    }

    /// The place, from 0, in that set of the participant on this `line` of the plan, from 1.
    fn place(&self, line: usize) -> usize {
        let size = self.set_size();
        (line % size + size - 1) % size
    }

    /// The groups take turns, and each goes through every order.
    pub fn group(&self, line: usize) -> &Group {
        &self.groups[self.place(line) % self.groups.len()]
    }

    pub fn sequence(&self, line: usize) -> Sequence {
        let stream = random::stream(self.file.seed, Purpose::Order, line as u64);
        let place = self.place(line) / self.groups.len();
        Sequence::of(self.group(line), self.file.breaks, Some(place), stream)
    }

    /// The same for every participant of the group.
    pub fn as_written(&self, group: &Group) -> Sequence {
        Sequence::of(group, self.file.breaks, None, random::stream(0, Purpose::Order, 0))
    }

    /// The condition that `plan` is a trial of, for the group with this name.
    pub fn cell(&self, group: &str, plan: &TrialPlan) -> Option<&Cell> {
        let cells = self.groups.iter().filter(|own| own.name == group).flat_map(|own| &own.cells);
        cells
            .into_iter()
            .find(|cell| (&cell.plan.block, &cell.plan.condition) == (&plan.block, &plan.condition))
    }

    pub fn scene(&self, group: &str, plan: &TrialPlan, values: &Values) -> Result<Scene> {
        let folder = self.cell(group, plan).map_or(&self.folder, |cell| &cell.folder);
        Scene::from_text(&plan.scene_with(values)?, folder)
    }
}
