//! A vehicle's colour, the same on the road, in plots and in figures.

pub type Rgb = [u8; 3];

/// Okabe and Ito's colour-blind safe set, with the yellow darkened to show on white.
const VEHICLES: [Rgb; 8] = [
    [0, 114, 178],
    [230, 159, 0],
    [0, 158, 115],
    [213, 94, 0],
    [86, 180, 233],
    [204, 121, 167],
    [190, 178, 40],
    [70, 70, 84],
];
/// Background traffic stays in the background.
const TRAFFIC: [Rgb; 5] =
    [[222, 224, 226], [150, 156, 163], [186, 180, 168], [104, 112, 122], [170, 182, 190]];

/// A flow's automated vehicles.
pub const AUTOMATED: Rgb = [104, 164, 224];
pub const CONE: Rgb = [246, 96, 12];
pub const CRATE: Rgb = [184, 140, 88];
pub const DANGER: Rgb = [196, 48, 28];

pub fn vehicle(number: usize) -> Rgb {
    VEHICLES[number % VEHICLES.len()]
}

pub fn traffic(number: usize) -> Rgb {
    TRAFFIC[number % TRAFFIC.len()]
}

/// From vermilion at 0 through yellow to blue at 1.
pub fn margin(share: f64) -> Rgb {
    ramp(&[[213, 60, 0], [240, 215, 66], [86, 180, 233]], share)
}

/// Speeds are told apart in this many colours.
pub const SPEED_STEPS: u32 = 20;

/// From dark red at the lowest of `speeds` through yellow to blue at the highest.
pub fn speed(speed: f64, speeds: &std::ops::Range<f64>) -> Rgb {
    let steps = f64::from(SPEED_STEPS);
    let share = ((speed - speeds.start) / (speeds.end - speeds.start) * steps).round() / steps;
    ramp(&[[160, 20, 36], [232, 104, 44], [246, 214, 104], [104, 184, 208], [36, 84, 168]], share)
}

/// In a long string: a hue to each platoon, dark at its head (0) and light at its tail (1).
pub fn along_string(platoon: usize, share: f64) -> Rgb {
    const HUES: [[Rgb; 2]; 3] = [
        [[8, 40, 104], [96, 190, 240]],
        [[128, 44, 0], [250, 176, 60]],
        [[0, 72, 52], [96, 208, 150]],
    ];
    ramp(&HUES[platoon % HUES.len()], share)
}

/// A colour between `stops`, from the first at 0 to the last at 1.
pub fn ramp(stops: &[Rgb], share: f64) -> Rgb {
    let place = share.clamp(0.0, 1.0) * (stops.len() - 1) as f64;
    let (index, mix) = ((place as usize).min(stops.len() - 2), |a: u8, b: u8, t: f64| {
        f64::from(a) * (1.0 - t) + f64::from(b) * t
    });
    [0, 1, 2].map(|i| mix(stops[index][i], stops[index + 1][i], place - index as f64) as u8)
}
