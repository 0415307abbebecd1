//! Follows the calls between templates: finds recursion and what an atomic block may not call, and
//! works out how large each procedure would be, so that one too large is refused before it is built.

use crate::graph::dependency_order;
use crate::limits::{MAX_INLINED_DEPTH, MAX_PROCEDURE_SIZE, MAX_THREADS};
use crate::resolved::Resolved;
use crate::template::{Extent, NotAtomic, Template};
use crate::{Code, Problem};

/// A template together with all that it calls.
#[derive(Clone, Copy)]
pub(crate) struct Linked {
    pub extent: Extent,
    not_atomic: Option<NotAtomic>,
}

/// For each template, none if it or something that it needs has an error.
pub(crate) fn link(resolved: &mut Resolved) -> Vec<Option<Linked>> {
    let templates = &resolved.templates;
    let callee =
        |caller: usize, edge: usize| templates[caller].needs.calls.get(edge).map(|call| call.callee.0 as usize);
    let (order, cycles) = dependency_order(templates.len(), callee, |procedure| &templates[procedure].name);
    let mut problems = Vec::new();
    for cycle in cycles.into_iter().filter(|cycle| !templates[cycle.from].damaged) {
        let message = format!("a procedure cannot call itself, but {}: use a `while` loop", cycle.description);
        problems.push(Problem::new(Code::Recursion, templates[cycle.from].needs.calls[cycle.edge].range, message));
    }
    let mut linked = vec![None; templates.len()];
    for index in order {
        let template = &templates[index];
        if resolved.is_sound(&template.needs) {
            linked[index] = link_one(template, &linked, &mut problems);
        }
    }
    problems.into_iter().for_each(|problem| resolved.report(problem));
    linked
}

fn link_one(template: &Template, others: &[Option<Linked>], problems: &mut Vec<Problem>) -> Option<Linked> {
    let mut linked = Linked { extent: template.needs.extent, not_atomic: template.needs.not_atomic };
    let mut sound = true;
    for call in &template.needs.calls {
        let Some(callee) = others[call.callee.0 as usize] else {
            sound = false;
            continue;
        };
        if let (Some(atomic), Some(NotAtomic { head, word })) = (call.atomic, callee.not_atomic) {
            let message =
                format!("this call is inside a block that is one step, but it runs `{word}`, which cannot be");
            let problem =
                Problem::new(Code::NotAtomic, call.range, message).related(head, format!("the `{word}` is here"));
            problems.push(problem.related(atomic, "this makes it one step"));
            sound = false;
        }
        linked.extent.add(callee.extent, call.copies, call.depth);
        linked.not_atomic = linked.not_atomic.or(callee.not_atomic);
    }
    let excess = match linked.extent {
        _ if !sound => return None,
        Extent { threads, .. } if threads > MAX_THREADS => format!("has more than {MAX_THREADS} threads"),
        Extent { size, .. } if size > MAX_PROCEDURE_SIZE => {
            format!("has more than {MAX_PROCEDURE_SIZE} statements and operands")
        }
        Extent { depth, .. } if depth > MAX_INLINED_DEPTH => {
            format!("is nested more than {MAX_INLINED_DEPTH} levels deep")
        }
        _ => return Some(linked),
    };
    let message =
        format!("with its calls and each `par` written out, `{}` {excess}, which is the limit", template.name);
    problems.push(Problem::new(Code::Limit, template.name_range, message));
    None
}
