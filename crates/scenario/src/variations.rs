//! A file of variations: the values that it gives a scenario's parameters, case by case.

use crate::element::{Element, Reading};
use crate::{parameters, shelf};
use headway_base::error::Result;
use headway_model::random::{self, Purpose, Stream, uniform};
use headway_scene::scenario::{ScenarioSpec, Setting};
use rand_distr::{Distribution, StandardNormal};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

pub const DISTRIBUTION: &str = "ParameterValueDistribution";
/// Before the constraints.
const MOST_CASES: u64 = 10_000_000;
const MOST_STEPS: f64 = 100_000.0;
/// A draw that misses its range is made again so often, and then put at the range's end.
const MOST_TRIES: usize = 1000;

type Assignments = Vec<(String, String)>;

enum Draw {
    Uniform,
    /// The mean and the deviation, of the value itself or of its logarithm.
    Normal([f64; 2]),
    LogNormal([f64; 2]),
    /// Each with its weight.
    Values(Vec<(f64, String)>),
    Bins(Vec<(f64, (f64, f64))>),
}

enum Cases {
    /// Every combination of one entry from each axis. The last axis runs fastest.
    Grid(Vec<Vec<Assignments>>),
    Drawn {
        seed: u64,
        draws: Vec<(String, Draw, (f64, f64))>,
    },
}

pub struct Variations {
    /// The scenario's name, from this file's folder.
    scenario: String,
    /// Each parameter that some case sets.
    pub names: Vec<String>,
    cases: Cases,
    /// How many cases there are before the constraints, and the numbers of those that meet them.
    pub raw: u64,
    kept: Vec<u32>,
    pub path: PathBuf,
}

fn range_of(holder: &Element) -> Result<(f64, f64)> {
    let range = holder.child("Range")?;
    let (low, high) = (range.number("lowerLimit")?, range.number("upperLimit")?);
    if low <= high {
        Ok((low, high))
    } else {
        Err(range.error("`lowerLimit` is over `upperLimit`"))
    }
}

fn values_of(kind: &Element) -> Result<Vec<String>> {
    match kind.name() {
        "DistributionSet" => {
            kind.children("Element")?.iter().map(|each| each.text("value")).collect()
        }
        "DistributionRange" => {
            let ((low, high), step) = (range_of(kind)?, kind.number("stepWidth")?);
            let steps = ((high - low) / step + 1e-9).floor();
            if step <= 0.0 || steps > MOST_STEPS {
                return Err(kind.error(format!(
                    "`stepWidth` must be positive, and make at most {MOST_STEPS} steps"
                )));
            }
            let value = |index: u32| ((low + f64::from(index) * step) * 1e10).round() / 1e10 + 0.0;
            Ok((0..=steps as u32).map(|index| value(index).to_string()).collect())
        }
        _ => Err(kind.unsupported()),
    }
}

fn axis_of(element: &Element) -> Result<Vec<Assignments>> {
    let axis: Vec<Assignments> = match element.name() {
        "DeterministicSingleParameterDistribution" => {
            let name = element.text("parameterName")?;
            values_of(&element.choice()?)?
                .into_iter()
                .map(|value| vec![(name.clone(), value)])
                .collect()
        }
        "DeterministicMultiParameterDistribution" => {
            let assignment =
                |each: &Element| Ok((parameters::referred_to(each)?, each.text("value")?));
            let set = |set: &Element| {
                set.children("ParameterAssignment")?.iter().map(assignment).collect()
            };
            element
                .under("ValueSetDistribution", "ParameterValueSet")?
                .iter()
                .map(set)
                .collect::<Result<_>>()?
        }
        _ => return Err(element.unsupported()),
    };
    if axis.is_empty() { Err(element.error("it has no value")) } else { Ok(axis) }
}

fn weighted<T>(
    holder: &Element,
    name: &str,
    read: impl Fn(&Element) -> Result<T>,
) -> Result<Vec<(f64, T)>> {
    let entries =
        holder.children(name)?.into_iter().map(|each| Ok((each.number("weight")?, read(&each)?)));
    let entries = entries.collect::<Result<Vec<(f64, T)>>>()?;
    let is_sound =
        entries.iter().all(|entry| entry.0 >= 0.0) && entries.iter().any(|entry| entry.0 > 0.0);
    if is_sound {
        Ok(entries)
    } else {
        Err(holder.error("its weights cannot be negative, or all 0"))
    }
}

fn draw_of(element: &Element) -> Result<(String, Draw, (f64, f64))> {
    let kind = element.choice()?;
    let moments = || match [kind.number("expectedValue")?, kind.number("variance")?] {
        [_, ..0.0] => Err(kind.error("`variance` is negative")),
        [mean, variance] => Ok([mean, variance.sqrt()]),
    };
    let draw = match kind.name() {
        "UniformDistribution" => Draw::Uniform,
        "NormalDistribution" => Draw::Normal(moments()?),
        "LogNormalDistribution" => Draw::LogNormal(moments()?),
        "ProbabilityDistributionSet" => {
            Draw::Values(weighted(&kind, "Element", |each| each.text("value"))?)
        }
        "Histogram" => Draw::Bins(weighted(&kind, "Bin", range_of)?),
        _ => return Err(kind.unsupported()),
    };
    let is_bounded = matches!(draw, Draw::Uniform) || kind.optional("Range")?.is_some();
    let range = if is_bounded { range_of(&kind)? } else { (f64::MIN, f64::MAX) };
    Ok((element.text("parameterName")?, draw, range))
}

fn pick<'a, T>(entries: &'a [(f64, T)], stream: &mut Stream) -> &'a T {
    let mut left = uniform(stream, (0.0, entries.iter().map(|entry| entry.0).sum()));
    let found = entries.iter().find(|entry| {
        left -= entry.0;
        left < 0.0
    });
    &found.unwrap_or(&entries[0]).1
}

impl Draw {
    fn make(&self, (low, high): (f64, f64), stream: &mut Stream) -> String {
        let mut normal = |[mean, deviation]: [f64; 2], shape: fn(f64) -> f64| {
            let mut once =
                || shape(mean + deviation * Distribution::<f64>::sample(&StandardNormal, stream));
            let within = (0..MOST_TRIES).map(|_| once()).find(|value| (low..=high).contains(value));
            within.unwrap_or(shape(mean).clamp(low, high)).to_string()
        };
        match self {
            Self::Normal(moments) => normal(*moments, |value| value),
            Self::LogNormal(moments) => normal(*moments, libm::exp),
            Self::Uniform => uniform(stream, (low, high)).to_string(),
            Self::Values(entries) => pick(entries, stream).clone(),
            Self::Bins(entries) => {
                let bin = *pick(entries, stream);
                uniform(stream, bin).to_string()
            }
        }
    }
}

impl Cases {
    /// With how many there are.
    fn read(distribution: &Element) -> Result<(Self, u64)> {
        if let Some(drawn) = distribution.optional("Stochastic")? {
            let draws = drawn
                .children("StochasticDistribution")?
                .iter()
                .map(draw_of)
                .collect::<Result<_>>()?;
            let seed = drawn.number_or_zero("randomSeed")?.to_bits();
            return Ok((
                Self::Drawn { seed, draws },
                drawn.whole("numberOfTestRuns")?.max(0) as u64,
            ));
        }
        let axes = distribution.child("Deterministic")?.all_children()?;
        let axes = axes.iter().map(axis_of).collect::<Result<Vec<_>>>()?;
        let count = axes.iter().fold(1_u64, |count, axis| count.saturating_mul(axis.len() as u64));
        Ok((Self::Grid(axes), count))
    }

    fn names(&self) -> Vec<String> {
        let all: Vec<&String> = match self {
            Self::Grid(axes) => axes.iter().flatten().flatten().map(|each| &each.0).collect(),
            Self::Drawn { draws, .. } => draws.iter().map(|draw| &draw.0).collect(),
        };
        let mut known = std::collections::HashSet::new();
        all.into_iter().filter(|name| known.insert(*name)).cloned().collect()
    }

    fn values(&self, mut case: u64) -> BTreeMap<String, String> {
        let mut values = BTreeMap::new();
        match self {
            Self::Grid(axes) => {
                for axis in axes.iter().rev() {
                    values.extend(axis[(case % axis.len() as u64) as usize].iter().cloned());
                    case /= axis.len() as u64;
                }
            }
            Self::Drawn { seed, draws } => {
                let mut stream = random::stream(*seed, Purpose::Sweep, case);
                values.extend(
                    draws
                        .iter()
                        .map(|(name, draw, range)| (name.clone(), draw.make(*range, &mut stream))),
                );
            }
        }
        values
    }
}

impl Variations {
    /// A scenario that is no file of variations has one case, with nothing set.
    pub fn read(path: &Path) -> Result<Self> {
        let (reading, document) = (Reading::new(path), shelf::document(path)?);
        let Some(distribution) = reading.root(&document)?.optional(DISTRIBUTION)? else {
            let scenario = path.file_name().unwrap_or_default().to_string_lossy().into();
            let cases = Cases::Grid(Vec::new());
            return Ok(Self {
                scenario,
                names: Vec::new(),
                cases,
                raw: 1,
                kept: vec![0],
                path: path.into(),
            });
        };
        let named = distribution.child("ScenarioFile")?;
        let scenario = named.path("filepath")?;
        let (cases, raw) = Cases::read(&distribution)?;
        reading.finish(&document)?;
        let template = reading.folder().join(&scenario);
        if !(1..=MOST_CASES).contains(&raw) {
            return Err(
                distribution.error(format!("this makes {raw} cases; use from 1 to {MOST_CASES}"))
            );
        } else if !template.is_file() {
            return Err(named.error(format!("there is no file {}", template.display())));
        }
        let (document, mut kept) = (shelf::document(&template)?, Vec::new());
        for case in 0..raw {
            let reading = Reading::new(&template);
            let blame = |cause: String| distribution.error(cause);
            let breach =
                parameters::declare(reading.scenario(&document)?, cases.values(case), blame)?.1;
            kept.extend(breach.is_none().then_some(case as u32));
        }
        Ok(Self { scenario, names: cases.names(), cases, raw, kept, path: path.into() })
    }

    /// Of the cases that meet the constraints.
    pub fn count(&self) -> u64 {
        self.kept.len() as u64
    }

    /// One of those, as a scene in this file's folder names it.
    pub fn spec(&self, case: u64) -> ScenarioSpec {
        let values = self.cases.values(self.kept[case as usize].into()).into_iter();
        let set = values.map(|(name, value)| (name, Setting::Text(value))).collect();
        ScenarioSpec { file: self.scenario.clone(), set, ..ScenarioSpec::default() }
    }
}
