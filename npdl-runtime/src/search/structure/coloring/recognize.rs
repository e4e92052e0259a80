//! Reads a formula as the colouring of a graph, if that is all it says.

use rustc_hash::FxHashSet;

use crate::control::Control;
use crate::formula::{Definition, Formula, Interchangeable, Lit, Model};
use crate::lists::Lists;
use crate::search::poll;
use crate::search::structure::adjacency::{self, Graph};
use crate::search::structure::sets::NONE;

/// The most edges that one literal of an at-most-one group may stand for, on average.
const EDGES_PER_LITERAL: usize = 100;

/// Every colouring is a model, and every model holds a colouring that costs no more.
pub struct Problem {
    pub graph: Graph,
    pub colors: usize,
    /// The cost of no colours and that of each, if they are to be few.
    pub price: Option<(i128, i128)>,
    rows: Lists<Lit>,
    /// For each colour, the objective's literal.
    flags: Vec<Lit>,
    variables: usize,
}

/// For each literal, its vertex and colour.
struct Cells(Vec<(u32, u32)>);

impl Cells {
    fn get(&self, lit: Lit) -> Option<(u32, u32)> {
        Some(self.0[lit.index()]).filter(|cell| cell.0 != NONE)
    }

    /// The vertex of which all `lits` are colours.
    fn vertex(&self, lits: &[Lit]) -> Option<u32> {
        let (vertex, _) = self.get(*lits.first()?)?;
        lits.iter().all(|lit| self.0[lit.index()].0 == vertex).then_some(vertex)
    }
}

impl Problem {
    pub fn recognize(
        formula: &Formula,
        symmetry: &Interchangeable,
        control: &Control,
    ) -> Option<Self> {
        let colors = symmetry.values;
        let (terms, price) = match &formula.objectives[..] {
            [] => (&[][..], None),
            [only] if only.terms.len() == colors => {
                (&only.terms[..], Some((only.offset, only.terms[0].0)))
            }
            _ => return None,
        };
        terms.iter().all(|term| term.0 == terms[0].0).then_some(())?;
        let paid: FxHashSet<Lit> = terms.iter().map(|term| term.1).collect();
        let flagged: FxHashSet<usize> = paid.iter().map(|lit| lit.variable()).collect();
        let mut cells = Cells(vec![(NONE, NONE); 2 * formula.variables]);
        let mut rows = Lists::default();
        for row in symmetry.rows.iter().filter(|row| !paid.contains(&row[0])) {
            for (&lit, color) in row.iter().zip(0..) {
                let is_taken = cells.get(lit).or(cells.get(!lit)).is_some();
                if is_taken || lit.is_constant() || flagged.contains(&lit.variable()) {
                    return None;
                }
                cells.0[lit.index()] = (rows.len() as u32, color);
            }
            rows.push(row.iter().copied());
        }

        // A cell is charged when it forces the flag of its colour.
        let mut flags = vec![Lit::FALSE; terms.len()];
        let mut is_charged = vec![false; rows.items().len()];
        let mut charge = |lit: Lit, flag: Lit| {
            let (vertex, color) = cells.get(lit).filter(|_| paid.contains(&flag))?;
            is_charged[vertex as usize * colors + color as usize] = true;
            let earlier = std::mem::replace(&mut flags[color as usize], flag);
            (earlier == flag || earlier == Lit::FALSE).then_some(())
        };
        for definition in &formula.definitions {
            let &Definition::And { output, inputs } = definition else { return None };
            cells.get(output).or(cells.get(!output)).is_none().then_some(())?;
            for &input in &formula.conjunctions[inputs as usize] {
                charge(!input, !output)?;
            }
        }

        // An edge in one colour holds in all, since they are interchangeable.
        let mut edges = FxHashSet::default();
        let mut exclude = |a: Lit, b: Lit| {
            let ((a, a_color), (b, b_color)) = (cells.get(a)?, cells.get(b)?);
            if a != b {
                edges.insert((a.min(b), a.max(b)));
            }
            ((a == b) != (a_color == b_color)).then_some(())
        };
        let mut needs_color = vec![false; rows.len()];
        for (step, clause) in formula.clauses.iter().enumerate() {
            poll(step, control).ok()?;
            match (cells.vertex(clause), clause) {
                (Some(vertex), _) if clause.len() == colors => needs_color[vertex as usize] = true,
                (None, &[a, b]) if cells.get(!a).and(cells.get(!b)).is_some() => exclude(!a, !b)?,
                (None, &[a, b]) if formula.definitions.is_empty() => {
                    charge(!a, b).or_else(|| charge(!b, a))?;
                }
                _ => return None,
            }
        }
        let mut allowance =
            EDGES_PER_LITERAL * formula.at_most_one.items().len() / colors + 100_000;
        for group in formula.at_most_one.iter().filter(|group| cells.vertex(group).is_none()) {
            allowance = allowance.checked_sub(group.len() * group.len() / 2 / colors)?;
            for (place, &a) in group.iter().enumerate() {
                control.check().ok()?;
                group[..place].iter().try_for_each(|&b| exclude(a, b))?;
            }
        }

        let distinct: FxHashSet<usize> = flags.iter().map(|flag| flag.variable()).collect();
        let is_priced = distinct.len() == colors && !is_charged.contains(&false);
        if rows.is_empty() || needs_color.contains(&false) || (price.is_some() && !is_priced) {
            return None;
        }
        control.check().ok()?;
        let graph = adjacency::from_edges(rows.len(), &Vec::from_iter(edges));
        Some(Self { graph, colors, price, rows, flags, variables: formula.variables })
    }

    pub fn model(&self, coloring: &[u32]) -> Model {
        let mut model = Model::new(self.variables);
        self.rows.items().iter().chain(&self.flags).for_each(|&lit| model.set(lit, false));
        for (row, &color) in self.rows.iter().zip(coloring) {
            model.set(row[color as usize], true);
            if let Some(&flag) = self.flags.get(color as usize) {
                model.set(flag, true);
            }
        }
        model
    }
}
