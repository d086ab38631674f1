// AssemblyScript has no exceptions. A function that cannot go on records the cause here and returns false, 0 or null;
// its callers do the same up to the routine, which turns the fault into a status. The first fault of a call stands.

import { ErrorCode, Limit, ReportField } from '../abi';

const NO_FAULT: i32 = -1;
const MESSAGE_CAPACITY: u32 = 256 + Limit.NameBytes;
const MOST_DIGITS: u32 = 20;
const NUMBER_MARK: i32 = 0x23;

export const REPORT_ADDRESS: usize = memory.data(ReportField.Message + MESSAGE_CAPACITY, 8);

let code: i32 = NO_FAULT;

export class Fault {
  @inline static get raised(): bool {
    return code !== NO_FAULT;
  }

  @inline static get code(): i32 {
    return code;
  }

  @inline static clear(): void {
    code = NO_FAULT;
  }

  static get message(): usize {
    return REPORT_ADDRESS + ReportField.Message;
  }

  static get messageLength(): u32 {
    return load<u32>(REPORT_ADDRESS + ReportField.MessageLength);
  }

  /** Lengthens the present fault's message, as far as there is room. Always returns false. */
  static add(text: string, number: u64 = 0): bool {
    if (Fault.messageLength + text.length + MOST_DIGITS > MESSAGE_CAPACITY) return false;
    const end = writeText(Fault.message + Fault.messageLength, text, number);
    store<u32>(REPORT_ADDRESS + ReportField.MessageLength, end - Fault.message);
    return false;
  }

  static addBytes(bytes: usize, length: u32): void {
    length = min(length, MESSAGE_CAPACITY - Fault.messageLength);
    memory.copy(Fault.message + Fault.messageLength, bytes, length);
    store<u32>(REPORT_ADDRESS + ReportField.MessageLength, Fault.messageLength + length);
  }

  /** Names the tuple or domain, counting from 0, that the present fault is about. */
  static blame(index: i32): bool {
    store<i32>(REPORT_ADDRESS + ReportField.Index, index);
    return false;
  }
}

export function reportSize(size: u32): void {
  store<u32>(REPORT_ADDRESS + ReportField.Size, size);
}

/** Writes `value` in decimal and returns the address after it. */
function writeDecimal(target: usize, value: u64): usize {
  let end = target + 1;
  for (let rest = value / 10; rest !== 0; rest /= 10) end++;
  for (let at = end; at > target; value /= 10) store<u8>(--at, <u8>(0x30 + (value % 10)));
  return end;
}

/** Writes ASCII `text` with its first and second `#` replaced by the numbers, and returns the address after it. */
export function writeText(target: usize, text: string, first: u64 = 0, second: u64 = 0): usize {
  for (let index = 0; index < text.length; index++) {
    const character = text.charCodeAt(index);
    if (character === NUMBER_MARK) {
      target = writeDecimal(target, first);
      first = second;
    } else {
      store<u8>(target++, <u8>character);
    }
  }
  return target;
}

/** Records a fault, with a message of up to 200 characters as for `writeText`. Always returns false. */
export function fail(error: ErrorCode, message: string, first: u64 = 0, second: u64 = 0): bool {
  if (Fault.raised) return false;
  code = error;
  store<u32>(
    REPORT_ADDRESS + ReportField.MessageLength,
    writeText(Fault.message, message, first, second) - Fault.message,
  );
  store<u32>(REPORT_ADDRESS + ReportField.NameLength, 0);
  return Fault.blame(-1);
}

/** Records a fault whose message ends with the name of a relation's rule or function. `tid` may be 0. */
export function failNamed(error: ErrorCode, message: string, name: usize, length: u32, rid: u32, tid: u64): bool {
  if (Fault.raised) return false;
  fail(error, message);
  length = min<u32>(length, Limit.NameBytes);
  Fault.addBytes(name, length);
  store<u32>(REPORT_ADDRESS + ReportField.NameLength, length);
  store<u64>(REPORT_ADDRESS + ReportField.Tid, tid);
  store<u32>(REPORT_ADDRESS + ReportField.Rid, rid);
  return false;
}

/** Puts damage in the place of the present fault, if that says that something stored is not valid. */
export function blameFile(message: string, first: u64 = 0): void {
  const isOfMachine =
    code < 100
      ? code > ErrorCode.DeletedTid
      : code === ErrorCode.WriteFailed ||
        code === ErrorCode.OutOfMemory ||
        code === ErrorCode.DiskFull ||
        code === ErrorCode.FileMoved ||
        (code >= ErrorCode.FileNotFound && code <= ErrorCode.AccessDenied);
  if (code === NO_FAULT || code === ErrorCode.Corrupt || isOfMachine) return;
  Fault.clear();
  damaged(message, first);
}

export function damaged(message: string, first: u64 = 0, second: u64 = 0): bool {
  return fail(ErrorCode.Corrupt, message, first, second);
}

export function tooSmall(needed: u32, given: u32): bool {
  reportSize(needed);
  return fail(ErrorCode.BufferTooSmall, 'the buffer has # bytes and # are needed', given, needed);
}
