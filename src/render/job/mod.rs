//! A whole render: tiles, limits, files and resuming.
