//! A damaged file gives data or an error that names it, and never a panic.

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, TestCaseResult};

use super::opened;
use super::samples::{self, Sample};
use crate::Error;
use crate::field::testing::cases;
use crate::io::formats::Dataset;

/// Edits of text stay within this many bytes of the start, where the headers are.
const HEADER_BYTES: usize = 400;

const AWKWARD_WORDS: [&str; 12] = [
    "0",
    "-1",
    "4294967295",
    "99999999999999999999",
    "1e308",
    "nan",
    " ",
    "\n",
    "é",
    "%d 1 9",
    "(",
    "\"",
];
const AWKWARD_NUMBERS: [&[u8]; 6] = [&[0], &[1], &[0x80], &[0xff], &[0; 4], &[0xff; 4]];

/// Replaces some bytes of a file.
#[derive(Clone, Debug)]
struct Edit {
    place: Index,
    removed: usize,
    inserted: Vec<u8>,
}

impl Edit {
    fn overwrite(place: Index, inserted: Vec<u8>) -> Self {
        Self {
            place,
            removed: inserted.len(),
            inserted,
        }
    }

    /// The edit starts within the first `reach` bytes.
    fn apply(self, bytes: &mut Vec<u8>, reach: usize) {
        let start = self.place.index(bytes.len().min(reach));
        let end = bytes.len().min(start + self.removed);
        bytes.splice(start..end, self.inserted);
    }
}

fn any_byte_edit() -> impl Strategy<Value = Edit> {
    any::<(Index, u8)>().prop_map(|(place, byte)| Edit::overwrite(place, vec![byte]))
}

fn text_edit() -> impl Strategy<Value = Edit> {
    let word = prop::sample::select(&AWKWARD_WORDS[..]);
    let word_edit = (any::<Index>(), 0..=1usize, word).prop_map(|(place, removed, word)| Edit {
        place,
        removed,
        inserted: word.into(),
    });
    prop_oneof![3 => word_edit, 1 => any_byte_edit()]
}

/// Binary files are full of offsets. Edits that move nothing get past the first of them.
fn binary_edit() -> impl Strategy<Value = Edit> {
    let number = prop::sample::select(&AWKWARD_NUMBERS[..]);
    let number_edit =
        (any::<Index>(), number).prop_map(|(place, number)| Edit::overwrite(place, number.into()));
    prop_oneof![number_edit, any_byte_edit()]
}

fn holds_data(dataset: &Dataset) -> bool {
    let has_usable_tensors = dataset.tensors.as_ref().is_some_and(|tensors| {
        let mesh = tensors.plane(None);
        !mesh.is_ok_and(|mesh| mesh.triangles.is_empty())
    });
    has_usable_tensors || dataset.scalars.is_some()
}

fn check_damaged(sample: &Sample, edits: Vec<Edit>, reach: usize) -> TestCaseResult {
    let mut bytes = sample.bytes.clone();
    for edit in edits {
        edit.apply(&mut bytes, reach);
    }
    match opened(sample.name, &bytes) {
        Ok(dataset) => prop_assert!(holds_data(&dataset), "{} is empty", sample.name),
        Err(Error::Unusable { file: Some(_), .. } | Error::Headerless { .. }) => {}
        Err(error) => prop_assert!(false, "{} is not named in: {error}", sample.name),
    }
    Ok(())
}

/// Set `FUZZ_CASES` for a longer search.
fn config() -> Config {
    cases(std::env::var("FUZZ_CASES").map_or(1500, |count| count.parse().unwrap()))
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn damage_to_a_header_gives_data_or_an_error_that_names_a_file(
        which: Index,
        edits in prop::collection::vec(text_edit(), 1..4),
    ) {
        let all = [samples::volumes(), samples::meshes(), vec![samples::numpy_array()]].concat();
        check_damaged(which.get(&all), edits, HEADER_BYTES)?;
    }

    #[test]
    fn damage_anywhere_in_a_volume_gives_data_or_an_error_that_names_a_file(
        which: Index,
        edits in prop::collection::vec(binary_edit(), 1..4),
    ) {
        check_damaged(which.get(&samples::volumes()), edits, usize::MAX)?;
    }

    #[test]
    fn damage_to_tiff_hdf5_netcdf_or_dicom_gives_data_or_an_error_that_names_a_file(
        which: Index,
        edits in prop::collection::vec(binary_edit(), 1..4),
    ) {
        check_damaged(which.get(&samples::foreign_volumes()), edits, usize::MAX)?;
    }
}

proptest! {
    // Each mesh that opens is resampled, which takes a while.
    #![proptest_config(cases(config().cases / 6))]

    #[test]
    fn damage_to_a_simulation_gives_data_or_an_error_that_names_a_file(
        which: Index,
        edits in prop::collection::vec(prop_oneof![text_edit(), binary_edit()], 1..4),
    ) {
        check_damaged(which.get(&samples::simulations()), edits, usize::MAX)?;
    }
}

#[test]
fn a_truncated_file_is_refused_by_name() {
    for Sample { name, bytes } in [samples::volumes(), samples::foreign_volumes()].concat() {
        for len in [0, 10, bytes.len() * 3 / 4] {
            let Err(error) = opened(name, &bytes[..len]) else {
                panic!("{len} bytes of {name} were accepted");
            };
            assert!(error.to_string().contains(name), "{name}, {len}: {error}");
        }
    }
}
