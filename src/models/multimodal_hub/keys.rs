//! The keys of a multimodal-hub instance.

use hublab_core::input::{Key, Kind, Matrix, Range, settings};
use hublab_methods::model::Node;
use hublab_methods::model::keys::*;

settings! {
    pub struct Keys {
        flow: Matrix = FLOW.required(),
        hubs: usize = Key::of(COUNT, "how many hubs of all kinds open, the central one included").required(),
        candidates: Option<Vec<usize>> = CANDIDATES,
        airports: Option<Vec<usize>> = Key::of(Kind::Nodes, "the candidates that may be airport hubs; all if absent"),
        central: Node = Key::of(Kind::Node, "the central airport").required(),
        time: Matrix = Key::of(Kind::Distances, "driving times").required(),
        air_time: Option<Matrix> = Key::of(Kind::Distances, "flight times; required unless `air_speed` is given"),
        air_speed: Option<f64> =
            Key::of(Kind::Number(Range::POSITIVE), "for networks without flight times: makes them from `distance`"),
        time_discount: f64 = Key::of(AMOUNT, "multiplies driving times between hubs").or(1.0),
        airport_handling: Vec<f64> = Key::of(COSTS, "time at an airport hub, each way").or(0.0),
        central_handling: f64 = Key::of(AMOUNT, "time at the central airport").or(0.0),
        deadline: Option<f64> = Key::of(LIMIT, "the latest delivery"),
        access_rate: f64 = Key::of(AMOUNT, "multiplies the unit cost between a node and its hub").or(1.0),
        truck_rate: f64 = Key::of(AMOUNT, "multiplies the unit cost on truck links").or(1.0),
        air_rate: f64 = Key::of(AMOUNT, "multiplies the unit cost on flights").or(1.0),
        access_cost: Option<Matrix> = Key::of(MATRIX, "replaces `distance` in the access cost"),
        truck_cost: Option<Matrix> = Key::of(MATRIX, "replaces `distance` on truck links"),
        air_cost: Option<Matrix> = Key::of(MATRIX, "replaces `distance` on flights"),
        access_fixed_cost: Matrix = Key::of(MATRIX, "paid for each node that is no hub, from it to its hub").or(0.0),
        truck_fixed_cost: Matrix = Key::of(MATRIX, "paid for each directed truck link").or(0.0),
        air_fixed_cost: Vec<f64> = Key::of(COSTS, "paid at each airport hub but the central one").or(0.0),
        ground_capacity: Option<Vec<f64>> = Key::of(LIMITS, "the most flow that starts at a ground hub's nodes"),
        airport_capacity: Option<Vec<f64>> = Key::of(LIMITS, "the most flow that starts in an airport hub's region"),
        central_capacity: Option<Vec<f64>> =
            Key::of(LIMITS, "the most flow that starts in the central region or leaves another"),
    }
}
