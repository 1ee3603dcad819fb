//! The variables that an evaluator declares. A genome is all their values, one after another.

use std::ops::Range;

use hublab_methods::Rng;
use rand::RngExt;
use rand::seq::SliceRandom;
use serde_json::{Map, Value as Json};

const MOST_VALUES: usize = 100_000;
const LARGEST: f64 = 1e15;
const FORMS: &str =
    r#"{"permutation": 30}, {"bits": 12, "choose": 3}, {"choices": 4, "count": 9} or {"min": 0, "max": 1, "count": 9}"#;

pub type Genome = Vec<f64>;

#[derive(Clone, Copy, PartialEq)]
pub enum Domain {
    Permutation,
    /// So many ones among zeros.
    Subset(usize),
    /// From zero to below this, in no order.
    Choices(usize),
    Numbers {
        min: f64,
        max: f64,
        is_integer: bool,
    },
}

#[derive(Clone)]
pub struct Variable {
    name: String,
    /// As JSON.
    quoted: String,
    pub domain: Domain,
    /// In the genome.
    pub places: Range<usize>,
    /// Without a count, it is one number.
    is_list: bool,
}

#[derive(Clone, Default)]
pub struct Declaration {
    pub variables: Vec<Variable>,
    pub is_maximized: Option<bool>,
}

/// With its count of values, if it states one.
fn domain(fields: &Map<String, Json>) -> Result<(Domain, Option<usize>), String> {
    let number = |key: &str, least: f64, most: f64, is_whole: bool| {
        let value = fields.get(key).and_then(Json::as_f64);
        let kind = if is_whole { "a whole number" } else { "a number" };
        value
            .filter(|own| (least..=most).contains(own) && (!is_whole || own.fract() == 0.0))
            .ok_or_else(|| format!("`{key}` must be {kind} from {least} to {most}"))
    };
    let count = |key: &str| number(key, 1.0, MOST_VALUES as f64, true).map(|own| own as usize);
    let has = |first: &str, others: &[&str]| {
        fields.contains_key(first) && fields.keys().all(|key| key == first || others.contains(&key.as_str()))
    };
    let length = fields.contains_key("count").then(|| count("count")).transpose()?;
    if has("permutation", &[]) {
        Ok((Domain::Permutation, Some(count("permutation")?)))
    } else if has("bits", &["choose"]) {
        let bits = count("bits")?;
        let ones = fields.contains_key("choose").then(|| number("choose", 0.0, bits as f64, true)).transpose()?;
        Ok((ones.map_or(Domain::Choices(2), |ones| Domain::Subset(ones as usize)), Some(bits)))
    } else if has("choices", &["count"]) {
        Ok((Domain::Choices(number("choices", 1.0, 1e9, true)? as usize), length))
    } else if has("min", &["max", "count", "integer"]) {
        let is_integer =
            fields.get("integer").map_or(Some(false), Json::as_bool).ok_or("`integer` must be true or false")?;
        let min = number("min", -LARGEST, LARGEST, is_integer)?;
        Ok((Domain::Numbers { min, max: number("max", min, LARGEST, is_integer)?, is_integer }, length))
    } else {
        Err(format!("write it like {FORMS}"))
    }
}

impl Variable {
    pub fn is_real(&self) -> bool {
        matches!(self.domain, Domain::Numbers { is_integer: false, .. })
    }

    /// The rule that these values break, if any.
    fn fault(&self, values: &[f64]) -> Option<String> {
        let (min, max) = match self.domain {
            Domain::Permutation => (0.0, values.len() as f64 - 1.0),
            Domain::Subset(_) => (0.0, 1.0),
            Domain::Choices(count) => (0.0, count as f64 - 1.0),
            Domain::Numbers { min, max, .. } => (min, max),
        };
        let is_allowed = |value: &f64| (min..=max).contains(value) && (self.is_real() || value.fract() == 0.0);
        let mut is_seen = vec![false; values.len()];
        match (values.iter().find(|value| !is_allowed(value)), self.domain) {
            (Some(value), _) => Some(format!("cannot hold {value}")),
            (_, Domain::Permutation) => {
                let twice = values.iter().find(|&&value| std::mem::replace(&mut is_seen[value as usize], true));
                twice.map(|value| format!("holds {value} twice"))
            }
            (_, Domain::Subset(ones)) if values.iter().sum::<f64>() != ones as f64 => {
                Some(format!("must have {ones} ones"))
            }
            _ => None,
        }
    }
}

impl Declaration {
    /// The error completes "the evaluator …".
    pub fn parse(line: &str) -> Result<Self, String> {
        let json: Json = serde_json::from_str(line).unwrap_or_default();
        let Some(named) = json["variables"].as_object().filter(|own| !own.is_empty()) else {
            let example = r#"{"variables": {"order": {"permutation": 30}}}"#;
            return Err(format!(
                "began with `{line:.200}`; its first line must declare its variables, as in {example}, so print anything else to standard error"
            ));
        };
        let is_known =
            |(key, value): &(&String, &Json)| *key == "variables" || (*key == "maximize" && value.is_boolean());
        if let Some((key, value)) = json.as_object().into_iter().flatten().find(|own| !is_known(own)) {
            let value = value.to_string();
            return Err(format!("declared \"{key:.40}\": {value:.40}; it may only add \"maximize\": true or false"));
        }
        let (mut variables, mut end) = (Vec::new(), 0);
        for (name, fields) in named {
            let (domain, count) = domain(fields.as_object().unwrap_or(&Map::new()))
                .map_err(|problem| format!("declared `{name:.40}` as {:.100}; {problem}", fields.to_string()))?;
            let places = end..end + count.unwrap_or(1);
            end = places.end;
            let (name, quoted) = (name.clone(), Json::from(name.as_str()).to_string());
            variables.push(Variable { name, quoted, domain, places, is_list: count.is_some() });
        }
        if end > MOST_VALUES {
            return Err(format!("declared {end} values in all, above the limit of {MOST_VALUES}"));
        }
        Ok(Self { variables, is_maximized: json["maximize"].as_bool() })
    }

    pub fn random(&self, rng: &mut Rng) -> Genome {
        let mut genome = Vec::new();
        for Variable { domain, places, .. } in &self.variables {
            // A function may need few bits set, or most.
            let density: f64 = rng.random();
            genome.extend((0..places.len()).map(|place| match *domain {
                Domain::Permutation => place as f64,
                Domain::Subset(ones) => f64::from(place < ones),
                Domain::Choices(2) => f64::from(rng.random_bool(density)),
                Domain::Choices(count) => rng.random_range(0..count) as f64,
                Domain::Numbers { min, max, is_integer: true } => rng.random_range(min as i64..=max as i64) as f64,
                Domain::Numbers { min, max, .. } => rng.random_range(min..=max),
            }));
            genome[places.clone()].shuffle(rng);
        }
        genome
    }

    /// Appends the candidate as JSON.
    pub fn write(&self, genome: &[f64], out: &mut Vec<u8>) {
        for (index, variable) in self.variables.iter().enumerate() {
            out.push(if index == 0 { b'{' } else { b',' });
            out.extend(variable.quoted.as_bytes());
            out.extend(if variable.is_list { &b":["[..] } else { b":" });
            for &value in &genome[variable.places.clone()] {
                // Writing to memory cannot fail.
                let _ = if variable.is_real() {
                    serde_json::to_writer(&mut *out, &value)
                } else {
                    serde_json::to_writer(&mut *out, &(value as i64))
                };
                out.push(b',');
            }
            out.pop();
            out.extend(variable.is_list.then_some(b']'));
        }
        out.push(b'}');
    }

    pub fn to_json(&self, genome: &[f64]) -> Json {
        let mut text = Vec::new();
        self.write(genome, &mut text);
        serde_json::from_slice(&text).unwrap_or_default()
    }

    /// The error names the rule that the candidate breaks.
    pub fn read(&self, candidate: &Json) -> Result<Genome, String> {
        let mut genome = Vec::new();
        for variable @ Variable { name, places, is_list, .. } in &self.variables {
            let given = candidate.get(name).ok_or_else(|| format!("it lacks `{name}`"))?;
            let items =
                if *is_list { given.as_array().map_or(&[][..], Vec::as_slice) } else { std::slice::from_ref(given) };
            genome.extend(items.iter().map_while(Json::as_f64));
            if genome.len() != places.end || items.len() != places.len() {
                let shape = if *is_list { format!("a list of {} numbers", places.len()) } else { "a number".into() };
                return Err(format!("`{name}` must be {shape}"));
            }
            variable.fault(&genome[places.clone()]).map_or(Ok(()), |fault| Err(format!("`{name}` {fault}")))?;
        }
        let mut names = candidate.as_object().into_iter().flat_map(Map::keys);
        match names.find(|name| self.variables.iter().all(|own| own.name != **name)) {
            Some(name) => Err(format!("the evaluator declares no variable `{name}`")),
            None => Ok(genome),
        }
    }
}
