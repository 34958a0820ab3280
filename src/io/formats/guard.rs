//! Keeps a damaged file from crashing the program through another crate's decoder.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe, PanicHookInfo};
use std::path::Path;
use std::sync::Once;

use crate::{Error, Result};

thread_local! {
    /// Whether this thread is within [`guarded`].
    static IS_GUARDED: Cell<bool> = const { Cell::new(false) };
    /// Whether this thread's latest panic was kept off the terminal.
    static WAS_SILENCED: Cell<bool> = const { Cell::new(false) };
}

/// Turns a panic while reading into an error, and keeps it off the terminal.
///
/// In tests this holds for other crates' panics only, because our own must be found and fixed.
pub(super) fn guarded<T>(read: impl FnOnce() -> Result<T>) -> Result<T> {
    static HOOK: Once = Once::new();
    HOOK.call_once(silence_guarded_panics);

    let was_guarded = IS_GUARDED.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(read));
    IS_GUARDED.set(was_guarded);
    outcome.unwrap_or_else(|payload| {
        if cfg!(test) && !WAS_SILENCED.take() {
            panic::resume_unwind(payload);
        }
        Err(Error::damaged("its contents contradict each other"))
    })
}

fn silence_guarded_panics() {
    let report = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        let is_silenced = IS_GUARDED.get() && (!cfg!(test) || is_in_dependency(info));
        WAS_SILENCED.set(is_silenced);
        if !is_silenced {
            report(info);
        }
    }));
}

/// Our own source paths are relative. A panic in the standard library may be ours too.
fn is_in_dependency(info: &PanicHookInfo) -> bool {
    info.location().is_some_and(|location| {
        let source = Path::new(location.file());
        source.is_absolute() && source.iter().all(|folder| folder != "library")
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[should_panic(expected = "a parser's own mistake")]
    fn tests_see_our_own_panics() {
        let _ = guarded::<()>(|| panic!("a parser's own mistake"));
    }
}
