/** Points the frames of an error from a lane at the user's own files. */
import { findSourceMap } from 'node:module';
import { FILE_PREFIX, LINES_ABOVE } from './compile';
import { readProperty } from './contents';
import { factsOf, textOf } from './function-facts';
import { internalsOf, pathOfUrl, urlOf } from './inspector';

const FRAME = new RegExp(`${FILE_PREFIX}(\\d+):(\\d+):(\\d+)`, 'g');

/** `line` and `column` count from 0 within the function's text. The result is as V8 and Node would print it. */
function placeInFile(fn: object, line: number, column: number): string | undefined {
  const internals = internalsOf(fn);
  if (internals.kind !== 'closure') return undefined;
  const { scriptId, lineNumber, columnNumber } = internals.location;
  const beforeAnchor = textOf(fn).slice(0, factsOf(fn)?.anchor).split('\n');
  const fileLine = lineNumber - (beforeAnchor.length - 1) + line;
  const fileColumn = line === 0 && beforeAnchor.length === 1 ? columnNumber - beforeAnchor[0].length + column : column;

  return mapped(urlOf(scriptId), fileLine, fileColumn);
}

function mapped(url: string, line: number, column: number): string {
  const entry = findSourceMap(url)?.findEntry(line, column);
  if (entry && 'originalSource' in entry) {
    return `${pathOfUrl(entry.originalSource)}:${entry.originalLine + 1}:${entry.originalColumn + 1}`;
  }
  const file = pathOfUrl(url);
  return mappedByHook(file, line + 1, column + 1) ?? `${file}:${line + 1}:${column + 1}`;
}

const UNANSWERED =
  'getThis getTypeName getFunction getFunctionName getMethodName getEvalOrigin getPosition getPromiseIndex ' +
  'getScriptHash isEval isNative isConstructor isAsync isPromiseAll';

/** Jest, Vitest and ts-node keep their source maps to themselves, but apply them to any frame that V8 hands them. */
function mappedByHook(file: string, line: number, column: number): string | undefined {
  const answers = {
    ...Object.fromEntries(UNANSWERED.split(' ').map((name) => [name, undefined])),
    getFileName: file,
    getScriptNameOrSourceURL: file,
    getLineNumber: line,
    getEnclosingLineNumber: line,
    getColumnNumber: column,
    getEnclosingColumnNumber: column,
    isToplevel: true,
    toString: `${file}:${line}:${column}`,
  };
  const methods = Object.fromEntries(Object.entries(answers).map(([name, answer]) => [name, () => answer]));
  try {
    const stack: unknown = Error.prepareStackTrace?.(new Error(), [Object.create(methods) as NodeJS.CallSite]);
    return typeof stack === 'string' ? /\n\s+at (?:[^(\n]* \()?(.+:\d+:\d+)\)?$/.exec(stack)?.[1] : undefined;
  } catch {
    return undefined;
  }
}

export function relocateStacks(errors: readonly object[], functionsByTextId: ReadonlyMap<number, object>): void {
  const places = new Map<string, string>();
  const relocate = (frame: string, id: string, line: string, column: string): string => {
    let place = places.get(frame);
    if (place === undefined) {
      const fn = functionsByTextId.get(Number(id));
      place = (fn && placeInFile(fn, Number(line) - 1 - LINES_ABOVE, Number(column) - 1)) ?? frame;
      places.set(frame, place);
    }
    return place;
  };
  for (const error of errors) {
    const { value } = readProperty(error, 'stack');
    if (typeof value === 'string') Reflect.set(error, 'stack', value.replace(FRAME, relocate));
  }
}
