//! Arguments and exit codes.

mod assess;
mod certify;
mod console;
mod data;
#[cfg(feature = "gui")]
mod drive;
pub mod hints;
mod jobs;
mod plot;
mod progress;
#[cfg(feature = "gui")]
mod publish;
#[cfg(feature = "gui")]
mod record;
mod response;
mod road;
mod run;
mod scenario;
mod search;
mod study;
mod style;
mod sweep;
mod values;
#[cfg(feature = "gui")]
mod window;

use clap::{CommandFactory, Parser, Subcommand};
use console::print;
use headway_base::error::Result;
use headway_data::OnDisk;
use headway_scene::{BUILT_IN, Scene};
use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

/// Simulates vehicle platoons under adaptive cruise control. With no command, opens the window.
#[derive(Parser)]
#[command(name = "headway", version, args_conflicts_with_subcommands = true)]
#[command(
    after_help = "Exit code 0: done (a collision is a result). 2: bad input. 1: anything else."
)]
struct Arguments {
    /// A scene's file, a built-in scene's name, a run's folder, a sweep, an OpenSCENARIO or OpenDRIVE
    /// file, or a data file
    scene: Option<PathBuf>,
    #[cfg(feature = "gui")]
    #[command(flatten)]
    window: window::WindowFlags,
    /// Print the main thread's processor time for each of this many frames, and exit (Linux)
    #[cfg(feature = "gui")]
    #[arg(long, value_name = "FRAMES", hide = true)]
    measure_frames: Option<usize>,
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    /// Run a scene with no window, and print its summary
    Run(run::Run),
    /// Say what a scene's design guarantees, before any run
    Certify(certify::Certify),
    /// Measure how much each follower amplifies a swing of speed, at each frequency
    Response(response::Response),
    /// Render a film or a still, with no window
    #[cfg(feature = "gui")]
    Record(record::Record),
    /// Not in this build, which has no graphics
    #[cfg(not(feature = "gui"))]
    Record {
        #[arg(allow_hyphen_values = true)]
        _arguments: Vec<std::ffi::OsString>,
    },
    /// Write a web page in which anyone can open a scene
    #[cfg(feature = "gui")]
    Publish(publish::Publish),
    /// Not in this build, which has no graphics
    #[cfg(not(feature = "gui"))]
    Publish {
        #[arg(allow_hyphen_values = true)]
        _arguments: Vec<std::ffi::OsString>,
    },
    /// Draw a figure of one run, of several overlaid, or of a sweep
    Plot(plot::Plot),
    /// Describe an OpenDRIVE file, and write its lanes or a map
    Road(road::Road),
    /// Say what is understood of a recorded data file
    Inspect(data::Inspect),
    /// Make a scene of a recorded data file
    Import(data::Import),
    /// Fit a driver model to each recorded follower
    Fit(data::Fit),
    /// Make many runs of a scene, over a grid and random draws
    Sweep(sweep::Sweep),
    /// Look within a sweep's ranges for the worst case, the best gains, or a rare collision's probability
    Search(search::Search),
    /// Run a controller through the grids of UN Regulation 157, beside its reference drivers
    Assess(assess::Assess),
    /// Join the shards of a sweep
    Merge(sweep::Merge),
    /// Plan, run and analyse a driver-behaviour study
    #[command(subcommand)]
    Study(study::Study),
    /// Drive a scene yourself
    #[cfg(feature = "gui")]
    Drive(drive::Drive),
    /// List the built-in scenes, or print one to start your own from
    Scenes {
        /// The scene to print
        name: Option<String>,
    },
    /// Print a completion script for your shell
    Completions { shell: clap_complete::Shell },
}

/// Runs the `headway` command with this process's arguments.
pub fn main() -> ExitCode {
    ExitCode::from(run_with(std::env::args_os().collect()))
}

/// Runs it with these, of which the first is its name, and returns its exit code.
pub fn run_with(arguments: Vec<std::ffi::OsString>) -> u8 {
    let Err(error) = dispatch(Arguments::parse_from(arguments)) else { return 0 };
    let _ = writeln!(std::io::stderr(), "error: {error}");
    if error.is_bad_input() { 2 } else { 1 }
}

fn dispatch(arguments: Arguments) -> Result<()> {
    match arguments.command {
        #[cfg(feature = "gui")]
        None => {
            let options = crate::workbench::Options {
                window: arguments.window.options(),
                measure_frames: arguments.measure_frames,
            };
            crate::workbench::open(arguments.scene, options, progress::stop_flag)
        }
        #[cfg(not(feature = "gui"))]
        None | Some(Command::Record { .. } | Command::Publish { .. }) => Err(console::needs_gui()),
        #[cfg(feature = "gui")]
        Some(Command::Record(command)) => command.execute(),
        #[cfg(feature = "gui")]
        Some(Command::Publish(command)) => command.execute(),
        Some(Command::Inspect(command)) => command.execute(),
        Some(Command::Import(command)) => command.execute(),
        Some(Command::Fit(command)) => command.execute(),
        Some(Command::Sweep(command)) => command.execute(),
        Some(Command::Search(command)) => command.execute(),
        Some(Command::Response(command)) => command.execute(),
        Some(Command::Assess(command)) => command.execute(),
        Some(Command::Merge(command)) => command.execute(),
        Some(Command::Study(command)) => command.execute(),
        #[cfg(feature = "gui")]
        Some(Command::Drive(command)) => command.execute(),
        Some(Command::Road(command)) => command.execute(),
        Some(Command::Plot(command)) => command.execute(),
        Some(Command::Run(command)) => command.execute(),
        Some(Command::Certify(command)) => command.execute(),
        Some(Command::Scenes { name: Some(name) }) => print(Scene::source_text(name.as_ref())?.0),
        Some(Command::Scenes { name: None }) => BUILT_IN.iter().try_for_each(|(name, text)| {
            print(format!("{name:<20}{}\n", Scene::parse(text)?.file.caption))
        }),
        Some(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "headway", &mut script);
            print(String::from_utf8_lossy(&script))
        }
    }
}
