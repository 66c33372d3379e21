/** The title bar, and under it whatever the run needs of the user: progress, a question, a failure, the options. */
import { RUNS_SEVERAL_TIMES } from '../profiler/options';
import { button, caption, h, prose } from './elements';
import { isInEditor, tell } from './host';
import type { RunOptions, Status } from './messages';
import { RunForm } from './run-form';

export class Controls {
  readonly element: HTMLElement;
  /** It belongs beside the chart that it fills. */
  readonly sweep = button('Measure fewer lanes', () => this.run({ sweep: true }));
  private readonly place = isInEditor
    ? button('', () => tell({ type: 'reveal' }), { class: 'link', title: 'Go to the source' })
    : h('span');
  private readonly again = button('Run again', () => this.run({}));
  private readonly options = button('Options', () => this.openForm(this.form.element.hidden === true), {
    'aria-controls': 'run-form',
  });
  private readonly export = button('Export…', () => tell({ type: 'export' }));
  private readonly form = new RunForm();
  private readonly notice = h('div', { class: 'notice', role: 'alert' });
  private readonly step = h('span', { role: 'status' });
  private readonly bar = h('progress', { max: 1, 'aria-label': 'Progress' });
  private readonly progress = h(
    'div',
    { class: 'card progress' },
    h(
      'div',
      { class: 'section-head' },
      this.step,
      button('Cancel', () => tell({ type: 'cancel' })),
    ),
    this.bar,
    caption(RUNS_SEVERAL_TIMES),
  );
  private readonly previous = caption('What follows is from the previous run.');
  private status: Status | undefined;

  constructor() {
    const head = h('div', { class: 'section-head' }, h('h1', {}, this.place), this.again, this.options, this.export);
    this.element = h('header', { hidden: true }, head, this.notice, this.form.element, this.progress, this.previous);
  }

  update(status: Status, hasProfile: boolean): void {
    const { place, stage, options } = status;
    const isNewStage = JSON.stringify(stage) !== JSON.stringify(this.status?.stage);
    const canRun = options !== undefined && stage.kind !== 'running';
    this.status = status;
    this.element.hidden = false;
    this.place.textContent = place;
    for (const control of [this.again, this.options, this.sweep]) control.hidden = !canRun || !hasProfile;
    this.export.hidden = !isInEditor || !hasProfile;
    this.previous.hidden = !hasProfile || stage.kind === 'idle';
    this.progress.hidden = stage.kind !== 'running';
    if (options) this.form.fill(options, status.suggestedCall);
    if (!isNewStage) return;

    this.openForm(canRun && stage.kind !== 'idle');
    this.notice.className = `notice ${stage.kind}`;
    const words = 'title' in stage ? [h('h2', {}, stage.title), h('p', {}, ...prose(stage.message))] : [];
    this.notice.replaceChildren(...words);
    if (stage.kind !== 'running') return;
    this.step.textContent = stage.message;
    // Until the first run has ended, nothing is known of how long it will all take.
    if (stage.fraction > 0) this.bar.value = stage.fraction;
    else this.bar.removeAttribute('value');
  }

  private openForm(isOpen: boolean): void {
    this.form.element.hidden = !isOpen;
    this.options.setAttribute('aria-expanded', String(isOpen));
  }

  private run(change: Partial<RunOptions>): void {
    if (!this.status?.options) return;
    tell({ type: 'run', options: { ...this.status.options, ...change } });
    scrollTo(0, 0);
  }
}
