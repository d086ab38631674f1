// Reads a program's tree of operators.

import { Operator } from '../../abi';
import { Buffer } from '../../os/buffer';
import { Fault } from '../../os/fault';
import { Program } from '../../vector/program';
import { Closure } from './closure';
import { Group } from './group';
import { HashJoin } from './hash-join';
import { IndexJoin } from './index-join';
import { Input } from './input';
import { Source } from './operator';
import { Scan } from './scan';
import { Share } from './share';
import { Compute, Concatenation, Filter, Slice } from './simple';
import { Sort } from './sort';
import { SortedGroup } from './sorted-group';
import { Tally } from './tally';
import { Ties } from './ties';

/** Of the tree that was read last: every operator, each after its inputs; its `Input`s; and its `Share`s. */
export const operators = new Buffer();
export const inputs = new Buffer();
const shares = new Buffer();

function list(sources: Buffer, source: Source): void {
  const listed = sources.extend(4);
  if (listed !== 0) store<Source>(listed, source);
}

function parseWithInputs(operator: Operator, first: Source, second: Source): Source {
  if (operator === Operator.Filter) return Filter.parse(first);
  if (operator === Operator.Compute) return Compute.parse(first);
  if (operator === Operator.HashJoin) return HashJoin.parse(first, second);
  if (operator === Operator.IndexJoin) return IndexJoin.parse(first, false);
  if (operator === Operator.TopIndexJoin) return IndexJoin.parse(first, true);
  if (operator === Operator.SortedGroup) return SortedGroup.parse(first);
  if (operator === Operator.Ties) return Ties.parse(first);
  if (operator === Operator.Group) return Group.parse(first);
  if (operator === Operator.Sort) return Sort.parse(first);
  if (operator === Operator.Limit) return Slice.parse(first);
  return operator === Operator.Concatenate ? Concatenation.parse(first, second) : Closure.parse(first);
}

function parseOperator(): Source {
  const operator = <Operator>Program.below(Operator.Shared + 1);
  let source = changetype<Source>(0);
  if (!Program.expect(operator >= Operator.Scan, 'word # of the program is no operator') || !Program.descend())
    return source;
  if (operator === Operator.Scan) {
    source = Scan.parse();
  } else if (operator === Operator.Tally) {
    source = Tally.parse();
  } else if (operator === Operator.Input) {
    source = Input.parse();
    list(inputs, source);
  } else if (operator === Operator.Shared) {
    const index = Program.below(shares.length >> 2);
    if (!Fault.raised) source = load<Share>(shares.start + (index << 2)).again();
  } else {
    source = parseParent(operator);
  }
  list(operators, source);
  Program.ascend();
  return source;
}

function parseParent(operator: Operator): Source {
  const firstStart = operators.length;
  const before = Program.beginHeight();
  const first = parseOperator();
  const height = Program.endHeight(before);
  const secondStart = operators.length;
  const second = operator === Operator.HashJoin || operator === Operator.Concatenate ? parseOperator() : first;
  if (Fault.raised) return first;
  const source: Source =
    operator === Operator.Share ? Share.parse(first, height) : parseWithInputs(operator, first, second);
  if (operator === Operator.Share) list(shares, source);
  // All that lies beneath a drained operator is drained too.
  for (let at = first.isDrained ? firstStart : secondStart; second.isDrained && at < operators.length; at += 4)
    load<Source>(operators.start + at).isDrained = true;
  return source;
}

export function parseTree(): Source {
  operators.length = 0;
  inputs.length = 0;
  shares.length = 0;
  return parseOperator();
}
