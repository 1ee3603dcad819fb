//! A plan as GeoJSON (RFC 7946): a point for each node, and a line for each assignment, route and link.

use serde_json::{Value as Json, json};

use crate::input::Matrix;
use crate::instance::Instance;
use crate::model::Plan;

/// `positions` are longitudes and latitudes, or else plane coordinates. A limit that is absent is null.
pub fn geojson(instance: &Instance, positions: &Matrix, plan: &Plan) -> Json {
    let at = |node: usize| {
        let east = positions[(node, 0)];
        json!([if instance.degrees.is_some() && east > 180.0 { east - 360.0 } else { east }, positions[(node, 1)]])
    };
    let feature = |shape: &str, coordinates: Json, properties: Json| json!({ "type": "Feature", "geometry": { "type": shape, "coordinates": coordinates }, "properties": properties });
    let line = |path: &[usize], properties: Json| {
        feature("LineString", path.iter().map(|&node| at(node)).collect(), properties)
    };
    let name = |node: usize| instance.label(node);
    let mut features = Vec::new();
    for (role, _, nodes) in &plan.roles {
        for &node in nodes {
            let mut properties = json!({ "kind": role, "name": name(node), "number": node + 1 });
            if let Some(site) = plan.sites.iter().find(|site| site.node == node && site.role == *role) {
                for (key, value) in [("load", site.load), ("capacity", site.capacity), ("fixed_cost", site.fixed_cost)]
                {
                    properties[key] = json!(value);
                }
            }
            features.push(feature("Point", at(node), properties));
        }
    }
    features.extend(plan.services.iter().filter(|own| own.node != own.site).map(|own| {
        let properties = json!({ "kind": "assignment", "from": name(own.node), "to": name(own.site), "sends": own.sent, "receives": own.received });
        line(&[own.node, own.site], properties)
    }));
    features.extend(plan.routes.iter().zip(1..).map(|(route, number)| {
        let stops = Vec::from_iter(route.stops.iter().map(|&stop| name(stop)));
        let properties = json!({
            "kind": route.kind, "number": number, "from": name(route.site), "stops": stops,
            "load": route.load, "capacity": route.capacity, "length": route.length, "cost": route.cost,
        });
        line(&route.circuit(), properties)
    }));
    features.extend(plan.links.iter().map(|link| {
        let properties = json!({ "kind": link.kind, "from": name(link.from), "to": name(link.to), "flow": link.flow, "capacity": link.capacity });
        line(&[link.from, link.to], properties)
    }));
    json!({ "type": "FeatureCollection", "features": features })
}
