package problemfile

import (
	"fmt"
	"strings"
	"testing"
)

// Files that end within a section, ready for a fault on line 3 or line 5.
const (
	inVariables   = "blocks: {b: {variables: [x]}}\nvariables:\n  "
	inBlocks      = "variables:\n  x: {size: 3}\n  rate: {}\nblocks:\n  "
	inFile        = "variables:\n  x: {size: 3}\n  rate: {}\nblocks: {b: {expr: rate}}\n"
	inConstraints = inFile + "constraints:\n  "
	withOutputs   = "variables:\n  x: {size: 3}\n  rate: {}\nblocks: {amp: {variables: [x], outputs: {gain: {}, r: {size: 2}}}}\n"
)

var faults = []struct {
	content string
	line    int
	cause   string
}{
	{"# nothing\n", 0, "the file is empty"},
	{"PK\x03\x04\x00\x00\x08", 0, "not a text file"},
	{"a,b\n1,2\n", 1, "the file must be a mapping"},
	{"variables: {x: {}}", 0, "the problem has no blocks"},
	{"```yaml\n" + inFile + "```", 1, "remove the Markdown fence"},
	{"// A plant\n{\"version\": 1}", 2, "a comment starts with #"},
	{"// A plant\n{\n \"version\": 1}", 3, "a comment starts with #"},
	{"version: 2\nnovelty: 1", 1, "has version 2, but this parley reads version 1"},
	{inFile + "constraint: {}", 5, `unknown key "constraint" (did you mean "constraints"?)`},
	{inFile + "blocks: {}", 5, `duplicate key "blocks", first on line 4`},
	{inFile + "---\nblocks: {}", 5, "a second document"},
	{inFile + "# \x07", 5, "control character"},
	{inFile + "settings:\n\ttol: 1", 6, "indented with a tab"},
	{inFile + "settings: {tol: 1\nversion: 1\n", 6, "starts on line 5"},
	{inFile + "settings: *nothing", 5, "unknown anchor"},
	{inFile + "settings: &s {tol: *s}", 5, "stands for something that holds it"},
	{inFile + "settings: " + strings.Repeat("[", 40) + strings.Repeat("]", 40), 5, "nests more than 32 deep"},
	{inFile + "settings: " + strings.Repeat("[", 20_000), 5, "depth"},
	{inFile + "settings: " + aliasBomb(), 5, "aliases add more than 64 MiB"},
	{inFile + "settings: {max-evals: 5}", 5, `did you mean "max_evals"?`},
	{inFile + "settings: {max_evals: 2.5}", 5, "max_evals must be a whole number"},
	{inFile + "settings: {tol: 0}", 5, "tol must be a positive number"},
	{inFile + "settings: {seed: -1}", 5, "seed must be a whole number"},
	{inFile + "settings: {method: best}", 5, `method must be auto, admm or paper, but is "best"`},
	{inFile + "regularizer: {rat: {l1: 1}}", 5, `variable "rat" is not declared (did you mean "rate"?)`},
	{inFile + "regularizer:\n  rate:\n    l1: -1", 7, "l1 is -1"},

	{inVariables + "- x", 3, "variables must be a mapping"},
	{inVariables + "x: 5", 3, `variable "x": it must be a mapping with keys among size, start`},
	{inVariables + "x: {}\n  x: {}", 4, `duplicate key "x", first on line 3`},
	{inVariables + "pi: {}", 3, "choose another"},
	{inVariables + "x[0]: {}", 3, "cannot hold brackets"},
	{inVariables + "x: {lowre: 1}", 3, `variable "x": unknown key "lowre" (did you mean "lower"?)`},
	{inVariables + "x: {minimum: 1}", 3, "the keys are size, start, lower, upper"},
	{inVariables + "x: {lower:1}", 3, "put a space after the colon"},
	{inVariables + "x: {lower: 1,5}", 3, "write decimals with a point"},
	{inVariables + "x:\n    lower: 1,5", 4, `lower must be a number, but is "1,5"`},
	{inVariables + "x: {start: .nan}", 3, "start must be a number"},
	{inVariables + "x: {start: .inf}", 3, "the start of x is +Inf"},
	{inVariables + "x: {size: 0}", 3, "size must be a whole number from 1"},
	{inVariables + "x: {size: 1e9}", 3, "more than 20000000 entries"},
	{inVariables + "x: {size: 3, start: [1]}", 3, "start is a list of length 1, but the size is 3"},
	{inVariables + "x: {start: [1, 2]}", 3, "the variable has no size"},
	{inVariables + "x:\n    size: 2\n    upper: 4\n    lower:\n    - 1\n    - 5", 8, "x[1], 5, is above its upper bound, 4"},

	{inBlocks + "b: {expr: x[0]^2}", 5, "put quotes around"},
	{inBlocks + "b: {expr: max(rate, 1)}", 5, "a comma ends a value"},
	{inBlocks + "b:\n    expr: 2*rte", 6, `block "b": variable "rte" is not declared (did you mean "rate"?)`},
	{inBlocks + "b:\n    expr: x[3]", 6, "x[3] is out of range: the indices of x are 0 to 2"},
	{inBlocks + "b: {expr: x^2}", 5, "a vector of 3 entries: name one, or reduce it"},
	{inBlocks + `b: {expr: "rate[0]"}`, 5, "rate is a scalar"},
	{inBlocks + `b: {expr: "x[0]", variables: ["x[1:3]"]}`, 5, "x[0] is not among the block's variables"},
	{inBlocks + `b: {expr: rate, variables: [rate, z]}`, 5, `variable "z" is not declared`},
	{inBlocks + "b: {expr: rate, command: a}", 5, "it has both expr and command"},
	{inBlocks + "b: {expr: }", 5, "it needs an expr"},
	{inBlocks + "b: {command: a}", 5, "it lists no variables"},
	{inBlocks + "b: {command: []}", 5, "command names no program"},
	{inBlocks + "b: {command: a | b}", 5, "needs a shell"},
	{inBlocks + `b: {command: "C:\sim\run.exe"}`, 5, "single quotes"},
	{inBlocks + "b:\n    variables:\n    - x\n    - x[1]", 8, "x[1] is listed twice"},
	{inBlocks + "b: {expr: rate, timeout: soon}", 5, "timeout must be a duration"},
	{inBlocks + "b: {expr: rate, noisy: 0.1}", 5, "noisy must be true or false"},

	{inBlocks + "b:\n    expr: - rate", 6, "put quotes around a formula that starts with a minus"},
	{inBlocks + "b: {expr: - rate}", 5, "starts with a minus"},
	{inBlocks + "b:\n    expr:\n      - rate", 7, "starts with a minus"},
	{inBlocks + "b: {expr: e^rate}", 5, "write exp(x)"},
	{inBlocks + "a: {expr: rate}\n  b: {expr: a.value}", 6, "tie a variable to it"},
	{inBlocks + `b: {expr: sum(x), variables: ["x[:2]"]}`, 5, "x[2] is not among"},
	{inBlocks + "b: {variables: x, outputs: []}", 5, "outputs names none"},
	{inBlocks + "b:\n    variables: x\n    outputs:\n    - f\n    - f", 9, `output "f" is listed twice`},
	{inBlocks + "b:\n    variables: x\n    outputs:\n      f:\n      peak-stress:", 9, `output "peak-stress": a name is made of`},
	{inBlocks + "b: {variables: x, outputs: {r: 3}}", 5, `block "b": output "r": it must be a mapping with keys among size, expr`},
	{inBlocks + "b: {variables: x, outputs: {r: {size: 100001}}}", 5, "more than 100,000 entries"},
	{inBlocks + "b: {variables: x, outputs: [f]}", 5, `block "b": nothing uses it: put b.f in minimize`},
	{inBlocks + "b: {outputs: [f], command: a}", 5, "it lists no variables"},
	{inBlocks + "b: {outputs: [f], expr: rate}", 5, "each of them needs an expr"},
	{inBlocks + "b: {outputs: {f: {expr: rate}}, command: a}", 5, `output "f" has an expr, but the command gives all outputs`},
	{inBlocks + "b: {outputs: {f: {expr: rate}, g: {}}}", 5, "give one to all, or to none"},
	{inBlocks + "b: {outputs: {f: {size: 2, expr: x}}}", 5, `output "f": its size is 2, but expr gives 3 values`},
	{inBlocks + "b:\n    outputs:\n      f:\n        expr:\n        - rate\n        - rte", 10, `output "f": variable "rte"`},
	{inBlocks + "b: {variables: x, command: a, read: lines}", 5, `read must be line, names or json, but is "lines"`},
	{inBlocks + "b: {expr: rate, read: line}", 5, "read is for a command or a process"},
	{inBlocks + "b: {variables: x, process: a, templates: [t]}", 5, "templates is for a command"},
	{inBlocks + "b: {variables: x, command: a, templates: [../t]}", 5, `"../t" is outside the folder`},
	{inBlocks + "b: {variables: x, command: a, output_file: /tmp/out}", 5, "is outside the folder"},
	{inBlocks + "b: {variables: x, command: a, output_file: out, parallel: 2, timeout: 1}", 5, "several runs at once would write out"},
	{inBlocks + "b: {variables: x, command: a, keep: all}", 5, "keep is for scratch folders"},
	{inBlocks + "b:\n    variables: x\n    command: a --x={{x}}", 7, "move --x={{x}} to arguments"},
	{inBlocks + "b:\n    variables: x\n    arguments: {{x}}", 7, "put quotes around text that has a placeholder"},
	{inBlocks + "b:\n    arguments: {{x}} {{rate}}", 6, "put quotes around text that has a placeholder"},
	{inBlocks + "b:\n    variables: x\n    arguments: [-x, {{x}}]", 7, "put quotes around text that has a placeholder"},
	{inBlocks + "b: {arguments: -x {{x}}}", 5, "put quotes around text that has a placeholder"},
	{inBlocks + "b:\n    variables: x\n    arguments: -x {{x}} > out", 7, "needs a shell"},
	{inBlocks + "b: {variables: x, outputs: {f: {pattern: 'f = .*'}}}", 5, `output "f": pattern needs a group`},
	{inBlocks + "b: {variables: x, outputs: {f: {pattern: 'f = (.*'}}}", 5, "missing closing ): f = (.*"},
	{inBlocks + `b: {command: "C:\tools\run.exe"}`, 5, "put a path that has backslashes in single quotes"},

	{withOutputs + "minimize: amp.gian", 5, `minimize: block "amp" has no output "gian" (did you mean "gain"?)`},
	{withOutputs + "maximize: amp.value", 5, `maximize: block "amp" has no output "value" (it has gain, r)`},
	{withOutputs + "minimize: amp.r", 5, "a vector of 2 entries: reduce it"},
	{withOutputs + "minimize: *.gain", 5, "put quotes around a formula that starts with one"},
	{withOutputs + `minimize: ""`, 5, "minimize: the formula is empty"},
	{withOutputs + "minimize: amp.gain\nmaximize: amp.gain", 6, "both minimize and maximize"},
	{withOutputs + "constraints:\n  c: amp.r <= x", 6, `constraint "c": the vectors have different sizes, 2 and 3`},

	{inConstraints + "c: 2rate = 1", 6, `constraint "c": expected an operator but found "rate" (a product needs its *`},
	{inConstraints + "c:", 6, "the formula is empty"},
	{inConstraints + "c: z = 1", 6, `constraint "c": variable "z" is not declared`},
	{inConstraints + "c: rate/0 = 1", 6, `constraint "c"`},
	{inConstraints + "- rate = 1", 6, "constraints must be a mapping"},
}

// aliasBomb stands for 10¹² items.
func aliasBomb() string {
	s := "[&a0 x"
	for level := range 12 {
		s += fmt.Sprintf(", &a%d [%s]", level+1, strings.Repeat(fmt.Sprintf("*a%d, ", level), 10))
	}
	return s + "]"
}

func TestFaultsNameFileLineAndCause(t *testing.T) {
	for _, c := range faults {
		path := write(t, c.content)
		place := fmt.Sprintf("%s:%d: ", path, c.line)
		if c.line == 0 {
			place = path + ": "
		}
		_, err := Read(path)
		if err == nil || !strings.HasPrefix(err.Error(), place) || !strings.Contains(err.Error(), c.cause) {
			t.Errorf("%.200q\ngot  %v\nwant line %d and %s", c.content, err, c.line, c.cause)
		}
	}
}
