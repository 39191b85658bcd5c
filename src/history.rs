//! The part of the commit graph that has been read, and what it proves.
//!
//! Only ancestry is used, never dates. A parent that has not been read is a *cut*: anything may lie
//! behind it, so each question says whether the cuts could change its answer.

use std::cell::{OnceCell, RefCell};
use std::collections::{BTreeSet, VecDeque};
use std::fmt;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub struct CommitId(pub [u8; 20]);

impl Hash for CommitId {
    /// It is a hash already, so a part will do.
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.last_chunk().copied().map_or(0, u64::from_ne_bytes));
    }
}

impl CommitId {
    pub fn starts_with(self, hex: &str) -> bool {
        hex.len() <= 40 && hex.chars().zip(self.digits()).all(|(written, digit)| written.to_ascii_lowercase() == digit)
    }

    pub fn short(self) -> String {
        self.digits().take(7).collect()
    }

    fn digits(self) -> impl Iterator<Item = char> {
        let halves = self.0.into_iter().flat_map(|byte| [byte >> 4, byte & 15]);
        halves.map(|half| char::from(b"0123456789abcdef"[usize::from(half)]))
    }
}

impl fmt::Display for CommitId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = String::with_capacity(40);
        text.extend(self.digits());
        f.write_str(&text)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Commit {
    pub id: CommitId,
    pub parents: Vec<CommitId>,
    /// With LF line ends and no other control characters.
    pub message: String,
    /// The white space that `message` leaves out at its two ends.
    pub padding: [String; 2],
    pub author: String,
    /// Seconds since the epoch; shown, never used for order.
    pub time: i64,
}

impl Commit {
    pub fn is_merge(&self) -> bool {
        self.parents.len() > 1
    }

    pub fn padded_message(&self) -> String {
        [self.padding[0].as_str(), &self.message, &self.padding[1]].concat()
    }

    pub fn subject(&self) -> &str {
        self.message.lines().next().unwrap_or_default().trim()
    }
}

/// Who did something, and when.
#[derive(Clone, Debug, Default)]
pub struct Signature {
    pub name: String,
    pub email: String,
    /// Seconds since the epoch.
    pub time: i64,
    pub offset_minutes: i32,
}

/// What only a user's template may ask of a commit.
#[derive(Clone, Debug, Default)]
pub struct Details {
    pub author: Signature,
    pub committer: Signature,
    pub paths: Vec<String>,
}

const RECENT_ANCESTRIES: usize = 4;

struct Node {
    id: CommitId,
    parents: Vec<usize>,
    commit: Option<Commit>,
}

#[derive(Default)]
pub struct History {
    nodes: Vec<Node>,
    index: FxHashMap<CommitId, usize>,
    /// The ancestors of the last few nodes that were asked about, as every package asks about the same head.
    recent: RefCell<VecDeque<(usize, Rc<Vec<bool>>)>>,
    children: OnceCell<Vec<Vec<usize>>>,
}

/// A set of commits that is closed under "parent of".
pub struct Ancestry<'a> {
    history: &'a History,
    members: Rc<Vec<bool>>,
}

impl History {
    pub fn insert(&mut self, commit: Commit) {
        let parents = commit.parents.iter().map(|&parent| self.node(parent)).collect();
        let node = self.node(commit.id);
        self.nodes[node].parents = parents;
        self.nodes[node].commit = Some(commit);
        self.forget();
    }

    /// Notes a commit that should be read.
    pub fn want(&mut self, id: CommitId) {
        if !self.index.contains_key(&id) {
            self.node(id);
            self.forget();
        }
    }

    fn forget(&mut self) {
        self.recent.get_mut().clear();
        self.children.take();
    }

    fn node(&mut self, id: CommitId) -> usize {
        *self.index.entry(id).or_insert_with(|| {
            self.nodes.push(Node { id, parents: Vec::new(), commit: None });
            self.nodes.len() - 1
        })
    }

    pub fn get(&self, id: CommitId) -> Option<&Commit> {
        self.nodes[*self.index.get(&id)?].commit.as_ref()
    }

    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    pub fn ids(&self) -> impl Iterator<Item = CommitId> {
        self.nodes.iter().map(|node| node.id)
    }

    pub fn unread(&self) -> Vec<CommitId> {
        self.nodes.iter().filter(|node| node.commit.is_none()).map(|node| node.id).collect()
    }

    /// `head`, its first parent, that one's, and so on up to the first that has not been read.
    pub fn first_parents(&self, head: CommitId) -> impl Iterator<Item = CommitId> {
        std::iter::successors(Some(head), |&commit| self.get(commit)?.parents.first().copied())
    }

    /// The given commits and all their known ancestors.
    pub fn ancestry(&self, tips: impl IntoIterator<Item = CommitId>) -> Ancestry<'_> {
        let mut tips = tips.into_iter().filter(|tip| self.index.contains_key(tip));
        let first = tips.next().map(|tip| self.ancestors_of(self.index[&tip]));
        let members = first.unwrap_or_else(|| Rc::new(vec![false; self.nodes.len()]));
        let mut ancestry = Ancestry { history: self, members };
        tips.for_each(|tip| _ = ancestry.add(tip));
        ancestry
    }

    fn ancestors_of(&self, tip: usize) -> Rc<Vec<bool>> {
        let mut recent = self.recent.borrow_mut();
        let known = recent.iter().position(|(own, _)| *own == tip).and_then(|position| recent.remove(position));
        let members = known.map_or_else(|| Rc::new(self.reached(tip, |node| &self.nodes[node].parents)), |it| it.1);
        recent.push_front((tip, Rc::clone(&members)));
        recent.truncate(RECENT_ANCESTRIES);
        members
    }

    /// For each node, whether `edges` lead to it from `start`.
    fn reached<'a>(&self, start: usize, edges: impl Fn(usize) -> &'a [usize]) -> Vec<bool> {
        let (mut reached, mut pending) = (vec![false; self.nodes.len()], vec![start]);
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut reached[node], true) {
                edges(node).iter().for_each(|&next| pending.push(next));
            }
        }
        reached
    }

    /// The commits of `head` that none of `excluded` has: parents first, and a merge's first parent
    /// before the commits that it brings in.
    pub fn range(&self, head: CommitId, excluded: impl IntoIterator<Item = CommitId>) -> Vec<&Commit> {
        self.ancestry(excluded).add(head)
    }

    /// The commits of `head` in the order of `git log --topo-order`.
    pub fn newest_first(&self, head: CommitId) -> Vec<&Commit> {
        let members = self.ancestry([head]).members;
        let mut children = vec![0_usize; self.nodes.len()];
        for (node, _) in self.nodes.iter().zip(&*members).filter(|(_, is_member)| **is_member) {
            node.parents.iter().for_each(|&parent| children[parent] += 1);
        }
        let (mut ordered, mut ready) = (Vec::new(), Vec::from_iter(self.index.get(&head).copied()));
        while let Some(node) = ready.pop() {
            ordered.extend(&self.nodes[node].commit);
            for &parent in &self.nodes[node].parents {
                children[parent] -= 1;
                ready.extend((children[parent] == 0).then_some(parent));
            }
        }
        ordered
    }

    /// Whether reading more could change neither `range(head, base)` nor the answer to
    /// "is it an ancestor of `head`?" for any of `others`.
    ///
    /// A commit that descends from every cut cannot also lie behind one, as the graph has no cycles.
    pub fn is_certain(&self, head: CommitId, base: Option<CommitId>, others: &[CommitId]) -> bool {
        if base.is_some_and(|base| self.get(base).is_none()) {
            return false;
        }
        let (reached, released) = (self.ancestry([head]).members, self.ancestry(base).members);
        let is_cut = |&node: &usize| (reached[node] || released[node]) && self.nodes[node].commit.is_none();
        let cuts: Vec<usize> = (0..self.nodes.len()).filter(is_cut).collect();
        if cuts.is_empty() {
            return self.get(head).is_some();
        }
        if cuts.iter().any(|&cut| !released[cut]) {
            return false;
        }
        let clear = self.descendants_of_all(&cuts);
        let range_is_clear = (0..self.nodes.len()).all(|node| !reached[node] || released[node] || clear[node]);
        let is_placed = |id: &CommitId| self.index.get(id).is_some_and(|&node| reached[node] || clear[node]);
        range_is_clear && others.iter().all(is_placed)
    }

    /// Whether reading more could change neither `range(head, base)` nor their merge base.
    pub fn is_certain_apart(&self, head: CommitId, base: CommitId) -> bool {
        // Of several, one may yet turn out to lie behind another.
        let is_settled = |bases: Vec<CommitId>| match bases[..] {
            [only] => self.get(only).is_some(),
            _ => self.is_certain(head, None, &[]),
        };
        self.is_certain(head, Some(base), &[]) && is_settled(self.merge_bases(head, base))
    }

    /// The last commit of `head` that `base` has too; `None` for unrelated histories.
    pub fn merge_base(&self, head: CommitId, base: CommitId) -> Option<CommitId> {
        self.merge_bases(head, base).pop()
    }

    fn merge_bases(&self, head: CommitId, base: CommitId) -> Vec<CommitId> {
        let shared = self.ancestry([base]);
        let parents = self.range(head, [base]).into_iter().flat_map(|commit| commit.parents.iter().copied());
        let edge: BTreeSet<CommitId> = parents.chain([head]).filter(|&commit| shared.contains(commit)).collect();
        let below = self.ancestry(edge.iter().filter_map(|&it| self.get(it)).flat_map(|it| it.parents.iter().copied()));
        edge.into_iter().filter(|&commit| !below.contains(commit)).collect()
    }

    fn descendants_of_all(&self, roots: &[usize]) -> Vec<bool> {
        let children = self.children.get_or_init(|| {
            let mut children = vec![Vec::new(); self.nodes.len()];
            for (child, node) in self.nodes.iter().enumerate() {
                node.parents.iter().for_each(|&parent| children[parent].push(child));
            }
            children
        });
        let mut of_all = vec![true; self.nodes.len()];
        for &root in roots {
            of_all.iter_mut().zip(self.reached(root, |node| &children[node])).for_each(|(all, own)| *all &= own);
        }
        of_all
    }
}

impl<'a> Ancestry<'a> {
    pub fn contains(&self, id: CommitId) -> bool {
        self.history.index.get(&id).is_some_and(|&node| self.members[node])
    }

    /// Adds `tip` and its ancestors; returns the commits that were not yet members, parents first.
    pub fn add(&mut self, tip: CommitId) -> Vec<&'a Commit> {
        let (nodes, members) = (&self.history.nodes, Rc::make_mut(&mut self.members));
        let mut added = Vec::new();
        let mut stack: Vec<_> = self.history.index.get(&tip).map(|&node| (node, false)).into_iter().collect();
        while let Some((node, parents_done)) = stack.pop() {
            if parents_done {
                added.extend(&nodes[node].commit);
            } else if !std::mem::replace(&mut members[node], true) {
                stack.push((node, true));
                nodes[node].parents.iter().rev().for_each(|&parent| stack.push((parent, false)));
            }
        }
        added
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn id(number: usize) -> CommitId {
        CommitId([number as u8; 20])
    }

    fn graph(parents: &[Vec<usize>], read: impl Fn(usize) -> bool) -> History {
        let mut history = History::default();
        for (number, parents) in parents.iter().enumerate().filter(|(number, _)| read(*number)) {
            let parents = parents.iter().copied().map(id).collect();
            history.insert(Commit { id: id(number), parents, ..Commit::default() });
        }
        history
    }

    /// Seeded random graphs with random unread parts: "certain" must mean "as with the whole graph".
    #[test]
    fn a_certain_answer_is_the_whole_graphs_answer() {
        let mut seed = 7_u64;
        let mut random = |below: usize| {
            seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
            (seed >> 33) as usize % below
        };
        let mut certain_with_cuts = 0;
        for _ in 0..20_000 {
            let parents: Vec<Vec<usize>> = (0..14_usize)
                .map(|n| (0..(1 + random(2)).min(n)).map(|_| n - 1 - random(n.min(4))).collect())
                .collect();
            let unread = [random(12), random(6)];
            let (head, base, other) = (id(13), id(random(13)), id(random(13)));
            let (whole, part) = (graph(&parents, |_| true), graph(&parents, |n| !unread.contains(&n)));
            if !part.is_certain(head, Some(base), &[other]) {
                continue;
            }
            let answers = |history: &History| {
                let range: Vec<_> = history.range(head, [base]).iter().map(|commit| commit.id).collect();
                (range, history.ancestry([head]).contains(other))
            };
            assert_eq!(answers(&part), answers(&whole), "{parents:?} without {unread:?}");
            if part.is_certain_apart(head, base) {
                assert_eq!(part.merge_base(head, base), whole.merge_base(head, base), "{parents:?} without {unread:?}");
            }
            certain_with_cuts += usize::from(part.unread().iter().any(|&cut| part.ancestry([head]).contains(cut)));
        }
        assert!(certain_with_cuts > 500, "only {certain_with_cuts} cases were decided early");
    }
}
