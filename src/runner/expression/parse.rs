//! Expressions by precedence climbing.

use hublab_core::input::suggestion;

use super::{AGGREGATES, Datum, Form, Node, TRACED};

/// This also bounds how deep parsing and evaluation recurse.
const LONGEST: usize = 1000;
/// From the loosest binding to the tightest.
const OPERATORS: [&[&str]; 5] =
    [&["or"], &["and"], &["==", "!=", "<=", ">=", "<", ">", "in"], &["+", "-"], &["*", "/"]];
/// Each with its fewest and most arguments.
const FUNCTIONS: [(&str, usize, usize); 14] = [
    ("at", 2, 2),
    ("sgm", 2, 3),
    ("quantile", 2, 3),
    ("par", 1, 2),
    ("log", 1, 1),
    ("exp", 1, 1),
    ("sqrt", 1, 1),
    ("abs", 1, 1),
    ("round", 1, 2),
    ("if", 3, 3),
    ("close", 2, 2),
    ("contains", 2, 2),
    ("least", 2, 2),
    ("greatest", 2, 2),
];

/// The expression, and the name after `as`.
pub fn parse(text: &str) -> Result<(Node, Option<String>), String> {
    if text.len() > LONGEST {
        return Err(format!("it is too long; the limit is {LONGEST} characters"));
    }
    let mut parser = Parser { rest: text };
    let root = parser.binary(0)?;
    match parser.rest.trim() {
        "" => Ok((root, None)),
        _ if parser.take("as") && !parser.rest.trim().is_empty() => Ok((root, Some(parser.rest.trim().into()))),
        rest if rest.starts_with('=') => Err("compare with `==`, not `=`".into()),
        rest => Err(format!("unexpected `{rest}`; put text in quotes, and a column with an odd name in backticks")),
    }
}

struct Parser<'a> {
    rest: &'a str,
}

fn is_word_part(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '.'
}

/// `a < b == hit` is no chain, but asks about the first comparison.
fn is_chain(operators: [&str; 2], last: &Node) -> bool {
    operators.iter().all(|operator| operator.starts_with(['<', '>']))
        || (operators == ["=="; 2] && last.constant().and_then(Datum::number).is_some())
}

impl<'a> Parser<'a> {
    fn take(&mut self, token: &str) -> bool {
        let after = self.rest.trim_start().strip_prefix(token);
        let after = after.filter(|after| !(token.ends_with(is_word_part) && after.starts_with(is_word_part)));
        after.inspect(|after| self.rest = after).is_some()
    }

    fn node(&self, start: &str, form: Form) -> Node {
        Node { text: start[..start.len() - self.rest.len()].trim().into(), form }
    }

    fn binary(&mut self, level: usize) -> Result<Node, String> {
        let start = self.rest;
        let Some(operators) = OPERATORS.get(level) else { return self.atom() };
        if level == 2 && self.take("not") {
            let inner = self.binary(level)?;
            return Ok(self.node(start, Form::Apply("not", vec![inner])));
        }
        let mut left = self.binary(level + 1)?;
        let mut previous: Option<(&str, Node)> = None;
        while let Some(&operator) = operators.iter().find(|operator| self.take(operator)) {
            let mut arguments = vec![left];
            if operator != "in" {
                arguments.push(self.binary(level + 1)?);
            } else if self.take("[") {
                arguments.extend(self.list("]")?);
            } else {
                return Err("expected a list in brackets after `in`".into());
            }
            let right = arguments.get(1).filter(|_| level == 2).map(|right| (operator, right.clone()));
            left = match std::mem::replace(&mut previous, right) {
                // `a < b < c` means `a < b and b < c`.
                Some((earlier, middle)) if arguments.get(1).is_some_and(|last| is_chain([earlier, operator], last)) => {
                    // The middle is repeated, so chains within chains would double at each depth.
                    if middle.parts().iter().any(|part| matches!(part.form, Form::Apply("and", _))) {
                        return Err(format!(
                            "`{}` is too much for the middle of two comparisons; join them with `and`",
                            middle.text
                        ));
                    }
                    let first = std::mem::replace(&mut arguments[0], middle);
                    let second = self.node(start, Form::Apply(operator, arguments));
                    self.node(start, Form::Apply("and", vec![first, second]))
                }
                _ => self.node(start, Form::Apply(operator, arguments)),
            };
        }
        Ok(left)
    }

    fn list(&mut self, closer: &str) -> Result<Vec<Node>, String> {
        let mut items = Vec::new();
        while !self.take(closer) {
            if !items.is_empty() && !self.take(",") {
                return Err(format!("expected `{closer}` or `,` before `{}`", self.rest.trim()));
            }
            items.push(self.binary(0)?);
        }
        Ok(items)
    }

    fn quoted(&mut self, quote: &str) -> Result<&'a str, String> {
        let (text, rest) = self.rest.split_once(quote).ok_or_else(|| format!("a closing {quote} is missing"))?;
        self.rest = rest;
        Ok(text)
    }

    fn atom(&mut self) -> Result<Node, String> {
        let start = self.rest;
        let form = if self.take("(") {
            let [inner] = <[Node; 1]>::try_from(self.list(")")?).map_err(|_| "expected one value in the brackets")?;
            inner.form
        } else if self.take("-") {
            let inner = self.atom()?;
            match inner.constant().and_then(Datum::number) {
                Some(number) => Form::Constant((-number).into()),
                None => Form::Apply("negate", vec![inner]),
            }
        } else if self.take("`") {
            Form::Column(self.quoted("`")?.into())
        } else if let Some(quote) = ["\"", "'"].into_iter().find(|quote| self.take(quote)) {
            Form::Constant(self.quoted(quote)?.into())
        } else {
            self.word()?
        };
        Ok(self.node(start, form))
    }

    fn word(&mut self) -> Result<Form, String> {
        let text = self.rest.trim_start();
        let is_number = text.starts_with(|c: char| c.is_ascii_digit() || c == '.');
        let is_exponent_sign = |at: usize, c: char| is_number && "+-".contains(c) && text[..at].ends_with(['e', 'E']);
        let end = text
            .char_indices()
            .find(|&(at, c)| !is_word_part(c) && !is_exponent_sign(at, c))
            .map_or(text.len(), |(at, _)| at);
        let word;
        (word, self.rest) = text.split_at(end);
        match word {
            "" => Err(format!("expected a value before `{text}`")),
            "true" | "false" => Ok(Form::Constant(word.into())),
            _ if is_number => Ok(Form::Constant(
                word.parse::<f64>()
                    .ok()
                    .filter(|number| number.is_finite())
                    .ok_or_else(|| format!("`{word}` is not a number"))?
                    .into(),
            )),
            _ if self.take("(") => self.call(word),
            _ => Ok(Form::Column(word.into())),
        }
    }

    fn call(&mut self, name: &str) -> Result<Form, String> {
        let known = || FUNCTIONS.into_iter().chain(AGGREGATES.map(|name| (name, usize::from(name != "count"), 2)));
        let unknown = || format!("unknown function `{name}`; {}", suggestion(name, known().map(|function| function.0)));
        let (name, fewest, most) = known().find(|function| function.0 == name).ok_or_else(unknown)?;
        let arguments = self.list(")")?;
        if !(fewest..=most).contains(&arguments.len()) {
            let count = if fewest == most { most.to_string() } else { format!("{fewest} to {most}") };
            return Err(format!("`{name}` takes {count} arguments, not {}", arguments.len()));
        }
        if name == "at" {
            check_at(&arguments[0], &arguments[1])?;
        }
        Ok(Form::Apply(name, with_number_last(name, arguments)?))
    }
}

fn check_at(value: &Node, time: &Node) -> Result<(), String> {
    if !value.column().is_some_and(|column| TRACED.contains(&column.trim_start_matches("run_"))) {
        return Err(format!("a trace does not hold `{}`; `at` takes one of {}", value.text, TRACED.join(", ")));
    }
    match time.constant().and_then(Datum::number) {
        Some(seconds) if seconds > 0.0 => Ok(()),
        _ => Err(format!(
            "`at` needs seconds above 0, as in `at(gap_percent, 0.5)`: a plain number, not `{}`",
            time.text
        )),
    }
}

/// An aggregate's arguments as its value, its condition and then its number, if it takes one.
fn with_number_last(name: &str, mut arguments: Vec<Node>) -> Result<Vec<Node>, String> {
    let (place, range, wanted) = match name {
        "sgm" => (1, 0.0..=f64::MAX, "a shift of 0 or more, as in `sgm(seconds, 10)`"),
        "quantile" => (1, 0.0..=1.0, "a share from 0 to 1, as in `quantile(seconds, 0.9)`"),
        "par" => (0, 1.0..=f64::MAX, "a factor of at least 1, as in `par(2)`"),
        _ => return Ok(arguments),
    };
    let given = arguments.remove(place);
    let number = given.constant().and_then(Datum::number).filter(|number| range.contains(number));
    let number = number.ok_or_else(|| format!("`{name}` needs {wanted}: a plain number, not `{}`", given.text))?;
    if name == "par" {
        let (time, _) = parse(&format!("if(run_solved, seconds, {number:e} * run_time_limit)"))?;
        arguments.insert(0, Node { text: "time limit".into(), ..time });
    } else {
        arguments
            .extend((arguments.len() == 1).then(|| Node { text: "true".into(), form: Form::Constant("true".into()) }));
        arguments.push(given);
    }
    Ok(arguments)
}
