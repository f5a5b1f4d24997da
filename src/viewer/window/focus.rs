//! The keyboard, on an X server with no window manager to hand it over.

use winit::window::Window;

/// Takes the keyboard if no window has it.
#[cfg(all(unix, not(target_vendor = "apple")))]
pub fn claim(window: &Window) {
    use winit::raw_window_handle::{HasWindowHandle, RawWindowHandle};
    use x11rb::protocol::xproto::{ConnectionExt, InputFocus};

    let attempt = || -> Result<(), Box<dyn std::error::Error>> {
        let RawWindowHandle::Xlib(own) = window.window_handle()?.as_raw() else { return Ok(()) };
        let (server, _) = x11rb::connect(None)?;
        if server.get_input_focus()?.reply()?.focus <= InputFocus::POINTER_ROOT.into() {
            let own = u32::try_from(own.window)?;
            server.set_input_focus(InputFocus::POINTER_ROOT, own, x11rb::CURRENT_TIME)?.check()?;
        }
        Ok(())
    };
    // The request fails if a window manager has yet to show the window. It will then give the focus.
    attempt().ok();
}

#[cfg(not(all(unix, not(target_vendor = "apple"))))]
pub fn claim(_: &Window) {}
