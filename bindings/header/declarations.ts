// Reads declarations out of the sources. It relies on the formatter's layout, and throws on a line of an enum or of
// the exports that it does not understand, so that nothing is left out silently.

export interface Documented {
  name: string;
  /** The lines of the doc comment. */
  doc: string[];
}

export interface Constant extends Documented {
  value: number;
}

export interface Field extends Documented {
  type: string;
}

export interface Group<Member> extends Documented {
  members: Member[];
}

export interface Signature extends Documented {
  parameters: Field[];
  result: string;
}

const DOC = String.raw`(?:/\*\*((?:(?!\*/)[\s\S])*)\*/\s*)?`;

function linesOf(comment = ''): string[] {
  return comment
    .split('\n')
    .map((line) => line.replace(/^\s*\*(?= |$)/, '').trim())
    .filter((line) => line !== '');
}

/** Each match of `pattern`, with the doc comment before it and its own groups. */
function findAll(source: string, pattern: RegExp): [doc: string[], ...groups: string[]][] {
  return Array.from(source.matchAll(new RegExp(DOC + pattern.source, 'gm')), ([, doc, ...groups]) => [
    linesOf(doc),
    ...groups,
  ]);
}

/** Like `findAll`, for a body that must have nothing else in it. */
function readAll(body: string, pattern: RegExp): ReturnType<typeof findAll> {
  const code = body.replace(/^\s*\/\/.*$/gm, '');
  const rest = code.replace(new RegExp(DOC + pattern.source, 'gm'), '').trim();
  if (rest !== '') throw new Error(`the header's generator cannot read: ${rest.split('\n')[0]}`);
  return findAll(code, pattern);
}

export function enumsIn(source: string): Group<Constant>[] {
  return findAll(source, /^export (?:const )?enum (\w+) \{([\s\S]*?)^\}/).map(([doc, name, body]) => ({
    name,
    doc,
    members: readAll(body, /^ *(\w+) = (-?\d+|0x[\da-f]+),$/).map(([doc, name, value]) => ({
      name,
      doc,
      value: Number(value),
    })),
  }));
}

export function constantsIn(source: string): Constant[] {
  return findAll(source, /^export const (\w+)(?:: \w+)? = (-?\d+|0x[\da-f]+);/).map(([doc, name, value]) => ({
    name,
    doc,
    value: Number(value),
  }));
}

/** Attributes and rules share a class, whose names suit neither. These are the names of their master relations. */
const RENAMED: Record<string, Record<string, string>> = {
  NamedValue: { NamedValue: 'AttributeTuple' },
  RuleTuple: { did: 'kind', valueOffset: 'programOffset', valueLength: 'programLength' },
};

function renamed({ name, doc, members }: Group<Field>): Group<Field> {
  const names = RENAMED[name] ?? {};
  return {
    name: names[name] ?? name,
    doc,
    members: members.map((field) => (names[field.name] ? { ...field, name: names[field.name], doc: [] } : field)),
  };
}

/** AssemblyScript lays out the fields of an unmanaged class as C does those of a struct. */
export function recordsIn(source: string): Group<Field>[] {
  const records: Group<Field>[] = [];
  const pattern = /^@unmanaged\s+export class (\w+)(?: extends (\w+))? \{([\s\S]*?)^\}/;
  for (const [doc, name, base, body] of findAll(source, pattern)) {
    const inherited = base ? records.find((record) => record.name === base)?.members : [];
    if (!inherited) throw new Error(`the header's generator cannot find ${base}, which ${name} extends`);
    const own = findAll(body, /^ {2}(\w+): (\w+);/).map(([doc, name, type]) => ({ name, doc, type }));
    records.push({ name, doc, members: [...inherited, ...own] });
  }
  return records.map(renamed);
}

/** The methods of the interface `CoreExports`. */
export function signaturesIn(source: string): Signature[] {
  return findAll(source, /^export interface CoreExports \{([\s\S]*?)^\}/)
    .flatMap(([, body]) => readAll(body.replace(/^ *memory: .*/m, ''), /^ *(\w+)\(([^)]*)\): (\w+);/))
    .map(([doc, name, list, result]) => ({
      name,
      doc,
      parameters: readAll(list, /(\w+): (\w+),?/).map(([doc, name, type]) => ({ name, doc, type })),
      result,
    }));
}
