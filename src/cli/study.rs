//! `headway study`.

use super::{positive, print, report, warn};
use crate::error::{Error, Result};
use crate::study::analysis::{self, Options};
use crate::study::pilot;
use crate::study::protocol::Protocol;
use crate::study::visit::Visit;
use std::fmt::{self, Display, Formatter};
use std::path::PathBuf;

#[derive(clap::Subcommand)]
pub enum Study {
    /// Check a protocol, and list each participant's order of conditions
    Plan {
        /// A protocol's file, or takeover, following or gap_comfort
        protocol: PathBuf,
        /// How many people will take part
        #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=100_000))]
        participants: u32,
        /// Print the plan as JSON
        #[arg(long)]
        json: bool,
    },
    /// Take one participant through a protocol, or resume their visit
    Run(Run),
    /// Write DIR/results.csv and the figures
    #[command(alias = "analyze")]
    Analyse {
        /// The folder that `study run` had as --out
        #[arg(value_name = "DIR")]
        study: PathBuf,
        /// The share of a pedal's travel that counts as a reaction [default: the protocol's, or 0.1]
        #[arg(long, value_name = "SHARE", value_parser = positive)]
        pedal: Option<f64>,
        /// The turn of the wheel that counts as one [default: the protocol's, or 2]
        #[arg(long, value_name = "DEGREES", value_parser = positive)]
        wheel: Option<f64>,
        /// Give practice trials rows too
        #[arg(long)]
        practice: bool,
    },
    /// Print a protocol, to start your own from
    Show {
        /// takeover, following or gap_comfort
        protocol: PathBuf,
    },
    /// Bind a wheel, pedals or a gamepad, and save the result
    #[cfg(feature = "gui")]
    Calibrate(crate::view::window::WindowOptions),
}

#[derive(clap::Args)]
pub struct Run {
    /// A protocol's file, or takeover, following or gap_comfort
    protocol: PathBuf,
    /// The participant's name. A number at its end is their line in `study plan`
    #[arg(long, value_name = "ID")]
    participant: String,
    /// The study's folder, the same for every participant
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Their line in `study plan`, if it is not that number
    #[arg(long, value_name = "N")]
    order: Option<usize>,
    /// Let a model driver take the visit, with no window; its data is marked synthetic
    #[arg(long)]
    pilot: bool,
    /// The model driver's reaction time
    #[arg(long, value_name = "SECONDS", default_value = "1.2", value_parser = positive, requires = "pilot")]
    reaction: f64,
    #[cfg(feature = "gui")]
    #[command(flatten)]
    window: crate::view::window::WindowOptions,
}

#[derive(serde::Serialize)]
struct Plan {
    orders: Vec<Vec<String>>,
    /// How many participants make a balanced set.
    set_size: usize,
    minutes_of_driving: f64,
}

impl Display for Plan {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        (1..).zip(&self.orders).try_for_each(|(number, order)| writeln!(f, "{number:>4}  {}", order.join(", ")))?;
        writeln!(
            f,
            "The protocol is sound. Each participant drives for {:.0} min, practice aside.",
            self.minutes_of_driving.ceil()
        )
    }
}

impl Study {
    pub fn execute(self) -> Result<()> {
        match self {
            Self::Plan { protocol, participants, json } => {
                let (protocol, count) = (Protocol::load(&protocol)?, participants as usize);
                let names = |place: usize| protocol.order(place).into_iter().map(|trial| trial.condition).collect();
                let seconds =
                    protocol.order(0).iter().map(|trial| Ok(protocol.scene(trial)?.duration)).sum::<Result<f64>>()?;
                let set_size = protocol.set_size();
                if !count.is_multiple_of(set_size) {
                    warn(format!("the orders balance only over a multiple of {set_size} participants"));
                }
                report(
                    &Plan { orders: (0..count).map(names).collect(), set_size, minutes_of_driving: seconds / 60.0 },
                    json,
                )
            }
            Self::Run(run) => run.execute(),
            Self::Analyse { pedal: Some(pedal), .. } if pedal > 1.0 => {
                Err(Error::field("--pedal", "use a share of the travel, such as 0.1 for 10 %"))
            }
            Self::Analyse { study, pedal, wheel, practice } => {
                let (rows, warnings) = analysis::analyse(&study, &Options { pedal, wheel, with_practice: practice })?;
                warnings.into_iter().for_each(warn);
                print(format!(
                    "{}: {rows} rows\n{}\n",
                    study.join("results.csv").display(),
                    study.join("figures").display()
                ))
            }
            Self::Show { protocol } => print(Protocol::load(&protocol)?.text),
            #[cfg(feature = "gui")]
            Self::Calibrate(options) => crate::study::window::calibrate(&options),
        }
    }
}

impl Run {
    fn execute(self) -> Result<()> {
        let protocol = Protocol::load(&self.protocol)?;
        let open = |protocol: &Protocol| Visit::open(protocol, &self.out, &self.participant, self.order, self.pilot);
        if self.pilot {
            pilot::take(&protocol, &mut open(&protocol)?, self.reaction)?;
        } else {
            #[cfg(feature = "gui")]
            crate::study::window::host_visit(protocol, open, &self.window)?;
            #[cfg(not(feature = "gui"))]
            Err(super::needs_gui())?;
        }
        print(format!(
            "The visit of {} is complete. Next: headway study analyse {}\n",
            self.participant,
            self.out.display()
        ))
    }
}
