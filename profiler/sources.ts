/** Finds the project's own files that an entry imports, and whether Node should run each as ESM or as CommonJS. */
import { realpathSync } from 'node:fs';
import ts from 'typescript';
import { readSource } from '../project/source-text';
import { type BuiltModule, RUNTIME } from './child/protocol';

export interface Source {
  readonly text: string;
  readonly format: BuiltModule['format'];
  /** Every specifier that resolves, to a file of the project or to declarations. */
  readonly imports: ReadonlyMap<string, ts.ResolvedModuleFull>;
}

export const isTypeScript = (path: string): boolean => /\.[cm]?tsx?$/.test(path);

const isOwn = ({ resolvedFileName: path }: ts.ResolvedModuleFull): boolean =>
  !path.includes('/node_modules/') && !/\.d\.([^./]+\.)?[cm]?ts$/.test(path);

/** Top-level `await` and `import.meta` mean nothing in CommonJS. */
function needsEsm(node: ts.Node, isTopLevel = true): boolean {
  if (ts.isMetaProperty(node)) return node.keywordToken === ts.SyntaxKind.ImportKeyword;
  if (isTopLevel && (ts.isAwaitExpression(node) || (ts.isForOfStatement(node) && node.awaitModifier))) return true;
  return node.forEachChild((child) => needsEsm(child, isTopLevel && !ts.isFunctionLike(node))) ?? false;
}

function declaredFormat(path: string): BuiltModule['format'] | undefined {
  if (/\.(c[jt]s|json)$/.test(path)) return 'commonjs';
  const options = { module: ts.ModuleKind.NodeNext, moduleResolution: ts.ModuleResolutionKind.NodeNext };
  const format = ts.getImpliedNodeFormatForFile(path, undefined, ts.sys, options);
  return format === ts.ModuleKind.ESNext ? 'module' : undefined;
}

/**
 * Files that neither their extension nor their package.json calls ESM are CommonJS, as under tsx and tsc. If the
 * program cannot work that way, all of them that use `import` or `export` are ESM, as under a bundler.
 */
function assignFormats(found: ReadonlyMap<string, Omit<Source, 'format'>>): Map<string, Source> {
  const files = [...found].map(([path, source]) => {
    const declared = declaredFormat(path);
    const tree = declared ? undefined : ts.createSourceFile(path, source.text, ts.ScriptTarget.Latest);
    return { path, source, declared, tree, mustBeEsm: tree ? needsEsm(tree) : declared === 'module' };
  });
  const prefersEsm = files.some(({ mustBeEsm }) => mustBeEsm);
  return new Map(
    files.map(({ path, source, tree, mustBeEsm }) => {
      const isEsm = mustBeEsm || (prefersEsm && tree !== undefined && ts.isExternalModule(tree));
      return [path, { ...source, format: isEsm ? 'module' : 'commonjs' }];
    }),
  );
}

/** Keys are the compiler's spelling of each path. `program` supplies the settings and any unsaved text. */
export function findSources(program: ts.Program, entry: string): Map<string, Source> {
  // The most forgiving rules, which take in what tsx, tsc and bundlers each allow.
  const options: ts.CompilerOptions = {
    ...program.getCompilerOptions(),
    module: ts.ModuleKind.Preserve,
    moduleResolution: ts.ModuleResolutionKind.Bundler,
    resolveJsonModule: true,
  };
  const host: ts.ModuleResolutionHost = {
    ...ts.sys,
    fileExists: (path) => program.getSourceFile(path) !== undefined || ts.sys.fileExists(path),
  };
  const cache = ts.createModuleResolutionCache(program.getCurrentDirectory(), (path) => path, options);
  const found = new Map<string, Omit<Source, 'format'>>();
  const pending = new Set([entry]);
  for (const path of pending) {
    const text = program.getSourceFile(path)?.text ?? readSource(path).text;
    const imports = new Map<string, ts.ResolvedModuleFull>();
    found.set(path, { text, imports });
    if (path.endsWith('.json')) continue;
    for (const { fileName: specifier } of ts.preProcessFile(text, true, true).importedFiles) {
      if (specifier === RUNTIME) continue;
      const { resolvedModule } = ts.resolveModuleName(specifier, path, options, host, cache);
      if (!resolvedModule) continue;
      imports.set(specifier, resolvedModule);
      if (isOwn(resolvedModule)) pending.add(resolvedModule.resolvedFileName);
    }
  }
  return assignFormats(found);
}

/** The path under which Node knows a file. One that is not saved yet has no other. */
export function nodePath(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return ts.sys.resolvePath(path);
  }
}
