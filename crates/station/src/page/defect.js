// @ts-check
// The form for one defect: its place, and its sizes with their limits.

/** @import {Criterion, Field, Group} from './types.js' */
import { byId, capitalise, create, field, setText, visibleIn } from './dom.js';
import { openPlace, readPlace } from './place.js';
import { act, refusal, view } from './server.js';

const dialog = /** @type {HTMLDialogElement} */ (byId('defect'));

/** @type {?Criterion} The kind of defect that the form is open for. */
let kind = null;
/** The server has not judged the form yet, and a second press must not send it again. */
let isWaiting = false;
/** The form holds the pattern on the module, so that the defect stays in sight. */
let holdsPattern = false;

/**
 * @param {Criterion} criterion
 * @param {Group} group
 */
export function openDefect(criterion, group) {
  kind = criterion;
  isWaiting = false;
  const { fields, limits } = criterion.form;
  setText('defect-title', `${criterion.id}: ${criterion.text}`);
  setText('defect-limits', withSigns(limits));
  setText('defect-problem', null);
  const isMeasured = fields.length > 0;
  setText('defect-ng', isMeasured ? 'NG, with no measurement' : 'NG: the module fails this item');
  byId('defect-save').hidden = !isMeasured;
  byId('defect-na').hidden = !criterion.optional;
  byId('sizes').replaceChildren(...fields.map((each) => createField(each, criterion)));
  field('remark').value = '';
  openPlace(group);
  holdsPattern = view?.pattern?.is_held === false;
  if (holdsPattern) {
    act('hold-pattern', { held: true });
  }
  dialog.showModal();
  visibleIn('defect', '#surface, input')[0].focus();
}

export function closeDefect() {
  holdsPattern = false;
  dialog.close();
}

/**
 * Shows what the server made of the form. Returns whether that closed it.
 * @param {Group} group
 */
export function updateDefect(group) {
  if (!dialog.open || !isWaiting) {
    return false;
  }
  isWaiting = false;
  const problem = group.criteria.find((criterion) => criterion.id === kind?.id)?.problem;
  setText('defect-problem', capitalise(problem));
  if (!problem) {
    dialog.close();
  }
  return !problem;
}

/** @param {string} text */
function withSigns(text) {
  return text.replaceAll('<=', '≤').replaceAll('>=', '≥').replaceAll('*', '×');
}

/**
 * @param {Field} spec
 * @param {Criterion} criterion
 */
function createField(spec, criterion) {
  const input = create('input', { inputMode: 'decimal', maxLength: 12 });
  input.dataset.size = spec.name;
  if (spec.shared) {
    const earlier = criterion.defects.find((defect) => defect.sizes?.[spec.name] !== undefined);
    input.value = String(earlier?.sizes?.[spec.name] ?? '');
  }
  const limit = spec.limit ? `Limit: ${withSigns(spec.limit)}` : '';
  return create('label', {}, create('span', {}, spec.label), input, create('small', {}, limit));
}

/** @param {boolean} ng */
function addDefect(ng) {
  /** @type {Record<string, string>} */
  const sizes = {};
  for (const input of byId('sizes').querySelectorAll('input')) {
    sizes[input.dataset.size ?? ''] = input.value;
  }
  submit('add-defect', { defect: { sizes, ng, ...readPlace(), remark: field('remark').value } });
}

/**
 * @param {string} action
 * @param {Record<string, unknown>} details
 */
async function submit(action, details) {
  if (isWaiting) {
    return;
  }
  isWaiting = true;
  if (!(await act(action, { item: kind?.id, ...details }))) {
    isWaiting = false;
    setText('defect-problem', refusal);
  }
}

/**
 * Enter goes from the place through the fields to the first button.
 * @param {KeyboardEvent} event
 */
function onKey(event) {
  if (event.key !== 'Enter' || event.target instanceof HTMLButtonElement) {
    return;
  }
  event.preventDefault();
  const isPlaced = event.target === byId('surface') && field('x').value !== '';
  const stops = visibleIn('defect', '#surface, input, #defect-buttons button');
  const from = isPlaced ? field('y') : /** @type {HTMLElement} */ (event.target);
  stops[stops.indexOf(from) + 1].focus();
}

dialog.addEventListener('keydown', onKey);
dialog.addEventListener('close', () => {
  if (holdsPattern) {
    act('hold-pattern', { held: false });
  }
});
byId('surface').addEventListener('click', () => visibleIn('sizes', 'input')[0]?.focus());
byId('defect-save').addEventListener('click', () => addDefect(false));
byId('defect-ng').addEventListener('click', () => addDefect(true));
byId('defect-na').addEventListener('click', () => submit('answer', { text: 'na' }));
byId('defect-cancel').addEventListener('click', () => dialog.close());
