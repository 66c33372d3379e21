/** The open documents and folders, as the programs that the analysis works on. */
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { TextDocuments } from 'vscode-languageserver';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import { URI } from 'vscode-uri';
import { analyse, type FileVerdicts } from '../analysis/verdicts';
import { Programs } from '../project/programs';
import { Refusal } from '../project/refusal';
import { type Loaded, withFile } from '../project/verdicts';

const EXTENSIONS = new Map([
  ['typescript', '.ts'],
  ['typescriptreact', '.tsx'],
  ['javascript', '.js'],
  ['javascriptreact', '.jsx'],
]);

/** A document, with the verdicts on that version of it. */
export interface Analysed {
  readonly document: TextDocument;
  readonly verdicts: FileVerdicts;
}

export class Workspace {
  readonly programs = new Programs();
  /** Paths on disk. */
  folders: string[] = [];

  constructor(readonly documents: TextDocuments<TextDocument>) {}

  /** An untitled document counts as a file in the first folder, so that its imports resolve from there. */
  pathOf(uri: string): string | undefined {
    const parsed = URI.parse(uri);
    if (parsed.scheme === 'file') return parsed.fsPath;
    const extension = EXTENSIONS.get(this.documents.get(uri)?.languageId ?? '');
    return extension && join(this.folders.at(0) ?? tmpdir(), `${parsed.path.replace(/[^\w-]/g, '_')}${extension}`);
  }

  /** Call when a document or a file has changed. */
  refresh(): void {
    const open = this.documents.all().flatMap((document) => {
      const path = this.pathOf(document.uri);
      return path === undefined ? [] : [[path, document.getText()] as const];
    });
    this.programs.setOverlays(new Map(open));
  }

  /** Undefined if the document is not open. */
  attempt<Result>(uri: string, look: (loaded: Loaded, document: TextDocument) => Result): Result | Refusal | undefined {
    const document = this.documents.get(uri);
    const path = this.pathOf(uri);
    if (!document || path === undefined) return undefined;
    try {
      return withFile(this.programs, path, (loaded) => look(loaded, document));
    } catch (error) {
      if (error instanceof Refusal) return error;
      throw error;
    }
  }

  analyse(uri: string): Analysed | Refusal | undefined {
    return this.attempt(uri, ({ program, file }, document) => ({ document, verdicts: analyse(program, file) }));
  }
}
