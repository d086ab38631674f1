// A running query: a tree of operators, and the layout in which its rows come out. It holds memory and temporary
// storage, but no page and no lock, so it is in nobody's way.

import { ErrorCode } from '../abi';
import { parseParameters } from '../expression/constants';
import { Bytes } from '../os/bytes';
import { Fault, fail, reportSize, tooSmall } from '../os/fault';
import { Workspace } from '../storage/workspace';
import { Layout } from '../vector/layout';
import { Program } from '../vector/program';
import { BATCH_ROWS, Columns } from '../vector/vector';
import { Input } from './operator/input';
import { Source } from './operator/operator';
import { inputs, operators, parseTree } from './operator/tree';

/** Has a home for the state of a dozen operators or so. */
const BLOCK_SIZE: u32 = 16 * 1024;

@unmanaged
export class Query {
  space: Workspace;
  parameters: Columns;
  /** The cache's to use. */
  origin: usize;
  operatorCount: u32;
  hasStarted: bool;
  /** An operator that met a fault, or was cut short, may have lost rows, so the query cannot go on. */
  hasFailed: bool;
  private inputCount: u32;
  /** Every operator, each after its inputs, and then every `Input` again. */
  private sources: usize;
  private root: Source;
  private layout: Layout;
  /** The root's batch, and how many of its rows have been fetched. */
  private batchCount: u32;
  private fetchedCount: u32;

  /** Returns null after a fault. */
  static parse(program: usize, size: u32): Query | null {
    const space = Workspace.create(BLOCK_SIZE);
    if (!space) return null;
    Program.begin(program, size, space, BATCH_ROWS, false);
    const query = space.make<Query>();
    query.space = space;
    query.read();
    if (!Fault.raised) return query;
    space.dispose();
    return null;
  }

  @inline operatorAt(index: u32): Source {
    return load<Source>(this.sources + (index << 2));
  }

  start(): bool {
    for (let index: u32 = 0; index < this.operatorCount && !Fault.raised; index++) {
      const start = this.operatorAt(index).start;
      if (start) start(this.operatorAt(index));
    }
    return !Fault.raised;
  }

  feed(index: u32, tuples: usize, capacity: u32, count: u32): bool {
    if (index >= this.inputCount || this.hasStarted)
      return fail(ErrorCode.InvalidArgument, 'the query has no such input, or has begun to run');
    const input = changetype<Input>(this.operatorAt(this.operatorCount + index));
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

  private read(): void {
    this.parameters = parseParameters();
    this.root = parseTree();
    this.layout = Layout.parse();
    if (Program.end())
      Program.expect(this.layout.suits(this.root.columns), 'the layout that ends at word # does not suit the results');
    this.sources = this.space.take(operators.length + inputs.length);
    if (Fault.raised) return;
    this.operatorCount = operators.length >> 2;
    this.inputCount = inputs.length >> 2;
    Bytes.copy(this.sources, operators.start, operators.length);
    Bytes.copy(this.sources + operators.length, inputs.start, inputs.length);
  }
}
