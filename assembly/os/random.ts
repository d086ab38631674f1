import { ErrorCode } from '../abi';
import { fail } from './fault';
import { random_get } from './wasi_snapshot_preview1';

export function fillRandom(target: usize, length: u32): bool {
  const errno = random_get(target, length);
  return errno === 0 || fail(ErrorCode.FileUnavailable, 'the host gave no random bytes (errno #)', errno);
}
