//! Type classes (Rémy's course, 7.2 and 7.4). The solver checks and infers the constraints on their uses.

mod declarations;
mod heads;
mod instances;
mod predicates;

pub use self::declarations::class_dec;
pub use self::instances::{instance_dec, lacks_failed_instance};
pub use self::predicates::*;
