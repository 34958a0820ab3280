//! Results on disk, keyed by the data's content, so that a dataset seen before shows them at once.
//!
//! It is only a convenience: whatever cannot be read or written is computed instead.

use std::hash::{Hash, Hasher};
use std::marker::PhantomData;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::SystemTime;

use serde::Serialize;
use serde::de::DeserializeOwned;
use twox_hash::XxHash64;

use super::{Held, Job, Outcome, Study};
use crate::analysis::papers::similarity::SimilarityMap;
use crate::base::footprint::Footprint;
use crate::field::Volume;
use crate::io::formats::write::Target;
use crate::{Progress, Result};

const MOST_BYTES: u64 = 256 << 20;
const EXTENSION: &str = "kept";

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Cache {
    folder: PathBuf,
    /// Another build of the same version may compute other results.
    built: Option<SystemTime>,
}

/// A result that can be kept.
pub(crate) trait Cacheable: Footprint + Sized + Send + Sync + 'static {
    fn to_bytes(&self) -> Option<Vec<u8>>;
    fn from_bytes(bytes: &[u8]) -> Option<Self>;
}

impl<T: Footprint + Serialize + DeserializeOwned + Send + Sync + 'static> Cacheable for T {
    fn to_bytes(&self) -> Option<Vec<u8>> {
        postcard::to_extend(self, Vec::new()).ok()
    }

    fn from_bytes(bytes: &[u8]) -> Option<Self> {
        postcard::from_bytes(bytes).ok()
    }
}

impl Cacheable for SimilarityMap {
    fn to_bytes(&self) -> Option<Vec<u8>> {
        postcard::to_extend(&(self.levels, &self.values()[..]), Vec::new()).ok()
    }

    fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let (levels, values) = postcard::from_bytes(bytes).ok()?;
        Some(Self::new(levels, values))
    }
}

impl Cache {
    pub(crate) fn new(folder: PathBuf) -> Self {
        let built = std::env::current_exe()
            .and_then(|program| program.metadata()?.modified())
            .ok();
        Self { folder, built }
    }

    fn path(&self, key: u64) -> PathBuf {
        self.folder.join(format!("{key:016x}.{EXTENSION}"))
    }

    /// A file starts with the checksum of the rest.
    fn load<T: Cacheable>(&self, key: u64) -> Option<T> {
        let mut file = std::fs::File::options()
            .read(true)
            .write(true)
            .open(self.path(key))
            .ok()?;
        let mut bytes = Vec::new();
        std::io::Read::read_to_end(&mut std::io::Read::take(&mut file, MOST_BYTES), &mut bytes)
            .ok()?;
        let (checksum, rest) = bytes.split_first_chunk()?;
        _ = file.set_modified(SystemTime::now());
        T::from_bytes(
            (u64::from_le_bytes(*checksum) == XxHash64::oneshot(key, rest)).then_some(rest)?,
        )
    }

    fn store(&self, key: u64, value: &impl Cacheable) -> Option<()> {
        let bytes = value.to_bytes()?;
        std::fs::create_dir_all(&self.folder).ok()?;
        let file = [&XxHash64::oneshot(key, &bytes).to_le_bytes()[..], &bytes].concat();
        Target::new(&self.path(key), &[])
            .ok()?
            .write_bytes(file)
            .ok()?;
        self.trim(MOST_BYTES)
    }

    /// Removes the files that have been unused the longest.
    fn trim(&self, most: u64) -> Option<()> {
        let mut files = Vec::new();
        for entry in std::fs::read_dir(&self.folder).ok()?.flatten() {
            if entry
                .path()
                .extension()
                .is_some_and(|extension| extension == EXTENSION)
                && let Ok(about) = entry.metadata()
            {
                files.push((about.modified().ok(), about.len(), entry.path()));
            }
        }
        files.sort();
        let mut total = 0;
        for (_, len, path) in files.iter().rev() {
            total += len;
            if total > most {
                _ = std::fs::remove_file(path);
            }
        }
        Some(())
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Fingerprint(Held<Volume>);

impl Job for Fingerprint {
    type Output = u64;
    const LABEL: &str = "Reading";

    fn run(&self, _: &Progress) -> Result<u64> {
        Ok(self.0.fingerprint())
    }
}

/// Loads a result, or stores the one that it holds.
struct Visit<T> {
    cache: Cache,
    key: u64,
    store: Option<Held<T>>,
    output: PhantomData<T>,
}

impl<T> Clone for Visit<T> {
    fn clone(&self) -> Self {
        Self {
            cache: self.cache.clone(),
            store: self.store.clone(),
            ..*self
        }
    }
}

impl<T> PartialEq for Visit<T> {
    fn eq(&self, other: &Self) -> bool {
        self.key == other.key && self.store == other.store
    }
}

impl<T> Eq for Visit<T> {}

impl<T> Hash for Visit<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.key, &self.store).hash(state);
    }
}

impl<T: Cacheable> Job for Visit<T> {
    type Output = Option<Arc<T>>;
    const LABEL: &str = "Remembering";

    fn run(&self, _: &Progress) -> Result<Self::Output> {
        let Some(value) = &self.store else {
            return Ok(self.cache.load(self.key).map(Arc::new));
        };
        self.cache.store(self.key, &**value);
        Ok(None)
    }
}

impl Study<'_> {
    /// The result of `compute`, from the cache if there is one. `inputs` are all that it depends on besides the volume.
    pub(crate) fn disk_cached<T: Cacheable>(
        self,
        volume: Held<Volume>,
        inputs: impl Hash,
        compute: impl FnOnce() -> Outcome<Held<T>>,
    ) -> Outcome<Held<T>> {
        let Some(cache) = self.jobs.cache.clone() else {
            return compute();
        };
        let mut hasher = XxHash64::with_seed(*self.jobs.ask(Fingerprint(volume))?);
        (
            env!("CARGO_PKG_VERSION"),
            cache.built,
            std::any::type_name::<T>(),
            inputs,
        )
            .hash(&mut hasher);
        let visit = Visit {
            cache,
            key: hasher.finish(),
            store: None,
            output: PhantomData,
        };
        let found = self.jobs.ask(visit.clone())?;
        if let Some(value) = Option::clone(&found) {
            return Ok(Held {
                serial: found.serial,
                value,
                took: found.took,
            });
        }
        let computed = compute()?;
        _ = self.jobs.ask(Visit {
            store: Some(computed.clone()),
            ..visit
        });
        Ok(computed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::{Data, Defaults};
    use crate::study::Jobs;

    #[test]
    fn a_result_is_found_again_unless_it_is_damaged_or_trimmed() {
        let folder = tempfile::tempdir().unwrap();
        let cache = Cache::new(folder.path().to_owned());
        cache.store(1, &vec![7u32; 9]);
        assert_eq!(cache.load(1), Some(vec![7u32; 9]));
        let mut bytes = std::fs::read(cache.path(1)).unwrap();
        bytes[12] ^= 1;
        std::fs::write(cache.path(1), bytes).unwrap();
        assert_eq!(cache.load::<Vec<u32>>(1), None);
        cache.trim(4);
        assert!(!cache.path(1).exists());
    }

    #[test]
    fn data_seen_before_is_not_analysed_again() {
        let folder = tempfile::tempdir().unwrap();
        let visit = |input: &str| {
            let scene =
                Defaults::Window.scene_of(Data::new(vec![input.into()], Default::default()));
            let mut jobs = Jobs::blocking();
            jobs.cache = Some(Cache::new(folder.path().to_owned()));
            let study = Study {
                scene: &scene,
                jobs: &jobs,
            };
            let results = (
                study.advice().suggestions().unwrap().all.clone(),
                study.similarity().exact_map().unwrap().distribution(),
            );
            (
                results,
                jobs.has_asked_for::<Visit<SimilarityMap>>()
                    && !jobs.has_asked_for::<super::super::similarity::ExactMap>(),
            )
        };
        let (first, was_kept) = visit("builtin:head:24");
        assert!(!was_kept);
        assert_eq!(visit("builtin:head:24"), (first, true));
        assert!(!visit("builtin:head:25").1);
    }
}
