// @ts-check
// The keys that work anywhere on the page. A scanner is a keyboard too, so no letter is a command.

import { byId, field, visibleIn } from './dom.js';
import { showEarlierPattern, showNextPattern } from './pattern.js';
import { nextSerialField } from './scan.js';
import { act, view } from './server.js';

/** Characters that come within this time of each other, and of an Enter, are one scan. */
const SCAN_GAP_MS = 500;
/** One stray letter is no scan. */
const MIN_SCAN_LENGTH = 2;

/** What was typed outside any field, and when. */
let typed = '';
let typedAt = 0;

/** @param {KeyboardEvent} event */
function onKey(event) {
  const isPress = event.key === 'Enter' || event.key === ' ';
  if (event.repeat && isPress) {
    event.preventDefault();
    event.stopPropagation();
    return;
  }
  if (event.ctrlKey || event.metaKey) {
    return;
  }
  const isInField = event.target instanceof HTMLInputElement;
  if (view?.group) {
    const wasScanned = !isInField && catchScan(event);
    if (!wasScanned && !byId('defect').contains(/** @type {Node} */ (event.target))) {
      onKeyInGroup(event, view.group.index, isInField);
    }
  } else if (!isInField && event.key.length === 1 && !isPress) {
    // What a scanner types must reach a field, even after a click somewhere else.
    (view?.phase === 'ready' ? nextSerialField() : field('answer')).focus();
  }
}

/**
 * Keeps a scan from pressing the button that has the focus, and has the server say why.
 * @param {KeyboardEvent} event
 */
function catchScan(event) {
  if (event.timeStamp - typedAt > SCAN_GAP_MS) {
    typed = '';
  }
  const isInScan = event.key === ' ' ? typed !== '' : event.key.length === 1;
  if (isInScan) {
    typed += event.key;
    typedAt = event.timeStamp;
  }
  const isEnd = event.key === 'Enter' && typed.length >= MIN_SCAN_LENGTH;
  if (isEnd) {
    act('confirm', { typed });
  } else if (event.key === 'Enter') {
    typed = '';
  }
  if (isEnd || (isInScan && event.key === ' ')) {
    event.preventDefault();
    event.stopPropagation();
  }
  return isEnd;
}

/**
 * @param {KeyboardEvent} event
 * @param {number} groupIndex
 * @param {boolean} isInField
 */
function onKeyInGroup(event, groupIndex, isInField) {
  if (event.key === 'ArrowDown' || event.key === 'ArrowUp') {
    moveFocus(event.key === 'ArrowDown' ? 1 : -1);
  } else if (event.key === 'PageDown' || event.key === 'PageUp') {
    // Leaving a field stores its value.
    byId('confirm').focus();
    act('go-to', { group: Math.max(groupIndex + (event.key === 'PageDown' ? 1 : -1), 0) });
  } else if (event.key === 'Escape') {
    byId('confirm').focus();
  } else if (event.key === 'ArrowLeft' && !isInField) {
    showEarlierPattern();
  } else if (event.key === 'ArrowRight' && !isInField) {
    showNextPattern();
  } else if (event.key === 'Enter' && event.target === document.body) {
    act('confirm');
  } else {
    return;
  }
  event.preventDefault();
}

/**
 * Goes round the lines of the group and its buttons.
 * @param {number} step
 */
function moveFocus(step) {
  const lines = visibleIn('group-body', '#criteria button, .entry');
  const stops = [...visibleIn('confirm-row', 'button'), ...lines];
  const index = Math.max(stops.findIndex((stop) => stop.contains(document.activeElement)), 0);
  stops.at((index + step) % stops.length)?.focus();
}

document.addEventListener('keydown', onKey, { capture: true });
