package main

import (
	"encoding/json"
	"io"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/internal/front/trace"
	"github.com/parley-opt/parley/internal/front/train"
	"github.com/parley-opt/parley/internal/text/numeral"
	"github.com/parley-opt/parley/problem"
)

// resultFormat is the version of the JSON result.
const resultFormat = 1

type jsonResult struct {
	Format          int                                  `json:"format"`
	Status          parley.Status                        `json:"status"`
	Message         string                               `json:"message"`
	Objective       numeral.Float                        `json:"objective"`
	Variables       map[string]json.Marshaler            `json:"variables"`
	Violation       numeral.Float                        `json:"violation"`
	Multipliers     map[string]numeral.Float             `json:"multipliers"`
	Constraints     map[string]trace.Standing            `json:"constraints,omitempty"`
	Outputs         map[string]map[string]json.Marshaler `json:"outputs,omitempty"`
	Fit             *jsonFit                             `json:"fit,omitempty"`
	Rounds          int                                  `json:"rounds"`
	OuterIterations int                                  `json:"outer_iterations"`
	Evaluations     jsonEvaluations                      `json:"evaluations"`
	Seconds         float64                              `json:"seconds"`
	Metrics         map[string]numeral.Float             `json:"metrics"`
	Minima          []jsonMinimum                        `json:"minima,omitempty"`
	Starts          []jsonStart                          `json:"starts,omitempty"`
	Noise           map[string]numeral.Float             `json:"noise,omitempty"`
	Faults          *jsonFaults                          `json:"faults,omitempty"`
	Sites           map[string]map[string]numeral.Float  `json:"sites,omitempty"`
	Coefficients    *train.Coefficients                  `json:"coefficients,omitempty"`
	Warnings        []string                             `json:"warnings,omitempty"`
}

type jsonFit struct {
	Residuals      numeral.Floats            `json:"residuals"`
	StandardErrors map[string]json.Marshaler `json:"standard_errors"`
	Undetermined   []string                  `json:"undetermined"`
	Held           []string                  `json:"held"`
	Note           string                    `json:"note"`
}

type jsonFaults struct {
	Messages     int     `json:"messages"`
	Lost         int     `json:"lost"`
	Duplicated   int     `json:"duplicated"`
	Crashes      int     `json:"crashes"`
	RoundsRedone int     `json:"rounds_redone"`
	DelaySeconds float64 `json:"delay_seconds"`
}

type jsonEvaluations struct {
	Max          int            `json:"max"`
	Total        int            `json:"total"`
	CriticalPath int            `json:"critical_path"`
	ByBlock      map[string]int `json:"by_block"`
}

type jsonMinimum struct {
	Objective numeral.Float             `json:"objective"`
	Variables map[string]json.Marshaler `json:"variables"`
	Starts    int                       `json:"starts"`
}

type jsonStart struct {
	Status    parley.Status `json:"status"`
	Message   string        `json:"message"`
	Objective numeral.Float `json:"objective"`
	Feasible  bool          `json:"feasible"`
}

func writeJSON(w io.Writer, p *problem.Problem, r *parley.Result, found findings) error {
	out := jsonResult{
		Format:          resultFormat,
		Status:          r.Status,
		Message:         r.Message,
		Objective:       numeral.Float(r.Objective),
		Variables:       jsonVariables(p, r.Variables),
		Violation:       numeral.Float(r.Violation),
		Multipliers:     jsonFloats(r.Multipliers),
		Constraints:     make(map[string]trace.Standing, len(r.Constraints)),
		Outputs:         jsonOutputs(p, r.Outputs),
		Rounds:          r.Rounds,
		OuterIterations: r.OuterIterations,
		Evaluations: jsonEvaluations{
			Max:          r.Evaluations.Max,
			Total:        r.Evaluations.Total,
			CriticalPath: r.Evaluations.CriticalPath,
			ByBlock:      make(map[string]int, len(r.Blocks)),
		},
		Seconds: r.Elapsed.Seconds(),
		Metrics: jsonFloats(found.metrics),
		Noise:   map[string]numeral.Float{},
		Sites:   map[string]map[string]numeral.Float{}, Coefficients: found.coefficients, Warnings: found.account.Warnings,
	}
	for name, metrics := range found.sites {
		out.Sites[name] = jsonFloats(metrics)
	}
	for _, c := range r.Constraints {
		out.Constraints[c.Name] = trace.Standing{Value: numeral.Float(c.Value), Slack: numeral.Float(c.Slack), Binding: c.Binding}
	}
	if f := r.Fit; f != nil {
		out.Fit = &jsonFit{f.Residuals, jsonVariables(p, f.StandardErrors), append([]string{}, f.Undetermined...), append([]string{}, f.Held...), f.Note}
	}
	for _, b := range r.Blocks {
		out.Evaluations.ByBlock[b.Name] = b.Evaluations
		if b.NoisyOutput != "" {
			out.Noise[b.Name+"."+b.NoisyOutput] = numeral.Float(b.Noise)
		} else if b.Noise > 0 {
			out.Noise[b.Name] = numeral.Float(b.Noise)
		}
	}
	for _, m := range r.Minima {
		out.Minima = append(out.Minima, jsonMinimum{numeral.Float(m.Objective), jsonVariables(p, m.Variables), m.Starts})
	}
	for _, s := range r.Starts {
		out.Starts = append(out.Starts, jsonStart{s.Status, s.Message, numeral.Float(s.Objective), s.Feasible})
	}
	if f := r.Faults; f != nil {
		out.Faults = &jsonFaults{f.Messages, f.Lost, f.Duplicated, f.Crashes, f.RoundsRedone, f.Delay.Seconds()}
	}
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(out)
}

// jsonVariables makes a number of each scalar, and a list of each vector.
func jsonVariables(p *problem.Problem, point map[string][]float64) map[string]json.Marshaler {
	out := make(map[string]json.Marshaler, len(point))
	for _, v := range p.Variables {
		switch values := point[v.Name]; {
		case len(values) == 0:
		case v.Size == 0:
			out[v.Name] = numeral.Float(values[0])
		default:
			out[v.Name] = numeral.Floats(values)
		}
	}
	return out
}

// jsonOutputs does the same for each block's outputs.
func jsonOutputs(p *problem.Problem, outputs map[string]map[string][]float64) map[string]map[string]json.Marshaler {
	out := make(map[string]map[string]json.Marshaler, len(outputs))
	for _, b := range p.Blocks[:len(outputs)] {
		named := map[string]json.Marshaler{}
		for name, values := range outputs[b.Name] {
			named[name] = numeral.Float(values[0])
		}
		for _, output := range b.Outputs {
			if output.Size > 0 {
				named[output.Name] = numeral.Floats(outputs[b.Name][output.Name])
			}
		}
		out[b.Name] = named
	}
	return out
}

func jsonFloats(values map[string]float64) map[string]numeral.Float {
	out := make(map[string]numeral.Float, len(values))
	for name, x := range values {
		out[name] = numeral.Float(x)
	}
	return out
}
