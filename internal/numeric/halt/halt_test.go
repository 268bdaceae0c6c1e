package halt

import (
	"errors"
	"testing"
)

var errEnough = errors.New("enough")

func TestOnlyALongComputationIsAbandoned(t *testing.T) {
	w := Watch{Cause: func() error { return errEnough }}
	for range 3 {
		if cause := w.Do(func() { w.Spend(workPerLook / 2) }); cause != nil {
			t.Errorf("a short computation ended with %v", cause)
		}
	}
	cause := w.Do(func() {
		w.Spend(workPerLook + 1)
		t.Error("a long computation went on")
	})
	if !errors.Is(cause, errEnough) {
		t.Errorf("the cause is %v", cause)
	}
	w.Spend(workPerLook + 1) // Outside Do there is nothing to abandon.
}

func TestOtherPanicsPassThrough(t *testing.T) {
	defer func() {
		if thrown := recover(); thrown != "bug" {
			t.Errorf("recovered %v", thrown)
		}
	}()
	_ = new(Watch).Do(func() { panic("bug") })
}
