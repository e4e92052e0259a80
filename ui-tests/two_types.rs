use npdatalog::npdatalog;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Shift {
    Day,
    Night,
}

npdatalog! {
    struct Staff;
    input works(u32, Shift);
    input name(u32, String);
    input wage(u64);

    named(X) <- name(X, _), name(_, X);
    paid(X) <- name(X, _), wage(X);
    swapped(S) <- works(_, S), works(S, Shift::Night);
    first(X) <- name(X, N), N < X;
    ada(N) <- name("Ada", N);
}

fn main() {
    let mut staff = Staff::default();
    staff.works.insert((1, Shift::Day));
    staff.name.insert((1, "Ada".into()));
    assert!(staff.solve().unwrap().unwrap().named.is_empty());
}
