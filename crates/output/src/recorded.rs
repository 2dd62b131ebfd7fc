//! The safety measures of the recording that a scene's leader follows, to set beside the simulated
//! ones.

use headway_data::recording::{Track, sample};
use headway_scene::Scene;
use headway_simulation::Exposure;
use serde::Serialize;

/// One recorded follower's measures, as a run's summary defines them, at the samples whose gaps are
/// known.
#[derive(Serialize)]
pub struct Measures {
    pub vehicle: usize,
    pub min_gap: Option<f64>,
    pub min_ttc: Option<f64>,
    pub tet: Option<f64>,
    pub tit: Option<f64>,
    pub max_drac: Option<f64>,
    pub amplification: Option<f64>,
}

fn exposure(track: &Track, ahead: &Track) -> Exposure {
    let (mut exposure, times) = (Exposure::default(), &track.times);
    for (at, gap) in track.gaps.iter().enumerate().filter(|(_, gap)| gap.is_finite()) {
        let span = 0.5 * (times[(at + 1).min(times.len() - 1)] - times[at.saturating_sub(1)]);
        let closing = sample(&ahead.times, &ahead.speeds, times[at])
            .map_or(0.0, |speed| track.speeds[at] - speed);
        exposure.add(*gap, closing, span);
    }
    exposure
}

/// Over the first `duration` seconds.
pub fn measures(scene: &Scene, duration: f64) -> Vec<Measures> {
    let tracks = scene.recorded.iter().flat_map(|recorded| &recorded.tracks);
    let tracks: Vec<Track> = tracks.map_while(|track| track.cropped(&(0.0..=duration))).collect();
    let of = |(vehicle, pair): (usize, &[Track])| {
        let exposure = exposure(&pair[1], &pair[0]);
        let known =
            |value: f64| (exposure.min_gap.is_finite() && value.is_finite()).then_some(value);
        let [min_gap, min_ttc, tet, tit, max_drac] =
            [exposure.min_gap, exposure.min_ttc, exposure.tet, exposure.tit, exposure.max_drac]
                .map(known);
        Measures {
            vehicle,
            min_gap,
            min_ttc,
            tet,
            tit,
            max_drac,
            amplification: pair[1].amplification(&pair[0]),
        }
    };
    (1..).zip(tracks.windows(2)).map(of).collect()
}
