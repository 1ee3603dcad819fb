//! The commands: arguments in, text out.

mod check;
mod data;
mod experiment_args;
mod init;
mod instance_args;
mod instance_files;
mod list;
mod plan;
mod query;
mod report;
mod results;
mod run;
mod selection;
mod show;
mod solve;
mod verify;

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use hublab_core::console;
use hublab_core::input::{Error, Result};
use hublab_core::models::{self, Registered};
use hublab_methods::model::{CustomMethod, Model, add_methods, registered};
use hublab_runner::run::{process, slurm, worker};

/// Reproducible optimisation benchmarks from one TOML file.
#[derive(Parser)]
#[command(
    name = "hublab",
    version,
    before_help = "To start:\n  hublab init                   writes experiment.toml\n  hublab run experiment.toml    writes results/experiment/report.html\n  hublab solve model.mps        solves one instance",
    after_help = "Exit codes: 0 on success; 1 if a run is invalid, failed or contradicted, or a check rejects; 2 for bad input."
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Write a commented experiment that runs as it is, or a paper's experiments
    Init(init::Arguments),
    /// Run experiments, and write their tables and charts
    Run(run::Arguments),
    /// Show the jobs, which are cached, why the others will run, and the worst-case time
    Plan(plan::Arguments),
    /// Write the tables and charts again, without solving
    Report(experiment_args::ExperimentArguments),
    /// Print a table of a result folder's runs, also while they go on
    Query(query::Arguments),
    /// Print one run as JSON, with its solution, log and command
    Show(show::Arguments),
    /// Check a result folder's solutions, and that its tables follow from its records
    Verify(verify::Arguments),
    /// Say what changed between two result folders
    Diff(results::Diff),
    /// Write README.md and index.html over the result folders in a folder
    Index {
        #[arg(default_value = "results")]
        folder: PathBuf,
        /// Leaves out the result folders inside this one
        #[arg(long, value_name = "DIR")]
        without: Option<PathBuf>,
    },
    /// Copy stored runs from other result folders
    Merge(results::Merge),
    /// Show how far a run is, here or on a cluster, with the best so far and the time left
    Status(results::Submitted),
    /// Cancel the jobs on a Slurm cluster
    Cancel(results::Submitted),
    /// Solve one instance
    Solve(solve::Arguments),
    /// Check a solution against a model's rules
    Check(check::Arguments),
    /// Write a seeded instance as a native file
    Generate(instance_files::Generate),
    /// Write any readable instance as a native file
    Convert(instance_files::Convert),
    /// Write an instance's MILP as MPS or LP
    Export(instance_files::Export),
    /// List, fetch or verify the public data sets
    #[command(subcommand)]
    Data(data::Command),
    /// Print a shell's completion script
    Completions { shell: clap_complete::Shell },
    /// Print the JSON Schema of experiment files
    Schema,
    /// Describe the models, methods and keys
    List(list::Arguments),
    #[command(hide = true)]
    Worker { request: String },
    #[command(hide = true)]
    Watchdog { prefix: String },
    #[command(hide = true)]
    SlurmTask { out: PathBuf, batch: String, task: usize },
    #[command(hide = true)]
    SlurmFollowUp { out: PathBuf },
}

/// How a command that understood its input ended.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Verdict {
    Success = 0,
    /// A run is invalid or failed, a check rejects, or a required claim does not hold.
    Fault = 1,
    Interrupted = 130,
}

impl Verdict {
    fn fault_if(is_fault: bool) -> Self {
        if is_fault { Self::Fault } else { Self::Success }
    }
}

impl Command {
    fn execute(self, shipped: Option<init::Shipped>) -> Result<Verdict> {
        let print = |text: &dyn std::fmt::Display| {
            console::output(text);
            Ok(Verdict::Success)
        };
        match self {
            Self::Init(arguments) => init::execute(&arguments, shipped),
            Self::Run(arguments) => run::execute(&arguments),
            Self::Plan(arguments) => plan::execute(&arguments),
            Self::Report(arguments) => report::execute(&arguments),
            Self::Query(arguments) => query::execute(&arguments),
            Self::Show(arguments) => show::execute(&arguments),
            Self::Diff(arguments) => results::diff(&arguments),
            Self::Index { folder, without } => results::index(&folder, without.as_deref()),
            Self::Verify(arguments) => verify::execute(&arguments),
            Self::Merge(arguments) => results::merge(&arguments),
            Self::Status(submitted) => submitted.status(),
            Self::Cancel(submitted) => submitted.cancel(),
            Self::Solve(arguments) => solve::execute(&arguments).map(exit_at_once),
            Self::Check(arguments) => check::execute(&arguments),
            Self::Generate(arguments) => instance_files::generate(&arguments),
            Self::Convert(arguments) => instance_files::convert(&arguments),
            Self::Export(arguments) => instance_files::export(&arguments),
            Self::Data(command) => data::execute(&command),
            Self::List(arguments) => list::execute(&arguments),
            Self::Schema => print(&format_args!("{:#}", hublab_runner::experiment::schema::schema())),
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Arguments::command(), "hublab", &mut script);
                print(&String::from_utf8_lossy(&script))
            }
            Self::Worker { request } => print(&serde_json::json!(worker::serve(&request)?)).map(exit_at_once),
            Self::Watchdog { prefix } => {
                process::watchdog::serve(&prefix);
                Ok(Verdict::Success)
            }
            Self::SlurmTask { out, batch, task } => slurm::run_task(&out, &batch, task).map(|()| Verdict::Success),
            Self::SlurmFollowUp { out } => slurm::continue_order(&out, report::write_and_show),
        }
    }
}

fn workers(asked: Option<NonZeroUsize>) -> usize {
    asked.map_or_else(process::physical_cores, usize::from)
}

/// A solver that overran its time may still be running, and HiGHS's destructors must not run under it.
fn exit_at_once(verdict: Verdict) -> Verdict {
    signal_hook::low_level::exit(exit_code(Ok(verdict)).into())
}

/// Prints the error, if there is one.
fn exit_code(ending: Result<Verdict>) -> u8 {
    match ending.and_then(|verdict| console::loss().map_or(Ok(verdict), |loss| Err(Error::new(loss)))) {
        Ok(verdict) => verdict as u8,
        Err(error) => {
            console::status(format_args!("error: {error}"));
            2
        }
    }
}

const BUILD: &str =
    concat!("hublab ", env!("CARGO_PKG_VERSION"), "+", env!("SOURCE_FINGERPRINT"), " (", env!("COMPILER"), ")");

fn built_in_models() -> [Registered; 7] {
    [
        registered::<hublab_green_hub::GreenHub>(Some(env!("FINGERPRINT_GREEN_HUB"))),
        registered::<hublab_risk_hub::RiskHub>(Some(env!("FINGERPRINT_RISK_HUB"))),
        registered::<hublab_multimodal_hub::MultimodalHub>(Some(env!("FINGERPRINT_MULTIMODAL_HUB"))),
        registered::<hublab_hub_routing::HubRouting>(Some(env!("FINGERPRINT_HUB_ROUTING"))),
        registered::<hublab_two_echelon::TwoEchelon>(Some(env!("FINGERPRINT_TWO_ECHELON"))),
        registered::<hublab_mip::Mip>(Some(env!("FINGERPRINT_MIP"))),
        registered::<hublab_function::Function>(Some(env!("FINGERPRINT_FUNCTION"))),
    ]
}

/// The `hublab` command, with any models and methods that a program adds.
#[derive(Debug, Default)]
pub struct App {
    methods: Vec<CustomMethod>,
    models: Vec<fn(Option<&'static str>) -> Registered>,
    shipped: Option<init::Shipped>,
}

impl App {
    /// The command as it ships.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a method. One that shares a built-in method's name is never reached.
    #[must_use]
    pub fn method(mut self, method: CustomMethod) -> Self {
        self.methods.push(method);
        self
    }

    /// Adds a model. One that shares a built-in model's name is never reached.
    #[must_use]
    pub fn model<M: Model>(mut self) -> Self {
        self.models.push(registered::<M>);
        self
    }

    /// For hublab's own `main`, and no part of the stable interface.
    #[doc(hidden)]
    #[must_use]
    pub fn shipping(self, files: &'static [(&'static str, &'static str)]) -> Self {
        Self { shipped: Some(files), ..self }
    }

    /// Runs the command that the process's arguments name.
    ///
    /// Call it once, from `main`: jobs run as child processes of the same program.
    pub fn run(self) -> ExitCode {
        add_methods(self.methods);
        let added = self.models.iter().map(|registered| registered(None));
        models::register(BUILD, built_in_models().into_iter().chain(added).collect());
        ExitCode::from(exit_code(Arguments::parse().command.execute(self.shipped)))
    }
}
