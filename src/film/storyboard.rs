//! What each moment of a film shows.

use headway_scene::controller::ControllerKind;
use headway_scene::presentation::{Overlay, Plot, Shot};
use headway_view::aim::Aim;
use headway_view::hud::cards::Card;
use std::ops::Range;

/// How long a title card stands unless it says, and how long it takes to come and go, s.
pub const HOLD: f64 = 3.0;
const DISSOLVE: f64 = 0.5;

/// Everything that decides one frame.
#[derive(Clone, Debug, Default, PartialEq)]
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
    pub card: Option<Card>,
}

impl Cue {
    /// Takes what a shot says of its looks. It has one camera.
    pub fn take(&mut self, shot: &Shot) {
        let aim = &mut self.aims[0].0;
        aim.zoom =
            shot.zoom.map(|zoom| zoom as f32).or(shot.camera.map(|_| 1.0)).unwrap_or(aim.zoom);
        aim.kind = shot.camera.unwrap_or(aim.kind);
        aim.follow = shot.follow.unwrap_or(aim.follow);
        aim.orbit = shot.orbit.map_or(aim.orbit, Aim::orbit_from_degrees);
        self.speed = shot.speed.unwrap_or(self.speed);
        shot.caption.iter().for_each(|caption| self.caption.clone_from(caption));
        shot.overlays.iter().for_each(|overlays| self.overlays.clone_from(overlays));
        shot.plots.iter().for_each(|plots| self.plots.clone_from(plots));
        shot.show.iter().for_each(|show| self.show.clone_from(show));
    }
}

/// A shot or a card with nothing left to those before it, so that it can be moved.
#[derive(Clone, Debug, PartialEq)]
pub enum Clip {
    /// `cue` is its first frame, with one camera.
    Shot {
        cue: Cue,
        until: f64,
        glide: f64,
    },
    Card {
        title: String,
        text: String,
        hold: f64,
    },
}

impl Clip {
    /// Film seconds.
    pub fn length(&self) -> f64 {
        match self {
            Self::Shot { cue, until, .. } => (until - cue.time) / cue.speed,
            Self::Card { hold, .. } => *hold,
        }
    }

    pub fn cue(&self) -> Option<&Cue> {
        if let Self::Shot { cue, .. } = self { Some(cue) } else { None }
    }

    /// A shot's first or last frame.
    fn end(&self, is_last: bool) -> Option<Cue> {
        let Self::Shot { cue, until, .. } = self else { return None };
        Some(Cue { time: if is_last { *until } else { cue.time }, ..cue.clone() })
    }
}

pub struct Storyboard {
    pub clips: Vec<Clip>,
    /// What the first shot starts from.
    pub opening: Cue,
}

impl Storyboard {
    /// The clips of `shots`. `opening` gives what the first leaves out.
    pub fn of(shots: &[Shot], opening: Cue) -> Self {
        let (mut cue, mut until) = (opening.clone(), 0.0);
        let clip = |shot: &Shot| {
            if let Some(title) = shot.title.clone() {
                return Clip::Card {
                    title,
                    text: shot.caption.clone().unwrap_or_default(),
                    hold: shot.hold.unwrap_or(HOLD),
                };
            }
            cue.take(shot);
            cue.time = shot.from.unwrap_or(until);
            until = shot.until.unwrap_or(until);
            Clip::Shot { cue: cue.clone(), until, glide: shot.glide.unwrap_or(0.0) }
        };
        Self { clips: shots.iter().map(clip).collect(), opening }
    }

    /// The film of `shots`, or with none, of the whole of a run that lasts until `end`, at its own
    /// pace.
    pub fn new(end: f64, shots: &[Shot], opening: Cue) -> Self {
        let whole = [Shot { until: Some(end), ..Shot::default() }];
        Self::of(if shots.is_empty() { &whole } else { shots }, opening)
    }

    /// Its clips as a scene's file has them, each with only what differs from the shot before. The
    /// first says it all.
    pub fn shots(&self, compare: &[ControllerKind]) -> Vec<Shot> {
        let round = |value: f32| (f64::from(value) * 100.0).round() / 100.0;
        let mut before: Option<(&Cue, f64)> = None;
        let mut shots = Vec::new();
        for clip in &self.clips {
            let (cue, until, glide) = match clip.clone() {
                Clip::Card { title, text, hold } => {
                    let caption = Some(text).filter(|text| !text.is_empty());
                    shots.push(Shot {
                        title: Some(title),
                        caption,
                        hold: Some(hold),
                        ..Shot::default()
                    });
                    continue;
                }
                Clip::Shot { until, glide, .. } => {
                    (clip.cue().unwrap_or(&self.opening), until, glide)
                }
            };
            let differs =
                |same: &dyn Fn(&Cue) -> bool| !before.is_some_and(|before| same(before.0));
            let aim = cue.aims[0].0;
            let camera = differs(&|other| other.aims[0].0.kind == aim.kind).then_some(aim.kind);
            let zoom_before =
                before.filter(|_| camera.is_none()).map_or(1.0, |before| before.0.aims[0].0.zoom);
            let orbit = (aim.orbit.x.to_degrees() % 360.0, aim.orbit.y.to_degrees());
            let shown =
                |cue: &Cue| if cue.show.is_empty() { compare.to_vec() } else { cue.show.clone() };
            shots.push(Shot {
                from: Some(cue.time).filter(|from| *from != before.map_or(0.0, |before| before.1)),
                until: Some(until),
                speed: Some(cue.speed)
                    .filter(|speed| *speed != before.map_or(1.0, |before| before.0.speed)),
                camera,
                follow: differs(&|other| other.aims[0].0.follow == aim.follow)
                    .then_some(aim.follow),
                zoom: (aim.zoom != zoom_before).then(|| round(aim.zoom)),
                orbit: (aim.orbit
                    != before.map_or(&self.opening, |before| before.0).aims[0].0.orbit)
                    .then(|| (round(orbit.0), round(orbit.1))),
                glide: Some(glide).filter(|glide| *glide > 0.0),
                caption: differs(&|other| other.caption == cue.caption)
                    .then(|| cue.caption.clone()),
                overlays: differs(&|other| other.overlays == cue.overlays)
                    .then(|| cue.overlays.clone()),
                plots: differs(&|other| other.plots == cue.plots).then(|| cue.plots.clone()),
                show: Some(shown(cue)).filter(|show| {
                    *show != before.map_or(compare.to_vec(), |before| shown(before.0))
                }),
                ..Shot::default()
            });
            before = Some((cue, until));
        }
        shots
    }

    /// The film seconds of each clip.
    pub fn spans(&self) -> impl Iterator<Item = Range<f64>> {
        self.clips
            .iter()
            .scan(0.0, |end, clip| Some(std::mem::replace(end, *end + clip.length())..*end))
    }

    /// Film seconds.
    pub fn length(&self) -> f64 {
        self.clips.iter().map(Clip::length).fold(0.0, |sum, length| sum + length)
    }

    /// The clip that is on at this time of the film, and how far into it that is.
    pub fn find(&self, time: f64) -> Option<(usize, f64)> {
        let (index, span) = self
            .spans()
            .enumerate()
            .take_while(|(index, span)| *index == 0 || span.start <= time + 1e-9)
            .last()?;
        Some((index, (time - span.start).min(span.end - span.start).max(0.0)))
    }

    pub fn at(&self, time: f64) -> Cue {
        let Some((index, into)) = self.find(time) else { return self.opening.clone() };
        let before = index.checked_sub(1).and_then(|before| self.clips[before].end(true));
        match &self.clips[index] {
            Clip::Shot { cue, glide, .. } => {
                let (mut cue, glide) = (cue.clone(), glide.min(self.clips[index].length()));
                cue.time += into * cue.speed;
                if let Some(before) = before.filter(|_| into < glide) {
                    let share = (into / glide) as f32;
                    let eased = share * share * (3.0 - 2.0 * share);
                    cue.aims = vec![(before.aims[0].0, 1.0 - eased), (cue.aims[0].0, eased)];
                }
                cue
            }
            // It dissolves from the last frame of the shot before, and into the first of the next.
            Clip::Card { title, text, hold } => {
                let after = self.clips.get(index + 1).and_then(|next| next.end(false));
                let (behind, from_edge) =
                    if into < 0.5 * hold { (before, into) } else { (after, hold - into) };
                let opacity = behind
                    .as_ref()
                    .map_or(1.0, |_| (from_edge / DISSOLVE.min(0.25 * hold)).min(1.0))
                    as f32;
                let card = Card { title: title.clone(), text: text.clone(), opacity };
                Cue { card: Some(card), ..behind.unwrap_or_else(|| self.opening.clone()) }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use headway_data::OnDisk;
    use headway_model::random;
    use headway_scene::Scene;
    use headway_scene::presentation::Camera;

    #[test]
    fn shots_slow_time_go_back_and_glide() {
        let shots = "[(until: 2, caption: \"a\"), (until: 3, speed: 0.25, camera: Chase, glide: \
                     2), (from: 1, until: 2, speed: 1)]";
        let scene = Scene::parse(&format!("(vehicles: [()], storyboard: {shots})")).unwrap();
        let board = Storyboard::new(
            scene.duration,
            &scene.file.storyboard,
            Cue { speed: 1.0, aims: vec![(Aim::default(), 1.0)], ..Cue::default() },
        );
        assert_eq!(board.length(), 7.0);
        assert_eq!([1.0, 4.0, 6.5].map(|time| board.at(time).time), [1.0, 2.5, 1.5]);
        let cameras = |time: f64| {
            board.at(time).aims.iter().map(|(aim, weight)| (aim.kind, *weight)).collect::<Vec<_>>()
        };
        assert_eq!(cameras(3.0), [(Camera::Platoon, 0.5), (Camera::Chase, 0.5)]);
        assert_eq!((cameras(6.5), board.at(6.5).caption), (vec![(Camera::Chase, 1.0)], "a".into()));
    }

    #[test]
    fn clips_in_any_order_are_written_so_that_each_still_looks_the_same() {
        let scene = Scene::load("story").unwrap();
        let opening = Cue { speed: 1.0, aims: vec![(Aim::default(), 1.0)], ..Cue::default() };
        let mut board = Storyboard::of(&scene.file.storyboard, opening.clone());
        board.clips.push(Clip::Card { title: "The end".into(), text: String::new(), hold: 2.0 });
        for seed in 0..100 {
            let mut draws = random::stream(seed, random::Purpose::Scenery, 0);
            let [a, b] = [0; 2]
                .map(|_| random::uniform(&mut draws, (0.0, board.clips.len() as f64)) as usize);
            board.clips.swap(a, b);
            let edited =
                scene.changed(|file| file.storyboard = board.shots(&file.compare)).unwrap();
            let mut again = Storyboard::of(&edited.file.storyboard, opening.clone());
            for clip in &mut again.clips {
                if let Clip::Shot { cue, .. } = clip
                    && cue.show.is_empty()
                {
                    cue.show.clone_from(&scene.file.compare);
                }
            }
            assert_eq!(again.clips, board.clips, "seed {seed}");
        }
    }
}
