//! The best choice among the routes of many solutions: set partitioning, as Rochat and Taillard (1995) end their search.
//!
//! Annealings from different starts go wrong in different places, so their routes together beat each of them by far.

use std::collections::HashMap;

use hublab_methods::linear::{MipEvent, Program, Row, Verdict};
use hublab_methods::{Clock, Precision, milp};

use super::{Level, Tour};

/// HiGHS stops this close to its bound, as a share of the routes' cost.
const GAP: f64 = 1e-5;
/// A facility with so many routes stays open, which spares the program its rows.
const BUSY: usize = 3;

/// What a design asks of the routes below it.
pub struct Terms {
    /// By facility.
    pub openings: Vec<Opening>,
    /// Facilities that share a limit, which holds for their deliveries and for their pickups.
    pub limits: Vec<(Vec<usize>, f64)>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Opening {
    Closed,
    Open,
    /// It costs this if it has a route.
    Optional(f64),
}

pub struct Recombined {
    pub tours: Vec<Tour>,
    /// No other choice is better.
    pub is_proved: bool,
}

/// The best choice that so many `pivots` find among the feasible routes of `leader` and the `others`.
pub fn recombine<'t>(
    level: &Level,
    terms: &Terms,
    leader: &'t [Tour],
    others: impl Iterator<Item = &'t Tour>,
    most_pivots: u64,
    clock: Clock,
) -> Recombined {
    let is_usable = |tour: &&Tour| {
        terms.openings[tour.facility] != Opening::Closed && level.overrun(tour.facility, &tour.stops) == 0.0
    };
    let tours = distinct(level, leader.iter().chain(others.filter(is_usable)));
    let (program, sites) = program(level, terms, &tours, leader);
    let cost = leader.iter().map(|tour| level.tour_cost(tour.facility, &tour.stops)).sum();
    let mut highs = milp::load(&program, 1, Precision::new(cost, GAP));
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
    Recombined {
        tours: if highs.has_solution() { chosen.collect() } else { leader.to_vec() },
        is_proved: verdict == Verdict::Optimal,
    }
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
fn program(level: &Level, terms: &Terms, tours: &[&Tour], leader: &[Tour]) -> (Program, Vec<usize>) {
    let (mut program, mut visits) = (Program::default(), vec![Vec::new(); level.customers]);
    for tour in tours {
        let route = program.binary("route", &[], level.tour_cost(tour.facility, &tour.stops), 0);
        tour.stops.iter().for_each(|&stop| visits[stop].push(route));
    }
    program.rows.extend(visits.iter().map(|routes| Row::choose(routes.iter().copied(), 1)));
    program.rows.extend(level.fleet_row(0..tours.len()));
    for (facilities, limit) in &terms.limits {
        let routes = || tours.iter().enumerate().filter(|own| facilities.contains(&own.1.facility));
        for (kind, _) in level.total_load().into_iter().enumerate().filter(|own| own.1 > *limit) {
            let load = |tour: &Tour| tour.stops.iter().map(|&stop| level.loads[stop][kind]).sum();
            program.require(Row::at_most(routes().map(|(route, tour)| (route, load(tour))), *limit));
        }
    }
    let mut sites = Vec::new();
    for (site, &opening) in terms.openings.iter().enumerate() {
        let is_there = |&route: &usize| tours[route].facility == site;
        match opening {
            Opening::Optional(cost)
                if cost > 0.0 && leader.iter().filter(|tour| tour.facility == site).count() < BUSY =>
            {
                let open = program.binary("open", &[], cost, 0);
                for routes in visits.iter().filter(|routes| routes.iter().any(is_there)) {
                    let routes = routes.iter().copied().filter(is_there).map(|route| (route, 1.0));
                    program.require(Row::at_most(routes.chain([(open, -1.0)]), 0.0));
                }
                sites.push(site);
            }
            _ => {}
        }
    }
    (program, sites)
}
