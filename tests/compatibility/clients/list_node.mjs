// Prints a line for each name that the installed Node.js library exports, and for each public member.
// It runs in the folder of tests/clients/install.sh.

import { createRequire } from 'node:module';

const ts = createRequire(`${process.cwd()}/packages/node/`)('typescript');
const index = 'node_modules/jobkeel/dist/index.d.ts';
const program = ts.createProgram([index], { noLib: true, types: [] });
const checker = program.getTypeChecker();
const printer = ts.createPrinter({ removeComments: true });
const textOf = (node) => printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile()).replace(/\s+/g, ' ');

function printMembers(name, declaration) {
  for (const member of declaration.members) {
    if (!textOf(member).startsWith('private ')) console.log(`node ${name}: ${textOf(member)}`);
  }
  for (const base of declaration.heritageClauses?.[0].types ?? []) {
    const inherited = checker.getTypeAtLocation(base).symbol?.declarations[0];
    if (textOf(base) === 'Steps') printMembers(name, inherited);
    else console.log(`node ${name} extends ${textOf(base).replace('NamedError', 'Error')}`);
  }
}

for (const exported of checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(index)))) {
  const [declaration] = checker.getAliasedSymbol(exported).declarations;
  if (declaration.members) printMembers(exported.name, declaration);
  else console.log(`node ${textOf(declaration).replace(/^export (declare )?/, '')}`);
}
