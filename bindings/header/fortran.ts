// Writes the numbers, the master tuples and librelam's routines as Fortran declarations.

import { constantsIn, enumsIn, type Field, type Group, recordsIn, type Signature } from './declarations.js';
import { GENERATED_NOTICE, libraryName } from './library.js';
import { cName, constantName, cType, paddingAfter, snakeCase } from './render.js';

/** A buffer is a variable of any type and rank, which reaches C as its address. */
const BUFFER_TYPES: Record<string, string> = {
  Input: 'type(*), dimension(..), contiguous, target, intent(in)',
  Output: 'type(*), dimension(..), contiguous, target, intent(inout)',
  Slots: 'integer(c_int64_t), dimension(..), contiguous, target, intent(inout)',
};

/** Fortran has no unsigned integers. */
function scalarType(type: string): string {
  const name = cType(type).replace(/^u/, '');
  return `${name === 'double' ? 'real' : 'integer'}(c_${name})`;
}

function parameter(name: string, value: number): string {
  return `integer(c_int32_t), parameter :: ${name} = ${value}`;
}

function derivedType({ name, members }: Group<Field>, enumNames: string[]): string[] {
  return [
    `type, bind(c) :: relam_${snakeCase(name)}`,
    ...members.map(
      ({ name, type }) => `  ${scalarType(enumNames.includes(type) ? 'i32' : type)} :: ${cName(name)} = 0`,
    ),
    ...(paddingAfter(members) > 0 ? [`  integer(c_int8_t) :: padding(${paddingAfter(members)}) = 0`] : []),
    'end type',
  ];
}

/** One to a line, since a line has at most 132 characters. */
function argumentList(items: string[]): string {
  return `(${['am', ...items].join(', &\n      ')})`;
}

function wrapper(routine: Signature): string[] {
  const fields = routine.parameters.map(({ name, type }) => ({ name: cName(name), type, buffer: BUFFER_TYPES[type] }));
  const names = argumentList(fields.map(({ name }) => name));
  const values = argumentList(fields.map(({ name, buffer }) => (buffer ? `c_loc(${name})` : name)));
  return [
    `integer(c_int32_t) function ${libraryName(routine)}${names}`,
    '  type(c_ptr), intent(in) :: am',
    ...fields.map(({ name, type, buffer }) => `  ${buffer ?? `${scalarType(type)}, intent(in)`} :: ${name}`),
    '  interface',
    `    integer(c_int32_t) function in_c${names} bind(c, name='${libraryName(routine)}')`,
    '      import',
    '      type(c_ptr), value :: am',
    ...fields.map(({ name, type, buffer }) => `      ${buffer ? 'type(c_ptr)' : scalarType(type)}, value :: ${name}`),
    '    end function',
    '  end interface',
    `  ${libraryName(routine)} = in_c${values}`,
    'end function',
  ];
}

function includeFile(sections: string[][]): string {
  const notice = [`! ${GENERATED_NOTICE} The module relam includes it.`];
  return `${[notice, ...sections].map((lines) => lines.join('\n')).join('\n\n')}\n`;
}

export function renderFortranRoutines(routines: Signature[]): string {
  return includeFile(routines.map(wrapper));
}

export function renderFortranDeclarations(definitions: string): string {
  const enums = enumsIn(definitions);
  const enumNames = enums.map(({ name }) => name);
  return includeFile([
    ...enums.map(({ name, members }) => members.map((each) => parameter(constantName(name, each.name), each.value))),
    constantsIn(definitions).map(({ name, value }) => parameter(constantName(name), value)),
    ...recordsIn(definitions).map((record) => derivedType(record, enumNames)),
  ]);
}
