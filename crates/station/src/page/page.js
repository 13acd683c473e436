// @ts-check
// Starts the page, and has each of its parts draw the server's view.

/** @import {View} from './types.js' */
import { byId, capitalise, setText } from './dom.js';
import { drawGroup } from './group.js';
import './keys.js';
import { drawLot, drawSoaks } from './lot.js';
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
  setText('work-title', `${current.group ? 'Inspecting' : 'Testing'} ${current.scan.serial}`);
  setText('problem', capitalise(refusal ?? current.problem));
  drawLot(current);
  drawSoaks(current);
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
