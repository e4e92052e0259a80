use npdatalog::npdatalog;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Shift {
    Day,
    Night,
}

npdatalog! {
    struct Staff;
    input name(u32, String);
    input works(u32, Shift);

    total(T) <- T = sum { N : name(_, N) };
    longer(N + 1) <- name(_, N);
    min sum { S : works(_, S) };
}

fn main() {
    let mut staff = Staff::default();
    staff.name.insert((1, "Ada".into()));
    staff.works.insert((1, Shift::Day));
    assert_eq!(staff.solve().unwrap().unwrap().cost, [0]);
}
