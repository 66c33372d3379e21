/** Names that JavaScript or Node provides, whether or not the project has typings for them. */
import ts from 'typescript';
import type { Codebase } from './codebase';
import { globalName } from './origins';

const NODE_MODULE =
  /^(?:node:(.+)|(assert|buffer|child_process|crypto|fs|https?|net|os|path|perf_hooks|process|util|zlib)(?:\/.*)?)$/;

/** Exports that are globals too. */
const SAME_AS_GLOBAL = /^(buffer|perf_hooks|util)\.(?=Buffer|performance|Text)/;

/** The specifier in `require('…')`. */
export function requiredName(node: ts.Node | undefined): string | undefined {
  if (!node || !ts.isCallExpression(node) || !ts.isIdentifier(node.expression) || node.expression.text !== 'require')
    return undefined;
  const [name] = node.arguments;
  return name && ts.isStringLiteralLike(name) ? name.text : undefined;
}

/** The module that a name is imported from, and the export that it stands for unless it is the whole module. */
export function importOf(
  code: Codebase,
  name: ts.Identifier,
): { module: string; member: string | undefined } | undefined {
  const [declaration] = code.checker.getSymbolAtLocation(name)?.declarations ?? [];
  if (!declaration) return undefined;
  const isNamed = ts.isImportSpecifier(declaration) || ts.isBindingElement(declaration);
  const member = isNamed ? (declaration.propertyName ?? declaration.name).getText() : undefined;
  const holder = ts.isBindingElement(declaration) ? declaration.parent.parent : declaration;
  let module: string | undefined;
  if (ts.isVariableDeclaration(holder)) module = requiredName(holder.initializer);
  else if (ts.isImportEqualsDeclaration(holder) && ts.isExternalModuleReference(holder.moduleReference)) {
    module = holder.moduleReference.expression.getText().slice(1, -1);
  } else module = ts.findAncestor(holder, ts.isImportDeclaration)?.moduleSpecifier.getText().slice(1, -1);
  return module === undefined ? undefined : { module, member };
}

/** `Math` for that global, and `crypto.createHash` for a name that is imported from `node:crypto`. */
export function providedName(code: Codebase, node: ts.Expression): string | undefined {
  if (!ts.isIdentifier(node)) return undefined;
  return code.remember(providedName, node, () => {
    const imported = importOf(code, node);
    if (!imported) return globalName(code, node);
    const [, prefixed, plain] = NODE_MODULE.exec(imported.module) ?? [];
    const module = (prefixed ?? plain)?.replace(/\/.*/, '');
    return module && (imported.member ? `${module}.${imported.member}` : module).replace(SAME_AS_GLOBAL, '');
  });
}
