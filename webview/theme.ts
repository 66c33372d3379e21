/** Keeps what is drawn by script in step with the theme and with its own width. */

const drawings = new Map<Element, () => void>();

function redrawAll(): void {
  for (const draw of drawings.values()) draw();
}

const sizes = new ResizeObserver((entries) => {
  for (const { target } of entries) {
    if (target.isConnected) {
      drawings.get(target)?.();
    } else {
      drawings.delete(target);
      sizes.unobserve(target);
    }
  }
});

/** Calls `draw` once `element` has a width, and again when that or the theme changes, until it leaves the page. */
export function keepDrawn(element: Element, draw: (width: number) => void): void {
  drawings.set(element, () => {
    if (element.clientWidth > 0) draw(element.clientWidth);
  });
  sizes.observe(element);
}

/** The editor names the kind of theme in the body's class, and sets its colours in the root's style. */
export function followEditorTheme(): void {
  const observer = new MutationObserver(redrawAll);
  observer.observe(document.body, { attributeFilter: ['class'] });
  observer.observe(document.documentElement, { attributeFilter: ['style'] });
}

/** A report takes the editor's class names from the system's settings. */
export function followSystemTheme(): void {
  const dark = matchMedia('(prefers-color-scheme: dark)');
  const contrast = matchMedia('(prefers-contrast: more), (forced-colors: active)');
  const apply = (): void => {
    const [lightName, darkName] = contrast.matches ? ['high-contrast-light', 'high-contrast'] : ['light', 'dark'];
    document.body.className = `vscode-${dark.matches ? darkName : lightName}`;
    redrawAll();
  };
  for (const query of [dark, contrast]) query.addEventListener('change', apply);
  apply();
}
