//! The pairs of files of Barreto et al. (2007): `…Cli…` has the customers, and `…Dep…` the depots.

use std::path::{Path, PathBuf};

use hublab_core::input::{Error, Origin, Result, text};

use super::blocks::Block::{self, Rows};
use super::blocks::Role::{Customers, Satellites};
use super::blocks::{Counts, POINT, SKIP, Values};
use super::location_routing::{CAPACITY, COST, DEMAND, ID, network};
use super::{Layout, Stream};
use crate::Draft;

pub const LAYOUTS: [Layout; 2] = [
    Layout {
        name: "Barreto's customers",
        counts: |stream| CUSTOMERS.is_start_of(stream).then(|| Counts::plain(CUSTOMERS.rows(stream))),
        blocks: CUSTOMERS.blocks,
        read: |_, stream, path| read(stream, &mut DEPOTS.open_beside(path, &CUSTOMERS)?, path),
    },
    Layout {
        name: "Barreto's depots",
        counts: |stream| {
            DEPOTS.is_start_of(stream).then(|| Counts { satellites: DEPOTS.rows(stream), ..Counts::plain(0) })
        },
        blocks: DEPOTS.blocks,
        read: |_, stream, path| read(&mut CUSTOMERS.open_beside(path, &DEPOTS)?, stream, path),
    },
];

/// One file of a pair.
struct Half {
    role: &'static str,
    /// What its name has in place of the other's.
    mark: &'static str,
    row: &'static str,
    blocks: &'static [Block<'static>],
}

const CUSTOMERS: Half =
    Half { role: "customers", mark: "Cli", row: "id x y demand", blocks: &[Rows(Customers, &[ID, POINT, DEMAND])] };
const DEPOTS: Half = Half {
    role: "depots",
    mark: "Dep",
    row: "id x y capacity opening-cost unit-cost",
    blocks: &[Rows(Satellites, &[ID, POINT, CAPACITY, COST, SKIP])],
};

impl Half {
    fn width(&self) -> usize {
        self.row.split(' ').count()
    }

    /// With no header to count them, only whole lines make rows.
    fn is_start_of(&self, stream: &Stream) -> bool {
        stream.peek(0) == Some(1.0) && stream.line_length(0) == self.width()
    }

    fn rows(&self, stream: &Stream) -> usize {
        stream.len().div_ceil(self.width()).max(1)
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

    /// The count of its rows, which must be whole and numbered.
    fn checked_rows(&self, stream: &Stream) -> Result<usize> {
        for (start, id) in (0..self.rows(stream)).map(|row| (row * self.width(), row + 1)) {
            if stream.line_length(start) != self.width() || stream.peek(start) != Some(id as f64) {
                return Err(stream.error_at(start, format!("expected the row `{}` with the id {id}", self.row)));
            }
        }
        Ok(self.rows(stream))
    }
}

/// The counts of customers and depots that end a name such as `Gaskell67Cli21x5`.
fn counts_in_name(path: &Path) -> Option<(usize, usize)> {
    let (start, depots) = path.file_stem()?.to_str()?.rsplit_once('x')?;
    Some((start.rsplit(|c: char| !c.is_ascii_digit()).next()?.parse().ok()?, depots.parse().ok()?))
}

fn read(customer_file: &mut Stream, depot_file: &mut Stream, path: &Path) -> Result<Draft> {
    let (customers, satellites) = (CUSTOMERS.checked_rows(customer_file)?, DEPOTS.checked_rows(depot_file)?);
    if let Some((n, m)) = counts_in_name(path).filter(|&named| named != (customers, satellites)) {
        let problem = format!("the name promises {n} customers and {m} depots, not {customers} and {satellites}");
        return Err(Error::file(path, format!("{problem}; is a file cut short? If not, rename both")));
    }
    let counts = Counts { depots: 0, satellites, customers };
    let values = Values::new(counts).read(customer_file, CUSTOMERS.blocks)?.read(depot_file, DEPOTS.blocks)?;
    let unit_costs = (1..=satellites).filter_map(|row| depot_file.peek(row * DEPOTS.width() - 1));
    let values = values.into_table().with("unit_cost", unit_costs.map(f64::abs).sum::<f64>());
    let missing = Error::file(path, "Barreto's files do not hold the vehicle capacity; set `second_capacity`");
    Ok(Draft { lacks: vec![("second_capacity", missing)], ..network(values, counts) })
}
