// @ts-check
// One group of the checklist, and the button that confirms it.

/** @import {Group, View} from './types.js' */
import { buildAnswers, updateAnswers } from './answers.js';
import { drawCriteria } from './criteria.js';
import { closeDefect, updateDefect } from './defect.js';
import { byId, createButton, setText, visibleIn } from './dom.js';
import { drawPattern } from './pattern.js';
import { act } from './server.js';

const LIST_KEYS = 'For a defect, pick its line: tap it, or use ↓ ↑ and Enter.';
const ANSWER_KEYS = 'Enter stores a value, and goes to the next. Esc goes to the buttons below.';
const PATTERN_KEYS = '← holds the pattern before, and → goes on.';
const GROUP_KEYS = 'Page Up and Page Down change the group.';

/**
 * @param {View} current
 * @param {?View} previous The same group as it was drawn last, if it was.
 */
export function drawGroup(current, previous) {
  const group = current.group;
  for (const id of ['group', 'tabs', 'confirm-row', 'keys']) {
    byId(id).hidden = !group;
  }
  if (!previous) {
    closeDefect();
  }
  if (!group) {
    return;
  }
  drawPattern(current.pattern, previous?.pattern);
  byId('group').classList.toggle('one-pattern', current.pattern?.count === 1);
  drawConfirm(current, group);
  if (previous?.group?.revision === group.revision) {
    return;
  }

  const hadFocus = byId('criteria').contains(document.activeElement);
  drawHeading(current, group);
  drawCriteria(group);
  if (!previous) {
    buildAnswers(group);
    window.scrollTo(0, 0);
  }
  updateAnswers(group);
  const hasClosed = updateDefect(group);
  if (!previous) {
    const first = visibleIn('answers', '.unanswered .entry')[0] ?? byId('confirm');
    first.focus({ preventScroll: true });
  } else if (hasClosed || hadFocus) {
    byId('confirm').focus({ preventScroll: true });
  }
}

/**
 * @param {View} current
 * @param {Group} group
 */
function drawHeading(current, group) {
  const buttons = [];
  for (const [index, tab] of group.tabs.entries()) {
    const button = createButton(tab.title, () => act('go-to', { group: index }));
    button.classList.toggle('done', tab.is_done && !tab.is_left_out);
    button.classList.toggle('left-out', tab.is_left_out);
    button.classList.toggle('failed', tab.has_failure);
    button.ariaCurrent = index === group.index ? 'step' : null;
    buttons.push(button);
  }
  byId('tabs').replaceChildren(...buttons);
  byId('has-failed').hidden = !group.tabs.some((tab) => tab.has_failure);
  byId('group').dataset.area = group.area ?? '';
  setText('group-title', group.tabs[group.index].title);
  setText('group-advice', group.advice);

  const keys = [group.area === 'measurements' ? ANSWER_KEYS : LIST_KEYS];
  if (current.pattern && current.pattern.count > 1) {
    keys.push(PATTERN_KEYS);
  }
  setText('keys', [...keys, GROUP_KEYS].join(' '));
}

/**
 * The button is never disabled, so that it keeps the focus. The server decides what a press does.
 * @param {View} current
 * @param {Group} group
 */
function drawConfirm(current, group) {
  const text = current.can_confirm ? `${confirmText(group)} (Enter)` : waitText(current);
  setText('confirm', text);
  byId('confirm').ariaDisabled = String(!current.can_confirm);
  byId('skip').hidden = !group.can_skip;
}

/** @param {Group} group */
function confirmText(group) {
  const tab = group.tabs[group.index];
  if (tab.is_done) {
    return 'Go on';
  }
  if (group.area === 'measurements') {
    return 'Done. Empty items were not measured';
  }
  const hasDefects = tab.has_failure || group.criteria.some((each) => each.defects.length > 0);
  return `${tab.title}: no ${hasDefects ? 'other ' : ''}defect`;
}

/** @param {View} current */
function waitText(current) {
  const pattern = current.pattern;
  const left = pattern?.seen.filter((wasSeen) => !wasSeen).length ?? 0;
  if (!pattern || pattern.count === 1 || left === 0) {
    return 'Look at the module…';
  }
  const advice = pattern.is_held ? 'The pattern is held. Press → or Play' : 'Watch the patterns';
  return `${advice}: ${left} to go`;
}

byId('confirm').addEventListener('click', () => act('confirm'));
byId('skip').addEventListener('click', () => act('skip-measurements'));
