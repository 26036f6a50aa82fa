package plan

import "time"

var processStart = time.Now()

// A Moment is a reading of both of a producer's clocks, in milliseconds. The one that never jumps may stand still
// while a machine is suspended, and the wall clock may be set back.
type Moment struct {
	Wall, Elapsed int64
}

// AgeAt returns the milliseconds from this moment to a later one, by the clock that says more.
func (m Moment) AgeAt(later Moment) int64 {
	return max(later.Wall-m.Wall, later.Elapsed-m.Elapsed)
}

// A Clock reads both clocks. Nil reads the system's.
type Clock func() Moment

// Now returns a reading.
func (c Clock) Now() Moment {
	if c != nil {
		return c()
	}
	now := time.Now()
	return Moment{now.UnixMilli(), now.Sub(processStart).Milliseconds()}
}
