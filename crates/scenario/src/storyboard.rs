//! The storyboard, as events within groups: each story, act, maneuver group, maneuver and event is
//! a `Group`, and each action an event of its own.

use crate::catalogs::{self, Catalogs};
use crate::conditions::always;
use crate::element::Element;
use crate::entities::Entities;
use crate::{parameters, shelf, subject};
use headway_base::error::{Result, suggest};
use headway_road::network::Network;
use headway_scene::MAX_EVENTS;
use headway_scene::action::Action;
use headway_scene::condition::{Condition, State};
use headway_scene::events::{Event, MAX_FIRINGS, Priority};
use headway_scene::file::SceneFile;
use headway_scene::scenario::ScenarioSpec;
use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

/// A run whose stop trigger has not held ends after this long, unless that names a later time, s.
const LONGEST_RUN: f64 = 300.0;
const KINDS: [(&str, &str); 6] = [
    ("story", "Story"),
    ("act", "Act"),
    ("maneuverGroup", "ManeuverGroup"),
    ("maneuver", "Maneuver"),
    ("event", "Event"),
    ("action", "Action"),
];

/// What a scenario has been made into so far.
pub struct Stage<'a> {
    pub network: Arc<Network>,
    pub entities: Entities<'a>,
    /// The index of the entity under test.
    pub subject: usize,
    pub is_scripted: bool,
    /// Whether a person drives that, so that none of its actions is carried out.
    pub is_driven: bool,
    /// The scene's own events come first, and have no element.
    pub events: Vec<Event>,
    elements: BTreeMap<usize, (Element<'a>, Element<'a>)>,
    /// Each variable's first value.
    pub variables: BTreeMap<String, f64>,
    pub texts: Vec<String>,
}

fn executions(element: &Element) -> Result<Option<u32>> {
    match element.maybe_whole("maximumExecutionCount")? {
        None | Some(1) => Ok(None),
        Some(..=0) => Err(element.error("`maximumExecutionCount` is at least 1")),
        Some(count) => Ok(Some((count as u32).min(MAX_FIRINGS))),
    }
}

/// The latest time that a condition waits for.
fn latest_time(condition: &Condition) -> f64 {
    match condition {
        Condition::Time { above, .. } => above.unwrap_or(0.0),
        Condition::All(parts) | Condition::Any(parts) => {
            parts.iter().map(latest_time).fold(0.0, f64::max)
        }
        Condition::Rises(part) => latest_time(part),
        Condition::Delayed { when, seconds } => latest_time(when) + seconds,
        _ => 0.0,
    }
}

impl<'a> Stage<'a> {
    /// Adds an event for `element`, and returns its index. `cause` is to blame for its action.
    pub fn add(
        &mut self,
        [element, cause]: [&Element<'a>; 2],
        within: Option<usize>,
        action: Action,
    ) -> Result<usize> {
        if self.events.len() >= MAX_EVENTS {
            return Err(element.error(format!("a storyboard has at most {MAX_EVENTS} elements")));
        }
        let is_named = KINDS.iter().any(|kind| kind.1 == element.name());
        let name = is_named.then(|| element.label()).filter(|name| !name.is_empty());
        self.elements.insert(self.events.len(), (element.clone(), cause.clone()));
        self.events.push(Event { name, within, ..Event::of(action) });
        Ok(self.events.len() - 1)
    }

    fn group(&mut self, element: &Element<'a>, within: Option<usize>) -> Result<usize> {
        self.add([element; 2], within, Action::Group)
    }

    /// A person does as they please.
    pub fn unless_driven(&self, index: usize, action: Action) -> Action {
        if self.is_driven && index == self.subject { Action::Group } else { action }
    }

    fn story(&mut self, story: Element<'a>) -> Result<usize> {
        let story = parameters::enter(story)?;
        let index = self.group(&story, None)?;
        // By its time alone it would start before the first row of the log.
        self.events[index].when = Some(always());
        for act in story.children("Act")? {
            let within = self.group(&act, Some(index))?;
            for group in act.children("ManeuverGroup")? {
                self.maneuver_group(&group, &act, within)?;
            }
        }
        Ok(index)
    }

    fn actors(&self, actors: &Element, act: &Element) -> Result<Vec<usize>> {
        let mut all = Vec::new();
        for reference in actors.children("EntityRef")? {
            all.extend(self.entities.chosen_by(&reference)?);
        }
        if actors.flag("selectTriggeringEntities")? {
            let mut triggering = Vec::new();
            for group in act.under("StartTrigger", "ConditionGroup")? {
                for by_entity in group.under("Condition", "ByEntityCondition")? {
                    triggering.extend(self.triggering(&by_entity)?);
                }
            }
            if triggering.iter().any(|other| *other != triggering[0]) {
                return Err(actors.error("`selectTriggeringEntities` is supported for one entity"));
            }
            all.extend(triggering);
        }
        all.sort_unstable();
        all.dedup();
        Ok(all)
    }

    fn maneuver_group(&mut self, group: &Element<'a>, act: &Element, within: usize) -> Result<()> {
        let index = self.group(group, Some(within))?;
        self.events[index].times = executions(group)?;
        let actors = self.actors(&group.child("Actors")?, act)?;
        for maneuver in [group.children(catalogs::REFERENCE)?, group.children("Maneuver")?].concat()
        {
            let maneuver =
                catalogs::expect(&maneuver.clone(), catalogs::resolve(maneuver)?, "Maneuver")?;
            let within = self.group(&maneuver, Some(index))?;
            for event in maneuver.children("Event")? {
                self.event(&event, &actors, within)?;
            }
        }
        Ok(())
    }

    fn event(&mut self, event: &Element<'a>, actors: &[usize], within: usize) -> Result<()> {
        let priorities = [
            ("override", Some(Priority::Override)),
            ("overwrite", Some(Priority::Override)),
            ("skip", Some(Priority::Skip)),
            ("parallel", None),
        ];
        let index = self.group(event, Some(within))?;
        self.events[index].priority = event.one_of("priority", &priorities)?;
        self.events[index].times = executions(event)?;
        for action in event.children("Action")? {
            let kind = action.choice()?;
            match (kind.name(), actors) {
                ("GlobalAction", _) => {
                    let global = self.global(&kind)?;
                    self.add([&action, &kind.choice()?], Some(index), global)?;
                }
                ("PrivateAction", []) => return Err(kind.error("its maneuver group has no actor")),
                ("PrivateAction", _) => {
                    let all = if actors.len() > 1 {
                        Some(self.group(&action, Some(index))?)
                    } else {
                        None
                    };
                    for &actor in actors {
                        let (own, cause) = self.private(&kind, actor)?;
                        let element = if all.is_some() { &cause } else { &action };
                        self.add(
                            [element, &cause],
                            all.or(Some(index)),
                            self.unless_driven(actor, own),
                        )?;
                    }
                }
                _ => return Err(kind.unsupported()),
            }
        }
        Ok(())
    }

    /// The event of an element, and those of all that it is within.
    fn lineage(&self, index: usize) -> impl Iterator<Item = usize> {
        let own = Some(index).filter(|index| *index < self.events.len());
        std::iter::successors(own, |index| self.events[*index].within)
    }

    /// The event that a condition of the event `owner` refers to. Of several it is the nearest kin.
    pub fn referred_to(&self, condition: &Element, owner: usize) -> Result<usize> {
        let (kind, path) = (
            condition.one_of("storyboardElementType", &KINDS)?,
            condition.text("storyboardElementRef")?,
        );
        let name = |index: usize| self.events[index].name.as_deref().unwrap_or_default();
        let of_kind = || {
            self.elements.iter().filter(|(_, own)| own.0.name() == kind).map(|(index, _)| *index)
        };
        let fits = |index: &usize| {
            let mut names = self.lineage(*index).map(name);
            name(*index) == path
                || path.rsplit("::").enumerate().all(|(step, part)| {
                    if step == 0 {
                        names.next() == Some(part)
                    } else {
                        names.any(|name| name == part)
                    }
                })
        };
        let kinship = |index: &usize| {
            self.lineage(*index).filter(|kin| self.lineage(owner).any(|own| own == *kin)).count()
        };
        let found: Vec<usize> = of_kind().filter(fits).collect();
        let nearest = found.iter().map(kinship).max();
        match found.into_iter().filter(|index| Some(kinship(index)) == nearest).collect::<Vec<_>>()
            [..]
        {
            [only] => Ok(only),
            [] => Err(condition.error(format!(
                "there is no <{kind}> `{path}`; {}",
                suggest(&path, of_kind().take(100).map(name))
            ))),
            _ => Err(condition.error(format!(
                "more than one <{kind}> is called `{path}`; write `owner::{path}`"
            ))),
        }
    }

    /// An entity that never comes on the road can have no action.
    fn check_presence(&self) -> Result<()> {
        let actions = || self.events.iter().map(|event| &event.action);
        for (index, entity) in self.entities.all.iter().enumerate() {
            if index == self.subject || actions().any(|action| action.name() == Some(entity.name)) {
                continue;
            }
            let cause =
                format!("`{}` has no <TeleportAction> in <Init>, and is never added", entity.label);
            if actions().any(|action| action.subject() == Some(entity.who())) {
                return Err(entity.element.error(cause));
            }
            entity.element.remark(cause);
        }
        Ok(())
    }

    /// They may refer to later elements, so they are read last.
    fn read_triggers(&mut self) -> Result<()> {
        for (index, (element, _)) in self.elements.clone() {
            if ["Act", "Event"].contains(&element.name())
                && let Some(start) = element.optional("StartTrigger")?
            {
                self.events[index].when = self.trigger(&start, index)?;
            }
            if element.name() == "Act"
                && let Some(stop) = element.optional("StopTrigger")?
            {
                self.events[index].until = self.trigger(&stop, index)?;
            }
        }
        Ok(())
    }

    /// Adds the event that ends the run, and returns the time by which that is over anyway.
    fn ending(&mut self, storyboard: &Element<'a>, stories: &[usize]) -> Result<f64> {
        let trigger = storyboard.optional("StopTrigger")?;
        let mut when =
            trigger.as_ref().map(|stop| self.trigger(stop, usize::MAX)).transpose()?.flatten();
        if when.is_none() && !stories.is_empty() {
            storyboard.remark("it has no stop trigger, so the run ends with its last story");
            let complete =
                stories.iter().map(|&event| Condition::State { event, is: State::Complete });
            when = Some(Condition::All(complete.collect()));
        }
        let Some(when) = when else { return Ok(LONGEST_RUN) };
        let duration = LONGEST_RUN.max((latest_time(&when) + 1.0).ceil());
        let index = self.add([trigger.as_ref().unwrap_or(storyboard); 2], None, Action::End)?;
        self.events[index].when = Some(when);
        Ok(duration)
    }
}

/// The road file's name, from the scenario's folder.
fn road_of(root: &Element) -> Result<(String, Arc<Network>)> {
    let roads = root.child("RoadNetwork")?;
    roads.pass_over_children(&["SceneGraphFile", "UsedArea"])?;
    roads.optional("TrafficSignals")?;
    let logic = roads.child("LogicFile")?;
    let name = logic.path("filepath")?;
    let path = root.reading().folder().join(&name);
    if !headway_files::store::is_file(&path) {
        return Err(logic.error(format!("there is no file {}", path.display())));
    }
    Ok((name, shelf::network(root.reading().road.get_or_init(|| path))?))
}

/// For each event that it has added: its file, its line and its element.
type Lines = Vec<(Arc<Path>, usize, Arc<str>)>;

pub fn write_into(file: &mut SceneFile, root: &Element, spec: &ScenarioSpec) -> Result<Lines> {
    let catalogs = Catalogs::of(root)?;
    root.reading().catalogs.get_or_init(|| catalogs);
    root.pass_over_children(&["MonitorDeclarations"])?;
    let (road, network) = road_of(root)?;
    let listing = root.child("Entities")?;
    let entities = Entities::read(&listing)?;
    let mut stage = Stage {
        network,
        subject: subject::choose(&entities, &listing, spec)?,
        entities,
        is_scripted: spec.scripted,
        is_driven: !spec.scripted && subject::is_driven(file),
        events: std::mem::take(&mut file.events),
        elements: BTreeMap::new(),
        variables: BTreeMap::new(),
        texts: Vec::new(),
    };
    for declaration in root.under("VariableDeclarations", "VariableDeclaration")? {
        let first = stage.as_number(&parameters::typed(
            &declaration,
            "variableType",
            declaration.text("value")?,
        )?);
        stage.variables.insert(declaration.text("name")?, first);
    }
    let storyboard = root.child("Storyboard")?;
    let opening = stage.init(&storyboard.child("Init")?)?;
    let stories = storyboard.children("Story")?.into_iter().map(|story| stage.story(story));
    let stories = stories.collect::<Result<Vec<usize>>>()?;
    stage.check_presence()?;
    stage.read_triggers()?;
    let duration = stage.ending(&storyboard, &stories)?;
    for (variable, plus) in stage.variables.clone() {
        stage.add([root; 2], Some(opening.group), Action::Set { variable, times: 0.0, plus })?;
    }
    file.duration = file.duration.or(Some(duration));
    let road = Path::new(&spec.file).parent().unwrap_or(Path::new("")).join(road);
    stage.seat_subject(
        file,
        &opening,
        (&root.reading().road_path(), road.to_string_lossy().into()),
    )?;
    if file.name.is_empty() {
        file.name = Path::new(&spec.file).file_stem().unwrap_or_default().to_string_lossy().into();
    }
    file.events = stage.events;
    let nodes = stage.elements.into_values().map(|(_, cause)| cause.node);
    Ok(nodes.map(|node| (node.file.clone(), node.line, node.name.clone())).collect())
}
