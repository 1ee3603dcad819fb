//! A plan on a map, as SVG. Each mark and line has a title, which browsers show on hover.

mod labels;
mod positions;

use std::collections::BTreeMap;

use hublab_core::{Link, Plan, Rank, sorted_by};
use hublab_formats::Instance;
use hublab_runner::experiment::Canvas;
use hublab_runner::expression::Datum;
use hublab_runner::report::escape::{html, isolated};
use hublab_runner::report::svg::{Anchor, COLOURS, GREY, INK, Point, WHITE};
use hublab_runner::report::svg::{document, fitted, line, marker, polygon, text, text_width};
use hublab_runner::report::wording::wrapped;
use itertools::{Itertools, chain};

use labels::Site;
use positions::Positions;

const WIDTH: f64 = 1400.0;
const POINTS_ON_A_SCREEN: f64 = 600.0;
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
/// The charts' colours without their black and grey.
const SITE_COLOURS: [usize; 8] = [0, 1, 2, 3, 4, 5, 8, 9];
/// The charts' square, diamond and triangle.
const SITE_SHAPES: [usize; 3] = [1, 3, 2];
/// The colour and the dashes of each kind of link between sites.
const LINK_STYLES: [(&str, &str); 4] =
    [("#333", "none"), ("#5b3f99", "18 7"), ("#7a4a1d", "5 5"), ("#14606b", "24 6 6 6")];

/// A map in pixels.
struct Sheet<'a> {
    instance: &'a Instance,
    plan: &'a Plan,
    at: Vec<Point>,
    /// Each entry's name, its picture about the origin, and the width of that.
    legend: Vec<(String, String, f64)>,
    svg: String,
}

fn amount(number: f64) -> String {
    Datum::from(number).readable()
}

fn against(value: f64, limit: f64) -> String {
    if limit.is_finite() { format!("{} of {}", amount(value), amount(limit)) } else { amount(value) }
}

/// For a screen, where a map stands alone and so has its notes under it.
pub fn picture(instance: &Instance, plan: &Plan, title: &str) -> String {
    let (mut svg, mut bottom, notes) = sheet(instance, plan, title, [WIDTH, TALLEST]);
    for line in wrapped(&notes.join(" "), |line| text_width(line, TEXT) <= WIDTH - 2.0 * MARGIN) {
        svg += &text(&line, [MARGIN, bottom], TEXT, Anchor::Left, GREY);
        bottom += LINE_HEIGHT;
    }
    document("map", [WIDTH, bottom], [WIDTH, bottom].map(|side| side * POINTS_ON_A_SCREEN / WIDTH), &svg)
}

/// For print, with the notes for its caption.
pub fn draw(instance: &Instance, plan: &Plan, title: &str, canvas: &Canvas) -> (String, Vec<String>) {
    let unit = canvas.font_size / TEXT;
    let (width, asked) = (canvas.width / unit, canvas.height.map(|height| height / unit));
    // The title and the legend take as much room round a flat map as round any.
    let tallest = asked.map_or(width * TALLEST / WIDTH, |height| height - sheet(instance, plan, title, [width, 0.0]).1);
    let (svg, bottom, notes) = sheet(instance, plan, title, [width, tallest.max(0.0)]);
    let size = [width, asked.unwrap_or(bottom)];
    (document("map", size, size.map(|side| side * unit), &svg), notes)
}

/// The drawing, its lower edge and its notes. `room` is its width, and the most that the nodes may take of its height.
fn sheet(instance: &Instance, plan: &Plan, title: &str, room @ [width, _]: Point) -> (String, f64, Vec<String>) {
    let (positions, top) = (Positions::of(instance), if title.is_empty() { 0.0 } else { 2.0 * LINE_HEIGHT });
    let (at, zoom, mut bottom) = fit(&positions.points, top, room);
    let svg = text(&fitted(title, 28.0, width - 2.0 * MARGIN), [MARGIN, 0.5 * top], 28.0, Anchor::Left, INK);
    let mut sheet = Sheet { instance, plan, at, legend: Vec::new(), svg };
    let widest_flow = sheet.draw_flows();
    sheet.draw_routes();
    let radii = sheet.draw_nodes();
    let unnamed = sheet.draw_names(&radii, [[0.0, top], [width, bottom]]);
    sheet.legend.extend((instance.degrees.is_some() && zoom > 0.0).then(|| scale_bar(zoom)));
    sheet.draw_legend(width, &mut bottom);
    let notes = [
        positions.note.map(str::to_owned),
        (widest_flow > 0.0).then(|| format!("A line's width shows its flow both ways, up to {}.", amount(widest_flow))),
        (unnamed > 0).then(|| format!("{unnamed} of the {} nodes have no room for their names.", instance.nodes)),
    ];
    (sheet.svg, bottom, notes.into_iter().flatten().collect())
}

/// The points in pixels at one scale for both axes, that scale, and the map's lower edge.
fn fit(points: &[Point], top: f64, [width, tallest]: Point) -> (Vec<Point>, f64, f64) {
    let range = |axis: usize| points.iter().map(|point| point[axis]).minmax().into_option().unwrap_or_default();
    let ((west, east), (south, north)) = (range(0), range(1));
    let zoom = ((width - 2.0 * PADDING[0]) / (east - west)).min(tallest / (north - south));
    let zoom = if zoom.is_finite() { zoom } else { 0.0 };
    let place =
        |[x, y]: &Point| [0.5 * width + zoom * (x - 0.5 * (west + east)), top + PADDING[1] + zoom * (north - y)];
    (points.iter().map(place).collect(), zoom, top + 2.0 * PADDING[1] + zoom * (north - south))
}

fn scale_bar(pixels_per_km: f64) -> (String, String, f64) {
    let (most, decade) = (220.0 / pixels_per_km, 10f64.powf((220.0 / pixels_per_km).log10().floor()));
    let km = [5.0, 2.0].into_iter().map(|step| step * decade).find(|&km| km <= most).unwrap_or(decade);
    let half = 0.5 * km * pixels_per_km;
    let bar = line(&[[-half, -6.0], [-half, 0.0], [half, 0.0], [half, -6.0]], INK, 2.0, "");
    (format!("{} km", amount(km)), bar, 2.0 * half)
}

impl Sheet<'_> {
    fn name(&self, node: usize) -> String {
        isolated(&self.instance.label(node))
    }

    /// A site and all that it serves share a colour.
    fn colour_of(&self, site: usize) -> &'static str {
        let rank = self.plan.sites.iter().position(|own| own.node == site).unwrap_or(0);
        COLOURS[SITE_COLOURS[rank % SITE_COLOURS.len()]]
    }

    fn titled(&mut self, class: &str, lines: &[String], picture: &str) {
        let title = lines.iter().map(|line| html(line)).join("\n");
        self.svg += &format!("<g class=\"{class}\"><title>{title}</title>{picture}</g>\n");
    }

    fn explain(&mut self, kind: &str, picture: String) {
        if self.legend.iter().all(|entry| entry.0 != kind) {
            self.legend.push((kind.into(), picture, 44.0));
        }
    }

    /// `colours` are its own, and the legend's.
    fn line(&mut self, kind: &str, path: &[usize], width: f64, colours: [&str; 2], style: &str, details: &[String]) {
        let path = path.iter().map(|&node| self.at[node]).collect_vec();
        self.titled("line", details, &line(&path, colours[0], width, style));
        self.explain(kind, line(&[[-22.0, 0.0], [22.0, 0.0]], colours[1], 3.0, style));
    }

    /// Returns the greatest flow.
    fn draw_flows(&mut self) -> f64 {
        let (plan, mut links) = (self.plan, BTreeMap::<_, Vec<&Link>>::new());
        let kinds = plan.links.iter().map(|link| &link.kind).unique().collect_vec();
        for link in &plan.links {
            let kind = kinds.iter().position(|&kind| *kind == link.kind).unwrap_or(0);
            links.entry((kind, [link.from.min(link.to), link.from.max(link.to)])).or_default().push(link);
        }
        let flow = |both: &Vec<&Link>| both.iter().map(|link| link.flow).sum::<f64>();
        let services = || plan.services.iter().filter(|own| plan.routes.is_empty() && own.node != own.site);
        let widest = services().map(|own| own.sent + own.received).chain(links.values().map(flow)).fold(0.0, f64::max);
        let width = |flow: f64| (WIDEST_FLOW * flow / widest.max(f64::MIN_POSITIVE)).max(1.0);
        for own in services() {
            let details = [
                format!("{} and {}", self.name(own.node), self.name(own.site)),
                format!("sends {}, receives {}", amount(own.sent), amount(own.received)),
            ];
            let (colours, width) = ([self.colour_of(own.site), COLOURS[0]], width(own.sent + own.received));
            self.line("access", &[own.node, own.site], width, colours, " stroke-opacity=\"0.6\"", &details);
        }
        for ((kind, ends), both) in &links {
            let ways = both.iter().map(|way| {
                format!("from {} to {}: {}", self.name(way.from), self.name(way.to), against(way.flow, way.capacity))
            });
            let details = chain([kinds[*kind].clone()], ways).collect_vec();
            let (colour, dashes) = LINK_STYLES[kind % LINK_STYLES.len()];
            let style = format!(" stroke-dasharray=\"{dashes}\" stroke-opacity=\"0.55\"");
            self.line(kinds[*kind], ends, width(flow(both)), [colour; 2], &style, &details);
        }
        widest
    }

    /// An arrow on its first arc shows a route's direction.
    fn draw_routes(&mut self) {
        for (route, number) in self.plan.routes.iter().zip(1..) {
            let (colours, width) = if route.rank == Rank::Minor {
                ([self.colour_of(route.site), COLOURS[0]], 2.2)
            } else {
                ([INK; 2], 4.0)
            };
            let details = [
                format!("{} {number}, from {}", route.kind, self.name(route.site)),
                format!("stops: {}", route.stops.iter().map(|&stop| self.name(stop)).join(", ")),
                format!("load {}, length {}", against(route.load, route.capacity), against(route.length, route.limit)),
            ];
            let circuit = route.circuit();
            self.line(route.kind, &circuit, width, colours, " stroke-opacity=\"0.8\"", &details);
            let ([x, y], [to_x, to_y], size) = (self.at[circuit[0]], self.at[circuit[1]], 8.0 + 2.0 * width);
            let length = (to_x - x).hypot(to_y - y);
            if length > 4.0 * size && route.stops.len() > 1 {
                let (east, south, tip) = ((to_x - x) / length, (to_y - y) / length, 0.65 * length);
                let turned = |(along, across)| [x + east * along - south * across, y + south * along + east * across];
                let corners = [(tip, 0.0), (tip - size, 0.4 * size), (tip - size, -0.4 * size)];
                self.svg += &polygon(&corners.map(turned), colours[0], "");
            }
        }
    }

    /// Returns each node's radius, which is zero if it has no mark.
    fn draw_nodes(&mut self) -> Vec<f64> {
        let (plan, count) = (self.plan, self.instance.nodes);
        let small = if count <= FEW_NODES { 6.0 } else { 4.0 };
        let mut details = (0..count).map(|node| vec![self.name(node)]).collect_vec();
        let mut homes = vec![Vec::new(); count];
        for site in &plan.sites {
            details[site.node].push(format!("{}: load {}", site.role, against(site.load, site.capacity)));
        }
        for own in &plan.services {
            let (site, sent, received) = (self.name(own.site), amount(own.sent), amount(own.received));
            details[own.node].push(format!("served from {site}: sends {sent}, receives {received}"));
            homes[own.node].push(own.site);
        }
        let (mut radii, mut shapes) = (vec![0.0; count], SITE_SHAPES.into_iter().cycle());
        for &(role, rank, ref nodes) in sorted_by(&plan.roles, |role| f64::from(role.1 > Rank::Minor)) {
            let (shape, radius, border) = match rank {
                Rank::Minor if role == "closed site" => (1, small + 2.0, GREY),
                Rank::Minor => (0, small, WHITE),
                _ => (shapes.next().unwrap_or(1), if rank == Rank::Top { 13.0 } else { 11.0 }, INK),
            };
            let style = format!(" stroke=\"{border}\" stroke-width=\"1.5\"");
            let mark = |at, radius, fill| marker(shape, at, radius, if border == GREY { "none" } else { fill }, &style);
            for &node in nodes {
                let fill = match homes[node][..] {
                    _ if rank > Rank::Minor => self.colour_of(node),
                    [site] => self.colour_of(site),
                    _ => GREY,
                };
                self.titled("node", &details[node], &mark(self.at[node], radius, fill));
                radii[node] = f64::max(radii[node], radius);
            }
            self.explain(role, mark([0.0; 2], radius.max(6.0), GREY));
        }
        radii
    }

    /// Sites choose their places first, and then the busiest nodes. Returns how many find none.
    fn draw_names(&mut self, radii: &[f64], frame: [Point; 2]) -> usize {
        let (plan, count, mut weights) = (self.plan, radii.len(), vec![0.0; radii.len()]);
        plan.services.iter().for_each(|own| weights[own.node] += own.sent + own.received);
        plan.sites.iter().for_each(|site| weights[site.node] = f64::INFINITY);
        let marked = sorted_by(radii.iter().positions(|&radius| radius > 0.0), |&node| -weights[node]);
        let site = |&node: &usize| {
            let is_site = weights[node].is_infinite();
            let size = if count <= FEW_NODES { 19.0 } else { 14.0 } + if is_site { 5.0 } else { 0.0 };
            let site = Site { at: self.at[node], radius: radii[node], name: self.instance.label(node), size };
            (count <= MOST_NAMED || is_site).then_some(site)
        };
        let labels = labels::place(&marked.iter().filter_map(site).collect_vec(), frame);
        let names = labels.iter().map(|label| text(&label.name, label.at, label.size, Anchor::Centre, INK)).join("");
        self.svg +=
            &format!("<g class=\"names\" stroke=\"{WHITE}\" stroke-width=\"3\" paint-order=\"stroke\">\n{names}</g>\n");
        marked.len() - labels.len()
    }

    /// In rows under the map.
    fn draw_legend(&mut self, room: f64, bottom: &mut f64) {
        let mut left = MARGIN;
        *bottom += 0.5 * LINE_HEIGHT;
        for (name, picture, key) in &self.legend {
            let name = fitted(name, TEXT, 400.0);
            let width = key + 10.0 + text_width(&name, TEXT);
            if left + width > room - MARGIN {
                (left, *bottom) = (MARGIN, *bottom + LINE_HEIGHT);
            }
            self.svg += &format!("<g transform=\"translate({:.1} {bottom:.1})\">{picture}</g>", left + 0.5 * key);
            self.svg += &text(&name, [left + key + 10.0, *bottom], TEXT, Anchor::Left, INK);
            left += width + MARGIN;
        }
        *bottom += LINE_HEIGHT + 4.0;
    }
}
