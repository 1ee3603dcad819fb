//! The settings on a front, and all that were confirmed for it.

use itertools::{Itertools, chain};

use crate::expression::Datum;
use crate::report::escape::file_name;
use crate::report::front::{Entrant, Standings};
use crate::report::grid::Grid;
use crate::report::runs::Runs;
use crate::report::wording::counted;
use crate::tuning::Tuning;

/// `None` if the tuning has one response.
pub fn tables(tuning: &Tuning, runs: &Runs<'_>) -> Option<Vec<Grid>> {
    let front = tuning.front.as_ref()?;
    let (standings, probes) = (Standings::new(front, runs), runs.experiment.solvers[front.solver].probes());
    let responses = front.responses.iter().map(|own| own.name.as_str()).collect_vec();
    // A parameter that is a response has one column.
    let keys = probes
        .iter()
        .flat_map(|point| point.values.keys())
        .unique()
        .filter(|key| !responses.contains(key))
        .collect_vec();
    let grid = |part: &str, caption: String, figures: Vec<String>| {
        let parameters = keys.iter().map(|key| key.trim_start_matches("label."));
        let first = if keys.contains(&"setting") { "finalist" } else { "setting" };
        let titles = chain!([first], parameters, figures.iter().map(String::as_str)).collect_vec();
        Grid::new(&format!("{}-{part}", file_name(&tuning.name)), &caption, &titles)
    };
    let start = |own: &Entrant<'_>| {
        chain([Datum::parse(&own.name)], keys.iter().map(|key| own.values.get(key).into())).collect_vec()
    };
    let (subject, ground) = (standings.subject(), standings.ground);

    let caption = format!("The settings that no other beats in mean {subject} at once, {ground}.");
    let mut best = grid("front", caption, responses.iter().map(|&name| name.into()).collect());
    for own in standings.on_front() {
        best.push(chain(start(own), own.means.iter().map(|&mean| mean.into())));
    }
    let lost = standings.on_front().first().map_or(0, |own| own.lost);
    best.add_notes((lost > 0).then(|| format!("Each mean leaves out {}.", counted(lost, "lost run"))));

    let confirmation = front.baseline.as_ref().map(|baseline| {
        let caption = format!(
            "Each finalist and {} {ground}, with Student's 95% intervals. A setting that lost more runs than another is off the front.",
            baseline.name
        );
        let figures = responses.iter().flat_map(|name| [name.to_string(), format!("{name} low"), format!("{name} high")]);
        let titles = chain!(["runs".into(), "no_solution".into()], figures, ["outcome".into()]);
        let mut all = grid("confirmation", caption, titles.collect());
        for own in standings.entrants() {
            let figures = own.means.iter().zip(&own.intervals).flat_map(|(&mean, &[low, high])| [mean, low, high]);
            let outcome = if own.is_on_front { "on the front" } else { "beaten" };
            all.push(chain!(start(own), [own.runs.into(), own.lost.into()], figures.map(Datum::from), [outcome.into()]));
        }
        all
    });
    Some(chain([best], confirmation).map(|grid| grid.timed_if(tuning.is_timed)).collect())
}
