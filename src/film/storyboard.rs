//! What each moment of a film shows.

use crate::scene::Scene;
use crate::scene::controller::ControllerKind;
use crate::scene::presentation::{Overlay, Plot, Shot};
use crate::view::cameras::Aim;

/// Everything that decides one frame.
#[derive(Clone, Default)]
pub struct Cue {
    /// Simulated seconds.
    pub time: f64,
    pub speed: f64,
    pub aims: Vec<(Aim, f32)>,
    pub caption: String,
    pub overlays: Vec<Overlay>,
    pub plots: Vec<Plot>,
    /// The compared controllers that are in the picture; all if empty.
    pub show: Vec<ControllerKind>,
}

struct Passage {
    /// Film seconds.
    start: f64,
    length: f64,
    glide: f64,
    /// The cue at its start, with one camera.
    cue: Cue,
}

pub struct Storyboard(Vec<Passage>);

impl Storyboard {
    /// The film of `shots`, or with none, of the whole run at its own pace. `opening` gives what the first leaves out.
    pub fn new(scene: &Scene, shots: &[Shot], opening: Cue) -> Self {
        if shots.is_empty() {
            return Self(vec![Passage {
                start: 0.0,
                length: scene.duration / opening.speed,
                glide: 0.0,
                cue: opening,
            }]);
        }
        let (mut cue, mut start, mut until) = (opening, 0.0, 0.0);
        let passage = |shot: &Shot| {
            let aim = &mut cue.aims[0].0;
            aim.zoom = shot.zoom.map(|zoom| zoom as f32).or(shot.camera.map(|_| 1.0)).unwrap_or(aim.zoom);
            (aim.kind, aim.follow) = (shot.camera.unwrap_or(aim.kind), shot.follow.unwrap_or(aim.follow));
            aim.orbit = shot.orbit.map_or(aim.orbit, Aim::orbit_from_degrees);
            (cue.time, cue.speed) = (shot.from.unwrap_or(until), shot.speed.unwrap_or(cue.speed));
            shot.caption.iter().for_each(|caption| cue.caption.clone_from(caption));
            shot.overlays.iter().for_each(|overlays| cue.overlays.clone_from(overlays));
            shot.plots.iter().for_each(|plots| cue.plots.clone_from(plots));
            shot.show.iter().for_each(|show| cue.show.clone_from(show));
            let length = (shot.until.unwrap_or(until) - cue.time) / cue.speed;
            let passage = Passage { start, length, glide: shot.glide.unwrap_or(0.0).min(length), cue: cue.clone() };
            (start, until) = (start + length, shot.until.unwrap_or(until));
            passage
        };
        Self(shots.iter().map(passage).collect())
    }

    /// Film seconds.
    pub fn length(&self) -> f64 {
        self.0.iter().map(|passage| passage.length).sum()
    }

    pub fn at(&self, time: f64) -> Cue {
        let index = self.0.partition_point(|passage| passage.start <= time + 1e-9).saturating_sub(1);
        let (passage, mut cue) = (&self.0[index], self.0[index].cue.clone());
        let into = (time - passage.start).clamp(0.0, passage.length);
        cue.time += into * cue.speed;
        if index > 0 && into < passage.glide {
            let share = (into / passage.glide) as f32;
            let eased = share * share * (3.0 - 2.0 * share);
            cue.aims = vec![(self.0[index - 1].cue.aims[0].0, 1.0 - eased), (cue.aims[0].0, eased)];
        }
        cue
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::presentation::Camera;

    #[test]
    fn shots_slow_time_go_back_and_glide() {
        let shots = "[(until: 2, caption: \"a\"), (until: 3, speed: 0.25, camera: Chase, glide: 2), (from: 1, until: 2, speed: 1)]";
        let scene = Scene::parse(&format!("(vehicles: [()], storyboard: {shots})")).unwrap();
        let board = Storyboard::new(
            &scene,
            &scene.file.storyboard,
            Cue { speed: 1.0, aims: vec![(Aim::default(), 1.0)], ..Cue::default() },
        );
        assert_eq!(board.length(), 7.0);
        assert_eq!([1.0, 4.0, 6.5].map(|time| board.at(time).time), [1.0, 2.5, 1.5]);
        let cameras =
            |time: f64| board.at(time).aims.iter().map(|(aim, weight)| (aim.kind, *weight)).collect::<Vec<_>>();
        assert_eq!(cameras(3.0), [(Camera::Platoon, 0.5), (Camera::Chase, 0.5)]);
        assert_eq!((cameras(6.5), board.at(6.5).caption), (vec![(Camera::Chase, 1.0)], "a".into()));
    }
}
