//! Each benchmark problem in two other natural ways. `SPELLING=queens/2` picks one, which is then
//! a tool like the example of that name.

mod graphs;
mod grids;
mod numbers;

use std::process::ExitCode;

use npdatalog::{main as tool, npdatalog};

npdatalog! {
    /// Only loads its input.
    struct Edges;
    input edge(u32, u32);
    query edge(X, Y);
}

fn main() -> ExitCode {
    match std::env::var("SPELLING").unwrap_or_default().as_str() {
        "edges" => tool::<Edges>(),
        "min_coloring/2" => tool::<graphs::FewestByCounts>(),
        "min_coloring/3" => tool::<graphs::FewestByHelpers>(),
        "k_coloring/2" => tool::<graphs::ColoringByImplication>(),
        "k_coloring/3" => tool::<graphs::ColoringBySubset>(),
        "vertex_cover/2" => tool::<graphs::CoverByPartition>(),
        "vertex_cover/3" => tool::<graphs::CoverByHelper>(),
        "dominating_set/2" => tool::<graphs::DominationByCount>(),
        "dominating_set/3" => tool::<graphs::DominationByHelper>(),
        "hamiltonian/2" => tool::<graphs::CycleByCounts>(),
        "hamiltonian/3" => tool::<graphs::CycleByImplication>(),
        "queens/2" => tool::<grids::QueensByCounts>(),
        "queens/3" => tool::<grids::QueensByHelper>(),
        "latin_square/2" => tool::<grids::LatinByCounts>(),
        "latin_square/3" => tool::<grids::LatinByImplication>(),
        "max_sat/2" => tool::<numbers::SatByPartition>(),
        "max_sat/3" => tool::<numbers::SatByValue>(),
        "weighted_max_sat/2" => tool::<numbers::WeightedByPartition>(),
        "weighted_max_sat/3" => tool::<numbers::WeightedByWaiver>(),
        "bin_packing/2" => tool::<numbers::BinsByLoad>(),
        "bin_packing/3" => tool::<numbers::BinsBySubset>(),
        "tsp/2" => tool::<numbers::TripByCounts>(),
        "tsp/3" => tool::<numbers::TripByLegs>(),
        other => panic!("no spelling `{other}`"),
    }
}
