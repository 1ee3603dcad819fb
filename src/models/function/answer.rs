//! What an evaluator says of a candidate.

use serde_json::Value as Json;

/// Differences and sums of costs stay finite.
const LARGEST: f64 = 1e290;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Answer {
    /// To be minimised.
    pub cost: f64,
    /// Zero if it is feasible, and infinite if it is no solution at all.
    pub violation: f64,
}

impl Answer {
    pub const NONE: Self = Self { cost: 0.0, violation: f64::INFINITY };

    /// Feasibility comes before cost.
    pub fn rank(&self, other: &Self) -> std::cmp::Ordering {
        self.violation.total_cmp(&other.violation).then(self.cost.total_cmp(&other.cost))
    }

    fn of(json: &Json, sense: f64) -> Option<Self> {
        let (cost, violation) = match json {
            Json::Object(fields) if fields.keys().all(|key| key == "cost" || key == "violation") => {
                (fields.get("cost")?, fields.get("violation"))
            }
            other => (other, None),
        };
        if cost.is_null() || violation.is_some_and(Json::is_null) {
            return Some(Self::NONE);
        }
        let violation = violation.map_or(Some(0.0), |own| own.as_f64().or(own.as_bool().map(f64::from)))?;
        let (cost, violation) = (sense * cost.as_f64()? + 0.0, if violation > 0.0 { violation } else { 0.0 });
        Some(if cost.abs().max(violation) > LARGEST { Self::NONE } else { Self { cost, violation } })
    }

    /// The error completes "the evaluator …".
    pub fn parse(line: &str, count: usize, sense: f64) -> Result<Vec<Self>, String> {
        // Python writes these for numbers that JSON lacks.
        let finite =
            || ["-Infinity", "Infinity", "NaN"].iter().fold(line.to_owned(), |line, own| line.replace(own, "null"));
        let list: Vec<Json> =
            serde_json::from_str(line).or_else(|_| serde_json::from_str(&finite())).map_err(|_| {
                format!(
                    "printed `{line:.200}` in place of a JSON list of answers; print anything else to standard error"
                )
            })?;
        if list.len() != count {
            return Err(format!("gave {} answers for {count} candidates; give one for each, or null", list.len()));
        }
        let wrong = |json: &Json| {
            format!("answered `{:.200}`; give a number, {{\"cost\": 9, \"violation\": 2}} or null", json.to_string())
        };
        list.iter().map(|json| Self::of(json, sense).ok_or_else(|| wrong(json))).collect()
    }
}
