// @ts-check
// The fields of a rack's form, and the grid of its sockets.

/** @import {Rack, RackForm, Socket, View} from './types.js' */
import { byId, create, createButton, field } from './dom.js';
import { VERDICT_LABELS } from './result.js';
import { send } from './server.js';

const STATE_LABELS = { running: 'Running', stopped: 'STOPPED', finished: 'Finished' };

/** What the grids were drawn from. Drawing them again would take the focus off a button. */
let lastDrawn = '';

export function socketFields() {
  return [...byId('sockets').querySelectorAll('input')];
}

function testChoice() {
  return /** @type {HTMLSelectElement} */ (byId('rack-test'));
}

/** @param {RackForm} form */
export function buildRackForm(form) {
  if (socketFields().length > 0) {
    return;
  }
  byId('serial-label').hidden = true;
  field('serial').disabled = true;
  for (const id of ['rack-test-label', 'duration-label', 'sockets-help', 'sockets']) {
    byId(id).hidden = false;
  }
  byId('start').textContent = 'Start';
  for (const test of form.tests) {
    testChoice().append(create('option', { value: test.name }, test.title));
  }
  for (const socket of form.sockets) {
    const input = create('input', { maxLength: 200, placeholder: 'empty', onkeydown: onSocketKey });
    byId('sockets').append(create('label', {}, `Socket ${socket}`, input));
  }
}

/**
 * A scan moves on to the next socket. A second Enter finds an empty field, so it skips no socket.
 * @param {KeyboardEvent} event
 */
function onSocketKey(event) {
  if (event.key !== 'Enter') {
    return;
  }
  event.preventDefault();
  const fields = socketFields();
  const index = fields.findIndex((each) => each === event.target);
  if (fields[index].value.trim() !== '') {
    fields[index + 1]?.focus();
  }
}

/** @param {Record<string, FormDataEntryValue>} typed The form's named fields. */
export function rackOrder(typed) {
  const { duration, ...scan } = typed;
  return {
    order: 'scan-rack',
    scan,
    serials: socketFields().map((each) => each.value),
    test: testChoice().value || null,
    duration: duration ?? '',
  };
}

/** @param {View} current */
export function drawRacks(current) {
  const racks = current.phase === 'inspecting' ? [] : current.racks;
  const isReady = current.phase === 'ready';
  const source = JSON.stringify([racks, isReady]);
  if (source === lastDrawn) {
    return;
  }
  lastDrawn = source;
  const focused = document.activeElement?.id;
  byId('racks').hidden = racks.length === 0;
  byId('racks').replaceChildren(...racks.map((rack) => rackCard(rack, isReady)));
  if (focused) {
    document.getElementById(focused)?.focus({ preventScroll: true });
  }
}

/**
 * @param {Rack} rack
 * @param {boolean} isReady
 */
function rackCard(rack, isReady) {
  const state = STATE_LABELS[rack.state] + (rack.simulated ? ' (simulated)' : '');
  const head = create(
    'div',
    { className: 'row' },
    create('h2', {}, rack.title),
    create('strong', { className: 'rack-state' }, state),
    link(`${rack.name}/overview`, rack.report, 'Overview'),
  );
  if (rack.can_resume && isReady) {
    const resume = () => send({ order: 'resume', rack: rack.name, operator: operator() });
    head.append(button(`${rack.name}/resume`, 'resume primary', 'Resume', resume));
  }
  const tiles = rack.sockets.map((socket) => socketTile(rack, socket));
  return create('section', { className: 'card' }, head, create('div', { className: 'grid' }, ...tiles));
}

/**
 * @param {Rack} rack
 * @param {Socket} socket
 */
function socketTile(rack, socket) {
  const waiting = rack.state === 'running' ? 'In test' : 'Not finished';
  const id = `${rack.name}/${socket.socket}`;
  const tile = create(
    'div',
    { className: `socket ${socket.verdict ?? ''}` },
    link(id, socket.report, `Socket ${socket.socket}: ${socket.serial}`),
    create('strong', {}, socket.verdict ? VERDICT_LABELS[socket.verdict] : waiting),
    ...socket.lines.map((line) => create('p', {}, line)),
  );
  if (socket.total > 0 && !socket.verdict) {
    tile.append(create('progress', { max: socket.total, value: socket.done }));
  }
  if (socket.can_take_out) {
    const order = { order: 'take-out', rack: rack.name, socket: socket.socket };
    const takeOut = () => send({ ...order, operator: operator() });
    tile.append(button(`${id}/take-out`, 'take-out', 'Take it out', takeOut));
  }
  return tile;
}

function operator() {
  return field('operator').value;
}

/**
 * @param {string} id
 * @param {string} href
 * @param {string} text
 */
function link(id, href, text) {
  return create('a', { id, href, target: '_blank', rel: 'noopener' }, text);
}

/**
 * @param {string} id
 * @param {string} className
 * @param {string} text
 * @param {() => void} action
 */
function button(id, className, text, action) {
  return Object.assign(createButton(text, action), { id, className });
}

testChoice().addEventListener('change', () => {
  field('duration').disabled = testChoice().value === '';
});
