// @ts-check
// Draws the server's view and sends it orders. Text from a user goes only into textContent.

/**
 * @typedef {{title: string, svg: string, number: number, count: number}} Frame
 * @typedef {{id: string, group: string, text: string, hint: string, earlier: ?string,
 *   answered: number, count: number, last: ?string, frame: ?Frame}} Item
 * @typedef {'pass' | 'fail' | 'inconclusive' | 'error'} Verdict
 * @typedef {{verdict: Verdict, serial: string, lines: string[], report: ?string}} Result
 * @typedef {{name: string, state: string, done: number, total: number, lines: string[]}} Lot
 * @typedef {{title: string, state: string, done: number, total: number, report: string}} Soak
 * @typedef {{module: string, bench: string, is_virtual: boolean, simulated: boolean,
 *   phase: 'ready' | 'testing' | 'inspecting', turn: number, scan: Record<string, string>,
 *   steps: string[], step_count: number, question: ?string, item: ?Item, problem: ?string,
 *   result: ?Result, lot: ?Lot, soaks: Soak[]}} View
 */

const POLL_MS = 250;
const REQUEST_TIMEOUT_MS = 5000;
/** Time for the bench to act on an order, before the view is fetched again. */
const AFTER_ORDER_MS = 30;

const VERDICT_LABELS = {
  pass: '✓ PASS',
  fail: '✗ FAIL',
  inconclusive: '? INCONCLUSIVE',
  error: '! ERROR',
};

/** @type {Record<string, {items: number, frames: number}>} */
const MOVE_OF_KEY = {
  ArrowUp: { items: -1, frames: 0 },
  ArrowDown: { items: 1, frames: 0 },
  ArrowLeft: { items: 0, frames: -1 },
  ArrowRight: { items: 0, frames: 1 },
};

/** @type {?View} The view on the page. */
let view = null;
/** @type {?string} Why the server refused this tab's last order. */
let refusal = null;
/** The view and the refusal that were drawn last, as text. */
let lastDrawn = '';
/** Requests for the view are numbered, as their responses may come in any order. */
let lastRequestSent = 0;
let lastRequestAnswered = 0;

// Elements

/** @param {string} id */
function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** @param {string} name */
function field(name) {
  return /** @type {HTMLInputElement} */ (document.querySelector(`input[name="${name}"]`));
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 */
function createElement(tag, properties) {
  return Object.assign(document.createElement(tag), properties);
}

/**
 * An element with no text is hidden.
 * @param {string} id
 * @param {?string | undefined} text
 */
function setText(id, text) {
  byId(id).textContent = text ?? '';
  byId(id).hidden = !text;
}

/**
 * @param {string} id
 * @param {string[]} lines
 */
function setList(id, lines) {
  const items = lines.map((line) => createElement('li', { textContent: line }));
  byId(id).replaceChildren(...items);
}

/**
 * @param {string} id
 * @param {number} done
 * @param {number} total
 */
function setProgress(id, done, total) {
  const bar = /** @type {HTMLProgressElement} */ (byId(id));
  bar.hidden = total === 0;
  bar.max = Math.max(total, 1);
  bar.value = done;
}

// Drawing

/** @param {?Result} result */
function drawResult(result) {
  byId('result').hidden = !result;
  if (!result) {
    return;
  }
  byId('result').className = result.verdict;
  setText('verdict', VERDICT_LABELS[result.verdict]);
  setText('result-serial', result.serial);
  setList('reasons', result.lines);
  const link = /** @type {HTMLAnchorElement} */ (byId('report'));
  link.hidden = !result.report;
  link.href = result.report ?? '';
}

/** @param {View} current */
function drawWork(current) {
  byId('work').hidden = current.phase === 'ready';
  byId('reply').hidden = !current.item && !current.question;
  for (const id of ['item', 'remark', 'keys']) {
    byId(id).hidden = !current.item;
  }
  if (current.item) {
    drawItem(current.item, current.scan.serial);
  } else {
    drawSteps(current);
  }
}

/** @param {View} current */
function drawSteps(current) {
  setText('work-title', `Testing ${current.scan.serial}`);
  setText('abort', 'Stop the test');
  setProgress('progress', current.steps.length, current.step_count);
  setList('steps', current.steps);
  setText('hint', current.question);
}

/**
 * @param {Item} item
 * @param {string} serial
 */
function drawItem(item, serial) {
  setText('work-title', `Inspecting ${serial}`);
  setText('abort', 'Stop, and leave the other items open');
  setProgress('progress', item.answered, item.count);
  setList('steps', []);
  setText('hint', item.hint);
  setText('last', item.last);
  let name = `${item.group}, item ${item.id}. ${item.answered} of ${item.count} done`;
  if (item.earlier) {
    name += `. Earlier answer: ${item.earlier}`;
  }
  setText('item-name', name);
  setText('item-text', item.text);
  drawFrame(item.frame);
}

/** @param {?Frame} frame */
function drawFrame(frame) {
  byId('frame').hidden = !frame;
  if (!frame) {
    return;
  }
  byId('picture').innerHTML = frame.svg;
  const place = `${frame.number} of ${frame.count}`;
  setText('frame-title', `The module should show this (${place}): ${frame.title}`);
}

/** @param {?Lot} lot */
function drawLot(lot) {
  if (!lot) {
    setText('lot-name', 'Lot');
    setText('lot-state', null);
    setProgress('lot-progress', 0, 0);
    setList('lot-lines', ['Enter a lot and its size to see its progress here.']);
    return;
  }
  setText('lot-name', `Lot ${lot.name}`);
  setText('lot-state', lot.state);
  setProgress('lot-progress', lot.done, lot.total);
  setList('lot-lines', lot.lines);
}

/** @param {Soak[]} soaks */
function drawSoaks(soaks) {
  byId('soaks').hidden = soaks.length === 0;
  const list = byId('soak-list');
  list.replaceChildren();
  for (const soak of soaks) {
    list.append(
      createElement('a', { textContent: soak.title, href: soak.report, target: '_blank' }),
      createElement('progress', { max: Math.max(soak.total, 1), value: soak.done }),
      createElement('p', { textContent: soak.state, className: 'quiet' }),
    );
  }
}

/**
 * Gets the fields ready for a new question or a new scan.
 * @param {View} current
 * @param {?View} previous
 */
function resetFields(current, previous) {
  for (const name of ['operator', 'lot', 'lot_size']) {
    field(name).value = current.scan[name];
  }
  for (const name of ['serial', 'fault', 'answer']) {
    field(name).value = '';
  }
  if (previous?.item?.id !== current.item?.id) {
    field('remark').value = '';
  }
  if (current.phase !== 'ready') {
    field('answer').focus();
  } else if (current.scan.operator) {
    field('serial').focus();
  } else {
    field('operator').focus();
  }
}

/** @param {View} current */
function draw(current) {
  const previous = view;
  view = current;
  setText('module', current.module);
  setText('bench', `bench ${current.bench}`);
  byId('simulated').hidden = !current.simulated;
  byId('fault').hidden = !current.is_virtual;
  byId('scan').hidden = current.phase !== 'ready';
  drawResult(current.result);
  drawWork(current);
  drawLot(current.lot);
  drawSoaks(current.soaks);
  setText('problem', refusal ?? current.problem);
  if (previous?.turn !== current.turn || previous.phase !== current.phase) {
    resetFields(current, previous);
  }
}

// The server

async function refresh() {
  lastRequestSent += 1;
  const request = lastRequestSent;
  try {
    const signal = AbortSignal.timeout(REQUEST_TIMEOUT_MS);
    const response = await fetch('internal/view', { signal });
    const text = await response.text();
    if (!response.ok) {
      throw new Error(text);
    }
    // A response that comes late must not put an old question back.
    if (request < lastRequestAnswered) {
      return;
    }
    lastRequestAnswered = request;
    if (text + refusal !== lastDrawn) {
      draw(JSON.parse(text));
      lastDrawn = text + refusal;
    }
    byId('offline').hidden = true;
  } catch {
    byId('offline').hidden = false;
  }
}

/** @param {Record<string, unknown>} order */
async function send(order) {
  try {
    const response = await fetch('internal/order', {
      method: 'POST',
      headers: { 'Content-Type': 'application/json' },
      body: JSON.stringify(order),
    });
    refusal = response.ok ? null : await response.text();
  } catch {
    refusal = 'The station did not receive that. Try again.';
  }
  setTimeout(refresh, AFTER_ORDER_MS);
}

// The operator

/** @param {SubmitEvent} event */
function onScan(event) {
  event.preventDefault();
  const form = new FormData(/** @type {HTMLFormElement} */ (byId('scan')));
  send({ order: 'scan', ...Object.fromEntries(form) });
}

/** @param {SubmitEvent} event */
function onReply(event) {
  event.preventDefault();
  const answer = field('answer').value;
  if (answer === '' && view?.item) {
    send({ order: 'move', turn: view.turn, items: 0, frames: 1 });
  } else {
    send({ order: 'answer', turn: view?.turn, answer, remark: field('remark').value });
  }
}

/** @param {KeyboardEvent} event */
function onKeyInAnswer(event) {
  const move = MOVE_OF_KEY[event.key];
  if (!move || !view?.item || field('answer').value !== '') {
    return;
  }
  event.preventDefault();
  send({ order: 'move', turn: view.turn, items: move.items, frames: move.frames });
}

/**
 * A scanner is a keyboard. What it types must reach a field, even after a click somewhere else.
 * @param {KeyboardEvent} event
 */
function onKeyAnywhere(event) {
  const isCharacter = event.key.length === 1 && event.key !== ' ';
  const isShortcut = event.ctrlKey || event.metaKey;
  if (!isCharacter || isShortcut || event.target instanceof HTMLInputElement) {
    return;
  }
  field(view?.phase === 'ready' ? 'serial' : 'answer').focus();
}

byId('scan').addEventListener('submit', onScan);
byId('reply').addEventListener('submit', onReply);
byId('abort').addEventListener('click', () => send({ order: 'abort' }));
field('answer').addEventListener('keydown', onKeyInAnswer);
document.addEventListener('keydown', onKeyAnywhere);

refresh();
setInterval(refresh, POLL_MS);
