//! Reads DIMACS, PACE and TSPLIB graphs as `node` and `edge`.

use smallvec::SmallVec;

use super::cells::typed;
use super::loader::Loader;
use super::source::{Source, counted, lines, quoted};
use crate::error::Error;
use crate::text::Cell;

/// Problem lines of the same family of formats that describe no plain graph.
const NOT_GRAPHS: [&str; 4] = ["cnf", "wcnf", "hs", "ocr"];

/// A line has at most five words that matter, so a sixth only shows that there are too many.
type Words<'a> = SmallVec<[Word<'a>; 6]>;

#[derive(Clone, Copy)]
struct Word<'a> {
    at: usize,
    text: &'a str,
}

struct Reader<'a, 'l, 't> {
    source: Source<'a>,
    loader: &'l mut Loader<'t>,
    edge_name: &'a str,
    /// The relation for edges, unless they are skipped.
    edge: Option<usize>,
    /// The node count, once the header has given it.
    nodes: Option<u64>,
    edges: u64,
    has_dropped_weight: bool,
}

/// Reads a graph, with its edges as the file lists them in the relation `edge_name`.
pub fn read(source: Source, edge_name: &str, loader: &mut Loader) -> Result<(), Error> {
    let (edge, nodes, edges, has_dropped_weight) = (None, None, 0, false);
    let mut reader = Reader { source, loader, edge_name, edge, nodes, edges, has_dropped_weight };
    if is_tsplib(source.text) { reader.tsplib() } else { reader.dimacs() }
}

/// Whether the text opens as one of these formats does.
pub fn is_graph(text: &str) -> bool {
    let opens_dimacs = |line: &str| {
        let words = words(0, line).take(6).collect::<Words>();
        let is_number = |word: &Word| word.text.parse::<u64>().is_ok();
        matches!(&words[..], [p, .., n, m] if p.text == "p" && is_number(n) && is_number(m))
    };
    content(text).next().is_some_and(|(_, line)| opens_dimacs(line))
        || is_tsplib(text) && text.contains("EDGE_DATA_SECTION")
}

fn is_tsplib(text: &str) -> bool {
    let keys = ["NAME", "TYPE", "COMMENT", "DIMENSION", "EDGE_DATA_FORMAT"];
    content(text).next().is_some_and(|(_, line)| keys.contains(&entry(line).0.as_str()))
}

/// The lines that are neither blank nor comments.
fn content(text: &str) -> impl Iterator<Item = (usize, &str)> {
    lines(text).filter(|(_, line)| match line.trim_start().as_bytes() {
        [b'c', ..] => line.starts_with("comment"),
        [] | [b'#' | b'%', ..] | [b'C'] | [b'C', b' ' | b'\t', ..] => false,
        _ => true,
    })
}

fn words(start: usize, line: &str) -> impl Iterator<Item = Word<'_>> {
    let place = move |text: &str| start + (text.as_ptr().addr() - line.as_ptr().addr());
    line.split_whitespace().map(move |text| Word { at: place(text), text })
}

/// The key, in capitals, and the value of a TSPLIB line.
fn entry(line: &str) -> (String, &str) {
    let line = line.trim();
    let (key, value) = line.split_once([':', ' ', '\t']).unwrap_or((line, ""));
    (key.to_ascii_uppercase(), value.trim_start_matches([':', ' ', '\t']))
}

impl Reader<'_, '_, '_> {
    fn dimacs(&mut self) -> Result<(), Error> {
        let source = self.source;
        let mut declared = None;
        let mut has_node_weights = false;
        let mut last_node = None;
        for (at, line) in content(source.text) {
            self.loader.step()?;
            let words: Words = words(at, line).take(6).collect();
            match words[0].text {
                "p" | "P" if declared.is_some() => {
                    return Err(source.error(at, "a second `p` line: a file holds one graph"));
                }
                "p" | "P" => declared = Some((at, self.problem_line(&words)?)),
                _ if declared.is_none() => {
                    return Err(source.expected(words[0].at, "a line such as `p edge NODES EDGES`"));
                }
                "n" | "N" if has_node_weights => {}
                "n" | "N" => {
                    has_node_weights = true;
                    self.loader.warn(source, at, "the `n` lines of node weights are skipped");
                }
                first => {
                    let ends = &words[usize::from(matches!(first, "e" | "E" | "a" | "A"))..];
                    match *ends {
                        [from, to] => self.add_edge(from, to, None)?,
                        [from, to, weight] => self.add_edge(from, to, Some(weight))?,
                        _ => return Err(source.error(at, "expected an edge such as `e 1 2`")),
                    }
                    last_node = Some(ends[1]);
                }
            }
        }
        let Some((at, edges)) = declared else {
            return Err(source.expected(source.text.len(), "a line such as `p edge NODES EDGES`"));
        };
        self.check_end(at, edges, last_node)
    }

    /// Adds the nodes, and returns the number of edges that the line promises.
    fn problem_line(&mut self, words: &[Word]) -> Result<u64, Error> {
        match *words {
            [_, kind, ..] if NOT_GRAPHS.contains(&kind.text) => Err(self
                .source
                .error(kind.at, format!("a `p {}` file is not a plain graph", kind.text))),
            [_, nodes, edges] | [_, _, nodes, edges] => {
                self.add_nodes(nodes)?;
                self.number(edges, "the number of edges")
            }
            _ => {
                Err(self.source.error(words[0].at, "expected a line such as `p edge NODES EDGES`"))
            }
        }
    }

    /// Notices a file that is cut short. Published files count each edge once or twice.
    fn check_end(&mut self, at: usize, declared: u64, last: Option<Word>) -> Result<(), Error> {
        let (source, found) = (self.source, self.edges);
        let mismatch = format!("the `p` line promises {declared} edges, but the file has {found}");
        if found < declared && found * 2 != declared {
            return Err(source.error(at, mismatch + ", so it may be cut short"));
        }
        if found < declared {
            self.loader.warn(source, at, mismatch + ": it counts both directions, or is cut short");
        } else if found != declared && found != declared * 2 {
            self.loader.warn(source, at, mismatch);
        }
        if let Some(last) = last.filter(|last| last.at + last.text.len() == source.text.len())
            && self.number(last, "a node")?.saturating_mul(10) <= self.nodes.unwrap_or(0)
        {
            self.loader.warn(source, last.at, "the last line has no end, so it may be cut short");
        }
        Ok(())
    }

    fn tsplib(&mut self) -> Result<(), Error> {
        let source = self.source;
        let mut is_adjacency_list = false;
        for (at, line) in content(source.text) {
            self.loader.step()?;
            let (key, value) = entry(line);
            let value = Word { at: at + line.trim_end().len() - value.len(), text: value };
            let is = |wanted: &str| value.text.eq_ignore_ascii_case(wanted);
            match key.as_str() {
                "NAME" | "COMMENT" => {}
                "TYPE" if is("HCP") => {}
                "TYPE" => return Err(source.expected(value.at, "the type `HCP`")),
                "DIMENSION" if self.nodes.is_none() => self.add_nodes(value)?,
                "EDGE_DATA_FORMAT" if is("EDGE_LIST") => is_adjacency_list = false,
                "EDGE_DATA_FORMAT" if is("ADJ_LIST") => is_adjacency_list = true,
                "EDGE_DATA_FORMAT" => {
                    return Err(source.expected(value.at, "`EDGE_LIST` or `ADJ_LIST`"));
                }
                "EDGE_DATA_SECTION" if self.nodes.is_some() => {
                    return self.edge_section(value.at, is_adjacency_list);
                }
                _ if self.nodes.is_none() => return Err(source.expected(at, "`DIMENSION`")),
                _ => return Err(source.expected(at, "`EDGE_DATA_SECTION`")),
            }
        }
        Err(source.expected(source.text.len(), "`EDGE_DATA_SECTION`"))
    }

    fn edge_section(&mut self, start: usize, is_adjacency_list: bool) -> Result<(), Error> {
        let source = self.source;
        let mut words = words(start, &source.text[start..]);
        let is_end = |word: Word| word.text.eq_ignore_ascii_case("EOF");
        let mut from = None;
        loop {
            self.loader.step()?;
            let Some(word) = words.next() else {
                let message = "no `-1` ends the edges, so the file may be cut short";
                return Err(source.error(source.text.len(), message));
            };
            match from {
                None if is_end(word) || word.text == "-1" => break,
                None => from = self.node(word).map(|_| Some(word))?,
                Some(_) if is_adjacency_list && word.text == "-1" => from = None,
                Some(first) => {
                    self.add_edge(first, word, None)?;
                    from = from.filter(|_| is_adjacency_list);
                }
            }
        }
        match words.find(|&word| !is_end(word)) {
            Some(word) if word.text.starts_with("FIXED_EDGES") => {
                self.loader.warn(source, word.at, "the fixed edges are skipped");
                Ok(())
            }
            Some(word) => Err(source.expected(word.at, "`EOF` after the edges")),
            None => Ok(()),
        }
    }

    fn add_nodes(&mut self, word: Word) -> Result<(), Error> {
        let (source, count) = (self.source, self.number(word, "the number of nodes")?);
        self.nodes = Some(count);
        let node = self.loader.relation(source, word.at, "node")?;
        self.edge = self.loader.relation(source, word.at, self.edge_name)?;
        let Some(node) = node else { return Ok(()) };
        if self.loader.width(node) != 1 {
            return Err(source.error(word.at, self.loader.wrong_width(node, 1)));
        }
        self.loader.generate(source, word.at, count)?;
        let mut cells = (1..=count).map(|number| Cell::Integer(number.into()));
        cells.try_for_each(|cell| self.loader.add_row(source, node, &[cell], |_| word.at))
    }

    fn add_edge(&mut self, from: Word, to: Word, weight: Option<Word>) -> Result<(), Error> {
        let (source, ends) = (self.source, [self.node(from)?, self.node(to)?]);
        self.edges += 1;
        let Some(edge) = self.edge else { return Ok(()) };
        let offset = |column: usize| [from, to, weight.unwrap_or(to)][column].at;
        match (self.loader.width(edge), weight) {
            (2, _) => {
                if let Some(weight) = weight {
                    if weight.text.parse::<f64>().is_err() {
                        return Err(source.expected(weight.at, "a weight or the end of the line"));
                    }
                    if !std::mem::replace(&mut self.has_dropped_weight, true) {
                        let message =
                            "edge weights are skipped, since the relation has two columns";
                        self.loader.warn(source, weight.at, message);
                    }
                }
                self.loader.add_row(source, edge, &ends, offset)
            }
            (3, Some(weight)) => {
                let weight = typed(self.loader.target.kind(edge, 2), weight.text);
                self.loader.add_row(source, edge, &[ends[0], ends[1], weight], offset)
            }
            _ => {
                let found = 2 + usize::from(weight.is_some());
                Err(source.error(from.at, self.loader.wrong_width(edge, found)))
            }
        }
    }

    fn node(&self, word: Word) -> Result<Cell<'static>, Error> {
        let (number, nodes) = (self.number(word, "a node's number")?, self.nodes.unwrap_or(0));
        if (1..=nodes).contains(&number) {
            return Ok(Cell::Integer(number.into()));
        }
        let nodes = counted(usize::try_from(nodes).unwrap_or(usize::MAX), "node");
        let message =
            format!("there is no node {number}: the header gives {nodes}, numbered from 1");
        Err(self.source.error(word.at, message))
    }

    fn number(&self, word: Word, wanted: &str) -> Result<u64, Error> {
        let refuse =
            |_| self.source.error(word.at, format!("{} is not {wanted}", quoted(word.text)));
        word.text.parse().map_err(refuse)
    }
}
