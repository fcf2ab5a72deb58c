import assert from "node:assert/strict";
import { askWithRetries, WrongAnswer } from "../../lib/base/mod.ts";

/** Plays these answers, of which only "right" is right. Returns the outcome and each complaint. */
async function play(answers: string[], interactive: boolean) {
  const complaints: (string | undefined)[] = [];
  const outcome = await askWithRetries(() => interactive, (complaint) => {
    const answer = answers[complaints.push(complaint) - 1];
    if (answer === "cancel") throw new Error("cancelled");
    const wrong = new WrongAnswer(`not ${answer}`, new Error(`gave up at ${answer}`));
    return Promise.resolve(answer === "right" ? "opened" : wrong);
  }).catch((error) => error.message);
  return [outcome, ...complaints];
}

Deno.test("a person gets three attempts, each with the complaint about the last", async () => {
  const complaints = [undefined, "not a; try again", "not b; try again"];
  assert.deepEqual(await play(["a", "b", "right"], true), ["opened", ...complaints]);
  assert.deepEqual(await play(["a", "b", "c", "right"], true), ["gave up at c", ...complaints]);
});

Deno.test("a pipe gets one attempt, and an error ends the asking", async () => {
  assert.deepEqual(await play(["a", "right"], false), ["gave up at a", undefined]);
  assert.deepEqual(await play(["cancel", "right"], true), ["cancelled", undefined]);
});
