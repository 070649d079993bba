//! What the checker reports, and how a fault finds its place.

use std::ptr;

use mlc_ir::{Decl, Position, PrimCall, Term};

use crate::Rule;

/// A broken rule, and where it is broken.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct Error {
    pub rule: Rule,
    pub message: String,
    /// An index into the program's declarations; 0 if the fault is in the predefined entries.
    pub decl: usize,
    /// The number of the faulty term within the declaration, in the order of [`Term::walk`]. The
    /// declaration's own binders are in no term, and the fault of any other binder is that of its term.
    pub node: Option<usize>,
    /// The source position of the nearest binder or failure point around the fault that has one.
    pub position: Option<Position>,
}

impl Error {
    /// The code of the broken rule, such as `ir::mismatch`.
    pub fn code(&self) -> &'static str {
        self.rule.code()
    }
}

pub(crate) type Checked<'a, T> = Result<T, Box<Fault<'a>>>;

/// An error on its way out. It gathers its place as it goes, so that success pays nothing for it.
pub(crate) struct Fault<'a> {
    rule: Rule,
    message: String,
    /// The faulty term, then the terms around it.
    path: Vec<&'a Term<'a>>,
    position: Option<Position>,
}

/// Returns from the enclosing function with a fault against a [`Rule`], and a formatted message.
macro_rules! refuse {
    ($rule:ident, $($message:tt)*) => {
        return Err($crate::error::Fault::new($crate::Rule::$rule, format_args!($($message)*)))
    };
}
pub(crate) use refuse;

impl<'a> Fault<'a> {
    #[cold]
    pub fn new(rule: Rule, message: std::fmt::Arguments<'_>) -> Box<Self> {
        Box::new(Fault { rule, message: message.to_string(), path: Vec::new(), position: None })
    }

    #[cold]
    pub fn within(mut self: Box<Self>, term: &'a Term<'a>) -> Box<Self> {
        self.path.push(term);
        match *term {
            Term::Prim(&PrimCall { position, .. }) | Term::Raise { position, .. } => self.near(position),
            _ => self,
        }
    }

    #[cold]
    pub fn near(mut self: Box<Self>, position: Position) -> Box<Self> {
        self.position = self.position.or(position.is_known().then_some(position));
        self
    }

    pub fn into_error(self, index: usize, decl: Option<Decl<'a>>) -> Error {
        let node = decl.and_then(|decl| number(decl, self.path));
        Error { rule: self.rule, message: self.message, decl: index, node, position: self.position }
    }
}

/// The pre-order number of the first term of `path`. It follows the whole path, since a term may be shared.
fn number<'a>(decl: Decl<'a>, mut path: Vec<&'a Term<'a>>) -> Option<usize> {
    let (mut count, mut found) = (0, None);
    decl.for_each_term(|root| {
        root.walk(&mut |term| {
            if path.pop_if(|next| ptr::eq(*next, term)).is_some() {
                found = Some(count);
            }
            count += 1;
        });
    });
    found
}
