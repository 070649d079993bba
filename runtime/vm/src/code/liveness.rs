//! Which locals are live at one instruction.
//!
//! A map for every call would be quadratic in a long routine, and few are ever needed. So the collector asks
//! for one when it first meets a frame stopped there, and remembers the answer.

use std::collections::BinaryHeap;

use super::Places;
use crate::flow::closures::Routine;
use crate::flow::{Inst, Local};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Moment {
    /// The instruction is about to run.
    Before,
    /// It is a call that has not returned.
    During,
}

/// A local is live if a use can be reached without passing its definition. So this walks the code that can
/// follow, counting the locals defined before a threshold, which falls to the head of each enclosing loop.
pub fn live_locals(routine: &Routine, site: usize, moment: Moment) -> impl Iterator<Item = Local> {
    let (body, places) = (routine.body, Places::of(routine));
    let mut live = vec![false; routine.locals as usize];
    let mut visited = vec![false; body.len()];
    let mut pending = vec![site + usize::from(moment == Moment::During)];
    for inst in &body[..site] {
        if let Inst::Try { handler } = inst {
            pending.extend(Some(places.labels[handler.index()]).filter(|&place| place > site));
        }
    }
    let (mut threshold, mut loops) = (site, BinaryHeap::new());
    loop {
        while let Some(place) = pending.pop() {
            if place < threshold {
                loops.push(place);
            } else if !std::mem::replace(&mut visited[place], true) {
                let inst = &body[place];
                inst.reads().for_each(|it| live[it.index()] |= places.definitions[it.index()] <= threshold);
                inst.for_each_target(|target| pending.push(places.labels[target.index()]));
                pending.extend((!inst.ends_block()).then_some(place + 1));
            }
        }
        let Some(head) = loops.pop() else { break };
        threshold = head;
        pending.push(head);
    }
    (0..routine.locals).map(Local).filter(move |local| live[local.index()])
}
