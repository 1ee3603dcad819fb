//! Expressions by precedence climbing.

use hublab_core::input::{Origin, suggestion};

use super::{AGGREGATES, Datum, Expression, Form};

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
const BORROWED_SIGNS: [(&str, &str); 5] = [
    ("=", "compare with `==`, not `=`"),
    ("&", "join conditions with `and`"),
    ("|", "join conditions with `or`"),
    ("!", "negate a condition with `not`"),
    ("*)", "count the runs with `count()`"),
];
/// The columns that `at` can read from a run's trace.
const TRACED: [&str; 6] = ["objective", "gap_percent", "primal_gap_percent", "hit", "solved", "primal_integral"];

pub fn parse(text: &str, origin: &Origin) -> Result<Expression, String> {
    if text.len() > LONGEST {
        return Err(format!("it is too long; the limit is {LONGEST} characters"));
    }
    let mut parser = Parser { rest: text, origin };
    let root = parser.binary(0)?;
    match parser.rest.trim() {
        "" => Ok(root),
        _ if parser.take("as") && !parser.rest.trim().is_empty() => {
            Ok(Expression { name: parser.rest.trim().into(), ..root })
        }
        rest => Err(borrowed_sign(rest).unwrap_or_else(|| {
            format!("unexpected `{rest}`; put text in quotes, and a column with an odd name in backticks")
        })),
    }
}

/// The remedy, if the text starts with a sign from another language.
fn borrowed_sign(text: &str) -> Option<String> {
    let (_, remedy) = BORROWED_SIGNS.iter().find(|own| text.trim_start().starts_with(own.0))?;
    Some(remedy.to_string())
}

struct Parser<'a> {
    rest: &'a str,
    origin: &'a Origin,
}

fn is_word_part(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '.'
}

/// `a < b == hit` is no chain, but asks about the first comparison.
fn is_chain(operators: [&str; 2], last: &Expression) -> bool {
    operators.iter().all(|operator| operator.starts_with(['<', '>']))
        || (operators == ["=="; 2] && last.plain_number().is_some())
}

impl<'a> Parser<'a> {
    fn take(&mut self, token: &str) -> bool {
        let after = self.rest.trim_start().strip_prefix(token);
        let after = after.filter(|after| !(token.ends_with(is_word_part) && after.starts_with(is_word_part)));
        after.inspect(|after| self.rest = after).is_some()
    }

    fn node(&self, start: &str, form: Form) -> Expression {
        Expression::new(start[..start.len() - self.rest.len()].trim(), form, self.origin)
    }

    fn binary(&mut self, level: usize) -> Result<Expression, String> {
        let start = self.rest;
        let Some(operators) = OPERATORS.get(level) else { return self.atom() };
        if level == 2 && self.take("not") {
            let inner = self.binary(level)?;
            return Ok(self.node(start, Form::Apply("not", vec![inner])));
        }
        let mut left = self.binary(level + 1)?;
        let mut previous: Option<(&str, Expression)> = None;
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
                    if middle.parts().iter().any(|part| part.function() == "and") {
                        let problem = "is too much for the middle of two comparisons; join them with `and`";
                        return Err(format!("`{}` {problem}", middle.text));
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

    fn list(&mut self, closer: &str) -> Result<Vec<Expression>, String> {
        let mut items = Vec::new();
        while !self.take(closer) {
            if !items.is_empty() && !self.take(",") {
                let expected = || format!("expected `{closer}` or `,` before `{}`", self.rest.trim());
                return Err(borrowed_sign(self.rest).unwrap_or_else(expected));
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

    fn atom(&mut self) -> Result<Expression, String> {
        let start = self.rest;
        let form = if self.take("(") {
            let [inner] =
                <[Expression; 1]>::try_from(self.list(")")?).map_err(|_| "expected one value in the brackets")?;
            inner.form
        } else if self.take("-") {
            let inner = self.atom()?;
            match inner.plain_number() {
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
        let end = text.char_indices().find(|&(at, c)| !is_word_part(c) && !is_exponent_sign(at, c));
        let word;
        (word, self.rest) = text.split_at(end.map_or(text.len(), |(at, _)| at));
        match word {
            "" => Err(borrowed_sign(text).unwrap_or_else(|| format!("expected a value before `{text}`"))),
            "true" | "false" => Ok(Form::Constant(word.into())),
            _ if is_number => match Datum::parse(word) {
                Datum::Text(_) => Err(format!("`{word}` is not a number")),
                number => Ok(Form::Constant(number)),
            },
            _ if self.take("(") => self.call(word),
            _ => Ok(Form::Column(word.into())),
        }
    }

    fn call(&mut self, name: &str) -> Result<Form, String> {
        let known = || FUNCTIONS.into_iter().chain(AGGREGATES.map(|name| (name, usize::from(name != "count"), 2)));
        let unknown = || format!("unknown function `{name}`; {}", suggestion(name, known().map(|function| function.0)));
        let (name, fewest, most) = known().find(|function| function.0 == name).ok_or_else(unknown)?;
        let mut arguments = self.list(")")?;
        if !(fewest..=most).contains(&arguments.len()) {
            let count = if fewest == most { most.to_string() } else { format!("{fewest} to {most}") };
            return Err(format!("`{name}` takes {count} arguments, not {}", arguments.len()));
        }
        if name == "at" && arguments[0].column().is_none_or(|own| !TRACED.contains(&own.trim_start_matches("run_"))) {
            let value = &arguments[0].text;
            return Err(format!("a trace does not hold `{value}`; `at` takes one of {}", TRACED.join(", ")));
        }
        self.place_number(name, &mut arguments)?;
        Ok(Form::Apply(name, arguments))
    }

    /// Checks the plain number that some functions take. An aggregate then has its value first and its condition second.
    fn place_number(&self, name: &str, arguments: &mut Vec<Expression>) -> Result<(), String> {
        let (place, range, wanted) = match name {
            "at" => (1, f64::MIN_POSITIVE..=f64::MAX, "seconds above 0, as in `at(gap_percent, 0.5)`"),
            "sgm" => (1, 0.0..=f64::MAX, "a shift of 0 or more, as in `sgm(seconds, 10)`"),
            "quantile" => (1, 0.0..=1.0, "a share from 0 to 1, as in `quantile(seconds, 0.9)`"),
            "par" => (0, 1.0..=f64::MAX, "a factor of at least 1, as in `par(2)`"),
            _ => return Ok(()),
        };
        let Some(number) = arguments[place].plain_number().filter(|number| range.contains(number)) else {
            return Err(format!("`{name}` needs {wanted}: a plain number, not `{}`", arguments[place].text));
        };
        if name == "par" {
            let time = parse(&format!("if(run_solved, seconds, {number:e} * run_time_limit)"), self.origin)?;
            arguments[0] = Expression::new("time limit", time.form, self.origin);
        } else if name != "at" {
            arguments.resize(3, Expression::fixed("true"));
            arguments.swap(1, 2);
        }
        Ok(())
    }
}
