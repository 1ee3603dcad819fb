//! A plan's tables, which the terminal, the page and the workbook share.

use hublab_core::Plan;
use hublab_runner::expression::{Datum, capitalised};
use hublab_runner::report::Grid;
use hublab_runner::report::escape::isolated;
use itertools::{Itertools, chain};

use super::{Answer, Proposal};

/// A table without the columns in which no row has anything.
fn grid<const WIDTH: usize>(name: &str, caption: &str, titles: [&str; WIDTH], rows: Vec<[Datum; WIDTH]>) -> Grid {
    let used = Vec::from_iter((0..WIDTH).filter(|&column| rows.iter().any(|row| !row[column].is_empty())));
    let mut grid = Grid::new(name, caption, &Vec::from_iter(used.iter().map(|&column| titles[column])));
    rows.iter().for_each(|row| grid.push(used.iter().map(|&column| row[column].clone())));
    grid
}

fn percent(part: f64, whole: f64) -> Datum {
    whole.is_finite().then_some(100.0 * part / whole).into()
}

impl Proposal {
    /// The costs and the sites, for the terminal.
    pub fn text(&self) -> String {
        let tables = chain(self.costs(), self.best.plan.as_ref().map(|plan| sites(&self.best, plan)));
        tables.map(|grid| grid.typeset_text()).chain([self.summary().join("\n")]).join("\n\n")
    }

    /// `None` if neither network has a solution.
    pub(super) fn costs(&self) -> Option<Grid> {
        let (best, today) = (self.best.plan.as_ref(), self.today.as_ref().and_then(|today| today.plan.as_ref()));
        let row = |kind: &str, cost: &dyn Fn(&Plan) -> f64| {
            let (before, after) = (today.map(cost), best.map(cost));
            let share = best.map(|plan| percent(cost(plan), plan.total()));
            let is_same = Datum::from(before).equals(&after.into());
            let saving = before.zip(after).map(|(before, after)| if is_same { 0.0 } else { before - after });
            [capitalised(kind).into(), before.into(), after.into(), saving.into(), share.into()]
        };
        let of_kind = |kind: &'static str| {
            move |plan: &Plan| plan.costs.iter().find(|cost| cost.0 == kind).map_or(0.0, |cost| cost.1)
        };
        let kinds = best.or(today)?.costs.iter().map(|cost| row(cost.0, &of_kind(cost.0)));
        let titles = ["Kind", "Today", if self.today.is_some() { "Best" } else { "Cost" }, "Saving", "Share (%)"];
        let rows = kinds.chain([row("total", &Plan::total)]).collect();
        Some(grid("Costs", "The kinds add up to the checked objective.", titles, rows))
    }
}

fn sites(answer: &Answer, plan: &Plan) -> Grid {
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
    let titles = ["Site", "Role", "Serves", "Routes", "Load", "Capacity", "Used (%)", "Fixed cost"];
    grid("Sites", plan.load_meaning, titles, rows.collect())
}

fn routes(answer: &Answer, plan: &Plan) -> Grid {
    let has_levels = !plan.routes.iter().map(|route| route.kind).all_equal();
    let rows = plan.routes.iter().zip(1_usize..).map(|(route, number)| {
        let (kind, site) = (has_levels.then_some(route.kind).into(), answer.instance.label(route.site).into());
        let stops = route.stops.iter().map(|&stop| isolated(&answer.instance.label(stop))).join(" → ").into();
        let [load, capacity, length, limit] = [route.load, route.capacity, route.length, route.limit].map(Datum::from);
        [number.into(), kind, site, stops, load, capacity, length, limit, route.cost.into()]
    });
    let caption = "The load is the most on board. The length is there and back, with any service times.";
    let titles = ["Route", "Kind", "From", "Stops", "Load", "Capacity", "Length", "Limit", "Cost"];
    grid("Routes", caption, titles, rows.collect())
}

fn links(answer: &Answer, plan: &Plan) -> Grid {
    let rows = plan.links.iter().map(|link| {
        let [from, to] = [link.from, link.to].map(|node| answer.instance.label(node).into());
        [from, to, link.kind.as_str().into(), link.flow.into(), link.capacity.into()]
    });
    grid("Links", "What goes between sites.", ["From", "To", "Kind", "Flow", "Capacity"], rows.collect())
}

fn assignments(answer: &Answer, plan: &Plan) -> Grid {
    let mut visits = vec![None; answer.instance.nodes];
    // Routes to customers come first, and a site at a customer's place is a stop of a later one.
    for (number, route) in plan.routes.iter().enumerate().rev() {
        route.stops.iter().enumerate().for_each(|(place, &stop)| visits[stop] = Some((number + 1, place + 1)));
    }
    let has_sent = plan.services.iter().any(|own| own.sent > 0.0);
    let rows = plan.services.iter().map(|own| {
        let [node, site] = [own.node, own.site].map(|node| answer.instance.label(node).into());
        let (route, stop) = visits[own.node].unzip();
        [node, site, route.into(), stop.into(), has_sent.then_some(own.sent).into(), own.received.into()]
    });
    let titles = ["Node", "Site", "Route", "Stop", "Sends", "Receives"];
    grid("Assignments", "Who is served from where.", titles, rows.collect())
}

/// All that have rows.
pub fn details(answer: &Answer) -> Vec<Grid> {
    let all = answer.plan.iter().flat_map(|plan| [sites, routes, links, assignments].map(|table| table(answer, plan)));
    all.filter(|grid| !grid.rows.is_empty()).collect()
}
