//! Recognising the terms that have a shorter notation. The reader expands each to the same term again.

use smallvec::SmallVec;

use super::Printer;
use crate::text::MAX_PATTERN_DEPTH;
use crate::{Arm, Binding, Constructor, Data, Head, Label, Name, Pattern, Term, Type, Var};

/// A pattern spells out the fields it ignores, so it may ignore only this many for each that it binds.
const WILDCARDS_PER_NAME: usize = 16;

/// What is left of a run of `Let`s. How they nest is not printed, so nothing may depend on it.
#[derive(Clone, Copy)]
pub(super) struct Run<'a> {
    bindings: &'a [Binding<'a>],
    body: &'a Term<'a>,
}

impl<'a> Run<'a> {
    #[inline]
    pub fn of(term: &'a Term<'a>) -> Self {
        Run { bindings: &[], body: term }
    }

    #[inline]
    pub fn next_binding(&mut self) -> Option<&'a Binding<'a>> {
        while let ([], &Term::Let { bindings, body }) = (self.bindings, self.body) {
            *self = Run { bindings, body };
        }
        self.bindings.split_off_first()
    }

    /// The body, if no bindings come before it.
    #[inline]
    pub fn bare(mut self) -> Option<&'a Term<'a>> {
        self.next_binding().is_none().then_some(self.body)
    }

    /// The body, once [`Run::next_binding`] has given every binding.
    pub fn body(self) -> &'a Term<'a> {
        self.body
    }
}

/// `term` without the `Let`s around it that bind nothing.
#[inline]
pub(super) fn peel<'a>(term: &'a Term<'a>) -> &'a Term<'a> {
    Run::of(term).bare().unwrap_or(term)
}

pub(super) fn is_tuple(labels: impl ExactSizeIterator<Item = Label>) -> bool {
    labels.len() != 1 && labels.zip(1..).all(|(label, index)| label == Label::Index(index))
}

/// The branches of an `if`.
pub(super) fn branches<'a>(arms: &'a [Arm<'a>]) -> Option<(&'a Term<'a>, &'a Term<'a>)> {
    let tests = |arm: &Arm, expected| matches!(arm.pattern, Pattern::Constructor { constructor, payload: None } if constructor == expected);
    match arms {
        [yes, no] if tests(yes, Constructor::TRUE) && tests(no, Constructor::FALSE) => {
            Some((&yes.body, &no.body))
        }
        _ => None,
    }
}

/// A name in a tuple or record pattern, with the places of the fields that lead to it.
pub(super) struct Leaf {
    pub var: Var,
    pub path: SmallVec<[usize; 2]>,
}

impl<'a> Printer<'_, 'a> {
    /// The elements of a non-empty list literal, and their type.
    pub(super) fn list_elements(
        &mut self,
        list: &'a Term<'a>,
    ) -> Option<(SmallVec<[&'a Term<'a>; 8]>, Type)> {
        let &Term::Construct { constructor: Constructor::CONS, ty: list_type, .. } = list else {
            return None;
        };
        let types = &self.program.types;
        let (Head::Data(Data::LIST), &[element_type]) = (types.head(list_type), types.args(list_type)) else {
            return None;
        };
        if self.open_lists.remove(&std::ptr::from_ref(list)) {
            return None;
        }
        let (mut elements, mut tails, mut rest) = (SmallVec::new(), SmallVec::<[_; 8]>::new(), list);
        while let &Term::Construct { constructor, ty, argument } = rest
            && ty == list_type
        {
            match (constructor, argument.map(peel)) {
                (Constructor::NIL, None) => return Some((elements, element_type)),
                (Constructor::CONS, Some(Term::Record { fields: [head, tail] }))
                    if is_tuple([head.label, tail.label].into_iter()) =>
                {
                    elements.push(&head.value);
                    tails.push(std::ptr::from_ref(rest));
                    rest = peel(&tail.value);
                }
                _ => break,
            }
        }
        self.open_lists.extend(tails.into_iter().skip(1));
        None
    }

    /// If the only uses of `var` are the selections that `run` starts with, takes them from it as a pattern.
    pub(super) fn take_pattern(&self, var: Var, run: &mut Run<'a>) -> Option<SmallVec<[Leaf; 4]>> {
        let (info, uses) = (self.program[var], self.survey.uses(var));
        if info.name != Name::NONE || (uses == 0 && info.ty != Type::UNIT) {
            return None;
        }
        let (mut leaves, mut rest) = (SmallVec::<[Leaf; 4]>::new(), *run);
        for _ in 0..uses {
            leaves.push(self.selection(var, rest.next_binding()?)?);
        }
        let mut budget = WILDCARDS_PER_NAME * leaves.len();
        if uses > 0 && !self.is_pattern(info.ty, &leaves, 0, &mut budget) {
            return None;
        }
        *run = rest;
        Some(leaves)
    }

    fn selection(&self, from: Var, binding: &Binding<'a>) -> Option<Leaf> {
        let Binding::Value(definition) = binding else { return None };
        let (mut labels, mut term) = (SmallVec::<[Label; 4]>::new(), peel(definition.value));
        while let &Term::Select { record, label } = term {
            labels.push(label);
            term = peel(record);
        }
        if !matches!(*term, Term::Var(var) if var == from) || !(1..=MAX_PATTERN_DEPTH).contains(&labels.len())
        {
            return None;
        }
        let (mut path, mut ty) = (SmallVec::new(), self.program[from].ty);
        for &label in labels.iter().rev() {
            let place;
            (place, ty) = self.program.types.field(&self.program.names, ty, label)?;
            path.push(place);
        }
        let var = definition.var;
        (self.program[var].ty == ty && !self.is_ignored(var)).then_some(Leaf { var, path })
    }

    /// Whether a pattern of type `ty` can bind `leaves` in their order, with few and short wildcards.
    fn is_pattern(&self, ty: Type, leaves: &[Leaf], depth: usize, wildcards: &mut usize) -> bool {
        let types = &self.program.types;
        let (Head::Record(shape), args) = (types.head(ty), types.args(ty)) else { return false };
        if args.len() > *wildcards + leaves.len() {
            return false;
        }
        let Some(fields) = pattern_fields(args.len(), leaves, depth) else { return false };
        if is_tuple(types.labels(shape).iter().copied()) && !fields.is_sorted_by_key(|field| field.0) {
            return false;
        }
        fields.iter().all(|&(place, inside)| match inside {
            [] if *wildcards == 0 => false,
            [] => {
                *wildcards -= 1;
                self.survey.is_short(args[place])
            }
            _ if inside.iter().any(|leaf| leaf.path.len() == depth + 1) => inside.len() == 1,
            _ => self.is_pattern(args[place], inside, depth + 1, wildcards),
        })
    }
}

/// The fields of a record in a pattern, each with its place and its leaves.
type Fields<'l> = SmallVec<[(usize, &'l [Leaf]); 8]>;

/// The `count` fields of the record at `depth`, in the order to print them. There is no such order if other
/// leaves come between two of one field.
pub(super) fn pattern_fields(count: usize, leaves: &[Leaf], depth: usize) -> Option<Fields<'_>> {
    let (mut fields, mut is_bound) =
        (SmallVec::<[_; 8]>::new(), SmallVec::<[_; 16]>::from_elem(false, count));
    for inside in leaves.chunk_by(|left, right| left.path[depth] == right.path[depth]) {
        let place = inside[0].path[depth];
        if std::mem::replace(&mut is_bound[place], true) {
            return None;
        }
        fields.push((place, inside));
    }
    let is_in_order = fields.is_sorted_by_key(|field| field.0);
    fields.extend((0..count).filter(|&place| !is_bound[place]).map(|place| (place, &[][..])));
    if is_in_order {
        fields.sort_unstable_by_key(|field| field.0);
    }
    Some(fields)
}
