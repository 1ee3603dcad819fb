use rand::RngExt;

use hublab_core::input::Matrix;
use hublab_methods::linear::{Program, Verdict};
use hublab_methods::{Clock, Team, milp, seeded};

use super::exact::{Arcs, Assignment, BoundTable, Demand, RouteSearch, Service, SubsetCosts};
use super::*;

/// Tiny instances always get columns, so the load flows need a test of their own.
#[test]
fn load_flows_and_route_columns_have_the_same_optimum() {
    let free = f64::INFINITY;
    for (seed, customers, limit) in
        [(0, 5, free), (1, 5, free), (2, 6, free), (3, 9, free), (0, 5, 70.0), (2, 6, 60.0), (4, 7, 65.0)]
    {
        let rng = &mut seeded(seed);
        let cost = Matrix::square(customers + 2, |_, _| f64::from(rng.random_range(0..50)));
        let loads: Vec<Load> = (0..customers)
            .map(|customer| [(); 2].map(|()| f64::from(if customer < 3 { 0 } else { rng.random_range(1..10) })))
            .collect();
        let level = Level::new(
            &Vec::from_iter(0..customers),
            &[customers, customers + 1],
            |from, to| cost[(from, to)],
            |customer| loads[customer],
            [18.0, 15.0],
        )
        .limited(limit, |from, to| cost[(from, to)], &vec![4.0; customers + 2]);
        let optima = [false, true].map(|uses_flows| {
            let mut program = Program::default();
            let facilities = [0, 1].map(|facility| (program.binary("open", &[facility], 10.0, 0), 30.0));
            let assignment = Assignment::of_customers(&level, &facilities, &mut program);
            let demand = |customer: usize| Demand {
                terms: loads[customer]
                    .map(|load| vec![(assignment.at(customer, 0), load), (assignment.at(customer, 1), load)]),
                least: loads[customer],
            };
            let service = match uses_flows {
                true => Service::Flows(Arcs::new(
                    &level,
                    &assignment,
                    &(0..customers).map(demand).collect::<Vec<_>>(),
                    ["drive", "carry"],
                    &mut program,
                )),
                false => Service::new(&level, &assignment, &mut program),
            };
            let precision = hublab_methods::Precision { unit: 1.0, gap: 1e-9, is_careful: false };
            let mut highs = milp::load(&program, 1, precision);
            assert_eq!(highs.solve(f64::INFINITY), Verdict::Optimal);
            let tours = service.tours(&level, &highs.values());
            assert_eq!(tours.iter().map(|tour| tour.stops.len()).sum::<usize>(), customers);
            assert!(tours.iter().all(|tour| peak_load(tour.stops.iter().map(|&stop| loads[stop])) <= level.capacity));
            assert!(tours.iter().all(|tour| level.overrun(tour.facility, &tour.stops) == 0.0));
            highs.objective().round()
        });
        assert_eq!(optima[0], optima[1], "seed {seed}");
    }
}

#[test]
fn the_table_bounds_every_set_closely_and_leads_to_its_best_routes() {
    for seed in 0..6 {
        let (customers, rng, clock, is_metric) = (11, &mut seeded(seed), Clock::start(None), seed % 2 == 0);
        let plane = Matrix::euclidean(&Matrix::from_fn(20, 2, |_, _| rng.random_range(0.0..100.0)));
        let cost = if is_metric { plane } else { Matrix::square(20, |_, _| rng.random_range(1.0..100.0)) };
        let loads = Vec::from_iter((0..customers).map(|_| [f64::from(rng.random_range(0..10)), 0.0]));
        let (capacity, most_load) = (rng.random_range(10.0..25.0), [25.0, 40.0, 99.0][seed as usize % 3]);
        // More facilities than one group has, and some that lie at a customer.
        let (stops, sites) = (Vec::from_iter(0..customers), Vec::from_iter(3..20));
        let level = Level::new(&stops, &sites, |from, to| cost[(from, to)], |stop| loads[stop], [capacity, 15.0]);
        let (bounds, mut route_search) =
            (BoundTable::new(&level, most_load, &Team::ALONE, clock).unwrap(), RouteSearch::default());
        let mut subset_costs = SubsetCosts::new(&level, most_load).unwrap();
        assert!(subset_costs.fill(clock));
        for set in (0..1 << customers).filter(|&set| bounds.loads.of(set) <= most_load) {
            for (facility, &exact) in subset_costs.costs(set).iter().enumerate() {
                let (bound, rounding) = (bounds.bound(facility, set), 3.0 * customers as f64 * bounds.unit);
                let is_close = bound >= exact.min(bounds.unit * f64::from(u16::MAX)) - rounding;
                assert!(bound <= exact && (is_close || !is_metric), "seed {seed}: {bound} for {exact}");
                if rng.random_bool(0.01) {
                    let (found, tours) = route_search.routes(&bounds, facility, set, clock);
                    let driven: f64 = tours.iter().map(|tour| level.tour_cost(facility, &tour.stops)).sum();
                    assert!((found - exact).abs() < 1e-9 && (driven - exact).abs() < 1e-9, "seed {seed}");
                }
            }
        }
    }
}
