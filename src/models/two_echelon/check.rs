//! The rules of two-echelon, read plainly.

use hublab_methods::model::Evaluation;

use super::{Data, Solution};

/// Opening costs + vehicle costs + arc costs, on both levels.
pub fn check(model: &Data, solution: &Solution) -> Result<Evaluation, String> {
    let ([first_routes, second_routes], customers) = (solution.routes(), &model.second.stops);
    model.rules.check_sites(first_routes.iter().chain(&second_routes).map(|route| route.0))?;
    let second = model.second.check(&second_routes, customers, &model.loads)?;
    customers.iter().try_for_each(|&customer| model.rules.check_service(customer, second.facility_of[customer]))?;
    let due = if model.first.facilities.is_empty() { &[] } else { second.open.as_slice() };
    let first = model.first.check(&first_routes, due, &second.loads)?;
    let metrics = vec![second.open.len() as f64, second_routes.len() as f64];
    Ok(Evaluation { objective: first.cost + second.cost, metrics })
}
