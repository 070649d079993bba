//! As much of Markdown as the manual and the explanations use.

/// A fenced block, which opens like ` ```language,mark options `.
#[derive(Debug, Default)]
pub struct Block<'p> {
    pub line: usize,
    pub language: &'p str,
    pub mark: &'p str,
    pub options: &'p str,
    pub text: String,
}

/// The blocks of a page, and its other lines.
pub fn split(page: &str) -> (Vec<Block<'_>>, Vec<&str>) {
    let (mut blocks, mut prose, mut lines) = (Vec::new(), Vec::new(), (1..).zip(page.lines()));
    while let Some((line, text)) = lines.next() {
        let Some(fence) = text.trim_start().strip_prefix("```") else {
            prose.push(text);
            continue;
        };
        let indent = text.len() - text.trim_start().len();
        let (kind, options) = fence.split_once(' ').unwrap_or((fence, ""));
        let (language, mark) = kind.split_once(',').unwrap_or((kind, ""));
        let body = lines.by_ref().take_while(|line| line.1.trim() != "```");
        let text = body.map(|line| format!("{}\n", line.1.get(indent..).unwrap_or(""))).collect();
        blocks.push(Block { line, language, mark, options, text });
    }
    (blocks, prose)
}
