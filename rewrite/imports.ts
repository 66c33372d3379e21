/** The import of `Parallel`, in the file's own module style. */
import ts from 'typescript';
import { isNameUsed } from '../analysis/code/codebase';
import { importOf, requiredName } from '../analysis/code/provided';
import { descendants, namesIn } from '../analysis/code/syntax';
import { RUNTIME_PACKAGE } from '../analysis/shape/loops';
import type { FileDraft } from './draft';
import { type Edit, insert } from './edits';

/** How Node loads the file if nothing in it says: by its extension and the nearest package.json. */
export type ModuleFormat = 'module' | 'commonjs';

function isImport(statement: ts.Statement): boolean {
  if (!ts.isVariableStatement(statement))
    return ts.isImportDeclaration(statement) || ts.isImportEqualsDeclaration(statement);
  return statement.declarationList.declarations.every(({ initializer }) => requiredName(initializer) !== undefined);
}

function isDirective(statement: ts.Statement): boolean {
  return ts.isExpressionStatement(statement) && ts.isStringLiteral(statement.expression);
}

function importedNames(statement: ts.Statement): ts.Identifier[] {
  if (ts.isVariableStatement(statement))
    return statement.declarationList.declarations.flatMap(({ name }) => namesIn(name));
  const clause = ts.isImportDeclaration(statement) ? statement.importClause : undefined;
  const bindings = clause && !clause.isTypeOnly ? clause.namedBindings : undefined;
  return bindings && ts.isNamedImports(bindings)
    ? bindings.elements.filter((each) => !each.isTypeOnly).map(({ name }) => name)
    : [];
}

function existingName({ code, style }: FileDraft, loops: readonly ts.Node[]): string | undefined {
  const name = style.file.statements
    .filter(isImport)
    .flatMap(importedNames)
    .find((each) => {
      const imported = importOf(code, each);
      return imported?.module === RUNTIME_PACKAGE && imported.member === 'Parallel';
    });
  const meaning = ts.SymbolFlags.Value | ts.SymbolFlags.Alias;
  const isVisible = (loop: ts.Node): boolean =>
    code.checker.resolveName(name?.text ?? '', loop, meaning, false)?.declarations?.[0] === name?.parent;
  return name && loops.every(isVisible) ? name.text : undefined;
}

function statementFor({ code, style }: FileDraft, name: string, format: ModuleFormat): string {
  const { file } = style;
  const specifier = style.string(RUNTIME_PACKAGE);
  const hasModuleSyntax = file.statements.some(
    (each) =>
      ts.isImportDeclaration(each) ||
      ts.isExportDeclaration(each) ||
      ts.isExportAssignment(each) ||
      (ts.canHaveModifiers(each) && ts.getModifiers(each)?.some(({ kind }) => kind === ts.SyntaxKind.ExportKeyword)),
  );
  const usesRequire = descendants(file).some(
    (node) =>
      requiredName(node) !== undefined || (ts.isPropertyAccessExpression(node) && node.getText() === 'module.exports'),
  );
  if (!style.isTyped && !hasModuleSyntax && (usesRequire || format === 'commonjs')) {
    return style.end(`const { Parallel${name === 'Parallel' ? '' : `: ${name}`} } = require(${specifier})`);
  }
  if (
    style.isTyped &&
    file.impliedNodeFormat === ts.ModuleKind.CommonJS &&
    code.program.getCompilerOptions().verbatimModuleSyntax
  ) {
    return `${style.end(`import looplane = require(${specifier})`)}\n${style.end(`const ${name} = looplane.Parallel`)}`;
  }
  return style.end(`import { Parallel${name === 'Parallel' ? '' : ` as ${name}`} } from ${specifier}`);
}

/** After the shebang and the comments about the whole file, and before a comment on the first statement. */
function topOf(file: ts.SourceFile): number {
  const start = file.statements[0].getStart();
  const head = file.text.slice(0, start);
  const comments = ts.getLeadingCommentRanges(file.text, 0) ?? [];
  const isAboutFile = ({ pos, end }: ts.CommentRange): boolean =>
    /^[ \t]*\r?\n[ \t]*\r?\n/.test(head.slice(end)) ||
    /^\/\/\/\s*<|@ts-(no)?check|@jsx|@license|@flow|eslint-disable\s/.test(head.slice(pos, end));
  const end = comments.findLast(isAboutFile)?.end ?? /^#!.*/.exec(head)?.[0].length;
  return end === undefined ? 0 : end + (/^\s*\n/.exec(head.slice(end))?.[0].length ?? 0);
}

/** The name by which the loops can call `Parallel`, and the edit that imports it if it is not there yet. */
export function importParallel(
  draft: FileDraft,
  loops: readonly ts.Node[],
  format: ModuleFormat,
): { name: string; edits: Edit[] } {
  const existing = existingName(draft, loops);
  if (existing) return { name: existing, edits: [] };
  const { style } = draft;
  const { file } = style;
  let name = 'Parallel';
  for (let round = 1; isNameUsed(file, name); round++) name = `ParallelLoop${round === 1 ? '' : round}`;
  const statement = statementFor(draft, name, format);
  const count = file.statements.findIndex((each) => !isImport(each) && !isDirective(each));
  const last = count > 0 ? file.statements[count - 1] : undefined;
  if (!last) return { name, edits: [insert(topOf(file), style.placed(`${statement}\n\n`, 0))] };
  const end = ts.getTrailingCommentRanges(file.text, last.end)?.at(-1)?.end ?? last.end;
  const isLineEnd = /^[ \t]*\r?\n/.test(file.text.slice(end, end + 200));
  return {
    name,
    edits: [insert(end, style.placed(`${isDirective(last) ? '\n' : ''}\n${statement}${isLineEnd ? '' : '\n'}`, 0))],
  };
}
