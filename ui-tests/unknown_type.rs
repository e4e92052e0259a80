use npdatalog::npdatalog;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Shift {
    Day,
    Night,
}

npdatalog! {
    struct Staff;
    input works(u32, Shfit);

    at_night(P, S) <- works(P, S), S == Shift::Night;
}

fn main() {
    let mut staff = Staff::default();
    staff.works.insert((1, Shift::Day));
    assert!(staff.solve().unwrap().unwrap().at_night.contains((1, Shift::Night)));
}
