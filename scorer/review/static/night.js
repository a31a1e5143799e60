// The open night: where the reviewer is, what is selected, and each epoch's stage.
// Topics: "moved", "staged" (corrections or their saving), "previewed", "display", "paged".

import { job, request } from "./api.js";
import { clock } from "./format.js";

const DOUBT_BELOW = 0.5;

export class Night {
  #listeners = [];

  constructor(key, view, epoch) {
    Object.assign(this, view);
    this.key = key;
    this.count = view.automatic.length;
    this.epoch = this.anchor = this.#within(epoch || view.review.undo?.last || 1);
    /** Stagings on their way to the disk, oldest first. */
    this.pending = [];
    /** The stages that a drafted profile would give, by epoch. */
    this.previewed = new Map();
    this.doubtBelow = Number(sessionStorage.getItem("doubtBelow") ?? DOUBT_BELOW);
  }

  on(topics, listener) {
    for (const topic of topics.split(" ")) this.#listeners.push([topic, listener]);
  }

  emit(topic) {
    for (const [wanted, listener] of this.#listeners) if (wanted === topic) listener();
  }

  request(path, body, query = "") {
    return request(`nights/${this.key}/${path}?stamp=${this.stamp}${query}`, body);
  }

  job(path, ...rest) {
    return job(`nights/${this.key}/${path}?stamp=${this.stamp}`, ...rest);
  }

  /** With `extend`, the selection stretches from where it began to this epoch. */
  go(epoch, extend = false) {
    this.epoch = this.#within(epoch);
    if (!extend) this.anchor = this.epoch;
    this.emit("moved");
  }

  get selection() {
    return { first: Math.min(this.anchor, this.epoch), last: Math.max(this.anchor, this.epoch) };
  }

  clockAt(epoch, withSeconds) {
    return clock(this.start_s, (epoch - 1) * this.epoch_s, withSeconds);
  }

  /** The stage, and its status: automatic, confirmed, corrected or saving. */
  stageOf(epoch) {
    const automatic = this.automatic[epoch - 1];
    const saving = this.pending.findLast(({ first, last }) => first <= epoch && epoch <= last);
    if (saving) return { stage: saving.stages[epoch - saving.first] ?? automatic, status: "saving" };
    const given = this.review.reviewed[epoch];
    if (!given) return { stage: automatic, status: "automatic" };
    return { stage: given, status: given === automatic ? "confirmed" : "corrected" };
  }

  /** Why an epoch that nobody has reviewed deserves a look. */
  doubts(epoch) {
    if (this.stageOf(epoch).status !== "automatic") return [];
    const differing = this.others.filter((other) => other.differs[epoch - 1]);
    const reasons = differing.map((other) => `the ${other.role.toLowerCase()} differs`);
    return this.confidence[epoch - 1] < this.doubtBelow ? ["low confidence", ...reasons] : reasons;
  }

  get doubtful() {
    const epochs = Array.from(this.automatic, (_, index) => index + 1);
    return epochs.filter((epoch) => this.doubts(epoch).length);
  }

  #within(epoch) {
    return Math.min(Math.max(Math.round(epoch), 1), this.count);
  }
}
