//! Calls that skip a routine which only passes its arguments on. That is all that is left of
//! `fun f x = let fun loop ... in loop (x, []) end` once `loop` is a routine of its own. The optimiser could not inline
//! `f`, since `loop` was still inside it.

use bumpalo::Bump;

use super::closures::Routine;
use super::{Atom, Inst, Op, is_returned};

pub(super) fn bypass<'a>(routines: &mut [Routine<'a>], arena: &'a Bump) {
    // The only locals before the first instruction are the parameters.
    let forwarding = |routine: &Routine<'a>| match *routine.body {
        [Inst::Let { local, op: op @ Op::Enter(_), args, .. }, _] if is_returned(routine.body, 0, local) => {
            Some((op, args))
        }
        _ => None,
    };
    let forwards: Vec<_> = routines.iter().map(forwarding).collect();
    let bypassed = |inst: &Inst<'a>| {
        let Inst::Let { local, op: Op::Enter(callee), args: given, position } = *inst else { return None };
        let (op, passed) = forwards[callee as usize]?;
        let argument = |&atom: &Atom| atom.local().map_or(atom, |param| given[param.index()]);
        Some(Inst::Let {
            local,
            op,
            args: arena.alloc_slice_fill_iter(passed.iter().map(argument)),
            position,
        })
    };
    for routine in routines.iter_mut().filter(|routine| routine.body.iter().any(|it| bypassed(it).is_some()))
    {
        routine.body = arena.alloc_slice_fill_iter(routine.body.iter().map(|it| bypassed(it).unwrap_or(*it)));
    }
}
