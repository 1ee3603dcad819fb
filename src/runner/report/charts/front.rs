//! A front, with the defaults marked.

use itertools::Itertools;

use super::figure::{Axis, Figure, Mark, Series};
use crate::expression::Term;
use crate::report::front::{Entrant, Standings};
use crate::report::runs::Runs;
use crate::report::svg::Point;
use crate::report::wording::counted;
use crate::tuning::Tuning;

const GREY: usize = 7;
/// An axis whose values are more than this many times apart is logarithmic.
const WIDEST_LINEAR: f64 = 30.0;

/// The edge of all that the points beat.
fn staircase(points: &[Point]) -> Vec<Point> {
    let steps = points.iter().tuple_windows().flat_map(|(one, next)| [[next[0], one[1]], *next]);
    points.first().copied().into_iter().chain(steps).collect()
}

/// One for each pair of responses, with the end of its name and its caption.
pub fn figures(tuning: &Tuning, runs: &Runs<'_>) -> Vec<(String, String, Figure)> {
    let Some(front) = &tuning.front else { return Vec::new() };
    let (standings, responses) = (Standings::new(front, runs), &front.responses);
    let axis = |axis: usize| {
        let means = standings.entrants().map(|own| own.means[axis]).filter(|mean| mean.is_finite());
        let is_log = means.minmax().into_option().is_some_and(|(low, high)| low > 0.0 && high > WIDEST_LINEAR * low);
        Axis { is_log, ..Axis::named(&format!("mean {}", Term::of_name(&responses[axis].name).label())) }
    };
    let figure = |(x, y): (usize, usize)| {
        let points = |entrants: Vec<&Entrant<'_>>| {
            let all = entrants.iter().map(|own| [own.means[x], own.means[y]]);
            all.filter(|point| point.iter().all(|own| own.is_finite())).collect_vec()
        };
        let best = points(standings.on_front());
        // With more responses, a point can lie behind the others in these two and still be on the front.
        let steps = (responses.len() == 2).then(|| Mark::Guide(staircase(&best)));
        let beaten = points(standings.finalists.iter().filter(|own| !own.is_on_front).collect());
        let series = [
            ("beaten finalists", GREY, None, beaten),
            ("the front", 0, steps, best),
            ("the defaults", 1, None, points(standings.defaults.iter().collect())),
        ];
        let series = series.into_iter().filter(|own| !own.3.is_empty()).map(|(name, style, line, points)| Series {
            name: name.into(),
            style,
            marks: line.into_iter().chain([Mark::Points(points)]).collect(),
        });
        let title = format!("The front has {}", counted(standings.on_front().len(), "setting"));
        let part = if (x, y) == (0, 1) { "front".into() } else { format!("front-{}-{}", x + 1, y + 1) };
        let caption =
            format!("The settings that no other beats in mean {} at once, {}.", standings.subject(), standings.ground);
        (part, caption, Figure { title, x: axis(x), y: axis(y), series: series.collect(), ..Figure::default() })
    };
    (0..responses.len()).tuple_combinations().map(figure).collect()
}
