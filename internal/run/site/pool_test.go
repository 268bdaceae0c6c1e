package site

import (
	"fmt"
	"sync"
	"testing"
)

func TestThePoolRunsEachJobOnceInEachRound(t *testing.T) {
	for _, workers := range []int{1, 2, 8} {
		var counts [20]int
		p := newPool(workers, func(job int) { counts[job]++ })
		var want [20]int
		for round := range 5000 {
			jobs := round % (len(counts) + 1)
			for job := range jobs {
				want[job]++
			}
			if p.run(jobs); counts != want {
				t.Fatalf("with %d workers, round %d gave %v, want %v", workers, round, counts, want)
			}
		}
		p.close()
	}
}

func TestSlowJobsReachEveryWorker(*testing.T) {
	const workers = 50
	var together sync.WaitGroup
	p := newPool(workers, func(int) {
		together.Done()
		together.Wait() // This ends only if all jobs are under way at once.
	})
	defer p.close()
	for range 200 {
		together.Add(workers)
		p.run(workers)
	}
}

func BenchmarkPoolWithNoWork(b *testing.B) {
	for _, jobs := range []int{1, 10, 1000} {
		b.Run(fmt.Sprint("jobs=", jobs), func(b *testing.B) {
			p := newPool(8, func(int) {})
			defer p.close()
			for b.Loop() {
				p.run(jobs)
			}
		})
	}
}
