// For a browser with no driver: posts each outcome to the page's server, whose answer is the next command.

for (let outcome = {}; ; ) {
  const response = await fetch('/next', { method: 'POST', body: JSON.stringify(outcome) });
  const { thread, command } = await response.json();
  if (!thread) break;
  outcome = await globalThis.threads[thread](command);
}
location.reload();
