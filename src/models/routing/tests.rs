use rand::RngExt;

use hublab_core::input::Matrix;
use hublab_methods::linear::{Program, Verdict};
use hublab_methods::{Precision, milp, seeded};

use super::exact::{Assignment, RouteModel};
use super::*;

/// Tiny instances always get columns, so the load flows need a test of their own.
#[test]
fn load_flows_and_route_columns_have_the_same_optimum() {
    let free = f64::INFINITY;
    for (seed, customers, limit) in
        [(0, 5, free), (1, 5, free), (2, 6, free), (3, 9, free), (0, 5, 70.0), (2, 6, 60.0), (4, 7, 65.0)]
    {
        let rng = &mut seeded(seed);
        let (nodes, distance) =
            (customers + 2, Matrix::square(customers + 2, |_, _| f64::from(rng.random_range(0..50))));
        let load = |customer| [(); 2].map(|()| f64::from(if customer < 3 { 0 } else { rng.random_range(1..10) }));
        let loads = Vec::from_iter((0..customers).map(load));
        let echelon = Echelon {
            facility_name: "depot",
            stop_name: "customer",
            facilities: vec![customers, customers + 1],
            stops: (0..customers).collect(),
            facility_capacity: vec![30.0; nodes],
            facility_cost: vec![10.0; nodes],
            vehicle_capacity: 18.0,
            vehicle_cost: 15.0,
            vehicles: None,
            route_length: limit,
            service_time: vec![4.0; nodes],
            distance: distance.into(),
            distance_cap: f64::INFINITY,
            rate: 1.0,
            rounding: None,
        };
        let level = Level::new(&echelon, &echelon.stops, &loads, &[]);
        let optima = [RouteModel::new, RouteModel::flows].map(|add_routes| {
            let mut program = Program::default();
            let open = [0, 1].map(|facility| program.binary("open", &[facility], 10.0, 0));
            let routes = add_routes(&Assignment::of_customers(&level, &open, |_| 30.0, &mut program), &mut program);
            let precision = Precision { unit: 1.0, gap: 1e-9, is_careful: false };
            let mut highs = milp::load(&program, 1, precision);
            assert_eq!(highs.solve(f64::INFINITY), Verdict::Optimal);
            let tours = routes.tours(&highs.values());
            assert_eq!(tours.iter().map(|tour| tour.stops.len()).sum::<usize>(), customers);
            assert!(tours.iter().all(|tour| level.is_feasible(tour)));
            highs.objective().round()
        });
        assert_eq!(optima[0], optima[1], "seed {seed}");
    }
}
