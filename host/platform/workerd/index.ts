import { filelessPlatform } from '../fileless.js';
import type { Platform } from '../platform.js';

const fileless = filelessPlatform('workerd has no lasting files');

export const platform: Platform = {
  ...fileless,

  /** workerd refuses `crypto` outside a request. These bytes only tell databases and logs apart, and are no secret. */
  fillRandom(target) {
    try {
      fileless.fillRandom(target);
    } catch {
      for (let index = 0; index < target.length; index++) target[index] = Math.random() * 256;
    }
  },
};
