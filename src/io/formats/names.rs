//! The names of the formats that other rules refer to.

pub(super) const DICOM: &str = "DICOM";

pub(super) const NETCDF: &str = "NetCDF";

pub(super) const SLICES: &str = "Slices";

pub(super) const TIFF: &str = "TIFF";

pub(super) const IMAGE: &str = "Image";

pub(super) const TABLE: &str = "Table";
