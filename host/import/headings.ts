import { show } from '../error.js';
import { freeName } from '../text/words.js';

/** Gives each column a name of its own. Changes among the first `notedCount` are noted. */
export function distinctNames(headings: readonly string[], notedCount: number): { names: string[]; notes: string[] } {
  const trimmed = headings.map((heading) => heading.trim().replace(/\s*[\r\n]\s*/g, ' '));
  // A name that the file gives is never handed to another column.
  const taken = new Set(trimmed);
  const seen = new Set(['']);
  const notes: string[] = [];
  const names = trimmed.map((heading, index) => {
    const isFirst = !seen.has(heading);
    seen.add(heading);
    if (isFirst) return heading;
    const name = freeName(heading || `column${index + 1}`, taken);
    taken.add(name);
    const cause = heading === '' ? 'has no name' : `repeats the name ${show(heading)}`;
    if (index < notedCount) notes.push(`column ${index + 1} ${cause}, and is called ${show(name)}`);
    return name;
  });
  return { names, notes };
}
