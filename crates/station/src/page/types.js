// @ts-check
// The shape of the server's view. Only the type checker reads this file.

/**
 * @typedef {'pass' | 'fail' | 'inconclusive' | 'error' | 'not-measured'} Verdict
 * @typedef {[number, number]} Point
 * @typedef {{x_mm: number, y_mm: number, back?: boolean}} Place
 * @typedef {{width_mm: number, height_mm: number}} Extent
 * @typedef {{module: Extent, active_area: ?Extent}} Drawing
 * @typedef {{url: string, width: number, height: number, corners: Point[]}} Picture
 * @typedef {{name: string, label: string, limit: string, optional: boolean, shared: boolean}} Field
 * @typedef {{text: string, sizes?: Record<string, number>, place?: Place, remark?: string}} Defect
 * @typedef {{id: string, text: string, kind: 'group' | 'number' | 'text' | 'pass-or-ng',
 *   verdict: ?Verdict, finding: string, from_run: boolean, by_camera: boolean, optional: boolean,
 *   may_be_left_out: boolean, limit: ?string, unit: string, typed: ?string,
 *   form: {fields: Field[], limits: string, needs_place: boolean}, defects: Defect[],
 *   problem: ?string}} Criterion
 * @typedef {{title: string, is_done: boolean, is_left_out: boolean, has_failure: boolean}} Tab
 * @typedef {{revision: number, tabs: Tab[], index: number, area: ?string, advice: string,
 *   can_skip: boolean, criteria: Criterion[], drawing: ?Drawing, picture: ?Picture,
 *   cells: Point}} Group
 * @typedef {{title: string, svg: string, number: number, count: number, seen: boolean[],
 *   is_held: boolean}} Pattern
 * @typedef {{verdict: Verdict, serial: string, lines: string[], report: ?string,
 *   can_reopen: boolean}} Result
 * @typedef {{name: string, state: string, verdict: ?Verdict, sample_size: number, passed: number,
 *   failed: number, open: number, measured: ?string[], lines: string[]}} Lot
 * @typedef {{title: string, state: string, done: number, total: number, report: string}} Soak
 * @typedef {{sockets: number[], tests: {name: string, title: string}[]}} RackForm
 * @typedef {{socket: number, serial: string, verdict: ?Verdict, lines: string[], done: number,
 *   total: number, report: string, can_take_out: boolean}} Socket
 * @typedef {{name: string, title: string, state: 'running' | 'stopped' | 'finished',
 *   simulated: boolean, can_resume: boolean, report: string, sockets: Socket[]}} Rack
 * @typedef {{module: string, bench: string, is_virtual: boolean, simulated: boolean,
 *   phase: 'ready' | 'testing' | 'inspecting', turn: number, scan: Record<string, string>,
 *   steps: string[], steps_done: number, step_count: number, question: ?string,
 *   asks_yes_or_no: boolean, group: ?Group, pattern: ?Pattern, can_confirm: boolean,
 *   problem: ?string, notes: string[], result: ?Result, lot: ?Lot, soaks: Soak[],
 *   rack_form: ?RackForm, racks: Rack[]}} View
 */

export {};
