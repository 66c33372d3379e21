/**
 * After an edit, only the loops near it are judged at once, and the other marks move with the text. A loop is near if
 * its top-level statement was edited, uses what was, or is used by what was. A pass over the whole file follows.
 */
import ts from 'typescript';
import type { Diagnostic } from 'vscode-languageserver';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import { namesIn } from '../analysis/code/syntax';
import { editBetween, type Span } from '../rewrite/edits';

export interface Published {
  /** A copy, as it was then. */
  readonly document: TextDocument;
  readonly diagnostics: readonly Diagnostic[];
}

const WORD = /[\p{L}_$][\p{L}\d_$]*/gu;
const TOP_LEVEL_NAME =
  /^(?:(?:export|default|async|declare) )*(?:function\*?|const|let|var|interface|type|enum) ([\p{L}\d_$]+)/gmu;

function declaredBy(statement: ts.Statement): string[] {
  if (ts.isVariableStatement(statement))
    return statement.declarationList.declarations.flatMap(({ name }) => namesIn(name).map(({ text }) => text));
  const { name } = statement as ts.DeclarationStatement;
  return name ? [name.text] : [];
}

/** Undefined if the edit may matter anywhere. */
function statementsNear(file: ts.SourceFile, changed: Span, removed: string): Span[] | undefined {
  const parts = file.statements.map((node) => ({
    node,
    declares: declaredBy(node),
    uses: new Set(node.getText().match(WORD)),
  }));
  const edited = parts.filter(({ node }) => node.pos < changed.end && node.end > changed.start);
  if (edited.some(({ node }) => ts.isImportDeclaration(node)) || /\b(import|class|prototype)\b/.test(removed))
    return undefined;
  const gone: string[] = removed.match(WORD) ?? [];
  const lost = [...removed.matchAll(TOP_LEVEL_NAME)].map(([, name]) => name);

  const users = new Set([...edited, ...parts.filter(({ uses }) => lost.some((word) => uses.has(word)))]);
  for (const { declares } of users)
    for (const part of parts) if (declares.some((name) => part.uses.has(name))) users.add(part);
  const used = new Set([...edited, ...parts.filter(({ declares }) => declares.some((name) => gone.includes(name)))]);
  for (const { uses } of used)
    for (const part of parts) if (part.declares.some((name) => uses.has(name))) used.add(part);
  return [...users, ...used].map(({ node }) => ({ start: node.pos, end: node.end }));
}

/** The parts of the file to judge now, and the earlier marks that lie outside them. Undefined if that saves nothing. */
export function planQuickPass(
  earlier: Published,
  document: TextDocument,
  file: ts.SourceFile,
): { near: Span[]; kept: Diagnostic[] } | undefined {
  const before = earlier.document.getText();
  const edit = editBetween(before, file.text);
  const near =
    before === file.text
      ? undefined
      : statementsNear(
          file,
          { start: edit.start, end: edit.start + edit.text.length },
          before.slice(edit.start, edit.end),
        );
  if (!near || new Set(near.map(({ start }) => start)).size === file.statements.length) return undefined;
  if (earlier.diagnostics.some(({ relatedInformation }) => relatedInformation?.length)) return undefined;

  const growth = file.text.length - before.length;
  const kept = earlier.diagnostics.flatMap((diagnostic) => {
    const [start, end] = [diagnostic.range.start, diagnostic.range.end].map((position) =>
      earlier.document.offsetAt(position),
    );
    const shift = start >= edit.end ? growth : 0;
    const isJudgedAgain =
      (end > edit.start && start < edit.end) ||
      near.some((span) => span.start <= start + shift && start + shift < span.end);
    return isJudgedAgain
      ? []
      : [
          {
            ...diagnostic,
            range: { start: document.positionAt(start + shift), end: document.positionAt(end + shift) },
          },
        ];
  });
  return { near, kept };
}
