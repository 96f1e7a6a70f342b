// Compares the public API with the reports in api/, or rewrites them with --write. It reads the built package.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { entryPoints, root } from './entry-points.js';

const program = ts.createProgram(
  entryPoints.map(({ types }) => join(root, types)),
  { module: ts.ModuleKind.NodeNext, target: ts.ScriptTarget.ES2022, strict: true, types: ['node'] },
);
const checker = program.getTypeChecker();
const printer = ts.createPrinter({ removeComments: true });
const ownFiles = program.getSourceFiles().filter(({ fileName }) => fileName.startsWith(join(root, 'dist')));
const problems = ownFiles
  .flatMap((file) => program.getSemanticDiagnostics(file))
  .map(({ file, messageText }) => `${file.fileName}: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`);

const resolve = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
const statementOf = (node) => (ts.isVariableDeclaration(node) ? node.parent.parent : node);
const exportsOf = ({ types }) =>
  checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(join(root, types)))).map(resolve);
const exportedAnywhere = new Set(entryPoints.flatMap(exportsOf));

function statementsOf(symbol) {
  const statements = (symbol.declarations ?? []).map(statementOf);
  return statements.filter(({ parent }) => parent && ownFiles.includes(parent));
}

/** Types that exports mention are part of the promise too, though users cannot name them. */
function addMentioned(node, found) {
  const symbol = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
  const target = symbol && resolve(symbol);
  if (target && !exportedAnywhere.has(target) && statementsOf(target).length > 0) found.add(target);
  ts.forEachChild(node, (child) => addMentioned(child, found));
}

function print(symbols) {
  return [...symbols]
    .sort((a, b) => a.name.localeCompare(b.name, 'en'))
    .flatMap(statementsOf)
    .map((node) => printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile()))
    .map((text) => text.replace(/^(export )?(declare )?/, '').replace(/import\("[^"]+"\)\.|^ +#private;\n/gm, ''))
    .join('\n');
}

async function describeEntryPoint(entryPoint) {
  const exported = exportsOf(entryPoint);
  for (const symbol of exported) {
    if (symbol.getDocumentationComment(checker).length === 0) problems.push(`${symbol.name} has no doc comment`);
  }
  const all = new Set(exported);
  for (const symbol of all) for (const statement of statementsOf(symbol)) addMentioned(statement, all);
  const values = Object.keys(await import(entryPoint.specifier));
  const mentioned = [...all].filter((symbol) => !exported.includes(symbol));
  return [
    `// ${entryPoint.specifier}\n// Values at run time: ${values.join(', ')}`,
    print(exported),
    ...(mentioned.length > 0 ? [`// Mentioned above, but not exported\n${print(mentioned)}`] : []),
  ].join('\n\n');
}

/** The gopi tool's commands and flags, in one report for each first word. */
function describeCommands() {
  const help = (...words) =>
    execFileSync('sh', ['-c', '"$@" -help 2>&1', 'sh', process.execPath, join(root, 'dist/bin/gopi.js'), ...words], {
      encoding: 'utf8',
    });
  const reports = new Map();
  for (const [, command, group] of help().matchAll(/^ {2}gopi (([a-z\d]+)(?: [a-z]+\b)?)/gm)) {
    const lines = help(...command.split(' ')).matchAll(/^Usage: .*|^ {2}-.*|\(default .*\)$/gm);
    const text = [...lines].join('\n').replaceAll('\n(default', ' (default');
    reports.set(`tool-${group}`, [reports.get(`tool-${group}`), text].filter(Boolean).join('\n\n'));
  }
  return reports;
}

mkdirSync(join(root, 'api'), { recursive: true });
const reports = describeCommands();
for (const entryPoint of entryPoints) reports.set(entryPoint.name, await describeEntryPoint(entryPoint));
for (const [name, text] of reports) {
  const path = join(root, 'api', `${name}.txt`);
  if (process.argv.includes('--write')) writeFileSync(path, `${text}\n`);
  else if (!existsSync(path) || readFileSync(path, 'utf8') !== `${text}\n`) {
    problems.push(`api/${name}.txt is out of date. Run "make api", and check that the change breaks no program.`);
  }
}
for (const file of readdirSync(join(root, 'api'))) {
  if (!reports.has(file.replace(/\.txt$/, ''))) problems.push(`api/${file} describes something that is gone.`);
}
for (const problem of problems) console.error(problem);
process.exitCode = problems.length > 0 ? 1 : 0;
