// Streams bytes into a large object, changes a few, and streams them out: npx tsx examples/large-objects/main.ts

import { open, t } from 'relam';

using db = await open(':memory:');
const files = db.relation('files', { domains: { name: t.text(), content: t.integer() }, key: ['name'] });

/** The object and the row that refers to it are stored together, or not at all. */
async function store(name: string, source: ReadableStream<Uint8Array>): Promise<void> {
  using transaction = db.begin();
  const object = db.createObject();
  await source.pipeTo(object.writable());
  files.insert({ name, content: object.id });
  transaction.commit();
}

await store('log.txt', new Blob(['all is well\n'.repeat(500_000)]).stream());

for (const { name, content } of files) {
  const object = db.openObject(content);
  object.seek(-5, 'end');
  object.write(new TextEncoder().encode('done'));
  object.seek(-24, 'end');
  console.log(
    `${name} has ${object.size} bytes, and ends ${JSON.stringify(await new Response(object.readable()).text())}`,
  );

  db.transaction(() => {
    object.delete();
    files.delete({ name });
  });
}
console.log(`${db.objects().length} objects are left`);
