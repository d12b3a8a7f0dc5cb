export const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];

export const whole = (number) => Math.round(number).toLocaleString('en');

async function callsPerSecond(work, milliseconds) {
  const start = performance.now();
  let calls = 0;
  do {
    for (let turn = 0; turn < 20; turn++, calls++) {
      const result = work();
      if (result instanceof Promise) await result;
    }
  } while (performance.now() - start < milliseconds);
  return (calls / (performance.now() - start)) * 1000;
}

/** The median rate of each piece of work, by name. The pieces take turns, after one round that warms them up. */
export async function ratesOf(works, { rounds = 7, milliseconds = 500 } = {}) {
  const rates = Object.fromEntries(Object.keys(works).map((name) => [name, []]));
  for (let round = 0; round <= rounds; round++) {
    for (const [name, work] of Object.entries(works)) rates[name].push(await callsPerSecond(work, milliseconds));
  }
  return Object.fromEntries(Object.entries(rates).map(([name, values]) => [name, median(values.slice(1))]));
}
