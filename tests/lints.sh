#!/bin/bash
# Checks, in each edition, that generated code is clean under strict lints, that another crate can
# use a public program, and that rustdoc shows the user's doc comments.
set -euo pipefail
cd "$(dirname "$0")/.."
out=$(mktemp -d)
trap 'rm -rf "$out"' EXIT

library=$(cargo check --quiet --lib --features serde --message-format=json |
    grep -o '"[^"]*/libnpdatalog-[^"]*\.rmeta"' | tr -d '"')
uses=(--extern "npdatalog=$library" -L "dependency=$(dirname "$library")")
strict=(--emit=metadata --out-dir "$out" -Dwarnings -Dclippy::pedantic -Dmissing_docs -Funsafe_code)

cat > "$out/user.rs" <<'RUST'
//! Uses a program of another crate.
fn main() {
    let answer = lints::Ward::default().solve().unwrap().unwrap();
    for lints::ward::Works(_, shift, _) in &answer.works {
        assert!(shift >= lints::Shift::Day && answer.long.contains(8_u32));
    }
}
RUST

for edition in 2021 2024; do
    clippy=(clippy-driver --edition "$edition" "${uses[@]}" "${strict[@]}")
    "${clippy[@]}" --crate-type lib tests/behaviour/lints.rs
    "${clippy[@]}" --extern "lints=$out/liblints.rmeta" "$out/user.rs"
    for example in min_coloring queens shortest_paths roster resolver; do
        "${clippy[@]}" "examples/$example.rs"
    done
done

rustdoc --edition 2024 "${uses[@]}" -Dwarnings --out-dir "$out/doc" tests/behaviour/lints.rs
shows() {
    grep -q "The doc of $2" "$out/doc/lints/$1.html" || { echo "$1 lacks the doc of $2"; exit 1; }
}
for item in "the program" "a parameter" "a domain" "an input"; do shows struct.Ward "$item"; done
for item in "a guess" "a derived relation"; do shows ward/struct.Answer "$item"; done
shows ward/struct.Leave "an input"
