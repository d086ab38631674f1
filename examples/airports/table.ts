/** Prints rows under a title, with numbers aligned on the right. */
export function printTable(title: string, rows: readonly Record<string, string | number>[]): void {
  const columns = Object.keys(rows[0] ?? {}).map((name) => {
    const cells = rows.map((row) => String(row[name]));
    const width = Math.max(name.length, ...cells.map((cell) => cell.length));
    const isNumber = typeof rows[0][name] === 'number';
    return [name, '-'.repeat(width), ...cells].map((cell) => (isNumber ? cell.padStart(width) : cell.padEnd(width)));
  });
  const lines = (columns[0] ?? []).map((_, line) => columns.map((column) => column[line]).join('  '));
  console.log(`\n${[title, ...lines].map((line) => line.trimEnd()).join('\n')}`);
}
