/** A box of a few lines beside a point of a chart. It is a live region, so a screen reader speaks what it shows. */
import { h, prose } from './elements';

const GAP = 12;

export class Tooltip {
  private readonly element = h('div', { class: 'tooltip', role: 'status' });

  /** @param chart Must be positioned. Points are relative to it. */
  constructor(private readonly chart: HTMLElement) {
    chart.append(this.element);
    chart.addEventListener('pointerleave', this.hide);
  }

  show([title, ...rest]: readonly string[], x: number, y: number): void {
    const { element } = this;
    element.replaceChildren(h('strong', {}, ...prose(title)), ...rest.map((line) => h('div', {}, ...prose(line))));
    const { left } = this.chart.getBoundingClientRect();
    const furthest = document.documentElement.clientWidth - left - element.offsetWidth - GAP;
    element.style.left = `${Math.max(-left, Math.min(x + GAP, furthest))}px`;
    element.style.top = `${y + GAP}px`;
  }

  readonly hide = (): void => this.element.replaceChildren();
}
