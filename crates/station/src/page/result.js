// @ts-check
// The verdict on the last module.

/** @import {Result} from './types.js' */
import { byId, setList, setText } from './dom.js';
import { send, view } from './server.js';

export const VERDICT_LABELS = {
  pass: '✓ PASS',
  fail: '✗ FAIL',
  inconclusive: '? INCONCLUSIVE',
  error: '! ERROR',
  'not-measured': '– NOT MEASURED',
};

/** @param {?Result} result */
export function drawResult(result) {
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
  byId('reopen').hidden = !result.can_reopen;
}

byId('reopen').addEventListener('click', () => send({ order: 'reopen', turn: view?.turn }));
