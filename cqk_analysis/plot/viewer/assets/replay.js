// A run as a sequence of steps. A trace stores only the events, so the tests that changed nothing
// are put back here, from the order in which the listing reads the elements. No number is compared.

const STATES = ["unseen", "active", "buffered", "skipped", "removed"];
const [UNSEEN, ACTIVE, BUFFERED, SKIPPED, REMOVED] = STATES.keys();

const ending = (run) => (run.breakdown === null ? "end" : "breakdown");

/** How many entries of an ascending list are at most `limit`. */
function countUpTo(list, limit, key = (entry) => entry) {
  let [low, high] = [0, list.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (key(list[middle]) <= limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** DTA or NDTA. Step 0 is the start, each later one tests a bound, and the last is the end. */
class EventReplay {
  legend = STATES;
  phases = [{ name: "start", first: 0, idle: "start" }];
  eventSteps = [];
  sizes = [1]; // |S| at the start and after each event
  changes = [{ step: 0, element: 0, state: ACTIVE }];
  #tested = new Int32Array(1024); // the element of each step
  #step = 0;

  constructor(run) {
    this.run = run;
    const { active, buffer } = this.#scan();
    this.#readBuffer(active, buffer);
    this.#remove(active);
    this.last = this.#step + 1;
    this.isCoherent = this.eventSteps.length === run.events.kinds.length;
    this.phases.push({ name: ending(run), first: this.last, idle: ending(run) });
  }

  /** All that the page shows of one step. */
  at(wanted) {
    const step = Math.min(wanted, this.last);
    const done = countUpTo(this.eventSteps, step);
    const phase = this.phases[countUpTo(this.phases, step, (each) => each.first) - 1];
    const isEvent = this.eventSteps[done - 1] === step;
    const states = new Uint8Array(this.run.b.length);
    for (const change of this.changes) {
      if (change.step > step) break;
      states[change.element] = change.state;
    }
    return {
      phase: phase.name,
      action: isEvent ? this.run.events.kinds[done - 1] : phase.idle,
      element: step < this.last ? this.#tested[step] : null,
      tau: done,
      tauBefore: isEvent ? done - 1 : done,
      states,
      counts: this.#counts(step, done),
    };
  }

  /** The step of an event, or the last step if the run has no such event. */
  stepOf(event) {
    return this.eventSteps[event] ?? this.last;
  }

  /** The step of a comparison. DTA's test for a reset shares the step of the test before it. */
  stepOfComparison(comparison) {
    let step = comparison + 1;
    this.eventSteps.forEach((at, k) => {
      if (this.run.resets && ["add", "reset"].includes(this.run.events.kinds[k]) && at < step) step--;
    });
    return Math.min(step, this.last);
  }

  #counts(step, done) {
    const kinds = { add: 0, recall: 0, reset: 0, remove: 0 };
    for (let k = 0; k < done; k++) kinds[this.run.events.kinds[k]]++;
    const passes = this.phases.filter((phase) => phase.idle === "keep" && phase.first <= step);
    return {
      additions: kinds.add + kinds.recall,
      resets: kinds.reset,
      removals: kinds.remove,
      passes: passes.length,
      examined: passes.length && Math.min(step, this.last - 1) - passes[0].first + 1,
      "|S|": this.sizes[done],
    };
  }

  #scan() {
    let active = [0];
    const buffer = [];
    this.#begin("scan", "skip", this.run.b.length - 1);
    for (let i = 1; i < this.run.b.length && !this.#hasBroken(); i++) {
      const kind = this.#test(i, 0, ["add", "reset"]);
      if (kind === "reset") {
        for (const j of active) {
          buffer.push(j);
          this.#mark(j, BUFFERED);
        }
        active = [];
      }
      if (kind) this.sizes.push(active.push(i));
      this.#mark(i, kind ? ACTIVE : SKIPPED);
    }
    return { active, buffer };
  }

  #readBuffer(active, buffer) {
    this.#begin("buffer", "drop", buffer.length);
    for (const j of buffer) {
      if (this.#hasBroken()) break;
      const kind = this.#test(j, 0, ["recall"]);
      if (kind) this.sizes.push(active.push(j));
      this.#mark(j, kind ? ACTIVE : SKIPPED);
    }
  }

  #remove(active) {
    const swaps = this.run.removalOrder === "swap";
    const removal = ["remove"];
    if (this.run.removalOrder === "reverse") active.reverse();
    for (let pass = 1; pass <= this.run.passes; pass++) {
      const before = active.length;
      let [kept, size] = [0, before];
      this.#begin(`pass ${pass}`, "keep", before);
      for (let position = 0; position < before && !this.#hasBroken(); position++) {
        const i = active[swaps ? kept : position];
        if (this.#test(i, pass, removal)) {
          this.sizes.push(--size);
          this.#mark(i, REMOVED);
          if (swaps) active[kept] = active[size];
        } else {
          active[kept++] = i;
        }
      }
      active.length = size;
    }
  }

  #begin(name, idle, length) {
    if (length && !this.#hasBroken()) this.phases.push({ name, idle, first: this.#step + 1 });
  }

  /** Arithmetic gives out only in an update, so a run that broke down ends with its last event. */
  #hasBroken() {
    return this.run.breakdown !== null && this.eventSteps.length === this.run.events.kinds.length;
  }

  /** Take a step that tests `element`. Returns the kind of event that came of it, if any. */
  #test(element, pass, possible) {
    if (++this.#step === this.#tested.length) {
      const longer = new Int32Array(2 * this.#step);
      longer.set(this.#tested);
      this.#tested = longer;
    }
    this.#tested[this.#step] = element;
    const { kinds, elements, passes } = this.run.events;
    const next = this.eventSteps.length;
    if (elements[next] !== element || passes[next] !== pass) return null;
    if (!possible.includes(kinds[next])) return null;
    this.eventSteps.push(this.#step);
    return kinds[next];
  }

  #mark(element, state) {
    this.changes.push({ step: this.#step, element, state });
  }
}

/** A rival method, which has a threshold for each iteration and no events. */
class IterationReplay {
  legend = Object.assign([], { [ACTIVE]: "above τ", [SKIPPED]: "not above τ" });
  changes = [];
  isCoherent = true;

  constructor(run) {
    this.run = run;
    this.sizes = run.sizes;
    this.last = run.sizes.length - 1;
    this.phases = run.sizes.map((_, first) => ({
      name: first < this.last ? `iteration ${first + 1}` : ending(run),
      first,
    }));
    this.eventSteps = this.phases.slice(1).map((phase) => phase.first);
  }

  at(wanted) {
    const step = Math.min(wanted, this.last);
    const { b, taus } = this.run.scales.rank; // ranks keep the order of the values
    return {
      phase: this.phases[step].name,
      action: step < this.last ? "iterate" : ending(this.run),
      element: null,
      tau: step,
      tauBefore: Math.max(step - 1, 0),
      states: Uint8Array.from(b, (height) => (height > taus[step] ? ACTIVE : SKIPPED)),
      counts: { iterations: Math.min(step + 1, this.last), "|S|": this.sizes[step] },
    };
  }

  stepOf(iteration) {
    return Math.min(iteration, this.last);
  }
}

