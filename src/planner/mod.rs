//! One solution for a planner: in plain words, as tables, and as a map, a page, a workbook or GeoJSON.

mod files;
mod geojson;
pub mod map;
mod page;
mod tables;
mod workbook;

use std::collections::BTreeSet;

use hublab_core::{Method, Outcome, Plan, Problem, Status};
use hublab_formats::{Instance, naming};
use hublab_runner::expression::Datum;
use hublab_runner::report::escape::isolated;
use hublab_runner::report::wording::with_thousands;

pub use files::PlanFiles;

/// A run on one instance.
pub struct Answer {
    pub instance: Instance,
    pub method: Method,
    pub outcome: Outcome,
    /// `None` without a solution.
    pub plan: Option<Plan>,
}

/// The best network that was found, and perhaps today's.
pub struct Proposal {
    pub title: String,
    pub best: Answer,
    pub today: Option<Answer>,
}

/// With thousands apart, as a sentence has it.
fn amount(number: f64) -> String {
    format!("{}{}", if number < 0.0 { "-" } else { "" }, with_thousands(&Datum::from(number.abs()).readable()))
}

impl Answer {
    pub fn new(instance: Instance, problem: &dyn Problem, method: Method, mut outcome: Outcome) -> Self {
        outcome.message = outcome.message.map(|message| naming::with_labels(&instance, &message));
        let plan = outcome.solution.as_ref().and_then(|solution| problem.plan_of(solution));
        Self { plan: plan.filter(|_| instance.nodes > 0), instance, method, outcome }
    }

    /// What is known of `subject`, in plain words.
    fn verdict(&self, subject: &str) -> String {
        let Outcome { status, objective, bound, seconds, message, .. } = &self.outcome;
        let (method, is_exact) = (self.method.name, self.method.is_exact);
        let why = message.as_ref().map(|cause| format!(": {cause}")).unwrap_or_default();
        match (status, *objective, bound.filter(|&bound| bound > 0.0)) {
            (Status::Optimal, Some(cost), _) => {
                format!("{subject} costs {}. It is proved that none under the same rules costs less.", amount(cost))
            }
            (_, Some(cost), Some(bound)) => format!(
                "{subject} costs {}. None under the same rules can cost less than {}, so at most {}% more could be saved.",
                amount(cost),
                amount(bound),
                amount(100.0 * (cost - bound) / cost)
            ),
            (_, Some(cost), None) => format!(
                "{subject} costs {}. That is the least that the method {method} found in {seconds:.1} s, and is not proved; {}.",
                amount(cost),
                if is_exact { "more --time may give a bound" } else { "--method benders gives a proof or a bound" }
            ),
            (Status::Infeasible, ..) if why.is_empty() => format!(
                "{subject} does not exist: it is proved that the limits cannot all be met, though no single one is the cause."
            ),
            (Status::Infeasible, ..) => format!("{subject} does not exist{why}."),
            _ if why.is_empty() => format!(
                "{subject} was not found by the method {method} in {seconds:.1} s, but may exist; try more --time{}.",
                if is_exact { "" } else { ", or --method benders for a proof" }
            ),
            _ => format!("{subject} was not found{why}."),
        }
    }

    fn site_names(&self) -> Vec<String> {
        let nodes = BTreeSet::from_iter(self.plan.iter().flat_map(|plan| &plan.sites).map(|site| site.node));
        nodes.into_iter().map(|node| isolated(&self.instance.label(node))).collect()
    }
}

impl Proposal {
    /// The answer in a few sentences.
    pub fn summary(&self) -> Vec<String> {
        let mut sentences = vec![self.best.verdict("The best network")];
        let Some(today) = &self.today else { return sentences };
        sentences.push(today.verdict("The best way to run today's network"));
        if let Some((before, after)) = today.outcome.objective.zip(self.best.outcome.objective) {
            let share = amount(100.0 * (before - after).abs() / if before > 0.0 { before } else { 1.0 });
            sentences.push(match before - after {
                _ if hublab_core::agree(before, after) => "Changing it would save nothing.".into(),
                saving @ 0.0.. => format!("Changing it would save {}, or {share}%.", amount(saving)),
                loss => format!(
                    "Today's network is cheaper by {}, or {share}%: it has other rules, or the run was too short.",
                    amount(-loss)
                ),
            });
            let (old, new) = (today.site_names(), self.best.site_names());
            for (verb, sites, others) in [("Open", &new, &old), ("Close", &old, &new)] {
                let changed = Vec::from_iter(sites.iter().filter(|site| !others.contains(site)).map(String::as_str));
                sentences.extend((!changed.is_empty()).then(|| format!("{verb}: {}.", changed.join(", "))));
            }
        }
        sentences
    }
}
