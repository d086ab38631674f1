// The operators that hold nothing from one batch to the next.

import { Expression } from '../../expression/expression';
import { ExpressionList, parseCondition } from '../../expression/parse';
import { Fault } from '../../os/fault';
import { Program } from '../../vector/program';
import { Columns, makeRowList, Vector } from '../../vector/vector';
import { Source, Stage } from './operator';

/** Passes on some rows of its input, and some of its columns. */
@unmanaged
class Selection extends Stage {
  kept: Columns;
  rows: usize;

  parseColumns(input: Source): void {
    this.input = input;
    this.kept = input.columns.parseSubset();
    this.columns = this.kept.duplicate();
    this.rows = makeRowList();
  }
}

@unmanaged
export class Filter extends Selection {
  private condition: Expression;

  static parse(input: Source): Source {
    const filter = Program.space.make<Filter>();
    const condition = parseCondition(input.columns);
    if (!Program.expect(condition !== null, 'the filter at word # has no condition') || !condition) return filter;
    filter.produce = (self: Source): u32 => changetype<Filter>(self).select();
    filter.condition = condition;
    filter.parseColumns(input);
    return filter;
  }

  private select(): u32 {
    for (let count = this.input.next(); count > 0 && this.condition.evaluate(count); count = this.input.next()) {
      const passed = this.condition.result.selectTrue(count, this.rows);
      this.columns.gather(this.kept, this.rows, passed);
      if (passed > 0) return passed;
    }
    return 0;
  }
}

@unmanaged
export class Slice extends Selection {
  private toSkip: u64;
  private toGive: u64;

  static parse(input: Source): Source {
    const slice = Program.space.make<Slice>();
    if (Fault.raised) return slice;
    slice.produce = (self: Source): u32 => changetype<Slice>(self).select();
    slice.toSkip = Program.wide();
    slice.toGive = Program.wide();
    if (slice.toSkip > 0) {
      slice.parseColumns(input);
    } else {
      // The first rows of a batch are in their places already.
      slice.input = input;
      slice.columns = input.columns.parseSubset();
    }
    return slice;
  }

  private select(): u32 {
    while (this.toGive > 0) {
      const count = this.input.next();
      if (count === 0) break;
      const skipped = <u32>min<u64>(count, this.toSkip);
      const given = <u32>min<u64>(count - skipped, this.toGive);
      this.toSkip -= skipped;
      this.toGive -= given;
      if (this.rows === 0) return given;
      for (let index: u32 = 0; index < given; index++) store<u32>(this.rows + (index << 2), skipped + index);
      this.columns.gather(this.kept, this.rows, given);
      if (given > 0) return given;
    }
    return 0;
  }
}

@unmanaged
export class Compute extends Stage {
  private expressions: ExpressionList;

  static parse(input: Source): Source {
    const compute = Program.space.make<Compute>();
    const expressions = ExpressionList.parse(input.columns);
    if (Fault.raised) return compute;
    compute.produce = (self: Source): u32 => changetype<Compute>(self).evaluate();
    compute.input = input;
    compute.expressions = expressions;
    compute.columns = expressions.results;
    return compute;
  }

  private evaluate(): u32 {
    this.input.isReadAtOnce = this.isReadAtOnce;
    const count = this.input.next();
    return this.expressions.evaluate(count) ? count : 0;
  }
}

/** The rows of one input and then those of another. */
@unmanaged
export class Concatenation extends Stage {
  private second: Source;

  static parse(first: Source, second: Source): Source {
    const both = Program.space.make<Concatenation>();
    const columns = Columns.create(first.columns.count);
    if (!Program.expect(first.columns.count === second.columns.count, 'the inputs that end at word # differ in width'))
      return both;
    for (let index: u32 = 0; index < columns.count; index++) {
      const left = first.columns.at(index);
      const right = second.columns.at(index);
      if (!Program.expect(left.type === right.type, 'the inputs that end at word # differ in type')) return both;
      columns.put(index, Vector.create(left.type, left.isNullable || right.isNullable));
    }
    both.produce = (self: Source): u32 => changetype<Concatenation>(self).copy();
    both.input = first;
    both.second = second;
    both.columns = columns;
    return both;
  }

  private copy(): u32 {
    let count = this.input.next();
    if (count === 0 && !Fault.raised) {
      this.input = this.second;
      count = this.input.next();
    }
    this.columns.copy(this.input.columns, count);
    return count;
  }
}
