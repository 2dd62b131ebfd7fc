//! Checks that the visits of a study, which may have been copied together, had one protocol.

use crate::visit::Visit;
use headway_base::error::{Error, Result};

/// Gives visits whose protocols differ different amendments, and returns a warning for each. Unless
/// that is `allowed`, it refuses them instead; but not those from before Headway checked this.
pub fn separate(visits: &mut [Visit], allowed: bool) -> Result<Vec<String>> {
    let mut order: Vec<usize> = (0..visits.len()).collect();
    order.sort_by_key(|index| visits[*index].plan.started.clone());
    let mut warnings = Vec::new();
    for (place, &index) in order.iter().enumerate() {
        let (plan, earlier) =
            (&visits[index].plan, || order[..place].iter().map(|index| &visits[*index].plan));
        let mut alike = earlier().filter(|other| other.amendment == plan.amendment);
        let Some((other, difference)) =
            alike.find_map(|other| Some((other, plan.difference(other)?)))
        else {
            continue;
        };
        let why = format!(
            "the protocol differs from that of participant {} in {difference}",
            other.participant
        );
        if !(allowed || (plan.is_early() && other.is_early())) {
            let advice = "move this visit elsewhere, or add --amended to keep it as an amendment";
            return Err(Error::input(format!("{why}; {advice}")).in_file(&visits[index].folder));
        }
        let same = earlier()
            .find(|other| other.protocol == plan.protocol && plan.difference(other).is_none());
        let unused = visits.iter().map(|visit| visit.plan.amendment + 1).max().unwrap_or(1);
        let number = same.map_or(unused, |same| same.amendment);
        warnings.push(format!(
            "{}: {why}, so it is amendment {number}",
            visits[index].folder.display()
        ));
        visits[index].plan.amendment = number;
        visits[index].plan.amendment_reason = format!("found at analysis: {difference}");
    }
    Ok(warnings)
}
