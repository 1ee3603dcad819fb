//! Computes the plain formulas of a workbook that no spreadsheet program has opened: arithmetic, references and sums.

use std::collections::HashMap;

use super::{Cell, Grid, Place};

/// Longer chains of references and brackets are left to a spreadsheet program, and so are circles.
const DEEPEST: usize = 64;
const MOST_STEPS: usize = 20_000_000;

pub struct Calculator<'a> {
    /// Opens a sheet by its name in lower case.
    open: &'a mut dyn FnMut(&str) -> Option<Grid>,
    grids: HashMap<String, Option<Grid>>,
    depth: usize,
    steps: usize,
}

impl<'a> Calculator<'a> {
    pub fn new(open: &'a mut dyn FnMut(&str) -> Option<Grid>) -> Self {
        Self { open, grids: HashMap::new(), depth: 0, steps: 0 }
    }

    /// `None` if the cell's formula, or one that it depends on, is beyond this calculator.
    pub fn value(&mut self, sheet: &str, place: Place) -> Option<Cell> {
        self.steps += 1;
        if !self.grids.contains_key(sheet) {
            self.grids.insert(sheet.to_owned(), (self.open)(sheet));
        }
        let grid = self.grids[sheet].as_ref().filter(|_| self.steps < MOST_STEPS)?;
        let Some(formula) = grid.formulas.get(&place).cloned() else {
            return Some(grid.values.get(&place).cloned().unwrap_or(Cell::Empty));
        };
        let mut parser = Parser { rest: formula.trim_start_matches('='), sheet, calculator: self };
        let value = match parser.sum().filter(|_| parser.rest.trim().is_empty())? {
            Cell::Empty => Cell::Number(0.0),
            value => value,
        };
        let grid = self.grids.get_mut(sheet)?.as_mut()?;
        grid.formulas.remove(&place);
        grid.values.insert(place, value.clone());
        Some(value)
    }
}

fn operand(cell: Cell) -> Option<f64> {
    match cell {
        Cell::Empty => Some(0.0),
        Cell::Number(number) => Some(number),
        _ => None,
    }
}

struct Parser<'a, 'b> {
    rest: &'a str,
    sheet: &'a str,
    calculator: &'a mut Calculator<'b>,
}

impl<'a> Parser<'a, '_> {
    fn take(&mut self, signs: &str) -> Option<char> {
        let sign = self.rest.trim_start().chars().next().filter(|&sign| signs.contains(sign))?;
        self.rest = &self.rest.trim_start()[1..];
        Some(sign)
    }

    fn take_while(&mut self, holds: impl Fn(char) -> bool) -> &'a str {
        let (taken, rest) = self.rest.split_at(self.rest.find(|c| !holds(c)).unwrap_or(self.rest.len()));
        self.rest = rest;
        taken
    }

    /// Operands joined by `signs`, from the left.
    fn chain(&mut self, signs: &str, next: fn(&mut Self) -> Option<Cell>) -> Option<Cell> {
        let mut value = next(self)?;
        while let Some(sign) = self.take(signs) {
            let (left, right) = (operand(value)?, operand(next(self)?)?);
            let result = match sign {
                '+' => left + right,
                '-' => left - right,
                '*' => left * right,
                '/' => left / right,
                _ => left.powf(right),
            };
            value = Cell::Number(Some(result).filter(|result| result.is_finite())?);
        }
        Some(value)
    }

    fn sum(&mut self) -> Option<Cell> {
        self.deeper(|parser| parser.chain("+-", |parser| parser.chain("*/", |parser| parser.chain("^", Self::atom))))
    }

    fn deeper(&mut self, read: fn(&mut Self) -> Option<Cell>) -> Option<Cell> {
        self.calculator.depth += 1;
        let value = if self.calculator.depth <= DEEPEST { read(self) } else { None };
        self.calculator.depth -= 1;
        value
    }

    /// In a spreadsheet a sign binds tighter than a power.
    fn atom(&mut self) -> Option<Cell> {
        match self.take("+-(") {
            Some('(') => return self.sum().filter(|_| self.take(")").is_some()),
            Some('-') => return Some(Cell::Number(-operand(self.deeper(Self::atom)?)?)),
            Some(_) => return self.deeper(Self::atom),
            None => self.rest = self.rest.trim_start(),
        }
        let start = self.rest;
        if let Some((sheet, place)) = self.reference() {
            return self.calculator.value(&sheet, place);
        }
        self.rest = start;
        let word = self.take_while(|c| c.is_ascii_alphanumeric() || c == '.');
        if self.take("(").is_some() {
            return self.call(&word.to_uppercase()).filter(|result| result.is_finite()).map(Cell::Number);
        }
        let number: f64 = word.parse().ok().filter(|number: &f64| number.is_finite())?;
        Some(Cell::Number(if self.take("%").is_some() { number / 100.0 } else { number }))
    }

    fn reference(&mut self) -> Option<(String, Place)> {
        let start = self.rest;
        let name = match self.take("'") {
            Some(_) => Some(self.take_while(|c| c != '\'')).filter(|_| self.take("'").is_some())?,
            None => self.take_while(|c| c.is_alphanumeric() || c == '_' || c == '.'),
        };
        let sheet = if self.take("!").is_some() {
            name.to_lowercase()
        } else {
            self.rest = start;
            self.sheet.to_owned()
        };
        Some((sheet, self.place().filter(|_| !self.rest.starts_with('('))?))
    }

    fn place(&mut self) -> Option<Place> {
        self.take("$");
        let letters =
            Some(self.take_while(|c| c.is_ascii_alphabetic())).filter(|letters| (1..=3).contains(&letters.len()))?;
        let column =
            letters.bytes().fold(0, |column, letter| 26 * column + u32::from(letter.to_ascii_uppercase() - b'A') + 1);
        self.take("$");
        Some((self.take_while(|c| c.is_ascii_digit()).parse::<u32>().ok()?.checked_sub(1)?, column - 1))
    }

    /// A number, or those in a range of cells.
    fn argument(&mut self, numbers: &mut Vec<f64>) -> Option<()> {
        let start = self.rest.trim_start();
        self.rest = start;
        let reference = self.reference().filter(|_| self.rest.trim_start().starts_with([':', ',', ')']));
        let Some((sheet, from)) = reference else {
            self.rest = start;
            numbers.push(operand(self.sum()?)?);
            return Some(());
        };
        let to = if self.take(":").is_some() { self.place()? } else { from };
        if (from.0.abs_diff(to.0) as usize + 1) * (from.1.abs_diff(to.1) as usize + 1) > MOST_STEPS {
            return None;
        }
        for row in from.0.min(to.0)..=from.0.max(to.0) {
            for column in from.1.min(to.1)..=from.1.max(to.1) {
                match self.calculator.value(&sheet, (row, column))? {
                    Cell::Number(number) => numbers.push(number),
                    Cell::Empty => {}
                    // Text may be an error, or a number that a spreadsheet would skip.
                    _ => return None,
                }
            }
        }
        Some(())
    }

    fn call(&mut self, function: &str) -> Option<f64> {
        let mut numbers = Vec::new();
        self.argument(&mut numbers)?;
        while self.take(",)")? == ',' {
            self.argument(&mut numbers)?;
        }
        let all = numbers.iter().copied();
        match (function, numbers.as_slice()) {
            ("SUM", _) => Some(all.sum()),
            ("PRODUCT", [_, ..]) => Some(all.product()),
            ("AVERAGE", _) => Some(all.sum::<f64>() / numbers.len() as f64),
            ("MIN", _) => all.reduce(f64::min),
            ("MAX", _) => all.reduce(f64::max),
            ("ABS", [number]) => Some(number.abs()),
            ("SQRT", [number]) => Some(number.sqrt()),
            ("POWER", [base, power]) => Some(base.powf(*power)),
            ("ROUND", [number, places]) => {
                // Spreadsheets round the 15 digits that they show, so 1.005 goes up.
                let unit = 10_f64.powi(*places as i32);
                Some(format!("{:.14e}", number * unit).parse::<f64>().ok()?.round() / unit)
            }
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn compute(formula: &str) -> Option<f64> {
        let mut open = |sheet: &str| {
            let numbers = [((0, 0), 2.0), ((1, 0), 3.0), ((0, 27), if sheet == "my rents" { 70.0 } else { 7.0 })];
            let formulas = [((0, 1), formula), ((1, 1), "A1*A2"), ((2, 1), "B3+1")];
            ["towns", "my rents"].contains(&sheet).then(|| Grid {
                values: numbers.map(|(place, number)| (place, Cell::Number(number))).into(),
                formulas: formulas.map(|(place, formula)| (place, formula.to_owned())).into(),
                ..Grid::default()
            })
        };
        Calculator::new(&mut open).value("towns", (0, 1))?.number()
    }

    #[test]
    fn plain_formulas_are_computed_as_a_spreadsheet_does() {
        let formulas = [
            ("1+2*3-4/8", 6.5),
            ("-2^2", 4.0),
            ("2^3^2", 64.0),
            ("($A$1 + a2) * 10%", 0.5),
            ("B2+Z9", 6.0),
            ("'My rents'!AB1+Towns!AB1", 77.0),
            ("SUM(A1:A9, B2, 1+1)", 13.0),
            ("AVERAGE(A1:A3)+MAX(A1,A2)", 5.5),
            ("ROUND(1.005,2)", 1.01),
            ("SQRT(A2^2+POWER(4,2))", 5.0),
        ];
        for (formula, value) in formulas {
            assert_eq!(compute(formula), Some(value), "{formula}");
        }
    }

    #[test]
    fn anything_else_has_no_value() {
        let deep = format!("{}1{}", "(".repeat(5000), ")".repeat(5000));
        for formula in
            ["VLOOKUP(A1,A1:A2,1)", "LOG10(A1)", "B3", "1/0", "A1:A2*2", "Other!A1", "A1>1", "rate*2", "(1", &deep]
        {
            assert_eq!(compute(formula), None, "{formula}");
        }
    }
}
