package main

import (
	"context"
	"log/slog"
	"time"

	"github.com/nats-io/nats.go"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/agent"
	"github.com/parley-opt/parley/bus"
	"github.com/parley-opt/parley/hub"
	"github.com/parley-opt/parley/problem"
	"github.com/parley-opt/parley/scenarios"
	"github.com/parley-opt/parley/trustregion"
)

// Every name that the first release exported, with its type unless that was internal.
// A map's key is a struct that could be compared.

var (
	_ parley.Method = parley.Auto
	_ string        = new(parley.BlockResult).Name
	_ int           = new(parley.BlockResult).Evaluations
	_ int           = new(parley.BlockResult).Failures
	_ time.Duration = new(parley.BlockResult).Busy
	_ float64       = new(parley.BlockResult).Noise
	_ bool          = new(parley.BlockResult).Nonsmooth
	_ map[parley.BlockResult]bool
	_ parley.Status = parley.Converged
	_ error         = parley.ErrInvalid
	_ int           = new(parley.Evaluations).Max
	_ int           = new(parley.Evaluations).Total
	_ int           = new(parley.Evaluations).CriticalPath
	_ map[parley.Evaluations]bool
	_ parley.Status = parley.Failed
	_ int           = new(parley.FaultCost).Messages
	_ int           = new(parley.FaultCost).Lost
	_ int           = new(parley.FaultCost).Duplicated
	_ int           = new(parley.FaultCost).Crashes
	_ int           = new(parley.FaultCost).RoundsRedone
	_ time.Duration = new(parley.FaultCost).Delay
	_ map[parley.FaultCost]bool
	_ time.Duration = new(parley.Faults).Latency
	_ float64       = new(parley.Faults).Loss
	_ float64       = new(parley.Faults).Duplicate
	_ float64       = new(parley.Faults).Crash
	_ map[parley.Faults]bool
	_ string                    = new(parley.Hub).Run
	_ time.Duration             = new(parley.Hub).Wait
	_ func(string, string) bool = new(parley.Hub).Permit
	_ parley.Status             = parley.Infeasible
	_ parley.Status             = parley.Interrupted
	_ parley.Status             = parley.MaxEvals
	_ parley.Status             = parley.MaxRounds
	_                           = (string)(*new(parley.Method))
	_ float64                   = new(parley.Minimum).Objective
	_ map[string][]float64      = new(parley.Minimum).Variables
	_ int                       = new(parley.Minimum).Starts
	_ parley.Status             = parley.NoiseFloor
	_ parley.Method             = parley.Paper
	_ float64                   = new(parley.PaperParameters).Beta
	_ float64                   = new(parley.PaperParameters).Omega
	_ float64                   = new(parley.PaperParameters).Gamma
	_ float64                   = new(parley.PaperParameters).C1
	_ float64                   = new(parley.PaperParameters).C2
	_ float64                   = new(parley.PaperParameters).C4
	_ float64                   = new(parley.PaperParameters).A1
	_ float64                   = new(parley.PaperParameters).A2
	_ float64                   = new(parley.PaperParameters).A4
	_ float64                   = new(parley.PaperParameters).LambdaBound
	_ map[parley.PaperParameters]bool
	_ parley.Status        = new(parley.Result).Status
	_ string               = new(parley.Result).Message
	_ float64              = new(parley.Result).Objective
	_ map[string][]float64 = new(parley.Result).Variables
	_ float64              = new(parley.Result).Violation
	_ map[string]float64   = new(parley.Result).Multipliers
	_ int                  = new(parley.Result).Rounds
	_ int                  = new(parley.Result).OuterIterations
	_ parley.Evaluations   = new(parley.Result).Evaluations
	_ []parley.BlockResult = new(parley.Result).Blocks
	_ []parley.Minimum     = new(parley.Result).Minima
	_ []float64            = new(parley.Result).SumBefore
	_ []float64            = new(parley.Result).SumAfter
	_ time.Duration        = new(parley.Result).Elapsed
	_ *parley.FaultCost    = new(parley.Result).Faults
	_ int                  = new(parley.Round).Number
	_ int                  = new(parley.Round).Outer
	_ float64              = new(parley.Round).Objective
	_ float64              = new(parley.Round).Lagrangian
	_ float64              = new(parley.Round).Epsilon1
	_ float64              = new(parley.Round).Epsilon2
	_ float64              = new(parley.Round).Epsilon3
	_ float64              = new(parley.Round).Distance
	_ parley.Evaluations   = new(parley.Round).Evaluations
	_ time.Duration        = new(parley.Round).Elapsed
	_ map[parley.Round]bool
	_ func(context.Context, *nats.Conn, *problem.Problem, parley.Site) error                                   = parley.RunAgents
	_ func(context.Context, *nats.Conn, *problem.Problem, parley.Hub, parley.Settings) (*parley.Result, error) = parley.RunHub
	_ parley.Method                                                                                            = new(parley.Settings).Method
	_ float64                                                                                                  = new(parley.Settings).Tol
	_ *float64                                                                                                 = new(parley.Settings).Target
	_ int                                                                                                      = new(parley.Settings).MaxEvals
	_ int                                                                                                      = new(parley.Settings).MaxRounds
	_ time.Duration                                                                                            = new(parley.Settings).TimeLimit
	_ uint64                                                                                                   = new(parley.Settings).Seed
	_ int                                                                                                      = new(parley.Settings).Starts
	_ int                                                                                                      = new(parley.Settings).Workers
	_ parley.PaperParameters                                                                                   = new(parley.Settings).Paper
	_ string                                                                                                   = new(parley.Settings).StateDir
	_ bool                                                                                                     = new(parley.Settings).SubjectPerBlock
	_ parley.Faults                                                                                            = new(parley.Settings).Simulate
	_ *slog.Logger                                                                                             = new(parley.Settings).Logger
	_ func(parley.Round) bool                                                                                  = new(parley.Settings).OnRound
	_ func() error                                                                                             = new(parley.Settings).Validate
	_ string                                                                                                   = new(parley.Site).Run
	_ string                                                                                                   = new(parley.Site).Name
	_ []string                                                                                                 = new(parley.Site).Blocks
	_ time.Duration                                                                                            = new(parley.Site).Wait
	_ int                                                                                                      = new(parley.Site).Workers
	_ string                                                                                                   = new(parley.Site).StateDir
	_ *slog.Logger                                                                                             = new(parley.Site).Logger
	_ func(context.Context, *problem.Problem, parley.Settings) (*parley.Result, error)                         = parley.Solve
	_ parley.Status                                                                                            = parley.Stalled
	_                                                                                                          = (string)(*new(parley.Status))
	_ func() bool                                                                                              = new(parley.Status).Success
	_ parley.Status                                                                                            = parley.TargetReached
	_ parley.Status                                                                                            = parley.TimeLimit
	_ parley.Status                                                                                            = parley.Unbounded
)

var (
	_ agent.Agent
	_                   = new(agent.Agent).Code
	_ func(func() bool) = new(agent.Agent).HaltWhen
	_                   = new(agent.Agent).Step
	_ float64           = new(agent.Evaluation).Value
	_ string            = new(agent.Evaluation).Failure
	_ time.Duration     = new(agent.Evaluation).Took
	_ map[agent.Evaluation]bool
	_ agent.Journal = interface {
		Recall(index int, x []float64) (agent.Evaluation, bool)
		Record(index int, x []float64, result agent.Evaluation) error
	}(nil)
	_ = agent.New
)

var (
	_ func(context.Context, bus.DialConfig) (*nats.Conn, error) = bus.Dial
	_ string                                                    = new(bus.DialConfig).URL
	_ *bus.SiteKeys                                             = new(bus.DialConfig).Keys
	_ string                                                    = new(bus.DialConfig).CredsFile
	_ string                                                    = new(bus.DialConfig).NkeyFile
	_ string                                                    = new(bus.DialConfig).CAFile
	_ string                                                    = new(bus.DialConfig).CertFile
	_ string                                                    = new(bus.DialConfig).KeyFile
	_ *slog.Logger                                              = new(bus.DialConfig).Logger
	_ map[bus.DialConfig]bool
	_ error = bus.ErrDenied
	_ error = bus.ErrInsecure
	_ bus.HubKeys
	_ func(string) string                                                    = new(bus.HubKeys).Grant
	_ func() string                                                          = new(bus.HubKeys).Run
	_ func() []string                                                        = new(bus.HubKeys).Sites
	_ func(string) error                                                     = new(bus.HubKeys).Write
	_ func(bus.ServerConfig) (*bus.Server, error)                            = bus.Listen
	_ func(string, map[string]string) (*bus.HubKeys, []*bus.SiteKeys, error) = bus.NewKeys
	_ func(string) (*bus.HubKeys, error)                                     = bus.ReadHubKeys
	_ func(string) (*bus.SiteKeys, error)                                    = bus.ReadSiteKeys
	_ bus.Server
	_ func()            = new(bus.Server).Close
	_ func() *nats.Conn = new(bus.Server).Conn
	_ func() string     = new(bus.Server).URL
	_ string            = new(bus.ServerConfig).Address
	_ *bus.HubKeys      = new(bus.ServerConfig).Keys
	_ bool              = new(bus.ServerConfig).Insecure
	_ *slog.Logger      = new(bus.ServerConfig).Logger
	_ map[bus.ServerConfig]bool
	_ bus.SiteKeys
	_ func() string      = new(bus.SiteKeys).Grant
	_ func() string      = new(bus.SiteKeys).Run
	_ func() string      = new(bus.SiteKeys).Site
	_ func(string) error = new(bus.SiteKeys).Write
)

var (
	_ int           = new(hub.BlockOutcome).Evaluations
	_ int           = new(hub.BlockOutcome).Failures
	_ time.Duration = new(hub.BlockOutcome).Busy
	_ float64       = new(hub.BlockOutcome).Noise
	_ bool          = new(hub.BlockOutcome).Nonsmooth
	_ map[hub.BlockOutcome]bool
	_ *hub.PaperParameters = new(hub.Config).Paper
	_ float64              = new(hub.Config).Tol
	_ *float64             = new(hub.Config).Target
	_ int                  = new(hub.Config).MaxEvals
	_ int                  = new(hub.Config).MaxRounds
	_ uint64               = new(hub.Config).Seed
	_ int                  = new(hub.Config).Starts
	_ map[hub.Config]bool
	_ hub.Status = hub.Converged
	_ hub.Status = hub.Failed
	_ hub.Hub
	_                     = new(hub.Hub).Code
	_ func() bool         = new(hub.Hub).Done
	_ func() hub.Outcome  = new(hub.Hub).Outcome
	_ func() []float64    = new(hub.Hub).Point
	_ func() hub.Progress = new(hub.Hub).Progress
	_                     = new(hub.Hub).Setup
	_ func(hub.Status)    = new(hub.Hub).Stop
	_                     = new(hub.Hub).Terms
	_                     = new(hub.Hub).Update
	_ hub.Status          = hub.Infeasible
	_ hub.Status          = hub.Interrupted
	_ hub.Status          = hub.MaxEvals
	_ hub.Status          = hub.MaxRounds
	_ []float64           = new(hub.Minimum).Point
	_ float64             = new(hub.Minimum).Objective
	_ int                 = new(hub.Minimum).Starts
	_                     = hub.New
	_ hub.Status          = hub.NoiseFloor
	_ hub.Status          = new(hub.Outcome).Status
	_ string              = new(hub.Outcome).Message
	_ []float64           = new(hub.Outcome).Point
	_ float64             = new(hub.Outcome).Objective
	_ float64             = new(hub.Outcome).Violation
	_ []float64           = new(hub.Outcome).Multipliers
	_ []hub.BlockOutcome  = new(hub.Outcome).Blocks
	_ []hub.Minimum       = new(hub.Outcome).Minima
	_ float64             = new(hub.PaperParameters).Beta
	_ float64             = new(hub.PaperParameters).Omega
	_ float64             = new(hub.PaperParameters).Gamma
	_ float64             = new(hub.PaperParameters).C1
	_ float64             = new(hub.PaperParameters).C2
	_ float64             = new(hub.PaperParameters).C4
	_ float64             = new(hub.PaperParameters).A1
	_ float64             = new(hub.PaperParameters).A2
	_ float64             = new(hub.PaperParameters).A4
	_ float64             = new(hub.PaperParameters).LambdaBound
	_ map[hub.PaperParameters]bool
	_ int     = new(hub.Progress).Rounds
	_ int     = new(hub.Progress).OuterIterations
	_ float64 = new(hub.Progress).Objective
	_ float64 = new(hub.Progress).Lagrangian
	_ float64 = new(hub.Progress).Epsilon1
	_ float64 = new(hub.Progress).Epsilon2
	_ float64 = new(hub.Progress).Epsilon3
	_ float64 = new(hub.Progress).Distance
	_ int     = new(hub.Progress).MaxEvaluations
	_ int     = new(hub.Progress).TotalEvaluations
	_ int     = new(hub.Progress).CriticalPath
	_ map[hub.Progress]bool
	_ hub.Status  = hub.Stalled
	_             = (string)(*new(hub.Status))
	_ func() bool = new(hub.Status).Success
	_ hub.Status  = hub.TargetReached
	_ hub.Status  = hub.TimeLimit
	_ hub.Status  = hub.Unbounded
)

var (
	_ problem.Relation    = problem.AtLeast
	_ problem.Relation    = problem.AtMost
	_ string              = new(problem.Block).Name
	_ []string            = new(problem.Block).Variables
	_ problem.Objective   = new(problem.Block).Objective
	_ string              = new(problem.Block).Source
	_ bool                = new(problem.Block).Nonsmooth
	_ bool                = new(problem.Block).Noisy
	_ time.Duration       = new(problem.Block).Timeout
	_ int                 = new(problem.Block).Parallel
	_ *problem.Statistics = new(problem.Block).Statistics
	_ problem.Part        = problem.BlockPart
	_ string              = new(problem.Constraint).Name
	_ []problem.Term      = new(problem.Constraint).Terms
	_ problem.Relation    = new(problem.Constraint).Relation
	_ float64             = new(problem.Constraint).RHS
	_ problem.Part        = problem.ConstraintPart
	_ problem.Relation    = problem.Equal
	_ error               = problem.ErrAbort
	_ problem.Part        = new(problem.Error).Part
	_ int                 = new(problem.Error).Index
	_ string              = new(problem.Error).Name
	_ string              = new(problem.Error).Field
	_ int                 = new(problem.Error).Item
	_ string              = new(problem.Error).Reason
	_ map[problem.Error]bool
	_ func() string                                       = new(problem.Error).Error
	_ string                                              = new(problem.MatrixBlock).Name
	_ problem.Objective                                   = new(problem.MatrixBlock).Objective
	_ mat.Matrix                                          = new(problem.MatrixBlock).Matrix
	_ []float64                                           = new(problem.MatrixBlock).Start
	_ []float64                                           = new(problem.MatrixBlock).Lower
	_ []float64                                           = new(problem.MatrixBlock).Upper
	_ float64                                             = new(problem.MatrixBlock).L1
	_ float64                                             = new(problem.MatrixBlock).L2
	_ bool                                                = new(problem.MatrixBlock).Nonsmooth
	_ bool                                                = new(problem.MatrixBlock).Noisy
	_ []problem.MatrixBlock                               = new(problem.MatrixForm).Blocks
	_ *problem.MatrixBlock                                = new(problem.MatrixForm).Shared
	_ mat.Vector                                          = new(problem.MatrixForm).RHS
	_ func() (*problem.Problem, error)                    = new(problem.MatrixForm).Problem
	_                                                     = (func(context.Context, []float64) (float64, error))(*new(problem.Objective))
	_                                                     = (string)(*new(problem.Part))
	_ []problem.Variable                                  = new(problem.Problem).Variables
	_ []problem.Block                                     = new(problem.Problem).Blocks
	_ []problem.Constraint                                = new(problem.Problem).Constraints
	_                                                     = new(problem.Problem).Lower
	_ func() error                                        = new(problem.Problem).Validate
	_                                                     = (int)(*new(problem.Relation))
	_ func(context.Context) ([]float64, error)            = new(problem.Statistics).Before
	_ func([]float64) error                               = new(problem.Statistics).Receive
	_ func(context.Context, []float64) ([]float64, error) = new(problem.Statistics).After
	_ float64                                             = new(problem.Term).Coefficient
	_ string                                              = new(problem.Term).Variable
	_ map[problem.Term]bool
	_ string       = new(problem.Variable).Name
	_ int          = new(problem.Variable).Size
	_ []float64    = new(problem.Variable).Start
	_ []float64    = new(problem.Variable).Lower
	_ []float64    = new(problem.Variable).Upper
	_ float64      = new(problem.Variable).L1
	_ float64      = new(problem.Variable).L2
	_ problem.Part = problem.VariablePart
)

var (
	_ func(int, scenarios.Start) (*problem.Problem, error)              = scenarios.ARWHEAD
	_                                                                   = ([2][2]int)(*new(scenarios.Confusion))
	_ func() float64                                                    = new(scenarios.Confusion).Accuracy
	_ func() int                                                        = new(scenarios.Confusion).Rows
	_ func(float64) scenarios.Start                                     = scenarios.Constant
	_ []scenarios.Row                                                   = new(scenarios.Data).Training
	_ []scenarios.Row                                                   = new(scenarios.Data).Validation
	_ func() *problem.Problem                                           = scenarios.Dispatch
	_ []*scenarios.Data                                                 = new(scenarios.Federated).Agents
	_ [2]string                                                         = new(scenarios.Federated).Classes
	_ int                                                               = new(scenarios.Federated).Features
	_ []string                                                          = new(scenarios.Federated).FeatureNames
	_ int                                                               = new(scenarios.Federated).Hidden
	_ bool                                                              = new(scenarios.Federated).Bias
	_ float64                                                           = new(scenarios.Federated).L2
	_ bool                                                              = new(scenarios.Federated).Raw
	_ uint64                                                            = new(scenarios.Federated).Seed
	_ func() (*problem.Problem, error)                                  = new(scenarios.Federated).Problem
	_ func([]float64, []float64, []float64) (*scenarios.Trained, error) = new(scenarios.Federated).Trained
	_ [2]string                                                         = new(scenarios.Network).Classes
	_ []float64                                                         = new(scenarios.Network).Mean
	_ []float64                                                         = new(scenarios.Network).Scale
	_ int                                                               = new(scenarios.Network).Hidden
	_ bool                                                              = new(scenarios.Network).Bias
	_ []float64                                                         = new(scenarios.Network).Weights
	_ func([]float64) (string, float64)                                 = new(scenarios.Network).Predict
	_ func(uint64) scenarios.Start                                      = scenarios.Random
	_ func(int, scenarios.Start) (*problem.Problem, error)              = scenarios.Rosenbrock
	_ []float64                                                         = new(scenarios.Row).Features
	_ string                                                            = new(scenarios.Row).Class
	_                                                                   = (func(int) []float64)(*new(scenarios.Start))
	_ scenarios.Network                                                 = new(scenarios.Trained).Network
	_ scenarios.Confusion                                               = new(scenarios.Trained).Training
	_ scenarios.Confusion                                               = new(scenarios.Trained).Validation
)

var (
	_ trustregion.Status                                                                                                                    = trustregion.Converged
	_ trustregion.Status                                                                                                                    = trustregion.Failed
	_ trustregion.Status                                                                                                                    = trustregion.Interrupted
	_ trustregion.Status                                                                                                                    = trustregion.MaxEvals
	_ trustregion.Settings                                                                                                                  = new(trustregion.Method).Settings
	_ func(int, int) int                                                                                                                    = new(trustregion.Method).Init
	_ func(chan<- optimize.Task, <-chan optimize.Task, []optimize.Task)                                                                     = new(trustregion.Method).Run
	_ func() (optimize.Status, error)                                                                                                       = new(trustregion.Method).Status
	_ func(optimize.Available) (optimize.Available, error)                                                                                  = new(trustregion.Method).Uses
	_ func(context.Context, func(context.Context, []float64) (float64, error), []float64, trustregion.Settings) (trustregion.Result, error) = trustregion.Minimize
	_ trustregion.Status                                                                                                                    = new(trustregion.Result).Status
	_ []float64                                                                                                                             = new(trustregion.Result).X
	_ float64                                                                                                                               = new(trustregion.Result).Value
	_ int                                                                                                                                   = new(trustregion.Result).Evaluations
	_ []float64                                                                                                                             = new(trustregion.Settings).Lower
	_ []float64                                                                                                                             = new(trustregion.Settings).Upper
	_ []float64                                                                                                                             = new(trustregion.Settings).Scale
	_ float64                                                                                                                               = new(trustregion.Settings).Radius
	_ float64                                                                                                                               = new(trustregion.Settings).Tol
	_ int                                                                                                                                   = new(trustregion.Settings).MaxEvals
	_ bool                                                                                                                                  = new(trustregion.Settings).Nonsmooth
	_ uint64                                                                                                                                = new(trustregion.Settings).Seed
	_ trustregion.Status                                                                                                                    = trustregion.Stalled
	_                                                                                                                                       = (string)(*new(trustregion.Status))
	_ trustregion.Status                                                                                                                    = trustregion.Unbounded
)
