//! Comparing types without changing them.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::extensions::rows::closed_fields;
use crate::{Head, Shape, Solver, Ty, with_stack};

pub(super) type Variables = IndexSet<Ty, FxBuildHasher>;

impl Solver {
    /// A term over the variables of `ty`, which is the same for the types that are known to equal it, unless they
    /// are recursive.
    #[doc(hidden)]
    pub fn canonical(&mut self, ty: Ty) -> Ty {
        canonical(self, ty, &mut FxHashMap::default())
    }
}

fn canonical(solver: &mut Solver, ty: Ty, done: &mut FxHashMap<Ty, Ty>) -> Ty {
    let ty = solver.find(ty);
    if !solver.has_nodes(ty) && !solver.terms.table[ty.index()].needs_nodes {
        return solver.expanded(ty);
    }
    let Some(head) = solver.head(ty) else {
        return solver.weak_name(ty).map_or(ty, |con| solver.term(Head::Con(con), &[]));
    };
    if let Some(&known) = done.get(&ty) {
        return known;
    }
    // Inside a cycle, a node stands for itself.
    done.insert(ty, ty);
    let (head, mut args) = canonical_parts(solver, ty, head);
    with_stack(|| args.iter_mut().for_each(|arg| *arg = canonical(solver, *arg, done)));
    let image = if head == Head::Row(Shape::EMPTY) { args[0] } else { solver.term(head, &args) };
    done.insert(ty, image);
    image
}

/// The head and arguments of a structure, once the laws of rows have been applied to it.
fn canonical_parts(solver: &mut Solver, ty: Ty, head: Head) -> (Head, Vec<Ty>) {
    match head {
        Head::Open
            if let Some(fields) = closed_fields(solver, ty)
                && fields.iter().all(|field| solver.presence(field.1) == Some(true))
                && let Some(parts) = as_record(solver, ty) =>
        {
            parts
        }
        Head::Row(_) => {
            let (mut elements, tail) = solver.flatten(ty);
            if solver.head(tail) == Some(Head::Uniform)
                && solver.presence(solver.args(tail)[0]) == Some(false)
            {
                elements.retain(|element| solver.presence(element.1) != Some(false));
            }
            let (labels, mut args): (Vec<_>, Vec<Ty>) = elements.into_iter().unzip();
            args.push(tail);
            (Head::Row(solver.shape(&labels)), args)
        }
        Head::Optional if let Some(is_present) = solver.presence(ty) => match is_present {
            true => (Head::Present, solver.args(ty)[1..].to_vec()),
            false => (Head::Absent, Vec::new()),
        },
        _ => (head, solver.args(ty).to_vec()),
    }
}

/// The plain record that a record over a closed row is, if its open flags are taken as present.
fn as_record(solver: &mut Solver, ty: Ty) -> Option<(Head, Vec<Ty>)> {
    let (labels, fields): (Vec<_>, Vec<Ty>) = closed_fields(solver, ty)?.into_iter().unzip();
    let types = fields.iter().map(|&field| solver.args(solver.resolve(field)).last().copied());
    let types = types.collect::<Option<_>>()?;
    Some((Head::Record(solver.shape(&labels)), types))
}

/// Looks through the forms that say nothing of what a type is.
#[derive(Default)]
struct Unfolder {
    /// By system and index, so that going round a recursive type comes back to the same handles.
    unfolded: FxHashMap<(Ty, u32), Ty>,
}

impl Unfolder {
    fn resolve(&mut self, solver: &mut Solver, ty: Ty) -> Ty {
        let ty = solver.find(ty);
        match solver.head(ty) {
            None => solver.weak_name(ty).map_or(ty, |con| solver.term(Head::Con(con), &[])),
            Some(Head::Recursive(index)) => {
                let key = (solver.resolve(solver.args(ty)[0]), index);
                let unfolded = *self.unfolded.entry(key).or_insert_with(|| solver.unfold(ty, index));
                solver.find(unfolded)
            }
            Some(head @ Head::Row(_))
                if let (_, args) = canonical_parts(solver, ty, head)
                    && args.len() == 1 =>
            {
                args[0]
            }
            Some(_) => ty,
        }
    }
}

/// Whether each of `left` is known to equal its partner.
pub(super) fn are_same(solver: &mut Solver, left: &[Ty], right: &[Ty]) -> bool {
    let mut pending: Vec<[Ty; 2]> = left.iter().zip(right).map(|(&left, &right)| [left, right]).collect();
    let (mut unfolder, mut seen) = (Unfolder::default(), FxHashSet::default());
    while let Some(pair) = pending.pop() {
        let pair = pair.map(|ty| unfolder.resolve(solver, ty));
        if pair[0] == pair[1] || !seen.insert(pair) {
            continue;
        }
        match pair.map(|ty| solver.head(ty).map(|head| canonical_parts(solver, ty, head))) {
            [Some(left), Some(right)] if left.0 == right.0 => {
                pending.extend(left.1.into_iter().zip(right.1).map(<[Ty; 2]>::from))
            }
            _ => return false,
        }
    }
    true
}

/// The variables, flexible records, parameters and unknown types in `types`.
pub(super) fn variables_in(solver: &Solver, types: &[Ty]) -> Variables {
    let (mut pending, mut seen, mut found) = (types.to_vec(), FxHashSet::default(), Variables::default());
    while let Some(ty) = pending.pop() {
        let ty = solver.resolve(ty);
        if matches!(solver.head(ty), None | Some(Head::Param(_) | Head::Unknown)) {
            found.insert(ty);
        }
        if !solver.is_ground(ty) && seen.insert(ty) {
            pending.extend((0..).map_while(|index| solver.child(ty, index)));
        }
    }
    found
}

/// The numbers of the parameters in some templates, in order.
pub(super) fn parameters_in(solver: &Solver, templates: &[Ty]) -> Vec<usize> {
    let number =
        |ty| if let Some(Head::Param(index)) = solver.head(ty) { Some(index as usize) } else { None };
    let mut numbers: Vec<usize> = variables_in(solver, templates).into_iter().filter_map(number).collect();
    numbers.sort_unstable();
    numbers
}

/// Whether `types` are instances of the templates `patterns`. `args` gets what the parameters stand for.
pub(super) fn match_all(solver: &mut Solver, patterns: &[Ty], types: &[Ty], args: &mut [Option<Ty>]) -> bool {
    let mut pending: Vec<(Ty, Ty)> = patterns.iter().copied().zip(types.iter().copied()).rev().collect();
    let (mut unfolder, mut seen) = (Unfolder::default(), FxHashSet::default());
    while let Some((pattern, ty)) = pending.pop() {
        let (pattern, ty) = (unfolder.resolve(solver, pattern), solver.find(ty));
        let Some(head) = solver.head(pattern) else { return false };
        if let Head::Param(index) = head {
            let known = *args[index as usize].get_or_insert(ty);
            if known != ty && !are_same(solver, &[known], &[ty]) {
                return false;
            }
        } else if let ty = unfolder.resolve(solver, ty)
            && seen.insert((pattern, ty))
        {
            let Some(own) = solver.head(ty) else { return false };
            let (head, expected) = canonical_parts(solver, pattern, head);
            let record = matches!(head, Head::Record(_)).then(|| as_record(solver, ty)).flatten();
            let (own, found) = record.unwrap_or_else(|| canonical_parts(solver, ty, own));
            if head != own {
                return false;
            }
            pending.extend(expected.into_iter().zip(found));
        }
    }
    true
}

/// The head of `ty`, if all the types that it may equal or match have that one.
pub(super) fn fixed_head(solver: &Solver, ty: Ty) -> Option<Head> {
    solver.head(solver.resolve(ty)).filter(|head| !head.has_laws() && !matches!(head, Head::Param(_)))
}

/// A quick test that `types` may be, or may yet become, instances of `patterns`. It looks only at the heads.
pub(super) fn may_match(solver: &Solver, patterns: &[Ty], types: &[Ty]) -> bool {
    let fixed = |ty| fixed_head(solver, ty);
    patterns
        .iter()
        .zip(types)
        .all(|(&pattern, &ty)| fixed(pattern).zip(fixed(ty)).is_none_or(|heads| heads.0 == heads.1))
}

/// The most general arguments for `count` parameters that make the two templates of each pair equal.
pub(super) fn unifier(solver: &mut Solver, mut pairs: Vec<(Ty, Ty)>, count: usize) -> Option<Vec<Ty>> {
    let mut args: Vec<Ty> = (0..count as u32).map(|index| solver.term(Head::Param(index), &[])).collect();
    let mut seen = FxHashSet::default();
    while let Some((left, right)) = pairs.pop() {
        let [left, right] = [left, right].map(|side| {
            let side = solver.substitute(side, &args);
            solver.canonical(side)
        });
        let (variable, ty) = match (solver.head(left), solver.head(right)) {
            _ if left == right || !seen.insert((left, right)) => continue,
            (Some(Head::Param(_)), _) => (left, right),
            (_, Some(Head::Param(_))) => (right, left),
            (first, second) if first == second => {
                pairs.extend(solver.args(left).iter().copied().zip(solver.args(right).iter().copied()));
                continue;
            }
            _ => return None,
        };
        if variables_in(solver, &[ty]).contains(&variable) {
            return None;
        }
        let step: Vec<Ty> = (0..count as u32)
            .map(|index| {
                Some(solver.term(Head::Param(index), &[])).filter(|&own| own != variable).unwrap_or(ty)
            })
            .collect();
        args.iter_mut().for_each(|arg| *arg = solver.substitute(*arg, &step));
    }
    Some(args)
}

/// The head of a resolved structure, with a closed record taken for a plain one.
pub(super) fn plain_head(solver: &mut Solver, ty: Ty, head: Head) -> Head {
    as_record(solver, ty).map_or(head, |parts| parts.0)
}
