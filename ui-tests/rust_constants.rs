use npdatalog::npdatalog;

const MAX_LOAD: u32 = 10;

npdatalog! {
    struct Plant;
    input load(u32, u32);
    domain level: u32 = 0..=MAX_LOAD;
    load(1, MAX_LOAD);

    <- load(_, L), L > MAX_LOAD;
    full(M) <- load(M, MAX_LOAD);
}

fn main() {
    let mut plant = Plant::default();
    plant.load.insert((1, MAX_LOAD));
    assert!(plant.solve().unwrap().unwrap().full.is_empty());
}
