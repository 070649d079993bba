//! Places within the values being matched, and what can be asked of them.

use mlc_solver::{Label, Ty};
use mlc_syntax::ast::Literal;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::store::{FamilyId, NAMED_LABEL, Tables, ValueId};

const RECENT: usize = 4;

/// What a test asks a value to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Key<'t> {
    Constructor {
        family: FamilyId,
        index: u32,
    },
    Literal(&'t Literal<'t>),
    Exception(ValueId),
    Tag(Label),
    /// Always passes; the payload is the contents of the reference.
    Ref,
    /// Always passes; the payload is the value itself, under a name.
    Name,
    /// Always passes; the payload is the length of the vector.
    Length,
}

impl Key<'_> {
    /// The key as a step has it. Without a constructor's family, all datatypes share the same few places.
    #[inline]
    pub fn in_step(self) -> Self {
        match self {
            Key::Constructor { index, .. } => Key::Constructor { family: FamilyId::LIST, index },
            _ => self,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Step {
    /// One of the subjects of the match.
    Root(u32),
    Field(Label),
    /// Of a vector whose length has been tested.
    Element(u32),
    /// See [`Key::in_step`].
    Payload(Key<'static>),
    /// An index among the derivations.
    Derived(u32),
}

/// The value at a place, without some fields or at a type without some tags.
#[derive(Clone, Debug)]
pub struct Derivation {
    pub of_variant: bool,
    pub without: Vec<Label>,
    pub ty: Ty,
}

/// A path from a subject. All matches share one table, since the same few paths recur.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Place(u32);

impl Place {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    /// A root is its own parent.
    parent: Place,
    step: Step,
    /// How many `Field` steps the path ends with.
    selections: u32,
    /// Whether the path has no other steps.
    from_root: bool,
    /// Children that were asked for lately, which spares hashing the step. At first each is the place itself.
    recent: [Place; RECENT],
}

#[derive(Debug, Default)]
pub struct Places {
    entries: Vec<Entry>,
    roots: Vec<Place>,
    children: FxHashMap<(Place, Step), Place>,
    derivations: Vec<Derivation>,
}

impl Places {
    #[inline]
    pub fn root(&mut self, index: usize) -> Place {
        while self.roots.len() <= index {
            let (parent, step) = (Place(self.entries.len() as u32), Step::Root(self.roots.len() as u32));
            self.entries.push(Entry {
                parent,
                step,
                selections: 0,
                from_root: true,
                recent: [parent; RECENT],
            });
            self.roots.push(parent);
        }
        self.roots[index]
    }

    /// The roots that exist so far.
    pub fn roots(&self) -> &[Place] {
        &self.roots
    }

    #[inline(always)]
    pub fn child(&mut self, parent: Place, step: Step) -> Place {
        let slot = match step {
            Step::Field(Label(number)) | Step::Payload(Key::Constructor { index: number, .. }) => {
                number as usize % RECENT
            }
            _ => 0,
        };
        let recent = self.entries[parent.index()].recent[slot];
        if recent != parent && self.entries[recent.index()].step == step {
            return recent;
        }
        let child = self.intern(parent, step);
        self.entries[parent.index()].recent[slot] = child;
        child
    }

    fn intern(&mut self, parent: Place, step: Step) -> Place {
        *self.children.entry((parent, step)).or_insert_with(|| {
            let (place, above) = (Place(self.entries.len() as u32), self.entries[parent.index()]);
            let is_field = matches!(step, Step::Field(_));
            self.entries.push(Entry {
                parent,
                step,
                selections: if is_field { above.selections + 1 } else { 0 },
                from_root: is_field && above.from_root,
                recent: [place; RECENT],
            });
            place
        })
    }

    /// A field of the rest of a record is that field of the whole.
    #[inline]
    pub fn field(&mut self, mut record: Place, label: Label) -> Place {
        while let (whole, Step::Derived(_)) = self.last_step(record) {
            record = whole;
        }
        self.child(record, Step::Field(label))
    }

    pub fn derive(&mut self, parent: Place, derivation: Derivation) -> Place {
        self.derivations.push(derivation);
        self.child(parent, Step::Derived(self.derivations.len() as u32 - 1))
    }

    fn derivation_index(&self, place: Place) -> usize {
        match self.last_step(place).1 {
            Step::Derived(index) => index as usize,
            _ => unreachable!("the place is not a derived one"),
        }
    }

    pub fn derivation(&self, place: Place) -> &Derivation {
        &self.derivations[self.derivation_index(place)]
    }

    pub fn derivation_mut(&mut self, place: Place) -> &mut Derivation {
        let index = self.derivation_index(place);
        &mut self.derivations[index]
    }

    #[inline]
    pub fn last_step(&self, place: Place) -> (Place, Step) {
        (self.entries[place.index()].parent, self.entries[place.index()].step)
    }

    /// Whether `place` is `outer` or a part of it.
    pub fn lies_within(&self, mut place: Place, outer: Place) -> bool {
        while place.0 > outer.0 && self.last_step(place).0 != place {
            place = self.last_step(place).0;
        }
        place == outer
    }

    pub fn selections(&self, place: Place) -> u32 {
        self.entries[place.index()].selections
    }

    /// Whether the place can be reached without any test.
    pub fn is_from_root(&self, place: Place) -> bool {
        self.entries[place.index()].from_root
    }

    /// The fields of the places that `is_whole` accepts which hold these places, in order. Each comes with the first
    /// variable that is bound to all of it.
    pub fn fields_used(
        &self,
        used: impl Iterator<Item = (Place, Option<ValueId>)>,
        is_whole: impl Fn(Place) -> bool,
    ) -> SmallVec<[(Place, Option<ValueId>); 8]> {
        let mut fields = SmallVec::<[_; 8]>::new();
        for (mut place, mut value) in used {
            while let (parent, Step::Field(label)) = self.last_step(place) {
                if is_whole(parent) {
                    fields.push((parent, label, place, value, fields.len()));
                    break;
                }
                (place, value) = (parent, None);
            }
        }
        fields.sort_by_key(|&(parent, label, _, value, _)| (parent.0, label, value.is_none()));
        fields.dedup_by(|later, first| {
            first.4 = if later.2 == first.2 { first.4.min(later.4) } else { first.4 };
            later.2 == first.2
        });
        // The order of named labels means nothing, so those come as the source has them.
        fields.sort_by_key(|&(parent, label, _, _, met)| (parent.0, label.0.min(1 << 31), met));
        fields.into_iter().map(|field| (field.2, field.3)).collect()
    }
}

impl Tables {
    /// Whether a pattern binds `value` to a field at `place` that nothing uses, so the IR need not select it. The
    /// components of an outermost tuple stay: the IR shows them all anyway, and they read better with their names.
    #[inline]
    pub fn is_unused_field(&self, value: ValueId, place: Place) -> bool {
        self[value].is_unused
            && matches!(self.places.last_step(place), (parent, Step::Field(label))
                if label.0 & NAMED_LABEL != 0 || matches!(self.places.last_step(parent).1, Step::Field(_)))
    }
}
