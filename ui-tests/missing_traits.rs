use npdatalog::npdatalog;

#[derive(Clone, Debug, PartialEq)]
enum Shift {
    Day,
    Night,
}

#[derive(Default)]
struct Policy;

npdatalog! {
    struct Staff;
    param policy: Policy;
    input works(u32, Shift);

    subset assigned(P, S) <- works(P, S), S != Shift::Night;
}

fn main() {
    let mut staff = Staff::default();
    staff.works.insert((1, Shift::Day));
    let answer = staff.clone().solve().unwrap().unwrap();
    for staff::Assigned(person, shift) in answer.assigned.iter() {
        println!("{person} {shift:?}");
    }
}
