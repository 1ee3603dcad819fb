//! The keys of a two-echelon instance.

use hublab_core::input::{Key, Kind, choice, settings};
use hublab_methods::model::keys::*;

choice! {
    pub enum Rounding { None = "none", Ceil = "ceil", Nearest = "nearest" }
}

settings! {
    pub struct Keys {
        depots: Option<Vec<usize>> =
            Key::of(Kind::Nodes, "where first-level routes start; with none there is only one level"),
        satellites: Vec<usize> = Key::of(Kind::Nodes, "where second-level routes start").required(),
        customers: Option<Vec<usize>> =
            Key::of(Kind::Nodes, "the nodes to serve, which may also be sites; those with a delivery or a pickup if absent"),
        delivery: Vec<f64> = Key::of(COSTS, "what each customer receives").required(),
        pickup: Vec<f64> = Key::of(COSTS, "what each customer sends back").or(0.0),
        split: Option<String> = Key::of(
            Kind::Choice(&["X"]),
            "turns each demand q into a delivery ⌈q·min(x/y, y/x)⌉ and a pickup of the rest; needs `coordinates`",
        ),
        satellite_capacity: Option<Vec<f64>> =
            Key::of(LIMITS, "the most deliveries, and the most pickups, at a satellite"),
        satellite_cost: Vec<f64> = Key::of(COSTS, "paid at each open satellite").or(0.0),
        depot_capacity: Option<Vec<f64>> = Key::of(LIMITS, "the most deliveries, and the most pickups, at a depot"),
        depot_cost: Vec<f64> = Key::of(COSTS, "paid at each open depot").or(0.0),
        first_capacity: Option<f64> = Key::of(LIMIT, "of a first-level vehicle; required if there are depots"),
        second_capacity: f64 = Key::of(LIMIT, "of a second-level vehicle").required(),
        vehicles: Option<usize> = Key::of(Kind::CountOrAny, "the most second-level routes, from all satellites together"),
        route_length: Option<f64> = ROUTE_LENGTH,
        service_time: Option<Vec<f64>> = SERVICE_TIME,
        first_vehicle_cost: f64 = Key::of(AMOUNT, "paid for each first-level route").or(0.0),
        second_vehicle_cost: f64 = Key::of(AMOUNT, "paid for each second-level route").or(0.0),
        first_scale: f64 = Key::of(AMOUNT, "multiplies first-level distances").or(1.0),
        second_scale: f64 = Key::of(AMOUNT, "multiplies second-level distances").or(1.0),
        rounding: Rounding = Rounding::key("applied to each scaled distance"),
    }
}
