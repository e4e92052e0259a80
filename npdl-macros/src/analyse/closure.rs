//! Recognises a recursion that only carries one column along, which the runtime does on whole sets.

use crate::ir::{Atom, Head, Literal, Program, RelationId, Role, Rule, Var};

pub struct Closure {
    pub column: usize,
    /// Rules for pairs of keys, the first of which gets the second's values.
    pub links: Vec<Rule>,
    pub is_read: bool,
}

pub fn find(
    program: &mut Program,
    id: RelationId,
    rules: &[usize],
    is_read: bool,
) -> Option<Closure> {
    let relation = &program.relations[id];
    let rules = rules.iter().map(|&rule| &program.rules[rule]);
    let recursive: Vec<&Rule> =
        rules.filter(|rule| rule.positive_atoms().any(|atom| atom.relation == id)).collect();
    if relation.depends_on_guess
        || relation.best.is_some()
        || relation.arity() < 2
        || recursive.is_empty()
    {
        return None;
    }
    if matches!(recursive[..], [only] if is_transitivity(only, id)) {
        return Some(Closure { column: 1, links: Vec::new(), is_read });
    }
    let links_relation = program.relations.len();
    let (column, links) = (0..relation.arity()).rev().find_map(|column| {
        let links: Option<Vec<Rule>> =
            recursive.iter().map(|rule| link(rule, column, links_relation)).collect();
        Some((column, links?))
    })?;
    let (name, mut key) = (relation.name.clone(), relation.columns.clone());
    key.remove(column);
    program.add_relation(&name, Role::Hidden, [key.clone(), key].concat());
    Some(Closure { column, links, is_read })
}

/// `p(X, Z) <- p(X, Y), p(Y, Z)`, in either order.
fn is_transitivity(rule: &Rule, id: RelationId) -> bool {
    let (Some(head), [Literal::Atom(one), Literal::Atom(other)]) =
        (rule.head_atom(), rule.body.as_slice())
    else {
        return false;
    };
    let chains =
        |first: &Atom, second: &Atom| match (&head.args[..], &first.args[..], &second.args[..]) {
            (&[from, to], &[start, middle], &[via, end]) => {
                (from, middle, to) == (start, via, end)
                    && from != middle
                    && middle != to
                    && from != to
            }
            _ => false,
        };
    one.relation == id && other.relation == id && (chains(one, other) || chains(other, one))
}

/// The rule without its recursive atom, if `column` passes through it untouched.
fn link(rule: &Rule, column: usize, relation: RelationId) -> Option<Rule> {
    let head = rule.head_atom()?;
    let is_recursive =
        |literal: &&Literal| literal.as_atom().is_some_and(|atom| atom.relation == head.relation);
    let (recursive, rest): (Vec<&Literal>, Vec<&Literal>) =
        rule.body.iter().partition(is_recursive);
    let [Literal::Atom(from)] = recursive[..] else { return None };
    let carried = head.args[column];
    let key = |atom: &Atom| [&atom.args[..column], &atom.args[column + 1..]].concat();
    let args: Vec<Var> = [key(head), key(from)].concat();
    // With one atom that binds both keys, there are no more links than that atom has rows.
    let binds_keys = |atom: &Atom| args.iter().all(|var| atom.args.contains(var));
    let is_link = from.args[column] == carried
        && !args.contains(&carried)
        && rest.iter().filter_map(|literal| literal.as_atom()).any(binds_keys)
        && rest
            .iter()
            .all(|literal| !literal.is_guarded() && !literal.variables().contains(&carried));
    let head = Head::Row(Atom { relation, spans: vec![head.spans[0]; args.len() + 1], args });
    is_link.then(|| Rule { head, body: rest.into_iter().cloned().collect(), ..rule.clone() })
}
