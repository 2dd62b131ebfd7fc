//! What each moment of a film shows.

use bevy::math::DVec2;
use headway_scene::controller::ControllerKind;
use headway_scene::presentation::{Camera, Overlay, Plot, Shot};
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
    /// Whether the frame keeps a band for captions.
    pub has_band: bool,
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
        if let Some(kind) = shot.camera {
            *aim = aim.of_kind(kind);
        }
        aim.zoom = shot.zoom.map_or(aim.zoom, |zoom| zoom as f32);
        if shot.pan.or(shot.pin).is_some() {
            aim.pan = shot.pan.unwrap_or_default().into();
            aim.pin = shot.pin.map(DVec2::from);
        }
        aim.follow = shot.follow.unwrap_or(aim.follow);
        aim.orbit = shot.orbit.map_or(aim.orbit, Aim::orbit_from_degrees);
        self.speed = shot.speed.unwrap_or(self.speed);
        shot.caption.iter().for_each(|caption| self.caption.clone_from(caption));
        shot.overlays.iter().for_each(|overlays| self.overlays.clone_from(overlays));
        shot.plots.iter().for_each(|plots| self.plots.clone_from(plots));
        shot.show.iter().for_each(|show| self.show.clone_from(show));
    }

    /// The reverse: what a shot has to say for these looks, after those of `before`.
    pub fn shot_after(&self, before: Option<&Self>, compare: &[ControllerKind]) -> Shot {
        fn news<T: PartialEq>(now: T, before: Option<T>) -> Option<T> {
            Some(now).filter(|now| before.as_ref() != Some(now))
        }
        let round = |value: f64| (value * 1000.0).round() / 1000.0;
        let pair = |place: DVec2| (round(place.x), round(place.y));
        let (aim, last) = (self.aims[0].0, before.map(|before| before.aims[0].0));
        let camera = news(aim.kind, last.map(|last| last.kind));
        let unsaid = last.filter(|_| camera.is_none()).unwrap_or(aim.of_kind(aim.kind));
        let has_moved = (aim.pan, aim.pin) != (unsaid.pan, unsaid.pin);
        let degrees = |orbit: bevy::math::Vec2| {
            [orbit.x.to_degrees() % 360.0, orbit.y.to_degrees()].map(|angle| round(angle.into()))
        };
        let turns = |aim: &Aim| matches!(aim.kind, Camera::Orbit | Camera::Free);
        let orbit = news(degrees(aim.orbit), last.filter(turns).map(|last| degrees(last.orbit)));
        let shown =
            |cue: &Self| if cue.show.is_empty() { compare.to_vec() } else { cue.show.clone() };
        Shot {
            speed: news(self.speed, Some(before.map_or(1.0, |before| before.speed))),
            camera,
            follow: news(aim.follow, last.map(|last| last.follow)),
            zoom: (aim.zoom != unsaid.zoom).then(|| round(aim.zoom.into())),
            orbit: orbit.filter(|_| turns(&aim)).map(Into::into),
            pan: (has_moved && aim.pin.is_none()).then(|| pair(aim.pan)),
            pin: aim.pin.filter(|_| has_moved).map(pair),
            caption: news(&self.caption, before.map(|before| &before.caption)).cloned(),
            overlays: news(&self.overlays, before.map(|before| &before.overlays)).cloned(),
            plots: news(&self.plots, before.map(|before| &before.plots)).cloned(),
            show: news(shown(self), Some(before.map_or(compare.to_vec(), shown))),
            ..Shot::default()
        }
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
        let mut before: Option<(&Cue, f64)> = None;
        let mut shots = Vec::new();
        for clip in &self.clips {
            match clip {
                Clip::Card { title, text, hold } => shots.push(Shot {
                    title: Some(title.clone()),
                    caption: Some(text.clone()).filter(|text| !text.is_empty()),
                    hold: Some(*hold),
                    ..Shot::default()
                }),
                Clip::Shot { cue, until, glide } => {
                    let start = before.map_or(0.0, |before| before.1);
                    shots.push(Shot {
                        from: Some(cue.time).filter(|from| *from != start),
                        until: Some(*until),
                        glide: Some(*glide).filter(|glide| *glide > 0.0),
                        ..cue.shot_after(before.map(|before| before.0), compare)
                    });
                    before = Some((cue, *until));
                }
            }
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

    /// Whether any of its shots has a caption. All then keep a band for them.
    pub fn has_captions(&self) -> bool {
        self.clips.iter().filter_map(Clip::cue).any(|cue| !cue.caption.is_empty())
    }

    pub fn at(&self, time: f64) -> Cue {
        Cue { has_band: self.has_captions(), ..self.bare_at(time) }
    }

    fn bare_at(&self, time: f64) -> Cue {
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
    use headway_model::random;
    use headway_scene::Scene;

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
    fn any_views_in_any_order_are_written_so_that_each_still_looks_the_same() {
        use Camera::{Chase, Free, Map, Orbit, Platoon};
        let scene = "(physics: Road, road: (length: 900), flows: [()], compare: [Ploeg, Robust])";
        let scene = Scene::parse(scene).unwrap();
        for seed in 0..300 {
            let mut draws = random::stream(seed, random::Purpose::Scenery, 0);
            let mut pick = |count: usize| random::uniform(&mut draws, (0.0, count as f64)) as usize;
            let mut clip = || {
                let kind = [Platoon, Chase, Orbit, Free, Map][pick(5)];
                let mut aim = Aim {
                    kind,
                    follow: ["0", "3", "2000003"][pick(3)].parse().unwrap(),
                    zoom: [1.0, 0.125, kind.zooms().1 as f32][pick(3)],
                    orbit: Aim::orbit_from_degrees([(-70.0, 30.0), (200.5, 5.0)][pick(2)]),
                    ..Aim::default()
                };
                let place = DVec2::new(pick(2) as f64 * 1234.5, -7.0);
                match pick(3) {
                    1 if kind.pans() => aim.pan = place,
                    2 if kind.pans() => aim.pin = Some(place),
                    _ => {}
                }
                let cue = Cue {
                    time: pick(3) as f64,
                    speed: [1.0, 0.5][pick(2)],
                    aims: vec![(aim, 1.0)],
                    caption: ["", "a"][pick(2)].into(),
                    overlays: [Overlay::Labels][..pick(2)].into(),
                    plots: [Plot::Gap][..pick(2)].into(),
                    show: scene.file.compare[pick(2)..].into(),
                    ..Cue::default()
                };
                Clip::Shot { cue, until: 3.0 + pick(2) as f64, glide: pick(2) as f64 }
            };
            let mut clips: Vec<Clip> = (0..6).map(|_| clip()).collect();
            let mut opening = clips.remove(0).cue().unwrap().clone();
            opening.speed = 1.0;
            opening.show.clone_from(&scene.file.compare);
            clips.insert(2, Clip::Card { title: "A".into(), text: String::new(), hold: 2.0 });
            let board = Storyboard { clips, opening: opening.clone() };
            let edited =
                scene.changed(|file| file.storyboard = board.shots(&file.compare)).unwrap();
            let again = Storyboard::of(&edited.file.storyboard, opening);
            let seen = |mut clip: Clip| {
                if let Clip::Shot { cue, .. } = &mut clip
                    && ![Orbit, Free].contains(&cue.aims[0].0.kind)
                {
                    cue.aims[0].0.orbit = Default::default();
                }
                clip
            };
            let [again, first] =
                [again, board].map(|board| Vec::from_iter(board.clips.into_iter().map(seen)));
            assert_eq!(again, first, "seed {seed}");
        }
    }
}
