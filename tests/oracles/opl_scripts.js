// Runs the `execute` blocks of paper-style models over a stand-in for OPL's sets.
// Each line in has a model, its data and an answer's guesses. Each line out has the sets that
// the scripts filled, and the model's best cost.

const readline = require("readline");
const vm = require("vm");
const { search } = require("./opl_search.js");

const STRING_OR_MARK = /"(?:[^"\\]|\\.)*"|\/\/.*|[<>{}]/g;
const BRACKETS = { "<": "[", ">": "]", "{": "[", "}": "]" };

class OplSet {
  constructor(rows) {
    this.members = new Map();
    this.loops = 0;
    rows.forEach((row) => this.add(...[row].flat()));
  }
  change() {
    if (this.loops) throw new Error("a set changed inside a loop over it");
    return this.members;
  }
  add(...values) {
    const tuple = Object.fromEntries(values.map((value, at) => [`a${at + 1}`, value]));
    this.change().set(JSON.stringify(values), values.length > 1 ? tuple : values[0]);
  }
  remove(member) {
    this.change().delete(JSON.stringify(typeof member === "object" ? Object.values(member) : [member]));
  }
  clear() {
    this.change().clear();
  }
  find(...values) {
    return this.members.get(JSON.stringify(values)) ?? null;
  }
  contains(value) {
    return this.find(value) !== null;
  }
  *[Symbol.iterator]() {
    this.loops += 1;
    yield* this.members.values();
    this.loops -= 1;
  }
}

function declare(model, data) {
  const scope = vm.createContext({ writeln() {}, Opl: { ord: (set, it) => [...set].indexOf(it) } });
  const plain = (token) => BRACKETS[token] ?? (token[0] === '"' ? token : "");
  vm.runInContext(data.replace(STRING_OR_MARK, plain), scope);
  for (const [, name] of model.matchAll(/^\{\w+\} (\w+)/gm)) scope[name] = new OplSet(scope[name] ?? []);
  return scope;
}

/** Gives each guessed array the values that the answer's rows stand for. */
function assignGuesses(scope, model, { rows, keys }) {
  for (const [, array, kind, name] of model.matchAll(/writeln\("(([vc])_(\w+)) = /g)) {
    const dimensions = model.match(`dvar \\w+ ${array}((?:\\[\\w+\\])*)[ ;]`)[1].match(/\w+/g) ?? [];
    const ordered = model.match(`if \\(${array}\\b.*Opl.ord\\((\\w+)`)?.[1];
    const element = (index) => {
      const key = (row) => (kind === "v" ? row : keys[name].map((at) => row[at]));
      const row = rows[name].find((own) => JSON.stringify(key(own)) === JSON.stringify(index));
      if (kind === "v") return Number(row !== undefined);
      const chosen = row.find((_, at) => !keys[name].includes(at));
      return ordered ? [...scope[ordered]].indexOf(chosen) + 1 : chosen;
    };
    const build = (index) => {
      if (index.length === dimensions.length) return element(index);
      const members = [...scope[dimensions[index.length]]];
      return Object.fromEntries(members.map((member) => [member, build([...index, member])]));
    };
    scope[array] = build([]);
  }
}

function run({ model, data, answer }) {
  const scope = declare(model, data);
  const middle = model.indexOf("\nsubject to {");
  const execute = (text) => {
    const block = text.match(/^execute \{\n([^]*?)^\}/m)?.[1] ?? "";
    // OPL's `for in` gives a set's members, as JavaScript's `for of` does.
    const code = block.replace(/^(\s*for \(var \w+) in /gm, "$1 of ");
    vm.runInContext(`(() => {\n${code}})()`, scope, { timeout: 10000 });
  };
  execute(model.slice(0, middle));
  const cost = search(model, scope);
  if (answer.cost === null) return { cost, sets: {} };
  assignGuesses(scope, model, answer);
  execute(model.slice(middle));
  const filled = [...model.matchAll(/^\{\w+\} r_(\w+) = \{\};/gm)].map(([, name]) => name);
  const rows = (name) => [...scope[`r_${name}`].members.keys()].map((key) => JSON.parse(key));
  return { cost, sets: Object.fromEntries(filled.map((name) => [name, rows(name)])) };
}

readline.createInterface({ input: process.stdin }).on("line", (line) => {
  try {
    console.log(JSON.stringify(run(JSON.parse(line))));
  } catch (error) {
    console.log(JSON.stringify({ error: String(error) }));
  }
});
