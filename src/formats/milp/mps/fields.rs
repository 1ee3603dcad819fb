//! Tells headings from entries, and cuts each line into its fields.

use super::{Problem, REFUSED, Reader, SECTIONS, lines};
use crate::milp::builder::refusal;

/// Where the fields of fixed MPS stand.
const FIXED_FIELDS: [(usize, usize); 6] = [(1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61)];

impl Reader {
    /// An error comes with its line of `text`.
    pub fn read_lines(&mut self, text: &str) -> Result<(), (usize, String)> {
        let mut fields = Vec::new();
        for (number, line) in lines(text) {
            let (section, fail) = (self.section, |problem: String| (number, problem));
            fields.clear();
            fields.extend(line.split_ascii_whitespace());
            let Some(&first) = fields.first() else { continue };
            // Some writers indent nothing, and call their right-hand side `RHS`.
            let may_be_heading = match fields.len() {
                1 => true,
                2 => line.starts_with(first),
                _ => section != "COLUMNS" && line.starts_with(first) && first.eq_ignore_ascii_case("NAME"),
            };
            let is_heading = |own: &str| may_be_heading && own.eq_ignore_ascii_case(first);
            let mut continues_column = false;
            if let Some((_, feature)) = REFUSED.iter().find(|own| is_heading(own.0)) {
                return Err(fail(refusal(feature)));
            } else if section == "ENDATA" {
                // What follows is no part of a linear model, such as priorities for branching.
                continue;
            } else if let Some(heading) = SECTIONS.iter().find(|own| is_heading(own)) {
                self.enter_waiting().map_err(fail)?;
                self.section = heading;
                fields.truncate(if heading.starts_with("OBJ") { 2 } else { 1 });
                fields.remove(0);
            } else if self.is_fixed && !section.starts_with("OBJ") && !line.contains("'MARKER'") {
                (fields, continues_column) = self.fixed_fields(line).map_err(fail)?;
            } else {
                fields.truncate((2..fields.len()).find(|&at| self.is_comment(fields[at])).unwrap_or(fields.len()));
            }
            if continues_column && !fields.is_empty() {
                let column = self.column.0.clone();
                self.read(&[&[column.as_str()], &fields[..]].concat()).map_err(fail)?;
            } else if !fields.is_empty() {
                self.read(&fields).map_err(fail)?;
            }
            self.last = number;
        }
        Ok(())
    }

    /// A `$` starts a comment, unless it starts a name that the file has declared.
    fn is_comment(&self, word: &str) -> bool {
        word.starts_with('$') && !self.targets.contains_key(word) && self.builder.find(word).is_none()
    }

    /// Those that are not blank, and whether a blank name under COLUMNS stands for that of the line before.
    fn fixed_fields<'t>(&self, line: &'t str) -> Problem<(Vec<&'t str>, bool)> {
        let part = |start: usize, end: usize| line.get(start.min(line.len())..end.min(line.len())).map(str::trim);
        let (mut fields, mut done, mut continues_column) = (Vec::new(), 0, false);
        // Columns 73 to 80 of a punched card held its number.
        for (start, end) in FIXED_FIELDS.into_iter().chain([(72, 72)]) {
            let (Some(""), Some(field)) = (part(done, start), part(start, end)) else {
                let problem = "a name or a number runs out of its field of fixed MPS";
                return Err(format!("{problem}; shorten it, or use no spaces in names"));
            };
            if start > 4 && self.is_comment(field) {
                break;
            }
            continues_column |=
                field.is_empty() && (self.section, start) == ("COLUMNS", 4) && !self.column.0.is_empty();
            fields.extend(Some(field).filter(|field| !field.is_empty()));
            done = end;
        }
        Ok((if !continues_column && fields == [&*self.column.0] { Vec::new() } else { fields }, continues_column))
    }
}
