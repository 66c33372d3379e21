/** Turns the program's sources into JavaScript in memory, with the project's settings and no type check. */
import { basename } from 'node:path';
import ts from 'typescript';
import { Refusal } from '../project/refusal';
import type { BuiltModule } from './child/protocol';
import { isTypeScript, nodePath, type Source } from './sources';

/** The project's settings that change what its code does. */
const KEPT_OPTIONS = [
  'alwaysStrict',
  'emitDecoratorMetadata',
  'experimentalDecorators',
  'jsxFactory',
  'jsxFragmentFactory',
  'jsxImportSource',
  'strict',
  'useDefineForClassFields',
];

function emitOptions(project: ts.CompilerOptions): ts.CompilerOptions {
  const { ES2017, ES2022 } = ts.ScriptTarget;
  return {
    ...Object.fromEntries(KEPT_OPTIONS.map((name) => [name, project[name]])),
    // Node 20 runs all of ES2022, but not decorators or `using`.
    target: Math.min(ES2022, Math.max(ES2017, project.target ?? ES2022)),
    module: ts.ModuleKind.NodeNext,
    jsx: project.jsx === ts.JsxEmit.React ? ts.JsxEmit.React : ts.JsxEmit.ReactJSX,
    allowJs: true,
    preserveConstEnums: true,
    inlineSourceMap: true,
    noCheck: true,
    noLib: true,
    types: [],
    // Lets a JavaScript file be its own output, which is never written.
    suppressOutputPathCheck: true,
  };
}

/** The names that other modules can import from each of the program's files. */
function exportNames(program: ts.Program, sources: ReadonlyMap<string, Source>): Map<string, Set<string>> {
  const checker = program.getTypeChecker();
  const names = new Map<string, Set<string>>();
  for (const [path, { format, imports }] of sources) {
    const visit = (node: ts.Node): void => {
      node.forEachChild(visit);
      const target = ts.isStringLiteralLike(node) ? imports.get(node.text)?.resolvedFileName : undefined;
      const symbol = target && sources.get(target)?.format === 'commonjs' && checker.getSymbolAtLocation(node);
      if (!target || !symbol) return;
      const members = [...checker.getExportsOfModule(symbol), ...checker.getTypeOfSymbol(symbol).getProperties()];
      names.set(target, new Set(members.map(({ name }) => name).filter((name) => name !== 'default')));
    };
    const file = program.getSourceFile(path);
    if (file && (format === 'module' || /\bimport\s*\(/.test(file.text))) visit(file);
  }
  return names;
}

/** Builds versions of one program that differ in a few files. What they share is parsed and emitted once. */
export class Emitter {
  private readonly options: ts.CompilerOptions;
  private readonly parsed = new Map<string, ts.SourceFile>();
  private readonly emitted = new Map<ts.SourceFile, string>();

  constructor(
    private readonly project: ts.Program,
    private readonly sources: ReadonlyMap<string, Source>,
  ) {
    this.options = emitOptions(project.getCompilerOptions());
  }

  build(replaced: ReadonlyMap<string, string>): Record<string, BuiltModule> {
    const program = this.createProgram(replaced);
    const names = exportNames(program, this.sources);
    const modules: Record<string, BuiltModule> = {};
    for (const [path, { format, imports, text }] of this.sources) {
      const file = program.getSourceFile(path);
      const own = [...imports].filter(([, { resolvedFileName }]) => this.sources.has(resolvedFileName));
      modules[nodePath(path)] = {
        format,
        code: file ? this.emit(program, file) : `module.exports = JSON.parse(${JSON.stringify(text)});`,
        imports: Object.fromEntries(own.map(([specifier, target]) => [specifier, nodePath(target.resolvedFileName)])),
        exportNames: [...(names.get(path) ?? [])],
      };
    }
    return modules;
  }

  private emit(program: ts.Program, file: ts.SourceFile): string {
    let code = this.emitted.get(file);
    if (code !== undefined) return code;
    const problem = isTypeScript(file.fileName) ? program.getSyntacticDiagnostics(file).at(0) : undefined;
    if (problem) {
      const { line } = file.getLineAndCharacterOfPosition(problem.start);
      const cause = ts.flattenDiagnosticMessageText(problem.messageText, ' ');
      throw new Refusal(`${basename(file.fileName)}:${line + 1} has a syntax error: ${cause}`);
    }
    code = file.text;
    if (!/\.c?js$/.test(file.fileName) || ts.isExternalModule(file)) program.emit(file, (_, text) => (code = text));
    this.emitted.set(file, code);
    return code;
  }

  private createProgram(replaced: ReadonlyMap<string, string>): ts.Program {
    const { project, sources, options } = this;
    const host: ts.CompilerHost = {
      ...ts.createCompilerHost(options),
      getSourceFile: (path, parsing) => {
        const text = replaced.get(path) ?? sources.get(path)?.text ?? project.getSourceFile(path)?.text;
        return text === undefined || path.endsWith('.json') ? undefined : this.parse(path, text, parsing);
      },
      resolveModuleNameLiterals: (literals, from) =>
        literals.map(({ text }) => ({ resolvedModule: sources.get(from)?.imports.get(text) })),
    };
    // The project's own declarations may hold constant enums, whose values are written into the code.
    const declarations = project.getRootFileNames().filter((path) => path.endsWith('.d.ts'));
    return ts.createProgram({ rootNames: [...sources.keys(), ...declarations], options, host });
  }

  private parse(path: string, text: string, parsing: ts.ScriptTarget | ts.CreateSourceFileOptions): ts.SourceFile {
    const known = this.parsed.get(path);
    if (known?.text === text) return known;
    const isEsm = this.sources.get(path)?.format === 'module';
    // JavaScript without `import` or `export` stays a script, so that it is run as it was written.
    const file = ts.createSourceFile(path, text, {
      ...(typeof parsing === 'object' && (isTypeScript(path) || isEsm) ? parsing : {}),
      languageVersion: ts.ScriptTarget.Latest,
      impliedNodeFormat: isEsm ? ts.ModuleKind.ESNext : ts.ModuleKind.CommonJS,
    });
    this.parsed.set(path, file);
    return file;
  }
}
