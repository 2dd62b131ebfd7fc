//! Which controllers a scene shows, and whether its captions are still about them.

use super::controller::ControllerKind;
use super::file::SceneFile;

impl SceneFile {
    /// The controllers on show, from the left. There are none if one is the user's own.
    fn cast(&self) -> Vec<ControllerKind> {
        match (self.own_controllers.is_empty(), self.compare.is_empty()) {
            (false, _) => Vec::new(),
            (true, true) => vec![self.controller],
            (true, false) => self.compare.clone(),
        }
    }

    /// The caption, unless it is about other controllers than those on show.
    pub fn fitting_caption(&self) -> &str {
        if self.caption_for.is_empty() || self.caption_for == self.cast() {
            &self.caption
        } else {
            ""
        }
    }

    /// Leaves out the shots' captions if they are about other controllers than those on show.
    pub fn fitting_shots(&self) -> Vec<super::presentation::Shot> {
        let mut shots = self.storyboard.clone();
        shots
            .iter_mut()
            .filter(|shot| !self.storyboard_fits() && shot.title.is_none())
            .for_each(|shot| shot.caption = None);
        shots
    }

    pub fn storyboard_fits(&self) -> bool {
        self.storyboard_for.is_empty() || self.storyboard_for == self.cast()
    }

    /// Makes the storyboard one for the controllers on show. A shot that picked others no longer
    /// does.
    pub fn adopt_storyboard(&mut self) {
        self.storyboard_for.clear();
        for shot in &mut self.storyboard {
            shot.show.iter_mut().for_each(|show| show.retain(|kind| self.compare.contains(kind)));
            if shot.show.as_ref().is_some_and(Vec::is_empty) {
                shot.show = (!self.compare.is_empty()).then(|| self.compare.clone());
            }
        }
    }

    /// After an edit of `before`, notes what the captions are about. One that was just written is
    /// about what is on show.
    pub fn track_caption(&mut self, before: &Self) {
        if self.storyboard_for.is_empty()
            && before.cast() != self.cast()
            && !before.storyboard.is_empty()
        {
            self.storyboard_for = before.cast();
        }
        if self.storyboard.is_empty() || self.storyboard_fits() {
            self.storyboard_for.clear();
        }
        if self.caption_for.is_empty() {
            self.caption_for = before.cast();
        }
        if self.caption != before.caption
            || self.caption.is_empty()
            || self.caption_for == self.cast()
        {
            self.caption_for.clear();
        }
    }

    /// Makes a change that may put other controllers on show.
    pub fn recast(&mut self, change: impl FnOnce(&mut Self)) {
        let before = self.clone();
        change(self);
        self.track_caption(&before);
    }

    /// Shows these side by side.
    pub fn set_compare(&mut self, compare: Vec<ControllerKind>) {
        self.recast(|file| file.compare = compare);
    }

    /// The controller whose run is on show, unless several are.
    pub fn sole_controller(&self) -> Option<ControllerKind> {
        match self.compare[..] {
            [] => Some(self.controller),
            [only] => Some(only),
            _ => None,
        }
    }

    /// Puts these on show. One alone is no comparison, and becomes the scene's own.
    pub fn show_controllers(&mut self, kinds: Vec<ControllerKind>) {
        self.recast(|file| match kinds[..] {
            [only] if file.own_controllers.is_empty() => {
                file.controller = only;
                file.compare.clear();
            }
            _ => file.compare = kinds,
        });
    }

    /// What [`Self::show_controllers`] would have to be given to leave it as it is.
    pub fn shown_controllers(&self) -> Vec<ControllerKind> {
        let is_alone = self.compare.is_empty() && self.own_controllers.is_empty();
        if is_alone { vec![self.controller] } else { self.compare.clone() }
    }

    /// Makes it show one run alone.
    pub fn compare_nothing(&mut self) {
        self.set_compare(Vec::new());
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::file::OwnController;
    use ControllerKind::{Mrac, Ploeg, Robust};
    use headway_model::random::{Purpose, stream, uniform};

    #[test]
    fn a_storyboard_loses_its_captions_with_its_controllers_and_gets_them_back() {
        let story = crate::Scene::parse(crate::built_in("story").unwrap()).unwrap();
        for others in [vec![], vec![Robust], story.file.compare[1..].to_vec(), vec![Robust, Ploeg]]
        {
            let changed = story.changed(|file| file.set_compare(others)).unwrap();
            assert!(
                changed
                    .file
                    .fitting_shots()
                    .iter()
                    .all(|shot| shot.caption.is_none() || shot.title.is_some())
            );
            let back =
                changed.changed(|file| file.set_compare(story.file.compare.clone())).unwrap();
            assert!(back.file == story.file && back.file.fitting_shots() == story.file.storyboard);
            assert!(changed.changed(SceneFile::adopt_storyboard).unwrap().file.storyboard_fits());
        }
    }

    #[test]
    fn a_caption_shows_exactly_while_the_controllers_are_those_that_it_was_written_for() {
        for seed in 0..100 {
            let mut draws = stream(seed, Purpose::Scenery, 0);
            let mut pick = |count: usize| uniform(&mut draws, (0.0, count as f64)) as usize;
            let mut file = SceneFile { caption: "first".into(), ..SceneFile::default() };
            let mut written_for = (vec![file.controller], "first".to_string());
            for step in 0..30 {
                let (kind, count) = ([Mrac, Ploeg, Robust][pick(3)], pick(3));
                let change = pick(4);
                match change {
                    0 => file.set_compare([kind, Ploeg][..count].into()),
                    1 => file.recast(|file| file.controller = kind),
                    2 => file.recast(|file| file.caption = format!("caption {step}")),
                    _ => {
                        let mut own = file.clone();
                        own.recast(|file| {
                            file.own_controllers =
                                vec![OwnController { name: "a".into(), vehicles: vec![1] }]
                        });
                        assert_eq!(own.fitting_caption(), "");
                    }
                }
                let shown = if file.compare.is_empty() {
                    vec![file.controller]
                } else {
                    file.compare.clone()
                };
                if change == 2 {
                    written_for = (shown.clone(), format!("caption {step}"));
                }
                assert_eq!(file.caption, written_for.1);
                assert_eq!(
                    file.fitting_caption().is_empty(),
                    shown != written_for.0,
                    "seed {seed}, step {step}"
                );
            }
        }
    }
}
