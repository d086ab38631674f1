// The routines on directories and constraints.

import { ErrorCode, Routine, RuleKind } from '../abi';
import { NamedValue, RULE_TUPLE_LENGTH, RuleTuple } from '../catalog/master-tuples';
import { Functions, stagedLists } from '../directory/host-functions';
import { Buffer } from '../os/buffer';
import { fail } from '../os/fault';
import { addRule, dropRule } from '../rules/whole';
import { Transaction } from '../storage/transaction';
import { Call } from './call';
import { CallerMemory } from './caller-memory';

const added = new Buffer();

/**
 * Adds a directory or a constraint, and holds the tuples that exist to it. `flags` are `RuleFlag`s, and `target` is
 * the RID that a reference refers to, else 0. The simplest program is a count of DIDs and those DIDs, as `uint32`s.
 */
export function ADDRULE(
  rid: i32,
  name: usize,
  nameLength: u32,
  kind: RuleKind,
  flags: u32,
  target: i32,
  program: usize,
  size: u32,
): i32 {
  const relation = Call.relationToChange(rid);
  const isValid =
    relation !== null && Call.isName(name, nameLength) && Call.isProgram(program, size) && Transaction.guard();
  added.length = 0;
  const rule = changetype<RuleTuple | null>(
    isValid ? NamedValue.append(added, RULE_TUPLE_LENGTH, name, nameLength, program, size) : null,
  );
  if (relation && rule) {
    rule.rid = rid;
    rule.did = kind;
    rule.flags = flags;
    rule.target = target;
    addRule(relation, rule);
  }
  return Call.finish(Routine.ADDRULE);
}

export function DROPRULE(rid: i32, name: usize, nameLength: u32): i32 {
  const relation = Call.relationToChange(rid);
  if (relation && Call.isName(name, nameLength) && Transaction.guard()) {
    const rule = RuleTuple.named(relation.rules, name, nameLength);
    if (rule) dropRule(rule);
    else fail(ErrorCode.NotFound, 'the relation has no rule of this name');
  }
  return Call.finish(Routine.DROPRULE);
}

/** Says that until `END` the host will give the keys of the function with this name. */
export function REGISTER(name: usize, nameLength: u32): i32 {
  if (Call.enter() && Call.isName(name, nameLength)) Functions.register(name, nameLength);
  return Call.status(Routine.REGISTER);
}

/** Adds lists of keys for the next write to a relation that has a function's directory. A size of 0 drops those given. */
export function SETKEYS(lists: usize, size: u32): i32 {
  if (Call.enter() && CallerMemory.holds(lists, size)) {
    if (size === 0) stagedLists.clear();
    else Functions.stage(lists, size);
  }
  return Call.status(Routine.SETKEYS);
}
