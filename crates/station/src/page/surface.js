// @ts-check
// What a defect is placed on: a drawing of the module, or the camera's picture.

/** @import {Drawing, Extent, Picture, Point} from './types.js' */

/**
 * @typedef {{title: string, back: boolean, box: number[], shapes: SVGElement[],
 *   toMm: (point: Point) => Point, fromMm: (point: Point) => Point}} Surface
 * @typedef {number[][]} Matrix
 */

/** Around the drawing, so that a mark on its edge is whole. */
const MARGIN_MM = 2;
/** Between two characters, as a share of one. */
const CELL_GAP = 0.15;
/** Around the display in a picture, as a share of its width. */
const PICTURE_MARGIN = 0.1;

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 */
export function createShape(tag, attributes) {
  const shape = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) {
    shape.setAttribute(name, String(value));
  }
  return shape;
}

/**
 * The top left corner of the active area, which is taken to be in the middle of the module.
 * @param {Extent} module
 * @param {Extent} active
 * @returns {Point}
 */
function originOf(module, active) {
  return [(module.width_mm - active.width_mm) / 2, (module.height_mm - active.height_mm) / 2];
}

/**
 * @param {Drawing} drawing
 * @param {boolean} back
 * @param {Point} cells The columns and rows of characters, which help to find a place.
 * @returns {Surface}
 */
export function drawnSurface({ module, active_area: active }, back, [columns, rows]) {
  const width = module.width_mm;
  const height = module.height_mm;
  const shapes = [createShape('rect', { class: 'board', width, height })];
  if (active && !back) {
    const [x, y] = originOf(module, active);
    const size = { width: active.width_mm, height: active.height_mm };
    shapes.push(createShape('rect', { class: 'glass', x, y, ...size }));
    const across = size.width / columns;
    const down = size.height / rows;
    const cell = { class: 'cell', width: across * (1 - CELL_GAP), height: down * (1 - CELL_GAP) };
    for (let row = 0; row < rows; row += 1) {
      for (let column = 0; column < columns; column += 1) {
        const left = x + (column + CELL_GAP / 2) * across;
        const top = y + (row + CELL_GAP / 2) * down;
        shapes.push(createShape('rect', { ...cell, x: left, y: top }));
      }
    }
  }
  return {
    title: back ? 'Back side' : 'Front side',
    back,
    box: [-MARGIN_MM, -MARGIN_MM, width + 2 * MARGIN_MM, height + 2 * MARGIN_MM],
    shapes,
    toMm: (point) => point,
    fromMm: (point) => point,
  };
}

/**
 * @param {Picture} picture
 * @param {Extent} module
 * @param {Extent} active
 * @returns {Surface}
 */
export function pictureSurface({ url, width, height, corners }, module, active) {
  const toPixels = squareToQuad(corners);
  const toSquare = adjugate(toPixels);
  const [left, top] = originOf(module, active);
  return {
    title: 'Camera',
    back: false,
    box: boxAround(corners),
    shapes: [createShape('image', { href: url, width, height })],
    toMm(point) {
      const [u, v] = project(toSquare, point);
      return [left + u * active.width_mm, top + v * active.height_mm];
    },
    fromMm([x, y]) {
      return project(toPixels, [(x - left) / active.width_mm, (y - top) / active.height_mm]);
    },
  };
}

/** @param {Point[]} corners */
function boxAround(corners) {
  const xs = corners.map(([x]) => x);
  const ys = corners.map(([, y]) => y);
  const width = Math.max(...xs) - Math.min(...xs);
  const height = Math.max(...ys) - Math.min(...ys);
  const margin = PICTURE_MARGIN * Math.max(width, height);
  const left = Math.min(...xs) - margin;
  const top = Math.min(...ys) - margin;
  return [left, top, width + 2 * margin, height + 2 * margin];
}

/**
 * The perspective map from the unit square to four corners.
 * @param {Point[]} corners
 * @returns {Matrix}
 */
function squareToQuad([[x0, y0], [x1, y1], [x2, y2], [x3, y3]]) {
  const skewX = x0 - x1 + x2 - x3;
  const skewY = y0 - y1 + y2 - y3;
  const determinant = (x1 - x2) * (y3 - y2) - (x3 - x2) * (y1 - y2);
  const g = (skewX * (y3 - y2) - (x3 - x2) * skewY) / determinant;
  const h = ((x1 - x2) * skewY - skewX * (y1 - y2)) / determinant;
  return [
    [x1 - x0 + g * x1, x3 - x0 + h * x3, x0],
    [y1 - y0 + g * y1, y3 - y0 + h * y3, y0],
    [g, h, 1],
  ];
}

/**
 * The inverse, up to a factor that a perspective map does not depend on.
 * @param {Matrix} matrix
 * @returns {Matrix}
 */
function adjugate([[a, b, c], [d, e, f], [g, h, i]]) {
  return [
    [e * i - f * h, c * h - b * i, b * f - c * e],
    [f * g - d * i, a * i - c * g, c * d - a * f],
    [d * h - e * g, b * g - a * h, a * e - b * d],
  ];
}

/**
 * @param {Matrix} matrix
 * @param {Point} point
 * @returns {Point}
 */
function project(matrix, [x, y]) {
  const [u, v, w] = matrix.map((row) => row[0] * x + row[1] * y + row[2]);
  return [u / w, v / w];
}
