//! The compiler's output for each mistake in `ui-tests/`.
//!
//! After changing a message, run `TRYBUILD=overwrite cargo test --test ui` and read the difference.

#[test]
fn each_mistake_gives_one_error() {
    trybuild::TestCases::new().compile_fail("ui-tests/*.rs");
}
