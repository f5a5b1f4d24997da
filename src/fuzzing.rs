//! What the fuzz targets and the property tests run on arbitrary bytes.
