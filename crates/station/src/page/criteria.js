// @ts-check
// The items that confirming a group answers. Each is a kind of defect that can be picked.

/** @import {Criterion, Group} from './types.js' */
import { openDefect } from './defect.js';
import { byId, create, createButton } from './dom.js';
import { act } from './server.js';

const VERDICT_LABELS = {
  pass: '✓ pass',
  fail: '✗ NG',
  inconclusive: '? open',
  error: '? open',
  'not-measured': '– not judged',
};

/** @param {Group} group */
export function drawCriteria(group) {
  const all = group.criteria.filter((criterion) => criterion.kind === 'group');
  const asked = all.filter((criterion) => !criterion.from_run);
  const lists = {
    'Must be true': asked.filter((criterion) => criterion.form.fields.length === 0),
    'Look for these, and measure any that you find': asked.filter(
      (criterion) => criterion.form.fields.length > 0,
    ),
    'Checked by the bench': all.filter((criterion) => criterion.from_run),
  };
  const parts = [];
  for (const [heading, criteria] of Object.entries(lists)) {
    if (criteria.length > 0) {
      const rows = criteria.map((criterion) => createRow(criterion, group));
      parts.push(create('h3', {}, heading), create('ul', {}, ...rows));
    }
  }
  byId('criteria').replaceChildren(...parts);
  byId('criteria').hidden = all.length === 0;
}

/**
 * The result of an item. It is empty while the item has none.
 * @param {Criterion} criterion
 */
export function createBadge(criterion) {
  if (!criterion.verdict) {
    return create('span', {});
  }
  let text = VERDICT_LABELS[criterion.verdict];
  if (criterion.from_run) {
    text += criterion.by_camera ? ', camera' : ', run';
  }
  return create('span', { className: `badge ${criterion.verdict}` }, text);
}

/**
 * @param {Criterion} criterion
 * @param {Group} group
 */
function createRow(criterion, group) {
  const item = criterion.id;
  const text = criterion.optional ? `If fitted: ${criterion.text}` : criterion.text;
  const pick = create(
    'button',
    { type: 'button', className: 'pick', value: item },
    create('span', { className: 'id' }, item),
    create('span', { className: 'text' }, text),
    createBadge(criterion),
  );
  pick.addEventListener('click', () => openDefect(criterion, group));

  const row = create('li', {}, pick);
  for (const [index, defect] of criterion.defects.entries()) {
    const words = defect.remark ? `${defect.text}; “${defect.remark}”` : defect.text;
    row.append(createEntry(words, () => act('remove-defect', { item, index })));
  }
  if (criterion.typed) {
    row.append(createEntry(`Answer: ${criterion.typed}`, () => act('take-back', { item })));
  }
  const wasEntered = criterion.defects.length > 0 || criterion.typed;
  if (criterion.finding && (wasEntered || criterion.verdict !== 'pass')) {
    row.append(create('p', { className: `finding ${criterion.verdict}` }, criterion.finding));
  }
  return row;
}

/**
 * @param {string} text
 * @param {() => void} takeBack
 */
function createEntry(text, takeBack) {
  const words = create('span', {}, text);
  return create('div', { className: 'entered row' }, words, createButton('Take back', takeBack));
}
