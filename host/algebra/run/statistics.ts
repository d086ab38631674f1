// What the planner knows of a domain's values. It measures them on a sample when it first wants them, and again once a
// fifth of the rows have changed. A query never writes, so what it has measured is stored at `close` or `analyze`.

import { MasterRid, ValueType } from '../../../assembly/abi.js';
import { encodeText } from '../../codec/text.js';
import type { Catalog } from '../../session/catalog.js';
import { Attribute, type StoredSlot, type Table } from '../../session/table.js';
import { integerCell, valueTypeOf } from '../logical/constants.js';
import type { Cell } from '../logical/scalar.js';
import type { Distribution } from '../physical/distribution.js';
import type { Statistics } from '../physical/statistics.js';
import { dive } from './dive.js';
import { measure } from './sample.js';

const STALE_FRACTION = 0.2;

/** With the relation's counts when it was measured. */
type Measured = Distribution & { readonly rowCount: number; readonly changeCount: number };

function isFresh(table: Table, { rowCount, changeCount }: Measured): boolean {
  return Math.abs(table.counts().changeCount - changeCount) <= rowCount * STALE_FRACTION;
}

/** JSON, with a cell as its digits or as an array of its bytes. */
function encode({ common, bounds, ...figures }: Measured): Uint8Array {
  const plain = (cell: Cell): unknown => (cell instanceof Uint8Array ? [...cell] : String(cell));
  const shares = common.map(([, share]) => share);
  return encodeText(
    JSON.stringify({ ...figures, shares, common: common.map(([cell]) => plain(cell)), bounds: bounds.map(plain) }),
  );
}

/** Undefined for anything else, such as what another version or host has stored. */
function decode({ attributes, domain }: StoredSlot): Measured | undefined {
  const type = valueTypeOf(domain.type);
  const cell = (plain: never): Cell =>
    type === ValueType.String
      ? Uint8Array.from(plain)
      : type === ValueType.Real
        ? Number(plain)
        : integerCell(BigInt(plain));
  try {
    const { distinct, nullFraction, rowCount, changeCount, shares, common, bounds } = JSON.parse(
      new TextDecoder().decode(attributes.get(Attribute.Statistics)),
    );
    const figures = [distinct, nullFraction, rowCount, changeCount, ...shares];
    if (!figures.every((figure) => Number.isFinite(figure) && figure >= 0) || shares.length !== common.length)
      return undefined;
    return {
      distinct,
      nullFraction,
      rowCount,
      changeCount,
      common: common.map((each: never, at: number) => [cell(each), shares[at]]),
      bounds: bounds.map(cell),
    };
  } catch {
    return undefined;
  }
}

export class Sampler implements Statistics {
  readonly sizeOf = dive;
  /** A slot is forgotten with its table, when a definition changes. */
  private measured = new Map<StoredSlot, { table: Table; statistics: Measured }>();
  private readonly stored = new WeakMap<StoredSlot, Measured | undefined>();
  private readonly combinations = new WeakMap<Table, Map<string, Measured>>();
  private epoch = 0;

  constructor(private readonly catalog: Catalog) {}

  of(table: Table, slot: StoredSlot): Distribution {
    if (!this.stored.has(slot)) this.stored.set(slot, decode(slot));
    const known = this.measured.get(slot)?.statistics ?? this.stored.get(slot);
    return known && isFresh(table, known) ? known : this.refresh(table, slot);
  }

  combinationsOf(table: Table, slots: readonly StoredSlot[]): number {
    const all = this.combinations.get(table) ?? new Map<string, Measured>();
    const key = slots.map(({ did }) => did).join();
    let known = all.get(key);
    if (!known || !isFresh(table, known)) known = { ...measure(table, slots), ...table.counts() };
    this.combinations.set(table, all.set(key, known));
    return known.distinct;
  }

  refresh(table: Table, slot: StoredSlot): Distribution {
    if (this.epoch !== this.catalog.epoch) this.measured.clear();
    this.epoch = this.catalog.epoch;
    const statistics = { ...measure(table, [slot]), ...table.counts() };
    this.measured.set(slot, { table, statistics });
    return statistics;
  }

  store(): void {
    const { session } = this.catalog;
    const pending = [...this.measured].filter(([, { table }]) => table.isCurrent && table.rid >= MasterRid.FirstUser);
    if (pending.length === 0) return;
    this.catalog.alter(() => {
      for (const [{ did }, { table, statistics }] of pending)
        session.require(session.am.SETATTRIBUTE(table.rid, did, Attribute.Statistics, encode(statistics)));
    });
  }
}
