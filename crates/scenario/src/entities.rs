//! A scenario's entities, as the actors that they become.

use crate::catalogs;
use crate::element::Element;
use headway_base::error::{Result, suggest};
use headway_model::speed_profile::Limits;
use headway_scene::actor::{Colour, Name, Who};
use headway_scene::manoeuvre::Hull;
use headway_scene::preset::Preset;

const MOST_ENTITIES: usize = 1000;
/// A shorter lorry is drawn as a van, m.
const SHORTEST_TRUCK: f64 = 8.0;

pub struct Entity<'a> {
    pub element: Element<'a>,
    /// As the file has it, and as the scene does.
    pub label: String,
    pub name: Name,
    /// "vehicle", "pedestrian" or "miscellaneous".
    pub kind: &'static str,
    pub look: Preset,
    pub colour: Option<Colour>,
    pub hull: Hull,
    pub limits: Limits,
    pub has_controller: bool,
}

pub struct Entities<'a> {
    pub all: Vec<Entity<'a>>,
    /// Each named selection, with its members.
    selections: Vec<(String, Vec<usize>)>,
}

/// Those that a `<Performance>` or `<DynamicConstraints>` gives.
pub fn limits_of(element: &Element) -> Result<Limits> {
    let most = |attribute: &str| match element.maybe_text(attribute)?.as_deref() {
        None | Some("INF" | "inf") => Ok(None),
        _ => element.number(attribute).map(|most| {
            if most <= 0.0 {
                let taken = if most < 0.0 { "its size is the limit" } else { "it sets no limit" };
                element.remark(format!("`{attribute}` is not above 0, so {taken}"));
            }
            Some(most.abs()).filter(|most| *most > 0.0)
        }),
    };
    Ok(Limits {
        speed: most("maxSpeed")?,
        accel: most("maxAcceleration")?,
        brake: most("maxDeceleration")?,
        rise: most("maxAccelerationRate")?,
        fall: most("maxDecelerationRate")?,
    })
}

fn hull_of(object: &Element, limits: &Limits) -> Result<Hull> {
    let outline = object.child("BoundingBox")?;
    let (centre, size) = (outline.child("Center")?, outline.child("Dimensions")?);
    let [length, width] = [size.number("length")?, size.number("width")?];
    if !(0.0..=1000.0).contains(&length) || !(0.0..=100.0).contains(&width) {
        return Err(size.error("a length is from 0 to 1000 m, and a width from 0 to 100 m"));
    } else if length * width == 0.0 && object.name() == "Vehicle" {
        size.remark("this vehicle has no length or no width");
    }
    let max_brake = limits.brake.map(|brake| brake.clamp(0.1, 1e6));
    Ok(Hull { length, width, centre: (centre.number("x")?, centre.number("y")?), max_brake })
}

fn refuse_trailer(vehicle: &Element) -> Result<()> {
    let Some(trailer) = vehicle.optional("Trailer")? else { return Ok(()) };
    let towed = trailer.choice()?;
    if towed.name() == "TrailerRef" && towed.text("entityRef")?.is_empty() {
        return Ok(());
    }
    if let Some(reference) = towed.optional(catalogs::REFERENCE)? {
        refuse_trailer(&catalogs::resolve(reference)?)?;
    }
    Err(trailer.unsupported())
}

impl<'a> Entity<'a> {
    fn read(element: Element<'a>) -> Result<Self> {
        let label = element.text("name")?;
        let name = label.parse().or_else(|_| format!("entity {label}").parse());
        let name = name.map_err(|cause| element.error(cause))?;
        let controllers = element.children("ObjectController")?;
        controllers.iter().for_each(Element::pass_over);
        let object = element.node.children.iter().find(|child| &*child.name != "ObjectController");
        let object =
            object.ok_or_else(|| element.error("it says nothing of what the entity is"))?;
        let object = catalogs::resolve(element.visit(object)?)?;
        let limits = object.optional("Performance")?.map(|own| limits_of(&own)).transpose()?;
        let limits = Limits { rise: None, fall: None, ..limits.unwrap_or_default() };
        let kind = match object.name() {
            "Vehicle" => "vehicle",
            "Pedestrian" => "pedestrian",
            "MiscObject" => "miscellaneous",
            _ => return Err(object.unsupported()),
        };
        let hull = hull_of(&object, &limits)?;
        let category =
            object.maybe_text("vehicleCategory")?.or(object.maybe_text("miscObjectCategory")?);
        let look = match (kind, category.as_deref()) {
            ("pedestrian", _) => Preset::Pedestrian,
            ("miscellaneous", Some("pole")) => Preset::Cone,
            ("miscellaneous", _) => Preset::Crate,
            (_, Some("bus" | "tram" | "train")) => Preset::Bus,
            (_, Some("truck" | "semitrailer" | "trailer")) if hull.length > SHORTEST_TRUCK => {
                Preset::Truck
            }
            (_, Some("van" | "truck" | "semitrailer" | "trailer")) => Preset::Van,
            _ => Preset::of_length(hull.length.min(5.0)),
        };
        refuse_trailer(&object)?;
        object.pass_over_children(&["Axles", "Properties", "TrailerHitch", "TrailerCoupler"])?;
        let colour =
            object.label().split(['_', ' ']).find_map(|word| word.to_lowercase().try_into().ok());
        let has_controller = controllers.iter().any(|own| !own.node.children.is_empty());
        Ok(Self { element, label, name, kind, look, colour, hull, limits, has_controller })
    }

    pub fn who(&self) -> Who {
        Who::Name(self.name)
    }
}

impl<'a> Entities<'a> {
    pub fn read(element: &Element<'a>) -> Result<Self> {
        let mut entities = Self { all: Vec::new(), selections: Vec::new() };
        for object in element.children("ScenarioObject")? {
            let entity = Entity::read(object)?;
            if entities.all.iter().any(|other| other.name == entity.name) {
                return Err(entity.element.error("an earlier entity has the same name"));
            } else if entities.all.len() == MOST_ENTITIES {
                return Err(entity.element.error(format!("there can be at most {MOST_ENTITIES}")));
            }
            entities.all.push(entity);
        }
        for selection in element.children("EntitySelection")? {
            let mut members = Vec::new();
            for member in selection.child("Members")?.all_children()? {
                members.extend(entities.chosen_by(&member)?);
            }
            members.sort_unstable();
            members.dedup();
            entities.selections.push((selection.text("name")?, members));
        }
        Ok(entities)
    }

    /// Those of an `<EntityRef>` or a `<ByType>`.
    pub fn chosen_by(&self, element: &Element) -> Result<Vec<usize>> {
        match element.name() {
            "EntityRef" => self.several(element, "entityRef"),
            "ByType" => {
                let attribute =
                    if element.node.raw("type").is_some() { "type" } else { "objectType" };
                let kinds = ["vehicle", "pedestrian", "miscellaneous"].map(|kind| (kind, kind));
                let kind = element.one_of(attribute, &kinds)?;
                Ok((0..self.all.len()).filter(|index| self.all[*index].kind == kind).collect())
            }
            _ => Err(element.unsupported()),
        }
    }

    /// The entity that an attribute names, or the members of the selection that it does.
    pub fn several(&self, element: &Element, attribute: &str) -> Result<Vec<usize>> {
        let label = element.text(attribute)?;
        match self.selections.iter().find(|selection| selection.0 == label) {
            Some(selection) => Ok(selection.1.clone()),
            None => Ok(vec![self.index(element, attribute)?]),
        }
    }

    pub fn called(&self, label: &str) -> Result<usize, String> {
        self.all.iter().position(|entity| entity.label == label).ok_or_else(|| {
            let known = self.all.iter().take(100).map(|entity| entity.label.as_str());
            format!("there is no entity `{label}`; {}", suggest(label, known))
        })
    }

    pub fn index(&self, element: &Element, attribute: &str) -> Result<usize> {
        self.called(&element.text(attribute)?).map_err(|cause| element.error(cause))
    }

    /// The one that `entityRef` names.
    pub fn who(&self, element: &Element) -> Result<Who> {
        Ok(self.all[self.index(element, "entityRef")?].who())
    }
}
