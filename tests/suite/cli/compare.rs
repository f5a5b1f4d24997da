use image::RgbImage;

use super::Desk;

fn desk() -> Desk {
    let desk = Desk::new();
    for (name, width, grey) in [("a.png", 4, 100), ("b.ppm", 4, 151), ("wide.png", 5, 100)] {
        RgbImage::from_pixel(width, 3, [grey; 3].into()).save(desk.path(name)).unwrap();
    }
    desk
}

#[test]
fn a_gap_of_a_fifth_is_fourteen_decibels() {
    let desk = desk();
    assert_eq!(desk.succeed("compare a.png b.ppm -o gap.png --min-psnr 13.9"), "PSNR 13.98 dB\n");
    assert_eq!(image::open(desk.path("gap.png")).unwrap().into_rgb8()[(3, 2)].0, [51; 3]);
    let below = desk.command("compare a.png b.ppm --min-psnr 14").output().unwrap();
    assert_eq!(below.status.code(), Some(1));
}

#[test]
fn equal_pictures_pass_any_floor() {
    assert_eq!(desk().json("compare a.png a.png --min-psnr 1000")["identical"], true);
}

#[test]
fn what_cannot_be_compared_is_refused() {
    let desk = desk();
    desk.refuse("compare a.png wide.png", 1, "wide.png is 5x3");
    desk.refuse("compare a.png ball.scene", 1, "cannot read ball.scene");
    desk.refuse("compare a.png b.ppm -o a.png", 1, "one of the two");
}
