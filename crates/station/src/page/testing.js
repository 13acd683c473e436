// @ts-check
// The steps of the electrical tests, and a reading that they ask for.

/** @import {View} from './types.js' */
import { byId, field, setList, setText } from './dom.js';
import { send, view } from './server.js';

/**
 * @param {View} current
 * @param {boolean} isNewTurn
 */
export function drawTesting(current, isNewTurn) {
  byId('testing').hidden = current.phase !== 'testing';
  byId('reply').hidden = !current.question;
  const bar = /** @type {HTMLProgressElement} */ (byId('progress'));
  bar.max = Math.max(current.step_count, 1);
  bar.value = current.steps.length;
  setList('steps', current.steps);
  setText('hint', current.question);
  if (isNewTurn && current.question) {
    field('answer').value = '';
    field('answer').focus();
  }
}

/** @param {SubmitEvent} event */
function onReply(event) {
  event.preventDefault();
  send({ order: 'answer', turn: view?.turn, answer: field('answer').value, remark: '' });
}

byId('reply').addEventListener('submit', onReply);
