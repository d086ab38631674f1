// What a test can ask of a page or of its worker. A database's bytes travel as Base64.

import { open } from 'relam';
import { attach, loadAm } from 'relam/am';
import { addParts, listParts, must, openParts } from '../parts.js';
import { tour } from '../tour.js';

const ready = loadAm();
const attachments = new Map();
let database;

async function storedFile(name) {
  return (await navigator.storage.getDirectory()).getFileHandle(name, { create: true });
}

const commands = {
  async attach(_am, path, options) {
    attachments.set(path, await attach(path, options));
  },
  detach: (_am, path) => attachments.get(path).detach(),
  async open(am, path, options) {
    await commands.attach(am, path, options);
    openParts(am, path, options);
  },
  tour: (_am, path) => tour(path),
  async openTyped(_am, path, options) {
    database = await open(path, options);
  },
  closeTyped: () => database.close(),
  add: addParts,
  list: listParts,
  routine: (am, name, ...parameters) => must(am, am[name](...parameters)),
  openBytes: (am, base64) => must(am, am.beginFromBytes(Uint8Array.fromBase64(base64))),
  bytes(am) {
    const result = {};
    must(am, am.backupToBytes(result));
    return result.bytes.toBase64();
  },
  async download(_am, name) {
    return new Uint8Array(await (await (await storedFile(name)).getFile()).arrayBuffer()).toBase64();
  },
  async upload(_am, name, base64) {
    const stream = await (await storedFile(name)).createWritable();
    await stream.write(Uint8Array.fromBase64(base64));
    await stream.close();
  },
  /** Counts the writes to stored files, and gives up, never to return, at the one that is chosen. */
  stallAtWrite(_am, chosen) {
    const { write } = FileSystemSyncAccessHandle.prototype;
    let count = 0;
    FileSystemSyncAccessHandle.prototype.write = function (...parameters) {
      if (++count < chosen) return write.apply(this, parameters);
      postMessage({ error: 'stalled' });
      for (;;);
    };
  },
  confinement() {
    try {
      return { isolated: crossOriginIsolated, evaluates: new Function('return true')() };
    } catch {
      return { isolated: crossOriginIsolated, evaluates: false };
    }
  },
};

export async function perform([name, ...parameters]) {
  try {
    return { result: await commands[name](await ready, ...parameters) };
  } catch (error) {
    return { error: error.code ? `${error.code}: ${error.message}` : error.message };
  }
}
