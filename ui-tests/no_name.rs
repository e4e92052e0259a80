use npdatalog::npdatalog;

npdatalog! {
    domain node: u32;
}

fn main() {
    println!("nothing is generated");
}
