//! Which parts of a recursive type are written once, after `where`, and go by a name elsewhere.
//!
//! `(t as 'a)` names `t` only inside itself, so n types that all mention each other are written n! times that way.

use mlc_ir::with_stack;
use rustc_hash::{FxHashMap, FxHashSet};

use super::is_tuple;
use crate::messages::{Form, Id, Part};

/// A type with fewer parts than this is easier to read than its name.
const FEW_PARTS: usize = 5;
/// `as` is kept where `where` would save no more parts than this.
const LEAST_SAVING: usize = 3;
/// More recursive types than this are hard to tell apart with `as`.
const MOST_NESTED: usize = 2;
/// Mentions are counted this far.
const MANY: u8 = 8;

/// For each part, whether it is a type with parts of its own, and so can have a name. Fields and rows cannot.
pub fn nameable_parts(parts: &[Part]) -> Vec<bool> {
    let is_structure = |part: &Part| match part.form {
        Form::Con(_) | Form::Alias(_) | Form::Named(_) | Form::Arrow => !part.children.is_empty(),
        Form::Row { .. } | Form::Quantifier { .. } => !part.children.is_empty(),
        _ => false,
    };
    let mut nameable: Vec<bool> = parts.iter().map(is_structure).collect();
    // An arrow between rows of types is made after the rows on its two sides.
    let mut is_row: Vec<bool> = parts.iter().map(|part| part.form == Form::Each).collect();
    for (id, Part { form, children }) in parts.iter().enumerate() {
        if *form == Form::Each {
            nameable[children[0]] = false;
        } else if let Form::Qualified | Form::Quantifier { .. } = form {
            children[1..].iter().for_each(|&qualifier| nameable[qualifier] = false);
        } else if *form == Form::Arrow && children.iter().any(|&child| is_row[child]) {
            (is_row[id], nameable[id]) = (true, false);
        }
    }
    nameable
}

/// The parts beneath `root` to define in a `where` around it. `has_name` tells those that have a name already.
pub fn parts_to_define(
    parts: &[Part],
    nameable: &[bool],
    root: Id,
    has_name: &dyn Fn(Id) -> bool,
) -> Vec<Id> {
    let (mentions, parents, dependent, on_path, sizes, defined) = Default::default();
    let mut search =
        Search { parts, nameable, has_name, mentions, parents, dependent, on_path, sizes, defined };
    search.count_mentions(root);
    search.find_dependent();
    let size = search.size(root);
    let with_where = search.defined.iter().fold(size, |sum, id| sum.saturating_add(search.sizes[id]));
    // Where a quantifier keeps names out of this `where`, both forms can be exponentially long.
    let mut budget = with_where.min(usize::from(MANY) * search.mentions.len()) + LEAST_SAVING;
    if search.defined.len() <= MOST_NESTED
        && search.is_written_within(root, &mut budget, &mut FxHashSet::default())
    {
        return Vec::new();
    }
    search.defined.into_iter().collect()
}

struct Search<'s> {
    parts: &'s [Part],
    nameable: &'s [bool],
    has_name: &'s dyn Fn(Id) -> bool,
    /// How often each part would be mentioned if all that can have names had them.
    mentions: FxHashMap<Id, u8>,
    parents: FxHashMap<Id, Vec<Id>>,
    /// The parts with a variable whose quantifier is beneath the root. They can be defined only inside it.
    dependent: FxHashSet<Id>,
    /// How many times each part is on the way from the root.
    on_path: FxHashMap<Id, u8>,
    /// How many parts it takes to write each out.
    sizes: FxHashMap<Id, usize>,
    defined: FxHashSet<Id>,
}

impl<'s> Search<'s> {
    fn children(&self, id: Id) -> &'s [Id] {
        if (self.has_name)(id) { &[] } else { &self.parts[id].children }
    }

    /// What `id` itself adds to a size, and the children that add to it too. A field counts as just its type.
    fn measured(&self, id: Id) -> (usize, &'s [Id]) {
        match self.parts[id].form {
            Form::Present => (0, self.children(id)),
            Form::Optional => (0, &self.children(id)[1..]),
            _ => (1, self.children(id)),
        }
    }

    fn count_mentions(&mut self, root: Id) {
        let mut pending = vec![root];
        while let Some(id) = pending.pop() {
            let before = self.mentions.get(&id).copied().unwrap_or(0);
            self.mentions.insert(id, MANY.min(before + 1));
            if before == 0 || before < MANY && !self.nameable[id] {
                pending.extend(self.children(id));
                self.children(id).iter().for_each(|&child| self.parents.entry(child).or_default().push(id));
            }
        }
    }

    fn find_dependent(&mut self) {
        for &quantifier in self.mentions.keys() {
            let (Form::Quantifier { .. }, [_, variables @ ..]) =
                (&self.parts[quantifier].form, self.children(quantifier))
            else {
                continue;
            };
            let (mut pending, mut seen) = (variables.to_vec(), FxHashSet::default());
            while let Some(id) = pending.pop() {
                if id != quantifier && seen.insert(id) {
                    pending.extend(self.parents.get(&id).into_iter().flatten());
                }
            }
            self.dependent.extend(seen);
        }
    }

    /// How many parts are written where `id` is mentioned. On the way it decides what to define.
    fn size(&mut self, id: Id) -> usize {
        if self.defined.contains(&id) {
            return 1;
        } else if let Some(&size) = self.sizes.get(&id) {
            return size;
        }
        let may_define = self.nameable[id] && !self.dependent.contains(&id) && !(self.has_name)(id);
        let times = self.on_path.get(&id).copied().unwrap_or(0);
        // A cycle reads best if it is cut at a variant or a record, so anything else gets a second round.
        let is_row = matches!(&self.parts[id].form, Form::Row { labels, .. } if !is_tuple(labels));
        if times == 2 || times == 1 && is_row && may_define {
            self.defined.extend(may_define.then_some(id));
            return 1;
        }
        self.on_path.insert(id, times + 1);
        let (own, children) = self.measured(id);
        let size = with_stack(|| {
            children.iter().fold(own, |sum: usize, &child| sum.saturating_add(self.size(child)))
        });
        self.on_path.insert(id, times);
        self.sizes.insert(id, size);
        if may_define
            && size >= FEW_PARTS
            && size.saturating_mul(usize::from(self.mentions[&id] - 1)) >= 2 * FEW_PARTS
        {
            self.defined.insert(id);
        }
        if self.defined.contains(&id) { 1 } else { size }
    }

    /// Whether `id` can be written with `as` alone in `budget` parts, which are used up.
    fn is_written_within(&self, id: Id, budget: &mut usize, open: &mut FxHashSet<Id>) -> bool {
        let (own, children) = self.measured(id);
        let Some(left) = budget.checked_sub(own) else { return false };
        *budget = left;
        if self.nameable[id] && !open.insert(id) {
            return true;
        }
        let fits = with_stack(|| children.iter().all(|&child| self.is_written_within(child, budget, open)));
        open.remove(&id);
        fits
    }
}
