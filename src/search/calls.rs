//! The items of a run, by the call that each works on.

use super::Item;
use crate::automaton::Move;

/// Sorts the items of one query into groups. An item that pushes a call heads a group, and any other joins
/// the item that it carries on. Under a tabled search, the group of a call is what fills its table.
#[derive(Clone, Debug, Default)]
pub struct CallGroups {
    /// The head of each item's group, in the order of their numbers.
    heads: Vec<usize>,
}

impl CallGroups {
    /// Takes the next item, and gives the number of the item that heads its group.
    pub fn add(&mut self, item: &Item) -> usize {
        let carried_on = item.from.last().filter(|_| !item.is_call());
        let inherited = carried_on.and_then(|parent| self.heads.get(parent.checked_sub(1)?));
        let head = inherited.copied().unwrap_or(item.number);
        self.heads.push(head);
        head
    }
}

impl Item {
    /// Whether it pushes a goal, and not a position in a rule.
    pub fn is_call(&self) -> bool {
        self.by == Move::Push && self.dotted.is_none() && !self.top.starts_with("nabla.")
    }
}
