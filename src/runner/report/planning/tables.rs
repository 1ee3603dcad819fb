//! A plan's tables, which the terminal, the page and the workbook share.

use hublab_core::Plan;

use super::{Answer, Proposal};
use crate::expression::{Datum, capitalised};
use crate::report::Grid;
use crate::report::escape::isolated;

/// A table without the columns in which no row has anything.
fn grid<const WIDTH: usize>(
    name: &str,
    caption: &str,
    titles: [&str; WIDTH],
    rows: impl IntoIterator<Item = [Datum; WIDTH]>,
) -> Grid {
    let rows = Vec::from_iter(rows);
    let used = Vec::from_iter((0..WIDTH).filter(|&column| rows.iter().any(|row| !row[column].is_empty())));
    let mut grid = Grid::new(name, caption, &Vec::from_iter(used.iter().map(|&column| titles[column])));
    rows.iter().for_each(|row| grid.push(used.iter().map(|&column| row[column].clone())));
    grid
}

fn percent(part: f64, whole: f64) -> Datum {
    whole.is_finite().then_some(100.0 * part / whole).into()
}

impl Proposal {
    /// `None` if neither network has a solution.
    pub(super) fn costs(&self) -> Option<Grid> {
        let (best, today) = (self.best.plan.as_ref(), self.today.as_ref().and_then(|today| today.plan.as_ref()));
        let row = |kind: &str, cost: &dyn Fn(&Plan) -> f64| {
            let (before, after) = (today.map(cost), best.map(cost));
            let share = best.map(|plan| percent(cost(plan), plan.total()));
            let saving = before.zip(after).map(|(before, after)| crate::statistics::difference(before, after));
            [capitalised(kind).into(), before.into(), after.into(), saving.into(), share.into()]
        };
        let of_kind = |kind: &'static str| {
            move |plan: &Plan| plan.costs.iter().find(|cost| cost.0 == kind).map_or(0.0, |cost| cost.1)
        };
        let kinds = best.or(today)?.costs.iter().map(|cost| row(cost.0, &of_kind(cost.0)));
        let titles = ["Kind", "Today", if self.today.is_some() { "Best" } else { "Cost" }, "Saving", "Share (%)"];
        Some(grid(
            "Costs",
            "The kinds add up to the checked objective.",
            titles,
            kinds.chain([row("total", &Plan::total)]),
        ))
    }
}

pub fn sites(answer: &Answer, plan: &Plan) -> Grid {
    let rows = plan.sites.iter().map(|site| {
        let is_second_role =
            plan.sites.iter().find(|first| first.node == site.node).is_some_and(|first| first.role != site.role);
        let served = plan.services.iter().filter(|own| own.site == site.node && !is_second_role).count();
        let routes = plan.routes.iter().filter(|route| route.site == site.node && !is_second_role).count();
        [
            answer.instance.label(site.node).into(),
            site.role.into(),
            (served > 0).then_some(served).into(),
            (routes > 0).then_some(routes).into(),
            site.load.into(),
            site.capacity.into(),
            percent(site.load, site.capacity),
            site.fixed_cost.into(),
        ]
    });
    grid(
        "Sites",
        plan.load_meaning,
        ["Site", "Role", "Serves", "Routes", "Load", "Capacity", "Used (%)", "Fixed cost"],
        rows,
    )
}

/// All that have rows.
pub fn details(answer: &Answer) -> Vec<Grid> {
    let Some(plan) = &answer.plan else { return Vec::new() };
    let name = |node: usize| Datum::from(answer.instance.label(node));
    let mut visits = vec![None; answer.instance.nodes];
    // Routes to customers come first, and a site at a customer's place is a stop of a later one.
    for (number, route) in plan.routes.iter().enumerate().rev() {
        route.stops.iter().enumerate().for_each(|(place, &stop)| visits[stop] = Some((number + 1, place + 1)));
    }
    let has_sent = plan.services.iter().any(|own| own.sent > 0.0);
    let services = plan.services.iter().map(|own| {
        let (route, stop) = visits[own.node].unzip();
        [
            name(own.node),
            name(own.site),
            route.into(),
            stop.into(),
            has_sent.then_some(own.sent).into(),
            own.received.into(),
        ]
    });
    let has_levels = plan.routes.iter().any(|route| route.kind != plan.routes[0].kind);
    let routes = plan.routes.iter().zip(1_usize..).map(|(route, number)| {
        let stops = route.stops.iter().map(|&stop| isolated(&answer.instance.label(stop)));
        [
            number.into(),
            has_levels.then_some(route.kind).into(),
            name(route.site),
            Vec::from_iter(stops).join(" → ").into(),
            route.load.into(),
            route.capacity.into(),
            route.length.into(),
            route.limit.into(),
            route.cost.into(),
        ]
    });
    let links = plan.links.iter().map(|link| {
        [name(link.from), name(link.to), link.kind.as_str().into(), link.flow.into(), link.capacity.into()]
    });
    let about_routes = "The load is the most on board. The length is there and back, with any service times.";
    let all = [
        sites(answer, plan),
        grid(
            "Routes",
            about_routes,
            ["Route", "Kind", "From", "Stops", "Load", "Capacity", "Length", "Limit", "Cost"],
            routes,
        ),
        grid("Links", "What goes between sites.", ["From", "To", "Kind", "Flow", "Capacity"], links),
        grid(
            "Assignments",
            "Who is served from where.",
            ["Node", "Site", "Route", "Stop", "Sends", "Receives"],
            services,
        ),
    ];
    all.into_iter().filter(|grid| !grid.rows.is_empty()).collect()
}
