// node wasm.js PACKAGE < JOBS: run each job's goal on its files, in a new SWI-Prolog from the package swipl-wasm.
// JOBS is {name: {files: {name: text}, goal}}, and the output is {name: {succeeded, complaints}}.
const { readFileSync } = require("node:fs");
const start = require(process.argv[2]);

async function run({ files, goal }) {
  const lines = [];
  const swipl = await start({ arguments: ["-q"], print: () => {}, printErr: (line) => lines.push(line) });
  swipl.FS.mkdir("/job");
  swipl.FS.chdir("/job");
  for (const [name, text] of Object.entries(files)) swipl.FS.writeFile(name, text);
  const { success } = swipl.prolog.query(`working_directory(_, '/job'), ${goal}`).once();
  return { succeeded: success === true, complaints: lines.join("\n") };
}

async function main() {
  const outcomes = {};
  for (const [name, job] of Object.entries(JSON.parse(readFileSync(0, "utf8")))) outcomes[name] = await run(job);
  console.log(JSON.stringify(outcomes));
}

main();
