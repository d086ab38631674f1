// Expressions to terms. The algebra checks their types; this file only finds where to point when it objects.

import { FUNCTIONS, type FunctionName } from '../algebra/build/functions.js';
import { literal } from '../algebra/build/literal.js';
import type { AggregateName, Plan, Term } from '../algebra/build/plan.js';
import type { Value } from '../codec/values.js';
import { show } from '../error.js';
import { parseTime } from '../text/time.js';
import { QueryError, type Span, unknownName } from './error.js';
import type { ResultDomain } from './scope.js';
import type { Expression, Name } from './syntax.js';

export const AGGREGATE_NAMES: readonly AggregateName[] = ['count', 'countDistinct', 'sum', 'avg', 'min', 'max'];
/** The algebra's functions that the language has no operator for, and its own for a time. */
export const FUNCTION_NAMES: readonly (FunctionName | 'timestamp')[] = [
  ...(Object.keys(FUNCTIONS) as (keyof typeof FUNCTIONS)[]).filter(
    (name) => !('infix' in FUNCTIONS[name]) && name !== 'not',
  ),
  'coalesce',
  'timestamp',
];

export type Parameters = Readonly<Record<string, Value>>;
export type Side = 'left' | 'right';

/** Where an expression stands. */
export interface Setting {
  /** `preferred` is for a name that both sides of a join have. */
  resolve(name: Name, preferred?: Side): { domain: ResultDomain; side?: Side };
  /** A plan that is valid if the term is. */
  probe(term: Term): Plan;
}

export function callee<Known extends string>({ name }: Name, known: readonly Known[]): Known | undefined {
  return known.find((candidate) => candidate.toLowerCase() === name.toLowerCase());
}

function timeTerm(text: string, at: Span): Term {
  const written = parseTime(text);
  if (written) return literal(new Date(written.time));
  throw new QueryError(`${show(text)} is not a time; write '2024-01-31' or '2024-01-31T12:00:00'`, at);
}

export class Terms {
  /** Each term of the present stage, after its operands: the first that fails is the one to blame. */
  readonly suspects: { readonly at: Span; readonly probe: () => Plan }[] = [];
  readonly #parameters: Parameters;

  constructor(parameters: Parameters) {
    this.#parameters = parameters;
  }

  /** Undefined unless it is a literal or a parameter. */
  constantOf(expression: Expression): Value | undefined {
    if (expression.kind === 'literal') return expression.value;
    if (expression.kind !== 'parameter') return undefined;
    if (Object.hasOwn(this.#parameters, expression.name)) return this.#parameters[expression.name];
    throw unknownName('value for the parameter', expression.name, Object.keys(this.#parameters), expression);
  }

  termOf(expression: Expression, setting: Setting, preferred?: Side): Term {
    if (expression.kind === 'domain') {
      const { domain, side } = setting.resolve(expression, preferred);
      return { op: 'domain', name: domain.name, ...(side && { side }) };
    }
    if (expression.kind === 'literal' && expression.isReal)
      return { op: 'value', value: show(expression.value), type: 'float64' };
    if (expression.kind !== 'operation' && expression.kind !== 'call')
      return literal(this.constantOf(expression) ?? null);
    const term = expression.kind === 'call' ? this.#call(expression, setting) : this.#operation(expression, setting);
    this.suspects.push({ at: expression, probe: () => setting.probe(term) });
    return term;
  }

  /** Beside a timestamp, text is read as a time. */
  #operands(operands: readonly Expression[], setting: Setting, sides: readonly Side[] = []): Term[] {
    const isTime = (operand: Expression, index: number): boolean => {
      if (operand.kind === 'domain') return setting.resolve(operand, sides[index]).domain.type === 'timestamp';
      return operand.kind === 'call' && /^coalesce$/i.test(operand.callee.name) && operand.operands.some(isTime);
    };
    const hasTime = operands.some(isTime);
    return operands.map((operand, index) => {
      const value = hasTime ? this.constantOf(operand) : undefined;
      return typeof value === 'string' ? timeTerm(value, operand) : this.termOf(operand, setting, sides[index]);
    });
  }

  #operation({ operator, operands }: Expression & { kind: 'operation' }, setting: Setting): Term {
    const isComparison = /^(?:eq|ne|lt|le|gt|ge)$/.test(operator);
    const nullOperand =
      isComparison && operands.find((operand) => operand.kind === 'literal' && operand.value === null);
    if (nullOperand)
      throw new QueryError('a comparison with null is never true; use "is null" or "is not null"', nullOperand);
    const comparesDomains = isComparison && operands.every(({ kind }) => kind === 'domain');
    const args = this.#operands(operands, setting, comparesDomains ? ['left', 'right'] : []);
    if (operator !== 'between') return { op: operator, args };
    const [value, low, high] = args;
    return {
      op: 'and',
      args: [
        { op: 'ge', args: [value, low] },
        { op: 'le', args: [value, high] },
      ],
    };
  }

  #call(call: Expression & { kind: 'call' }, setting: Setting): Term {
    const { operands } = call;
    const op = callee(call.callee, FUNCTION_NAMES);
    if (callee(call.callee, AGGREGATE_NAMES)) {
      const advice = 'it stands alone in summarize, and extend can then calculate with it';
      throw new QueryError(`${call.callee.name} is an aggregate: ${advice}`, call.callee);
    }
    if (op === undefined) throw unknownName('function', call.callee.name, FUNCTION_NAMES, call.callee);
    if (op === 'timestamp') {
      const text = operands.length === 1 ? this.constantOf(operands[0]) : undefined;
      if (typeof text !== 'string')
        throw new QueryError("timestamp takes one text, as in timestamp('2024-01-31')", call);
      return timeTerm(text, operands[0]);
    }
    const args =
      op === 'coalesce' ? this.#operands(operands, setting) : operands.map((item) => this.termOf(item, setting));
    return op === 'concat' && args.length > 2 ? concatenation(args) : { op, args };
  }
}

/** The algebra joins two at a time; halving keeps the tree shallow. */
function concatenation(parts: readonly Term[]): Term {
  if (parts.length === 1) return parts[0];
  const half = parts.length >> 1;
  return { op: 'concat', args: [concatenation(parts.slice(0, half)), concatenation(parts.slice(half))] };
}
