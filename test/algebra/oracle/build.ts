// Makes a plan again through the methods that a user would call.

import { avg, count, countDistinct, max, min, sum, value } from 'relam';
import { Expression } from '../../../host/algebra/build/expression.js';
import { literalValue } from '../../../host/algebra/build/literal.js';

const AGGREGATES = { avg, count, countDistinct, max, min, sum };

function expression(term, row, right?) {
  if (term.op === 'domain') return (term.side === 'right' ? right : row)[term.name];
  if (term.op === 'value') return value(literalValue(term));
  if (term.op === 'parameter') return new Expression(term);
  const [first, ...rest] = term.args.map((operand, at) =>
    at > 0 && operand.op === 'value' ? literalValue(operand) : expression(operand, row, right),
  );
  return term.op === 'in' ? first.in(rest) : first[term.op](...rest);
}

const byName = (items, make) => Object.fromEntries(items.map((item) => [item.name, make(item)]));

export function build(db, plan) {
  if (plan.op === 'relation') return db.relation(plan.name);
  if (plan.op === 'lookup') return db.query(plan);
  const input = build(db, plan.input ?? plan.left);
  const condition = plan.where && ((row, right) => expression(plan.where, row, right));
  switch (plan.op) {
    case 'restrict':
      return input.restrict(condition);
    case 'filter':
      return input.filter(plan.test);
    case 'project':
      return input.project(...plan.domains);
    case 'extend':
      return input.extend((row) => byName(plan.domains, ({ term }) => expression(term, row)));
    case 'rename':
      return input.rename(Object.fromEntries(plan.names));
    case 'summarize':
      return input.summarize(plan.by, (row) =>
        byName(plan.aggregates, ({ op, term }) => (term ? AGGREGATES[op](expression(term, row)) : count())),
      );
    case 'orderBy':
      return input.orderBy((row) =>
        plan.keys.map((key) => expression(key.term, row)[key.descending ? 'desc' : 'asc']()),
      );
    case 'limit':
    case 'offset':
      return input[plan.op](typeof plan.count === 'number' ? plan.count : new Expression(plan.count));
    case 'closure':
      return input.closure(plan.from, plan.to);
    default:
      return input[plan.op](build(db, plan.right), plan.on ? Object.fromEntries(plan.on) : condition);
  }
}
