package rollcall

import (
	"fmt"
	"testing"

	"ringroad.dev/clients/go/internal/plan"
)

func TestAChangeWithNoRoomLeftForgetsItsFingerprintsAndCountsThemAsUnnoted(t *testing.T) {
	noted := newNotes("c", never)
	for range mostInAnAnswer {
		noted.keep(7, 100)
	}
	noted.keep(1, 200)
	want := "ringroad-answer 1\ncall c 1\ntopic t\nplaced 131073\nunnoted 50\nfingerprints 0 AAAAAQ==\n"
	if got := noted.answer("t", 1, false, 250).Text; got != want {
		t.Errorf("%.200q", got)
	}
}

func TestAtMostSixteenRollCallsAreFollowedForAtMostAnHour(t *testing.T) {
	var calls RollCalls
	for i := range 20 {
		calls.accept(fmt.Sprint(keyPrefix, i), []byte("ringroad-roll-call 1\ntopics t t\nround 0\nlasts 999999999\n"), 0, plan.Moment{})
	}
	for _, step := range [][2]int64{{3_600_000, 16}, {3_600_001, 0}} {
		if calls.Expire(plan.Moment{Elapsed: step[0]}); int64(len(calls.of("t"))) != step[1] {
			t.Errorf("%d are open after %d ms", len(calls.of("t")), step[0])
		}
	}
}
