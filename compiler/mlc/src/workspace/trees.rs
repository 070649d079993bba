//! The syntax trees of a run: all made in advance, or made on another thread a little ahead of the checker.

use std::collections::VecDeque;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};

use mlc_ir::Arena;
use mlc_syntax::ast::TopDec;
use mlc_syntax::project::{self, Plan};
use mlc_syntax::{Batch, Declared, Diagnostic, File, Parsed, Snapshot, Sources, Symbol, Symbols, Tokens};

use super::files::{KeptFile, Syntax};
use crate::threads::{pass_on_panic, receive};

/// How many batches the parser may be ahead. It gets an arena back for each one that is checked.
const MOST_AHEAD: usize = 24;
/// Arenas go back this many at a time, since waking the parser costs more than checking a declaration.
const RETURNED_TOGETHER: usize = 8;

/// What parsing needs. It can go to another thread.
#[derive(Clone, Copy)]
pub(super) struct Parser<'t> {
    pub plan: &'t Plan<'t>,
    pub tokens: &'t [&'t Tokens<'t>],
}

pub(super) enum Trees<'t> {
    /// There is none for a file that would parse as it did last time.
    Ready(Vec<(Option<Parsed<'t>>, Syntax)>),
    Arriving(Arrivals<'t>),
}

enum Delivery<'t> {
    Declarations(Batch<'t>),
    EndOfFile(Parsed<'t>),
}

/// The checker's end of the line from the parser's thread.
pub(super) struct Arrivals<'t> {
    deliveries: Receiver<Delivery<'t>>,
    returns: Sender<Vec<Arena>>,
    /// The batches of the present file that a message may still point into.
    checked: VecDeque<Batch<'t>>,
    /// The arenas of the others, and how many the parser is owed.
    spare: Vec<Arena>,
    owed: usize,
}

/// The parser's end.
pub(super) struct Departures<'t> {
    deliveries: Sender<Delivery<'t>>,
    returns: Receiver<Vec<Arena>>,
    spare: Vec<Arena>,
    /// How long it has waited for the checker.
    idle: Duration,
}

pub(super) fn line<'t>() -> (Departures<'t>, Arrivals<'t>) {
    let ((deliver, deliveries), (give_back, returns)) = (mpsc::channel(), mpsc::channel());
    let spare = std::iter::repeat_with(Arena::new).take(MOST_AHEAD).collect();
    (
        Departures { deliveries: deliver, returns, spare, idle: Duration::ZERO },
        Arrivals { deliveries, returns: give_back, checked: VecDeque::new(), spare: Vec::new(), owed: 0 },
    )
}

impl<'t> Arrivals<'t> {
    /// Hands the batches of the next file to `check`, which says whether the file has an error so far. Gives what else
    /// there is of the file.
    pub fn next_file(&mut self, check: &mut dyn FnMut(&[TopDec<'_>]) -> bool) -> Parsed<'t> {
        self.spare.extend(self.checked.drain(..).map(Batch::into_arena));
        loop {
            let batch = match receive(&self.deliveries).unwrap_or_else(|| pass_on_panic()) {
                Delivery::EndOfFile(parsed) => return parsed,
                Delivery::Declarations(batch) => batch,
            };
            let has_error = check(batch.declarations());
            while let Some(old) = self.checked.pop_front_if(|old| !has_error && old.is_out_of_reach(&batch)) {
                self.spare.push(old.into_arena());
            }
            self.checked.push_back(batch);
            self.owed += 1;
            if self.owed == RETURNED_TOGETHER {
                let arenas =
                    (0..std::mem::take(&mut self.owed)).map(|_| self.spare.pop().unwrap_or_default());
                // The parser may have finished.
                let _ = self.returns.send(arenas.collect());
            }
        }
    }

    /// The declarations that the messages of the file that has just been checked may point into.
    pub fn declarations(&self) -> Vec<TopDec<'_>> {
        self.checked.iter().flat_map(|batch| batch.declarations()).copied().collect()
    }
}

impl<'t> Departures<'t> {
    fn send(&mut self, delivery: Delivery<'t>) {
        // Nobody is listening once a limit has been reached.
        let _ = self.deliveries.send(delivery);
    }

    fn empty_arena(&mut self) -> Arena {
        if self.spare.is_empty() {
            let since = Instant::now();
            self.spare = self.returns.recv().unwrap_or_default();
            self.idle += since.elapsed();
        }
        let used = self.spare.pop().filter(|arena| arena.allocated_bytes() > 0);
        used.unwrap_or_else(|| Arena::with_capacity(60 << 10))
    }
}

impl<'t> Parser<'t> {
    /// Parses each file that is not `kept`, or that has other fixities around it now.
    pub fn parse_all(
        self,
        arena: &'t Arena,
        (sources, symbols): (&Sources, &Symbols),
        kept: &mut [Option<KeptFile>],
        is_kept: bool,
    ) -> (Trees<'t>, Vec<Diagnostic>) {
        let mut trees = Vec::new();
        let errors = project::with_fixities(self.plan, symbols, &mut |index, fixities| {
            let (mark, around) =
                (fixities.mark(), if is_kept { fixities.visible() } else { Snapshot::default() });
            kept[index].take_if(|kept| kept.syntax.fixities != around);
            if let Some(kept) = &kept[index] {
                fixities.replay(&kept.syntax.declared);
                return trees.push((None, kept.syntax.clone()));
            }
            let parsed = mlc_syntax::parse_tokens(arena, sources, self.tokens[index], symbols, fixities);
            let declared = if is_kept { fixities.declared_since(mark) } else { Declared::default() };
            let syntax = Syntax { fixities: around, declared, modules: parsed.unit.modules.to_vec() };
            trees.push((Some(parsed), syntax));
        });
        (Trees::Ready(trees), errors)
    }

    /// Parses every file, and sends its declarations on as they come. Gives the time that it took when not waiting too.
    pub fn deliver_all(
        self,
        arena: &'t Arena,
        (sources, symbols): (&'t Sources, &'t Symbols),
        mut line: Departures<'t>,
    ) -> (Vec<Diagnostic>, Duration) {
        let (started, mut spare) = (Instant::now(), line.empty_arena());
        let errors = project::with_fixities(self.plan, symbols, &mut |index, fixities| {
            let tokens = self.tokens[index];
            let parsed = if tokens.must_be_parsed_whole() {
                mlc_syntax::parse_tokens(arena, sources, tokens, symbols, fixities)
            } else {
                let file = File { sources, tokens, symbols };
                mlc_syntax::parse_in_batches(arena, file, fixities, &mut spare, |batch| {
                    line.send(Delivery::Declarations(batch));
                    line.empty_arena()
                })
            };
            line.send(Delivery::EndOfFile(parsed));
        });
        (errors, started.elapsed().saturating_sub(line.idle))
    }
}

impl Trees<'_> {
    /// The modules that the files name, if they have all been parsed.
    pub fn modules(&self) -> Option<Vec<Symbol>> {
        let Trees::Ready(trees) = self else { return None };
        Some(trees.iter().flat_map(|tree| &tree.1.modules).copied().collect())
    }
}
