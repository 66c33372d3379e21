/** The only way that the view makes elements. Strings become text nodes, so a user's text is never markup. */

export type Child = Node | string | false | undefined;
type Attributes = Readonly<Record<string, string | number | boolean | undefined>>;

export const present = (children: readonly Child[]): (Node | string)[] =>
  children.filter((child) => child !== false && child !== undefined);

export function h<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined && value !== false) element.setAttribute(name, value === true ? '' : String(value));
  }
  element.append(...present(children));
  return element;
}

/** Words with code between backticks. */
export const prose = (text: string): Child[] =>
  text.split(/`([^`]+)`/).map((part, at) => (at % 2 === 0 ? part : h('code', {}, part)));

export function button(label: string, onClick: () => void, attributes: Attributes = {}): HTMLButtonElement {
  const element = h('button', { type: 'button', ...attributes }, label);
  element.addEventListener('click', onClick);
  return element;
}

/** A row of buttons of which one is pressed. */
export function choice<Value extends string>(
  label: string,
  names: Readonly<Record<Value, string>>,
  chosen: Value,
  onChoose: (value: Value) => void,
): HTMLElement {
  const buttons = (Object.keys(names) as Value[]).map((value) => {
    const choose = (): void => {
      for (const other of buttons) other.setAttribute('aria-pressed', String(other === own));
      onChoose(value);
    };
    const own: HTMLButtonElement = button(names[value], choose, { 'aria-pressed': String(value === chosen) });
    return own;
  });
  return h('div', { class: 'joined', role: 'group', 'aria-label': label }, ...buttons);
}

/** @param controls Shown beside the title. */
export function section(id: string, title: string, controls: readonly Child[], ...children: Child[]): HTMLElement {
  const head = h('div', { class: 'section-head' }, h('h2', { id: `${id}-title` }, title), ...controls);
  return h('section', { id, 'aria-labelledby': `${id}-title` }, head, ...children);
}

export const caption = (text: string): HTMLElement => h('p', { class: 'caption' }, ...prose(text));

/** Wide content scrolls inside its own box, which the keyboard must be able to reach. */
export const scroller = (label: string, content: HTMLElement): HTMLElement =>
  h('div', { class: 'scroller', tabindex: 0, role: 'group', 'aria-label': label }, content);

/** A chart's figures, folded away under it. The first cell of each row is its heading. */
export function foldedTable(title: string, head: readonly string[], rows: readonly (readonly string[])[]): HTMLElement {
  const headRow = h('tr', {}, ...head.map((cell) => h('th', { scope: 'col' }, cell)));
  const bodyRows = rows.map(([first, ...rest]) =>
    h('tr', {}, h('th', { scope: 'row' }, first), ...rest.map((cell) => h('td', {}, cell))),
  );
  const table = h('table', {}, h('thead', {}, headRow), h('tbody', {}, ...bodyRows));
  return h('details', {}, h('summary', {}, title), scroller(title, table));
}
