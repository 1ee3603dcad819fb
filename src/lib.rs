//! hublab runs reproducible optimisation benchmarks from TOML files. Most users need only its command.
//!
//! The library lets a program add heuristics of its own, which then work on every model and in every command:
//!
//! ```no_run
//! use hublab::{App, CustomMethod, Space};
//!
//! fn hill_climb(space: &mut Space<'_>) {
//!     let mut current = space.random();
//!     while !space.should_stop() {
//!         let next = space.neighbour(&current);
//!         if next.cost() <= current.cost() {
//!             current = next;
//!         }
//!     }
//! }
//!
//! fn main() -> std::process::ExitCode {
//!     App::new().method(CustomMethod::new("hill-climb", "takes any move that is no worse", hill_climb)).run()
//! }
//! ```

mod cli;
mod console;
mod experiment;
mod expression;
mod files;
mod input;
mod instance;
mod methods;
mod model;
mod models;
mod privacy;
mod report;
mod routing;
mod run;
mod statistics;
mod store;
mod tuning;

pub use cli::App;
pub use model::{Candidate, CustomMethod, Space};
