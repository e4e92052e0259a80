//! The methods and traits of relations and rows.

use std::collections::{BTreeSet, HashSet};

use npdatalog::npdatalog;

npdatalog! {
    struct Store;
    domain number: u64;
    input word(String);
    input edge(from: u8, to: u8);
    input name(u16, String);
    input ready;
    copy(X, Y) <- edge(X, Y), ready;
    subset pick(X) <- number(X);
}

#[test]
fn a_set_takes_values_and_references() {
    let mut store = Store::default();
    assert!(store.number.insert(1 << 40) && !store.number.insert(1 << 40));
    store.number.extend(1..=2);
    store.number.extend(&[3_u64]);
    store.number.insert(4_u8.into());
    let four = &4;
    assert!(store.number.contains(1) && store.number.contains(four) && !store.number.contains(5));
    assert!(store.number.remove(four) && !store.number.remove(4));
    assert!(store.number.iter().eq([1, 2, 3, 1 << 40]));

    store.word.insert("b".into());
    store.word.extend(["a".into(), "c".into()]);
    let owned = "b".to_owned();
    assert!(store.word.contains("a") && store.word.contains(&owned) && store.word.remove(owned));
    assert_eq!(store.word.into_iter().collect::<Vec<_>>(), ["a", "c"]);
}

#[test]
fn a_relation_takes_tuples_structs_and_references() {
    let (mut store, more) = (Store::default(), vec![(5, 6)]);
    assert!(store.edge.insert((3, 4)) && !store.edge.insert(store::Edge { from: 3, to: 4 }));
    store.edge.extend([store::Edge { from: 1, to: 2 }]);
    store.edge.extend(&more);
    store.edge.extend((7..8).map(|from| (from, 0)));
    let (tuple, row) = (&(1, 2), &store::Edge { from: 5, to: 6 });
    assert!(store.edge.contains((1, 2)) && store.edge.contains(tuple) && store.edge.contains(row));
    assert!(store.edge.remove(row) && !store.edge.remove((5, 6)));
    let tuples: Vec<(u8, u8)> = store.edge.iter().map(Into::into).collect();
    assert_eq!(tuples, [(1, 2), (3, 4), (7, 0)]);

    store.name.insert((1, "one".into()));
    store.name.extend([(2, "two".into())]);
    let second = &(2, "two".into());
    assert!(store.name.contains((1, "one".into())) && store.name.remove(second));
    assert_eq!(format!("{:?}", store.name), r#"{Name(1, "one")}"#);
}

#[test]
fn answers_feed_inputs_and_a_flag_is_a_relation() {
    let mut store = Store { edge: [(2, 1), (1, 2)].into(), ..Store::default() };
    assert!(store.solve().unwrap().unwrap().copy.is_empty());
    store.ready.insert(());
    let answer = store.solve().unwrap().unwrap();
    let mut next = Store::default();
    next.edge.extend(answer.copy.iter().map(<(u8, u8)>::from));
    assert_eq!(next.edge, store.edge);
    assert!(answer.copy.into_iter().eq([store::Copy(1, 2), store::Copy(2, 1)]));
}

#[test]
fn rows_are_plain_values() {
    let row = store::Edge::from((1, 2));
    let (copy, larger) = (row, store::Edge { from: 2, to: 0 });
    assert!(row == copy && row < larger);
    assert_eq!(HashSet::from([row, copy, larger]).len(), 2);
    assert_eq!(format!("{row:?}"), "Edge { from: 1, to: 2 }");
}

#[test]
fn a_relation_behaves_as_an_ordered_set() {
    let mut random = fastrand::Rng::with_seed(3);
    let (mut store, mut model) = (Store::default(), BTreeSet::new());
    let mut snapshots = Vec::new();
    for step in 0..4000 {
        let row = (random.u8(..12), random.u8(..12));
        match random.u8(..3) {
            0 => assert_eq!(store.edge.insert(row), model.insert(row)),
            1 => assert_eq!(store.edge.remove(row), model.remove(&row)),
            _ => assert_eq!(store.edge.contains(row), model.contains(&row)),
        }
        if step % 200 == 0 {
            snapshots.push((store.edge.clone(), model.clone()));
        }
    }
    for (relation, model) in snapshots {
        assert_eq!((relation.len(), relation.iter().len()), (model.len(), model.len()));
        assert!(relation.iter().map(<(u8, u8)>::from).eq(model));
    }
}
