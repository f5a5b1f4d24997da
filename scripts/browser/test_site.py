"""What a user does with the site. `scripts/test-web` runs these."""

import io
import struct
import zipfile
from collections.abc import Callable
from zlib import crc32

from .harness import ROOT, WIDTH, SiteTest, link, psnr, run

BALLS = (ROOT / "tests/suite/window/balls.scene").read_bytes()
ASSETS = ROOT / "assets"
PREVIEW = ("--mode", "preview")
# In dB. Two drivers differ at edges; a missing texture or a moved camera is far below this.
ALIKE = 30
# Rounding turns some paths another way, which shows at one sample a pixel.
TRACED = 24
# Places in the page.
VIEW = (150, 150)
FILE_MENU = (25, 19)
OPEN_ITEM = (60, 50)
FIRST_CARD = (150, 250)
SOURCE_TAB = (WIDTH - 30, 58)
SOURCE_TEXT = (WIDTH - 60, 200)
COPY_LINK = (WIDTH - 45, 92)
CONSENT = (496, 204)


class Site(SiteTest):
    def open_balls(self, flags: str = "") -> None:
        self.visit(link("balls.scene", flags, {"balls.scene": BALLS}))
        self.shows("balls.scene")

    def click(self, place: tuple[int, int]) -> None:
        """Returns once the viewer has laid itself out again, which a screenshot proves."""
        self.page.mouse.click(*place)
        self.screenshot()

    def test_each_bundled_scene_from_an_address_is_the_desktops_picture(self) -> None:
        """They hold every format, and between them most of the shaders' features."""
        scenes = sorted(path for path in ASSETS.iterdir() if path.is_file())
        self.assertGreaterEqual(len(scenes), 9)
        for scene in scenes:
            with self.subTest(scene.name):
                self.visit(f"?scene=../scenes/{scene.name}")
                self.shows(scene.name)
                self.assert_as_on_desktop(scene, ALIKE, *PREVIEW)
                self.page.keyboard.press("Space")
                self.page.keyboard.press("r")
                self.shows(scene.name, "path")
                self.assert_as_on_desktop(scene, TRACED, "--mode=path", "--spp=1", "--denoise")

    def test_the_gallery_opens_a_scene_which_a_reload_returns_to(self) -> None:
        self.visit("")
        self.until(self.page.locator("#notice").is_hidden)

        def opens() -> bool:
            """The cards come a moment after the page, and a click before that does nothing."""
            self.page.mouse.click(*FIRST_CARD)
            self.page.wait_for_timeout(3000)
            return "?scene=bundled:" in self.page.url

        self.until(opens)
        name = self.page.url.rpartition(":")[2]
        self.shows(name)
        self.page.reload()
        self.shows(name)

    def test_the_other_tracers_give_the_desktops_picture(self) -> None:
        for name, mode, least in [("textures.scn", "ray", TRACED), ("lantern.scene", "mlt", 15)]:
            with self.subTest(name):
                flags = ["--mode", mode, "--spp", "1", *["--denoise"] * (mode != "ray")]
                self.visit(link(f"bundled:{name}", " ".join(flags), {}))
                self.shows(name, mode)
                self.assert_as_on_desktop(f"bundled:{name}", least, *flags)

    def test_keys_work_without_a_click_and_a_drag_or_a_pinch_moves_the_camera(self) -> None:
        self.open_balls()
        home = self.screenshot()
        touch = self.context.new_cdp_session(self.page)

        def fingers(*steps: list[int]) -> None:
            for step, places in enumerate([*steps, []]):
                kind = "touchEnd" if not places else "touchMove" if step else "touchStart"
                points = [{"id": i, "x": x, "y": VIEW[1]} for i, x in enumerate(places)]
                touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})

        def drag() -> None:
            self.page.mouse.move(*VIEW)
            self.page.mouse.down()
            self.page.mouse.move(VIEW[0] + 60, VIEW[1], steps=3)
            self.page.mouse.up()

        drag()
        orbited = self.screenshot()
        self.assertLess(psnr(home, orbited), ALIKE)
        self.page.keyboard.press("Enter")
        fingers([VIEW[0]], [VIEW[0] + 30], [VIEW[0] + 60])
        self.assertGreater(psnr(self.screenshot(), orbited), ALIKE)
        self.page.keyboard.press("Enter")
        # Fingers that end twice as far apart halve the distance to the target.
        fingers([120, 180], [90, 210])
        self.assertLess(psnr(self.screenshot(), home), ALIKE)
        self.page.keyboard.press("m")
        self.shows("balls.scene", "wireframe")

    def test_typed_text_is_drawn_survives_a_reload_and_travels_in_a_link(self) -> None:
        edited = self.folder / "edited.scene"
        edited.write_bytes(BALLS + b"sphere -1 1 1 0.7")
        self.open_balls()
        self.click(SOURCE_TAB)
        self.click(SOURCE_TEXT)
        self.page.keyboard.press("Control+End")
        self.page.keyboard.type("sphere -1 1 1 0.7")
        self.assertEqual(self.download("Control+s").read_bytes(), edited.read_bytes())
        self.assert_as_on_desktop(edited, ALIKE, *PREVIEW)
        self.page.mouse.click(*COPY_LINK)
        clipboard = "navigator.clipboard.readText()"
        self.until(lambda: self.page.evaluate(clipboard).startswith(f"{self.site}#v1."))
        copied = self.page.evaluate(clipboard)

        self.page.reload()
        self.shows("balls.scene")
        self.assert_as_on_desktop(edited, ALIKE, *PREVIEW)
        self.page.evaluate("localStorage.clear()")
        self.visit(copied.removeprefix(self.site))
        self.shows("balls.scene")
        self.assert_as_on_desktop(edited, ALIKE, *PREVIEW)

    def test_a_link_holds_a_file_from_outside_the_folder_only_by_consent(self) -> None:
        scene = self.folder / "any/secret/a.pov"
        scene.parent.mkdir()
        scene.write_text('#include "../ball.inc"\nlight_source { <3, 4, -5>, 1 }')
        ball = "camera { location -4 * z }\nsphere { 0, 1 pigment { rgb <1, 0, 0> } }"
        (self.folder / "any/ball.inc").write_text(ball)
        self.visit("?scene=../secret/a.pov")
        self.shows("a.pov")
        clipboard = "navigator.clipboard.readText()"
        self.page.evaluate("navigator.clipboard.writeText('')")
        self.click(SOURCE_TAB)
        self.click(COPY_LINK)
        self.assertEqual(self.page.evaluate(clipboard), "")
        self.page.mouse.click(*CONSENT)
        self.until(lambda: self.page.evaluate(clipboard).startswith(f"{self.site}#v2."))
        self.visit(self.page.evaluate(clipboard).removeprefix(self.site))
        self.shows("a.pov")
        self.assert_as_on_desktop(scene, ALIKE, *PREVIEW)

    def test_dropped_files_a_zip_and_a_picked_folder_bring_their_parts(self) -> None:
        scene = ASSETS / "still-life.xml"
        parts = [scene, *(ASSETS / "still-life").iterdir()]
        self.open_balls()
        self.drop({part.name: part.read_bytes() for part in parts})
        self.shows(scene.name)
        self.assert_as_on_desktop(scene, ALIKE, *PREVIEW)

        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
            for part in parts:
                name = str(part.relative_to(ASSETS)).replace(scene.name, "zipped.xml")
                archive.write(part, f"course/{name}")
        self.drop({"course.zip": packed.getvalue()})
        self.shows("zipped.xml")
        self.assert_as_on_desktop(scene, ALIKE, *PREVIEW)

        self.page.set_input_files("#folder", ASSETS / "lighthouse")
        self.shows("boat.scene")

    def test_a_picked_file_is_read_again_when_it_is_saved(self) -> None:
        # No script can work the system's dialog, so it answers with a file of the page's own.
        save = """async text => {
            const folder = await navigator.storage.getDirectory();
            const handle = await folder.getFileHandle("mine.scene", { create: true });
            const file = await handle.createWritable();
            await file.write(text);
            await file.close();
            window.showOpenFilePicker = async () => [handle];
        }"""
        self.open_balls()
        self.page.evaluate(save, BALLS.decode())
        self.page.keyboard.press("Control+o")
        self.shows("mine.scene")
        before = self.screenshot()
        self.page.evaluate(save, BALLS.decode() + "sphere -1 1 1 0.7")
        self.until(lambda: psnr(self.screenshot(), before) < ALIKE)

    def test_the_file_dialog_opens_where_only_a_gesture_may_open_it(self) -> None:
        # Safari has no pickers, and ignores a click on the input that comes after the user's own.
        self.page.add_init_script("""
            delete window.showOpenFilePicker;
            delete window.showDirectoryPicker;
            const click = HTMLInputElement.prototype.click;
            HTMLInputElement.prototype.click = function () {
                if (window.event?.isTrusted && window.event instanceof UIEvent) click.call(this);
            };
        """)
        # Playwright catches dialogs only while something listens, and is slow to begin.
        self.page.on("filechooser", lambda _: None)
        self.open_balls()
        home = self.screenshot()

        def opens(name: str, gesture: Callable[[], None]) -> None:
            with self.page.expect_file_chooser() as dialog:
                gesture()
            dialog.value.set_files({"name": name, "mimeType": "text/plain", "buffer": BALLS})
            self.shows(name)

        # A dialog that never answers does not keep the next from opening.
        with self.page.expect_file_chooser():
            self.page.keyboard.press("Control+o")
        opens("key.scene", lambda: self.page.keyboard.press("Control+o"))
        self.click(FILE_MENU)
        opens("click.scene", lambda: self.page.mouse.click(*OPEN_ITEM))
        self.click(FILE_MENU)
        opens("tap.scene", lambda: self.page.touchscreen.tap(*OPEN_ITEM))

        with self.page.expect_file_chooser() as dialog:
            self.page.keyboard.press("c")
        dialog.value.set_files(home)
        self.shows("tap.scene", "ray")

        # The page does not foresee Compare's key in another alphabet, and so offers a button.
        for kind in ("keydown", "keyup"):
            self.page.dispatch_event("#keys", kind, {"key": "\u0441", "code": "KeyC"})
        with self.page.expect_file_chooser() as dialog:
            self.page.get_by_role("button", name="Choose a file").click()
        dialog.value.set_files(home)
        self.until(self.page.locator("#notice").is_hidden)

    def test_edits_are_offered_back_after_the_page_is_reloaded(self) -> None:
        self.open_balls()
        home = self.screenshot()
        self.page.keyboard.press("7")
        moved = self.screenshot()
        self.assertLess(psnr(moved, home), ALIKE)
        self.until(lambda: self.page.evaluate("localStorage.length"))
        self.page.reload()
        self.shows("balls.scene")
        self.assertGreater(psnr(self.screenshot(), home), ALIKE)
        self.page.keyboard.press("b")
        self.assertGreater(psnr(self.screenshot(), moved), ALIKE)

    def test_a_render_and_an_export_download(self) -> None:
        self.open_balls()
        self.page.keyboard.press("Control+s")
        self.screenshot()
        render = self.download("Enter")
        self.assertEqual(render.name, "balls.png")
        scene = ROOT / "tests/suite/window/balls.scene"
        run("render", scene, "-o", render.with_name("own.png"), *PREVIEW)
        self.assertGreater(psnr(render, render.with_name("own.png")), ALIKE)
        self.page.keyboard.press("Control+e")
        self.screenshot()
        export = self.download("Enter")
        own = export.parent / "own" / export.name
        own.parent.mkdir()
        run("convert", scene, "-o", own)
        self.assertEqual(export.read_bytes(), own.read_bytes())

    def test_the_page_works_in_a_frame(self) -> None:
        frame = f"{self.site}?scene=bundled:csg.scn&mode=wireframe"
        style = "position: fixed; inset: 0; width: 100%; height: 100%"
        page = f'<link rel="icon" href="data:,"><iframe src="{frame}" style="{style}"></iframe>'
        (self.folder / "lesson.html").write_text(page)
        self.page.goto(f"{self.server}/lesson.html")
        self.until(lambda: self.page.frames[1].title() == "csg.scn - wireframe - scenelens")
        self.page.mouse.click(*SOURCE_TAB)
        self.assert_as_on_desktop("bundled:csg.scn", 20, "--mode", "wireframe")

    def test_what_fails_is_said_plainly(self) -> None:
        # The browser itself reports a failed request.
        self.page.remove_listener("console", self.heard)
        self.visit("?scene=nowhere.xml")
        self.says("nowhere.xml: The server answered 404")
        self.page.route("**/*.wasm", lambda route: route.fulfill(body=b"\0asm"))
        self.visit("")
        self.says("The viewer could not be downloaded")
        self.page.add_init_script("delete Navigator.prototype.gpu")
        self.visit("")
        self.says("This browser has no WebGPU")

    def test_a_lost_device_is_replaced_and_if_there_is_no_other_that_is_said(self) -> None:
        lose = """() => {
            const own = GPUDevice.prototype.createCommandEncoder;
            GPUDevice.prototype.createCommandEncoder = function (...given) {
                GPUDevice.prototype.createCommandEncoder = own;
                this.destroy();
                return own.apply(this, given);
            };
        }"""
        self.open_balls()
        before, viewer = self.screenshot(), self.page.workers[0]
        viewer.evaluate(lose)
        self.assertGreater(psnr(self.screenshot(), before), ALIKE)
        self.notes_that("lost")
        viewer.evaluate("() => { navigator.gpu.requestAdapter = async () => null; }")
        viewer.evaluate(lose)
        self.page.keyboard.press("m")
        self.says("The viewer cannot draw")
        self.notes_that("lost")

    def test_a_scene_too_large_for_memory_is_reported_and_the_viewer_carries_on(self) -> None:
        def chunk(content: bytes) -> bytes:
            return struct.pack(f">I{len(content)}sI", len(content) - 4, content, crc32(content))

        # Its 484 MB are set aside before its pixels are found to be missing.
        header = b"IHDR" + struct.pack(">IIBBBBB", 11000, 11000, 8, 6, 0, 0, 0)
        picture = b"\x89PNG\r\n\x1a\n" + chunk(header) + chunk(b"IDAT") + chunk(b"IEND")
        self.open_balls()
        self.drop({"still-life.xml": (ASSETS / "still-life.xml").read_bytes(), "wood.png": picture})
        self.notes_that("too large for the browser's memory")
        self.drop({"small.scene": BALLS})
        self.shows("small.scene")
