//! The best choice among the routes of many solutions: set partitioning, as Rochat and Taillard (1995) end their search.
//!
//! Annealings from different starts go wrong in different places, so their routes together beat each of them by far.
//!
//! ```text
//! minimise  Σ cost_r·λ_r + Σ opening_f·open_f
//! Σ_{r∋i} λ_r = 1,   Σ_{r∋i, r at f} λ_r ≤ open_f,   Σ_{r at a group of facilities} load_r·λ_r ≤ its limit
//! ```

use std::collections::HashMap;

use hublab_methods::linear::{MipEvent, Program, Row, Verdict};
use hublab_methods::{Clock, Precision, milp};

use super::exact::{fleet_limit, sum_minus};
use super::{Level, Tour};

/// HiGHS stops this close to its bound, as a share of the routes' cost.
const GAP: f64 = 1e-5;
/// A facility with so many routes stays open, which spares the program its rows.
const BUSY: usize = 3;

/// What a design asks of the routes below it.
pub struct SideConstraints {
    /// By facility that is not closed: what it adds if it has a route.
    pub opening_costs: Vec<Option<f64>>,
    /// Facilities that share a limit, which holds for their deliveries and for their pickups.
    pub limits: Vec<(Vec<usize>, f64)>,
}

/// The best choice that so many `pivots` find among the feasible routes of `leader` and the `others`, and whether it is
/// proved.
pub fn recombine<'t>(
    level: &Level,
    constraints: &SideConstraints,
    leader: &'t [Tour],
    others: impl Iterator<Item = &'t Tour>,
    most_pivots: u64,
    clock: Clock,
) -> (Vec<Tour>, bool) {
    let is_usable = |tour: &&Tour| {
        constraints.opening_costs[tour.facility].is_some() && level.overrun(tour.facility, &tour.stops) == 0.0
    };
    let tours = distinct(level, leader.iter().chain(others.filter(is_usable)));
    let (program, sites) = program(level, constraints, &tours, leader);
    let mut highs = milp::load(&program, 1, Precision::new(level.cost_of(leader), GAP));
    milp::prefer_branching(&mut highs);
    // They seldom beat the leader, and the pivots of their sub-programs are not counted.
    for heuristic in ["rins", "rens", "root_reduced_cost", "feasibility_jump"] {
        highs.set(&format!("mip_heuristic_run_{heuristic}"), false);
    }
    highs.set("mip_detect_symmetry", false);
    // With it, HiGHS can miss a better choice and call the start optimal.
    highs.set("presolve", "off");
    let is_used = |site: usize| leader.iter().any(|tour| tour.facility == site);
    let start = (0..tours.len()).map(|column| column < leader.len()).chain(sites.into_iter().map(is_used));
    highs.suggest(&Vec::from_iter(start.map(f64::from).enumerate()));
    let verdict = highs
        .solve_mip(clock.remaining(), &mut |event| !matches!(event, MipEvent::Pivots(count) if count >= most_pivots));
    let chosen = tours.iter().zip(highs.values()).filter(|own| own.1 > 0.5).map(|own| (*own.0).clone());
    (if highs.has_solution() { chosen.collect() } else { leader.to_vec() }, verdict == Verdict::Optimal)
}

/// Of the routes with the same facility and customers, the cheapest takes the place of the first.
fn distinct<'t>(level: &Level, tours: impl Iterator<Item = &'t Tour>) -> Vec<&'t Tour> {
    let (mut kept, mut places) = (Vec::<&Tour>::new(), HashMap::new());
    let cost = |tour: &Tour| level.tour_cost(tour.facility, &tour.stops);
    for tour in tours {
        let mut stops = tour.stops.clone();
        stops.sort_unstable();
        let place = *places.entry((tour.facility, stops)).or_insert(kept.len());
        match kept.get_mut(place) {
            Some(old) => *old = if cost(tour) < cost(old) { tour } else { *old },
            None => kept.push(tour),
        }
    }
    kept
}

/// A variable for each route, and then one for each of the facilities that it returns.
fn program(level: &Level, constraints: &SideConstraints, tours: &[&Tour], leader: &[Tour]) -> (Program, Vec<usize>) {
    let (mut program, mut visits) = (Program::default(), vec![Vec::new(); level.customers]);
    for tour in tours {
        let route = program.binary("route", &[], level.tour_cost(tour.facility, &tour.stops), 0);
        tour.stops.iter().for_each(|&stop| visits[stop].push(route));
    }
    program.rows.extend(visits.iter().map(|routes| Row::choose(routes.iter().copied(), 1)));
    program.rows.extend(fleet_limit(level, 0..tours.len()));
    for (facilities, limit) in &constraints.limits {
        let routes = || tours.iter().enumerate().filter(|own| facilities.contains(&own.1.facility));
        for (kind, _) in level.total_load().into_iter().enumerate().filter(|own| own.1 > *limit) {
            let loads = routes().map(|(route, tour)| (route, level.load_of(&tour.stops)[kind]));
            program.require(Row::at_most(loads, *limit));
        }
    }
    let mut sites = Vec::new();
    for (site, cost) in constraints.opening_costs.iter().enumerate() {
        let is_busy = leader.iter().filter(|tour| tour.facility == site).count() >= BUSY;
        let Some(cost) = cost.filter(|&cost| cost > 0.0 && !is_busy) else { continue };
        let (open, is_there) = (program.binary("open", &[], cost, 0), |&route: &usize| tours[route].facility == site);
        for routes in visits.iter().filter(|routes| routes.iter().any(is_there)) {
            program.require(Row::at_most(sum_minus(routes.iter().copied().filter(is_there), open), 0.0));
        }
        sites.push(site);
    }
    (program, sites)
}
