use std::env;
use std::process::ExitCode;

fn main() -> ExitCode {
    // Outside a desktop session, the Mesa layer that asks the compositor for its GPU only prints
    // errors about XDG_RUNTIME_DIR. It stays on for a user who picks a device through it.
    let layer_has_use = ["XDG_RUNTIME_DIR", "MESA_VK_DEVICE_SELECT", "DRI_PRIME"]
        .iter()
        .any(|name| env::var_os(name).is_some());
    if cfg!(target_os = "linux") && !layer_has_use {
        // SAFETY: there is no other thread yet.
        unsafe { env::set_var("NODEVICE_SELECT", "1") };
    }
    scenelens::run(env::args_os())
}
