/** Which tsconfig.json or jsconfig.json a file belongs to, following project references as the editor does. */
import { dirname, join } from 'node:path';
import ts from 'typescript';
import { Refusal } from './refusal';

export interface Config {
  readonly id: string;
  /** Undefined for files that have no config, which get default settings. */
  readonly path: string | undefined;
  readonly options: ts.CompilerOptions;
  readonly files: ReadonlySet<string>;
  readonly references: readonly ts.ProjectReference[] | undefined;
  /** Equal for configs under which a file parses and binds alike. */
  readonly parseKey: string;
}

const DEFAULTS: ts.CompilerOptions = {
  target: ts.ScriptTarget.ESNext,
  module: ts.ModuleKind.Preserve,
  moduleResolution: ts.ModuleResolutionKind.Bundler,
  jsx: ts.JsxEmit.Preserve,
  allowImportingTsExtensions: true,
  types: ['*'],
};

/** Whatever the project says, JavaScript files are analysed, and each file has its own names, as it has in Node. */
const FORCED: ts.CompilerOptions = { allowJs: true, noEmit: true, moduleDetection: ts.ModuleDetectionKind.Force };

/** Complaints that do not stop us: no inputs, and options that this compiler does not know or no longer likes. */
const HARMLESS = new Set([18002, 18003, 5023, 5024, 5025, 5101, 5102, 5107, 5108, 6046]);

function describe(id: string, path: string | undefined, parsed: Partial<ts.ParsedCommandLine>): Config {
  const options = { types: ['*'], ...parsed.options, ...FORCED };
  const { target, module, moduleDetection, jsx, strict, alwaysStrict } = options;
  const parseKey = [target, module, moduleDetection, jsx, strict, alwaysStrict].join();
  return { id, path, options, files: new Set(parsed.fileNames), references: parsed.projectReferences, parseKey };
}

function parse(path: string): Config {
  const fail = (problem: ts.Diagnostic): never => {
    const line = problem.file?.getLineAndCharacterOfPosition(problem.start ?? 0).line;
    const place = `${problem.file?.fileName ?? path}${line === undefined ? '' : `:${line + 1}`}`;
    throw new Refusal(`${place} cannot be used: ${ts.flattenDiagnosticMessageText(problem.messageText, ' ')}`);
  };
  const parsed = ts.getParsedCommandLineOfConfigFile(
    path,
    {},
    { ...ts.sys, onUnRecoverableConfigFileDiagnostic: fail },
  );
  const problem = parsed && ts.getConfigFileParsingDiagnostics(parsed).find(({ code }) => !HARMLESS.has(code));
  return problem ? fail(problem) : describe(path, path, parsed ?? {});
}

export class Configs {
  private readonly byPath = new Map<string, Config>();
  private readonly nearestByFolder = new Map<string, string | undefined>();

  /** The nearest config that lists the file, itself or through a reference; failing that, the nearest of all. */
  of(file: string): Config {
    const nearest = this.nearest(dirname(file));
    if (nearest === undefined) return describe('', undefined, { options: DEFAULTS });
    const candidates = new Set([nearest]);
    for (const path of candidates) {
      const config = this.read(path);
      if (config.files.has(file)) return config;
      for (const reference of config.references ?? []) {
        const referenced = ts.resolveProjectReferencePath(reference);
        if (ts.sys.fileExists(referenced)) candidates.add(referenced);
      }
    }
    return this.read(nearest);
  }

  private read(path: string): Config {
    const config = this.byPath.get(path) ?? parse(path);
    this.byPath.set(path, config);
    return config;
  }

  private nearest(folder: string): string | undefined {
    if (!this.nearestByFolder.has(folder)) {
      const own = ['tsconfig.json', 'jsconfig.json']
        .map((name) => join(folder, name).replaceAll('\\', '/'))
        .find((path) => ts.sys.fileExists(path));
      const isTop = dirname(folder) === folder || folder.endsWith('node_modules');
      this.nearestByFolder.set(folder, own ?? (isTop ? undefined : this.nearest(dirname(folder))));
    }
    return this.nearestByFolder.get(folder);
  }
}
