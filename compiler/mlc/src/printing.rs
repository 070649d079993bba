//! Printing a large program on two threads: this one writes its declarations flat, and a helper breaks their lines.

use std::io::{self, Write};
use std::sync::mpsc;
use std::thread;

use mlc_ir::text::{self, Draft};
use mlc_ir::{PrintOptions, Program};

use crate::threads::{Helper, Threads};

/// Below this many variables, a thread costs more than it saves.
const LEAST_FOR_HELPER: usize = 2000;
/// How many drafts may wait for a slow reader.
const MOST_WAITING: usize = 64;

/// Writes what [`text::print_with`] does.
pub fn print_text(
    program: &Program<'_>,
    options: PrintOptions,
    threads: Threads,
    out: &mut (dyn Write + Send),
) -> io::Result<()> {
    thread::scope(|scope| {
        let is_large = program.var_count() >= LEAST_FOR_HELPER;
        let Some(helper) = is_large.then(|| Helper::start(scope, threads)).flatten() else {
            return text::print_with(program, options, out);
        };
        let ((deliver, drafts), (give_back, spent)) =
            (mpsc::sync_channel::<Draft>(MOST_WAITING), mpsc::channel());
        let writing = helper.run(move || {
            drafts.into_iter().try_for_each(|mut draft| draft.write(out).map(|()| _ = give_back.send(draft)))
        });
        // This stops early only if the helper has met an error, which is then the one to tell.
        let _ = text::draft(program, options, &mut |draft| {
            let full = std::mem::replace(draft, spent.try_recv().unwrap_or_default());
            deliver.send(full).map_err(|_| io::ErrorKind::BrokenPipe.into())
        });
        drop(deliver);
        writing.wait()
    })
}
