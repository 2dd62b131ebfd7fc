//! Sorts a scenario's actions by their kind. One that has nothing to do here becomes an empty
//! `Group`, which ends as it starts.

use crate::catalogs;
use crate::element::Element;
use crate::entities::Entity;
use crate::parameters;
use crate::storyboard::Stage;
use headway_base::error::Result;
use headway_scene::action::Action;
use headway_scene::place::Place;

fn only_looks(element: &Element) -> Result<Action> {
    element.remark("this changes only the looks, and is left out");
    element.pass_over();
    Ok(Action::Group)
}

fn environment(action: &Element) -> Result<Action> {
    let environment = catalogs::own_or_entry(action, "Environment")?;
    environment.pass_over();
    if let Some(road) = environment.optional("RoadCondition")?
        && road.number("frictionScaleFactor")? != 1.0
    {
        road.remark("the friction is left out; a scene sets it with `road.grip`");
        return Ok(Action::Group);
    }
    only_looks(action)
}

impl Entity<'_> {
    pub fn spawn(&self, place: Place) -> Action {
        Action::Spawn {
            preset: Some(self.look),
            name: Some(self.name),
            colour: self.colour,
            position: None,
            relative_to: None,
            ahead: None,
            lane: None,
            offset: None,
            speed: None,
            idm: None,
            place: Some(place),
            hull: Some(self.hull),
        }
    }
}

impl Stage<'_> {
    /// What a `<PrivateAction>` has the entity with this index do, and the element that says so.
    pub fn private<'a>(&self, holder: &Element<'a>, index: usize) -> Result<(Action, Element<'a>)> {
        let (kind, entity) = (holder.choice()?, &self.entities.all[index]);
        let has_kinds =
            ["LongitudinalAction", "LateralAction", "RoutingAction"].contains(&kind.name());
        let element = if has_kinds { kind.choice()? } else { kind.clone() };
        let action = match kind.name() {
            "LongitudinalAction" => self.longitudinal(&element, entity),
            "LateralAction" => self.lateral(&element, entity),
            "RoutingAction" => self.routing(&element, entity),
            "SynchronizeAction" => self.synchronise(&kind, entity),
            "TeleportAction" => Ok(Action::MoveTo {
                vehicle: entity.who(),
                place: self.place(&kind.child("Position")?)?,
            }),
            "ActivateControllerAction" => self.activation(&[kind], index),
            "ControllerAction" => self.activation(&kind.all_children()?, index),
            "AppearanceAction" => only_looks(&kind),
            "VisibilityAction" if kind.flag("sensors")? && kind.flag("traffic")? => {
                only_looks(&kind)
            }
            _ => Err(kind.unsupported()),
        };
        Ok((action?, element))
    }

    fn activation(&self, parts: &[Element], index: usize) -> Result<Action> {
        let (mut along, mut across) = (None, None);
        for part in parts {
            match part.name() {
                "ActivateControllerAction" => {
                    across = part.maybe_flag("lateral")?;
                    along = part.maybe_flag("longitudinal")?.or(across.is_none().then_some(true));
                }
                "AssignControllerAction" => {
                    across = part.maybe_flag("activateLateral")?;
                    along = part.maybe_flag("activateLongitudinal")?;
                }
                "OverrideControllerValueAction" => {
                    for value in part.all_children()? {
                        if value.flag("active")? {
                            return Err(part.unsupported());
                        }
                    }
                }
                _ => return Err(part.unsupported()),
            }
            part.pass_over();
        }
        let is_tested = index == self.subject && !self.is_scripted;
        let vehicle = self.entities.all[index].who();
        Ok(if is_tested && along.or(across).is_some() {
            Action::Engage { vehicle, along, across }
        } else {
            Action::Group
        })
    }

    pub fn global(&mut self, holder: &Element) -> Result<Action> {
        let action = holder.choice()?;
        match action.name() {
            "EnvironmentAction" => environment(&action),
            "SetMonitorAction" => only_looks(&action),
            "EntityAction" => {
                let (index, change) =
                    (self.entities.index(&action, "entityRef")?, action.choice()?);
                let entity = &self.entities.all[index];
                match change.name() {
                    "AddEntityAction" | "DeleteEntityAction" if index == self.subject => {
                        Err(change
                            .error("the entity under test stays on the road from start to end"))
                    }
                    "AddEntityAction" => Ok(entity.spawn(self.place(&change.child("Position")?)?)),
                    "DeleteEntityAction" => Ok(Action::Remove { vehicle: entity.who() }),
                    _ => Err(change.unsupported()),
                }
            }
            "VariableAction" | "ParameterAction" => self.assignment(&action),
            _ => Err(action.unsupported()),
        }
    }

    fn assignment(&mut self, action: &Element) -> Result<Action> {
        let (variable, change) = (self.variable(action)?, action.choice()?);
        let (times, plus) = match change.name() {
            "SetAction" => (0.0, self.as_number(&change.text("value")?)),
            "ModifyAction" => match change.child("Rule")?.choice()? {
                rule if rule.name() == "AddValue" => (1.0, rule.number("value")?),
                rule if rule.name() == "MultiplyByValue" => (rule.number("value")?, 0.0),
                rule => return Err(rule.unsupported()),
            },
            _ => return Err(change.unsupported()),
        };
        Ok(Action::Set { variable, times, plus })
    }

    /// The scene's variable for the variable or the parameter that `element` refers to.
    pub fn variable(&mut self, element: &Element) -> Result<String> {
        if element.name().starts_with("Variable") {
            let name = element.text("variableRef")?;
            let lacking = || element.error(format!("no variable `{name}` has been declared"));
            return self.variables.contains_key(&name).then(|| name.clone()).ok_or_else(lacking);
        }
        let name = parameters::referred_to(element)?;
        let first = element.scope.value(&name).map_err(|cause| element.error(cause))?;
        let first = self.as_number(&first);
        // Parameters of one name can differ from one use of a catalog's entry to the next.
        let mut variable = format!("parameter {name}");
        while *self.variables.entry(variable.clone()).or_insert(first) != first {
            variable.push('\'');
        }
        Ok(variable)
    }

    /// A variable holds only numbers, so each text stands for one.
    pub fn as_number(&mut self, text: &str) -> f64 {
        let plain = crate::element::number(text).or(text.parse::<bool>().ok().map(f64::from));
        plain.unwrap_or_else(|| {
            let known = self.texts.iter().position(|known| known == text);
            self.texts.extend(known.is_none().then(|| text.to_string()));
            -1e8 - known.unwrap_or(self.texts.len() - 1) as f64
        })
    }
}
