// @ts-check
// Places a defect: by a click, by the arrow keys, or by typing. The two fields hold the place.

/** @import {Group, Point} from './types.js' */
/** @import {Surface} from './surface.js' */
import { byId, createButton, field } from './dom.js';
import { createShape, drawnSurface, pictureSurface } from './surface.js';

const STEP_MM = 2;
const SMALL_STEP_MM = 0.2;
/** As a share of the width of the surface. */
const MARK_RADIUS = 0.018;
/** @type {Record<string, Point>} */
const DIRECTION_OF_KEY = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

const svg = /** @type {SVGSVGElement} */ (document.querySelector('#surface'));

/** @type {Group} */
let group;
/** @type {Surface[]} Empty if the profile does not give the size of the module. */
let surfaces = [];
/** @type {Surface | undefined} */
let surface;

/** @param {Group} current */
export function openPlace(current) {
  group = current;
  surfaces = surfacesOf(group);
  field('x').value = '';
  field('y').value = '';
  svg.toggleAttribute('hidden', surfaces.length === 0);
  byId('place-help').hidden = surfaces.length === 0;
  byId('surfaces').hidden = surfaces.length < 2;
  const buttons = surfaces.map((each) => createButton(each.title, () => choose(each)));
  byId('surfaces').replaceChildren(...buttons);
  choose(surfaces[0]);
}

export function readPlace() {
  return { x: field('x').value, y: field('y').value, back: surface?.back ?? false };
}

/**
 * The most useful comes first.
 * @param {Group} current
 */
function surfacesOf({ drawing, cells, picture, area }) {
  if (!drawing) {
    return [];
  }
  const front = drawnSurface(drawing, false, cells);
  const back = drawnSurface(drawing, true, cells);
  if (picture && drawing.active_area) {
    return [pictureSurface(picture, drawing.module, drawing.active_area), front];
  }
  if (area === 'lit-display' || area === 'unlit-glass') {
    return [front];
  }
  return area === 'board' ? [back, front] : [front, back];
}

/** @param {Surface | undefined} chosen */
function choose(chosen) {
  surface = chosen;
  for (const [index, button] of [...byId('surfaces').children].entries()) {
    button.ariaPressed = String(surfaces[index] === chosen);
  }
  if (chosen) {
    svg.setAttribute('viewBox', chosen.box.join(' '));
    svg.replaceChildren(...chosen.shapes);
    drawMarks();
  }
}

/** @returns {?Point} */
function typedPlace() {
  const [x, y] = ['x', 'y'].map((name) => parseFloat(field(name).value.replace(',', '.')));
  return Number.isFinite(x) && Number.isFinite(y) ? [x, y] : null;
}

function drawMarks() {
  for (const mark of svg.querySelectorAll('circle')) {
    mark.remove();
  }
  for (const { place } of group.criteria.flatMap((criterion) => criterion.defects)) {
    if (place && Boolean(place.back) === surface?.back) {
      drawMark([place.x_mm, place.y_mm], 'earlier');
    }
  }
  const place = typedPlace();
  if (place) {
    drawMark(place, 'mark');
  }
}

/**
 * @param {Point} place
 * @param {string} kind
 */
function drawMark(place, kind) {
  if (surface) {
    const [cx, cy] = surface.fromMm(place);
    svg.append(createShape('circle', { class: kind, cx, cy, r: MARK_RADIUS * surface.box[2] }));
  }
}

/**
 * A place beside the module counts as on its edge.
 * @param {Point} place
 */
function setPlace([x, y]) {
  const { width_mm: width = 0, height_mm: height = 0 } = group.drawing?.module ?? {};
  field('x').value = Math.min(Math.max(x, 0), width).toFixed(1);
  field('y').value = Math.min(Math.max(y, 0), height).toFixed(1);
  drawMarks();
}

/** @param {MouseEvent} event */
function onClick(event) {
  const onScreen = new DOMPoint(event.clientX, event.clientY);
  const point = onScreen.matrixTransform(svg.getScreenCTM()?.inverse());
  if (surface) {
    setPlace(surface.toMm([point.x, point.y]));
  }
}

/**
 * The mark starts in the middle.
 * @param {KeyboardEvent} event
 */
function onKey(event) {
  const direction = DIRECTION_OF_KEY[event.key];
  const module = group.drawing?.module;
  if (!direction || !module) {
    return;
  }
  event.preventDefault();
  const [x, y] = typedPlace() ?? [module.width_mm / 2, module.height_mm / 2];
  const step = event.shiftKey ? SMALL_STEP_MM : STEP_MM;
  setPlace([x + direction[0] * step, y + direction[1] * step]);
}

svg.addEventListener('click', onClick);
svg.addEventListener('keydown', onKey);
field('x').addEventListener('input', drawMarks);
field('y').addEventListener('input', drawMarks);
