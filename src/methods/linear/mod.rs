//! Linear and mixed-integer programs, HiGHS, and two small simplex methods.

mod certificate;
mod dense;
mod dual;
pub mod export;
mod highs;
mod program;

pub use self::highs::{Basis, CAREFUL_TOLERANCE, Highs, MipEvent, Verdict};
pub use certificate::Certificate;
pub use dense::Simplex;
pub use dual::{Dual, Snapshot, Workspace};
pub use program::{Domain, Program, Row, TooLarge, Variable};
