/** Points the frames of an error from a lane at the user's own files. */
import { findSourceMap } from 'node:module';
import { fileURLToPath } from 'node:url';
import { FILE_PREFIX, LINES_ABOVE } from './compile';
import { factsOf, textOf } from './function-facts';
import { internalsOf, urlOf } from './inspector';

const FRAME = new RegExp(`${FILE_PREFIX}(\\d+):(\\d+):(\\d+)`, 'g');

/** `line` and `column` count from 0 within the function's text. The result is as V8 and Node would print it. */
function placeInFile(fn: object, line: number, column: number): string | undefined {
  const internals = internalsOf(fn);
  if (internals.kind !== 'closure') return undefined;
  const { scriptId, lineNumber, columnNumber } = internals.location;
  const beforeAnchor = textOf(fn).slice(0, factsOf(fn)?.anchor).split('\n');
  const fileLine = lineNumber - (beforeAnchor.length - 1) + line;
  const fileColumn = line === 0 && beforeAnchor.length === 1 ? columnNumber - beforeAnchor[0].length + column : column;

  const url = urlOf(scriptId);
  const entry = findSourceMap(url)?.findEntry(fileLine, fileColumn);
  if (!entry || !('originalSource' in entry)) return `${asPath(url)}:${fileLine + 1}:${fileColumn + 1}`;
  return `${asPath(entry.originalSource)}:${entry.originalLine + 1}:${entry.originalColumn + 1}`;
}

const asPath = (url: string): string => (url.startsWith('file:') ? fileURLToPath(url) : url);

export function relocateStack(error: Error, functionsByTextId: ReadonlyMap<number, object>): void {
  if (typeof error.stack !== 'string') return;
  const stack = error.stack.replace(FRAME, (frame, id: string, line: string, column: string) => {
    const fn = functionsByTextId.get(Number(id));
    return (fn && placeInFile(fn, Number(line) - 1 - LINES_ABOVE, Number(column) - 1)) ?? frame;
  });
  Reflect.set(error, 'stack', stack);
}
