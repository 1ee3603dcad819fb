//! Fingerprints each model's solver code for job keys, names the build, and copies the shipped experiments.

use std::hash::Hasher;
use std::path::{Path, PathBuf};
use std::process::Command;

/// Dependencies whose version can change a result.
const SOLVING_CRATES: [&str; 3] = ["highs-sys", "rand", "rand_pcg"];

/// What every model's results depend on, beside its own crate.
const SOLVING_CODE: [&str; 2] = ["core", "methods"];
const MODELS: [&str; 7] = ["green_hub", "risk_hub", "multimodal_hub", "hub_routing", "two_echelon", "mip", "function"];
/// Files that can change no result.
const INERT_FILES: [&str; 4] = ["tests.rs", "testing", "differential", "linear/export.rs"];

/// FNV-1a, which unlike the standard hasher is the same in every Rust release.
struct Fnv(u64);

impl Hasher for Fnv {
    fn write(&mut self, bytes: &[u8]) {
        self.0 = bytes.iter().fold(self.0, |hash, &byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3));
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<PathBuf> = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path()).collect();
    paths.sort();
    paths
}

/// The Rust under `path`, without comment lines, indentation and tests.
fn code(path: &Path) -> String {
    if INERT_FILES.iter().any(|file| path.ends_with(file)) {
        return String::new();
    } else if path.is_dir() {
        return entries(path).iter().map(|inner| code(inner)).collect();
    }
    let is_code = path.extension().is_some_and(|ending| ending == "rs");
    let text = if is_code { std::fs::read_to_string(path).unwrap_or_default() } else { String::new() };
    let before_tests = text.split("#[cfg(test)]\nmod tests {").next().unwrap_or_default();
    before_tests.lines().map(str::trim).filter(|line| !line.starts_with("//")).collect()
}

fn fingerprint(parts: &[&str]) -> String {
    let mut hasher = Fnv(0xcbf2_9ce4_8422_2325);
    parts.iter().for_each(|part| hasher.write(part.as_bytes()));
    format!("{:016x}", hasher.finish())
}

/// A copy of the files that `src/shipped.rs` lists, as Rust source, for programs that use the library.
///
/// It is as old as the library's last build: `main.rs` brings the present files.
fn shipped() -> String {
    let list = std::fs::read_to_string("src/shipped.rs").unwrap_or_default();
    let paths = list.lines().filter_map(|line| line.trim().strip_prefix('"')?.strip_suffix("\","));
    paths.map(|path| format!("({path:?}, {:?}),\n", std::fs::read_to_string(path).unwrap_or_default())).collect()
}

fn main() -> std::io::Result<()> {
    ["src", "Cargo.lock"].iter().for_each(|path| println!("cargo::rerun-if-changed={path}"));
    let lock = std::fs::read_to_string("Cargo.lock").unwrap_or_default();
    // A packaged hublab has the other crates' checksums in its lock file, in place of their source.
    let locked = |name: &str| {
        let packages = lock.split("[[package]]").filter(|package| package.contains(&format!("name = \"{name}\"\n")));
        packages.flat_map(|package| package.split("dependencies").take(1)).collect::<String>()
    };
    let of_crate = |folder: &str| {
        let name = folder.trim_start_matches("models/").replace('_', "-");
        code(&Path::new("src").join(folder)) + &locked(&format!("hublab-{name}"))
    };
    let shared = SOLVING_CODE.map(of_crate).concat() + &SOLVING_CRATES.map(locked).concat();
    for model in MODELS {
        let package = format!("name = \"hublab-{}\"\n", model.replace('_', "-"));
        let has_routes = lock.split("[[package]]").any(|own| own.contains(&package) && own.contains("hublab-routing"));
        let routing = if has_routes { of_crate("models/routing") } else { String::new() };
        let own = fingerprint(&[&shared, &of_crate(&format!("models/{model}")), &routing]);
        println!("cargo::rustc-env=FINGERPRINT_{}={own}", model.to_uppercase());
    }
    println!("cargo::rustc-env=SOURCE_FINGERPRINT={}", &fingerprint(&[&code(Path::new("src")), &lock])[..8]);
    let compiler = Command::new(std::env::var("RUSTC").unwrap_or("rustc".into())).arg("--version").output();
    let compiler = compiler.map(|output| String::from_utf8_lossy(&output.stdout).into_owned()).unwrap_or_default();
    println!("cargo::rustc-env=COMPILER={}", compiler.split_whitespace().take(2).collect::<Vec<_>>().join(" "));
    let files = shipped();
    std::fs::write(
        Path::new(&std::env::var_os("OUT_DIR").unwrap_or_default()).join("shipped.rs"),
        format!("&[{files}]"),
    )
}
