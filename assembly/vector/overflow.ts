import { ErrorCode } from '../abi';
import { fail } from '../os/fault';

export function overflow(): bool {
  return fail(ErrorCode.Overflow, 'an integer result does not fit in 64 bits');
}
