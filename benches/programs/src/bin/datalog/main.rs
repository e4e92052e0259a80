//! `datalog TASK ENGINE` prints seconds, rows and peak kilobytes. Alone, it lists each task's engines.

mod ours;
mod peers;

use std::time::Instant;

use fastrand::Rng;

type Pairs = Vec<(u32, u32)>;

/// Statements of the forms `a = &b`, `a = b`, `a = *b` and `*a = b`.
struct Pointers {
    address_of: Pairs,
    assign: Pairs,
    load: Pairs,
    store: Pairs,
}

fn random_pairs(random: &mut Rng, values: u32, count: usize) -> Pairs {
    (0..count).map(|_| (random.u32(..values), random.u32(..values))).collect()
}

/// Each node has a few arcs to nodes a little further on, like a road map with one-way streets.
fn roads(random: &mut Rng, nodes: u32, arcs: usize, reach: u32) -> Pairs {
    (0..arcs)
        .map(|_| random.u32(..nodes))
        .collect::<Vec<_>>()
        .into_iter()
        .map(|from| (from, from + random.u32(1..=reach)))
        .collect()
}

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [task, engine] = arguments.as_slice() else {
        println!("closure-cyclic npdatalog ascent crepe datafrog");
        println!("closure-acyclic npdatalog ascent crepe datafrog");
        println!("same-generation npdatalog ascent crepe datafrog");
        println!("points-to npdatalog ascent");
        return println!("triangles npdatalog ascent");
    };
    let random = &mut Rng::with_seed(1);
    let pick = |engines: [fn(Pairs) -> usize; 4]| {
        let names = ["npdatalog", "ascent", "crepe", "datafrog"];
        engines[names.iter().position(|name| name == engine).expect("a known engine")]
    };
    let closure =
        pick([ours::closure, peers::ascent_closure, peers::crepe_closure, peers::datafrog_closure]);
    let generation = pick([
        ours::generation,
        peers::ascent_generation,
        peers::crepe_generation,
        peers::datafrog_generation,
    ]);
    let is_ours = engine == "npdatalog";
    match task.as_str() {
        "closure-cyclic" => report(closure, random_pairs(random, 2000, 5000)),
        "closure-acyclic" => report(closure, roads(random, 100_000, 100_000, 30)),
        "same-generation" => report(generation, roads(random, 5000, 7000, 30)),
        "points-to" => {
            let [address_of, assign, load, store] =
                [1000, 2000, 500, 500].map(|count| random_pairs(random, 2800, count));
            report(
                if is_ours { ours::points_to } else { peers::points_to },
                Pointers { address_of, assign, load, store },
            );
        }
        "triangles" => {
            let name = |node: u32| format!("person-{node}");
            let edges = random_pairs(random, 10_000, 300_000)
                .into_iter()
                .map(|(one, other)| (name(one), name(other)));
            report(if is_ours { ours::triangles } else { peers::triangles }, edges.collect());
        }
        _ => panic!("no task `{task}`"),
    }
}

fn report<I>(engine: fn(I) -> usize, input: I) {
    let began = Instant::now();
    let rows = engine(input);
    let seconds = began.elapsed().as_secs_f64();
    let status = std::fs::read_to_string("/proc/self/status").expect("Linux");
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).expect("a peak");
    println!("{seconds} {rows} {}", peak.trim().trim_end_matches(" kB"));
}
