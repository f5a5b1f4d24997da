//! Numbered screenshots, which appear whole and never replace a file.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU32, Ordering};

use image::{DynamicImage, ImageFormat, RgbaImage};

use crate::output;

/// Writes `STEM-001.png`, or the number after the highest that is there.
pub fn save(folder: &Path, stem: &str, image: RgbaImage) -> io::Result<PathBuf> {
    let opaque = image.pixels().all(|pixel| pixel[3] == 255);
    let image = DynamicImage::from(image);
    let image = if opaque { image.into_rgb8().into() } else { image };
    let mut number = if crate::platform::HAS_DISK {
        std::fs::create_dir_all(folder)?;
        let number_of = |name: String| -> Option<u32> {
            name.strip_prefix(stem)?.strip_prefix('-')?.strip_suffix(".png")?.parse().ok()
        };
        let names =
            folder.read_dir()?.flatten().filter_map(|entry| entry.file_name().into_string().ok());
        u64::from(names.filter_map(number_of).max().unwrap_or(0))
    } else {
        // The browser sees to it that nothing is replaced.
        static LAST: AtomicU32 = AtomicU32::new(0);
        LAST.fetch_add(1, Ordering::Relaxed).into()
    };
    let next_name = || {
        number += 1;
        folder.join(format!("{stem}-{number:03}.png"))
    };
    output::write_new(next_name, |file| {
        image.write_to(file, ImageFormat::Png).map_err(io::Error::other)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_go_on_from_the_highest_and_nothing_is_replaced() {
        let folder = tempfile::tempdir().unwrap();
        let old = folder.path().join("box-007.png");
        std::fs::write(&old, "mine").unwrap();
        let path = save(folder.path(), "box", RgbaImage::new(3, 2)).unwrap();
        assert_eq!(path, folder.path().join("box-008.png"));
        assert_eq!(image::image_dimensions(path).unwrap(), (3, 2));
        assert_eq!(std::fs::read(old).unwrap(), b"mine");
        assert_eq!(folder.path().read_dir().unwrap().count(), 2);
    }
}
