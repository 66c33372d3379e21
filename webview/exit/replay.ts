/** Play, pause and a scrubber over a run's time. */
import { duration } from '../../profiler/reading/figures';
import { button, h } from '../elements';
import { remember, viewpoint } from '../host';

/** However long the loop took, playing it takes this long. */
const PLAY_MS = 6000;
const STEPS = 500;

export class Replay {
  readonly element: HTMLElement;
  private readonly toggle = button('Play', () => (this.frame === undefined ? this.play() : this.pause()));
  private readonly scrubber = h('input', { type: 'range', min: 0, max: STEPS, 'aria-label': 'Replay time' });
  private readonly clock = h('span', { class: 'clock' });
  private atMs = 0;
  private frame: number | undefined;

  /** @param onTime Gets undefined at the end, when all is to be shown. */
  constructor(
    private readonly durationMs: number,
    private readonly onTime: (ms: number | undefined) => void,
  ) {
    const { scrubber } = this;
    this.element = h(
      'div',
      { class: 'replay', role: 'group', 'aria-label': 'Replay' },
      this.toggle,
      scrubber,
      this.clock,
    );
    scrubber.addEventListener('input', () => this.pauseAt((scrubber.valueAsNumber / STEPS) * durationMs));
    this.moveTo(viewpoint().replayMs ?? durationMs);
  }

  pauseAt(ms: number): void {
    this.moveTo(ms);
    this.pause();
  }

  private moveTo(ms: number): void {
    this.atMs = Math.min(ms, this.durationMs);
    this.scrubber.value = String((this.atMs / this.durationMs) * STEPS);
    this.scrubber.setAttribute('aria-valuetext', duration(this.atMs));
    this.clock.textContent = `${duration(this.atMs)} of ${duration(this.durationMs)}`;
    this.onTime(this.atMs < this.durationMs ? this.atMs : undefined);
  }

  private play(): void {
    const fromMs = this.atMs < this.durationMs ? this.atMs : 0;
    const startedAt = performance.now();
    const advance = (): void => {
      if (!this.element.isConnected) return;
      this.moveTo(fromMs + ((performance.now() - startedAt) / PLAY_MS) * this.durationMs);
      if (this.atMs < this.durationMs) this.frame = requestAnimationFrame(advance);
      else this.pause();
    };
    this.toggle.textContent = 'Pause';
    advance();
  }

  private pause(): void {
    if (this.frame !== undefined) cancelAnimationFrame(this.frame);
    this.frame = undefined;
    this.toggle.textContent = 'Play';
    remember({ replayMs: this.atMs });
  }
}
