//! Changes values in RON text by their dotted paths, leaving the rest, comments too, as it is.

use super::outline::Node;
use super::splice::Splice;
use headway_base::error::{Error, Result};

/// Sets what `path` names, where `*` stands for every entry of a list. `value` is asked for each
/// place in turn. A field that is not written yet is added; whether it exists is for the parser to
/// say.
pub fn set(text: &str, path: &str, value: &mut dyn FnMut() -> String) -> Result<String> {
    let (steps, mut splices) = (path.split('.').collect::<Vec<&str>>(), Vec::new());
    find(text, &Node::of(text), &steps, value, &mut splices)
        .map_err(|message| Error::field(path, message))?;
    let (mut changed, mut copied) = (String::with_capacity(text.len() + 64), 0);
    for (span, new) in splices {
        changed.extend([&text[copied..span.start], &new]);
        copied = span.end;
    }
    Ok(changed + &text[copied..])
}

fn is_name(step: &str) -> bool {
    step.starts_with(char::is_alphabetic)
        && step.chars().all(|letter| letter.is_alphanumeric() || letter == '_')
}

fn find(
    text: &str,
    node: &Node,
    steps: &[&str],
    value: &mut dyn FnMut() -> String,
    splices: &mut Vec<Splice>,
) -> Result<(), String> {
    let Some((&step, rest)) = steps.split_first() else {
        splices.push((node.span.clone(), value()));
        return Ok(());
    };
    let listed = node.children.first().is_some_and(|child| child.key.is_none());
    if step == "*" && listed {
        return node.children.iter().try_for_each(|child| find(text, child, rest, value, splices));
    }
    if let Some(child) = node.child(step) {
        return find(text, child, rest, value, splices);
    }
    if let Some(inside) =
        node.inside.filter(|inside| text[..*inside].ends_with('{') && rest.is_empty())
    {
        splices.push((inside..inside, format!("{step:?}: {},", value())));
        return Ok(());
    }
    let inside = node.inside.filter(|inside| text[..*inside].ends_with('(') && !listed);
    let (Some(inside), true) = (inside, steps.iter().all(|step| is_name(step))) else {
        let hint = if listed {
            format!("use `*` or an index below {}", node.children.len())
        } else {
            "check the path".into()
        };
        return Err(format!("the scene has nothing called `{step}` at that place; {hint}"));
    };
    let nested = rest.iter().rev().fold(value(), |inner, name| format!("({name}: {inner})"));
    let splice = match node.children.last() {
        Some(last)
            if text[inside..last.span.start].contains('\n')
                && text[last.span.end..].starts_with(',') =>
        {
            let line = &text[text[..last.span.start].rfind('\n').map_or(0, |end| end + 1)..];
            let indent = &line[..line.len() - line.trim_start().len()];
            // After the last field's own line, if the bracket does not close there.
            let end = text[last.span.end..node.span.end]
                .find('\n')
                .map_or(last.span.end + 1, |end| last.span.end + end);
            (end..end, format!("\n{indent}{step}: {nested},"))
        }
        Some(last) => (last.span.end..last.span.end, format!(", {step}: {nested}")),
        None => (inside..inside, format!("{step}: {nested}")),
    };
    splices.push(splice);
    Ok(())
}
