// The transitive closure of a set of edges, by a breadth-first search from each node. The edges are held in memory,
// and the pairs, of which there may be far more, are streamed. An unknown node is on no path but its own edge.

import { ValueType } from '../../abi';
import { Buffer } from '../../os/buffer';
import { Fault } from '../../os/fault';
import { Program } from '../../vector/program';
import { Row } from '../../vector/row';
import { RowTable, TableEntry } from '../../vector/row-table';
import { BATCH_ROWS, Cell, Columns, makeRowList } from '../../vector/vector';
import { Source, Stage } from './operator';

/** A node's entry links to its edges. Its state is the number of the last search that reached it. */
@unmanaged
class Edge {
  next: usize;
  target: TableEntry;
}

function single(columns: Columns, index: u32): Columns {
  const list = Columns.create(1);
  if (!Fault.raised) list.put(0, columns.at(index));
  return list;
}

@unmanaged
export class Closure extends Stage {
  private from: Columns;
  private to: Columns;
  private outputFrom: Columns;
  private outputTo: Columns;
  private nodes: RowTable;
  /** The nodes that the present search has reached, and how many of them have been given out and followed. */
  private reached: Buffer;
  private doneCount: u32;
  private searchCount: u32;
  private fromRows: usize;
  private toRows: usize;

  static parse(input: Source): Source {
    const closure = Program.space.make<Closure>();
    const ends = input.columns.parseSubset();
    if (
      Fault.raised ||
      !Program.expect(
        ends.count === 2 && ends.at(0).type === ends.at(1).type,
        'the closure at word # needs two columns of one type',
      )
    ) {
      return closure;
    }
    closure.produce = (self: Source): u32 => changetype<Closure>(self).search();
    closure.input = input;
    closure.from = single(ends, 0);
    closure.to = single(ends, 1);
    closure.outputFrom = closure.from.duplicate();
    closure.outputTo = closure.to.duplicate();
    closure.columns = closure.outputFrom.followedBy(closure.outputTo);
    closure.nodes = RowTable.create(1, 1, 4);
    closure.reached = Program.space.buffer();
    closure.fromRows = makeRowList();
    closure.toRows = makeRowList();
    return closure;
  }

  private nodeOf(end: Columns, row: u32): TableEntry | null {
    const hash = Cell.hash(end.at(0).type, end.at(0).cell(row), 0);
    const known = this.nodes.find(hash, end, row);
    return known ? known : this.nodes.add(hash, end, row);
  }

  private readEdges(): bool {
    for (let count = this.input.next(); count > 0; count = this.input.next()) {
      for (let row: u32 = 0; row < count; row++) {
        const from = this.nodeOf(this.from, row);
        const to = this.nodeOf(this.to, row);
        const edge = changetype<Edge | null>(this.nodes.memory.take(offsetof<Edge>()));
        if (!from || !to || !edge) return false;
        edge.next = from.link;
        edge.target = to;
        from.link = changetype<usize>(edge);
      }
    }
    return !Fault.raised && this.reached.reserve(this.nodes.count << 2);
  }

  private follow(node: TableEntry): void {
    for (let edge = node.link; edge !== 0; edge = changetype<Edge>(edge).next) {
      const target = changetype<Edge>(edge).target;
      if (load<u32>(RowTable.stateOf(target)) === this.searchCount) continue;
      store<u32>(RowTable.stateOf(target), this.searchCount);
      store<TableEntry>(this.reached.extend(4), target);
    }
  }

  private isUnknown(row: usize): bool {
    return (
      Row.isNull(row, 0, 1) || (this.from.at(0).type === ValueType.Real && Cell.isNaN(Row.cell(row, 0, ValueType.Real)))
    );
  }

  private search(): u32 {
    if (this.searchCount === 0 && !this.readEdges()) return 0;
    const nodes = this.nodes;
    let count: u32 = 0;
    while (count < BATCH_ROWS) {
      if (this.doneCount << 2 < this.reached.length) {
        const node = load<TableEntry>(this.reached.start + (this.doneCount++ << 2));
        store<usize>(this.fromRows + (count << 2), nodes.rowOf(nodes.entryAt(this.searchCount - 1)));
        store<usize>(this.toRows + (count++ << 2), nodes.rowOf(node));
        if (!this.isUnknown(nodes.rowOf(node))) this.follow(node);
      } else if (this.searchCount < nodes.count) {
        this.reached.length = 0;
        this.doneCount = 0;
        this.follow(nodes.entryAt(this.searchCount++));
      } else {
        break;
      }
    }
    Row.scatter(this.fromRows, count, this.outputFrom);
    Row.scatter(this.toRows, count, this.outputTo);
    return count;
  }
}
