//! Random and Latin-hypercube samples of ranges.

use hublab_core::input::{Entry, Key, Kind, Origin, Range, Result, Settings, Table, Tuned, Value, validate};
use rand::RngExt;
use rand::seq::SliceRandom;

use super::{MAX_JOBS, too_many_jobs};
use crate::statistics::seeded;

const RANGE_KEYS: &[Key] = &[
    Key::new("min", Kind::Number(Range::ANY), "the least value").required(),
    Key::new("max", Kind::Number(Range::ANY), "the greatest value").required(),
    Key::new("log", Kind::Flag, "draws evenly in the logarithm"),
    Key::new("integer", Kind::Flag, "draws whole numbers"),
];

/// A forbidden draw is made again at most this often.
const MOST_DRAWS: usize = 1000;

/// One that a sample or `tune` varies.
#[derive(Clone)]
pub struct Parameter {
    pub name: String,
    pub domain: Domain,
    /// A built-in number that its method works out for itself if it is absent.
    pub is_optional: bool,
    pub origin: Origin,
}

/// The values that a sampled parameter can take.
#[derive(Clone)]
pub enum Domain {
    Choices(Vec<Entry>),
    Interval { min: f64, max: f64, is_log: bool, is_integer: bool },
}

impl Domain {
    fn new(name: &str, entry: &Entry, options: &[Key]) -> Result<Self> {
        let wrong = |problem: &str| Err(entry.origin.error(format!("`sample.{name}` {problem}")));
        let range = match &entry.value {
            Value::Table(table) => table.clone(),
            Value::List(ends) if ends.len() == 2 && ends.iter().all(|end| end.value.as_number().is_some()) => {
                Table::new().with("min", ends[0].value.clone()).with("max", ends[1].value.clone())
            }
            Value::List(choices) if !choices.is_empty() => return Ok(Self::Choices(choices.clone())),
            _ => return wrong("must be [low, high], { min, max } or a list of choices"),
        };
        let range = validate(&range.placed_at(&entry.origin), RANGE_KEYS, &entry.origin)?;
        let (min, max, is_log) = (range.number("min"), range.number("max"), range.flag("log"));
        if min >= max || (is_log && min <= 0.0) {
            return wrong("needs a low end below its high end, and above zero for `log`");
        }
        let is_integer =
            range.flag("integer") || options.iter().any(|key| key.name == name && matches!(key.kind, Kind::Integer(_)));
        let (min, max) = if is_integer { (min.ceil(), max.floor()) } else { (min, max) };
        if min > max {
            return wrong("is an integer, but its range holds none; widen it");
        }
        Ok(Self::Interval { min, max, is_log, is_integer })
    }

    /// What a built-in option declares, if anything.
    pub fn of_option(key: &Key, origin: &Origin) -> Option<Self> {
        let is_integer = matches!(key.kind, Kind::Integer(_));
        let choices = |values: Vec<Value>| Self::Choices(values.into_iter().map(|value| value.at(origin)).collect());
        Some(match (key.tuned, key.kind) {
            (Tuned::Never, _) => return None,
            (Tuned::Choices, Kind::Choice(names)) => choices(names.iter().map(|&name| name.into()).collect()),
            (Tuned::Choices, _) => choices(vec![true.into(), false.into()]),
            (Tuned::Linear(min, max), _) => Self::Interval { min, max, is_log: false, is_integer },
            (Tuned::Log(min, max), _) => Self::Interval { min, max, is_log: true, is_integer },
        })
    }

    /// Whether neighbours are alike: so in an interval, and in a rising or falling list of numbers.
    pub fn is_ordered(&self) -> bool {
        let Self::Choices(choices) = self else { return true };
        let numbers: Option<Vec<f64>> = choices.iter().map(|choice| choice.value.as_number()).collect();
        numbers.is_some_and(|numbers| numbers.is_sorted() || numbers.iter().rev().is_sorted())
    }

    /// The inverse of `at`. `None` for a value that it lacks.
    pub fn share_of(&self, value: &Value) -> Option<f64> {
        match *self {
            Self::Choices(ref choices) => choices
                .iter()
                .position(|own| own.value == *value)
                .map(|index| (index as f64 + 0.5) / choices.len() as f64),
            Self::Interval { min, max, is_log, is_integer } => {
                let number = value.as_number().filter(|number| (min..=max).contains(number))?;
                // A whole number stands for the stretch up to the next.
                let (number, end) = if is_integer { (number + 0.5, max + 1.0) } else { (number, max) };
                Some(if is_log { (number / min).ln() / (end / min).ln() } else { (number - min) / (end - min) })
            }
        }
    }

    /// Each choice, or this many values from one end to the other.
    pub fn levels(&self, count: usize) -> Vec<Value> {
        let Self::Choices(choices) = self else {
            let mut levels: Vec<Value> = (0..count).map(|level| self.at(level as f64 / (count - 1) as f64)).collect();
            levels.dedup();
            return levels;
        };
        choices.iter().map(|choice| choice.value.clone()).collect()
    }

    /// The value at `share` of the way through, for a share from 0 to 1.
    pub fn at(&self, share: f64) -> Value {
        match *self {
            Self::Choices(ref choices) => {
                choices[((share * choices.len() as f64) as usize).min(choices.len() - 1)].value.clone()
            }
            Self::Interval { min, max, is_log, is_integer } => {
                let end = if is_integer { max + 1.0 } else { max };
                let number = if is_log { min * (end / min).powf(share) } else { min + share * (end - min) };
                // Four digits of the range are enough, and keep the tables readable.
                let decimals = 3 - if is_log { number } else { max - min }.log10().floor() as i32;
                if is_integer { number.floor() } else { hublab_core::generate::rounded(number, decimals.clamp(0, 300)) }
                    .clamp(min, max)
                    .into()
            }
        }
    }
}

/// What `sample` lists. The `options` tell which are integers.
pub fn parameters(section: &Settings, options: &[Key]) -> Result<Vec<Parameter>> {
    let parameter = |(name, entry)| {
        let domain = Domain::new(name, entry, options)?;
        Ok(Parameter { name: name.into(), domain, is_optional: false, origin: entry.origin.clone() })
    };
    section.free_table("sample")?.iter().map(parameter).collect()
}

/// A point that `is_forbidden` gives way to an independent draw.
pub fn draw(section: &Settings, parameters: &[Parameter], is_forbidden: &dyn Fn(&Table) -> bool) -> Result<Vec<Table>> {
    let count = section.count("samples");
    if count > MAX_JOBS {
        return Err(section.error("samples", too_many_jobs(count as f64)));
    }
    let (mut points, mut streams) = (vec![Table::new(); count], Vec::new());
    for Parameter { name, domain, origin, .. } in parameters {
        // Each key has its own stream, so that reordering or adding keys changes no other's draws.
        let mix = |hash: u64, byte: u8| hash.wrapping_mul(257).wrapping_add(byte.into());
        let mut rng = seeded(name.bytes().fold(section.count("sample_seed") as u64, mix));
        let mut strata: Vec<usize> = (0..count).collect();
        strata.shuffle(&mut rng);
        for (point, stratum) in points.iter_mut().zip(strata) {
            let unit: f64 = rng.random();
            let share = if section.text("sampling") == "latin" { (stratum as f64 + unit) / count as f64 } else { unit };
            point.insert(name, domain.at(share).at(origin));
        }
        streams.push(rng);
    }
    for point in &mut points {
        for _ in 0..MOST_DRAWS {
            if !is_forbidden(point) {
                break;
            }
            for (Parameter { name, domain, origin, .. }, rng) in parameters.iter().zip(&mut streams) {
                point.insert(name, domain.at(rng.random()).at(origin));
            }
        }
        if is_forbidden(point) {
            break;
        }
    }
    Ok(points)
}
