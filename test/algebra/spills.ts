import { platform } from '../../host/platform/node/index.js';

/** Whether a query of a database in a file made a temporary one. */
export function spills(work: () => unknown): boolean {
  const { open } = platform;
  let hasCreated = false;
  platform.open = (path, mode) => {
    hasCreated ||= mode === 'create';
    return open(path, mode);
  };
  try {
    work();
  } finally {
    platform.open = open;
  }
  return hasCreated;
}
