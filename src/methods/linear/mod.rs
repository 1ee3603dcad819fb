//! Linear and mixed-integer programs, HiGHS, and their file formats.

mod certificate;
mod dense;
mod dual;
pub mod export;
mod highs;
mod inverse;
mod program;
mod raw;

pub use self::highs::{CAREFUL_TOLERANCE, Highs, Verdict};
pub use certificate::Certificate;
pub use dense::Simplex;
pub use dual::{Dual, Ending, Workspace};
pub use program::{Domain, Program, Row, TooLarge, Variable};
pub use raw::{Basis, MipEvent};
