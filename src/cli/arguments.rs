//! The commands and their arguments. The doc comments here are the program's help.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::PossibleValuesParser;
use clap::{Args, CommandFactory, FromArgMatches, Parser, Subcommand};
use serde::{Serialize, Serializer};

use super::check::Check;
use super::explain::Explain;
use super::flags::Flags;
use super::merge::Merge;
use super::{choices, values};
use crate::formats::FORMATS;
use crate::source::{Dialect, LoadOptions};

const EXAMPLES: &str = "\
Examples:
  scenelens chess.xml
  scenelens render chess.xml -o chess.png --mode path --time 30 --denoise
  scenelens convert chess.xml -o chess.glb";

/// A GPU viewer and renderer for classic ray-tracing scene files
#[derive(Debug, Parser)]
#[command(name = "scenelens", version, after_help = EXAMPLES)]
#[command(override_usage = "scenelens [FILE|FOLDER] [OPTIONS]\n       scenelens <COMMAND> ...")]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub window: Window,
    #[command(flatten)]
    pub input: Input,
}

impl Arguments {
    /// The first word is the program's name.
    pub fn read(words: impl IntoIterator<Item = impl Into<OsString>>) -> Result<Self, clap::Error> {
        let command = last_one_counts(Self::command()).mut_subcommands(last_one_counts);
        Self::from_arg_matches(&command.try_get_matches_from(words.into_iter().map(Into::into))?)
    }
}

/// Lets a setting be given again, so that a script can override its own defaults. A flag that asks
/// for a result cannot be, since one of the two results would be left out.
fn last_one_counts(command: clap::Command) -> clap::Command {
    const RESULTS: [&str; 5] = ["output", "channel", "pixel", "pictures", "references"];
    command.mut_args(|flag| {
        let name = flag.get_id().clone();
        let is_list = matches!(flag.get_action(), clap::ArgAction::Append);
        let is_setting = !is_list && !flag.is_positional() && !RESULTS.contains(&name.as_str());
        if is_setting { flag.overrides_with(name) } else { flag }
    })
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Render a scene to a picture file
    Render(Box<Render>),
    /// Say what a scene holds; needs no GPU
    Info(Info),
    /// Write a scene in another format; needs no GPU
    Convert(Convert),
    /// Measure how far two pictures are apart
    Compare(Compare),
    /// Join the EXRs of a render that was split by --seed or --region; needs no GPU
    Merge(Merge),
    /// Show the rays and the terms that give one pixel its colour
    Explain(Box<Explain>),
    /// Mark another renderer's pictures, and suggest why they differ
    Check(Box<Check>),
    /// List the graphics adapters, and test each
    Doctor(Doctor),
    /// Print a shell's completion script
    Completions { shell: clap_complete::Shell },
}

#[derive(Debug, Default, PartialEq, Args)]
pub struct Window {
    /// What to open in the window; with none, the gallery
    #[arg(value_name = "FILE|FOLDER")]
    pub path: Option<PathBuf>,
    /// Where F12 saves its pictures
    #[arg(long, value_name = "DIR")]
    pub screenshot_dir: Option<PathBuf>,
    #[command(flatten)]
    pub flags: Flags,
}

#[derive(Debug, Args)]
pub struct Render {
    /// The scene
    pub file: PathBuf,
    /// The picture: .png, .jpg, .ppm, .exr or .pfm. A job or a voxel scene needs none
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// Print the samples and the times as JSON
    #[arg(long)]
    pub json: bool,
    /// Add the device's own time in its kernels to the JSON
    #[arg(long, requires = "json")]
    pub timestamps: bool,
    /// Print this pixel's linear colour, and for a Radiance scene its luminance; repeatable
    #[arg(long, value_name = "X,Y", value_parser = values::pixel)]
    pub pixel: Vec<[u32; 2]>,
    /// Stop after this long, or at --spp if that comes first
    #[arg(long, value_name = "SECONDS", value_parser = values::seconds, allow_hyphen_values = true)]
    pub time: Option<Duration>,
    /// Carry on from the EXR that -o names, up to a total of --spp
    #[arg(long, requires = "output")]
    pub resume: bool,
    #[command(flatten)]
    pub flags: Flags,
    #[command(flatten)]
    pub input: Input,
}

#[derive(Debug, Args)]
pub struct Info {
    /// The scene
    pub file: PathBuf,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
    /// List the materials and lights, as --material and --light name them
    #[arg(long, conflicts_with = "json")]
    pub list: bool,
    #[command(flatten)]
    pub input: Input,
}

#[derive(Debug, Args)]
pub struct Doctor {
    /// Test only the adapters with this in their names
    #[arg(long, value_name = "NAME")]
    pub adapter: Option<String>,
    /// Measure one adapter's speed instead, in about a minute
    #[arg(long)]
    pub bench: bool,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Debug, Args)]
pub struct Convert {
    /// The scene
    pub file: PathBuf,
    /// The file to write: .glb, .obj, .pov, .rad, .rib, .ray or .scene
    #[arg(short, long, value_name = "OUT")]
    pub output: PathBuf,
    #[command(flatten)]
    pub input: Input,
}

#[derive(Debug, Args)]
pub struct Compare {
    /// A picture
    pub a: PathBuf,
    /// Another of the same size
    pub b: PathBuf,
    /// Write a picture of the difference
    #[arg(short, long, value_name = "DIFF")]
    pub output: Option<PathBuf>,
    /// Multiply that picture by this
    #[arg(long, value_name = "N", default_value = "1", value_parser = values::positive)]
    #[arg(requires = "output")]
    pub gain: f64,
    /// Exit with 1 if the PSNR is below this many dB
    #[arg(long, value_name = "N", value_parser = values::number, allow_hyphen_values = true)]
    pub min_psnr: Option<f64>,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Debug, Default, PartialEq, Args, Serialize)]
#[serde(rename_all = "kebab-case")]
#[command(next_help_heading = "Reading")]
pub struct Input {
    /// The scene's format; without it, the content decides
    #[arg(long, ignore_case = true)]
    #[arg(value_parser = PossibleValuesParser::new(FORMATS.iter().map(|format| format.name)))]
    format: Option<String>,
    /// Which to follow where a format's document and its program disagree [default: manual]
    #[arg(long, ignore_case = true)]
    #[serde(serialize_with = "choices::word")]
    dialect: Option<Dialect>,
    /// Define an SCN macro or a POV-Ray identifier, or set a voxel scene's switch
    #[arg(short = 'D', long = "define", value_name = "NAME[=VALUE]", value_parser = values::define)]
    #[serde(rename = "define")]
    defines: Vec<String>,
    /// Search this folder for the files that the scene names; repeatable
    #[arg(short = 'L', long = "library", value_name = "DIR")]
    #[serde(rename = "library", serialize_with = "lossy")]
    libraries: Vec<PathBuf>,
    /// A Radiance project's view or a glTF camera, by name or number; or a Radiance view file
    #[arg(long, value_name = "NAME")]
    view: Option<String>,
    /// Pass the file through a command, such as m4, first
    #[arg(long, value_name = "COMMAND")]
    preprocess: Option<String>,
    /// The radius of points and lines, in scene units
    #[arg(long, value_name = "RADIUS", value_parser = values::positive)]
    line_radius: Option<f64>,
}

fn lossy<S: Serializer>(paths: &[PathBuf], out: S) -> Result<S::Ok, S::Error> {
    out.collect_seq(paths.iter().map(|path| path.to_string_lossy()))
}

impl Input {
    /// The flags that give these options.
    pub fn of(options: &LoadOptions) -> Self {
        let LoadOptions { format, view, defines, libraries, preprocess, line_radius, dialect } =
            options.clone();
        let dialect = (dialect != Dialect::default()).then_some(dialect);
        Self { format, dialect, defines, libraries, view, preprocess, line_radius }
    }

    /// These flags, from before a command's name, and those from after it.
    pub fn and(self, later: &Self) -> Self {
        Self {
            format: later.format.clone().or(self.format),
            view: later.view.clone().or(self.view),
            dialect: later.dialect.or(self.dialect),
            defines: [self.defines, later.defines.clone()].concat(),
            libraries: [self.libraries, later.libraries.clone()].concat(),
            preprocess: later.preprocess.clone().or(self.preprocess),
            line_radius: later.line_radius.or(self.line_radius),
        }
    }

    pub fn options(self) -> LoadOptions {
        let Self { format, view, dialect, defines, libraries, preprocess, line_radius } = self;
        let format = format.map(|name| name.to_ascii_lowercase());
        LoadOptions {
            format,
            defines,
            libraries,
            preprocess,
            line_radius,
            view,
            dialect: dialect.unwrap_or_default(),
        }
    }
}
