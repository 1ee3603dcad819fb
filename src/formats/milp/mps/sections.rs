//! What the fields of each section mean for the model.

use super::sense::sense_of;
use super::{Core, Problem, Reader, Target, number};
use crate::milp::builder::{finite, limit, refusal};

fn given(number: f64) -> Option<f64> {
    Some(number).filter(|number| !number.is_nan())
}

fn repetition(what: &str) -> String {
    format!("{what} is given twice, and solvers differ on which counts; keep one")
}

impl Reader {
    pub(super) fn read(&mut self, fields: &[&str]) -> Problem {
        let section = self.section;
        match (section, fields) {
            ("NAME", _) => Ok(()),
            ("OBJSENSE", [word]) => {
                self.builder.is_maximized = Some(sense_of(word).ok_or("the sense must be MIN or MAX")?);
                Ok(())
            }
            ("OBJNAME", [_]) if self.objective.is_some() => Err("OBJNAME must come before ROWS; move it".into()),
            ("OBJNAME", [name]) => {
                self.objective = Some(name.to_string());
                Ok(())
            }
            ("ROWS" | "LAZYCONS" | "USERCUTS", [kind, name]) => self.row(kind, name),
            ("ROWS", ["N", _, _, _, _, _]) => Err(refusal("several objectives")),
            ("COLUMNS", [.., "'MARKER'", kind]) | ("COLUMNS", [.., "MARKER", kind @ ("INTORG" | "INTEND")]) => {
                self.is_integer = match kind.trim_matches('\'') {
                    "INTORG" => true,
                    "INTEND" => false,
                    other if other.starts_with("SOS") => return Err(refusal("SOS constraints")),
                    other => return Err(format!("unknown marker `{other:.40}`; use INTORG and INTEND")),
                };
                Ok(())
            }
            ("COLUMNS", [name, pairs @ ..]) if matches!(pairs.len(), 2 | 4) => self.entries(name, pairs),
            ("RHS" | "RANGES", _) if (2..=5).contains(&fields.len()) => {
                // A set's name may be left blank.
                let (set, pairs) = fields.split_at(fields.len() % 2);
                self.note_set(section, set.first().copied())?;
                self.sides(section, pairs)
            }
            ("BOUNDS", [kind, rest @ ..]) if (1..=3).contains(&rest.len()) => self.bound(&kind.to_uppercase(), rest),
            ("", _) => Err("expected NAME or ROWS, as an MPS file starts".into()),
            _ => Err(format!(
                "`{:.60}` is no line of section {section}, and no section that hublab knows",
                fields.join(" ")
            )),
        }
    }

    fn row(&mut self, kind: &str, name: &str) -> Problem {
        let target = match kind.to_uppercase().as_bytes() {
            b"N" if self.objective.get_or_insert_with(|| name.into()) == name => Target::Objective,
            b"N" => Target::Free,
            &[letter @ (b'L' | b'G' | b'E')] => {
                self.letters.push(letter);
                Target::Row(self.builder.row(name, [f64::NAN; 2]) as u32)
            }
            _ => return Err(format!("unknown kind of row `{kind:.40}`; use N, L, G or E")),
        };
        self.targets
            .insert(name.into(), target)
            .map_or(Ok(()), |_| Err(format!("two rows are named `{name}`; rename one")))
    }

    fn target(&self, name: &str) -> Problem<Target> {
        self.targets.get(name).copied().ok_or_else(|| format!("no row is named `{name:.40}`; list it under ROWS"))
    }

    fn column(&mut self, name: &str) -> usize {
        let column = self.builder.column(name);
        self.given.resize(self.builder.columns.len(), [false; 3]);
        column
    }

    fn entries(&mut self, name: &str, pairs: &[&str]) -> Problem {
        if name != self.column.0 {
            self.column = (name.into(), self.column(name));
        }
        let column = self.column.1;
        self.builder.columns[column].is_integer |= self.is_integer;
        for pair in pairs.chunks(2) {
            // A wrong row is the likelier cause of a wrong number.
            let value = number(pair[1]).and_then(finite).or_else(|problem| self.target(pair[0]).and(Err(problem)))?;
            self.waiting.push((pair[0].into(), column, value));
        }
        if self.waiting.len() > self.most_waiting { self.enter_waiting() } else { Ok(()) }
    }

    pub(super) fn enter_waiting(&mut self) -> Problem {
        for &(ref row, column, value) in &self.waiting {
            match self.target(row)? {
                Target::Objective if std::mem::replace(&mut self.given[column][0], true) => {
                    return Err(repetition(&format!("the cost of `{}`", self.builder.column_names.get(column))));
                }
                Target::Objective => self.builder.columns[column].cost += value,
                Target::Row(row) => self.builder.add(row as usize, column, value),
                Target::Free => {}
            }
        }
        self.waiting.clear();
        Ok(())
    }

    fn note_set(&mut self, section: &'static str, set: Option<&str>) -> Problem {
        match set.map(|set| (self.sets.entry(section).or_insert_with(|| set.into()), set)) {
            Some((first, set)) if first != set => Err(format!(
                "`{set:.40}` is a second {section} set beside `{first:.40}`; keep one set, or give both one name if they belong together"
            )),
            _ => Ok(()),
        }
    }

    fn sides(&mut self, section: &str, pairs: &[&str]) -> Problem {
        for pair in pairs.chunks(2) {
            let (place, value) = match (self.target(pair[0])?, number(pair[1])?, section == "RHS") {
                (Target::Objective, side, true) => (self.objective_side.get_or_insert(f64::NAN), finite(side)?),
                (Target::Row(row), side, true) => (&mut self.builder.sides[row as usize][0], limit(side)),
                (Target::Row(row), range, false) => (&mut self.builder.sides[row as usize][1], limit(range)),
                _ => continue,
            };
            if given(std::mem::replace(place, value)).is_some_and(|earlier| earlier != value) {
                return Err(repetition(&format!("the {section} value of `{}`", pair[0])));
            }
        }
        Ok(())
    }

    fn bound(&mut self, kind: &str, fields: &[&str]) -> Problem {
        let needs_value = !["FR", "MI", "PL", "BV"].contains(&kind);
        let (set, name, value) = match *fields {
            [set, name, value] => (Some(set), name, number(value)?),
            [set, name] if !needs_value && number(name).is_err() => (Some(set), name, f64::INFINITY),
            [name, value] if self.builder.find(value).is_none() || (needs_value && number(value).is_ok()) => {
                let problem = |_| format!("`{value:.40}` is no variable with a value for {kind}");
                (None, name, number(value).map_err(problem)?)
            }
            [set, name] if !needs_value || kind == "SC" => (Some(set), name, f64::INFINITY),
            [name] if !needs_value => (None, name, 0.0),
            _ => return Err(format!("a bound of kind {kind:.40} needs a value")),
        };
        self.note_set("BOUNDS", set)?;
        // A variable that stands in no row may first appear here.
        let (index, value) = (self.column(name), limit(value));
        let (lower, upper) = match kind {
            "UP" | "UI" | "SC" | "SI" => (None, Some(value)),
            "LO" | "LI" => (Some(value), None),
            "FX" => (Some(value), Some(value)),
            "FR" => (Some(f64::NEG_INFINITY), Some(f64::INFINITY)),
            "MI" => (Some(f64::NEG_INFINITY), None),
            "PL" => (None, Some(f64::INFINITY)),
            "BV" => (Some(0.0), Some(1.0)),
            _ => {
                let remedy = "use UP, LO, FX, FR, MI, PL, BV, LI, UI, SC or SI";
                return Err(format!("unknown kind of bound `{kind:.40}`; {remedy}"));
            }
        };
        let (column, [_, has_lower, has_upper]) = (&mut self.builder.columns[index], &mut self.given[index]);
        for (bound, is_given, value) in [(&mut column.lower, has_lower, lower), (&mut column.upper, has_upper, upper)] {
            let Some(value) = value else { continue };
            if std::mem::replace(is_given, true) && bound.is_finite() && *bound != value {
                return Err(repetition(&format!("a bound of `{name}`")));
            }
            *bound = value;
        }
        column.is_integer |= ["BV", "LI", "UI", "SI"].contains(&kind);
        column.is_semi |= ["SC", "SI"].contains(&kind);
        Ok(())
    }

    /// A mistake that only the whole shows. It is in the last line that has all the words.
    fn mistake(&mut self) -> Option<(Vec<String>, String)> {
        if self.section != "ENDATA" {
            return Some((Vec::new(), "the file ends without ENDATA, so it may be cut short; write it again".into()));
        } else if let Some([row, column]) = &self.builder.repeated_entry() {
            return Some((
                vec![row.to_string(), column.to_string()],
                repetition(&format!("the entry of `{column}` in `{row}`")),
            ));
        }
        let mut columns = self.builder.columns.iter().zip(&self.given);
        if let Some(at) = columns.position(|(column, given)| column.upper < 0.0 && !given[1]) {
            let (name, set) = (self.builder.column_names.get(at), self.sets.get("BOUNDS").map_or("", String::as_str));
            let problem = format!(
                "`{name}` has a negative upper bound and no lower one, which some solvers take as 0 and others as none; \
                 state it, as with the line ` MI {set} {name}`"
            );
            return Some((vec![name.into()], problem));
        }
        let name = self.objective.as_ref().filter(|name| !matches!(self.target(name), Ok(Target::Objective)))?;
        Some((Vec::new(), format!("OBJNAME names `{name}`, which is no N row")))
    }

    /// An error is as a `mistake`.
    pub fn finish(mut self) -> Result<Core, (Vec<String>, String)> {
        self.mistake().map_or(Ok(()), Err)?;
        drop(self.targets);
        self.builder.constant = self.objective_side.map_or(0.0, |side| if self.is_from_glpk { side } else { -side });
        // An integer between markers that has no bound at all is binary.
        for (column, [_, has_lower, has_upper]) in self.builder.columns.iter_mut().zip(self.given) {
            if column.is_integer && !has_lower && !has_upper {
                column.upper = 1.0;
            }
        }
        let right_sides = Vec::from_iter(self.builder.sides.iter().map(|sides| given(sides[0]).unwrap_or(0.0)));
        for ((sides, &side), letter) in self.builder.sides.iter_mut().zip(&right_sides).zip(self.letters) {
            let range = given(sides[1]);
            let width = range.map_or(f64::INFINITY, f64::abs);
            *sides = match (letter, range) {
                (b'E', None) => [side; 2],
                (b'L', _) | (b'E', Some(..0.0)) => {
                    [if width.is_finite() && side.is_finite() { side - width } else { f64::NEG_INFINITY }, side]
                }
                _ => [side, if width.is_finite() && side.is_finite() { side + width } else { f64::INFINITY }],
            };
        }
        Ok(Core {
            milp: self.builder.finish().map_err(|problem| (Vec::new(), problem))?,
            objective: self.objective.unwrap_or_default(),
            side_name: self.sets.remove("RHS"),
            sides: right_sides,
        })
    }
}
