// Names and values come from users' files, so they enter the page only as text nodes.

import type { Answer, RelationSummary } from './workspace.js';

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

export function rowCount(count: number): string {
  return `${count.toLocaleString('en')} ${count === 1 ? 'row' : 'rows'}`;
}

export function relationItem({ name, count, domains }: RelationSummary, show: () => void, remove: () => void): Node {
  const nameButton = Object.assign(element('button', 'name', name), { onclick: show });
  const removeButton = Object.assign(element('button', 'quiet', '×'), { onclick: remove, ariaLabel: `Remove ${name}` });
  const details = element('span', 'domains quiet', domains.join(', '));
  return element('li', '', nameButton, element('span', 'quiet', rowCount(count)), removeButton, details);
}

export function table({ columns, rows }: Answer): Node {
  const classes = columns.map(({ isNumber }) => (isNumber ? 'number' : ''));
  const heading = element('tr', '', ...columns.map(({ name }, index) => element('th', classes[index], name)));
  const cell = (text: string | null, index: number): Node =>
    element('td', classes[index], text ?? element('i', 'quiet', 'null'));
  const body = element('tbody', '', ...rows.map((row) => element('tr', '', ...row.map(cell))));
  return element('table', '', element('thead', '', heading), body);
}
