//! A plan on a map, as SVG. Each mark and line has a title, which browsers show on hover.

mod labels;
mod positions;

use std::collections::BTreeMap;

use hublab_core::{Plan, Rank};
use hublab_formats::Instance;

use crate::expression::Datum;
use crate::report::canvas::{FONT, Point, colour, fitted, text_width};
use crate::report::escape::{html, isolated};
use crate::report::wrapping::wrapped;
use crate::statistics::sorted_by;
use labels::Site;
use positions::Positions;

const WIDTH: f64 = 1400.0;
const TALLEST: f64 = 1150.0;
const MARGIN: f64 = 20.0;
/// Around the nodes, for their names.
const PADDING: Point = [70.0, 40.0];
const TEXT: f64 = 20.0;
const LINE_HEIGHT: f64 = 32.0;
/// With more nodes, marks and names are smaller; with yet more, only sites are named.
const FEW_NODES: usize = 60;
const MOST_NAMED: usize = 400;
const WIDEST_FLOW: f64 = 13.0;
const INK: &str = "#222";
const GREY: &str = "#777";
/// The charts' colours without their black and grey.
const SITE_COLOURS: [usize; 8] = [0, 1, 2, 3, 4, 5, 8, 9];
/// For each kind of link between sites.
const LINK_STYLES: [&str; 4] = [
    r##"stroke="#333""##,
    r##"stroke="#5b3f99" stroke-dasharray="18 7""##,
    r##"stroke="#7a4a1d" stroke-dasharray="5 5""##,
    r##"stroke="#14606b" stroke-dasharray="24 6 6 6""##,
];

pub struct Map {
    names: Vec<String>,
    positions: Positions,
    plan: Plan,
}

/// A map in pixels.
struct Sheet<'a> {
    names: &'a [String],
    plan: &'a Plan,
    at: Vec<Point>,
    widest_flow: f64,
    /// Each with its picture about the origin.
    legend: Vec<(String, String)>,
    svg: String,
}

fn amount(number: f64) -> String {
    Datum::from(number).readable()
}

fn against(value: f64, limit: f64) -> String {
    if limit.is_finite() { format!("{} of {}", amount(value), amount(limit)) } else { amount(value) }
}

fn text(words: &str, [x, y]: Point, size: f64, style: &str) -> String {
    format!("<text x=\"{x:.1}\" y=\"{:.1}\" font-size=\"{size}\" {style}>{}</text>\n", y + 0.35 * size, html(words))
}

/// A circle, a square, a diamond or a triangle.
fn shape(kind: usize, [x, y]: Point, radius: f64, style: &str) -> String {
    let (corners, turn) = match kind {
        0 => return format!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{radius}\" {style}/>"),
        _ => [(4, 0.125), (4, 0.0), (3, 0.75)][(kind - 1) % 3],
    };
    let corner = |index: u8| {
        let (sine, cosine) = (std::f64::consts::TAU * (turn + f64::from(index) / f64::from(corners))).sin_cos();
        [x + 1.25 * radius * cosine, y + 1.25 * radius * sine]
    };
    format!("<polygon points=\"{}\" {style}/>", points((0..corners).map(corner)))
}

fn points(path: impl IntoIterator<Item = Point>) -> String {
    Vec::from_iter(path.into_iter().map(|[x, y]| format!("{x:.1},{y:.1}"))).join(" ")
}

impl Map {
    pub fn new(instance: &Instance, plan: Plan) -> Self {
        Self {
            names: (0..instance.nodes).map(|node| instance.label(node)).collect(),
            positions: Positions::of(instance),
            plan,
        }
    }

    pub fn svg(&self, title: &str, notes: &[String]) -> String {
        let top = if title.is_empty() { 0.0 } else { 2.0 * LINE_HEIGHT };
        let (at, zoom, mut bottom) = self.fit(top);
        let mut sheet = Sheet {
            names: &self.names,
            plan: &self.plan,
            at,
            widest_flow: 0.0,
            legend: Vec::new(),
            svg: String::new(),
        };
        sheet.svg += &text(&fitted(title, 28.0, WIDTH - 2.0 * MARGIN), [MARGIN, 0.5 * top], 28.0, "");
        sheet.draw_flows();
        sheet.draw_routes();
        let unnamed = sheet.draw_nodes([[0.0, top], [WIDTH, bottom]]);
        sheet.draw_legend(self.positions.is_in_km.then_some(zoom).filter(|&zoom| zoom > 0.0), &mut bottom);

        let widths = (sheet.widest_flow > 0.0)
            .then(|| format!("A line's width shows its flow both ways, up to {}.", amount(sheet.widest_flow)));
        let crowding =
            (unnamed > 0).then(|| format!("{unnamed} of the {} nodes have no room for their names.", self.names.len()));
        let all = notes.iter().cloned().chain(self.positions.note.map(str::to_owned)).chain(widths).chain(crowding);
        for line in wrapped(&Vec::from_iter(all).join(" "), |line| text_width(line, TEXT) <= WIDTH - 2.0 * MARGIN) {
            sheet.svg += &text(&line, [MARGIN, bottom], TEXT, &format!("fill=\"{GREY}\""));
            bottom += LINE_HEIGHT;
        }
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"map\" width=\"800\" height=\"{:.0}\" viewBox=\"0 0 {WIDTH} {bottom:.0}\" \
             font-family=\"{FONT}\" fill=\"{INK}\" stroke-linejoin=\"round\">\n<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{}</svg>\n",
            bottom * 800.0 / WIDTH,
            sheet.svg
        )
    }

    /// The nodes in pixels at one scale for both axes, that scale, and the map's lower edge.
    fn fit(&self, top: f64) -> (Vec<Point>, f64, f64) {
        let points = &self.positions.points;
        let edge = |pick: fn(f64, f64) -> f64| {
            [0, 1].map(|axis| points.iter().map(|point| point[axis]).reduce(pick).unwrap_or(0.0))
        };
        let (low, high) = (edge(f64::min), edge(f64::max));
        let zoom = ((WIDTH - 2.0 * PADDING[0]) / (high[0] - low[0])).min(TALLEST / (high[1] - low[1]));
        let zoom = if zoom.is_finite() { zoom } else { 0.0 };
        let place = |[x, y]: &Point| {
            [0.5 * WIDTH + zoom * (x - 0.5 * (low[0] + high[0])), top + PADDING[1] + zoom * (high[1] - y)]
        };
        (points.iter().map(place).collect(), zoom, top + 2.0 * PADDING[1] + zoom * (high[1] - low[1]))
    }
}

impl Sheet<'_> {
    fn name(&self, node: usize) -> String {
        isolated(&self.names[node])
    }

    /// A site and all that it serves share a colour.
    fn colour_of(&self, site: usize) -> String {
        let rank = self.plan.sites.iter().position(|own| own.node == site).unwrap_or(0);
        let own = colour(SITE_COLOURS[rank % SITE_COLOURS.len()]);
        format!("#{:02x}{:02x}{:02x}", own.0, own.1, own.2)
    }

    fn titled(&mut self, class: &str, lines: &[String], picture: &str) {
        let title = Vec::from_iter(lines.iter().map(|line| html(line))).join("\n");
        self.svg += &format!("<g class=\"{class}\"><title>{title}</title>{picture}</g>\n");
    }

    fn explain(&mut self, kind: &str, picture: String) {
        if self.legend.iter().all(|entry| entry.0 != kind) {
            self.legend.push((kind.into(), picture));
        }
    }

    /// `styles` are its own, and the legend's.
    fn line(&mut self, kind: &str, path: &[usize], width: f64, styles: [&str; 2], details: &[String]) {
        let line = |path: String, width: f64, style: &str| {
            format!("<polyline points=\"{path}\" fill=\"none\" stroke-width=\"{width:.1}\" {style}/>")
        };
        self.titled("line", details, &line(points(path.iter().map(|&node| self.at[node])), width, styles[0]));
        self.explain(kind, line("-22,0 22,0".into(), 3.0, styles[1]));
    }

    fn draw_flows(&mut self) {
        let (plan, mut links) = (self.plan, BTreeMap::<_, (f64, Vec<String>)>::new());
        let mut kinds: Vec<&str> = Vec::new();
        for link in &plan.links {
            let kind = kinds.iter().position(|&kind| kind == link.kind).unwrap_or(kinds.len());
            kinds.extend((kind == kinds.len()).then_some(link.kind.as_str()));
            let both = links
                .entry((kind, link.from.min(link.to), link.from.max(link.to)))
                .or_insert((0.0, vec![link.kind.clone()]));
            both.0 += link.flow;
            both.1.push(format!(
                "from {} to {}: {}",
                self.name(link.from),
                self.name(link.to),
                against(link.flow, link.capacity)
            ));
        }
        let services = || plan.services.iter().filter(|own| plan.routes.is_empty() && own.node != own.site);
        self.widest_flow =
            services().map(|own| own.sent + own.received).chain(links.values().map(|both| both.0)).fold(0.0, f64::max);
        let widest = self.widest_flow.max(f64::MIN_POSITIVE);
        let width = |flow: f64| (WIDEST_FLOW * flow / widest).max(1.0);
        for own in services() {
            let details = [
                format!("{} and {}", self.name(own.node), self.name(own.site)),
                format!("sends {}, receives {}", amount(own.sent), amount(own.received)),
            ];
            let styles = [
                &format!("stroke=\"{}\" stroke-opacity=\"0.6\"", self.colour_of(own.site)),
                &format!("stroke=\"{}\" stroke-opacity=\"0.6\"", self.colour_of(usize::MAX)),
            ];
            self.line(
                "access",
                &[own.node, own.site],
                width(own.sent + own.received),
                styles.map(String::as_str),
                &details,
            );
        }
        for ((kind, from, to), (flow, details)) in links {
            let style = format!("{} stroke-opacity=\"0.55\"", LINK_STYLES[kind % LINK_STYLES.len()]);
            self.line(kinds[kind], &[from, to], width(flow), [&style; 2], &details);
        }
    }

    /// An arrow on its first arc shows a route's direction.
    fn draw_routes(&mut self) {
        for (route, number) in self.plan.routes.iter().zip(1..) {
            let ink = |site: usize| if route.rank == Rank::Minor { self.colour_of(site) } else { INK.into() };
            let (inks, width) = ([route.site, usize::MAX].map(ink), if route.rank == Rank::Minor { 2.2 } else { 4.0 });
            let details = [
                format!("{} {number}, from {}", route.kind, self.name(route.site)),
                format!("stops: {}", Vec::from_iter(route.stops.iter().map(|&stop| self.name(stop))).join(", ")),
                format!("load {}, length {}", against(route.load, route.capacity), against(route.length, route.limit)),
            ];
            let (circuit, styles) =
                (route.circuit(), inks.clone().map(|ink| format!("stroke=\"{ink}\" stroke-opacity=\"0.8\"")));
            self.line(route.kind, &circuit, width, [&styles[0], &styles[1]], &details);
            let ([x, y], [to_x, to_y], size) = (self.at[circuit[0]], self.at[circuit[1]], 8.0 + 2.0 * width);
            let length = (to_x - x).hypot(to_y - y);
            if length > 4.0 * size && route.stops.len() > 1 {
                let (east, south, tip) = ((to_x - x) / length, (to_y - y) / length, 0.65 * length);
                let corners = [(tip, 0.0), (tip - size, 0.4 * size), (tip - size, -0.4 * size)];
                let corners = corners
                    .map(|(along, across)| [x + east * along - south * across, y + south * along + east * across]);
                self.svg += &format!("<polygon points=\"{}\" fill=\"{}\"/>\n", points(corners), inks[0]);
            }
        }
    }

    /// Returns how many have no name.
    fn draw_nodes(&mut self, frame: [Point; 2]) -> usize {
        let (plan, count) = (self.plan, self.names.len());
        let (small, letters) = if count <= FEW_NODES { (6.0, 19.0) } else { (4.0, 14.0) };
        let (mut details, mut homes) =
            (Vec::from_iter((0..count).map(|node| vec![self.name(node)])), vec![Vec::new(); count]);
        for site in &plan.sites {
            details[site.node].push(format!("{}: load {}", site.role, against(site.load, site.capacity)));
        }
        let mut weights = vec![0.0; count];
        for own in &plan.services {
            details[own.node].push(format!(
                "served from {}: sends {}, receives {}",
                self.name(own.site),
                amount(own.sent),
                amount(own.received)
            ));
            homes[own.node].push(own.site);
            weights[own.node] += own.sent + own.received;
        }
        let (mut radii, mut shapes) = (vec![0.0; count], 0);
        for (role, rank, nodes) in sorted_by(&plan.roles, |role| f64::from(role.1 > Rank::Minor)) {
            shapes += usize::from(*rank > Rank::Minor);
            let (kind, radius, outline) = match rank {
                Rank::Minor if *role == "closed site" => (1, small + 2.0, GREY),
                Rank::Minor => (0, small, "#fff"),
                _ => (shapes, if *rank == Rank::Top { 13.0 } else { 11.0 }, INK),
            };
            let style = |fill: &str| {
                format!(
                    "fill=\"{}\" stroke=\"{outline}\" stroke-width=\"1.5\"",
                    if outline == GREY { "none" } else { fill }
                )
            };
            for &node in nodes {
                let home =
                    if *rank > Rank::Minor { Some(node) } else { (homes[node].len() == 1).then(|| homes[node][0]) };
                let picture =
                    shape(kind, self.at[node], radius, &style(&home.map_or(GREY.into(), |site| self.colour_of(site))));
                self.titled("node", &details[node], &picture);
                radii[node] = f64::max(radii[node], radius);
            }
            self.explain(role, shape(kind, [0.0; 2], radius.max(6.0), &style(GREY)));
        }
        let is_site = |node: usize| plan.sites.iter().any(|site| site.node == node);
        let shown = sorted_by((0..count).filter(|&node| radii[node] > 0.0), |&node| {
            if is_site(node) { f64::MIN } else { -weights[node] }
        });
        let (total, named) =
            (shown.len(), Vec::from_iter(shown.into_iter().filter(|&node| count <= MOST_NAMED || is_site(node))));
        let site = |&node: &usize| Site {
            at: self.at[node],
            radius: radii[node],
            name: &self.names[node],
            size: letters + if is_site(node) { 5.0 } else { 0.0 },
        };
        let sites = Vec::from_iter(named.iter().map(site));
        let labels = Vec::from_iter(
            labels::place(&sites, frame).into_iter().zip(&sites).filter_map(|(label, site)| Some((label?, site.size))),
        );
        self.svg +=
            "<g class=\"names\" text-anchor=\"middle\" stroke=\"#fff\" stroke-width=\"3\" paint-order=\"stroke\">\n";
        labels.iter().for_each(|((at, name), size)| self.svg += &text(name, *at, *size, ""));
        self.svg += "</g>\n";
        total - labels.len()
    }

    /// In rows under the map, with a scale if `pixels_per_km` is known.
    fn draw_legend(&mut self, pixels_per_km: Option<f64>, bottom: &mut f64) {
        let mut entries =
            Vec::from_iter(self.legend.drain(..).map(|(name, picture)| (fitted(&name, TEXT, 400.0), picture, 44.0)));
        if let Some(zoom) = pixels_per_km {
            let (most, decade) = (220.0 / zoom, 10f64.powf((220.0 / zoom).log10().floor()));
            let km = [5.0, 2.0].into_iter().map(|step| step * decade).find(|&km| km <= most).unwrap_or(decade);
            let bar = format!(
                "<path d=\"M{:.1},-6v6h{:.1}v-6\" fill=\"none\" stroke=\"{INK}\" stroke-width=\"2\"/>",
                -0.5 * km * zoom,
                km * zoom
            );
            entries.push((format!("{} km", amount(km)), bar, km * zoom));
        }
        let mut left = MARGIN;
        *bottom += 0.5 * LINE_HEIGHT;
        for (name, picture, key) in entries {
            let width = key + 10.0 + text_width(&name, TEXT);
            if left + width > WIDTH - MARGIN {
                (left, *bottom) = (MARGIN, *bottom + LINE_HEIGHT);
            }
            self.svg += &format!("<g transform=\"translate({:.1} {bottom:.1})\">{picture}</g>", left + 0.5 * key);
            self.svg += &text(&name, [left + key + 10.0, *bottom], TEXT, "");
            left += width + MARGIN;
        }
        *bottom += LINE_HEIGHT + 4.0;
    }
}
