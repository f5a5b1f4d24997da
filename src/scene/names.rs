//! What a person would call a scene's materials and objects. A name from the file comes first;
//! without one, a material is named for its look and its users, and a group for its contents.

use glam::Vec3;

use super::{
    Content, Image, ImageMap, Material, MaterialId, NodeId, Operation, Scene, Shape, Texture,
};

pub struct Names {
    materials: Vec<Label>,
    /// For each node.
    contents: Vec<Contents>,
}

struct Label {
    /// Such as `red`, `glass` or `wood.png`.
    look: String,
    title: String,
    /// The mean of its image and how much of the diffuse colour that replaces.
    decal: (Vec3, f32),
}

/// The shapes below a node.
#[derive(Clone, Copy, Default)]
struct Contents {
    count: u64,
    /// The first of them.
    sample: NodeId,
    mixed_kinds: bool,
    mixed_materials: bool,
}

/// Whether all of some things have one value.
#[derive(Clone, Copy, Default, PartialEq)]
enum Common<T> {
    #[default]
    Unseen,
    One(T),
    Several,
}

impl<T: PartialEq + Copy> Common<T> {
    fn and(self, other: Self) -> Self {
        match (self, other) {
            (Self::Unseen, only) | (only, Self::Unseen) => only,
            (a, b) if a == b => a,
            _ => Self::Several,
        }
    }
}

/// The shapes that have one material.
#[derive(Clone, Copy, Default)]
struct Users<'a> {
    count: usize,
    noun: Common<&'static str>,
    /// The nearest name at or above them.
    owner: Common<&'a str>,
}

impl Names {
    pub fn new(scene: &Scene) -> Self {
        let means: Vec<_> = scene.images.iter().map(|image| mean_color(image)).collect();
        let label = |(material, users): (&Material, Users)| {
            let decal = material.textures.iter().find_map(|texture| match *texture {
                Texture::Decal { map: ImageMap { image, .. }, blend } => {
                    Some((means[image], blend))
                }
                _ => None,
            });
            let look = look(scene, material);
            Label { title: title(material, &look, users), look, decal: decal.unwrap_or_default() }
        };
        let materials = scene.look.materials.iter().zip(users(scene)).map(label).collect();
        Self { materials, contents: contents(scene) }
    }

    pub fn material(&self, id: MaterialId) -> &str {
        self.materials.get(id).map_or("", |label| &label.title)
    }

    /// One colour that stands for `material`, which is number `id` with any edits.
    pub fn swatch(&self, id: MaterialId, material: &Material) -> Vec3 {
        let (mean, blend) = self.materials.get(id).map(|label| label.decal).unwrap_or_default();
        let diffuse = material.diffuse.lerp(mean, blend);
        material.color * (diffuse + material.emission + material.transmission)
            + material.mirror * material.specular_tint()
    }

    /// The material of all the shapes below a node, if they have the same.
    pub fn only_material(&self, scene: &Scene, node: NodeId) -> Option<MaterialId> {
        let Contents { count, sample, mixed_materials, .. } = self.contents[node];
        shape_at(scene, sample).filter(|_| count > 0 && !mixed_materials).map(|shape| shape.1)
    }

    /// Such as `floor (box)`, `red sphere`, `8 glass cones` or `difference of 2 shapes`.
    pub fn node(&self, scene: &Scene, id: NodeId) -> String {
        let (node, Contents { count, sample, mixed_kinds, .. }) =
            (&scene.nodes[id], self.contents[id]);
        let noun = match shape_at(scene, sample) {
            Some((shape, _)) if !mixed_kinds => shape.noun(),
            _ => "shape",
        };
        let look = self.only_material(scene, id).filter(|_| node.name.is_empty());
        let look = look.and_then(|material| self.materials.get(material));
        let look = look.map(|label| format!("{} ", label.look)).unwrap_or_default();
        let shapes = match count {
            0 => empty_group(scene, id).to_owned(),
            1 => format!("{look}{noun}"),
            _ => format!("{count} {look}{}", plural(noun)),
        };
        let what = match node.content {
            Content::Csg(Operation::Union, _) => format!("union of {shapes}"),
            Content::Csg(Operation::Intersection, _) => format!("intersection of {shapes}"),
            Content::Csg(Operation::Difference, _) => format!("difference of {shapes}"),
            // A nameless wrapper, which only places its child, goes by the child's name.
            Content::Group(ref children) if node.name.is_empty() && children.len() == 1 => {
                return self.node(scene, children[0]);
            }
            _ => shapes,
        };
        if node.name.is_empty() || node.name == what {
            what
        } else {
            format!("{} ({what})", node.name)
        }
    }

    /// The last of `path`, with the nearest name above it if it has none of its own.
    pub fn instance(&self, scene: &Scene, path: &[NodeId]) -> String {
        let Some((&last, above)) = path.split_last() else { return String::new() };
        let mut names = above.iter().rev().map(|&node| &scene.nodes[node].name);
        match names.find(|name| is_telling(name)).filter(|_| scene.nodes[last].name.is_empty()) {
            Some(owner) => format!("{} of {owner}", self.node(scene, last)),
            None => self.node(scene, last),
        }
    }
}

fn shape_at(scene: &Scene, node: NodeId) -> Option<(&Shape, MaterialId)> {
    match &scene.nodes[node].content {
        Content::Shape(shape, material) => Some((shape, *material)),
        _ => None,
    }
}

fn plural(noun: &str) -> String {
    format!("{noun}{}", if noun.ends_with(['x', 'h']) { "es" } else { "s" })
}

/// Whether a name tells its bearer from the rest of the scene.
fn is_telling(name: &str) -> bool {
    !name.is_empty() && !name.eq_ignore_ascii_case("root")
}

/// A group with no shapes is often there to place a light, which the file then defines just
/// after the group's start and before the next node's.
fn empty_group(scene: &Scene, id: NodeId) -> &'static str {
    let start = scene.nodes[id].location;
    let next = scene.nodes.get(id + 1).map(|node| node.location.line);
    let end = next.filter(|&line| line > start.line).unwrap_or(u32::MAX);
    let mut places = scene.look.lights.iter().filter_map(|light| light.location);
    match places.any(|at| at.file == start.file && (start.line..end).contains(&at.line)) {
        true => "light",
        false => "empty group",
    }
}

fn contents(scene: &Scene) -> Vec<Contents> {
    let mut all: Vec<Contents> = Vec::with_capacity(scene.nodes.len());
    let join = |a: Contents, b: Contents| {
        let [first, second] = [a, b].map(|contents| shape_at(scene, contents.sample));
        let [kind, other_kind] = [first, second].map(|shape| shape.map(|shape| shape.0.noun()));
        let same_material = first.map(|shape| shape.1) == second.map(|shape| shape.1);
        Contents {
            count: a.count.saturating_add(b.count),
            sample: a.sample,
            mixed_kinds: a.mixed_kinds || b.mixed_kinds || kind != other_kind,
            mixed_materials: a.mixed_materials || b.mixed_materials || !same_material,
        }
    };
    for (id, node) in scene.nodes.iter().enumerate() {
        let own = Contents {
            count: shape_at(scene, id).is_some().into(),
            sample: id,
            ..Default::default()
        };
        let below = node.children().iter().map(|&child| all[child]).filter(|c| c.count > 0);
        all.push(below.reduce(join).unwrap_or(own));
    }
    all
}

fn users(scene: &Scene) -> Vec<Users<'_>> {
    let mut users = vec![Users::default(); scene.look.materials.len()];
    let mut owners = vec![Common::Unseen; scene.nodes.len()];
    owners[scene.root] = Common::Several;
    // Parents come after their children.
    for (id, node) in scene.nodes.iter().enumerate().rev() {
        let owner = if is_telling(&node.name) { Common::One(&*node.name) } else { owners[id] };
        for &child in node.children() {
            owners[child] = owners[child].and(owner);
        }
        if let Content::Shape(shape, material) = &node.content
            && let Some(users) = users.get_mut(*material)
        {
            users.count += 1;
            users.noun = users.noun.and(Common::One(shape.noun()));
            users.owner = users.owner.and(owner);
        }
    }
    users
}

fn title(material: &Material, look: &str, users: Users) -> String {
    let described = match (users.owner, users.noun) {
        (Common::One(owner), _) => format!("{owner}: {look}"),
        (_, Common::One(noun)) if users.count == 1 => format!("{look} {noun}"),
        (_, Common::One(noun)) => format!("{look} {}", plural(noun)),
        (_, Common::Several) => format!("{look} shapes"),
        (_, Common::Unseen) => look.to_owned(),
    };
    match material.name.chars().count() {
        0 => described,
        1 => format!("material {}", material.name),
        _ => material.name.clone(),
    }
}

/// What strikes the eye first.
fn look(scene: &Scene, material: &Material) -> String {
    let texture = material.textures.iter().find_map(|texture| match texture {
        Texture::Decal { map: ImageMap { image, .. }, blend } if *blend > 0.0 => {
            scene.images[*image].name.rsplit(['/', '\\']).next()
        }
        Texture::Procedural(own) => {
            own.pattern.name.rsplit(['/', '\\']).next().filter(|name| !name.is_empty())
        }
        _ => None,
    });
    let [diffuse, glass] = [material.diffuse, material.transmission].map(|v| v * material.color);
    let mirror = material.mirror * material.specular_tint();
    let outshines = |term: Vec3| term.max_element() > diffuse.max_element().max(0.2);
    let tinted = |tint: Vec3, noun: &str| match color_name(tint) {
        "white" | "grey" => noun.to_owned(),
        color => format!("{color} {noun}"),
    };
    match texture {
        Some(name) => name.to_owned(),
        None if outshines(material.radiance()) => tinted(material.radiance(), "glowing"),
        None if outshines(glass) => tinted(glass, "glass"),
        None if outshines(mirror) => tinted(mirror, "mirror"),
        None => color_name(diffuse).to_owned(),
    }
}

/// The basic colour term for a reflectance. Scenes scale their diffuse colours by about a half,
/// so that is already white.
fn color_name(color: Vec3) -> &'static str {
    /// Each name, and the hue in degrees up to which it holds.
    #[rustfmt::skip]
    const HUES: [(&str, f32); 8] = [
        ("red", 14.0), ("orange", 42.0), ("yellow", 72.0), ("green", 160.0), ("cyan", 195.0),
        ("blue", 258.0), ("purple", 310.0), ("pink", 342.0),
    ];
    let (value, chroma) = (color.max_element(), color.max_element() - color.min_element());
    if value < 0.07 {
        return "black";
    }
    if chroma < 0.18 * value {
        return if value < 0.45 { "grey" } else { "white" };
    }
    let Vec3 { x: r, y: g, z: b } = color;
    let hue = (3f32.sqrt() * (g - b)).atan2(2.0 * r - g - b).to_degrees().rem_euclid(360.0);
    match HUES.iter().find(|hue_name| hue < hue_name.1).map_or("red", |hue_name| hue_name.0) {
        "orange" if value < 0.35 => "brown",
        "orange" if chroma < 0.45 * value => "beige",
        "red" if chroma < 0.45 * value => "pink",
        name => name,
    }
}

/// From about a thousand of its texels.
fn mean_color(image: &Image) -> Vec3 {
    // An odd step does not keep to a few columns of an image whose width is a power of two.
    let texels = image.texels.iter().step_by((image.texels.len() / 1000) | 1);
    let count = texels.len().max(1) as f32;
    let colors = texels.map(|&[r, g, b, _]| Vec3::from([r, g, b].map(f32::from)));
    colors.sum::<Vec3>() / (255.0 * count)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats;

    fn tutorial() -> Scene {
        let path = "bundled:tutorial/balls.json".as_ref();
        formats::load(path, &Default::default()).unwrap().scene
    }

    #[test]
    fn a_nameless_material_is_named_for_its_look_and_its_user() {
        let names = Names::new(&tutorial());
        let titles = [0, 1, 2, 3].map(|id| names.material(id));
        assert_eq!(titles, ["floor: tiles.png", "mirror sphere", "red sphere", "yellow cone"]);
    }

    #[test]
    fn a_nameless_group_is_named_for_its_contents() {
        let scene = tutorial();
        let names = Names::new(&scene);
        let top = scene.nodes[scene.root].children().iter().map(|&node| names.node(&scene, node));
        let expected = "light, light, floor (box), mirror sphere, red sphere, yellow cone";
        assert_eq!(top.collect::<Vec<_>>().join(", "), expected);
        assert_eq!(names.node(&scene, scene.root), "4 shapes");
    }

    #[test]
    fn a_textured_swatch_has_its_images_colour() {
        let mut scene = tutorial();
        let red = Image { name: String::new(), size: [1, 1], texels: vec![[255, 0, 0, 255]] };
        scene.images[0] = red.into();
        // 0.6 of the image, and 0.4 of a diffuse colour of 0.7 times 0.8.
        let swatch = Names::new(&scene).swatch(0, &scene.look.materials[0]);
        assert!(swatch.abs_diff_eq(Vec3::new(0.824, 0.224, 0.224), 1e-5), "{swatch}");
    }
}
