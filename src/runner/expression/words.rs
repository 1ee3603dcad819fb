//! Columns and expressions in words, for headings, axes and evidence.

use super::{Datum, Expression, Form};
use crate::statistics::sorted_by;

/// A quantity's name for people.
#[derive(Debug, Clone, Default)]
pub struct Term {
    pub words: String,
    pub unit: &'static str,
}

/// The names that their own words would not explain.
const KNOWN: [(&str, &str, &str); 19] = [
    ("seconds", "time", "s"),
    ("seconds_to_best", "time to the best", "s"),
    ("sgm_seconds", "geometric mean time", "s"),
    ("solved_by_all", "solved by all", ""),
    ("solved_by_all_seconds", "mean time on those", "s"),
    ("time_limit", "time limit", "s"),
    ("par2", "PAR2", "s"),
    ("primal_integral", "primal integral", "s"),
    ("reference_gap_percent", "reference to bound", "%"),
    ("iterations_used", "iterations", ""),
    ("evaluations_used", "evaluations", ""),
    ("instance_label", "instance", ""),
    ("stand_in", "stand-in", ""),
    ("p_holm", "Holm's p", ""),
    ("f", "F", ""),
    ("freedom", "degrees of freedom", ""),
    ("signal_to_noise", "signal to noise", "dB"),
    ("interval_low", "interval from", ""),
    ("interval_high", "interval to", ""),
];
/// Endings that give a unit, and the word that takes their place.
const ENDINGS: [(&str, &str, &str); 4] =
    [("_percent", "", "%"), ("_seconds", " time", "s"), ("_minutes", " time", "min"), ("_mib", "", "MiB")];
const ACRONYMS: [&str; 10] = ["ga", "sa", "ga-sa", "abc", "milp", "lp", "cplex", "gams", "sd", "cpu"];

/// Anything else is the user's own wording.
fn is_identifier(name: &str) -> bool {
    name.chars().all(|c| c.is_ascii_lowercase() || c.is_ascii_digit() || "_.".contains(c))
}

impl Term {
    pub fn of_name(name: &str) -> Self {
        if let Some(&(_, words, unit)) = KNOWN.iter().find(|known| known.0 == name) {
            return Self { words: words.into(), unit };
        }
        if !is_identifier(name) {
            return Self { words: name.into(), unit: "" };
        }
        if let Some(scaled) = name.strip_prefix("scale.") {
            return Self { words: scaled.replace(['.', '_'], " ") + " factor", unit: "" };
        }
        let name = name.trim_start_matches("solution.").trim_start_matches("sites.");
        let ending = ENDINGS.iter().find_map(|&(ending, noun, unit)| Some((name.strip_suffix(ending)?, noun, unit)));
        let (stem, noun, unit) = ending.unwrap_or((name, "", ""));
        let word = |word: &str| if ACRONYMS.contains(&word) { word.to_uppercase() } else { word.into() };
        let words = Vec::from_iter(stem.replace("ga_sa", "ga-sa").split(['_', '.']).map(word));
        Self { words: words.join(" ") + noun, unit }
    }

    /// As on an axis: "mean gap (%)".
    pub fn label(&self) -> String {
        if self.unit.is_empty() { self.words.clone() } else { format!("{} ({})", self.words, self.unit) }
    }

    /// A symbol such as p keeps its case.
    pub fn heading(&self) -> String {
        if self.words.len() > 1 { capitalised(&self.label()) } else { self.label() }
    }

    /// As in a sentence: "0.3 s".
    pub fn amount(&self, value: &Datum) -> String {
        let unit = if value.number().is_some() { self.unit } else { "" };
        format!("{:.120}{}{unit}", value.readable(), if matches!(unit, "" | "%") { "" } else { " " })
    }
}

pub fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().map(|first| first.to_ascii_uppercase()).into_iter().chain(letters).collect()
}

impl Expression {
    /// By its name, if it was given one.
    pub fn term(&self) -> Term {
        if self.name == self.text {
            return self.described();
        }
        let own = Term::of_name(&self.name);
        if own.unit.is_empty() && is_identifier(&self.name) { Term { unit: self.unit(), ..own } } else { own }
    }

    /// That it has this value, as in "the mean gap is 3%".
    pub fn stated(&self, value: &Datum) -> String {
        let (term, text) = (self.described(), value.to_string());
        let numbers: Option<Vec<f64>> = text.split(" / ").map(|part| part.parse().ok()).collect();
        let counted = match (self.function(), self.arguments()) {
            ("sum" | "mean", [test]) if test.is_test() => Some(test),
            ("count", [first, test]) if first.is_test() || first.column() == Some("seed") => Some(test),
            _ => None,
        };
        let clause = |test: &Self| {
            Some(test.condition()).filter(|own| own.starts_with('`')).unwrap_or(format!("the {}", test.phrase()))
        };
        match (counted.map(clause), &sorted_by(numbers.unwrap_or_default(), |&number| number)[..]) {
            _ if value.is_empty() => format!("there is no {}", term.words),
            (Some(test), [share]) if self.function() == "mean" => {
                format!("in {}% of the runs {test}", Datum::from(100.0 * share).readable())
            }
            (Some(test), [count]) => format!("in {count} run{} {test}", if *count == 1.0 { "" } else { "s" }),
            (_, &[low, _, .., high]) => {
                format!("the {} ranges from {} to {}", term.words, term.amount(&low.into()), term.amount(&high.into()))
            }
            _ => format!("the {} is {}", term.words, term.amount(value)),
        }
    }

    /// In words if it only compares columns with values. Anything more is clearer as it was written.
    fn condition(&self) -> String {
        let is_plain = |part: &&Self| match (part.function(), part.arguments()) {
            ("" | "and", _) => true,
            ("==" | "!=" | "<" | "<=" | ">" | ">=", [left, right]) => {
                left.column().is_some() && right.constant().is_some()
            }
            _ => false,
        };
        if self.parts().iter().all(is_plain) { self.phrase() } else { format!("`{}` holds", self.text) }
    }

    fn described(&self) -> Term {
        Term { words: self.phrase(), unit: self.unit() }
    }

    pub fn unit(&self) -> &'static str {
        match self.function() {
            "par" => "s",
            "count" | "common" => "",
            "at" | "abs" | "round" | "least" | "greatest" | "+" | "-" => self.arguments()[0].unit(),
            _ if self.is_aggregate() => self.arguments()[0].unit(),
            _ => self.column().map_or("", |column| Term::of_name(column).unit),
        }
    }

    pub(super) fn phrase(&self) -> String {
        let (name, arguments) = match &self.form {
            Form::Constant(datum) if datum.is_empty() => return "nothing".into(),
            Form::Constant(datum) => return datum.to_string(),
            Form::Column(column) => return Term::of_name(column).words,
            Form::Apply(name, arguments) => (*name, arguments),
        };
        let part = |at: usize| {
            let needs_brackets = match arguments[at].function() {
                "+" | "-" | "*" | "/" => !self.is_test(),
                "and" => name == "not",
                "or" => name == "not" || name == "and",
                _ => false,
            };
            if needs_brackets { format!("({})", arguments[at].phrase()) } else { arguments[at].phrase() }
        };
        let between = |words: &str| format!("{} {words} {}", part(0), part(1));
        let listed = |from: usize| Vec::from_iter((from..arguments.len()).map(part)).join(", ");
        let over_runs = |words: &str| format!("{words} {}{}", part(0), self.scope()).trim_start().to_owned();
        match name {
            "count" if arguments.first().is_none_or(|first| first.is_test() || first.column() == Some("seed")) => {
                format!("number of runs{}", self.scope())
            }
            "count" => over_runs("number of runs with"),
            "min" => over_runs("least"),
            "max" => over_runs("greatest"),
            "mean" | "sum" if arguments[0].is_test() => {
                over_runs(if name == "sum" { "number of runs where" } else { "share of runs where" })
            }
            "mean" | "median" => over_runs(name),
            "sum" => over_runs("total"),
            "sd" => over_runs("SD of the"),
            "best" => over_runs("best run's"),
            "only" => over_runs(""),
            "common" => over_runs("common part of the"),
            "geomean" => over_runs("geometric mean"),
            "sgm" => over_runs("shifted geometric mean"),
            "quantile" => over_runs(&format!("{} quantile of the", part(2))),
            "par" => format!("penalised mean time{}", self.scope()),
            "at" => between("at") + " s",
            "==" => between("is"),
            "!=" => between("is not"),
            "<" => between("is below"),
            "<=" => between("is at most"),
            ">" => between("is above"),
            ">=" => between("is at least"),
            "in" => format!("{} is among {}", part(0), listed(1)),
            "close" => between("is close to"),
            "contains" => between("includes"),
            "and" | "or" => between(name),
            "+" => between("plus"),
            "-" => between("minus"),
            "*" => between("times"),
            "/" => between("over"),
            "not" => format!("not {}", part(0)),
            "negate" => format!("negative of {}", part(0)),
            "abs" => format!("size of {}", part(0)),
            "round" => part(0),
            "if" => format!("({} if {}, else {})", part(1), part(0), part(2)),
            _ => format!("{name} of ({})", listed(0)),
        }
    }

    /// Its value among an author's words. A rounded one keeps the digits that were asked for.
    pub fn written(&self, value: &Datum) -> String {
        if self.function() == "round" { value.to_string() } else { value.readable() }
    }

    /// The runs that an aggregate takes.
    fn scope(&self) -> String {
        let Some(condition) = self.arguments().get(1).filter(|own| own.constant().is_none()) else {
            return String::new();
        };
        match (condition.function(), condition.arguments()) {
            ("==", [key, name]) if matches!(key.column(), Some("solver" | "method" | "setting")) => {
                format!(" of {}", name.phrase())
            }
            ("==", [key, value]) if key.column().is_some() && value.constant().is_some() => {
                format!(" with {} {}", key.phrase(), value.phrase())
            }
            _ => format!(" where {}", condition.condition()),
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::expression::Expression;

    #[test]
    fn expressions_read_as_words_with_their_units() {
        for (text, heading) in [
            ("gap_percent", "Gap (%)"),
            ("scale.lead_time", "Lead time factor"),
            ("mean(gap_percent) as gap", "Gap (%)"),
            ("mean(seconds) as ga_sa_seconds", "GA-SA time (s)"),
            ("mean(seconds) as My_own words", "My_own words"),
            ("mean(at(gap_percent, 0.5), solver == 'ga')", "Mean gap at 0.5 s of ga (%)"),
            (
                "count(seed, hubs > 3 and status == 'optimal')",
                "Number of runs where hubs is above 3 and status is optimal",
            ),
            ("max(objective) / (min(objective) - 1)", "Greatest objective over (least objective minus 1)"),
        ] {
            assert_eq!(Expression::fixed(text).term().heading(), heading);
        }
    }
}
