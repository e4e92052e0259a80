use npdatalog::npdatalog;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Shift {
    Day,
    Night,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Ward {
    North,
}

npdatalog! {
    struct Staff;
    input works(Ward, Shift);

    swapped(S) <- works(_, S), works(S, _);
    at_night(W) <- works(W, Shift::Night);
    north(S) <- works(Ward::North, S);
}

fn main() {
    let mut staff = Staff::default();
    staff.works.insert((Ward::North, Shift::Day));
    assert!(staff.solve().unwrap().unwrap().at_night.contains(Ward::North));
}
