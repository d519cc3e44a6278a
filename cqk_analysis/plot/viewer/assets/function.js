// A user's function as a sequence of steps. Step 0 is the start, each later one is a comparison
// with whatever the log was told after it, and the last is the end.

const STATE_AFTER = { start: ACTIVE, add: ACTIVE, recall: ACTIVE, reset: ACTIVE, remove: REMOVED };

class FunctionReplay {
  phases = [{ name: "start", first: 0 }];
  changes = [];
  eventSteps = [];
  isCoherent = true;

  constructor(run) {
    this.run = run;
    this.last = run.comparisons.length + 1;
    if (run.log) this.#followLog();
    else this.#followFindings();
    this.phases.push({ name: ending(run), first: this.last });
  }

  at(wanted) {
    const { comparisons, log, taus, totals } = this.run;
    const step = Math.min(wanted, this.last);
    const comparison = comparisons[step - 1];
    const states = new Uint8Array(this.run.b.length);
    for (const change of this.changes) {
      if (change.step > step) break;
      states[change.element] = change.state;
    }
    const [before, done] = [step - 1, step].map((each) => countUpTo(this.eventSteps, each));
    const level = step === this.last ? taus.length - 1 : (comparison?.level ?? null);
    const [tauBefore, tau] = log && step < this.last ? [before, done] : [level, level];
    const events = (log ?? []).filter((call) => call.step === step && call.kind !== "pass");
    return {
      phase: this.phases[countUpTo(this.phases, step, (each) => each.first) - 1].name,
      action: comparison ? "compare" : step ? ending(this.run) : "begin",
      comparison,
      events,
      element: comparison?.element ?? null,
      tau,
      tauBefore,
      isThreshold: Boolean(log) || step === this.last,
      states,
      counts: step === this.last ? totals : this.#counts(step, done),
    };
  }

  stepOf(event) {
    return this.eventSteps[event] ?? this.last;
  }

  stepOfComparison(comparison) {
    return Math.min(comparison + 1, this.last);
  }

  #counts(step, done) {
    if (!this.run.log) return { comparisons: step };
    const calls = this.run.log.filter((call) => call.step < step + (call.kind !== "pass"));
    const tally = (...kinds) => calls.filter((call) => kinds.includes(call.kind)).length;
    return {
      comparisons: step,
      additions: tally("add", "recall"),
      resets: tally("reset"),
      removals: tally("remove"),
      passes: tally("pass"),
      "|S|": this.sizes[done],
    };
  }

  #followLog() {
    this.legend = Object.assign([...STATES], { [UNSEEN]: "not added" });
    delete this.legend[SKIPPED];
    this.sizes = [1];
    this.phases.push({ name: "scan", first: 1 });
    const active = new Set();
    let passes = 0;
    for (const { kind, element, step } of this.run.log) {
      if (kind === "pass") {
        this.phases.push({ name: `pass ${++passes}`, first: step + 1 });
        continue;
      }
      if (kind === "reset") {
        for (const each of active) this.changes.push({ step, element: each, state: BUFFERED });
        active.clear();
      }
      active[kind === "remove" ? "delete" : "add"](element);
      this.changes.push({ step, element, state: STATE_AFTER[kind] });
      if (kind === "start") continue;
      this.eventSteps.push(step);
      this.sizes.push(active.size);
    }
    // If the run went on past the comparisons that were kept, S has changed since.
    const support = new Set(this.run.support);
    for (const element of new Set([...active, ...support])) {
      if (active.has(element) === support.has(element)) continue;
      this.changes.push({ step: this.last, element, state: support.has(element) ? ACTIVE : REMOVED });
    }
  }

  /** With no log, all that is known of an element is how its latest comparison went. */
  #followFindings() {
    this.legend = Object.assign([], {
      [UNSEEN]: "uncompared",
      [ACTIVE]: "larger",
      [SKIPPED]: "not larger",
    });
    this.sizesName = "“larger” bounds";
    this.sizes = [0];
    this.phases.push({ name: "running", first: 1 });
    const states = new Uint8Array(this.run.b.length);
    this.run.comparisons.forEach(({ element, isLarger }, k) => {
      const state = isLarger ? ACTIVE : SKIPPED;
      if (element === null || states[element] === state) return;
      this.sizes.push(this.sizes.at(-1) + isLarger - (states[element] === ACTIVE));
      states[element] = state;
      this.changes.push({ step: k + 1, element, state });
      this.eventSteps.push(k + 1);
    });
  }
}

