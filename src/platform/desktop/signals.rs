//! What Ctrl-C and the other requests to stop do.

use std::sync::{Mutex, Once, PoisonError};

use crate::output;

static HANDLER: Mutex<Option<fn()>> = Mutex::new(None);

/// From now on, a request to stop removes the temporary files before it ends the program.
pub fn tidy_on_interrupt() {
    static LISTENING: Once = Once::new();
    LISTENING.call_once(listen);
}

/// Has the next request to stop call `handler`. The one after that ends the program.
pub fn on_interrupt(handler: fn()) {
    *HANDLER.lock().unwrap_or_else(PoisonError::into_inner) = Some(handler);
    tidy_on_interrupt();
}

/// Gives a request to the handler, or else ends the program by `usual_end`.
fn answer(handled: &mut bool, usual_end: impl FnOnce()) {
    let handler = HANDLER.lock().unwrap_or_else(PoisonError::into_inner).take();
    if let Some(handler) = handler {
        *handled = true;
        return handler();
    }
    output::remove_temporary_files();
    if !*handled {
        usual_end();
    }
    std::process::exit(130);
}

#[cfg(unix)]
fn listen() {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXCPU};
    use signal_hook::low_level::emulate_default_handler;

    // `nohup` ignores a hangup, so that the program outlives its terminal.
    let hangup = (!is_ignored(SIGHUP)).then_some(SIGHUP);
    let wanted = [SIGINT, SIGTERM, SIGQUIT, SIGXCPU].into_iter().chain(hangup);
    let Ok(mut signals) = signal_hook::iterator::Signals::new(wanted) else { return };
    // Past `ulimit -f`, a write then fails like any other, and does not end the program.
    signals.add_signal(libc::SIGXFSZ).ok();
    std::thread::spawn(move || {
        let mut handled = false;
        for signal in signals.forever().filter(|&signal| signal != libc::SIGXFSZ) {
            if signal == SIGQUIT {
                HANDLER.lock().unwrap_or_else(PoisonError::into_inner).take();
            }
            // A shell ends its loop only if the program has died of the signal.
            answer(&mut handled, || drop(emulate_default_handler(signal)));
        }
    });
}

#[cfg(unix)]
fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: `sigaction` is plain data, and with no new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(windows)]
fn listen() {
    let mut handled = false;
    ctrlc::set_handler(move || answer(&mut handled, || {})).ok();
}
