//! Tests of the real binary.
//!
//! Those that need public data, the peers, Slurm, a browser, LaTeX, OpenSSL or real solvers are ignored by default;
//! `make test` runs the ones it can.

mod adaptive;
mod analysis;
mod anytime;
mod benchmarks;
mod browser;
mod canned;
mod cases;
mod certificates;
mod checkers;
mod comparisons;
mod data_files;
mod downloads;
mod export;
mod expressions;
mod folders;
mod isolation;
mod latex;
mod layouts;
mod libraries;
mod measures;
mod mistakes;
mod numerics;
mod old_folders;
mod omissions;
mod output_files;
mod outside_solvers;
mod own_model;
mod pages;
mod planning;
mod presets;
mod provisos;
mod public_data;
mod run_faults;
mod running;
mod shipped;
mod slurm;
mod slurm_sites;
mod spaces;
mod spreadsheets;
mod support;
mod tuning;
mod unwrapped;
mod verdicts;
mod verifying;
