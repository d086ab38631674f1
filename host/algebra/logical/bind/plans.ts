// Turns a plan into a logical node, checking as it goes. A plan may come from anywhere, so nothing in it is trusted.

import { ValueType } from '../../../../assembly/abi.js';
import { show } from '../../../error.js';
import type { Catalog } from '../../../session/catalog.js';
import type { Table } from '../../../session/table.js';
import type { Warn } from '../../../session/warnings.js';
import { literalValue } from '../../build/literal.js';
import { invalid, MAX_DEPTH, type Plan, type PlanOf, tooDeep } from '../../build/plan.js';
import { conjunctsOf } from '../conditions.js';
import { valueTypeOf } from '../constants.js';
import { encodeKey } from '../function-keys.js';
import { indexesOf } from '../indexes.js';
import type { Field, HostTest, Node, ScanNode } from '../node.js';
import { pushDown } from '../push-down.js';
import { type Cell, column, isColumn, type Scalar, some } from '../scalar.js';
import { ASSIGN, type Assignment, assign } from './assignment.js';
import { addField, type Binder, type Bound, computed, listIn, scopeOf } from './bound.js';
import { project, summarize } from './groups.js';
import { join, pairsIn } from './joins.js';
import { closure, combine, divide } from './sets.js';
import { slice } from './slices.js';
import { bindCondition, bindTerm, type Lifted, NOTHING_LIFTED } from './terms.js';
import { fieldNamed } from './types.js';

/** Plans may share branches, and some operators read an input more than once. */
const MAX_OPERATORS = 10_000;
/** A larger extension is computed once, not written out wherever it is used. */
const MAX_INLINED_SIZE = 32;

export function bindTable(table: Table): Bound & { node: ScanNode } {
  const columns = [column('TID', ValueType.Integer)];
  const use = { number: 1, columns };
  const fields = new Map<string, Field>();
  for (const slot of table.slots) {
    const { name, type, nullable, length } = slot.domain;
    const scalar = column(name, valueTypeOf(type), { table, slot, use });
    columns.push(scalar);
    fields.set(name, { scalar, type, nullable, length });
  }
  const node: ScanNode = { op: 'scan', table, columns, indexes: indexesOf(table, columns), conditions: [] };
  return { node, fields, order: [], tests: [], owner: table.subject };
}

function lookUp({ lifted }: Binder, input: Bound, { directory, keys, match }: PlanOf<'lookup'>): Bound {
  const { node } = input;
  if (node.op !== 'scan' || node.lookup) throw invalid('the input of a lookup must be a stored relation');
  const index = node.indexes.find(({ name, form }) => name === directory && form === 'function');
  if (!index) throw invalid(`${node.table.subject} has no function directory ${show(directory)}`);
  if (match !== 'all' && match !== 'any') throw invalid("a lookup matches 'all' or 'any' of its keys");
  if (listIn(keys, 'the keys of a lookup').length === 0 && match === 'all') throw invalid('a lookup needs a key');
  const encoded = keys.map((key) => {
    const value = key.op === 'value' ? literalValue(key) : null;
    if (value === null) throw invalid('each key of a lookup must be a value other than null');
    return lifted<Cell>(key) ?? { value: encodeKey(value) };
  });
  return { ...input, node: { ...node, lookup: { index, keys: encoded, needsAll: match === 'all' } } };
}

function extend({ lifted }: Binder, input: Bound, { domains }: PlanOf<'extend'>): Bound {
  const fields = new Map(input.fields);
  for (const { name, term } of listIn(domains, 'the domains of extend'))
    addField(fields, name, bindTerm(term, scopeOf(input, lifted)), 'extend');
  return computed({ ...input, fields }, ({ scalar }) => scalar.size > MAX_INLINED_SIZE);
}

function rename(input: Bound, plan: PlanOf<'rename'>): Bound {
  const names = new Map(pairsIn(plan.names, 'the names of rename'));
  if (names.size < plan.names.length) throw invalid('rename names a domain twice');
  for (const name of names.keys()) fieldNamed(input.fields, name, input.owner);
  const fields = new Map<string, Field>();
  for (const [name, field] of input.fields)
    addField(fields, names.has(name) ? (names.get(name) as string) : name, field, 'rename');
  return { ...input, fields };
}

/** An earlier order breaks the ties. */
function orderBy({ lifted }: Binder, input: Bound, { keys }: PlanOf<'orderBy'>): Bound {
  if (listIn(keys, 'the keys of orderBy').length === 0) throw invalid('orderBy needs at least one key');
  const order = keys.map(({ term, descending }) => ({
    scalar: bindTerm(term, scopeOf(input, lifted)).scalar,
    descending: descending === true,
  }));
  return {
    ...input,
    disorderedBy: undefined,
    isSliced: false,
    order: [...order.filter(({ scalar }) => some(scalar, isColumn)), ...input.order],
  };
}

interface Setting {
  /** A plan that has been bound already. It serves once, and must be the first that has its columns. */
  readonly known?: { readonly plan: unknown; readonly bound: Bound };
  readonly lifted?: Lifted;
  readonly warn?: Warn;
}

export class PlanBinder implements Binder {
  private depth = 0;
  private operatorCount = 0;
  readonly lifted: Lifted;
  readonly warn: Warn;
  private known: Setting['known'];

  constructor(
    private readonly catalog: Catalog,
    readonly plans: boolean,
    { known, lifted = NOTHING_LIFTED, warn }: Setting,
  ) {
    this.known = known;
    this.lifted = lifted;
    // The inputs of a plan that is built step by step have had their warnings.
    this.warn = (code, message) => {
      if (!known || this.depth === 1) warn?.(code, message);
    };
  }

  restrict(node: Node, conditions: readonly Scalar[]): Node {
    if (conditions.length === 0) return node;
    return this.plans ? conditions.reduce(pushDown, node) : { op: 'filter', input: node, conditions };
  }

  bind(plan: Plan | Assignment): Bound {
    const { known } = this;
    if (known && known.plan === plan) {
      this.known = undefined;
      return known.bound;
    }
    if (typeof plan !== 'object' || plan === null) throw invalid(`${show(plan)} is not a plan`);
    if (++this.operatorCount > MAX_OPERATORS) throw invalid(`a plan has at most ${MAX_OPERATORS} operators`);
    if (++this.depth > MAX_DEPTH) throw tooDeep();
    const bound = this.bindOperator(plan);
    this.depth--;
    return bound;
  }

  private bindOperator(plan: Plan | Assignment): Bound {
    switch (plan.op) {
      case ASSIGN:
        return assign(this, plan);
      case 'relation': {
        const whole = bindTable(this.catalog.table(plan.name));
        return plan.domains === undefined ? whole : project(this, whole, plan.domains);
      }
      case 'lookup': {
        if (plan.input?.op !== 'relation') throw invalid('the input of a lookup must be a stored relation');
        const found = lookUp(this, bindTable(this.catalog.table(plan.input.name)), plan);
        return plan.input.domains === undefined ? found : project(this, found, plan.input.domains);
      }
      case 'restrict': {
        const input = this.bind(plan.input);
        return {
          ...input,
          node: this.restrict(input.node, conjunctsOf(bindCondition(plan.where, scopeOf(input, this.lifted)))),
        };
      }
      case 'filter': {
        if (typeof plan.test !== 'function') throw invalid('filter needs a function, which JSON cannot carry');
        const input = this.bind(plan.input);
        const test: HostTest['test'] = this.lifted(plan) ?? { value: plan.test as never };
        return { ...input, tests: [...input.tests, { fields: input.fields, test }] };
      }
      case 'project':
        return project(this, this.bind(plan.input), plan.domains);
      case 'extend':
        return extend(this, this.bind(plan.input), plan);
      case 'rename':
        return rename(this.bind(plan.input), plan);
      case 'join':
      case 'leftJoin':
      case 'semiJoin':
      case 'antiJoin':
      case 'product':
        return join(this, plan as PlanOf<'join'>);
      case 'union':
      case 'intersect':
      case 'difference':
        return combine(this, plan as PlanOf<'union'>);
      case 'divide':
        return divide(this, plan as PlanOf<'divide'>);
      case 'summarize':
        return summarize(this, plan);
      case 'orderBy':
        return orderBy(this, this.bind(plan.input), plan);
      case 'limit':
      case 'offset':
        return slice(this, this.bind(plan.input), plan);
      case 'closure':
        return closure(this.bind(plan.input), plan);
      default:
        throw invalid(`there is no operator ${show((plan as { op: unknown }).op)}`);
    }
  }
}
