import { call, type Failure } from './client.js';
import { element, relationItem, rowCount, table } from './view.js';

const LAST_QUERY = 'relam-last-query';

const byId = <Kind extends HTMLElement>(id: string): Kind => document.getElementById(id) as Kind;
const editor = byId<HTMLTextAreaElement>('query');
const picker = byId<HTMLInputElement>('files');

function say(text: string, className = ''): void {
  Object.assign(byId('status'), { textContent: text, className });
}

async function attempt(work: () => Promise<void>): Promise<void> {
  try {
    await work();
  } catch (error) {
    const { message, span } = error as Failure;
    say(message, 'failure');
    if (!span) return;
    editor.focus();
    editor.setSelectionRange(...span);
  }
}

/** Gives their count. */
async function listRelations(): Promise<number> {
  const items = (await call('relations')).map((relation) =>
    relationItem(
      relation,
      () => attempt(() => run(relation.query)),
      () => attempt(() => remove(relation.name)),
    ),
  );
  byId('relations').replaceChildren(...items);
  return items.length;
}

async function run(text: string, notes: readonly string[] = []): Promise<void> {
  editor.value = text;
  localStorage.setItem(LAST_QUERY, text);
  say('Running…');
  const answer = await call('run', text);
  await listRelations();
  byId('rows').replaceChildren(table(answer));
  byId('plan').textContent = answer.plan;
  byId('answer').hidden = false;
  const shown = answer.rows.length < answer.count ? `, the first ${answer.rows.length} shown` : '';
  say([rowCount(answer.count) + shown, ...notes].join(' · '));
}

async function add(files: readonly File[]): Promise<void> {
  for (const file of files) {
    say(`Importing ${file.name}…`);
    const { query, notes } = await call('add', file);
    await run(query, notes);
  }
}

async function remove(name: string): Promise<void> {
  if (!confirm(`Remove ${name} and all its rows?`)) return;
  await call('remove', name);
  await listRelations();
  byId('answer').hidden = true;
  say(`Removed ${name}.`);
}

async function download(): Promise<void> {
  const href = URL.createObjectURL(await call('toBlob'));
  Object.assign(element('a', ''), { href, download: 'workspace.relam' }).click();
  URL.revokeObjectURL(href);
}

byId('editor').addEventListener('submit', (event) => {
  event.preventDefault();
  attempt(() => run(editor.value));
});
editor.addEventListener('keydown', ({ key, ctrlKey, metaKey }) => {
  if (key === 'Enter' && (ctrlKey || metaKey)) editor.form?.requestSubmit();
});
picker.addEventListener('change', () => {
  const files = Array.from(picker.files ?? []);
  picker.value = '';
  attempt(() => add(files));
});
byId('download').addEventListener('click', () => attempt(download));
addEventListener('dragover', (event) => {
  event.preventDefault();
  document.body.classList.add('dragging');
});
addEventListener('dragleave', () => document.body.classList.remove('dragging'));
addEventListener('drop', (event) => {
  event.preventDefault();
  document.body.classList.remove('dragging');
  attempt(() => add(Array.from(event.dataTransfer?.files ?? [])));
});

// The last query is put back but not run, since one that ends in `into` changes the database.
editor.value = localStorage.getItem(LAST_QUERY) ?? '';
attempt(async () => say((await listRelations()) > 0 ? 'Your data is still here.' : 'Drop a CSV file to begin.'));
