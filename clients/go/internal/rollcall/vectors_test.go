package rollcall

import (
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"ringroad.dev/clients/go/internal/plan"
)

// utf8 is the bytes of a JSON string, and nil for null.
type utf8 []byte

func (u *utf8) UnmarshalText(text []byte) error {
	*u = append([]byte{}, text...)
	return nil
}

type answerVectors struct {
	Fingerprints []struct {
		Key, Value  utf8
		Fingerprint uint32
	}
	Words   []struct{ Text, Word string }
	Samples []struct {
		Records, Level, Kept int
		CRC32OfBase64        uint32
	}
	Cases []struct {
		Name, OutOfTouch string
		MaxBlockMs       int64
		Steps            []map[string]json.RawMessage
	}
}

func decode[T any](t *testing.T, text []byte) (value T) {
	t.Helper()
	if err := json.Unmarshal(text, &value); err != nil {
		t.Fatal(err)
	}
	return value
}

func loadVectors(t *testing.T) answerVectors {
	t.Helper()
	text, err := os.ReadFile("../../../../vectors/answer-vectors.json")
	if err != nil {
		t.Fatal(err)
	}
	v := decode[answerVectors](t, text)
	if min(len(v.Fingerprints), len(v.Words), len(v.Samples), len(v.Cases)) == 0 {
		t.Fatal("a kind of vector is missing")
	}
	return v
}

func TestFingerprints(t *testing.T) {
	for _, v := range loadVectors(t).Fingerprints {
		if got := fingerprintOf(v.Key, v.Value); got != v.Fingerprint {
			t.Errorf("%q and %q give %d, not %d", v.Key, v.Value, got, v.Fingerprint)
		}
	}
}

func TestWords(t *testing.T) {
	for _, v := range loadVectors(t).Words {
		if got := word(v.Text); got != v.Word {
			t.Errorf("%q is spelt %q, not %q", v.Text, got, v.Word)
		}
	}
}

func TestSamples(t *testing.T) {
	for _, v := range loadVectors(t).Samples {
		var sample fingerprints
		for i := range v.Records {
			sample.add(fingerprintOf([]byte("k1"), []byte(strconv.Itoa(i))))
		}
		level, base64, _ := strings.Cut(sample.words(), " ")
		if level != strconv.Itoa(v.Level) || len(sample.kept) != v.Kept || fingerprintOf([]byte(base64), nil) != v.CRC32OfBase64 {
			t.Errorf("%d are kept at level %s, which is not %+v", len(sample.kept), level, v)
		}
	}
}

func TestCases(t *testing.T) {
	runCases(t, false)
}

func TestCasesWithTheShortCut(t *testing.T) {
	runCases(t, true)
}

func runCases(t *testing.T, admits bool) {
	for _, c := range loadVectors(t).Cases {
		t.Run(c.Name, func(t *testing.T) {
			p := &scriptedProducer{now: plan.Moment{Wall: 1_000_000_000}, participants: map[string]*Participant{}, admits: admits}
			p.core = NewCore(func() plan.Moment { return p.now }, c.OutOfTouch == "fail", time.Duration(c.MaxBlockMs)*time.Millisecond)
			for i, step := range c.Steps {
				for name, with := range step {
					if err := p.take(t, name, with); err != nil {
						t.Fatalf("step %d, %s %s: %v", i+1, name, with, err)
					}
				}
			}
		})
	}
}

type scriptedProducer struct {
	now          plan.Moment
	core         *Core
	participants map[string]*Participant
	// admits is true of a producer that tries Admit before Place.
	admits bool
}

type scriptedRecord struct {
	Topic      string
	Key, Value utf8
	Timestamp  int64
	Expect     any
}

func (p *scriptedProducer) take(t *testing.T, step string, with []byte) error {
	switch step {
	case "record":
		record := decode[scriptedRecord](t, with)
		p.core.Accept(record.Key, record.Value, record.Timestamp)
	case "inTouch":
		p.core.Contact.InTouch(p.now)
	case "refused":
		p.core.Contact.Refused()
	case "run", "cutOff":
		for range decode[int](t, with) / 100 {
			p.pass(plan.Moment{Wall: 100, Elapsed: 100})
			p.core.Contact.Awake()
			if step == "run" {
				p.core.Contact.InTouch(p.now)
			}
		}
	case "jump":
		p.pass(decode[plan.Moment](t, with))
	case "send":
		record := decode[scriptedRecord](t, with)
		if got := p.send(record); got != fmt.Sprint(record.Expect) {
			return fmt.Errorf("the outcome is %s", got)
		}
	case "answers", "close":
		if got := p.answers(step == "close"); !slices.Equal(got, decode[[]string](t, with)) {
			return fmt.Errorf("the answers are %q", got)
		}
	default:
		return fmt.Errorf("there is no such step")
	}
	return nil
}

func (p *scriptedProducer) pass(by plan.Moment) {
	p.now = plan.Moment{Wall: p.now.Wall + by.Wall, Elapsed: p.now.Elapsed + by.Elapsed}
}

func (p *scriptedProducer) send(record scriptedRecord) string {
	if p.participants[record.Topic] == nil {
		p.participants[record.Topic] = p.core.NewParticipant(record.Topic)
	}
	participant := p.participants[record.Topic]
	mustWait := participant.MustWait(p.now, record.Key)
	if p.admits && record.Key != nil {
		if placer := participant.Admit(p.now); placer != nil {
			return fmt.Sprint(placer.Partition(record.Key))
		}
	}
	switch placement, err := participant.Place(p.now, record.Key, func() ([]byte, error) { return record.Value, nil }); {
	case mustWait != (err == ErrWait):
		return "one on which MustWait and Place disagree"
	case err == ErrWait:
		return "wait"
	case err == ErrOutOfTouch:
		return "fail"
	case err != nil:
		return err.Error()
	case placement.Placer == nil || record.Key == nil:
		return "notByPlan"
	default:
		return fmt.Sprint(placement.Partition)
	}
}

func (p *scriptedProducer) answers(closing bool) (texts []string) {
	p.core.RollCalls.Expire(p.now)
	for _, participant := range p.participants {
		for _, answer := range participant.Answers(closing) {
			texts = append(texts, answer.Text)
		}
	}
	return texts
}
