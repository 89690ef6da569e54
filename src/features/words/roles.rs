//! Roles as verbs ("is `on` something") and as nouns ("unmet `on` goals").

use super::english::{Number, closed, code, follows_is, is_open};
use super::shapes::{Atoms, Link, Signed, Steps, Words, conjuncts};
use crate::features::expr::{Expr, Op, RoleOp};

impl<'a> Words<'a> {
    /// The clause for having (or not having) a link to an object in all of `targets`.
    pub(super) fn exists(
        self,
        link: Link<'a>,
        mut targets: Vec<Signed<'a>>,
        positive: bool,
        number: Number,
    ) -> String {
        if let Steps::Other(role) = link.steps {
            if role.op == Op::Restrict && !link.backwards {
                targets.extend(conjuncts(&role.operands[1], true));
                return self.exists(self.link(&role.operands[0]), targets, positive, number);
            } else if role.op == Op::RoleTop {
                let (count, exist) = (
                    if positive { "some" } else { "no" },
                    number.pick("exists", "exist"),
                );
                let noun = self.noun(&targets, Number::One);
                return format!("{exist} while there is {count} {noun}");
            }
        }
        let target = |article| self.with_article(article, &targets);
        let (be, have, them) = (number.be(), number.pick("has", "have"), number.them());
        let Steps::One(name, atoms @ (Atoms::Unmet | Atoms::Met | Atoms::Extra)) = link.steps
        else {
            let article = if positive { "some" } else { "any" };
            return self.verb(link, &target(article), positive, number);
        };
        let (placed, simple) = (follows_is(name), targets.is_empty() && !link.backwards);
        let name = code(name);
        match (atoms, positive) {
            (Atoms::Unmet, true) if simple && placed => {
                format!("{be} not {name} where the goal wants {them}")
            }
            (Atoms::Met, true) if simple && placed => {
                format!("{be} {name} where the goal wants {them}")
            }
            (Atoms::Unmet, true) if simple => format!("{have} an unmet {name} goal"),
            (Atoms::Met, true) if simple => format!("{have} a met {name} goal"),
            (Atoms::Unmet, false) if simple => format!("{have} no unmet {name} goal"),
            (Atoms::Met, false) if simple => format!("{have} no met {name} goal"),
            (_, true) => self.verb(link, &target("some"), true, number),
            (_, false) => {
                let clause = self.verb(link, &target("some"), true, Number::Many);
                format!("{be} not among the objects that {clause}")
            }
        }
    }

    /// The clause for having links only to members of `concept`, or for the opposite.
    pub(super) fn forall(
        self,
        link: Link<'a>,
        concept: &'a Expr,
        positive: bool,
        number: Number,
    ) -> String {
        let inside = conjuncts(concept, true);
        let plain = !matches!(
            link.steps,
            Steps::One(_, Atoms::Unmet | Atoms::Met | Atoms::Extra)
        );
        let reads_well = |part: &Signed<'_>| part.1 && part.0.op != Op::ConceptBottom;
        if !(positive && plain && inside.iter().any(reads_well)) {
            return self.exists(link, conjuncts(concept, false), !positive, number);
        }
        let members = match inside[..] {
            [(constant, true)] if constant.op == Op::OneOf => code(&constant.name),
            _ => self.noun(&inside, Number::Many),
        };
        self.verb(link, &format!("nothing but {members}"), true, number)
    }

    /// `c_equal` and `c_subset`.
    pub(super) fn comparison(self, concept: &'a Expr, positive: bool, number: Number) -> String {
        let [left, right] = [0, 1].map(|index| &concept.operands[index]);
        let link = self.link(left);
        let with_goal = link
            .alongside(self.link(right))
            .filter(|&(_, own, others)| {
                matches!(
                    (own, others),
                    (Atoms::True, Atoms::Goal) | (Atoms::Goal, Atoms::True)
                )
            });
        let not = number.pick("does not", "do not");
        match (with_goal, concept.op) {
            (Some((name, ..)), Op::Equal) => {
                let verb = if positive {
                    number.pick("agrees with the goal on", "agree with the goal on")
                } else {
                    number.pick("differs from the goal in", "differ from the goal in")
                };
                if link.backwards {
                    format!("{verb} what is {} {}", code(name), number.them())
                } else {
                    format!(
                        "{verb} what {} {}",
                        number.pick("it is", "they are"),
                        code(name)
                    )
                }
            }
            (Some((name, own, _)), _) => {
                let atoms = if own == Atoms::Goal {
                    Atoms::Unmet
                } else {
                    Atoms::Extra
                };
                let steps = Steps::One(name, atoms);
                self.exists(Link { steps, ..link }, Vec::new(), !positive, number)
            }
            (None, op) => {
                let lead = if positive {
                    number.pick("leads", "lead").to_owned()
                } else {
                    format!("{not} lead")
                };
                let how = if op == Op::Equal {
                    "to the same objects as by"
                } else {
                    "only to objects also reached by"
                };
                format!(
                    "{lead} by {} {how} {}",
                    self.relation(left),
                    self.relation(right)
                )
            }
        }
    }

    /// The clause that joins its subject to `target`. Only links that compare the state with the
    /// goal have no negative.
    fn verb(self, link: Link<'a>, target: &str, positive: bool, number: Number) -> String {
        let (be, have, them) = (number.be(), number.pick("has", "have"), number.them());
        let not = number.pick("does not", "do not");
        let direction = if link.backwards { "from" } else { "to" };
        let linked = |by: String| format!("linked by {by} {direction}");
        // With `owned`, the subject has the target `at` it, and is not itself `at` the target.
        let (name, atoms, owned) = match link.steps {
            Steps::One(name, atoms) if follows_is(name) => (code(name), atoms, link.backwards),
            Steps::One(name, atoms) => (linked(code(name)), atoms, false),
            Steps::Chain(name, atoms) if follows_is(name) && !link.backwards => (
                format!("directly or indirectly {}", code(name)),
                atoms,
                false,
            ),
            Steps::Chain(name, atoms) => {
                (linked(format!("a chain of {}", code(name))), atoms, false)
            }
            Steps::Other(role) => (linked(self.relation(role)), Atoms::True, false),
        };
        let verb = match (atoms, owned, positive) {
            (Atoms::True, false, true) => be.to_owned(),
            (Atoms::True, false, false) => format!("{be} not"),
            (Atoms::True, true, true) => have.to_owned(),
            (Atoms::True, true, false) => format!("{not} have"),
            (Atoms::Goal, false, true) => "should be".to_owned(),
            (Atoms::Goal, false, false) => "need not be".to_owned(),
            (Atoms::Goal, true, true) => "should have".to_owned(),
            (Atoms::Goal, true, false) => "need not have".to_owned(),
            (Atoms::Unmet, false, _) => format!("should be, but {be} not,"),
            (Atoms::Unmet, true, _) => {
                format!("should have, but {},", number.pick("lacks", "lack"))
            }
            (Atoms::Met, false, _) => format!("{be}, as the goal wants,"),
            (Atoms::Met, true, _) => format!("{have}, as the goal wants,"),
            (Atoms::Extra, false, _) => format!("{be}, but need not be,"),
            (Atoms::Extra, true, _) => format!("{have}, but need not have,"),
        };
        match (owned, is_open(target)) {
            (false, _) => format!("{verb} {name} {target}"),
            (true, false) => format!("{verb} {target} {name} {them}"),
            (true, true) => format!("{verb} {name} {them} {target}"),
        }
    }

    /// The members of a role, as a plural noun.
    pub(super) fn pairs(self, role: &'a Expr) -> String {
        let link = self.link(role);
        let reversed = if link.backwards { "reversed " } else { "" };
        match link.steps {
            Steps::One(name, atoms) => {
                let name = format!("{reversed}{}", code(name));
                match atoms {
                    Atoms::True => format!("{name} atoms"),
                    Atoms::Goal => format!("{name} goals"),
                    Atoms::Unmet => format!("unmet {name} goals"),
                    Atoms::Met => format!("met {name} goals"),
                    Atoms::Extra => format!("{name} atoms outside the goal"),
                }
            }
            _ if role.op == Op::Restrict => {
                let clause = self.clause((&role.operands[1], true), Number::One);
                let pairs = closed(self.pairs(&role.operands[0]));
                format!("{pairs} whose second object {clause}")
            }
            _ => format!("pairs joined by {}", self.relation(role)),
        }
    }

    /// A role as a way to go from object to object, in parentheses unless it is plain.
    pub(super) fn relation(self, role: &'a Expr) -> String {
        let link = self.link(role);
        let way = |name, atoms| match atoms {
            Atoms::True => code(name),
            Atoms::Goal => format!("the goal's {}", code(name)),
            Atoms::Unmet => format!("the unmet {} goals", code(name)),
            Atoms::Met => format!("the met {} goals", code(name)),
            Atoms::Extra => format!("{} outside the goal", code(name)),
        };
        let forwards = match link.steps {
            Steps::One(name, atoms) => way(name, atoms),
            Steps::Chain(name, atoms) => format!("a chain of {}", way(name, atoms)),
            Steps::Other(role) => self.compound(role),
        };
        forwards + if link.backwards { " backwards" } else { "" }
    }

    fn compound(self, role: &'a Expr) -> String {
        let part = |index: usize| self.relation(&role.operands[index]);
        let any = |index: usize| self.with_article("any", &conjuncts(&role.operands[index], true));
        let phrase = match role.op.as_role() {
            RoleOp::RoleTop => return "any pair".to_owned(),
            RoleOp::RolePrimitive => {
                let predicate = self.predicate(role);
                let owner = if predicate.in_goal { "the goal's " } else { "" };
                let [from, to] = role.positions.map(|position| u32::from(position) + 1);
                format!(
                    "{owner}{} from argument {from} to {to}",
                    code(predicate.name)
                )
            }
            RoleOp::RoleNot => format!("any pair not in {}", part(0)),
            RoleOp::RoleAnd => format!("both {} and {}", part(0), part(1)),
            RoleOp::RoleOr => format!("{} or {}", part(0), part(1)),
            RoleOp::RoleDiff => format!("{} but not {}", part(0), part(1)),
            RoleOp::Inverse => format!("{} backwards", part(0)),
            RoleOp::Compose => format!("{} and then {}", part(0), part(1)),
            RoleOp::Closure => format!("one or more steps of {}", part(0)),
            RoleOp::ReflexiveClosure => format!("zero or more steps of {}", part(0)),
            RoleOp::Restrict => format!("{} into {}", part(0), any(1)),
            RoleOp::Identity => format!("staying at {}", any(0)),
            RoleOp::Til => format!("{} on a shortest way to {}", part(0), any(1)),
        };
        format!("({phrase})")
    }
}
