// The automatic numbers of one relation. A getter or an iterator may insert rows while others are encoded but not yet
// stored, so all its writers share one of these.

import type { Table } from './table.js';

export class Numbering {
  /** Of the rows encoded since the outermost writer began and, if it has been asked for, of the stored rows. */
  private greatest: number | bigint = 0;
  private hasAsked = false;
  private writers = 0;

  enter(): void {
    if (this.writers++ > 0) return;
    this.greatest = 0;
    this.hasAsked = false;
  }

  leave(): void {
    this.writers--;
  }

  note(number: number | bigint): void {
    if (number > this.greatest) this.greatest = number;
  }

  next(table: Table): number | bigint {
    if (!this.hasAsked) this.note(table.greatestKey());
    this.hasAsked = true;
    const { greatest } = this;
    return greatest < Number.MAX_SAFE_INTEGER ? Number(greatest) + 1 : BigInt(greatest) + 1n;
  }
}
