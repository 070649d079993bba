//! What a match says about the types of the tags it looks at.
//!
//! Where no rule has a catch-all, the type has just the tags named. A variable that takes what earlier rules left has
//! a type in which the tags that cannot reach it are free to be anything, or absent.

use mlc_ir::with_stack;
use mlc_solver::{Constraint, Head, Label, Site, Ty};
use mlc_syntax::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::infer::context::{Context, Expected};
use crate::infer::extensions::quantifiers::fields::{PolyFields, fields_at, quantified_fields};
use crate::infer::extensions::rows::{over_row, row_variable, with_others};
use crate::infer::extensions::subtyping::as_inequality;
use crate::infer::extensions::subtyping::matches::without_tags;
use crate::matches::{ClosedTags, Matcher, Row, Started, Test};
use crate::messages::Reason;
use crate::store::{Derivation, Key, Place, Places, Step};
use crate::typed::{Branch, Tree};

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

/// The tags and the narrowed variables of the matches being checked, each with the depth of its match.
#[derive(Debug, Default)]
pub struct TagMatches {
    tagged: Vec<(usize, Tagged)>,
    narrowed: Vec<(usize, Narrowed)>,
}

impl TagMatches {
    fn tagged(&self, started: Started) -> impl Iterator<Item = &Tagged> {
        self.tagged[self.tagged.partition_point(|entry| entry.0 < started.depth)..]
            .iter()
            .map(|entry| &entry.1)
    }

    /// The tags that a match writes without a payload.
    pub fn bare(&self, started: Started) -> FxHashSet<(Place, Label)> {
        self.tagged(started)
            .filter(|tagged| !tagged.has_payload)
            .map(|tagged| (tagged.place, tagged.label))
            .collect()
    }

    /// Whether the constraint at `index` is kept free for a narrowed variable, and may yet be rewritten.
    pub fn has_reserved(&self, index: usize) -> bool {
        let last = self.narrowed[..self.narrowed.partition_point(|entry| entry.1.slots <= index)].last();
        last.is_some_and(|entry| index < entry.1.slots + 2)
    }

    fn take_narrowed(&mut self, started: Started) -> Vec<Narrowed> {
        let first = self.narrowed.partition_point(|entry| entry.0 < started.depth);
        self.narrowed.drain(first..).map(|entry| entry.1).collect()
    }

    pub fn finish(&mut self, started: Started) {
        self.tagged.truncate(self.tagged.partition_point(|entry| entry.0 < started.depth));
        self.take_narrowed(started);
    }
}

pub fn note_tag(
    cx: &mut Context<'_, '_>,
    place: Place,
    label: Label,
    has_payload: bool,
    expected: Expected,
    span: Span,
) {
    cx.extensions
        .tags
        .tagged
        .push((cx.matcher.current.depth, Tagged { place, label, has_payload, expected, span }));
}

/// The tags at `place` that an earlier row takes whenever the tests of the current one, so far, hold.
fn plainly_handled(matcher: &Matcher<'_>, place: Place) -> impl Iterator<Item = Label> {
    matcher.rows(matcher.current).iter().filter_map(move |row| {
        let is_own =
            |test: &&Test<'_>| matcher.tests.iter().any(|own| (own.place, own.key) == (test.place, test.key));
        let mut further = row.tests.iter().filter(|test| !is_own(test));
        match (further.next()?, further.next()) {
            (&Test { place: tested, key: Key::Tag(label), .. }, None) if tested == place => Some(label),
            _ => None,
        }
    })
}

/// Whether `row` takes any value at `place`, rather than a tag or nothing at all.
fn is_catch_all(places: &Places, row: &Row<'_>, mut place: Place) -> bool {
    let key_at = |place| row.tests.iter().find(|test| test.place == place).map(|test| test.key);
    if key_at(place).is_some() {
        return false;
    }
    loop {
        match places.last_step(place) {
            (_, Step::Root(_)) => return true,
            (parent, Step::Payload(key)) if key_at(parent).is_some_and(|own| own.in_step() != key) => {
                return false;
            }
            (parent, _) => place = parent,
        }
    }
}

/// The place and the type for a variable that is to be bound to the value of type `whole` at `place`.
#[inline]
pub fn narrow_variable(cx: &mut Context<'_, '_>, place: Place, whole: Ty, span: Span) -> (Place, Ty) {
    if !cx.extensions.tags.tagged(cx.matcher.current).any(|tagged| tagged.place == place) {
        return (place, whole);
    }
    // Its quantifiers must be known now, before the tree says exactly which tags reach it.
    let quantified = quantified_fields(cx, Head::Variant, whole);
    let left = quantified.without(plainly_handled(&cx.matcher, place));
    let ty = if left.is_empty() {
        cx.solver.fresh()
    } else {
        with_others(cx, Head::Variant, left.beside(Vec::new())).0
    };
    let (slots, site) = (cx.group.constraints.len(), cx.site(span, Reason::Free));
    let same = match cx.solver.is_subtyping() {
        false => Constraint::Equal { expected: whole, found: ty, site },
        true => as_inequality(cx, whole, ty, site),
    };
    cx.group.constraints.extend([same; 2]);
    let place = cx.tables.places.derive(place, Derivation { of_variant: true, without: Vec::new(), ty });
    let narrowed =
        Narrowed { row: cx.matcher.current_row(), place, whole, quantified: [quantified, left], slots, site };
    cx.extensions.tags.narrowed.push((cx.matcher.current.depth, narrowed));
    (place, ty)
}

pub fn close_tags(cx: &mut Context<'_, '_>, started: Started) -> ClosedTags {
    let (mut closed, mut first) = (ClosedTags::default(), Vec::new());
    let (mut seen, mut named) = (FxHashSet::default(), FxHashSet::default());
    for tagged in cx.extensions.tags.tagged(started) {
        let rows = cx.matcher.rows(started);
        if seen.insert(tagged.place)
            && !rows.iter().any(|row| is_catch_all(&cx.tables.places, row, tagged.place))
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
        let known = quantified_fields(cx, Head::Variant, tagged.expected.ty);
        let (fields, tail) = (fields_at(cx, &closed[&tagged.place], &known), cx.solver.empty_row());
        let ty = over_row(cx, Head::Variant, fields, tail);
        cx.equate(Expected::new(ty, Reason::Tags), tagged.expected.ty, tagged.span);
    }
    closed
}

pub fn narrow_variables<'t>(cx: &mut Context<'_, 't>, started: Started, tree: &Tree<'t>) {
    let variables = cx.extensions.tags.take_narrowed(started);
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
            .push((index, cx.tables.places.last_step(variable.place).0));
    }
    search.tree(tree);
    for (variable, labels) in variables.into_iter().zip(search.excluded) {
        let [quantified, left] = &variable.quantified;
        // Where no value reaches the variable, the tree rules nothing out.
        let labels = labels.unwrap_or_else(|| quantified.without(left.labels()).labels().collect());
        if labels.is_empty() {
            continue;
        }
        let own = cx.tables.places.derivation(variable.place).ty;
        if cx.solver.is_subtyping() {
            let (ty, constraints) = without_tags(cx, [variable.whole, own], &labels, variable.site);
            cx.group.constraints[variable.slots..][..2].copy_from_slice(&constraints);
            *cx.tables.places.derivation_mut(variable.place) =
                Derivation { of_variant: true, without: labels, ty };
            continue;
        }
        let tail = row_variable(cx, &labels.iter().copied().chain(quantified.labels()).collect::<Vec<_>>());
        for (slot, (found, known)) in [variable.whole, own].into_iter().zip(&variable.quantified).enumerate()
        {
            let fields = known.beside(fields_at(cx, &labels, known));
            let expected = over_row(cx, Head::Variant, fields, tail);
            cx.group.constraints[variable.slots + slot] =
                Constraint::Equal { expected, found, site: variable.site };
        }
        cx.tables.places.derivation_mut(variable.place).without = labels;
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
