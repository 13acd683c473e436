// @ts-check
// The form that starts a test.

/** @import {View} from './types.js' */
import { byId, field } from './dom.js';
import { send } from './server.js';

/** A scanner may end with two Enters, and the second must not send the scan again. */
let isSending = false;

/**
 * @param {View} current
 * @param {boolean} isNewTurn
 */
export function drawScan(current, isNewTurn) {
  byId('scan').hidden = current.phase !== 'ready';
  byId('fault').hidden = !current.is_virtual;
  if (!isNewTurn || current.phase !== 'ready') {
    return;
  }
  isSending = false;
  for (const name of ['operator', 'lot', 'lot_size']) {
    field(name).value = current.scan[name];
  }
  field('serial').value = '';
  field('fault').value = '';
  field(current.scan.operator ? 'serial' : 'operator').focus();
}

/** @param {SubmitEvent} event */
async function onScan(event) {
  event.preventDefault();
  if (isSending) {
    return;
  }
  isSending = true;
  const form = new FormData(/** @type {HTMLFormElement} */ (byId('scan')));
  isSending = await send({ order: 'scan', ...Object.fromEntries(form) });
}

byId('scan').addEventListener('submit', onScan);
