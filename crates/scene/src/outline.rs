//! Where each value stands in a RON text. The `ron` crate keeps no positions for values that parse,
//! and they are needed to point at a value that fails a later check, and to change one in place.

use std::ops::Range;

/// Brackets may nest this deep.
pub const MAX_DEPTH: usize = 32;

#[derive(Debug)]
pub struct Node<'a> {
    pub key: Option<&'a str>,
    pub span: Range<usize>,
    /// The offset just inside its opening bracket, if it has one.
    pub inside: Option<usize>,
    pub children: Vec<Node<'a>>,
}

impl<'a> Node<'a> {
    /// Outlines any text, however broken; what cannot be understood is passed over.
    pub fn of(text: &'a str) -> Self {
        let mut scanner = Scanner { text, at: 0 };
        scanner.skip_blank();
        while scanner.rest().starts_with("#!") {
            scanner.skip_past("]");
            scanner.skip_blank();
        }
        scanner.value(0)
    }

    /// The child with this key or, in a list or a tuple, this index.
    pub fn child(&self, step: &str) -> Option<&Self> {
        let named = self.children.iter().find(|child| child.key == Some(step));
        named.or_else(|| {
            self.children.get(step.parse::<usize>().ok()?).filter(|child| child.key.is_none())
        })
    }

    /// The node at a dotted path, or the deepest on the way that exists.
    pub fn nearest(&self, path: &str) -> &Self {
        path.split('.')
            .try_fold(self, |node, step| node.child(step).ok_or(node))
            .unwrap_or_else(|deepest| deepest)
    }
}

/// Each run of comments in a text.
pub fn comments(text: &str) -> Vec<&str> {
    let (mut scanner, mut found) = (Scanner { text, at: 0 }, Vec::new());
    while !scanner.rest().is_empty() {
        let start = scanner.at;
        scanner.skip_blank();
        found.extend(Some(text[start..scanner.at].trim()).filter(|blank| !blank.is_empty()));
        scanner.word();
        if scanner.at == start {
            scanner.step();
        }
    }
    found
}

struct Scanner<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Scanner<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn step(&mut self) -> Option<char> {
        self.rest().chars().next().inspect(|next| self.at += next.len_utf8())
    }

    fn take(&mut self, start: &str) -> bool {
        let found = self.rest().starts_with(start);
        self.at += if found { start.len() } else { 0 };
        found
    }

    fn skip_past(&mut self, end: &str) {
        self.at =
            self.rest().find(end).map_or(self.text.len(), |found| self.at + found + end.len());
    }

    fn skip_blank(&mut self) {
        loop {
            self.at = self.text.len() - self.rest().trim_start().len();
            if self.take("//") {
                self.skip_past("\n");
            } else if self.take("/*") {
                let mut depth = 1_usize;
                while depth > 0 {
                    if self.take("/*") {
                        depth += 1;
                    } else if self.take("*/") || self.step().is_none() {
                        depth -= 1;
                    }
                }
            } else {
                return;
            }
        }
    }

    /// A name, a number or a string.
    fn word(&mut self) {
        let after_r = self.rest().strip_prefix('r').unwrap_or("");
        let hashes = after_r.len() - after_r.trim_start_matches('#').len();
        if after_r[hashes..].starts_with('"') {
            self.at += hashes + 2;
            self.skip_past(&format!("\"{}", "#".repeat(hashes)));
        } else if self.take("\"") {
            while let Some(next) = self.step().filter(|next| *next != '"') {
                if next == '\\' {
                    self.step();
                }
            }
        } else {
            let rest = self.rest();
            self.at += rest
                .find(|next: char| next.is_whitespace() || ",:()[]{}/\"".contains(next))
                .unwrap_or(rest.len());
        }
    }

    fn value(&mut self, depth: usize) -> Node<'a> {
        let start = self.at;
        self.word();
        let mut node = Node { key: None, span: start..self.at, inside: None, children: Vec::new() };
        self.skip_blank();
        if depth >= MAX_DEPTH || !(self.take("(") || self.take("[") || self.take("{")) {
            return node;
        }
        node.inside = Some(self.at);
        loop {
            self.skip_blank();
            if self.rest().is_empty() || self.take(")") || self.take("]") || self.take("}") {
                break;
            }
            let mut child = self.value(depth + 1);
            if child.span.is_empty() {
                self.step();
                continue;
            }
            self.skip_blank();
            if self.take(":") {
                self.skip_blank();
                child = Node {
                    key: Some(self.text[child.span].trim_matches('"')),
                    ..self.value(depth + 1)
                };
            }
            node.children.push(child);
        }
        node.span.end = self.at;
        // `Steps([…])` is addressed as the list that it wraps.
        let is_list = |child: &Node<'_>| {
            child.key.is_none() && self.text[child.span.start..].starts_with('[')
        };
        if self.text[start..].starts_with(char::is_alphabetic)
            && matches!(&node.children[..], [only] if is_list(only))
        {
            node.children = node.children.swap_remove(0).children;
        }
        node
    }
}
