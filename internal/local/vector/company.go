package vector

import "github.com/parley-opt/parley/internal/local/regression"

// company returns how many further samples the block takes with each trial. Only a
// regression can use them, and it would otherwise leave a parallel block's workers idle.
// Along a wall, half of them would lie beyond it.
func (l *Learner) company() int {
	if fit, ok := l.modeller.(*regression.Model); ok && !l.survey.walls.Known() {
		return fit.Company(l.profile.Parallel)
	}
	return 0
}

// accompany returns a trial's batch, which begins with the trial.
func (l *Learner) accompany(trial []float64) [][]float64 {
	if _, known := l.store.KnownRow(trial); known || l.company() == 0 {
		return [][]float64{trial}
	}
	return l.modeller.(*regression.Model).Accompany(trial, l.profile.Parallel)
}
