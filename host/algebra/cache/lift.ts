// Lifts the values out of a plan. What is left is its shape, written as a key of tokens; two plans with one key differ only in
// their values, which are listed in the same order.

import type { TypeName } from '../../session/domain.js';
import { literalValue } from '../build/literal.js';
import {
  type Literal,
  MAX_DEPTH,
  type NamePair,
  type Parameter,
  type Plan,
  type PlanOf,
  type Term,
} from '../build/plan.js';
import { ASSIGN, type Assignment } from '../logical/bind/assignment.js';
import { isCount, skipsItsLimit } from '../logical/bind/slices.js';
import { cellOf, typeOfLiteral } from '../logical/constants.js';
import { encodeKey, type Key } from '../logical/function-keys.js';
import type { Cell } from '../logical/scalar.js';

/** A parameter's place among the values, until a run gives it one. */
export class Placeholder {
  constructor(readonly term: Parameter) {}
}

/** A plan past this many terms and operators is planned for itself alone. */
export const MOST_TERMS = 2000;
const PAIRS = new Set<unknown>('join leftJoin semiJoin antiJoin product union intersect difference divide'.split(' '));

/** Each list in a key follows its length, and each term's operation says what comes after it, so no two keys are confused. */
export class Lifter {
  readonly values: unknown[] = [];
  /** False if the key does not say all that there is to say: the plan is wrong, or vast. */
  isWhole = true;
  termCount = 0;

  /** `parts`, if given, gets the part of the plan that each value comes from. */
  constructor(
    readonly key: unknown[],
    private readonly parts?: object[],
  ) {}

  /** A plan that has been bound, and so is sound. Its inputs come before it, as when it is built step by step. */
  tree(plan: Plan | Assignment): this {
    if (!this.isWhole) return this;
    if (PAIRS.has(plan.op)) this.tree((plan as PlanOf<'join'>).left).tree((plan as PlanOf<'join'>).right);
    else if (plan.op !== 'relation') this.tree((plan as PlanOf<'restrict'>).input);
    return this.operator(plan);
  }

  /** One operator, without its inputs. */
  operator(plan: Plan | Assignment): this {
    const { key } = this;
    this.count();
    key.push(plan.op);
    switch (plan.op) {
      case 'restrict':
        this.term(plan.where, 0);
        break;
      case 'project':
        this.names(plan.domains);
        break;
      case 'limit':
      case 'offset':
        key.push(skipsItsLimit(plan));
        if (plan.count === 0) key.push(0);
        else if (isCount(plan.count)) this.lift(plan, plan.count, 1);
        else if (plan.count?.op === 'parameter') this.term(plan.count, 0);
        else this.isWhole = false;
        break;
      case 'orderBy':
        key.push(plan.keys.length);
        for (const { term, descending } of plan.keys) {
          key.push(descending === true);
          this.term(term, 0);
        }
        break;
      case 'join':
      case 'leftJoin':
      case 'semiJoin':
      case 'antiJoin':
        this.pairs(plan.on);
        this.optional(plan.where);
        break;
      case 'rename':
        this.pairs(plan.names);
        break;
      case 'summarize':
        this.names(plan.by);
        key.push(plan.aggregates.length);
        for (const { name, op, term } of plan.aggregates) {
          key.push(name, op);
          this.optional(term);
        }
        break;
      case ASSIGN:
      case 'extend':
        key.push(plan.domains?.length);
        for (const { name, term } of plan.domains ?? []) {
          key.push(name);
          this.term(term, 0);
        }
        break;
      case 'relation':
        key.push(plan.name);
        this.names(plan.domains);
        break;
      case 'lookup':
        key.push(plan.directory, plan.match, plan.keys.length);
        for (const each of plan.keys as Literal[]) {
          this.isWhole &&= each.value !== null;
          if (this.count()) this.lift(each, encodeKey(literalValue(each) as Key), 1);
        }
        break;
      case 'filter':
        this.lift(plan, plan.test, typeof plan.test);
        break;
      case 'closure':
        key.push(plan.from, plan.to);
    }
    return this;
  }

  private count(): boolean {
    this.isWhole &&= ++this.termCount <= MOST_TERMS;
    return this.isWhole;
  }

  private names(names: readonly string[] | undefined): void {
    this.key.push(names?.length);
    if (names) for (const name of names) this.key.push(name);
  }

  private pairs(pairs: readonly NamePair[] | undefined): void {
    this.key.push(pairs?.length);
    if (pairs) for (const pair of pairs) this.key.push(pair[0], pair[1]);
  }

  private lift(part: object, value: unknown, token: unknown): void {
    this.key.push(token);
    this.parts?.push(part);
    this.values.push(value);
  }

  private optional(term: Term | undefined): void {
    if (term) this.term(term, 0);
    else this.key.push(undefined);
  }

  private term(term: Term, depth: number): void {
    this.isWhole &&= depth < MAX_DEPTH && typeof term === 'object' && term !== null;
    if (!this.count()) return;
    const { key } = this;
    const { op } = term;
    if (op === 'domain') {
      key.push(term.side === 'left' ? -1 : term.side === 'right' ? -2 : -3, term.name);
    } else if (op === 'value') {
      const type = term.value === null ? null : typeOfLiteral(term);
      if (type) this.lift(term, cellOf(type, literalValue(term)), type);
      else key.push(null);
    } else if (op === 'parameter') {
      key.push(op, term.type, term.list);
      this.lift(term, new Placeholder(term), term.name);
    } else {
      const { args } = term;
      const type = op === 'in' ? typeOfList(args) : undefined;
      key.push(op, type ?? args.length);
      for (let at = 0; at < (type ? 1 : args.length); at++) this.term(args[at], depth + 1);
      if (!type) return;
      const cells: Cell[] = [];
      for (let at = 1; at < args.length; at++) cells.push(cellOf(type, literalValue(args[at] as Literal)));
      this.lift(term, cells, 1);
    }
  }
}

/** If the choices of an `in` are values of one type. They are then one value, so that their count makes no new shape. */
function typeOfList(args: readonly Term[]): TypeName | undefined {
  let type: TypeName | undefined;
  for (let at = 1; at < args.length; at++) {
    const choice = args[at];
    if (choice.op !== 'value' || choice.value === null || (type && typeOfLiteral(choice) !== type)) return undefined;
    type = typeOfLiteral(choice);
  }
  return type;
}
