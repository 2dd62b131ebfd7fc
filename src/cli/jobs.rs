//! `--jobs`, for the commands that make many runs.

use headway_output::sweep::crew::Crew;

#[derive(clap::Args)]
pub struct Jobs {
    /// How many threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    jobs: Option<u16>,
}

impl Jobs {
    pub fn crew(&self) -> Crew<'static> {
        Crew::of(self.jobs.map(usize::from))
    }
}
