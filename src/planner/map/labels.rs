//! Places the names on a map, so that none covers another name or a site.

use hublab_runner::report::svg::{Point, fitted, text_width};
use itertools::iproduct;

/// In letters' heights.
const WIDEST: f64 = 12.0;
const CLEARANCE: f64 = 2.0;
/// A line of text is this much taller than its letters' size.
const LEADING: f64 = 1.2;
/// Above, below, beside, and then at the corners.
const SIDES: [Point; 8] =
    [[0.0, -1.0], [0.0, 1.0], [1.0, 0.0], [-1.0, 0.0], [1.0, -1.0], [-1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]];

pub struct Site {
    pub at: Point,
    pub radius: f64,
    pub name: String,
    /// Of its letters.
    pub size: f64,
}

/// A centre, and half the width and the height.
type Area = [Point; 2];

fn overlap([a, a_size]: &Area, [b, b_size]: &Area) -> bool {
    (0..2).all(|axis| (a[axis] - b[axis]).abs() < a_size[axis] + b_size[axis])
}

/// The sites whose names have room within the frame's corners, each moved to its name's centre.
///
/// Earlier sites choose first.
pub fn place(sites: &[Site], [low, high]: [Point; 2]) -> Vec<Site> {
    let mut taken = Vec::from_iter(sites.iter().map(|site| [site.at, [site.radius; 2]]));
    let is_inside = |[centre, half]: &Area| {
        (0..2).all(|axis| centre[axis] - half[axis] >= low[axis] && centre[axis] + half[axis] <= high[axis])
    };
    let (smallest, mut names) = (sites.iter().map(|site| site.radius).fold(f64::MAX, f64::min), Vec::new());
    for site in sites {
        let text = fitted(&site.name, site.size, WIDEST * site.size);
        let half = [0.5 * text_width(&text, site.size) + CLEARANCE, 0.5 * LEADING * site.size];
        let beside = |side: Point, apart: f64| {
            let apart = site.radius + if side.contains(&0.0) { apart } else { apart - 0.3 * site.radius };
            [[0, 1].map(|axis| site.at[axis] + side[axis] * (half[axis] + apart)), half]
        };
        let gaps = [1.0, 0.4 * site.size].map(|gap| gap + 0.3 * site.radius);
        let places = || iproduct!(gaps, SIDES).map(|(gap, side)| beside(side, gap)).filter(is_inside);
        let is_free = |area: &Area, from: usize| !taken[from..].iter().any(|other| overlap(area, other));
        // A large site's name may cover small marks, but no other name.
        let covering = || places().find(|area| site.radius > smallest && is_free(area, sites.len()));
        let area = places().find(|area| is_free(area, 0)).or_else(covering);
        taken.extend(area);
        names.extend(area.map(|area| Site { at: area[0], name: text, ..*site }));
    }
    names
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn crowded_names_do_not_overlap() {
        let names = (0..30).map(|node| format!("Town {node}"));
        let spots = (0..30).map(f64::from).map(|node| [9.0 * node, 5.0 * (node % 4.0)]);
        let sites = Vec::from_iter(spots.zip(names).map(|(at, name)| Site { at, radius: 6.0, name, size: 20.0 }));
        let labels = place(&sites, [[-99.0; 2], [999.0; 2]]);
        assert!((4..30).contains(&labels.len()));
        let areas = Vec::from_iter(labels.iter().map(|own| [own.at, [0.5 * text_width(&own.name, 20.0), 10.0]]));
        assert!((0..areas.len()).all(|a| (0..a).all(|b| !overlap(&areas[a], &areas[b]))));
    }
}
