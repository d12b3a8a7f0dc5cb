// Asks the JDK on the path, and prints where it differs. Arguments: a count, and a file to record its answers in.
//   npx esbuild test/java/regex/compare.ts --bundle --platform=node --format=esm --packages=external |
//     node --input-type=module - 20000
// The suite's recorded answers come from the arguments `600 test/fixtures/jdk17-patterns.json`.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { answer, questions } from './questions.js';

const [count, file] = process.argv.slice(2);
const asked = questions(Number(count));
const input = asked.map((question) => `${question.map(encodeURIComponent).join(' ')}\n`).join('');
const lines = execFileSync('java', ['test/java/regex/Answers.java'], { input, maxBuffer: 1e9 }).toString().split('\n');
const rows = asked.map((question, index) => [...question, decodeURIComponent(lines[index])]);

const tally = { same: 0, untranslatable: 0, different: 0 };
for (const [index, row] of rows.entries()) {
  const ours = answer(asked[index]);
  const outcome = ours === row[3] ? 'same' : ours === 'untranslatable' ? ours : 'different';
  tally[outcome]++;
  if (outcome === 'different') console.log(JSON.stringify([...row, ours]));
}
console.log(tally);
if (file) writeFileSync(file, `[\n${rows.map((row) => JSON.stringify(row)).join(',\n')}\n]\n`);
