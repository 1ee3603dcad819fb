//! A plan as GeoJSON (RFC 7946): a point for each node, and a line for each assignment, route and link.

use hublab_core::Plan;
use hublab_core::input::Matrix;
use hublab_formats::Instance;
use serde_json::{Value as Json, json};

/// A GIS would draw a line from 178° to −175° the long way round, so section 3.1.9 has it cut in two.
fn cut_at_antimeridian(points: &[[f64; 2]]) -> Vec<Vec<[f64; 2]>> {
    let (mut parts, mut part) = (Vec::new(), Vec::<[f64; 2]>::new());
    for &[east, north] in points {
        if let Some(&[last_east, last_north]) = part.last().filter(|last| (east - last[0]).abs() > 180.0) {
            let edge = 180_f64.copysign(last_east);
            let (before, after) = ((edge - last_east).abs(), (east + edge).abs());
            let crossing = last_north + (north - last_north) * before / (before + after).max(f64::MIN_POSITIVE);
            part.push([edge, crossing]);
            parts.push(std::mem::replace(&mut part, vec![[-edge, crossing]]));
        }
        part.push([east, north]);
    }
    parts.push(part);
    parts
}

/// `positions` are longitudes and latitudes, or else plane coordinates. A limit that is absent is null.
pub fn geojson(instance: &Instance, positions: &Matrix, plan: &Plan) -> Json {
    let at = |node: usize| {
        let east = positions[(node, 0)];
        [if instance.degrees.is_some() && east > 180.0 { east - 360.0 } else { east }, positions[(node, 1)]]
    };
    let feature = |shape: &str, coordinates: Json, properties: Json| json!({ "type": "Feature", "geometry": { "type": shape, "coordinates": coordinates }, "properties": properties });
    let line = |path: &[usize], properties: Json| {
        let points = Vec::from_iter(path.iter().map(|&node| at(node)));
        match &if instance.degrees.is_some() { cut_at_antimeridian(&points) } else { vec![points] }[..] {
            [whole] => feature("LineString", json!(whole), properties),
            parts => feature("MultiLineString", json!(parts), properties),
        }
    };
    let name = |node: usize| instance.label(node);
    let mut features = Vec::new();
    for (role, _, nodes) in &plan.roles {
        for &node in nodes {
            let mut properties = json!({ "kind": role, "name": name(node), "number": node + 1 });
            if let Some(site) = plan.sites.iter().find(|site| site.node == node && site.role == *role) {
                let figures = [("load", site.load), ("capacity", site.capacity), ("fixed_cost", site.fixed_cost)];
                figures.into_iter().for_each(|(key, value)| properties[key] = json!(value));
            }
            features.push(feature("Point", json!(at(node)), properties));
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
