import { Random as Choices } from '../../support/random.js';

export class Random extends Choices {
  /** Letters with no pattern, so that no two pages or sectors are alike. */
  text(length: number): string {
    const letters = Buffer.allocUnsafe(length);
    for (let index = 0; index < length; index++) letters[index] = 0x61 + this.below(26);
    return letters.toString('latin1');
  }

  /** Another generator, whose use leaves this one's sequence alone. */
  fork(): Random {
    return new Random(this.below(2 ** 32));
  }
}
