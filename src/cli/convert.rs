//! `scenelens convert`

use super::arguments::Convert;
use super::{Failure, Result, terminal};
use crate::export::{self, Exported};
use crate::output;
use crate::source::{FileSystem, Files, LoadOptions};

pub fn run(Convert { file, output, .. }: &Convert, options: &LoadOptions) -> Result {
    let exporter = export::exporter_for(output).ok_or_else(|| {
        let known: Vec<_> = export::EXPORTERS.iter().map(|exporter| exporter.extension).collect();
        Failure::Usage(format!("the output's name must end in one of .{}", known.join(" .")))
    })?;
    let cannot_write = |cause| Failure::cannot("write", output, cause);
    output::check_writable(output).map_err(cannot_write)?;
    let scene = super::load_only(file, options)?.scene;
    super::spare_sources(&scene, output)?;
    let Exported { losses, side_files } = exporter.export(&scene, output).map_err(cannot_write)?;
    losses.iter().for_each(terminal::warn);
    if !side_files.is_empty() {
        terminal::say_line(format_args!("wrote beside it: {}", side_files.join(", ")));
    }
    // A scene can name any file, and an export is made to be passed on.
    let files = Files::default();
    for held in exporter.holds(&scene) {
        terminal::say_line(match files.path_from_folder_of(file, &held) {
            Some(inside) => format!("holds {}", inside.display()),
            None => format!(
                "holds {}, from outside the scene's folder",
                files.canonical(&held).display()
            ),
        });
    }
    Ok(())
}
