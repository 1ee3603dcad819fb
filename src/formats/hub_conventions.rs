//! Where a published hub file means something else than the models' keys do.

use hublab_core::input::{Key, Kind, Table, Value};

/// A file's hub count belongs to the problem without hub costs. With them, the costs decide how many hubs open.
pub fn free_hub_count(data: &mut Table, keys: &[Key]) {
    let may_be_free = keys.iter().any(|key| key.name == "hubs" && matches!(key.kind, Kind::CountOrAny));
    let has_costs = data.get("hub_cost").is_some_and(|costs| match &costs.value {
        Value::Number(cost) => *cost != 0.0,
        Value::Vector(costs) => costs.iter().any(|&cost| cost != 0.0),
        Value::List(costs) => costs.iter().any(|cost| cost.value.as_number() != Some(0.0)),
        _ => true,
    });
    if may_be_free && has_costs {
        data.remove("hubs");
    }
}

/// Sends everything the other way at the same cost, so that a limit on what starts at a hub limits what ended there.
pub fn reverse(values: &mut Table) {
    let original = values.clone();
    for (key, entry) in original.iter() {
        let reversed = match (key, &entry.value) {
            ("collection", _) => original.get("distribution").cloned(),
            ("distribution", _) => original.get("collection").cloned(),
            (_, Value::Matrix(matrix)) if key != "coordinates" => {
                Some(Value::from(matrix.transposed()).at(&entry.origin))
            }
            _ => None,
        };
        reversed.into_iter().for_each(|entry| values.insert(key, entry));
    }
}
