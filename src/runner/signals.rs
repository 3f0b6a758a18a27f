//! Signals that ask semrun to stop. A run stops between two steps, so that its output and its files are whole.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock};

/// The number of the signal that has asked the process to end, or 0.
static TERMINATION: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

/// Set by any signal that is caught. Every supervised run stops while it is set.
pub fn interrupt_flag() -> &'static Arc<AtomicBool> {
    static FLAG: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
    &FLAG
}

/// Whether SIGTERM or SIGHUP has come. Unlike Ctrl-C, they leave no time for more work.
pub fn is_terminating() -> bool {
    TERMINATION.load(Ordering::Relaxed) != 0
}

/// From now on Ctrl-C, SIGTERM and SIGHUP set the interrupt flag. A second Ctrl-C while it is set ends the process.
#[cfg(not(target_family = "wasm"))]
pub fn catch_signals() {
    use signal_hook::consts::SIGINT;
    // Where no handler can be installed, the signal simply ends the process.
    let _ = signal_hook::flag::register_conditional_default(SIGINT, interrupt_flag().clone());
    let _ = signal_hook::flag::register(SIGINT, interrupt_flag().clone());
    #[cfg(unix)]
    termination::catch();
}

/// Once all is written, ends the process by the signal that asked for that, as its parent expects.
#[cfg(not(target_family = "wasm"))]
pub fn end_if_terminating() {
    if is_terminating() {
        #[cfg(unix)]
        termination::restore_terminal();
        let _ = signal_hook::low_level::emulate_default_handler(TERMINATION.load(Ordering::Relaxed) as i32);
    }
}

/// Ends the process by SIGINT, since only that makes a shell leave its loop. It returns where there are no signals.
#[cfg(not(target_family = "wasm"))]
pub fn end_by_interrupt() {
    #[cfg(unix)]
    let _ = signal_hook::low_level::emulate_default_handler(signal_hook::consts::SIGINT);
}

/// From now on a write past `ulimit -f` fails, and does not end the process.
#[cfg(not(target_family = "wasm"))]
pub(super) fn catch_file_size_limit() {
    #[cfg(unix)]
    {
        static ONCE: std::sync::Once = std::sync::Once::new();
        ONCE.call_once(|| _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::default()));
    }
}

/// Notes the terminal's settings before a line editor changes them, so that a signal cannot leave them changed.
#[cfg(not(target_family = "wasm"))]
pub fn keep_terminal() {
    #[cfg(unix)]
    if let Ok(settings) = rustix::termios::tcgetattr(std::io::stdin()) {
        let _ = termination::TERMINAL.set(settings);
    }
}

#[cfg(unix)]
mod termination {
    use std::io::{self, IsTerminal};
    use std::sync::OnceLock;
    use std::time::Duration;

    use rustix::termios::{OptionalActions, Termios, tcsetattr};
    use signal_hook::consts::{SIGHUP, SIGTERM};
    use signal_hook::iterator::Signals;

    use super::{TERMINATION, end_if_terminating, interrupt_flag};
    use crate::source::host;

    /// How long the process may take to finish. A reader that has stopped reading could block it for ever.
    const GRACE: Duration = Duration::from_secs(2);

    pub static TERMINAL: OnceLock<Termios> = OnceLock::new();

    pub fn restore_terminal() {
        if let Some(settings) = TERMINAL.get() {
            let _ = tcsetattr(io::stdin(), OptionalActions::Now, settings);
        }
    }

    pub fn catch() {
        let signals: &[i32] = if ignores_hangup() { &[SIGTERM] } else { &[SIGTERM, SIGHUP] };
        for &signal in signals {
            let _ = signal_hook::flag::register_usize(signal, TERMINATION.clone(), signal as usize);
            let _ = signal_hook::flag::register(signal, interrupt_flag().clone());
        }
        if host::has_room_for_a_thread()
            && let Ok(mut arrivals) = Signals::new(signals)
        {
            let _ = std::thread::Builder::new().stack_size(64 << 10).spawn(move || {
                arrivals.forever().next();
                std::thread::sleep(GRACE);
                end_if_terminating();
            });
        }
    }

    /// Whether semrun runs under nohup, which a handler would undo.
    fn ignores_hangup() -> bool {
        let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
        let ignored =
            status.lines().find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
        match ignored {
            Some(mask) => mask & (1 << (SIGHUP - 1)) != 0,
            // Only Linux tells. Elsewhere, nohup at least leaves no output on a terminal.
            None => !io::stdout().is_terminal() && !io::stderr().is_terminal(),
        }
    }
}
