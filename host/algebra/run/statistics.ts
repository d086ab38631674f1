// What the planner knows of a domain's values. It measures them on a sample when it first wants them, and again once a
// fifth of the rows have changed. A query never writes, so what it has measured is stored at `close` or `analyze`.

import { AccessPath, Aggregate, MasterRid, Operation, Operator, ValueType } from '../../../assembly/abi.js';
import type { Catalog } from '../../session/catalog.js';
import { Attribute, type StoredSlot, type Table } from '../../session/table.js';
import { valueTypeOf } from '../logical/constants.js';
import type { AggregateCall, Field } from '../logical/node.js';
import { type Column, call, column, constant, type Scalar } from '../logical/scalar.js';
import type { DomainStatistics, Statistics } from '../physical/statistics.js';
import type { Step } from '../physical/step.js';
import { groupStep, holding } from '../physical/steps.js';
import { writeProgram } from '../program/program.js';
import { dive } from './dive.js';
import { rowsOf, run } from './start.js';

const SAMPLE_PAGES = 128;
const STALE_FRACTION = 0.2;
const BATCH_ROWS = 1024;

function aggregate(kind: Aggregate, operand?: Column): AggregateCall {
  return { kind, operand, result: column('', ValueType.Integer) };
}

/** The first row of a step, as numbers. */
function numbersOf({ session }: Table, step: Step, scalars: readonly Scalar[]): number[] {
  const fields = new Map(
    scalars.map((scalar, index): [string, Field] => [`n${index}`, { scalar, type: 'integer', nullable: true }]),
  );
  return Object.values(run(session, writeProgram(step, [fields], [], session.queryBytes)[0], [], rowsOf)[0]).map(
    Number,
  );
}

function measure(table: Table, slot: StoredSlot): DomainStatistics {
  const value = column(slot.name, valueTypeOf(slot.domain.type));
  const sample: Step = {
    operator: Operator.Scan,
    inputs: [],
    columns: [value],
    isOrdered: false,
    rows: () => 0,
    title: () => 'sample',
    write: (program) =>
      program
        .word(table.rid)
        .word(1)
        .word(slot.did)
        .condition([], [])
        .word(1)
        .word(BATCH_ROWS)
        .word(AccessPath.Sample)
        .word(SAMPLE_PAGES),
  };
  const [rows, values] = [aggregate(Aggregate.CountRows), aggregate(Aggregate.Count, value)];
  const isOnce = call(Operation.Equal, values.result, constant(ValueType.Integer, 1));
  const [groups, summed] = holding(
    groupStep(sample, [value], [rows, values], sample.rows),
    [rows.result, values.result, isOnce],
    new Set([value]),
  );
  const totals = [...summed.map((each) => aggregate(Aggregate.Sum, each)), aggregate(Aggregate.Count, value)];
  const summary = groupStep(groups, [], totals, sample.rows);
  const [sampled, known, seenOnce, seen] = numbersOf(table, summary, summary.columns);
  const rowCount = table.rowCount();
  // Haas and Stokes's first-order jackknife. With every row in the sample it gives what was seen.
  const distinct = known === 0 ? 0 : (known * seen) / (known - seenOnce + (seenOnce * sampled) / rowCount);
  return {
    distinct,
    nullFraction: sampled === 0 ? 0 : 1 - known / sampled,
    rowCount,
    changeCount: table.counts().changeCount,
  };
}

function decode(bytes: Uint8Array | undefined): DomainStatistics | undefined {
  const numbers = bytes?.length === 32 ? new Float64Array(bytes.slice().buffer) : undefined;
  if (!numbers?.every((number) => number >= 0 && Number.isFinite(number))) return undefined;
  const [distinct, nullFraction, rowCount, changeCount] = numbers;
  return { distinct, nullFraction, rowCount, changeCount };
}

export class Sampler implements Statistics {
  readonly sizeOf = dive;
  /** A slot is forgotten with its table, when a definition changes. */
  private measured = new Map<StoredSlot, { table: Table; statistics: DomainStatistics }>();
  private epoch = 0;

  constructor(private readonly catalog: Catalog) {}

  of(table: Table, slot: StoredSlot): DomainStatistics {
    if (table.key.length === 1 && slot.key !== 0) {
      const rowCount = table.rowCount();
      return { distinct: rowCount, nullFraction: 0, rowCount, changeCount: 0 };
    }
    const known = this.measured.get(slot)?.statistics ?? decode(slot.attributes.get(Attribute.Statistics));
    const isFresh =
      known && Math.abs(table.counts().changeCount - known.changeCount) <= known.rowCount * STALE_FRACTION;
    return isFresh ? known : this.refresh(table, slot);
  }

  refresh(table: Table, slot: StoredSlot): DomainStatistics {
    if (this.epoch !== this.catalog.epoch) this.measured.clear();
    this.epoch = this.catalog.epoch;
    const statistics = measure(table, slot);
    this.measured.set(slot, { table, statistics });
    return statistics;
  }

  store(): void {
    const { session } = this.catalog;
    const pending = [...this.measured].filter(([, { table }]) => table.isCurrent && table.rid >= MasterRid.FirstUser);
    if (pending.length === 0) return;
    this.catalog.alter(() => {
      for (const [{ did }, { table, statistics }] of pending) {
        const numbers = Float64Array.of(
          statistics.distinct,
          statistics.nullFraction,
          statistics.rowCount,
          statistics.changeCount,
        );
        session.require(session.am.SETATTRIBUTE(table.rid, did, Attribute.Statistics, new Uint8Array(numbers.buffer)));
      }
    });
  }
}
