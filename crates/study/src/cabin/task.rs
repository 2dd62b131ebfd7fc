//! The tasks that a participant does besides driving.

use headway_base::error::Result;
use headway_model::random::{self, Purpose, uniform};
use headway_scene::check::Fields;
use serde::{Deserialize, Serialize};

/// The share of the time between two digits for which each is shown.
pub const DIGIT_SHOWN: f64 = 0.6;
const COLUMNS: usize = 10;
const ROWS: usize = 5;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Task {
    #[default]
    Nothing,
    /// The detection-response task.
    Detection,
    /// A digit every `interval` seconds, with a response if it is the same as `n` digits before.
    NBack {
        n: usize,
        #[serde(default = "usual_interval")]
        interval: f64,
    },
    /// The surrogate reference task: on which side is the one circle that is `size` times as large
    /// as the others?
    Surrogate {
        #[serde(default = "usual_size")]
        size: f64,
    },
}

fn usual_interval() -> f64 {
    2.5
}

fn usual_size() -> f64 {
    1.25
}

impl Task {
    pub fn validate(self, fields: &Fields) -> Result<()> {
        match self {
            Self::NBack { n, interval } => fields
                .within("n", n as f64, 1.0, 5.0)
                .and(fields.within("interval", interval, 0.5, 30.0)),
            Self::Surrogate { size } => fields.within("size", size, 1.02, 1.6),
            Self::Nothing | Self::Detection => Ok(()),
        }
    }
}

/// One picture of the surrogate task.
pub struct Board {
    /// Their middles, in a field that is 2 wide and 1 high.
    pub circles: Vec<[f32; 2]>,
    pub target: usize,
}

impl Board {
    pub fn new(seed: u64, index: usize) -> Self {
        let mut stream = random::stream(seed, Purpose::Task, 1 + index as u64);
        let target =
            (uniform(&mut stream, (0.0, (COLUMNS * ROWS) as f64)) as usize).min(COLUMNS * ROWS - 1);
        let mut place =
            |cell: usize| ((cell as f64 + uniform(&mut stream, (0.35, 0.65))) / ROWS as f64) as f32;
        Self {
            circles: (0..COLUMNS * ROWS)
                .map(|cell| [place(cell / ROWS), place(cell % ROWS)])
                .collect(),
            target,
        }
    }

    pub fn side(&self) -> &'static str {
        if self.circles[self.target][0] < 1.0 { "left" } else { "right" }
    }
}
