/** Keeps the marks of the open documents up to date, the one being typed in first. */
import { setImmediate, setTimeout } from 'node:timers/promises';
import type { Connection, Diagnostic } from 'vscode-languageserver';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { analyse, judgeInSteps } from '../analysis/verdicts';
import { Refusal } from '../project/refusal';
import { byPosition, diagnosticsOf, markRefusal } from './diagnostics';
import { planQuickPass, type Published } from './quick-pass';
import type { Settings } from './settings';
import type { Workspace } from './workspace';

/** The rest of the file, and other documents that may import it, wait for a pause in the typing. */
const PAUSE_MS = 200;

export class Publisher {
  private readonly published = new Map<string, Published>();
  private round = 0;

  constructor(
    private readonly connection: Connection,
    private readonly workspace: Workspace,
    private readonly settingsFor: (uri: string) => Promise<Settings>,
  ) {}

  /** `typedIn` is the document that changed, if one did. Returns whether marks changed after the first answer. */
  async update(typedIn?: string): Promise<boolean> {
    const own = ++this.round;
    const isCurrent = (): boolean => own === this.round;
    this.workspace.refresh();
    // Keystrokes that are already on their way make this round needless.
    await setImmediate();
    let answered: Diagnostic[] | undefined;
    if (typedIn !== undefined) {
      const settings = await this.settingsFor(typedIn);
      if (!isCurrent()) return false;
      await this.send(typedIn, (answered = this.nearEdit(typedIn, settings) ?? this.whole(typedIn, settings)));
      await setTimeout(PAUSE_MS);
    }
    let isChanged = false;
    for (const uri of this.workspace.documents.keys()) {
      const settings = await this.settingsFor(uri);
      const steps = this.workspace.attempt(uri, ({ program, file }) => judgeInSteps(program, file));
      while (isCurrent() && steps && !(steps instanceof Refusal) && !steps.next().done) await setImmediate();
      if (!isCurrent()) return false;
      const diagnostics = this.whole(uri, settings);
      const isSame = uri === typedIn && JSON.stringify(diagnostics) === JSON.stringify(answered);
      if (!isSame) await this.send(uri, diagnostics);
      isChanged ||= !isSame;
    }
    return isChanged;
  }

  async forget(uri: string): Promise<void> {
    this.published.delete(uri);
    await this.connection.sendDiagnostics({ uri, diagnostics: [] });
  }

  private whole(uri: string, settings: Settings): Diagnostic[] {
    const analysed = this.workspace.analyse(uri);
    return analysed instanceof Refusal ? [markRefusal(analysed)] : analysed ? diagnosticsOf(analysed, settings) : [];
  }

  private nearEdit(uri: string, settings: Settings): Diagnostic[] | undefined {
    const earlier = this.published.get(uri);
    const found = this.workspace.attempt(uri, ({ program, file }, document) => {
      const plan = earlier && planQuickPass(earlier, document, file);
      if (!plan) return undefined;
      const verdicts = analyse(program, file, ({ end }) =>
        plan.near.some((span) => span.start < end && end <= span.end),
      );
      return verdicts.syntaxError
        ? []
        : [...plan.kept, ...diagnosticsOf({ document, verdicts }, settings)].sort(byPosition);
    });
    return found instanceof Refusal ? undefined : found;
  }

  private async send(uri: string, diagnostics: Diagnostic[]): Promise<void> {
    const current = this.workspace.documents.get(uri);
    if (!current) return;
    const { version, languageId } = current;
    // The marks from before a syntax error are the ones to come back to once it is gone.
    const parses = this.workspace.attempt(
      uri,
      ({ program, file }) => program.getSyntacticDiagnostics(file).length === 0,
    );
    if (parses === true)
      this.published.set(uri, {
        document: TextDocument.create(uri, languageId, version, current.getText()),
        diagnostics,
      });
    await this.connection.sendDiagnostics({ uri, version, diagnostics });
  }
}
