//! What a chart shows, in the data's own units.

use std::rc::Rc;

use hublab_core::Plan;
use hublab_formats::Instance;

use crate::report::svg::Point;

#[derive(Default)]
pub struct Figure {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
    /// What the picture leaves out, for its caption.
    pub notes: Vec<String>,
    /// Drawn in place of the axes and the series.
    pub map: Option<(Rc<Instance>, Plan)>,
    /// It would have a map, if that were to be had.
    pub lacks_instance: bool,
    /// The name of the value that colours the tiles.
    pub colour_label: String,
    /// As the key `legend` has it; empty for wherever there is room.
    pub legend: String,
}

impl Figure {
    pub fn marks(&self) -> impl Iterator<Item = &Mark> {
        self.series.iter().flat_map(|series| &series.marks)
    }
}

#[derive(Default)]
pub struct Axis {
    pub label: String,
    pub is_log: bool,
    /// A value that it covers whatever the data.
    pub includes: Option<f64>,
    /// Its ends whatever the data, where they are finite.
    pub range: Option<[f64; 2]>,
    /// Its ticks are whole numbers whatever the data.
    pub is_whole: bool,
    /// If there are any, they stand at 0, 1, 2, ….
    pub categories: Vec<String>,
    /// Names under the categories, each at a position.
    pub groups: Vec<(f64, String)>,
}

impl Axis {
    pub fn named(label: &str) -> Self {
        Self { label: label.into(), ..Self::default() }
    }
}

pub struct Series {
    /// In the legend, unless it is empty.
    pub name: String,
    /// Picks its colour and marker.
    pub style: usize,
    /// The last one stands for it in the legend.
    pub marks: Vec<Mark>,
}

pub enum Mark {
    Line(Vec<Point>),
    /// A dashed grey line to compare with.
    Guide(Vec<Point>),
    /// Holds each value until the next point.
    Steps {
        points: Vec<Point>,
        is_dashed: bool,
    },
    /// The low and the high edge.
    Band(Vec<[Point; 2]>),
    Points(Vec<Point>),
    Bar {
        x: f64,
        width: f64,
        y: f64,
    },
    /// The lower whisker, the three quartiles and the upper whisker.
    Box {
        x: f64,
        width: f64,
        levels: [f64; 5],
    },
    Tile {
        at: Point,
        value: f64,
    },
}

impl Mark {
    /// The points that the axes must cover.
    pub fn extent(&self) -> Vec<Point> {
        match self {
            Self::Line(points) | Self::Guide(points) | Self::Points(points) => points.clone(),
            Self::Steps { points, .. } => points.clone(),
            Self::Band(edges) => edges.concat(),
            Self::Bar { x, y, .. } => vec![[*x, *y]],
            Self::Box { x, levels, .. } => levels.iter().map(|&level| [*x, level]).collect(),
            Self::Tile { at, .. } => vec![*at],
        }
    }
}
