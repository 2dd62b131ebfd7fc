//! Williams counterbalancing: each condition comes equally often in each place, and just after each
//! other one.

/// How many participants make a balanced set.
pub fn set_size(conditions: usize) -> usize {
    if conditions % 2 == 1 && conditions > 1 { 2 * conditions } else { conditions }
}

/// The order of the conditions for the participant at `place`, counted from 0.
pub fn williams(conditions: usize, place: usize) -> Vec<usize> {
    let row = place % set_size(conditions);
    // The first row is 0, 1, n − 1, 2, n − 2, …
    let first = (0..conditions)
        .map(|turn| if turn % 2 == 1 { turn.div_ceil(2) } else { conditions - turn / 2 });
    let mut order: Vec<usize> = first.map(|condition| (condition + row) % conditions).collect();
    // With an odd count one square is not enough, and its mirror image follows.
    if row >= conditions {
        order.reverse();
    }
    order
}
