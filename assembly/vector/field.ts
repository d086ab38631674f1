// Between a domain's bytes and a cell.

import { DomainType, Limit, ValueType } from '../abi';
import { Key } from '../relation/key';
import { Domain } from '../relation/schema';
import { Tuple } from '../relation/tuple';
import { Cell } from './vector';

const BLANK: u8 = 0x20;

const keyField: usize = memory.data(Limit.KeyBytes + 8, 8);

export class Field {
  static valueType(domain: Domain): ValueType {
    if (domain.type === DomainType.Real) return ValueType.Real;
    return domain.isVarying || domain.type === DomainType.Chars ? ValueType.String : ValueType.Integer;
  }

  /** For a fixed domain. Fixed characters lose their padding. */
  @inline static read(type: DomainType, length: u32, field: usize): u64 {
    if (type === DomainType.Chars) return Field.readChars(field, length);
    if (type === DomainType.Real && length === 4) return reinterpret<u64>(<f64>load<f32>(field));
    const unusedBits = <i64>(64 - (length << 3));
    return (load<i64>(field) << unusedBits) >> unusedBits;
  }

  /** The domain's cell in a measured tuple, which keeps any string. */
  static inTuple(domain: Domain, tuple: usize): u64 {
    const field = tuple + domain.offset;
    if (domain.isNullAt(field)) return 0;
    if (!domain.isVarying) return Field.read(domain.type, domain.length, field);
    const length = Tuple.valueLength(domain, tuple);
    return length > 0 ? Cell.ofString(Tuple.valueStart(domain, tuple), length) : 0;
  }

  /** Adds a key domain to a primary key, and returns whether the domain holds the cell exactly. */
  @inline static appendToKey(key: Key, domain: Domain, cell: u64, isLast: bool): bool {
    const unusedBits = <i64>(64 - (domain.length << 3));
    if (domain.type !== DomainType.Integer || ((<i64>cell) << unusedBits) >> unusedBits !== cell)
      return Field.appendByField(key, domain, cell, isLast);
    key.appendInteger(cell, domain.length);
    return true;
  }

  private static appendByField(key: Key, domain: Domain, cell: u64, isLast: bool): bool {
    const isExact = domain.isVarying || Field.write(domain, cell, keyField);
    if (domain.isVarying) key.appendVarying(Cell.start(cell), Cell.length(cell), isLast);
    else key.appendFixed(domain, keyField);
    return isExact;
  }

  /** For a fixed domain. Writes the nearest value that it can hold, and returns whether that is the cell's own. */
  static write(domain: Domain, cell: u64, field: usize): bool {
    const length = domain.length;
    if (domain.type === DomainType.Chars) {
      memory.fill(field, BLANK, length);
      memory.copy(field, Cell.start(cell), min(length, Cell.length(cell)));
      return Cell.length(cell) <= length;
    }
    if (length === 8) {
      store<u64>(field, cell);
      return true;
    }
    if (domain.type === DomainType.Real) {
      store<f32>(field, <f32>Cell.real(cell));
      return <f64>load<f32>(field) === Cell.real(cell) || Cell.isNaN(cell);
    }
    const greatest = ((<i64>1) << ((length << 3) - 1)) - 1;
    const value = max(min(<i64>cell, greatest), ~greatest);
    if (length === 4) store<i32>(field, <i32>value);
    else if (length === 2) store<i16>(field, <i16>value);
    else store<i8>(field, <i8>value);
    return value === <i64>cell;
  }

  private static readChars(field: usize, length: u32): u64 {
    while (length > 0 && load<u8>(field + length - 1) === BLANK) length--;
    return Cell.ofString(field, length);
  }
}
