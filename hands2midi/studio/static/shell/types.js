// What the server sends, as types. Nothing here runs.

/**
 * @typedef {{cause: string, remedy: string}} Message
 * @typedef {{id: string, name: string, notes: boolean, project: boolean, bytes: number, uploaded: boolean}} File
 * @typedef {{recordings: string[], notes: string | null, options?: Record<string, any>, like?: string}} Order
 * @typedef {{id: string, tab: string, base: number, kind: string, notes: number[], value: any, words: string}} Command
 * @typedef {{number: number[], room: number[], doubtful: boolean[], piece: number[]}} Bars
 * @typedef {{at: number, count: number | null, columns: Record<string, number[]>}} Splice
 * @typedef {{name: string, now: number, lost: string[]}} Recording
 * @typedef {{id: string, tool: string, width: number, points?: number[][], png?: string}} Stroke
 * @typedef {{id: string, name: string, strokes: Stroke[]}} Layer
 * @typedef {{width: number, layers: Layer[]}} Drawing
 *
 * @typedef {object} Job
 * @property {string} id
 * @property {string} kind
 * @property {string} title
 * @property {"running" | "done" | "failed" | "cancelled"} state
 * @property {string} step
 * @property {number | null} share
 * @property {boolean} cancelling
 * @property {Message | null} error
 * @property {any} result
 * @property {Order | null} files
 *
 * @typedef {object} Shown What a project shows. From `bars` on, only one kind has each.
 * @property {string} id
 * @property {"take" | "drawing"} kind
 * @property {string} name
 * @property {string} file
 * @property {number} stamp
 * @property {number} revision
 * @property {number} undo
 * @property {number} redo
 * @property {Record<string, any>} settings
 * @property {Bars} bars
 * @property {Splice[]} notes
 * @property {Record<string, any>} options
 * @property {boolean} edition
 * @property {number | null} pages
 * @property {boolean} settled
 * @property {Message | null} failure
 * @property {"none" | "coming" | "ready" | "failed"} video
 * @property {boolean} sound
 * @property {{meter: string, seconds: number}[]} rivals
 * @property {Message[]} remarks
 * @property {Message[]} warnings
 * @property {Drawing} drawing
 *
 * @typedef {{id: string, enter: (project: any) => unknown, leave?: () => void}} View
 * @typedef {{keys: string[], label: string, run: () => unknown}} Action
 */

export {};
