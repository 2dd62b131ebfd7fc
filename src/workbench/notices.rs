//! What the user is told, and what they are asked.

use super::importing::Import;
use super::requests::{Leaving, Purpose};
use bevy::prelude::*;
use headway_base::error::Result;
use std::time::{Duration, Instant};

const NOTICE_TIME: Duration = Duration::from_secs(6);

pub enum Dialog {
    Help,
    Gallery,
    Failure(String),
    Files(Box<egui_file_dialog::FileDialog>, Purpose),
    Unsaved(Leaving),
    UnsavedProtocol(Leaving),
    Import(Box<Import>),
    ChangedOnDisk,
    StillWorking,
}

#[derive(Resource, Default)]
pub struct Notices {
    /// A passing message, and when it was given.
    pub passing: Option<(String, Instant)>,
    pub dialog: Option<Dialog>,
}

impl Notices {
    pub fn tell(&mut self, message: impl ToString) {
        self.passing = Some((message.to_string(), Instant::now()));
    }

    /// Shows a failure until the user has read it.
    pub fn attempt<T>(&mut self, outcome: Result<T>) -> Option<T> {
        outcome.map_err(|error| self.dialog = Some(Dialog::Failure(error.to_string()))).ok()
    }

    /// Refuses a name that the user was not asked about, if it is taken.
    pub fn is_free(&mut self, path: &std::path::Path) -> bool {
        if path.exists() {
            let advice = format!(
                "{} exists already; choose another name, or that file itself.",
                path.display()
            );
            self.dialog = Some(Dialog::Failure(advice));
        }
        !path.exists()
    }
}

pub fn plugin(app: &mut App) {
    app.init_resource::<Notices>().add_systems(Update, |mut notices: ResMut<Notices>| {
        notices.passing.take_if(|passing| passing.1.elapsed() > NOTICE_TIME);
    });
}
