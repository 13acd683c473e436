// @ts-check
// The items that need an answer of their own: measured values, names, and pass or NG.

/** @import {Criterion, Group} from './types.js' */
import { createBadge } from './criteria.js';
import { byId, capitalise, create, createButton, visibleIn } from './dom.js';
import { act } from './server.js';

/** @type {Map<string, HTMLElement>} By item ID. Rows are kept, so that no typing is lost. */
const rows = new Map();

/** @param {Group} group */
export function buildAnswers(group) {
  rows.clear();
  for (const criterion of group.criteria) {
    if (criterion.kind !== 'group') {
      rows.set(criterion.id, createRow(criterion));
    }
  }
  byId('answers').replaceChildren(...rows.values());
  byId('answers').hidden = rows.size === 0;
}

/** @param {Group} group */
export function updateAnswers(group) {
  for (const criterion of group.criteria) {
    const row = rows.get(criterion.id);
    if (row) {
      row.classList.toggle('unanswered', !criterion.verdict);
      row.querySelector('.state')?.replaceChildren(createBadge(criterion));
      row.querySelector('.problem')?.replaceChildren(capitalise(criterion.problem));
    }
  }
}

/** @param {Criterion} criterion */
function createRow(criterion) {
  const notes = [criterion.from_run ? criterion.finding : criterion.limit];
  if (criterion.may_be_left_out && !criterion.from_run) {
    notes.push('Optional.');
  }
  const words = create(
    'span',
    { className: 'text' },
    criterion.text,
    create('small', {}, notes.join(' ')),
    create('small', { className: 'problem', role: 'alert' }),
  );
  const controls = create('span', { className: 'controls' }, ...createControls(criterion));
  const id = create('span', { className: 'id' }, criterion.id);
  const row = create('div', {}, id, words, controls, create('span', { className: 'state' }));
  row.dataset.item = criterion.id;
  return row;
}

/** @param {Criterion} criterion */
function createControls(criterion) {
  if (criterion.from_run) {
    return [];
  }
  if (criterion.kind === 'pass-or-ng') {
    return createChoices(criterion);
  }
  const input = create('input', {
    className: 'entry',
    value: criterion.typed ?? '',
    inputMode: criterion.kind === 'number' ? 'decimal' : 'text',
    ariaLabel: criterion.text,
    maxLength: 200,
    autocomplete: 'off',
  });
  input.addEventListener('change', () => act('answer', { item: criterion.id, text: input.value }));
  input.addEventListener('keydown', (event) => {
    if (event.key === 'Enter') {
      event.preventDefault();
      focusNextRow(criterion);
    }
  });
  return [input, create('span', { className: 'unit' }, criterion.unit)];
}

/**
 * Enter on the list only moves on. So an operator who runs through the empty fields passes nothing.
 * @param {Criterion} criterion
 */
function createChoices(criterion) {
  const choices = create('span', { className: 'entry choices', tabIndex: 0, role: 'group' });
  choices.ariaLabel = `${criterion.text} Press P for pass, or N for NG.`;
  /** @param {string} text */
  function choose(text) {
    act('answer', { item: criterion.id, text });
    focusNextRow(criterion);
  }
  const pass = createButton('Pass (P)', () => choose('pass'));
  const ng = createButton('NG (N)', () => choose('ng'));
  choices.append(pass, ng);
  choices.addEventListener('keydown', (event) => {
    const key = event.key.toLowerCase();
    if (event.target !== choices || !['p', 'n', 'enter'].includes(key)) {
      return;
    }
    event.preventDefault();
    if (key === 'enter') {
      focusNextRow(criterion);
    } else {
      // It takes Enter to choose, so the letters of a scanned serial choose nothing.
      (key === 'p' ? pass : ng).focus();
    }
  });
  return [choices];
}

/** @param {Criterion} criterion */
function focusNextRow(criterion) {
  const entries = visibleIn('answers', '.entry');
  const own = entries.findIndex((entry) => rows.get(criterion.id)?.contains(entry));
  (entries[own + 1] ?? byId('confirm')).focus();
}
