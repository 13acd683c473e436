// @ts-check
// Fetches the server's view, and sends it orders.

/** @import {View} from './types.js' */

const POLL_MS = 150;
const REQUEST_TIMEOUT_MS = 5000;
/** Time for the bench to act on an order, before the view is fetched again. */
const AFTER_ORDER_MS = 30;

/** @type {?View} The view on the page. */
export let view = null;
/** @type {?string} Why the server refused this tab's last order. */
export let refusal = null;

/** @type {{draw: (current: View, previous: ?View) => void, setOnline: (is: boolean) => void}} */
let page;
/** The view and the refusal that were drawn last, as text. */
let lastDrawn = '';
/** Requests for the view are numbered, as their responses may come in any order. */
let lastRequestSent = 0;
let lastRequestAnswered = 0;
/** Orders go one after another, so that a value arrives before the confirmation of its group. */
let lastOrder = Promise.resolve(true);

/** @param {typeof page} drawer */
export function connect(drawer) {
  page = drawer;
  refresh();
  setInterval(refresh, POLL_MS);
}

async function refresh() {
  lastRequestSent += 1;
  const request = lastRequestSent;
  let text;
  try {
    const signal = AbortSignal.timeout(REQUEST_TIMEOUT_MS);
    const response = await fetch('internal/view', { signal });
    text = await response.text();
    if (!response.ok) {
      throw new Error(text);
    }
  } catch {
    page.setOnline(false);
    return;
  }
  // A response that comes late must not put an old question back.
  if (request < lastRequestAnswered) {
    return;
  }
  lastRequestAnswered = request;
  page.setOnline(true);
  if (text + refusal !== lastDrawn) {
    show(JSON.parse(text));
    lastDrawn = text + refusal;
  }
}

/** @param {View} current */
function show(current) {
  const previous = view;
  view = current;
  if (previous?.turn !== current.turn || previous.phase !== current.phase) {
    refusal = null;
  }
  page.draw(current, previous);
}

/**
 * Resolves to whether the server took the order.
 * @param {Record<string, unknown>} order
 */
export function send(order) {
  lastOrder = lastOrder.then(() => post(order));
  return lastOrder;
}

/**
 * An order about the group on the page.
 * @param {string} action
 * @param {Record<string, unknown>} details
 */
export function act(action, details = {}) {
  return send({ order: 'group', turn: view?.turn, action, ...details });
}

/** @param {Record<string, unknown>} order */
async function post(order) {
  try {
    const response = await fetch('internal/order', {
      method: 'POST',
      headers: { 'Content-Type': 'application/json' },
      body: JSON.stringify(order),
      signal: AbortSignal.timeout(REQUEST_TIMEOUT_MS),
    });
    refusal = response.ok ? null : await response.text();
  } catch {
    refusal = 'The station did not receive that. Try again.';
  }
  setTimeout(refresh, AFTER_ORDER_MS);
  return refusal === null;
}
