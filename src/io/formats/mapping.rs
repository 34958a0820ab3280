//! Maps files into memory, and survives another program shortening them.
//!
//! Reading a mapped page beyond the end of its file raises SIGBUS. The handler puts zeros in its
//! place and marks the map. Whoever hands out a result calls [`check_maps`] first. Windows does not
//! let a mapped file be shortened.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Mutex, PoisonError};

use super::memory::reserved;
use crate::field::Bytes;
use crate::{Error, Result};

/// Shorter files are read instead.
const SHORTEST_MAPPED: u64 = 1 << 16;
/// Further files are read instead.
const MOST_MAPS: usize = 1 << 14;

/// The addresses of one map. A signal handler can take no lock, so these are atomic.
struct Slot {
    start: AtomicUsize,
    end: AtomicUsize,
    is_shortened: AtomicBool,
}

static SLOTS: [Slot; MOST_MAPS] = [const {
    Slot {
        start: AtomicUsize::new(0),
        end: AtomicUsize::new(0),
        is_shortened: AtomicBool::new(false),
    }
}; MOST_MAPS];
/// The file of each slot that is in use.
static PATHS: Mutex<Vec<Option<PathBuf>>> = Mutex::new(Vec::new());

struct Map {
    bytes: memmap2::Mmap,
    slot: usize,
}

impl AsRef<[u8]> for Map {
    fn as_ref(&self) -> &[u8] {
        &self.bytes
    }
}

impl Drop for Map {
    fn drop(&mut self) {
        SLOTS[self.slot].end.store(0, SeqCst);
        PATHS.lock().unwrap_or_else(PoisonError::into_inner)[self.slot] = None;
    }
}

pub(super) fn unreadable(error: std::io::Error) -> Error {
    if error.kind() == std::io::ErrorKind::NotFound {
        return Error::new("there is no such file", "Check the name and the folder");
    }
    Error::new(
        format!("it cannot be read ({error})"),
        "Check its permissions and its disk",
    )
}

pub(super) fn contents(path: &Path) -> Result<Bytes> {
    // Opening a pipe would wait for a writer.
    if !path.metadata().map_err(unreadable)?.is_file() {
        return Err(Error::new(
            "it is not an ordinary file",
            "Save the data to a file first",
        ));
    }
    let mut file = File::open(path).map_err(unreadable)?;
    let len = file.metadata().map_err(unreadable)?.len();
    if len == 0 {
        return Err(Error::damaged("it is empty"));
    }
    if len >= SHORTEST_MAPPED
        && let Some(map) = watched_map(&file, path)
    {
        return Ok(Bytes::new(map));
    }
    let mut bytes = reserved(len as usize)?;
    file.read_to_end(&mut bytes).map_err(unreadable)?;
    Ok(Bytes::new(bytes))
}

fn watched_map(file: &File, path: &Path) -> Option<Map> {
    #[cfg(unix)]
    pages::install();
    #[allow(unsafe_code, reason = "there is no safe way to map a file")]
    // SAFETY: The map is only read, as plain numbers. If the file shrinks, the handler supplies zeros.
    let bytes = unsafe { memmap2::Mmap::map(file) }.ok()?;
    let mut paths = PATHS.lock().unwrap_or_else(PoisonError::into_inner);
    let slot = paths
        .iter()
        .position(Option::is_none)
        .unwrap_or(paths.len());
    let addresses = SLOTS.get(slot)?;
    if slot == paths.len() {
        paths.push(None);
    }
    paths[slot] = Some(path.to_owned());
    addresses.is_shortened.store(false, SeqCst);
    addresses.start.store(bytes.as_ptr().addr(), SeqCst);
    addresses
        .end
        .store(bytes.as_ptr().addr() + bytes.len(), SeqCst);
    Some(Map { bytes, slot })
}

/// The address at which the map that holds these bytes starts.
fn map_holding(bytes: &[u8]) -> Option<usize> {
    let maps = PATHS.lock().unwrap_or_else(PoisonError::into_inner).len();
    let addresses = |slot: &Slot| slot.start.load(SeqCst)..slot.end.load(SeqCst);
    let holding = SLOTS[..maps]
        .iter()
        .map(addresses)
        .find(|map| map.contains(&bytes.as_ptr().addr()));
    holding.map(|map| map.start)
}

pub(crate) fn is_mapped(bytes: &[u8]) -> bool {
    map_holding(bytes).is_some()
}

/// Says that some compressed bytes have been decoded, so that their pages stop counting as our memory.
pub(super) fn release(bytes: &[u8]) {
    #[cfg(unix)]
    if let Some(start) = map_holding(bytes) {
        pages::drop_pages(bytes, start);
    }
    #[cfg(not(unix))]
    let _ = bytes;
}

/// Fails if one of these files, or one within these folders, was shortened while it was mapped.
pub(crate) fn check_maps(inputs: &[PathBuf]) -> Result<()> {
    check(inputs, |is_shortened| is_shortened.load(SeqCst))
}

/// The same, but each fault is reported once. The caller must drop all that came from these inputs.
pub(crate) fn take_map_fault(inputs: &[PathBuf]) -> Result<()> {
    check(inputs, |is_shortened| is_shortened.swap(false, SeqCst))
}

fn check(inputs: &[PathBuf], read: fn(&AtomicBool) -> bool) -> Result<()> {
    let paths = PATHS.lock().unwrap_or_else(PoisonError::into_inner);
    for (path, slot) in paths.iter().zip(&SLOTS) {
        if let Some(path) = path
            && slot.is_shortened.load(SeqCst)
            && inputs.iter().any(|input| path.starts_with(input))
            && read(&slot.is_shortened)
        {
            return Err(Error::new(
                "another program shortened it while it was open",
                "Open it again when that program has finished",
            )
            .in_file(path));
        }
    }
    Ok(())
}

/// As the list of inputs, this stands for every file.
pub(crate) static ANY_INPUT: [PathBuf; 1] = [PathBuf::new()];

#[cfg(unix)]
#[allow(
    unsafe_code,
    reason = "the pages of a memory map can only be managed through the system"
)]
mod pages {
    use std::sync::OnceLock;
    use std::sync::atomic::Ordering::SeqCst;

    use super::SLOTS;

    struct Earlier {
        action: libc::sigaction,
        page: usize,
    }

    static EARLIER: OnceLock<Earlier> = OnceLock::new();

    pub(super) fn install() {
        // SAFETY: All zeros are a valid `sigaction`, and both pointers are to live values.
        EARLIER.get_or_init(|| unsafe {
            let mut ours: libc::sigaction = std::mem::zeroed();
            let mut action: libc::sigaction = std::mem::zeroed();
            ours.sa_sigaction = on_fault as *const () as usize;
            ours.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK;
            libc::sigaction(libc::SIGBUS, &raw const ours, &raw mut action);
            Earlier {
                action,
                page: libc::sysconf(libc::_SC_PAGESIZE) as usize,
            }
        });
    }

    /// `bytes` lie in a map that starts at `map_start`.
    pub(super) fn drop_pages(bytes: &[u8], map_start: usize) {
        // A read also brings in the pages around it, up to a huge page of them.
        const HUGE_PAGE: usize = 2 << 20;
        let range = bytes.as_ptr_range();
        let start = range
            .start
            .map_addr(|address| (address / HUGE_PAGE * HUGE_PAGE).max(map_start));
        // SAFETY: The pages are those of a live, read-only map of a file, which gives them again when they are read.
        unsafe {
            libc::madvise(
                start.cast_mut().cast(),
                range.end.addr() - start.addr(),
                libc::MADV_DONTNEED,
            )
        };
    }

    /// Returning repeats the read. A fault that is not ours then goes to the earlier handler.
    extern "C" fn on_fault(_: libc::c_int, info: *mut libc::siginfo_t, _: *mut libc::c_void) {
        let Some(earlier) = EARLIER.get() else { return };
        // SAFETY: The system passes a valid description of the fault.
        let address = unsafe { (*info).si_addr() };
        let ours = SLOTS.iter().find(|slot| {
            (slot.start.load(SeqCst)..slot.end.load(SeqCst)).contains(&address.addr())
        });
        if let Some(slot) = ours {
            slot.is_shortened.store(true, SeqCst);
            let page = address.map_addr(|address| address / earlier.page * earlier.page);
            let len = slot.end.load(SeqCst) - page.addr();
            let flags = libc::MAP_PRIVATE | libc::MAP_ANON | libc::MAP_FIXED;
            // SAFETY: These pages belong to a live map of ours, and its file no longer backs them.
            if unsafe { libc::mmap(page, len, libc::PROT_READ, flags, -1, 0) } != libc::MAP_FAILED {
                return;
            }
        }
        // SAFETY: This is the action that the system gave us.
        unsafe {
            libc::sigaction(
                libc::SIGBUS,
                &raw const earlier.action,
                std::ptr::null_mut(),
            )
        };
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_shortened_file_gives_an_error_that_names_it() {
        let folder = tempfile::tempdir().unwrap();
        let inputs = [folder.path().join("output.raw")];
        std::fs::write(&inputs[0], vec![7; 1 << 20]).unwrap();
        let bytes = contents(&inputs[0]).unwrap();
        assert_eq!(check_maps(&inputs), Ok(()));
        std::fs::write(&inputs[0], [7]).unwrap();
        assert_eq!(std::hint::black_box(bytes[1 << 19]), 0);
        assert!(
            check_maps(&inputs)
                .unwrap_err()
                .to_string()
                .contains("output.raw")
        );
        drop(bytes);
        assert_eq!(check_maps(&inputs), Ok(()));
    }
}
