//! What constraint generation notes besides its constraints.
//!
//! [`Notes`] are what it takes to word a failure when it is met, and are always kept. A [`Trace`] is kept only for those
//! who ask: to list constraints, to find unused variables, or to answer an editor.

use mlc_solver::Ty;
use mlc_syntax::ast::Name;
use mlc_syntax::{Span, ast};

use crate::facts::Facts;
use crate::messages::{Containment, Reason};
use crate::store::ValueId;

#[derive(Debug, Default)]
pub struct Notes {
    /// The declaration being checked, or the last one.
    pub span: Span,
    /// Its value identifiers.
    pub uses: Vec<(Span, ValueId)>,
    pub(super) trailing_rules: Vec<TrailingRule>,
    /// The rest lasts as long as the group. A [`Site`](mlc_solver::Site) indexes `sites`.
    pub sites: Vec<(Span, Reason)>,
    /// The source names of rigid variables.
    pub rigid_names: Vec<(Ty, Name)>,
    /// For one that has no name, the phrase whose quantified type it opens.
    pub opened_for: Vec<(Ty, Span)>,
    pub containments: Vec<Containment>,
    /// Whether the file has the extension `impredicative`.
    pub is_impredicative: bool,
}

/// A later rule of a match that ends a rule of another match, and may have been meant for that other one.
#[derive(Clone, Copy, Debug)]
pub(super) struct TrailingRule {
    pub pat: Span,
    pub body: Span,
    /// All the rules of its own match.
    pub all: Span,
}

impl Notes {
    pub fn start_declaration(&mut self, span: Span) {
        self.span = span;
        self.uses.clear();
        if self.sites.is_empty() {
            // The solver puts `Site(0)` on the links that no constraint has made.
            self.sites.push((span, Reason::Free));
        }
        self.trailing_rules.clear();
    }

    pub fn end_group(&mut self) {
        self.sites.clear();
        self.rigid_names.clear();
        self.opened_for.clear();
        self.containments.clear();
    }

    pub fn add_trailing_rules(&mut self, rules: &[ast::Rule<'_>]) {
        let [first, .., last] = rules else { return };
        let all = first.pat.span.to(last.body.span);
        self.trailing_rules.extend(rules[1..].iter().map(|rule| TrailingRule {
            pat: rule.pat.span,
            body: rule.body.span,
            all,
        }));
    }
}

#[derive(Clone, Debug)]
pub enum Event {
    /// A variable is bound, as yet at one type.
    Def {
        value: ValueId,
        ty: Ty,
    },
    Use {
        value: ValueId,
        ty: Ty,
        span: Span,
    },
    /// A value declaration starts, whose variables have this rank if it generalises any.
    Open {
        rank: u32,
    },
    Close {
        values: Vec<ValueId>,
    },
    /// A phrase is checked under the quantifier of its expected type, whose variables have this rank.
    Enter {
        rank: u32,
    },
    Leave,
    /// The outer quantifier of an inferred type is instantiated.
    Instantiate {
        forall: Ty,
        instance: Ty,
    },
    /// An expression or a pattern has a type.
    Phrase {
        span: Span,
        ty: Ty,
    },
}

#[derive(Debug, Default)]
pub struct Trace {
    /// Those of the current declaration, each with the number of constraints that came before it.
    pub events: Vec<(usize, Event)>,
    /// How many nodes earlier declarations have left in the solver.
    pub older_nodes: usize,
    /// The listing of constraints so far, if one is wanted.
    pub listing: Option<String>,
    pub finds_unused: bool,
    pub facts: Option<Facts>,
    /// If facts are wanted: the types of the open group's phrases, and of the names that it binds.
    pub phrases: Vec<(Span, Ty)>,
}

impl Trace {
    pub fn start_declaration(&mut self, older_nodes: usize) {
        self.events.clear();
        self.older_nodes = older_nodes;
    }

    #[inline(never)]
    pub fn add(&mut self, constraints: usize, event: Event) {
        match event {
            Event::Phrase { span, ty } => self.phrases.extend(self.facts.is_some().then_some((span, ty))),
            _ if self.listing.is_some() || self.finds_unused => self.events.push((constraints, event)),
            _ => {}
        }
    }
}
