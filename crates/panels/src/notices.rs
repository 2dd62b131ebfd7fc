//! What the user is told.

use bevy::prelude::*;
use std::time::Duration;
use web_time::Instant;

const NOTICE_TIME: Duration = Duration::from_secs(6);

#[derive(Resource, Default)]
pub struct Notices {
    /// The message, and when it was given.
    pub passing: Option<(String, Instant)>,
    /// A warning that stays until whoever gave it takes it back.
    pub standing: Option<&'static str>,
}

impl Notices {
    pub fn tell(&mut self, message: impl ToString) {
        self.passing = Some((message.to_string(), Instant::now()));
    }
}

pub fn plugin(app: &mut App) {
    app.init_resource::<Notices>().add_systems(Update, |mut notices: ResMut<Notices>| {
        notices.passing.take_if(|passing| passing.1.elapsed() > NOTICE_TIME);
    });
}
