//! Writes and reads the XML that G85 and E142 are made of.

use quick_xml::events::{BytesDecl, BytesStart, BytesText, Event};
use quick_xml::{Reader, Writer};
use std::collections::HashMap;
use std::io::{self, Write};

/// The names and the values of an element's attributes.
type Attributes<'a> = &'a [(&'a str, &'a str)];

/// A writer of indented XML, which escapes all texts and values.
pub struct Xml<'a>(Writer<&'a mut dyn Write>);

impl<'a> Xml<'a> {
    /// Writes a whole document, whose root element `fill` fills.
    pub fn document(
        out: &'a mut dyn Write,
        root: &str,
        namespace: &str,
        fill: impl FnOnce(&mut Self) -> io::Result<()>,
    ) -> io::Result<()> {
        let mut xml = Self(Writer::new_with_indent(out, b' ', 2));
        let declaration = BytesDecl::new("1.0", Some("utf-8"), None);
        xml.0.write_event(Event::Decl(declaration))?;
        xml.group(root, &[("xmlns", namespace)], fill)?;
        writeln!(xml.0.into_inner())
    }

    /// Writes an element that holds other elements.
    pub fn group(
        &mut self,
        tag: &str,
        attributes: Attributes,
        fill: impl FnOnce(&mut Self) -> io::Result<()>,
    ) -> io::Result<()> {
        let start = BytesStart::new(tag).with_attributes(attributes.iter().copied());
        self.0.write_event(Event::Start(start.borrow()))?;
        fill(self)?;
        self.0.write_event(Event::End(start.to_end()))
    }

    /// Writes an element that has only attributes.
    pub fn empty(&mut self, tag: &str, attributes: &[(&str, impl AsRef<str>)]) -> io::Result<()> {
        let attributes = attributes
            .iter()
            .map(|(name, value)| (*name, value.as_ref()));
        let element = BytesStart::new(tag).with_attributes(attributes);
        self.0.write_event(Event::Empty(element))
    }

    /// Writes an element that holds only a text.
    pub fn text(&mut self, tag: &str, text: &str) -> io::Result<()> {
        let element = self.0.create_element(tag);
        element.write_text_content(BytesText::new(text)).map(drop)
    }

    pub fn comment(&mut self, text: &str) -> io::Result<()> {
        self.0.write_event(Event::Comment(BytesText::new(text)))
    }
}

/// An element that was read, without the elements in it. Its values and its text are still escaped.
pub struct Element {
    pub tag: String,
    attributes: HashMap<String, String>,
    pub text: String,
}

impl Element {
    pub fn attribute(&self, name: &str) -> Result<&str, String> {
        let value = self.attributes.get(name).map(String::as_str);
        value.ok_or_else(|| format!("`{}` has no `{name}`", self.tag))
    }
}

/// Lists the elements of a document in the order in which they start.
pub fn elements(document: &str) -> Result<Vec<Element>, String> {
    let mut reader = Reader::from_str(document);
    let mut elements: Vec<Element> = Vec::new();
    loop {
        match reader.read_event().map_err(|error| error.to_string())? {
            Event::Eof => return Ok(elements),
            Event::Start(start) | Event::Empty(start) => {
                let attributes = start.attributes().flatten();
                let attributes = attributes.map(|it| (it.key.as_ref().into(), it.value.into()));
                elements.push(Element {
                    tag: start.name().as_ref().into(),
                    attributes: attributes.collect(),
                    text: String::new(),
                });
            }
            Event::Text(text) => {
                if let Some(element) = elements.last_mut() {
                    element.text += text.trim();
                }
            }
            _ => {}
        }
    }
}
