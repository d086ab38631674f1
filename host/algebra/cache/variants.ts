// The programs that have been made for one shape. Each is good for the values that meet what it assumes.

import type { Session } from '../../session/session.js';
import type { Table } from '../../session/table.js';
import type { Assumptions, Values } from '../logical/known.js';
import type { Program } from '../program/program.js';
import type { Cursor } from '../run/cursor.js';

export interface Variant {
  readonly program: Program;
  readonly assumptions: Assumptions;
  /** The relations that it reads, as they were when it was planned. */
  readonly sizes: readonly { readonly table: Table; readonly rowCount: number; readonly changeCount: number }[];
}

const MOST_VARIANTS = 12;
/** A variant serves while each size is within this factor of what it was planned for. Smaller sizes count as the least. */
const TOLERANCE = 4;
const LEAST_SIZE = 16;
/** Measuring sizes takes as long as a small query does, so it waits until a run has used this many pages. */
const COSTLY_PAGES = 100;

/** A plan is made again when a relation has grown or shrunk by this factor and a few rows, or much of it has changed. */
const DRIFT_FACTOR = 2;
const DRIFT_ROWS = 16;
const DRIFT_CHANGES = 5000;

function hasDrifted({ sizes }: Variant): boolean {
  return sizes.some(({ table, rowCount, changeCount }) => {
    const { rowCount: rows, changeCount: changes } = table.counts();
    if (Math.max(rows, rowCount) > DRIFT_FACTOR * Math.min(rows, rowCount) + DRIFT_ROWS) return true;
    return changes - changeCount > rowCount + DRIFT_CHANGES;
  });
}

function isRightFor({ assumptions: { facts } }: Variant, values: Values): boolean {
  if (facts.size > 0) for (const fact of facts.values()) if (!fact(values)) return false;
  return true;
}

/** The greatest factor by which a size is off. `measured` spares measuring one twice. */
function misfit({ assumptions }: Variant, values: Values, measured: Map<string, number>): number {
  let worst = 1;
  for (const [id, { planned, measure }] of assumptions.sizes) {
    const size = measured.get(id) ?? measure(values);
    measured.set(id, size);
    const ratio = Math.max(size, LEAST_SIZE) / Math.max(planned, LEAST_SIZE);
    worst = Math.max(worst, ratio, 1 / ratio);
  }
  return worst;
}

export class Variants {
  private list: Variant[] = [];
  isCostly = false;
  /** The session's count of writes when drift was last looked for. */
  private checkedAt = 0;

  /** `last` is the variant that these very values had before. */
  find({ writeCount }: Session, values: Values, last?: Variant): Variant | undefined {
    if (writeCount - this.checkedAt >= DRIFT_ROWS) {
      this.checkedAt = writeCount;
      if (this.list.some(hasDrifted)) this.list = [];
    }
    if (last && this.list.includes(last)) return last;
    const measured = this.isCostly ? new Map<string, number>() : undefined;
    let [best, leastMisfit]: [Variant | undefined, number] = [undefined, Number.POSITIVE_INFINITY];
    for (const variant of this.list) {
      if (!isRightFor(variant, values)) continue;
      const factor = measured ? misfit(variant, values, measured) : 1;
      if (factor <= TOLERANCE) return variant;
      if (factor < leastMisfit) [best, leastMisfit] = [variant, factor];
    }
    // Rather than plan at every run, a full list makes do with its nearest, if that is at all near.
    return this.list.length === MOST_VARIANTS && leastMisfit <= TOLERANCE ** 3 ? best : undefined;
  }

  add(variant: Variant): void {
    if (this.list.push(variant) > MOST_VARIANTS) this.list.shift();
  }

  /** After a run, while its query is open. Returns whether the shape has just proved costly. */
  observe({ assumptions }: Variant, cursor: Cursor): boolean {
    if (this.isCostly || assumptions.sizes.size === 0) return false;
    this.isCostly = cursor.pageCount() > COSTLY_PAGES;
    return this.isCostly;
  }
}
