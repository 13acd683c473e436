// @ts-check
// The progress of the lot, which is always in sight, and that of the soaks.

/** @import {Lot, View} from './types.js' */
import { byId, create, setList, setText } from './dom.js';

/** @param {View} current */
export function drawLot(current) {
  const lot = current.lot;
  setText('lot-name', lot ? `Lot ${lot.name}` : 'No lot');
  setText('lot-state', lot?.state);
  byId('lot-state').className = lot?.verdict ?? '';
  setText('lot-counts', lot ? countsText(lot) : 'Enter a lot and its size to see its progress.');
  byId('lot-progress').hidden = !lot?.sample_size;
  byId('lot-details').hidden = current.phase !== 'ready' || !lot?.lines.length;
  if (!lot) {
    return;
  }
  setList('lot-lines', lot.lines);
  const counts = [lot.passed, lot.failed, lot.open];
  const total = Math.max(lot.sample_size, lot.passed + lot.failed + lot.open, 1);
  for (const [index, part] of byId('lot-progress').querySelectorAll('span').entries()) {
    part.style.width = `${(100 * counts[index]) / total}%`;
  }
}

/** @param {Lot} lot */
function countsText(lot) {
  const parts = [];
  if (lot.sample_size > 0) {
    parts.push(`${lot.passed + lot.failed} of ${lot.sample_size}`);
  }
  if (lot.passed + lot.failed > 0) {
    parts.push(`✓ ${lot.passed} passed`, `✗ ${lot.failed} failed`);
  }
  if (lot.open > 0) {
    parts.push(`${lot.open} open`);
  }
  if (lot.measured) {
    parts.push(`${lot.measured.length} measured`);
  }
  return parts.join(' · ');
}

/** @param {View} current */
export function drawSoaks(current) {
  byId('soaks').hidden = current.soaks.length === 0 || current.phase === 'inspecting';
  const list = byId('soak-list');
  list.replaceChildren();
  for (const soak of current.soaks) {
    list.append(
      create('a', { href: soak.report, target: '_blank' }, soak.title),
      create('progress', { max: Math.max(soak.total, 1), value: soak.done }),
      create('p', { className: 'quiet' }, soak.state),
    );
  }
}
