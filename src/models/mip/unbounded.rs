//! Whether the objective can fall for ever.
//!
//! With rational data it does exactly if there is a solution, and a ray of the linear relaxation along which it falls (Meyer 1974).

use std::sync::Arc;

use hublab_methods::linear::{Highs, Row, Verdict};
use hublab_methods::model::prove_by_milp;
use hublab_methods::{Budget, Tracker, milp, seeded};

use super::{Mip, Solution};

/// In ordinary costs for a step of at most one in each variable. A smaller fall is rounding.
const LEAST_FALL: f64 = 1e-7;
const ROW_TOLERANCE: f64 = 1e-9;

/// The variable that gains most along a ray, if there is one.
pub fn ray(model: &Mip, seconds: f64) -> Option<usize> {
    model.form().least_objective().is_infinite().then_some(())?;
    let (form, limit) = (model.form(), |own: f64, free: f64| if own.is_finite() { 0.0 } else { free });
    let steps = form
        .variables
        .iter()
        .zip(&form.implied)
        .map(|(own, bounds)| own.within((limit(bounds.0, -1.0), limit(bounds.1, 1.0))));
    let steps: Vec<_> = steps.collect();
    let unit = form.cost_unit((0..steps.len()).filter(|&variable| form.least_cost(variable).is_infinite()));
    let homogeneous = |row: Row| Row { lower: limit(row.lower, row.lower), upper: limit(row.upper, row.upper), ..row };
    let rows: Vec<Row> =
        (0..).zip(form.rows()).filter(|own| !form.assumed.contains(&own.0)).map(|own| homogeneous(own.1)).collect();
    let mut highs = Highs::new(&steps, 0.0, unit, false);
    highs.take_care();
    highs.add_rows(&rows, |variable| variable);
    (highs.solve(seconds) == Verdict::Optimal && highs.objective() < -LEAST_FALL).then_some(())?;
    let direction = highs.values();
    let size = |row: &Row| row.terms.iter().map(|term| (term.1 * direction[term.0]).abs()).sum::<f64>();
    rows.iter().all(|row| row.violation(&direction) <= ROW_TOLERANCE * size(row) + f64::EPSILON).then_some(())?;
    hublab_methods::least_by(0..steps.len(), |&variable| steps[variable].cost * direction[variable])
}

/// True if there is a ray, which no method could deal with.
pub fn settle(model: &Mip, tracker: &mut Tracker<Solution>) -> bool {
    let Some(variable) = ray(model, tracker.clock().remaining()) else { return false };
    let costless = Arc::new(model.with_costs(vec![0.0; model.costs.len()], 0.0));
    let (mut own, name) =
        (Tracker::with_clock(Budget::default(), tracker.clock()), model.milp.column_names.get(variable));
    prove_by_milp(&costless, &milp::Options { warm_start: true, threads: 1 }, 0.0, &mut seeded(1), &mut own);
    if own.best_objective().is_finite() {
        tracker.credit_proof("unbounded ray");
        tracker.declare_unbounded();
        tracker.note(format!(
            "the model is unbounded: its objective improves for ever as `{name}` moves; bound that variable"
        ));
    } else if own.bound() == Some(f64::INFINITY) {
        tracker.credit_proof("HiGHS");
        tracker.raise_bound(f64::INFINITY);
    } else {
        tracker.note(format!(
            "the model is unbounded as `{name}` moves, unless it has no solution at all; none was found"
        ));
    }
    true
}
