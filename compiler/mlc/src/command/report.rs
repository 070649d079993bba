//! Messages and timings on standard error, in each of the three formats.

use std::env;
use std::io::{self, BufWriter, IsTerminal, Write};

use miette::{GraphicalReportHandler, GraphicalTheme, ThemeCharacters, ThemeStyles};
use mlc::{Diagnostic, Escaped, Phase, Place, Severity};
use serde_json::{Value, json};

use crate::excerpt::excerpts;
use crate::options::MessageFormat;

/// Writes messages. If standard error is closed or full there is nobody left to tell, so failures are dropped.
pub fn diagnostics(format: MessageFormat, diagnostics: &[Diagnostic]) {
    if diagnostics.is_empty() {
        return;
    }
    let mut out = BufWriter::with_capacity(64 << 10, io::stderr().lock());
    let _ = match format {
        MessageFormat::Human => {
            let human = Human::new();
            diagnostics.iter().try_for_each(|diagnostic| human.write(&mut out, diagnostic))
        }
        MessageFormat::Short => diagnostics.iter().try_for_each(|diagnostic| writeln!(out, "{diagnostic}")),
        MessageFormat::Json => {
            diagnostics.iter().try_for_each(|diagnostic| writeln!(out, "{}", json(diagnostic)))
        }
    };
}

/// The line after the last message for people. It names the first error, or else the first warning.
pub fn mention_explain(format: MessageFormat, diagnostics: &[Diagnostic]) {
    let first = diagnostics.iter().min_by_key(|diagnostic| diagnostic.severity != Severity::Error);
    if let (MessageFormat::Human, Some(first)) = (format, first) {
        let _ = writeln!(io::stderr(), "For more about a code, try `mlc --explain {}`.", first.code);
    }
}

pub fn timings(format: MessageFormat, phases: &[Phase]) {
    let mut out = BufWriter::new(io::stderr().lock());
    let _ = phases.iter().try_for_each(|&Phase { name, time, size, unit }| {
        let seconds = time.as_secs_f64();
        match format {
            MessageFormat::Json => {
                writeln!(out, "{}", json!({ "phase": name, "seconds": seconds, "size": size, "unit": unit }))
            }
            _ => writeln!(out, "{name:<10}{:>10.2} ms{size:>12} {unit}", seconds * 1000.0),
        }
    });
}

fn json(diagnostic: &Diagnostic) -> Value {
    let place = |place: &Place| {
        json!({
            "file": place.path.to_str().map_or_else(|| Escaped::path(&place.path).to_string(), str::to_owned),
            "line": place.line,
            "column": place.column,
            "end_line": place.end_line,
            "end_column": place.end_column,
        })
    };
    let labels = diagnostic.labels.iter().map(|(at, text)| json!({ "place": place(at), "message": text }));
    json!({
        "severity": diagnostic.severity.to_string(),
        "code": diagnostic.code,
        "message": diagnostic.message,
        "place": diagnostic.place.as_ref().map(place),
        "labels": labels.collect::<Value>(),
        "help": diagnostic.help,
    })
}

/// `text` with its line breaks, but no other control character.
pub fn harmless(text: &str) -> String {
    text.lines().map(|line| Escaped(line.as_bytes()).to_string()).collect::<Vec<_>>().join("\n")
}

struct Human {
    styles: ThemeStyles,
    frames: GraphicalReportHandler,
    frame_corner: char,
}

impl Human {
    fn new() -> Self {
        let colour = io::stderr().is_terminal()
            && env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
            && env::var_os("TERM").is_none_or(|value| value != "dumb");
        let styles = if colour { ThemeStyles::ansi() } else { ThemeStyles::none() };
        let characters = ThemeCharacters::unicode();
        let frame_corner = characters.ltop;
        let theme = GraphicalTheme { characters, styles: styles.clone() };
        let frames = GraphicalReportHandler::new_themed(theme).with_context_lines(1).with_wrap_lines(false);
        Human { styles, frames, frame_corner }
    }

    fn write(&self, out: &mut impl Write, diagnostic: &Diagnostic) -> io::Result<()> {
        let style =
            if diagnostic.severity == Severity::Error { self.styles.error } else { self.styles.warning };
        let title = format!("{}[{}]", diagnostic.severity, diagnostic.code);
        writeln!(out, "{}: {}", style.style(title), harmless(&diagnostic.message))?;
        if let Some(place) = diagnostic.place.as_ref().filter(|place| place.source().is_none()) {
            writeln!(out, "  at {place}")?;
        }
        for excerpt in excerpts(diagnostic) {
            let mut drawn = String::new();
            self.frames.render_report(&mut drawn, &excerpt).map_err(io::Error::other)?;
            // Only the frame is wanted, not the empty message above it.
            drawn
                .lines()
                .skip_while(|line| !line.contains(self.frame_corner))
                .try_for_each(|line| writeln!(out, "{}", line.trim_end()))?;
        }
        for (place, text) in diagnostic.labels.iter().filter(|(place, _)| place.source().is_none()) {
            writeln!(out, "  {place}: {}", harmless(text))?;
        }
        if let Some(help) = &diagnostic.help {
            writeln!(
                out,
                "  {} {}",
                self.styles.help.style("help:"),
                harmless(help).replace('\n', "\n        ")
            )?;
        }
        writeln!(out)
    }
}
