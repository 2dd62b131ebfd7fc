//! What a scene can say of a recorded file, and the tracks that it gets from one. The reading
//! itself is in `headway-data`.

pub mod anchors;
pub mod hints;
pub mod track;
pub mod units;
