//! The files in which `hublab solve` shows its solution.

use std::path::{Path, PathBuf};

use hublab_core::files::{check_output, remove_output, write_output};
use hublab_core::input::{Error, Matrix, Result, warn};
use hublab_formats::Instance;
use hublab_runner::expression::Datum;
use hublab_runner::report::charts;

use super::{Proposal, geojson, map, page, workbook};

#[derive(clap::Args)]
pub struct PlanFiles {
    /// Draws the solution in a file that ends in .svg, .png or .pdf
    #[arg(long, value_name = "FILE", num_args = 0..=1, default_missing_value = "solution.svg")]
    plot: Option<PathBuf>,
    /// Writes one offline page with the costs, a map, the sites and the routes
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    /// Writes the page's tables as a workbook
    #[arg(long, value_name = "FILE.xlsx")]
    xlsx: Option<PathBuf>,
    /// Writes the network for a GIS
    #[arg(long, value_name = "FILE.geojson")]
    geojson: Option<PathBuf>,
}

impl PlanFiles {
    /// Refuses before the run what could not be written after it.
    pub fn check(&self, instance: &Instance) -> Result<()> {
        let flags =
            [("--plot", &self.plot), ("--report", &self.report), ("--xlsx", &self.xlsx), ("--geojson", &self.geojson)];
        let asked = Vec::from_iter(flags.into_iter().filter_map(|(flag, path)| Some((flag, path.as_ref()?))));
        for (index, &(flag, path)) in asked.iter().enumerate() {
            check_output(path)?;
            let place = |path: &PathBuf| path.canonicalize().unwrap_or_else(|_| path.clone());
            let problem = if instance.nodes == 0 {
                format!("this model has no network to draw; leave out {flag}")
            } else if asked[..index].iter().any(|earlier| place(earlier.1) == place(path)) {
                format!("two outputs have this name; give {flag} another")
            } else if path.is_dir() {
                format!("is a folder; give {flag} a file's name")
            } else {
                continue;
            };
            return Err(Error::file(path, problem));
        }
        self.plot.iter().try_for_each(|path| picture_format(path).map(drop))?;
        if let Some(path) = &self.geojson
            && instance.degrees.is_none()
        {
            positions(instance, path)?;
            let problem = "has plane coordinates, so your GIS must be told their system; \
                           a node table can give `latitude` and `longitude`";
            warn(Error::file(path, problem));
        }
        Ok(())
    }

    pub fn write(&self, proposal: &Proposal) -> Result<()> {
        let best = &proposal.best;
        if let Some(path) = &self.report {
            write_output(path, page::page(proposal).as_bytes())?;
        }
        if let Some(path) = &self.xlsx {
            write_output(path, &workbook::workbook(proposal).map_err(|error| Error::file(path, error))?)?;
        }
        let Some(plan) = &best.plan else {
            let mut maps = self.plot.iter().chain(&self.geojson);
            return maps.try_for_each(|path| {
                remove_output(path).map(|()| warn(Error::file(path, "not drawn, because there is no solution")))
            });
        };
        if let Some(path) = &self.geojson {
            let features = geojson::geojson(&best.instance, &positions(&best.instance, path)?, plan);
            write_output(path, format!("{features}\n").as_bytes())?;
        }
        if let Some(path) = &self.plot {
            let (status, objective) = (best.outcome.status, Datum::from(best.outcome.objective).readable());
            let svg = map::picture(&best.instance, plan, &format!("{}: {status} {objective}", best.instance.model));
            write_output(path, &charts::convert(&svg, picture_format(path)?)?)?;
        }
        Ok(())
    }
}

fn positions(instance: &Instance, path: &Path) -> Result<Matrix> {
    let given = instance.degrees.clone().or_else(|| instance.optional_matrix("coordinates"));
    let problem = "the nodes have no positions; give a `node_table` with `latitude` and `longitude`";
    given.ok_or_else(|| Error::file(path, problem))
}

fn picture_format(path: &Path) -> Result<&'static str> {
    let is_named = |format: &&str| path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case(format));
    let format = ["svg", "png", "pdf"].into_iter().find(is_named);
    format.ok_or_else(|| Error::file(path, "--plot needs a file that ends in .svg, .png or .pdf"))
}
