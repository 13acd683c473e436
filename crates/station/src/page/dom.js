// @ts-check
// Finds and makes elements. Text from a user goes only into textContent.

/** @param {string} id */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** @param {string} name */
export function field(name) {
  return /** @type {HTMLInputElement} */ (document.querySelector(`input[name="${name}"]`));
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {(Node | string)[]} children
 */
export function create(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/**
 * @param {string} text
 * @param {() => void} action
 */
export function createButton(text, action) {
  return create('button', { type: 'button', onclick: action }, text);
}

/**
 * An element with no text is hidden.
 * @param {string} id
 * @param {?string | undefined} text
 */
export function setText(id, text) {
  byId(id).textContent = text ?? '';
  byId(id).hidden = !text;
}

/**
 * @param {string} id
 * @param {string[]} lines
 */
export function setList(id, lines) {
  byId(id).replaceChildren(...lines.map((line) => create('li', {}, line)));
}

/**
 * The elements under `id` that match, and that a person can see.
 * @param {string} id
 * @param {string} selector
 */
export function visibleIn(id, selector) {
  const all = /** @type {HTMLElement[]} */ ([...byId(id).querySelectorAll(selector)]);
  return all.filter((element) => element.getClientRects().length > 0);
}

/**
 * The server's messages start in lower case, as they do in the terminal.
 * @param {?string | undefined} text
 */
export function capitalise(text) {
  return text ? text[0].toUpperCase() + text.slice(1) : '';
}
