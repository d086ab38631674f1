import type { Relation } from '../../index.js';
import { quoteName } from '../../language/index.js';
import { describeType } from '../../session/domain.js';
import { counted } from '../../text/words.js';
import { withDatabase } from '../database.js';
import { EXIT, tell } from '../failure.js';
import { aligned, byteCount } from '../output/text.js';
import type { Terminal } from '../terminal.js';

function describe(relation: Relation): string[] {
  const { name, key, structure, domains, rules } = relation;
  return [
    '',
    `${quoteName(name)}: ${counted(relation.count(), 'row')}, ${structure}, key ${key.map(quoteName).join(', ')}`,
    ...aligned(domains.map((domain) => [quoteName(domain.name), describeType(domain)])),
    ...rules.map((rule) => `  ${rule.kind} ${quoteName(rule.name)}: ${rule.description}`),
  ];
}

export async function info(terminal: Terminal, path: string): Promise<number> {
  const lines = await withDatabase(path, { readOnly: true }, (db) => {
    const { pages, freePages, pageSize } = db.stats();
    const names = db.relations();
    const objects = db.objects();
    const held = [counted(names.length, 'relation')];
    if (objects.length > 0) held.push(counted(objects.length, 'large object'));
    const space = `${byteCount(pages * pageSize)} in ${counted(pages, 'page')}, ${byteCount(freePages * pageSize)} free`;
    return [`${path}: ${held.join(', ')}, ${space}`, ...names.flatMap((name) => describe(db.relation(name)))];
  });
  for (const line of lines) tell(terminal.out, line);
  return EXIT.success;
}
