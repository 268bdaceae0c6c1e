// Package parley minimises black-box functions that are tied together by shared
// variables and constraints, with no derivatives.
//
// State the problem as a [problem.Problem], and call [Solve]. The zero [Settings]
// work. Each block gets an agent, which models that block alone, so a problem
// costs the fewer evaluations the more finely it is split.
//
// To keep each objective on its own host, call [RunHub] in one process and
// [RunAgents] in the others, on NATS connections of your own or from package bus.
//
// The library never prints, exits or handles signals. It logs to Settings.Logger,
// shows each round to Settings.OnRound, and stops when its context ends.
package parley
