import { ErrorCode, Limit, type Routine } from '../../assembly/abi.js';
import type { Bridge } from './bridge.js';
import type { Status } from './types.js';

export function isName(name: unknown): name is string {
  return typeof name === 'string' && name.length <= Limit.NameBytes && name.isWellFormed();
}

export function refuseName(bridge: Bridge, routine: Routine, index?: number): Status {
  return bridge.refuseArgument(
    routine,
    `a name is well-formed text of 1 to ${Limit.NameBytes} bytes`,
    ErrorCode.InvalidName,
    index,
  );
}

/** Makes a call with the address and length of a name, and the address of some bytes. */
export function withName(
  bridge: Bridge,
  routine: Routine,
  name: unknown,
  call: (name: number, length: number, bytes: number) => Status,
  bytes: Uint8Array = new Uint8Array(0),
): Status {
  if (!isName(name)) return refuseName(bridge, routine);
  const encoded = new TextEncoder().encode(name);
  return bridge.withParts(routine, [encoded, bytes], (nameAddress, bytesAddress) =>
    call(nameAddress, encoded.length, bytesAddress),
  );
}
