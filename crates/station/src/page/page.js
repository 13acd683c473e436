// @ts-check
// Starts the page, and has each of its parts draw the server's view.

/** @import {View} from './types.js' */
import { byId, capitalise, setList, setText } from './dom.js';
import { drawGroup } from './group.js';
import './keys.js';
import { drawLot, drawSoaks } from './lot.js';
import { drawRacks } from './rack.js';
import { drawResult } from './result.js';
import { drawScan } from './scan.js';
import { connect, refusal, send } from './server.js';
import { drawTesting } from './testing.js';

/**
 * @param {View} current
 * @param {?View} previous
 */
function draw(current, previous) {
  const isNewTurn = previous?.turn !== current.turn || previous.phase !== current.phase;
  document.body.dataset.phase = current.phase;
  setText('module', current.module);
  setText('bench', `bench ${current.bench}`);
  byId('simulated').hidden = !current.simulated;
  byId('work').hidden = current.phase === 'ready';
  document.body.classList.toggle('has-rack', current.rack_form !== null);
  const subject = current.rack_form ? 'the rack' : current.scan.serial;
  setText('work-title', `${current.group ? 'Inspecting' : 'Testing'} ${subject}`);
  setList('notes', current.notes);
  setText('problem', capitalise(refusal ?? current.problem));
  drawLot(current);
  drawSoaks(current);
  drawRacks(current);
  drawResult(current.result);
  drawScan(current, isNewTurn);
  drawTesting(current, isNewTurn);
  drawGroup(current, isNewTurn ? null : previous);
}

/** @param {boolean} isOnline */
function setOnline(isOnline) {
  byId('offline').hidden = isOnline;
}

byId('abort').addEventListener('click', () => send({ order: 'abort' }));
connect({ draw, setOnline });
