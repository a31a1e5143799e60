// Corrections go to the station one at a time and in order. Only its answer makes one "saved".

import { banner, button, dismiss, toast } from "./dom.js";
import { counted, epochRange } from "./format.js";

const LISTED_FAILURES = 4;
/** By recording. A failure outlives the view that met it, until it is retried or dismissed. */
const unsaved = new Map();

export class Saving {
  #queue = Promise.resolve();
  #waiting = 0;
  /** Grows with each failure. What was keyed before a failure is not sent after it. */
  #failures = 0;
  #failed;

  constructor(night, reload) {
    this.night = night;
    this.reload = reload;
    if (!unsaved.has(night.key)) unsaved.set(night.key, []);
    this.#failed = unsaved.get(night.key);
    if (this.#failed.length) this.#showFailures();
  }

  get state() {
    if (this.#failed.length) return "failed";
    return this.#waiting ? "saving" : "saved";
  }

  /** Resolves once nothing is on its way. */
  settled() {
    return this.#queue;
  }

  /** Give consecutive epochs these stages; null hands one back to the rules. */
  stage(first, stages) {
    const change = { first, last: first + stages.length - 1, stages };
    this.night.pending.push(change);
    this.#send(change, () => this.#post("stage", { first, stages }));
  }

  /** "undo" or "redo"; the view goes to what changed. */
  step(action) {
    this.#send({ action }, async () => {
      const span = this.night.review[action];
      if (!span) return toast(`There is nothing to ${action}.`);
      await this.#post(action);
      this.night.go(span.last);
      this.night.go(span.first, true);
    });
  }

  /** Show what another tab has saved meanwhile. */
  refresh() {
    this.#queue = this.#queue.then(() => this.#catchUp());
  }

  async #post(action, body = {}) {
    const { revision } = this.night.review;
    this.night.review = await this.night.request(`review/${action}`, { revision, ...body });
  }

  async #catchUp(afterConflict = false) {
    try {
      const review = await this.night.request("review");
      if (review.revision === this.night.review.revision) return;
      // What is queued was keyed without seeing this, so it must meet the conflict.
      if (this.#waiting && !afterConflict) return;
      this.night.review = review;
      this.night.emit("staged");
      toast("Showing the corrections as another tab or window left them.");
    } catch (error) {
      const again = button("Reload", () => { dismiss("stale"); this.reload(); });
      if (error.conflict) banner("stale", `${error.message} This page is out of date.`, [again]);
    }
  }

  #send(change, post) {
    const failuresBefore = this.#failures;
    this.#waiting++;
    this.night.emit("staged");
    this.#queue = this.#queue.then(async () => {
      try {
        if (failuresBefore === this.#failures) await post();
        else this.#fail(change, this.#failed.at(-1)?.cause ?? "");
      } catch (error) {
        this.#fail(change, error.message);
        if (error.conflict) await this.#catchUp(true);
        this.#failures++;
      }
      this.#waiting--;
      this.night.pending = this.night.pending.filter((each) => each !== change);
      this.night.emit("staged");
    });
  }

  #fail(change, cause) {
    this.#failed.push({ ...change, cause, stamp: this.night.stamp });
    this.#showFailures();
  }

  #showFailures() {
    const { night } = this, failed = this.#failed, name = `unsaved-${night.key}`;
    const forget = () => { failed.length = 0; night.emit("staged"); };
    // After another scoring, the same number may be another epoch.
    const stagings = failed.filter((each) => each.stages && each.stamp === night.stamp);
    const retry = button("Try again", () => {
      dismiss(name);
      forget();
      for (const { first, stages } of stagings) this.stage(first, stages);
    });
    const more = failed.length - LISTED_FAILURES;
    const what = failed.slice(0, LISTED_FAILURES).map(described).join("; ")
      + (more > 0 ? ` and ${counted(more, "more change")}` : "");
    banner(name, `NOT SAVED: ${what}, in ${night.name}. ${failed.at(-1).cause}`,
      [stagings.length > 0 && retry], forget);
  }
}

function described(change) {
  if (change.action) return change.action;
  const stages = [...new Set(change.stages)].map((stage) => stage ?? "automatic");
  return `${epochRange(change)} as ${stages.join(", ")}`;
}
