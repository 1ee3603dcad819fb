//! The pairs of files of Barreto et al. (2007): `…Cli…` has the customers, and `…Dep…` the depots.

use std::path::{Path, PathBuf};

use hublab_core::input::{Error, Origin, Result, text};

use super::roles::Column::{self, Capacity, Cost, Demand, Id, Point, Unused};
use super::roles::{Role, network, with_unit_cost};
use super::shape::Block::Rows;
use super::{Form, Layout, ROUTING_FAMILY, Shape, Stream, draft};
use crate::Draft;

pub const CUSTOMERS: Layout = Layout {
    name: "Barreto's customers",
    form: Form::Numbers {
        shape: |stream| CUSTOMER_FILE.shape(stream),
        read: |stream, path| read(stream, &mut DEPOT_FILE.open_beside(path, &CUSTOMER_FILE)?, path),
    },
};
pub const DEPOTS: Layout = Layout {
    name: "Barreto's depots",
    form: Form::Numbers {
        shape: |stream| DEPOT_FILE.shape(stream),
        read: |stream, path| read(&mut CUSTOMER_FILE.open_beside(path, &DEPOT_FILE)?, stream, path),
    },
};

/// One file of a pair.
struct Half {
    role: &'static str,
    /// What its name has in place of the other's.
    mark: &'static str,
    row: &'static str,
    columns: &'static [Column],
}

const CUSTOMER_FILE: Half =
    Half { role: "customers", mark: "Cli", row: "id x y demand", columns: &[Id, Point, Demand] };
const DEPOT_FILE: Half = Half {
    role: "depots",
    mark: "Dep",
    row: "id x y capacity opening-cost unit-cost",
    columns: &[Id, Point, Capacity, Cost, Unused],
};

impl Half {
    fn width(&self) -> usize {
        self.row.split(' ').count()
    }

    /// With no header to count them, only whole lines make rows.
    fn shape(&self, stream: &Stream) -> Option<Shape> {
        let starts_rightly = stream.peek(0) == Some(1.0) && stream.line_length(0) == self.width();
        starts_rightly.then(|| Shape(vec![Rows(stream.len().div_ceil(self.width()), self.width())]))
    }

    /// Where this half may be, if the `other` is at `path`.
    fn paths(&self, path: &Path, other: &Half) -> Vec<PathBuf> {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let mut names = Vec::new();
        for spell in [str::to_owned, str::to_lowercase, str::to_uppercase] {
            for (at, mark) in name.rmatch_indices(&spell(other.mark)) {
                names.push(format!("{}{}{}", &name[..at], spell(self.mark), &name[at + mark.len()..]));
            }
        }
        let folder = path.parent().unwrap_or(Path::new(""));
        let folders = [folder.to_owned(), folder.join(format!("../{}-files", self.role))];
        folders.iter().flat_map(|folder| names.iter().map(|name| folder.join(name))).collect()
    }

    fn open_beside(&self, path: &Path, other: &Half) -> Result<Stream> {
        let paths = self.paths(path, other);
        let Some(found) = paths.iter().find(|path| path.is_file()) else {
            let remedy = match paths.first() {
                Some(wanted) => format!("put them in `{}`", wanted.display()),
                None => "name the two files alike, with `Cli` for the customers and `Dep` for the depots".into(),
            };
            let problem = format!("holds {} in Barreto's layout, but the {} are missing", other.role, self.role);
            return Err(Error::file(path, format!("{problem}; {remedy}")));
        };
        let text = text::ascii_digits(&text::read(found)?);
        Stream::from_lines(text.lines().zip(1..), &Origin::file(found), &format!("expected rows of `{}`", self.row))
    }

    fn read(&self, stream: &mut Stream) -> Result<Role> {
        let rows = stream.len().div_ceil(self.width()).max(1);
        for (start, id) in (0..rows).map(|row| (row * self.width(), row + 1)) {
            if stream.line_length(start) != self.width() || stream.peek(start) != Some(id as f64) {
                return Err(stream.error_at(start, format!("expected the row `{}` with the id {id}", self.row)));
            }
        }
        Role::read(stream, rows, self.columns)
    }
}

/// The counts of customers and depots that end a name such as `Gaskell67Cli21x5`.
fn counts_in_name(path: &Path) -> Option<(usize, usize)> {
    let (start, depots) = path.file_stem()?.to_str()?.rsplit_once('x')?;
    Some((start.rsplit(|c: char| !c.is_ascii_digit()).next()?.parse().ok()?, depots.parse().ok()?))
}

fn read(customer_file: &mut Stream, depot_file: &mut Stream, path: &Path) -> Result<Draft> {
    let (customers, depots) = (CUSTOMER_FILE.read(customer_file)?, DEPOT_FILE.read(depot_file)?);
    let unit_costs = (1..=depots.ids.len()).filter_map(|row| depot_file.peek(row * DEPOT_FILE.width() - 1));
    let found = (customers.ids.len(), depots.ids.len());
    if let Some((n, m)) = counts_in_name(path).filter(|&named| named != found) {
        let problem = format!("the name promises {n} customers and {m} depots, not {} and {}", found.0, found.1);
        return Err(Error::file(path, format!("{problem}; is a file cut short? If not, rename both")));
    }
    let missing = Error::file(path, "Barreto's files do not hold the vehicle capacity; set `second_capacity`");
    let values = with_unit_cost(network(Role::default(), depots, customers), unit_costs.map(f64::abs).sum());
    Ok(Draft { lacks: vec![("second_capacity", missing)], ..draft(ROUTING_FAMILY, values) })
}
