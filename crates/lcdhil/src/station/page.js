// @ts-check
// Draws the server's view and sends it orders. Users' text only ever goes into textContent.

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
const WORDS = { pass: '✓ PASS', fail: '✗ FAIL', inconclusive: '? INCONCLUSIVE', error: '! BENCH FAULT' };
/** @type {Record<string, [number, number]>} Steps in items and in patterns. */
const MOVES = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };

/** @param {string} id */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
/** @param {string} name */
const field = (name) => /** @type {HTMLInputElement} */ (document.querySelector(`input[name="${name}"]`));

/** @type {?View} */
let view = null;
let drawn = '';
/** @type {?string} Why the server turned down this tab's last order. */
let refusal = null;

/** @param {string} id @param {?string | undefined} text */
function setText(id, text) {
  byId(id).textContent = text ?? '';
  byId(id).hidden = !text;
}

/** @template {keyof HTMLElementTagNameMap} Tag @param {Tag} tag @param {Partial<HTMLElementTagNameMap[Tag]>} properties */
const make = (tag, properties) => Object.assign(document.createElement(tag), properties);

/** @param {string} id @param {string[]} lines */
function setList(id, lines) {
  byId(id).replaceChildren(...lines.map((textContent) => make('li', { textContent })));
}

/** @param {string} id @param {number} value @param {number} max */
function setProgress(id, value, max) {
  Object.assign(byId(id), { hidden: max === 0, max: Math.max(max, 1), value });
}

/** @param {?Result} result */
function drawResult(result) {
  byId('result').hidden = !result;
  if (!result) return;
  byId('result').className = result.verdict;
  setText('verdict', WORDS[result.verdict]);
  setText('result-serial', result.serial);
  setList('reasons', result.lines);
  Object.assign(byId('report'), { hidden: !result.report, href: result.report ?? '' });
}

/** @param {View} now */
function drawWork({ phase, scan, steps, step_count, question, item }) {
  byId('work').hidden = phase === 'ready';
  setText('work-title', `${item ? 'Inspecting' : 'Testing'} ${scan.serial}`);
  setText('abort', item ? 'Stop, and leave the rest open' : 'Abort');
  setProgress('progress', item?.answered ?? steps.length, item?.count ?? step_count);
  setList('steps', item ? [] : steps);
  for (const id of ['item', 'remark', 'keys']) byId(id).hidden = !item;
  byId('reply').hidden = !item && !question;
  setText('hint', item?.hint ?? question);
  if (!item) return;
  setText('last', item.last);
  const earlier = item.earlier ? `. Answered before: ${item.earlier}` : '';
  setText('item-name', `${item.group}, item ${item.id}. ${item.answered} of ${item.count} done${earlier}`);
  setText('item-text', item.text);
  byId('frame').hidden = !item.frame;
  byId('picture').innerHTML = item.frame?.svg ?? '';
  setText('frame-title', item.frame && `The module should show this (${item.frame.number} of ${item.frame.count}): ${item.frame.title}`);
}

/** @param {View} now */
function drawSide({ lot, soaks }) {
  setText('lot-name', lot ? `Lot ${lot.name}` : 'Lot');
  setText('lot-state', lot?.state);
  setProgress('lot-progress', lot?.done ?? 0, lot?.total ?? 0);
  setList('lot-lines', lot?.lines ?? ['Enter a lot and its size to follow it here.']);
  byId('soaks').hidden = soaks.length === 0;
  byId('soak-list').replaceChildren(...soaks.flatMap((soak) => [
    make('a', { textContent: soak.title, href: soak.report, target: '_blank' }),
    make('progress', { max: Math.max(soak.total, 1), value: soak.done }),
    make('p', { textContent: soak.state, className: 'quiet' }),
  ]));
}

/** @param {View} now */
function draw(now) {
  const before = view;
  view = now;
  setText('module', now.module);
  setText('bench', `bench ${now.bench}`);
  byId('simulated').hidden = !now.simulated;
  byId('fault').hidden = !now.is_virtual;
  byId('scan').hidden = now.phase !== 'ready';
  drawResult(now.result);
  drawWork(now);
  drawSide(now);
  setText('problem', refusal ?? now.problem);
  if (before?.turn === now.turn && before.phase === now.phase) return;
  for (const name of ['operator', 'lot', 'lot_size']) field(name).value = now.scan[name];
  for (const name of ['serial', 'fault', 'answer']) field(name).value = '';
  if (before?.item?.id !== now.item?.id) field('remark').value = '';
  field(now.phase !== 'ready' ? 'answer' : now.scan.operator ? 'serial' : 'operator').focus();
}

let asked = 0;
let answered = 0;

async function refresh() {
  const number = ++asked;
  try {
    const response = await fetch('internal/view', { signal: AbortSignal.timeout(5000) });
    const text = await response.text();
    if (!response.ok) throw new Error(text);
    // An old answer that arrives late must not put an old question back.
    if (number < answered) return;
    answered = number;
    if (text + refusal !== drawn) draw(JSON.parse(text));
    drawn = text + refusal;
    byId('offline').hidden = true;
  } catch {
    byId('offline').hidden = false;
  }
}

/** @param {Record<string, unknown>} order */
async function send(order) {
  try {
    const headers = { 'Content-Type': 'application/json' };
    const response = await fetch('internal/order', { method: 'POST', headers, body: JSON.stringify(order) });
    refusal = response.ok ? null : await response.text();
  } catch {
    refusal = 'The station did not get that.';
  }
  setTimeout(refresh, 30);
}

byId('scan').addEventListener('submit', (event) => {
  event.preventDefault();
  send({ order: 'scan', ...Object.fromEntries(new FormData(/** @type {HTMLFormElement} */ (byId('scan')))) });
});

byId('reply').addEventListener('submit', (event) => {
  event.preventDefault();
  const answer = field('answer').value;
  if (answer === '' && view?.item) send({ order: 'move', turn: view.turn, items: 0, frames: 1 });
  else send({ order: 'answer', turn: view?.turn, answer, remark: field('remark').value });
});

field('answer').addEventListener('keydown', (event) => {
  const move = MOVES[event.key];
  if (!move || !view?.item || field('answer').value !== '') return;
  event.preventDefault();
  send({ order: 'move', turn: view.turn, items: move[0], frames: move[1] });
});

byId('abort').addEventListener('click', () => send({ order: 'abort' }));

// A scanner is a keyboard: what it types must reach a field even after a stray click.
document.addEventListener('keydown', (event) => {
  const isTyping = event.key.length === 1 && event.key !== ' ' && !event.ctrlKey && !event.metaKey;
  if (isTyping && !(event.target instanceof HTMLInputElement)) field(view?.phase === 'ready' ? 'serial' : 'answer').focus();
});

refresh();
setInterval(refresh, POLL_MS);
