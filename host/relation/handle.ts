// Finds a relation by its name, and keeps what was made from its definition until that changes.

import { Instance } from '../algebra/instance.js';
import type { Table } from '../session/table.js';
import { RowStore } from './row-store.js';
import type { Shared } from './shared.js';

export class Handle {
  private rows: RowStore | undefined;
  private source: Instance | undefined;

  /** `names` are the domains of the caller's definition. With none, it sees all that there are. */
  constructor(
    readonly shared: Shared,
    public name: string,
    private names: readonly string[] | undefined,
  ) {}

  get table(): Table {
    return this.shared.catalog.table(this.name);
  }

  get store(): RowStore {
    if (!this.rows?.table.isCurrent) {
      const { table } = this;
      const visible = this.names?.map((name) => table.slot(name)) ?? table.slots;
      this.rows = new RowStore(this.shared.catalog, this.shared.functions, table, visible);
    }
    return this.rows;
  }

  get instance(): Instance {
    const { name, names: domains } = this;
    this.source ??= Instance.of(this.shared, domains ? { op: 'relation', name, domains } : { op: 'relation', name });
    return this.source;
  }

  /** After an alteration through this handle, which outdates the caller's definition. */
  seeAllDomains(): void {
    this.become(this.name, undefined);
  }

  rename(name: string): void {
    this.become(name, this.names);
  }

  private become(name: string, names: readonly string[] | undefined): void {
    const set = (nextName: string, nextNames: readonly string[] | undefined): void => {
      [this.name, this.names, this.source, this.rows] = [nextName, nextNames, undefined, undefined];
    };
    this.shared.catalog.transactions.onRollback(set.bind(undefined, this.name, this.names));
    set(name, names);
  }
}
