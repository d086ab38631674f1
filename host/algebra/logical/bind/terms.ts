// Resolves a term's names and checks its types.

import { ValueType } from '../../../../assembly/abi.js';
import { show } from '../../../error.js';
import { isTypeName } from '../../../session/domain.js';
import { invalid, type Literal, MAX_DEPTH, type Parameter, type Term, tooDeep } from '../../build/plan.js';
import { typeOfParameter, valueTypeOf } from '../constants.js';
import type { Known } from '../known.js';
import type { Field } from '../node.js';
import { type Cell, knownConstant, type Scalar, type Variable, variable } from '../scalar.js';
import { BINDINGS, bindLiteral, isInList } from './calls.js';
import { requireFamily } from './types.js';

/** Terms may share branches, so a small one can stand for a tree of any size. */
const MAX_TERMS = 1_000_000;

function bindParameter(term: Parameter, known: Known<Cell> | undefined): Field {
  if (typeof term.name !== 'string' || !isTypeName(term.type)) throw invalid('a parameter needs a name and a type');
  const type = typeOfParameter(term);
  const scalar = known ? knownConstant(valueTypeOf(type), known, type, term.name) : variable(term, valueTypeOf(type));
  return { scalar, type: /^int(8|16|32)$/.test(type) ? 'integer' : type, nullable: true };
}

export interface Scope {
  field(name: string, side: unknown): Field;
  readonly lifted: Lifted;
}

/** What this run has for a part of the plan, if that has been lifted out of it. */
export type Lifted = <T>(part: object) => Known<T> | undefined;

export const NOTHING_LIFTED: Lifted = () => undefined;

/** What the planner takes a list to be, when it is not given. */
const LIKELY_MEMBERS = 10;

export function bindTerm(root: Term, { field, lifted }: Scope): Field {
  let termCount = 0;
  const bindList = (term: Term & { args: readonly Term[] }, depth: number): Field | undefined => {
    const [subject, first] = term.args;
    const listed = lifted<readonly Cell[]>(term);
    if (listed) return isInList(bind(subject, depth), bindLiteral(first as Literal), listed);
    if (first?.op !== 'parameter' || first.list !== true || term.args.length > 2) return undefined;
    const sample = bindParameter(first, undefined);
    const given = lifted<readonly Cell[]>(first);
    const madeUp = Array.from({ length: LIKELY_MEMBERS }, (_, at) =>
      sample.scalar.type === ValueType.String ? Uint8Array.of(at) : at,
    );
    const missing = given ? undefined : (sample.scalar as Variable);
    return isInList(bind(subject, depth), sample, given ?? { value: madeUp }, { name: first.name, missing });
  };
  const bind = (term: Term, depth: number): Field => {
    if (depth > MAX_DEPTH) throw tooDeep();
    if (++termCount > MAX_TERMS) throw invalid(`an expression has at most ${MAX_TERMS} terms`);
    if (typeof term !== 'object' || term === null) throw invalid(`${show(term)} is not a term`);
    if (term.op === 'domain') return field(term.name, term.side);
    if (term.op === 'value') return bindLiteral(term, lifted(term));
    if (term.op === 'parameter') {
      if (term.list !== undefined) throw invalid(`parameter ${show(term.name)} is a list, and only in can take that`);
      return bindParameter(term, lifted(term));
    }
    const binding = BINDINGS.get(term.op);
    if (!binding) throw invalid(`there is no function ${show(term.op)}`);
    const [least, most, apply] = binding;
    if (!Array.isArray(term.args) || term.args.length < least || term.args.length > most)
      throw invalid(`${term.op} takes ${least}${least === most ? '' : ' or more'} argument${most === 1 ? '' : 's'}`);
    return (
      (term.op === 'in' && bindList(term, depth + 1)) ||
      apply(
        term.args.map((operand) => bind(operand, depth + 1)),
        term.op,
      )
    );
  };
  return bind(root, 1);
}

export function bindCondition(term: Term, scope: Scope): Scalar {
  return requireFamily('a condition', bindTerm(term, scope), 'boolean').scalar;
}
