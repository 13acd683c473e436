// @ts-check
// The form that starts a test.

/** @import {View} from './types.js' */
import { byId, field } from './dom.js';
import { buildRackForm, rackOrder, socketFields } from './rack.js';
import { send, view } from './server.js';

/** A scanner may end with two Enters, and the second must not send the scan again. */
let isSending = false;

/**
 * @param {View} current
 * @param {boolean} isNewTurn
 */
export function drawScan(current, isNewTurn) {
  byId('scan').hidden = current.phase !== 'ready';
  byId('fault').hidden = !current.is_virtual;
  if (current.rack_form) {
    buildRackForm(current.rack_form);
  }
  if (!isNewTurn || current.phase !== 'ready') {
    return;
  }
  isSending = false;
  for (const name of ['operator', 'lot', 'lot_size']) {
    field(name).value = current.scan[name];
  }
  // A rack that was refused keeps its serials, so that they need not all be scanned again.
  if (!(current.rack_form && current.problem)) {
    for (const each of [field('serial'), field('fault'), field('duration'), ...socketFields()]) {
      each.value = '';
    }
  }
  // The top of the page has the verdict, and says whether it is simulated.
  scrollTo(0, 0);
  (current.scan.operator ? nextSerialField() : field('operator')).focus({ preventScroll: true });
}

/** Where the next scan belongs. */
export function nextSerialField() {
  const sockets = socketFields();
  if (sockets.length === 0) {
    return field('serial');
  }
  const lastFilled = sockets.findLastIndex((each) => each.value !== '');
  return sockets[lastFilled + 1] ?? sockets[lastFilled];
}

/** @param {SubmitEvent} event */
async function onScan(event) {
  event.preventDefault();
  if (isSending) {
    return;
  }
  isSending = true;
  const form = new FormData(/** @type {HTMLFormElement} */ (byId('scan')));
  const typed = Object.fromEntries(form);
  isSending = await send(view?.rack_form ? rackOrder(typed) : { order: 'scan', ...typed });
}

byId('scan').addEventListener('submit', onScan);
