//! Makes sliders of the fields that an author names, and tries them.

use headway_base::error::{Error, Result};
use headway_player::archive::{self, Contents};
use headway_player::published::{Changes, Published};
use headway_player::slider::Slider;
use headway_scene::file::SceneFile;
use headway_scene::numbers::{self, Number, PARAMETER};
use headway_scene::{Scene, syntax};
use headway_simulation::{Simulation, VehicleState};
use std::str::FromStr;

pub const MOST_SLIDERS: usize = 8;
const LONGEST_LABEL: usize = 60;
/// Two runs are compared for no more ticks of a vehicle than this.
const PATIENCE: usize = 3_000_000;
/// No visitor would see a vehicle move by less than this, m.
const UNSEEN: f64 = 0.02;

#[derive(Clone, Debug, PartialEq)]
pub struct Request {
    pub path: String,
    pub range: Option<(f64, f64)>,
    pub label: Option<String>,
}

/// `FIELD[=FROM..TO][:LABEL]`.
impl FromStr for Request {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (field, label) =
            text.split_once(':').map_or((text, None), |(own, label)| (own, Some(label)));
        let (path, range) =
            field.split_once('=').map_or((field, None), |(own, range)| (own, Some(range)));
        let ends = |range: &str| {
            let (from, to) = range.split_once("..")?;
            from.trim().parse().ok().zip(to.trim().parse().ok())
        };
        let advice = "write FIELD=FROM..TO, and perhaps :LABEL, such as design.h=0.3..1.2";
        Ok(Self {
            path: Some(path.trim()).filter(|path| !path.is_empty()).ok_or(advice)?.into(),
            range: range.map(|range| ends(range).ok_or(advice)).transpose()?,
            label: label.map(String::from),
        })
    }
}

impl Request {
    pub fn is_parameter(&self) -> bool {
        self.path.starts_with(PARAMETER)
    }

    /// In a scene that has these `numbers`, and this `text`.
    fn slider(&self, numbers: &[Number], text: &str) -> Result<Slider> {
        let named: Vec<&Number> =
            numbers.iter().filter(|own| numbers::overlap(&own.path, &self.path)).collect();
        let mut places = 0;
        headway_scene::edit::set(text, &self.path, &mut || {
            places += 1;
            String::new()
        })?;
        // A field that is left to a default which is not written out has no number.
        let start = named.first().map(|own| own.value).filter(|_| named.len() == places);
        let label = self.label.as_deref().map(str::trim).filter(|label| !label.is_empty());
        let mut slider = Slider {
            path: self.path.clone(),
            label: label.map_or_else(|| numbers::words_for(&self.path), String::from),
            range: (0.0, 0.0),
            start: start.filter(|first| named.iter().all(|own| own.value == *first)),
            is_whole: named.iter().any(|own| own.is_whole),
        };
        let parsed = |slider: &Slider| syntax::parse::<SceneFile>(&slider.set(text, 1.0)?);
        if parsed(&slider).is_err() {
            slider.is_whole = true;
            parsed(&slider).map_err(|error| match error.message.starts_with("unknown field") {
                true => error,
                false => Error::input("a slider needs a field that is a number"),
            })?;
        }
        let usual = numbers::usual().find(|usual| usual.0 == self.path).map(|usual| usual.1);
        let range = self.range.or(usual).or(named.first().map(|own| own.range()));
        let (from, to) = range.ok_or_else(|| Error::input("give it a range, as in =0..1"))?;
        if !(from < to && (to - from).is_finite()) {
            return Err(Error::input("its range has to go from a number to a greater one"));
        } else if slider.is_whole && (from.fract() != 0.0 || to.fract() != 0.0) {
            return Err(Error::input("this field is a whole number, so its range's ends must be"));
        } else if slider.label.chars().count() > LONGEST_LABEL && label.is_some() {
            return Err(Error::input(format!("a label has at most {LONGEST_LABEL} letters")));
        }
        // A visitor can always go back to the scene's own value.
        slider.range = slider.start.map_or((from, to), |start| (from.min(start), to.max(start)));
        Ok(slider)
    }
}

fn blame(path: &str, error: Error) -> Error {
    let field = error.field.filter(|field| field != path && !path.starts_with(field.as_str()));
    let field = field.map(|field| format!("{field}: ")).unwrap_or_default();
    Error::input(format!("the slider for `{path}`: {field}{}", error.message))
}

/// `contents` hold the text of `scene`.
pub fn of(requests: &[Request], scene: &Scene, contents: &Contents) -> Result<Vec<Slider>> {
    if requests.len() > MOST_SLIDERS {
        return Err(Error::input(format!("a page has room for {MOST_SLIDERS} sliders")));
    }
    let text = String::from_utf8_lossy(&contents[archive::SCENE]);
    let numbers = [scene.parameters(), &scene.numbers()].concat();
    let slider = |(index, request): (usize, &Request)| {
        match requests[..index].iter().find(|other| numbers::overlap(&other.path, &request.path)) {
            Some(other) => {
                Err(Error::input(format!("that for `{}` sets this field too", other.path)))
            }
            None => request.slider(&numbers, &text),
        }
        .map_err(|error| blame(&request.path, error))
    };
    requests.iter().enumerate().map(slider).collect()
}

fn are_alike(cars: &[VehicleState], others: &[VehicleState]) -> bool {
    let is_near = |(one, other): (&VehicleState, &VehicleState)| {
        (one.position - other.position).hypot(one.lateral - other.lateral) < UNSEEN
    };
    cars.len() == others.len() && cars.iter().zip(others).all(is_near)
}

/// Whether the vehicles of two scenes are seen to move alike.
fn run_alike(one: &Scene, other: &Scene) -> bool {
    let (mut one, mut other, mut work) = (Simulation::new(one), Simulation::new(other), 0);
    loop {
        let cars = one.vehicles();
        work += cars.len().max(1);
        if work > PATIENCE
            || !are_alike(&cars, &other.vehicles())
            || one.is_finished() != other.is_finished()
        {
            return false;
        } else if one.is_finished() {
            return true;
        } else if one.tick().and(other.tick()).is_err() {
            return false;
        }
    }
}

/// Fails unless the scene allows each end of each slider. Returns a warning for each that changes
/// nothing.
pub fn try_out(published: &Published) -> Result<Vec<String>> {
    let mut warnings = Vec::new();
    for (index, slider) in published.sliders.iter().enumerate() {
        let at = |value: f64| {
            let changes = Changes { values: [(index, value)].into(), ..Changes::default() };
            published.scene(&changes).and_then(|scene| scene.variants()).map_err(|error| {
                blame(
                    &slider.path,
                    Error {
                        message: format!("its end {value} is not allowed: {}", error.message),
                        ..error
                    },
                )
            })
        };
        let (least, most) = (at(slider.range.0)?, at(slider.range.1)?);
        if least.iter().zip(&most).all(|(one, other)| run_alike(one, other)) {
            warnings.push(format!(
                "the slider for `{}` has no effect on how this scene's vehicles move",
                slider.path
            ));
        }
    }
    Ok(warnings)
}
