// A running query: a tree of operators, and the layout in which its rows come out. It holds memory and temporary
// storage, but no page and no lock, so it is in nobody's way.

import { ErrorCode, Operator } from '../abi';
import { parseParameters } from '../expression/constants';
import { Buffer } from '../os/buffer';
import { Fault, fail, reportSize, tooSmall } from '../os/fault';
import { Workspace } from '../storage/workspace';
import { Layout } from '../vector/layout';
import { Program } from '../vector/program';
import { BATCH_ROWS } from '../vector/vector';
import { Closure } from './operator/closure';
import { Group } from './operator/group';
import { HashJoin } from './operator/hash-join';
import { IndexJoin } from './operator/index-join';
import { Input } from './operator/input';
import { Source } from './operator/operator';
import { Scan } from './operator/scan';
import { Share } from './operator/share';
import { Compute, Concatenation, Filter, Slice } from './operator/simple';
import { Sort } from './operator/sort';
import { SortedGroup } from './operator/sorted-group';
import { parseTally } from './operator/tally';
import { Ties } from './operator/ties';

/** Enough for a few operators, without their vectors. */
const SMALL_THINGS_SIZE: u32 = 2016;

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

@unmanaged
export class Query {
  /** Every operator, each after its inputs. */
  operators: Buffer;
  hasStarted: bool;
  /** An operator that met a fault, or was cut short, may have lost rows, so the query cannot go on. */
  hasFailed: bool;
  private space: Workspace;
  private inputs: Buffer;
  private shares: Buffer;
  private root: Source;
  private layout: Layout;
  /** The root's batch, and how many of its rows have been fetched. */
  private batchCount: u32;
  private fetchedCount: u32;

  /** Returns null after a fault. */
  static open(program: usize, size: u32): Query | null {
    const space = Workspace.create(SMALL_THINGS_SIZE);
    if (!space) return null;
    Program.begin(program, size, space, BATCH_ROWS, false);
    const query = space.make<Query>();
    if (!Fault.raised) {
      query.space = space;
      query.parse();
    }
    if (!Fault.raised) return query;
    space.dispose();
    return null;
  }

  close(): void {
    this.space.dispose();
  }

  feed(index: u32, tuples: usize, capacity: u32, count: u32): bool {
    if (index >= this.inputs.length >> 2 || this.hasStarted)
      return fail(ErrorCode.InvalidArgument, 'the query has no such input, or has begun to run');
    const input = load<Input>(this.inputs.start + (index << 2));
    if (!input.measure(tuples, capacity, count)) return false;
    this.hasFailed = true;
    this.hasFailed = !input.add(tuples, count);
    return !this.hasFailed;
  }

  /** Fills a batch. `out[0]` is its count of tuples, and `out[1]` is 1 if there may be more. */
  fetch(tuples: usize, capacity: u32, out: usize): bool {
    const columns = this.root.columns;
    let used: u32 = 0;
    let count: u32 = 0;
    const layout = this.layout;
    this.hasStarted = true;
    this.hasFailed = true;
    while (this.fetchedCount < this.batchCount || this.pull()) {
      const first = this.fetchedCount;
      const placed = layout.place(columns, first, this.batchCount - first, tuples + used, capacity - used);
      used += layout.placedSize;
      count += placed;
      this.fetchedCount += placed;
      if (!layout.write(columns, first, placed) || this.fetchedCount < this.batchCount) break;
    }
    this.hasFailed = Fault.raised;
    if (this.hasFailed) return false;
    if (count === 0 && this.batchCount > 0) return tooSmall(layout.refusedSize, capacity);
    reportSize(used);
    store<i64>(out, count);
    store<i64>(out, <i64>(this.batchCount > 0), 8);
    return true;
  }

  private pull(): bool {
    this.batchCount = this.root.next();
    this.fetchedCount = 0;
    return this.batchCount > 0;
  }

  private parse(): void {
    this.operators = this.space.buffer();
    this.inputs = this.space.buffer();
    this.shares = this.space.buffer();
    parseParameters();
    this.root = this.parseOperator();
    this.layout = Layout.parse();
    if (Program.end())
      Program.expect(this.layout.suits(this.root.columns), 'the layout that ends at word # does not suit the results');
  }

  private parseOperator(): Source {
    const operator = <Operator>Program.below(Operator.Shared + 1);
    let source = changetype<Source>(0);
    if (!Program.expect(operator >= Operator.Scan, 'word # of the program is no operator') || !Program.descend())
      return source;
    if (operator === Operator.Scan) {
      source = Scan.parse();
    } else if (operator === Operator.Tally) {
      source = parseTally();
    } else if (operator === Operator.Input) {
      source = Input.parse();
      list(this.inputs, source);
    } else if (operator === Operator.Shared) {
      const index = Program.below(this.shares.length >> 2);
      if (!Fault.raised) source = load<Share>(this.shares.start + (index << 2)).again();
    } else {
      source = this.parseParent(operator);
    }
    list(this.operators, source);
    Program.ascend();
    return source;
  }

  private parseParent(operator: Operator): Source {
    const firstStart = this.operators.length;
    const before = Program.beginHeight();
    const first = this.parseOperator();
    const height = Program.endHeight(before);
    const secondStart = this.operators.length;
    const second = operator === Operator.HashJoin || operator === Operator.Concatenate ? this.parseOperator() : first;
    if (Fault.raised) return first;
    const source: Source =
      operator === Operator.Share ? Share.parse(first, height) : parseWithInputs(operator, first, second);
    if (operator === Operator.Share) list(this.shares, source);
    // All that lies beneath a drained operator is drained too.
    for (let at = first.isDrained ? firstStart : secondStart; second.isDrained && at < this.operators.length; at += 4)
      load<Source>(this.operators.start + at).isDrained = true;
    return source;
  }
}
