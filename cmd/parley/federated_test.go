package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/parley-opt/parley/bus"
	"github.com/parley-opt/parley/internal/front/dataset"
)

// trainTogether runs a process of "parley run federated" in dir for each line of
// flags, all at once, and returns what each printed, with any failure.
func trainTogether(t *testing.T, dir string, lines ...string) []string {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	printed := make([]string, len(lines))
	var group sync.WaitGroup
	for i, line := range lines {
		group.Go(func() {
			cmd := exec.CommandContext(ctx, "parley", slices.Concat([]string{"run", "federated"}, strings.Fields(line))...)
			cmd.Dir = dir
			out, err := cmd.CombinedOutput()
			printed[i] = fmt.Sprintf("%s(error: %v)", out, err)
		})
	}
	group.Wait()
	return printed
}

// writeOrchards gives north.csv 20 plums alone, and south.csv 100 mixed fruits.
func writeOrchards(t *testing.T) (dir string) {
	t.Helper()
	const header = "a,b,c,fruit\n"
	files := map[string]string{"north.csv": header, "south.csv": header}
	for i, row := range dataset.Generate().Rows[:120] {
		name, class := "south.csv", map[string]string{"0": "plum", "1": "apple"}[row.Class]
		if i < 20 {
			name, class = "north.csv", "plum"
		}
		files[name] += fmt.Sprintf("%v,%v,%v,%s\n", row.Features[0], row.Features[1], row.Features[2], class)
	}
	dir = t.TempDir()
	for name, content := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func TestFederatedTrainingApart(t *testing.T) {
	server, err := bus.Listen(bus.ServerConfig{Address: "127.0.0.1:0"})
	if err != nil {
		t.Fatal(err)
	}
	defer server.Close()
	dir := writeOrchards(t)
	apart := func(run, hub, south string) []string {
		shared := fmt.Sprintf("--nats %s --run %s --agents 2 --seed 3 --classes plum,apple ", server.URL(), run)
		return trainTogether(t, dir,
			shared+"--role hub --columns a,b,c --label fruit --max-evals 300 --save "+run+".json "+hub,
			shared+"--role agent --block agent1 --data north.csv",
			shared+"--role agent --shard 2/2 --data south.csv "+south)
	}

	t.Run("gives the model of one process", func(t *testing.T) {
		printed := slices.Concat(apart("apart", "", ""),
			trainTogether(t, dir, "--data north.csv --data south.csv --seed 3 --max-evals 300 --save together.json"))
		got, _ := os.ReadFile(filepath.Join(dir, "apart.json"))
		want, err := os.ReadFile(filepath.Join(dir, "together.json"))
		if err != nil || !slices.Equal(got, want) || !strings.Contains(printed[0], "of 32 rows") {
			t.Errorf("got %s, want %s\n%s", got, want, strings.Join(printed, "\n\n"))
		}
	})
	for run, test := range map[string]struct{ hub, south, want string }{
		"decay":       {"", "--l2 1", "not all agents train with the settings"},
		"columns":     {"", "--columns b,a,c", "not all agents have the features"},
		"hub-decay":   {"--l2 1", "", "not all agents train with the settings"},
		"hub-raw":     {"--raw", "", "not all agents train with the settings"},
		"hub-classes": {"--classes fig,pear", "", "not all agents train with the settings"},
	} {
		t.Run("refuses other "+run, func(t *testing.T) {
			printed := apart(run, test.hub, test.south)
			hub := printed[0]
			if strings.Contains(hub, "evaluations") || !strings.Contains(hub, "exit status 2") || !strings.Contains(printed[1], test.want) {
				t.Errorf("want a refusal before training, of which the agents hear:\n%s", strings.Join(printed, "\n\n"))
			}
			if _, err := os.Stat(filepath.Join(dir, run+".json")); err == nil || !strings.Contains(hub, test.want) {
				t.Errorf("the hub saved a model, or did not say %q:\n%s", test.want, hub)
			}
		})
	}
}
