//! `hublab init`

use std::path::{Path, PathBuf};

use hublab_core::console::output;
use hublab_core::files::write_output;
use hublab_core::input::{Error, Result, suggestion};

use super::Verdict;

const STARTER: &str = include_str!("starter.toml");
const SHIPPED_WITH_LIBRARY: Shipped = include!(concat!(env!("OUT_DIR"), "/shipped.rs"));

/// The files of `experiments/` and `instances/`, by their paths.
pub type Shipped = &'static [(&'static str, &'static str)];

#[derive(clap::Args)]
pub struct Arguments {
    /// A file that ends in .toml, or the shipped experiments to write out: a model's name, `comparison`, `examples`, …
    #[arg(default_value = "experiment.toml")]
    what: String,
    /// The folder to write into
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

/// The folder of `experiments/` that a shipped file is in.
fn collection(path: &str) -> Option<&str> {
    Some(path.strip_prefix("experiments/")?.split_once('/')?.0)
}

pub fn execute(arguments: &Arguments, shipped: Option<Shipped>) -> Result<Verdict> {
    let shipped = shipped.unwrap_or(SHIPPED_WITH_LIBRARY);
    let (what, root) = (arguments.what.as_str(), arguments.out.as_deref().unwrap_or(Path::new("")));
    let (files, pattern): (Vec<(&str, &str)>, String) = if what.ends_with(".toml") {
        (vec![(what, STARTER)], what.into())
    } else if shipped.iter().any(|file| collection(file.0) == Some(what)) {
        let is_borrowed = |path: &str| {
            let relative = path.replacen("experiments/", "../", 1);
            shipped.iter().any(|file| collection(file.0) == Some(what) && file.1.contains(&relative))
        };
        let is_needed = |file: &(&str, &str)| collection(file.0).is_none_or(|name| name == what) || is_borrowed(file.0);
        (shipped.iter().copied().filter(is_needed).collect(), format!("experiments/{what}/*.toml"))
    } else {
        let known: std::collections::BTreeSet<&str> = shipped.iter().filter_map(|file| collection(file.0)).collect();
        let problem = format!("no shipped experiments are named `{what}`, and it does not end in .toml");
        return Err(Error::new(format!("{problem}; {}", suggestion(what, known))));
    };
    let is_edited =
        |(name, text): &&(&str, &str)| std::fs::read(root.join(name)).is_ok_and(|bytes| bytes != text.as_bytes());
    if let Some((name, _)) = files.iter().find(is_edited) {
        let problem = "exists already and is left as it is; move it, or pass another name or --out";
        return Err(Error::file(&root.join(name), problem));
    }
    for (name, text) in files {
        write_output(&root.join(name), text.as_bytes())?;
        output(format_args!("wrote {}", root.join(name).display()));
    }
    output(format_args!("Next: hublab run {}", root.join(pattern).display()));
    Ok(Verdict::Success)
}
