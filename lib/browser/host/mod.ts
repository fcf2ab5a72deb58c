// The process that a browser starts. The extension asks for logins whenever a page loads, so every
// check is made here: who is paired, which entries a page gets, and when a dialog may appear.

export { serve } from "./serve.ts";
