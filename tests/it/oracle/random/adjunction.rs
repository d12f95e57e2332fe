//! Tree-adjoining grammars, with one side or two.
//!
//! In the model a foot is a parameter, and a site is a call whose argument is the site's node.

use super::draft::{Draft, Plan, call};
use super::spell;
use crate::oracle::model::{Name, Rule, Term};

/// By category: initial trees, auxiliary trees, pairs of an initial and an auxiliary tree, optional
/// sites.
const LABELS: [Name; 7] = ["S", "A", "S", "A", "A", "S", "A"];
const MIXED: usize = 4;

/// The category of the optional sites that take the trees of an auxiliary category.
fn optional(category: usize) -> Option<usize> {
    matches!(category, 2 | 3).then_some(category + 3)
}

pub fn tag(draft: &mut Draft) {
    let count = draft.sides;
    let mixed_side = draft.rng.usize(..2);
    let adjoins =
        |category: usize, side: usize| category > 1 && (category != MIXED || side == mixed_side);
    for mut plan in draft.plans(if count == 1 { MIXED } else { MIXED + 1 }, 3) {
        for link in &mut plan.links {
            *link = optional(*link)
                .filter(|_| !draft.one_in(3))
                .unwrap_or(*link);
        }
        if count > 1 && plan.links[..].last().is_some_and(|&last| last > MIXED) && draft.rng.bool()
        {
            // A second site with the same label, so that the two can stack.
            plan.links.extend_from_within(plan.links.len() - 1..);
        }
        let trees: Vec<Term> = (0..count)
            .map(|side| tree(draft, &plan, side, &|c| adjoins(c, side)))
            .collect();
        let texts: Vec<String> = trees
            .iter()
            .map(|tree| spelled(tree, &plan, count, ""))
            .collect();
        let sides = trees.into_iter().map(|tree| vec![vec![tree]]).collect();
        let rule = draft.write(&format!("<{}>", texts.join(", ")), &plan, sides);
        if let Some(head) = optional(plan.head) {
            draft.add(Rule {
                head,
                ..rule.clone()
            });
        }
        draft.add(rule);
    }
    for head in MIXED + 1..LABELS.len() {
        let sides = vec![vec![vec![Term::Param(0)]]; count];
        draft.add(Rule {
            name: None,
            head,
            links: Vec::new(),
            sides,
            halvings: 0,
        });
    }
}

fn tree(draft: &mut Draft, plan: &Plan, side: usize, adjoins: &dyn Fn(usize) -> bool) -> Term {
    let label = |link: usize| LABELS[plan.links[link]];
    let stacks = draft.sides > 1;
    let (mut sites, leaves): (Vec<_>, Vec<_>) =
        (0..plan.links.len()).partition(|&link| adjoins(plan.links[link]));
    draft.rng.shuffle(&mut sites);
    let foot = adjoins(plan.head).then_some(Term::Param(0));
    let leaves = leaves
        .into_iter()
        .map(|link| call(link, Vec::new()))
        .chain(foot)
        .collect();
    let mut terms = draft.among_words(plan, side, leaves);
    let mut on_root = Vec::new();
    for site in sites {
        let same = |term: &Term| matches!(term, Term::Call { link, args, .. } if !args.is_empty() && label(*link) == label(site));
        if label(site) == LABELS[plan.head] && (stacks || on_root.is_empty()) && draft.one_in(3) {
            on_root.push(site);
        } else if let Some(below) = terms
            .iter_mut()
            .find(|term| stacks && same(term))
            .filter(|_| !draft.one_in(3))
        {
            *below = call(site, vec![below.clone()]);
        } else {
            let (place, children) = draft.cut(&mut terms);
            terms.insert(place, call(site, vec![Term::Node(label(site), children)]));
        }
    }
    let root = Term::Node(LABELS[plan.head], draft.nest(terms, 1));
    on_root
        .into_iter()
        .fold(root, |below, site| call(site, vec![below]))
}

/// `marks` holds the links of the sites that stand on this node, the outermost first.
fn spelled(term: &Term, plan: &Plan, sides: usize, marks: &str) -> String {
    match term {
        Term::Word(word) => (*word).into(),
        Term::Param(_) => format!("{}*", LABELS[plan.head]),
        Term::Node(label, children) => {
            let marks = match (sides, marks) {
                (1, "") => "[-]",
                (1, _) if marks.contains('!') => "[!]",
                (1, _) => "",
                _ => marks,
            };
            let children = children
                .iter()
                .map(|child| spelled(child, plan, sides, ""))
                .collect();
            format!("{label}{marks}({})", spell::sequence(children))
        }
        Term::Call { link, args, .. } => {
            let category = plan.links[*link];
            let Some(node) = args.first() else {
                return spell::linked(LABELS[category], *link, sides);
            };
            let must = if optional(category).is_some() {
                "!"
            } else {
                ""
            };
            spelled(node, plan, sides, &format!("{marks}[{}{must}]", link + 1))
        }
    }
}
