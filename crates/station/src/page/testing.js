// @ts-check
// The steps of the electrical tests, and a question that they ask.

/** @import {View} from './types.js' */
import { byId, field, setList, setText } from './dom.js';
import { send, view } from './server.js';

/**
 * @param {View} current
 * @param {boolean} isNewTurn
 */
export function drawTesting(current, isNewTurn) {
  byId('testing').hidden = current.phase !== 'testing';
  byId('reply').hidden = !current.question || current.asks_yes_or_no;
  byId('yes-or-no').hidden = !current.question || !current.asks_yes_or_no;
  const bar = /** @type {HTMLProgressElement} */ (byId('progress'));
  bar.max = Math.max(current.step_count, 1);
  bar.value = current.steps_done;
  bar.hidden = current.asks_yes_or_no;
  setList('steps', current.asks_yes_or_no ? [] : current.steps);
  setText('hint', current.question);
  setText('yes-or-no-question', current.question);
  if (isNewTurn && current.question) {
    field('answer').value = '';
    // Neither button has the focus, so a stray Enter answers nothing.
    (current.asks_yes_or_no ? byId('yes-or-no') : field('answer')).focus();
  }
}

/** @param {string} text */
function answer(text) {
  send({ order: 'answer', turn: view?.turn, answer: text, remark: '' });
}

/** @param {SubmitEvent} event */
function onReply(event) {
  event.preventDefault();
  answer(field('answer').value);
}

byId('reply').addEventListener('submit', onReply);
byId('yes').addEventListener('click', () => answer('yes'));
byId('no').addEventListener('click', () => answer('no'));
