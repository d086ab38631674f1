// Lifts the values out of a plan. What is left is its shape, written as a key; two plans with one key differ only in
// their values, which are listed in the same order.

import type { TypeName } from '../../session/domain.js';
import { literalValue } from '../build/literal.js';
import { type Literal, MAX_DEPTH, type Parameter, type Plan, type PlanOf, type Term } from '../build/plan.js';
import { ASSIGN, type Assignment } from '../logical/bind/assignment.js';
import { isCount, skipsItsLimit } from '../logical/bind/slices.js';
import { cellOf, typeOfLiteral } from '../logical/constants.js';
import { encodeKey, type Key } from '../logical/function-keys.js';

/** A parameter's place among the values, until a run gives it one. */
export class Placeholder {
  constructor(readonly term: Parameter) {}
}

/** A plan past this many terms and operators is planned for itself alone. */
export const MOST_TERMS = 2000;
const PAIRS = new Set<unknown>('join leftJoin semiJoin antiJoin product union intersect difference divide'.split(' '));

export class Lifter {
  key = '';
  readonly values: unknown[] = [];
  /** The part of the plan that each value comes from. */
  readonly parts: object[] = [];
  /** False if the key does not say all that there is to say: the plan is wrong, or vast. */
  isWhole = true;
  termCount = 0;

  /** A plan that has been bound, and so is sound. Its inputs come before it, as when it is built step by step. */
  tree(plan: Plan | Assignment): this {
    if (!this.isWhole) return this;
    if (PAIRS.has(plan.op)) this.tree((plan as PlanOf<'join'>).left).tree((plan as PlanOf<'join'>).right);
    else if (plan.op !== 'relation') this.tree((plan as PlanOf<'restrict'>).input);
    return this.operator(plan);
  }

  /** One operator, without its inputs. */
  operator(plan: Plan | Assignment): this {
    this.count();
    this.key += plan.op === ASSIGN ? (plan.domains ? '|update ' : '|delete ') : `|${plan.op} `;
    switch (plan.op) {
      case 'relation':
        this.name(plan.name);
        for (const name of plan.domains ?? []) this.name(name);
        break;
      case 'lookup':
        this.name(plan.directory);
        this.name(plan.match);
        for (const key of plan.keys) {
          this.isWhole &&= (key as Literal).value !== null;
          if (this.count()) this.lift(key, encodeKey(literalValue(key as Literal) as Key), '?');
        }
        break;
      case 'restrict':
        this.term(plan.where, 0);
        break;
      case 'filter':
        this.isWhole &&= typeof plan.test === 'function';
        this.lift(plan, plan.test, '');
        break;
      case 'project':
        for (const name of plan.domains) this.name(name);
        break;
      case ASSIGN:
      case 'extend':
        for (const { name, term } of plan.domains ?? []) this.name(name).term(term, 0);
        break;
      case 'rename':
        for (const [from, to] of plan.names) this.name(from).name(to);
        break;
      case 'summarize':
        for (const name of plan.by) this.name(name);
        for (const { name, op, term } of plan.aggregates) {
          this.key += `,${op}`;
          this.name(name);
          if (term) this.term(term, 0);
        }
        break;
      case 'orderBy':
        for (const { term, descending } of plan.keys) {
          this.key += descending === true ? '-' : '+';
          this.term(term, 0);
        }
        break;
      case 'limit':
      case 'offset':
        if (skipsItsLimit(plan)) this.key += '!';
        if (plan.count === 0) this.key += '0';
        else if (isCount(plan.count)) this.lift(plan, plan.count, '?');
        else if (plan.count?.op === 'parameter') this.term(plan.count, 0);
        else this.isWhole = false;
        break;
      case 'closure':
        this.name(plan.from).name(plan.to);
        break;
      case 'join':
      case 'leftJoin':
      case 'semiJoin':
      case 'antiJoin':
        if (plan.on) this.key += 'on';
        for (const [left, right] of plan.on ?? []) this.name(left).name(right);
        if (plan.where) this.term(plan.where, 0);
    }
    return this;
  }

  private count(): boolean {
    this.isWhole &&= ++this.termCount <= MOST_TERMS;
    return this.isWhole;
  }

  private name(name: string): this {
    if (typeof name === 'string') this.key += `'${name.length}'${name}`;
    else this.isWhole = false;
    return this;
  }

  private lift(part: object, value: unknown, mark: string): void {
    this.key += mark;
    this.parts.push(part);
    this.values.push(value);
  }

  private term(term: Term, depth: number): void {
    this.isWhole &&= depth < MAX_DEPTH && typeof term === 'object' && term !== null;
    if (!this.isWhole || !this.count()) return;
    if (term.op === 'domain') {
      if (term.side) this.key += term.side === 'left' ? '<' : term.side === 'right' ? '>' : '';
      this.name(term.name);
    } else if (term.op === 'value') {
      if (term.value === null) this.key += '?null';
      else this.lift(term, cellOf(typeOfLiteral(term), literalValue(term)), `?${typeOfLiteral(term)}`);
    } else if (term.op === 'parameter') {
      this.lift(term, new Placeholder(term), term.list ? `*${term.type}` : `$${term.type}`);
      this.name(term.name);
    } else {
      const type = term.op === 'in' ? typeOfList(term.args) : undefined;
      this.key += `(${term.op} `;
      for (let at = 0; at < (type ? 1 : term.args.length); at++) this.term(term.args[at], depth + 1);
      if (type)
        this.lift(
          term,
          term.args.slice(1).map((each) => cellOf(type, literalValue(each as Literal))),
          `*${type}`,
        );
      this.key += ')';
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
