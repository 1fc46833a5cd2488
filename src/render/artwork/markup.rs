//! Refuses SVG whose entities, nesting or references would multiply it beyond reason.

use std::collections::HashMap;

use resvg::usvg::roxmltree::{Document, Node, NodeId};

/// Counting each copy that a reference makes.
pub const MOST_ELEMENTS: usize = 50_000;
/// Counting references as nesting.
pub const DEEPEST: usize = 48;
/// An element counts once more for each run of this many bytes in its attributes.
const BYTES_PER_ELEMENT: usize = 400;
/// A character of text is a shape of its own.
const CHARACTERS_PER_ELEMENT: usize = 4;
/// Style rules × elements: each rule is tried on each element.
const MOST_MATCHES: usize = 20_000_000;
/// Editors use entities for names and styles, which are short.
const LONGEST_ENTITY: usize = 400;

fn too_deep() -> String {
    format!("its elements nest or refer to each other more than {DEEPEST} deep: flatten it")
}

fn too_many() -> String {
    format!("it has more than {MOST_ELEMENTS} elements, counting copies: simplify it or use PNG")
}

/// What must be known before the XML parser starts, since that recurses and expands entities.
pub fn check_text(text: &str) -> Result<(), String> {
    let mut entities = text.split("<!ENTITY").skip(1).peekable();
    let often_used = entities.peek().is_some() && text.matches('&').count() > MOST_ELEMENTS;
    if often_used || !entities.all(is_plain_entity) {
        return Err("its XML entities are too long or nested: save it as plain SVG".to_owned());
    }
    let (mut rest, mut depth) = (text, 0_usize);
    while let Some((_, tag)) = rest.split_once('<') {
        let after = |end| tag.split_once(end).map_or("", |(_, rest)| rest);
        rest = match tag.as_bytes() {
            [b'!', b'-', b'-', ..] => tag[3..].split_once("-->").map_or("", |it| it.1),
            [b'!', b'[', ..] => after("]]>"),
            [b'?', ..] => after("?>"),
            [b'!', ..] => &tag[tag_end(tag, b"[>")..],
            [b'/', ..] => {
                depth = depth.saturating_sub(1);
                tag
            }
            _ => {
                let (inside, rest) = tag.split_at(tag_end(tag, b">"));
                depth += usize::from(!inside.ends_with('/'));
                rest
            }
        };
        if depth > DEEPEST {
            return Err(too_deep());
        }
    }
    Ok(())
}

/// Where the first of `ends` outside quotes is.
fn tag_end(tag: &str, ends: &[u8]) -> usize {
    let mut quote = None;
    let end = tag.bytes().position(|byte| {
        match (quote, byte) {
            (None, b'"' | b'\'') => quote = Some(byte),
            (Some(open), _) if open == byte => quote = None,
            _ => {}
        }
        quote.is_none() && ends.contains(&byte)
    });
    end.unwrap_or(tag.len())
}

fn is_plain_entity(rest: &str) -> bool {
    let declaration = &rest[..tag_end(rest, b">")];
    declaration.len() <= LONGEST_ENTITY
        && declaration.len() < rest.len()
        && !declaration.contains(['&', '<'])
}

pub fn check_document(document: &Document) -> Result<(), String> {
    let named = |name| {
        let nodes = document.descendants();
        nodes.filter(move |node| node.tag_name().name() == name)
    };
    // A marker is copied to every corner of a path, and so are the markers inside it.
    if named("marker").next().is_some() {
        return Err("it has markers (arrowheads): convert them to paths".to_owned());
    }
    let mut counter = Counter::default();
    for node in document.descendants() {
        if let Some(id) = node.attribute("id") {
            counter.by_id.entry(id).or_default().push(node);
        }
    }
    let mut elements = counter.count(document.root_element(), 0)?;
    let sheets: Vec<_> = named("style").filter_map(|node| node.text()).collect();
    let rules: usize = sheets.iter().map(|it| it.matches(['{', ',']).count()).sum();
    // A style sheet can put a mask or pattern on any element, even inside another.
    for id in sheets.iter().flat_map(|sheet| references(sheet)) {
        let targets = counter.by_id.remove(id).unwrap_or_default().into_iter();
        for target in targets.filter(|it| matches!(it.tag_name().name(), "mask" | "pattern")) {
            elements = elements
                .saturating_mul(counter.count(target, 0)? - 1)
                .max(elements);
        }
    }
    match elements > MOST_ELEMENTS || rules.saturating_mul(elements) > MOST_MATCHES {
        true => Err(too_many()),
        false => Ok(()),
    }
}

/// The ids that follow each `#`. Most are colours, which name nothing.
fn references(value: &str) -> impl Iterator<Item = &str> {
    let ids = value.split('#').skip(1);
    ids.filter_map(|rest| rest.split([')', '"', '\'']).next().map(str::trim))
}

#[derive(Default)]
struct Counter<'a> {
    by_id: HashMap<&'a str, Vec<Node<'a, 'a>>>,
    counted: HashMap<NodeId, usize>,
}

impl<'a> Counter<'a> {
    /// How many elements `node` stands for once every reference is followed.
    fn count(&mut self, node: Node<'a, 'a>, depth: usize) -> Result<usize, String> {
        if let Some(&count) = self.counted.get(&node.id()) {
            return Ok(count);
        }
        if depth > DEEPEST {
            return Err(too_deep());
        }
        let mut count = 1;
        let mut inner: Vec<_> = node.children().filter(Node::is_element).collect();
        for value in node.attributes().map(|attribute| attribute.value()) {
            if !value.starts_with("data:") {
                count += value.len() / BYTES_PER_ELEMENT;
            }
            let whole = value.trim().strip_prefix('#');
            let ids = references(value)
                .filter(|&id| Some(id) != whole)
                .chain(whole);
            for targets in ids.filter_map(|id| self.by_id.get(id)) {
                inner.extend(targets);
                if inner.len() > MOST_ELEMENTS {
                    return Err(too_many());
                }
            }
        }
        if node.tag_name().name() != "style" {
            let texts = node.children().filter(Node::is_text);
            let length = texts.filter_map(|it| it.text()).map(|it| it.trim().len());
            count += length.sum::<usize>() / CHARACTERS_PER_ELEMENT;
        }
        for node in inner {
            count += self.count(node, depth + 1)?;
        }
        if count > MOST_ELEMENTS {
            return Err(too_many());
        }
        self.counted.insert(node.id(), count);
        Ok(count)
    }
}
