// Turns the `ts` blocks of a Markdown page into modules that assert what their `// => value` comments claim.

export interface Example {
  /** Of the block's opening fence, from 1. */
  line: number;
  /** A module that calls the global `claim(line, actual, expected)` for each such comment. */
  source: string;
  claimLines: number[];
}

const CLAIM = /^(.*?);?\s*\/\/ => (.+)$/;
const DECLARATION = /^\s*(?:const|let) ([\w$]+)\b/;
const STRING_OR_COMMENT = /'(?:\\.|[^'\\\n])*'|"(?:\\.|[^"\\\n])*"|`(?:\\.|[^`\\])*`|\/\/.*/g;

function isWholeStatement(code: string, lineBefore: string): boolean {
  const bare = code.replace(STRING_OR_COMMENT, '""');
  const isBalanced = bare.split(/[([{]/).length === bare.split(/[)\]}]/).length;
  return isBalanced && !/^\s*[.?:)\]}]/.test(bare) && !/=\s*$/.test(lineBefore);
}

/** A claim is about the expression, or the variable declared, in the statement that ends on its line. */
function instrument(lines: string[], fenceLine: number): Example {
  const claimLines: number[] = [];
  const output: string[] = [];
  for (const [index, text] of lines.entries()) {
    const [, code, expected] = CLAIM.exec(text) ?? [];
    if (expected === undefined) {
      output.push(text);
      continue;
    }
    const line = fenceLine + index + 1;
    if (code.trim() === '') throw new Error(`the claim on line ${line} follows no code`);
    let statement = code;
    while (output.length > 0 && !isWholeStatement(statement, output[output.length - 1]))
      statement = `${output.pop()}\n${statement}`;
    const variable = DECLARATION.exec(statement)?.[1];
    output.push(`${variable ? `${statement}; ` : ''}claim(${line}, (${variable ?? statement}), (${expected}));`);
    claimLines.push(line);
  }
  return { line: fenceLine, source: `${output.join('\n')}\nexport {};\n`, claimLines };
}

export function examplesIn(markdown: string): Example[] {
  return Array.from(markdown.matchAll(/^ *```ts\r?\n([\s\S]*?)^ *```/gm), (match) =>
    instrument(match[1].split(/\r?\n/), markdown.slice(0, match.index).split('\n').length),
  );
}
