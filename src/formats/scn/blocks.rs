//! Groups, lists and CSG operations.
//!
//! Transforms apply in the order written, across groups too, so each object's node carries all of
//! its own. A list or a CSG is itself an object: what it names before `data` acts on the whole.

use glam::DAffine3;

use super::files::Spot;
use super::keywords::OPERATIONS;
use super::reader::{Reader, State, SurfaceId};
use crate::limits;
use crate::scene::{Content, Node, NodeId, Operation, Texture};
use crate::source::{Diagnostic, Result};

pub struct Block {
    kind: Kind,
    spot: Spot,
    members: Vec<NodeId>,
    transform: DAffine3,
    surroundings: Surroundings,
}

enum Kind {
    /// With the state that its end restores.
    Group(Box<State>),
    List,
    /// With the first operand's members, once `csg next` has come.
    Csg(Operation, Option<Vec<NodeId>>),
}

/// What the lists and CSG operations around an object do to it.
#[derive(Clone, Default)]
pub struct Surroundings {
    pub surface: Option<SurfaceId>,
    pub index: Option<f32>,
    pub transform: DAffine3,
    /// They follow the object's own.
    pub textures: Vec<Texture>,
    in_solid: bool,
}

impl Kind {
    fn name(&self) -> &'static str {
        match self {
            Self::Group(_) => "group",
            Self::List => "list",
            Self::Csg(..) => "csg",
        }
    }
}

fn closer(name: &str) -> String {
    if name == "group" { "`ungroup`".to_owned() } else { format!("`{name} end`") }
}

impl Reader<'_> {
    pub(super) fn surroundings(&self) -> Surroundings {
        self.blocks.last().map(|block| block.surroundings.clone()).unwrap_or_default()
    }

    /// The state that the current group started with, which `none` goes back to.
    pub(super) fn inherited(&self) -> State {
        let saved = self.blocks.iter().rev().find_map(|block| match &block.kind {
            Kind::Group(state) => Some(State::clone(state)),
            _ => None,
        });
        saved.unwrap_or_default()
    }

    pub(super) fn begin_group(&mut self, spot: Spot) -> Result<()> {
        let kind = Kind::Group(Box::new(self.state.clone()));
        self.begin(kind, spot, DAffine3::IDENTITY, self.surroundings())
    }

    /// What follows `list`.
    pub(super) fn list(&mut self, spot: Spot) -> Result<()> {
        if self.input.eat("end")? { self.end("list", spot) } else { self.solid(Kind::List, spot) }
    }

    /// What follows `csg`.
    pub(super) fn csg(&mut self, spot: Spot) -> Result<()> {
        let operation = match self.input.choose(OPERATIONS)? {
            "union" => Operation::Union,
            "intersection" => Operation::Intersection,
            "subtraction" => Operation::Difference,
            "next" => return self.next_operand(spot),
            _ => return self.end("csg", spot),
        };
        self.solid(Kind::Csg(operation, None), spot)
    }

    /// The attributes of a list or a CSG, up to its `begin`.
    fn solid(&mut self, kind: Kind, spot: Spot) -> Result<()> {
        let outer = self.state.clone();
        (self.state.surface, self.state.index) = (None, None);
        self.state.transform = DAffine3::IDENTITY;
        self.attributes()?;
        self.input.eat("data")?;
        if !self.input.eat("begin")? {
            return Err(self.unended_attributes("begin"));
        }
        let own = std::mem::replace(&mut self.state, outer);
        let around = self.surroundings();
        let transform = around.transform * own.transform;
        let world = transform * self.state.transform;
        let textures = own.chain.resolve(self.state.chain.steps.len(), &world);
        let textures: Vec<Texture> = textures.chain(around.textures).collect();
        self.input.files().check(spot, limits::TEXTURE_CHAIN, textures.len())?;
        let (surface, index) = (around.surface.or(own.surface), around.index.or(own.index));
        let inside = Surroundings { surface, index, transform, textures, in_solid: true };
        self.begin(kind, spot, own.transform, inside)
    }

    fn begin(&mut self, kind: Kind, spot: Spot, own: DAffine3, inside: Surroundings) -> Result<()> {
        self.flush_polygons()?;
        self.input.files().check(spot, limits::NESTING, self.blocks.len() + 1)?;
        let members = Vec::new();
        self.blocks.push(Block { kind, spot, members, transform: own, surroundings: inside });
        Ok(())
    }

    fn next_operand(&mut self, spot: Spot) -> Result<()> {
        self.flush_polygons()?;
        match self.blocks.last_mut() {
            Some(Block { kind: Kind::Csg(_, first @ None), members, .. }) => {
                *first = Some(std::mem::take(members));
                Ok(())
            }
            Some(Block { kind: Kind::Csg(..), .. }) => {
                Err(self.input.error(spot, "a csg has two operands, and so only one `csg next`"))
            }
            _ => Err(self.misplaced("`csg next`", "csg", spot)),
        }
    }

    /// Closes the innermost block, which must be of the kind `name`.
    pub(super) fn end(&mut self, name: &str, spot: Spot) -> Result<()> {
        self.flush_polygons()?;
        let Some(block) = self.blocks.pop_if(|block| block.kind.name() == name) else {
            return Err(self.misplaced(&closer(name), name, spot));
        };
        let content = match block.kind {
            Kind::Group(saved) => {
                self.state = *saved;
                // Open shapes bound a volume together only as members of one node.
                if block.surroundings.in_solid {
                    self.members().extend(block.members);
                    return Ok(());
                }
                Content::Group(block.members)
            }
            Kind::List => Content::Group(block.members),
            Kind::Csg(_, None) => {
                return Err(self.input.error(spot, "this csg ends before its `csg next`"));
            }
            Kind::Csg(operation, Some(first)) => {
                self.combine(operation, [first, block.members], block.spot)?
            }
        };
        if matches!(&content, Content::Group(members) if members.is_empty()) {
            return Ok(());
        }
        let node = self.node(name, block.spot, block.transform, content)?;
        self.members().push(node);
        Ok(())
    }

    fn combine(&mut self, how: Operation, sides: [Vec<NodeId>; 2], spot: Spot) -> Result<Content> {
        if sides.iter().any(Vec::is_empty) {
            self.input.files().warn(spot, "an operand of this csg is empty");
            let [first, second] = sides;
            return Ok(Content::Group(match how {
                Operation::Union => [first, second].concat(),
                Operation::Intersection => Vec::new(),
                Operation::Difference => first,
            }));
        }
        let operands = sides.into_iter().map(|side| match side[..] {
            [only] => Ok(only),
            _ => self.node("", spot, DAffine3::IDENTITY, Content::Group(side)),
        });
        Ok(Content::Csg(how, operands.collect::<Result<_>>()?))
    }

    pub(super) fn node(
        &mut self,
        name: &str,
        spot: Spot,
        transform: DAffine3,
        content: Content,
    ) -> Result<NodeId> {
        let (name, location) = (name.to_owned(), self.input.files().location(spot));
        let node = self.builder.node(Node { name, location, transform, content });
        node.map_err(|limit| self.input.error(spot, limit))
    }

    /// Where a new node goes.
    pub(super) fn members(&mut self) -> &mut Vec<NodeId> {
        self.blocks.last_mut().map_or(&mut self.builder.top, |block| &mut block.members)
    }

    fn misplaced(&mut self, what: &str, belongs_to: &str, spot: Spot) -> Diagnostic {
        let message = match self.blocks.last() {
            Some(open) => {
                let (name, line) = (open.kind.name(), self.input.files().location(open.spot).line);
                format!("{what} comes while the {name} of line {line} still needs {}", closer(name))
            }
            None => format!("{what} belongs to no {belongs_to}"),
        };
        self.input.error(spot, message)
    }

    pub(super) fn expect_all_closed(&self) -> Result<()> {
        self.blocks.last().map_or(Ok(()), |open| {
            let name = open.kind.name();
            Err(self.input.error(open.spot, format!("this {name} has no {}", closer(name))))
        })
    }
}
