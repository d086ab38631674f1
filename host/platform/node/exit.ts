// One listener for the thread's exit, which comes after a program's own if it can, since those may use a database.

let handler: (isLast: boolean) => void;

function listener(): void {
  const isLast = process.listeners('exit').at(-1) === listener;
  handler(isLast);
  // It runs after the other listeners, unless `process.exit` or an exception has ended the thread.
  if (!isLast) Promise.resolve().then(() => handler(true));
}

export function onExit(newHandler: (isLast: boolean) => void): void {
  handler = newHandler;
  process.off('exit', listener).on('exit', listener);
}
