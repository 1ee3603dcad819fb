//! The keys of a hub-routing instance.

use hublab_core::input::{Key, Kind, Matrix, choice, settings};
use hublab_methods::model::keys::*;

choice! {
    pub enum Layout { HierarchicalRouting = "hierarchical-routing", Hierarchical = "hierarchical", Routing = "routing" }
}

settings! {
    pub struct Keys {
        network: Layout = Layout::key(
            "`hierarchical` gives each customer its own route; `routing` has one level of `hubs + centrals` hubs",
        ),
        customers: Option<Vec<usize>> = Key::of(Kind::Nodes, "the nodes to serve; all if absent"),
        hub_sites: Option<Vec<usize>> = Key::of(Kind::Nodes, "where hubs may open; all nodes if absent"),
        central_sites: Option<Vec<usize>> = Key::of(Kind::Nodes, "where central hubs may open; all nodes if absent"),
        hubs: usize = Key::of(COUNT, "how many hubs open").required(),
        centrals: usize = Key::of(COUNT, "how many central hubs open").required(),
        flow: Matrix = FLOW.required(),
        demand: Option<Vec<f64>> =
            Key::of(COSTS, "each customer's load on its vehicle and its hub; required unless `total_demand` is given"),
        total_demand: Option<f64> = Key::of(
            AMOUNT,
            "for networks without demands: shares this out among the customers by the flow that they send",
        ),
        vehicle_capacity: f64 = Key::of(LIMIT, "the most demand on one route").required(),
        route_length: Option<f64> = ROUTE_LENGTH,
        service_time: Option<Vec<f64>> = SERVICE_TIME,
        vehicle_cost: f64 = Key::of(AMOUNT, "paid for each route").or(0.0),
        route_rate: f64 = Key::of(AMOUNT, "multiplies a route's length").or(1.0),
        hub_capacity: Option<Vec<f64>> = Key::of(LIMITS, "the most demand at a hub"),
        hub_cost: Vec<f64> = HUB_COST,
        central_cost: Vec<f64> = Key::of(COSTS, "paid at each central hub").or(0.0),
        discount: f64 = Key::of(AMOUNT, "multiplies the cost between a hub and its central").or(1.0),
        central_discount: f64 = Key::of(AMOUNT, "multiplies the cost between centrals").or(1.0),
    }
}
