//! From commands to nodes, through instanced files.

use std::collections::HashMap;

use glam::{DAffine3, DVec3};

use super::commands::{Command, Commands, Failure, Keyword, Kind, ShapeCommand};
use super::definitions::{Definitions, Inherited, Table};
use super::shapes;
use crate::formats::polygons::{Placed, Polygons};
use crate::limits::{self, Exceeded};
use crate::scene::{Builder, Content, Location, Node, NodeId};
use crate::source::{Diagnostic, Loader, NotANumber, Result, Source, Word, parse_number};

/// The nodes made of one instanced file.
#[derive(Default)]
struct Part {
    inherited: Inherited,
    /// One for each meaning that the inherited names have had.
    nodes: HashMap<Vec<Option<usize>>, NodeId>,
}

struct Reader<'a> {
    loader: &'a mut Loader,
    builder: Builder,
    definitions: Definitions,
    polygons: Polygons,
    parts: HashMap<u32, Part>,
    /// The files that are open, the outermost first.
    chain: Vec<u32>,
    names_passed: usize,
}

pub fn read(loader: &mut Loader, source: &Source) -> Result<Builder> {
    let mut reader = Reader {
        loader,
        builder: Builder::default(),
        definitions: Definitions::default(),
        polygons: Polygons::default(),
        parts: HashMap::new(),
        chain: Vec::new(),
        names_passed: 0,
    };
    let Some(top) = reader.file(source)?.0 else {
        const NONE: &str = "the file holds no complete command";
        return Err(match loader.warnings.first().cloned() {
            Some(first) => Diagnostic { message: format!("{NONE}: {}", first.message), ..first },
            None => Diagnostic::about(&source.path, NONE),
        });
    };
    let mut builder = Builder { top, ..reader.builder };
    builder.conventions.up = DVec3::Z;
    Ok(builder)
}

impl Reader<'_> {
    /// The nodes of a file, or `None` if it is all comment, and the names that it inherited.
    fn file(&mut self, source: &Source) -> Result<(Option<Vec<NodeId>>, Inherited)> {
        self.chain.push(source.file);
        self.definitions.enter_file();
        let mut nodes = Vec::new();
        let (mut any_command, mut any_other_case) = (false, false);
        let mut commands = Commands::new(source);
        while let Some((keyword, outcome)) = commands.next() {
            let offset = keyword.word.offset;
            match outcome {
                Ok(Command::Material(name, surface, values)) => {
                    self.definitions.add_material(&mut self.builder, name, surface, values);
                }
                Ok(Command::Transformation(name, transform)) => {
                    self.definitions.add_transformation(name, transform);
                }
                Ok(Command::Shape(shape)) => self
                    .shape(source, keyword.word, &shape, &mut nodes)
                    .map_err(|limit| source.at(offset, limit))?,
                Ok(Command::Instance(words)) => {
                    if !self.instance(source, keyword, &words, &mut nodes)? {
                        continue;
                    }
                }
                Err(Failure::Limit(limit)) => return Err(source.at(offset, limit)),
                Err(Failure::Expected(what, found)) => {
                    self.incomplete(source, keyword, what, found);
                    continue;
                }
            }
            any_command = true;
            if !keyword.exact && !std::mem::replace(&mut any_other_case, true) {
                let (written, name) = (keyword.word.text, keyword.name);
                let message =
                    format!("keywords are case sensitive; `{written}` is read as `{name}`");
                self.loader.warn(source, offset, message);
            }
            if let Some(number) = commands.surplus() {
                let message =
                    format!("`{}` takes no more numbers; these are ignored", keyword.name);
                self.loader.warn(source, number.offset, message);
            }
        }
        self.chain.pop();
        Ok((any_command.then_some(nodes), self.definitions.leave_file()))
    }

    fn incomplete(&mut self, source: &Source, keyword: Keyword, what: &str, found: Option<Word>) {
        let comma = found.is_some_and(|word| parse_number(word.text) == Err(NotANumber::Comma));
        // In another letter case, it is most likely prose.
        if !keyword.exact && !comma {
            return;
        }
        let cause = match found {
            Some(word) if comma => format!("`{}` {}", word.text, NotANumber::Comma),
            Some(word) => format!("expected {what}, found `{}` on line {}", word.text, word.line),
            None => format!("expected {what} before the next command or the end"),
        };
        let message = format!("this `{}` is incomplete and is ignored: {cause}", keyword.name);
        self.loader.warn(source, keyword.word.offset, message);
    }

    fn shape(
        &mut self,
        source: &Source,
        keyword: Word,
        command: &ShapeCommand,
        nodes: &mut Vec<NodeId>,
    ) -> Result<(), Exceeded> {
        let Word { text: name, offset, .. } = command.material;
        let material = self.definitions.look_up(Table::Materials, name).unwrap_or_else(|| {
            self.loader.warn_once(
                source,
                offset,
                format!("unknown material `{name}`; grey is used"),
            );
            self.definitions.grey(&mut self.builder)
        });
        let transform = self.transformation(source, command.transformation);
        let location = Location { file: source.file, line: keyword.line };
        let first = nodes.len();
        if command.kind == Kind::Polygon {
            let polygon = (&mut shapes::points(&command.numbers)[..], &transform);
            match self.polygons.add(&mut self.builder, polygon, material, location)? {
                Placed::Node(node) => nodes.push(node),
                Placed::Packed => {}
                Placed::Dropped(why) => self.loader.warn(source, keyword.offset, why),
            }
        } else {
            if let Kind::Mesh { columns, capped: true } = command.kind {
                limits::CORNERS.check(columns)?;
            }
            if let Kind::Grid { columns } | Kind::Mesh { columns, .. } = command.kind {
                self.polygons.count(2 * (command.numbers.len() / 3 - columns))?;
            }
            for (shape, place) in shapes::of(command.kind, &command.numbers) {
                nodes.push(self.builder.shape((shape, transform * place), material, location)?);
            }
        }
        // One long name on a million spheres must not fill the memory.
        let name = &command.name[..command.name.floor_char_boundary(64)];
        nodes[first..].iter().for_each(|&node| self.builder.nodes[node].name = name.to_owned());
        Ok(())
    }

    fn known_transformation(&mut self, name: Word) -> Option<DAffine3> {
        let id = self.definitions.look_up(Table::Transformations, name.text);
        let defined = id.map(|id| self.definitions.transformations[id]);
        defined.or(name.is("NONE").then_some(DAffine3::IDENTITY))
    }

    fn transformation(&mut self, source: &Source, name: Word) -> DAffine3 {
        self.known_transformation(name).unwrap_or_else(|| {
            let message = format!("unknown transformation `{}`; NONE is used", name.text);
            self.loader.warn_once(source, name.offset, message);
            DAffine3::IDENTITY
        })
    }

    /// Returns false if the line turns out to be prose.
    fn instance(
        &mut self,
        source: &Source,
        keyword: Keyword,
        words: &[Word],
        nodes: &mut Vec<NodeId>,
    ) -> Result<bool> {
        // The file's name runs up to the first word that is a transformation.
        let known = (1..words.len()).find(|&i| self.known_transformation(words[i]).is_some());
        let split = known.unwrap_or(1);
        let (offset, last) = (words[0].offset, words[split - 1]);
        let name = source.text()[offset..last.offset + last.text.len()].trim_matches(['"', '\'']);
        let file = match self.loader.find(name, source, offset)? {
            None => self.loader.find(&format!("{name}.scene"), source, offset)?,
            found => found,
        };
        let Some(file) = file else {
            if keyword.exact || known.is_some() {
                self.loader.find_or_warn(name, source, offset)?;
            }
            return Ok(known.is_some());
        };
        let transform = self.transformation(source, words[split]);
        let content = Content::Group(vec![self.part(file, source, offset)?]);
        let location = Location { file: source.file, line: keyword.word.line };
        let name = crate::scene::bare_name(name).to_owned();
        let node = self.builder.node(Node { name, location, transform, content });
        nodes.push(node.map_err(|limit| source.at(offset, limit))?);
        Ok(true)
    }

    /// The node of an instanced file. It is read again only if a name that it inherits has
    /// changed its meaning.
    fn part(&mut self, file: u32, from: &Source, offset: usize) -> Result<NodeId> {
        const REOPENING_STEPS: u64 = 1000;
        let refuse = |limit| from.at(offset, limit);
        if let Some(start) = self.chain.iter().position(|&open| open == file) {
            let cycle = self.chain[start..].iter().chain([&file]);
            let paths = cycle.map(|&file| &self.loader.files[file as usize]);
            let names: Vec<_> =
                paths.map(|path| path.file_name().unwrap_or_default().to_string_lossy()).collect();
            let message = format!("files instance one another in a cycle: {}", names.join(" -> "));
            return Err(from.at(offset, message));
        }
        if let Some(part) = self.parts.get(&file) {
            let meanings = self.definitions.look_up_all(&part.inherited);
            self.names_passed += meanings.len() * self.chain.len();
            limits::INHERITED_NAMES.check(self.names_passed).map_err(refuse)?;
            if let Some(&node) = part.nodes.get(&meanings) {
                return Ok(node);
            }
        }
        limits::INCLUDE_DEPTH.check(self.chain.len()).map_err(refuse)?;
        let source = self.loader.reopen(file).map_err(|unread| from.at(offset, unread))?;
        if self.parts.contains_key(&file) {
            // Each byte of a list of shapes makes about ten.
            self.loader.work.allocate(10 * source.bytes.len()).map_err(refuse)?;
            self.loader.work.spend(REOPENING_STEPS).map_err(refuse)?;
        }
        self.polygons.close();
        let (nodes, inherited) = self.file(&source)?;
        self.polygons.close();
        if nodes.is_none() {
            self.loader.warn(from, offset, "this file holds no complete command");
        }
        let name = source.path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let content = Content::Group(nodes.unwrap_or_default());
        let location = Location { file, line: 1 };
        let node = Node { name, location, transform: DAffine3::IDENTITY, content };
        let node = self.builder.node(node).map_err(refuse)?;
        let meanings = self.definitions.look_up_all(&inherited);
        let part = self.parts.entry(file).or_default();
        if part.inherited != inherited {
            *part = Part { inherited, nodes: HashMap::new() };
        }
        part.nodes.insert(meanings, node);
        Ok(node)
    }
}
