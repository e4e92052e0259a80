//! Plans a week of shifts on a ward, and says why when no plan can meet the wishes.

use std::fmt;

use npdatalog::{Error, Instance, npdatalog};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Day {
    Monday,
    Tuesday,
    Wednesday,
    Thursday,
    Friday,
    Saturday,
    Sunday,
}

use Day::{Friday, Monday, Saturday, Sunday, Thursday, Tuesday, Wednesday};

const WEEK: [Day; 7] = [Monday, Tuesday, Wednesday, Thursday, Friday, Saturday, Sunday];

impl Day {
    fn is_weekend(self) -> bool {
        self >= Saturday
    }

    fn next(self) -> Option<Self> {
        WEEK.get(self as usize + 1).copied()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Shift {
    Early,
    Night,
}

impl Shift {
    fn hours(self) -> u32 {
        match self {
            Self::Early => 8,
            Self::Night => 10,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Nurse {
    name: &'static str,
    weekly_hours: u32,
    is_trainee: bool,
}

// An explanation prints a value with `Display`, or else with `Debug`.
impl fmt::Display for Nurse {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name)
    }
}

npdatalog! {
    /// The staff of a ward, and what they ask for.
    struct Roster;

    domain day: Day = { WEEK };
    domain shift: Shift = { [Shift::Early, Shift::Night] };
    domain nurse: Nurse;
    input leave(nurse, day);
    input dislikes(nurse, shift);

    one[N] works(D, S, N) <- day(D), shift(S), nurse(N);

    /// `N` is on leave on `D`, so cannot take the `S` shift.
    <- works(D, S, N), leave(N, D);
    /// `N` is a trainee, so cannot take the night of `D`.
    <- works(D, Shift::Night, N), if N.is_trainee;
    /// `N` cannot work both shifts on `D`.
    <- works(D, Shift::Early, N), works(D, Shift::Night, N);
    /// `N` cannot start early on `Next` after the night of `D`.
    <- works(D, Shift::Night, N), Next in { D.next() }, works(Next, Shift::Early, N);
    /// `N` works at most `Limit` hours a week.
    nurse(N), Limit = N.weekly_hours => sum { S.hours() : works(_, S, N) } <= Limit;

    // Wishes come first, and then as few people as possible lose their weekend.
    min count { works(_, S, N), dislikes(N, S) };
    min count { N : works(D, _, N), if D.is_weekend() };
}

const ASHA: Nurse = Nurse { name: "Asha", weekly_hours: 40, is_trainee: false };
const BEN: Nurse = Nurse { name: "Ben", weekly_hours: 40, is_trainee: false };
const CARLA: Nurse = Nurse { name: "Carla", weekly_hours: 30, is_trainee: false };
const DEV: Nurse = Nurse { name: "Dev", weekly_hours: 32, is_trainee: true };

fn ward() -> Roster {
    Roster {
        nurse: [ASHA, BEN, CARLA, DEV].into(),
        leave: [(ASHA, Friday), (BEN, Monday), (BEN, Friday)].into(),
        dislikes: [(CARLA, Shift::Night)].into(),
    }
}

/// The reasons why there is no plan. There are none if there is one.
fn reasons(ward: &Roster) -> Result<Vec<String>, Error> {
    let instances = ward.explain()?.map(|conflict| conflict.instances).unwrap_or_default();
    Ok(instances.iter().map(Instance::sentence).collect())
}

fn report(ward: &Roster) -> Result<(), Error> {
    if let Some(plan) = ward.solve()? {
        for roster::Works(day, shift, nurse) in &plan.works {
            println!("{:<10} {:<6} {nurse}", format!("{day:?}"), format!("{shift:?}"));
        }
        let [unwanted, on_weekend] = plan.cost;
        println!("Unwanted shifts: {unwanted}. People who work at the weekend: {on_weekend}.");
    } else {
        println!("No roster is possible:");
        for reason in reasons(ward)? {
            println!("- {reason}");
        }
    }
    Ok(())
}

fn main() -> Result<(), Error> {
    let mut ward = ward();
    report(&ward)?;

    println!("\nCarla asks for Friday off too.");
    ward.leave.insert((CARLA, Friday));
    report(&ward)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_plan_keeps_every_rule_at_the_least_cost() {
        let ward = ward();
        let plan = ward.solve().unwrap().unwrap();
        let slots: Vec<_> = plan.works.iter().map(|row| (row.0, row.1)).collect();
        assert_eq!(slots, WEEK.map(|day| [(day, Shift::Early), (day, Shift::Night)]).concat());

        // Each shift comes straight after the one before, so nobody may have two in a row.
        let works: Vec<_> = plan.works.iter().collect();
        assert!(works.windows(2).all(|pair| pair[0].2 != pair[1].2));
        for &roster::Works(day, shift, nurse) in &works {
            assert!(!ward.leave.contains((nurse, day)));
            assert!(!nurse.is_trainee || shift == Shift::Early);
            let own = works.iter().filter(|row| row.2 == nurse);
            assert!(own.map(|row| row.1.hours()).sum::<u32>() <= nurse.weekly_hours);
        }
        // Only Carla can take Friday night, and a weekend needs two people.
        assert_eq!(plan.cost, [1, 2]);
    }

    #[test]
    fn an_impossible_request_is_explained() {
        let mut ward = ward();
        assert!(reasons(&ward).unwrap().is_empty());
        ward.leave.insert((CARLA, Friday));
        let mut reasons = reasons(&ward).unwrap();
        reasons.sort();
        assert_eq!(
            reasons,
            [
                "Asha is on leave on Friday, so cannot take the Night shift.",
                "Ben is on leave on Friday, so cannot take the Night shift.",
                "Carla is on leave on Friday, so cannot take the Night shift.",
                "Dev is a trainee, so cannot take the night of Friday.",
            ]
        );
    }
}
