/** "1 row", "3,376 rows". */
export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${count.toLocaleString('en')} ${count === 1 ? noun : plural}`;
}

const LISTED_NAMES = 12;
/** Names beyond this length are compared by their start, which bounds the work. */
const COMPARED_CHARACTERS = 64;

/** Edits from one word to the other, where swapping two neighbours is one edit. */
function distance(from: string, to: string): number {
  let older: number[] = [];
  let above = Array.from({ length: to.length + 1 }, (_, index) => index);
  for (let row = 1; row <= from.length; row++) {
    const costs = [row];
    for (let column = 1; column <= to.length; column++) {
      const change = above[column - 1] + (from[row - 1] === to[column - 1] ? 0 : 1);
      const isSwap = row > 1 && column > 1 && from[row - 1] === to[column - 2] && from[row - 2] === to[column - 1];
      costs.push(Math.min(change, above[column] + 1, costs[column - 1] + 1, isSwap ? older[column - 2] + 1 : change));
    }
    older = above;
    above = costs;
  }
  return above[to.length];
}

/** The name that was most likely meant, if any is near enough. */
export function nearest(mistaken: string, names: Iterable<string>): string | undefined {
  const fold = (name: string): string => name.slice(0, COMPARED_CHARACTERS).toLowerCase();
  const word = fold(mistaken);
  let best: string | undefined;
  let least = Math.max(1, Math.floor(word.length * 0.4)) + 1;
  for (const name of names) {
    const isPart = word.length >= 3 && fold(name).includes(word);
    const edits = Math.min(distance(word, fold(name)), isPart ? 1.5 : least);
    if (edits < least) [best, least] = [name, edits];
  }
  return best;
}

/** The end of a message about a name that is not among `names`. */
export function alternatives(mistaken: string, names: readonly string[], spell: (name: string) => string): string {
  const meant = nearest(mistaken, names);
  if (meant !== undefined) return `; did you mean ${spell(meant)}?`;
  const listed = names.slice(0, LISTED_NAMES).map(spell).join(', ');
  return names.length === 0 ? '' : `; the choices are ${listed}${names.length > LISTED_NAMES ? ', …' : ''}`;
}

/** `wanted`, or else the first of `wanted_2`, `wanted_3`, … that is not taken. */
export function freeName(wanted: string, taken: ReadonlySet<string>): string {
  let name = wanted;
  for (let number = 2; taken.has(name); number++) name = `${wanted}_${number}`;
  return name;
}
