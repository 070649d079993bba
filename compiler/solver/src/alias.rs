//! Abbreviations that survive unification, so that a message can use the names that the program did.
//!
//! A [`Head::Alias`] term is over its expansion and then its arguments. Its instance is a node of the expansion's own,
//! which bears the alias and stays the representative where it can. A client pays only if it makes such terms.

use rustc_hash::FxHashMap;

use crate::graph::State;
use crate::{Head, Solver, Ty};

/// By node: the client's number for the abbreviation, and its arguments.
pub(crate) type Aliases = FxHashMap<Ty, (u32, Vec<Ty>)>;

impl Solver {
    /// The abbreviation that a resolved type was written as, and its arguments.
    #[inline]
    pub fn alias(&self, ty: Ty) -> Option<(u32, &[Ty])> {
        match self.head(ty) {
            Some(Head::Alias(alias)) => Some((alias, &self.args(ty)[1..])),
            _ if self.aliases.is_empty() => None,
            _ => self.aliases.get(&ty).map(|(alias, args)| (*alias, &args[..])),
        }
    }

    /// A node like the structure `ty` that bears an alias.
    pub(crate) fn aliased(&mut self, ty: Ty, alias: u32, args: Vec<Ty>) -> Ty {
        let ty = self.find(ty);
        let Some(head) = self.head(ty).filter(|&head| head != Head::Unknown) else { return ty };
        if self.coercions.is_enabled && self.args(ty).is_empty() {
            // The order on subtypes knows a type only as its term.
            return ty;
        }
        let (first_arg, parts) = (self.graph.args.len() as u32, self.args(ty).to_vec());
        self.graph.args.extend(&parts);
        let state = State::App { head, first_arg, arg_count: parts.len() as u32 };
        let node = self.graph.push(state, self.rank(ty), self.age_of(ty));
        self.aliases.insert(node, (alias, args));
        node
    }
}
