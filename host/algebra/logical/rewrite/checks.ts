// Reads a relation's checks as implications. A check is a list of clauses, each a list of choices. If the query makes all
// the choices of a clause false, no row can pass; if all but one, that one must hold.

import { Operation, RuleKind } from '../../../../assembly/abi.js';
import { OPERATIONS } from '../../build/functions.js';
import { conjunctsOf, excludes, implies, rejectsNull } from '../conditions.js';
import { describeName } from '../describe.js';
import { inputsOf, type Node, type ScanNode, withInputs } from '../node.js';
import { canFail, isColumn, type Scalar, unchain } from '../scalar.js';
import { readRule } from '../stored-rule.js';

/** Looking for contradictions is quadratic. */
const MOST_COMPARED = 64;

/** Whether a row that passes all of `known` makes the choice false, and not only unknown, which would pass a check. */
function isRefuted(known: readonly Scalar[], choice: Scalar): boolean {
  if (choice.op === Operation.Not) return conjunctsOf(choice.args[0]).every((part) => implies(known, part));
  if (choice.op === Operation.And) return choice.args.some((part) => isRefuted(known, part));
  return !mayBeUnknown(known, choice) && conjunctsOf(choice).some((part) => known.some((each) => excludes(each, part)));
}

function mayBeUnknown(known: readonly Scalar[], choice: Scalar): boolean {
  if (choice.op === Operation.IsNull) return false;
  if (choice.op === Operation.Constant) return choice.known.value === null;
  if (isColumn(choice))
    return choice.source?.slot.nullable === true && !known.some((each) => rejectsNull(each, choice));
  return OPERATIONS.get(choice.op)?.isPartial === true || choice.args.some((operand) => mayBeUnknown(known, operand));
}

function clausesOf({ table, columns }: ScanNode): { because: string; choices: Scalar[] }[] {
  return table.rules.flatMap(({ name, kind, program }) => {
    const condition = kind === RuleKind.Check ? readRule(program, columns).condition : undefined;
    const clauses = condition && !canFail(condition) ? unchain(Operation.And, condition) : [];
    return clauses.map((clause) => ({
      because: `check ${describeName(name)}`,
      choices: unchain(Operation.Or, clause),
    }));
  });
}

function withChecks(scan: ScanNode): ScanNode {
  const known = scan.conditions.slice(0, MOST_COMPARED);
  const isContradicted = (condition: Scalar, at: number): boolean =>
    known.slice(0, at).some((each) => excludes(each, condition));
  if (known.some(isContradicted)) return { ...scan, emptyBy: 'the conditions contradict each other' };
  const implied: Scalar[] = [];
  const clauses = new Set(clausesOf(scan));
  for (let before = -1; before !== clauses.size; ) {
    before = clauses.size;
    for (const clause of clauses) {
      const { because, choices } = clause;
      const open = choices.filter((choice) => !isRefuted(known, choice));
      if (open.length === 0) return { ...scan, emptyBy: because };
      if (open.length > 1 || mayBeUnknown(known, open[0])) continue;
      clauses.delete(clause);
      const learnt = conjunctsOf(open[0]).map((part) => ({ ...part, because }));
      known.push(...learnt);
      // What is true of every row narrows nothing.
      if (choices.length > 1) implied.push(...learnt);
    }
  }
  return implied.length > 0 ? { ...scan, implied } : scan;
}

export function applyChecks(node: Node): Node {
  if (node.op === 'scan') return node.conditions.length > 0 ? withChecks(node) : node;
  return withInputs(node, inputsOf(node).map(applyChecks));
}
