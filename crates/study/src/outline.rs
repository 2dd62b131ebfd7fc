//! What `study plan` says of a protocol.

use super::protocol::Protocol;
use headway_base::error::Result;
use std::fmt::{self, Display, Formatter};

#[derive(serde::Serialize)]
pub struct Outline {
    pub orders: Vec<Vec<String>>,
    /// Each participant's; none if the protocol has no groups.
    pub groups: Vec<String>,
    /// How many participants make a balanced set.
    pub set_size: usize,
    pub minutes_of_driving: f64,
}

impl Outline {
    pub fn of(protocol: &Protocol, participants: usize) -> Result<Self> {
        let names =
            |place: usize| protocol.order(place).into_iter().map(|trial| trial.condition).collect();
        let seconds = |place: usize| {
            protocol
                .order(place)
                .iter()
                .map(|trial| Ok(protocol.scene(trial)?.duration))
                .sum::<Result<f64>>()
        };
        let longest = (0..protocol.groups.len())
            .try_fold(0.0, |longest: f64, place| seconds(place).map(|own| own.max(longest)))?;
        Ok(Self {
            orders: (0..participants).map(names).collect(),
            groups: (0..participants)
                .map(|place| protocol.group(place).name.clone())
                .filter(|name| !name.is_empty())
                .collect(),
            set_size: protocol.set_size(),
            minutes_of_driving: longest / 60.0,
        })
    }

    pub fn imbalance(&self) -> Option<String> {
        let size = self.set_size;
        (!self.orders.len().is_multiple_of(size))
            .then(|| format!("the orders balance only over a multiple of {size} participants"))
    }
}

impl Display for Outline {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for (place, order) in self.orders.iter().enumerate() {
            let group = self.groups.get(place).map_or(String::new(), |group| format!("{group}: "));
            writeln!(f, "{:>4}  {group}{}", place + 1, order.join(", "))?;
        }
        writeln!(
            f,
            "The protocol is sound. Each participant drives for {:.0} min, practice aside.",
            self.minutes_of_driving.ceil()
        )
    }
}
