package main

import (
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"github.com/parley-opt/parley"
)

// role is the part of a scenario that this process runs. The zero value is all of it.
type role string

const (
	hubRole   role = "hub"
	agentRole role = "agent"
)

func parseRole(text string) (role, error) {
	if r := role(text); r == hubRole || r == agentRole {
		return r, nil
	}
	return "", errors.New("want hub or agent")
}

func (f *scenarioFlags) addRoleFlags(cmd *cobra.Command) {
	addParsed(cmd, "role", "run just one `ROLE`, hub or agent, with the flags below", parseRole, &f.role)
	f.connection.addHubFlags(cmd)
	f.connection.addAgentFlags(cmd)
	f.connection.addSharedFlags(cmd)
	cmd.PreRunE = func(cmd *cobra.Command, _ []string) error { return f.checkRole(cmd) }
}

func (f *scenarioFlags) checkRole(cmd *cobra.Command) error {
	if f.role == "" {
		return refuseFlags(cmd, "needs --role hub or --role agent", slices.Concat(sharedFlagNames, hubFlagNames, agentFlagNames)...)
	}
	if err := refuseFlags(cmd, "is for a run in one process, with no --role", "simulate", "subject-per-block"); err != nil {
		return err
	}
	if f.role == hubRole {
		return refuseFlags(cmd, "is for --role agent", slices.Concat(agentFlagNames, earlierFlagNames)...)
	}
	if err := refuseFlags(cmd, "is for --role hub", slices.Concat(hubFlagNames, []string{"trace", "report", "save", "start-from"})...); err != nil {
		return err
	}
	return f.connection.prepareAgent()
}

// hosted says which of the named blocks this process evaluates.
func (f *scenarioFlags) hosted(names []string) ([]bool, error) {
	if f.role == agentRole {
		return f.connection.blocks.choose(names)
	}
	return slices.Repeat([]bool{f.role != hubRole}, len(names)), nil
}

// runScenario does this process's part of a job.
func (f *scenarioFlags) runScenario(cmd *cobra.Command, j job) error {
	switch f.role {
	case hubRole:
		return f.connection.runHub(cmd, f.runFlags, j)
	case agentRole:
		return f.connection.runAgents(cmd, j.problem, agentOptions{settings: f.override(j.settings), quiet: f.quiet})
	default:
		j.solve = parley.Solve
		return f.run(cmd, j)
	}
}
