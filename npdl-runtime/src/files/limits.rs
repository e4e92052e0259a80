//! What one call of `load` may take. `docs/files.md` states the same figures.

/// The bytes of one file.
pub const FILE_BYTES: u64 = 1 << 30;

/// The values that ranges, pools and node counts may stand for, all together.
pub const GENERATED_VALUES: u64 = 30_000_000;

/// A long text counts as one more generated value for each this many bytes.
pub const BYTES_PER_VALUE: usize = 64;

/// Brackets within brackets, and constants defined by constants.
pub const NESTING: usize = 64;

/// The text of a compound term, which constants could otherwise double at each level.
pub const COMPOUND_BYTES: usize = 1000;

/// The cells in one row of a table: as many as a spreadsheet has.
pub const ROW_CELLS: usize = 16_384;

/// The warnings that are listed.
pub const WARNINGS: usize = 100;
