//! Works out the standard's expressions: arithmetic, its functions, and `not`, `and` and `or`.

use crate::element::number;
use std::f64::consts::PI;

const DEEPEST: usize = 64;

#[derive(Clone, Copy)]
enum Value {
    Number(f64),
    Flag(bool),
}

type Outcome<T = Value> = Result<T, String>;

impl Value {
    fn number(self) -> Outcome<f64> {
        match self {
            Self::Number(value) => Ok(value),
            Self::Flag(flag) => Err(format!("`{flag}` is used as a number")),
        }
    }

    fn flag(self) -> Outcome<bool> {
        match self {
            Self::Flag(flag) => Ok(flag),
            Self::Number(value) if value == 0.0 || value == 1.0 => Ok(value == 1.0),
            Self::Number(value) => Err(format!("{value} is used as true or false")),
        }
    }
}

fn finite(value: f64) -> Outcome {
    if value.is_finite() {
        Ok(Value::Number(value))
    } else {
        Err("this has no finite value".into())
    }
}

fn call(name: &str, arguments: &[f64]) -> Outcome {
    finite(match (name, arguments) {
        ("round", [x]) => x.round(),
        ("floor", [x]) => x.floor(),
        ("ceil", [x]) => x.ceil(),
        ("sqrt", [x]) => x.sqrt(),
        ("abs", [x]) => x.abs(),
        ("sign", [x]) => f64::from(i8::from(*x > 0.0) - i8::from(*x < 0.0)),
        ("sin", [x]) => libm::sin(*x),
        ("cos", [x]) => libm::cos(*x),
        ("tan", [x]) => libm::tan(*x),
        ("asin", [x]) => libm::asin(*x),
        ("acos", [x]) => libm::acos(*x),
        ("atan", [x]) => libm::atan(*x),
        ("pow", [x, y]) => libm::pow(*x, *y),
        ("min", [x, y]) => x.min(*y),
        ("max", [x, y]) => x.max(*y),
        _ => return Err(format!("there is no function `{name}` of {} values", arguments.len())),
    })
}

/// Each with how tightly it binds.
const OPERATORS: [(&str, u8); 7] =
    [("or", 1), ("and", 2), ("+", 4), ("-", 4), ("*", 5), ("/", 5), ("%", 5)];
const NOT: u8 = 3;
const NEGATION: u8 = 6;

fn apply(operator: &str, left: Value, right: Value) -> Outcome {
    match operator {
        "or" => Ok(Value::Flag(left.flag()? | right.flag()?)),
        "and" => Ok(Value::Flag(left.flag()? & right.flag()?)),
        "+" => finite(left.number()? + right.number()?),
        "-" => finite(left.number()? - right.number()?),
        "*" => finite(left.number()? * right.number()?),
        "/" => finite(left.number()? / right.number()?),
        _ => finite(left.number()? % right.number()?),
    }
}

struct Parser<'a> {
    rest: &'a str,
    parameter: &'a dyn Fn(&str) -> Outcome<String>,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn eat(&mut self, token: &str) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn take(&mut self, length: Option<usize>) -> &'a str {
        let (taken, rest) = self.rest.split_at(length.unwrap_or(self.rest.len()));
        self.rest = rest;
        taken
    }

    fn word(&mut self) -> &'a str {
        self.take(self.rest.find(|letter: char| !letter.is_alphanumeric() && letter != '_'))
    }

    fn numeral(&mut self) -> Outcome {
        let mut last = ' ';
        let ends = |letter: char| {
            let is_sign =
                "+-".contains(letter) && "eE".contains(std::mem::replace(&mut last, letter));
            last = letter;
            !(letter.is_ascii_digit() || ".eE".contains(letter) || is_sign)
        };
        let text = self.take(self.rest.find(ends));
        number(text).map(Value::Number).ok_or_else(|| format!("`{text}` is no number"))
    }

    fn close(&mut self) -> Outcome<()> {
        if self.eat(")") { Ok(()) } else { Err("a bracket is not closed".into()) }
    }

    fn operand(&mut self) -> Outcome {
        if self.eat("-") {
            return finite(-self.above(NEGATION)?.number()?);
        } else if self.eat("(") {
            let value = self.above(0)?;
            return self.close().map(|()| value);
        } else if self.eat("$") {
            let name = self.word();
            let text = (self.parameter)(name)?;
            let flag = || text.parse().ok().map(Value::Flag);
            let value = number(&text).map(Value::Number).or_else(flag);
            return value.ok_or_else(|| format!("`${name}` is `{text}`, which is no number"));
        } else if self.rest.starts_with(|letter: char| letter.is_ascii_digit() || letter == '.') {
            return self.numeral();
        }
        match self.word() {
            "" => Err("a value is missing".into()),
            "pi" => Ok(Value::Number(PI)),
            word @ ("true" | "false") => Ok(Value::Flag(word == "true")),
            "not" => Ok(Value::Flag(!self.above(NOT)?.flag()?)),
            name if self.eat("(") => {
                let mut arguments = vec![self.above(0)?.number()?];
                while self.eat(",") {
                    arguments.push(self.above(0)?.number()?);
                }
                self.close().and_then(|()| call(name, &arguments))
            }
            name => Err(format!("`{name}` means nothing; a parameter is written `${name}`")),
        }
    }

    /// As far as the operators bind more tightly than `binding`.
    fn above(&mut self, binding: u8) -> Outcome {
        self.depth += 1;
        if self.depth > DEEPEST {
            return Err(format!("this is nested more than {DEEPEST} deep"));
        }
        let mut value = self.operand()?;
        while let Some((operator, own)) =
            OPERATORS.into_iter().find(|each| each.1 > binding && self.eat(each.0))
        {
            value = apply(operator, value, self.above(own)?)?;
        }
        self.depth -= 1;
        Ok(value)
    }
}

/// `text` is what stands between `${` and `}`.
pub fn evaluate(text: &str, parameter: &dyn Fn(&str) -> Outcome<String>) -> Outcome<String> {
    let mut parser = Parser { rest: text, parameter, depth: 0 };
    let value = parser.above(0)?;
    match (parser.rest.trim().chars().next(), value) {
        (Some(stray), _) => Err(format!("`{stray}` was not expected")),
        (None, Value::Number(value)) => Ok((value + 0.0).to_string()),
        (None, Value::Flag(flag)) => Ok(flag.to_string()),
    }
}
