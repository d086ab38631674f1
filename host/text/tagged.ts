// The values that JSON has no form for, written as objects of one member so that they come back as they went.

const BYTES = /^\{\s*"\$bytes"\s*:\s*"([0-9a-f]*)"\s*\}$/;
const REAL = /^\{\s*"\$real"\s*:\s*"(NaN|-?Infinity)"\s*\}$/;
const HEX_PAIRS = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, '0'));

export function toHex(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => HEX_PAIRS[byte]).join('');
}

export function fromHex(hex: string): Uint8Array | undefined {
  if (hex.length % 2 === 1 || /[^0-9a-f]/i.test(hex)) return undefined;
  return new Uint8Array(hex.length / 2).map((_, index) => Number.parseInt(hex.slice(2 * index, 2 * index + 2), 16));
}

/** `value` is bytes, or a real that is not finite. */
export function toTagged(value: Uint8Array | number): string {
  return typeof value === 'number' ? `{"$real":"${value}"}` : `{"$bytes":"${toHex(value)}"}`;
}

export function fromTagged(json: string): Uint8Array | number | undefined {
  const real = REAL.exec(json);
  if (real) return Number(real[1]);
  const bytes = BYTES.exec(json);
  return bytes ? fromHex(bytes[1]) : undefined;
}
