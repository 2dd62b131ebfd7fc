//! One bad track does not block the rest. A pass that finds a vehicle unusable marks it and goes
//! on. It keeps its place until the vehicles are linked, so that no follower is linked across it,
//! and is then left out.

use super::link::Following;
use super::logged::Logged;
use super::recording::Remarks;
use headway_base::error::{Error, Result};

pub fn first(vehicles: &[Logged]) -> Option<Error> {
    vehicles.iter().find_map(|vehicle| vehicle.fault.clone())
}

/// If most are faulty, the fault lies in how the file is read.
pub fn refuse_if_most(vehicles: &[Logged]) -> Result<()> {
    let count = vehicles.iter().filter(|vehicle| vehicle.fault.is_some()).count();
    match first(vehicles) {
        Some(fault) if 2 * count > vehicles.len() => Err(fault),
        _ => Ok(()),
    }
}

/// Removes the faulty vehicles, with a warning for each. Those that followed them then follow no
/// one.
pub fn leave_out(
    vehicles: &mut Vec<Logged>,
    following: &mut Vec<Following>,
    remarks: &mut Remarks,
) {
    if first(vehicles).is_none() {
        return;
    }
    let mut new_indices = Vec::new();
    let mut kept = 0;
    for vehicle in vehicles.iter() {
        new_indices.push(vehicle.fault.is_none().then_some(kept));
        match &vehicle.fault {
            Some(fault) => {
                remarks.warnings.push(format!("vehicle {} is left out: {fault}", vehicle.name))
            }
            None => kept += 1,
        }
    }
    vehicles.retain(|vehicle| vehicle.fault.is_none());
    let mut is_kept = new_indices.iter().map(Option::is_some);
    following.retain(|_| is_kept.next() == Some(true));
    for Following { leaders, gaps } in following {
        for (leader, gap) in leaders.iter_mut().zip(gaps) {
            *leader = leader.and_then(|leader| new_indices[leader as usize]);
            if leader.is_none() {
                *gap = f64::NAN;
            }
        }
    }
}
