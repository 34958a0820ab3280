//! An XML document as a tree, for headers that are small enough to hold whole.

use quick_xml::events::{BytesStart, Event};

use super::header::decode_text;

/// No header nests deeper, and dropping a deeper tree could exhaust the stack.
const DEEPEST: usize = 256;

/// An element. Its name has no namespace prefix.
#[derive(Default)]
pub(super) struct Node {
    name: String,
    attributes: Vec<(String, String)>,
    children: Vec<Node>,
    text: String,
}

impl Node {
    /// The root element, or `None` if the document is not well formed.
    pub(super) fn parse(document: &str) -> Option<Self> {
        let mut reader = quick_xml::Reader::from_str(document);
        let mut open: Vec<Self> = Vec::new();
        while open.len() < DEEPEST {
            let closed = match reader.read_event().ok()? {
                Event::Start(tag) => {
                    open.push(Self::of_tag(&tag)?);
                    continue;
                }
                Event::Text(text) if let Some(parent) = open.last_mut() => {
                    parent.text += decode_text(&text).trim();
                    continue;
                }
                Event::Empty(tag) => Self::of_tag(&tag)?,
                Event::End(_) => open.pop()?,
                Event::Eof => return None,
                _ => continue,
            };
            match open.last_mut() {
                Some(parent) => parent.children.push(closed),
                None => return Some(closed),
            }
        }
        None
    }

    fn of_tag(tag: &BytesStart) -> Option<Self> {
        let mut node = Self {
            name: decode_text(tag.local_name().as_ref()),
            ..Self::default()
        };
        for attribute in tag.attributes() {
            let attribute = attribute.ok()?;
            node.attributes.push((
                decode_text(attribute.key.as_ref()),
                unescaped(&attribute.value),
            ));
        }
        Some(node)
    }

    pub(super) fn children(&self, name: &str) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(move |child| child.name == name)
    }

    pub(super) fn name(&self) -> &str {
        &self.name
    }

    pub(super) fn all_children(&self) -> &[Self] {
        &self.children
    }

    pub(super) fn into_child(self, name: &str) -> Option<Self> {
        self.children.into_iter().find(|child| child.name == name)
    }

    /// The first child of each name in turn.
    pub(super) fn descendant(&self, path: &[&str]) -> Option<&Self> {
        path.iter()
            .try_fold(self, |node, name| node.children(name).next())
    }

    pub(super) fn attribute(&self, name: &str) -> Option<&str> {
        let (_, value) = self.attributes.iter().find(|(key, _)| key == name)?;
        Some(value)
    }

    pub(super) fn text(&self) -> Option<&str> {
        Some(self.text.as_str()).filter(|text| !text.is_empty())
    }
}

/// An attribute's value. One with a stray ampersand is taken as it stands.
pub(super) fn unescaped(value: &[u8]) -> String {
    let escaped = decode_text(value);
    match quick_xml::escape::unescape(&escaped) {
        Ok(text) => text.into_owned(),
        Err(_) => escaped,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn prefixes_are_dropped_and_entities_resolved() {
        let root =
            Node::parse("<?xml version='1.0'?><o:A><o:B Unit='&#181;m'> id </o:B><B/></o:A>")
                .unwrap();
        let children: Vec<&Node> = root.children("B").collect();
        assert_eq!(children.len(), 2);
        assert_eq!(children[0].attribute("Unit"), Some("µm"));
        assert_eq!(children[0].text(), Some("id"));
        assert!(Node::parse("<A><B></A>").is_none());
    }
}
