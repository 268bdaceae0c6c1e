package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/internal/front/report"
	"github.com/parley-opt/parley/internal/front/trace"
)

// recorder serves --trace and --report, and does nothing without them.
type recorder struct {
	traceFile, reportFile *output
	writer                *trace.Writer
	// record holds the rounds only for a report.
	record trace.Trace
	// err is the first failure to write the trace. The run goes on, since its
	// result is worth more than its trace.
	err error
}

// open prepares to record a job, which has read the input files.
func (r *recorder) open(f *runFlags, j job, inputs []string) error {
	if f.trace == "" && f.report == "" {
		return nil
	}
	l, err := j.problem.Lower()
	if err != nil {
		return err
	}
	r.record.Run = trace.Run{Title: j.title, Method: cmp.Or(j.settings.Method, parley.Auto), Seed: j.settings.Seed, Layout: l}
	if f.trace != "" {
		if r.traceFile, err = openOutput("--trace", f.trace, inputs...); err != nil {
			return err
		}
		if r.writer, err = trace.NewWriter(r.traceFile.File, r.record.Run); err != nil {
			return err
		}
	}
	if f.report != "" {
		r.reportFile, err = openOutput("--report", f.report, append([]string{f.trace}, inputs...)...)
	}
	return err
}

func (r *recorder) observe(round parley.Round) {
	if r.writer != nil && r.err == nil {
		r.err = r.writer.WriteRound(trace.NewRound(round))
	}
	if r.reportFile != nil {
		r.record.Rounds = append(r.record.Rounds, trace.NewRound(round))
	}
}

// finish ends the trace and draws the report.
func (r *recorder) finish(result *parley.Result, found findings) error {
	if r.record.Run.Layout == nil {
		return nil
	}
	r.record.Result = trace.NewResult(r.record.Run.Layout, result, jsonFloats(found.metrics))
	if r.record.Result.Account = found.account; found.opaque {
		r.record.Result.Point = nil
	}
	if r.writer != nil {
		if r.err == nil {
			r.err = r.writer.WriteResult(r.record.Result)
		}
		if r.err != nil {
			r.err = fmt.Errorf("the trace is incomplete: %w", r.err)
		}
		r.record.Rounds = slices.Concat(r.writer.Earlier(), r.record.Rounds)
	}
	if r.reportFile == nil {
		return r.err
	}
	return errors.Join(r.err, r.reportFile.replace(func(w io.Writer) error { return report.Write(w, &r.record) }))
}

func (r *recorder) close() error {
	return errors.Join(r.traceFile.close(), r.reportFile.close())
}
