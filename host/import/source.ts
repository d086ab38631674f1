import { RelamError } from '../error.js';

/** Bytes that can be read from the start more than once. A chunk need only last until the next is asked for. */
export interface ByteSource {
  /** In bytes, if it is known. It serves only to report progress. */
  readonly size?: number;
  chunks(): Iterable<Uint8Array>;
}

export type ImportSource = ByteSource | Uint8Array | Blob;

/** Exists in a browser's workers only. */
declare const FileReaderSync: (new () => { readAsArrayBuffer(blob: Blob): ArrayBuffer }) | undefined;

/** Small enough that a chunk's text dies in the young generation. */
const CHUNK_BYTES: number = 32 * 1024;
const BLOB_READ_BYTES = 1024 * 1024;

function* pieces(bytes: Uint8Array): Generator<Uint8Array> {
  for (let start = 0; start < bytes.length; start += CHUNK_BYTES) yield bytes.subarray(start, start + CHUNK_BYTES);
}

function* blobChunks(blob: Blob): Generator<Uint8Array> {
  if (typeof FileReaderSync === 'undefined') {
    throw new RelamError('InvalidArgument', 'a Blob can be imported only in a worker; elsewhere, pass its bytes');
  }
  const reader = new FileReaderSync();
  for (let start = 0; start < blob.size; start += BLOB_READ_BYTES)
    yield new Uint8Array(reader.readAsArrayBuffer(blob.slice(start, start + BLOB_READ_BYTES)));
}

function asGiven(source: ImportSource): ByteSource {
  if (ArrayBuffer.isView(source)) return { size: source.length, chunks: () => [source] };
  if (source instanceof Blob) return { size: source.size, chunks: () => blobChunks(source) };
  if (typeof source?.chunks === 'function') return source;
  throw new RelamError('InvalidArgument', 'the source must be a Uint8Array, a Blob, or an object with chunks()');
}

/** The source in chunks of at most `CHUNK_BYTES`. `onRead` hears how far the present reading has come. */
export function byteSource(source: ImportSource, onRead?: (bytes: number) => void): ByteSource {
  const given = asGiven(source);
  return {
    size: given.size,
    *chunks() {
      let bytes = 0;
      for (const chunk of given.chunks()) {
        for (const piece of pieces(chunk)) {
          yield piece;
          bytes += piece.length;
          onRead?.(bytes);
        }
      }
    },
  };
}

/** Up to `count` bytes from the start. */
export function firstBytes(source: ByteSource, count: number): Uint8Array {
  const head = new Uint8Array(count);
  let size = 0;
  for (const chunk of source.chunks()) {
    const wanted = chunk.subarray(0, count - size);
    head.set(wanted, size);
    size += wanted.length;
    if (size === count) break;
  }
  return head.subarray(0, size);
}
