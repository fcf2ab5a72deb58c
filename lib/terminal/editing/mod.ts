// Immutable editors for a line and for a secret: a key goes in, and a new editor comes out. They
// do no I/O and draw nothing.

export { MAX_LENGTH } from "../limits.ts";
export { LineEditor, type LineEditorOptions } from "./line_editor.ts";
export { SecretEditor } from "./secret_editor.ts";
