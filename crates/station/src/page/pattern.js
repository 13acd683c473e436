// @ts-check
// The pattern that the module should show.

/** @import {Pattern} from './types.js' */
import { byId, create, setText } from './dom.js';
import { act, view } from './server.js';

/**
 * @param {?Pattern} pattern
 * @param {?Pattern | undefined} previous
 */
export function drawPattern(pattern, previous) {
  byId('frame').hidden = !pattern;
  if (!pattern) {
    return;
  }
  if (pattern.svg !== previous?.svg) {
    // lcdhil drew it, and it holds no text from a user.
    byId('picture').innerHTML = pattern.svg;
  }
  const hasMore = pattern.count > 1;
  const place = hasMore ? `${pattern.number} of ${pattern.count}: ` : '';
  setText('frame-title', place + pattern.title);
  setText('frame-hold', pattern.is_held ? 'Play' : 'Hold');
  byId('frame-buttons').hidden = !hasMore;
  byId('frame-seen').hidden = !hasMore;
  const marks = [];
  for (const [index, wasSeen] of pattern.seen.entries()) {
    const mark = create('span', {});
    mark.classList.toggle('seen', wasSeen);
    mark.classList.toggle('current', index + 1 === pattern.number);
    marks.push(mark);
  }
  byId('frame-seen').replaceChildren(...marks);
}

/** An operator who goes back wants a longer look, so that pattern stays. */
export function showEarlierPattern() {
  act('hold-pattern', { held: true });
  act('step-pattern', { step: -1 });
}

export function showNextPattern() {
  act('hold-pattern', { held: false });
  act('step-pattern', { step: 1 });
}

byId('frame-back').addEventListener('click', showEarlierPattern);
byId('frame-next').addEventListener('click', showNextPattern);
byId('frame-hold').addEventListener('click', () => {
  act('hold-pattern', { held: !view?.pattern?.is_held });
});
// A click leaves the focus where it is, so Enter still confirms the group.
byId('frame-buttons').addEventListener('mousedown', (event) => event.preventDefault());
