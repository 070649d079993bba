//! The Modules language, interpreted statically (Definition, section 5).
//!
//! A structure is only an environment: its declarations join the program like any others, under long names. A
//! signature makes a new environment that shares the definitions. A functor is checked once where it is defined, for
//! an unknown argument, and its body is elaborated again at each application.

mod functor;
mod matching;
mod matching_types;
mod project;
mod realize;
mod sharing;
mod signature;
mod structure;

use std::rc::Rc;

pub use functor::Functor;
use mlc_solver::{Con, Realization};
use mlc_syntax::{Diagnostic, Span};
pub use realize::type_name;
use rustc_hash::FxHashSet;

use crate::elaborator::Elaborator;
use crate::env::EnvId;

/// The Definition's `(T)E`.
#[derive(Debug)]
pub struct Signature {
    /// The type names that a structure determines, oldest first. Only `env` mentions them.
    pub flexible: Vec<Con>,
    pub env: EnvId,
}

pub struct Modules<'t> {
    pub signatures: Vec<Rc<Signature>>,
    pub functors: Vec<Functor<'t>>,
    /// What `where type` and `sharing` have said so far in the signature being elaborated.
    pub constraints: Realization,
    /// All of the Basis Library, and what programs see of it.
    library: EnvId,
    pub public: EnvId,
    pub defining_functor: bool,
    /// The datatypes in functors that admit no equality for an unknown argument, by the spans of their names.
    pub without_equality: FxHashSet<Span>,
    /// Components copied and bytes of functor bodies elaborated, to stop a program that doubles them at each step.
    pub work: usize,
}

impl Default for Modules<'_> {
    fn default() -> Self {
        Modules {
            signatures: Vec::new(),
            functors: Vec::new(),
            constraints: Realization::default(),
            library: EnvId::UNKNOWN,
            public: EnvId::UNKNOWN,
            defining_functor: false,
            without_equality: FxHashSet::default(),
            work: 0,
        }
    }
}

impl Elaborator<'_, '_> {
    /// Counts work done for the phrase at `span`, and says whether elaboration goes on.
    pub fn spend(&mut self, work: usize, span: Span) -> bool {
        self.modules.work += work;
        let limit = 6_000_000 + 4 * self.sources.total_size();
        if self.modules.work > limit && !self.halted {
            let message = format!("expanding functors and signatures passes the limit of {limit} steps here");
            let help = "each application of a functor copies its body, each use of a signature its components, \
                 and each replication of a datatype its constructors";
            self.halt(Diagnostic::error("limit::modules", span, message).help(help));
        }
        !self.halted
    }
}
