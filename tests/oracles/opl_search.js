// Solves a small paper-style model by backtracking, since rhetor cannot read that style.
// An expression is grounded into a constant, or a function that gives its least and greatest value.

const TOKEN = /"(?:[^"\\]|\\.)*"|\/\/.*|\w+|=>|[=!<>]=|&&|\.\.|\S/g;
const LEVELS = [["=>"], ["&&"], ["==", "!=", "<", "<=", ">", ">="], ["+", "-"], ["*"]];
const MOST_STEPS = 30000;

const truth = (always, ever) => [Number(always), Number(ever)];
const OPERATORS = {
  "+": ([a, b], [c, d]) => [a + c, b + d],
  "-": ([a, b], [c, d]) => [a - d, b - c],
  "*": ([a, b], [c, d]) => [Math.min, Math.max].map((pick) => pick(a * c, a * d, b * c, b * d)),
  "<": ([a, b], [c, d]) => truth(b < c, a < d),
  "<=": ([a, b], [c, d]) => truth(b <= c, a <= d),
  ">": (left, right) => OPERATORS["<"](right, left),
  ">=": (left, right) => OPERATORS["<="](right, left),
  "==": ([a, b], [c, d]) => truth(a === d && b === c, a <= d && c <= b),
  "!=": (left, right) => OPERATORS["-"]([1, 1], OPERATORS["=="](left, right)),
  "&&": (left, right) => OPERATORS["*"](left, right),
  "=>": (left, right) => OPERATORS["<="](left, right),
};

const isOpen = (value) => typeof value === "function";
const bounds = (value) => (isOpen(value) ? value() : [value, value]);

function apply(operator, left, right) {
  const result = () => OPERATORS[operator](bounds(left), bounds(right));
  return isOpen(left) || isOpen(right) ? result : result()[0];
}

/** Each method gives a function of the names in scope. */
class Parser {
  constructor(text) {
    this.tokens = text.match(TOKEN).filter((token) => !token.startsWith("//")).reverse();
  }
  take(token) {
    return this.tokens.at(-1) === token && this.tokens.pop();
  }
  expect(token) {
    if (!this.take(token)) throw new Error(`expected ${token}, found ${this.tokens.at(-1)}`);
  }
  list(item, end) {
    const items = [item()];
    while (this.take(",")) items.push(item());
    if (end) this.expect(end);
    return items;
  }
  expression(level = 0) {
    if (level === LEVELS.length) return this.primary();
    let value = this.expression(level + 1);
    while (LEVELS[level].includes(this.tokens.at(-1))) {
      const [left, operator, right] = [value, this.tokens.pop(), this.expression(level + 1)];
      value = (scope) => apply(operator, left(scope), right(scope));
    }
    return value;
  }
  arguments() {
    return this.list(() => this.expression(), ")");
  }
  primary() {
    const token = this.tokens.pop();
    if (token === "(") return this.arguments()[0];
    if (token === "-") return ((inner) => (scope) => -inner(scope))(this.primary());
    if (token === "false") return () => 0;
    if (/^["\d]/.test(token)) return () => JSON.parse(token);
    if (token === "sum") {
      const [loops, each] = [this.loops(), this.expression(LEVELS.length - 1)];
      return (scope) => loops(scope).reduce((total, inner) => apply("+", total, each(inner)), 0);
    }
    if (this.take("(")) {
      const parts = this.arguments();
      const call = { ord: (set, it) => [...set].indexOf(it), staticLex: (...levels) => levels }[token];
      return (scope) => call(...parts.map((part) => part(scope)));
    }
    const indices = [];
    while (this.take("[")) indices.push(...this.list(() => this.expression(), "]"));
    return (scope) => {
      const value = indices.reduce((array, index) => array?.get(index(scope)), scope[token]);
      if (value === undefined) throw new Error(`${token} is unknown, or its index is out of range`);
      return value;
    };
  }
  loops() {
    this.expect("(");
    const loops = this.list(() => {
      const names = this.take("<") ? this.list(() => this.tokens.pop(), ">") : [this.tokens.pop()];
      this.expect("in");
      const set = this.tokens.pop();
      return [names, this.take("..") ? this.tokens.pop() && null : set];
    });
    const filter = this.take(":") ? this.expression() : () => 1;
    this.expect(")");
    const bind = (scopes, [names, set]) =>
      scopes.flatMap((outer) =>
        [...(set ? outer[set] : [1])].map((member) => {
          if (names.some((name) => name in outer)) throw new Error(`${names} is bound twice`);
          const values = names.length > 1 ? Object.values(member) : [member];
          return Object.assign(Object.create(outer), ...names.map((name, at) => ({ [name]: values[at] })));
        }),
      );
    return (scope) => loops.reduce(bind, [scope]).filter((inner) => filter(inner));
  }
  statement() {
    if (this.take("forall")) {
      const [loops, each] = [this.loops(), this.statement()];
      return (scope) => loops(scope).flatMap(each);
    }
    if (this.take("if")) {
      const [condition, then] = [this.primary(), this.statement()];
      return (scope) => (condition(scope) ? then(scope) : []);
    }
    if (this.take("{")) {
      const parts = [];
      while (!this.take("}")) parts.push(this.statement());
      return (scope) => parts.flatMap((part) => part(scope));
    }
    const [constraint] = this.list(() => this.expression(), ";");
    return (scope) => [constraint(scope)];
  }
}

function declareVariables(model, scope) {
  const variables = [];
  for (const [, name, sets, low, high] of model.matchAll(/^dvar \w+ (\w+)(\S*?)(?: in (\w+)\.\.(\w+))?;/gm)) {
    const range = low ? [low, high].map((end) => scope[end] ?? Number(end)) : [0, 1];
    const build = ([set, ...rest]) => {
      if (set) return new Map([...scope[set]].map((member) => [member, build(rest)]));
      const variable = { range, value: range, watchers: new Set() };
      variables.push(variable);
      return () => (variables.reader && variable.watchers.add(variables.reader), variable.value);
    };
    scope[name] = build(sets.match(/\w+/g) ?? []);
  }
  return variables;
}

/** The best cost, with the first objective's sign on all. `null` if there is no solution. */
exports.search = function (model, given) {
  const scope = { ...given };
  const variables = declareVariables(model, scope);
  const constraints = new Parser(model.match(/^subject to (\{\n[^]*?^\})/m)[1]).statement()(scope);
  const [, sense, goal] = model.match(/^(minimize|maximize) ([^]*?);$/m) ?? [];
  const levels = goal ? [new Parser(goal).expression()(scope)].flat() : [];
  const sign = sense === "maximize" ? -1 : 1;
  const mayHold = (constraint) => bounds(constraint)[1] === 1;
  if (!constraints.every((constraint) => mayHold((variables.reader = constraint)))) return null;
  variables.reader = null;

  let [best, steps] = [null, 0];
  const visit = (depth) => {
    const hope = levels.map((level) => bounds(level)[Number(sign < 0)]);
    const first = best ? hope.findIndex((value, at) => value !== best[at]) : 0;
    if (best && (first < 0 || sign * hope[first] > sign * best[first])) return;
    const variable = variables[depth];
    if (!variable) return void (best = hope);
    for (let value = variable.range[0]; value <= variable.range[1] && steps++ < MOST_STEPS; value++) {
      variable.value = [value, value];
      if ([...variable.watchers].every(mayHold)) visit(depth + 1);
    }
    variable.value = variable.range;
  };
  visit(0);
  return steps < MOST_STEPS ? best : "gave up";
};
