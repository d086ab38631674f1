// Measures a domain on some evenly spread pages. The rows of a page are no random sample: equal values are often stored
// side by side. So a value counts once for each page that has it, and there are no more values than runs of them.

import { AccessPath, Operator, ValueType } from '../../../assembly/abi.js';
import type { Row } from '../../codec/row-functions.js';
import type { Value } from '../../codec/values.js';
import { isBytesView } from '../../kinds.js';
import type { StoredSlot, Table } from '../../session/table.js';
import { bindTable } from '../logical/bind/plans.js';
import { integerCell, valueTypeOf } from '../logical/constants.js';
import type { Origin } from '../logical/known.js';
import { Assumptions, lifted } from '../logical/known.js';
import type { Field } from '../logical/node.js';
import { type Cell, column, compareCells, knownConstant } from '../logical/scalar.js';
import type { Distribution } from '../physical/distribution.js';
import { rawShape } from '../physical/outputs.js';
import { wholeIndex } from '../physical/ranges.js';
import type { Step } from '../physical/step.js';
import { writeProgram } from '../program/program.js';
import { dive } from './dive.js';
import { run } from './start.js';

const SAMPLE_PAGES = 128;
const BATCH_ROWS = 1024;
const BUCKETS = 64;
const MOST_COMMON = 32;
/** Of a string: the bytes that a bucket's end keeps, and the most that a common value has. */
const BOUND_BYTES = 16;
const COMMON_BYTES = 48;
/** A histogram is made from about this many values. */
const SORTED_VALUES = 4096;
const PROBED_VALUES = 200;

interface Sighting {
  readonly tid: number;
  /** The same for equal values, and nearly always different for others. */
  readonly key: unknown;
  readonly cell: Cell;
}

function sightingOf(tid: number, value: Value): Sighting {
  if (!isBytesView(value)) {
    const cell = typeof value === 'bigint' ? integerCell(value) : (value as number | null);
    return { tid, key: cell, cell };
  }
  let [hash, other] = [value.length, 0];
  for (let at = 0, step = 1 + (value.length >>> 8); at < value.length; at += step) {
    hash = Math.imul(hash ^ value[at], 0x01000193);
    other = (Math.imul(other, 31) + value[at]) | 0;
  }
  return {
    tid,
    key: (hash >>> 0) * 2 ** 21 + (other & 0x1fffff),
    cell: value.length > COMMON_BYTES ? value.slice(0, COMMON_BYTES + 1) : value,
  };
}

/** Of several domains, a sighting has only a key, and is null if any is. */
function sampleOf({ session, rid }: Table, slots: readonly StoredSlot[]): Sighting[] {
  const tid = column('', ValueType.Integer);
  const values = slots.map(({ domain }) => column('', valueTypeOf(domain.type)));
  const step: Step = {
    operator: Operator.Scan,
    inputs: [],
    columns: [tid, ...values],
    rows: () => 0,
    title: () => 'sample',
    write: (program) =>
      program
        .word(rid)
        .list([0, ...slots.map(({ did }) => did)], (did) => program.word(did))
        .condition([], [])
        .word(1 + slots.length)
        .word(BATCH_ROWS)
        .word(AccessPath.Sample)
        .word(SAMPLE_PAGES),
  };
  const fields = new Map<string, Field>([
    ['tid', { scalar: tid, type: 'integer', nullable: false }],
    ...values.map((scalar, at): [string, Field] => [`v${at}`, { scalar, ...rawShape(scalar.type) }]),
  ]);
  const [program] = writeProgram(step, [fields], [], 0);
  const sightings: Sighting[] = [];
  run(session, program, [], (cursor) => {
    while (cursor.hasMore) {
      const rows: Row[] = [];
      cursor.readInto(rows, program.format.groups[0].read);
      for (const row of rows) {
        const parts = values.map((_, at) => sightingOf(row.tid as number, row[`v${at}`]));
        const cell = parts.some((part) => part.cell === null) ? null : 0;
        sightings.push(
          parts.length === 1 ? parts[0] : { tid: parts[0].tid, key: parts.map(({ key }) => key).join(), cell },
        );
      }
    }
  });
  return sightings;
}

function boundsOf(cells: readonly Cell[]): Cell[] {
  const stride = Math.ceil(cells.length / SORTED_VALUES) | 1;
  const sorted = cells.filter((cell, at) => at % stride === 0 && !Number.isNaN(cell)).sort(compareCells);
  if (sorted.length === 0) return [];
  return Array.from({ length: BUCKETS + 1 }, (_, at) => {
    const cell = sorted[Math.round((at * (sorted.length - 1)) / BUCKETS)];
    return cell instanceof Uint8Array ? cell.slice(0, BOUND_BYTES) : cell;
  });
}

/**
 * If a key or a directory begins with the domain, it tells how many rows have each value. A row whose value n rows have
 * stands for one nth of a value, however the values are skewed or stored.
 */
function distinctByIndex(table: Table, slot: StoredSlot, cells: readonly Cell[], rowCount: number): number | undefined {
  const scan = bindTable(table).node;
  const part = scan.columns[slot.did];
  const index = scan.indexes.find(
    ({ form, parts, where }) => form === 'ordered' && parts[0] === part && where.length === 0,
  );
  if (!index || cells.length === 0) return undefined;
  if (index.isUnique && index.parts.length === 1) return rowCount;
  const stride = Math.ceil(cells.length / PROBED_VALUES) | 1;
  const probed = cells.filter((_, at) => at % stride === 0);
  const value = knownConstant(part.type, lifted(0, new Assumptions(probed)));
  const { from } = dive(scan, { ...wholeIndex(index), equals: [value] }).origin as Origin<number>;
  return (rowCount * probed.reduce((sum: number, cell) => sum + 1 / Math.max(1, from([cell])), 0)) / probed.length;
}

/** Of several domains, only the count of distinct values means anything. */
export function measure(table: Table, slots: readonly StoredSlot[]): Distribution {
  const sample = sampleOf(table, slots);
  const rowCount = table.rowCount();
  const gap = (sample[sample.length - 1]?.tid - sample[0]?.tid) / (4 * SAMPLE_PAGES);
  const values = new Map<unknown, { cell: Cell; rows: number; pages: number; page: number }>();
  let [page, neighbours, changes, sightings] = [0, 0, 0, 0];
  for (const [at, { tid, key, cell }] of sample.entries()) {
    const last = sample[at - 1];
    if (last && tid - last.tid > Math.max(1, gap)) page++;
    else if (last) [neighbours, changes] = [neighbours + 1, changes + (key === last.key ? 0 : 1)];
    if (cell === null) continue;
    const value = values.get(key) ?? { cell, rows: 0, pages: 0, page: -1 };
    values.set(key, value);
    value.rows++;
    if (value.page === page) continue;
    [value.page, value.pages, sightings] = [page, value.pages + 1, sightings + 1];
  }
  const seen = [...values.values()];
  const filled = sample.filter(({ cell }) => cell !== null);
  const share = Math.min(1, sample.length / Math.max(1, rowCount));
  // Haas and Stokes's first-order jackknife, with pages for rows. With every row in the sample it gives what was seen.
  const jackknife =
    seen.length / (1 - ((1 - share) * seen.filter(({ pages }) => pages === 1).length) / Math.max(1, sightings));
  const runs = neighbours > 0 ? 1 + (rowCount * changes) / neighbours : rowCount;
  const cells = filled.map(({ cell }) => cell);
  // With few values seen only once, the sample has them nearly all, and is the surer count.
  const counted =
    slots.length === 1 && jackknife > 1.1 * seen.length
      ? distinctByIndex(table, slots[0], cells, (rowCount * filled.length) / sample.length)
      : undefined;
  const average = filled.length / Math.max(1, seen.length);
  const noise = share === 1 ? 0 : 3 * Math.sqrt(average);
  const common = seen
    .filter(
      ({ cell, rows }) => rows > 1.25 * average + noise && !(cell instanceof Uint8Array && cell.length > COMMON_BYTES),
    )
    // A value that fills one page of the sample may be on no other.
    .filter(({ pages }) => pages > 1 || page === 0)
    .sort((a, b) => b.rows - a.rows)
    .slice(0, MOST_COMMON);
  return {
    distinct: Math.max(seen.length, Math.min(counted ?? (jackknife || 0), runs)),
    nullFraction: sample.length === 0 ? 0 : 1 - filled.length / sample.length,
    common: common.map(({ cell, rows }) => [cell, rows / sample.length]),
    bounds: boundsOf(cells),
  };
}
