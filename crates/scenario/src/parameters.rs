//! Parameters: their declarations, their values and their constraints.

use crate::element::{Element, flag, number};
use crate::expression;
use crate::tree::Node;
use headway_base::error::{Error, Result, suggest};
use headway_scene::numbers::{Number, PARAMETER};
use headway_scene::scenario::Setting;
use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;

/// The parameters that hold in one part of a file.
#[derive(Clone, Default)]
pub struct Scope {
    values: BTreeMap<String, String>,
    outer: Option<Rc<Scope>>,
    /// The entries of catalogs that have led here, the outermost first.
    pub trail: Vec<Arc<Node>>,
}

impl Scope {
    fn chain(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |scope| scope.outer.as_deref())
    }

    pub fn value(&self, name: &str) -> Result<String, String> {
        self.chain().find_map(|scope| scope.values.get(name).cloned()).ok_or_else(|| {
            let known = self.chain().flat_map(|scope| scope.values.keys()).take(100);
            format!(
                "no parameter `{name}` has been declared; {}",
                suggest(name, known.map(String::as_str))
            )
        })
    }

    /// An attribute's text, with any parameter or expression worked out.
    pub fn fill(&self, raw: &str) -> Result<String, String> {
        match (raw.strip_prefix("${"), raw.strip_prefix('$')) {
            (Some(rest), _) => {
                let inside = rest.strip_suffix('}').ok_or("an expression ends with `}`")?;
                expression::evaluate(inside, &|name| self.value(name))
            }
            (None, Some(name)) => self.value(name),
            (None, None) => Ok(raw.into()),
        }
    }

    /// That of a catalog's entry, which sees the scenario's own parameters and none of the referrer's.
    pub fn for_entry(&self, entry: &Arc<Node>) -> Self {
        let global =
            self.chain().filter(|scope| !scope.values.is_empty() && scope.trail.is_empty()).last();
        let trail = self.trail.iter().chain([entry]).cloned().collect();
        Self { values: BTreeMap::new(), outer: global.cloned().map(Rc::new), trail }
    }
}

/// How a value has to compare with another: whether it may be less, equal and greater.
#[derive(Clone, Copy)]
pub struct Rule(pub [bool; 3]);

impl Rule {
    pub fn of(element: &Element) -> Result<Self> {
        let rules = [
            ("lessThan", [true, false, false]),
            ("lessOrEqual", [true, true, false]),
            ("equalTo", [false, true, false]),
            ("notEqualTo", [true, false, true]),
            ("greaterOrEqual", [false, true, true]),
            ("greaterThan", [false, false, true]),
        ];
        element.one_of("rule", &rules).map(Self)
    }

    fn holds(self, value: &str, limit: &str) -> bool {
        let order = match (number(value), number(limit)) {
            (Some(value), Some(limit)) => value.partial_cmp(&limit).unwrap_or(Ordering::Equal),
            _ => value.cmp(limit),
        };
        self.0[(order as i8 + 1) as usize]
    }
}

/// `value` as its declaration's type has it.
pub fn typed(declaration: &Element, attribute: &str, value: String) -> Result<String> {
    let kind = declaration.text(attribute)?;
    let whole =
        |least: f64| number(&value).is_some_and(|value| value.fract() == 0.0 && value >= least);
    let fits = match kind.as_str() {
        "double" => number(&value).is_some(),
        "int" | "integer" => whole(f64::MIN),
        "unsignedInt" | "unsignedShort" => whole(0.0),
        "boolean" if let Some(flag) = flag(&value) => return Ok(flag.to_string()),
        "boolean" => false,
        "string" | "dateTime" => true,
        _ => return Err(declaration.error(format!("there is no type `{kind}`"))),
    };
    let wrong =
        || format!("`{}` is `{value}`, which is not of the type {kind}", declaration.label());
    if fits { Ok(value) } else { Err(declaration.error(wrong())) }
}

/// `owner` under its own declarations, with the first of them whose constraints are not met. The
/// `given` values take the place of theirs, and `blame` makes the error for one that has no parameter.
pub fn declare<'a>(
    mut owner: Element<'a>,
    given: BTreeMap<String, String>,
    blame: impl Fn(String) -> Error,
) -> Result<(Element<'a>, Option<Error>)> {
    let mut declarations = owner.under("ParameterDeclarations", "ParameterDeclaration")?;
    let trail = owner.scope.trail.clone();
    let mut scope = Rc::new(Scope { values: BTreeMap::new(), outer: Some(owner.scope), trail });
    for declaration in &declarations {
        let name =
            declaration.node.raw("name").ok_or_else(|| declaration.error("`name` is missing"))?;
        let name = name.trim_start_matches('$');
        let value = {
            let mut own = declaration.clone();
            own.scope = scope.clone();
            let written = own.text("value");
            typed(&own, "parameterType", given.get(name).cloned().map_or(written, Ok)?)?
        };
        if Rc::make_mut(&mut scope).values.insert(name.into(), value).is_some() {
            declaration.remark(format!("`{name}` is declared again, and this value counts"));
        }
    }
    if let Some(name) = given.keys().find(|name| !scope.values.contains_key(*name)) {
        let hint = suggest(name, scope.values.keys().map(String::as_str));
        return Err(blame(format!("there is no parameter `{name}`; {hint}")));
    }
    let mut breach = None;
    for declaration in &mut declarations {
        declaration.scope = scope.clone();
        breach = breach.or(constrain(declaration)?);
    }
    owner.scope = scope;
    Ok((owner, breach))
}

/// One group of constraints has to be met in full.
fn constrain(declaration: &Element) -> Result<Option<Error>> {
    let groups = declaration.children("ConstraintGroup")?;
    let name = declaration.node.raw("name").unwrap_or_default().trim_start_matches('$');
    let value = declaration.scope.value(name).unwrap_or_default();
    let (mut is_met, mut wanted) = (groups.is_empty(), Vec::new());
    for group in groups {
        let (mut holds, mut words) = (true, Vec::new());
        for constraint in group.children("ValueConstraint")? {
            let limit = constraint.text("value")?;
            holds &= Rule::of(&constraint)?.holds(&value, &limit);
            words.push(format!("{} {limit}", constraint.text("rule")?));
        }
        is_met |= holds;
        wanted.push(words.join(" and "));
    }
    let breach = || format!("`{name}` is {value}, and must be {}", wanted.join(", or "));
    Ok((!is_met).then(|| declaration.error(breach())))
}

/// `owner` under its own declarations, all of whose constraints are met.
pub fn declare_own(
    owner: Element,
    given: BTreeMap<String, String>,
    blame: impl Fn(String) -> Error,
) -> Result<Element> {
    let (owner, breach) = declare(owner, given, blame)?;
    breach.map_or(Ok(owner), Err)
}

pub fn enter(owner: Element) -> Result<Element> {
    declare_own(owner, BTreeMap::new(), Error::input)
}

pub fn declare_scenario<'a>(
    root: Element<'a>,
    set: &BTreeMap<String, Setting>,
) -> Result<Element<'a>> {
    let given = set.iter().map(|(name, value)| (name.clone(), value.to_string())).collect();
    declare_own(root, given, |cause| Error::field("scenario.set", cause))
}

/// Those of a scenario's own parameters that are numbers, once they have been declared.
pub fn numbers(root: &Element) -> Result<Vec<Number>> {
    let mut found = Vec::new();
    for declaration in root.under("ParameterDeclarations", "ParameterDeclaration")? {
        let name = declaration.node.raw("name").unwrap_or_default().trim_start_matches('$');
        let kind = declaration.text("parameterType")?;
        let is_number = !["boolean", "string", "dateTime"].contains(&&*kind);
        let value = root.scope.value(name).ok().filter(|_| is_number);
        if let Some(value) = value.and_then(|value| number(&value)) {
            let path = format!("{PARAMETER}{name}");
            found.push(Number { path, value, is_whole: kind != "double" });
        }
    }
    Ok(found)
}

/// The name in `parameterRef`, which older files write with a `$`.
pub fn referred_to(element: &Element) -> Result<String> {
    let filled = element.text("parameterRef");
    match element.node.raw("parameterRef") {
        Some(raw) => Ok(raw.trim_start_matches('$').into()),
        None => filled,
    }
}
