//! CPLEX's LP format, as PuLP, Pyomo, JuMP, GAMS and the solvers write it.

mod hyphens;
mod tokens;
mod typos;

use std::cmp::Ordering;

use hublab_core::input::{Origin, Result};

use super::Milp;
use super::builder::{Builder, finite, limit, refusal};
use tokens::{Section, Token};

type Problem<T = ()> = Result<T, String>;

/// Terms, and a constant.
type Sum = (Vec<(usize, f64)>, f64);

/// Whether the file maximises, as its first word says.
pub fn sense(text: &str) -> Option<bool> {
    match tokens::keyword(tokens::lines(text).next()?.1.trim_start())? {
        (Section::Objective { is_maximized }, _) => Some(is_maximized),
        _ => None,
    }
}

pub fn bears_mark(text: &str) -> bool {
    sense(text).is_some()
}

/// Whether some reader would take this for a keyword, or for the first word of one.
pub fn is_keyword(word: &str) -> bool {
    let others = ["free", "subject", "such", "lazy", "user", "int", "bins", "gens", "sos1", "sos2"];
    tokens::keyword(word).is_some() || others.iter().any(|own| own.eq_ignore_ascii_case(word))
}

/// Two writers put a part of the model into a comment: GLPK the objective's constant, which this returns, and SCIP each
/// constraint that the format cannot hold.
fn read_comments(text: &str, origin: &Origin) -> Result<f64> {
    let mut constant = 0.0;
    for (number, line) in (1..).zip(text.lines()) {
        let Some(comment) = line.trim().strip_prefix('\\') else { continue };
        let (comment, place) = (comment.trim_matches(['*', '\\', ' ', '\t']), origin.at_line(number));
        if let Some(value) = comment.strip_prefix("constant term =") {
            let value = value.trim().parse().map_err(|_| "the objective's constant is not a number".into());
            constant += value.and_then(finite).map_err(|problem| place.error(problem))?;
        } else if let Some((kind, _)) = comment.strip_prefix('[').and_then(|rest| rest.split_once("] <")) {
            return Err(place.error(refusal(&format!("SCIP left this constraint out, and {kind:.40} constraints"))));
        }
    }
    Ok(constant)
}

pub fn read(text: &str, origin: &Origin) -> Result<Milp> {
    // Its tokens take about ten times the room of its text.
    const LARGEST: usize = 1 << 30;
    if text.len() > LARGEST {
        return Err(
            origin.error(format!("is larger than the limit of {} GiB for LP files; write it as MPS", LARGEST >> 30))
        );
    }
    let tokens = hyphens::settled_tokens(text).map_err(|(line, problem)| origin.at_line(line).error(problem))?;
    let mut reader = Reader {
        tokens: &tokens,
        at: 0,
        builder: Builder::default(),
        binaries: Vec::new(),
        capped: None,
        has_new_names: false,
    };
    reader.builder.constant = read_comments(text, origin)?;
    let outcome = reader.sections();
    if let Some((line, problem)) = (outcome.is_ok() && reader.has_new_names).then(|| typos::find(&tokens)).flatten() {
        return Err(origin.at_line(line).error(problem));
    }
    let line = tokens.get(reader.at).or(tokens.last()).map_or(1, |token| token.0);
    outcome.and_then(|()| reader.finish()).map_err(|problem| origin.at_line(line).error(problem))
}

struct Reader<'r, 't> {
    tokens: &'r [(usize, Token<'t>)],
    at: usize,
    builder: Builder,
    binaries: Vec<usize>,
    /// The variable of the last bound, if that had nothing on its left.
    capped: Option<usize>,
    /// A bound or a declaration has named a variable for the first time.
    has_new_names: bool,
}

/// `… relation value`.
type Side = Option<(Ordering, f64)>;

/// The `sides` of the row or the variable `name`, after what stands to its left and its right, less a `constant`.
fn narrowed(mut sides: [f64; 2], name: &str, left: Side, right: Side, constant: f64) -> Problem<[f64; 2]> {
    if left.zip(right).is_some_and(|((left, _), (right, _))| left.is_eq() || left != right.reverse()) {
        return Err(format!("the two relations of `{name}` must point the same way, as in `1 <= x <= 5`"));
    }
    for (relation, value) in left.into_iter().chain(right) {
        sides[0] = if relation.is_ge() { limit(value - constant) } else { sides[0] };
        sides[1] = if relation.is_le() { limit(value - constant) } else { sides[1] };
    }
    Ok(sides)
}

impl<'t> Reader<'_, 't> {
    fn peek(&self) -> Option<Token<'t>> {
        self.tokens.get(self.at).map(|token| token.1)
    }

    fn take<T>(&mut self, pick: impl FnOnce(Token<'t>) -> Option<T>) -> Option<T> {
        self.peek().and_then(pick).inspect(|_| self.at += 1)
    }

    fn name(&mut self) -> Option<&'t str> {
        self.take(|token| if let Token::Name(name) = token { Some(name) } else { None })
    }

    fn label(&mut self) -> Option<&'t str> {
        self.take(|token| if let Token::Label(name) = token { Some(name) } else { None })
    }

    fn number(&mut self) -> Option<f64> {
        self.take(|token| if let Token::Number(number) = token { Some(number) } else { None })
    }

    fn relation(&mut self) -> Option<Ordering> {
        self.take(|token| if let Token::Relation(relation) = token { Some(relation) } else { None })
    }

    /// The product of the signs that come next, if any do.
    fn sign(&mut self) -> Option<f64> {
        std::iter::from_fn(|| self.take(|token| if let Token::Sign(sign) = token { Some(sign) } else { None }))
            .reduce(|a, b| a * b)
    }

    fn value(&mut self) -> Problem<f64> {
        Ok(self.sign().unwrap_or(1.0)
            * self.number().ok_or("expected a number; keep the variables on the left side")?)
    }

    /// `value relation`, if that comes next, as it bears on what follows.
    fn left_side(&mut self) -> Side {
        let start = self.at;
        let side = self.value().ok().and_then(|value| Some((self.relation()?.reverse(), value)));
        // `0 <= 5` is a whole row without terms.
        let after = self.tokens[self.at..].iter().find(|token| !matches!(token.1, Token::Sign(_) | Token::Number(_)));
        let side = side.filter(|_| matches!(after, Some((_, Token::Name(_)))));
        self.at = if side.is_some() { self.at } else { start };
        side
    }

    fn sum(&mut self) -> Problem<Sum> {
        let (mut terms, mut constant, start) = (Vec::new(), 0.0, self.at);
        while let Some(sign) = self.sign().or((self.at == start).then_some(1.0)) {
            match (self.number().map(finite).transpose()?, self.name()) {
                (factor, Some(name)) => terms.push((self.builder.column(name), sign * factor.unwrap_or(1.0))),
                (Some(number), None) => constant += sign * number,
                (None, None) if self.at == start => break,
                (None, None) => return Err("expected a number or a variable after the sign".into()),
            }
        }
        Ok((terms, constant))
    }

    fn sections(&mut self) -> Problem {
        let mut section = None;
        loop {
            section = self.take(|token| if let Token::Section(next) = token { Some(next) } else { None }).or(section);
            match (section, self.peek()) {
                (Some(Section::End), _) => return Ok(()),
                (_, None) => return Err("the file ends without `End`, so it may be cut short; write it again".into()),
                (Some(Section::Objective { is_maximized }), _) => {
                    self.objective(is_maximized)?;
                    section = None;
                }
                (_, Some(Token::Section(_))) => {}
                (Some(Section::Rows), _) => self.row()?,
                (Some(Section::Bounds), _) => self.bound()?,
                (Some(kind @ (Section::Generals | Section::Binaries | Section::Semis)), _) => self.declare(kind)?,
                (None, Some(Token::Label(_))) => {
                    return Err("expected `Subject To` before this row; several objectives are not supported".into());
                }
                _ => return Err("expected + or - before this, or a section such as `Subject To`".into()),
            }
        }
    }

    fn objective(&mut self, is_maximized: bool) -> Problem {
        if self.builder.is_maximized.replace(is_maximized).is_some() {
            return Err(refusal("several objectives"));
        }
        self.label();
        let (terms, constant) = self.sum()?;
        terms.into_iter().for_each(|(column, cost)| self.builder.columns[column].cost += cost);
        self.builder.constant += constant;
        Ok(())
    }

    fn row(&mut self) -> Problem {
        let name = self.label().map_or_else(|| format!("R{}", self.builder.sides.len() + 1), str::to_owned);
        let (left, (terms, constant)) = (self.left_side(), self.sum()?);
        let right = self.relation().map(|relation| self.value().map(|value| (relation, value))).transpose()?;
        // A variable on the same line as the right-hand side would start a row of its own.
        let goes_on = self.tokens.get(self.at).is_some_and(|next| {
            self.at > 0
                && next.0 == self.tokens[self.at - 1].0
                && !matches!(next.1, Token::Label(_) | Token::Section(_))
        });
        if goes_on || (left.is_none() && right.is_none()) {
            return Err(format!("row `{name}` must be a sum, then <=, >= or =, and then one number"));
        }
        let row = self.builder.row(&name, narrowed([f64::NEG_INFINITY, f64::INFINITY], &name, left, right, constant)?);
        terms.into_iter().for_each(|(column, coefficient)| self.builder.add(row, column, coefficient));
        Ok(())
    }

    fn declared(&mut self, name: &str) -> usize {
        let count = self.builder.columns.len();
        let index = self.builder.column(name);
        self.has_new_names |= index == count;
        index
    }

    fn bound(&mut self) -> Problem {
        let left = self.left_side();
        let name = self.name().ok_or("expected a bound such as `0 <= x <= 5` or `x free`")?;
        let is_free = matches!(self.peek(), Some(Token::Name(word)) if word.eq_ignore_ascii_case("free"));
        self.at += usize::from(is_free);
        let right = self.relation().map(|relation| self.value().map(|value| (relation, value))).transpose()?;
        if !is_free && left.is_none() && right.is_none() {
            return Err(format!("`{name}` has no bound here; write one, as in `{name} <= 5`"));
        }
        let index = self.declared(name);
        let column = &mut self.builder.columns[index];
        // CBC writes `x <= 5` and then `x free` for a variable that has only an upper bound.
        let is_from_cbc = std::mem::replace(&mut self.capped, left.is_none().then_some(index)) == Some(index);
        if is_free && ((column.upper.is_finite() && !is_from_cbc) || (column.lower.is_finite() && column.lower != 0.0))
        {
            self.at -= 1;
            return Err(format!("`{name}` is free, but has a bound above; keep one of the two lines"));
        }
        let lower = if is_free { f64::NEG_INFINITY } else { column.lower };
        [column.lower, column.upper] = narrowed([lower, column.upper], name, left, right, 0.0)?;
        Ok(())
    }

    fn declare(&mut self, kind: Section) -> Problem {
        let name = self.name().ok_or("expected a variable's name")?;
        let index = self.declared(name);
        let column = &mut self.builder.columns[index];
        column.is_semi |= kind == Section::Semis;
        column.is_integer |= kind != Section::Semis;
        self.binaries.extend((kind == Section::Binaries).then_some(index));
        Ok(())
    }

    fn finish(mut self) -> Problem<Milp> {
        for index in self.binaries {
            let column = &mut self.builder.columns[index];
            (column.lower, column.upper) = (column.lower.max(0.0), column.upper.min(1.0));
        }
        self.builder.finish()
    }
}
