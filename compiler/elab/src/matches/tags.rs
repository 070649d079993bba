//! What a match says about the types of the tags it looks at.
//!
//! Where no rule has a catch-all, the type has just the tags named. A variable that takes what earlier rules left has
//! a type in which the tags that cannot reach it are free to be anything, or absent.

use mlc_ir::with_stack;
use mlc_solver::{Constraint, Head, Label, Site, Ty};
use mlc_syntax::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Branch, Derivation, Key, Matcher, Place, Row, Started, Step, Test, Tree};
use crate::core::PolyFields;
use crate::elaborator::{Elaborator, Expected};
use crate::report::Reason;

/// A tag in a pattern.
#[derive(Clone, Copy, Debug)]
pub struct Tagged {
    place: Place,
    label: Label,
    has_payload: bool,
    expected: Expected,
    span: Span,
}

/// A variable at a place where an earlier rule has a tag.
#[derive(Debug)]
pub struct Narrowed {
    row: usize,
    /// The place derived for it, and the type of the place above that.
    place: Place,
    whole: Ty,
    /// The tags with a quantifier in that type, and in its own.
    quantified: [PolyFields; 2],
    /// Two constraints kept free for it, so that its type is known before its uses are checked.
    slots: usize,
    site: Site,
}

/// The tags of each place whose type has no others.
pub type Closed = FxHashMap<Place, Vec<Label>>;

impl Matcher<'_> {
    pub fn note_tag(
        &mut self,
        place: Place,
        label: Label,
        has_payload: bool,
        expected: Expected,
        span: Span,
    ) {
        self.tagged.push(Tagged { place, label, has_payload, expected, span });
    }

    /// The tags that the match writes without a payload.
    pub(super) fn bare_tags(&self, started: Started) -> FxHashSet<(Place, Label)> {
        let bare = self.tagged[started.tagged..].iter().filter(|tagged| !tagged.has_payload);
        bare.map(|tagged| (tagged.place, tagged.label)).collect()
    }

    /// The tags at `place` that an earlier row takes whenever the tests of the current one, so far, hold.
    fn plainly_handled(&self, place: Place) -> impl Iterator<Item = Label> {
        self.rows[self.current.rows..].iter().filter_map(move |row| {
            let is_own = |test: &&Test<'_>| {
                self.tests.iter().any(|own| (own.place, own.key) == (test.place, test.key))
            };
            let mut further = row.tests.iter().filter(|test| !is_own(test));
            match (further.next()?, further.next()) {
                (&Test { place: tested, key: Key::Tag(label), .. }, None) if tested == place => Some(label),
                _ => None,
            }
        })
    }

    /// Whether `row` takes any value at `place`, rather than a tag or nothing at all.
    fn is_catch_all(&self, row: &Row<'_>, mut place: Place) -> bool {
        let key_at = |place| row.tests.iter().find(|test| test.place == place).map(|test| test.key);
        if key_at(place).is_some() {
            return false;
        }
        loop {
            match self.places.last_step(place) {
                (_, Step::Root(_)) => return true,
                (parent, Step::Payload(key)) if key_at(parent).is_some_and(|own| own != key) => return false,
                (parent, _) => place = parent,
            }
        }
    }
}

impl<'t> Elaborator<'t, '_> {
    /// The place and the type for a variable that is to be bound to the value of type `whole` at `place`.
    #[inline]
    pub fn narrow(&mut self, place: Place, whole: Ty, span: Span) -> (Place, Ty) {
        let matcher = &self.matcher;
        if !matcher.tagged[matcher.current.tagged..].iter().any(|tagged| tagged.place == place) {
            return (place, whole);
        }
        // Its quantifiers must be known now, before the tree says exactly which tags reach it.
        let quantified = self.quantified_fields(Head::Variant, whole);
        let left = quantified.without(self.matcher.plainly_handled(place));
        let ty = if left.is_empty() {
            self.solver.fresh()
        } else {
            self.with_others(Head::Variant, left.beside(Vec::new())).0
        };
        let (slots, site) = (self.group.constraints.len(), self.site(span, Reason::Free));
        let same = match self.solver.is_subtyping() {
            false => Constraint::Equal { expected: whole, found: ty, site },
            true => self.inequality(whole, ty, site),
        };
        self.group.constraints.extend([same; 2]);
        let place =
            self.matcher.places.derive(place, Derivation { of_variant: true, without: Vec::new(), ty });
        let row = self.matcher.rows.len() + self.matcher.alternatives - self.matcher.current.rows;
        self.matcher.narrowed.push(Narrowed {
            row,
            place,
            whole,
            quantified: [quantified, left],
            slots,
            site,
        });
        (place, ty)
    }

    pub(super) fn close_tags(&mut self, started: Started) -> Closed {
        let (mut closed, mut first) = (Closed::default(), Vec::new());
        let (mut seen, mut named) = (FxHashSet::default(), FxHashSet::default());
        for tagged in &self.matcher.tagged[started.tagged..] {
            let rows = &self.matcher.rows[started.rows..];
            if seen.insert(tagged.place)
                && !rows.iter().any(|row| self.matcher.is_catch_all(row, tagged.place))
            {
                closed.insert(tagged.place, Vec::new());
                first.push(*tagged);
            }
            if let Some(labels) =
                closed.get_mut(&tagged.place).filter(|_| named.insert((tagged.place, tagged.label)))
            {
                labels.push(tagged.label);
            }
        }
        for tagged in first {
            let known = self.quantified_fields(Head::Variant, tagged.expected.ty);
            let (fields, tail) = (self.fields_at(&closed[&tagged.place], &known), self.solver.empty_row());
            let ty = self.over_row(Head::Variant, fields, tail);
            self.equate(Expected::new(ty, Reason::Tags), tagged.expected.ty, tagged.span);
        }
        closed
    }

    pub(super) fn narrow_variables(&mut self, started: Started, tree: &Tree<'t>) {
        let variables = self.matcher.narrowed.split_off(started.narrowed);
        if variables.is_empty() {
            return;
        }
        let mut search = Exclusions {
            by_row: FxHashMap::default(),
            path: FxHashMap::default(),
            excluded: vec![None; variables.len()],
        };
        for (index, variable) in variables.iter().enumerate() {
            search
                .by_row
                .entry(variable.row)
                .or_default()
                .push((index, self.matcher.places.last_step(variable.place).0));
        }
        search.tree(tree);
        for (variable, labels) in variables.into_iter().zip(search.excluded) {
            let [quantified, left] = &variable.quantified;
            // Where no value reaches the variable, the tree rules nothing out.
            let labels = labels.unwrap_or_else(|| quantified.without(left.labels()).labels().collect());
            if labels.is_empty() {
                continue;
            }
            let own = self.matcher.places.derivation(variable.place).ty;
            if self.solver.is_subtyping() {
                let (ty, constraints) = self.without_tags([variable.whole, own], &labels, variable.site);
                self.group.constraints[variable.slots..][..2].copy_from_slice(&constraints);
                *self.matcher.places.derivation_mut(variable.place) =
                    Derivation { of_variant: true, without: labels, ty };
                continue;
            }
            let tail =
                self.row_variable(&labels.iter().copied().chain(quantified.labels()).collect::<Vec<_>>());
            for (slot, (found, known)) in
                [variable.whole, own].into_iter().zip(&variable.quantified).enumerate()
            {
                let fields = known.beside(self.fields_at(&labels, known));
                let expected = self.over_row(Head::Variant, fields, tail);
                self.group.constraints[variable.slots + slot] =
                    Constraint::Equal { expected, found, site: variable.site };
            }
            self.matcher.places.derivation_mut(variable.place).without = labels;
        }
    }
}

/// Finds, for each narrowed variable, the tags that are ruled out at every leaf of its row.
struct Exclusions<'t> {
    by_row: FxHashMap<usize, Vec<(usize, Place)>>,
    /// The switches above the current node, and the branch taken unless it is the default.
    path: FxHashMap<Place, (&'t [Branch<'t>], Option<Key<'t>>)>,
    excluded: Vec<Option<Vec<Label>>>,
}

impl<'t> Exclusions<'t> {
    fn tree(&mut self, tree: &Tree<'t>) {
        match *tree {
            Tree::Fail => {}
            Tree::Rule(row) => {
                for &(index, place) in self.by_row.get(&(row as usize)).into_iter().flatten() {
                    let (branches, taken) = self.path.get(&place).copied().unwrap_or_default();
                    let other = |branch: &Branch<'t>| match branch.key {
                        Key::Tag(label) if Some(branch.key) != taken => Some(label),
                        _ => None,
                    };
                    match &mut self.excluded[index] {
                        Some(labels) => {
                            let here: FxHashSet<Label> = branches.iter().filter_map(other).collect();
                            labels.retain(|label| here.contains(label));
                        }
                        unknown => *unknown = Some(branches.iter().filter_map(other).collect()),
                    }
                }
            }
            Tree::Switch { place, branches, default } => {
                let taken = branches.iter().map(|branch| (Some(branch.key), &branch.tree));
                for (key, tree) in taken.chain(default.map(|tree| (None, tree))) {
                    self.path.insert(place, (branches, key));
                    with_stack(|| self.tree(tree));
                }
                self.path.remove(&place);
            }
        }
    }
}
