// Light or dark: the system's choice, until the user makes one.

import { button, el } from './dom.js';

const CHOICE = 'rootset-theme';
const system = matchMedia('(prefers-color-scheme: dark)');
const probe = el('span', { hidden: true });

/** @type {Map<string, string>} */
const colors = new Map();

const isDark = () => (localStorage.getItem(CHOICE) ?? (system.matches ? 'dark' : 'light')) === 'dark';

/**
 * A colour of the style sheet, for a canvas, which knows no variables.
 * @param {string} name
 */
export function color(name) {
  let resolved = colors.get(name);
  if (!resolved) {
    probe.style.color = `var(--${name})`;
    resolved = getComputedStyle(probe).color;
    colors.set(name, resolved);
  }
  return resolved;
}

/** @param {() => void} repaint */
export function themeButton(repaint) {
  const toggle = button({ class: 'button quiet' }, () => {
    localStorage.setItem(CHOICE, isDark() ? 'light' : 'dark');
    apply();
  });
  function apply() {
    document.documentElement.style.colorScheme = isDark() ? 'dark' : 'light';
    toggle.textContent = isDark() ? 'Light theme' : 'Dark theme';
    colors.clear();
    repaint();
  }
  document.body.append(probe);
  system.addEventListener('change', apply);
  apply();
  return toggle;
}
